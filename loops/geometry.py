"""The numbers on a mechanism's bodies: where each point and rail lies in each body's own frame."""

from collections.abc import Mapping
from dataclasses import dataclass
from functools import cached_property
from itertools import product

import numpy as np

from loops import tolerances
from loops.arrays import ComplexOrArray, FloatOrArray, Floats, as_complex, cross, dot
from loops.chain import Chain, Rail, holder_of
from loops.errors import MechanismError
from loops.model.measures import Measures, Places

# The sine of the angle between two rails that are parallel but for rounding.
_PARALLEL = 10 * tolerances.TYPED


@dataclass(frozen=True, eq=False)
class Geometry:
    """A planar chain's numbers: complex scalars, or arrays over designs.

    Each body has its `pins`, and its `rails` as (origin, unit direction). Bodies joined by rails have parallel
    frames, so one angle serves them all. A driven joint's angle or travel is its input plus its entry in `offsets`.
    """

    pins: Mapping[str, Mapping[str, ComplexOrArray]]
    rails: Mapping[str, Mapping[int, tuple[ComplexOrArray, ComplexOrArray]]]
    offsets: tuple[FloatOrArray, ...]
    size: float

    @cached_property
    def lags(self) -> tuple[ComplexOrArray, ...]:
        """The rotations that undo the offsets."""
        return tuple(np.exp(-1j * offset) for offset in self.offsets)


def planar_geometry(measures: Measures, chain: Chain, places: Places) -> Geometry:
    mechanism, pins = measures.mechanism, measures.pins
    local: dict[str, dict[str, ComplexOrArray]]
    local = {body: dict.fromkeys(points, np.complex128(0)) for body, points in chain.bodies.items()}
    for link, points in places.items():
        local[link] = {pins[point]: as_complex(place)[()] for point, place in points.items()}

    def heading(body: str, a: str, b: str) -> ComplexOrArray:
        span = local[body][pins[b]] - local[body][pins[a]]
        return span / np.abs(span)

    def headings(rail: Rail) -> tuple[ComplexOrArray, ComplexOrArray]:
        """The rail's direction on its guide and on its block, as they are turned now."""
        on_guide = heading(rail.guide, rail.start, rail.end) if rail.end else np.complex128(1j**rail.upright)
        if not rail.second:
            return on_guide, on_guide
        if rail.carriage:
            return on_guide, heading(rail.block, rail.point, rail.second) * (-1j if rail.carriage.on_left else 1j)
        return on_guide, heading(rail.block, rail.point, rail.second) * _sense(rail, measures.sketch)

    aligned = list(dict.fromkeys(chain.leaders.values()))
    for body in aligned:
        for rail in (chain.rails[joint] for joint in chain.joints[body] if isinstance(joint, int)):
            on_guide, on_block = headings(rail)
            other, turn = (rail.block, on_guide / on_block) if body == rail.guide else (rail.guide, on_block / on_guide)
            if other not in aligned:
                local[other] = {point: place * turn for point, place in local[other].items()}
                aligned.append(other)
            elif np.ndim(turn) == 0 and np.abs(turn - 1) > tolerances.CLOSURE:
                raise MechanismError(
                    f"The sliders hold link {other} at two different angles. Make their guides agree.",
                    key=("sliders",),
                    links=[rail.guide, rail.block],
                )

    rails: dict[str, dict[int, tuple[ComplexOrArray, ComplexOrArray]]] = {body: {} for body in local}
    for index, rail in enumerate(chain.rails):
        for body, point in ((rail.guide, rail.start), (rail.block, rail.point)):
            rails[body][index] = (local[body].get(pins[point], np.complex128(0)), headings(rail)[0])

    offsets: list[FloatOrArray] = []
    for driver, drive in zip(mechanism.drivers, chain.drives):
        if driver.angle:
            base = holder_of(mechanism, driver, "relative_to")
            zero = heading(base, *driver.relative_to) if driver.relative_to else 1
            offsets.append(np.angle(zero / heading(drive.body, *driver.angle)))
        elif isinstance(drive.joint, int):
            origin, direction = rails[drive.body][drive.joint]
            offsets.append(dot(direction, origin - local[drive.body][pins[driver.slide]]) if driver.slide else 0.0)
    return Geometry(local, rails, tuple(offsets), measures.size)


def surplus_blocks(chain: Chain, geometry: Geometry) -> list[str]:
    """Blocks whose slot only repeats a prismatic pair: the link with their pin slides parallel to it, on its guide."""
    pairs = [(index, rail) for index, rail in enumerate(chain.rails) if rail.second]
    slots = [(index, rail) for index, rail in enumerate(chain.rails) if rail.end and not rail.second]
    blocks = []
    for (i, pair), (j, slot) in product(pairs, slots):
        if pair.guide == slot.guide and chain.bodies[slot.block][0] in chain.bodies[pair.block]:
            (_, one), (_, other) = geometry.rails[slot.guide][i], geometry.rails[slot.guide][j]
            is_surplus = pair.carriage or chain.counted_mobility < len(chain.drives)
            if is_surplus and abs(cross(complex(one), complex(other))) < _PARALLEL:
                blocks.append(slot.block)
    return list(dict.fromkeys(blocks))


def _sense(rail: Rail, sketch: Mapping[str, Floats]) -> float:
    """-1 if a prismatic pair's points are sketched against the direction of its guide."""
    ends = [sketch[point] for point in (rail.start, rail.end, rail.point, rail.second) if point and point in sketch]
    if len(ends) < 4:
        return 1.0
    a, b, c, d = as_complex(ends)
    return -1.0 if dot(b - a, d - c) < 0 else 1.0
