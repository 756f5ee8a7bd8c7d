"""Peaks and RMS of curves that may have gaps."""

import math

import numpy as np

from loops.arrays import Floats


def peak_of(values: Floats) -> float:
    """The largest size among the known values, and NaN if none is known.

    >>> peak_of(np.array([1, np.nan, -3]))
    3.0
    """
    known = values[~np.isnan(values)]
    return float(abs(known).max()) if len(known) else math.nan


def mean_of(values: Floats) -> float:
    known = values[~np.isnan(values)]
    return float(known.mean()) if len(known) else math.nan


def rms_of(values: Floats) -> float:
    return math.sqrt(mean_of(values**2))
