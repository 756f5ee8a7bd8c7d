"""The mechanism as the user states it: an immutable value with the keys of the file."""

from __future__ import annotations

import dataclasses
import math
import unicodedata
from collections.abc import Collection, Mapping, Sequence
from dataclasses import KW_ONLY, dataclass, field
from types import MappingProxyType
from typing import Any, NamedTuple, Self, TypeVar

from loops import limits
from loops.errors import MechanismError, listed
from loops.model import values
from loops.model.law import Law
from loops.model.loading import Load, Mass, gravity_from, loads_from, masses_from
from loops.model.tables import dimensions_from, links_from, points_from
from loops.model.walker import Walker, walker_from

GROUND = "ground"
MILLIMETRES = {"mm": 1.0, "cm": 10.0, "m": 1000.0, "in": 25.4}


def _assign(frozen: object, **fields: object) -> None:
    for key, value in fields.items():
        object.__setattr__(frozen, key, MappingProxyType(value) if isinstance(value, dict) else value)


@dataclass(frozen=True)
class Slider:
    """`points` stay on the line through the two points of `along`, which belong to another link."""

    points: Sequence[str]
    along: Sequence[str]

    def __post_init__(self) -> None:
        _assign(
            self,
            points=values.names(self.points, ("sliders", "points")),
            along=values.names(self.along, ("sliders", "along"), 2),
        )
        if not self.points:
            raise MechanismError("A slider needs a point to slide.", key=("sliders", "points"))


@dataclass(frozen=True, kw_only=True)
class Driver:
    """One input: an `angle`, a `slide` or a `distance`, moved at a `speed`, an `rpm` or by a `law`.

    A `stroke` gives the input's two ends.
    """

    angle: Sequence[str] | None = None
    relative_to: Sequence[str] | None = None
    slide: str | None = None
    distance: Sequence[str] | None = None
    start: float | None = None
    speed: float | None = None
    rpm: float | None = None
    law: str | None = None
    stroke: Sequence[float] | None = None

    def __post_init__(self) -> None:
        given = {key: value for key, value in vars(self).items() if value is not None}
        for key, value in given.items():
            if key in ("angle", "relative_to", "distance"):
                _assign(self, **{key: values.names(value, ("drivers", key), 2)})
            elif key in ("start", "speed", "rpm"):
                _assign(self, **{key: values.number(value, ("drivers", key))})
        if self.slide is not None:
            _assign(self, slide=values.name(self.slide, ("drivers", "slide")))
        if self.law is not None:
            Law(values.text(self.law, ("drivers", "law"), limits.LAW_CHARACTERS))
        if len(given.keys() & {"angle", "slide", "distance"}) != 1:
            raise MechanismError("A driver needs exactly one of angle, slide and distance.", key=("drivers",))
        rates = sorted(given.keys() & {"speed", "rpm", "law"})
        if len(rates) > 1:
            raise MechanismError(f"A driver has {listed(rates)}. Keep one.", key=("drivers", rates[0]))
        for key in ("relative_to", "rpm"):
            if key in given and self.angle is None:
                raise MechanismError(f"{key} goes with an angle driver only.", key=("drivers", key))
        if self.distance and self.start is not None and self.start <= 0:
            raise MechanismError("start must be above zero for a distance driver.", key=("drivers", "start"))
        if self.stroke is not None:
            _assign(self, stroke=_stroke(self.stroke, self))


_Entry = TypeVar("_Entry", Slider, Driver)


def _stroke(given: object, driver: Driver) -> tuple[float, ...]:
    key = ("drivers", "stroke")
    ends = tuple(values.number(end, key) for end in values.sequence(given, key, "[155, 210], the input's two ends"))
    if len(ends) != 2 or ends[0] == ends[1]:
        comma = f" {values.DECIMAL_COMMA}" if len(ends) > 2 else ""
        raise MechanismError(f"stroke needs the input's two different ends, such as [155, 210].{comma}", key=key)
    if driver.distance and min(ends) <= 0:
        raise MechanismError(
            "stroke must be above zero for a distance driver: give the ram's whole length at each end.", key=key
        )
    if driver.angle and abs(ends[1] - ends[0]) > 360 * limits.TURNS_IN_A_CYCLE:
        raise MechanismError(f"stroke is past the limit of {limits.TURNS_IN_A_CYCLE} turns.", key=key)
    return ends


@dataclass(frozen=True)
class StatedMechanism:
    """Links, their dimensions, sliders and drivers. Names and numbers are checked on construction."""

    _: KW_ONLY
    links: Mapping[str, Sequence[str]]
    points: Mapping[str, Sequence[float]]
    lengths: Mapping[str, float] = field(default_factory=dict)
    angles: Mapping[str, float] = field(default_factory=dict)
    sliders: Sequence[Slider] = ()
    drivers: Sequence[Driver] = ()
    name: str = ""
    units: str = "mm"
    trace: Sequence[str] | None = None
    duration: float | None = None
    walker: Walker | None = None
    draw_at: float | Sequence[float] | None = None
    draw_view: str | None = None
    gravity: float | None = None
    masses: Mapping[str, Mass] = field(default_factory=dict)
    loads: Sequence[Load] = ()

    def __post_init__(self) -> None:
        links = links_from(self.links, GROUND)
        known = links_by_point(links)
        limits.check_count(len(known), limits.POINTS, "points")
        _assign(
            self,
            links=links,
            points=points_from(self.points, known, links[GROUND]),
            lengths=dimensions_from(self.lengths, "lengths", known),
            angles=dimensions_from(self.angles, "angles", known),
            sliders=_entries(self.sliders, "sliders", Slider, known),
            drivers=_entries(self.drivers, "drivers", Driver, known),
            name=values.text(self.name, ("name",)),
            units=unit_name(self.units),
            gravity=None if self.gravity is None else gravity_from(self.gravity),
            masses=masses_from(self.masses, links, known),
            loads=loads_from(self.loads, links, known),
        )
        if self.trace is not None:
            traced = values.names(self.trace, ("trace",))
            _assign(self, trace=tuple(dict.fromkeys(values.point(p, known, ("trace",)) for p in traced)))
        if self.duration is not None:
            _assign(self, duration=values.number(self.duration, ("duration",)))
            if self.duration <= 0:
                raise MechanismError("duration must be above zero seconds.", key=("duration",))
        if self.draw_at is not None:
            _assign(self, draw_at=values.one_or_more_numbers(self.draw_at, ("draw_at",)))
        if self.draw_view is not None:
            _assign(self, draw_view=values.name(self.draw_view, ("draw_view",)))
        if self.walker is not None:
            _assign(self, walker=walker_from(self.walker, known, links[GROUND]))
            if not crank_of(self):
                raise MechanismError(
                    "A [walker] needs a planar leg with one driver: the angle of a crank that is pinned to ground.",
                    key=("walker",),
                )

    def replace(self, **changes: Any) -> Self:
        """A copy with some keys changed. A table such as `lengths` is replaced whole."""
        return dataclasses.replace(self, **changes)

    def __hash__(self) -> int:
        return hash(frozenset(self.links.items()))

    def __getstate__(self) -> dict[str, object]:
        state = {entry.name: getattr(self, entry.name) for entry in dataclasses.fields(self)}
        return {key: dict(value) if isinstance(value, Mapping) else value for key, value in state.items()}

    def __setstate__(self, state: dict[str, object]) -> None:
        # Pickles of earlier releases lack the table.
        _assign(self, **{"masses": {}, **state})


# A function that is given a kind of mechanism gives back the same kind.
Same = TypeVar("Same", bound=StatedMechanism)


def point_names(mechanism: StatedMechanism) -> tuple[str, ...]:
    """Every point: the sketched ones in their order, then the rest."""
    rest = (point for members in mechanism.links.values() for point in members)
    return tuple(dict.fromkeys((*mechanism.points, *rest)))


def links_with(mechanism: StatedMechanism, *points: str) -> list[str]:
    """The links that hold all of `points`, the frame first."""
    found = [link for link, members in mechanism.links.items() if all(p in members for p in points)]
    return sorted(found, key=lambda link: link != GROUND)


def links_by_point(links: Mapping[str, Sequence[str]]) -> dict[str, set[str]]:
    holders: dict[str, set[str]] = {}
    for link, members in links.items():
        for point in members:
            holders.setdefault(point, set()).add(link)
    return holders


def is_spatial(mechanism: StatedMechanism) -> bool:
    return len(next(iter(mechanism.points.values()))) == 3


def metres_in_a_unit(mechanism: StatedMechanism) -> float:
    return MILLIMETRES[mechanism.units] / MILLIMETRES["m"]


class Crank(NamedTuple):
    link: str
    pivot: str
    pin: str


def crank_of(mechanism: StatedMechanism) -> Crank | None:
    """If the one driver of a planar mechanism turns a link on the frame.

    Its `pin` is one that drives a link: the one that the driver names, if that does.
    """
    if len(mechanism.drivers) != 1 or is_spatial(mechanism):
        return None
    driver, frame = mechanism.drivers[0], mechanism.links[GROUND]
    if not driver.angle or not set(driver.relative_to or ()) <= set(frame):
        return None
    for link in links_with(mechanism, *driver.angle):
        members = mechanism.links[link]
        pivots, arms = [p for p in members if p in frame], [p for p in members if p not in frame]
        if pivots and arms:
            sliding = {point for slider in mechanism.sliders for point in slider.points}
            pins = [point for point in arms if point in sliding or len(links_with(mechanism, point)) > 1]
            pin = min(pins or arms, key=lambda p: (p not in (driver.angle or ()), tuple(mechanism.points.get(p, ()))))
            return Crank(link, pivots[0], pin)
    return None


def traced_points(mechanism: StatedMechanism) -> tuple[str, ...]:
    if mechanism.trace is not None:
        return tuple(mechanism.trace)
    holders = links_by_point(mechanism.links)
    return tuple(point for point in point_names(mechanism) if len(holders[point]) == 1 and GROUND not in holders[point])


def floating_points(mechanism: StatedMechanism) -> tuple[str, ...]:
    """The points on no link that is pinned to the frame, and so on no simple circle."""
    frame = set(mechanism.links[GROUND])
    pivoted = {point for members in mechanism.links.values() if frame.intersection(members) for point in members}
    sliding = {point for slider in mechanism.sliders for point in (*slider.points, *slider.along)}
    return tuple(point for point in point_names(mechanism) if point not in pivoted | sliding)


def driver_name(driver: Driver) -> str:
    if driver.distance:
        return "-".join(driver.distance)
    if driver.angle:
        base = f" from {'-'.join(driver.relative_to)}" if driver.relative_to else ""
        return f"angle {'-'.join(driver.angle)}{base}"
    return f"slide {driver.slide}"


def driven_slider(mechanism: StatedMechanism, driver: Driver) -> Slider:
    """The one that a `slide` driver moves."""
    return next(slider for slider in mechanism.sliders if driver.slide in slider.points)


def driver_unit(mechanism: StatedMechanism, driver: Driver) -> str:
    return "deg" if driver.angle else mechanism.units


def driver_speed(driver: Driver) -> float:
    """The steady speed, in degrees or units a second. By default it is 1 rad/s or unit/s, the way of any stroke."""
    if driver.rpm is not None:
        return driver.rpm * 6
    way = -1.0 if driver.stroke and driver.stroke[0] > driver.stroke[1] else 1.0
    speed = way if driver.speed is None else driver.speed
    return math.degrees(speed) if driver.angle else speed


def runs_strokes(mechanism: StatedMechanism) -> bool:
    """Whether several drivers state their strokes and nothing of time. They then run them together in a second."""
    drivers = mechanism.drivers
    timed = any(rate is not None for driver in drivers for rate in (driver.speed, driver.rpm, driver.law))
    return len(drivers) > 1 and all(driver.stroke for driver in drivers) and not timed and mechanism.duration is None


def duration_of(mechanism: StatedMechanism) -> float | None:
    """The seconds that the whole motion takes, if it is a sweep in time."""
    return 1.0 if runs_strokes(mechanism) else mechanism.duration


def unit_name(value: object) -> str:
    word = unicodedata.normalize("NFKC", values.text(value, ("units",))).lower()
    if word not in MILLIMETRES:
        raise MechanismError(f"units cannot be '{value}'. Choose mm, cm, m or in.", key=("units",))
    return word


def _entries(given: object, table: str, kind: type[_Entry], known: Collection[str]) -> tuple[_Entry, ...]:
    """Sliders or drivers, from objects or from tables, with their points' names checked."""
    entries = []
    allowed = [entry.name for entry in dataclasses.fields(kind)]
    items = [given] if isinstance(given, Mapping | kind) else values.sequence(given, (table,), f"[[{table}]]")
    limits.check_count(len(items), limits.LINKS, table)
    for item in items:
        given_keys = vars(item) if isinstance(item, kind) else item
        # The constructor checks each value.
        fields: dict[str, Any] = values.known_keys(given_keys, allowed, table, f"[[{table}]]")
        if kind is Slider and len(fields) < 2:
            raise MechanismError("A slider needs both points and along.", key=(table,))
        fields = dict(vars(kind(**fields)))
        for key, value in fields.items():
            if isinstance(value, tuple) and key != "stroke":
                fields[key] = [values.point(word, known, (table, key)) for word in value]
            elif key == "slide" and value is not None:
                fields[key] = values.point(value, known, (table, key))
        entries.append(kind(**fields))
    return tuple(entries)
