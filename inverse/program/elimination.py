"""Solves small symmetric, positive systems on symbols. They need no pivoting, so the program has no branches.

`equations/givens` is for sparse systems of any kind. This takes no square roots, and serves the inner loop of a search.
"""

from collections.abc import Sequence

from inverse.program.symbols import Real


class Factored:
    """A matrix as L D Lᵀ. Only its entries on and below the diagonal are read.

    >>> Factored([[2.0], [1.0, 1.0]]).solve([4.0, 3.0])
    [1.0, 2.0]
    """

    def __init__(self, matrix: Sequence[Sequence[Real]]) -> None:
        self._lower: list[list[Real]] = []
        self._reciprocals: list[Real] = []
        for row, entries in enumerate(matrix):
            scaled = self._forward(entries[:row])
            self._lower.append([value * reciprocal for value, reciprocal in zip(scaled, self._reciprocals)])
            self._reciprocals.append(1 / _less(entries[row], self._lower[row], scaled))

    def _forward(self, right: Sequence[Real]) -> list[Real]:
        found: list[Real] = []
        for value, lower in zip(right, self._lower):
            found.append(_less(value, lower, found))
        return found

    def solve(self, right: Sequence[Real]) -> list[Real]:
        found = [value * reciprocal for value, reciprocal in zip(self._forward(right), self._reciprocals)]
        for row in reversed(range(len(found))):
            found[row] = _less(found[row], [lower[row] for lower in self._lower[row + 1 :]], found[row + 1 :])
        return found


def _less(value: Real, first: Sequence[Real], second: Sequence[Real]) -> Real:
    for a, b in zip(first, second):
        value = value - a * b
    return value
