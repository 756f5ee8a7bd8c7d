"""Runs a routine on many samples, and many designs: by NumPy at first, and compiled once that repays."""

import ctypes
from collections.abc import Sequence
from functools import cache, cached_property, lru_cache
from itertools import product
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from inverse.program import compiler
from inverse.program.interpreter import Column, Interpreter
from inverse.program.operations import LANES, Program
from inverse.program.recording import Routine
from inverse.program.threads import evenly, in_parallel
from loops.arrays import Complexes, Floats, Mask

# Samples are solved this many at a time, so that NumPy's arrays stay in the processor's cache.
BLOCK = 32_768
# Seconds that NumPy takes for an operation, and for each sample of it.
_CALL, _SAMPLE = 7e-7, 1e-9
_HEAP_BYTES = 31 << 20
# With a buffer shorter than a row, NumPy spreads a design's numbers along it without copying them.
_BUFFER = 256

Inputs = Sequence[Floats] | Floats


class Outcome(NamedTuple):
    """Each is of shape (samples,), or (designs, samples). `doubtful` is None if every sample is sound."""

    places: Sequence[Complexes] | Complexes
    numbers: Sequence[Floats] | Floats
    doubtful: Mask | None


class _Shared:
    """What all runners of one program share."""

    def __init__(self, program: Program) -> None:
        self.program, self.account = program, compiler.Account()
        self.inputs = max((op.detail + 1 for op in program.operations if op.operator == "input"), default=0)
        self.operations_run, passes = 0.0, [1.0]
        for operation in program.operations:
            if operation.operator == "repeat":
                passes.append(passes[-1] * operation.constant.real)
            elif operation.operator == "again":
                passes.pop()
            elif operation.operands:
                self.operations_run += passes[-1]

    @cached_property
    def interpreter(self) -> Interpreter:
        return Interpreter(self.program)


_shared = lru_cache(compiler.PROGRAMS_KEPT)(_Shared)


def _address(array: NDArray[np.generic]) -> int:
    """Of an array that is contiguous and can be written to. This is three times as quick as `ctypes.data`."""
    return ctypes.addressof(ctypes.c_char.from_buffer(array))  # type: ignore[arg-type]  # a buffer from Python 3.12


@cache
def _keep_freed_memory() -> None:
    """Once it has freed a large block, glibc stops handing smaller ones back to the kernel at once.

    Fetching them again for every array operation would double the time of a solve.
    """
    np.empty(_HEAP_BYTES, np.uint8)


class Runner:
    """With `designs`, the routine's arguments may be columns with a row for each. `compiled` skips the wait."""

    def __init__(self, routine: Routine, designs: int | None = None, compiled: bool = False) -> None:
        _keep_freed_memory()
        self.routine, self._designs = routine, designs
        self._rows = () if designs is None else (designs,)
        self._choice, self._shared = compiler.setting(), _shared(routine.program)
        self._counts = len(routine.program.places), len(routine.program.numbers)
        self.kernel = compiler.kernel_of(routine.program) if compiled else None

    def __reduce__(self) -> tuple[type["Runner"], tuple[Routine, int | None]]:
        """A copy starts afresh: machine code and addresses mean nothing in another process."""
        return Runner, (self.routine, self._designs)

    def __call__(self, inputs: Inputs) -> Outcome:
        """`inputs` has a row of samples for each input."""
        samples = len(inputs[0])
        work = samples * (self._designs or 1)
        if self.kernel is None:
            seconds = self._shared.operations_run * (_CALL + _SAMPLE * work)
            if self._shared.account.repays(seconds, len(self.routine.program.operations), self._choice):
                self.kernel = compiler.kernel_of(self.routine.program)
            elif work <= BLOCK and self._designs is None:
                return self._interpreted(inputs)
        if self.kernel and samples < LANES:
            return self._padded(inputs)
        shape = (*self._rows, samples)
        places, numbers = np.empty((self._counts[0], *shape), complex), np.empty((self._counts[1], *shape))
        sound = np.empty(shape, bool)
        if self.kernel and work <= BLOCK:
            doubts = self._run_kernel(inputs, 0, self._designs or 1, 0, places, numbers, sound)
        else:
            doubts = self._in_blocks(inputs, places, numbers, sound)
        return Outcome(places, numbers, ~sound if doubts else None)

    def in_turn(self, inputs: Floats, rows: slice) -> Complexes:
        """Compiled only: runs some designs one after another, and the numbers of each replace the last inputs.

        `inputs` is contiguous, with a multiple of LANES samples. Returns the places, (places, designs, samples).
        """
        assert self.kernel and len(inputs) == self._shared.inputs and not inputs.shape[1] % LANES
        (arguments, width, tables), samples, designs = self._addresses, inputs.shape[1], rows.stop - rows.start
        places, sound = np.empty((self._counts[0], designs, samples), complex), np.empty((designs, samples), bool)
        results = _address(places), _address(inputs[-self._counts[1] :]), _address(sound)
        own = arguments + 8 * width * rows.start
        self.kernel.run(_address(inputs), samples, own, designs, width, tables, *results, samples, sound.size, 1)
        return places

    def _padded(self, inputs: Inputs) -> Outcome:
        samples = len(inputs[0])
        filled = np.zeros((len(inputs), LANES))
        if samples:
            filled[:] = np.asarray(inputs)[:, np.arange(LANES) % samples]
        places, numbers, doubtful = self(filled)
        doubtful = doubtful[..., :samples] if samples and doubtful is not None else None
        return Outcome(np.asarray(places)[..., :samples], np.asarray(numbers)[..., :samples], doubtful)

    def _in_blocks(self, inputs: Inputs, places: Complexes, numbers: Floats, sound: Mask) -> bool:
        def fill(block: tuple[slice, slice]) -> bool:
            rows, columns = block
            some = [row[columns] for row in inputs]
            if self.kernel:
                return self._run_kernel(some, rows.start, rows.stop, columns.start, places, numbers, sound)
            within = (rows, columns) if self._rows else (columns,)
            for store, values in zip([*places, *numbers, sound], self._interpret(some, rows)):
                store[within] = values
            return not sound[within].all()

        samples = sound.shape[-1]
        rows = evenly(self._designs or 1, max(1, BLOCK // max(samples, 1)))
        # What is made on first use is made before the threads start.
        _ = self._addresses if self.kernel else self._shared.interpreter
        return any(in_parallel(fill, list(product(rows, evenly(samples, BLOCK)))))

    @np.errstate(all="ignore")
    def _interpret(self, inputs: Inputs, rows: slice) -> list[Column]:
        if not self._rows:
            return self._shared.interpreter.run(self.routine, inputs)
        np.setbufsize(_BUFFER)
        return self._shared.interpreter.run(self.routine.of_designs(rows), inputs)

    def _interpreted(self, inputs: Inputs) -> Outcome:
        shape, (*results, sound) = inputs[0].shape, self._interpret(inputs, slice(None))
        results = [values if values.shape else np.full(shape, values) for values in results]
        places = [np.asarray(values, complex) for values in results[: self._counts[0]]]
        numbers = [np.asarray(values, float) for values in results[self._counts[0] :]]
        doubtful = None if np.count_nonzero(sound) == sound.size else np.broadcast_to(np.logical_not(sound), shape)
        return Outcome(places, numbers, doubtful)

    @cached_property
    def _addresses(self) -> tuple[int, int, int]:
        """That of the arguments, their count for each design, and that of the tables' directory."""
        arguments = self.routine.real_arguments(self._designs or 1)
        directory = np.array([(table.ctypes.data, len(table)) for table in self.routine.tables], np.uint64)
        self._kept = arguments, directory
        return arguments.ctypes.data, arguments.shape[1], directory.ctypes.data

    def _run_kernel(
        self, inputs: Inputs, first: int, stop: int, column: int, places: Complexes, numbers: Floats, sound: Mask
    ) -> bool:
        """Fills the rows of designs `first` to `stop`, from `column` on. True if a sample is doubtful."""
        packed = np.ascontiguousarray(inputs, float)
        # Machine code would read past an array that is too small.
        assert self.kernel and packed.ndim == 2 and len(packed) >= self._shared.inputs
        arguments, width, tables = self._addresses
        row = sound.shape[-1]
        start = first * row + column
        return bool(
            self.kernel.run(
                _address(packed),
                packed.shape[1],
                arguments + 8 * width * first,
                stop - first,
                width,
                tables,
                _address(places) + 16 * start if self._counts[0] else 0,
                _address(numbers) + 8 * start if self._counts[1] else 0,
                _address(sound) + start,
                row,
                sound.size,
                0,
            )
        )
