"""An order as a set of choices. Of two plates that clash one is the lower, and a pin ties such pairs together."""

from collections.abc import Sequence
from typing import NamedTuple

from export.parts.stacking.clashes import Clashes

# The numbers of a lower plate and a higher one.
Pair = tuple[int, int]


class Choices(NamedTuple):
    """The pairs of each of `either_way` all hold as they stand, or all reversed. The `fixed` ones must hold."""

    plates: int
    either_way: Sequence[Sequence[Pair]]
    fixed: Sequence[Pair]


def choices_of(clashes: Clashes) -> Choices:
    """A plate that a pin meets is on the same side of each of the pin's plates, so those pairs are one choice."""
    number = {plate: index for index, plate in enumerate(clashes.plates)}
    tied: dict[Pair, list[Pair]] = {(number[a], number[b]): [] for a, b in clashes.overlaps}
    for meeting in clashes.meetings:
        plate, first = number[meeting.plate], number[meeting.through[0]]
        for other in map(number.__getitem__, meeting.through):
            for one, another in (((plate, first), (plate, other)), ((first, plate), (other, plate))):
                tied.setdefault(one, []).append(another)
                tied.setdefault(another, []).append(one)
    either_way, taken = [], set[Pair]()
    for start in tied:
        if start in taken or start[::-1] in taken:
            continue
        taken.add(start)
        group = [start]
        for pair in group:
            fresh = [other for other in dict.fromkeys(tied[pair]) if other not in taken]
            taken.update(fresh)
            group += fresh
        either_way.append(group)
    return Choices(len(number), either_way, [(number[lower], number[higher]) for lower, higher in clashes.below])
