"""Cubic Hermite pieces between nodes of a curve. Nodes are rows, and `s` runs from 0 to 1 over a piece."""

import numpy as np

from loops.arrays import FloatOrArray, Floats, norm

# Newton's method starts from the root of a parabola that fits the flatter end, so a few steps are enough.
_INVERSION_STEPS = 4
# Keeps a slope of zero, as at a dead point, out of a denominator.
_TINY = 1e-300


def cubic(start: Floats, end: Floats, start_slope: Floats, end_slope: Floats) -> Floats:
    """Coefficients of 1, s, s² and s³ along the first axis."""
    rise = end - start
    return np.stack([start, start_slope, 3 * rise - 2 * start_slope - end_slope, start_slope + end_slope - 2 * rise])


def arc(start: Floats, end: Floats, start_tangent: Floats, end_tangent: Floats) -> Floats:
    """The cubic through two nodes with unit tangents."""
    chord = norm(end - start)[..., None]
    return cubic(start, end, chord * start_tangent, chord * end_tangent)


def value(piece: Floats, s: FloatOrArray) -> Floats:
    return piece[0] + s * (piece[1] + s * (piece[2] + s * piece[3]))


def slope(piece: Floats, s: FloatOrArray) -> Floats:
    return piece[1] + s * (2 * piece[2] + 3 * s * piece[3])


def invert(piece: Floats, wanted: FloatOrArray) -> Floats:
    """The s at which a monotonic cubic takes a value. Its slope may be zero at one end, as at a dead point."""
    rise = piece[1] + piece[2] + piece[3]
    first, last = piece[1] / rise, slope(piece, 1.0) / rise
    # Counting from the flatter end keeps the digits of a value just short of a dead point.
    flip = last < first
    from_flatter_end = np.where(flip, piece[0] + rise - wanted, wanted - piece[0])
    share = np.clip(from_flatter_end / rise, 0, 1)
    low, high = np.maximum(np.minimum(first, last), 0), np.maximum(first, last)
    unit = cubic(np.zeros_like(low), np.ones_like(low), low, high)
    s = 2 * share / np.maximum(low + np.sqrt(abs(low * low + 4 * (1 - low) * share)), _TINY)
    for _ in range(_INVERSION_STEPS):
        s = np.clip(s - (value(unit, s) - share) / np.maximum(slope(unit, s), _TINY), 0, 1)
    return np.where(flip, 1 - s, s)
