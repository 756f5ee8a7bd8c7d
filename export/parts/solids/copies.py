"""A kit as every writer of solids takes it: in millimetres, in one pose, and with no name used twice."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass, replace

import numpy as np

from export.parts.kit.contents import Contour, Part, Placed
from export.shapes import Circle, corners, extent
from loops.arrays import Floats
from loops.model.stated import MILLIMETRES
from loops.names import Names, lettered

# A kit is far from the origin at this many times its own size.
_FAR = 8


@dataclass(frozen=True, eq=False)
class Copy:
    """`matrix` is 4 by 4, and moves the part, standing on z = 0, to its place. It never reflects."""

    name: str
    part: Part
    matrix: Floats


def copies_of(placed: Sequence[Placed], units: str) -> list[Copy]:
    factor = MILLIMETRES[units]
    kinds = list(dict.fromkeys(one.part for one in placed))
    part_names = distinct(part.name for part in kinds)
    parts = {part: _scaled_part(part, name, factor) for part, name in zip(kinds, part_names)}
    names = distinct(one.name for one in placed)
    origin = _origin_for(placed)
    return [Copy(name, parts[one.part], _matrix(one, origin, factor)) for one, name in zip(placed, names)]


def _origin_for(placed: Sequence[Placed]) -> complex:
    """The mechanism's own, unless the kit is far from that: then its middle. Slicers and STL have single precision."""
    reaches = [one.shifts[0] + one.turns[0] * corner for one in placed for corner in extent([one.part.outline])]
    low, high = corners(np.array(reaches or [0j]))
    middle = (low + high) / 2
    return middle if abs(middle) > _FAR * abs(high - low) else 0j


def parts_of(copies: Sequence[Copy]) -> list[Part]:
    return list(dict.fromkeys(copy.part for copy in copies))


def printable(name: str) -> str:
    """XML and STEP have no place for control characters."""
    return "".join(character if character.isprintable() else " " for character in name)


def distinct(names: Iterable[str]) -> list[str]:
    """Readers keep one solid of each name, and lose the rest.

    >>> distinct(["pin", "crank", "pin"])
    ['pin', 'crank', 'pin_b']
    """
    taken = Names(lettered)
    return [taken.new(printable(name)) for name in names]


def _scaled_part(part: Part, name: str, factor: float) -> Part:
    openings = [_scaled(opening, factor) for opening in part.openings]
    return replace(
        part, name=name, outline=_scaled(part.outline, factor), openings=openings, height=part.height * factor
    )


def _scaled(contour: Contour, factor: float) -> Contour:
    if isinstance(contour, Circle):
        return replace(contour, centre=contour.centre * factor, radius=contour.radius * factor)
    return replace(contour, points=contour.points * factor)


def _matrix(placed: Placed, origin: complex, factor: float) -> Floats:
    turn, shift = placed.turns[0], (placed.shifts[0] - origin) * factor
    matrix = np.eye(4)
    matrix[:2, :2] = [[turn.real, -turn.imag], [turn.imag, turn.real]]
    matrix[:3, 3] = shift.real, shift.imag, placed.level * factor
    if placed.turned_over:
        # Half a turn about its own x axis leaves the part hanging below its level.
        matrix[:3, 1:3] *= -1
        matrix[2, 3] += placed.part.height * factor
    return matrix
