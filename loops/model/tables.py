"""Checks the tables of links, points, lengths and angles, and gives them with each name spelt one way."""

from collections.abc import Collection, Mapping, Sequence

from loops import limits
from loops.errors import MechanismError, listed
from loops.model import values


def links_from(given: object, ground: str) -> dict[str, tuple[str, ...]]:
    """The fixed link may be spelt in any case, and is given the name `ground`."""
    entries = values.table(given, "links")
    limits.check_count(len(entries), limits.LINKS, "links")
    frame = values.spelling(ground, entries)
    if frame is None:
        raise MechanismError("No link is named ground. Give that name to the fixed link.", key=("links",))
    links = {}
    for link, members in entries.items():
        key = ("links", link)
        members = values.sequence(members, key, '["A", "B"]')
        limits.check_count(len(members), limits.POINTS_ON_A_LINK, f"points on link {link}")
        if len(members) < (1 if link == frame else 2):
            raise MechanismError(f"Link {link} needs at least two points.", key=key, links=[link])
        links[ground if link == frame else link] = values.names(members, key)
    if len(links) < 2:
        raise MechanismError("[links] holds only ground. Add the moving links.", key=("links",))
    return links


def points_from(given: object, known: Collection[str], fixed: Sequence[str]) -> dict[str, tuple[float, ...]]:
    """The `fixed` points need coordinates, and in space all that are `known` do."""
    points = {}
    for word, place in values.table(given, "points").items():
        key = ("points", word)
        if (point := values.point(word, known, key)) in points:
            raise MechanismError(f"[points] places {point} twice. Remove one.", key=key)
        points[point] = tuple(values.number(x, key) for x in values.sequence(place, key, "[0, 20]"))
    counts = [len(place) for place in points.values()]
    usual = 2 if 2 in counts or 3 not in counts or max(counts) > 3 else 3
    for point, place in points.items():
        if len(place) != usual:
            advice = values.DECIMAL_COMMA if len(place) > usual else "Write it as [x, y]."
            raise MechanismError(
                f"Point {point} has {len(place)} coordinates, not {usual}. {advice} In space every point has three.",
                key=("points", point),
            )
    for point in known if usual == 3 else fixed:
        if point not in points:
            why = "the mechanism is spatial" if usual == 3 else "it is on ground"
            raise MechanismError(f"Point {point} needs coordinates in [points], as {why}.", key=("points",))
    return points


def dimensions_from(given: object, table: str, holders: Mapping[str, set[str]]) -> dict[str, float]:
    """The `table` is lengths or angles. `holders` has the links of each point."""
    measures = {}
    for joined, typed in values.table(given, table).items():
        key = (table, joined)
        points = values.split(joined, 2 if table == "lengths" else 3, holders, key)
        value = values.number(typed, key)
        if not set.intersection(*(holders[point] for point in points)):
            raise MechanismError(
                f"{values.label(key)}: no one link holds {listed(points)}. "
                "Give dimensions within a link only; if a link is missing, add it to [links].",
                key=key,
            )
        if table == "lengths" and value < 0:
            raise MechanismError(f"{values.label(key)} is {value:g}. A length cannot be negative.", key=key)
        if "-".join(points) in measures:
            raise MechanismError(f"{values.label(key)} is given twice. Remove one.", key=key)
        measures["-".join(points)] = value
    return measures
