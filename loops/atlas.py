"""Every pin-jointed chain of four, six or eight links with one degree of freedom, and every way to drive it."""

from collections.abc import Iterator
from dataclasses import dataclass
from functools import cache, cached_property
from itertools import combinations

from loops.chain import Chain, Drive
from loops.model.stated import GROUND
from loops.plan import Method
from loops.planner import make_plan

# Each pin is the two links that it joins.
Pins = tuple[tuple[int, int], ...]

FRAME, CRANK = 0, 1

# The four-bar, Watt's and Stephenson's six-bars, and the sixteen eight-bars. No part of any is rigid.
_CHAINS = (
    "01 02 13 23",
    "01 02 03 14 15 24 35",
    "02 03 04 12 13 15 45",
    "01 02 03 14 15 24 26 35 37 67",
    "01 02 04 13 15 23 26 37 45 67",
    "01 02 04 13 15 23 26 37 47 56",
    "01 02 04 13 15 25 26 34 37 67",
    "01 02 04 13 15 25 26 36 37 47",
    "01 02 04 13 15 26 27 36 37 45",
    "01 02 04 15 16 25 27 34 36 37",
    "01 04 05 16 17 23 24 25 36 37",
    "01 04 05 16 17 23 24 26 35 37",
    "01 02 03 04 15 16 25 27 36 47",
    "01 03 04 05 12 16 23 27 46 57",
    "01 03 04 05 16 17 23 24 26 57",
    "03 04 05 06 12 13 14 25 27 67",
    "03 04 05 06 13 14 17 25 26 27",
    "01 02 03 04 15 16 17 25 36 47",
    "02 03 04 05 12 13 16 17 46 57",
)
# Links that look alike from this many pins away are alike, in chains as small as these.
_REACH = 4


@dataclass(frozen=True)
class Topology:
    """A chain with link 0 as its frame and link 1 as its crank. Pin 0 is the crank's pivot, and pin 1 is on it too."""

    pins: Pins

    @property
    def links(self) -> int:
        return 2 * (len(self.pins) + 2) // 3

    def pins_of(self, link: int) -> list[int]:
        return [pin for pin, pair in enumerate(self.pins) if link in pair]

    @cached_property
    def method(self) -> Method:
        names = [GROUND, *map(str, range(1, self.links))]
        bodies = {name: tuple(map(str, self.pins_of(link))) for link, name in enumerate(names)}
        return make_plan(Chain(bodies, (), (Drive(GROUND, names[CRANK], "0"),), frozenset())).method

    @cached_property
    def carriers(self) -> tuple[int, ...]:
        """The links whose motion takes the whole chain. A point on any other traces a smaller drive's path.

        The four-bar's crank counts too, as there is no smaller drive.
        """
        floating = range(CRANK + 1, self.links)
        parts = (
            {FRAME, CRANK, *some} for count in range(2, len(floating), 2) for some in combinations(floating, count)
        )
        smaller = [part for part in parts if 3 * len(part) - 2 * sum(part >= set(pair) for pair in self.pins) == 4]
        if self.links == 4:
            return (CRANK, *floating)
        return tuple(link for link in floating if not any(link in part for part in smaller))


@cache
def topologies(links: int) -> tuple[Topology, ...]:
    """Each distinct choice of chain, frame and crank.

    >>> [len(topologies(links)) for links in (4, 6, 8)]
    [1, 9, 153]
    """
    chains = (tuple((int(pin[0]), int(pin[1])) for pin in text.split()) for text in _CHAINS)
    return tuple(drive for pins in chains if Topology(pins).links == links for drive in _drives(pins))


def _drives(pins: Pins) -> Iterator[Topology]:
    seen = set()
    for frame, crank in (*pins, *((b, a) for a, b in pins)):
        if (look := _look(drive := _renumbered(pins, frame, crank))) not in seen:
            seen.add(look)
            yield Topology(drive)


def _neighbours(pins: Pins, link: int) -> list[int]:
    return [a + b - link for a, b in pins if link in (a, b)]


def _renumbered(pins: Pins, frame: int, crank: int) -> Pins:
    """Links and pins are counted outward from the crank."""
    outward = [crank]
    for link in outward:
        outward += [other for other in _neighbours(pins, link) if other not in (frame, *outward)]
    number = {link: index for index, link in enumerate([frame, *outward])}
    pairs = [(min(number[a], number[b]), max(number[a], number[b])) for a, b in pins]
    return tuple(sorted(pairs, key=lambda pair: (pair[1], pair[0] or pair[1])))


def _look(pins: Pins) -> tuple[str, ...]:
    """What the links see around them, which is the same however all but the frame and the crank are numbered."""
    links = range(Topology(pins).links)
    sights = [str(min(link, CRANK + 1)) for link in links]
    for _ in range(_REACH):
        sights = [f"{sights[link]}({''.join(sorted(sights[k] for k in _neighbours(pins, link)))})" for link in links]
    return tuple(sorted(sights))
