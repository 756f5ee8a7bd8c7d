"""Makes the pins of a valid order short, by trying every layer for a few joined plates at a time."""

from collections.abc import Collection, Iterator, Sequence
from contextlib import suppress

from export.parts.stacking.choices import Choices
from export.parts.stacking.search import Allowance, OutOfSteps

# Plates that move together. For a stack of no more than these, the pins are the shortest possible.
_WINDOW = 8
# Trying a plate in each layer is about this share of a step of the search.
_STEP = 0.25

Spans = Sequence[Sequence[int]]


def with_short_pins(
    choices: Choices, spans: Spans, layers: Sequence[int], held: Collection[int], allowance: Allowance
) -> list[int]:
    """An order of no more layers, whose pins are no longer in all. The plates that are `held` keep their layers."""
    stack = _Stack(choices, spans, layers, allowance)
    windows = list(_windows(choices.plates, spans, held))
    with suppress(OutOfSteps):
        before = None
        while stack.best != before:
            before = stack.best
            for window in windows:
                stack.rearrange(window)
    return stack.best


def _windows(plates: int, spans: Spans, held: Collection[int]) -> Iterator[list[int]]:
    """For each plate, those that are the fewest pins away."""
    joined = [[other for span in spans if plate in span for other in span] for plate in range(plates)]
    free, seen = [plate for plate in range(plates) if plate not in held], set()
    for first in free:
        near = [first]
        for plate in near:
            if len(near) < _WINDOW:
                near += [other for other in dict.fromkeys(joined[plate]) if other not in near and other not in held]
        window = list(dict.fromkeys(near + free))[:_WINDOW]
        if frozenset(window) not in seen:
            seen.add(frozenset(window))
            yield window


class _Stack:
    def __init__(self, choices: Choices, spans: Spans, layers: Sequence[int], allowance: Allowance) -> None:
        self.best, self._count, self._allowance = list(layers), max(layers) + 1, allowance
        self._spans, self._groups = spans, [*choices.either_way, choices.fixed]
        self._pins = [[span for span in spans if plate in span] for plate in range(choices.plates)]
        # For each plate: another, their group, and whether the plate is the lower as the group stands.
        self._pairs: list[list[tuple[int, int, bool]]] = [[] for _ in range(choices.plates)]
        for number, group in enumerate(self._groups):
            for lower, higher in group:
                self._pairs[lower].append((higher, number, True))
                self._pairs[higher].append((lower, number, False))
        self._placed: dict[int, int] = {}
        self._to_beat = 0

    def rearrange(self, window: Sequence[int]) -> None:
        """Improves `best`, if other layers for these plates can."""
        pins = [span for span in self._spans if any(plate in window for plate in span)]
        self._placed = dict(enumerate(self.best))
        self._to_beat = self._length(pins)
        for plate in window:
            del self._placed[plate]
        ways = {len(self._groups) - 1: True}
        for number in {number for plate in window for _, number, _ in self._pairs[plate]}:
            for lower, higher in self._groups[number]:
                if lower in self._placed and higher in self._placed:
                    ways[number] = self._placed[lower] < self._placed[higher]
                    break
        self._place(window, ways, self._length(pins))

    def _length(self, pins: Collection[Sequence[int]]) -> int:
        """The least that these pins can come to, given the plates that are placed."""
        total = 0
        for span in pins:
            layers = [self._placed[plate] for plate in span if plate in self._placed] or [0]
            total += max(max(layers) - min(layers) + 1, len(span))
        return total

    def _place(self, plates: Sequence[int], ways: dict[int, bool], length: int) -> None:
        """`ways` says of some groups whether they hold as they stand."""
        if length >= self._to_beat:
            return
        if not plates:
            self.best, self._to_beat = [self._placed[plate] for plate in range(len(self.best))], length
            return
        self._allowance.spend(_STEP)
        plate, pins = plates[0], self._pins[plates[0]]
        of_other_pins = length - self._length(pins)
        for layer in range(self._count):
            if (further := self._ways_with(plate, layer, ways)) is not None:
                self._placed[plate] = layer
                self._place(plates[1:], further, of_other_pins + self._length(pins))
                del self._placed[plate]

    def _ways_with(self, plate: int, layer: int, ways: dict[int, bool]) -> dict[int, bool] | None:
        """None if the plate cannot be in that layer."""
        further = dict(ways)
        for other, number, is_lower in self._pairs[plate]:
            if other in self._placed:
                way = (layer < self._placed[other]) == is_lower
                if layer == self._placed[other] or further.setdefault(number, way) != way:
                    return None
        return further
