"""Corrects and carries many poses at once: by `newton` on dense Jacobians, or compiled once that repays."""

import math
from collections.abc import Callable, Iterator
from dataclasses import replace
from functools import lru_cache
from typing import NamedTuple

import numpy as np

from inverse.equations import newton
from inverse.equations.base import Equations
from inverse.equations.planar import PlanarEquations
from inverse.equations.sparse import Pattern, SparseLoops, coefficients_of, pattern_of
from inverse.equations.stepping import record_carrying, record_correction
from inverse.program import compiler
from inverse.program.operations import LANES
from inverse.program.recording import Recording, Routine
from inverse.program.runner import Runner
from inverse.program.symbols import vector, where
from inverse.program.threads import evenly
from loops import tolerances
from loops.arrays import Floats, Indices, Mask, Points, as_complex

# Seconds that one stride takes on dense Jacobians, and for each unknown of each pose in it.
_STRIDE, _UNKNOWN = 4e-4, 1.2e-6
# About how long these programs are, which is wanted before they are recorded.
_OPERATIONS_AN_UNKNOWN = 150
_PATTERNS_KEPT = 64
# Stops are gathered this many at a time, so that each design's are written side by side.
_STOPS_AT_ONCE = 24
# From a pose of slightly other dimensions, Newton's method needs three or four, and more only beside a dead point.
_CORRECTIONS = 12

# Runs of stops, each with the points there, (points, stops, designs), and the designs that are still going.
Progress = Iterator[tuple[slice, Points, Mask]]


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
    return recording.finish((), carried.u, carried.arrived)


@lru_cache(_PATTERNS_KEPT)
@np.errstate(all="ignore")
def _marching(pattern: Pattern) -> Routine:
    """All samples go from one stop to the next, so those are its first arguments. A pose that stops becomes NaN."""
    recording = Recording()
    start, end = ([recording.symbol(np.zeros(())) for _ in pattern.drive] for _ in range(2))
    loops, u = _loops_of_inputs(recording, pattern), [recording.input() for _ in range(pattern.unknowns)]
    carried = record_carrying(recording, loops, u, start, end)
    return recording.finish(loops.points(carried.pose), [where(carried.arrived, now, math.nan) for now in carried.u])


@lru_cache(_PATTERNS_KEPT)
@np.errstate(all="ignore")
def _correction(pattern: Pattern) -> Routine:
    recording = Recording()
    loops, u = _loops_of_inputs(recording, pattern), [recording.input() for _ in range(pattern.unknowns)]
    corrected = record_correction(recording, loops, u, [recording.input() for _ in pattern.drive], _CORRECTIONS, True)
    return recording.finish((), [*corrected.u, *corrected.volumes], corrected.closes)


class _Compiled(NamedTuple):
    routine: Routine
    equations: PlanarEquations
    pattern: Pattern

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
        _, numbers, doubtful = Runner(self.routine, compiled=True)(self.inputs(u, *more))
        return np.asarray(numbers).T, np.ones(len(u), bool) if doubtful is None else ~doubtful


def _compiled(
    record: Callable[[Pattern], Routine], equations: Equations, poses: int, strides: float
) -> _Compiled | None:
    """None unless about so many strides of so many poses repay compiling it."""
    choice = compiler.setting()
    if not isinstance(equations, PlanarEquations) or equations.redundant or not compiler.is_open(choice):
        return None
    pattern, unknowns = pattern_of(equations), equations.unknowns
    seconds = strides * (_STRIDE + _UNKNOWN * unknowns * poses)
    if not compiler.account_of((record, pattern)).repays(seconds, _OPERATIONS_AN_UNKNOWN * unknowns, choice):
        return None
    routine = record(pattern)
    # Compiled now, it is not compiled again by each of several threads.
    compiler.kernel_of(routine.program)
    return _Compiled(routine, equations, pattern)


def carry(equations: Equations, u: Floats, start: Floats, end: Floats) -> tuple[Floats, Mask]:
    """As `newton.carry`."""
    strides = abs(end - start).max(initial=0) / newton.FIRST_STRIDE
    if compiled := _compiled(_carrying, equations, len(u), strides):
        return compiled.run(u, start, end)
    return newton.carry(equations, u, start, end)


class Marcher:
    """Carries each design's pose through about so many `stops`, one after another."""

    def __init__(self, equations: Equations, stops: int) -> None:
        self._equations, self._compiled = equations, _compiled(_marching, equations, equations.designs[0], stops)

    @property
    def is_compiled(self) -> bool:
        return self._compiled is not None

    def through(self, rows: Indices, u: Floats, route: Floats) -> Progress:
        """Takes some designs from poses `u` at the first row of `route` to each later one."""
        runs = evenly(len(route) - 1, _STOPS_AT_ONCE)
        if self._compiled:
            return _march_compiled(self._compiled, rows, u, route, runs)
        return _march_by_newton(self._equations.take(rows), u.copy(), route, runs)


def _march_compiled(compiled: _Compiled, rows: Indices, u: Floats, route: Floats, runs: list[slice]) -> Progress:
    filled = np.arange(LANES * math.ceil(len(rows) / LANES)) % len(rows)
    inputs, ends = compiled.inputs(u[filled], designs=rows[filled]), (*route[:-1].T, *route[1:].T)
    routine = replace(compiled.routine, arguments=ends + compiled.routine.arguments[len(ends) :])
    runner = Runner(routine, len(route) - 1, compiled=True)
    for run in runs:
        yield run, runner.in_turn(inputs, run)[..., : len(rows)], np.isfinite(inputs[-1, : len(rows)])


def _march_by_newton(equations: Equations, u: Floats, route: Floats, runs: list[slice]) -> Progress:
    going = np.isfinite(u[:, 0])
    for run in runs:
        places = []
        for here, there in zip(route[run], route[1:][run]):
            if abs(there - here).max(initial=0) > tolerances.CONVERGED:
                rows = np.flatnonzero(going)
                u[rows], going[rows] = newton.carry(equations.take(rows), u[rows], here, there)
            places.append(_places(equations, u))
        yield run, np.stack(places, 1), going


def _places(equations: Equations, u: Floats) -> Points:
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
        numbers, closes = compiled.run(u, q)
        moved, after = np.hsplit(numbers, [equations.unknowns])
    else:
        moved, closes = newton.correct(equations, u, q, iterations=_CORRECTIONS)
        after = bearings(equations, moved, q)
    growth = equations.growth(before, after) if equations.redundant else after / before
    return moved, closes & (growth > 0).all(-1), after
