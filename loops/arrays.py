"""The array types that all packages share, and plane vectors as complex numbers."""

from typing import TypeAlias, overload

import numpy as np
from numpy.typing import ArrayLike, NDArray

# Shapes are given in the docstrings. Where a shape is (), the value may be a NumPy scalar.
# All are double precision, but NumPy's stubs lose the precision in `abs` and `.real`, so it is left open.
Floats: TypeAlias = NDArray[np.floating]
Complexes: TypeAlias = NDArray[np.complexfloating]
Mask: TypeAlias = NDArray[np.bool_]
Indices: TypeAlias = NDArray[np.intp]
# Points in either form: complex of shape (...), or real of shape (..., 2 or 3).
Points: TypeAlias = NDArray[np.inexact]
# One number, or an array of them.
FloatOrArray: TypeAlias = float | Floats
ComplexOrArray: TypeAlias = complex | Complexes


@overload
def dot(a: complex, b: complex) -> float: ...
@overload
def dot(a: Points, b: complex | Points) -> Floats: ...
@overload
def dot(a: complex, b: Points) -> Floats: ...
def dot(a: complex | Points, b: complex | Points) -> FloatOrArray:
    return (a.conjugate() * b).real


@overload
def cross(a: complex, b: complex) -> float: ...
@overload
def cross(a: Complexes, b: ComplexOrArray) -> Floats: ...
@overload
def cross(a: complex, b: Complexes) -> Floats: ...
def cross(a: ComplexOrArray, b: ComplexOrArray) -> FloatOrArray:
    """
    >>> cross(1 + 0j, 2j)
    2.0
    """
    return (a.conjugate() * b).imag


def as_complex(xy: ArrayLike) -> Complexes:
    """Shape (..., 2) to (...)."""
    vectors = np.asarray(xy, float)
    return vectors[..., 0] + 1j * vectors[..., 1]


def as_vectors(points: Points) -> Floats:
    """Complex points of shape (...) as a view of shape (..., 2). Real vectors pass through."""
    if points.dtype.kind == "c":
        return points[..., None].view(float)
    return points  # type: ignore[return-value]  # A test of the dtype does not narrow the type.


@overload
def wrapped(radians: float) -> float: ...
@overload
def wrapped(radians: Floats) -> Floats: ...
def wrapped(radians: FloatOrArray) -> FloatOrArray:
    """The same angle in (-pi, pi]."""
    return np.pi - (np.pi - radians) % (2 * np.pi)


def norm(vectors: Floats) -> Floats:
    """Lengths along the last axis: shape (..., n) to (...)."""
    return np.sqrt((vectors * vectors).sum(-1))
