"""From trial four-bars to designs: mechanisms of rounded lengths, as the ordinary solver measures them."""

from collections.abc import Mapping
from dataclasses import dataclass, field, replace

import numpy as np

from backstride.mechanism import Mechanism
from backstride.reprs import short_repr
from backstride.solving import solve
from backstride.synthesis.guidance.four_bars import DIFFERENT, FourBars
from backstride.synthesis.guidance.task import EXACT, Task
from backstride.synthesis.machines.rules import build_of
from backstride.synthesis.machines.writing import roundings
from loops.arrays import Floats, as_complex
from loops.errors import BackstrideError, without_notes
from loops.model.stated import GROUND, Driver

_LINKS = {GROUND: ("A", "D"), "input": ("A", "B"), "coupler": ("B", "C", "P", "Q"), "output": ("D", "C")}
# Rounding may make the largest miss of an inexact design this many times as large.
_ROUNDING_LOSS = 1.02
# If the solver rejects this many trials, their like fill the list, and looking further only takes time.
_MOST_REJECTED = 5
# A design that does not stack takes those within this share of its size with it. After so many the search ends.
_AS_UNSTACKABLE, _MOST_UNSTACKED = 0.05, 60


@dataclass(frozen=True)
class GuidingFourBar:
    """For each pose, the input that meets it in degrees, and the miss in the mechanism's units and in degrees.

    `lengths` are from pin to pin, and `pivots` are those of the input and the output link. `layers` is the
    links' order, if they were asked to stack.
    """

    exact: bool
    size: float
    transmission_angle: float
    lengths: Mapping[str, float]
    pivots: tuple[tuple[float, float], ...]
    inputs: tuple[float, ...]
    misses: tuple[float, ...]
    angle_misses: tuple[float, ...]
    mechanism: Mechanism = field(repr=False)
    layers: Mapping[str, int] | None = None

    __repr__ = short_repr


def designs_from(bars: FourBars, most: int, apart: float = DIFFERENT) -> list[GuidingFourBar]:
    """The first that are a share of their size `apart`, and that the solver bears out."""
    designs: list[GuidingFourBar] = []
    left, rejected, unstacked = np.ones(len(bars), bool), 0, 0
    stack = bars.task.stated_rules.stack
    while left.any() and len(designs) < most and rejected < _MOST_REJECTED and unstacked < _MOST_UNSTACKED:
        row = int(left.argmax())
        with without_notes():
            design = _rounded(bars.take([row]))
            layers = stack.layers_of(design.mechanism) if stack and design else None
        if not design:
            left[row], rejected = False, rejected + 1
        elif stack and not layers:
            left &= bars.differ_from(row, min(apart, _AS_UNSTACKABLE))
            unstacked += 1
        else:
            designs.append(replace(design, layers=layers))
            left &= bars.differ_from(row, apart)
    return designs


def _rounded(bar: FourBars) -> GuidingFourBar | None:
    """The coarsest rounding that keeps the rules, and misses by hardly more than the trial does."""
    task = bar.task
    x, y, radians = abs(bar.misses).reshape(3, -1)
    allowed = [_allowed(float(misses.max())) for misses in (np.hypot(x, y), radians)]
    for decimals, rounded in enumerate(roundings(_sketched(bar)), 1):
        inputs = np.degrees(bar.inputs[0]).round(decimals) + 0.0
        if not (bar.ways[0] * np.diff(inputs) > 0).all():
            continue
        try:
            design = _measured(task, rounded.replace(drivers=[_driver(inputs, task.rocking)]), inputs)
        except BackstrideError:
            # Coarse lengths may not close, or may jam. Finer ones follow.
            continue
        if design and max(design.misses) <= allowed[0] * task.extent:
            if np.radians(max(design.angle_misses)) <= allowed[1]:
                return design
    return None


def _allowed(miss: float) -> float:
    return EXACT if miss < EXACT else _ROUNDING_LOSS * miss


def _sketched(bar: FourBars) -> Mechanism:
    """In its first pose."""
    task = bar.task
    places = {point: task.middle + task.extent * complex(at[0, 0]) for point, at in bar.points.items()}
    return Mechanism(
        name=f"Four-bar through {len(task.poses)} poses",
        units=task.units,
        points={point: (place.real, place.imag) for point, place in places.items()},
        links=_LINKS,
        trace=["P"],
    )


def _driver(inputs: Floats, rocking: bool) -> Driver:
    first, last = float(inputs[0]), float(inputs[-1])
    stroke = (first, last) if rocking else None
    return Driver(angle=_LINKS["input"], start=first, speed=-1.0 if last < first else None, stroke=stroke)


def _measured(task: Task, mechanism: Mechanism, inputs: Floats) -> GuidingFourBar | None:
    """None if it breaks a rule. A crank that cannot turn fully does: at a dead point it has no transmission angle."""
    build = build_of(mechanism)
    if not task.stated_rules.are_kept_by(build):
        return None
    motion = solve(mechanism, at=inputs)
    at = {point: as_complex(motion.position(point)) for point in mechanism.points}
    misses = abs(at["P"] - as_complex(task.poses[:, :2]))
    radians = abs(np.angle((at["Q"] - at["P"]) / task.directions))
    return GuidingFourBar(
        exact=bool(max(misses.max() / task.extent, radians.max()) <= EXACT),
        size=build.size,
        transmission_angle=build.transmission_angle,
        lengths={link: float(abs(at[a][0] - at[b][0])) for link, (a, b, *_) in _LINKS.items()},
        pivots=tuple((pivot.real, pivot.imag) for pivot in build.pivots),
        inputs=tuple(inputs.tolist()),
        misses=tuple(misses.tolist()),
        angle_misses=tuple(np.degrees(radians).tolist()),
        mechanism=mechanism,
    )
