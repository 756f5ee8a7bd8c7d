"""Checked access to the fields of a request from the page."""

from collections.abc import Mapping

from loops.errors import BackstrideError
from loops.model import values

Place = tuple[float, float]


class Fields:
    """Decoded JSON. A field that is missing or of the wrong kind is refused by name."""

    def __init__(self, request: object) -> None:
        if not isinstance(request, Mapping):
            raise BackstrideError("A request must be a JSON object.")
        self._given: Mapping[str, object] = request

    def has(self, key: str) -> bool:
        return self._given.get(key) is not None

    def raw(self, key: str) -> object:
        if not self.has(key):
            raise BackstrideError(f"The request needs `{key}`.")
        return self._given[key]

    def text(self, key: str) -> str:
        """One line, no longer than a name may be."""
        return values.text(self.raw(key), (key,))

    def number(self, key: str) -> float:
        return values.number(self.raw(key), (key,))

    def flag(self, key: str) -> bool:
        return values.truth(self.raw(key), (key,))

    def items(self, key: str) -> list[object]:
        return values.sequence(self.raw(key), (key,), "[1, 2]")

    def names(self, key: str, count: int | None = None) -> tuple[str, ...]:
        return values.names(self.raw(key), (key,), count)

    def numbers(self, key: str) -> list[float]:
        return [values.number(item, (key,)) for item in self.items(key)]

    def place(self, key: str) -> Place:
        return as_place(self.raw(key), key)

    def inputs(self) -> list[float] | None:
        """Those of the pose on the screen, if the page shows one."""
        return self.numbers("inputs") if self.has("inputs") else None


def as_place(value: object, key: str) -> Place:
    place = [values.number(item, (key,)) for item in values.sequence(value, (key,), "[0, 20]")]
    if len(place) != 2:
        raise BackstrideError(f"{key} needs x and y, such as [0, 20].")
    return place[0], place[1]
