"""Turns the joints and inputs of Pyslvs into points, links, sliders and drivers.

Joints are named P0, P1, ... in their order, as Pyslvs names them. A P or RP joint such as P2 is both a pin and
a slot. The pin keeps the name, and rides on the links after the first. The first link gets P2a and P2b along
the slot, and P2o at the joint's own place if a driver needs it. The block of a P joint gets P2c.
"""

import cmath
import dataclasses
import math
import re
from collections import Counter
from collections.abc import Sequence

from loops import limits, tolerances
from loops.errors import MechanismError, listed, note
from loops.files import pyslvs_project
from loops.files.pyslvs_expression import Joint, read_joints
from loops.model import values
from loops.model.stated import GROUND, Driver, Slider


def read(text: str) -> tuple["Conversion", list[Driver]]:
    """An expression, or a project with its inputs."""
    limits.check_count(len(text), limits.FILE_BYTES, "characters")
    text = re.sub("\r\n?", "\n", text.lstrip("\ufeff"))
    if not pyslvs_project.is_project(text):
        return Conversion(read_joints(text)), []
    joints, inputs = pyslvs_project.read_project(text)
    for slider in (f"P{base}" for base, driven in inputs if base == driven and joints[base].kind != "R"):
        note(f"The slide of {slider} is measured from {slider}a, behind the joint, so it does not start at 0.")
    return Conversion(joints), [input_driver(f"P{base}", f"P{driven}") for base, driven in inputs]


def input_driver(base: str, driven: str) -> Driver:
    """In Pyslvs an input is a pair of joints, and a slider is paired with itself."""
    return Driver(slide=base) if base == driven else Driver(angle=[base, driven])


class Conversion:
    """The points, links and sliders that stand for the joints."""

    def __init__(self, joints: Sequence[Joint]) -> None:
        if not any(GROUND in joint.links for joint in joints):
            raise MechanismError("No joint is on the link named ground. Give that name to the fixed link.")
        self.joints = {f"P{index}": joint for index, joint in enumerate(_without_idle_links(joints))}
        self.points: dict[str, tuple[float, float]] = {}
        self.links: dict[str, list[str]] = {GROUND: []}
        self.sliders: list[Slider] = []
        linked = [joint.place for joint in self.joints.values() if joint.links]
        self._size = max(abs(place - linked[0]) for place in linked)
        for name, joint in self.joints.items():
            if joint.kind == "R":
                self._add(name, joint.place, joint.links or [GROUND])
            else:
                self._add_slider(name, joint)
        if free := [name for name, joint in self.joints.items() if not joint.links]:
            note(f"No link holds {listed(free)}. Such a point stays still in Pyslvs, so it is put on ground.")

    def _add(self, point: str, place: complex, links: Sequence[str]) -> None:
        self.points[point] = (place.real, place.imag)
        for link in links:
            self.links.setdefault(link, []).append(point)

    def _add_slider(self, name: str, joint: Joint) -> None:
        guide, riders = joint.links[:1], joint.links[1:]
        step = cmath.rect(self._size / 4 or 1.0, math.radians(joint.slot))
        along = (f"{name}a", f"{name}b")
        self._add(name, joint.place, riders)
        self._add(along[0], joint.place - step, guide)
        self._add(along[1], joint.place + step, guide)
        if joint.kind == "RP":
            self.sliders.append(Slider([name], along))
            return
        if len(riders) > 1:
            raise MechanismError(f"The P joint {name} joins more than two links. Split it into two joints.")
        self._add(f"{name}c", joint.place + step / 2, riders)
        self.sliders.append(Slider([name, f"{name}c"], along))

    def adopt(self, driver: Driver) -> Driver:
        """The driver, with each pair of joints turned into two points of the link that they share in Pyslvs."""
        angle = driver.angle and self._direction(driver.angle)
        relative_to = driver.relative_to and self._direction(driver.relative_to)
        return dataclasses.replace(driver, angle=angle, relative_to=relative_to)

    def _direction(self, words: Sequence[str]) -> Sequence[str]:
        names = [values.spelling(word, self.joints) or word for word in words]
        if not set(names) <= self.joints.keys() or any(set(names) <= set(link) for link in self.links.values()):
            return words
        first, second = (self.joints[name] for name in names)
        shared = sorted((link for link in first.links if link in second.links), key=lambda link: link == GROUND)
        if not shared:
            return words
        if abs(first.place - second.place) <= tolerances.ROUNDING * self._size:
            raise MechanismError(f"{listed(names)} coincide, so they give a driver no direction. Choose another pair.")
        return [self._point_on(shared[0], names[0], second.place), self._point_on(shared[0], names[1], first.place)]

    def _point_on(self, link: str, name: str, origin: complex) -> str:
        """A point of `link` that lies the same way from `origin` as the joint is drawn."""
        if name in self.links[link]:
            return name
        joint, point = self.joints[name], f"{name}o"
        from_slot = cmath.phase(joint.place - origin) - math.radians(joint.slot)
        if abs(math.sin(from_slot)) <= tolerances.ROUNDING:
            return f"{name}b" if math.cos(from_slot) > 0 else f"{name}a"
        if point not in self.points:
            self._add(point, joint.place, [link])
        note(
            f"The driver's angle is that of link {link}, which holds the slot of {name}. It is measured by "
            f"{point}, where the joint is drawn on that link, and not by the pin, which slides away."
        )
        return point


def _without_idle_links(joints: Sequence[Joint]) -> list[Joint]:
    """A link with one joint holds nothing in Pyslvs. Here it would be free to spin."""
    joint_counts = Counter(link for joint in joints for link in set(joint.links))
    kept, idle = [], []
    for index, joint in enumerate(joints):
        trimmed = _trimmed(joint, {link for link in joint.links if joint_counts[link] == 1 and link != GROUND})
        idle += [f"{link} at P{index}" for link in joint.links if link not in trimmed.links]
        kept.append(trimmed)
    if idle:
        note(
            f"A link with only one joint holds nothing, and is left out: {listed(idle)}. If it should, check its name."
        )
    return kept


def _trimmed(joint: Joint, lone: set[str]) -> Joint:
    """The joint without its `lone` links. A slider that loses its slot or all its riders is a plain point."""
    links = tuple(link for link in joint.links if link not in lone)
    if joint.kind == "R" or not joint.links:
        return dataclasses.replace(joint, kind="R", links=links)
    guide, *riders = joint.links
    held = [link for link in riders if link not in lone]
    if joint.kind == "P":
        # A lone block or sleeve cannot spin, and may be what a driver slides.
        return dataclasses.replace(joint, links=(guide, *(held or riders[:1])))
    return dataclasses.replace(joint, kind="R" if guide in lone or not held else "RP", links=links)
