"""Records what formulas do to symbols as a program, with nothing done twice and nothing that is not needed.

A Python number that meets a symbol is a constant of the program. A NumPy number or array is a dimension, and
becomes an argument. What a formula works out from dimensions alone is done at once, and is not recorded.
"""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass

import numpy as np

from inverse.program.operations import Kind, Operation, Program, needed_by
from inverse.program.symbols import Real, Symbol, Truth, Value, Vector
from loops.arrays import Complexes, Floats, Indices

# One number, or a column of one for each design.
Argument = Floats | Complexes


@dataclass(frozen=True, eq=False)
class Routine:
    """A program with the numbers that it runs on."""

    program: Program
    arguments: tuple[Argument, ...]
    tables: tuple[Floats, ...]

    def of_designs(self, rows: Indices | slice) -> "Routine":
        arguments = tuple([values[rows] if values.ndim else values for values in self.arguments])
        return Routine(self.program, arguments, self.tables)

    def real_arguments(self, designs: int) -> Floats:
        """As the lowered program numbers them: (designs, two for each)."""
        table = np.empty((designs, len(self.arguments)), complex)
        for column, argument in enumerate(self.arguments):
            table[:, column] = argument.reshape(-1)
        return table.view(float)


class Recording:
    """`remark` is put on the operations that follow.

    >>> recording = Recording()
    >>> x = recording.input()
    >>> routine = recording.finish(numbers=[(x * np.float64(3) + 0) * (x * 1)])
    >>> [operation.operator for operation in routine.program.operations], routine.arguments
    (['input', 'argument', 'multiply', 'multiply', 'constant'], (array(3.),))
    """

    def __init__(self) -> None:
        self.remark = ""
        self._operations: list[Operation] = []
        self._remarks: list[str] = []
        self._names: dict[int, str] = {}
        self._known: dict[Operation, Symbol] = {}
        self._inputs = 0
        self._arguments: list[Value | Truth] = []
        self._argument_of: dict[int, Symbol] = {}
        self._tables: list[Floats] = []

    def input(self) -> Symbol:
        """The next real number that each sample brings."""
        self._inputs += 1
        return self.record(Operation("input", "real", (), self._inputs - 1))

    def name(self, values: Mapping[str, Value | Truth]) -> None:
        """For a reader of the printed program. A value keeps its first name."""
        for name, value in values.items():
            if isinstance(value, Symbol):
                self._names.setdefault(value.index, name)

    def cell(self, knots: Floats, x: Real) -> Symbol:
        """How many of the rising `knots` are at most x."""
        return self.record(Operation("cell", "index", (self.symbol(x).index,), self._table(knots)))

    def entry(self, table: Floats, cell: Symbol) -> Symbol:
        return self.record(Operation("entry", "real", (cell.index,), self._table(table)))

    def _table(self, table: Floats) -> int:
        self._tables.append(np.ascontiguousarray(table, float))
        return len(self._tables) - 1

    def record(self, operation: Operation) -> Symbol:
        if (symbol := self._known.get(operation)) is None:
            symbol = self._known[operation] = self.append(operation)
        return symbol

    def append(self, operation: Operation) -> Symbol:
        """Records an operation even if one like it is there."""
        self._operations.append(operation)
        self._remarks.append(self.remark)
        return Symbol(self, len(self._operations) - 1, operation.kind)

    def forget_since(self, symbol: Symbol) -> None:
        """What was recorded after `symbol` is not used again."""
        for operation in self._operations[symbol.index :]:
            self._known.pop(operation, None)

    def symbol(self, value: Value | Truth) -> Symbol:
        if isinstance(value, Symbol):
            return value
        if isinstance(value, np.ndarray | np.generic):
            if id(value) not in self._argument_of:
                kind: Kind = "complex" if value.dtype.kind == "c" else "real"
                self._argument_of[id(value)] = self.append(Operation("argument", kind, (), len(self._arguments)))
                self._arguments.append(value)
            return self._argument_of[id(value)]
        if isinstance(value, bool):
            return self.record(Operation("constant", "mask", constant=value))
        if isinstance(value, complex):
            return self.record(Operation("constant", "complex", constant=value))
        return self.record(Operation("constant", "real", constant=float(value)))

    def apply(self, operator: str, kind: Kind, *operands: Value | Truth) -> Symbol:
        return self.record(Operation(operator, kind, tuple([self.symbol(operand).index for operand in operands])))

    def arithmetic(self, operator: str, a: Value, b: Value) -> Symbol:
        first, second = self.symbol(a), self.symbol(b)
        if (shortcut := self._shortcut(operator, first, second)) is not None:
            return shortcut
        kind: Kind = "complex" if "complex" in (first.kind, second.kind) else "real"
        return self.record(Operation(operator, kind, (first.index, second.index)))

    def constant_of(self, symbol: Symbol) -> complex | None:
        operation = self._operations[symbol.index]
        return operation.constant if operation.operator == "constant" else None

    def _shortcut(self, operator: str, first: Symbol, second: Symbol) -> Symbol | None:
        """The result, where a constant 0 or ±1 leaves little or nothing to do."""
        a, b = self.constant_of(first), self.constant_of(second)
        if a is None and b is None:
            return None
        if b is None and operator in ("add", "multiply"):
            first, second, a, b = second, first, b, a
        match operator:
            case "add" | "subtract" if b == 0:
                return first
            case "subtract" if a == 0:
                return -second
            case "multiply" | "divide" if b == 1 or a == 0:
                return first
            case "multiply" | "divide" if b == -1:
                return -first
            case "multiply" if b == 0:
                return second
        return None

    def program(self, places: Sequence[Vector], numbers: Sequence[Real], sound: Truth) -> Program:
        results = [self.symbol(value).index for value in (*places, *numbers, sound)]
        kept = needed_by(results, self._operations)
        renumbered = {old: new for new, old in enumerate(kept)}
        operations = []
        for operator, kind, operands, detail, constant in (self._operations[index] for index in kept):
            operations.append(Operation(operator, kind, tuple([renumbered[i] for i in operands]), detail, constant))
        *values, verdict = (renumbered[index] for index in results)
        remarks = tuple([self._remarks[index] for index in kept])
        names = {renumbered[index]: name for index, name in self._names.items() if index in renumbered}
        return Program(
            tuple(operations), tuple(values[: len(places)]), tuple(values[len(places) :]), verdict, remarks, names
        )

    def finish(self, places: Sequence[Vector] = (), numbers: Sequence[Real] = (), sound: Truth = True) -> Routine:
        program = self.program(places, numbers, sound)
        return Routine(program, tuple([np.asarray(value) for value in self._arguments]), tuple(self._tables))


class Loop:
    """Repeats what is recorded from here to `again`, on real `states` that begin as `initial`.

    It ends at `leave_unless`, and all that was worked out before that keeps the value of the last pass. Samples run
    side by side until none is going, so the next states of one that has stopped must be its present ones.
    It makes at `most` so many passes. The `usual` number serves to judge its cost.
    """

    def __init__(self, recording: Recording, initial: Sequence[Real], most: int, usual: int) -> None:
        starts = [recording.symbol(value) for value in initial]
        self._recording = recording
        self._repeat = self._exit = recording.append(Operation("repeat", "none", (), most, usual))
        self.states = [recording.append(Operation("state", "real", (self._repeat.index, s.index))) for s in starts]

    def leave_unless(self, going: Truth) -> None:
        operands = (self._repeat.index, self._recording.symbol(going).index)
        self._exit = self._recording.append(Operation("leave", "none", operands))

    def again(self, following: Sequence[Real]) -> None:
        operands = [self._repeat.index]
        for state, value in zip(self.states, following, strict=True):
            operands += [state.index, self._recording.symbol(value).index]
        self._recording.append(Operation("again", "none", tuple(operands)))
        # The last pass never gets this far.
        self._recording.forget_since(self._exit)
