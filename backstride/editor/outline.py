"""As much of a mechanism as a text holds. Unlike a `Mechanism`, it may be half built or have entries that are wrong."""

import contextlib
import dataclasses
import re
from collections.abc import Collection, Iterator, Mapping
from dataclasses import dataclass, field
from typing import Literal, TypeVar

from backstride.editor.fields import Place, as_place
from loops import limits
from loops.errors import BackstrideError
from loops.model import values
from loops.model.dimensions import Dimension
from loops.model.loading import Load
from loops.model.stated import GROUND, Driver, Slider

# A dimension is locked by a comment on its line, so the file needs no key for the editor alone.
LOCK = re.compile(r"locked\b[:;,.]?\s*")
_Entry = TypeVar("_Entry", Slider, Driver, Load)
_NAMING_POINTS = ("points", "along", "angle", "relative_to", "distance", "spring")


@dataclass(frozen=True)
class Outline:
    """Points are named as [links] spells them, and `keys` gives the file's own spelling of (table, name).

    Sliders, drivers and loads are listed by their place in the file, which counts any that cannot be read.
    """

    name: str = ""
    units: str = "mm"
    trace: tuple[str, ...] | None = None
    sketch: Mapping[str, Place] = field(default_factory=dict)
    links: Mapping[str, tuple[str, ...]] = field(default_factory=dict)
    dimensions: tuple[Dimension, ...] = ()
    sliders: Mapping[int, Slider] = field(default_factory=dict)
    drivers: Mapping[int, Driver] = field(default_factory=dict)
    loads: Mapping[int, Load] = field(default_factory=dict)
    keys: Mapping[tuple[str, str], str] = field(default_factory=dict)

    @property
    def points(self) -> tuple[str, ...]:
        return tuple(dict.fromkeys((*self.sketch, *(point for members in self.links.values() for point in members))))

    @property
    def frame(self) -> tuple[str, ...]:
        return self.links.get(GROUND, ())

    def links_with(self, *points: str) -> list[str]:
        return [link for link, members in self.links.items() if all(point in members for point in points)]

    def key(self, table: str, name: str) -> str:
        return self.keys.get((table, name), name)


def table_of(dimension: Dimension) -> str:
    return f"{dimension.kind}s"


def outline_of(document: Mapping[str, object]) -> Outline:
    """Entries that cannot be read are left out. Making a `Mechanism` of the same text says what is wrong with them."""
    tables = {key.strip().lower(): value for key, value in document.items()}
    keys: dict[tuple[str, str], str] = {}
    links = _links(tables.get("links"), keys)
    known = {point for members in links.values() for point in members}
    sketch = _sketch(tables.get("points"), known, keys)
    limits.check_count(len(known | sketch.keys()), limits.POINTS, "points")
    lengths = _dimensions(tables.get("lengths"), "length", known, keys)
    angles = _dimensions(tables.get("angles"), "angle", known, keys)
    trace = None
    with contextlib.suppress(BackstrideError):
        trace = tuple(values.spelling(word, known) or word for word in values.names(tables.get("trace"), ("trace",)))
    return Outline(
        name=_word(tables.get("name"), ""),
        units=_word(tables.get("units"), "mm").lower(),
        trace=trace,
        sketch=sketch,
        links=links,
        dimensions=(*lengths, *angles),
        sliders=_listed(tables.get("sliders"), Slider, known),
        drivers=_listed(tables.get("drivers"), Driver, known),
        loads=_listed(tables.get("loads"), Load, known),
        keys=keys,
    )


def _word(value: object, usual: str) -> str:
    return value if isinstance(value, str) else usual


def _entries(table: object) -> Iterator[tuple[str, object]]:
    return iter(table.items() if isinstance(table, Mapping) else ())


def _links(table: object, keys: dict[tuple[str, str], str]) -> dict[str, tuple[str, ...]]:
    links = {}
    for key, members in _entries(table):
        with contextlib.suppress(BackstrideError):
            link = values.name(key, ("links",))
            link = GROUND if link.casefold() == GROUND and GROUND not in links else link
            keys["links", link] = key
            links[link] = values.names(members, ("links", key))
    limits.check_count(len(links), limits.LINKS, "links")
    for link, points in links.items():
        limits.check_count(len(points), limits.POINTS_ON_A_LINK, f"points on link {link}")
    return links


def _sketch(table: object, known: Collection[str], keys: dict[tuple[str, str], str]) -> dict[str, Place]:
    sketch = {}
    for key, place in _entries(table):
        with contextlib.suppress(BackstrideError):
            word = values.name(key, ("points",))
            point = values.spelling(word, known) or word
            keys["points", point] = key
            sketch[point] = as_place(place, key)
    return sketch


def _dimensions(
    table: object, kind: Literal["length", "angle"], known: Collection[str], keys: dict[tuple[str, str], str]
) -> Iterator[Dimension]:
    for key, value in _entries(table):
        with contextlib.suppress(BackstrideError):
            points = values.split(values.name(key, (kind,)), 2 if kind == "length" else 3, known, (kind,))
            dimension = Dimension("-".join(points), kind, points, values.number(value, (key,)))
            keys[table_of(dimension), dimension.name] = key
            yield dimension


def _listed(tables: object, kind: type[_Entry], known: Collection[str]) -> dict[int, _Entry]:
    found = {}
    allowed = [entry.name for entry in dataclasses.fields(kind)]
    for index, table in enumerate(tables if isinstance(tables, list) else [tables]):
        # A slider that lacks a key is refused by its constructor's signature.
        with contextlib.suppress(BackstrideError, TypeError):
            given = values.known_keys(table, allowed)
            for key, value in given.items():
                if key in _NAMING_POINTS:
                    given[key] = [values.point(word, known, (key,)) for word in values.names(value, (key,))]
                elif key in ("slide", "point"):
                    given[key] = values.point(values.name(value, (key,)), known, (key,))
            found[index] = kind(**given)  # type: ignore[arg-type]  # The constructor checks each value.
    return found
