"""Writes a program again in real numbers alone, as a compiler or C wants it."""

import math
from collections.abc import Callable, Sequence

from inverse.program.operations import Operation, Program
from inverse.program.recording import Recording
from inverse.program.symbols import Real, Symbol, floor, polynomial, sqrt, where

# A number's real and imaginary parts. A real number's second is the constant 0, which the recording folds away.
Parts = tuple[Symbol, Symbol]
CosineAndSine = Callable[[Symbol], Parts]

# A quarter turn as a sum. The first two have 33 bits, so their products with a count of quarters are exact.
_QUARTER = (1.5707963267341256, 6.077100506303966e-11, 2.0222662487959506e-21)
# Within an eighth of a turn, the terms after these are under 1e-16.
_COSINE = [(-1) ** k / math.factorial(2 * k) for k in range(9)]
_SINE = [(-1) ** k / math.factorial(2 * k + 1) for k in range(8)]


def by_library(radians: Symbol) -> Parts:
    return radians.recorder.apply("cos", "real", radians), radians.recorder.apply("sin", "real", radians)


def by_series(radians: Symbol) -> Parts:
    """The cosine and sine from arithmetic alone, which works on a whole vector of samples at once."""
    quarters = floor(radians * (2 / math.pi) + 0.5)
    rest: Real = radians
    for part in _QUARTER:
        rest = rest - quarters * part
    cosine, sine = polynomial(_COSINE, rest * rest), rest * polynomial(_SINE, rest * rest)
    halves = floor(quarters * 0.5)
    odd = quarters - 2 * halves > 0.5
    sign = 1 - 2 * (halves - 2 * floor(halves * 0.5))
    assert isinstance(odd, Symbol)
    return where(odd, -sine, cosine) * sign, where(odd, cosine, sine) * sign


def lowered(program: Program, cosine_and_sine: CosineAndSine, known: Sequence[complex] = ()) -> Program:
    """Each place becomes two results, x and then y. Real argument 2k + 1 is the imaginary part of argument k.

    Arguments that are `known` become constants.
    """
    recording = Recording()
    zero = recording.symbol(0.0)
    values: list[Parts] = []
    for operation, remark in zip(program.operations, program.remarks):
        recording.remark = remark
        operands = [values[operand] for operand in operation.operands]
        if operation.operator == "unit":
            values.append(cosine_and_sine(operands[0][0]))
        elif operation.operator == "argument" and known:
            value = known[operation.detail]
            values.append((recording.symbol(value.real), recording.symbol(value.imag)))
        elif operation.operator in ("add", "subtract", "multiply", "divide") and operation.kind == "real":
            values.append((recording.arithmetic(operation.operator, operands[0][0], operands[1][0]), zero))
        elif operation.operator in ("argument", "constant"):
            values.append(_source(recording, operation))
        elif operation.operator in _ON_PARTS and "complex" in _kinds(program, operation):
            x, y = _ON_PARTS[operation.operator](*(part for parts in operands for part in parts))
            values.append((recording.symbol(x), recording.symbol(y)))
        else:
            values.append((_copied(recording, operation, [real.index for real, _ in operands]), zero))
            if operation.operator == "again":
                recording.forget_since(values[_leave_of(program, operation)][0])
    for index, name in program.names.items():
        x, y = values[index]
        recording.name({f"{name} x": x, f"{name} y": y} if program.operations[index].kind == "complex" else {name: x})
    places = [part for index in program.places for part in values[index]]
    numbers = [values[index][0] for index in program.numbers]
    return recording.program(places, numbers, values[program.sound][0])


def _kinds(program: Program, operation: Operation) -> list[str]:
    return [operation.kind, *(program.operations[operand].kind for operand in operation.operands)]


def _leave_of(program: Program, again: Operation) -> int:
    operations = enumerate(program.operations)
    return next(index for index, op in operations if op.operator == "leave" and op.operands[0] == again.operands[0])


def _source(recording: Recording, operation: Operation) -> Parts:
    if operation.kind == "mask":
        return recording.record(operation), recording.symbol(0.0)
    if operation.operator == "constant":
        return recording.symbol(operation.constant.real), recording.symbol(operation.constant.imag)
    x, y = (recording.record(Operation("argument", "real", (), 2 * operation.detail + part)) for part in (0, 1))
    return x, y if operation.kind == "complex" else recording.symbol(0.0)


def _copied(recording: Recording, operation: Operation, operands: list[int]) -> Symbol:
    copy = operation._replace(operands=tuple(operands))
    return recording.append(copy) if operation.operator in ("repeat", "state") else recording.record(copy)


def _quotient(a: Symbol, b: Symbol, c: Symbol, d: Symbol) -> tuple[Real, Real]:
    if c.recorder.constant_of(d) == 0:
        scale = 1 / c
        return a * scale, b * scale
    scale = 1 / (c * c + d * d)
    return (a * c + b * d) * scale, (b * c - a * d) * scale


def _finite(x: Symbol, y: Symbol) -> tuple[Real, Real]:
    return x.recorder.apply("finite", "mask", x + y), 0.0


_ON_PARTS: dict[str, Callable[..., tuple[Real, Real]]] = {
    "add": lambda a, b, c, d: (a + c, b + d),
    "subtract": lambda a, b, c, d: (a - c, b - d),
    "multiply": lambda a, b, c, d: (a * c - b * d, a * d + b * c),
    "divide": _quotient,
    "negative": lambda x, y: (-x, -y),
    "conjugate": lambda x, y: (x, -y),
    "squared": lambda x, y: (x * x + y * y, 0.0),
    "abs": lambda x, y: (sqrt(x * x + y * y), 0.0),
    "real": lambda x, y: (x, 0.0),
    "imag": lambda x, y: (y, 0.0),
    "complex": lambda x, _, y, __: (x, y),
    "finite": _finite,
}
