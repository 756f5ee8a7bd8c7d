"""A kit as plain data: what to cut, and what goes in which layer on which pin."""

import math
from collections import Counter
from typing import TypedDict

import numpy as np

from export.parts.kit.assembly import Assembly
from export.parts.kit.contents import Part, Role
from export.parts.kit.members import Job, Member, Rod
from export.parts.kit.nesting import extent_of
from export.parts.kit.sheets import Nesting
from export.parts.kit.sizes import Section, across_words
from inverse.analysis.body_dynamics import Tilt

# Sizes are given to this many digits, which takes off the rounding noise of sums.
_DIGITS = 10
# Angles, to this many decimals of a degree.
_DECIMALS = 4


class PartRow(TypedDict):
    """`size` is a flat part's length, width and thickness, or a rod's diameter, size across any flat, and length.

    `flats` is how many a rod has.
    """

    name: str
    role: Role
    count: int
    size: list[float]
    flats: int
    holes: list[str]


class PlateRow(TypedDict):
    """`pins` has the pin in each hole, by the name engraved beside it, and `slides` those in its slots.

    `z` is the height of its lower face above the bottom of the stack.
    """

    name: str
    part: str
    layer: int | None
    z: float | None
    turned_over: bool
    pins: dict[str, str]
    slides: list[str]


class PinRow(TypedDict):
    """`carries` has what is on it in each layer from `layer` up: a plate's name, a ring's part, or None."""

    name: str
    part: str
    job: Job
    layer: int
    carries: list[str | None]
    tight_in: list[str]
    phase: float | None


class SheetRow(TypedDict):
    size: list[float]
    parts: int
    share_used: float


class KitList(TypedDict):
    """`layer_count` and `height` are None, and there are no pins, if the plates have no valid order.

    `stands` is whether a walker walks on a level floor without falling, and `roll` its largest tilt to the side in
    degrees, rounded up to a tenth. Both are None for another mechanism, and with no order.
    """

    thickness: float
    gap: float
    running_fit: float
    tight_fit: float
    motor_shaft: list[float] | None
    layer_count: int | None
    height: float | None
    stands: bool | None
    roll: float | None
    parts: list[PartRow]
    plates: list[PlateRow]
    pins: list[PinRow]
    sheets: list[SheetRow]


def list_of(nesting: Nesting, tilt: Tilt | None = None) -> KitList:
    assembly = nesting.assembly
    sizes, stack = assembly.sizes, assembly.stack
    counts = Counter(copy.part for copy in assembly.kit.placed)
    in_order = sorted(counts, key=lambda part: (("plate", "spacer", "pin").index(part.role), part.height))
    shafts = (rod.section for job in ("shaft", "journal") for rod in assembly.build.rods if rod.job == job)
    return KitList(
        thickness=sizes.thickness,
        gap=sizes.gap,
        running_fit=sizes.running_fit,
        tight_fit=sizes.tight_fit,
        motor_shaft=next(map(_as_stated, shafts), None),
        layer_count=stack.count if stack else None,
        height=_tidy(sizes.height(stack.count)) if stack else None,
        stands=tilt.stands if tilt else None,
        roll=math.ceil(10 * tilt.roll) / 10 if tilt else None,
        parts=[_part_row(assembly, part, counts[part]) for part in in_order],
        plates=[_plate_row(assembly, member) for member in assembly.plates],
        pins=[_pin_row(assembly, rod) for rod in assembly.rods],
        sheets=[_sheet_row(nesting, sheet) for sheet in range(nesting.count)],
    )


def _tidy(size: float) -> float:
    return float(f"{size:.{_DIGITS}g}")


def _as_stated(shaft: Section) -> list[float]:
    """In the form of the option `motor_shaft`."""
    sizes = [shaft.diameter, shaft.across_flat or shaft.diameter]
    return [*sizes, 2] if shaft.flats == 2 else sizes


def _part_row(assembly: Assembly, part: Part, count: int) -> PartRow:
    pattern, sizes = assembly.patterns[part], assembly.sizes
    extent, holes = extent_of(pattern), []
    size = [extent.real, extent.imag, part.height]
    if section := assembly.sections.get(part):
        size[1] = section.across_flat or section.diameter
    for hole in pattern.holes:
        bore = hole.section.widened(sizes.tight_fit if hole.is_tight else sizes.running_fit)
        flat = "" if bore.across_flat is None else f" ({bore.across_flat:g} {across_words(bore.flats)})"
        holes.append(f"{hole.point} {bore.diameter:g}{flat}{' tight' if hole.is_tight else ''}".strip())
    width = pattern.slot_pin + sizes.running_fit
    holes += [f"slot {abs(end - start) + width:g} x {width:g}" for start, end in pattern.slots]
    return PartRow(
        name=part.name,
        role=part.role,
        count=count,
        size=[_tidy(x) for x in size],
        flats=section.flats if section else 0,
        holes=holes,
    )


def _plate_row(assembly: Assembly, member: Member) -> PlateRow:
    copy, rods = assembly.plates[member], [rod for rod in assembly.build.rods if member in rod.plates]
    holes, pins = assembly.patterns[copy.part].holes, {}
    own = np.array([hole.centre for hole in holes], complex)
    places = copy.turns[0] * (own.conj() if copy.turned_over else own) + copy.shifts[0]
    for rod in rods:
        if rod.spot in member.holes:
            pins[holes[abs(places - rod.spot.track[0]).argmin()].point] = rod.name
    layer = assembly.stack.layers[member] if assembly.stack else None
    return PlateRow(
        name=copy.name,
        part=copy.part.name,
        layer=layer,
        z=None if layer is None else _tidy(assembly.sizes.level(layer)),
        turned_over=copy.turned_over,
        pins=pins,
        slides=[rod.name for rod in rods if rod.spot not in member.holes],
    )


def _pin_row(assembly: Assembly, rod: Rod) -> PinRow:
    assert assembly.stack
    layers, (low, high) = assembly.stack.layers, assembly.stack.spans[rod]
    on_it = {layers[plate]: plate.name for plate in rod.plates}
    on_it |= {ring.layer: copy.part.name for ring, copy in assembly.rings.items() if ring.rod is rod}
    return PinRow(
        name=rod.name,
        part=assembly.rods[rod].part.name,
        job=rod.job,
        layer=low,
        carries=[on_it.get(layer) for layer in range(low, high + 1)],
        tight_in=[plate.name for plate in rod.tight_in],
        phase=_phase_of(assembly, rod) if rod.job == "throw" else None,
    )


def _phase_of(assembly: Assembly, throw: Rod) -> float:
    """In degrees counter-clockwise from the first throw, seen from the top."""
    pivot = next(rod for rod in assembly.rods if rod.job == "journal").spot.track[0]
    first = next(rod for rod in assembly.rods if rod.job == "throw")
    ahead = np.degrees(np.angle((throw.spot.track[0] - pivot) / (first.spot.track[0] - pivot)))
    return round(round(float(ahead), _DECIMALS) % 360, _DECIMALS)


def _sheet_row(nesting: Nesting, sheet: int) -> SheetRow:
    extent = nesting.extent(sheet)
    size = [_tidy(extent.real), _tidy(extent.imag)]
    return SheetRow(size=size, parts=len(nesting.on(sheet)), share_used=nesting.share_used(sheet))
