"""Shapes as matplotlib paths that lose nothing: a PDF is at true size, and is measured and cut from."""

import math

import numpy as np
from matplotlib.path import Path

from export.shapes import Circle, Polyline, Shade, Spline, arc_of
from loops.arrays import Complexes, as_vectors

# A cubic over a sixteenth of a turn leaves its circle by under 1e-7 of the radius.
_WIDEST_ARC = math.tau / 16


def exact_outline(shape: Polyline | Circle | Spline | Shade) -> Path:
    if isinstance(shape, Shade):
        path = Path.make_compound_path(*(Path(as_vectors(np.append(ring, ring[0]))) for ring in shape.rings))
    elif isinstance(shape, Spline):
        path = _cubics(shape.beziers)
    elif isinstance(shape, Circle):
        path = _cubics(_arc(shape.centre, shape.centre + shape.radius, math.tau))
    elif shape.bulges is None:
        path = Path(as_vectors(shape.outline()))
    else:
        path = _lines_and_arcs(shape)
    # Left to itself, matplotlib drops vertices that it thinks too close to a line to be seen.
    path.should_simplify = False
    return path


def _cubics(pieces: Complexes) -> Path:
    """From Bézier pieces, (pieces, 4), each of which starts where the last one ends."""
    points = np.append(pieces[0, 0], pieces[:, 1:])
    return Path(as_vectors(points), [Path.MOVETO] + [Path.CURVE4] * (len(points) - 1))


def _arc(centre: complex, start: complex, sweep: float) -> Complexes:
    """Bézier pieces that turn `start` about `centre` by `sweep` radians."""
    count = math.ceil(abs(sweep) / _WIDEST_ARC)
    radii = (start - centre) * np.exp(1j * np.linspace(0, sweep, count + 1))
    handle = 4j / 3 * math.tan(sweep / count / 4)
    return centre + np.column_stack([radii[:-1], radii[:-1] * (1 + handle), radii[1:] * (1 - handle), radii[1:]])


def _lines_and_arcs(shape: Polyline) -> Path:
    points, codes = [shape.points[0]], [Path.MOVETO]
    for start, end, bulge in shape.segments():
        if not bulge:
            points.append(end)
            codes.append(Path.LINETO)
            continue
        centre, sweep = arc_of(start, end, bulge)
        controls = _arc(centre, start, sweep)[:, 1:].ravel()
        points.extend(controls)
        codes.extend([Path.CURVE4] * len(controls))
    return Path(as_vectors(np.array(points)), codes)
