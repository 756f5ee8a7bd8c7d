"""The planar loop equations on symbols, with only the coefficients that are not zero. See `planar` for the terms."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from inverse.equations.givens import Block, Factors
from inverse.equations.planar import PlanarEquations
from inverse.program.symbols import Real, Vector, unit, vector
from loops.arrays import Complexes


@dataclass(frozen=True)
class Pattern:
    """All of the equations but their dimensions. Each of the `loops` and `points` lists the terms that it holds."""

    angles: int
    rail_terms: tuple[int, ...]
    loops: tuple[tuple[int, ...], ...]
    points: tuple[tuple[int, ...], ...]
    drive: tuple[tuple[tuple[int, float], ...], ...]
    blocks: tuple[Block, ...]

    @property
    def unknowns(self) -> int:
        return self.angles + len(self.rail_terms)

    @property
    def sums(self) -> tuple[tuple[int, ...], ...]:
        return self.loops + self.points


def pattern_of(equations: PlanarEquations) -> Pattern:
    def held(combinations: Complexes) -> tuple[tuple[int, ...], ...]:
        used = (combinations != 0).any(tuple(range(len(equations.designs))))
        return tuple(tuple(np.flatnonzero(row).tolist()) for row in used)

    return Pattern(
        equations.angles,
        tuple(equations.rail_terms.tolist()),
        held(equations.loop_sums),
        held(equations.point_sums),
        tuple(tuple((column, entry) for column, entry in enumerate(row) if entry) for row in equations.drive.tolist()),
        tuple((tuple(rows.tolist()), tuple(columns.tolist())) for rows, columns in equations.blocks),
    )


def coefficients_of(equations: PlanarEquations, pattern: Pattern) -> list[Complexes]:
    """Those of the loops and then those of the points, each of the shape of the designs."""
    tables = (equations.loop_sums, pattern.loops), (equations.point_sums, pattern.points)
    return [sums[..., row, term] for sums, held in tables for row, terms in enumerate(held) for term in terms]


class Terms(NamedTuple):
    """A pose: the rotation of ground and of each set of bodies that turn together, and each rail's travel."""

    turns: Sequence[Vector]
    travels: Sequence[Real]


class SparseLoops:
    def __init__(self, pattern: Pattern, coefficients: Iterable[Vector], offsets: Sequence[Real]) -> None:
        self.pattern, self._offsets, values = pattern, offsets, iter(coefficients)
        self._loops = [{term: next(values) for term in terms} for terms in pattern.loops]
        self._points = [{term: next(values) for term in terms} for terms in pattern.points]

    def terms_at(self, u: Sequence[Real]) -> Terms:
        return Terms([1.0, *map(unit, u[: self.pattern.angles])], u[self.pattern.angles :])

    def _factors_of(self, term: int, pose: Terms) -> tuple[int, Real]:
        """A term is one of the turns, times a travel or 1."""
        rail = term - self.pattern.angles - 1
        return (term, 1.0) if rail < 0 else (self.pattern.rail_terms[rail], pose.travels[rail])

    def _sum(self, combination: dict[int, Vector], pose: Terms) -> Vector:
        total: Vector = 0.0
        for term, coefficient in combination.items():
            turn, travel = self._factors_of(term, pose)
            total = total + coefficient * pose.turns[turn] * travel
        return total

    def points(self, pose: Terms) -> list[Vector]:
        return [self._sum(point, pose) for point in self._points]

    def gaps(self, u: Sequence[Real], pose: Terms, inputs: Sequence[Real]) -> list[Real]:
        """In the order of `Equations.system`."""
        driven: list[Real] = []
        for row, offset, wanted in zip(self.pattern.drive, self._offsets, inputs):
            driven.append(sum((entry * u[column] for column, entry in row), start=-offset - wanted))
        return self.side([self._sum(loop, pose) for loop in self._loops], driven)

    def side(self, loops: Sequence[Vector], drivers: Sequence[Real]) -> list[Real]:
        return [*(loop.real for loop in loops), *(loop.imag for loop in loops), *drivers]

    def forcing(self, input_rates: Sequence[Real]) -> list[Real]:
        return self.side([0.0] * len(self._loops), input_rates)

    def factors(self, pose: Terms, damping: float = 0.0) -> Factors:
        """The Jacobian, ready to solve with. A solution leaves alone the directions that are weaker than `damping`."""
        slopes: list[dict[int, Vector]] = []
        for loop in self._loops:
            slopes.append({})
            for term, coefficient in loop.items():
                turn, travel = self._factors_of(term, pose)
                arm = coefficient * pose.turns[turn]
                if turn:
                    slopes[-1][turn - 1] = slopes[-1].get(turn - 1, 0.0) + 1j * arm * travel
                if term != turn:
                    slopes[-1][term - 1] = arm
        rows = [{column: slope.real for column, slope in row.items()} for row in slopes]
        rows += [{column: slope.imag for column, slope in row.items()} for row in slopes]
        rows += [dict(row) for row in self.pattern.drive]
        if not damping:
            return Factors(rows, self.pattern.blocks)
        blocks = [
            ((*own, *(len(rows) + column for column in columns)), columns) for own, columns in self.pattern.blocks
        ]
        return Factors([*rows, *({column: damping} for column in range(self.pattern.unknowns))], blocks)

    def curvature(self, pose: Terms, rate: Sequence[Real]) -> list[Vector]:
        """Each loop's second derivative along a steady `rate` of u."""
        return [self._rates(loop, pose, rate, [0.0] * len(rate))[1] for loop in self._loops]

    def point_rates(
        self, index: int, pose: Terms, rate: Sequence[Real], change: Sequence[Real]
    ) -> tuple[Vector, Vector]:
        return self._rates(self._points[index], pose, rate, change)

    def _rates(
        self, combination: dict[int, Vector], pose: Terms, rate: Sequence[Real], change: Sequence[Real]
    ) -> tuple[Vector, Vector]:
        first: Vector = 0.0
        second: Vector = 0.0
        for term, coefficient in combination.items():
            if not term:
                continue
            turn, travel = self._factors_of(term, pose)
            arm = coefficient * pose.turns[turn]
            omega, alpha = (rate[turn - 1], change[turn - 1]) if turn else (0.0, 0.0)
            speed, speeding = (rate[term - 1], change[term - 1]) if term != turn else (0.0, 0.0)
            first = first + arm * vector(speed, travel * omega)
            second = second + arm * vector(speeding - travel * omega * omega, travel * alpha + 2 * speed * omega)
        return first, second


def loops_of(equations: PlanarEquations) -> SparseLoops:
    """Those of one design."""
    pattern = pattern_of(equations)
    return SparseLoops(pattern, coefficients_of(equations, pattern), list(equations.offsets))
