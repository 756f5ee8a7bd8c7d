"""Makes attempts on every core, and hands their outcomes back in the order in which they were planned."""

import contextlib
import multiprocessing
import signal
from collections import deque
from collections.abc import Iterator
from concurrent.futures import BrokenExecutor, Executor, Future, wait

from backstride.synthesis.invention.attempts import Attempt, Outcome, make
from loops.errors import note

# Each worker has a core to itself, so its matrix library must not start threads of its own.
_ONE_THREAD = dict.fromkeys(
    ("OPENBLAS_NUM_THREADS", "MKL_NUM_THREADS", "OMP_NUM_THREADS", "VECLIB_MAXIMUM_THREADS"), "1"
)
# Seconds. A worker that waits this long for an attempt has lost its search, and ends.
_ORPHANED = 20
# Seconds that an outcome is waited for before the caller looks at the clock.
_PAUSE = 0.05


class Workers:
    """With no executor, each attempt is made here when its outcome is asked for."""

    def __init__(self, executor: Executor | None) -> None:
        self._executor = executor
        self._queue: deque[tuple[Attempt, Future[Outcome] | None]] = deque()

    def __len__(self) -> int:
        return len(self._queue)

    def add(self, attempt: Attempt) -> None:
        future = None
        with self._or_go_on_alone():
            future = self._executor.submit(make, attempt) if self._executor else None
        self._queue.append((attempt, future))

    def oldest(self) -> tuple[Attempt, Outcome] | None:
        """None if it is not ready after a short wait."""
        (attempt, future), outcome = self._queue[0], None
        if future and self._executor:
            if not wait([future], _PAUSE).done:
                return None
            with self._or_go_on_alone():
                outcome = future.result()
        self._queue.popleft()
        return attempt, outcome or make(attempt)

    @contextlib.contextmanager
    def _or_go_on_alone(self) -> Iterator[None]:
        try:
            yield
        except (BrokenExecutor, OSError):
            self._executor = None
            note("A worker process was lost, so the search went on with one core.")


@contextlib.contextmanager
def workers(count: int) -> Iterator[Workers]:
    """Their processes are ended on the way out, whatever they are doing."""
    executor = None
    # A daemon, such as a worker of the caller's own pool, may not start processes.
    if count > 1 and not multiprocessing.current_process().daemon:
        # Unlike the standard library's, these workers do not run the user's script again when they start.
        from loky import ProcessPoolExecutor

        # Ctrl-C reaches every process of a terminal, and is for the search itself to answer.
        deaf = (signal.SIGINT, signal.SIG_IGN)
        try:
            executor = ProcessPoolExecutor(
                count, timeout=_ORPHANED, initializer=signal.signal, initargs=deaf, env=_ONE_THREAD
            )
        except (OSError, NotImplementedError) as error:
            note(f"No worker process could be started ({error}), so the search used one core.")
    try:
        yield Workers(executor)
    finally:
        if executor:
            executor.shutdown(kill_workers=True)
