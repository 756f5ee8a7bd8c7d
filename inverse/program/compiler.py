"""Compiles a program with llvmlite, if that is installed and once the work repays it.

The work is counted, not timed, so that the same calls give the same digits on every run.
"""

import ctypes
import os
import sys
import threading
from collections.abc import Callable
from functools import cache, lru_cache
from importlib.util import find_spec

from inverse.program.operations import Program
from loops.errors import BackstrideError

# In seconds, as measured on the machine of docs/performance.md. Only their ratios to the costs of NumPy matter.
_IMPORT = 0.06
_COMPILE = 0.01
_COMPILE_AN_OPERATION = 1.3e-4
# Past this, the time to compile grows faster than the program.
_MOST_OPERATIONS = 6000
PROGRAMS_KEPT = 256
# Earlier ones do not read the LLVM text that is written for them.
_OLDEST_LLVMLITE = (0, 45)

_ADDRESS, _COUNT = ctypes.c_void_p, ctypes.c_int64
_SIGNATURE = ctypes.CFUNCTYPE(_COUNT, _ADDRESS, _COUNT, _ADDRESS, _COUNT, _COUNT, *[_ADDRESS] * 4, *[_COUNT] * 3)
_ONE_AT_A_TIME = threading.Lock()


class Kernel:
    """Machine code for a program. `run` is the function that `llvm` describes, and releases the GIL."""

    def __init__(self, program: Program) -> None:
        import llvmlite.binding as llvm

        from inverse.program.llvm import llvm_text

        with _ONE_AT_A_TIME:
            processor, features = llvm.get_host_cpu_name(), llvm.get_host_cpu_features().flatten()
            machine = llvm.Target.from_triple(llvm.get_process_triple()).create_target_machine(
                cpu=processor, features=features, opt=2, jit=True
            )
            # The code lives as long as the engine does.
            self._engine = llvm.create_mcjit_compiler(llvm.parse_assembly(llvm_text(program)), machine)
            self._engine.finalize_object()
            self.run: Callable[..., int] = _SIGNATURE(self._engine.get_function_address("run"))


@cache
def _is_installed() -> bool:
    return find_spec("llvmlite") is not None


@cache
def _can_compile() -> bool:
    """False also where llvmlite is too old, or the system lets no new code run."""
    try:
        import llvmlite

        if tuple(map(int, llvmlite.__version__.split(".")[:2])) < _OLDEST_LLVMLITE:
            return False
        import llvmlite.binding as llvm

        llvm.initialize_native_target()
        llvm.initialize_native_asmprinter()
        llvm.check_jit_execution()
        llvm.get_host_cpu_features()
    except (ImportError, OSError, RuntimeError, ValueError):
        return False
    return True


def setting() -> str:
    """BACKSTRIDE_COMPILE: auto, always or never."""
    word = os.environ.get("BACKSTRIDE_COMPILE", "").strip().lower() or "auto"
    if word not in ("auto", "always", "never"):
        raise BackstrideError(f"BACKSTRIDE_COMPILE cannot be '{word}'. Choose auto, always or never.")
    if word == "always" and not _can_compile():
        raise BackstrideError(
            "BACKSTRIDE_COMPILE is always, but llvmlite is missing or cannot run. Install it with: "
            "pip install --upgrade llvmlite"
        )
    return word


def is_open(choice: str) -> bool:
    """Whether anything could be compiled at all."""
    return choice != "never" and _is_installed()


class Account:
    """The time that NumPy has spent on one kind of work, which compiled code would have saved."""

    def __init__(self) -> None:
        self.spent = 0.0

    def repays(self, seconds: float, operations: int, choice: str) -> bool:
        """Adds work that is about to be done, and says whether to compile a program of that size for it."""
        if choice != "auto":
            return choice == "always"
        self.spent += seconds
        cost = _COMPILE + _COMPILE_AN_OPERATION * operations
        if self.spent < cost or operations > _MOST_OPERATIONS or not _is_installed():
            return False
        return (self.spent > cost + _IMPORT or "llvmlite.binding" in sys.modules) and _can_compile()


@lru_cache(PROGRAMS_KEPT)
def kernel_of(program: Program) -> Kernel:
    return Kernel(program)
