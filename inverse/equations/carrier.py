"""Corrects and carries many poses at once: by `newton` on dense Jacobians, or compiled once that repays."""

from collections.abc import Callable
from functools import lru_cache

import numpy as np

from inverse.equations import newton
from inverse.equations.base import Equations
from inverse.equations.planar import PlanarEquations
from inverse.equations.sparse import Pattern, SparseLoops, coefficients_of, pattern_of
from inverse.equations.stepping import record_carrying, record_correction
from inverse.program import compiler
from inverse.program.recording import Recording, Routine
from inverse.program.runner import Runner
from inverse.program.symbols import vector
from loops.arrays import Complexes, Floats, Mask, Points, as_complex

# Seconds that one stride takes on dense Jacobians, and for each unknown of each pose in it.
_STRIDE, _UNKNOWN = 4e-4, 1.2e-6
# About how long these programs are, which is wanted before they are recorded.
_OPERATIONS_AN_UNKNOWN = 150
_PATTERNS_KEPT = 64
# From a pose of slightly other dimensions, Newton's method needs three or four, and more only beside a dead point.
_CORRECTIONS = 12


def _loops_of_inputs(recording: Recording, pattern: Pattern) -> SparseLoops:
    """Each sample brings its own dimensions, so that designs run side by side."""
    coefficients = [vector(recording.input(), recording.input()) for terms in pattern.sums for _ in terms]
    return SparseLoops(pattern, coefficients, [recording.input() for _ in pattern.drive])


@lru_cache(_PATTERNS_KEPT)
@np.errstate(all="ignore")
def _carrying(pattern: Pattern) -> Routine:
    recording = Recording()
    loops, u = _loops_of_inputs(recording, pattern), [recording.input() for _ in range(pattern.unknowns)]
    start, end = ([recording.input() for _ in pattern.drive] for _ in range(2))
    carried = record_carrying(recording, loops, u, start, end)
    return recording.finish(loops.points(carried.pose), carried.u, carried.arrived)


@lru_cache(_PATTERNS_KEPT)
@np.errstate(all="ignore")
def _correction(pattern: Pattern) -> Routine:
    recording = Recording()
    loops, u = _loops_of_inputs(recording, pattern), [recording.input() for _ in range(pattern.unknowns)]
    corrected = record_correction(recording, loops, u, [recording.input() for _ in pattern.drive], _CORRECTIONS, True)
    return recording.finish((), [*corrected.u, *corrected.volumes], corrected.closes)


class _Compiled:
    """A routine whose first inputs are the dimensions, which stay from call to call."""

    def __init__(self, routine: Routine, equations: PlanarEquations, pattern: Pattern, poses: int) -> None:
        dimensions = [part for z in coefficients_of(equations, pattern) for part in (z.real, z.imag)]
        dimensions += list(equations.offsets.T)
        self._runner, self._first = Runner(routine, compiled=True), len(dimensions)
        self._inputs = np.empty((self._first + equations.unknowns + 2 * len(equations.drive), poses))
        for row, values in zip(self._inputs, dimensions):
            row[:] = values

    def __call__(self, *groups: Floats) -> tuple[Complexes, Floats, Mask]:
        """Each group of further inputs is (poses, inputs), or one row for all. So are the numbers that come back."""
        first, columns = self._first, self._inputs.T
        for group in groups:
            columns[:, first : first + group.shape[-1]] = group
            first += group.shape[-1]
        places, numbers, doubtful = self._runner(self._inputs)
        return np.asarray(places), np.asarray(numbers).T, np.ones(len(columns), bool) if doubtful is None else ~doubtful


def _compiled(
    record: Callable[[Pattern], Routine], equations: Equations, poses: int, strides: float
) -> _Compiled | None:
    choice = compiler.setting()
    if not isinstance(equations, PlanarEquations) or equations.redundant or not compiler.is_open(choice):
        return None
    pattern, unknowns = pattern_of(equations), equations.unknowns
    seconds = strides * (_STRIDE + _UNKNOWN * unknowns * poses)
    if compiler.account_of((record, pattern)).repays(seconds, _OPERATIONS_AN_UNKNOWN * unknowns, choice):
        return _Compiled(record(pattern), equations, pattern, poses)
    return None


class Carrier:
    """Carries so many `poses`, one for each design if there are designs. `strides` is about how many it will take."""

    def __init__(self, equations: Equations, poses: int, strides: float) -> None:
        self._equations, self._compiled = equations, _compiled(_carrying, equations, poses, strides)

    def __call__(self, u: Floats, start: Floats, end: Floats) -> tuple[Floats, Mask, Points]:
        """As `newton.carry`, with the points too, as `places_in` gives them. A pose of NaN is passed over."""
        if self._compiled:
            places, moved, arrived = self._compiled(u, start, end)
            return moved, arrived, places
        rows = np.flatnonzero(np.isfinite(u[:, 0]))
        moved, arrived = u.copy(), np.zeros(len(u), bool)
        start, end = (inputs[rows] if inputs.ndim > 1 else inputs for inputs in (start, end))
        moved[rows], arrived[rows] = newton.carry(self._equations.take(rows), u[rows], start, end)
        return moved, arrived, places_in(self._equations, moved)


@np.errstate(all="ignore")
def places_in(equations: Equations, u: Floats) -> Points:
    """(points, poses): complex in the plane, and with a last axis of three in space."""
    vectors = equations.points(u).swapaxes(0, 1)
    return as_complex(vectors) if vectors.shape[-1] == 2 else vectors


def bearings(equations: Equations, u: Floats, q: Floats) -> Floats:
    """What tells a pose's branch: its blocks' determinants, or with surplus equations its whole Jacobian."""
    jacobian = np.nan_to_num(equations.system(u, q)[1])
    return jacobian if equations.redundant else equations.volumes(jacobian)


@np.errstate(all="ignore")
def correct_on_branch(equations: Equations, u: Floats, q: Floats, before: Floats) -> tuple[Floats, Mask, Floats]:
    """Corrected poses, those that close on the branch that had the bearings `before`, and their `bearings`."""
    if compiled := _compiled(_correction, equations, len(u), 1):
        _, numbers, closes = compiled(u, q)
        moved, after = np.hsplit(numbers, [equations.unknowns])
    else:
        moved, closes = newton.correct(equations, u, q, iterations=_CORRECTIONS)
        after = bearings(equations, moved, q)
    growth = equations.growth(before, after) if equations.redundant else after / before
    return moved, closes & (growth > 0).all(-1), after
