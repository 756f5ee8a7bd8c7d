"""What keeps plates in their layers and pins in their plates.

A pin is tight in one plate, or in the frames or webs that it joins. Each end that is not in such a plate gets a
collar, and each layer between that has none of its plates gets a spacer. A collar is no wider than the plate beside
it, so there is always room for it in a layer put in between.
"""

import math
from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import NamedTuple

import numpy as np

from export.parts.kit.members import MOTION, Layers, Member, Rod
from export.parts.kit.sizes import Sizes
from export.parts.stacking.clashes import ring_of
from export.parts.stacking.gaps import least_gaps
from loops.errors import listed, note

# A ring that lacks room gets a wall of whole eighths of a plate's. With fewer than two it would break, and is left out.
_STEP, _FEWEST_STEPS = 0.125, 2
# Plates are of one size if they agree to so many decimals of a pin.
_DECIMALS = 3


@dataclass(frozen=True, eq=False)
class Ring:
    """A loose spacer, or a tight collar."""

    rod: Rod
    layer: int
    diameter: float
    is_collar: bool


@dataclass(frozen=True, eq=False)
class Stack:
    """Layers count from 0. `spans` has each rod's lowest layer and its highest, and each rod is tight in some plate.

    The rings that are `left_out` have no room.
    """

    layers: Layers
    spans: dict[Rod, tuple[int, int]]
    rings: Sequence[Ring] = ()
    left_out: Sequence[Ring] = ()

    @property
    def count(self) -> int:
        return max([*self.layers.values(), *(high for _, high in self.spans.values())]) + 1


class _End(NamedTuple):
    """A pin's end that needs a collar: beyond `plate`, one layer up or down."""

    rod: Rod
    plate: Member
    way: int

    def layer(self, layers: Layers) -> int:
        return layers[self.plate] + self.way

    def first_raised(self, layers: Layers) -> int:
        """The layer under which another must be put in, if the collar is to have its own."""
        return max(layers[self.plate], self.layer(layers))


class _Gaps:
    """How near each rod's axis comes to the plates' edges and the other axes that are in or beside its layers."""

    def __init__(self, rods: Sequence[Rod], layers: Layers, sizes: Sizes) -> None:
        members = list(layers)
        rings = [rod.spot.track[MOTION, None] for rod in rods]
        rings += [ring_of(plate.corners, plate.radius)[MOTION] for plate in members]
        radii = np.array([*(sizes.collar(rod.section) / 2 for rod in rods), *(plate.radius for plate in members)])
        held = [[layers[plate] for plate in rod.plates] for rod in rods]
        lows = np.array(
            [*(-1 if rod.job == "shaft" else min(own) - 1 for rod, own in zip(rods, held)), *layers.values()]
        )
        highs = np.array([*(max(own) + 1 for own in held), *layers.values()])
        near = np.triu((lows[:, None] <= highs) & (lows <= highs[:, None]), 1)[: len(rods)]
        bodies = [*(rod.name for rod in rods), *members]
        pairs = [(a, b) for a, b in np.argwhere(near).tolist() if bodies[b] not in rods[a].plates]
        indices = np.array(pairs, np.intp).reshape(-1, 2)
        gaps = least_gaps(rings, indices, radii[indices].sum(axis=1) + sizes.running_fit) - sizes.running_fit / 2
        self._gaps = {frozenset((bodies[a], bodies[b])): float(gap) for (a, b), gap in zip(pairs, gaps)}

    def to_plate(self, rod: Rod, plate: Member) -> float:
        return self._gaps.get(frozenset((rod.name, plate)), math.inf) - plate.radius

    def to_rod(self, rod: Rod, other: Rod) -> float:
        return self._gaps.get(frozenset((rod.name, other.name)), math.inf)


def with_rings(rods: Sequence[Rod], order: Layers, sizes: Sizes) -> Stack:
    gaps = _Gaps(rods, order, sizes)
    rods = _made_tight(rods, order, gaps, sizes)
    ends = [end for rod in rods for end in _free_ends(rod, order)]
    layers = _with_room_for_collars(ends, order, gaps, sizes)
    lowest = min([*layers.values(), *(end.layer(layers) for end in ends)])
    layers = {plate: layer - lowest for plate, layer in layers.items()}
    collars = {(end.rod, end.layer(layers)) for end in ends}
    wanted, spans = [], {}
    for rod in rods:
        own = {layers[plate] for plate in rod.plates}
        reached = own | {end.layer(layers) for end in _free_ends(rod, layers)}
        spans[rod] = 0 if rod.job == "shaft" else min(reached), max(reached)
        for layer in sorted(set(range(min(reached), max(reached) + 1)) - own):
            is_collar = (rod, layer) in collars
            wanted.append(Ring(rod, layer, (sizes.collar if is_collar else sizes.spacer)(rod.section), is_collar))
    return _fitted(wanted, Stack(layers, spans), gaps, sizes)


def can_grip(rod: Rod) -> list[Member]:
    """The plates that the rod could be tight in."""
    return [plate for plate in rod.plates if plate.kind != "ram" and rod.spot in plate.holes]


def _made_tight(rods: Sequence[Rod], layers: Layers, gaps: _Gaps, sizes: Sizes) -> list[Rod]:
    """Each in a plate such that few layers must be put in for collars, and then such that it needs few collars."""

    def layers_needed(choice: Rod) -> set[int]:
        blocked = (end for end in _free_ends(choice, layers) if _meets_a_plate(end, layers, gaps, sizes))
        return {end.first_raised(layers) for end in blocked}

    ways = [[rod] if rod.tight_in else [replace(rod, tight_in=[plate]) for plate in can_grip(rod)] for rod in rods]
    needs = {choice: layers_needed(choice) for choices in ways for choice in choices}
    # A layer that is put in needs a spacer on each rod that crosses it.
    held = [[layers[plate] for plate in rod.plates] for rod in rods]
    crossings = Counter(layer for own in held for layer in range(min(own) + 1, max(own) + 1))
    put_in = _greedy_cover([[needs[choice] for choice in choices] for choices in ways], crossings)

    def cost(choice: Rod) -> tuple[bool, int, int, float]:
        # Of equal choices the smaller plate grips, so that plates of one shape tend to be one part.
        arms = abs(choice.tight_in[0].corners[0] - choice.spot.track[0])
        size = round(float(arms.sum()) / sizes.stock.pin, _DECIMALS)
        return not needs[choice] <= put_in, len(needs[choice]), len(_free_ends(choice, layers)), size

    return [min(choices, key=cost) for choices in ways]


def _greedy_cover(demands: Sequence[Sequence[set[int]]], prices: Counter[int]) -> set[int]:
    """A small set that contains one of the alternatives of each demand. Of equally good members it takes the cheaper.

    >>> _greedy_cover([[{1}, {2}], [{2}, {3}], [{4, 5}], [{3}, {5}]], Counter())
    {2, 4, 5}
    """
    chosen = {member for alternatives in demands for member in set.intersection(*alternatives)}
    while demands := [alternatives for alternatives in demands if not any(one <= chosen for one in alternatives)]:
        votes = Counter(member for alternatives in demands for member in set.union(*alternatives) - chosen)
        chosen.add(max(sorted(votes), key=lambda member: (votes[member], -prices[member])))
    return chosen


def _free_ends(rod: Rod, layers: Layers) -> list[_End]:
    ends = _End(rod, min(rod.plates, key=layers.__getitem__), -1), _End(rod, max(rod.plates, key=layers.__getitem__), 1)
    return [end for end in ends if end.plate not in rod.tight_in]


def _meets_a_plate(end: _End, layers: Layers, gaps: _Gaps, sizes: Sizes) -> bool:
    beside, radius = end.layer(layers), sizes.collar(end.rod.section) / 2
    return any(gaps.to_plate(end.rod, plate) < radius for plate, layer in layers.items() if layer == beside)


def _with_room_for_collars(ends: Sequence[_End], layers: Layers, gaps: _Gaps, sizes: Sizes) -> Layers:
    """Puts in a layer wherever a collar would meet a plate, or a collar that comes from the other side."""

    def meets_a_collar(end: _End) -> bool:
        facing = [other.rod for other in ends if other.way != end.way and other.layer(layers) == end.layer(layers)]
        own = sizes.collar(end.rod.section)
        return any(2 * gaps.to_rod(end.rod, rod) < own + sizes.collar(rod.section) for rod in facing)

    while blocked := next((e for e in ends if _meets_a_plate(e, layers, gaps, sizes) or meets_a_collar(e)), None):
        first_raised = blocked.first_raised(layers)
        layers = {plate: layer + (layer >= first_raised) for plate, layer in layers.items()}
    return layers


def _fitted(wanted: Sequence[Ring], stack: Stack, gaps: _Gaps, sizes: Sizes) -> Stack:
    """With each ring as large as it has room for. Two rods share the distance between them as their rings' sizes."""
    diameters = {(ring.rod, ring.layer): ring.diameter for ring in wanted}
    plates_in: dict[int, list[Member]] = {}
    for plate, layer in stack.layers.items():
        plates_in.setdefault(layer, []).append(plate)
    kept, bare = [], []
    for ring in wanted:
        plates = plates_in.get(ring.layer, [])
        room = min((2 * gaps.to_plate(ring.rod, plate) for plate in plates), default=math.inf)
        for rod, (low, high) in stack.spans.items():
            if rod is not ring.rod and low <= ring.layer <= high and not set(rod.plates).intersection(plates):
                other = diameters.get((rod, ring.layer), rod.section.diameter)
                room = min(room, 2 * gaps.to_rod(ring.rod, rod) * ring.diameter / (ring.diameter + other))
        if room >= ring.diameter:
            kept.append(ring)
        elif (steps := (room - ring.rod.section.diameter) // (2 * _STEP * sizes.wall)) >= _FEWEST_STEPS:
            kept.append(replace(ring, diameter=ring.rod.section.diameter + steps * 2 * _STEP * sizes.wall))
        else:
            bare.append(ring)
    return replace(stack, rings=kept, left_out=bare)


def note_rings_left_out(stack: Stack) -> None:
    for is_collar, what, harm in ((False, "spacer", "slide along it"), (True, "collar", "come off it")):
        if pins := dict.fromkeys(ring.rod.name for ring in stack.left_out if ring.is_collar == is_collar):
            note(
                f"There is no room for a {what} on pin {listed(pins, 'or')}, so plates can {harm}. Narrower plates or "
                "thinner pins may make room."
            )
