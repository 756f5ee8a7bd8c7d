"""Forces as arrows on a diagram, and the springs that give some of them."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from export import shapes
from export.diagram.bodies import Pose
from export.diagram.labels import Sheet
from export.diagram.symbols import PIN_RADIUS, heading, line
from export.shapes import Circle, Style, arrowhead

_REACTION = Style("#c62828", 0.3, index=1)
_LOAD = Style("#2c6e49", 0.3, index=94)
_SPRING = Style("#2c6e49", 0.15, index=94)
_COILS = 5
# In modules. A small force keeps the room for its head, so it is longer than its share.
_LONGEST = 24.0
_SHORTEST = 3.5
_HEAD = 2.2
# A force under this share of the largest is rounding noise.
_NOTHING = 1e-9


class Arrow(NamedTuple):
    """A `force` at a point, which is a load or else a reaction."""

    point: str
    force: complex
    text: str
    is_load: bool = False


def add_springs(sheet: Sheet, pose: Pose, springs: Sequence[Sequence[str]]) -> None:
    """A zigzag over the middle of the way between each two points."""
    for first, second in springs:
        start, span = pose[first], pose[second] - pose[first]
        sides = np.array([0, *_COILS * [1, -1], 0]) * 1j * heading(span) * sheet.module
        zigzag = start + span * np.linspace(0.3, 0.7, len(sides)) + sides
        sheet.add([line("FORCES", _SPRING, start, *zigzag, start + span)])
        sheet.add(Circle("FORCES", shapes.solid(_SPRING), end, 0.5 * sheet.module) for end in (start, start + span))


def add_arrows(sheet: Sheet, pose: Pose, arrows: Sequence[Arrow]) -> list[tuple[str, complex, Style]]:
    """Draws each from its point, in proportion to its force. Returns the labels that their tips need."""
    m, largest = sheet.module, max((abs(arrow.force) for arrow in arrows), default=0.0)
    labels = []
    for arrow in arrows:
        if abs(arrow.force) > _NOTHING * largest:
            style, way = _LOAD if arrow.is_load else _REACTION, heading(arrow.force)
            tail = pose[arrow.point] + PIN_RADIUS * m * way
            tip = tail + max(_LONGEST * abs(arrow.force) / largest, _SHORTEST) * m * way
            shaft = line("FORCES", style, tail, tip - 0.8 * _HEAD * m * way)
            sheet.add([shaft, arrowhead("FORCES", style, tip, way, _HEAD * m)])
            labels.append((arrow.text, tip, shapes.solid(style)))
    return labels
