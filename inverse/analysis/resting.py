"""How a body comes to rest on its front and rear feet. Down is -y."""

from typing import NamedTuple

import numpy as np

from loops.arrays import Complexes, Floats, Indices


class Rest(NamedTuple):
    """The body's turn from the ground in degrees, counter-clockwise, and its two feet. `pitch` is NaN where it tips."""

    pitch: Floats
    left: Indices
    right: Indices


def rest_of(feet: Complexes, centre: complex | Complexes, slope: float = 0.0) -> Rest:
    """For `feet` (feet, samples), on a ground that rises toward +x at `slope` radians.

    The body starts level on its lowest foot and falls toward its `centre` of mass. It rolls on from foot to foot
    until one catches it with the centre between the two, and tips if none does.

    >>> rest_of(np.array([[-1 - 1j, 1 - 1j], [1 - 3j, 3 - 1j]]), 0j).pitch.round(9).tolist()
    [45.0, nan]
    """
    around = feet - centre
    samples = np.arange(feet.shape[1])
    pivots = around.imag.argmin(0)
    # Each fall to the left is seen in a mirror, so that all go to the right.
    to_left = (around[pivots, samples] * np.exp(1j * slope)).real > 0
    around, rises = np.where(to_left, -around.conj(), around), np.where(to_left, -slope, slope)
    fallen, catchers = np.full(len(samples), np.nan), pivots.copy()
    while len(samples):
        reaches = around[:, samples] - around[pivots[samples], samples]
        ahead = reaches.real > 0
        slopes = np.divide(reaches.imag, reaches.real, out=np.full(reaches.shape, np.inf), where=ahead)
        catchers[samples], angles = slopes.argmin(0), np.arctan(slopes.min(0))
        # The centre is at 0, so these are how far each foot is ahead of its plumb line.
        upright = np.exp(1j * (rises[samples] - angles))
        old, new = ((around[foot[samples], samples] * upright).real for foot in (pivots, catchers))
        touches = ahead.any(0)
        rests = touches & (old <= 0) & (new >= 0)
        fallen[samples[rests]] = angles[rests]
        samples = samples[touches & (new < 0)]
        pivots[samples] = catchers[samples]
    pitch = np.degrees(np.where(to_left, fallen, -fallen))
    return Rest(pitch, np.where(to_left, catchers, pivots), np.where(to_left, pivots, catchers))
