"""Timing on a noisy machine, and the words for it."""

import contextlib
import os
import time
from collections.abc import Callable, Iterator, Sequence

Work = Callable[[], object]
Row = Sequence[str]

WARM_UP = 0.5
_TURN = 0.05


def warm_up(work: Work) -> None:
    end = time.perf_counter() + WARM_UP
    while time.perf_counter() < end:
        work()


def best_times(works: Sequence[Work], seconds: float = 3.0) -> list[float]:
    """The works take turns, for at least three rounds."""
    best, end, rounds = [float("inf")] * len(works), time.perf_counter() + seconds, 0
    while rounds < 3 or time.perf_counter() < end:
        rounds += 1
        for index, work in enumerate(works):
            turn_ends = time.perf_counter() + _TURN
            while (start := time.perf_counter()) < turn_ends:
                work()
                best[index] = min(best[index], time.perf_counter() - start)
    return best


@contextlib.contextmanager
def without_the_extra() -> Iterator[None]:
    os.environ["BACKSTRIDE_COMPILE"] = "never"
    try:
        yield
    finally:
        del os.environ["BACKSTRIDE_COMPILE"]


def duration(seconds: float) -> str:
    return f"{seconds:.3g} s" if seconds >= 1 else f"{seconds * 1e3:.3g} ms"


def times_faster(ratio: float) -> str:
    return f"{ratio:.1f}×" if ratio < 10 else f"{ratio:,.0f}×"


def verdict(target: float | None, ratio: float) -> str:
    if target is None:
        return ""
    return f"{target:,g}×" if ratio >= target else f"{target:,g}×, missed"
