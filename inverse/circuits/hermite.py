"""Cubic Hermite pieces between nodes of a curve. Nodes are rows, and `s` runs from 0 to 1 over a piece."""

import numpy as np

from loops.arrays import Array, norm


def cubic(start: Array, end: Array, start_slope: Array, end_slope: Array) -> Array:
    """Coefficients of 1, s, s² and s³ along the first axis."""
    rise = end - start
    return np.stack([start, start_slope, 3 * rise - 2 * start_slope - end_slope, start_slope + end_slope - 2 * rise])


def arc(start: Array, end: Array, start_tangent: Array, end_tangent: Array) -> Array:
    """The cubic through two nodes with unit tangents."""
    chord = norm(end - start)[..., None]
    return cubic(start, end, chord * start_tangent, chord * end_tangent)


def value(piece: Array, s: Array) -> Array:
    return piece[0] + s * (piece[1] + s * (piece[2] + s * piece[3]))


def slope(piece: Array, s: Array) -> Array:
    return piece[1] + s * (2 * piece[2] + 3 * s * piece[3])


def invert(piece: Array, wanted: Array) -> Array:
    """The s at which a monotonic cubic takes a value. Its slope may be zero at one end, as at a dead point."""
    rise = piece[1] + piece[2] + piece[3]
    first, last = piece[1] / rise, slope(piece, 1.0) / rise
    # Counting from the flatter end keeps the digits of a value just short of a dead point.
    flip = last < first
    share = np.clip(np.where(flip, piece[0] + rise - wanted, wanted - piece[0]) / rise, 0, 1)
    low, high = np.maximum(np.minimum(first, last), 0), np.maximum(first, last)
    unit = cubic(np.zeros_like(low), np.ones_like(low), low, high)
    s = 2 * share / np.maximum(low + np.sqrt(abs(low * low + 4 * (1 - low) * share)), 1e-300)
    for _ in range(4):
        s = np.clip(s - (value(unit, s) - share) / np.maximum(slope(unit, s), 1e-300), 0, 1)
    return np.where(flip, 1 - s, s)
