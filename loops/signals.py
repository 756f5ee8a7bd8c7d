"""The signals that stop a program, handled so that it leaves no draft file and no worker process behind."""

import contextlib
import signal
import sys
import threading
from collections.abc import Callable, Iterable, Iterator
from types import FrameType

# Ctrl-C, `kill`, and a terminal that is closed. Windows lacks the last.
_STOP_SIGNALS = [getattr(signal, name) for name in ("SIGINT", "SIGTERM", "SIGHUP") if hasattr(signal, name)]
# A shell reports a program that signal N ended as this plus N.
_STATUS_BASE = 128


@contextlib.contextmanager
def signal_handler(handler: Callable[[int, FrameType | None], object], numbers: Iterable[int]) -> Iterator[None]:
    """Sets the handler of some signals for a block. Only the main thread may, so on any other it does nothing."""
    is_main = threading.current_thread() is threading.main_thread()
    before = {number: signal.signal(number, handler) for number in numbers if is_main}
    try:
        yield
    finally:
        for number, earlier in before.items():
            signal.signal(number, signal.SIG_DFL if earlier is None else earlier)


@contextlib.contextmanager
def clean_stop() -> Iterator[None]:
    """A block whose `finally` clauses run before a signal such as SIGTERM ends the program.

    The signal raises KeyboardInterrupt within the block. One that the program handles or ignores is left alone.
    """
    received: list[int] = []

    def interrupt(number: int, frame: FrameType | None) -> None:
        received.append(number)
        # A second signal must not break into the tidying that the first began.
        if not isinstance(sys.exception(), KeyboardInterrupt):
            raise KeyboardInterrupt

    fatal = [number for number in _STOP_SIGNALS if signal.getsignal(number) == signal.SIG_DFL]
    try:
        with signal_handler(interrupt, fatal):
            yield
    finally:
        if received:
            signal.raise_signal(received[0])
            # The first process of a container outlives that.
            raise SystemExit(_STATUS_BASE + received[0])


@contextlib.contextmanager
def uninterrupted() -> Iterator[None]:
    """A block at whose end stop signals take effect. Except on Windows, a process started in it never gets one."""
    received: list[int] = []
    # Blocking is not enough, as another thread may take the signal. A handler that C code set could not be put back.
    replaceable = [number for number in _STOP_SIGNALS if signal.getsignal(number) is not None]
    try:
        with signal_handler(lambda number, frame: received.append(number), replaceable), contextlib.ExitStack() as undo:
            if sys.platform != "win32":
                mask = signal.pthread_sigmask(signal.SIG_BLOCK, _STOP_SIGNALS)
                undo.callback(signal.pthread_sigmask, signal.SIG_SETMASK, mask)
            yield
    finally:
        for number in received:
            signal.raise_signal(number)
