"""Writes a mechanism's poses as one file that is both C99 and C++, and needs only math.h."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass

import numpy as np

from export.writers.c_function import CFunction, find_cell
from export.writers.c_legs import about_legs, leg_declarations, leg_definition, leg_function
from export.writers.c_words import comment, identifier, literal
from inverse.poses.standalone import Way, ways_to_a_pose
from inverse.solver import Solver
from loops import limits, tolerances
from loops.model.stated import driver_name, driver_unit
from loops.names import Names, numbered


@dataclass(frozen=True)
class Source:
    function: str
    text: str
    leg_function: str | None


def c_sources(solver: Solver, prefixes: Sequence[str]) -> list[Source]:
    """The source under each prefix: an identifier that begins every global name, so that files never clash."""
    ways = ways_to_a_pose(solver)
    return [_source(solver, ways, prefix) for prefix in prefixes]


def _source(solver: Solver, ways: Sequence[Way], prefix: str) -> Source:
    upper, taken = prefix.upper(), Names(numbered)
    words = [taken.new(identifier(point, "point")) for point in solver.measures.pins]
    points = {f"{upper}_POINT_{word}": word for word in words}
    functions = [CFunction(way.routine, prefix, way.name, points) for way in ways]
    entry = f"int {prefix}_pose(const double inputs[], double points[{upper}_POINTS][2])"
    parts = [comment("\n".join(_about(solver, prefix))) + "\n", "#include <math.h>\n"]
    parts += [_enumerations(solver, upper, list(points)), _in_cpp('extern "C" {'), f"{entry};\n"]
    if solver.mechanism.walker:
        parts.append(leg_declarations(solver, prefix))
    parts += [_in_cpp("}"), f"#ifndef {upper}_DECLARATIONS_ONLY\n"]
    parts.append(comment("The tolerances need IEEE doubles. Where double has 32 bits, this line does not compile."))
    parts.append(f"typedef char {prefix}_needs_64_bit_doubles[sizeof(double) >= 8 ? 1 : -1];\n")
    if tables := [table for function in functions for table in function.tables()]:
        # C++ cannot declare a static table ahead of its values, so they come before the functions.
        parts += [comment("The tables hold an entry for each cell of the traced motion."), *tables, find_cell(prefix)]
    for way, function in zip(ways, functions):
        parts += [comment(way.about), function.text()]
    body = "".join(f"    {line}".rstrip() + "\n" for line in _entry(solver, upper, [each.name for each in functions]))
    parts.append(f"{entry}\n{{\n{body}}}\n")
    if solver.mechanism.walker:
        parts.append(leg_definition(solver, prefix))
    parts.append("#endif\n")
    return Source(f"{prefix}_pose", "\n".join(parts), leg_function(prefix) if solver.mechanism.walker else None)


def _in_cpp(line: str) -> str:
    return f"#ifdef __cplusplus\n{line}\n#endif\n"


def _about(solver: Solver, prefix: str) -> Iterator[str]:
    mechanism, upper = solver.mechanism, prefix.upper()
    yield f"Poses of {mechanism.name or 'a linkage'}, written by Backstride. C99 or C++; link with -lm.\n"
    yield (
        f"{prefix}_pose(inputs, points) gives every point's x and y, in {mechanism.units}. It returns {upper}_SOLVED, "
        "or another status and leaves the points as they were. It keeps no state and allocates nothing.\n"
    )
    for index, driver in enumerate(mechanism.drivers):
        low, high = sorted(driver.stroke or (-np.inf, np.inf))
        if len(mechanism.drivers) == 1 and not solver.turns:
            low, high = solver.reach
        reach = f", from {low:.7g} to {high:.7g}" if np.isfinite(low) else ""
        yield f"inputs[{index}] is {driver_name(driver)}, in {driver_unit(mechanism, driver)}{reach}."
    if mechanism.walker:
        yield from about_legs(solver, prefix)
    yield f"\nTo use this file as its own header, define {upper}_DECLARATIONS_ONLY and include it."


def _enumerations(solver: Solver, upper: str, points: list[str]) -> str:
    lines = [f"enum {{ {upper}_SOLVED, {upper}_OUT_OF_REACH, {upper}_SINGULAR }};"]
    lines += [f"enum {{ {upper}_INPUTS = {len(solver.scale)} }};", "enum {"]
    for word, name in zip(points, solver.measures.pins):
        lines.append(f"    {word}," if word == f"{upper}_POINT_{name}" else f"    {word}, {comment(name)}")
    return "\n".join([*lines, f"    {upper}_POINTS", "};\n"])


def _entry(solver: Solver, upper: str, ways: list[str]) -> Iterator[str]:
    drivers = len(solver.scale)
    yield from (f"double q[{max(drivers, 1)}] = {{0.0}}, found[{upper}_POINTS][2];", "")
    if not drivers:
        yield "(void) inputs;"
    for index in range(drivers):
        yield from _input(solver, index, f"    return {upper}_OUT_OF_REACH;")
    yield f"if ({' && '.join(f'!{way}(q, found)' for way in ways)})"
    yield f"    return {upper}_SINGULAR;" if drivers == 1 else f"    return {upper}_OUT_OF_REACH;"
    yield f"for (int point = 0; point < {upper}_POINTS; point++) {{"
    for axis, shift in enumerate(solver.measures.origin):
        yield f"    points[point][{axis}] = found[point][{axis}]{f' + {literal(shift)}' if shift else ''};"
    yield from ("}", f"return {upper}_SOLVED;")


def _input(solver: Solver, index: int, refusal: str) -> Iterator[str]:
    """Takes an input into the solver's units and its range, as `Solver.reachable` does."""
    q, turn, alone = f"q[{index}]", literal(2 * np.pi), len(solver.scale) == 1
    low, high = solver.lowest[index], solver.highest[index]
    if alone and not solver.turns:
        low, high = solver.circuit.low, solver.circuit.high
    unit = "radians" if solver.turning[index] else "lengths of the largest link"
    yield comment(f"Input {index}, in {unit}.")
    yield from (f"if (!(fabs(inputs[{index}]) <= {literal(limits.MAGNITUDE)}))", refusal)
    yield f"{q} = inputs[{index}] * {literal(solver.scale[index])};"
    if np.isfinite(low):
        below, above = literal(low - tolerances.CLOSED), literal(high + tolerances.CLOSED)
        if solver.turning[index]:
            yield from (f"if ({q} < {below})", f"    {q} += {turn} * ceil(({below} - {q}) / {turn});")
            yield from (f"else if ({q} > {above})", f"    {q} -= {turn} * ceil(({q} - {above}) / {turn});")
        yield from (f"if ({q} < {below} || {q} > {above})", refusal)
        yield f"{q} = fmin(fmax({q}, {literal(low)}), {literal(high)});"
    elif solver.rams[index]:
        yield from (f"if ({q} <= 0.0)", refusal)
    yield ""
