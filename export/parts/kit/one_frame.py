"""A mechanism built on one frame plate, with a keyed shaft from each driven crank to the outside."""

from collections.abc import Iterator, Sequence
from dataclasses import replace

from export.parts.kit.links import links_of
from export.parts.kit.members import Build, Member, Rod, Spot, arm_of, plain_pins
from export.parts.kit.order import Attempt, attempt
from export.parts.kit.sizes import Sizes
from export.parts.stacking.linkage import Tracks
from loops.chain import holder_of
from loops.errors import listed, note
from loops.model.stated import GROUND, Driver, StatedMechanism, driver_name
from loops.names import Names, lettered


def driven_cranks(mechanism: StatedMechanism) -> dict[str, tuple[str, Driver]]:
    """For each pivot of the frame about which a driver turns a link, that link and driver; of two, the first."""
    cranks: dict[str, tuple[str, Driver]] = {}
    for driver in (driver for driver in mechanism.drivers if driver.angle):
        turned = {holder_of(mechanism, driver, "angle"), holder_of(mechanism, driver, "relative_to")}
        if GROUND in turned:
            (link,) = turned - {GROUND}
            for pivot in set(mechanism.links[link]).intersection(mechanism.links[GROUND]):
                cranks.setdefault(pivot, (link, driver))
    return cranks


def on_one_frame(mechanism: StatedMechanism, tracks: Tracks, sizes: Sizes) -> Build:
    cranks, names = driven_cranks(mechanism), Names(lettered)
    links = links_of(mechanism, tracks, sizes, cranks)
    spots = links.spots(lambda point: Spot(point, point, tracks[point]))
    plates = {link: links.member(link, names.new(link), spots) for link in links.mechanism.links}
    members = list(plates.values())
    for driver in mechanism.drivers:
        if driver.distance:
            ends = [spots[point] for point in driver.distance]
            members.append(Member(names.new("ram"), driver_name(driver), "ram", ends, [], sizes.stock.width / 2))
    keyed = {spots[pivot]: plates[link] for pivot, (link, _) in cranks.items()}
    rods = [_as_shaft(rod, keyed[rod.spot], sizes) if rod.spot in keyed else rod for rod in plain_pins(members, sizes)]
    frame, shafts = plates[GROUND], [rod for rod in rods if rod.job == "shaft"]
    for found in _ways_out(members, rods, frame, sizes, names.new("motor")) if shafts else ():
        if found.layers is not None:
            if found.layers[frame] > min(found.layers[member] for member in members):
                note(
                    "The frame cannot be the outermost plate, so the motor needs a bracket round the plates outside it."
                )
            return Build(members, rods, {member: found.layers[member] for member in members})
    rods = [replace(rod, job="journal") if rod in shafts else rod for rod in rods]
    for roomy in (True, False):
        found = attempt(members, rods, [], sizes, roomy)
        if found.layers is not None:
            if shafts:
                pivots = listed(shaft.name for shaft in shafts)
                note(
                    f"No order was found in which a motor outside the stack can reach {pivots}: plates sweep both ends "
                    "of the shaft. Drive the crank by a gear or a belt in its layer."
                )
            return Build(members, rods, found.layers)
    return found.unstacked(members, rods)


def _as_shaft(pin: Rod, crank: Member, sizes: Sizes) -> Rod:
    return replace(pin, job="shaft", section=sizes.shaft, tight_in=[crank], facing=arm_of(crank, pin.spot))


def _ways_out(
    members: Sequence[Member], rods: Sequence[Rod], frame: Member, sizes: Sizes, spare_name: str
) -> Iterator[Attempt]:
    """Orders in which the shafts reach the bottom: with the frame there, or else through the plates below it."""
    motor = replace(frame, name=spare_name)
    longer = [replace(rod, plates=[motor, *rod.plates]) if rod.job == "shaft" else rod for rod in rods]
    for roomy in (True, False):
        yield attempt(members, rods, [(frame, member) for member in members if member is not frame], sizes, roomy)
        yield attempt([motor, *members], longer, [(motor, member) for member in members], sizes, roomy)
