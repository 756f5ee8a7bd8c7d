"""What a kit holds. Every part is a flat outline with a height, so one description serves sheets and solids."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Literal

from export.shapes import Circle, Polyline
from loops.arrays import Complexes

Contour = Polyline | Circle
# A plate or a spacer is cut from the sheet, and a pin from rod.
Role = Literal["plate", "spacer", "pin"]


@dataclass(frozen=True, eq=False)
class Part:
    """One kind of part, at its finished size and in its own coordinates. A pin's `height` is its length."""

    name: str
    role: Role
    outline: Contour
    openings: Sequence[Contour]
    height: float


@dataclass(frozen=True, eq=False)
class Placed:
    """One copy of a part, whose underside is at `level` above the bottom of the stack.

    In each pose its point z lies at `turns * z + shifts`, with z's conjugate for z if it is `turned_over`.
    The poses are equal steps through the whole motion, and the first is the start pose.
    """

    name: str
    part: Part
    level: float
    turns: Complexes
    shifts: Complexes
    turned_over: bool = False


@dataclass(frozen=True, eq=False)
class Kit:
    """Equal copies share one `Part`. Without a valid order `is_stacked` is false, and the levels mean nothing.

    `levels` has the underside of each layer, from layer 0 as the parts list numbers them. Some hold only spacers.
    """

    name: str
    units: str
    placed: Sequence[Placed]
    is_stacked: bool
    levels: Sequence[float] = ()
