"""The tables of masses and loads. Their units are kg, N and m whatever the mechanism's, but for a spring's length."""

import dataclasses
from collections.abc import Collection, Mapping, Sequence
from dataclasses import dataclass

from loops import limits
from loops.errors import MechanismError, listed, suggestion
from loops.model import values

Links = Mapping[str, Sequence[str]]
# In m/s²: what a walker on the ground has, if its file states none.
EARTHS_GRAVITY = 9.81
# The key that says where a load acts, and those that may go with it.
_KINDS = {"point": ("force",), "link": ("torque", "against", "stiffness"), "spring": ("stiffness", "length")}
# Keys that one might expect in a load, and what stands for each.
_INSTEAD = {
    "mass": "A mass that a point carries goes in [masses], under the point's name.",
    "weight": "A mass that a point carries goes in [masses], under the point's name.",
    "moment": "Give `torque`, in N m.",
    "k": "Give `stiffness`.",
    "rate": "Give `stiffness`.",
    "free_length": "Give `length`.",
    "rest_length": "Give `length`.",
}


@dataclass(frozen=True, kw_only=True)
class Mass:
    """A link's `mass` in kg, the point that is its `centre`, and its `inertia` about that in kg m².

    Without a centre the mass is spread over the link's outline. With one, and no inertia, it all lies there.
    """

    mass: float
    centre: str | None = None
    inertia: float | None = None

    def __post_init__(self) -> None:
        for key in ("mass", "inertia"):
            if key == "mass" or self.inertia is not None:
                object.__setattr__(self, key, _not_negative(getattr(self, key), ("masses", key)))
        if self.centre is not None:
            object.__setattr__(self, "centre", values.centre(self.centre, "masses", "the link"))


@dataclass(frozen=True, kw_only=True)
class Load:
    """A `force` in N at a `point`, a counter-clockwise `torque` in N m on a `link`, or a `spring` between two points.

    A spring has a `stiffness` in N/m, and a free `length` in the mechanism's units: by default that of the start pose.
    A torque acts `against` another link, by default the frame. With a `stiffness` in N m/rad it is a torsion spring's,
    and `torque` is what that gives in the start pose.
    """

    point: str | None = None
    force: Sequence[float] | None = None
    link: str | None = None
    torque: float | None = None
    against: str | None = None
    spring: Sequence[str] | None = None
    stiffness: float | None = None
    length: float | None = None

    def __post_init__(self) -> None:
        given = {key: value for key, value in vars(self).items() if value is not None}
        _check_keys(given)
        for key, value in given.items():
            object.__setattr__(self, key, _cleaned(key, value))


def _not_negative(given: object, key: values.Key) -> float:
    if (value := values.number(given, key)) < 0:
        raise MechanismError(f"{values.label(key)} is {value:g}. It cannot be negative.", key=key)
    return value


def _check_keys(given: Collection[str]) -> None:
    places = [key for key in _KINDS if key in given]
    if len(places) != 1:
        raise MechanismError(
            "A load needs exactly one of point (with a force), link (with a torque) and spring (with a stiffness). "
            "Give each load a heading [[loads]] of its own.",
            key=("loads",),
        )
    place = places[0]
    for key in given:
        if key != place and key not in _KINDS[place]:
            homes = " or ".join(home for home, keys in _KINDS.items() if key in keys)
            raise MechanismError(f"{key} in [[loads]] goes with {homes}, not with {place}.", key=("loads", key))
    needed = _KINDS[place][0]
    if needed not in given and "stiffness" not in given:
        raise MechanismError(f"A load with {place} needs {needed} too.", key=("loads", place))


def _cleaned(name: str, value: object) -> object:
    key = ("loads", name)
    if name == "force":
        parts = tuple(values.number(part, key) for part in values.sequence(value, key, "[0, -20], in N"))
        if len(parts) != 2:
            comma = f" {values.DECIMAL_COMMA}" if len(parts) > 2 else ""
            raise MechanismError(f"force in [[loads]] needs x and y, such as [0, -20].{comma}", key=key)
        return parts
    if name == "spring":
        return values.names(value, key, 2)
    if name == "torque":
        return values.number(value, key)
    if name in ("stiffness", "length"):
        return _not_negative(value, key)
    return values.name(value, key)


def gravity_from(given: object) -> float:
    if isinstance(given, bool | list | tuple) or values.number(given, ("gravity",)) < 0:
        raise MechanismError(
            f"gravity is one number in m/s², and acts toward -y: write gravity = 9.81, not {given!r}.", key=("gravity",)
        )
    return values.number(given, ("gravity",))


def masses_from(given: object, links: Links, points: Collection[str]) -> dict[str, Mass]:
    """By link, or by the point that carries it. A plain number stands for the mass alone."""
    masses = {}
    for word, entry in values.table(given, "masses").items():
        key = ("masses", word)
        if word in points and word not in links:
            owner: str | None = word
        else:
            owner = values.spelling(word, links) or values.spelling(word, points)
        if owner is None:
            advice = suggestion(word, [*links, *points])
            raise MechanismError(f"[masses] names '{word}', which is neither a link nor a point. {advice}", key=key)
        if owner in masses:
            raise MechanismError(f"[masses] gives {owner} twice. Remove one.", key=key)
        try:
            masses[owner] = _mass(entry, owner, links, points)
        except MechanismError as error:
            # Each entry is one line of the file, and that is the line to point to.
            raise MechanismError(f"The mass of {owner}: {error}", key=key) from None
    return masses


def _mass(entry: object, owner: str, links: Links, points: Collection[str]) -> Mass:
    if not isinstance(entry, Mapping | Mass):
        entry = {"mass": entry}
    keys = vars(entry) if isinstance(entry, Mass) else entry
    spelt = ["mass", "centre", "center", "inertia"] if "center" in keys else ["mass", "centre", "inertia"]
    fields = values.known_keys(keys, spelt, "masses", "[masses]")
    if "center" in fields and "centre" not in fields:
        fields["centre"] = fields.pop("center")
    if "mass" not in fields or "center" in fields:
        raise MechanismError('write it as {mass = 0.2, centre = "M", inertia = 6e-5}, or as the mass in kg alone.')
    # The constructor checks each value.
    mass = Mass(**fields)  # type: ignore[arg-type]
    if owner not in links and (mass.centre is not None or mass.inertia is not None):
        raise MechanismError(f"{owner} is a point, so give its mass alone, or name a link.")
    if mass.centre is None:
        return mass
    if (centre := values.point(mass.centre, points, ("masses", "centre"))) not in links[owner]:
        raise MechanismError(f"its centre must be one of its own points, {listed(links[owner])}, not {centre}.")
    return dataclasses.replace(mass, centre=centre)


def loads_from(given: object, links: Links, points: Collection[str]) -> tuple[Load, ...]:
    """From objects or from tables, with the names checked."""
    items = [given] if isinstance(given, Mapping | Load) else values.sequence(given, ("loads",), "[[loads]]")
    limits.check_count(len(items), limits.LINKS, "loads")
    return tuple(_load(item, links, points) for item in items)


def _load(item: object, links: Links, points: Collection[str]) -> Load:
    values.refuse_lookalikes(item, _INSTEAD, "loads", "[[loads]]")
    allowed = [entry.name for entry in dataclasses.fields(Load)]
    fields = values.known_keys(vars(item) if isinstance(item, Load) else item, allowed, "loads", "[[loads]]")
    # The constructor checks each value.
    load = Load(**fields)  # type: ignore[arg-type]
    if load.point is not None:
        return dataclasses.replace(load, point=values.point(load.point, points, ("loads", "point")))
    if load.spring is not None:
        return dataclasses.replace(load, spring=[values.point(end, points, ("loads", "spring")) for end in load.spring])
    assert load.link is not None
    link = _link(load.link, links, "link")
    against = None if load.against is None else _link(load.against, links, "against")
    if link == against:
        raise MechanismError(f"A torque on {link} cannot act against {link} itself.", key=("loads", "against"))
    return dataclasses.replace(load, link=link, against=against)


def _link(word: str, links: Links, key: str) -> str:
    if (link := values.spelling(word, links)) is None:
        raise MechanismError(
            f"{key} in [[loads]] names '{word}', which is no link. {suggestion(word, links)}", key=("loads", key)
        )
    return link
