"""Names that differ from each other, for whatever is told apart by its name alone."""

from collections.abc import Callable, Iterable

# Gives the name to try after so many were found to be taken.
Variant = Callable[[str, int], str]


def numbered(name: str, clashes: int) -> str:
    return f"{name}_{clashes + 1}"


def primed(name: str, clashes: int) -> str:
    return name + "'" * clashes


def lettered(name: str, clashes: int) -> str:
    """For a kit's names, which may end in a number of their own, and name DXF layers, which have no primes."""
    rounds, letter = divmod(clashes, 26)
    return f"{name}_{chr(ord('a') + letter)}{rounds or ''}"


class Names:
    """Hands out names that differ from each other and from those `taken`, with `ignore_case` in more than case.

    >>> for variant in (numbered, primed, lettered):
    ...     names = Names(variant, ["pin"])
    ...     print(*map(names.new, ["pin", "crank", "pin"]), sep=", ")
    pin_2, crank, pin_3
    pin', crank, pin''
    pin_b, crank, pin_c
    """

    def __init__(self, variant: Variant, taken: Iterable[str] = (), ignore_case: bool = False) -> None:
        self._variant, self._ignore_case = variant, ignore_case
        self._taken: set[str] = set()
        self.reserve(taken)

    def reserve(self, names: Iterable[str]) -> None:
        self._taken.update(map(self._key, names))

    def new(self, wanted: str) -> str:
        name, clashes = wanted, 0
        while self._key(name) in self._taken:
            clashes += 1
            name = self._variant(wanted, clashes)
        self._taken.add(self._key(name))
        return name

    def _key(self, name: str) -> str:
        return name.casefold() if self._ignore_case else name
