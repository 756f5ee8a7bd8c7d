"""Two stations that overhang a frame, one on each side, for legs that sweep both the crank's axis and its throw.

Such a leg cannot lie between two webs. Here nothing runs through it but its own pins. The frame is two plates, and
the layer between them is free for a gear or a pulley on the journal.
"""

from dataclasses import replace

from export.parts.kit.members import Build, Layers, Member, Rod, Spot, arm_of, plain_pins
from export.parts.kit.order import attempt
from export.parts.kit.sizes import Sizes
from export.parts.kit.stations import Station, Stations
from export.parts.kit.ties import ties_for
from loops.errors import note
from loops.names import Names, lettered

# The upper frame plate is so many layers above the lower.
_FRAMES_APART = 2


def back_to_back(machine: Stations, sizes: Sizes) -> Build | None:
    """If there are two stations, and each stacks on a frame plate."""
    if len(machine.stations) != 2:
        return None
    pivot = machine.pivot
    names = Names(lettered, (plate.name for station in machine.stations for plate in station.legs))
    free = set(machine.frame.holes) - {pivot, *machine.leg_pivots}
    ties = ties_for(machine.frame, pivot, machine.leg_pivots, [machine.stations[0].crank], sizes)
    frame = replace(machine.frame, holes=[*machine.frame.holes, *ties])
    sides = [_side(frame, station, names, number) for number, station in enumerate(machine.stations, 1)]
    lower, upper = (_order_of(side, pivot, sizes) for side in sides)
    if lower is None or upper is None:
        return None
    layers = {plate: -layer for plate, layer in lower.items()}
    layers |= {plate: _FRAMES_APART + layer for plate, layer in upper.items()}
    members, webs = list(layers), [side[1] for side in sides]
    rods = []
    for rod in plain_pins(members, sizes, but=free):
        if rod.spot is pivot:
            rod = replace(rod, job="journal", section=sizes.journal, tight_in=webs, facing=arm_of(webs[1], pivot))
        elif rod.spot in frame.holes:
            rod = replace(rod, job="tie" if rod.spot in ties else "axle")
        elif any(rod.spot in web.holes for web in webs):
            rod = replace(rod, job="throw")
        rods.append(rod)
    note(
        "The legs cannot lie between the webs of a crankshaft, so they overhang the frame, a station on each side. No "
        f"motor can reach the end of journal {pivot.name}: put a gear or a pulley on it, in place of the spacer "
        "between the frame plates."
    )
    return Build(members, rods, layers)


def _side(frame: Member, station: Station, names: Names, number: int) -> list[Member]:
    """Its frame plate, its web, and its legs."""
    own = {spot for plate in station.legs for spot in plate.holes}
    slots = [replace(slot, riders=[rider for rider in slot.riders if rider in own]) for slot in frame.slots]
    web = replace(station.crank, name=names.new(f"{station.crank.link}_{number}"), kind="web")
    return [replace(frame, name=names.new(f"{frame.link}_{number}"), slots=slots), web, *station.legs]


def _order_of(side: list[Member], pivot: Spot, sizes: Sizes) -> Layers | None:
    frame, *others = side
    rods: list[Rod] = [replace(r, section=sizes.shaft) if r.spot is pivot else r for r in plain_pins(side, sizes)]
    orders = (attempt(side, rods, [(frame, plate) for plate in others], sizes, roomy) for roomy in (True, False))
    return next((order.layers for order in orders if order.layers is not None), None)
