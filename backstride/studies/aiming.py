"""From a point's wanted positions and velocities to the drivers' values and rates."""

from __future__ import annotations

from dataclasses import dataclass, field

import numpy as np
from numpy.typing import ArrayLike

from backstride.mechanism import Mechanism
from backstride.motion import Motion
from backstride.reprs import short_repr
from backstride.solving import solve, solver_for
from backstride.studies.subject import chosen_point
from inverse.analysis.aiming import aim
from inverse.derivation.sweep import points_of
from inverse.designs.sensitivity import input_slopes_of
from inverse.equations.newton import solve_linear
from inverse.poses.motion import unknowns_of
from inverse.poses.sampling import Samples, numbers
from loops import limits, tolerances
from loops.arrays import Floats, norm
from loops.errors import BackstrideError, ReachError, note
from loops.model.values import in_range

# Typed targets are rounded, so one that is this share of the mechanism's size off is still taken as meant.
_WITHIN = 1e-5
# A typed velocity has fewer digits, so it may be off by this share of itself.
_VELOCITY_WITHIN = 1e-3
_MOST_TARGETS = 100_000


@dataclass(frozen=True, eq=False)
class Inputs:
    """A row a target and a column a driver: `inputs` in degrees or units, `rates` in rad/s or units/s.

    `miss` is how far the point stays from each target.
    """

    inputs: Floats
    rates: Floats | None
    miss: Floats
    motion: Motion = field(repr=False)

    __repr__ = short_repr


def _rows(values: ArrayLike, axes: int, what: str) -> Floats:
    rows = np.atleast_2d(numbers(values, what))
    if rows.ndim != 2 or rows.shape[1] != axes:
        raise BackstrideError(f"{what} need {axes} coordinates each, not {rows.shape[-1]}.")
    limits.check_count(len(rows), _MOST_TARGETS, "targets")
    return rows


def _text(vector: Floats) -> str:
    return f"({', '.join(f'{x + 0.0:.7g}' for x in vector.round(9))})"


def solve_inputs(
    mechanism: Mechanism,
    point: str | None,
    positions: ArrayLike,
    velocities: ArrayLike | None = None,
    *,
    within: float | None = None,
) -> Inputs:
    """The inputs that put `point` at each of `positions`, and the rates that give it `velocities`.

    Both have shape (targets, axes), in the mechanism's units and those a second. The result's `inputs` and `rates`
    have shape (targets, drivers).

    If no inputs are found that bring the point `within` a distance of a position, the refusal gives the nearest.
    """
    solver, point = solver_for(mechanism), chosen_point(mechanism, point)
    if not mechanism.drivers:
        raise BackstrideError("A structure has no inputs to find. Add a driver.")
    origin = solver.measures.origin
    targets = _rows(positions, len(origin), "Positions")
    within = _WITHIN * solver.size if within is None else in_range(within, "The allowed miss, within,", 0)
    found = aim(solver, solver.pin(point), targets - origin, within)
    inputs = found.q / solver.scale
    if found.direct.all():
        motion = solve(mechanism, inputs)
    else:
        motion = Motion(solver, Samples(inputs, points_of(solver, found.u)))
    miss = norm(motion.position(point) - targets)
    if not (miss <= within).all():
        row = int(miss.argmax())
        place = _text(targets[row])
        verdict = f"{point} cannot reach {place}. It comes"
        if len(mechanism.drivers) > 1:
            verdict = f"The search found no inputs that bring {point} to {place}. It came"
        raise ReachError(
            f"{verdict} nearest at {_text(motion.position(point)[row])}, {miss[row]:.4g} {mechanism.units} away. "
            "Move the target, or allow that much with --within."
        )
    if not found.direct.all():
        note(
            f"{point} gets to {_text(targets[found.direct.argmin()])} only by a detour around a singular pose. "
            "Moving the inputs straight there, as `solve` does, jams or ends in another pose."
        )
    if velocities is None:
        return Inputs(inputs, None, miss, motion)
    wanted = _rows(velocities, len(origin), "Velocities")
    if len(wanted) != len(targets):
        raise BackstrideError(f"There are {len(targets)} positions and {len(wanted)} velocities. Give one for each.")
    slopes = input_slopes_of(solver, unknowns_of(motion), point)
    rates = solve_linear(slopes, wanted, tolerances.SINGULAR)
    given = (slopes @ rates[..., None])[..., 0]
    met = norm(given - wanted) <= _VELOCITY_WITHIN * norm(wanted)
    wrong = np.flatnonzero(~met)
    if wrong.size:
        raise ReachError(
            f"At {_text(targets[wrong[0]])}, {point} cannot move with the velocity {_text(wanted[wrong[0]])}. "
            f"The nearest that it can is {_text(given[wrong[0]])}."
        )
    return Inputs(inputs, rates * np.where(solver.turning, 1, solver.size), miss, motion)
