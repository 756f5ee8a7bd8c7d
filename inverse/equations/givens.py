"""Solves a sparse, block triangular system on symbols.

It uses Givens rotations, which are stable with no choice of pivot, so one sequence of operations serves every pose.
"""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from itertools import combinations
from math import prod

import numpy as np

from inverse.program.symbols import Real, sqrt

# The entries of one equation, by unknown.
Row = Mapping[int, Real]
Block = tuple[tuple[int, ...], tuple[int, ...]]

# Added to a pivot, so that two entries that are both zero are rotated by nothing. Its square is still a double.
_TINY = 1e-150


@dataclass(frozen=True)
class _Rotation:
    kept: int
    cleared: int
    cosine: Real
    sine: Real

    def of(self, a: Real, b: Real) -> tuple[Real, Real]:
        return self.cosine * a + self.sine * b, self.cosine * b - self.sine * a


@dataclass(frozen=True)
class _Pivot:
    """After the rotations, `row` has `value` in `column`, and `rest` in columns that are cleared later."""

    row: int
    column: int
    value: Real
    rest: Row


@dataclass
class _Triangle:
    rotations: list[_Rotation] = field(default_factory=list)
    pivots: list[_Pivot] = field(default_factory=list)

    @property
    def determinant(self) -> Real:
        swaps = sum((a.row > b.row) != (a.column > b.column) for a, b in combinations(self.pivots, 2))
        return prod((pivot.value for pivot in self.pivots), start=(-1.0) ** swaps)


class Factors:
    """Each of the `blocks` is (rows, columns), and needs only the blocks before it. A tall one gets least squares."""

    def __init__(self, rows: Sequence[Row], blocks: Sequence[Block]) -> None:
        self._rows, self._blocks = rows, blocks
        self._triangles = [_triangle(rows, block) for block in blocks]

    @property
    def pivots(self) -> list[Real]:
        return [pivot.value for triangle in self._triangles for pivot in triangle.pivots]

    @property
    def volumes(self) -> list[Real]:
        """Each block's determinant."""
        return [triangle.determinant for triangle in self._triangles]

    def solve(self, side: Sequence[Real]) -> list[Real]:
        """Rows past the end of `side` have zero there."""
        side = [*side, *[0.0] * (len(self._rows) - len(side))]
        found: dict[int, Real] = {}
        for (rows, _), triangle in zip(self._blocks, self._triangles):
            left = {row: _less_known(side[row], self._rows[row], found) for row in rows}
            for turn in triangle.rotations:
                left[turn.kept], left[turn.cleared] = turn.of(left[turn.kept], left[turn.cleared])
            for pivot in reversed(triangle.pivots):
                found[pivot.column] = _less_known(left[pivot.row], pivot.rest, found) * (1 / pivot.value)
        return [found[column] for column in sorted(found)]


def _less_known(total: Real, row: Row, found: Row) -> Real:
    for column, entry in row.items():
        if column in found:
            total = total - entry * found[column]
    return total


def _triangle(rows: Sequence[Row], block: Block) -> _Triangle:
    columns, triangle = list(block[1]), _Triangle()
    left = {row: {column: entry for column, entry in rows[row].items() if column in columns} for row in block[0]}
    while columns:
        # The column with the fewest entries fills in the least.
        column = min(columns, key=lambda column: sum(column in entries for entries in left.values()))
        columns.remove(column)
        kept, *others = [row for row, entries in left.items() if column in entries] or [next(iter(left))]
        rest = left.pop(kept)
        value = rest.pop(column, np.float64(0))
        value = value + _TINY if others else value
        for row in others:
            entry = left[row].pop(column)
            length = sqrt(value * value + entry * entry)
            turn, value = _Rotation(kept, row, value * (1 / length), entry * (1 / length)), length
            for other in sorted({*rest, *left[row]}):
                rest[other], left[row][other] = turn.of(rest.get(other, 0.0), left[row].get(other, 0.0))
            triangle.rotations.append(turn)
        triangle.pivots.append(_Pivot(kept, column, value, rest))
    return triangle
