"""Cranks that jam: which designs turn fully, and how far one length must change to free the stated one."""

import math
from collections.abc import Mapping
from dataclasses import dataclass

import numpy as np

from inverse.circuits.circuit import TURN, trace
from inverse.circuits.tracer import Tracer
from inverse.designs.growth import start_poses
from inverse.equations.base import DIMENSION_STEP, Equations
from inverse.equations.carrier import carry
from inverse.equations.newton import at_dead_point
from inverse.solver import Solver
from loops import limits, tolerances
from loops.arrays import Floats, Mask
from loops.errors import note

# Each length is tried changed by these shares of itself, and then finely below the first that works.
_SHARES = np.geomspace(1e-3, 0.5, 18)
_FINE_STEPS = 16
# Every trial turns a crank round, so only this many lengths are tried: those that move the dead points most.
_LENGTHS_TRIED = 8
# A length with less than this share of the strongest one's effect on a dead point does not count.
_LEAST_EFFECT = tolerances.TYPED


@dataclass(frozen=True)
class Remedy:
    """The crank turns fully if the length `dimension` alone is changed from `stated` to `value`."""

    dimension: str
    stated: float
    value: float


def note_jam(solver: Solver) -> None:
    """Says so if a crank or a ram is stopped by dead points, where the file gives it no ends of its own."""
    mechanism = solver.mechanism
    if mechanism.walker and not solver.turns:
        note(why_it_cannot_walk(solver))
        return
    if len(mechanism.drivers) != 1 or mechanism.drivers[0].stroke or mechanism.duration:
        return
    if not solver.dead_points:
        return
    low, high = solver.span
    _, why = solver.obstacle(solver.dead_points[-1])
    if mechanism.drivers[0].angle:
        note(
            f"The crank does not turn fully: it runs from {low:.4g} to {high:.4g} deg, where {why}. `backstride "
            "analyze` says which lengths would free it. If it is meant to rock, give the driver a `stroke`."
        )
    elif mechanism.drivers[0].distance:
        note(
            f"The ram runs from {low:.4g} to {high:.4g} {mechanism.units}, until {why}. Give the driver its real "
            "ends, as `stroke = [FIRST, LAST]`."
        )


def why_it_cannot_walk(solver: Solver) -> str:
    """For a walker whose crank does not turn fully."""
    low, high = solver.reach
    runs = f"the stated leg runs from {low:.4g} to {high:.4g} deg"
    start = f"The crank does not turn fully, so the walker cannot walk: {runs}"
    if solver.mechanism.drivers[0].stroke:
        return f"{start}. Take the `stroke` off its driver."
    if not solver.dead_points:
        return f"{start}, where a slider runs out of travel."
    _, why = solver.obstacle(solver.dead_points[-1])
    return f"{start}, where {why}. `backstride analyze` says which lengths would free it."


def turn_fully(solver: Solver, changed: Mapping[str, Floats], count: int) -> Mask:
    """Marks the designs whose crank goes round and round, on the stated mechanism's branch."""
    with np.errstate(all="ignore"):
        first, going = start_poses(solver, changed, count)
        equations, start = solver.equations_for(changed, count), solver.reference.inputs
    u, turned = first.copy(), np.zeros(count, bool)
    for turn in range(limits.TURNS_IN_A_CYCLE):
        rows = np.flatnonzero(going)
        if not rows.size:
            break
        before, after = start + turn * TURN, start + (turn + 1) * TURN
        u[rows], going[rows] = carry(equations.take(rows), u[rows], before, after[None])
        stopped = rows[~going[rows]]
        jammed = at_dead_point(equations.take(stopped), u[stopped], np.ones((len(stopped), 1)))
        for row in stopped[~jammed]:
            turned[row] = _passes_change_points(equations.take([row]).only(), first[row], float(start[0]))
        turned |= going & (equations.apart(u, first) < tolerances.SAME_POSE)
        going &= ~turned
    return turned


def _passes_change_points(equations: Equations, u: Floats, start: float) -> bool:
    circuit = trace(Tracer(equations), u, start, cyclic=True)
    return bool(circuit and circuit.turns)


def search_remedies(solver: Solver) -> list[Remedy]:
    """Changes of one length that free the crank, the least first. A search, among the lengths that count most."""
    if not solver.has_crank or not solver.dead_points or solver.has_surplus:
        return []
    trials = [
        (name, solver.dimensions[name] * (1 + way * np.append(0, _SHARES))) for name, way in _widening_lengths(solver)
    ]
    finer = []
    for (name, values), turns in zip(trials, _try(solver, trials)):
        # The first value is the stated one, which jams, so 0 means that none turns.
        first = int(turns.argmax())
        if first:
            finer.append((name, _fine_values(values[first - 1], values[first])))
    found = [
        Remedy(name, solver.dimensions[name], float(values[turns.argmax()]))
        for (name, values), turns in zip(finer, _try(solver, finer))
        if turns.any()
    ]
    return sorted(found, key=lambda remedy: abs(remedy.value - remedy.stated))


def _fine_values(jams: float, turns: float) -> Floats:
    """Values from one that jams to one that turns, rounded to the second digit of their difference."""
    digits = 1 - math.floor(math.log10(abs(turns - jams)))
    return np.linspace(jams, turns, _FINE_STEPS).round(digits)


def _try(solver: Solver, trials: list[tuple[str, Floats]]) -> list[Mask]:
    """For each length and its values, all of one count, the values with which the crank turns fully."""
    if not trials:
        return []
    count = len(trials[0][1])
    changed = {}
    for name, _ in trials:
        stated = np.full(count, solver.dimensions[name])
        changed[name] = np.concatenate([values if varied == name else stated for varied, values in trials])
    return np.split(turn_fully(solver, changed, len(trials) * count), len(trials))


def _widening_lengths(solver: Solver) -> list[tuple[str, float]]:
    """The lengths that move the dead points most, each with the sign of the change that widens the range."""
    names = [name for name, d in solver.measures.dimensions.items() if d.kind == "length"]
    nudges = DIMENSION_STEP * np.eye(len(names))
    nudged = solver.equations_for(
        {name: solver.dimensions[name] * (1 + nudges[index]) for index, name in enumerate(names)}, len(names)
    )
    strengths: dict[tuple[str, float], float] = {}
    for end, outward in ((solver.circuit.nodes[0], -1), (solver.circuit.nodes[-1], 1)):
        if end.dead and names:
            # No motion closes a gap along this direction, so there the input alone must make up for a length.
            stuck = np.linalg.svd(end.jacobian)[0][:, -1]
            gaps = nudged.system(end.y[:-1], end.y[-1:])[0]
            shifts = outward * np.sign(stuck[-1]) * np.nan_to_num(gaps @ stuck)
            for name, shift in zip(names, shifts / (abs(shifts).max() or 1)):
                key = name, float(np.sign(shift))
                strengths[key] = strengths.get(key, 0.0) + abs(shift)
    ranked = sorted(strengths, key=lambda key: -strengths[key])
    return [key for key in ranked if strengths[key] > _LEAST_EFFECT][:_LENGTHS_TRIED]
