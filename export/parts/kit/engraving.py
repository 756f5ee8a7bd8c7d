"""What is engraved on a plate: its name, which also shows the face that is up, and the name of each hole."""

from collections.abc import Iterator

import numpy as np
from shapely.geometry.base import BaseGeometry

from export.diagram.symbols import heading
from export.parts.cutting import ENGRAVING, area_within, name_on, room_to_engrave
from export.parts.kit.contents import Part
from export.parts.kit.patterns import Hole, Pattern
from export.shapes import Text

TIGHT_MARK = "*"
# Text is made smaller by these steps until all of it fits. What then finds no room is left out.
_SCALES = (1.0, 0.7, 0.5, 0.35)
# The height of a hole's name at full size, and the distances from the hole that are tried, as shares of the width.
_HEIGHT, _DISTANCES = 0.2, np.arange(0.3, 1.3, 0.05)


def engraving(part: Part, pattern: Pattern, width: float) -> list[Text]:
    """In the part's own coordinates. Rings have none."""
    if part.role != "plate":
        return []
    room = room_to_engrave(part.outline, part.openings, width)
    for scale in _SCALES:
        texts, left = [], room
        for hole in pattern.holes:
            if text := _first_within(left, _names_of(hole, pattern, width, scale)):
                texts.append(text)
                left = left.difference(area_within(text))
        if name := name_on(part.name, part.outline, left, scale * width):
            texts.append(name)
        if len(texts) > len(pattern.holes):
            break
    return texts


def _names_of(hole: Hole, pattern: Pattern, width: float, scale: float) -> Iterator[Text]:
    """The hole's name in each place where it could stand, the nearest first. None is nearer to another hole."""
    words = hole.point + (TIGHT_MARK if hole.is_tight else "")
    inward = heading(complex(pattern.centres.mean()) - hole.centre)
    for distance in _DISTANCES * width:
        for way in (inward, 1j * inward, -1j * inward, 1, -1):
            place = hole.centre + way * distance
            if min(pattern.holes, key=lambda other: abs(other.centre - place)) is hole:
                yield Text("LABELS", ENGRAVING, words, place, _HEIGHT * scale * width)


def _first_within(room: BaseGeometry, texts: Iterator[Text]) -> Text | None:
    return next((text for text in texts if room.contains(area_within(text))), None)
