"""A driver's law: arithmetic in t that is parsed, never executed, and differentiated exactly."""

import ast
from collections.abc import Callable

import numpy as np

from loops import limits
from loops.arrays import FloatOrArray, Floats
from loops.errors import MechanismError, suggestion

# Values with their first and second derivatives.
Jet = tuple[Floats, Floats, Floats]
# The same within an expression, where a part that does not change with time is one number.
_Jet = tuple[FloatOrArray, FloatOrArray, FloatOrArray]

# A longer whole number would overflow on its way to a float.
_LARGEST = 1e308
_CONSTANTS = {"pi": np.pi, "e": np.e}
_FUNCTIONS: dict[str, Callable[[FloatOrArray], _Jet]] = {
    "sin": lambda x: (np.sin(x), np.cos(x), -np.sin(x)),
    "cos": lambda x: (np.cos(x), -np.sin(x), -np.cos(x)),
    "tan": lambda x: (np.tan(x), np.cos(x) ** -2, 2 * np.tan(x) * np.cos(x) ** -2),
    "asin": lambda x: (np.arcsin(x), (1 - x * x) ** -0.5, x * (1 - x * x) ** -1.5),
    "acos": lambda x: (np.arccos(x), -((1 - x * x) ** -0.5), -x * (1 - x * x) ** -1.5),
    "atan": lambda x: (np.arctan(x), 1 / (1 + x * x), -2 * x / (1 + x * x) ** 2),
    "sinh": lambda x: (np.sinh(x), np.cosh(x), np.sinh(x)),
    "cosh": lambda x: (np.cosh(x), np.sinh(x), np.cosh(x)),
    "tanh": lambda x: (np.tanh(x), np.cosh(x) ** -2, -2 * np.tanh(x) * np.cosh(x) ** -2),
    "exp": lambda x: (np.exp(x), np.exp(x), np.exp(x)),
    "log": lambda x: (np.log(x), 1 / x, -1 / (x * x)),
    "sqrt": lambda x: (np.sqrt(x), 0.5 * x**-0.5, -0.25 * x**-1.5),
    "abs": lambda x: (np.abs(x), np.sign(x), 0.0),
    "radians": lambda x: (np.radians(x), np.pi / 180, 0.0),
    "degrees": lambda x: (np.degrees(x), 180 / np.pi, 0.0),
}


class Law:
    """Called with times in seconds, it gives the input and its first two derivatives.

    >>> [float(part) for part in Law("3*t^2 + 1")(2.0)]
    [13.0, 12.0, 6.0]
    """

    def __init__(self, text: str) -> None:
        self.text = text
        if len(text) > limits.LAW_CHARACTERS:
            raise _refusal(f"The law is longer than the limit of {limits.LAW_CHARACTERS} characters.")
        try:
            self._tree = ast.parse(" ".join(text.replace("^", "**").lower().split()), mode="eval").body
        except (SyntaxError, ValueError, MemoryError, RecursionError):
            raise _refusal(f'The law "{text}" is not arithmetic in t. Write it like "100 + 50*sin(10*t)".') from None
        self(0.0)

    def __call__(self, times: FloatOrArray) -> Jet:
        times = np.asarray(times, float)
        with np.errstate(all="ignore"):
            value, rate, change = (part + np.zeros_like(times) for part in self._jet(self._tree, times))
        undefined = ~np.isfinite(value)
        if undefined.any():
            raise _refusal(f'The law "{self.text}" has no finite value at t = {times[undefined].flat[0]:g}.')
        return value, rate, change

    def _jet(self, node: ast.expr, t: Floats) -> _Jet:
        match node:
            case ast.Constant(value=int(number) | float(number)) if not isinstance(number, bool):
                return np.float64(min(number, _LARGEST)), 0.0, 0.0
            case ast.Name(id="t"):
                return t, 1.0, 0.0
            case ast.Name(id=name) if name in _CONSTANTS:
                return np.float64(_CONSTANTS[name]), 0.0, 0.0
            case ast.Name(id=name):
                raise _refusal(f"The law uses the unknown name '{name}'. Only t, pi and e are known.")
            case ast.UnaryOp(op=ast.USub() | ast.UAdd() as sign, operand=operand):
                return _product((-1.0 if isinstance(sign, ast.USub) else 1.0, 0.0, 0.0), self._jet(operand, t))
            case ast.BinOp(op=ast.Add() | ast.Sub() | ast.Mult() | ast.Div() | ast.Pow() as op):
                return _combine(op, self._jet(node.left, t), self._jet(node.right, t))
            case ast.Call(func=ast.Name(id=name)) if name not in _FUNCTIONS:
                raise _refusal(f"The law calls the unknown function '{name}'. {suggestion(name, _FUNCTIONS)}")
            case ast.Call(func=ast.Name(id=name), args=[argument], keywords=[]):
                return _chain(_FUNCTIONS[name], self._jet(argument, t))
        raise _refusal(
            f"'{ast.unparse(node)}' in the law is not arithmetic. Use numbers with a decimal point, t, "
            "+ - * / ^ and functions of one argument."
        )


def _refusal(message: str) -> MechanismError:
    return MechanismError(message, key=("drivers", "law"))


def _times(a: FloatOrArray, b: FloatOrArray) -> Floats:
    """A product in which zero wins over infinity, as in the slope of sqrt(0) or of t^1 at 0."""
    return np.where((a == 0) | (b == 0), 0.0, a * b)


def _chain(function: Callable[[FloatOrArray], _Jet], inner: _Jet) -> _Jet:
    value, slope, bend = function(inner[0])
    return value, _times(slope, inner[1]), _times(bend, inner[1] ** 2) + _times(slope, inner[2])


def _product(a: _Jet, b: _Jet) -> _Jet:
    return a[0] * b[0], a[1] * b[0] + a[0] * b[1], a[2] * b[0] + 2 * a[1] * b[1] + a[0] * b[2]


def _power(base: _Jet, n: FloatOrArray) -> _Jet:
    return _chain(lambda x: (x**n, _times(n, x ** (n - 1)), _times(n * (n - 1), x ** (n - 2))), base)


def _combine(op: ast.operator, a: _Jet, b: _Jet) -> _Jet:
    match op:
        case ast.Add():
            return a[0] + b[0], a[1] + b[1], a[2] + b[2]
        case ast.Sub():
            return a[0] - b[0], a[1] - b[1], a[2] - b[2]
        case ast.Mult():
            return _product(a, b)
        case ast.Div():
            return _product(a, _power(b, -1.0))
    if not np.any(b[1]) and not np.any(b[2]):
        return _power(a, b[0])
    return _chain(_FUNCTIONS["exp"], _product(b, _chain(_FUNCTIONS["log"], a)))
