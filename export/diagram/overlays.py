"""What can be laid over a diagram: instant centres, an equivalent four-bar, an error band and a workspace."""

from collections.abc import Mapping, Sequence
from dataclasses import replace
from typing import NamedTuple

import numpy as np
import shapely
from numpy.typing import NDArray

from export import shapes
from export.diagram.figure import Figure
from export.diagram.labels import Sheet
from export.diagram.look import lettering, subscripted
from export.diagram.regions import polylines, rulings
from export.diagram.symbols import heading, line
from export.shapes import Circle, Plain, Polyline, Style, arrowhead
from inverse.analysis.centres import Centre
from loops.arrays import Complexes, Floats, as_complex, as_vectors
from loops.errors import counted, note

# A centre further than this many modules from the middle would shrink the figure to nothing.
_FAR = 130
# A centre within this many modules of a pin is that pin, and is marked already.
_ON_PIN = 0.01
_BAND = Style("#ef6c00", 0.15, index=30)
_CRACK = 0.3
_HATCH = 2.5


class CentreLabel(NamedTuple):
    """Where to name the instant centre of two links: at it, or if it `is_far` at the tip of an arrow toward it."""

    links: tuple[str, str]
    place: complex
    is_far: bool = False


def add_centres(
    sheet: Sheet, figure: Figure, centres: Sequence[Centre], four_bar: Sequence[Centre], factor: float
) -> list[CentreLabel]:
    """Draws the marks, and returns the labels that they need."""
    m, middle = sheet.module, complex(np.mean(list(figure.pose.values())))
    labels: dict[tuple[frozenset[str], bool], CentreLabel] = {}

    def place(centre: Centre) -> complex | None:
        point = complex(*centre.point) * factor if centre.point else None
        return point if point is not None and abs(point - middle) < _FAR * m else None

    for centre in (*centres, *four_bar):
        point = place(centre)
        on_pin = point is not None and any(abs(point - figure.pose[pin]) < _ON_PIN * m for pin in figure.pins)
        if point is not None and (not on_pin or centre in four_bar):
            ring = Style(shapes.CONSTRUCTION.stroke, 0.25, index=6)
            sheet.add([Circle("CONSTRUCTION", ring, point, (1.7 if on_pin else 0.7) * m)])
            labels[frozenset(centre.links), False] = CentreLabel(centre.links, point)
    for a, b in zip(four_bar, [*four_bar[1:], *four_bar[:1]]):
        far, start, end = b, place(a), place(b)
        if start is None:
            far, start, end = a, end, start
        if start is not None and end is None and (far.point or far.direction):
            way = heading(complex(*far.point) * factor - start if far.point else complex(*far.direction or ()))
            end = start + 35 * m * way
            sheet.add([arrowhead("CONSTRUCTION", shapes.CONSTRUCTION, end, way, 2.4 * m)])
            labels.setdefault((frozenset(far.links), True), CentreLabel(far.links, end, is_far=True))
        if start is not None and end is not None:
            sheet.add([line("CONSTRUCTION", shapes.CONSTRUCTION, start, end)])
    if hidden := sum(place(centre) is None for centre in centres):
        note(f"{counted(hidden, 'instant centre')} left out, at infinity or far off. `analyze --centres` lists all.")
    return list(labels.values())


def label_centres(sheet: Sheet, labels: Sequence[CentreLabel], numbers: Mapping[str, int] | None) -> None:
    """Writes I(ground, rod), or I with the links' `numbers` as its subscript. A comma parts those past 9."""
    ink = shapes.solid(shapes.CONSTRUCTION)
    for links, place, is_far in labels:
        symbol = "to I" if is_far else "I"
        if numbers:
            low, high = sorted(numbers[link] for link in links)
            pair = f"{low},{high}" if high > 9 else f"{low}{high}"
            sheet.label_with(symbol + pair, subscripted(symbol, pair, ink, 0.9 * sheet.text_height), place)
        else:
            text = f"{symbol}({', '.join(links)})"
            sheet.label_with(text, lettering(text, ink, 0.7 * sheet.text_height, False), place)


def band(points: Complexes, radii: Floats) -> list[Plain]:
    """The region within a varying distance of a path."""
    rings = points[:, None] + np.maximum(radii, 1e-9)[:, None] * np.exp(2j * np.pi * np.arange(24) / 24)
    pairs = np.concatenate([rings, np.roll(rings, -1, 0)], 1)[: max(len(points) - 1, 1)]
    return _edges(shapely.union_all(_hulls(pairs)).simplify(0.02 * radii.max()), "CONSTRUCTION", _BAND)


def workspace(name: str, patches: Complexes, module: float, style: Style) -> list[Plain]:
    """The outline of the region that the patches' hulls cover, and hatching within it."""
    # Patches of different fineness leave hairline cracks between them, which swelling and shrinking closes.
    crack = _CRACK * module
    region = shapely.union_all(shapely.buffer(_hulls(patches), crack, join_style="bevel", cap_style="square"))
    region = region.buffer(-0.95 * crack).simplify(0.1 * crack)
    if region.is_empty:
        return []
    layer = f"WORKSPACE_{name}"
    hatching = polylines(rulings(region, 45, _HATCH * module), layer, replace(style, width=0.05), module / 2)
    return [*hatching, *_edges(region, layer, style)]


def _hulls(places: Complexes) -> NDArray[np.object_]:
    return np.asarray(shapely.convex_hull(shapely.multipoints(as_vectors(places))))


def _edges(region: shapely.Geometry, layer: str, style: Style) -> list[Plain]:
    edges = shapely.get_rings(shapely.get_parts(region))
    return [Polyline(layer, style, as_complex(shapely.get_coordinates(edge))[:-1], True) for edge in edges]
