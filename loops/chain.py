"""The planar mechanism as pure topology: bodies joined by pins and rails, and the joints that are driven.

Every joint of the file becomes a pin or a rail (a prismatic pair), with helper bodies where needed: a
block for a pin in a slot, a barrel and a rod for a ram, and a cross slide for an angle between two links
that share no pin. Every driver then locks one joint, so one planner serves them all.
"""

from collections.abc import Mapping
from dataclasses import dataclass
from functools import cached_property

from loops.errors import MechanismError, listed
from loops.model.stated import GROUND, Driver, Slider, StatedMechanism, driver_name, links_with
from loops.names import Names, primed

# A pin or any other point goes by its name, and a rail by its index.
Joint = str | int


@dataclass(frozen=True)
class Carriage:
    """`link` has a second pin, `across`, on a parallel rail that lies to the first one's left or right."""

    link: str
    across: str
    on_left: bool


@dataclass(frozen=True)
class Rail:
    """`block` slides on `guide`. The travel is that of `point` from `start`, toward `end`.

    `second` is the block's other point on the line, or a carriage's point across it. A helper rail has no
    `end`: it runs along its guide's own x axis, or its y axis if `upright`.
    """

    guide: str
    block: str
    start: str
    point: str
    end: str | None = None
    second: str | None = None
    upright: bool = False
    carriage: Carriage | None = None


@dataclass(frozen=True)
class Drive:
    """An input turns or slides `body` on `base`, at `joint`."""

    base: str
    body: str
    joint: Joint


@dataclass(frozen=True)
class Chain:
    """`bodies` gives each body's points, and `helpers` the bodies that are not links of the file."""

    bodies: Mapping[str, tuple[str, ...]]
    rails: tuple[Rail, ...]
    drives: tuple[Drive, ...]
    helpers: frozenset[str]

    @cached_property
    def joints(self) -> dict[str, tuple[Joint, ...]]:
        """Each body's points and rails."""
        found: dict[str, list[Joint]] = {body: list(points) for body, points in self.bodies.items()}
        for index, rail in enumerate(self.rails):
            found[rail.guide].append(index)
            found[rail.block].append(index)
        return {body: tuple(joints) for body, joints in found.items()}

    @cached_property
    def owners(self) -> dict[Joint, list[str]]:
        return owners_of(self.joints)

    @cached_property
    def leaders(self) -> dict[str, str]:
        """Bodies joined by rails turn as one. This is the first body of each such set."""
        leaders: dict[str, str] = {}
        for first in (GROUND, *self.bodies):
            queue = [first]
            while queue:
                if (body := queue.pop()) not in leaders:
                    leaders[body] = first
                    queue += [b for j in self.joints[body] if isinstance(j, int) for b in self.owners[j]]
        return leaders

    @property
    def loop_count(self) -> int:
        return sum(len(owners) - 1 for owners in self.owners.values()) - len(self.bodies) + 1

    @property
    def counted_mobility(self) -> int:
        """Angles and travels, less two equations a loop. Special dimensions can give more."""
        # That a carriage does not turn follows from its pins, and is no joint of the file.
        carriages = sum(rail.carriage is not None for rail in self.rails)
        return len(set(self.leaders.values())) - 1 + len(self.rails) - 2 * self.loop_count + carriages

    def joint_name(self, joint: Joint) -> str:
        return joint if isinstance(joint, str) else f"slide {self.rails[joint].point}"


def limbs_of(chain: Chain, crank: str) -> list[list[str]]:
    """The groups of bodies that hang together without the frame and the crank."""
    shared = {*chain.bodies[GROUND], *chain.bodies[crank]}
    seen, limbs = {GROUND, crank}, []
    for first in (body for body in chain.bodies if body not in seen):
        limb = [first]
        seen.add(first)
        for body in limb:
            others = {other for joint in chain.joints[body] if joint not in shared for other in chain.owners[joint]}
            limb += sorted(others - seen)
            seen |= others
        limbs.append(limb)
    return limbs


def owners_of(joints: Mapping[str, tuple[Joint, ...]]) -> dict[Joint, list[str]]:
    owners: dict[Joint, list[str]] = {}
    for body, members in joints.items():
        for joint in members:
            owners.setdefault(joint, []).append(body)
    return owners


def guide_of(mechanism: StatedMechanism, slider: Slider) -> str:
    holders = links_with(mechanism, *slider.along)
    free = [link for link in holders if not set(slider.points) & set(mechanism.links[link])]
    if not free:
        why = f"link {holders[0]} holds a sliding point too" if holders else "no one link holds both"
        raise MechanismError(
            f"The slider of {listed(slider.points)} runs along {'-'.join(slider.along)}, but {why}. "
            "`along` needs two points of another link.",
            key=("sliders", "along"),
            links=holders,
        )
    return free[0]


def holder_of(mechanism: StatedMechanism, driver: Driver, key: str) -> str:
    """The link that holds the two points of a driver's `angle` or `relative_to`."""
    if not (points := getattr(driver, key)):
        return GROUND
    if not (holders := links_with(mechanism, *points)):
        raise MechanismError(
            f"The driver's {key} needs two points of one link, and no link holds {listed(points)}.",
            key=("drivers", key),
        )
    return holders[0]


def check_driver(mechanism: StatedMechanism, driver: Driver) -> None:
    key, why = "", ""
    if driver.distance and (rigid := links_with(mechanism, *driver.distance)):
        key, why = "distance", f"both points are on link {rigid[0]}. Choose points of two links"
    elif driver.slide and (count := sum(driver.slide in s.points for s in mechanism.sliders)) != 1:
        key, why = ("slide", f"{driver.slide} is in {count} sliders. It must be among the points of exactly one")
    elif driver.angle:
        link = holder_of(mechanism, driver, "angle")
        if link == holder_of(mechanism, driver, "relative_to"):
            key, why = "angle", f"it is fixed within link {link}. Choose two points of the driven link"
    if key:
        raise MechanismError(f"The driver {driver_name(driver)} cannot move: {why}.", key=("drivers", key))


class _Builder:
    def __init__(self, mechanism: StatedMechanism, pins: Mapping[str, str]) -> None:
        self.mechanism, self.pins = mechanism, pins
        self.bodies = {link: tuple(dict.fromkeys(pins[p] for p in ps)) for link, ps in mechanism.links.items()}
        self._names = Names(primed, self.bodies)
        self.rails: list[Rail] = []
        self.rail_of: dict[str, int] = {}

    def helper(self, name: str, *points: str) -> str:
        name = self._names.new(name)
        self.bodies[name] = points
        return name

    def add_slider(self, slider: Slider, carriages: Mapping[str, Carriage]) -> None:
        guide = guide_of(self.mechanism, slider)
        start, end = slider.along
        distinct = list({self.pins[point]: point for point in slider.points}.values())
        if len(distinct) > 1 and (blocks := links_with(self.mechanism, *slider.points)):
            self.rail_of |= dict.fromkeys(slider.points, len(self.rails))
            self.rails.append(Rail(guide, blocks[0], start, distinct[0], end, distinct[1]))
            return
        for point in distinct:
            self.rail_of |= {p: len(self.rails) for p in slider.points if self.pins[p] == self.pins[point]}
            if carriage := carriages.get(point):
                self.rails.append(Rail(guide, carriage.link, start, point, end, carriage.across, carriage=carriage))
            else:
                self.rails.append(Rail(guide, self.helper(f"block {point}", self.pins[point]), start, point, end))

    def drive(self, driver: Driver) -> Drive:
        check_driver(self.mechanism, driver)
        if driver.angle:
            return self._turn(driver)
        if driver.distance:
            a, b = driver.distance
            barrel = self.helper(f"ram {a}-{b}", self.pins[a])
            self.rails.append(Rail(barrel, self.helper(f"ram rod {a}-{b}", self.pins[b]), a, b))
        index = self.rail_of[driver.slide] if driver.slide else len(self.rails) - 1
        return Drive(self.rails[index].guide, self.rails[index].block, index)

    def _turn(self, driver: Driver) -> Drive:
        body, base = (holder_of(self.mechanism, driver, key) for key in ("angle", "relative_to"))
        for pin in self.bodies[body]:
            if pin in self.bodies[base]:
                return Drive(base, body, pin)
        start, pin = self.bodies[base][0], self.bodies[body][0]
        saddle, table = self.helper(f"x slide of {body}"), self.helper(f"y slide of {body}", pin)
        self.rails += [Rail(base, saddle, start, pin), Rail(saddle, table, start, pin, upright=True)]
        return Drive(table, body, pin)


def build_chain(
    mechanism: StatedMechanism, pins: Mapping[str, str], carriages: Mapping[str, Carriage] | None = None
) -> Chain:
    """`pins` maps each point to itself, or to the point that stands for a set of coincident ones."""
    builder = _Builder(mechanism, pins)
    for slider in mechanism.sliders:
        builder.add_slider(slider, carriages or {})
    drives = tuple(builder.drive(driver) for driver in mechanism.drivers)
    chain = Chain(builder.bodies, tuple(builder.rails), drives, frozenset(builder.bodies) - set(mechanism.links))
    reached = [GROUND]
    for body in reached:
        reached += {b for joint in chain.joints[body] for b in chain.owners[joint]} - set(reached)
    if loose := [link for link in mechanism.links if link not in reached]:
        raise MechanismError(
            f"Nothing joins {listed(loose)} to ground. Links are pinned together by naming the same point.",
            key=("links", loose[0]),
            links=loose,
        )
    for driver, drive in zip(mechanism.drivers, drives):
        if driver.angle and chain.leaders[drive.base] == chain.leaders[drive.body]:
            raise MechanismError(
                f"The driver {driver_name(driver)} cannot move: link {drive.body} slides without turning. "
                "Drive it with slide.",
                key=("drivers", "angle"),
                links=[drive.body],
            )
    return chain
