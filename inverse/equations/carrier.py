"""Carries many poses at once: by `newton.carry` on dense Jacobians, or compiled once that repays."""

from functools import lru_cache

import numpy as np

from inverse.equations import newton
from inverse.equations.base import Equations
from inverse.equations.planar import PlanarEquations
from inverse.equations.sparse import Pattern, SparseLoops, coefficients_of, pattern_of
from inverse.equations.stepping import record_carrying
from inverse.program import compiler
from inverse.program.recording import Recording, Routine
from inverse.program.runner import Runner
from inverse.program.symbols import vector
from loops.arrays import Floats, Mask, Points, as_complex

# Seconds that one stride takes on dense Jacobians, and for each unknown of each pose in it.
_STRIDE, _UNKNOWN = 4e-4, 1.2e-6
# About how long the program is, which is wanted before it is recorded.
_OPERATIONS_AN_UNKNOWN = 200
_PATTERNS_KEPT = 64


@lru_cache(_PATTERNS_KEPT)
@np.errstate(all="ignore")
def carrying(pattern: Pattern) -> Routine:
    """Its inputs are u, the start, the end and then the dimensions, so that designs run side by side."""
    recording = Recording()
    u = [recording.input() for _ in range(pattern.unknowns)]
    start, end = ([recording.input() for _ in pattern.drive] for _ in range(2))
    coefficients = [vector(recording.input(), recording.input()) for terms in pattern.sums for _ in terms]
    loops = SparseLoops(pattern, coefficients, [recording.input() for _ in pattern.drive])
    carried = record_carrying(recording, loops, u, start, end)
    return recording.finish(loops.points(carried.pose), carried.u, carried.arrived)


class Carrier:
    """Carries so many `poses`, one for each design if there are designs. `strides` is about how many it will take."""

    def __init__(self, equations: Equations, poses: int, strides: float) -> None:
        self._equations, self._runner, choice = equations, None, compiler.setting()
        if not isinstance(equations, PlanarEquations) or equations.redundant or not compiler.is_open(choice):
            return
        pattern, unknowns = pattern_of(equations), equations.unknowns
        seconds = strides * (_STRIDE + _UNKNOWN * unknowns * poses)
        if not compiler.account_of(pattern).repays(seconds, _OPERATIONS_AN_UNKNOWN * unknowns, choice):
            return
        self._runner = Runner(carrying(pattern), compiled=True)
        dimensions = [part for z in coefficients_of(equations, pattern) for part in (z.real, z.imag)]
        dimensions += list(equations.offsets.T)
        self._inputs = np.empty((unknowns + 2 * len(equations.drive) + len(dimensions), poses))
        for row, values in zip(self._inputs[-len(dimensions) :], dimensions):
            row[:] = values

    @property
    def is_compiled(self) -> bool:
        return self._runner is not None

    def __call__(self, u: Floats, start: Floats, end: Floats) -> tuple[Floats, Mask, Points]:
        """As `newton.carry`, with the points too, as `places_in` gives them. A pose of NaN is passed over."""
        if self._runner is None:
            return self._by_newton(u, start, end)
        unknowns, drivers, columns = u.shape[1], start.shape[-1], self._inputs.T
        columns[:, :unknowns] = u
        columns[:, unknowns : unknowns + drivers] = start
        columns[:, unknowns + drivers : unknowns + 2 * drivers] = end
        places, moved, stopped = self._runner(self._inputs)
        return np.asarray(moved).T, np.ones(len(u), bool) if stopped is None else ~stopped, np.asarray(places)

    @np.errstate(all="ignore")
    def _by_newton(self, u: Floats, start: Floats, end: Floats) -> tuple[Floats, Mask, Points]:
        rows = np.flatnonzero(np.isfinite(u[:, 0]))
        moved, arrived = u.copy(), np.zeros(len(u), bool)
        start, end = (inputs[rows] if inputs.ndim > 1 else inputs for inputs in (start, end))
        moved[rows], arrived[rows] = newton.carry(self._equations.take(rows), u[rows], start, end)
        return moved, arrived, places_in(self._equations, moved)


def places_in(equations: Equations, u: Floats) -> Points:
    """(points, poses): complex in the plane, and with a last axis of three in space."""
    vectors = equations.points(u).swapaxes(0, 1)
    return as_complex(vectors) if vectors.shape[-1] == 2 else vectors
