"""Where a closed path passes given points, and its course there, between the poses that it is known at."""

from typing import NamedTuple

import numpy as np

from backstride.studies.stance import TINY
from backstride.synthesis.residuals import nearest_on
from loops.arrays import Complexes, Floats, Indices, dot

_NEIGHBOURS = np.arange(-1, 3)
# The cubic through four neighbouring poses: a row for each power of the share of the middle step.
_CUBIC = np.linalg.inv(np.vander(_NEIGHBOURS, increasing=True))


class Passes(NamedTuple):
    """For each point, a step of the path and a share of that step."""

    steps: Indices
    shares: Floats

    def on(self, paths: Complexes) -> tuple[Complexes, Complexes]:
        """The places on closed paths (poses, designs), shape (points, designs); and the first path's headings."""
        powers = np.vander(self.shares, len(_CUBIC), increasing=True)
        near = paths[(self.steps[:, None] + _NEIGHBOURS) % len(paths)]
        places = ((powers @ _CUBIC)[:, None] @ near.view(float)).view(complex)[:, 0]
        return places, ((powers[:, :-1] * (1, 2, 3)) @ _CUBIC[1:] * near[..., 0]).sum(1)

    def across(self, gaps: Complexes, headings: Complexes) -> Floats:
        """The part of each gap (points, designs) that sliding along the path cannot close."""
        way = np.where((self.shares > 0) & (self.shares < 1), 1j * headings, gaps[:, 0])
        return dot((way / np.maximum(abs(way), TINY))[:, None], gaps)

    def misses(self, paths: Complexes, points: Complexes) -> Floats:
        """Signed distances (points, designs) to paths very close to the first."""
        places, headings = self.on(paths)
        return self.across(places - points[:, None], headings)


def closed(path: Complexes) -> Complexes:
    return np.append(path, path[0])


def nearest(polyline: Complexes, points: Complexes) -> Passes:
    return Passes(*nearest_on(polyline, points))


def nearest_in_order(polyline: Complexes, points: Complexes) -> Passes:
    """The nearest places that follow each other along the polyline, by dynamic programming.

    >>> nearest_in_order(np.array([0, 4, 4 + 1j, 1j]), np.array([1, 3, 2 + 0.4j, 1 + 0.4j])).steps.tolist()
    [0, 0, 2, 2]
    """
    found = nearest(polyline, points)
    if (np.diff(found.steps + found.shares) >= 0).all():
        return found
    spans, offsets = np.diff(polyline), points[:, None] - polyline[:-1]
    shares = (dot(spans, offsets) / np.maximum(abs(spans) ** 2, TINY)).clip(0, 1)
    totals = abs(offsets - shares * spans) ** 2
    # Each entry becomes the least sum for the points so far, with the last of them on that step.
    for row in range(1, len(points)):
        earlier = np.append(np.inf, np.minimum.accumulate(totals[row - 1, :-1]))
        totals[row] += np.where(shares[row - 1] <= shares[row], np.minimum(earlier, totals[row - 1]), earlier)
    steps = np.full(len(points), totals[-1].argmin())
    for row in reversed(range(len(points) - 1)):
        later = steps[row + 1]
        steps[row] = totals[row, : max(1, later + (shares[row, later] <= shares[row + 1, later]))].argmin()
    return Passes(steps, shares[np.arange(len(points)), steps])
