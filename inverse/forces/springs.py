"""A linear spring's free length, and the torque of a torsion spring as the mechanism winds it."""

import math

import numpy as np

from inverse.forces.loading import baseline, places_in, start_places
from inverse.poses.motion import Kinematics, Poses, solver_behind
from inverse.poses.sampling import at_inputs, at_times, within_reach
from inverse.poses.timetable import LAW_SAMPLES, timetable
from inverse.solver import Solver
from loops import limits
from loops.arrays import Complexes, Floats, norm, wrapped
from loops.errors import ReachError, counted, note
from loops.model.loading import Load
from loops.model.stated import GROUND, metres_in_a_unit

# A torsion spring's turns are counted at so many poses in each radian or size of the inputs' travel.
_POSES_IN_A_UNIT = 100
# And at so many where each pose has its own way from the start.
_STEPS_IN_A_UNIT = 10
_MOST_POSES = 1_000_000


def free_length(spring: Load, solver: Solver) -> float:
    """A linear spring's unloaded length in metres: the stated one, or else its length in the start pose."""
    assert spring.spring is not None
    if spring.length is not None:
        return spring.length * metres_in_a_unit(solver.mechanism)
    start, (first, second) = start_places(solver), spring.spring
    return float(abs(start[second] - start[first])[0])


def torque_of(load: Load, motion: Kinematics) -> Floats:
    """The torque on a load's link in N m, (samples,): the stated one, less the stiffness times the twist."""
    stated = np.full(len(motion), load.torque or 0.0)
    return stated - load.stiffness * _twist(load, motion) if load.stiffness else stated


def _twist(spring: Load, motion: Kinematics) -> Floats:
    """The radians by which the link has turned on the other since the start pose, whole turns included."""
    solver, angle = solver_behind(motion), _angle(spring, motion)
    if len(solver.scale) == 1:
        rough = _twist_by_one_input(spring, solver, motion.inputs)
    elif motion.times is None:
        rough = _twist_by_straight_ways(spring, solver, motion.inputs)
    else:
        rough = _twist_in_time(spring, solver, motion.times)
    return angle + math.tau * np.rint((rough - angle) / math.tau)


def _twist_by_one_input(spring: Load, solver: Solver, inputs: Floats) -> Floats:
    (scale,), (start,) = solver.scale, solver.starts * solver.scale
    wanted = solver.reachable(inputs * scale)
    low, high = min(start, wanted.min()), max(start, wanted.max())
    way = _grid(low, high, high - low)
    wound = np.unwrap(_angle(spring, Poses(solver, at_inputs(solver, way / scale))))
    return np.interp(wanted, way, wound) - np.interp(start, way, wound)


def _twist_in_time(spring: Load, solver: Solver, times: Floats) -> Floats:
    first, last = times.min(initial=0.0), times.max(initial=0.0)
    passed = timetable(solver, np.linspace(first, last, LAW_SAMPLES))[0] * solver.scale
    way = _grid(first, last, norm(np.diff(passed, axis=0)).sum())
    wound = np.unwrap(_angle(spring, Poses(solver, at_times(solver, way))))
    # A law need not begin at the start pose.
    opening = _twist_by_straight_ways(spring, solver, timetable(solver, np.zeros(1))[0])
    return opening + np.interp(times, way, wound) - np.interp(0.0, way, wound)


def _twist_by_straight_ways(spring: Load, solver: Solver, inputs: Floats) -> Floats:
    """The twist at each row of inputs, as they all move in a straight line from the start. 0 where that is blocked."""
    start = solver.starts * solver.scale
    travel = solver.turned_into_strokes(inputs * solver.scale) - start
    twist, is_clear = np.zeros(len(inputs)), np.ones(len(inputs), bool)
    steps = math.ceil(_STEPS_IN_A_UNIT * norm(travel).max())
    for share in np.linspace(0, 1, steps + 1)[1:]:
        passed = (start + share * travel) / solver.scale
        try:
            samples = at_inputs(solver, passed[is_clear])
        except ReachError:
            is_clear &= within_reach(solver, passed)
            samples = at_inputs(solver, passed[is_clear])
        twist[is_clear] += wrapped(_angle(spring, Poses(solver, samples)) - twist[is_clear])
    if blocked := int((~is_clear).sum()):
        note(
            f"A dead point blocks the straight way to {counted(blocked, 'pose')}. There the torsion spring on "
            f"{spring.link} is taken to be wound less than half a turn."
        )
    return np.where(is_clear, twist, 0.0)


def _grid(first: float, last: float, travel: float) -> Floats:
    """Equal steps that are fine enough for the inputs' `travel`, in radians or sizes."""
    count = 2 + math.ceil(_POSES_IN_A_UNIT * travel)
    limits.check_count(count, _MOST_POSES, "poses to wind a torsion spring through")
    return np.linspace(first, last, count)


def _angle(spring: Load, poses: Poses) -> Floats:
    """How far the link has turned on the other since the start pose, within half a turn."""
    solver, places = solver_behind(poses), places_in(poses)
    start = start_places(solver)

    def turn(link: str | None) -> Complexes:
        if link is None or link == GROUND:
            return np.ones(len(poses), complex)
        first, second = baseline(solver, start, link)
        return (places[second] - places[first]) / (start[second] - start[first])

    return np.angle(turn(spring.link) / turn(spring.against))
