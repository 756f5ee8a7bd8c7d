"""Runs a program with NumPy: one call an operation, on all samples at once."""

from collections.abc import Callable, Iterator, Sequence
from operator import attrgetter

import numpy as np

from inverse.program import rotation
from inverse.program.operations import SOURCES, Operation, Program, loop_ends, renewals
from inverse.program.recording import Routine
from loops.arrays import Complexes, Floats, Indices, Mask

Column = Floats | Complexes | Mask | Indices
Function = Callable[..., Column]
# A function, the slot of its result, and those of its operands. With no second it is unary, and with no first it
# is handed all the slots. Plain tuples, because this is the inner loop.
Call = tuple[Function, int, int, int]
_NONE = -1


def _squared(z: Complexes) -> Floats:
    length = np.abs(z)
    length *= length
    return length


def _cells(knots: Floats, values: Floats) -> Indices:
    return knots.searchsorted(values, "right")


_FUNCTIONS: dict[str, Function] = {
    "add": np.add,
    "subtract": np.subtract,
    "multiply": np.multiply,
    "divide": np.divide,
    "negative": np.negative,
    "abs": np.abs,
    "sqrt": np.sqrt,
    "floor": np.floor,
    "less": np.less,
    "finite": np.isfinite,
    "complex": rotation.paired,
    "real": attrgetter("real"),
    "imag": attrgetter("imag"),
    "conjugate": np.conjugate,
    "squared": _squared,
    "unit": rotation.unit,
    "cell": _cells,
    "entry": np.ndarray.take,
    "and": np.logical_and,
    "or": np.logical_or,
    "not": np.logical_not,
}


def _run(calls: Sequence[Call], slots: list[Column]) -> None:
    for function, target, a, b in calls:
        if b >= 0:
            slots[target] = function(slots[a], slots[b])
        elif a >= 0:
            slots[target] = function(slots[a])
        else:
            slots[target] = function(slots)


def _last_uses(program: Program) -> list[int]:
    """For each value, the last operation that needs it. One from before a loop is needed until the loop's end."""
    last, ends = list(range(len(program.operations))), loop_ends(program)
    entered: list[int] = []
    for index, operation in enumerate(program.operations):
        if operation.operator == "repeat":
            entered.append(index)
        for operand in operation.operands:
            until = next((ends[loop] for loop in entered if loop > operand), index) if entered else index
            last[operand] = max(last[operand], until)
        if operation.operator == "again":
            entered.pop()
    for result in program.results:
        last[result] = len(last)
    return last


def _slots_of(program: Program) -> list[int]:
    """Where each value is kept. A slot is used again as soon as it is free, so the arrays in use stay in the cache."""
    last = _last_uses(program)
    expiring: dict[int, list[int]] = {}
    slots: list[int] = []
    free: list[int] = []
    for index, operation in enumerate(program.operations):
        free += expiring.get(index, ())
        if operation.operator in SOURCES or operation.kind == "none":
            slots.append(index)
        else:
            slots.append(free.pop() if free and operation.operator != "state" else index)
            expiring.setdefault(last[index], []).append(slots[-1])
    return slots


class Interpreter:
    def __init__(self, program: Program) -> None:
        self._program, self._slot = program, _slots_of(program)
        operations = list(enumerate(program.operations))
        self._inputs = [(index, op.detail) for index, op in operations if op.operator == "input"]
        self._arguments = [(index, op.detail) for index, op in operations if op.operator == "argument"]
        self._results = [self._slot[index] for index in program.results]
        blank = np.empty(0)
        # NumPy takes an array faster than a Python number.
        self._constants: list[Column] = [
            np.array(op.constant) if op.operator == "constant" else blank for op in program.operations
        ]
        self._calls = self._read(iter(operations))[0]

    def run(self, routine: Routine, inputs: Sequence[Floats] | Floats) -> list[Column]:
        """The results of a routine of this program. The caller silences NumPy's warnings about NaN."""
        slots = [*self._constants, *routine.tables]
        for slot, number in self._arguments:
            slots[slot] = routine.arguments[number]
        for slot, number in self._inputs:
            slots[slot] = inputs[number]
        _run(self._calls, slots)
        return [slots[slot] for slot in self._results]

    def _read(self, operations: Iterator[tuple[int, Operation]]) -> tuple[list[Call], Operation | None]:
        """The calls up to the next `leave` or `again` of the loop that they are in, and that operation."""
        calls: list[Call] = []
        for index, operation in operations:
            if operation.operator in ("leave", "again"):
                return calls, operation
            if operation.operator == "repeat":
                calls.append((self._loop(operation.detail, operations), index, _NONE, _NONE))
            elif operation.operator not in (*SOURCES, "state"):
                calls.append(self._call(index, operation))
        return calls, None

    def _call(self, index: int, operation: Operation) -> Call:
        target, operands = self._slot[index], [self._slot[operand] for operand in operation.operands]
        if operation.operator == "where":
            holds, chosen, otherwise = operands
            return lambda slots: np.where(slots[holds], slots[chosen], slots[otherwise]), target, _NONE, _NONE
        if operation.operator in ("cell", "entry"):
            # The tables have the slots after those of the operations.
            operands.insert(0, len(self._slot) + operation.detail)
        return _FUNCTIONS[operation.operator], target, operands[0], operands[1] if len(operands) > 1 else _NONE

    def _loop(self, passes: int, operations: Iterator[tuple[int, Operation]]) -> Function:
        (trial, leave), (step, again) = self._read(operations), self._read(operations)
        assert leave and again
        going, pairs = self._slot[leave.operands[1]], renewals(again)
        states = [self._slot[state] for state, _ in pairs]
        initial = [self._slot[self._program.operations[state].operands[1]] for state, _ in pairs]
        following = [self._slot[value] for _, value in pairs]

        def repeat(slots: list[Column]) -> Column:
            sources = initial
            for remaining in reversed(range(passes)):
                for state, value in zip(states, [slots[source] for source in sources]):
                    slots[state] = value
                _run(trial, slots)
                if not remaining or not np.count_nonzero(slots[going]):
                    break
                _run(step, slots)
                sources = following
            return slots[going]

        return repeat
