"""A link's shape as a function of its dimensions, for one set of them or for arrays.

Points are placed by ruler and compass where the dimensions allow, and by Newton's method otherwise.
"""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass

import numpy as np

from loops import tolerances
from loops.arrays import Complexes, FloatOrArray, Floats, as_vectors, norm
from loops.model.dimensions import Dimension, gradient, miss

# Newton's method stops once no dimension misses by this much, or gives up after so many steps.
_MET = tolerances.CONVERGED * 1e-1
_MOST_STEPS = 60


@dataclass(frozen=True)
class Placement:
    """`point` lies at `reach` from `centre`; `second` is its length to `other`, or an angle at `centre`."""

    point: str
    centre: str
    other: str
    reach: Dimension
    second: Dimension


def construction(points: Sequence[str], dimensions: Sequence[Dimension]) -> tuple[Placement, ...] | None:
    """An order in which to place the points from a first length, if there is one."""
    lengths = {frozenset(d.points): d for d in dimensions if d.kind == "length"}
    for base in lengths.values():
        placed, steps = list(base.points), [Placement(base.points[1], base.points[0], "", base, base)]
        while step := _next_placement(points, placed, lengths, dimensions):
            steps.append(step)
            placed.append(step.point)
        if len(placed) == len(points):
            return tuple(steps)
    return None


def _next_placement(
    points: Sequence[str],
    placed: list[str],
    lengths: Mapping[frozenset[str], Dimension],
    dimensions: Sequence[Dimension],
) -> Placement | None:
    for point in (p for p in points if p not in placed):
        reaches = {p: lengths[key] for p in placed if (key := frozenset((p, point))) in lengths}
        for angle in (d for d in dimensions if d.kind == "angle" and point in d.points[::2]):
            other = angle.points[0] if angle.points[2] == point else angle.points[2]
            if angle.points[1] in reaches and other in placed:
                return Placement(point, angle.points[1], other, reaches[angle.points[1]], angle)
        if len(reaches) >= 2:
            (centre, reach), (other, second) = list(reaches.items())[:2]
            return Placement(point, centre, other, reach, second)
    return None


@dataclass(frozen=True, eq=False)
class LinkShape:
    """`points` are the distinct ones, and `twins` maps every point of the link to one of those.

    `dimensions` fix the shape, and `surplus` are the further ones that the file states.
    """

    points: tuple[str, ...]
    twins: Mapping[str, str]
    dimensions: tuple[Dimension, ...]
    coordinates: Floats
    placements: tuple[Placement, ...] | None
    hands: tuple[float, ...]
    surplus: tuple[Dimension, ...] = ()

    def places(self, changed: Mapping[str, FloatOrArray]) -> dict[str, Floats]:
        """Each point in the link's own frame, (..., axes). NaN where the dimensions make no shape."""
        touched = any(d.name in changed for d in self.dimensions)
        coordinates = self.build(changed) if touched else self.coordinates
        return {point: coordinates[..., self.points.index(twin), :] for point, twin in self.twins.items()}

    def build(self, changed: Mapping[str, FloatOrArray]) -> Floats:
        sizes = {d.name: np.asarray(changed.get(d.name, d.value), float) for d in self.dimensions}
        if self.dimensions[0].kind == "coordinate":
            flat = np.stack(np.broadcast_arrays(*sizes.values()), -1)
            return flat.reshape(*flat.shape[:-1], *self.coordinates.shape)
        with np.errstate(all="ignore"):
            return self._construct(sizes) if self.placements else self._adjust(sizes)

    def _construct(self, sizes: Mapping[str, Floats]) -> Floats:
        assert self.placements
        base, *steps = self.placements
        # Every design starts from the stated one's base line, so that their frames can be compared.
        start, end = (complex(*self.coordinates[self.points.index(p)]) for p in (base.centre, base.point))
        lengths = {name: np.where(size > 0, size, np.nan) for name, size in sizes.items()}
        at: dict[str, Complexes] = {base.centre: np.array(start)}
        at[base.point] = start + lengths[base.reach.name] * (end - start) / abs(end - start)
        for step, hand in zip(steps, self.hands):
            span, reach = at[step.other] - at[step.centre], lengths[step.reach.name]
            gap = abs(span)
            if step.second.kind == "angle":
                turn = sizes[step.second.name] * (1 if step.second.points[2] == step.point else -1)
                offset = reach * np.exp(1j * np.radians(turn))
            else:
                along = (gap**2 + reach**2 - lengths[step.second.name] ** 2) / (2 * gap)
                square = (reach - along) * (reach + along)
                flat = abs(square) < tolerances.CONVERGED * reach**2
                offset = along + 1j * hand * np.sqrt(np.where(flat, 0, square))
            at[step.point] = at[step.centre] + offset * span / gap
        places = np.empty((*np.broadcast_shapes(*(size.shape for size in sizes.values())), len(self.points)), complex)
        for index, point in enumerate(self.points):
            places[..., index] = at[point]
        return as_vectors(places)

    def _adjust(self, sizes: Mapping[str, Floats]) -> Floats:
        """The least change to the stated coordinates that meets the dimensions."""
        batch = np.broadcast_shapes(*(size.shape for size in sizes.values()))
        now = np.broadcast_to(self.coordinates, batch + self.coordinates.shape).copy()
        scale = float(np.ptp(self.coordinates, axis=0).max())
        for _ in range(_MOST_STEPS):
            places = dict(zip(self.points, np.moveaxis(now, -2, 0)))
            misses = np.stack([miss(d, sizes[d.name], places, scale) for d in self.dimensions], -1)
            worst = abs(misses).max(-1)
            if worst.max() < _MET:
                break
            slopes = np.stack([gradient(d, self.points, now, scale) for d in self.dimensions], -2)
            step = (np.linalg.pinv(slopes, rcond=tolerances.SINGULAR) @ misses[..., None])[..., 0]
            now -= (step * scale / np.maximum(1, 3 * norm(step))[..., None]).reshape(now.shape)
        return np.where((worst < tolerances.ROUNDING)[..., None, None], now, np.nan)
