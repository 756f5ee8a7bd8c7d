"""The standard streams, which may be closed, full, or a pipe whose reader has gone."""

import contextlib
import errno
import io
import os
import sys
from collections.abc import Iterator
from typing import TextIO, cast

from loops.errors import BackstrideError


class OutputLost(Exception):
    """Standard output took no more. It is no OSError, since argparse hides those when it prints help."""

    def __init__(self, cause: OSError) -> None:
        reason = "it is closed" if cause.errno == errno.EBADF else cause.strerror or str(cause)
        super().__init__(f"Cannot write to standard output: {reason}.")
        # Windows reports a pipe with no reader as an invalid argument.
        self.reader_left = cause.errno == errno.EPIPE or (sys.platform == "win32" and cause.errno == errno.EINVAL)


class _Guarded:
    """Stands in for a stream. A failure raises OutputLost if the stream is `needed`, and is passed over if not.

    An `encoding` replaces the system's when the stream goes to a file or a pipe.
    """

    def __init__(self, stream: TextIO | None, needed: bool, encoding: str | None = None) -> None:
        self._stream = None if getattr(stream, "closed", False) else stream
        self._needed = needed
        if isinstance(self._stream, io.TextIOWrapper):
            self._stream.reconfigure(encoding=None if self.isatty() else encoding, errors="backslashreplace")

    def write(self, text: str) -> int:
        try:
            if self._stream is None:
                raise OSError(errno.EBADF, os.strerror(errno.EBADF))
            self._stream.write(text)
        except OSError as error:
            self._give_up(error)
        return len(text)

    def flush(self) -> None:
        try:
            if self._stream is not None:
                self._stream.flush()
        except OSError as error:
            self._give_up(error)

    def isatty(self) -> bool:
        return self._stream is not None and self._stream.isatty()

    def __getattr__(self, name: str) -> object:
        return getattr(self._stream, name)

    def _give_up(self, error: OSError) -> None:
        if self._stream is not None:
            # Python flushes what is left when it exits, and would complain and change the exit status.
            with contextlib.suppress(OSError), open(os.devnull, "w") as nowhere:
                os.dup2(nowhere.fileno(), self._stream.fileno())
        if self._needed:
            raise OutputLost(error) from None


@contextlib.contextmanager
def guarded_outputs() -> Iterator[None]:
    """Within it, what cannot be printed raises OutputLost, and what cannot go to standard error is dropped.

    Redirected output is UTF-8, as every file that is written with -o is.
    """
    output = cast(TextIO, _Guarded(sys.stdout, needed=True, encoding="utf-8"))
    errors = cast(TextIO, _Guarded(sys.stderr, needed=False))
    with contextlib.redirect_stdout(output), contextlib.redirect_stderr(errors):
        yield


def read_input(most: int) -> bytes:
    """Up to `most` bytes of standard input, undecoded."""
    if sys.stdin is None or sys.stdin.closed:
        raise BackstrideError("Cannot read standard input: it is closed.")
    try:
        if hasattr(sys.stdin, "buffer"):
            return sys.stdin.buffer.read(most)
        return sys.stdin.read(most).encode()
    except OSError as error:
        raise BackstrideError(f"Cannot read standard input: {error.strerror or error}.") from None
