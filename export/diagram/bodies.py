"""How each link is drawn: as a bar or a tinted plate, with a line of its own to each of its points."""

from collections.abc import Collection, Mapping, Sequence
from dataclasses import dataclass, replace
from itertools import combinations

import numpy as np
import shapely
from shapely.geometry.base import BaseGeometry

from export import shapes
from export.diagram import symbols
from export.diagram.regions import hull_of
from export.diagram.symbols import heading, line
from export.shapes import Polyline, Style
from loops.model.dimensions import stated_dimensions
from loops.model.stated import GROUND, StatedMechanism, links_with

Pose = Mapping[str, complex]

# Points within this many modules of a line are drawn as on it.
ON_LINE = 0.02
# A pin's circle reaches an edge that passes within this many modules.
_ON_EDGE = 0.6


@dataclass(frozen=True)
class Body:
    """`webs` join points within a plate to its corners. `bridges` are pins along a bar, each with a side, 1 or -1.

    A bar with more than two `corners` is bent, and has a gusset in each bend.
    """

    corners: Sequence[str]
    style: Style
    webs: Sequence[tuple[str, str]] = ()
    bridges: Sequence[tuple[str, int]] = ()

    @property
    def is_plate(self) -> bool:
        return self.style.fill is not None

    def outline(self, at: Pose) -> Polyline:
        return Polyline("LINKS", self.style, np.array([at[point] for point in self.corners]), self.is_plate)

    def strokes(self, at: Pose, m: float) -> list[Polyline]:
        along = heading(at[self.corners[-1]] - at[self.corners[0]])
        webs = [line("LINKS", shapes.FRAME, at[point], at[corner]) for point, corner in self.webs]
        bridges = [symbols.bridge(at[pin], side * along, m) for pin, side in self.bridges]
        places = [] if self.is_plate else [at[point] for point in self.corners]
        gussets = [symbols.gusset(*bend, m) for bend in zip(places, places[1:], places[2:])]
        return [self.outline(at), *webs, *bridges, *gussets]


def place_key(place: complex, m: float) -> tuple[float, float]:
    """A key that sorts places from left to right and then upward, whatever their rounding errors."""
    return round(place.real / m, 4), round(place.imag / m, 4)


def bodies_of(
    mechanism: StatedMechanism,
    links: Mapping[str, Sequence[str]],
    pose: Pose,
    named: Collection[str],
    pins: Collection[str],
    m: float,
) -> dict[str, Body]:
    """The moving links from the bottom up: large plates, small plates, long bars and short bars."""
    bodies, regions = {}, {}
    for link, points in links.items():
        if link == GROUND:
            continue
        corners = [points[index] for index in symbols.hull(np.array([pose[point] for point in points]), ON_LINE * m)]
        inner = [p for p in points if p in named and all(abs(pose[p] - pose[c]) > _ON_EDGE * m for c in corners)]
        regions[link] = hull_of([pose[point] for point in corners])
        if len(corners) == len(points) and (bends := _bent_bar(mechanism, link, points)):
            bodies[link] = Body(bends, shapes.LINK)
        elif len(corners) > 2:
            bodies[link] = Body(corners, shapes.PLATES[0], [w for p in inner for w in _webs(p, corners, pose, m)])
        else:
            sides = [(pin, _free_side(pin, corners, links, pose)) for pin in inner if pin in pins]
            bodies[link] = Body(corners, shapes.LINK, bridges=sides)
    plates = {link: regions[link] for link, body in bodies.items() if body.is_plate}
    for link, style in _tints(plates, m).items():
        bodies[link] = replace(bodies[link], style=style)
    order = sorted(bodies, key=lambda link: (-round(regions[link].area / m**2), -round(regions[link].length / m)))
    return {link: bodies[link] for link in order}


def _bent_bar(mechanism: StatedMechanism, link: str, points: Sequence[str]) -> list[str] | None:
    """A link's points from tip to tip, if it is typed as three or more arms end to end, with both tips free."""
    if len(points) < 4 or len(points) < len(mechanism.links[link]):
        return None
    arms = [set(d.points) for d in stated_dimensions(mechanism) if d.kind == "length" and set(d.points) <= set(points)]
    tips = [point for point in points if sum(point in arm for arm in arms) == 1]
    if len(tips) != 2 or len(arms) != len(points) - 1 or any(len(links_with(mechanism, tip)) > 1 for tip in tips):
        return None
    bends = tips[:1]
    while following := [point for point in points if {bends[-1], point} in arms and point not in bends]:
        bends.append(following[0])
    return bends if len(bends) == len(points) else None


def _webs(point: str, corners: Sequence[str], pose: Pose, m: float) -> list[tuple[str, str]]:
    """Lines to the ends of the nearest edge, unless the point is on that edge."""
    edges = list(zip(corners, [*corners[1:], corners[0]]))
    gaps = [hull_of([pose[a], pose[b]]).distance(hull_of([pose[point]])) for a, b in edges]
    return [(point, corner) for corner in edges[int(np.argmin(gaps))]] if min(gaps) > _ON_EDGE * m else []


def _free_side(pin: str, corners: Sequence[str], links: Mapping[str, Sequence[str]], pose: Pose) -> int:
    """1 if the other links leave a bar's pin mostly to its right."""
    along = heading(pose[corners[-1]] - pose[corners[0]])
    others = [point for points in links.values() if pin in points for point in points if point != pin]
    return -1 if sum((heading(pose[point] - pose[pin]) / along).imag for point in others) > ON_LINE else 1


def _tints(plates: Mapping[str, BaseGeometry], m: float) -> dict[str, Style]:
    """Each plate takes the tint that its neighbours have least, and of those the one that is least used."""
    neighbours: dict[str, list[str]] = {link: [] for link in plates}
    for earlier, later in combinations(plates, 2):
        if shapely.dwithin(plates[earlier], plates[later], m):
            neighbours[later].append(earlier)
    tints: dict[str, Style] = {}
    for link in plates:
        near, used = [tints[other] for other in neighbours[link]], list(tints.values())
        tints[link] = min(shapes.PLATES, key=lambda tint: (near.count(tint), used.count(tint)))
    return tints
