"""A part's area, centroid and polar moment, from which its mass and inertia follow."""

from typing import NamedTuple

import numpy as np
import shapely

from export.parts.blanks import Blank
from loops.arrays import Complexes, as_complex, as_vectors

# With so many chords to a quarter circle, a circle's area is short by 2e-6.
_CHORDS = 512


class Moments(NamedTuple):
    """`gyration` is the square of the radius of gyration about the centroid."""

    area: float
    centroid: complex
    gyration: float


def moments_of(blank: Blank, width: float, pin: float) -> Moments:
    """Of the rounded outline, less its holes and slots."""
    centres = np.concatenate([list(blank.holes), *blank.slots])
    origin = complex(centres[0])
    openings = [np.array([hole]) for hole in blank.holes] + list(blank.slots)
    cut_out = shapely.union_all([_rounded(opening - origin, pin) for opening in openings])
    plate = _rounded(centres - origin, width).difference(cut_out)
    polar = sum(_polar_moment(piece) for piece in shapely.get_parts(plate))
    centroid = complex(*plate.centroid.coords[0])
    return Moments(plate.area, origin + centroid, polar / plate.area - abs(centroid) ** 2)


def _rounded(centres: Complexes, width: float) -> shapely.Polygon:
    return shapely.MultiPoint(as_vectors(centres)).convex_hull.buffer(width / 2, quad_segs=_CHORDS)


def _polar_moment(polygon: shapely.Polygon) -> float:
    """About the origin, as a sum over the triangles from there to each edge."""
    moments = []
    for ring in (polygon.exterior, *polygon.interiors):
        corners = as_complex(np.array(ring.coords))
        a, b = corners[:-1], corners[1:]
        products = a.conjugate() * b
        moments.append(abs(float((products.imag * (abs(a) ** 2 + products.real + abs(b) ** 2)).sum())) / 12)
    return moments[0] - sum(moments[1:])
