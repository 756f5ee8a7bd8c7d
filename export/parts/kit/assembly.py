"""From a mechanism to its kit: the members in their layers, as parts, with equal ones counted once."""

from collections.abc import Sequence
from dataclasses import dataclass, field, replace
from functools import cached_property
from itertools import combinations

import numpy as np

from export.diagram.scene import Scene
from export.parts.cutting import OUTLINE, holes_run_together, note_crowded_slots
from export.parts.kit.back_to_back import back_to_back
from export.parts.kit.contents import Kit, Part, Placed, Role
from export.parts.kit.crankshaft import on_a_crankshaft
from export.parts.kit.links import tracks_of
from export.parts.kit.members import Build, Member, Rod
from export.parts.kit.one_frame import on_one_frame
from export.parts.kit.patterns import Hole, Pattern, Pose, contour_of, levelled, pose_onto
from export.parts.kit.rings import Ring, Stack, can_grip, note_rings_left_out, with_rings
from export.parts.kit.sizes import Section, Sizes
from export.parts.kit.stations import arrangements
from export.paths.sampled import SHORTEST_MM
from inverse.poses.motion import solver_behind
from loops.arrays import Complexes
from loops.errors import BackstrideError
from loops.model.stated import MILLIMETRES
from loops.model.walker import leg_count
from loops.names import Names, lettered

# The shaft stands out of the stack by this many of its diameters, for a coupling or a knob.
_SHAFT_OUT = 3
# Parts are the same if their holes agree to the shortest cut, and to this share of the pin.
_SAME_PART = 1e-3
# By the number of flats.
_ROD_NAMES = ("rod", "keyed_rod", "two_flat_rod")


@dataclass(eq=False)
class Assembly:
    """A kit, with what its list and its sheets need to know. `stack` is None if the plates have no valid order."""

    sizes: Sizes
    build: Build
    stack: Stack | None
    name: str
    patterns: dict[Part, Pattern] = field(default_factory=dict)
    sections: dict[Part, Section] = field(default_factory=dict)
    plates: dict[Member, Placed] = field(default_factory=dict)
    rings: dict[Ring, Placed] = field(default_factory=dict)
    rods: dict[Rod, Placed] = field(default_factory=dict)

    @property
    def kit(self) -> Kit:
        placed = [*self.plates.values(), *self.rings.values(), *self.rods.values()]
        levels = [self.level(layer) for layer in range(self.stack.count if self.stack else 0)]
        return Kit(self.name, self.sizes.units, placed, self.stack is not None, levels)

    @cached_property
    def shaft_out(self) -> float:
        has_shaft = self.stack and any(rod.job == "shaft" for rod in self.build.rods)
        return _SHAFT_OUT * self.sizes.shaft.diameter if has_shaft else 0.0

    def level(self, layer: int) -> float:
        """Of its underside, above the shaft's end."""
        return self.shaft_out + self.sizes.level(layer)


def build_of(scene: Scene, sizes: Sizes) -> Build:
    """On a crankshaft if the mechanism has several throws, and else on one frame plate."""
    tracks, failed = tracks_of(scene, sizes), []
    for stations in arrangements(solver_behind(scene.poses), tracks, sizes):
        build = on_a_crankshaft(stations, sizes)
        if build.layers is not None:
            return build
        failed.append((stations, build))
    for stations, _ in failed:
        if overhung := back_to_back(stations, sizes):
            return overhung
    # A flat crank can drive a limb on each of its sides, where a crankshaft cannot.
    if leg_count(scene.mechanism.walker) == 1:
        flat = on_one_frame(scene.mechanism, tracks, sizes)
        if flat.layers is not None or not failed:
            return flat
    return failed[0][1]


def assembly_of(scene: Scene, sizes: Sizes) -> Assembly:
    """Without a valid order it has the plates alone, as the pins' lengths and the spacers follow from the order."""
    build = build_of(scene, sizes)
    stack = None if build.layers is None else with_rings(build.rods, build.layers, sizes)
    # A cycle begins with the start pose, and ends with it again.
    is_cycle = scene.course.closed and not scene.course.timed
    shop = _Shop(Assembly(sizes, build, stack, scene.mechanism.name), slice(1, -1) if is_cycle else slice(None))
    rods = (
        list(stack.spans) if stack else [replace(rod, tight_in=rod.tight_in or can_grip(rod)[:1]) for rod in build.rods]
    )
    for member in build.members:
        if member.kind != "ram":
            shop.add_plate(member, [rod for rod in rods if member in rod.plates], stack.layers[member] if stack else 0)
    # The list names plates and rings side by side.
    shop.part_names.reserve(member.name for member in build.members)
    if stack:
        note_rings_left_out(stack)
        for ring in stack.rings:
            shop.add_ring(ring)
        for rod, span in stack.spans.items():
            shop.add_rod(rod, *span)
    return shop.assembly


class _Shop:
    """Makes the parts, each kind once, and puts the copies in their places."""

    def __init__(self, assembly: Assembly, poses: slice) -> None:
        self.assembly, self.sizes, self.poses = assembly, assembly.sizes, poses
        self.part_names, self.copy_names = Names(lettered), Names(lettered)
        self.same = min(SHORTEST_MM / MILLIMETRES[self.sizes.units], _SAME_PART * self.sizes.stock.pin)
        self.level = assembly.level

    def add_plate(self, member: Member, rods: Sequence[Rod], layer: int) -> None:
        wanted = _pattern_of(member, rods, self.sizes)
        part, pose = self._flat_part(member.link, "plate", wanted)
        start, end = (member.corners[:, index] for index in wanted.span)
        turns = _directions(end - start) / _directions(end - start)[0]
        shifts = start + turns * (pose.shift - start[0])
        self.assembly.plates[member] = Placed(
            self.copy_names.new(member.name),
            part,
            self.level(layer),
            (turns * pose.turn)[self.poses],
            shifts[self.poses],
            pose.turned_over,
        )

    def add_ring(self, ring: Ring) -> None:
        rod, what = ring.rod, "collar" if ring.is_collar else "spacer"
        hole = Hole("", 0j, rod.section if ring.is_collar else Section(rod.section.diameter), ring.is_collar)
        name = what if hole.section == Section(self.sizes.stock.pin) else f"shaft_{what}"
        part, _ = self._flat_part(name, "spacer", Pattern([hole], ring.diameter / 2))
        self.assembly.rings[ring] = self._on_rod(f"{what}_{rod.name}_{ring.layer}", part, self.level(ring.layer), rod)

    def add_rod(self, rod: Rod, low: int, high: int) -> None:
        out = self.assembly.shaft_out if rod.job == "shaft" else 0.0
        length, sections = self.sizes.height(high - low + 1) + out, self.assembly.sections
        alike = (part for part, section in sections.items() if section == rod.section)
        part = next((part for part in alike if abs(part.height - length) <= self.same), None)
        if part is None:
            name = self.part_names.new(f"{_ROD_NAMES[rod.section.flats]}_{length:.5g}")
            part = Part(name, "pin", contour_of(f"PART_{name}", OUTLINE, rod.section), [], length)
            sections[part], self.assembly.patterns[part] = rod.section, Pattern([], rod.section.diameter / 2)
        self.assembly.rods[rod] = self._on_rod(f"pin_{rod.name}", part, self.level(low) - out, rod)

    def _on_rod(self, name: str, part: Part, level: float, rod: Rod) -> Placed:
        """It turns with the plate that the rod is tight in."""
        turns = self.assembly.plates[rod.tight_in[0]].turns if rod.facing is None else rod.facing[self.poses]
        return Placed(self.copy_names.new(name), part, level, turns, rod.spot.track[self.poses])

    def _flat_part(self, name: str, role: Role, wanted: Pattern) -> tuple[Part, Pose]:
        """The part that has this shape, and how it must be laid to have it here."""
        for part, pattern in self.assembly.patterns.items():
            if part.role == role and (pose := pose_onto(pattern, wanted, self.same)):
                return part, pose
        sizes, unique, (pattern, pose) = self.sizes, self.part_names.new(name), levelled(wanted)
        layer, kerf = f"PART_{unique}", sizes.stock.kerf
        if pattern.slots:
            note_crowded_slots(name, pattern.openings(layer, sizes.running_fit - kerf, sizes.tight_fit - kerf), kerf)
        # A solid cannot give as the sheet does, so a hole that grips is modelled at the size of its pin.
        openings = pattern.openings(layer, sizes.running_fit, max(sizes.tight_fit, 0.0))
        part = Part(unique, role, pattern.outline(layer), openings, sizes.thickness)
        self.assembly.patterns[part] = pattern
        return part, pose


def _directions(spans: Complexes) -> Complexes:
    """A plate with one hole has no span, and does not turn."""
    return spans / abs(spans) if abs(spans[0]) else np.ones_like(spans)


def _pattern_of(member: Member, rods: Sequence[Rod], sizes: Sizes) -> Pattern:
    """In the start pose. A frame's spare holes are tight like its used ones, so that its plates are one part."""
    rod_at, holes = {rod.spot: rod for rod in rods}, []
    for spot in member.holes:
        hole = Hole(spot.point, complex(spot.track[0]), Section(sizes.stock.pin), member.kind == "frame")
        if rod := rod_at.get(spot):
            hole = replace(hole, section=Section(rod.section.diameter), is_tight=member in rod.tight_in)
            if hole.is_tight and rod.facing is not None:
                hole = replace(hole, section=rod.section, facing=complex(rod.facing[0]))
        holes.append(hole)
    for a, b in combinations(holes, 2):
        if (apart := abs(a.centre - b.centre)) <= (a.section.diameter + b.section.diameter) / 2 + sizes.running_fit:
            if max(a.section.diameter, b.section.diameter) > sizes.stock.pin:
                raise BackstrideError(
                    f"The motor's shaft is too thick for link {member.link}: its holes {a.point} and {b.point} are "
                    f"{apart:.4g} {sizes.units} apart and would run together. Choose a thinner shaft, and a coupling.",
                    links=[member.link],
                )
            raise holes_run_together(member.link, a.point, b.point, apart, sizes.units)
    slots = [(complex(slot.ends[0, 0]), complex(slot.ends[0, 1])) for slot in member.slots]
    return Pattern(holes, member.radius, slots, sizes.stock.pin)
