"""Makes attempts on every core, and hands their outcomes back in the order in which they were planned."""

import contextlib
import gc
import multiprocessing
import os
import sys
from collections import deque
from collections.abc import Iterator
from concurrent.futures import BrokenExecutor, Future, wait
from multiprocessing import resource_tracker

from backstride.lifeline import end_with_parent
from backstride.synthesis.invention.attempts import Attempt, Outcome, make
from loops.errors import note
from loops.signals import clean_stop, uninterrupted

# Each worker has a core to itself, so its matrix library must not start threads of its own.
_ONE_THREAD = dict.fromkeys(
    ("OPENBLAS_NUM_THREADS", "MKL_NUM_THREADS", "OMP_NUM_THREADS", "VECLIB_MAXIMUM_THREADS"), "1"
)
# Seconds that an outcome is waited for before the caller looks at the clock.
_PAUSE = 0.05
_PIPE_BYTES = 65536


class _Pool:
    """Worker processes, which end when it is closed or when this process does.

    Use it only in `uninterrupted` blocks, or an interrupt could leave a worker half started or a lock held.
    """

    def __init__(self, count: int) -> None:
        # Unlike the standard library's, these workers do not run the user's script again when they start.
        from loky import ProcessPoolExecutor

        self._lifeline = multiprocessing.Pipe(duplex=False)
        listen = self._lifeline[0].recv_bytes
        self._executor = ProcessPoolExecutor(count, initializer=end_with_parent, initargs=(listen,), env=_ONE_THREAD)
        if sys.platform != "win32":
            # Starting it unblocks signals, so that must not be left to happen just before a worker starts.
            resource_tracker.ensure_running()

    def submit(self, attempt: Attempt) -> Future[Outcome]:
        return self._executor.submit(make, attempt)

    def close(self) -> None:
        self._shut_down()
        for end in self._lifeline:
            end.close()
        # Its semaphores are freed with it, and SIGTERM may be about to end Python with no last collection.
        del self._executor
        gc.collect()

    def _shut_down(self) -> None:
        """Kills the workers, and waits for the thread that sends them attempts, which holds three semaphores.

        loky does not wait for that thread, and offers no public way to.
        """
        calls = self._executor._call_queue
        self._executor.shutdown(kill_workers=True)
        if sys.platform == "win32" or calls._thread is None:
            return
        calls.close()
        while calls._thread.is_alive():
            # It may be blocked on a full pipe. Closing the pipe instead would raise SIGPIPE.
            if calls._reader.poll():
                os.read(calls._reader.fileno(), _PIPE_BYTES)
            calls._thread.join(0.001)


class Workers:
    """With no pool, each attempt is made here when its outcome is asked for."""

    def __init__(self, pool: _Pool | None) -> None:
        self._pool = pool
        self._queue: deque[tuple[Attempt, Future[Outcome] | None]] = deque()

    def __len__(self) -> int:
        return len(self._queue)

    def add(self, attempt: Attempt) -> None:
        future = None
        if self._pool:
            with uninterrupted(), self._or_go_on_alone():
                future = self._pool.submit(attempt)
        self._queue.append((attempt, future))

    def oldest(self) -> tuple[Attempt, Outcome] | None:
        """None if it is not ready after a short wait."""
        (attempt, future), outcome = self._queue[0], None
        if future and self._pool:
            with uninterrupted(), self._or_go_on_alone():
                if not wait([future], _PAUSE).done:
                    return None
                outcome = future.result()
        self._queue.popleft()
        return attempt, outcome or make(attempt)

    @contextlib.contextmanager
    def _or_go_on_alone(self) -> Iterator[None]:
        try:
            yield
        except (BrokenExecutor, OSError):
            self._pool = None
            note("A worker process was lost, so the search went on with one core.")


@contextlib.contextmanager
def workers(count: int) -> Iterator[Workers]:
    """Their processes are ended on the way out, whatever they are doing."""
    pool = None
    with clean_stop():
        try:
            # A daemon, such as a worker of the caller's own pool, may not start processes.
            if count > 1 and not multiprocessing.current_process().daemon:
                with uninterrupted():
                    pool = _started(count)
            yield Workers(pool)
        finally:
            if pool:
                with uninterrupted():
                    pool.close()


def _started(count: int) -> _Pool | None:
    try:
        return _Pool(count)
    except (OSError, NotImplementedError) as error:
        note(f"No worker process could be started ({error}), so the search used one core.")
        return None
