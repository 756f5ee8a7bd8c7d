"""A mechanism as shapes: the frame once, and the moving links in any pose."""

from collections.abc import Collection, Mapping, Sequence
from functools import partial
from typing import NamedTuple

import numpy as np

from export import shapes
from export.diagram import symbols
from export.diagram.bodies import ON_LINE, Pose, bodies_of, place_key
from export.diagram.labels import Sheet
from export.diagram.loads import LinearSpring, symbols_of
from export.diagram.symbols import heading, line
from export.shapes import Circle, Plain, Polyline
from loops.arrays import Complexes, dot
from loops.chain import guide_of
from loops.model.loading import Load
from loops.model.stated import (
    GROUND,
    Driver,
    Slider,
    StatedMechanism,
    driven_slider,
    driver_name,
    driver_speed,
    is_spatial,
    links_by_point,
    links_with,
    point_names,
)

# Places this many modules apart are drawn as one.
_SAME_PLACE = 0.1
# Rounding may put a point of a guide this share of its length to either side of it.
_ROUNDING = 1e-9
# The ways that a foot may point, and how much each counts against it.
_DOWNS = {-1j: 0.0, 1j: 0.2, -1: 0.3, 1: 0.3}


def pins_of(mechanism: StatedMechanism) -> list[str]:
    """The points at which something turns: those of two links, pins in slots, and the ends of rams."""
    loose = {point for driver in mechanism.drivers for point in driver.distance or ()}
    loose |= {point for slider in mechanism.sliders if not is_prismatic(mechanism, slider) for point in slider.points}
    return [point for point in point_names(mechanism) if point in loose or len(links_with(mechanism, point)) > 1]


def is_prismatic(mechanism: StatedMechanism, slider: Slider) -> bool:
    return len(slider.points) > 1 and bool(links_with(mechanism, *slider.points))


def travel_of(slider: Slider, tracks: Mapping[str, Complexes]) -> tuple[float, float]:
    """How far the slider's points go along their guide, in shares of the way between its two points."""
    start, end = (tracks[point] for point in slider.along)
    span = np.where(end == start, 1, end - start)
    shares = np.concatenate([((tracks[point] - start) / span).real for point in slider.points])
    return float(shares.min()), float(shares.max())


def _shown_links(mechanism: StatedMechanism, repeated: Collection[str]) -> dict[str, Sequence[str]]:
    """Each link that is drawn in full, the frame too. A crank loses the pins that only repeated links use."""
    holders = links_by_point(mechanism.links)

    def is_shown(link: str, point: str) -> bool:
        others = holders[point] - {link}
        return link == GROUND or not others or any(other not in repeated for other in others)

    kept = {link: points for link, points in mechanism.links.items() if link not in repeated}
    return {link: [point for point in points if is_shown(link, point)] for link, points in kept.items()}


def _by_place(links: Mapping[str, Sequence[str]], pose: Pose, m: float) -> dict[str, Sequence[str]]:
    """Links and their points from left to right, so that the file's order decides nothing that is drawn."""
    keys = {point: place_key(place, m) for point, place in pose.items()}
    ordered = {link: sorted(points, key=keys.__getitem__) for link, points in links.items()}
    return dict(sorted(ordered.items(), key=lambda item: [keys[point] for point in item[1]]))


def _named_points(
    mechanism: StatedMechanism, shown: Mapping[str, Sequence[str]], used: Collection[str], guide_points: bool
) -> list[str]:
    """All but the points that only say where a guide runs or which way a block faces, and are not `used` besides."""
    helpers = {point for slider in mechanism.sliders for point in (*slider.along, *slider.points[1:])}
    if guide_points:
        # A link with one other point is a plain block or rod, whose length means nothing.
        helpers -= {point for points in shown.values() if len(points) > 2 for point in points}
    guiding = {point for slider in mechanism.sliders for point in (*slider.along, *slider.points)}
    helpers |= guiding.intersection(mechanism.links[GROUND]) - {mechanism.walker and mechanism.walker.centre}
    held = {point for points in shown.values() for point in points}
    wanted = {*used, *(mechanism.trace or ())}
    return [point for point in point_names(mechanism) if point in held and (point in wanted or point not in helpers)]


class Member(NamedTuple):
    """The lines of one link, ram or spring, a link's outline first. They may touch only the pins of `points`."""

    name: str
    points: frozenset[str]
    strokes: list[Polyline]


class Figure:
    """`tracks` holds each point over the whole motion, which guides must be long enough for.

    Every pose gives the same list of shapes with other coordinates, so that poses can be animated. The `repeated`
    links are those of a walker's further legs. With `guide_points`, the points that shape a moving guide are shown.
    The ends of the springs among the `loads` count as pins.
    """

    def __init__(
        self,
        mechanism: StatedMechanism,
        pose: Pose,
        tracks: Mapping[str, Complexes],
        module: float,
        repeated: Collection[str] = (),
        guide_points: bool = False,
        loads: Sequence[Load] = (),
    ) -> None:
        self.mechanism, self.pose, self.m = mechanism, pose, module
        self.shown = _by_place(_shown_links(mechanism, repeated), pose, module)
        self.pins = list(dict.fromkeys([*pins_of(mechanism), *(end for load in loads for end in load.spring or ())]))
        self.pivots = [pose[point] for point in self.shown[GROUND] if point in self.pins]
        self.twin_pivots: list[complex] = []
        self._travels = [travel_of(slider, tracks) for slider in mechanism.sliders]
        self._barrels = {
            d: 0.55 * abs(tracks[d.distance[1]] - tracks[d.distance[0]]).min() for d in mechanism.drivers if d.distance
        }
        used = [*self.pins, *(load.point for load in loads if load.point)]
        self.named_points = _named_points(mechanism, self.shown, used, guide_points)
        self._bodies = bodies_of(mechanism, self.shown, pose, self.named_points, self.pins, module)
        further = {link: points for link, points in mechanism.links.items() if link in repeated}
        self._repeats = bodies_of(mechanism, _by_place(further, pose, module), pose, (), (), module)
        # In space a force or a torque has no meaning, as its keys are those of the plane.
        drawn = [load for load in loads if load.spring or not is_spatial(mechanism)]
        found = [symbol for load in drawn for symbol in symbols_of(load, self.shown, pose, tracks, module)]
        springs = [symbol for symbol in found if isinstance(symbol, LinearSpring)]
        self._repeated_springs = [spring for spring in springs if not set(spring.ends) <= set(self.named_points)]
        self.loads = [symbol for symbol in found if symbol not in self._repeated_springs]

    def links(self, at: Pose) -> dict[str, Polyline]:
        """Each moving link's outline, from the bottom up."""
        return {link: body.outline(at) for link, body in self._bodies.items()}

    def members(self, at: Pose) -> list[Member]:
        """From the bottom up."""
        found = {
            link: Member(link, frozenset(self.shown[link]), body.strokes(at, self.m))
            for link, body in self._bodies.items()
        }
        for slider, travel in self._sliders():
            if (guide := guide_of(self.mechanism, slider)) in found:
                _, points, strokes = found[guide]
                found[guide] = Member(guide, points.union(slider.points), strokes + self._guide(slider, travel, at))
        springs = (symbol for symbol in self.loads if isinstance(symbol, LinearSpring))
        members = [Member(f"spring {'-'.join(s.ends)}", frozenset(s.ends), [s.stroke(at, self.m)]) for s in springs]
        members += found.values()
        for driver, barrel in self._barrels.items():
            first, last = driver.distance or ()
            ram = symbols.ram(at[first], at[last], barrel, self.m)
            members.append(Member(driver_name(driver), frozenset((first, last)), ram))
        return members

    def fittings(self, at: Pose) -> list[Plain]:
        """What lies on top of the links: slider blocks, the arrows of drivers and loads, spirals, and the pins."""
        drawn: list[Plain] = []
        for slider, _ in self._sliders():
            start, end = (at[point] for point in slider.along)
            along = heading(end - start)
            places = sorted((at[point] for point in slider.points), key=partial(dot, along))
            covered = [(places[0], places[-1])] if is_prismatic(self.mechanism, slider) else zip(places, places)
            drawn += [symbols.block(first, last, along, self.m) for first, last in covered]
        for driver in self.mechanism.drivers:
            drawn += self._arrow(driver, at)
        for symbol in self.loads:
            if not isinstance(symbol, LinearSpring):
                drawn += symbol.drawn(at, self.m)
        for point in self.named_points:
            if point in self.pins:
                drawn.append(Circle("JOINTS", shapes.PIN, at[point], symbols.PIN_RADIUS * self.m))
            else:
                drawn.append(Circle("MARKS", shapes.TEXT, at[point], symbols.DOT_RADIUS * self.m))
        return drawn

    def moving(self, at: Pose) -> list[Plain]:
        """With every line whole, as an animation needs them."""
        return [*(stroke for member in self.members(at) for stroke in member.strokes), *self.fittings(at)]

    def repeats(self, at: Pose) -> list[Plain]:
        """What `moving` leaves out, as it belongs to further legs of a walker."""
        drawn: list[Plain] = [body.outline(at) for body in self._repeats.values()]
        drawn += [spring.stroke(at, self.m) for spring in self._repeated_springs]
        for link, points in self.shown.items():
            if link != GROUND:
                hub = next((point for point in points if point in self.shown[GROUND]), points[0])
                throws = [point for point in self.mechanism.links[link] if point not in points]
                drawn += [line("LINKS", shapes.LINK, at[hub], at[point]) for point in throws]
        pins = [point for point in self.pins if point not in self.named_points]
        return drawn + [Circle("JOINTS", shapes.PIN, at[point], symbols.PIN_RADIUS * self.m) for point in pins]

    def _sliders(self) -> list[tuple[Slider, tuple[float, float]]]:
        """Those that are shown, each with its travel."""
        points = {point for held in self.shown.values() for point in held}
        return [
            pair for pair in zip(self.mechanism.sliders, self._travels) if points >= {*pair[0].points, *pair[0].along}
        ]

    def _ends(self, slider: Slider, travel: tuple[float, float]) -> tuple[float, float]:
        start, end = (self.pose[point] for point in slider.along)
        spare = (symbols.BLOCK_OVERHANG + 1) * self.m / max(abs(end - start), self.m)
        return travel[0] - spare, travel[1] + spare

    def _guide(self, slider: Slider, travel: tuple[float, float], at: Pose) -> list[Polyline]:
        """What a moving guide needs beyond its link's own outline."""
        start, end = (at[point] for point in slider.along)
        outline = self._bodies[guide_of(self.mechanism, slider)].corners
        first, last = (self.pose[point] for point in slider.along)
        on_line = [((self.pose[p] - first) / ((last - first) or 1)) for p in outline]
        covered = [z.real for z in on_line if abs(z.imag * (last - first)) <= ON_LINE * self.m]
        low, high = self._ends(slider, travel)
        on_one_side = all(z.imag >= -_ROUNDING for z in on_line) or all(z.imag <= _ROUNDING for z in on_line)
        is_edge = len(outline) == 2 or on_one_side
        if is_edge and len(covered) > 1:
            stretches = [(low, min(covered)), (max(covered), high)]
        else:
            stretches = [(min(low, 0), max(high, 1))]
        wanted = [(a, b) for a, b in stretches if (b - a) * abs(last - first) > _SAME_PLACE * self.m]
        return [line("LINKS", shapes.LINK, start + a * (end - start), start + b * (end - start)) for a, b in wanted]

    def _arrow(self, driver: Driver, at: Pose) -> list[Plain]:
        m, sense = self.m, -1.0 if driver_speed(driver) < 0 else 1.0
        if driver.angle:
            link = self.mechanism.links[links_with(self.mechanism, *driver.angle)[0]]
            holder = links_with(self.mechanism, *driver.relative_to)[0] if driver.relative_to else GROUND
            base = self.mechanism.links[holder]
            # In space a hinge has two points.
            hinge = sorted((point for point in link if point in base), key=lambda point: place_key(self.pose[point], m))
            hub = driver.angle[0] if driver.angle[0] in hinge or not hinge else hinge[0]
            tip = driver.angle[1] if hub != driver.angle[1] else driver.angle[0]
            radius = float(np.clip(0.55 * abs(self.pose[tip] - self.pose[hub]), 3 * m, 9 * m))
            return symbols.turning_arrow(at[hub], heading(at[tip] - at[hub]), radius, sense, m)
        if driver.distance:
            start, end = (at[point] for point in driver.distance)
            middle = start + heading(end - start) * 0.8 * self._barrels[driver]
        else:
            slider = driven_slider(self.mechanism, driver)
            start, end = (at[point] for point in slider.along)
            middle = at[driver.slide or ""]
        along = heading(end - start)
        side = 1 if along.real >= 0 or not driver.slide else -1
        return symbols.straight_arrow(middle + 3.8j * m * along * side, sense * along, m)

    def fixed_guides(self) -> list[tuple[Slider, complex, complex]]:
        """The first slider on each guide of the frame, and the two ends that the guide needs."""
        mechanism = self.mechanism
        lines: dict[frozenset[str], tuple[Slider, list[float]]] = {}
        for slider, travel in zip(mechanism.sliders, self._travels):
            if guide_of(mechanism, slider) == GROUND:
                first, shares = lines.setdefault(frozenset(slider.along), (slider, []))
                shares += [s if first.along == slider.along else 1 - s for s in self._ends(slider, travel)]
        guides = []
        for slider, shares in lines.values():
            start, end = (self.pose[point] for point in slider.along)
            guides.append((slider, start + min(shares) * (end - start), start + max(shares) * (end - start)))
        return guides

    def add_frame(self, sheet: Sheet) -> None:
        """Draws fixed guides, pivots and the frame's other points, with each foot pointing where there is most room."""
        mechanism, m = self.mechanism, self.m
        for _, start, end in self.fixed_guides():
            below = -1j * heading(end - start) * (1 if (end - start).real >= 0 else -1)
            a, b = (place + below * symbols.BLOCK_HALF_WIDTH * m for place in (start, end))
            if abs(b - a) > m:
                sheet.add(symbols.hatched(a, b, below, m))
        for slider in mechanism.sliders:
            if is_prismatic(mechanism, slider) and links_with(mechanism, *slider.points)[0] == GROUND:
                start, end = (self.pose[point] for point in slider.points[:2])
                along = heading(end - start)
                out = (symbols.BLOCK_OVERHANG + 1) * m * along
                drop = -1j * along * (symbols.BLOCK_HALF_WIDTH + 0.1) * m
                sheet.add(symbols.hatched(start - out + drop, end + out + drop, -1j * along, m))
        placed: list[complex] = []
        for place in self.pivots + self.twin_pivots:
            if all(abs(place - other) > _SAME_PLACE * m for other in placed):
                placed.append(place)
                self._add_foot(sheet, [symbols.pivot(place, down, m) for down in _DOWNS])
                if place in self.twin_pivots:
                    sheet.add([Circle("JOINTS", shapes.PIN, place, symbols.PIN_RADIUS * m)])
        for point in self.shown[GROUND]:
            place, is_centre = self.pose[point], bool(mechanism.walker and mechanism.walker.centre == point)
            is_alone = all(abs(place - other) > _SAME_PLACE * m for other in placed)
            if point in self.named_points and is_alone and not is_centre:
                self._add_foot(sheet, [symbols.fixed_point(place, down, m) for down in _DOWNS])

    def _add_foot(self, sheet: Sheet, options: Sequence[Sequence[Plain]]) -> None:
        """Adds the least crowded of a symbol's ways. Its first line is not tested, since that touches the point."""
        crowding = sheet.crowding([option[1:] for option in options]) + np.array(list(_DOWNS.values()))
        sheet.add(options[0 if is_spatial(self.mechanism) else int(crowding.argmin())])
