"""Checks poses against what a mechanism's file states. It shares no code with the solver, on purpose."""

from __future__ import annotations

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass
from itertools import combinations
from typing import Protocol

import numpy as np
from numpy.typing import ArrayLike

from loops.arrays import Floats
from loops.model.stated import StatedMechanism

Poses = Mapping[str, Floats]
Gaps = Iterator[tuple[str, Floats]]

# A sketched triangle whose angle has a smaller sine is a straight line, and has no handedness.
_STRAIGHT = 1e-9


class Moving(Protocol):
    """A motion, or anything else that gives a point's positions with shape (samples, axes)."""

    def position(self, point: str, /) -> ArrayLike: ...


@dataclass(frozen=True)
class Gap:
    """The worst miss as a share of the mechanism's size, what misses, and in which sample."""

    relative: float
    where: str
    sample: int


def length(vectors: Floats) -> Floats:
    return np.linalg.norm(vectors, axis=-1)


def turn(a: Floats, b: Floats) -> Floats:
    """Radians from one vector to another: counter-clockwise in the plane, unsigned in space."""
    across = a[..., 0] * b[..., 1] - a[..., 1] * b[..., 0] if a.shape[-1] == 2 else length(np.cross(a, b))
    return np.arctan2(across, (a * b).sum(-1))


def named_points(key: str, names: Sequence[str], count: int) -> tuple[str, ...]:
    """The points of a key such as A-B, or nothing if they are not all among `names`."""
    if count == 1:
        return (key,) if key in names else ()
    ways = (
        (name, named_points(key[len(name) + 1 :], names, count - 1)) for name in names if key.startswith(f"{name}-")
    )
    return next(((name, *rest) for name, rest in ways if rest), ())


def size_of(mechanism: StatedMechanism, at: Poses) -> float:
    """The longest distance within a link."""
    spans = (length(at[a][:1] - at[b][:1]).max() for link in mechanism.links.values() for a, b in combinations(link, 2))
    return float(max(spans))


def inputs_of(mechanism: StatedMechanism, at: Poses) -> list[Floats | None]:
    """Each driver's input in radians or units. An angle in space is not measured, and is None."""
    found: list[Floats | None] = []
    for driver in mechanism.drivers:
        if driver.distance:
            found.append(length(at[driver.distance[0]] - at[driver.distance[1]]))
        elif driver.slide:
            a, b = (at[point] for point in next(s.along for s in mechanism.sliders if driver.slide in s.points))
            found.append(((at[driver.slide] - a) * (b - a)).sum(-1) / length(b - a))
        elif driver.angle:
            arm = at[driver.angle[1]] - at[driver.angle[0]]
            zero = at[driver.relative_to[1]] - at[driver.relative_to[0]] if driver.relative_to else np.array([1.0, 0.0])
            found.append(turn(zero, arm) if arm.shape[-1] == 2 else None)
    return found


def _unlike(shape: Floats, poses: Floats) -> Floats:
    """How far each pose (samples, points, axes) is from the best-fitting rigid copy of a shape, never mirrored."""
    shape, poses = shape - shape.mean(0), poses - poses.mean(1, keepdims=True)
    if shape.shape[-1] == 2:
        own, placed = shape @ [1, 1j], poses @ [1, 1j]
        return abs(placed - own * np.exp(1j * np.angle(placed @ own.conj()))[:, None]).max(-1)
    left, _, right = np.linalg.svd(shape.T @ poses)
    left[:, :, -1] *= np.sign(np.linalg.det(left @ right))[:, None]
    return length(poses - shape @ left @ right).max(-1)


def _link_gaps(mechanism: StatedMechanism, link: str, at: Poses) -> Gaps:
    names, stated = mechanism.links[link], set()
    for key, value in mechanism.lengths.items():
        if pair := named_points(key, names, 2):
            stated.add(frozenset(pair))
            yield f"length {key}", abs(length(at[pair[0]] - at[pair[1]]) - value)
    for key, value in mechanism.angles.items():
        if trio := named_points(key, names, 3):
            stated.add(frozenset(trio))
            first, second = at[trio[0]] - at[trio[1]], at[trio[2]] - at[trio[1]]
            wanted = np.exp(1j * np.radians(value))
            wanted = wanted if first.shape[-1] == 2 else complex(wanted.real, abs(wanted.imag))
            yield (
                f"angle {key}",
                abs(np.exp(1j * turn(first, second)) - wanted) * np.minimum(length(first), length(second)),
            )
    poses = np.stack([at[name] for name in names], 1)
    sketch = np.array([mechanism.points[name] for name in names]) if set(names) <= mechanism.points.keys() else None
    yield f"shape of {link}", _unlike(sketch if sketch is not None and not stated else poses[0], poses)
    if poses.shape[1:] == (3, 2) and all(len(points) == 2 for points in stated):
        sides = poses[:, 1:] - poses[:, :1]
        hand = 1.0 if sketch is None else float(np.sin(turn(*(sketch[1:] - sketch[0]))))
        side = np.sign(hand) if abs(hand) > _STRAIGHT else 0.0
        height = np.sin(turn(sides[:, 0], sides[:, 1])) * length(sides).min(-1)
        yield f"handedness of {link}", np.maximum(-height * side, 0)


def gaps(mechanism: StatedMechanism, at: Poses, inputs: ArrayLike | None) -> Gaps:
    for link, names in mechanism.links.items():
        if link == "ground":
            yield from ((f"frame point {name}", length(at[name] - mechanism.points[name])) for name in names)
        else:
            yield from _link_gaps(mechanism, link, at)
    for slider in mechanism.sliders:
        start, end = (at[name] for name in slider.along)
        for name in slider.points:
            yield (f"slider {name}", abs(np.sin(turn(end - start, at[name] - start))) * length(at[name] - start))
    if inputs is not None and mechanism.drivers:
        wanted = np.reshape(inputs, (-1, len(mechanism.drivers))).T
        for number, (driver, found) in enumerate(zip(mechanism.drivers, inputs_of(mechanism, at))):
            if found is None:
                continue
            if not driver.angle:
                yield f"driver {number + 1}", abs(found - wanted[number])
            else:
                arm = min(length(at[a] - at[b])[0] for a, b in filter(None, (driver.angle, driver.relative_to)))
                yield (f"driver {number + 1}", abs(np.exp(1j * found) - np.exp(1j * np.radians(wanted[number]))) * arm)


def poses_of(mechanism: StatedMechanism, poses: Moving | Mapping[str, ArrayLike]) -> Poses:
    """Each point as (samples, axes), from a motion or from a mapping. Frame points may be left out."""
    names = dict.fromkeys(name for link in mechanism.links.values() for name in link)
    if not isinstance(poses, Mapping):
        poses = {name: poses.position(name) for name in names}
    given = {name: mechanism.points[name] for name in mechanism.links["ground"]} | dict(poses)
    if missing := [name for name in names if name not in given]:
        raise ValueError(f"The poses have no point {', '.join(missing)}.")
    return dict(zip(names, np.broadcast_arrays(*(np.atleast_2d(np.asarray(given[name], float)) for name in names))))


def closure_gap(
    mechanism: StatedMechanism, poses: Moving | Mapping[str, ArrayLike], inputs: ArrayLike | None = None
) -> Gap:
    """The worst miss of a frame point, length, angle, link's shape, slider or input, over all poses.

    `poses` is a motion, or maps each point to an array (samples, axes) from any solver, in the mechanism's units.
    `inputs` are in degrees or those units, shape (samples, drivers); by default a motion's own.

    >>> import backstride
    >>> bar = backstride.example("chebyshev")
    >>> closure_gap(bar, {"A": (0, 20), "B": (40, 50), "P": (80, 80)}, inputs=90).relative < 1e-15
    True
    >>> closure_gap(bar, {"A": (0, 20), "B": (40, 50), "P": (80, 81)}).where
    'shape of coupler'
    """
    at = poses_of(mechanism, poses)
    for name, places in at.items():
        if not (finite := np.isfinite(places).all(-1)).all():
            return Gap(np.inf, f"point {name}, which is not finite", int(finite.argmin()))
    size = size_of(mechanism, at) or 1.0
    found = gaps(mechanism, at, getattr(poses, "inputs", None) if inputs is None else inputs)
    return max(
        (Gap(float(gap.max() / size), where, int(gap.argmax())) for where, gap in found), key=lambda gap: gap.relative
    )


def assert_closes(
    mechanism: StatedMechanism,
    poses: Moving | Mapping[str, ArrayLike],
    inputs: ArrayLike | None = None,
    *,
    tolerance: float = 1e-10,
) -> None:
    """Raises AssertionError if `closure_gap` is over `tolerance`, a share of the mechanism's size."""
    gap = closure_gap(mechanism, poses, inputs)
    if not gap.relative <= tolerance:
        raise AssertionError(f"{gap.where} is off by {gap.relative:.3g} of the mechanism's size in sample {gap.sample}")
