"""A part's area, centroid and polar moment, from which its mass and inertia follow."""

import cmath
import math
from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from export.diagram.symbols import hull
from export.parts.blanks import Blank
from loops.arrays import Complexes, cross

# Points within this share of a radius from a line are on it.
_FLAT = 1e-9


class Moments(NamedTuple):
    """`gyration` is the square of the radius of gyration about the centroid."""

    area: float
    centroid: complex
    gyration: float


def moments_of(blank: Blank, width: float, pin: float) -> Moments:
    """Of the rounded outline, less its holes and slots."""
    pieces = list(_pieces(np.concatenate([list(blank.holes), *blank.slots]), width / 2))
    for opening in [np.array([hole]) for hole in blank.holes] + list(blank.slots):
        pieces += [piece._replace(area=-piece.area) for piece in _pieces(opening, pin / 2)]
    area = sum(piece.area for piece in pieces)
    centroid = sum(piece.area * piece.centroid for piece in pieces) / area
    polar = sum(piece.area * (piece.gyration + abs(piece.centroid - centroid) ** 2) for piece in pieces)
    return Moments(area, centroid, polar / area)


def outline_area(centres: Complexes, radius: float) -> float:
    """The area within `radius` of the convex hull of some points."""
    return float(sum(piece.area for piece in _pieces(centres, radius)))


def _pieces(centres: Complexes, radius: float) -> Iterator[Moments]:
    """All within `radius` of a convex hull: its triangles, a rectangle on each edge and a sector at each corner."""
    ring = [complex(corner) for corner in centres[hull(centres, _FLAT * radius)]]
    if len(set(ring)) == 1:
        yield _sector(ring[0], 1, math.tau, radius)
        return
    for b, c in zip(ring[1:], ring[2:]):
        a = ring[0]
        sides = abs(b - a) ** 2 + abs(c - b) ** 2 + abs(a - c) ** 2
        yield Moments(cross(b - a, c - a) / 2, (a + b + c) / 3, sides / 36)
    for a, b, c in zip(ring, ring[1:] + ring[:1], ring[2:] + ring[:2]):
        length = abs(b - a)
        outward = -1j * (b - a) / length
        yield Moments(length * radius, (a + b + radius * outward) / 2, (length**2 + radius**2) / 12)
        if turn := abs(cmath.phase((c - b) / (b - a))):
            yield _sector(b, outward, turn, radius)


def _sector(centre: complex, first: complex, turn: float, radius: float) -> Moments:
    """From the direction `first`, counter-clockwise."""
    reach = 4 * radius * math.sin(turn / 2) / (3 * turn)
    return Moments(turn * radius**2 / 2, centre + first * cmath.rect(reach, turn / 2), radius**2 / 2 - reach**2)
