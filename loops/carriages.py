"""Finds carriages: links with a pin on each of two parallel rails, the one pin square across from the other.

Such a link cannot turn, but only to second order, so its loop equations are singular in every pose. Stating
that it slides without turning makes them regular.
"""

import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from itertools import combinations

import numpy as np

from loops import tolerances
from loops.arrays import as_complex, cross, dot
from loops.chain import Carriage, guide_of
from loops.model.measures import Measures
from loops.model.precision import rounding_spread
from loops.model.stated import links_with

# Pins with this share of their spacing to spare sit within 0.03 degrees of square.
_SQUARE = 1e-7
_MOST_SPARE = 4 * tolerances.TYPED
# Pins with nothing to spare still span the rails if spacing and gap differ by no more than this share.
_MOST_MISMATCH = 10 * tolerances.TYPED
# In sizes: a sketch that closes this well was computed, or typed in full.
_EXACT = 10 * tolerances.CLOSURE
# Pins that are out of square by less than this share of their spacing leave the loop equations all but singular.
_LEAST_SKEW = 10 * tolerances.SINGULAR


@dataclass(frozen=True)
class _Slot:
    """A pin and its rail, which runs from `start` to `end` in the guide's own frame."""

    pin: str
    guide: str
    along: Sequence[str]
    start: complex
    end: complex

    def left_of_rail(self, place: complex) -> float:
        return float(cross(self.end - self.start, place - self.start) / abs(self.end - self.start))


def find_carriages(measures: Measures) -> Mapping[str, Carriage]:
    """Each carriage, under the pin whose rail it is taken to slide on."""
    mechanism, places = measures.mechanism, measures.stated
    slots, unable_to_turn = [], set()
    for slider in mechanism.sliders:
        guide = guide_of(mechanism, slider)
        start, end = (complex(as_complex(places[guide][point])) for point in slider.along)
        blocks = links_with(mechanism, *slider.points)
        if blocks and len({measures.pins[point] for point in slider.points}) > 1:
            unable_to_turn.add((guide, blocks[0]))
        else:
            slots += [_Slot(point, guide, slider.along, start, end) for point in slider.points]
    carriages = {}
    for first, second in combinations(slots, 2):
        if first.guide != second.guide or first.pin in carriages:
            continue
        for link in links_with(mechanism, first.pin, second.pin):
            spacing = abs(complex(as_complex(places[link][first.pin] - places[link][second.pin])))
            if (first.guide, link) in unable_to_turn or not _just_spans(measures, spacing, first, second):
                continue
            if not _is_sketched_free_to_turn(measures, spacing, first, second):
                unable_to_turn.add((first.guide, link))
                carriages[first.pin] = Carriage(link, second.pin, first.left_of_rail(second.start) > 0)
    return carriages


def _just_spans(measures: Measures, spacing: float, first: _Slot, second: _Slot) -> bool:
    """Whether the pins are as far apart as the rails, to within rounding. With length to spare they sit askew."""
    if not spacing or first.left_of_rail(second.start) * first.left_of_rail(second.end) <= 0:
        return False
    gaps = [first.left_of_rail(second.start), first.left_of_rail(second.end)]
    gaps += [second.left_of_rail(first.start), second.left_of_rail(first.end)]
    spare = [1 - abs(gap) / spacing for gap in gaps]
    if min(spare) <= _SQUARE:
        return max(map(abs, spare)) <= _MOST_MISMATCH
    tilt = math.acos(1 - min(spare))
    # Between near rails the last decimal is a larger share.
    rounding = np.clip(rounding_spread(measures.mechanism) / spacing, tolerances.TYPED, _MOST_SPARE)
    return bool(max(spare) <= rounding and _sketched_tilt(measures, first, second) < tilt / 2)


def _is_sketched_free_to_turn(measures: Measures, spacing: float, first: _Slot, second: _Slot) -> bool:
    """Whether a sketch that closes shows the pins askew, or the rails converging, by more than it is rounded."""
    names = (first.pin, second.pin, *first.along, *second.along)
    if not all(name in measures.sketch for name in names):
        return False
    p, q, *ends = (complex(*measures.sketch[name]) for name in names)
    if ends[0] == ends[1] or ends[2] == ends[3]:
        return False
    one, other = replace(first, start=ends[0], end=ends[1]), replace(second, start=ends[2], end=ends[3])
    misfit = max(abs(one.left_of_rail(p)), abs(other.left_of_rail(q)), abs(abs(q - p) - spacing))
    convergence = abs(one.left_of_rail(other.start) - one.left_of_rail(other.end))
    skew = _sketched_tilt(measures, first, second) * spacing
    # Rounding would hardly leave both pins right on their rails.
    if misfit < _EXACT * measures.size:
        return convergence > tolerances.TYPED * spacing or skew > _LEAST_SKEW * spacing
    rounding = rounding_spread(measures.mechanism)
    gap = abs(one.left_of_rail(q)) + abs(other.left_of_rail(q))
    return misfit <= rounding < skew / 2 and 1 - gap / spacing > _SQUARE


def _sketched_tilt(measures: Measures, first: _Slot, second: _Slot) -> float:
    """The sine of the angle by which the sketch shows the pins out of square."""
    names = (first.pin, second.pin, *first.along)
    if not all(name in measures.sketch for name in names):
        return 0.0
    p, q, start, end = (complex(*measures.sketch[name]) for name in names)
    return abs(float(dot(q - p, end - start))) / (abs(q - p) * abs(end - start) or 1.0)
