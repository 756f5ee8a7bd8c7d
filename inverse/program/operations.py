"""A program: a list of operations on one sample, each naming earlier ones by their place in the list.

| Operators | Meaning |
|---|---|
| input, argument, constant | A number of the sample, of the design, or of the formula. `detail` says which. |
| add, subtract, multiply, divide, negative, abs | On real or complex numbers |
| sqrt, floor, less, finite | On real numbers; `finite` on complex ones too |
| complex, real, imag, conjugate, squared, unit | `squared` is the modulus squared, and `unit` is exp(i x) |
| and, or, not, where | On masks; `where` takes its second operand if the first holds, and else its third |
| cell, entry | How many entries of rising table `detail` are at most x; and the entry at an index |
| repeat, state, leave, again | A loop of `constant` passes, and at most `detail`, as `recording.Loop` describes |
"""

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, field
from typing import Literal, NamedTuple

Kind = Literal["real", "complex", "mask", "index", "none"]
SOURCES = ("input", "argument", "constant")
# Compiled code works on this many samples at once.
LANES = 8
# What is made for a program is kept for this many, so that a long search does not fill the memory.
PROGRAMS_KEPT = 256


class Operation(NamedTuple):
    operator: str
    kind: Kind
    operands: tuple[int, ...] = ()
    detail: int = 0
    constant: complex = 0.0


@dataclass(frozen=True)
class Program:
    """It gives complex `places`, real `numbers`, and whether the sample is `sound`.

    It holds no dimensions, so mechanisms of one build share it. For a reader, `remarks` say what each operation
    is part of, and some values have `names`.
    """

    operations: tuple[Operation, ...]
    places: tuple[int, ...]
    numbers: tuple[int, ...]
    sound: int
    remarks: tuple[str, ...] = field(compare=False, repr=False)
    names: Mapping[int, str] = field(compare=False, repr=False)

    @property
    def results(self) -> tuple[int, ...]:
        return (*self.places, *self.numbers, self.sound)


def needed_by(results: Iterable[int], operations: Sequence[Operation]) -> list[int]:
    """The operations that results depend on, in order. A loop that is entered is needed whole."""
    ends: dict[int, list[int]] = {}
    for index, operation in enumerate(operations):
        if operation.operator in ("leave", "again"):
            ends.setdefault(operation.operands[0], []).append(index)
    needed, waiting = set(), list(results)
    while waiting:
        index = waiting.pop()
        if index not in needed:
            needed.add(index)
            waiting += operations[index].operands
            waiting += ends.get(index, ())
    return sorted(needed)


def loop_ends(program: Program) -> dict[int, int]:
    """Each loop's `again`, by its `repeat`."""
    operations = enumerate(program.operations)
    return {operation.operands[0]: index for index, operation in operations if operation.operator == "again"}


def renewals(again: Operation) -> list[tuple[int, int]]:
    """Each state of a loop, with the value that it takes for the next pass."""
    return list(zip(again.operands[1::2], again.operands[2::2]))
