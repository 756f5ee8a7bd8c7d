"""A cure for a stack with no order: a link built as two plates in different layers, fixed together by a post."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import replace
from itertools import combinations
from typing import NamedTuple

import numpy as np

from export.parts.stacking.bodies import Pin, Plate
from export.parts.stacking.clashes import Clashes, find_clashes
from export.parts.stacking.linkage import Tracks
from export.parts.stacking.ordering import allows_an_order
from export.parts.stacking.search import Allowance

# A link with more points can be parted in too many ways to try.
_MOST_POINTS = 5
# Measuring the gaps of this many pairs takes as long as a step of the search.
_PAIRS_IN_A_STEP = 2


class Split(NamedTuple):
    """`halves` has each new plate's points. The `post` is at one of them, or if None in the middle of them all."""

    link: str
    halves: Mapping[str, tuple[str, ...]]
    post: str | None
    clashes: Clashes


def split_link(
    plates: Sequence[Plate], pins: Sequence[Pin], links: Mapping[str, Tracks], allowance: Allowance
) -> Split | None:
    """The first way to part one of `links`, given by their points, that allows an order. It may raise `OutOfSteps`."""
    slotted = {plate.name for plate in plates if plate.slots}
    usable = {link: points for link, points in links.items() if link not in slotted and len(points) <= _MOST_POINTS}
    # A post that is a pin already takes no new hole, so those come first.
    posts: list[tuple[str, str | None]] = [(link, point) for link, points in usable.items() for point in points]
    for link, post in posts + [(link, None) for link in usable]:
        for groups in _partings(list(usable[link]), post):
            allowance.spend(len(plates) * (len(plates) + len(pins)) / _PAIRS_IN_A_STEP)
            halves = {f"{link} ({', '.join(group)})": group for group in groups}
            clashes = find_clashes(*_with_halves(plates, pins, link, usable[link], halves, post))
            if allows_an_order(clashes, clashes.meetings, allowance):
                return Split(link, halves, post, clashes)
    return None


def _partings(points: Sequence[str], post: str | None) -> Iterator[list[tuple[str, ...]]]:
    others = [point for point in points if point != post]
    for count in range(1, len(others)):
        for second in combinations(others[1:], count):
            first = tuple(point for point in points if point not in second)
            yield [first, tuple(point for point in points if point in second or point == post)]


def _with_halves(
    plates: Sequence[Plate],
    pins: Sequence[Pin],
    link: str,
    points: Tracks,
    halves: Mapping[str, tuple[str, ...]],
    post: str | None,
) -> tuple[list[Plate], list[Pin]]:
    track = np.mean(list(points.values()), axis=0) if post is None else points[post]
    (whole,) = (plate for plate in plates if plate.name == link)
    new_plates = [plate for plate in plates if plate is not whole]
    for half, held in halves.items():
        new_plates.append(Plate(half, np.column_stack([track, *(points[point] for point in held)]), whole.radius))
    new_pins = []
    for pin in pins:
        holders = [half for half, held in halves.items() if pin.name in held]
        new_pins.append(replace(pin, plates=[*(plate for plate in pin.plates if plate != link), *holders]))
    if all(pin.name != post for pin in pins):
        new_pins.append(Pin(f"post of {link}", track, pins[0].radius, list(halves)))
    return new_plates, new_pins
