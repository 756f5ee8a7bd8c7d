"""The tree as MJCF: bodies with their joints, masses, sites and looks, and the constraints that close its loops."""

from xml.etree.ElementTree import Element

import numpy as np

from export.diagram.symbols import hull
from export.simulation.elements import add
from export.simulation.machine import Machine
from export.simulation.scenery import colours_of
from export.simulation.tree import Body, Joint, Tree
from loops.model.stated import GROUND

# Points within this share of a pin's radius of a line make a straight bar.
_FLAT = 0.01
# A guide is drawn as a wire of this share of a pin's radius.
_WIRE = 0.4


class Bodies:
    """Every body's axes are the world's in the start pose, and its origin is its first joint."""

    def __init__(self, machine: Machine, tree: Tree) -> None:
        self._machine, self._tree = machine, tree
        self._colours = colours_of(machine)
        self._sited: set[str] = set()
        self._pinned: set[str] = set()

    def write(self, world: Element) -> None:
        elements = {GROUND: add(world, "body", name=GROUND, pos=self.origin(self._tree.root))}
        for body in self._tree.bodies.values():
            self._fill(elements[body.name], body)
            for child in body.children:
                offset = self.origin(child) - self.origin(body)
                elements[child.name] = add(elements[body.name], "body", name=child.name, pos=offset)

    def close_loops(self, equality: Element) -> None:
        """MuJoCo finds the other body's anchor from the start pose, so each loop starts exactly closed."""
        for first, second, point, welded in self._tree.closures:
            # A weld's anchor is in its second body, and a connect's in its first.
            anchor = self._machine.places[point] - self.origin(self._tree.bodies[second if welded else first])
            add(equality, "weld" if welded else "connect", body1=first, body2=second, anchor=anchor)

    def origin(self, body: Body) -> complex:
        if body.joints:
            return body.joints[0].place
        return self._machine.places[self._machine.links[body.link].points[0]]

    def _fill(self, element: Element, body: Body) -> None:
        origin, heft = self.origin(body), body.heft
        for joint in body.joints:
            add(element, "joint", name=joint.name, type=joint.kind, axis=_axis(joint))
        if heft.mass:
            # Only the inertia about y acts. The others are given its value, which is always a valid body's.
            add(element, "inertial", pos=heft.centre - origin, mass=heft.mass, diaginertia=(heft.inertia,) * 3)
        if not body.is_half:
            self._add_points(element, body)
            self._add_bars(element, body)
            self._add_guides(element, body)

    def _add_points(self, element: Element, body: Body) -> None:
        """A point's site and its pin are on the first body that holds it."""
        machine = self._machine
        for point in machine.links[body.link].points:
            place = machine.places[point] - self.origin(body)
            if point not in self._sited:
                add(element, "site", name=point, pos=place)
            if machine.pins[point] not in self._pinned:
                add(element, "geom", class_="pin", pos=place)
            self._sited.add(point)
            self._pinned.add(machine.pins[point])

    def _add_bars(self, element: Element, body: Body) -> None:
        machine, link = self._machine, self._machine.links[body.link]
        places = np.array([machine.places[point] for point in link.points]) - self.origin(body)
        flat = _FLAT * machine.radius
        if abs(places - places[0]).max() <= flat:
            return
        corners = places[hull(places, flat)].tolist()
        edges = [corners] if len(corners) == 2 else zip(corners, [*corners[1:], corners[0]])
        for start, end in edges:
            if abs(end - start) > flat:
                add(element, "geom", fromto=(start, end), rgba=self._colours[body.link])

    def _add_guides(self, element: Element, body: Body) -> None:
        machine = self._machine
        for slide in (slide for slide in machine.slides if slide.guide == body.link):
            start, end = (machine.tracks[point] for point in slide.along)
            shares = np.append(((machine.tracks[slide.point] - start) / (end - start)).real, [0.0, 1.0])
            first, second = (machine.places[point] - self.origin(body) for point in slide.along)
            ends = tuple(first + (second - first) * float(share) for share in (shares.min(), shares.max()))
            add(element, "geom", fromto=ends, size=_WIRE * machine.radius, rgba=self._colours[GROUND])


def _axis(joint: Joint) -> complex | tuple[float, ...]:
    """Seen from -y, x runs to the right and z up, so a counter-clockwise turn is about -y."""
    return joint.axis if joint.kind == "slide" else (0.0, -float(joint.axis.real), 0.0)
