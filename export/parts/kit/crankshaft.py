"""A machine built between frame plates, on a crankshaft of webs, throws and journals.

Along the shaft each station is: a frame plate, a web, the legs on their throw, a web, and the next frame plate. No
rod runs along the axis between a station's webs, so the legs can sweep over it.

A journal's flat faces the throw above it, so the web below the journal holds the step in phase. A throw's flat faces
a quarter turn ahead of its arm, so that a web that is turned over points away from its mate.
"""

from collections.abc import Collection, Iterator, Sequence
from dataclasses import dataclass, replace
from itertools import islice, product

from export.parts.kit.members import Build, Layers, Member, Rod, Slot, Spot, arm_of, plain_pins
from export.parts.kit.order import Attempt, attempt, clashes_of
from export.parts.kit.sizes import Section, Sizes
from export.parts.kit.stations import Station, Stations
from export.parts.kit.ties import ties_for
from loops.errors import BackstrideError
from loops.names import Names, lettered

# A pin that cannot run through stands on the frame plate below its legs, or hangs from the one above. No more of
# those choices are tried than the first number, and the best is taken of as many that stack as the second.
_MOST_CHOICES, _COMPARED = 32, 6

# A hole or a slot of the frame.
Anchor = Spot | Slot


@dataclass(frozen=True, eq=False)
class _Bay:
    """A station between its two frame plates. Each pair is the lower and then the upper."""

    number: int
    frames: tuple[Member, Member]
    webs: tuple[Member, Member]
    legs: Sequence[Member]

    @property
    def members(self) -> list[Member]:
        return [self.frames[0], self.webs[0], *self.legs, self.webs[1], self.frames[1]]

    def legs_on(self, spot: Spot) -> list[Member]:
        return [plate for plate in self.legs if spot in plate.spots]


def on_a_crankshaft(machine: Stations, sizes: Sizes) -> Build:
    distinct = machine.stations[: machine.distinct]
    axles = _axles(machine, distinct, sizes)
    moving = [plate for station in distinct for plate in (station.crank, *station.legs)]
    ties = ties_for(machine.frame, machine.pivot, axles, moving, sizes)
    bays = _bays(machine, replace(machine.frame, holes=[*machine.frame.holes, *ties]))
    through = [*axles, *ties]
    hanging, orders = _best_that_stacks(bays[: len(distinct)], machine.pivot, through, sizes)
    frames = [bays[0].frames[0], *(bay.frames[1] for bay in bays)]
    rods = _journals(bays, machine.pivot, sizes)
    for spot in through:
        plates = [*frames, *(plate for bay in bays for plate in bay.legs_on(spot))]
        rods.append(Rod(spot.name, "axle" if spot in axles else "tie", spot, Section(sizes.stock.pin), plates, frames))
    rods += [rod for bay in bays for rod in _own_rods(bay, machine.pivot, through, hanging, sizes)]
    members = list(dict.fromkeys(member for bay in bays for member in bay.members))
    rods = _named_apart(rods)
    if orders[-1].layers is None:
        return orders[-1].unstacked(members, rods)
    return Build(members, rods, _end_to_end(bays, [order.layers or {} for order in orders]))


def _axles(machine: Stations, stations: Sequence[Station], sizes: Sizes) -> list[Spot]:
    """The frame's pins that no plate of any station sweeps over."""
    clear = machine.leg_pivots
    for station in stations:
        plates = [station.crank, *station.legs]
        rods = [
            Rod(spot.name, "axle", spot, Section(sizes.stock.pin), [plate for plate in plates if spot in plate.holes])
            for spot in clear
        ]
        swept = {meeting.pin for meeting in clashes_of(plates, rods, [], sizes, roomy=True).meetings}
        clear = [spot for spot in clear if spot.name not in swept]
    return clear


def _bays(machine: Stations, frame: Member) -> list[_Bay]:
    names = Names(lettered, (plate.name for station in machine.stations for plate in station.legs))
    frames = [replace(frame, name=names.new(f"{frame.link}_{n}")) for n in range(1, len(machine.stations) + 2)]
    bays = []
    for number, station in enumerate(machine.stations, 1):
        crank, driving = station.crank, {spot for plate in station.legs for spot in plate.spots}
        throws = [spot for spot in crank.holes if spot in driving and spot is not machine.pivot]
        holes = [machine.pivot, *throws]
        marks = [spot for spot in crank.holes if spot not in holes]
        lower = replace(crank, name=names.new(f"{crank.link}_{number}a"), kind="web", holes=holes + marks)
        upper = replace(lower, name=names.new(f"{crank.link}_{number}b"), holes=holes, slots=[])
        if not throws:
            raise BackstrideError(
                f"Link {crank.link} drives the legs by a slot alone, and a crankshaft is built up on throws. "
                "Make the kit of one leg, without [walker].",
                links=[crank.link],
            )
        bays.append(_Bay(number, (frames[number - 1], frames[number]), (lower, upper), station.legs))
    return bays


def _journals(bays: Sequence[_Bay], pivot: Spot, sizes: Sizes) -> list[Rod]:
    """One through each frame plate. The first is the shaft, and the last faces the first throw."""
    rods = []
    for index in range(len(bays) + 1):
        under, over = bays[max(index - 1, 0) : index], bays[index : index + 1]
        webs = [*(bay.webs[1] for bay in under), *(bay.webs[0] for bay in over)]
        frame = over[0].frames[0] if over else under[0].frames[1]
        plates = [frame, *webs, *(plate for bay in over for plate in bay.legs_on(pivot))]
        facing = arm_of(bays[index % len(bays)].webs[0], pivot)
        journal = Rod(f"{pivot.name}_{index + 1}", "journal", pivot, sizes.journal, plates, webs, facing)
        rods.append(journal if index else replace(journal, job="shaft", section=sizes.shaft))
    return rods


def _own_rods(bay: _Bay, pivot: Spot, through: Sequence[Spot], hanging: Collection[Anchor], sizes: Sizes) -> list[Rod]:
    """The throws, and the pins that stay within the station."""
    rods = []
    for pin in plain_pins(bay.members, sizes, but=[pivot, *through]):
        if pin.spot in bay.webs[1].holes:
            arm = pin.spot.track - pivot.track
            rods.append(replace(pin, job="throw", section=sizes.throw, facing=1j * arm / abs(arm)))
        elif bay.frames[0] not in pin.plates:
            rods.append(pin)
        elif bay.legs_on(pin.spot):
            other = bay.frames[0 if _anchor_of(pin.spot, bay.frames[0]) in hanging else 1]
            plates, tight_in = ([plate for plate in held if plate is not other] for held in (pin.plates, pin.tight_in))
            name = f"{pin.name}_{bay.number}" if pin.spot in other.holes else pin.name
            rods.append(replace(pin, name=name, plates=plates, tight_in=tight_in))
    return rods


def _anchor_of(spot: Spot, frame: Member) -> Anchor:
    return next((slot for slot in frame.slots if spot in slot.riders), spot)


def _best_that_stacks(
    bays: Sequence[_Bay], pivot: Spot, through: Sequence[Spot], sizes: Sizes
) -> tuple[Collection[Anchor], list[Attempt]]:
    """The anchors whose pins hang from above, and each bay's order. If none stacks, the orders end with a failure."""
    frame = bays[0].frames[0]
    held = (spot for spot in frame.holes if any(bay.legs_on(spot) for bay in bays))
    anchors: list[Anchor] = [*(spot for spot in held if spot not in (pivot, *through)), *frame.slots]
    failures = []
    for roomy in (True, False):
        stacked = []
        for hanging in islice(_choices(anchors, pivot), _MOST_CHOICES):
            orders = []
            for bay in bays:
                orders.append(_order_of(bay, pivot, _own_rods(bay, pivot, through, hanging, sizes), sizes, roomy))
                if orders[-1].layers is None:
                    break
            else:
                stacked.append((hanging, orders))
            if len(stacked) == _COMPARED:
                break
            if not roomy:
                failures.append((hanging, orders))
        if stacked:
            return min(stacked, key=lambda found: [sum(costs) for costs in zip(*(order.cost for order in found[1]))])
    # Where a leg and its twin stand on different plates, what still clashes is the leg's own doing.
    return failures[min(1, len(failures) - 1)]


def _choices(anchors: Sequence[Anchor], pivot: Spot) -> Iterator[frozenset[Anchor]]:
    """None hangs; then those to the right of the crank, which parts twins; then the other choices."""

    def is_right(anchor: Anchor) -> bool:
        place = anchor.track[0] if isinstance(anchor, Spot) else anchor.ends[0].mean()
        return bool(place.real > pivot.track[0].real)

    first = list(dict.fromkeys([frozenset[Anchor](), frozenset(filter(is_right, anchors))]))
    yield from first
    # A station can be turned end for end, so the first anchor need never hang.
    for hangs in product((False, True), repeat=max(len(anchors) - 1, 0)):
        if (chosen := frozenset(anchor for anchor, does in zip(anchors[1:], hangs) if does)) not in first:
            yield chosen


def _order_of(bay: _Bay, pivot: Spot, rods: Sequence[Rod], sizes: Sizes, roomy: bool) -> Attempt:
    (bottom, top), (lower, upper), inner = bay.frames, bay.webs, bay.members[1:-1]
    journals = [
        Rod(f"{pivot.name}_{bay.number}", "journal", pivot, sizes.shaft, [bottom, *bay.legs_on(pivot), lower], [lower]),
        Rod(f"{pivot.name}_{bay.number + 1}", "journal", pivot, sizes.shaft, [upper, top], [upper]),
    ]
    below = [pair for plate in inner for pair in ((bottom, plate), (plate, top))]
    below += [(plate, lower) for plate in bay.legs_on(pivot)]
    for throw in upper.holes[1:]:
        below += [pair for plate in bay.legs_on(throw) for pair in ((lower, plate), (plate, upper))]
    return attempt(bay.members, _named_apart([*journals, *rods]), below, sizes, roomy)


def _named_apart(rods: Sequence[Rod]) -> list[Rod]:
    names = Names(lettered)
    return [replace(rod, name=names.new(rod.name)) for rod in rods]


def _end_to_end(bays: Sequence[_Bay], orders: Sequence[Layers]) -> Layers:
    """The orders repeat along the shaft, as the stations do."""
    layers = {bays[0].frames[0]: 0}
    for index, bay in enumerate(bays):
        solved = index % len(orders)
        base = layers[bay.frames[0]]
        layers |= {member: base + orders[solved][like] for member, like in zip(bay.members, bays[solved].members)}
    return layers
