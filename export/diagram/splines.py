"""A path as clamped cubic splines within its tolerance, split at cusps."""

from collections.abc import Iterator

import numpy as np

from export.diagram.paths import TracedPath
from loops.arrays import Floats, norm

# Knots, control points (count, axes) and Bézier pieces (pieces, 4, axes).
Fitted = tuple[Floats, Floats, Floats]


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
    turned = (chords[:-2] * chords[2:]).sum(-1) < -0.5 * norm(chords[:-2]) * norm(chords[2:])
    cusps: list[float] = []
    for index in np.flatnonzero(turned):
        fine = np.linspace(shares[index], shares[index + 3], 257)
        cusp = float(fine[(path.curve(fine % 1 if path.cyclic else fine) @ chords[index]).argmax()])
        cusp = cusp % 1 if path.cyclic else cusp
        if all(1e-3 < abs(cusp - other) < 1 - 1e-3 for other in cusps + ([] if path.cyclic else [0.0, 1.0])):
            cusps.append(cusp)
    return sorted(cusps)


def _fit(path: TracedPath, low: float, high: float, smooth_seam: bool) -> Fitted:
    from scipy.interpolate import CubicSpline, make_interp_spline

    shares, points = path.dense
    if high > 1:
        shares, points = np.r_[shares[:-1], shares + 1], np.r_[points[:-1], points]
    inside = (low < shares) & (shares < high)
    nodes = np.linspace(low, high, 7)
    for _ in range(40):
        through = path.curve(np.where(nodes > 1, nodes - 1, nodes))
        ends = None
        if smooth_seam:
            through[-1] = through[0]
            seam = CubicSpline(nodes, through, bc_type="periodic")(low, 1)
            ends = ([(1, seam)], [(1, seam)])
        # SciPy's stubs lack the form that gives a derivative at each end.
        spline = make_interp_spline(nodes, through, k=3, bc_type=ends)  # type: ignore[arg-type]
        wrong = shares[inside][norm(spline(shares[inside]) - points[inside]) > 0.8 * path.tolerance]
        if not wrong.size:
            break
        spans = np.unique(nodes.searchsorted(wrong)).clip(1, len(nodes) - 1)
        nodes = np.union1d(nodes, (nodes[spans - 1] + nodes[spans]) / 2)
    breaks = np.unique(spline.t)
    at, slope, third = spline(breaks), spline(breaks, 1), np.diff(breaks)[:, None] / 3
    beziers = np.stack([at[:-1], at[:-1] + third * slope[:-1], at[1:] - third * slope[1:], at[1:]], 1)
    return (spline.t - low) / (high - low), spline.c, beziers
