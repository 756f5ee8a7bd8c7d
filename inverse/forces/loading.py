"""Forces and torques on the pins and links of a mechanism in some poses. Forces are complex, in N."""

from collections import defaultdict
from collections.abc import Mapping
from dataclasses import dataclass, field
from itertools import combinations

import numpy as np

from inverse.poses.motion import Poses
from inverse.poses.sampling import at_inputs
from inverse.solver import Solver
from loops.arrays import Complexes, ComplexOrArray, FloatOrArray, Floats, as_complex, cross
from loops.model.stated import GROUND, metres_in_a_unit, point_names

Places = Mapping[str, Complexes]


def si_factors(solver: Solver) -> Floats:
    """The radians or metres in a unit of each driver's input."""
    return np.where(solver.turning, np.pi / 180, metres_in_a_unit(solver.mechanism))


def places_in(poses: Poses) -> dict[str, Complexes]:
    """Every point in metres from the frame's first, which keeps moments exact however far off the origin is."""
    mechanism = poses.mechanism
    origin, metres = complex(*mechanism.points[mechanism.links[GROUND][0]]), metres_in_a_unit(mechanism)
    return {point: (as_complex(poses.position(point)) - origin) * metres for point in point_names(mechanism)}


def start_places(solver: Solver) -> dict[str, Complexes]:
    return places_in(Poses(solver, at_inputs(solver, solver.starts[None])))


def baseline(solver: Solver, start: Places, link: str) -> tuple[str, str]:
    """The two points of a link that are furthest apart."""
    pairs = combinations(solver.mechanism.links[link], 2)
    return max(pairs, key=lambda pair: abs(start[pair[0]][0] - start[pair[1]][0]))


@dataclass
class Loading:
    """Sums of what acts on each pin, and on each link directly. A link's `moments` are about the origin of `places`."""

    places: Places
    on_pins: defaultdict[str, ComplexOrArray] = field(default_factory=lambda: defaultdict(complex))
    on_links: defaultdict[str, ComplexOrArray] = field(default_factory=lambda: defaultdict(complex))
    moments: defaultdict[str, FloatOrArray] = field(default_factory=lambda: defaultdict(float))

    def push_pin(self, point: str, force: ComplexOrArray) -> None:
        self.on_pins[point] = self.on_pins[point] + force

    def push_link(self, link: str, place: Complexes, force: ComplexOrArray) -> None:
        self.on_links[link] = self.on_links[link] + force
        self.turn(link, cross(place, force))

    def turn(self, link: str, torque: FloatOrArray) -> None:
        self.moments[link] = self.moments[link] + torque

    def turn_against(self, link: str, other: str, torque: FloatOrArray) -> None:
        self.turn(link, torque)
        self.turn(other, -torque)

    def push_apart(self, first: str, second: str, force: ComplexOrArray) -> None:
        """`force` acts on the second pin, and its opposite on the first."""
        self.push_pin(second, force)
        self.push_pin(first, -force)

    def push_from_link(self, link: str, point: str, force: ComplexOrArray) -> None:
        """`force` acts on the pin, and its opposite on the link at the same place."""
        self.push_pin(point, force)
        self.push_link(link, self.places[point], -force)

    def direction(self, first: str, second: str) -> Complexes:
        """From one point to the other, and 0 where they meet."""
        span = self.places[second] - self.places[first]
        return span / (abs(span) + (span == 0))
