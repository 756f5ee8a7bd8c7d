"""The stack from the side, developed: each pin stands apart, with what is threaded on it, in its true layers.

A true projection would hide plates behind one another. Here a plate appears once on each of its pins.
"""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
import shapely

from export.parts.kit.contents import Contour, Kit, Part, Placed
from export.parts.kit.wording import plate_label
from export.shapes import (
    INK,
    PLATES,
    TEXT,
    Circle,
    Drawing,
    Plain,
    Polyline,
    Style,
    Text,
    extent,
    left_text,
    text_width,
)
from loops.arrays import as_vectors
from loops.errors import BackstrideError, counted, figure
from loops.model.stated import MILLIMETRES

# Sizes are in thicknesses of a plate.
_TEXT_HEIGHT = 0.42
_PIN_WIDTH = 0.4
_SPACER_WIDTH = 1.0
# From a plate's left edge to its pin's axis, and from there to its name.
_MARGIN = 0.8
_TO_LABEL = 0.7
_COLUMN_GAP = 0.6
# Above a pin, for its name and its size.
_HEADROOM = 2.0
_LINE_PITCH = 0.8
_MODULE = 0.2
# Levels closer than this differ only by rounding.
_SAME_LEVEL = 1e-6
# A plate is so many millimetres thick on paper, which makes the text 2.5 mm high.
_ON_PAPER = 6.0

_BAND = Style(None, fill="#f1f3f5", index=254)
_PIN = Style(INK, 0.2, "#4a4f57")
_SPACER = Style(INK, 0.2, "#ffffff")


@dataclass(frozen=True, eq=False)
class _Skewer:
    """A pin and the plates and spacers on it. A part that no pin holds has a skewer of its own, with no pin."""

    pin: Placed | None
    threaded: Sequence[Placed]

    @property
    def members(self) -> list[Placed]:
        return [self.pin, *self.threaded] if self.pin else list(self.threaded)

    @property
    def bottom(self) -> float:
        return min(member.level for member in self.members)

    @property
    def top(self) -> float:
        return max(_top(member) for member in self.members)


def side_view(kit: Kit) -> Drawing:
    """Heights are true, and widths are not."""
    if not kit.is_stacked:
        raise BackstrideError("The stack cannot be drawn, as the plates have no order in which they turn.")
    plates = [placed for placed in kit.placed if placed.part.role == "plate"]
    thickness = min(plate.part.height for plate in plates)
    kinds = dict.fromkeys(plate.part for plate in plates)
    tints = {part: PLATES[index % len(PLATES)] for index, part in enumerate(kinds)}
    shapes: list[Plain] = []
    left = _COLUMN_GAP * thickness
    for column in _columns(_skewers(kit.placed, thickness), thickness):
        width = max(_width(skewer, thickness) for skewer in column)
        for skewer in column:
            shapes += _drawn(skewer, left, width, thickness, tints)
        left += width + _COLUMN_GAP * thickness
    shapes = _layers(kit.levels, left, thickness) + shapes
    shapes += _caption(kit, extent(shapes)[0], thickness)
    scale = _ON_PAPER / (thickness * MILLIMETRES[kit.units])
    return Drawing(tuple(shapes), kit.units, _MODULE * thickness, kit.name, scale=scale)


def _top(placed: Placed) -> float:
    return placed.level + placed.part.height


def _at_start(contour: Contour, placed: Placed) -> shapely.Polygon:
    points = contour.outline().conjugate() if placed.turned_over else contour.outline()
    return shapely.Polygon(as_vectors(placed.turns[0] * points + placed.shifts[0]))


def _skewers(placed: Sequence[Placed], thickness: float) -> list[_Skewer]:
    """From left to right in the start pose. A pin holds whatever has an opening round its axis."""
    flat = [one for one in placed if one.part.role != "pin"]
    owners = [one for one in flat for _ in one.part.openings]
    openings = shapely.STRtree([_at_start(opening, one) for one in flat for opening in one.part.openings])
    axes = {pin: _at_start(pin.part.outline, pin).centroid for pin in placed if pin.part.role == "pin"}
    skewers = []
    for pin in sorted(axes, key=lambda pin: axes[pin].x):
        around = dict.fromkeys(owners[index] for index in sorted(openings.query(axes[pin], "within")))
        threaded = [one for one in around if _shared_height(one, pin) > _SAME_LEVEL * thickness]
        skewers.append(_Skewer(pin, threaded))
    held = {one for skewer in skewers for one in skewer.threaded}
    return skewers + [_Skewer(None, [one]) for one in flat if one not in held]


def _shared_height(first: Placed, second: Placed) -> float:
    return min(_top(first), _top(second)) - max(first.level, second.level)


def _columns(skewers: Sequence[_Skewer], thickness: float) -> list[list[_Skewer]]:
    """Skewers at different heights share a column, or a walker's would run far off the page."""
    room = (_HEADROOM - _SAME_LEVEL) * thickness
    columns: list[list[_Skewer]] = []
    for skewer in skewers:
        for column in reversed(columns):
            if all(skewer.bottom >= other.top + room or other.bottom >= skewer.top + room for other in column):
                column.append(skewer)
                break
        else:
            columns.append([skewer])
    return columns


def _heading(pin: Placed) -> list[str]:
    diameter = 2 * shapely.minimum_bounding_radius(_at_start(pin.part.outline, pin))
    size = f"Ø{figure(diameter, 4)} × {figure(pin.part.height, 5)}"
    return [pin.name, size if isinstance(pin.part.outline, Circle) else f"{size}, keyed"]


def _label(placed: Placed) -> str:
    """Rings of one kind are all alike."""
    if placed.part.role == "spacer":
        return placed.part.name
    return plate_label(placed.name, placed.part.name, placed.turned_over)


def _width(skewer: _Skewer, thickness: float) -> float:
    widths = [text_width(_label(one), _TEXT_HEIGHT) + 2 * _MARGIN for one in skewer.threaded]
    if skewer.pin:
        widths += [text_width(line, _TEXT_HEIGHT) for line in _heading(skewer.pin)]
    return max([2 * _MARGIN, *widths]) * thickness


def _box(layer: str, style: Style, left: float, width: float, bottom: float, height: float) -> Polyline:
    corners = complex(left, bottom) + np.array([0, width, complex(width, height), 1j * height])
    return Polyline(layer, style, corners, closed=True)


def _text(words: str, start: complex, thickness: float) -> Text:
    return left_text(words, start, _TEXT_HEIGHT * thickness)


def _drawn(skewer: _Skewer, left: float, width: float, thickness: float, tints: dict[Part, Style]) -> list[Plain]:
    axis = left + _MARGIN * thickness

    def on_axis(layer: str, style: Style, placed: Placed, across: float) -> Polyline:
        return _box(layer, style, axis - across * thickness / 2, across * thickness, placed.level, placed.part.height)

    shapes: list[Plain] = []
    for one in skewer.threaded:
        if one.part.role == "spacer":
            shapes.append(on_axis("MARKS", _SPACER, one, _SPACER_WIDTH))
        else:
            shapes.append(_box("LINKS", tints[one.part], left, width, one.level, one.part.height))
        start = complex(axis + _TO_LABEL * thickness, one.level + one.part.height / 2)
        shapes.append(_text(_label(one), start, thickness))
    if skewer.pin:
        shapes.append(on_axis("JOINTS", _PIN, skewer.pin, _PIN_WIDTH))
        for row, line in enumerate(reversed(_heading(skewer.pin))):
            shapes.append(_text(line, complex(left, skewer.top + (row + 0.6) * _LINE_PITCH * thickness), thickness))
    return shapes


def _layers(levels: Sequence[float], width: float, thickness: float) -> list[Plain]:
    """A number at both ends of each layer, and a band behind every other one to lead the eye."""
    margin = text_width(str(len(levels)), _TEXT_HEIGHT * thickness) + _COLUMN_GAP * thickness
    shapes: list[Plain] = []
    for number, level in enumerate(levels):
        if number % 2:
            shapes.append(_box("SHADING", _BAND, -margin, width + 2 * margin, level, thickness))
        for x in (-margin / 2, width + margin / 2):
            centre = complex(x, level + thickness / 2)
            shapes.append(Text("LABELS", TEXT, str(number), centre, _TEXT_HEIGHT * thickness))
    return shapes


def _caption(kit: Kit, corner: complex, thickness: float) -> list[Plain]:
    layers = counted(len(kit.levels), "layer")
    lines = [
        f"{kit.name or 'The stack'}: {layers} of {figure(thickness, 4)} {kit.units}. Build from layer 0 up.",
        "Each pin is drawn apart, so a plate appears on each of its pins.",
        f"Pins are diameter × length, in {kit.units}.",
    ]
    down = -1j * _LINE_PITCH * thickness
    return [_text(line, corner + (row + 1.5) * down, thickness) for row, line in enumerate(lines)]
