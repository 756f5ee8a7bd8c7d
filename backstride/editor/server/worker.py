"""The process that does slow work for the server, one job after another. It ends when its standard input does.

That is so however the server has ended. Orders come on standard input and reports go to standard output, each as a
length and a pickle. Only the server holds these pipes.
"""

import contextlib
import os
import pickle
import queue
import shutil
import struct
import sys
import tempfile
import threading
import traceback
from collections.abc import Callable
from functools import partial
from typing import BinaryIO, Literal

from backstride.lifeline import end_with_parent
from loops.errors import BackstrideError, catching_notes

LENGTH = struct.Struct("!Q")
# The order to stop early and keep what there is. Any other order is a job.
STOP = b""
# On a busy core this leaves nine tenths of the time to the thread that answers a drag.
_NICENESS = 10

Kind = Literal["progress", "done", "refused", "failed"]


class Line:
    """A job's line to the server."""

    def __init__(self, reports: BinaryIO) -> None:
        self._reports = reports
        self.stopped = threading.Event()

    def report(self, kind: Kind, content: object) -> None:
        self._reports.write(framed(pickle.dumps((kind, content))))
        self._reports.flush()


def framed(data: bytes) -> bytes:
    return LENGTH.pack(len(data)) + data


def _listen(orders: BinaryIO, jobs: queue.SimpleQueue[bytes], line: Line) -> None:
    while len(head := orders.read(LENGTH.size)) == LENGTH.size:
        if (order := orders.read(*LENGTH.unpack(head))) == STOP:
            line.stopped.set()
        else:
            line.stopped.clear()
            jobs.put(order)


def _do(order: bytes, line: Line, folder: str) -> None:
    """A job works in an empty folder, so its files have bare names, in messages too."""
    try:
        job: Callable[[Line], object] = pickle.loads(order)
        with tempfile.TemporaryDirectory(dir=folder) as scratch, contextlib.chdir(scratch), catching_notes() as notes:
            result = job(line)
        line.report("done", (result, notes))
    except BackstrideError as error:
        line.report("refused", str(error))
    except MemoryError:
        line.report("refused", "There is not enough memory for this.")
    except Exception:
        line.report("failed", traceback.format_exc())


def main() -> None:
    if sys.platform != "win32":
        os.nice(_NICENESS)
    # Libraries print, and start processes. Neither may touch the server's pipes.
    orders, line = os.fdopen(os.dup(0), "rb"), Line(os.fdopen(os.dup(1), "wb"))
    with open(os.devnull, "r+b") as nowhere:
        os.dup2(nowhere.fileno(), 0)
        os.dup2(nowhere.fileno(), 1)
    folder = tempfile.mkdtemp(prefix="backstride-")
    # The user's working folder may be deleted, and a job could then neither leave it nor return.
    os.chdir(os.path.dirname(folder))
    jobs: queue.SimpleQueue[bytes] = queue.SimpleQueue()
    tidy = partial(shutil.rmtree, folder, ignore_errors=True)
    end_with_parent(partial(_listen, orders, jobs, line), tidy)
    try:
        while True:
            _do(jobs.get(), line, folder)
    finally:
        tidy()
        os._exit(1)


if __name__ == "__main__":
    main()
