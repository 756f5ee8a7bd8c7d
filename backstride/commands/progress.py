"""Shows progress on standard error: in place on a terminal, and a line now and then in a log."""

import math
import sys
import time
from collections.abc import Callable

# Seconds between updates: as fast as can be read on a terminal, and few enough not to fill a log.
_TERMINAL_PAUSE = 0.1
_LOG_PAUSE = 5.0
_BAR_CELLS = 20
# The exit status that a shell gives after Ctrl-C.
INTERRUPTED = 130
_CLEAR_LINE = "\033[K"


def bar(share: float) -> str:
    """
    >>> bar(0.3)
    '[######..............]  30%'
    """
    return f"[{'#' * int(share * _BAR_CELLS):.<{_BAR_CELLS}}] {share:4.0%}"


def ticker() -> Callable[[str], None]:
    live, last = sys.stderr.isatty(), -math.inf
    pause = _TERMINAL_PAUSE if live else _LOG_PAUSE
    ending = f"{_CLEAR_LINE}\r" if live else "\n"

    def show(text: str) -> None:
        nonlocal last
        if time.monotonic() - last > pause:
            last = time.monotonic()
            print(text, end=ending, file=sys.stderr, flush=True)

    return show


def end_ticker() -> None:
    if sys.stderr.isatty():
        print(_CLEAR_LINE, end="", file=sys.stderr, flush=True)
