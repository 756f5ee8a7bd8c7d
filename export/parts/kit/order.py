"""Asks the search for an order of a kit's members."""

from collections.abc import Sequence
from dataclasses import dataclass

from export.parts.kit.members import MOTION, Build, Layers, Member, Rod
from export.parts.kit.sizes import Sizes
from export.parts.stacking.bodies import Pin, Plate
from export.parts.stacking.clashes import Clashes, find_clashes
from export.parts.stacking.ordering import best_order

Below = Sequence[tuple[Member, Member]]


@dataclass(frozen=True, eq=False)
class Attempt:
    """`is_proven` says that the search came to its end."""

    clashes: Clashes
    layers: Layers | None
    is_proven: bool

    def unstacked(self, members: Sequence[Member], rods: Sequence[Rod]) -> Build:
        return Build(members, rods, None, self.clashes if self.is_proven else None)


def clashes_of(members: Sequence[Member], rods: Sequence[Rod], below: Below, sizes: Sizes, roomy: bool) -> Clashes:
    """A `roomy` order leaves room for whole spacers, and for the play of the running fit."""
    play = sizes.running_fit / 2 if roomy else 0.0
    plates = [Plate(member.name, member.corners[MOTION], member.radius + play) for member in members]
    pins = []
    for rod in rods:
        diameter = sizes.spacer(rod.section) if roomy else rod.section.diameter
        pins.append(Pin(rod.name, rod.spot.track[MOTION], diameter / 2 + play, [plate.name for plate in rod.plates]))
    return find_clashes(plates, pins, [(lower.name, higher.name) for lower, higher in below])


def attempt(members: Sequence[Member], rods: Sequence[Rod], below: Below, sizes: Sizes, roomy: bool) -> Attempt:
    clashes = clashes_of(members, rods, below, sizes, roomy)
    order = best_order(clashes)
    layers = None if order.layers is None else {member: order.layers[member.name] for member in members}
    return Attempt(clashes, layers, order.is_proven)
