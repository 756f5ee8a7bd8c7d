"""The shape of a flat part, as its holes and slots; its contours; and whether two parts are the same."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from itertools import permutations

import numpy as np

from export.diagram.symbols import heading
from export.parts.cutting import OPENING, OUTLINE, rounded
from export.parts.kit.contents import Contour
from export.parts.kit.sizes import Section
from export.shapes import Circle, Polyline, Style
from loops.arrays import Complexes


@dataclass(frozen=True)
class Pose:
    """Takes z to `turn * z + shift`, with z's conjugate for z if the part is `turned_over`."""

    turn: complex
    shift: complex
    turned_over: bool = False

    def direction(self, z: complex) -> complex:
        return self.turn * (z.conjugate() if self.turned_over else z)

    def __call__(self, z: complex) -> complex:
        return self.direction(z) + self.shift


@dataclass(frozen=True)
class Hole:
    """For a rod of that `section`, whose flat, if it has one, faces along `facing`."""

    point: str
    centre: complex
    section: Section
    is_tight: bool
    facing: complex = 1


@dataclass(frozen=True, eq=False)
class Pattern:
    """All within `radius` of the hull of the holes and slots. A slot is its two ends, for a pin of `slot_pin`."""

    holes: Sequence[Hole]
    radius: float
    slots: Sequence[tuple[complex, complex]] = ()
    slot_pin: float = 0.0

    @cached_property
    def centres(self) -> Complexes:
        """The holes' centres and the slots' ends. A rod's section has neither, and lies about the origin."""
        places = [*(hole.centre for hole in self.holes), *(end for slot in self.slots for end in slot)]
        return np.array(places or [0j])

    @cached_property
    def span(self) -> tuple[int, int]:
        """The two centres that are furthest apart."""
        first, last = divmod(int(abs(self.centres[:, None] - self.centres).argmax()), len(self.centres))
        return first, last

    def moved(self, pose: Pose) -> "Pattern":
        holes = [replace(hole, centre=pose(hole.centre), facing=pose.direction(hole.facing)) for hole in self.holes]
        return replace(self, holes=holes, slots=[(pose(start), pose(end)) for start, end in self.slots])

    def outline(self, layer: str, kerf: float = 0.0) -> Contour:
        return rounded(layer, OUTLINE, self.centres, self.radius + kerf / 2)

    def openings(self, layer: str, running: float, tight: float) -> list[Contour]:
        """Each is so much wider than its rod."""
        holes = [
            contour_of(
                layer, OPENING, hole.section.widened(tight if hole.is_tight else running), hole.centre, hole.facing
            )
            for hole in self.holes
        ]
        return holes + [rounded(layer, OPENING, np.array(ends), (self.slot_pin + running) / 2) for ends in self.slots]


def contour_of(layer: str, style: Style, section: Section, centre: complex = 0j, facing: complex = 1) -> Contour:
    """A circle, or a D as its flat and two arcs, or two flats with an arc between their ends on each side."""
    radius = section.diameter / 2
    if section.across_flat is None:
        return Circle(layer, style, centre, radius)
    if section.flats == 2:
        half_flat = np.arccos(section.across_flat / section.diameter)
        ends = facing * radius * np.exp(1j * np.array([-half_flat, half_flat]))
        bulge = np.tan((np.pi - 2 * half_flat) / 4)
        return Polyline(layer, style, centre + np.append(ends, -ends), True, np.array([0, bulge, 0, bulge]))
    half_flat = np.arccos((section.across_flat - radius) / radius)
    points = centre + facing * radius * np.exp(1j * np.array([-half_flat, half_flat, np.pi]))
    bulge = np.tan((np.pi - half_flat) / 4)
    return Polyline(layer, style, points, True, np.array([0, bulge, bulge]))


def levelled(pattern: Pattern) -> tuple[Pattern, Pose]:
    """With its span along +x from the origin; and the pose that takes it back."""
    start, end = (complex(pattern.centres[index]) for index in pattern.span)
    turn = heading(end - start)
    return pattern.moved(Pose(1 / turn, -start / turn)), Pose(turn, start)


def pose_onto(own: Pattern, wanted: Pattern, within: float) -> Pose | None:
    """How to lay the levelled part `own` so that it is `wanted`, if they are the same. Face up is tried first."""
    if (len(own.holes), len(own.slots), own.radius) != (len(wanted.holes), len(wanted.slots), wanted.radius):
        return None
    length, centres = abs(own.centres).max(), wanted.centres.tolist()
    pairs = list(permutations(centres, 2)) or [(centres[0], centres[0])]
    spans = [(start, end) for start, end in pairs if abs(abs(end - start) - length) <= within]
    for turned_over in (False, True):
        for start, end in spans:
            pose = Pose(heading(end - start), start, turned_over)
            if _coincide(own.moved(pose), wanted, within):
                return pose
    return None


def _coincide(first: Pattern, second: Pattern, within: float) -> bool:
    def same_hole(a: Hole, b: Hole) -> bool:
        if (a.section, a.is_tight) != (b.section, b.is_tight) or abs(a.centre - b.centre) > within:
            return False
        return a.section.across_flat is None or abs(a.facing - b.facing) * a.section.diameter <= within

    def same_slot(a: tuple[complex, complex], b: tuple[complex, complex]) -> bool:
        return any(abs(a[0] - start) <= within and abs(a[1] - end) <= within for start, end in (b, b[::-1]))

    holes_agree = all(any(same_hole(a, b) for a in first.holes) for b in second.holes)
    return holes_agree and all(any(same_slot(a, b) for a in first.slots) for b in second.slots)
