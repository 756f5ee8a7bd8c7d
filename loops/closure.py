"""How far poses are from what a mechanism's file states.

The solver's results are checked with this, so it shares no code with the solver or with the shaping of links.
"""

from collections.abc import Collection, Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass
from itertools import combinations

import numpy as np

from loops.arrays import FloatOrArray, Floats
from loops.model.stated import GROUND, StatedMechanism, links_by_point

# Each point's positions, (samples, axes).
Poses = Mapping[str, Floats]
# What is checked, and by how much each sample misses it, in the mechanism's units.
Gaps = Iterator[tuple[str, Floats]]
# The two points of a length or the three of an angle, and its value in units or degrees.
Size = tuple[tuple[str, ...], float]


@dataclass(frozen=True)
class Gap:
    """The worst miss as a share of the mechanism's size, what misses, and in which sample."""

    relative: float
    where: str
    sample: int


def length(vectors: Floats) -> Floats:
    return np.sqrt((vectors * vectors).sum(-1))


def turn(a: Floats, b: Floats) -> Floats:
    """Radians from one vector to another: counter-clockwise in the plane, unsigned in space."""
    across = a[..., 0] * b[..., 1] - a[..., 1] * b[..., 0] if a.shape[-1] == 2 else length(np.cross(a, b))
    return np.arctan2(across, (a * b).sum(-1))


def size_of(mechanism: StatedMechanism, at: Poses) -> float:
    """The longest distance within a link."""
    spans = (length(at[a][:1] - at[b][:1]).max() for link in mechanism.links.values() for a, b in combinations(link, 2))
    return float(max(spans))


def _readings(key: str, names: Collection[str], count: int) -> Iterator[tuple[str, ...]]:
    """The ways to read a key such as A-B as `count` points. A name may itself hold hyphens."""
    if count == 1:
        yield from [(key,)] if key in names else []
        return
    for cut, character in enumerate(key):
        if character == "-" and key[:cut] in names:
            yield from ((key[:cut], *rest) for rest in _readings(key[cut + 1 :], names, count - 1))


def typed_sizes(mechanism: StatedMechanism) -> list[Size]:
    """The file's lengths and angles."""
    names = links_by_point(mechanism.links)
    tables = ((mechanism.lengths, 2), (mechanism.angles, 3))
    return [(next(_readings(key, names, count)), value) for table, count in tables for key, value in table.items()]


def _size_gap(at: Poses, points: Sequence[str], value: float) -> tuple[str, Floats]:
    name, first = "-".join(points), at[points[0]] - at[points[1]]
    if len(points) == 2:
        return f"length {name}", abs(length(first) - value)
    second, wanted = at[points[2]] - at[points[1]], np.exp(1j * np.radians(value))
    wanted = wanted if first.shape[-1] == 2 else complex(wanted.real, abs(wanted.imag))
    return f"angle {name}", abs(np.exp(1j * turn(first, second)) - wanted) * np.minimum(length(first), length(second))


def _shape_gap(shape: Floats, poses: Floats) -> Floats:
    """How far each pose (samples, points, axes) is from the best-fitting rigid copy of a shape, never mirrored."""
    shape, poses = shape - shape.mean(0), poses - poses.mean(1, keepdims=True)
    if shape.shape[-1] == 2:
        own, placed = shape @ [1, 1j], poses @ [1, 1j]
        return abs(placed - own * np.exp(1j * np.angle(placed @ own.conj()))[:, None]).max(-1)
    left, _, right = np.linalg.svd(shape.T @ poses)
    left[:, :, -1] *= np.sign(np.linalg.det(left @ right))[:, None]
    return length(poses - shape @ left @ right).max(-1)


def dimension_gaps(
    mechanism: StatedMechanism, at: Poses, measured: Iterable[Size] = (), origin: FloatOrArray = 0.0
) -> Gaps:
    """The misses of the frame's points, the typed and the `measured` sizes, each link's shape, and the sliders.

    A link with no typed size must have the shape of its sketch, and any other that of the first pose. The poses
    are given from `origin`.
    """
    typed, holders = typed_sizes(mechanism), links_by_point(mechanism.links)
    has_sizes = {link for points, _ in typed for link in set.intersection(*(holders[point] for point in points))}
    for name in mechanism.links[GROUND]:
        yield f"frame point {name}", length(at[name] - np.subtract(mechanism.points[name], origin))
    yield from (_size_gap(at, *size) for size in (*typed, *measured))
    for link, names in mechanism.links.items():
        if link != GROUND:
            poses = np.stack([at[name] for name in names], 1)
            as_sketched = link not in has_sizes and all(name in mechanism.points for name in names)
            shape = np.array([mechanism.points[name] for name in names]) - origin if as_sketched else poses[0]
            yield f"shape of {link}", _shape_gap(shape, poses)
    for slider in mechanism.sliders:
        start, end = (at[name] for name in slider.along)
        for name in slider.points:
            yield f"slider {name}", abs(np.sin(turn(end - start, at[name] - start))) * length(at[name] - start)


def worst_gap(at: Poses, gaps: Gaps, size: float) -> Gap:
    """The largest of the `gaps` of some poses. A point that is not finite misses by infinity."""
    for name, places in at.items():
        if not (finite := np.isfinite(places).all(-1)).all():
            return Gap(np.inf, f"point {name}, which is not finite", int(finite.argmin()))
    where, gap = max(gaps, key=lambda found: found[1].max())
    return Gap(float(gap.max() / size), where, int(gap.argmax()))
