"""Plates and pins in motion, as the search for an order sees them.

All have the same poses, which are equal steps from one end of the motion to the other. A cycle must end with its
first pose again. Coarse steps are safe but wasteful: see `stray`.
"""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from loops.arrays import Complexes


@dataclass(frozen=True, eq=False)
class Plate:
    """All within `radius` of the convex hull of `corners`, which has shape (poses, points) and moves rigidly.

    Each of `slots` is the numbers of the two corners at a slot's ends.
    """

    name: str
    corners: Complexes
    radius: float
    slots: Sequence[list[int]] = ()


@dataclass(frozen=True, eq=False)
class Pin:
    """It joins its `plates`, and slides in a slot of each of its `guides`. `track` has shape (poses,).

    It runs from the lowest layer of all those to the highest. A guide lies to one side of the joined plates.
    """

    name: str
    track: Complexes
    radius: float
    plates: Sequence[str]
    guides: Sequence[str] = ()


def stray(tracks: Complexes) -> float:
    """How far points, (poses, ...), may be from the straight way between one pose and the next.

    A smooth path strays by an eighth of its second difference, and one with a sharp corner by up to a half.

    >>> stray(np.array([0, 1, 1 + 0j]))
    0.5
    """
    return float(abs(np.diff(tracks, 2, axis=0)).max(initial=0.0)) / 2
