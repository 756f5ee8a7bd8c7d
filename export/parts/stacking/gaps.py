"""How near two moving convex outlines ever come, between their poses too."""

from collections import defaultdict
from collections.abc import Sequence

import numpy as np

from export.parts.stacking.bodies import stray
from loops.arrays import Complexes, Floats, Indices, dot

# A gap may be understated by this share of the reach that is asked about. Halving it doubles the work on a steady gap.
PRECISION = 0.004
# Most pairs are settled by this many stretches of the motion, before any is halved.
_FIRST_STRETCHES = 12
# Pairs of corners that are worked on at once, for each stretch. It bounds the memory.
_CORNER_PAIRS = 4000
# Stands in for a length of zero in a division.
_TINY = 1e-300


class _Outlines:
    """Outlines with equally many corners. A moment is a pose's number, or lies between two."""

    def __init__(self, rings: Sequence[Complexes]) -> None:
        self.corners = np.array([ring if len(ring) > 1 else ring.repeat(2, axis=0) for ring in rings])
        self.steps = self.corners.shape[1] - 1
        self.strays = np.array([stray(ring) for ring in rings])
        moves = abs(np.diff(self.corners, axis=1)).max(axis=2)
        self.travel = np.pad(moves.cumsum(axis=1), ((0, 0), (1, 0)))

    def _between(self, moments: Floats) -> tuple[Indices, Floats]:
        pose = np.minimum(moments.astype(np.intp), self.steps - 1)
        return pose, moments - pose

    def at(self, which: Indices, moments: Floats) -> Complexes:
        pose, share = self._between(moments)
        before, after = self.corners[which, pose], self.corners[which, pose + 1]
        return before + share[:, None] * (after - before)

    def travelled(self, which: Indices, moments: Floats) -> Floats:
        """No point of the outline has come further since the first pose."""
        pose, share = self._between(moments)
        before, after = self.travel[which, pose], self.travel[which, pose + 1]
        return before + share * (after - before)


def least_gaps(rings: Sequence[Complexes], pairs: Indices, reaches: Floats) -> Floats:
    """For each of `pairs`, (count, 2), a distance that its two rings never come within.

    A ring is the corners of a convex outline in order, (poses, corners). Where the result is no more than the
    pair's reach, it is the true gap to within `PRECISION` and the rings' `stray`. Beyond that it is only a bound.
    """
    members: dict[int, list[Complexes]] = defaultdict(list)
    numbers = np.zeros(len(rings), np.intp)
    for index, ring in enumerate(rings):
        numbers[index] = len(members[ring.shape[1]])
        members[ring.shape[1]].append(ring)
    outlines = {count: _Outlines(alike) for count, alike in members.items()}
    counts = np.array([ring.shape[1] for ring in rings])[pairs]
    gaps = np.zeros(len(pairs))
    for first, second in np.unique(counts, axis=0).tolist():
        rows = np.flatnonzero((counts == (first, second)).all(axis=1))
        size = max(1, _CORNER_PAIRS // (first * second))
        for block in np.split(rows, range(size, len(rows), size)):
            gaps[block] = _by_halving(outlines[first], outlines[second], numbers[pairs[block]], reaches[block])
    return gaps


def _by_halving(first: _Outlines, second: _Outlines, pairs: Indices, reaches: Floats) -> Floats:
    """A gap shrinks no faster than the outlines move. A stretch is halved while that leaves room for a smaller one."""
    strays = first.strays[pairs[:, 0]] + second.strays[pairs[:, 1]]

    def measured(rows: Indices, moments: Floats) -> Floats:
        """The moment, the gap and the travel of both: (3, rows)."""
        a, b = pairs[rows].T
        gap = distances(first.at(a, moments), second.at(b, moments))
        return np.array([moments, gap, first.travelled(a, moments) + second.travelled(b, moments)])

    every = np.arange(len(pairs))
    moments = np.linspace(0, first.steps, _FIRST_STRETCHES + 1)
    grid = measured(every.repeat(len(moments)), np.tile(moments, len(pairs))).reshape(3, len(pairs), -1)
    rows, starts, ends = every.repeat(_FIRST_STRETCHES), grid[..., :-1].reshape(3, -1), grid[..., 1:].reshape(3, -1)
    seen = grid[1].min(axis=1)
    assured = seen.copy()
    while len(rows):
        least = np.maximum(starts[1] + ends[1] - (ends[2] - starts[2]), 0) / 2
        is_clear = least > (reaches + strays)[rows]
        settled = is_clear | (least >= (seen - PRECISION * reaches)[rows])
        np.minimum.at(assured, rows[settled], least[settled])
        rows, starts, ends = rows[~settled], starts[:, ~settled], ends[:, ~settled]
        middles = measured(rows, (starts[0] + ends[0]) / 2)
        np.minimum.at(seen, rows, middles[1])
        rows, starts, ends = np.tile(rows, 2), np.hstack([starts, middles]), np.hstack([middles, ends])
    return np.maximum(assured - strays, 0)


def distances(first: Complexes, second: Complexes) -> Floats:
    """Between convex rings, each (rows, corners), or 0 where they overlap.

    If two rings are apart, the shortest way from an edge of one to a corner of the other separates them.

    >>> distances(np.array([[0, 4, 4j], [0, 4, 4j]]), np.array([[-3 + 1j], [1 + 1j]])).tolist()
    [3.0, 0.0]
    """
    ways = np.hstack([_from_edges(first, second), -_from_edges(second, first)])
    shortest = np.take_along_axis(ways, dot(ways, ways).argmin(axis=1)[:, None], axis=1)
    across = shortest / np.maximum(abs(shortest), _TINY)
    return np.maximum(dot(across, second).min(axis=1) - dot(across, first).max(axis=1), 0)


def _from_edges(ring: Complexes, points: Complexes) -> Complexes:
    """The shortest way from each edge to each point: (rows, edges times points)."""
    edges = (np.roll(ring, -1, axis=1) - ring)[:, :, None]
    arms = points[:, None] - ring[:, :, None]
    shares = np.clip(dot(edges, arms) / np.maximum(dot(edges, edges), _TINY), 0, 1)
    return (arms - shares * edges).reshape(len(ring), ring.shape[1] * points.shape[1])
