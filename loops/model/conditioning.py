"""Chooses well-conditioned dimensions for a link of known shape, whatever the order and names of its points.

The third side of a nearly flat triangle is an ill-conditioned dimension: a small error in it moves a point far.
"""

import math
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import replace
from itertools import combinations

import numpy as np

from loops import tolerances
from loops.arrays import Floats, as_complex, cross, norm
from loops.model.dimensions import Dimension, independent, measure, sketched_dimension
from loops.model.linkshape import LinkShape, construction

# The share of a dimension's gradient that must be new. The third side of a triangle within 7° of flat has less.
_WELL_CONDITIONED = 0.1
# Distances are ranked to these decimals of the link's extent, so that noise does not choose between equal ones.
_RANKED_DECIMALS = 9


def well_conditioned(shape: LinkShape, sketch: Mapping[str, Floats], wanted: Sequence[Dimension] = ()) -> LinkShape:
    """The same shape on the file's own dimensions, then any that are `wanted`, and then the best of the others.

    The `sketch` decides between points that the shape alone cannot tell apart, as the corners of a square.
    """
    stated = [d for d in (*shape.dimensions, *shape.surplus) if not d.sketched]
    needed, points, pose = len(shape.dimensions), shape.points, shape.coordinates
    if len(points) < 3 or len(stated) == needed or shape.dimensions[0].kind == "coordinate":
        return shape
    places = dict(zip(points, pose))
    ranked = _ranked_points(places, sketch)
    stated.sort(key=lambda d: sorted(map(ranked.index, d.points), reverse=True))
    chosen = independent(stated, points, pose, needed, _WELL_CONDITIONED)
    chosen = independent([*stated, *wanted], points, pose, needed, tolerances.SINGULAR, chosen)
    lengths = (sketched_dimension(sorted(pair, key=points.index)) for pair in _best_pairs(ranked, places))
    chosen = independent(lengths, points, pose, needed, _WELL_CONDITIONED, chosen)
    chosen = independent(_angles_between(chosen, ranked, places), points, pose, needed, _WELL_CONDITIONED, chosen)
    if len(chosen) < needed:
        return shape
    measured = (replace(d, value=float(measure(d, places))) if d.sketched else d for d in chosen)
    return _on_dimensions(shape, sorted(measured, key=lambda d: _place_in_list(shape, d)))


def _place_in_list(shape: LinkShape, dimension: Dimension) -> tuple[bool, int, int]:
    """The file's dimensions come first, and then each point's with the points before it."""
    indices = [shape.points.index(point) for point in dimension.points]
    return dimension.sketched, max(indices), min(indices) + len(shape.points) * (dimension.kind == "angle")


def _ranked_points(places: Mapping[str, Floats], sketch: Mapping[str, Floats]) -> list[str]:
    """The points in an order that depends on the geometry alone: first the corners of a large triangle."""
    names = sorted(places, key=lambda point: tuple(sketch.get(point, ())))
    at = np.array([places[point] for point in names])
    distances = norm(at[:, None] - at)
    extent = distances.max()
    order = list(np.unravel_index((distances / extent).round(_RANKED_DECIMALS).argmax(), distances.shape))
    offsets = (at - at[order[0]]) / extent
    for _ in range(at.shape[1] - 1):
        # The next corner is the point furthest from the line, or the plane, of those before it.
        span = offsets[order[-1]] / (norm(offsets[order[-1]]) or 1.0)
        offsets = offsets - np.outer(offsets @ span, span)
        heights = norm(offsets).round(_RANKED_DECIMALS)
        heights[order] = -1
        order.append(heights.argmax())
    return [names[index] for index in dict.fromkeys([*order, *range(len(names))])]


def _best_pairs(ranked: Sequence[str], places: Mapping[str, Floats]) -> Iterator[tuple[str, str]]:
    """For each point, the corners before it that lie in the most different directions from it, the nearest first."""
    axes, extent = len(places[ranked[0]]), math.dist(places[ranked[0]], places[ranked[1]])
    for index, point in enumerate(ranked[1:], 1):
        arms = {corner: places[corner] - places[point] for corner in ranked[: min(index, axes + 1)]}
        volumes = {}
        for corners in combinations(arms, min(index, axes)):
            directions = np.array([arms[corner] / norm(arms[corner]) for corner in corners])
            volumes[corners] = round(float(np.linalg.det(directions @ directions.T)), _RANKED_DECIMALS)
        best = max(volumes, key=volumes.__getitem__)
        for corner in sorted(best, key=lambda corner: round(float(norm(arms[corner])) / extent, _RANKED_DECIMALS)):
            yield corner, point


def _angles_between(
    chosen: Sequence[Dimension], ranked: Sequence[str], places: Mapping[str, Floats]
) -> Iterator[Dimension]:
    """The angles between every two lengths that meet, in the plane."""
    sides = [d.points for d in chosen if d.kind == "length" and len(places[d.points[0]]) == 2]
    sides.sort(key=lambda side: sorted(map(ranked.index, side), reverse=True))
    for first, second in combinations(sides, 2):
        for vertex in set(first) & set(second):
            start, end = (point for point in places if point in (*first, *second) and point != vertex)
            yield sketched_dimension((start, vertex, end))


def _on_dimensions(shape: LinkShape, dimensions: Sequence[Dimension]) -> LinkShape:
    placements = construction(shape.points, dimensions) if shape.coordinates.shape[1] == 2 else None
    at = dict(zip(shape.points, as_complex(shape.coordinates)))
    hands = tuple(
        math.copysign(1.0, cross(at[step.other] - at[step.centre], at[step.point] - at[step.centre]))
        for step in (placements or ())[1:]
    )
    return replace(shape, dimensions=tuple(dimensions), placements=placements, hands=hands, surplus=())
