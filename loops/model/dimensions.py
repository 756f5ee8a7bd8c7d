"""Dimensions: the numbers that fix a link's shape, measured and differentiated on coordinates."""

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass
from itertools import chain
from typing import Literal

import numpy as np

from loops.arrays import FloatOrArray, Floats, norm, wrapped
from loops.model import values
from loops.model.stated import StatedMechanism, point_names

# Stands in for a length of zero in a division.
_TINY = 1e-30
# An angle with a smaller sine makes a straight link.
_STRAIGHT = 1e-3


@dataclass(frozen=True)
class Dimension:
    """A length, an angle in degrees, or a coordinate, under the name that users know.

    It is `given` in the file, or `sketched`, or else follows from others, as a straight link's angle does.
    """

    name: str
    kind: Literal["length", "angle", "coordinate"]
    points: tuple[str, ...]
    value: float
    given: bool = True
    sketched: bool = False

    @property
    def is_nearly_straight(self) -> bool:
        """Whether it is the angle of a link that is straight on purpose, though perhaps rounded."""
        return self.kind == "angle" and bool(abs(np.sin(np.radians(self.value))) <= _STRAIGHT)


def sketched_dimension(points: Sequence[str]) -> Dimension:
    """The length between two points or the angle of three, with its value still to be measured."""
    return Dimension("-".join(points), "length" if len(points) == 2 else "angle", tuple(points), 0.0, False, True)


def stated_dimensions(mechanism: StatedMechanism) -> list[Dimension]:
    known = set(point_names(mechanism))
    return [
        Dimension(key, "length", values.split(key, 2, known, ("lengths", key)), value)
        for key, value in mechanism.lengths.items()
    ] + [
        Dimension(key, "angle", values.split(key, 3, known, ("angles", key)), value)
        for key, value in mechanism.angles.items()
    ]


def measure(dimension: Dimension, places: Mapping[str, Floats]) -> Floats:
    """The dimension's size on coordinates of shape (..., 2) or (..., 3). In space angles have no sign."""
    a, b, *rest = (places[point] for point in dimension.points)
    if not rest:
        return norm(a - b)
    u, v = a - b, rest[0] - b
    across = u[..., 0] * v[..., 1] - u[..., 1] * v[..., 0] if u.shape[-1] == 2 else norm(np.cross(u, v))
    return np.degrees(np.arctan2(across, (u * v).sum(-1)))


def miss(dimension: Dimension, wanted: FloatOrArray, places: Mapping[str, Floats], scale: float) -> Floats:
    """How far the coordinates are from a wanted value: in lengths of `scale`, or in radians."""
    found = measure(dimension, places)
    if dimension.kind == "length":
        return (found - wanted) / scale
    if places[dimension.points[0]].shape[-1] == 3:
        return np.radians(found) - abs(wrapped(np.radians(wanted)))
    return wrapped(np.radians(found - wanted))


def gradient(dimension: Dimension, points: Sequence[str], coordinates: Floats, scale: float) -> Floats:
    """The slope of `miss` in the coordinates, (..., points, axes), which are counted in `scale`."""
    slope = np.zeros_like(coordinates)
    a, b, *rest = (points.index(point) for point in dimension.points)
    u = (coordinates[..., a, :] - coordinates[..., b, :]) / scale
    if not rest:
        slope[..., a, :] = _unit(u)
    else:
        v = (coordinates[..., rest[0], :] - coordinates[..., b, :]) / scale
        if u.shape[-1] == 2:
            away_u, away_v = u[..., ::-1] * (1, -1), v[..., ::-1] * (-1, 1)
        else:
            away_u, away_v = np.cross(u, np.cross(u, v)), np.cross(v, np.cross(v, u))
        slope[..., a, :] = _unit(away_u) / _length(u)
        slope[..., rest[0], :] = _unit(away_v) / _length(v)
    slope[..., b, :] = -slope.sum(-2)
    return slope.reshape(*slope.shape[:-2], -1)


def independent(
    offered: Iterable[Dimension],
    points: tuple[str, ...],
    pose: Floats,
    needed: int,
    least: float,
    kept: Sequence[Dimension] = (),
) -> list[Dimension]:
    """Those `kept`, and those offered that add to the ones before them, up to `needed` in all.

    One adds if at least the share `least` of its gradient, in the `pose` (points, axes), is square to theirs.
    """
    if len(kept) == needed:
        return list(kept)
    scale, basis = float(np.ptp(pose, axis=0).max()) or 1.0, np.empty((needed, pose.size))
    chosen: list[Dimension] = []
    rigid: set[str] = set()
    # Among points that are already rigid, no dimension can add anything.
    for dimension in (d for d in chain(kept, offered) if not rigid.issuperset(d.points)):
        slope = gradient(dimension, points, pose, scale)
        new = slope - np.dot(basis[: len(chosen)] @ slope, basis[: len(chosen)])
        if norm(new) > (least * norm(slope) if len(chosen) >= len(kept) else 0):
            basis[len(chosen)] = new / norm(new)
            chosen.append(dimension)
            if len(chosen) == needed:
                break
            rigid.update(_made_rigid(chosen, rigid, pose.shape[-1]))
    return chosen


def _made_rigid(chosen: list[Dimension], rigid: set[str], axes: int) -> Iterable[str]:
    """The ends of a first length, or a point that the latest dimensions have tied fully to the rigid ones."""
    if not rigid:
        return chosen[-1].points if chosen[-1].kind == "length" else ()
    loose, needed = set(chosen[-1].points) - rigid, min(len(rigid), axes)
    ties = sum(set(dimension.points) - rigid == loose for dimension in chosen[-needed:])
    return loose if len(loose) == 1 and ties == needed else ()


def _length(vectors: Floats) -> Floats:
    return np.maximum(norm(vectors), _TINY)[..., None]


def _unit(vectors: Floats) -> Floats:
    return vectors / _length(vectors)
