"""The same machine in the same assembly, mirrored, scaled, turned and shifted as a whole."""

import cmath
import contextlib
import math
from dataclasses import dataclass, replace

import numpy as np

from backstride.base.resizing import restated
from backstride.mechanism import Mechanism
from backstride.reprs import short_repr
from backstride.solving import solve, solver_for
from backstride.synthesis.adjustment.search import fitted_inputs
from backstride.synthesis.scaling import scaled, with_law
from inverse.formulation import unexamined
from loops import tolerances
from loops.arrays import Complexes, as_complex, as_vectors
from loops.errors import BackstrideError, ReachError
from loops.model.loading import Load
from loops.model.stated import Driver, point_names

# Two branches of a motion part at once and stay apart, so these few poses tell them from each other.
_CHECKED_POSES = 24


@dataclass(frozen=True)
class Similarity:
    """In order: x becomes -x if `mirrored`; a `scale` and a `turn` in degrees about the origin; and a `shift`."""

    scale: float
    turn: float
    mirrored: bool
    shift: tuple[float, float]

    __repr__ = short_repr


def similarity_of(factor: complex, shift: complex, conjugated: bool) -> Similarity:
    """From its complex form, in which a mirror image is the conjugate and so is upside down."""
    scale, turn = cmath.polar(-factor if conjugated else factor)
    return Similarity(scale, math.degrees(turn), conjugated, (float(shift.real), float(shift.imag)))


def moved_places(places: Complexes, by: Similarity) -> Complexes:
    facing = -places.conjugate() if by.mirrored else places
    return facing * cmath.rect(by.scale, math.radians(by.turn)) + complex(*by.shift)


def moved(mechanism: Mechanism, by: Similarity) -> Mechanism:
    """For a planar mechanism with one driver. At every time, each point is at the image of where it was.

    Loads are mirrored and turned with it, and keep their sizes. Gravity is left as it is.
    The result states all its dimensions and is sketched in its exact start pose, which settles each triangle's hand.
    """
    solver = solver_for(mechanism)
    start, pose = float(solver.starts[0]), solve(mechanism, solver.starts[None])
    # The pose's own mechanism has any rounded surplus links adjusted.
    stated = restated(pose.mechanism, {})
    stated = stated.replace(
        points={name: pose.position(name)[0] for name in point_names(stated)},
        drivers=[replace(stated.drivers[0], start=start)],
    )
    result = _turned(scaled(stated, by.scale, np.zeros(2)), replace(by, scale=1.0), solver.turns)
    _check_same_motion(mechanism, unexamined(result), by)
    return result


def _sense(driver: Driver, by: Similarity) -> int:
    return -1 if by.mirrored and driver.angle else 1


def _turned(mechanism: Mechanism, by: Similarity, turns: int) -> Mechanism:
    """For a similarity that keeps the size. `turns` are the crank's in a cycle."""
    places = as_vectors(moved_places(as_complex(list(mechanism.points.values())), by))
    mechanism = mechanism.replace(
        points=dict(zip(mechanism.points, places)),
        angles=_angles(mechanism, by),
        loads=[_turned_load(load, by) for load in mechanism.loads],
    )
    driver, walker = mechanism.drivers[0], mechanism.walker
    if not driver.angle:
        return mechanism
    assert driver.start is not None
    sense = _sense(driver, by)
    half_turn = 180 if by.mirrored else 0
    offset = 0.0 if driver.relative_to else by.turn + half_turn
    offset -= 360 * round((offset + sense * driver.start) / 360)
    if walker and by.mirrored:
        walker = replace(walker, phases=[-phase % (360 * max(turns, 1)) for phase in walker.phases])
    return mechanism.replace(
        drivers=[_turned_driver(driver, sense, offset)],
        draw_at=None if mechanism.draw_at is None else (offset + sense * np.array(mechanism.draw_at)).tolist(),
        walker=walker,
    )


def _angles(mechanism: Mechanism, by: Similarity) -> dict[str, float]:
    """A mirror reverses every angle. A straight one is its own image, and keeps its sign."""
    return {name: -angle if by.mirrored and angle % 180 else angle for name, angle in mechanism.angles.items()}


def _turned_load(load: Load, by: Similarity) -> Load:
    """A force turns with the mechanism, and a mirror reverses a torque, or a torsion spring's preload."""
    if load.force is not None:
        force = moved_places(as_complex([load.force]), replace(by, scale=1.0, shift=(0.0, 0.0)))
        return replace(load, force=as_vectors(force)[0] + 0.0)
    return replace(load, torque=-load.torque) if by.mirrored and load.torque else load


def _turned_driver(driver: Driver, sense: int, offset: float) -> Driver:
    """An angle driver whose input is `offset + sense * input` at every time."""
    assert driver.start is not None
    stroke = driver.stroke and [offset + sense * end for end in driver.stroke]
    driver = replace(driver, start=offset + sense * driver.start, stroke=stroke)
    if driver.law:
        return with_law(driver, f"{offset!r} {'+' if sense > 0 else '-'} ({driver.law})")
    # With no stated speed, a driver runs the way of its stroke, which is mirrored already.
    if sense > 0 or (stroke and driver.speed is None and driver.rpm is None):
        return driver
    if driver.rpm is not None:
        return replace(driver, rpm=-driver.rpm)
    return replace(driver, speed=-1.0 if driver.speed is None else -driver.speed)


def _check_same_motion(mechanism: Mechanism, image: Mechanism, by: Similarity) -> None:
    """The sketch fixes the branch unless the start is a singular pose, so the result is solved to be sure."""
    solver, other, driver = solver_for(mechanism), solver_for(image), mechanism.drivers[0]
    inputs = fitted_inputs(solver, _CHECKED_POSES)
    rate = _sense(driver, by) if driver.angle else by.scale
    with contextlib.suppress(ReachError):
        before, after = solve(mechanism, inputs), solve(image, other.starts + rate * (inputs - solver.starts))
        gaps = [
            abs(moved_places(as_complex(before.position(name)), by) - as_complex(after.position(name))).max()
            for name in point_names(mechanism)
        ]
        if max(gaps) < tolerances.SAME_POSE * other.size:
            return
    raise BackstrideError(
        "The placed mechanism would move on another branch than the stated one. "
        "Give the driver a `start` away from dead points and change points."
    )
