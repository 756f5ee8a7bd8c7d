"""Scales a mechanism: by a factor, or so that a point reaches a given height."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace
from itertools import combinations

import numpy as np

from backstride.mechanism import Mechanism
from backstride.reprs import short_repr
from backstride.solving import solve, solver_for
from backstride.studies.subject import chosen_point
from inverse.poses.course import Course
from loops import limits
from loops.arrays import Floats, norm
from loops.errors import BackstrideError, listed, note, suggestion
from loops.model.stated import GROUND, Driver, driver_speed, runs_strokes
from loops.model.values import in_range, positive

# The highest place is sought at every tenth of a degree of a turn, then twice among steps a hundred times finer.
_FIRST_GRID = 3601
_FINER_GRID = 201
# A size that changes by a smaller share leaves masses and loads as good as they were.
_NOTABLE_SCALING = 0.01


@dataclass(frozen=True)
class Scaling:
    """`lengths` holds the new distance between every two points of each link."""

    factor: float
    about: str
    lengths: Mapping[str, float]
    mechanism: Mechanism = field(repr=False)

    __repr__ = short_repr


def _highest(mechanism: Mechanism, point: str) -> float:
    solver = solver_for(mechanism)
    course = Course(solver)
    if not course.exists:
        return float(solve(mechanism, solver.starts[None]).position(point)[0, -1])
    shares = np.linspace(0, 1, _FIRST_GRID)
    for _ in range(3):
        heights = course(shares % 1 if course.closed else shares.clip(0, 1)).position(point)[:, -1]
        shares = shares[heights.argmax()] + (shares[1] - shares[0]) * np.linspace(-1, 1, _FINER_GRID)
    return float(heights.max())


def with_law(driver: Driver, law: str) -> Driver:
    """For a law that was made from the driver's own, and so is longer than the user wrote it."""
    if len(law) > limits.LAW_CHARACTERS:
        raise BackstrideError(
            f"The driver's law, rewritten for the moved or scaled mechanism, would pass the limit of "
            f"{limits.LAW_CHARACTERS} characters. Shorten it."
        )
    return replace(driver, law=law)


def _scaled_driver(driver: Driver, factor: float, timed: bool) -> Driver:
    if driver.angle:
        return driver
    start = None if driver.start is None else driver.start * factor
    driver = replace(driver, start=start, stroke=driver.stroke and [end * factor for end in driver.stroke])
    if driver.law:
        return with_law(driver, f"{factor!r}*({driver.law})")
    return replace(driver, speed=driver_speed(driver) * factor) if timed else driver


def _scaled_draw_at(mechanism: Mechanism, factor: float) -> float | Sequence[float] | None:
    """One that has no input for each driver is left for `draw` to question."""
    if mechanism.draw_at is None or np.size(mechanism.draw_at) != len(mechanism.drivers):
        return mechanism.draw_at
    factors = [1.0 if driver.angle else factor for driver in mechanism.drivers]
    inputs: float | list[float] = (np.reshape(factors, np.shape(mechanism.draw_at)) * mechanism.draw_at).tolist()
    return inputs


def scaled(mechanism: Mechanism, factor: float, centre: Floats) -> Mechanism:
    """Every length times `factor`, about a place that stays, with inputs that take the same time."""
    return mechanism.replace(
        points={name: centre + factor * (place - centre) for name, place in mechanism.points.items()},
        lengths={name: factor * length for name, length in mechanism.lengths.items()},
        drivers=[_scaled_driver(driver, factor, not runs_strokes(mechanism)) for driver in mechanism.drivers],
        draw_at=_scaled_draw_at(mechanism, factor),
        loads=[replace(load, length=load.length and factor * load.length) for load in mechanism.loads],
    )


def note_unscaled(mechanism: Mechanism, factor: float, walker_mass: float | None = None) -> None:
    """Names the masses and loads that `scaled` leaves, as they depend on the material or the job, not just on size.

    A `walker_mass` is counted among the masses, for a caller whose report does not speak of it.
    """
    loads, masses = mechanism.loads, mechanism.masses.values()
    stated = {
        "masses": masses or walker_mass,
        "inertias": any(mass.inertia for mass in masses),
        "forces": any(load.force for load in loads),
        "torques": any(load.torque for load in loads),
        "stiffnesses": any(load.stiffness for load in loads),
    }
    if abs(factor - 1) > _NOTABLE_SCALING and (kept := [name for name, is_stated in stated.items() if is_stated]):
        note(
            f"Lengths are scaled by {factor:.4g}, but the {listed(kept)} are kept as they were. "
            "Check them against the new size."
        )


def scale_to_height(mechanism: Mechanism, point: str | None, height: float, *, about: str | None = None) -> Scaling:
    """Scales every length so that the highest y of `point` (z in space) is `height`, in the mechanism's units.

    The frame point `about` stays where it is; by default the first point of ground.

    >>> import backstride
    >>> round(backstride.scale_to_height(backstride.example("lift"), "J", 180).lengths["C-G"], 1)
    75.2
    """
    point, fixed = chosen_point(mechanism, point), mechanism.links[GROUND]
    if (about := about or fixed[0]) not in fixed:
        raise BackstrideError(f"'{about}' is not a point of ground. {suggestion(about, fixed)}")
    centre, top = np.array(mechanism.points[about]), _highest(mechanism, point)
    rise, wanted = top - centre[-1], in_range(height, "The height") - centre[-1]
    if not rise * wanted > 0:
        raise BackstrideError(
            f"No scale about {about}, at height {centre[-1]:g}, brings {point} from {top:.6g} to {height:g}. "
            "Choose another point to scale about."
        )
    factor = positive(wanted / rise, f"The scale for a height of {height:g}")
    result = scaled(mechanism, factor, centre)
    links = solver_for(result).measures.stated.values()
    lengths = {f"{a}-{b}": float(norm(at[a] - at[b])) for at in links for a, b in combinations(at, 2)}
    note_unscaled(mechanism, factor)
    return Scaling(factor, about, lengths, result)
