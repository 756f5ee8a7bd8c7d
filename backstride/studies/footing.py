"""What a machine stands on: which points are its feet, on which legs and crank, and where its weight is."""

from collections.abc import Sequence

import numpy as np

from inverse.analysis.walking import Paths, feet_among, legs_written_out, lowest_first
from inverse.poses.legs import reflected
from inverse.poses.timetable import timetable
from inverse.solver import Solver
from loops import limits, tolerances
from loops.arrays import as_complex
from loops.errors import BackstrideError, note
from loops.model.stated import GROUND, driver_speed, links_with, traced_points
from loops.model.values import number, whole


def check_crank(solver: Solver) -> None:
    if solver.spatial or not solver.is_turned:
        raise BackstrideError("A gait needs a planar leg with one driver, a crank.")
    if not solver.turns:
        low, high = solver.reach
        raise BackstrideError(f"A gait needs a crank that turns fully. This one stops at {low:.6g} and {high:.6g} deg.")


def turning_of(solver: Solver, rpm: float | None) -> tuple[int, float | None]:
    """The crank's sense, 1 for counter-clockwise, and its rpm. A law has a sense but no one speed."""
    mechanism = solver.mechanism
    (driver,) = mechanism.drivers
    if driver.law:
        first, last = timetable(solver, np.array([0.0, mechanism.duration or 1.0]))[0][:, 0]
        own_rpm, clockwise = None, last < first
    else:
        own_rpm, clockwise = driver.rpm or driver_speed(driver) / 6, driver_speed(driver) < 0
    if rpm is None:
        return -1 if clockwise else 1, own_rpm
    rpm = number(rpm, ("rpm",))
    if clockwise and rpm > 0:
        note(f"The driver turns clockwise, and rpm {rpm:g} reverses it. Give {-rpm:g} to keep its sense.")
    return -1 if rpm < 0 else 1, rpm


def chosen_feet(solver: Solver, paths: Paths, point: str | None) -> tuple[str, ...]:
    """The feet of the stated mechanism. The first is `point`, if one is given."""
    traced = traced_points(solver.mechanism)
    if solver.mechanism.trace is None:
        traced = tuple(lowest_first(paths, solver.size, traced))
    if point is None and not traced:
        raise BackstrideError("Say which point is the foot, with --point or with `trace` in the file: none is traced.")
    feet = feet_among(solver, paths, traced)
    if point is not None:
        if solver.pin(point) not in map(solver.pin, feet):
            feet = feet_among(solver, paths, [point])
        feet = (point, *(foot for foot in feet if solver.pin(foot) != solver.pin(point)))
    feet = feet or traced[:1]
    if abs(paths[feet[0]] - paths[feet[0]][0]).max() < tolerances.SINGULAR * solver.size:
        raise BackstrideError(f"Point {feet[0]} does not move. Choose the foot with --point.")
    return feet


def chosen_phases(
    solver: Solver, feet: Sequence[str], legs: int | None, phases: Sequence[float] | None
) -> tuple[float, ...]:
    """Those asked for, or the table's. Failing both, a single leg gets a partner, and several legs get none."""
    if legs is None and phases is None:
        if walker := solver.mechanism.walker:
            return tuple(walker.phases)
        legs = 1 if legs_written_out(solver, feet) > 1 else 2
    return phases_of(legs, phases, 360.0 * solver.turns, limits.PHASES, "legs")


def phases_of(
    legs: int | None, phases: Sequence[float] | None, cycle: float, most: int, what: str
) -> tuple[float, ...]:
    """Those that are given, or else equal shares of a `cycle` of so many degrees. `what` names them in a refusal."""
    legs = None if legs is None else whole(legs, f"The number of {what}")
    count = (legs or 0) if phases is None else len(phases)
    limits.check_count(count, most, what)
    if count < 1 or legs not in (None, count):
        raise BackstrideError("A gait needs at least one leg, and one phase for each leg.")
    if phases is None:
        return tuple(cycle * leg / count for leg in range(count))
    return tuple(number(phases[leg], ("phases",)) for leg in range(count))


def centre_of_mass(solver: Solver) -> complex:
    """The table's `centre`, or else midway between the frame's outermost pivots, the twins' included."""
    mechanism, walker = solver.mechanism, solver.mechanism.walker
    if walker and walker.centre:
        return complex(*mechanism.points[walker.centre])
    frame = mechanism.links[GROUND]
    pivots = [point for point in frame if len(links_with(mechanism, point)) > 1] or frame
    places = as_complex([mechanism.points[point] for point in pivots])
    if walker and walker.mirror:
        places = np.append(places, reflected(solver, places))
    return complex(places.real.min() + places.real.max(), places.imag.min() + places.imag.max()) / 2
