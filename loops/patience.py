"""A limit on the time that solving may take, for a caller who must stay free to answer."""

import contextlib
import math
import time
from collections.abc import Iterator
from contextvars import ContextVar

_DEADLINE = ContextVar("deadline", default=math.inf)


class OutOfTime(Exception):
    """It is no `BackstrideError`, since code that tries several ways must not take it for one way's failure."""


@contextlib.contextmanager
def time_limit(seconds: float) -> Iterator[None]:
    token = _DEADLINE.set(time.monotonic() + seconds)
    try:
        yield
    finally:
        _DEADLINE.reset(token)


def check_time() -> None:
    """For loops that may run long."""
    if (deadline := _DEADLINE.get()) < math.inf and time.monotonic() > deadline:
        raise OutOfTime
