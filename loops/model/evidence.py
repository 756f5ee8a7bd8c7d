"""The sketch as evidence: which of the stated lengths and angles it contradicts, and how rough it is.

Every sketched point is taken to be off by a like, random amount. Each dimension in turn is supposed wrong,
and the one that then leaves the others best explained is the likeliest. Surveyors call this data snooping.
"""

from collections.abc import Iterator
from dataclasses import dataclass
from functools import cached_property
from itertools import pairwise

import numpy as np

from loops.arrays import Floats, norm
from loops.errors import listed
from loops.model.dimensions import Dimension, gradient, measure, miss, stated_dimensions
from loops.model.stated import GROUND, StatedMechanism

# A few lengths can agree with a rough sketch by luck, so one more is imagined that is off by this share of the size.
_USUAL_ROUGHNESS = 0.03
# A dimension or a point that is off by this many times the roughness is no accident of sketching.
_CHANCE = 6.0
# Less will do where a slip of the finger explains it.
_CHANCE_OF_A_SLIP = 3.5
# However rough the sketch, a point this many sizes from its place is far.
_ALWAYS_FAR = 0.6
# The comparison is linear. This much of each misfit's variance allows for what that leaves out.
_CURVATURE = 0.02
# An angle between very short arms has a huge slope, which is held to this so that its misfit still counts.
_MOST_LEVERAGE = 1e3
# The worst misfit, and one more in so many, say nothing of the roughness. The rest are enlarged to make up for them.
_ONE_SLIP_IN, _ENLARGED = 6, 1.3
# How much likelier a suspect is if a slip of the finger explains it.
_ODDS_OF_A_SLIP = 20.0
# A slip explains a dimension only if it gives a value within this many standard errors of the likely one.
_SLIP_WITHIN = 4
# Lengths are in another unit only if the logarithm of their ratio to the sketch's is beyond this.
_LEAST_LOG_RATIO = 0.2
# A ratio within this share of one of the scales below is called by that scale's name.
_SCALE_WITHIN = 0.06
_SCALES = {
    0.001: "a thousandth of",
    0.01: "a hundredth of",
    1 / 25.4: "1/25.4 of",
    0.1: "a tenth of",
    1 / 2.54: "1/2.54 of",
    0.5: "half",
    2.0: "twice",
    2.54: "2.54 times",
    10.0: "ten times",
    25.4: "25.4 times",
    100.0: "a hundred times",
    1000.0: "a thousand times",
}


@dataclass(frozen=True)
class Suspect:
    """`likely` is the value that fits the sketch and the other dimensions, and `meant` a slip that gives it.

    `misfit` is how far the sketch disagrees, as a multiple of the allowance for roughness.
    """

    dimension: Dimension
    sketched: float
    likely: float
    meant: float | None
    misfit: float

    @property
    def stands_out(self) -> bool:
        return self.misfit > (_CHANCE if self.meant is None else _CHANCE_OF_A_SLIP)


class Evidence:
    """Distances are in `size`, the longest within a sketched link, which no mistyped length can inflate."""

    def __init__(self, mechanism: StatedMechanism) -> None:
        self.mechanism = mechanism
        self.sketch = sketch = {point: np.array(place) for point, place in mechanism.points.items()}
        drawn = ([sketch[point] for point in link if point in sketch] for link in mechanism.links.values())
        self.size = max((float(norm(np.array(at)[:, None] - at).max()) for at in drawn if at), default=0.0) or 1.0
        frame = set(mechanism.links[GROUND])
        self.compared = [
            d for d in stated_dimensions(mechanism) if set(d.points) <= sketch.keys() and not set(d.points) <= frame
        ]
        names, places = list(sketch), np.array(list(sketch.values()))
        loose = np.repeat([name not in frame for name in names], places.shape[1])
        slopes = np.array([gradient(d, names, places, self.size) for d in self.compared]).reshape(-1, len(loose))
        # Each misfit is counted as the least shift of the sketch's points that would cure it.
        self._leverage = np.clip(norm(slopes[:, loose]), 1.0, _MOST_LEVERAGE)
        self._slopes = slopes[:, loose] / self._leverage[:, None]
        self._misfits = np.array([miss(d, d.value, sketch, self.size) for d in self.compared]) / self._leverage

    @cached_property
    def _ordinary(self) -> Floats:
        """The misfits without the worst few, which may be slips, and enlarged to make up for leaving those out."""
        left_out = 1 + len(self._misfits) // _ONE_SLIP_IN
        return _ENLARGED * np.sort(abs(self._misfits))[:-left_out]

    @cached_property
    def roughness(self) -> float:
        """How far a sketched coordinate typically is from where it was meant: the best estimate."""
        count = len(self._ordinary)
        return float(np.hypot(norm(self._ordinary) / np.sqrt(count or 1), _USUAL_ROUGHNESS / (count + 1)))

    @cached_property
    def allowance(self) -> float:
        """The same, generously, so that a sound file is not questioned."""
        return float(np.hypot(norm(self._ordinary), _USUAL_ROUGHNESS) / np.sqrt(len(self._ordinary) + 1))

    @property
    def far(self) -> float:
        """A point further than this from its sketch is not where it was meant."""
        return min(_CHANCE * self.allowance, _ALWAYS_FAR)

    @cached_property
    def suspects(self) -> list[Suspect]:
        """Every dimension that the sketch shows, the likeliest to be wrong first."""
        weights = np.linalg.inv(self._slopes @ self._slopes.T + _CURVATURE * np.eye(len(self.compared)))
        ranked = []
        for index, dimension in enumerate(self.compared):
            error = weights[index] @ self._misfits / weights[index, index]
            doubt = self.roughness / weights[index, index] ** 0.5
            unit = self._leverage[index] * (self.size if dimension.kind == "length" else np.degrees(1))
            likely, margin = float(dimension.value + error * unit), _SLIP_WITHIN * doubt * unit
            slips = [v for v in _slips(dimension.value) if abs(v - likely) < min(margin, abs(v - dimension.value) / 2)]
            slips = slips if abs(error) > _CHANCE_OF_A_SLIP * doubt else []
            meant = min(slips, key=lambda value: abs(value - likely), default=None)
            misfit = float(abs(self._misfits[index])) / self.allowance
            suspect = Suspect(dimension, float(measure(dimension, self.sketch)), likely, meant, misfit)
            log_odds = (error / doubt) ** 2 / 2
            if meant is not None:
                log_odds += np.log(_ODDS_OF_A_SLIP)
            ranked.append((log_odds, suspect))
        return [suspect for _, suspect in sorted(ranked, key=lambda pair: -pair[0])]

    @property
    def shows_a_slip(self) -> bool:
        return bool(self.common_cause()) or any(suspect.stands_out for suspect in self.suspects)

    def common_cause(self) -> str | None:
        """A sentence on one mistake that would put several lengths wrong: their unit, or a point's coordinates."""
        lengths = [s for s in self.suspects if s.dimension.kind == "length" and s.dimension.value and s.sketched]
        ratios = np.array([s.dimension.value / s.sketched for s in lengths])
        if factor := _common_factor(ratios):
            nearest = min(_SCALES, key=lambda scale: abs(np.log(scale / factor)))
            share = _SCALES[nearest] if abs(nearest / factor - 1) < _SCALE_WITHIN else f"about {factor:.3g} times"
            return (
                f"Every length is {share} the sketch's: {self.comparison(lengths[0])}. "
                f"Give [lengths] and [points] in one unit; the file's is {self.mechanism.units}."
            )
        wrong = [suspect for suspect in self.suspects if suspect.stands_out]
        shared = set.intersection(*(set(s.dimension.points) for s in wrong)) if len(wrong) > 1 else set()
        if len(shared) == 1 and all(suspect.meant is None for suspect in wrong):
            names = listed(suspect.dimension.name for suspect in wrong)
            return (
                f"{self.comparison(wrong[0])}. The sketch disagrees with {names}, which meet at {shared.pop()}: "
                "check its coordinates."
            )
        return None

    def comparison(self, suspect: Suspect) -> str:
        dimension = suspect.dimension
        unit = self.mechanism.units if dimension.kind == "length" else "deg"
        return f"{dimension.name} is typed as {dimension.value:.10g} {unit} but sketched as {suspect.sketched:.4g}"

    def accusation(self, suspect: Suspect) -> str:
        """A sentence that names the suspect first, and then any other dimension that stands out."""
        if cause := self.common_cause():
            return cause
        if suspect.meant is not None:
            text = f"{self.comparison(suspect)}: did you mean {suspect.meant:.10g}?"
        elif suspect.stands_out:
            text = f"{self.comparison(suspect)}."
        else:
            return f"The likeliest cause: {self.comparison(suspect)}."
        others = [other for other in self.suspects if other.stands_out and other is not suspect]
        return " ".join([text, *(f"Also, {self.comparison(other)}." for other in others[:3])])


def _common_factor(ratios: Floats) -> float | None:
    """The ratio that three or more share, if it is further from 1 than they are from each other."""
    if len(ratios) < 3:
        return None
    factor, spread = float(np.median(ratios)), np.ptp(np.log(ratios))
    return factor if abs(np.log(factor)) > max(_LEAST_LOG_RATIO, 2 * spread) else None


def _slips(typed: float) -> Iterator[float]:
    """What may have been meant: the point or the sign misplaced, two digits swapped, or a digit doubled.

    >>> {71.7, 177.0, 1.77} <= set(_slips(17.7))
    True
    """
    yield -typed
    yield from (float(f"{typed * 10.0**power:.12g}") for power in (-3, -2, -1, 1, 2, 3))
    text = np.format_float_positional(typed, trim="0")
    digits = [index for index, character in enumerate(text) if character.isdigit()]
    for a, b in pairwise(digits):
        yield float(text[:a] + text[b] + text[a + 1 : b] + text[a] + text[b + 1 :])
        if text[a] == text[b]:
            yield float(text[:a] + text[a + 1 :])
