"""The array type that all packages share, and plane vectors as complex numbers."""

from typing import Any, TypeAlias

import numpy as np
from numpy.typing import NDArray

# A NumPy array, or a scalar that broadcasts like one. Shapes are given in the docstrings.
Array: TypeAlias = Any
Floats: TypeAlias = NDArray[np.float64]
Complexes: TypeAlias = NDArray[np.complexfloating]
Mask: TypeAlias = NDArray[np.bool_]
Indices: TypeAlias = NDArray[np.intp]


def dot(a: Array, b: Array) -> Array:
    return (a.conjugate() * b).real


def cross(a: Array, b: Array) -> Array:
    """
    >>> cross(1 + 0j, 2j)
    2.0
    """
    return (a.conjugate() * b).imag


def as_complex(xy: Array) -> Array:
    """Shape (..., 2) to (...)."""
    xy = np.asarray(xy, float)
    return xy[..., 0] + 1j * xy[..., 1]


def as_vectors(points: Array) -> Array:
    """Complex points of shape (...) as a view of shape (..., 2). Real vectors pass through."""
    return points[..., None].view(float) if points.dtype.kind == "c" else points


def wrapped(radians: Array) -> Array:
    """The same angle in (-pi, pi]."""
    return np.pi - (np.pi - radians) % (2 * np.pi)


def norm(vectors: Array) -> Array:
    return np.sqrt((vectors * vectors).sum(-1))
