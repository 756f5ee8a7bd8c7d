"""The programs of `stepping`, compiled for equations of one pattern, with each sample's dimensions as its inputs."""

import math
from collections.abc import Iterator
from dataclasses import replace
from functools import lru_cache
from typing import Literal

import numpy as np

from inverse.equations.newton import CORRECTIONS_OF_A_DESIGN
from inverse.equations.planar import PlanarEquations
from inverse.equations.sparse import Pattern, SparseLoops, coefficients_of, pattern_of
from inverse.equations.stepping import record_carrying, record_correction
from inverse.program import costs
from inverse.program.operations import LANES, PROGRAMS_KEPT
from inverse.program.recording import Recording, Routine
from inverse.program.runner import Runner
from inverse.program.symbols import vector, where
from loops.arrays import Floats, Indices, Mask, Points

Work = Literal["carrying", "marching", "correction"]

# Seconds that one stride takes on dense Jacobians, and for each unknown of each pose in it.
_STRIDE, _UNKNOWN = 4e-4, 1.2e-6
# About how long these programs are, which is wanted before they are recorded.
_OPERATIONS_AN_UNKNOWN = 200


def _loops_of_inputs(recording: Recording, pattern: Pattern) -> SparseLoops:
    """Each sample brings its own dimensions, so that designs run side by side."""
    coefficients = [vector(recording.input(), recording.input()) for terms in pattern.sums for _ in terms]
    return SparseLoops(pattern, coefficients, [recording.input() for _ in pattern.drive])


def _carrying(pattern: Pattern) -> Routine:
    recording = Recording()
    loops, u = _loops_of_inputs(recording, pattern), [recording.input() for _ in range(pattern.unknowns)]
    start, end = ([recording.input() for _ in pattern.drive] for _ in range(2))
    carried = record_carrying(recording, loops, u, start, end)
    return recording.finish((), carried.u, carried.arrived)


def _marching(pattern: Pattern) -> Routine:
    """All samples go from one stop to the next, so those are its first arguments. A pose that stops becomes NaN."""
    recording = Recording()
    start, end = ([recording.symbol(np.zeros(())) for _ in pattern.drive] for _ in range(2))
    loops, u = _loops_of_inputs(recording, pattern), [recording.input() for _ in range(pattern.unknowns)]
    carried = record_carrying(recording, loops, u, start, end)
    return recording.finish(loops.points(carried.pose), [where(carried.arrived, now, math.nan) for now in carried.u])


def _correction(pattern: Pattern) -> Routine:
    recording = Recording()
    loops, u = _loops_of_inputs(recording, pattern), [recording.input() for _ in range(pattern.unknowns)]
    corrected = record_correction(
        recording, loops, u, [recording.input() for _ in pattern.drive], CORRECTIONS_OF_A_DESIGN, True
    )
    return recording.finish((), [*corrected.u, *corrected.volumes], corrected.closes)


@lru_cache(PROGRAMS_KEPT)
@np.errstate(all="ignore")
def _routine(work: Work, pattern: Pattern) -> Routine:
    return {"carrying": _carrying, "marching": _marching, "correction": _correction}[work](pattern)


@lru_cache(PROGRAMS_KEPT)
def _account(work: Work, pattern: Pattern) -> costs.Account:
    return costs.Account()


class Compiled:
    def __init__(self, work: Work, equations: PlanarEquations, pattern: Pattern) -> None:
        self.routine, self.equations, self.pattern = _routine(work, pattern), equations, pattern
        # Compiled now, it is not compiled again by each of several threads.
        self._runner = Runner(self.routine)
        self._runner.compile()

    def inputs(self, u: Floats, *more: Floats, designs: Indices | slice = slice(None)) -> Floats:
        """A row of the poses for each dimension, each unknown, and each of the further inputs."""
        rows = [part for z in coefficients_of(self.equations, self.pattern) for part in (z.real, z.imag)]
        rows = [row[designs] if row.ndim else row for row in (*rows, *self.equations.offsets.T)]
        rows += [row for group in (u, *more) for row in group.T]
        table = np.empty((len(rows), len(u)))
        for row, values in zip(table, rows):
            row[:] = values
        return table

    def run(self, u: Floats, *more: Floats) -> tuple[Floats, Mask]:
        """Its numbers (poses, numbers), and which poses are sound."""
        _, numbers, doubtful = self._runner(self.inputs(u, *more))
        return np.asarray(numbers).T, np.ones(len(u), bool) if doubtful is None else ~doubtful

    def march(self, rows: Indices, u: Floats, route: Floats, runs: list[slice]) -> Iterator[tuple[slice, Points, Mask]]:
        filled = np.arange(LANES * math.ceil(len(rows) / LANES)) % len(rows)
        inputs, ends = self.inputs(u[filled], designs=rows[filled]), (*route[:-1].T, *route[1:].T)
        routine = replace(self.routine, arguments=ends + self.routine.arguments[len(ends) :])
        kernel = Runner(routine, len(route) - 1).compile()
        for run in runs:
            yield run, kernel.in_turn(inputs, run)[..., : len(rows)], np.isfinite(inputs[-1, : len(rows)])


def if_it_repays(work: Work, equations: PlanarEquations, poses: int, strides: float) -> Compiled | None:
    """For about so many strides of so many poses."""
    pattern, unknowns = pattern_of(equations), equations.unknowns
    seconds = strides * (_STRIDE + _UNKNOWN * unknowns * poses)
    account, choice = _account(work, pattern), costs.setting()
    if not account.repays(seconds, _OPERATIONS_AN_UNKNOWN * unknowns, choice):
        return None
    # A large group's program is much longer than that.
    if not account.repays(0.0, len(_routine(work, pattern).program.operations), choice):
        return None
    return Compiled(work, equations, pattern)
