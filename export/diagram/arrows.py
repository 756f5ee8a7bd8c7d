"""Forces as arrows on a diagram, in proportion to their sizes."""

from collections.abc import Sequence
from typing import NamedTuple

from export import shapes
from export.diagram import symbols
from export.diagram.bodies import Pose
from export.diagram.labels import Sheet
from export.diagram.symbols import PIN_RADIUS, heading
from export.shapes import Style

_REACTION = Style("#c62828", 0.3, index=1)
# In modules. A small force keeps the room for its head, so it is longer than its share.
_LONGEST = 24.0
_SHORTEST = 3.5
# A force under this share of the largest is rounding noise.
_NOTHING = 1e-9


class Arrow(NamedTuple):
    """A `force` at a point, which is a load or else a reaction."""

    point: str
    force: complex
    text: str
    is_load: bool = False


def add_arrows(sheet: Sheet, pose: Pose, arrows: Sequence[Arrow]) -> list[tuple[str, complex, Style]]:
    """Draws each from its point, in proportion to its force. Returns the labels that their tips need."""
    m, largest = sheet.module, max((abs(arrow.force) for arrow in arrows), default=0.0)
    labels = []
    for arrow in arrows:
        if abs(arrow.force) > _NOTHING * largest:
            style, way = shapes.LOAD if arrow.is_load else _REACTION, heading(arrow.force)
            length = max(_LONGEST * abs(arrow.force) / largest, _SHORTEST) * m
            tail = pose[arrow.point] + PIN_RADIUS * m * way
            sheet.add(symbols.force(tail, way, length, style, m))
            labels.append((arrow.text, tail + length * way, shapes.solid(style)))
    return labels
