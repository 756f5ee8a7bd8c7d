"""Shares large jobs among the processor's cores. NumPy and compiled code both release the GIL."""

import os
from collections.abc import Callable, Sequence
from itertools import pairwise
from typing import TypeVar

Job = TypeVar("Job")
Result = TypeVar("Result")

# More than this only compete for memory.
_MOST_THREADS = 8


def usable_cores() -> int:
    return (len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count()) or 1


def cores() -> int:
    return min(usable_cores(), _MOST_THREADS)


def evenly(count: int, longest: int) -> list[slice]:
    """Runs of nearly equal length that cover `count` things.

    >>> evenly(10, 4)
    [slice(0, 3, None), slice(3, 6, None), slice(6, 10, None)]
    """
    pieces = max(1, -(-count // longest))
    return [slice(start, stop) for start, stop in pairwise(count * k // pieces for k in range(pieces + 1))]


def in_parallel(work: Callable[[Job], Result], jobs: Sequence[Job]) -> list[Result]:
    """The threads end with the call, so a process may fork at any other time."""
    if len(jobs) == 1 or cores() == 1:
        return [work(job) for job in jobs]
    from concurrent.futures import ThreadPoolExecutor

    with ThreadPoolExecutor(cores()) as pool:
        return list(pool.map(work, jobs))
