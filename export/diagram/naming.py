"""Labels for the links: their names, or numbers in rings as a textbook has them."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np
import shapely
from shapely.geometry.base import BaseGeometry

from export import shapes
from export.diagram import symbols
from export.diagram.figure import Figure
from export.diagram.labels import Sheet, box_of
from export.diagram.look import lettering
from export.diagram.regions import areas, dots, geometry, hull_of
from export.shapes import Circle, Plain, Polyline, moved
from loops.arrays import Complexes, as_complex
from loops.chain import Chain, Rail
from loops.model.stated import GROUND, StatedMechanism, links_with

_INK = shapes.solid(shapes.DRIVER)
_SIZE = 0.8
# Shares of the way along an edge, the best first.
_SHARES = np.array([0.5, 0.4, 0.6, 0.3, 0.7, 0.2, 0.8])
# A label with no leader is at most this share as far from its link as from any other.
_PLAINLY_NEARER = 0.6
# A link is pinned at each of the frame's pivots, and so is just as near.
_NO_FURTHER = 1 + 1e-9
# The frame's label stands so many modules from a pivot, which is beyond the pivot's foot.
_PAST_FOOT = (5.5, 6.5, 4.0)


def link_numbers(mechanism: StatedMechanism) -> dict[str, int]:
    """The frame is 1, the driven links follow, and then the rest in the file's order."""
    driven = [links_with(mechanism, *driver.angle)[0] for driver in mechanism.drivers if driver.angle]
    return {link: number for number, link in enumerate(dict.fromkeys([GROUND, *driven, *mechanism.links]), 1)}


def body_numbers(mechanism: StatedMechanism, chain: Chain) -> dict[str, int]:
    """The links' numbers, followed by those of slider blocks and of the two halves of each ram."""
    helpers = (body for rail in _helper_rails(chain) for body in (rail.guide, rail.block))
    return {body: number for number, body in enumerate(dict.fromkeys([*link_numbers(mechanism), *helpers]), 1)}


def _helper_rails(chain: Chain) -> list[Rail]:
    """Those of slider blocks and rams. The slides that let a driver turn a floating link have a body with no pin."""
    pinned = {body for body, pins in chain.bodies.items() if pins}
    return [rail for rail in chain.rails if rail.block in chain.helpers and pinned >= {rail.guide, rail.block}]


def link_regions(figure: Figure) -> dict[str, BaseGeometry]:
    """What each moving link, ram and spring covers."""
    regions = {}
    for member in figure.members(figure.pose):
        regions[member.name] = shapely.union_all(
            [hull_of(s.points) if s.closed else geometry(s) for s in member.strokes]
        )
    return regions


def add_link_labels(sheet: Sheet, figure: Figure, points: Sequence[str]) -> dict[str, list[Plain]]:
    """They keep out of the places that the labels of `points` would take. Returns each link's."""
    labels = {}
    trial, regions, numbers = _with_labels(sheet, figure, points), link_regions(figure), link_numbers(figure.mechanism)
    outlines = figure.links(figure.pose)
    fixed = [figure.pose[point] for point in figure.shown[GROUND] if point in figure.pins]
    fixed = fixed or [(start + end) / 2 for _, start, end in figure.fixed_guides()]
    regions[GROUND] = shapely.union_all(dots(fixed))
    # Short bars have the fewest places, so they choose first.
    for link in reversed([GROUND, *outlines] if fixed else [*outlines]):
        text = str(numbers[link]) if sheet.look.link_labels == "numbers" else link
        letters, own = _letters(sheet, text), regions[link]
        others = shapely.GeometryCollection([region for name, region in regions.items() if name != link])
        if link == GROUND:
            places, share = _round_pivots(fixed, box_of(letters), sheet.module), _NO_FURTHER
        else:
            places, share = _along_link(outlines[link].outline(), box_of(letters), sheet.module), _PLAINLY_NEARER
        boxes = areas(places[:, None] + box_of(letters))
        good = trial.is_clear(boxes, 0.2) & ~(shapely.distance(boxes, own) > share * shapely.distance(boxes, others))
        if good.any():
            placed = [moved(letter, complex(places[good.argmax()])) for letter in letters]
        else:
            anchor = _most_alone((_feet(sheet) or own) if link == GROUND else own, others)
            placed = trial.with_leader(letters, anchor, 0)
        trial.add(placed)
        labels[link] = sheet.keep(text, placed)
    return labels


def add_helper_numbers(sheet: Sheet, figure: Figure, chain: Chain, points: Sequence[str]) -> None:
    """Numbers the blocks and the halves of rams, which are no links of the file but have instant centres."""
    trial, numbers, m = _with_labels(sheet, figure, points), body_numbers(figure.mechanism, chain), sheet.module
    for rail in _helper_rails(chain):
        start, point = figure.pose[rail.start], figure.pose[rail.point]
        along = symbols.heading(figure.pose[rail.end or rail.point] - start)
        if rail.guide in chain.helpers:
            places = {rail.guide: [start + 3 * m * along], rail.block: [point - 3 * m * along]}
        else:
            places = {rail.block: symbols.block(point, point, along, m).points.tolist()}
        for body, anchors in places.items():
            anchor = anchors[int(trial.clutter(dots(anchors)).argmin())]
            placed = trial.with_leader(_letters(sheet, str(numbers[body])), anchor, 0)
            trial.add(placed)
            sheet.keep(str(numbers[body]), placed)


def _with_labels(sheet: Sheet, figure: Figure, points: Sequence[str]) -> Sheet:
    """A copy of the sheet on which the points are labelled."""
    trial = sheet.copy()
    for point in points:
        trial.label(point, figure.pose[point])
    return trial


def _letters(sheet: Sheet, text: str) -> list[Plain]:
    letters = lettering(text, _INK, _SIZE * sheet.text_height, sheet.look.subscripts)
    if sheet.look.link_labels == "names":
        return [*letters]
    radius = float(abs(box_of(letters)).max())
    return [*letters, Circle("LABELS", replace(shapes.DRIVER, width=shapes.THIN.width), 0j, radius)]


def _along_link(outline: Complexes, box: Complexes, m: float) -> Complexes:
    """A plate's middle and places toward its corners; then places on both sides of each edge."""
    places = []
    if outline[0] == outline[-1]:
        middle = outline[:-1].mean()
        places += [middle + share * (corner - middle) for share in (0, 0.2, 0.4, 0.6) for corner in outline[:-1]]
    for share in _SHARES:
        for start, end in zip(outline, outline[1:]):
            normal = 1j * (end - start) / (abs(end - start) or 1)
            reach = abs((box * normal.conjugate()).real).max() + 0.8 * m
            places += [start + share * (end - start) + side * reach * normal for side in (1, -1)]
    return np.array(places)


def _round_pivots(pivots: list[complex], box: Complexes, m: float) -> Complexes:
    ways = [(-1j, box.imag.max()), (1j, box.imag.max()), (-1, box.real.max()), (1, box.real.max())]
    return np.array([pivot + way * (gap * m + reach) for gap in _PAST_FOOT for way, reach in ways for pivot in pivots])


def _feet(sheet: Sheet) -> BaseGeometry:
    """The frame's hatched lines."""
    drawn = [shape for shape in sheet.shapes if isinstance(shape, Polyline) and shape.layer == "FRAME"]
    return shapely.union_all([geometry(s) for s in drawn if s.style == shapes.FRAME and len(s.points) == 2])


def _most_alone(own: BaseGeometry, others: BaseGeometry) -> complex:
    """The place on a link's edge that is furthest from the other links, for a leader to end on."""
    edges = [as_complex(shapely.get_coordinates(part)) for part in shapely.get_parts(own)]
    # A small arc or brace is no place to point at.
    longest = max(abs(np.diff(edge)).max(initial=0) for edge in edges)
    spans = [(a, b) for edge in edges for a, b in zip(edge, edge[1:]) if abs(b - a) >= 0.3 * longest]
    places = np.array([a + share * (b - a) for share in _SHARES for a, b in spans] or edges[0])
    return complex(places[np.nan_to_num(shapely.distance(dots(places), others)).argmax()])
