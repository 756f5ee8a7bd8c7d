"""A machine's plates and rods in motion, before they have layers or shapes.

A track has shape (poses,). Its first place is that of the start pose, and the rest are the whole `MOTION`.
"""

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import Literal

import numpy as np

from export.parts.kit.sizes import Section, Sizes
from export.parts.stacking.clashes import Clashes
from loops.arrays import Complexes

MOTION = slice(1, None)
# A ram is bought. It is given room in the stack, and no part.
Kind = Literal["link", "frame", "web", "ram"]
# An axle or a tie runs through every frame plate, a journal through one, and a shaft out of the stack to the motor.
Job = Literal["pin", "axle", "tie", "throw", "journal", "shaft"]


@dataclass(frozen=True, eq=False)
class Spot:
    """A place that plates share. It is the file's `point`, and has a `name` of its own among a walker's legs.

    `leg` counts a walker's copies from 0. It is 0 too for a place on the frame or the crank.
    """

    name: str
    point: str
    track: Complexes
    leg: int = 0


@dataclass(frozen=True, eq=False)
class Slot:
    """`ends` has shape (poses, 2)."""

    ends: Complexes
    riders: Sequence[Spot]


@dataclass(frozen=True, eq=False)
class Member:
    """One plate: all within `radius` of the convex hull of its holes and slots."""

    name: str
    link: str
    kind: Kind
    holes: Sequence[Spot]
    slots: Sequence[Slot]
    radius: float

    @cached_property
    def corners(self) -> Complexes:
        """Shape (poses, points)."""
        return np.column_stack([*(spot.track for spot in self.holes), *(slot.ends for slot in self.slots)])

    @cached_property
    def spots(self) -> list[Spot]:
        """Those in its holes and those in its slots."""
        return [*self.holes, *(rider for slot in self.slots for rider in slot.riders)]


@dataclass(frozen=True, eq=False)
class Rod:
    """It joins `plates`, and is tight in those of `tight_in`. A keyed rod's flat faces along the track `facing`."""

    name: str
    job: Job
    spot: Spot
    section: Section
    plates: Sequence[Member]
    tight_in: Sequence[Member] = ()
    facing: Complexes | None = None


Layers = Mapping[Member, int]


@dataclass(frozen=True, eq=False)
class Build:
    """`layers` is None if no valid order was found. If it is proven that none exists, `clashes` has the cause."""

    members: Sequence[Member]
    rods: Sequence[Rod]
    layers: Layers | None
    clashes: Clashes | None = None


def plain_pins(members: Sequence[Member], sizes: Sizes, but: Iterable[Spot] = ()) -> list[Rod]:
    """A round pin wherever plates meet. It is tight in the frame or a web if it has a hole there."""
    holders: dict[Spot, list[Member]] = {}
    for member in members:
        for spot in dict.fromkeys(member.spots):
            holders.setdefault(spot, []).append(member)
    for spot in but:
        holders.pop(spot, None)
    rods = []
    for spot, plates in holders.items():
        if len(plates) > 1:
            tight_in = [plate for plate in plates if plate.kind in ("frame", "web") and spot in plate.holes]
            rods.append(Rod(spot.name, "pin", spot, Section(sizes.stock.pin), plates, tight_in))
    return rods


def arm_of(crank: Member, pivot: Spot) -> Complexes:
    """The direction, in each pose, from the pivot to the crank's first other hole, or else along its slot."""
    arms = crank.corners - pivot.track[:, None]
    holes = [index for index, spot in enumerate(crank.holes) if spot is not pivot]
    arm = arms[:, holes[0] if holes else abs(arms[0]).argmax()]
    return arm / abs(arm)
