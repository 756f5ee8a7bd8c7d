"""Angles to unit complex numbers: the only trigonometry that a forward plan needs."""

import numpy as np

from loops.arrays import Array

_STEPS = 4096
_STEP = 2 * np.pi / _STEPS
_TABLE = np.exp(1j * _STEP * np.arange(_STEPS))


def unit(radians: Array) -> Array:
    """exp(i radians). Long arrays take a table entry times a short series, which is as exact and faster.

    >>> angles = np.linspace(-7, 7, 5000)
    >>> bool(abs(unit(angles) - np.exp(1j * angles)).max() < 2e-15)
    True
    """
    if np.size(radians) < 1000:
        return np.exp(1j * radians)
    steps = np.rint(radians * (1 / _STEP))
    rest = radians - steps * _STEP
    square = rest * rest
    turn = np.empty(rest.shape, complex)
    turn.real = 1 + square * (square * (1 / 24) - 0.5)
    turn.imag = rest - rest * square * (1 / 6)
    turn *= _TABLE.take(steps.astype(np.intp) & (_STEPS - 1))
    return turn
