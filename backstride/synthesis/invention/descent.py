"""Least squares on the places of a design's points, by MINPACK's Levenberg-Marquardt method."""

import contextlib
import math

import numpy as np

from backstride.synthesis.invention.candidates import Candidate
from backstride.synthesis.invention.problem import Grade, Problem
from backstride.synthesis.invention.walk import Walk, WalkEnded
from loops.arrays import Floats

# The step for slopes, in the aim's sizes: well above the program's rounding, and too short to see curvature.
_STEP = 1e-6
# The first step of a descent, in the aim's sizes. A long one would be likely to jam the crank.
_FIRST_STEP = 0.1
# A descent ends where a step lowers the sum of squares by less than this share, for each degree of its margin.
_LEAST_GAIN = 1e-3
# A descent goes on to this share of an exact misfit, which leaves room for finer poses and for rounding.
_WELL_WITHIN = 0.5
# Each residual of a design that does not run. MINPACK then takes a shorter step.
_JAMMED = 1e3
# Along a direction whose slope is under this share of the steepest, a design does not change at all.
_NO_RANK = 1e-12


class _Residuals:
    """A design's residuals and their slopes, which come from the same call of the program."""

    def __init__(self, problem: Problem, grade: Grade, walk: Walk) -> None:
        self._problem, self._grade, self._walk = problem, grade, walk
        # The design itself, and then one step along each coordinate.
        self._nudges = _STEP * np.eye(walk.coordinates + 1, walk.coordinates, -1)
        self._at = b""
        self._rows: Floats = np.empty(0)

    def _about(self, step: Floats) -> Floats:
        step = step[: self._walk.coordinates]
        if step.tobytes() != self._at:
            self._at, self._rows = step.tobytes(), self._worked_out(step)
        return self._rows

    def _worked_out(self, step: Floats) -> Floats:
        if trials := self._walk.run(step + self._nudges):
            rows, sound = self._problem.residuals(trials, self._grade)
            if np.isfinite(rows).all():
                self._walk.offer(trials, float(np.linalg.norm(rows[:, 0])), sound[0])
                return rows
        if not self._rows.size:
            raise WalkEnded
        return np.full_like(self._rows, _JAMMED)

    def values(self, step: Floats) -> Floats:
        return self._about(step)[:, 0].copy()

    def slopes(self, step: Floats) -> Floats:
        """A step may have more coordinates than the design, and those have no slope."""
        rows = self._about(step)
        idle = np.zeros((len(rows), len(step) - self._walk.coordinates))
        return np.hstack([(rows[:, 1:] - rows[:, :1]) / _STEP, idle])


def _lacks_rank(slopes: Floats) -> bool:
    sizes = np.linalg.svd(slopes, compute_uv=False)
    return len(slopes) > slopes.shape[1] and bool(sizes[-1] < _NO_RANK * sizes[0])


def descend(problem: Problem, start: Candidate, grade: Grade, designs: int, until: float = math.inf) -> Candidate:
    """The best of at most so many designs. Its misfit is infinite if even the start does not run."""
    from scipy.optimize import leastsq

    walk = Walk(start, grade.poses, problem.aim.size, _WELL_WITHIN * problem.aim.exact, until)
    residuals, zero = _Residuals(problem, grade, walk), np.zeros(walk.coordinates)
    with contextlib.suppress(WalkEnded):
        if _lacks_rank(residuals.slopes(zero)):
            # The steps of SciPy 1.17's MINPACK then vary from run to run, unless its last coordinate has no slope.
            zero = np.append(zero, 0.0)
        leastsq(
            residuals.values,
            zero,
            Dfun=residuals.slopes,
            full_output=True,
            ftol=_LEAST_GAIN * grade.margin,
            maxfev=designs,
            factor=_FIRST_STEP,
            diag=zero + 1,
        )
    return walk.best
