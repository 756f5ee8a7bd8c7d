"""A path as clamped cubic splines within its tolerance, split at cusps."""

from collections.abc import Iterator

import numpy as np

from export.paths.sampled import TracedPath
from loops.arrays import Floats, norm

# Knots, control points (count, axes) and Bézier pieces (pieces, 4, axes).
Fitted = tuple[Floats, Floats, Floats]

# A path has turned back if the cosine between nearby chords is below this: a turn of over 120 degrees.
_TURNED_BACK = -0.5
# Cusps within this share of the motion of each other, or of an end, are one.
_SAME_CUSP = 1e-3
# The share of the tolerance that a spline may use up at the samples. The rest is for what lies between them.
_ALLOWED = 0.8
_MOST_ROUNDS = 40


def fit_splines(path: TracedPath) -> Iterator[Fitted]:
    if path.stroke is not None:
        control = np.linspace(path.stroke[0], path.stroke[1], 4)
        yield np.repeat([0.0, 1.0], 4), control, control[None]
        return
    cusps = _cusps(path)
    ends = [*cusps, cusps[0] + 1] if path.cyclic and cusps else [0.0, *cusps, 1.0]
    for low, high in zip(ends, ends[1:]):
        yield _fit(path, low, high, smooth_seam=path.cyclic and not cusps)


def _cusps(path: TracedPath) -> list[float]:
    """The shares at which the point stops and turns back."""
    shares, points = path.dense
    if path.cyclic:
        shares, points = (np.r_[shares[-3:-1] - 1, shares, shares[1] + 1], np.r_[points[-3:-1], points, points[1:2]])
    chords = np.diff(points, axis=0)
    # A cusp midway between two samples leaves a chord of no direction, so its neighbours are compared.
    turned = (chords[:-2] * chords[2:]).sum(-1) < _TURNED_BACK * norm(chords[:-2]) * norm(chords[2:])
    cusps: list[float] = []
    for index in np.flatnonzero(turned):
        fine = np.linspace(shares[index], shares[index + 3], 257)
        progress = path.curve(fine % 1 if path.cyclic else fine) @ chords[index]
        cusp = float(fine[progress.argmax()])
        cusp = cusp % 1 if path.cyclic else cusp
        known = cusps if path.cyclic else [*cusps, 0.0, 1.0]
        if all(_SAME_CUSP < abs(cusp - other) < 1 - _SAME_CUSP for other in known):
            cusps.append(cusp)
    return sorted(cusps)


def _fit(path: TracedPath, low: float, high: float, smooth_seam: bool) -> Fitted:
    from scipy.interpolate import CubicSpline, make_interp_spline

    shares, points = path.dense
    if high > 1:
        shares, points = np.r_[shares[:-1], shares + 1], np.r_[points[:-1], points]
    inside = (low < shares) & (shares < high)
    nodes = np.linspace(low, high, 7)
    for _ in range(_MOST_ROUNDS):
        through = path.curve(np.where(nodes > 1, nodes - 1, nodes))
        ends = None
        if smooth_seam:
            through[-1] = through[0]
            seam = CubicSpline(nodes, through, bc_type="periodic")(low, 1)
            ends = ([(1, seam)], [(1, seam)])
        # SciPy's stubs lack the form that gives a derivative at each end.
        spline = make_interp_spline(nodes, through, k=3, bc_type=ends)  # type: ignore[arg-type]
        wrong = shares[inside][norm(spline(shares[inside]) - points[inside]) > _ALLOWED * path.tolerance]
        if not wrong.size:
            break
        spans = np.unique(nodes.searchsorted(wrong)).clip(1, len(nodes) - 1)
        nodes = np.union1d(nodes, (nodes[spans - 1] + nodes[spans]) / 2)
    breaks = np.unique(spline.t)
    at, slope, third = spline(breaks), spline(breaks, 1), np.diff(breaks)[:, None] / 3
    beziers = np.stack([at[:-1], at[:-1] + third * slope[:-1], at[1:] - third * slope[1:], at[1:]], 1)
    return (spline.t - low) / (high - low), spline.c, beziers
