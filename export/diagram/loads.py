"""The symbols of a file's loads: springs, forces and torques. Every pose gives the same list of shapes."""

import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass

import numpy as np

from export import shapes
from export.diagram import symbols
from export.diagram.bodies import Pose
from export.diagram.symbols import PIN_RADIUS, heading
from export.shapes import Circle, Plain, Polyline
from loops.arrays import Complexes, dot
from loops.errors import figure
from loops.model.loading import Load
from loops.model.stated import GROUND

# In modules.
_FORCE_LENGTH = 11.0
_TORQUE_RADIUS = 3.4
_SMALLEST_SPIRAL = 3.5
_LARGEST_SPIRAL = 6.0
_SPIRAL_TURNS = 2

Links = Mapping[str, Sequence[str]]


@dataclass(frozen=True)
class LinearSpring:
    """A zigzag between two points, which are never further apart than `longest`."""

    text: str
    ends: Sequence[str]
    longest: float

    def stroke(self, at: Pose, m: float) -> Polyline:
        return symbols.spring(at[self.ends[0]], at[self.ends[1]], self.longest, m)

    def label_place(self, at: Pose, m: float) -> complex:
        return _middle(self.ends, at)


@dataclass(frozen=True)
class Force:
    """An arrow that keeps its `direction`. It begins at its point, or ends there if it `pushes`."""

    text: str
    point: str
    direction: complex
    pushes: bool

    def drawn(self, at: Pose, m: float) -> list[Plain]:
        tail = self.label_place(at, m) if self.pushes else at[self.point] + PIN_RADIUS * m * self.direction
        return symbols.force(tail, self.direction, _FORCE_LENGTH * m, shapes.LOAD, m)

    def label_place(self, at: Pose, m: float) -> complex:
        return at[self.point] + (PIN_RADIUS + _FORCE_LENGTH) * m * (-self.direction if self.pushes else self.direction)


@dataclass(frozen=True)
class Torque:
    """A curved arrow on a link, counter-clockwise for `sense` +1.

    It is about the middle of the link's `points`, or halfway from there `toward` one of them.
    """

    text: str
    points: Sequence[str]
    sense: float
    toward: str | None = None

    def centre(self, at: Pose) -> complex:
        middle = _middle(self.points, at)
        return (middle + at[self.toward]) / 2 if self.toward else middle

    def drawn(self, at: Pose, m: float) -> list[Plain]:
        return symbols.torque(self.centre(at), _TORQUE_RADIUS * m, self.sense, m)

    def label_place(self, at: Pose, m: float) -> complex:
        return self.centre(at) + 1j * _TORQUE_RADIUS * m


@dataclass(frozen=True)
class TorsionSpring:
    """A spiral about the middle of the points `hub`. Its outer end is on the line to `tip`, a point of its link.

    Its inner end is on the line to `other_tip`, or is fixed if that is None. `usual` is the mean angle between those
    lines as a unit number, opposite to which the spiral gains or loses a turn.
    """

    text: str
    hub: Sequence[str]
    tip: str
    other_tip: str | None
    radius: float
    usual: complex

    def _ways(self, at: Pose) -> tuple[complex, complex, complex]:
        """The centre, and the directions from it to the inner end and the outer."""
        centre = _middle(self.hub, at)
        return centre, heading(at[self.other_tip] - centre) if self.other_tip else -1j, heading(at[self.tip] - centre)

    def drawn(self, at: Pose, m: float) -> list[Plain]:
        centre, inner, outer = self._ways(at)
        sweep = _SPIRAL_TURNS * math.tau + float(np.angle(self.usual) + np.angle(outer / inner / self.usual))
        spiral = symbols.spiral(centre, inner, sweep, self.radius, m)
        ends = spiral.points[[0, -1] if self.other_tip else [-1]]
        return [spiral, *(Circle("FORCES", shapes.solid(shapes.LOAD), complex(end), 0.5 * m) for end in ends)]

    def label_place(self, at: Pose, m: float) -> complex:
        centre, _, outer = self._ways(at)
        return centre - 1j * self.radius * outer * 0.9


LoadSymbol = LinearSpring | Force | Torque | TorsionSpring


def symbols_of(load: Load, links: Links, pose: Pose, tracks: Mapping[str, Complexes], m: float) -> list[LoadSymbol]:
    """The symbols of one load, of which a torque between moving links has two. `links` are those that are drawn."""
    if load.spring is not None:
        longest = float(abs(tracks[load.spring[1]] - tracks[load.spring[0]]).max())
        return [LinearSpring(f"{figure(load.stiffness)} N/m" if load.stiffness else "", load.spring, longest)]
    if load.point is not None and load.force is not None:
        is_drawn = any(load.force) and any(load.point in points for points in links.values())
        return [_force(load.point, complex(*load.force), links, pose)] if is_drawn else []
    link, against = load.link or GROUND, load.against or GROUND
    if link not in links or against not in links:
        return []
    if load.stiffness:
        return [_torsion_spring(load.stiffness, link, against, links, pose, tracks, m)]
    torques = {link: load.torque, against: -load.torque} if load.torque else {}
    return [_torque(torque, links[name], pose, m) for name, torque in torques.items() if name != GROUND]


def _torque(torque: float, points: Sequence[str], pose: Pose, m: float) -> Torque:
    """Its arrow keeps off pins and blocks if it can, since round one it would seem to turn another link."""
    text, sense = f"{figure(abs(torque))} N·m", math.copysign(1, torque)

    def room(option: Torque) -> float:
        return min(round(min(abs(place - option.centre(pose)) for place in pose.values()) / m, 3), 2 * _TORQUE_RADIUS)

    return max((Torque(text, points, sense, toward) for toward in (None, *points)), key=room)


def _force(point: str, force: complex, links: Links, pose: Pose) -> Force:
    """Its arrow goes on the side of the point that is further from the links, where no line hides it."""
    others = {other for link, points in links.items() if link != GROUND and point in points for other in points}
    cosines = [dot(heading(force), heading(pose[other] - pose[point])) for other in others - {point}] or [0.0]
    return Force(f"{figure(abs(force))} N", point, heading(force), pushes=round(max(cosines) + min(cosines), 6) > 0)


def _torsion_spring(
    stiffness: float, link: str, against: str, links: Links, pose: Pose, tracks: Mapping[str, Complexes], m: float
) -> TorsionSpring:
    """It lies round the pin between its links. If they have none, it is amid the one, and its text names the other."""
    link, against = (against, link) if link == GROUND else (link, against)
    text, hub = f"{figure(stiffness)} N·m/rad", [point for point in links[link] if point in links[against]][:1]
    is_pinned = bool(hub)
    if not is_pinned:
        text, hub = f"{text} against {against}", list(links[link])
    centre, centres = _middle(hub, pose), np.mean([tracks[point] for point in hub], 0)

    def tip_of(name: str) -> str:
        return max(links[name], key=lambda point: round(abs(pose[point] - centre) / m, 3))

    tip, other_tip = tip_of(link), tip_of(against) if is_pinned and against != GROUND else None
    between = np.angle(tracks[tip] - centres) - np.angle(tracks[other_tip] - centres if other_tip else -1j)
    radius = min(max(0.5 * abs(pose[tip] - centre), _SMALLEST_SPIRAL * m), _LARGEST_SPIRAL * m)
    return TorsionSpring(text, hub, tip, other_tip, radius, heading(complex(np.exp(1j * between).mean())))


def _middle(points: Sequence[str], at: Pose) -> complex:
    return sum(at[point] for point in points) / len(points)
