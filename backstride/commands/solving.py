"""The commands that solve: solve, explain and analyze."""

from argparse import Namespace
from collections.abc import Iterator
from typing import Any

import numpy as np

from backstride import analysis, explanation, solving
from backstride.commands.common import figure, inputs_text, open_mechanism, plain, report, rounded, table
from backstride.mechanism import Mechanism
from export.writers.output import DRAWINGS, check_formats
from export.writers.tables import input_columns, reported_points
from inverse.analysis.centres import Centre, Centres
from inverse.designs.jams import Remedy, is_crank
from loops import limits
from loops.errors import BackstrideError, listed
from loops.model.stated import driver_unit, duration_of, is_spatial, point_names

_STEPS_ON_SCREEN = 12
_MOST_PRINTED = 1_000_000


def solve(args: Namespace) -> None:
    mechanism, steps = open_mechanism(args), args.steps
    if args.outputs:
        check_formats(args.outputs, [".csv"])
    if args.json or not args.outputs:
        limits.check_count(steps or 0, _MOST_PRINTED, "printed poses (-o OUT.csv takes more)")
    if args.at is None and args.time is None and steps is None:
        if len(mechanism.drivers) > 1 and duration_of(mechanism) is None:
            args.at = [solving.solver_for(mechanism).starts]
        elif not (args.json or args.outputs):
            steps = _STEPS_ON_SCREEN
    motion = solving.solve(mechanism, args.at, time=args.time, steps=steps)
    for path in args.outputs:
        motion.save(path, points=args.point)
    if args.json:
        report(args, _motion_document(motion))
    else:
        report(args, {}, () if args.outputs else _motion_lines(motion, args.point))


def _motion_document(motion: solving.Motion) -> dict[str, Any]:
    mechanism = motion.mechanism
    return {
        "units": mechanism.units,
        "inputs": motion.inputs,
        "times": motion.times,
        "points": {
            point: {name: getattr(motion, name)(point) for name in ("position", "velocity", "acceleration")}
            for point in point_names(mechanism)
        },
        "links": {
            link: {name: getattr(motion, name)(link) for name in ("angle", "omega", "alpha")}
            for link in (() if is_spatial(mechanism) else mechanism.links)
        },
    }


def _motion_lines(motion: solving.Motion, points: list[str] | None) -> Iterator[str]:
    inputs, units = input_columns(motion), motion.mechanism.units
    size = solving.solver_for(motion.mechanism).size
    for index, point in enumerate(points or reported_points(motion)):
        values = [motion.position(point), motion.velocity(point), motion.acceleration(point)]
        heading = [name for name, _ in inputs] + [
            kind + axis for kind in ("", "v", "a") for axis in "xyz"[: values[0].shape[1]]
        ]
        yield "\n" * bool(index) + f"Point {point}, in {units}, {units}/s and {units}/s^2"
        yield from table(
            [heading, *rounded(np.column_stack([*(column for _, column in inputs), *values]), min(size, 100))], False
        )


def explain(args: Namespace) -> None:
    found = explanation.explain(open_mechanism(args), virtual_frame=args.virtual_frame)
    if args.outputs:
        check_formats(args.outputs, DRAWINGS)
    for path in args.outputs:
        found.draw(path)
    report(args, found, [str(found)])


def analyze(args: Namespace) -> None:
    mechanism = open_mechanism(args)
    found, remedies = analysis.analyze(mechanism), analysis.remedies(mechanism)
    document, lines = plain(found) | {"remedies": remedies}, list(_analysis_lines(mechanism, found, remedies))
    if found.range is None:
        del document["range"]
    if args.at or args.dead_point is not None or args.centres or args.four_bar:
        if args.at and args.dead_point is not None:
            raise BackstrideError("Give an input or a dead point, but not both.")
        at = args.at if args.dead_point is None else analysis.numbered_dead_point(mechanism, args.dead_point).input
        pose = analysis.one_pose(mechanism, None if at is None else [at])
        centres, size = Centres(pose), solving.solver_for(mechanism).size
        document |= {"input": pose.inputs[0], "instant_centres": centres.all()}
        lines += ["", f"Instant centres at {inputs_text(mechanism, pose.inputs)}"]
        lines += [_centre_line(centre, size) for centre in document["instant_centres"]]
        if args.four_bar:
            document["equivalent_four_bar"] = bar = centres.four_bar(args.four_bar)
            verdict = "are in line" if bar.collinear else "are not in line"
            lines += ["", f"Equivalent four-bar of {listed(bar.links)}: type {bar.type}"]
            lines += [_centre_line(centre, size) for centre in bar.centres]
            lines += [f"  The last three {verdict} (collinearity {bar.collinearity:.3g})."]
    report(args, document, lines)


def _centre_line(centre: Centre, size: float) -> str:
    if centre.point:
        place = figure(rounded(centre.point, size))
    else:
        place = (
            f"at infinity, toward {figure(rounded(centre.direction, 1))}"
            if centre.direction
            else "none: no relative motion"
        )
    return f"  {' / '.join(centre.links)}: {place}"


def _analysis_lines(mechanism: Mechanism, found: analysis.Analysis, remedies: tuple[Remedy, ...]) -> Iterator[str]:
    count = f", though links and joints count {found.counted_mobility}" * (found.counted_mobility != found.mobility)
    yield f"Mobility {found.mobility}{count}. Method: {found.method}."
    if found.turns:
        yield (
            "The crank turns fully" + f", and the motion repeats after {found.turns} turns" * (found.turns > 1) + "."
        )
    elif found.range:
        unit = driver_unit(mechanism, mechanism.drivers[0])
        yield f"The input runs from {found.range[0]:.9g} to {found.range[1]:.9g} {unit}."
    for kind, poses in (("Dead point", found.dead_points), ("Change point", found.change_points)):
        for number, pose in enumerate(poses, 1):
            when = "" if pose.time is None else f"t = {pose.time:.7g} s, "
            yield f"{kind} {number} at {when}{inputs_text(mechanism, pose.input)}: {listed(pose.links)}."
    if remedies:
        yield "\nThe crank does not turn fully. Any one of these changes would just free it"
        changes = [[one.dimension, one.stated, one.value, f"{one.value - one.stated:+.3g}"] for one in remedies]
        yield from (f"  {line}" for line in table([["length", "is", "needs", f"change ({mechanism.units})"], *changes]))
    elif found.dead_points and is_crank(solving.solver_for(mechanism)):
        yield "The crank does not turn fully, and a search found no change of one length, up to half, that frees it."
    if found.transmission_angles:
        yield "\nWorst transmission angles"
        rows = [
            [" / ".join(angle.links), round(angle.worst, 2), np.round(angle.input, 2).tolist()]
            for angle in found.transmission_angles
        ]
        yield from (f"  {line}" for line in table([["links", "deg", "at input"], *rows]))
