"""The solver's refusals and notes, as the page shows them."""

import contextlib
import re
from collections.abc import Iterator

from loops.errors import catching_notes

_SENTENCE_END = re.compile(r"(?<=[.?])\s+(?=[A-Z`])")
_FOR_A_TERMINAL = re.compile(r"`backstride |(?<!\S)`?--[a-z]")


def without_commands(message: str) -> str:
    """The page has its own buttons for what these sentences advise.

    >>> without_commands("It jams. `backstride analyze` says why. Add --mirrored for more. Shorten A-B.")
    'It jams. Shorten A-B.'
    """
    kept = [sentence for sentence in _SENTENCE_END.split(message) if not _FOR_A_TERMINAL.search(sentence)]
    return " ".join(kept) or message


@contextlib.contextmanager
def collecting(notes: list[str]) -> Iterator[None]:
    """Adds the notes that are given within it to a list, each once."""
    with catching_notes() as caught:
        try:
            yield
        finally:
            notes[:] = dict.fromkeys((*notes, *map(without_commands, caught)))
