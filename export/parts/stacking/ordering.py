"""The order with the fewest layers."""

from collections.abc import Collection, Sequence
from contextlib import suppress
from dataclasses import dataclass, replace

import numpy as np

from export.parts.stacking.choices import Choices, Pair, choices_of
from export.parts.stacking.clashes import Clashes, Layers, Meeting
from export.parts.stacking.search import Allowance, OutOfSteps, search
from export.parts.stacking.shortening import with_short_pins
from loops.arrays import Indices

# The work allowed for one question. It takes a few seconds.
STEPS = 20_000
# Each preference among orders with the fewest layers gets this share of that.
_FOR_A_PREFERENCE = 0.25
# Tying this many pairs into choices takes as long as a step of the search.
_PAIRS_IN_A_STEP = 30
# So many choices made at random lead a search to another order, and mostly leave one to be found.
_MADE_AT_RANDOM = 3


@dataclass(frozen=True)
class Order:
    """`layers` count from 0 with none empty, or are None if no order was found.

    `is_proven` says that no order has fewer layers, or that none exists. It is false if the search ran out of steps.
    """

    layers: Layers | None
    is_proven: bool


def best_order(
    clashes: Clashes, outermost: str | None = None, steps: float = STEPS, shafts: Collection[str] = ()
) -> Order:
    """A valid order with the fewest layers.

    Of those it prefers one with the plate `outermost` in layer 0, then one in which each of the pins `shafts` can be
    reached from below, and then one with short pins.
    """
    choices, allowance = choices_of(clashes), Allowance(steps)
    best, is_proven = None, False
    with suppress(OutOfSteps):
        most, fewest_possible = choices.plates, _all_clashing(choices)
        while most >= fewest_possible and (found := search(choices, most, allowance)) is not None:
            best, most = found, int(found.max())
        is_proven = True
    if best is None:
        return Order(None, is_proven)
    layers = _preferred(clashes, choices, best, outermost, shafts, _FOR_A_PREFERENCE * steps)
    return Order(_named(clashes, layers), is_proven)


def equal_orders(clashes: Clashes, layers: Layers, tries: int) -> list[Layers]:
    """`layers`, and other orders of no more layers with short pins, from searches that make other first choices.

    They are the same on every run. All the tries together get the work of one preference.
    """
    choices, spans, count = choices_of(clashes), _spans(clashes), max(layers.values()) + 1
    allowance, random = Allowance(_FOR_A_PREFERENCE * STEPS), np.random.default_rng(0)
    starts: list[list[int]] = []
    with suppress(OutOfSteps):
        for _ in range(tries):
            found = search(_partly_made(choices, random), count, allowance)
            if found is not None and found.tolist() not in starts:
                starts.append(found.tolist())
    shortened = (with_short_pins(choices, spans, start, [], allowance) for start in starts)
    return [layers, *(_named(clashes, order) for order in dict.fromkeys(map(tuple, shortened)))]


def _partly_made(choices: Choices, random: np.random.Generator) -> Choices:
    """The same choices with a few of them made at random."""
    made: list[Pair] = []
    for index in random.permutation(len(choices.either_way))[:_MADE_AT_RANDOM]:
        group = choices.either_way[index]
        made += [(b, a) for a, b in group] if random.integers(2) else group
    return choices._replace(fixed=[*choices.fixed, *made])


def _named(clashes: Clashes, layers: Sequence[int]) -> Layers:
    """With no layer empty."""
    return dict(zip(clashes.plates, np.unique(layers, return_inverse=True)[1].tolist()))


def _spans(clashes: Clashes) -> list[list[int]]:
    number = {plate: index for index, plate in enumerate(clashes.plates)}
    return [[number[plate] for plate in span] for span in clashes.spans.values()]


def allows_an_order(clashes: Clashes, meetings: Sequence[Meeting], allowance: Allowance) -> bool:
    """Whether one would exist, in any number of layers, with only these meetings. It may raise `OutOfSteps`."""
    allowance.spend(sum(len(meeting.through) for meeting in meetings) / _PAIRS_IN_A_STEP)
    # Plates that overlap can always be parted by one more layer.
    choices = choices_of(replace(clashes, overlaps={}, meetings=meetings))
    return search(choices, choices.plates, allowance) is not None


def _neighbours(choices: Choices) -> list[set[int]]:
    """For each plate, those that cannot share its layer."""
    neighbours: list[set[int]] = [set() for _ in range(choices.plates)]
    for group in (*choices.either_way, choices.fixed):
        for a, b in group:
            neighbours[a].add(b)
            neighbours[b].add(a)
    return neighbours


def _all_clashing(choices: Choices) -> int:
    """The size of a large set of plates of which no two can share a layer."""
    neighbours, largest = _neighbours(choices), 1
    busiest_first = sorted(range(choices.plates), key=lambda plate: -len(neighbours[plate]))
    for first in busiest_first:
        size, candidates = 1, neighbours[first]
        for plate in busiest_first:
            if plate in candidates:
                size, candidates = size + 1, candidates & neighbours[plate]
        largest = max(largest, size)
    return largest


def _preferred(
    clashes: Clashes, choices: Choices, layers: Indices, outermost: str | None, shafts: Collection[str], steps: float
) -> list[int]:
    """From these layers to an order of no more, which grants each wish that the earlier ones leave room for."""
    number = {plate: index for index, plate in enumerate(clashes.plates)}
    lowest = [] if outermost is None else [number[outermost]]
    wishes: list[list[Pair]] = [[(plate, other) for other in sorted(_neighbours(choices)[plate])] for plate in lowest]
    for shaft in shafts:
        over = [meeting for meeting in clashes.meetings if meeting.pin == shaft]
        wishes.append([(number[meeting.through[0]], number[meeting.plate]) for meeting in over])
    for wish in filter(None, wishes):
        wished = choices._replace(fixed=[*choices.fixed, *wish])
        with suppress(OutOfSteps):
            if (found := search(wished, int(layers.max()) + 1, Allowance(steps))) is not None:
                choices, layers = wished, found
    held = [plate for plate in lowest if layers[plate] == 0]
    return with_short_pins(choices, _spans(clashes), layers.tolist(), held, Allowance(steps))
