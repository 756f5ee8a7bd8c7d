"""How every worker process ends: it watches a pipe from its parent, which closes however the parent ends."""

import contextlib
import os
import signal
import threading
from collections.abc import Callable


def end_with_parent(listen: Callable[[], object], tidy: Callable[[], object] = lambda: None) -> None:
    """Makes this process call `tidy` and exit, whatever it is doing, as soon as `listen` returns or finds no input.

    `listen` reads a pipe whose other end only the parent holds. It runs on a thread of its own.
    """

    def watch() -> None:
        try:
            with contextlib.suppress(EOFError, OSError):
                listen()
            tidy()
        finally:
            os._exit(0)

    # Ctrl-C reaches every process of a terminal, and is for the parent to answer.
    signal.signal(signal.SIGINT, signal.SIG_IGN)
    threading.Thread(target=watch, name="lifeline", daemon=True).start()
