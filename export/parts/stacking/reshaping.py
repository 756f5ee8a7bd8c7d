"""A cure for a stack with no order: a plate that is cut away, or bent, round the path that a pin takes over it."""

from collections import deque
from collections.abc import Collection, Sequence
from dataclasses import replace
from typing import NamedTuple

import numpy as np
import shapely

from export.parts.stacking.bodies import Pin, Plate
from export.parts.stacking.clashes import Clashes, Layers, Meeting
from export.parts.stacking.conflict import conflict_among, deepest_first
from export.parts.stacking.ordering import allows_an_order, best_order
from export.parts.stacking.search import Allowance
from loops.arrays import Complexes, as_vectors

# More detours than these make another design, and not a cure.
_MOST_DETOURS = 4
# A bent plate may stand out from its outline by this share of its length.
_BEND = 0.5
# Ways are simplified by this share of the room that they need, and twice as much is added for that and for round ends.
_SLACK = 0.01
# Drawing a pin's way takes as long as this many steps of the search.
_STEPS_FOR_A_WAY = 30


class Reshaped(NamedTuple):
    """`detours` has the pins that each plate must keep clear of. A plate that is `bent` has a layer to itself."""

    detours: dict[str, tuple[str, ...]]
    bent: Collection[str]
    layers: Layers


def fewest_detours(
    plates: Sequence[Plate], pins: Sequence[Pin], clashes: Clashes, outermost: str, allowance: Allowance
) -> Reshaped | None:
    """Each plate can still join all its points at its full width. It may raise `OutOfSteps`."""
    shapes = _Shapes(plates, pins, allowance)
    meetings = deepest_first(clashes)
    waiting, seen = deque([frozenset[Meeting]()]), set()
    while waiting:
        avoided = waiting.popleft()
        rest = [meeting for meeting in meetings if meeting not in avoided]
        if allows_an_order(clashes, rest, allowance):
            if cure := _verified(shapes, replace(clashes, meetings=rest), avoided, outermost):
                return cure
        elif len(avoided) < _MOST_DETOURS:
            for meeting in conflict_among(clashes, rest, allowance):
                more = avoided | {meeting}
                if more not in seen and shapes.can_avoid(meeting.plate, _detours(more)[meeting.plate], may_bend=True):
                    waiting.append(more)
                seen.add(more)
    return None


def _detours(avoided: Collection[Meeting]) -> dict[str, tuple[str, ...]]:
    pairs = sorted((meeting.plate, meeting.pin) for meeting in avoided)
    return {plate: tuple(pin for other, pin in pairs if other == plate) for plate, _ in pairs}


def _verified(shapes: "_Shapes", rest: Clashes, avoided: Collection[Meeting], outermost: str) -> Reshaped | None:
    """A new shape must also clear every other pin that passes its layer in the new order."""
    detours = _detours(avoided)
    bent = [plate for plate, pins in detours.items() if not shapes.can_avoid(plate, pins, may_bend=False)]
    alone = {(plate, other): 0.0 for plate in bent for other in rest.plates if other != plate}
    layers = best_order(replace(rest, overlaps={**rest.overlaps, **alone}), outermost).layers
    if layers is None:
        return None
    for plate in detours:
        foreign = {pin: [layers[own] for own in span] for pin, span in rest.spans.items() if plate not in span}
        passing = [pin for pin, span in foreign.items() if min(span) <= layers[plate] <= max(span)]
        if not shapes.can_avoid(plate, passing, may_bend=plate in bent):
            return None
    return Reshaped(detours, bent, layers)


class _Shapes:
    """Works on a plate's middle line, which must stay a radius of the plate and of the pin from the pin's way."""

    def __init__(self, plates: Sequence[Plate], pins: Sequence[Pin], allowance: Allowance) -> None:
        self._plates, self._pins = {plate.name: plate for plate in plates}, {pin.name: pin for pin in pins}
        self._allowance = allowance
        self._ways: dict[tuple[str, str], shapely.Geometry] = {}

    def can_avoid(self, name: str, pins: Collection[str], may_bend: bool) -> bool:
        plate = self._plates[name]
        points = as_vectors(plate.corners[0].copy())
        needed = shapely.union_all([shapely.MultiPoint(points), *(shapely.LineString(points[s]) for s in plate.slots)])
        length = float(abs(plate.corners[0, :, None] - plate.corners[0]).max())
        room = needed.convex_hull.buffer(_SLACK * plate.radius + (_BEND * length if may_bend else 0))
        free = room.difference(shapely.union_all([self._way(plate, self._pins[pin]) for pin in pins]))
        return bool(shapely.covers(shapely.get_parts(free), needed).any())

    def _way(self, plate: Plate, pin: Pin) -> shapely.Geometry:
        if (plate.name, pin.name) not in self._ways:
            self._allowance.spend(_STEPS_FOR_A_WAY)
            reach, seen = plate.radius + pin.radius, as_vectors(_seen_from(plate, pin.track))
            line = shapely.LineString(np.vstack([seen, seen[-1:]])).simplify(_SLACK * reach, preserve_topology=False)
            # The ends are added since a closed way that is small enough simplifies to nothing.
            way = shapely.GeometryCollection([line, shapely.Point(seen[0])])
            self._ways[plate.name, pin.name] = way.buffer((1 + 2 * _SLACK) * reach)
        return self._ways[plate.name, pin.name]


def _seen_from(plate: Plate, track: Complexes) -> Complexes:
    """The track on the plate, with the plate held in its first pose."""
    base = plate.corners[:, 0]
    arm = plate.corners[:, abs(plate.corners[0] - base[0]).argmax()] - base
    turns = arm / arm[0] if arm[0] else 1
    return base[0] + (track - base) / turns
