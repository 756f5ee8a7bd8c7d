"""Refusals and notes. A refusal carries what it is about as data, and says what to change."""

import contextlib
import difflib
import re
import warnings
from collections.abc import Iterable, Iterator, Sequence
from contextvars import ContextVar

# A message lists no more names than this to choose from.
_MOST_CHOICES = 20
# Filters of `warnings` are the whole process's, so one thread's would swallow the notes of another.
_CAUGHT: ContextVar[list[str] | None] = ContextVar("caught notes", default=None)


class BackstrideError(ValueError):
    """Any refusal. `links` names the links at fault, where there are some."""

    links: tuple[str, ...]
    file: str | None = None

    def __init__(self, message: str, *, links: Iterable[str] = ()) -> None:
        super().__init__(message)
        self.links = tuple(links)


class MechanismError(BackstrideError):
    """The mechanism or its file is wrong. `key` is the place in the file, such as ("lengths", "A-B")."""

    key: tuple[str, ...]

    def __init__(self, message: str, *, key: tuple[str, ...] = (), links: Iterable[str] = ()) -> None:
        super().__init__(message, links=links)
        self.key = key


class AssemblyError(BackstrideError):
    """The links cannot be put together. The loop misses by `gap`, and `suspect` is the likeliest dimension."""

    gap: float | None
    suspect: str | None

    def __init__(
        self, message: str, *, links: Iterable[str] = (), gap: float | None = None, suspect: str | None = None
    ) -> None:
        super().__init__(message, links=links)
        self.gap, self.suspect = gap, suspect


class ReachError(BackstrideError):
    """An input lies beyond a dead point. `range` is what can be reached, in the input's units."""

    range: tuple[float, float] | None

    def __init__(self, message: str, *, links: Iterable[str] = (), range: tuple[float, float] | None = None) -> None:
        super().__init__(message, links=links)
        self.range = range


class BackstrideWarning(UserWarning):
    """A choice made for the user that they should know of."""


def locate(error: BackstrideError, file: object, line: int | None = None) -> None:
    """Puts the file's name before the error's message, unless it is named already."""
    if error.file is None:
        error.file = str(file)
        if not re.search(rf"(?<!\S){re.escape(error.file)}[: ]", str(error)):
            place = f"{file}, line {line}" if line else f"{file}"
            error.args = (f"{place}: {error}",)


def note(message: str) -> None:
    if (caught := _CAUGHT.get()) is None:
        warnings.warn(message, BackstrideWarning, stacklevel=2)
    else:
        caught.append(message)


@contextlib.contextmanager
def catching_notes() -> Iterator[list[str]]:
    """The notes that this thread gives within it go to the list, and not to the user."""
    caught: list[str] = []
    token = _CAUGHT.set(caught)
    try:
        yield caught
    finally:
        _CAUGHT.reset(token)


@contextlib.contextmanager
def without_notes() -> Iterator[None]:
    """For work on a mechanism of our own making, of which the user has no need to hear."""
    with catching_notes():
        yield


def listed(names: Iterable[str], word: str = "and") -> str:
    """
    >>> listed(["crank", "coupler", "rocker"])
    'crank, coupler and rocker'
    """
    *most, last = list(names) or ["none"]
    return f"{', '.join(most)} {word} {last}" if most else last


def abridged(names: Sequence[str], most: int) -> str:
    """
    >>> abridged("abcde", 3), abridged("abc", 3)
    ('a, b, c and 2 more', 'a, b and c')
    """
    more = [f"{len(names) - most} more"] if len(names) > most else []
    return listed([*names[:most], *more])


def figure(value: float, digits: int = 3) -> str:
    """
    >>> figure(1523.4), figure(0.012345)
    ('1520', '0.0123')
    """
    return f"{float(f'{value:.{digits}g}'):.12g}"


def counted(count: int, noun: str, plural: str | None = None) -> str:
    if count == 1:
        return f"{count} {noun}"
    return f"{count} {plural or noun + 's'}"


def suggestion(name: object, known: Iterable[str]) -> str:
    """The end of a message about an unknown name.

    >>> suggestion("lenghts", ["links", "lengths"])
    "Did you mean 'lengths'?"
    """
    folded = {choice.casefold(): choice for choice in known}
    close = difflib.get_close_matches(str(name).casefold(), folded, n=1)
    if close:
        return f"Did you mean '{folded[close[0]]}'?"
    choices = list(folded.values())
    if len(choices) > _MOST_CHOICES:
        return f"Choose from {', '.join(choices[:_MOST_CHOICES])}...."
    return f"Choose from {listed(choices, 'or')}."
