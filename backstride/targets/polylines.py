"""Measures of a polyline: an array with a row for each vertex, in the plane or in space."""

import numpy as np

from loops.arrays import Floats

Vertices = Floats

# Rows are taken to go round if the step from the last to the first is not much longer than any other,
_LONGEST_CLOSING_STEP = 1.5
# and is well short of the way back along them, which it is not for a line or a corner.
_CLOSING_SHARE_OF_LENGTH = 0.5


def extent(vertices: Vertices) -> float:
    return float(np.ptp(vertices, axis=0).max())


def steps(vertices: Vertices) -> Floats:
    return np.linalg.norm(np.diff(vertices, axis=0), axis=1)


def length(vertices: Vertices) -> float:
    return float(steps(vertices).sum())


def end_gap(vertices: Vertices) -> float:
    return float(np.linalg.norm(vertices[-1] - vertices[0]))


def without_repeats(vertices: Vertices) -> Vertices:
    return vertices[np.append(True, steps(vertices) > 0)]


def closed_up(vertices: Vertices) -> Vertices:
    """The polyline, ending on its first vertex."""
    return np.vstack([vertices, vertices[:1]]) if end_gap(vertices) else vertices


def evenly_spaced(vertices: Vertices, count: int) -> Vertices:
    """Places at equal distances along the polyline, from end to end.

    >>> evenly_spaced(np.array([[0.0, 0.0], [3.0, 0.0], [3.0, 1.0]]), 3).tolist()
    [[0.0, 0.0], [2.0, 0.0], [3.0, 1.0]]
    """
    travelled = np.append(0, steps(vertices).cumsum())
    wanted = np.linspace(0, travelled[-1], count)
    return np.column_stack([np.interp(wanted, travelled, column) for column in vertices.T])


def goes_round(points: Vertices) -> bool:
    """Whether separate points, in their order, stand for a closed path."""
    if len(points) <= 3:
        return False
    gap = end_gap(points)
    return bool(gap <= _LONGEST_CLOSING_STEP * steps(points).max() and gap < _CLOSING_SHARE_OF_LENGTH * length(points))
