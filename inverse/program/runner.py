"""Runs a routine on many samples, and many designs: by NumPy at first, and compiled once that repays."""

from collections.abc import Sequence
from functools import cache, cached_property, lru_cache
from itertools import product
from typing import TYPE_CHECKING, NamedTuple

import numpy as np

from inverse.program import costs
from inverse.program.interpreter import Column, Interpreter
from inverse.program.operations import LANES, PROGRAMS_KEPT, Program
from inverse.program.recording import Routine
from inverse.program.threads import evenly, in_parallel
from loops.arrays import Complexes, Floats, Mask

if TYPE_CHECKING:
    from inverse.program.kernel import Kernel

# Samples are solved this many at a time, so that NumPy's arrays stay in the processor's cache.
BLOCK = 32_768
# Seconds that compiling saves on an operation, and on each sample of it.
_CALL, _SAMPLE = 7e-7, 4e-10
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
        self.program, self.account = program, costs.Account()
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


_shared = lru_cache(PROGRAMS_KEPT)(_Shared)


@cache
def _keep_freed_memory() -> None:
    """Once it has freed a large block, glibc stops handing smaller ones back to the kernel at once.

    Fetching them again for every array operation would double the time of a solve.
    """
    np.empty(_HEAP_BYTES, np.uint8)


class Runner:
    """With `designs`, the routine's arguments may be columns with a row for each."""

    def __init__(self, routine: Routine, designs: int | None = None) -> None:
        _keep_freed_memory()
        self.routine, self._designs = routine, designs
        self._rows = () if designs is None else (designs,)
        self._choice, self._shared = costs.setting(), _shared(routine.program)
        self._counts = len(routine.program.places), len(routine.program.numbers)
        self.kernel: Kernel | None = None

    def __reduce__(self) -> tuple[type["Runner"], tuple[Routine, int | None]]:
        """A copy starts afresh: machine code and addresses mean nothing in another process."""
        return Runner, (self.routine, self._designs)

    def __call__(self, inputs: Inputs) -> Outcome:
        """`inputs` has a row of samples for each input."""
        samples = len(inputs[0])
        work = samples * (self._designs or 1)
        kernel = self.kernel or self._compiled_for(work)
        if not kernel and work <= BLOCK and self._designs is None:
            return self._interpreted(inputs)
        if kernel and samples < LANES:
            return self._padded(inputs)
        shape = (*self._rows, samples)
        places, numbers = np.empty((self._counts[0], *shape), complex), np.empty((self._counts[1], *shape))
        sound = np.empty(shape, bool)
        if kernel and work <= BLOCK:
            doubts = kernel.fill(inputs, slice(0, self._designs or 1), 0, places, numbers, sound)
        else:
            doubts = self._in_blocks(kernel, inputs, places, numbers, sound)
        return Outcome(places, numbers, ~sound if doubts else None)

    def _compiled_for(self, work: int) -> "Kernel | None":
        seconds = self._shared.operations_run * (_CALL + _SAMPLE * work)
        if self._shared.account.repays(seconds, len(self.routine.program.operations), self._choice):
            self.compile()
        return self.kernel

    def compile(self) -> "Kernel":
        from inverse.program.kernel import Kernel

        self.kernel = kernel = Kernel(self.routine, self._designs or 1)
        return kernel

    def _padded(self, inputs: Inputs) -> Outcome:
        samples = len(inputs[0])
        filled = np.zeros((len(inputs), LANES))
        if samples:
            filled[:] = np.asarray(inputs)[:, np.arange(LANES) % samples]
        places, numbers, doubtful = self(filled)
        doubtful = doubtful[..., :samples] if samples and doubtful is not None else None
        return Outcome(np.asarray(places)[..., :samples], np.asarray(numbers)[..., :samples], doubtful)

    def _in_blocks(
        self, kernel: "Kernel | None", inputs: Inputs, places: Complexes, numbers: Floats, sound: Mask
    ) -> bool:
        def fill(block: tuple[slice, slice]) -> bool:
            rows, columns = block
            some = [row[columns] for row in inputs]
            if kernel:
                return kernel.fill(some, rows, columns.start, places, numbers, sound)
            within = (rows, columns) if self._rows else (columns,)
            for store, values in zip([*places, *numbers, sound], self._interpret(some, rows)):
                store[within] = values
            return not sound[within].all()

        samples = sound.shape[-1]
        rows = evenly(self._designs or 1, max(1, BLOCK // max(samples, 1)))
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
