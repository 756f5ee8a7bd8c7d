"""Shows progress on standard error: in place on a terminal, and a line now and then in a log."""

import contextlib
import os
import sys
import time
from collections.abc import Callable

# Seconds between updates: as fast as can be read on a terminal, and few enough not to fill a log.
_TERMINAL_PAUSE = 0.1
_LOG_PAUSE = 5.0
_BAR_CELLS = 20
# The exit status that a shell gives after Ctrl-C.
INTERRUPTED = 130
_USUAL_COLUMNS = 80


def bar(share: float) -> str:
    """
    >>> bar(0.3)
    '[######..............]  30%'
    """
    return f"[{'#' * int(share * _BAR_CELLS):.<{_BAR_CELLS}}] {share:4.0%}"


def ticker(after: float = 0.0) -> Callable[[str], None]:
    """A function that shows a line of progress, unless it is too soon. The first is shown `after` so many seconds."""
    live, due = sys.stderr.isatty(), time.monotonic() + after
    pause = _TERMINAL_PAUSE if live else _LOG_PAUSE

    def show(text: str) -> None:
        nonlocal due
        if time.monotonic() >= due:
            due = time.monotonic() + pause
            if live:
                _replace_line(text)
            else:
                print(text, file=sys.stderr, flush=True)

    return show


def end_ticker() -> None:
    if sys.stderr.isatty():
        _replace_line("")


def _replace_line(text: str) -> None:
    """Overwrites the terminal's line. Spaces clear it, since Windows' old console prints escape codes as they are."""
    columns = 0
    with contextlib.suppress(OSError):
        columns = os.get_terminal_size(sys.stderr.fileno()).columns
    # Writing in the last column would move the cursor down a line.
    width = (columns or _USUAL_COLUMNS) - 1
    print(text[:width].ljust(width), end="\r", file=sys.stderr, flush=True)
