"""Angles to unit complex numbers: the only trigonometry that a forward plan needs."""

import numpy as np

from loops.arrays import Array

# With this many steps the series may stop after its cubic term: the next is under 1e-16.
_STEPS = 16384
_STEP = 2 * np.pi / _STEPS
_TABLE = np.exp(1j * _STEP * np.arange(_STEPS))


def unit(radians: Array) -> Array:
    """exp(i radians). Long arrays take a table entry times a short series, which is as exact and faster.

    >>> angles = np.linspace(-7, 7, 5000)
    >>> bool(abs(unit(angles) - np.exp(1j * angles)).max() < 2e-15)
    True
    """
    turn = np.empty(radians.shape, complex)
    if radians.size < 1000:
        turn.real, turn.imag = np.cos(radians), np.sin(radians)
        return turn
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
