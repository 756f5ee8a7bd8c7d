"""Inputs from all over a mechanism's motion, and how far and how fast each driver goes."""

import numpy as np

from inverse.forces.loading import si_factors
from inverse.poses.sampling import within_reach
from inverse.poses.timetable import timetable
from inverse.solver import Solver
from loops.arrays import Floats
from loops.model.stated import duration_of

# The inertia that a crank feels can dip sharply, as a piston stops, so it is looked at every half degree.
_POSES_OF_ONE_DRIVER = 720
# Each pose of several drivers is reached by its own way from the start, which is slow.
_POSES_OF_SEVERAL = 48
# Rates come from a step of so many radians or sizes: far above the error of a pose, and far below any bend.
_NUDGE = 1e-4


def nudges(solver: Solver) -> Floats:
    """A small step of each input in turn, (drivers, drivers) in the user's units."""
    return np.diag(_NUDGE / solver.scale)


def surveyed_inputs(solver: Solver) -> Floats:
    """Shape (poses, drivers), in the user's units. Each can be reached, and so can each nudge from it.

    The first is the start, or a pose right beside it if it lies at an end.
    """
    if not len(solver.scale):
        return np.empty((1, 0))
    if len(solver.scale) == 1:
        inputs = np.linspace(*solver.span, _POSES_OF_ONE_DRIVER * max(solver.turns, 1), endpoint=False)[:, None]
    else:
        inputs = np.vstack([timetable(solver, _times(solver, _POSES_OF_SEVERAL))[0], _scattered(solver)])
    inputs = np.vstack([solver.starts, solver.starts - 2 * nudges(solver).diagonal(), inputs])
    for step in (0.0, *nudges(solver)):
        inputs = inputs[within_reach(solver, inputs + step).ravel()]
    return inputs


def _scattered(solver: Solver) -> Floats:
    """Within the strokes, and otherwise half a turn or half the size to either side of the start."""
    start, usual = solver.starts * solver.scale, np.where(solver.turning, np.pi, 0.5)
    low = np.where(np.isfinite(solver.lowest), solver.lowest, start - usual)
    high = np.where(np.isfinite(solver.highest), solver.highest, start + usual)
    random = np.random.default_rng(0)
    anywhere = random.uniform(low, high, (_POSES_OF_SEVERAL, len(start)))
    # Some lie near the start, in case little of that box can be reached.
    return (start + (anywhere - start) * random.uniform(size=(_POSES_OF_SEVERAL, 1))) / solver.scale


def _times(solver: Solver, count: int) -> Floats:
    return np.linspace(0.0, duration_of(solver.mechanism) or 1.0, count)


def top_speeds(solver: Solver) -> Floats:
    """Of each driver, in rad/s or m/s. A law may be infinitely fast for an instant, which is passed over."""
    speeds = abs(timetable(solver, _times(solver, _POSES_OF_ONE_DRIVER))[1])
    return np.where(np.isfinite(speeds), speeds, 0.0).max(0) * si_factors(solver)


def ends_of(solver: Solver, index: int) -> tuple[tuple[float, float] | None, tuple[float, float] | None]:
    """A driver's reach and its stroke, where it has them, in radians or metres from the start."""

    def from_start(ends: tuple[float, ...]) -> tuple[float, float]:
        low, high = sorted(float((end - solver.starts[index]) * si_factors(solver)[index]) for end in ends)
        return low, high

    stated = solver.mechanism.drivers[index].stroke
    stroke = from_start(tuple(stated)) if stated else None
    if len(solver.scale) == 1 and not solver.turns:
        return from_start(solver.reach), stroke
    return stroke, stroke
