"""The choices of how a figure looks, and the same figure in black and white."""

import re
from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import Literal, TypeVar

import shapely
from shapely.geometry.base import BaseGeometry

from export import shapes
from export.diagram.regions import polylines, rulings
from export.shapes import AngleMeasure, Measure, Shade, Shape, Style, Text, text_width
from loops.arrays import as_vectors

# In modules.
TEXT_HEIGHT = 2.5
_SUBSCRIPT_SIZE = 0.7
_SUBSCRIPT_DROP = 0.42
_BLACK, _WHITE, _GREY = "#000000", "#ffffff", "#b3b3b3"
_HATCH = Style(_BLACK, 0.1)
# For each of the plates' tints, the hatching's angle in degrees and its spacing in modules.
_HATCHINGS = ((45, 1.5), (135, 1.5), (100, 1.1), (10, 1.1), (70, 2.2), (160, 2.2))
# And the share of black that stands for it in a moving picture, where hatching would flicker.
_GREYS = (0.1, 0.3, 0.2, 0.4, 0.05, 0.5)

_Kind = TypeVar("_Kind", bound=Shape)


@dataclass(frozen=True)
class Look:
    """`text_height` is that of a label's capitals, in modules."""

    labels: bool = True
    link_labels: Literal["numbers", "names"] | None = None
    subscripts: bool = False
    black_and_white: bool = False
    text_height: float = TEXT_HEIGHT


def lettering(name: str, style: Style, height: float, subscripts: bool) -> list[Text]:
    """A name about the origin. A subscript is what follows an underscore, or the digits that end the name.

    >>> [[text.text for text in lettering(name, shapes.TEXT, 1, True)] for name in ("O2", "G_left", "12", "A_")]
    [['O', '2'], ['G', 'left'], ['12'], ['A_']]
    """
    parts = re.fullmatch(r"([^_]+)_(.+)", name) or re.fullmatch(r"(\D+)(\d+)", name)
    if not subscripts or not parts:
        return [Text("LABELS", style, name, 0j, height)]
    return subscripted(parts[1], parts[2], style, height)


def subscripted(main: str, subscript: str, style: Style, height: float) -> list[Text]:
    """Two texts about the origin. Many fonts, and DXF R12, have no subscript characters."""
    small = _SUBSCRIPT_SIZE * height
    main_width, small_width = text_width(main, height), text_width(subscript, small)
    return [
        Text("LABELS", style, main, complex(-small_width / 2), height, align="right"),
        Text("LABELS", style, subscript, complex(main_width / 2, -_SUBSCRIPT_DROP * height), small, align="left"),
    ]


def hatched_plates(drawn: Sequence[Shape], m: float) -> list[Shape]:
    """Hatching in place of each plate's tint. A plate hides the hatching of those below it."""
    tints = [plate.fill for plate in shapes.PLATES]
    covered: BaseGeometry = shapely.Polygon()
    hatching: list[Shape] = []
    for shade in reversed([shape for shape in drawn if isinstance(shape, Shade)]):
        region = shapely.Polygon(as_vectors(shade.rings[0]), [as_vectors(ring) for ring in shade.rings[1:]])
        degrees, spacing = _HATCHINGS[tints.index(shade.style.fill)]
        if not (seen := region.difference(covered)).is_empty:
            hatching += polylines(rulings(seen, degrees, spacing * m), "SHADING", _HATCH, 0.3 * m)
        covered = covered.union(region)
    return [shape for shape in drawn if not isinstance(shape, Shade)] + hatching


def in_black(shape: _Kind) -> _Kind:
    """Paths are dashed, to tell them from links. What is faint in colour is grey."""
    style = shape.style
    is_faint = style.index == shapes.GHOST.index
    ink = _GREY if is_faint else _BLACK
    inked = replace(
        style,
        opacity=_GREYS[shapes.PLATES.index(style)] if style in shapes.PLATES else style.opacity,
        stroke=style.stroke and ink,
        fill=style.fill if style.fill in (None, _WHITE) else ink,
        index=style.index if is_faint else shapes.LINK.index,
        dashed=style.dashed or shape.layer.startswith("PATH_"),
        width=min(style.width, shapes.THIN.width) if shape.layer.startswith("PATH_") else style.width,
    )
    if isinstance(shape, Measure | AngleMeasure):
        return replace(shape, style=inked, label=in_black(shape.label))
    return replace(shape, style=inked)
