"""Plates and pins in motion, as the search for an order sees them."""

from collections.abc import Sequence
from dataclasses import dataclass

from loops.arrays import Complexes


@dataclass(frozen=True, eq=False)
class Plate:
    """All within `radius` of the convex hull of `corners`, which has shape (poses, points)."""

    name: str
    corners: Complexes
    radius: float


@dataclass(frozen=True, eq=False)
class Pin:
    """It runs from the lowest layer of its `plates` to the highest. `track` has shape (poses,)."""

    name: str
    track: Complexes
    radius: float
    plates: Sequence[str]
