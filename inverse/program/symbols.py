"""Symbols, which record what is done to them, and the few functions that take symbols and arrays alike.

A formula that keeps to arithmetic and these functions can be run on arrays, or recorded as a program.
"""

from collections.abc import Iterable, Sequence
from functools import reduce
from typing import Protocol, TypeAlias, overload

import numpy as np

from inverse.program import rotation
from inverse.program.operations import Kind
from loops.arrays import Complexes, Floats, Mask


class Recorder(Protocol):
    def arithmetic(self, operator: str, a: "Value", b: "Value") -> "Symbol": ...

    def apply(self, operator: str, kind: Kind, *operands: "Value | Truth") -> "Symbol": ...

    def symbol(self, value: "Value | Truth") -> "Symbol": ...

    def constant_of(self, symbol: "Symbol") -> complex | None: ...


class Symbol:
    """The value of operation number `index`."""

    __slots__ = ("recorder", "index", "kind")
    # NumPy then leaves `number * symbol` to the symbol.
    __array_ufunc__ = None

    def __init__(self, recorder: Recorder, index: int, kind: Kind) -> None:
        self.recorder, self.index, self.kind = recorder, index, kind

    def __bool__(self) -> bool:
        raise TypeError("A recorded formula cannot branch on a symbol. Use `where`.")

    def __add__(self, other: "Value") -> "Symbol":
        return self.recorder.arithmetic("add", self, other)

    def __sub__(self, other: "Value") -> "Symbol":
        return self.recorder.arithmetic("subtract", self, other)

    def __rsub__(self, other: "Value") -> "Symbol":
        return self.recorder.arithmetic("subtract", other, self)

    def __mul__(self, other: "Value") -> "Symbol":
        return self.recorder.arithmetic("multiply", self, other)

    def __truediv__(self, other: "Value") -> "Symbol":
        return self.recorder.arithmetic("divide", self, other)

    def __rtruediv__(self, other: "Value") -> "Symbol":
        return self.recorder.arithmetic("divide", other, self)

    def __neg__(self) -> "Symbol":
        constant = self.recorder.constant_of(self)
        return self.recorder.apply("negative", self.kind, self) if constant is None else self.recorder.symbol(-constant)

    def __lt__(self, other: "Real") -> "Symbol":
        return self.recorder.apply("less", "mask", self, other)

    def __gt__(self, other: "Real") -> "Symbol":
        return self.recorder.apply("less", "mask", other, self)

    def __and__(self, other: "Truth") -> "Symbol":
        if isinstance(other, bool | np.bool_):
            return self if other else self.recorder.apply("and", "mask", self, False)
        return self.recorder.apply("and", "mask", self, other)

    def __or__(self, other: "Truth") -> "Symbol":
        if isinstance(other, bool | np.bool_):
            return self.recorder.apply("or", "mask", self, True) if other else self
        return self.recorder.apply("or", "mask", self, other)

    def __invert__(self) -> "Symbol":
        return self.recorder.apply("not", "mask", self)

    __radd__, __rmul__, __rand__, __ror__ = __add__, __mul__, __and__, __or__

    def conjugate(self) -> "Symbol":
        return self.recorder.apply("conjugate", "complex", self) if self.kind == "complex" else self

    @property
    def real(self) -> "Symbol":
        return self.recorder.apply("real", "real", self) if self.kind == "complex" else self

    @property
    def imag(self) -> "Symbol":
        return self.recorder.apply("imag", "real", self) if self.kind == "complex" else self * 0.0


# What formulas work on: a number, an array of them, or a symbol. A point or a direction in the plane is complex.
Real: TypeAlias = float | Floats | Symbol
Vector: TypeAlias = complex | Complexes | Symbol
Value: TypeAlias = Real | Vector
Truth: TypeAlias = bool | np.bool_ | Mask | Symbol


def _recorder(*values: Value | Truth) -> Recorder | None:
    for value in values:
        if isinstance(value, Symbol):
            return value.recorder
    return None


def sqrt(x: Real) -> Real:
    return x.recorder.apply("sqrt", "real", x) if isinstance(x, Symbol) else np.sqrt(x)


def floor(x: Real) -> Real:
    return x.recorder.apply("floor", "real", x) if isinstance(x, Symbol) else np.floor(x)


def magnitude(x: Value) -> Real:
    """`abs`, with a result that the type checker can follow."""
    return x.recorder.apply("abs", "real", x) if isinstance(x, Symbol) else np.abs(x)


def squared(z: Vector) -> Real:
    """The square of the length."""
    return z.recorder.apply("squared", "real", z) if isinstance(z, Symbol) else np.square(np.abs(z))


def direction(z: Vector) -> Vector:
    """The same way, with length 1."""
    return z / magnitude(z)  # type: ignore[return-value]  # NumPy's stubs lose that a complex quotient is complex


def unit(radians: Real) -> Vector:
    """The direction at an angle."""
    if isinstance(radians, Symbol):
        return radians.recorder.apply("unit", "complex", radians)
    return rotation.unit(np.asarray(radians))


def vector(x: Real, y: Real) -> Vector:
    if recorder := _recorder(x, y):
        return recorder.apply("complex", "complex", x, y)
    return rotation.paired(np.asarray(x), np.asarray(y))


def dot(a: Vector, b: Vector) -> Real:
    return (a.conjugate() * b).real


def cross(a: Vector, b: Vector) -> Real:
    return (a.conjugate() * b).imag


def is_finite(x: Value) -> Truth:
    return x.recorder.apply("finite", "mask", x) if isinstance(x, Symbol) else np.isfinite(x)


@overload
def where(holds: Symbol, chosen: Real, otherwise: Real) -> Symbol: ...
@overload
def where(holds: Truth, chosen: Real, otherwise: Real) -> Real: ...
def where(holds: Truth, chosen: Real, otherwise: Real) -> Real:
    if recorder := _recorder(holds, chosen, otherwise):
        return recorder.apply("where", "real", holds, chosen, otherwise)
    return np.where(np.asarray(holds), np.asarray(chosen), np.asarray(otherwise))


def larger(a: Real, b: Real) -> Real:
    """NaN if `a` is."""
    return where(a < b, b, a)


def smaller(a: Real, b: Real) -> Real:
    """NaN if `a` is."""
    return where(b < a, b, a)


def largest_size(values: Iterable[Real]) -> Real:
    sizes = [magnitude(value) for value in values]
    return reduce(larger, sizes) if sizes else 0.0


def polynomial(coefficients: Sequence[Real], x: Real) -> Real:
    """The constant coefficient is first."""
    total = coefficients[-1]
    for coefficient in reversed(coefficients[:-1]):
        total = total * x + coefficient
    return total


def all_of(truths: Iterable[Truth]) -> Truth:
    every: Truth = True
    for truth in truths:
        every = every & truth
    return every
