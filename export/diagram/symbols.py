"""The textbook symbols, each drawn once. `m` is the drawing's module, and directions are unit numbers."""

from dataclasses import replace

import numpy as np
import shapely

from export import shapes
from export.shapes import Plain, Polyline, Style, arrowhead
from loops.arrays import Complexes

PIN_RADIUS = 1.05
DOT_RADIUS = 0.65
BRIDGE_RADIUS = 2.1
BLOCK_HALF_WIDTH = 1.8
BLOCK_OVERHANG = 3.0
# Its turns lie close together, so its line is finer than a linear spring's.
_SPIRAL = replace(shapes.SPRING, width=0.17)


def line(layer: str, style: Style, *points: complex) -> Polyline:
    return Polyline(layer, style, np.array(points, complex))


def heading(span: complex) -> complex:
    return span / abs(span) if abs(span) > 0 else 1 + 0j


def hatched(start: complex, end: complex, outward: complex, m: float) -> list[Plain]:
    """A line of the frame, with hatching on one side."""
    count = int(np.clip(round(abs(end - start) / (1.3 * m), 6), 2, 400))
    slant = (outward - heading(end - start) * 0.8) * 1.3 * m
    feet = start + (end - start) * np.arange(1, count + 1) / count
    return [line("FRAME", shapes.FRAME, start, end), *(line("FRAME", shapes.THIN, f, f + slant) for f in feet)]


def pivot(centre: complex, down: complex, m: float) -> list[Plain]:
    legs = centre + down * m * np.array([3.8 - 2.2j, 0, 3.8 + 2.2j])
    left, right = centre + down * m * np.array([3.8 - 3.6j, 3.8 + 3.6j])
    return [line("FRAME", shapes.FRAME, *legs), *hatched(left, right, down, m)]


def fixed_point(centre: complex, down: complex, m: float) -> list[Plain]:
    """The hatching under a point of the frame that nothing is pinned to."""
    left, right = centre + down * m * np.array([DOT_RADIUS - 2.2j, DOT_RADIUS + 2.2j])
    return hatched(left, right, down, m)


def block(first: complex, last: complex, along: complex, m: float) -> Polyline:
    """A slider block that covers two points of its guide."""
    out = np.array([-1, 1, 1, -1]) * BLOCK_OVERHANG + 1j * np.array([-1, -1, 1, 1]) * BLOCK_HALF_WIDTH
    return Polyline("LINKS", shapes.BLOCK, np.array([first, last, last, first]) + along * m * out, True)


def ram(start: complex, end: complex, barrel: float, m: float) -> list[Polyline]:
    along = heading(end - start)
    barrel = min(barrel, 0.6 * abs(end - start))
    base, mouth = start + along * 0.3 * barrel, start + along * 1.3 * barrel
    piston, side = base + along * 0.6 * barrel, 1.3j * m * along
    return [
        line("LINKS", shapes.LINK, start, base),
        line("LINKS", shapes.FRAME, mouth + side, base + side, base - side, mouth - side),
        line("LINKS", shapes.LINK, piston + 0.7 * side, piston - 0.7 * side),
        line("LINKS", shapes.LINK, piston, end),
    ]


def bridge(pin: complex, along: complex, m: float) -> Polyline:
    """A half circle to the left of a pin, which says that the bar through it is one rigid piece."""
    return Polyline("LINKS", shapes.FRAME, pin + BRIDGE_RADIUS * m * along * np.exp(1j * np.linspace(0, np.pi, 13)))


def gusset(before: complex, bend: complex, after: complex, m: float) -> Polyline:
    """A brace across the bend of a bar, which says that it is rigid there."""
    return line("LINKS", shapes.FRAME, *(bend + 5 * m * heading(end - bend) for end in (before, after)))


def straight_arrow(middle: complex, direction: complex, m: float) -> list[Plain]:
    tip = middle + 4 * m * direction
    shaft = line("DRIVERS", shapes.DRIVER, middle - 4 * m * direction, tip - 2 * m * direction)
    return [shaft, arrowhead("DRIVERS", shapes.DRIVER, tip, direction, 2.4 * m)]


def turning_arrow(centre: complex, direction: complex, radius: float, sense: float, m: float) -> list[Plain]:
    """An arc across the driven link: counter-clockwise for `sense` +1."""
    return _curved_arrow("DRIVERS", shapes.DRIVER, centre, radius * direction, min(1.1, 5.5 * m / radius), sense, m)


def _curved_arrow(
    layer: str, style: Style, centre: complex, arm: complex, half: float, sense: float, m: float
) -> list[Plain]:
    """It spans `half` radians to each side of the end of `arm`."""
    arc: Complexes = centre + arm * np.exp(1j * sense * np.linspace(-half, half - 1.2 * m / abs(arm), 13))
    way = heading(arc[-1] - centre) * 1j * sense * np.exp(0.6j * sense * m / abs(arm))
    return [Polyline(layer, style, arc), arrowhead(layer, style, arc[-1] + 2.2 * m * way, way, 2.4 * m)]


def spring(start: complex, end: complex, longest: float, m: float) -> Polyline:
    """A zigzag with a straight lead at each end. Its coils are counted at its `longest`, and close up from there."""
    coiled = min(0.6, 30 * m / max(longest, m))
    coils = max(4, round(coiled * longest / (3 * m)))
    shares = 0.5 + coiled * np.r_[-0.5, (np.arange(2 * coils) + 0.5) / (2 * coils) - 0.5, 0.5]
    sides = np.array([0, *coils * [1, -1], 0]) * 1.4j * m * heading(end - start)
    return line("FORCES", shapes.SPRING, start, *(start + shares * (end - start) + sides), end)


def spiral(centre: complex, way: complex, sweep: float, radius: float, m: float) -> Polyline:
    """A torsion spring. It begins beside a pin, toward `way`, and winds `sweep` radians counter-clockwise."""
    shares = np.linspace(0, 1, 73)
    radii = (PIN_RADIUS + 0.8) * m * (1 - shares) + radius * shares
    return Polyline("FORCES", _SPIRAL, centre + way * radii * np.exp(1j * sweep * shares))


def force(tail: complex, direction: complex, length: float, style: Style, m: float) -> list[Plain]:
    tip = tail + length * direction
    shaft = line("FORCES", style, tail, tip - 1.8 * m * direction)
    return [shaft, arrowhead("FORCES", style, tip, direction, 2.2 * m)]


def torque(centre: complex, radius: float, sense: float, m: float) -> list[Plain]:
    """Most of a circle, open below: counter-clockwise for `sense` +1."""
    return _curved_arrow("FORCES", shapes.LOAD, centre, 1j * radius, 2.2, sense, m)


def hull(points: Complexes, flat: float) -> list[int]:
    """The corners of the convex hull, counter-clockwise; two for points within `flat` of a line."""
    a = int(abs(points - points[0]).argmax())
    b = int(abs(points - points[a]).argmax())
    if abs(((points - points[a]) * heading(points[b] - points[a]).conjugate()).imag).max() <= flat:
        return sorted({a, b})
    ring = shapely.get_exterior_ring(shapely.MultiPoint(np.column_stack([points.real, points.imag])).convex_hull)
    if ring is None:
        # `flat` was below the rounding error of points in a line.
        return sorted({a, b})
    order = [int(abs(points - complex(*corner)).argmin()) for corner in ring.coords[:-1]]
    return order if ring.is_ccw else order[::-1]
