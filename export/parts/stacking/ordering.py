"""The order with the fewest layers."""

from contextlib import suppress
from dataclasses import dataclass

from export.parts.stacking.choices import Choices, choices_of
from export.parts.stacking.clashes import Clashes, Layers
from export.parts.stacking.search import Allowance, OutOfSteps, search
from loops.arrays import Indices

# The work allowed for one question. It takes a few seconds.
STEPS = 20_000


@dataclass(frozen=True)
class Order:
    """`layers` count from 0 with none empty, or are None if no order was found.

    `is_proven` says that no order has fewer layers, or that none exists. It is false if the search ran out of steps.
    """

    layers: Layers | None
    is_proven: bool


def best_order(clashes: Clashes, outermost: str | None = None, steps: float = STEPS) -> Order:
    """A valid order with the fewest layers. The plate `outermost` is in layer 0, if that takes no more of them."""
    choices, allowance = choices_of(clashes), Allowance(steps)
    best, is_proven = None, False
    with suppress(OutOfSteps):
        most, fewest_possible = choices.plates, _all_clashing(choices)
        while most >= fewest_possible and (found := search(choices, most, allowance)) is not None:
            best, most = found, int(found.max())
        is_proven = True
    if best is None:
        return Order(None, is_proven)
    if outermost is not None:
        best = _with_lowest(choices, best, clashes.plates.index(outermost), Allowance(steps / 2))
    return Order(dict(zip(clashes.plates, best.tolist())), is_proven)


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


def _with_lowest(choices: Choices, layers: Indices, plate: int, allowance: Allowance) -> Indices:
    """An order of no more layers with this plate in layer 0, or else the given one."""
    above = [(plate, other) for other in sorted(_neighbours(choices)[plate])]
    with suppress(OutOfSteps):
        found = search(choices._replace(fixed=[*choices.fixed, *above]), int(layers.max()) + 1, allowance)
        if found is not None:
            return found
    return layers
