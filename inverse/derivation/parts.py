"""The shapes of a plan's parts at given inputs, and where two placed joints put a part.

Inputs are in radians, or in mechanism sizes for a travel.
"""

from collections.abc import Mapping, Sequence

import numpy as np

from inverse.derivation.dyads import two_lines
from inverse.formulation import Formulation
from inverse.joints import Displacement, Joints, Line, own_joints
from inverse.program.symbols import Real, Vector, unit
from loops.arrays import Floats
from loops.chain import Joint
from loops.geometry import Geometry

# Each part's joints in its own frame. Ground's is the real frame, and grows as stages are placed.
Shapes = Mapping[str, Joints]


def part_shapes(formulation: Formulation, inputs: Sequence[Real] | Floats, geometry: Geometry | None = None) -> Shapes:
    """`geometry` stands in for the stated one."""
    chain, geometry = formulation.chain, geometry or formulation.geometry
    shapes = {}
    for part, members in formulation.plan.parts.items():
        shapes[part] = shape = own_joints(geometry, part)
        for body, index in members[1:]:
            assert index is not None
            drive, own = chain.drives[index], own_joints(geometry, body)
            holder, sense = (drive.base, 1) if body == drive.body else (drive.body, -1)
            if isinstance(drive.joint, str):
                turn = unit(sense * inputs[index])
                if holder != part:
                    turn = turn * _turn_of(own_joints(geometry, holder), shape)
                lag = geometry.lags[index] if sense > 0 else 1 / geometry.lags[index]
                moved = Displacement(own.pins[drive.joint], shape.pins[drive.joint], lag, turn)
            else:
                travel = inputs[index] * np.float64(geometry.size) + geometry.offsets[index]
                moved = slid(own.rails[drive.joint], shape.rails[drive.joint], sense * travel)
            moved.carry([joint for joint in chain.joints[body] if joint != drive.joint], own, shape)
    return shapes


def _turn_of(own: Joints, placed: Joints) -> Vector:
    """The rotation of a body whose joints are all placed."""
    if own.rails:
        rail = next(iter(own.rails))
        return placed.rails[rail].direction / own.rails[rail].direction
    a, b = list(own.pins)[:2]
    return (placed.pins[b] - placed.pins[a]) / (own.pins[b] - own.pins[a])


def slid(own: Line, rail: Line, travel: Real) -> Displacement:
    return Displacement(own.point, rail.point + travel * rail.direction, own.direction, rail.direction)


def displacement_by(own: Joints, at: Joints, first: Joint, second: Joint) -> Displacement:
    """The motion that takes two of a part's own joints to where they are placed."""
    match first, second:
        case str(a), str(b):
            return Displacement(own.pins[a], at.pins[a], own.pins[b] - own.pins[a], at.pins[b] - at.pins[a])
        case (str(pin), int(rail)) | (int(rail), str(pin)):
            origin, anchor = own.pins[pin], at.pins[pin]
        case int(rail), int(other):
            origin, anchor = two_lines(own.rails[rail], own.rails[other]), two_lines(at.rails[rail], at.rails[other])
    return Displacement(origin, anchor, own.rails[rail].direction, at.rails[rail].direction)
