"""What a simulator is told of a mechanism: every link of every leg, in kg, metres and radians, in the start pose."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass

from loops.arrays import Complexes
from loops.model.loading import Load
from loops.model.stated import GROUND


@dataclass(frozen=True)
class Heft:
    """A mass, with its inertia about its centre. The sum of two is the one that moves as both do."""

    mass: float = 0.0
    centre: complex = 0j
    inertia: float = 0.0

    def __add__(self, other: "Heft") -> "Heft":
        if not (mass := self.mass + other.mass):
            return Heft(0.0, other.centre or self.centre, self.inertia + other.inertia)
        centre = (self.mass * self.centre + other.mass * other.centre) / mass
        inertia = sum(part.inertia + part.mass * abs(part.centre - centre) ** 2 for part in (self, other))
        return Heft(mass, centre, inertia)


@dataclass(frozen=True)
class Link:
    """`leg` counts from 0, and is None for the links that all legs share."""

    points: Sequence[str]
    heft: Heft
    leg: int | None


@dataclass(frozen=True)
class Slide:
    """`point` of the link `rider` runs along `guide`, from the first of `along` toward the second. A pin `turns`."""

    guide: str
    rider: str
    point: str
    along: tuple[str, str]
    turns: bool


@dataclass(frozen=True)
class Motor:
    """A driver. It `turns` the second of two links on the first, moves a `slide`, or is a `ram` between two points.

    Its `reach` and `stroke` are counted from the start. `speed` is the most that the file asks of it.
    """

    name: str
    speed: float
    reach: tuple[float, float] | None
    stroke: tuple[float, float] | None
    turns: tuple[str, str] | None = None
    slide: Slide | None = None
    ram: tuple[str, str] | None = None


@dataclass(frozen=True, eq=False)
class Machine:
    """`pins` maps each point to the one that stands for all that coincide with it. The frame is the link `ground`.

    `tracks` has each point in poses from all over the motion, (poses,), and `rates` how it moves there with each motor,
    (poses, motors). `radius` is that of a pin. A machine that is `on_floor` is free, but may be `held_level`.
    """

    name: str
    size: float
    radius: float
    places: Mapping[str, complex]
    tracks: Mapping[str, Complexes]
    rates: Mapping[str, Complexes]
    pins: Mapping[str, str]
    links: Mapping[str, Link]
    slides: Sequence[Slide]
    motors: Sequence[Motor]
    loads: Sequence[Load]
    has_change_points: bool
    gravity: float = 0.0
    on_floor: bool = False
    held_level: bool = False

    @property
    def least_mass(self) -> float:
        """Of a moving link. MuJoCo's constraints are as stiff as that allows."""
        return min(link.heft.mass for name, link in self.links.items() if name != GROUND)

    def baseline(self, link: str) -> tuple[str, str]:
        """Two points of a link that are far apart."""
        points = self.links[link].points
        first = max(points, key=lambda point: abs(self.places[point] - self.places[points[0]]))
        return first, max(points, key=lambda point: abs(self.places[point] - self.places[first]))

    def distance(self, first: str, second: str) -> float:
        return abs(self.places[second] - self.places[first])
