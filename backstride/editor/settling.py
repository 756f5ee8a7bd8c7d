"""Moves the pins of a sketch as little as it can, while some dimensions and every slider hold.

The result is only a sketch. The solver then puts the mechanism together from it, as from any other.
"""

from collections.abc import Callable, Collection, Mapping, Sequence
from dataclasses import dataclass

import numpy as np

from backstride.editor.fields import Place
from loops import tolerances
from loops.arrays import Floats, as_complex, cross, norm
from loops.model.dimensions import Dimension, measure, miss
from loops.model.stated import Slider

Places = Mapping[str, Place]
# Each point, (..., 2), to how far some condition is from being met, (...), in sizes or radians.
Condition = Callable[[Mapping[str, Floats]], Floats]

# All in sizes. A pin moves no further than this at a time, so that no loop flips over on the way.
_STRIDE = 0.08
# The step of the differences that give the slopes.
_NUDGE = 1e-7
# A dragged pin that can come no nearer than by this much has arrived.
_ARRIVED = 2e-5
_MET = 10 * tolerances.CONVERGED
_CORRECTIONS = 10
_MOST_STRIDES = 200
# The least share of a change of dimensions that is tried in one step.
_LEAST_SHARE = 1e-3
# The other pins give way so many times as readily as the dragged one falls short of the pointer.
_GIVE = 1e3


@dataclass(frozen=True)
class Sketch:
    """`pins` maps each point to the one that stands for all that coincide with it. Those that are `fixed` stay."""

    places: Places
    pins: Mapping[str, str]
    fixed: Collection[str]
    sliders: Sequence[Slider]
    size: float

    def arrays(self) -> dict[str, Floats]:
        return {point: np.array(place) for point, place in self.places.items()}


class _System:
    """The conditions as functions of one vector: the free pins' offsets from the sketch, in sizes."""

    def __init__(self, sketch: Sketch, free: Sequence[str], conditions: Sequence[Condition]) -> None:
        self.sketch, self.free, self.at = sketch, list(free), sketch.arrays()
        self.conditions = [*conditions, *_on_guides(sketch)]

    def places(self, x: Floats) -> dict[str, Floats]:
        offsets = np.moveaxis(x.reshape(*x.shape[:-1], -1, 2), -2, 0) * self.sketch.size
        moved = {pin: self.at[pin] + offset for pin, offset in zip(self.free, offsets)}
        return {point: moved.get(pin, self.at[pin]) for point, pin in self.sketch.pins.items()}

    def result(self, x: Floats) -> dict[str, Place]:
        return {point: (float(place[0]), float(place[1])) for point, place in self.places(x).items()}

    def misses(self, x: Floats) -> tuple[Floats, Floats]:
        """Each condition's miss, and its slopes."""
        trials = x + _NUDGE * np.eye(len(x) + 1, len(x), -1)
        places, found = self.places(trials), np.empty((len(self.conditions), len(trials)))
        with np.errstate(all="ignore"):
            for row, condition in enumerate(self.conditions):
                found[row] = condition(places)
        return found[:, 0], (found[:, 1:] - found[:, :1]) / _NUDGE

    def met(self, x: Floats) -> tuple[Floats, Floats] | None:
        """The nearest offsets that meet the conditions, and the slopes there."""
        for _ in range(_CORRECTIONS):
            misses, slopes = self.misses(x)
            if not np.isfinite(slopes).all():
                return None
            if abs(misses).max(initial=0) < _MET:
                return x, slopes
            x = x - np.linalg.lstsq(slopes, misses, rcond=tolerances.SINGULAR)[0]
        return None


def _on_guides(sketch: Sketch) -> list[Condition]:
    def off(point: str, first: str, last: str) -> Condition:
        def condition(at: Mapping[str, Floats]) -> Floats:
            guide = as_complex(at[last] - at[first])
            return cross(guide, as_complex(at[point] - at[first])) / abs(guide) / sketch.size

        return condition

    placed = [slider for slider in sketch.sliders if {*slider.points, *slider.along} <= sketch.places.keys()]
    return [off(point, *slider.along) for slider in placed for point in slider.points]


def _holding(dimension: Dimension, value: float, size: float) -> Condition:
    return lambda at: miss(dimension, value, at, size)


def _free_pins(sketch: Sketch) -> list[str]:
    fixed = {sketch.pins[point] for point in sketch.fixed}
    return [pin for pin in dict.fromkeys(sketch.pins.values()) if pin not in fixed]


def dragged(sketch: Sketch, point: str, to: Place, held: Sequence[Dimension]) -> dict[str, Place] | None:
    """The sketch with a pin as near to a place as the `held` dimensions allow. None if they cannot all hold."""
    pin = sketch.pins[point]
    free = list(dict.fromkeys((pin, *_free_pins(sketch))))
    system = _System(sketch, free, [_holding(d, d.value, sketch.size) for d in held])
    goal: Floats = np.zeros(2 * len(free))
    weights = np.full(len(goal), 1 / _GIVE)
    goal[:2], weights[:2] = (np.array(to) - sketch.places[pin]) / sketch.size, 1.0
    if not system.conditions:
        x = goal
    elif (now := system.met(np.zeros_like(goal))) is None:
        return None
    else:
        x = _nearest(system, *now, goal, weights)
    if norm(x[:2] - goal[:2]) < _ARRIVED:
        # The pin lands on the very place, which may have been typed, if the others can make up the rest.
        landed = {**system.result(x), **{other: to for other, its in sketch.pins.items() if its == pin}}
        there = Sketch(landed, sketch.pins, (*sketch.fixed, pin), sketch.sliders, sketch.size)
        rest = _System(there, free[1:], [_holding(d, d.value, sketch.size) for d in held])
        if exact := rest.met(np.zeros(len(x) - 2)):
            return rest.result(exact[0])
    return system.result(x)


def _nearest(system: _System, x: Floats, slopes: Floats, goal: Floats, weights: Floats) -> Floats:
    """Strides toward the goal within the motions that the conditions leave, and halves a stride that does no good."""
    longest = _STRIDE
    for _ in range(_MOST_STRIDES):
        _, strengths, directions = np.linalg.svd(slopes)
        motions = directions[np.count_nonzero(strengths > tolerances.SINGULAR) :].T
        step = motions @ np.linalg.lstsq(weights[:, None] * motions, weights * (goal - x))[0]
        length = min(float(abs(step).max(initial=0)), longest)
        if length < _ARRIVED:
            break
        found = system.met(x + step * length / abs(step).max())
        if found and norm(weights * (goal - found[0])) < norm(weights * (goal - x)):
            x, slopes = found
        else:
            longest = length / 2
    return x


def grown(
    sketch: Sketch, wanted: Sequence[Dimension], frame: Places, conditions: Sequence[Condition]
) -> dict[str, Place] | None:
    """The sketch, brought by degrees to the `wanted` dimensions and places of the `frame`. None if a loop opens."""
    before, free = sketch.arrays(), _free_pins(sketch)
    changes = [miss(d, d.value, before, 1.0) for d in wanted]
    firsts = [float(measure(d, before)) for d in wanted]
    spans = [-float(np.degrees(change) if d.kind == "angle" else change) for d, change in zip(wanted, changes)]
    x: Floats = np.zeros(2 * len(free))
    done, share = 0.0, 1.0
    while share > _LEAST_SHARE:
        part = min(done + share, 1.0)
        values = [first + part * span for first, span in zip(firsts, spans)]
        system = _System(sketch, free, [*(_holding(d, v, sketch.size) for d, v in zip(wanted, values)), *conditions])
        system.at |= {point: (1 - part) * before[point] + part * np.array(place) for point, place in frame.items()}
        found = system.met(x)
        if found is None or abs(found[0] - x).max(initial=0) > _STRIDE:
            share /= 2
        elif part == 1:
            return system.result(found[0])
        else:
            x, done, share = found[0], part, 1.5 * share
    return None
