"""Sorts a machine's legs into stations along the crankshaft. The legs of a station share a throw."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace

import numpy as np

from export.parts.blanks import attachments_of
from export.parts.kit.links import Links, joined_slots, links_of
from export.parts.kit.members import MOTION, Member, Spot, arm_of
from export.parts.kit.sizes import Sizes
from export.parts.stacking.linkage import Tracks
from inverse.analysis.leg_order import orders_by_balance
from inverse.analysis.walking import walking_of
from inverse.poses.legs import Leg, leg_places, legs_of
from inverse.solver import Solver
from loops import tolerances
from loops.arrays import Complexes
from loops.errors import BackstrideError
from loops.model.stated import GROUND, MILLIMETRES, Crank, crank_of
from loops.model.walker import leg_count
from loops.names import Names, lettered

# Two stations on each side of the middle can take turns on the ground.
_FEWEST_TO_BALANCE = 4
# Throws are compared to this many decimals of a degree.
_DECIMALS = 4


@dataclass(frozen=True, eq=False)
class Station:
    """`crank` has the pivot and this station's throws, and `legs` are all the other moving plates."""

    crank: Member
    legs: Sequence[Member]


@dataclass(frozen=True, eq=False)
class Stations:
    """The first so many are `distinct`, and the rest repeat them at other angles of the crank."""

    frame: Member
    pivot: Spot
    stations: Sequence[Station]
    distinct: int

    @property
    def leg_pivots(self) -> list[Spot]:
        """The frame's holes that legs turn on. Its others, but the crank's, are left free for springs and screws."""
        used = {spot for station in self.stations for plate in station.legs for spot in plate.spots}
        return [spot for spot in self.frame.holes if spot in used and spot is not self.pivot]


def arrangements(solver: Solver, tracks: Tracks, sizes: Sizes) -> Iterator[Stations]:
    """The ways to set the legs along a crankshaft, the shortest first. A twin may need a station of its own.

    There are none but for a walker of several legs, or a crank that drives separate limbs from separate throws.
    """
    mechanism, crank = solver.mechanism, crank_of(solver.mechanism)
    is_walker = leg_count(mechanism.walker) > 1
    if is_walker and not solver.turns:
        raise BackstrideError("A walker whose crank does not turn fully has no kit. `analyze` says what would free it.")
    if not crank or not solver.turns:
        return
    if mechanism.walker and is_walker:
        # A walker goes round the whole cycle, whatever the file's duration.
        inputs = np.append(solver.starts, np.linspace(*solver.span, len(tracks[crank.pivot][MOTION])))
        factor = MILLIMETRES[mechanism.units] / MILLIMETRES[sizes.units]
        legs = [
            (leg, {point: factor * track for point, track in leg_places(solver, leg, inputs).items()})
            for leg in legs_of(mechanism.walker)
        ]
        links = links_of(mechanism, legs[0][1], sizes, [crank.pivot])
        for legs_a_station in (2, 1) if mechanism.walker.mirror else (1,):
            yield _copied(links, crank, legs, legs_a_station, tolerances.SAME_POSE * solver.size * factor)
        return
    written = _written_out(links_of(mechanism, tracks, sizes, [crank.pivot]), crank, tracks)
    if len(written.stations) > 1:
        yield _in_order(written, solver, tracks)


def _in_order(machine: Stations, solver: Solver, tracks: Tracks) -> Stations:
    """Legs that are written out have no order along the shaft, so they get the one that best supports the body.

    With too few to have feet down on both sides, or with no feet, they go counter-clockwise from the driver's arm.
    """
    base, tip = (tracks[point][0] for point in solver.mechanism.drivers[0].angle or ())

    def lead(station: Station) -> float:
        arm = arm_of(station.crank, machine.pivot)[0]
        return round(float(np.degrees(np.angle(arm / (tip - base)))), _DECIMALS) % 360

    stations = sorted(machine.stations, key=lead)
    feet = {solver.pin(foot) for foot in walking.feet} if (walking := walking_of(solver)) else set()
    heights = [
        [spot.track.imag for plate in station.legs for spot in plate.holes if solver.pin(spot.point) in feet]
        for station in stations
    ]
    if len(stations) >= _FEWEST_TO_BALANCE and all(heights):
        best = orders_by_balance(np.array([np.min(of_feet, axis=0) for of_feet in heights]))[0]
        stations = [stations[index] for index in best]
    return replace(machine, stations=stations)


def _written_out(links: Links, crank: Crank, tracks: Tracks) -> Stations:
    names = Names(lettered)
    spots = links.spots(lambda point: Spot(point, point, tracks[point]))
    plates = {link: links.member(link, names.new(link), spots) for link in links.mechanism.links}
    frame, whole, pivot = plates.pop(GROUND), plates.pop(crank.link), spots[crank.pivot]
    limbs = _limbs(list(plates.values()), frame)
    stations = []
    for throw in whole.holes:
        for limb in limbs:
            if throw is not pivot and any(throw in plate.spots for plate in limb):
                limbs.remove(limb)
                throws = [spot for spot in whole.holes if spot is not pivot and any(spot in p.spots for p in limb)]
                stations.append(Station(replace(whole, holes=[pivot, *throws], slots=[]), limb))
                break
    if stations:
        # What no throw drives goes with the first station, as do the crank's marked points.
        others = {spot for station in stations[1:] for spot in station.crank.holes} - {pivot}
        first = replace(whole, holes=[spot for spot in whole.holes if spot not in others])
        stations[0] = Station(first, [*stations[0].legs, *(plate for limb in limbs for plate in limb)])
    # A slotted crank would need its slot in each station that rides in it.
    return Stations(frame, pivot, [] if whole.slots else stations, len(stations))


def _limbs(plates: Sequence[Member], frame: Member) -> list[list[Member]]:
    """The groups of plates that hang together without the frame."""
    left, limbs = list(plates), []
    while left:
        limb = [left.pop(0)]
        for plate in limb:
            shared = set(plate.spots) - set(frame.holes)
            joined = [other for other in left if shared.intersection(other.spots)]
            left = [other for other in left if other not in joined]
            limb += joined
        limbs.append(sorted(limb, key=plates.index))
    return limbs


def _copied(
    links: Links, crank: Crank, legs: Sequence[tuple[Leg, Tracks]], legs_a_station: int, same: float
) -> Stations:
    """Pins of the frame or the crank that are within `same` of each other are one."""
    mechanism, sizes, names, on_frame = links.mechanism, links.sizes, Names(lettered), _Shared(same)
    frames, attachments = [], attachments_of(mechanism)
    stations: list[Station] = []
    for first in range(0, len(legs), legs_a_station):
        on_crank, cranks, plates = _Shared(same, f"_{len(stations) + 1}"), [], []
        for number, (leg, tracks) in enumerate(legs[first : first + legs_a_station], first + 1):
            spots = _leg_spots(links, crank, tracks, number, leg.mirrored, on_frame, on_crank)
            frame = links.member(GROUND, GROUND, spots)
            # A twin needs its own pivots and anchors, but the frame is mounted once.
            needed = {spots[point] for point in attachments} if leg.mirrored else frame.holes
            frames.append(replace(frame, holes=[spot for spot in frame.holes if spot in needed]))
            cranks.append(links.member(crank.link, crank.link, spots))
            others = [link for link in mechanism.links if link not in (GROUND, crank.link)]
            plates += [links.member(link, names.new(f"{link}_{number}"), spots) for link in others]
        stations.append(Station(_as_one(cranks, sizes), plates))
    sides = len({leg.mirrored for leg, _ in legs})
    return Stations(_as_one(frames, sizes), spots[crank.pivot], stations, sides // legs_a_station)


class _Shared:
    """The spots of a body that several legs are pinned to. Those that never part by more than `same` are one."""

    def __init__(self, same: float, suffix: str = "") -> None:
        self.same, self._suffix = same, suffix
        self._spots: list[Spot] = []

    def spot(self, point: str, track: Complexes, mirrored: bool) -> Spot:
        for spot in self._spots:
            if abs(spot.track - track).max() <= self.same:
                return spot
        label = f"{point}'" if mirrored else point
        self._spots.append(Spot(label + self._suffix, label, track))
        return self._spots[-1]


def _leg_spots(
    links: Links, crank: Crank, tracks: Tracks, number: int, mirrored: bool, on_frame: _Shared, on_crank: _Shared
) -> dict[str, Spot]:
    def spot_at(point: str) -> Spot:
        for link, shared in ((GROUND, on_frame), (crank.link, on_crank)):
            if point in links.mechanism.links[link]:
                return shared.spot(point, tracks[point], mirrored)
        return Spot(f"{point}_{number}", point, tracks[point], number - 1)

    return links.spots(spot_at)


def _as_one(plates: Sequence[Member], sizes: Sizes) -> Member:
    """One plate with the holes and slots that each leg needs of it."""
    holes = list(dict.fromkeys(spot for plate in plates for spot in plate.holes))
    return replace(plates[0], holes=holes, slots=joined_slots((s for plate in plates for s in plate.slots), sizes))
