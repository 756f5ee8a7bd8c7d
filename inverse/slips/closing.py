"""How far a loop is from closing, and the values of one dimension that would close it."""

from dataclasses import dataclass

import numpy as np

from inverse.equations.base import Equations
from inverse.equations.newton import correct
from inverse.formulation import Formulation
from loops import tolerances
from loops.arrays import Floats, Mask, norm

# A dimension is followed this many sizes or radians each way, and its ends are found to the finest step.
_FURTHEST = 4.0
_STEPS = np.geomspace(1e-6, 0.3, 14)
# A step that moves a link further than this, in radians or sizes, may have landed on another assembly.
_LONGEST_MOVE = 0.6
# Newton steps for a guess that is near, such as the last pose that closed.
_NEAR_CORRECTIONS = 12
# A guess from a sketch, or for a value far from the stated one, needs more.
_FAR_CORRECTIONS = 30
# The search for an end stops after these rounds, in case only the finest steps keep succeeding.
_ROUNDS = 100
# A correction is cut to this many radians or sizes, since the loops are near linear only that far.
_LONGEST_CORRECTION = 0.3
# Well under CONVERGED, so that what is closed to this needs no correction when it is solved.
EXACT = tolerances.CONVERGED * 1e-1
# A loop that cannot close never converges, so the descent to its least gap ends after this many tries.
_DESCENTS = 60
# Levenberg and Marquardt's damping: it is eased after a step that narrows the gaps, and raised after any other.
_FIRST_DAMPING = 1e-2
_EASE_DAMPING = 4
_RAISE_DAMPING = 5


@dataclass(frozen=True)
class OpenLoop:
    """The first `stage` that does not close, its `gap` in the file's units, and the pose as closed as it goes."""

    stage: int
    gap: float
    u: Floats


@dataclass(frozen=True)
class Nearly:
    """A pose as closed as it goes: `free` spans its motions, and `stuck` the gaps that no motion closes."""

    u: Floats
    gaps: Floats
    free: Floats
    stuck: Floats
    stiffness: float

    @property
    def gap(self) -> float:
        return float(abs(self.gaps).max())


def settled(equations: Equations, u: Floats) -> Nearly:
    """The least move from `u` that closes the loops, with the inputs free."""
    rank = equations.unknowns - len(equations.drive)
    for _ in range(_NEAR_CORRECTIONS):
        gaps, slopes = equations.closure(u)
        left, spectrum, right = np.linalg.svd(slopes)
        found = Nearly(u, gaps, right[rank:], left[:, rank:].T, float(spectrum[rank - 1]))
        step = (gaps @ left[:, :rank] / np.maximum(spectrum[:rank], tolerances.SINGULAR)) @ right[:rank]
        if abs(step).max() < EXACT:
            break
        u = u - step / max(1.0, abs(step).max() / _LONGEST_CORRECTION)
    return found


def open_loop(formulation: Formulation, u: Floats, q: Floats) -> OpenLoop | None:
    """Closes a rough pose stage by stage, as far as each will go. None if all of them close."""
    equations = formulation.equations
    u = equations.wound(u, q)
    first = None
    for stage in range(equations.row_stage.max(initial=0) + 1):
        u, gaps = _narrowed(equations, u, q, stage)
        if first is None and not abs(gaps).max(initial=0) < tolerances.SINGULAR:
            first = stage, _widest_gap(formulation, stage, gaps)
    return None if first is None else OpenLoop(*first, u)


def _widest_gap(formulation: Formulation, stage: int, gaps: Floats) -> float:
    """How far the worst loop of a stage is open, in the file's units, from the gaps in that stage's rows."""
    loops = 0
    if not formulation.spatial:
        loop_stages = formulation.equations.row_stage[: formulation.chain.loop_count]
        loops = int((loop_stages == stage).sum())
    # In the plane a stage's rows are its loops' gaps in x, then in y, and then its drivers'.
    widest = np.hypot(gaps[:loops], gaps[loops : 2 * loops]).max() if loops else norm(gaps)
    return float(widest) * formulation.size


def _narrowed(equations: Equations, u: Floats, q: Floats, stage: int) -> tuple[Floats, Floats]:
    """The pose with the least gaps in one stage, and those gaps, by damped least squares."""
    rows, columns = equations.row_stage == stage, equations.column_stage == stage
    gaps, jacobian = equations.system(u, q)
    damping = _FIRST_DAMPING
    for _ in range(_DESCENTS):
        if abs(gaps[rows]).max(initial=0) < tolerances.CLOSED or not columns.any():
            break
        slopes, trial = jacobian[np.ix_(rows, columns)], u.copy()
        trial[columns] -= np.linalg.solve(slopes.T @ slopes + damping * np.eye(columns.sum()), gaps[rows] @ slopes)
        trial_gaps, trial_jacobian = equations.system(trial, q)
        if norm(trial_gaps[rows]) < norm(gaps[rows]):
            u, gaps, jacobian = trial, trial_gaps, trial_jacobian
            damping /= _EASE_DAMPING
        else:
            damping *= _RAISE_DAMPING
    return u, gaps[rows]


class Variation:
    """A mechanism at inputs `q`, with one dimension free. Only its stages up to `last` need close."""

    def __init__(self, formulation: Formulation, name: str, q: Floats, last: int | None = None) -> None:
        self.formulation, self.name, self.q, self.last = formulation, name, q, last
        self.unit = float(np.degrees(1)) if formulation.is_angle(name) else formulation.size

    def _equations(self, values: Floats) -> Equations:
        return self.formulation.equations_for({self.name: values}, len(values))

    def poses(self, values: Floats, guess: Floats, iterations: int = _FAR_CORRECTIONS) -> tuple[Floats, Floats, Mask]:
        """For each value: the pose that Newton's method reaches from `guess`, its points, and whether it closes."""
        equations = self._equations(values)
        u, closes = np.broadcast_to(guess, (len(values), equations.unknowns)), np.ones(len(values), bool)
        # A stage of None corrects all of them at once.
        stages = [None] if self.last is None else range(self.last + 1)
        for stage in stages:
            u, closed = correct(equations, u, self.q, iterations=iterations, stage=stage)
            closes &= closed
        with np.errstate(all="ignore"):
            return u, equations.points(u), closes

    def limits(self, value: float, u: Floats) -> tuple[float, float]:
        """How far the dimension can go each way from a value that closes in pose `u`. It may be infinite."""
        return self._end(value, u, -1.0), self._end(value, u, 1.0)

    def _end(self, start: float, u: Floats, way: float) -> float:
        value = start
        for _ in range(_ROUNDS):
            if abs(value - start) > _FURTHEST * self.unit:
                return way * np.inf
            values = value + way * self.unit * _STEPS
            moved, _, closes = self.poses(values, u, _NEAR_CORRECTIONS)
            sound = closes & (abs(moved - u).max(-1) < _LONGEST_MOVE)
            # The steps are taken in order, up to the first that fails.
            taken = len(sound) if sound.all() else int(sound.argmin())
            if not taken:
                break
            value, u = float(values[taken - 1]), moved[taken - 1]
        return value
