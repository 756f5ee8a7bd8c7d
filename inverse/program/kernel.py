"""Machine code for a program, made by llvmlite, and the calls into it. They release the GIL."""

import ctypes
import threading
from collections.abc import Callable, Sequence
from functools import lru_cache
from typing import NamedTuple

import llvmlite.binding as llvm
import numpy as np
from numpy.typing import NDArray

from inverse.program.llvm import llvm_text
from inverse.program.operations import LANES, PROGRAMS_KEPT, Program
from inverse.program.recording import Routine
from loops.arrays import Complexes, Floats, Mask

_ADDRESS, _COUNT = ctypes.c_void_p, ctypes.c_int64
_SIGNATURE = ctypes.CFUNCTYPE(_COUNT, _ADDRESS, _COUNT, _ADDRESS, _COUNT, _COUNT, *[_ADDRESS] * 4, *[_COUNT] * 3)
_ONE_AT_A_TIME = threading.Lock()


class MachineCode(NamedTuple):
    """`run` is the function that `llvm` describes. It lives as long as the `engine` does."""

    run: Callable[..., int]
    engine: llvm.ExecutionEngine
    inputs: int


def _processor() -> tuple[str, str]:
    return llvm.get_host_cpu_name(), llvm.get_host_cpu_features().flatten()


@lru_cache(PROGRAMS_KEPT)
def machine_code(program: Program) -> MachineCode:
    """The text holds nothing twice, so LLVM's optimiser would only take time. Its code generator alone is run."""
    with _ONE_AT_A_TIME:
        (cpu, features), target = _processor(), llvm.Target.from_triple(llvm.get_process_triple())
        machine = target.create_target_machine(cpu=cpu, features=features, opt=2, jit=True)
        engine = llvm.create_mcjit_compiler(llvm.parse_assembly(llvm_text(program)), machine)
        engine.finalize_object()
        inputs = max((op.detail + 1 for op in program.operations if op.operator == "input"), default=0)
        return MachineCode(_SIGNATURE(engine.get_function_address("run")), engine, inputs)


def _address(array: NDArray[np.generic]) -> int:
    """Of an array that is contiguous and can be written to. This is three times as quick as `ctypes.data`."""
    if not array.size:
        return 0
    return ctypes.addressof(ctypes.c_char.from_buffer(array))  # type: ignore[arg-type]  # a buffer from Python 3.12


class Kernel:
    """A routine's machine code, with the arguments of so many designs and its tables laid out for it.

    The code checks no bounds, so the shapes are asserted here.
    """

    def __init__(self, routine: Routine, designs: int) -> None:
        self._routine, self._code = routine, machine_code(routine.program)
        self._arguments = routine.real_arguments(designs)
        self._directory = np.array([(table.ctypes.data, len(table)) for table in routine.tables], np.uint64)
        self._arguments_at, self._tables_at = self._arguments.ctypes.data, self._directory.ctypes.data

    def fill(
        self,
        inputs: Sequence[Floats] | Floats,
        rows: slice,
        column: int,
        places: Complexes,
        numbers: Floats,
        sound: Mask,
    ) -> bool:
        """Writes some designs' `rows` of the results, from `column` on. True if a sample is doubtful."""
        packed, row = np.ascontiguousarray(inputs, float), sound.shape[-1]
        assert len(packed) >= self._code.inputs and LANES <= packed.shape[1] <= row - column
        start = rows.start * row + column
        places_at, numbers_at = _address(places) + 16 * start, _address(numbers) + 8 * start
        return self._run(packed, rows, places_at, numbers_at, _address(sound) + start, row, sound.size, False)

    def in_turn(self, inputs: Floats, rows: slice) -> Complexes:
        """Runs some designs one after another, and the numbers of each replace the last inputs.

        The samples must fill whole vectors. Returns the places, (places, designs, samples).
        """
        program, shape = self._routine.program, (rows.stop - rows.start, inputs.shape[1])
        assert len(inputs) == self._code.inputs and inputs.dtype == float and inputs.size and not shape[1] % LANES
        places, sound = np.empty((len(program.places), *shape), complex), np.empty(shape, bool)
        results = _address(places), _address(inputs[-len(program.numbers) :]), _address(sound)
        self._run(inputs, rows, *results, shape[1], sound.size, True)
        return places

    def _run(
        self, inputs: Floats, rows: slice, places: int, numbers: int, sound: int, row: int, plane: int, in_turn: bool
    ) -> bool:
        (designs, width), first, stop = self._arguments.shape, rows.start, rows.stop
        assert 0 <= first < stop <= designs
        samples, own = inputs.shape[1], self._arguments_at + 8 * width * first
        given = _address(inputs), samples, own, stop - first, width, self._tables_at
        return self._code.run(*given, places, numbers, sound, row, plane, in_turn) != 0
