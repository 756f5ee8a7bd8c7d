"""Asks the search for an order of a kit's members."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import NamedTuple

from export.parts.kit.members import MOTION, Build, Layers, Member, Rod
from export.parts.kit.rings import with_rings
from export.parts.kit.sizes import Sizes
from export.parts.stacking.bodies import Pin, Plate
from export.parts.stacking.clashes import Clashes, find_clashes
from export.parts.stacking.ordering import best_order, equal_orders

# Orders with equally few layers of plates differ by a quarter in the height that their collars then need.
_TRIES = 40

Below = Sequence[tuple[Member, Member]]


class Cost(NamedTuple):
    """What makes one order worse than another, the gravest first. `layers` includes those put in for collars."""

    rings_left_out: int = 0
    layers: int = 0
    rings: int = 0


@dataclass(frozen=True, eq=False)
class Attempt:
    """`is_proven` says that the search came to its end."""

    clashes: Clashes
    layers: Layers | None
    is_proven: bool
    cost: Cost = Cost()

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
    if order.layers is None:
        return Attempt(clashes, None, order.is_proven)
    named = equal_orders(clashes, order.layers, _TRIES)
    orders = [{member: layers[member.name] for member in members} for layers in named]
    costs = [_cost(rods, layers, sizes) for layers in orders]
    return Attempt(clashes, orders[costs.index(min(costs))], order.is_proven, min(costs))


def _cost(rods: Sequence[Rod], layers: Layers, sizes: Sizes) -> Cost:
    stack = with_rings(rods, layers, sizes)
    return Cost(len(stack.left_out), stack.count, len(stack.rings))
