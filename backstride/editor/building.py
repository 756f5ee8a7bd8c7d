"""Edits that add pins, links, sliders and drivers, or take them away."""

import itertools
import math
import string
from collections.abc import Collection, Iterable, Iterator, Mapping, Sequence
from dataclasses import replace

from backstride.editor.bench import Bench, Places
from backstride.editor.fields import Fields, Place, as_place
from backstride.editor.outline import Outline
from backstride.editor.posing import posed
from backstride.editor.pruning import pruned
from backstride.editor.reshaping import placed_point
from backstride.editor.restating import Change, Edited, restated, rounded
from backstride.editor.settling import Sketch, dragged
from loops import limits
from loops.errors import BackstrideError, listed, suggestion
from loops.files.rewriting import FileText, Value
from loops.model.stated import GROUND, Slider, driver_name


class _Work:
    """The text and the pose on the screen, while links are changed in them."""

    def __init__(self, bench: Bench, fields: Fields) -> None:
        self.bench, self.outline, self.text = bench, bench.outline, FileText(bench.text)
        self.shown = posed(bench, fields.inputs())
        self.places: Places = dict(self.shown.places)
        self.pins: list[str] = []

    def new_pin(self, place: Place) -> str:
        limits.check_count(len(self.places) + 1, limits.POINTS, "points")
        if there := next((point for point, other in self.places.items() if other == place), None):
            raise BackstrideError(f"Pin {there} is there already.")
        name = _unused(_pin_names(), (*self.outline.points, *self.outline.links, *self.pins))
        self.places[name] = place
        self.pins.append(name)
        self.text.put("points", name, place)
        return name

    def set_link(self, link: str, members: Sequence[str]) -> None:
        limits.check_count(len(members), limits.POINTS_ON_A_LINK, f"points on link {link}")
        self.text.put("links", self.outline.key("links", link), members)

    def join(self, link: str, *points: str) -> None:
        members = self.outline.links.get(link, ())
        if both := [point for point in points if point in members]:
            raise BackstrideError(f"{listed(both)} is on {link} already.")
        self.set_link(link, (*members, *points))

    def done(self, *links: str, typed: Sequence[str] = ()) -> Edited:
        change = Change(self.bench, Bench(str(self.text)), self.shown, self.places, [*self.pins, *typed])
        return replace(restated(change), made=[*self.pins, *links])

    def without(self, links: Mapping[str, Sequence[str]], gone: Collection[str] = ()) -> Edited:
        """With these as the links, and the `gone` pins removed. Whatever hung on what is lost goes too."""
        gone, notes = pruned(self.text, self.outline, links, gone)
        self.places = {point: place for point, place in self.places.items() if point not in gone}
        edited = self.done()
        return replace(edited, notes=[*notes, *edited.notes])


def _pin_names() -> Iterator[str]:
    for number in itertools.count():
        yield from (f"{letter}{number or ''}" for letter in string.ascii_uppercase)


def _unused(names: Iterable[str], taken: Iterable[str]) -> str:
    """A file may name things in any letter case, so a new name must differ in more than that."""
    folded = {name.casefold() for name in taken}
    return next(name for name in names if name.casefold() not in folded)


def _link(outline: Outline, name: str) -> str:
    if name != GROUND and name not in outline.links:
        raise BackstrideError(f"There is no link '{name}'. {suggestion(name, outline.links)}")
    return name


def add_pin(bench: Bench, fields: Fields) -> Edited:
    work = _Work(bench, fields)
    pin = work.new_pin(fields.place("at"))
    if fields.has("link"):
        work.join(_link(bench.outline, fields.text("link")), pin)
    return work.done()


def add_link(bench: Bench, fields: Fields) -> Edited:
    work, outline, given = _Work(bench, fields), bench.outline, fields.items("ends")
    limits.check_count(len(outline.links) + 1, limits.LINKS, "links")
    limits.check_count(len(given), limits.POINTS_ON_A_LINK, "points on a link")
    ends = [placed_point(bench, end) if isinstance(end, str) else work.new_pin(as_place(end, "ends")) for end in given]
    if len(set(ends)) < max(len(ends), 2):
        raise BackstrideError("A link needs at least two pins, each once.")
    for pair in itertools.combinations(ends, 2):
        if holders := outline.links_with(*pair):
            raise BackstrideError(f"{listed(pair)} are both on {holders[0]} already. To extend it, add a pin to it.")
    link = _unused((f"link{number}" for number in itertools.count(1)), (*outline.links, *outline.points))
    work.set_link(link, ends)
    return work.done(link)


def attach(bench: Bench, fields: Fields) -> Edited:
    work = _Work(bench, fields)
    work.join(_link(bench.outline, fields.text("link")), placed_point(bench, fields.text("point")))
    return work.done()


def _taken_off(bench: Bench, fields: Fields, link: str) -> Edited:
    point, links = placed_point(bench, fields.text("point")), bench.outline.links
    if point not in links.get(link, ()):
        raise BackstrideError(f"{point} is not on {link}.")
    return _Work(bench, fields).without({**links, link: [other for other in links[link] if other != point]})


def detach(bench: Bench, fields: Fields) -> Edited:
    return _taken_off(bench, fields, _link(bench.outline, fields.text("link")))


def fix(bench: Bench, fields: Fields) -> Edited:
    if not fields.flag("fixed"):
        return _taken_off(bench, fields, GROUND)
    work, point = _Work(bench, fields), placed_point(bench, fields.text("point"))
    work.join(GROUND, point)
    # The frame's coordinates are exact, where those of a moving pin may be a rough sketch.
    return work.done(typed=[point])


def remove_pin(bench: Bench, fields: Fields) -> Edited:
    point = fields.text("point")
    if point not in bench.outline.points:
        raise BackstrideError(f"There is no pin '{point}'.")
    links = {link: [other for other in members if other != point] for link, members in bench.outline.links.items()}
    return _Work(bench, fields).without(links, [point])


def remove_link(bench: Bench, fields: Fields) -> Edited:
    link = _link(bench.outline, fields.text("link"))
    if link == GROUND:
        raise BackstrideError("The ground stays. Free its pins one by one.")
    return _Work(bench, fields).without({**bench.outline.links, link: []})


def add_slider(bench: Bench, fields: Fields) -> Edited:
    """The pin is moved onto the guide, and its links with it."""
    work, outline, point = _Work(bench, fields), bench.outline, placed_point(bench, fields.text("point"))
    if not outline.links_with(point):
        raise BackstrideError(f"Draw a link to {point} first: a slider needs something to carry.")
    if fields.has("along"):
        along = [placed_point(bench, end) for end in fields.names("along", 2)]
        if not (guides := outline.links_with(*along)):
            raise BackstrideError(f"No one link holds {listed(along)}, so they make no guide.")
        if point in outline.links[guides[0]]:
            raise BackstrideError(f"{point} is on {guides[0]} itself, so it cannot slide along it.")
    elif point in outline.frame:
        raise BackstrideError(f"{point} is fixed, so it cannot slide along the ground. Free it first.")
    else:
        along = _new_guide(work, point, fields.place("toward"))
    if any(point in slider.points and set(along) == set(slider.along) for slider in outline.sliders.values()):
        raise BackstrideError(f"{point} slides along {'-'.join(along)} already.")
    sliders = [*outline.sliders.values(), Slider([point], along)]
    sketch = Sketch(work.places, {pin: pin for pin in work.places}, (*outline.frame, *along), sliders, bench.size)
    held = [d for d in outline.dimensions if d.name in bench.locked and set(d.points) <= work.places.keys()]
    if (places := dragged(sketch, point, work.places[point], held)) is None:
        raise BackstrideError(f"Locks keep {point} from reaching that guide. Unlock a dimension first.")
    work.places = places
    work.text.append("sliders", {"points": [point], "along": along})
    return work.done()


def _new_guide(work: _Work, point: str, toward: Place) -> list[str]:
    """Two points of the frame, one each side of the pin."""
    (x, y), size = work.places[point], work.bench.size
    if math.dist((x, y), toward) == 0:
        raise BackstrideError("A guide needs a direction. Choose a place away from the pin.")
    along = [work.new_pin((rounded(2 * x - toward[0], size), rounded(2 * y - toward[1], size))), work.new_pin(toward)]
    work.join(GROUND, *along)
    return along


def _numbered(fields: Fields, entries: Collection[int], what: str) -> int:
    """The place in the file of the one that the page lists at `index`."""
    if (index := fields.number("index")) not in range(len(entries)):
        raise BackstrideError(f"There is no such {what}.")
    return list(entries)[int(index)]


def remove_slider(bench: Bench, fields: Fields) -> Edited:
    work, outline = _Work(bench, fields), bench.outline
    index = _numbered(fields, outline.sliders, "slider")
    work.text.remove("sliders", index)
    others = [slider for other, slider in outline.sliders.items() if other != index]
    for place, driver in reversed(list(outline.drivers.items())):
        if driver.slide and not any(driver.slide in slider.points for slider in others):
            work.text.remove("drivers", place)
    return work.done()


def add_driver(bench: Bench, fields: Fields) -> Edited:
    work, outline = _Work(bench, fields), bench.outline
    driver: dict[str, Value]
    if fields.has("slide"):
        point = placed_point(bench, fields.text("slide"))
        if not any(point in slider.points for slider in outline.sliders.values()):
            raise BackstrideError(f"{point} is no slider. Put it on a guide first.")
        driver, driven = {"slide": point}, {point}
    elif fields.has("distance"):
        ends = [placed_point(bench, end) for end in fields.names("distance", 2)]
        if holders := outline.links_with(*ends):
            raise BackstrideError(f"{listed(ends)} are both on {holders[0]}, so no ram can part them.")
        driver, driven = {"distance": ends}, set(ends)
    else:
        link = _link(outline, fields.text("link"))
        driver, driven = _motor(outline, link), set(outline.links[link])
    for other in outline.drivers.values():
        points = other.angle or other.distance or [str(other.slide)]
        if all(getattr(other, key) for key in driver) and driven.issuperset(points):
            raise BackstrideError(f"That has a driver already: {driver_name(other)}.")
    work.text.append("drivers", driver)
    return work.done()


def _motor(outline: Outline, link: str) -> dict[str, Value]:
    """It turns the link about its fixed pivot, or else against the first link that it is pinned to."""
    members = outline.links.get(link, ())
    joints = [(point, other) for point in members for other in outline.links_with(point) if other != link]
    if link == GROUND or not joints:
        raise BackstrideError("A motor turns a moving link about a pin that it shares with the ground or another link.")
    pivot, base = min(joints, key=lambda joint: joint[1] != GROUND)
    arm = next((point for point in members if point != pivot), pivot)
    if base == GROUND:
        return {"angle": [pivot, arm]}
    return {"angle": [pivot, arm], "relative_to": [pivot, next((p for p in outline.links[base] if p != pivot), pivot)]}


def remove_driver(bench: Bench, fields: Fields) -> Edited:
    work = _Work(bench, fields)
    work.text.remove("drivers", _numbered(fields, bench.outline.drivers, "driver"))
    return work.done()
