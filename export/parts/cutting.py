"""Each link as a part to cut: one outline of lines and arcs, with its holes and slots, laid out on a sheet."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from itertools import combinations

import numpy as np
import shapely
from shapely.geometry.base import BaseGeometry

from export.diagram.scene import Scene
from export.diagram.symbols import heading, hull
from export.parts.blanks import Blank, blanks_of
from export.shapes import Circle, Drawing, Polyline, Style, Text, corners, extent, moved
from loops.arrays import Complexes, as_vectors
from loops.errors import BackstrideError, note

OUTLINE = Style("#ff0000", 0.12, index=1)
OPENING = Style("#0000ff", 0.12, index=5)
ENGRAVING = Style("#008000", 0.06, index=3)
# Points within this share of a radius or a pin from a line are on it, and make no corner.
_FLAT = 1e-6
# A corner that turns by fewer radians would give an arc too short for a cutter.
_LEAST_TURN = 2e-3
# Holes within this share of the pin of each other are one hole.
_SAME_HOLE = 1e-9
# Openings this near each other touch, even where there is no kerf.
_TOUCHING = 1e-9

Piece = Polyline | Circle | Text


@dataclass(frozen=True)
class Stock:
    """Sizes of the finished parts. The cut is moved half the kerf into the waste."""

    width: float
    pin: float
    kerf: float

    def __post_init__(self) -> None:
        if not self.kerf < self.pin < self.width:
            raise BackstrideError(
                f"Parts need 0 <= kerf < pin < width, not kerf {self.kerf:g}, pin {self.pin:g}, width {self.width:g}."
            )


def rounded(layer: str, style: Style, centres: Complexes, radius: float) -> Polyline | Circle:
    """The outline at `radius` round the convex hull of some points, with true arcs at its corners."""
    flat = _FLAT * radius
    ring = centres[hull(centres, flat)]
    if abs(ring - ring[0]).max() <= flat:
        return Circle(layer, style, complex(ring[0]), radius)
    outward = np.array([-1j * heading(edge) for edge in np.roll(ring, -1) - ring])
    turns = abs(np.angle(np.roll(outward, -1) / outward))
    points = np.column_stack([ring + radius * outward, np.roll(ring, -1) + radius * outward]).ravel()
    bulges = np.column_stack([0 * turns, np.tan(turns / 4)]).ravel()
    keep = np.column_stack([np.ones(len(ring), bool), turns > _LEAST_TURN]).ravel()
    return Polyline(layer, style, points[keep], True, bulges[keep])


def area_within(shape: Piece) -> shapely.Polygon:
    # The last point is the first again but for rounding, which could make the ring cross itself.
    return shapely.Polygon(as_vectors(shape.outline()[:-1]))


def holes_run_together(link: str, first: str, second: str, apart: float, units: str) -> BackstrideError:
    return BackstrideError(
        f"Holes {first} and {second} of link {link} are {apart:.4g} {units} apart and would run together. "
        "Choose a smaller pin.",
        links=[link],
    )


def note_crowded_slots(link: str, openings: Sequence[Piece], kerf: float) -> None:
    """The `openings` are as they are cut."""
    if any(a.distance(b) < kerf + _TOUCHING for a, b in combinations(map(area_within, openings), 2)):
        note(f"A slot of link {link} runs into another opening. Check the part before cutting it.")


def _part(blank: Blank, stock: Stock, units: str) -> list[Piece]:
    """With the longest of its names, so that each of them fits."""
    link, holes, slots, layer = blank.link, blank.holes, blank.slots, f"PART_{blank.link}"
    for (a, first), (b, second) in combinations(holes.items(), 2):
        if _SAME_HOLE * stock.pin < abs(a - b) <= stock.pin:
            raise holes_run_together(link, second, first, abs(a - b), units)
    centres = np.concatenate([list(holes), *slots])
    ring = centres[hull(centres, _FLAT * stock.pin)]
    edges = np.roll(ring, -1) - ring
    level = heading(edges[abs(edges).argmax()])
    bore = (stock.pin - stock.kerf) / 2
    openings: list[Piece] = [Circle(layer, OPENING, z, bore) for z in {complex(np.round(z / level, 11)) for z in holes}]
    openings += [rounded(layer, OPENING, ends / level, bore) for ends in slots]
    note_crowded_slots(link, openings, stock.kerf)
    outline = rounded(layer, OUTLINE, centres / level, (stock.width + stock.kerf) / 2)
    return [*openings, outline, _name(max(blank.names, key=len), outline, openings, stock.width)]


def room_to_engrave(outline: Piece, openings: Sequence[Piece], width: float) -> BaseGeometry:
    solid = area_within(outline).difference(shapely.union_all([area_within(opening) for opening in openings]))
    return solid.buffer(-0.06 * width)


def name_on(name: str, outline: Piece, room: BaseGeometry, width: float) -> Text | None:
    """The name as large and as near the part's middle as it fits, if it does."""
    low, high = corners(outline.outline())
    middle = complex(*area_within(outline).centroid.coords[0])
    spots = [complex(x, y) for y in (middle.imag, low.imag + width / 2) for x in np.linspace(low.real, high.real, 21)]
    for height in np.array([0.36, 0.28, 0.2]) * width:
        for spot in sorted([middle, *spots], key=lambda z: abs(z - middle)):
            text = Text("LABELS", ENGRAVING, name, spot, height)
            if room.contains(area_within(text)):
                return text
    return None


def _name(link: str, outline: Piece, openings: list[Piece], width: float) -> Text:
    """The name on the part if it fits between the openings, and under it otherwise."""
    under = complex(area_within(outline).centroid.x, outline.outline().imag.min() - 0.4 * width)
    on_part = name_on(link, outline, room_to_engrave(outline, openings, width), width)
    return on_part or Text("LABELS", ENGRAVING, link, under, 0.28 * width)


def _named(shape: Piece, name: str) -> Piece:
    return replace(shape, text=name) if isinstance(shape, Text) else replace(shape, layer=f"PART_{name}")


def cutting_sheet(scene: Scene, stock: Stock) -> Drawing:
    """The parts in rows, tallest first."""
    parts, boxes = [], []
    for blank in blanks_of(scene):
        part = _part(blank, stock, scene.units)
        parts += [[_named(shape, name) for shape in part] for name in blank.names]
        boxes += [extent(part)] * len(blank.names)
    gap = 0.4 * stock.width + stock.kerf
    sizes = np.array([high - low + gap * (1 + 1j) for low, high in boxes])
    sheet_width = max(sizes.real.max(), 1.3 * np.sqrt((sizes.real * sizes.imag).sum()))
    rows: list[complex] = []
    top, drawn = 0.0, []
    for index in np.argsort(-sizes.imag, kind="stable"):
        row = next((i for i, free in enumerate(rows) if free.real + sizes[index].real <= sheet_width), len(rows))
        if row == len(rows):
            rows.append(1j * top)
            top += sizes[index].imag
        drawn += [moved(shape, rows[row] - boxes[index][0]) for shape in parts[index]]
        rows[row] += sizes[index].real
    return Drawing(tuple(drawn), scene.units, max(sheet_width, top) / 150, scene.mechanism.name)
