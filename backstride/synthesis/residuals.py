"""What residuals are made of: a rounded bound, and the nearest place on a polyline."""

import numpy as np

from backstride.studies.stance import TINY
from loops.arrays import Complexes, Floats, Indices, as_vectors

# Points are set against segments in blocks of this many pairs, which fit in the processor's cache.
_PAIRS_AT_ONCE = 20_000


def beyond(excess: Floats, width: float) -> Floats:
    """max(excess, 0) with its corner rounded, so that least squares sees a bound before it hits it."""
    return np.maximum(excess, 0) + width * np.log1p(np.exp(-abs(excess) / width))


def nearest_on(curve: Complexes, points: Complexes) -> tuple[Indices, Floats]:
    """For each complex point, the segment of a polyline that is nearest, and how far along it."""
    segments, shares = np.empty(len(points), int), np.empty(len(points))
    starts = as_vectors(curve[:-1] - curve[0])
    spans = as_vectors(np.diff(curve))
    places = as_vectors(points - curve[0])
    lengths = np.maximum((spans * spans).sum(1), TINY)
    step = max(1, _PAIRS_AT_ONCE // len(curve))
    for rows in (slice(start, start + step) for start in range(0, len(points), step)):
        reach = places[rows] @ spans.T - (starts * spans).sum(1)
        along = (reach / lengths).clip(0, 1)
        # The squared distance, less the point's own square, which is the same for every segment.
        apart = (starts * starts).sum(1) - 2 * places[rows] @ starts.T + along * (along * lengths - 2 * reach)
        segments[rows] = apart.argmin(1)
        shares[rows] = along[np.arange(len(along)), segments[rows]]
    return segments, shares


def places_on(curves: Complexes, segments: Indices, shares: Floats) -> Complexes:
    """The places that `nearest_on` names, on each of these polylines."""
    return curves[..., segments] * (1 - shares) + curves[..., segments + 1] * shares
