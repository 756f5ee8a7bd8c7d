"""Checks poses against what a mechanism's file states. It shares no code with the solver, on purpose."""

from __future__ import annotations

from collections.abc import Mapping
from typing import Protocol

import numpy as np
from numpy.typing import ArrayLike

from loops.arrays import Floats
from loops.closure import Gap, Gaps, Poses, dimension_gaps, length, size_of, turn, typed_sizes, worst_gap
from loops.model.stated import GROUND, StatedMechanism

# A sketched triangle whose angle has a smaller sine is a straight line, and has no handedness.
_STRAIGHT = 1e-9


class Moving(Protocol):
    """A motion, or anything else that gives a point's positions with shape (samples, axes)."""

    def position(self, point: str, /) -> ArrayLike: ...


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


def _mirror_gaps(mechanism: StatedMechanism, at: Poses) -> Gaps:
    """The height of each triangle that is mirrored, where no angle says which way round it goes."""
    with_angles = [set(points) for points, _ in typed_sizes(mechanism) if len(points) == 3]
    for link, names in mechanism.links.items():
        if link == GROUND or len(names) != 3 or at[names[0]].shape[-1] != 2 or set(names) in with_angles:
            continue
        hand = 1.0
        if set(names) <= mechanism.points.keys():
            sketch = np.array([mechanism.points[name] for name in names])
            hand = float(np.sin(turn(*(sketch[1:] - sketch[0]))))
        side = np.sign(hand) if abs(hand) > _STRAIGHT else 0.0
        first, second = (at[name] - at[names[0]] for name in names[1:])
        height = np.sin(turn(first, second)) * np.minimum(length(first), length(second))
        yield f"handedness of {link}", np.maximum(-height * side, 0)


def gaps(mechanism: StatedMechanism, at: Poses, inputs: ArrayLike | None) -> Gaps:
    """Every miss of a dimension, of a triangle's handedness and of an input."""
    yield from dimension_gaps(mechanism, at)
    yield from _mirror_gaps(mechanism, at)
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
    given = {name: mechanism.points[name] for name in mechanism.links[GROUND]} | dict(poses)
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
    found = gaps(mechanism, at, getattr(poses, "inputs", None) if inputs is None else inputs)
    return worst_gap(at, found, size_of(mechanism, at) or 1.0)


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
