"""Lays convex parts on sheets: the largest first, each turned and put where it leaves the most of the sheet free."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from itertools import groupby

import numpy as np
import shapely
from shapely.geometry.base import BaseGeometry

from export.diagram.symbols import heading, hull
from export.parts.kit.patterns import Pattern, Pose
from export.parts.moments import outline_area
from export.shapes import corners
from loops.arrays import Complexes, as_complex, as_vectors
from loops.errors import BackstrideError, figure

MOST_SHEETS = 200
# Round corners are taken as polygons of this many sides a quarter turn. GEOS may make a side half as long again, and
# the polygon is enlarged so that even such a side keeps outside the arc.
_SIDES = 6
_OUTSIDE_ARC = 1 / np.cos(0.75 * (np.pi / 2) / _SIDES)
# A part is tried with each of its longest edges along each side of the sheet.
_EDGES_TRIED = 3
# One that fits in none of those ways is tried at steps of a quarter of a degree.
_SLANTS = np.exp(1j * np.radians(np.arange(0, 180, 0.25)))
# Places and sizes within this share of a part's radius are the same.
_SAME = 1e-9
# With no size given, the sheet's width is this many times the side of a square of the parts' area.
_FREE_WIDTH = 1.6


@dataclass(frozen=True)
class Berth:
    """Where a copy lies: on which sheet, counted from 0, and how. The sheet's lower left corner is the origin."""

    sheet: int
    pose: Pose


def core_of(pattern: Pattern) -> Complexes:
    """The corners of the polygon that the part rounds."""
    return pattern.centres[hull(pattern.centres, _SAME * pattern.radius)]


def area_of(pattern: Pattern) -> float:
    """Within the outline, holes and all."""
    return outline_area(pattern.centres, pattern.radius)


def extent_of(pattern: Pattern, turn: complex = 1) -> complex:
    """The width and height of the part, turned."""
    low, high = corners(turn * core_of(pattern))
    return high - low + 2 * pattern.radius * (1 + 1j)


def free_sheet(patterns: Sequence[Pattern], spacing: float) -> complex:
    """A sheet so tall that it holds every part, and of a width at which they fill a landscape part of it."""
    extents = np.array([extent_of(pattern) for pattern in patterns]) + 2 * spacing * (1 + 1j)
    area = sum(area_of(pattern) + spacing * abs(extent) for pattern, extent in zip(patterns, extents))
    return complex(max(extents.real.max() + spacing, _FREE_WIDTH * np.sqrt(area)), abs(extents).sum())


def nest(patterns: Sequence[Pattern], names: Mapping[Pattern, str], size: complex, spacing: float) -> list[Berth]:
    """A berth for each of `patterns`, taken in their order, `spacing` from the others and from the sheet's edges."""
    sheets: list[list[tuple[Complexes, float]]] = []
    berths = []
    for pattern, copies in groupby(patterns):
        turns = _turns_that_fit(pattern, names[pattern], size, spacing)
        left, number = len(list(copies)), 0
        while left:
            if number == len(sheets):
                if number == MOST_SHEETS:
                    raise BackstrideError(f"The parts need more than {MOST_SHEETS} sheets. Choose a larger sheet.")
                sheets.append([])
            poses = _fill(sheets[number], pattern, left, turns, size, spacing)
            berths += [Berth(number, pose) for pose in poses]
            left -= len(poses)
            number += 1
    return berths


def _turns_that_fit(pattern: Pattern, name: str, size: complex, spacing: float) -> list[complex]:
    def spare(turn: complex) -> float:
        left = size - extent_of(pattern, turn) - 2 * spacing * (1 + 1j)
        return min(left.real, left.imag)

    core = core_of(pattern)
    edges = sorted(np.roll(core, -1) - core, key=abs, reverse=True)
    if len(core) < 3:
        usual = [quarter / heading(edges[0]) for quarter in (1, 1j)][: len(core)]
    else:
        usual = [quarter / heading(edge) for edge in edges[:_EDGES_TRIED] for quarter in (1, -1, 1j, -1j)]
    if fitting := [complex(turn) for turn in usual if spare(turn) > 0]:
        return fitting
    if spare(slant := complex(max(_SLANTS, key=spare))) > 0:
        return [slant, -slant]
    extent = extent_of(pattern, usual[0])
    raise BackstrideError(
        f"Part {name} is {figure(extent.real, 4)} by {figure(extent.imag, 4)}, and fits a sheet of {size.real:g} by "
        f"{size.imag:g} at no angle, with {spacing:g} free along each edge. Choose a larger sheet; its size is in the "
        "output's units."
    )


def _fill(
    taken: list[tuple[Complexes, float]],
    pattern: Pattern,
    count: int,
    turns: Sequence[complex],
    size: complex,
    spacing: float,
) -> list[Pose]:
    """Puts up to `count` copies on a sheet, and adds each one's core and radius to `taken`."""
    core, radius = core_of(pattern), pattern.radius
    cores = [turn * core for turn in turns]
    # For each turn, the places of the part's origin at which it is on the sheet and meets no other.
    rooms = [_on_sheet(turned, radius + spacing, size) for turned in cores]
    fresh = list(taken)
    poses: list[Pose] = []
    # The sheet fills from its bottom, or from its left if it is wider than tall, so that the offcut is squarest.
    onward = 1 if size.real > size.imag else 1j
    while len(poses) < count:
        rooms = [room.difference(_barred(turned, radius + spacing, fresh)) for room, turned in zip(rooms, cores)]
        choices = [
            (*_nearest_start(room, turned, onward, _SAME * radius), index)
            for index, (room, turned) in enumerate(zip(rooms, cores))
            if not room.is_empty
        ]
        if not choices:
            break
        _, shift, index = min(choices, key=lambda choice: choice[0])
        poses.append(Pose(turns[index], shift))
        fresh = [(cores[index] + shift, radius)]
        taken += fresh
    return poses


def _on_sheet(core: Complexes, margin: float, size: complex) -> BaseGeometry:
    low, high = corners(core)
    first, last = margin * (1 + 1j) - low, size - margin * (1 + 1j) - high
    return shapely.box(first.real, first.imag, last.real, last.imag)


def _barred(core: Complexes, reach: float, others: Sequence[tuple[Complexes, float]]) -> BaseGeometry:
    """Where the origin of `core` would bring it within `reach` of the others: their no-fit polygons."""
    differences = np.concatenate([np.zeros(0, complex), *((other[:, None] - core).ravel() for other, _ in others)])
    owners = np.repeat(np.arange(len(others)), [len(other) * len(core) for other, _ in others])
    hulls = shapely.convex_hull(np.asarray(shapely.multipoints(as_vectors(differences), indices=owners)))
    distances = np.array([(reach + radius) * _OUTSIDE_ARC for _, radius in others])
    return shapely.union_all(shapely.buffer(hulls, distances, quad_segs=_SIDES))


def _nearest_start(
    room: BaseGeometry, core: Complexes, onward: complex, same: float
) -> tuple[tuple[float, float], complex]:
    """The corner of `room` at which the part reaches least far `onward`; with that reach, and its place across."""
    places = as_complex(shapely.get_coordinates(room))
    reaches = np.round(((places / onward).real + (core / onward).real.max()) / same)
    across = abs(((places + core.mean()) / onward).imag)
    best = np.lexsort([across, reaches])[0]
    return (float(reaches[best]), float(across[best])), complex(places[best])
