"""Cranks that jam: which designs turn fully, and how far one length must change to free the stated one."""

import math
from collections.abc import Mapping
from dataclasses import dataclass

import numpy as np

from inverse.circuits.circuit import TURN, trace
from inverse.circuits.tracer import Tracer
from inverse.designs.growth import start_poses
from inverse.equations.base import Equations
from inverse.equations.newton import at_dead_point, carry
from inverse.solver import Solver
from loops import limits, tolerances
from loops.arrays import Floats, Mask
from loops.errors import note

# Each length is tried changed by these shares of itself, and then finely below the first that works.
_SHARES = np.geomspace(1e-3, 0.5, 18)
_FINE_STEPS = 16
_LENGTHS_TRIED = 8
_NUDGE = 1e-6


@dataclass(frozen=True)
class Remedy:
    """The crank turns fully if the length `dimension` alone is changed from `stated` to `value`."""

    dimension: str
    stated: float
    value: float


def is_crank(solver: Solver) -> bool:
    """Whether the one driver is an angle with no stroke, and so may be expected to go round."""
    return solver.endless.tolist() == [True]


def note_jam(solver: Solver) -> None:
    """Says so if a crank or a ram is stopped by dead points, where the file gives it no ends of its own."""
    mechanism = solver.mechanism
    if (
        len(mechanism.drivers) != 1
        or mechanism.drivers[0].stroke
        or mechanism.duration
        or not solver.circuit.dead_points
    ):
        return
    (low, high), why = solver.span, solver.obstacle(solver.circuit.dead_points[-1])[1]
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


def turn_fully(solver: Solver, changed: Mapping[str, Floats], count: int) -> Mask:
    """Marks the designs whose crank goes round and round, on the stated mechanism's branch."""
    with np.errstate(all="ignore"):
        first, going = start_poses(solver, changed, count)
        equations, start = solver.equations_for(changed, count), solver.reference.inputs
    u, turned = first.copy(), np.zeros(count, bool)
    for turn in range(limits.TURNS_IN_A_CYCLE):
        if not (rows := np.flatnonzero(going)).size:
            break
        u[rows], going[rows] = carry(equations.take(rows), u[rows], start + turn * TURN, start + [[(turn + 1) * TURN]])
        stopped = rows[~going[rows]]
        for row in stopped[~at_dead_point(equations.take(stopped), u[stopped], np.ones((len(stopped), 1)))]:
            turned[row] = _passes_change_points(equations.take([row]).only(), first[row], float(start[0]))
        turned |= going & (equations.apart(u, first) < tolerances.SAME_POSE)
        going &= ~turned
    return turned


def _passes_change_points(equations: Equations, u: Floats, start: float) -> bool:
    circuit = trace(Tracer(equations), u, start, cyclic=True)
    return bool(circuit and circuit.turns)


def search_remedies(solver: Solver) -> list[Remedy]:
    """Changes of one length that free the crank, the least first. A search, among the lengths that count most."""
    if not is_crank(solver) or not solver.circuit.dead_points or solver.has_surplus:
        return []
    trials = [
        (name, solver.dimensions[name] * (1 + way * np.append(0, _SHARES))) for name, way in _widening_lengths(solver)
    ]
    finer = []
    for (name, values), turns in zip(trials, _try(solver, trials)):
        if first := int(turns.argmax()):
            digits = 1 - math.floor(math.log10(abs(values[first] - values[first - 1])))
            finer.append((name, np.linspace(values[first - 1], values[first], _FINE_STEPS).round(digits)))
    found = [
        Remedy(name, solver.dimensions[name], float(values[turns.argmax()]))
        for (name, values), turns in zip(finer, _try(solver, finer))
        if turns.any()
    ]
    return sorted(found, key=lambda remedy: abs(remedy.value - remedy.stated))


def _try(solver: Solver, trials: list[tuple[str, Floats]]) -> list[Mask]:
    """For each length and its values, all of one count, the values with which the crank turns fully."""
    if not trials:
        return []
    changed = {
        name: np.concatenate([v if other == name else np.full(len(v), solver.dimensions[name]) for other, v in trials])
        for name, _ in trials
    }
    return np.split(turn_fully(solver, changed, len(trials) * len(trials[0][1])), len(trials))


def _widening_lengths(solver: Solver) -> list[tuple[str, float]]:
    """The lengths that move the dead points most, each with the sign of the change that widens the range."""
    names = [name for name, d in solver.measures.dimensions.items() if d.kind == "length"]
    nudges = _NUDGE * np.eye(len(names))
    nudged = solver.equations_for(
        {name: solver.dimensions[name] * (1 + nudges[index]) for index, name in enumerate(names)}, len(names)
    )
    strengths: dict[tuple[str, float], float] = {}
    for end, outward in ((solver.circuit.nodes[0], -1), (solver.circuit.nodes[-1], 1)):
        if end.dead and names:
            # No motion closes a gap along this direction, so there the input alone must make up for a length.
            stuck = np.linalg.svd(end.jacobian)[0][:, -1]
            shifts = outward * np.sign(stuck[-1]) * np.nan_to_num(nudged.system(end.y[:-1], end.y[-1:])[0] @ stuck)
            for name, shift in zip(names, shifts / (abs(shifts).max() or 1)):
                key = name, float(np.sign(shift))
                strengths[key] = strengths.get(key, 0.0) + abs(shift)
    ranked = sorted(strengths, key=lambda key: -strengths[key])
    return [key for key in ranked if strengths[key] > tolerances.TYPED][:_LENGTHS_TRIED]
