"""Decides when to compile: if llvmlite is there, and once the work repays it.

The work is counted, not timed, so that the same calls give the same digits on every run.
"""

import contextlib
import os
import sys
from collections.abc import Iterator
from contextvars import ContextVar
from functools import cache
from importlib.util import find_spec

from loops.errors import BackstrideError

# In seconds, as measured on the machine of docs/performance.md. Only their ratios to the costs of NumPy matter.
_IMPORT = 0.06
_COMPILE = 0.01
_COMPILE_AN_OPERATION = 1.3e-4
# The cost above is measured on programs of up to 1,200 operations, and is not trusted for much longer ones.
_MOST_OPERATIONS = 6000
# The oldest that is tested. Another package may have installed an earlier one.
_OLDEST_LLVMLITE = (0, 45)
_IS_HELD_BACK = ContextVar("held back", default=False)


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
    return "never" if word == "auto" and _IS_HELD_BACK.get() else word


@contextlib.contextmanager
def without_pauses() -> Iterator[None]:
    """For work that someone watches, where a pause to compile would show more than the time that it saves."""
    token = _IS_HELD_BACK.set(True)
    try:
        yield
    finally:
        _IS_HELD_BACK.reset(token)


def is_open(choice: str) -> bool:
    """Whether anything could be compiled at all."""
    return choice != "never" and _is_installed()


def compiles() -> bool:
    """For work so long that compiling is sure to repay."""
    return setting() != "never" and _can_compile()


class Account:
    """The time that NumPy has spent on one kind of work, which compiled code would have saved."""

    # That of all accounts, which share the cost of loading llvmlite.
    spent_by_all = 0.0

    def __init__(self) -> None:
        self.spent = 0.0

    def repays(self, seconds: float, operations: int, choice: str) -> bool:
        """Adds work that is about to be done, and says whether to compile a program of that size for it."""
        if choice != "auto":
            return choice == "always"
        self.spent += seconds
        Account.spent_by_all += seconds
        cost = _COMPILE + _COMPILE_AN_OPERATION * operations
        if self.spent < cost or operations > _MOST_OPERATIONS or not _is_installed():
            return False
        return (Account.spent_by_all > cost + _IMPORT or "llvmlite.binding" in sys.modules) and _can_compile()
