"""A machine's links as a tree of bodies, which is what MuJoCo takes, and the loops that the tree leaves open.

A driven joint is always in the tree. A loop is cut at a pin where it can be, and two bodies are then tied at that
point. If it must be cut at a slide, the link is split into two halves of its mass, one on each side, and they are
welded. So no body is added that the mechanism does not have.
"""

import heapq
from collections.abc import Iterator
from dataclasses import dataclass, field, replace
from enum import IntEnum
from itertools import count
from typing import Literal, NamedTuple

from export.simulation.machine import Heft, Machine, Slide
from loops.model.stated import GROUND
from loops.names import Names, primed


class Joint(NamedTuple):
    """A hinge at `place`, counter-clockwise if its `axis` is 1 and clockwise if -1; or a slide along its `axis`."""

    name: str
    kind: Literal["hinge", "slide"]
    place: complex
    axis: complex


@dataclass
class Body:
    """A link, or if it `is_half` the second half of one. Its angle is the sum of the hinges in `turning`, signed."""

    name: str
    link: str
    heft: Heft
    joints: list[Joint]
    turning: dict[str, int]
    is_half: bool = False
    children: list["Body"] = field(default_factory=list)


class Closure(NamedTuple):
    """Two bodies that are held together at `point`, and if `welded` kept from turning there too."""

    first: str
    second: str
    point: str
    welded: bool


class _Rank(IntEnum):
    """The order in which ways between links are taken into the tree."""

    DRIVEN = 0
    SLIDING = 1
    PINNED = 2
    LOOSE = 3


class _Way(NamedTuple):
    """From one link to another, through a slide, at a pin, or with neither if only rams hold it."""

    rank: _Rank
    start: str
    end: str
    slide: Slide | None = None
    pin: str | None = None


class Tree:
    """`bodies` has every body by name, each after its parent. `driven` names each joint that a motor moves."""

    def __init__(self, machine: Machine) -> None:
        self._machine = machine
        self._body_names = Names(primed, machine.links)
        self._joint_names = Names(primed, (motor.name for motor in machine.motors))
        self._holders: dict[str, list[str]] = {}
        for name, link in machine.links.items():
            for pin in dict.fromkeys(machine.pins[point] for point in link.points):
                self._holders.setdefault(pin, []).append(name)
        self._motor_at = {motor.turns or motor.slide: motor.name for motor in machine.motors if not motor.ram}
        self.driven: set[str] = set()
        self.root = Body(GROUND, GROUND, machine.links[GROUND].heft, [], {})
        self.bodies = {GROUND: self.root}
        if machine.on_floor:
            self._set_free()
        taken = self._grow()
        self.closures = list(self._pins_left_open(taken))
        slides_taken = {way.slide for way in taken}
        self.closures += [self._split(slide) for slide in machine.slides if slide not in slides_taken]

    def turning(self, base: str, link: str) -> dict[str, int]:
        """The hinges whose angles, with these signs, add up to that of one link on another."""
        theirs, own = self.bodies[base].turning, self.bodies[link].turning
        signs = {hinge: own.get(hinge, 0) - theirs.get(hinge, 0) for hinge in {**theirs, **own}}
        return {hinge: sign for hinge, sign in signs.items() if sign}

    def _set_free(self) -> None:
        joints = self._free_joints(GROUND)
        self.root.joints = joints[:-1] if self._machine.held_level else joints

    def _grow(self) -> list[_Way]:
        """Prim's algorithm. Among ways of one rank the earliest found goes first, which keeps the tree shallow."""
        order = count()
        waiting = [(_Rank.LOOSE, next(order), _Way(_Rank.LOOSE, GROUND, link)) for link in self._machine.links]
        taken, newest = [], GROUND
        while len(self.bodies) < len(self._machine.links):
            for way in self._ways_from(newest):
                heapq.heappush(waiting, (way.rank, next(order), way))
            while (way := heapq.heappop(waiting)[-1]).end in self.bodies:
                pass
            self._hang(way.end, way)
            taken.append(way)
            newest = way.end
        return taken

    def _ways_from(self, link: str) -> Iterator[_Way]:
        machine = self._machine
        for slide in machine.slides:
            if link in (slide.guide, slide.rider):
                rank = _Rank.DRIVEN if slide in self._motor_at else _Rank.SLIDING
                yield _Way(rank, link, slide.rider if link == slide.guide else slide.guide, slide=slide)
        for pin in dict.fromkeys(machine.pins[point] for point in machine.links[link].points):
            for other in self._holders[pin]:
                is_driven = (link, other) in self._motor_at or (other, link) in self._motor_at
                yield _Way(_Rank.DRIVEN if is_driven else _Rank.PINNED, link, other, pin=pin)

    def _hang(self, name: str, way: _Way) -> Body:
        parent, joints = self.bodies[way.start], self._joints(way)
        turning = parent.turning | {joint.name: round(joint.axis.real) for joint in joints if joint.kind == "hinge"}
        self.bodies[name] = Body(name, way.end, self._machine.links[way.end].heft, joints, turning, name != way.end)
        parent.children.append(self.bodies[name])
        return self.bodies[name]

    def _joints(self, way: _Way) -> list[Joint]:
        if way.slide:
            return self._sliding_joints(way.slide, backward=way.start == way.slide.rider)
        if way.pin is None:
            return self._free_joints(way.end)
        # A motor's joint counts in the motor's sense, whichever of its links is the parent.
        backward = (way.end, way.start) in self._motor_at
        name = self._name((way.end, way.start) if backward else (way.start, way.end), f"{way.end} at {way.pin}")
        return [Joint(name, "hinge", self._machine.places[way.pin], -1 if backward else 1)]

    def _sliding_joints(self, slide: Slide, backward: bool) -> list[Joint]:
        places, sense = self._machine.places, -1 if backward else 1
        span, place = places[slide.along[1]] - places[slide.along[0]], places[slide.point]
        joints = [Joint(self._name(slide, f"slide {slide.point}"), "slide", place, sense * span / abs(span))]
        if slide.turns:
            joints.append(Joint(self._joint_names.new(f"{slide.rider} at {slide.point}"), "hinge", place, sense))
        return joints[::sense]

    def _free_joints(self, link: str) -> list[Joint]:
        new, centre = self._joint_names.new, self._machine.links[link].heft.centre
        return [
            Joint(new(f"{link} x"), "slide", centre, 1 + 0j),
            Joint(new(f"{link} z"), "slide", centre, 1j),
            Joint(new(f"{link} pitch"), "hinge", centre, 1),
        ]

    def _name(self, what: Slide | tuple[str, str], usual: str) -> str:
        if what not in self._motor_at:
            return self._joint_names.new(usual)
        self.driven.add(self._motor_at[what])
        return self._motor_at[what]

    def _pins_left_open(self, taken: list[_Way]) -> Iterator[Closure]:
        hinged = {(way.end, way.pin) for way in taken}
        for pin, holders in self._holders.items():
            # Those that hang on this pin are tied to their parents, and each of the rest heads one such group.
            first, *others = (link for link in holders if (link, pin) not in hinged)
            yield from (Closure(first, other, pin, welded=False) for other in others)

    def _split(self, slide: Slide) -> Closure:
        start, link = (slide.rider, slide.guide) if slide.rider == GROUND else (slide.guide, slide.rider)
        whole = self.bodies[link]
        half = self._hang(self._body_names.new(f"half of {link}"), _Way(_Rank.SLIDING, start, link, slide))
        whole.heft = half.heft = replace(whole.heft, mass=whole.heft.mass / 2, inertia=whole.heft.inertia / 2)
        return Closure(link, half.name, slide.point, welded=True)
