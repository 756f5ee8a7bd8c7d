"""Contours as polygons that keep within the part's material, so that parts that fit still fit as meshes."""

import math

import numpy as np

from export.parts.kit.contents import Contour
from export.shapes import Circle, arc_of
from loops.arrays import Complexes, cross

# A facet leaves its arc by no more millimetres than this, which is far below what a printer can make.
_GREATEST_SAG = 0.005
# So many facets to a turn keep a small circle's area within 0.3%. More would only swell a huge part's file.
_FACETS_IN_A_TURN = (48, 720)


def polygon_of(contour: Contour, is_opening: bool) -> Complexes:
    """Counter-clockwise. It lies within an outline, and around an opening."""
    if isinstance(contour, Circle):
        # A multiple of four is as wide as it is high, and is centred on its circle.
        count = 4 * math.ceil(_facets(contour.radius, math.tau) / 4)
        if is_opening:
            return _around(contour.centre, contour.centre + contour.radius, math.tau, count)
        return _along(contour.centre, contour.centre + contour.radius, math.tau, count)
    ring = contour.outline()
    is_ccw = bool(cross(ring[:-1], ring[1:]).sum() > 0)
    is_material_on_left = is_ccw != is_opening
    corners: list[complex] = []
    for start, end, bulge in contour.segments():
        if not bulge:
            corners.append(start)
            continue
        centre, sweep = arc_of(start, end, bulge)
        count = _facets(abs(start - centre), sweep)
        if (sweep > 0) == is_material_on_left:
            corners.extend(_along(centre, start, sweep, count))
        else:
            corners.extend([start, *_around(centre, start, sweep, count)])
    return np.array(corners if is_ccw else corners[::-1])


def _facets(radius: float, sweep: float) -> int:
    # Tangents leave an arc by a little more than chords do, so they set the count.
    in_a_turn = math.pi / math.acos(radius / (radius + _GREATEST_SAG))
    return math.ceil(np.clip(in_a_turn, *_FACETS_IN_A_TURN) * abs(sweep) / math.tau)


def _along(centre: complex, start: complex, sweep: float, count: int) -> Complexes:
    """Where each chord of the arc begins."""
    return centre + (start - centre) * np.exp(1j * sweep * np.arange(count) / count)


def _around(centre: complex, start: complex, sweep: float, count: int) -> Complexes:
    """Where the tangents at the ends of each chord meet."""
    half_step = sweep / count / 2
    return centre + (_along(centre, start, sweep, count) - centre) * complex(1, math.tan(half_step))
