"""A point's path, sampled by error: as few vertices as keep it within a tolerance of the true curve."""

from collections.abc import Callable
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from loops.arrays import Floats, Indices, norm
from loops.errors import BackstrideError

# Importers drop segments shorter than this many millimetres.
SHORTEST_MM = 0.001
DEFAULT_TOLERANCE_MM = 0.01
FINEST_TOLERANCE_MM = 1e-5
_FIRST_SAMPLES = 720
_MOST_SAMPLES = 2_000_000
# The share of the tolerance that the dense samples may use up.
_DENSE = 0.04
# Halving stops here even where the curve jumps, and no chord would ever fit.
_MOST_HALVINGS = 40
# Stands in for a squared length of zero in a division.
_TINY = 1e-300


def off_segment(points: Floats, a: Floats, b: Floats) -> Floats:
    span = b - a
    share = np.clip(((points - a) * span).sum(-1) / np.maximum((span * span).sum(-1), _TINY), 0, 1)
    return norm(points - a - share[..., None] * span)


@dataclass(frozen=True, eq=False)
class TracedPath:
    """`curve` gives the point, (samples, axes), at shares of the motion from 0 to 1."""

    name: str
    curve: Callable[[Floats], Floats]
    cyclic: bool
    tolerance: float
    shortest: float

    @cached_property
    def dense(self) -> tuple[Floats, Floats]:
        """Shares and points whose chords keep well within the tolerance."""
        shares = np.linspace(0, 1, _FIRST_SAMPLES + 1)
        points, rough = self.curve(shares), np.arange(_FIRST_SAMPLES)
        for _ in range(_MOST_HALVINGS):
            if len(shares) > _MOST_SAMPLES:
                raise BackstrideError(f"The path of {self.name} needs too many points. Allow a larger tolerance.")
            middle = (shares[rough] + shares[rough + 1]) / 2
            found = self.curve(middle)
            # The distance from the chord's middle also sees a point that overshoots and turns back.
            split = norm(found - (points[rough] + points[rough + 1]) / 2) > 4 * _DENSE * self.tolerance
            shares, points = np.insert(shares, rough + 1, middle), np.insert(points, rough + 1, found, 0)
            if not split.any():
                break
            left = (rough + np.arange(len(rough)))[split]
            rough = np.column_stack([left, left + 1]).ravel()
        return shares, points

    @cached_property
    def stroke(self) -> Floats | None:
        """The two ends of a path that only runs to and fro on a straight line."""
        points = self.dense[1]
        a = points[norm(points - points[0]).argmax()]
        b = points[norm(points - a).argmax()]
        return np.array([b, a]) if off_segment(points, a, b).max() <= _DENSE * self.tolerance else None

    @property
    def moves(self) -> bool:
        return self.stroke is None or float(norm(self.stroke[1] - self.stroke[0])) >= self.shortest

    @property
    def closed(self) -> bool:
        """A straight stroke stays open: closing it would draw the same line twice."""
        return self.cyclic and len(self.vertices) > 2

    @cached_property
    def vertices(self) -> Floats:
        """Each chord is as long as the tolerance allows. A closed path does not repeat its first vertex."""
        if self.stroke is not None:
            return self.stroke
        return self.dense[1][self.kept]

    @cached_property
    def kept(self) -> Indices:
        """Which of the dense samples are the vertices, for a path that is not a stroke."""
        points, allowed = self.dense[1], (1 - 2 * _DENSE) * self.tolerance
        kept, stride, last = [0], 8, len(points) - 1
        while (start := kept[-1]) < last:
            good, bad = start + 1, last + 1
            end = min(start + stride, last)
            while bad - good > 1:
                fits = off_segment(points[start:end], points[start], points[end]).max() <= allowed
                good, bad = (end, bad) if fits else (good, end)
                end = min(good + 1 + (good - start) // 4, last) if bad > last else (good + bad) // 2
            while good < last and norm(points[good] - points[start]) < self.shortest:
                good += 1
            kept.append(good)
            stride = max(good - start, 2)
        if len(kept) > 2 and norm(points[kept[-1]] - points[kept[-2]]) < self.shortest:
            del kept[-2]
        if len(kept) == 2 and norm(points[last] - points[0]) < self.shortest:
            # A loop that is smaller than the tolerance would be left as one point.
            kept.insert(1, int(norm(points - points[0]).argmax()))
        if not self.cyclic:
            return np.array(kept)
        seam = np.r_[points[kept[-2] :], points[: kept[1]]]
        needless = len(kept) > 4 and off_segment(seam, points[kept[-2]], points[kept[1]]).max() <= allowed
        first = 1 if needless else 0
        return np.array(kept[first:-1])
