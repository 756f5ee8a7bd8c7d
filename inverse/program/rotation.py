"""Angles to unit complex numbers, on arrays: the only trigonometry that a plan needs."""

import numpy as np

from loops.arrays import Complexes, Floats

# With this many steps the series may stop after its cubic term: the next is under 1e-16.
_STEPS = 16384
_STEP = 2 * np.pi / _STEPS
_TABLE = np.exp(1j * _STEP * np.arange(_STEPS))
# From this many angles the table repays its further NumPy calls.
_LONG = 1000


def paired(x: Floats, y: Floats) -> Complexes:
    """x + i y, in one pass over each."""
    z = np.empty(x.shape if x.shape == y.shape else np.broadcast_shapes(x.shape, y.shape), complex)
    z.real, z.imag = x, y
    return z


def unit(radians: Floats) -> Complexes:
    """exp(i radians). Long arrays take a table entry times a short series, which is as exact and faster.

    >>> angles = np.linspace(-7, 7, 5000)
    >>> bool(abs(unit(angles) - np.exp(1j * angles)).max() < 2e-15)
    True
    """
    if radians.size < _LONG:
        return paired(np.cos(radians), np.sin(radians))
    turn = np.empty(radians.shape, complex)
    rest = radians * (1 / _STEP)
    steps = np.rint(rest)
    rest -= steps
    square = rest * rest
    turn.imag = rest * (_STEP - _STEP**3 / 6 * square)
    square *= -(_STEP**2) / 2
    square += 1
    turn.real = square
    turn *= _TABLE.take(steps.astype(np.intp) & (_STEPS - 1))
    return turn
