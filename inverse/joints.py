"""Where some pins and rails are, in one frame, and how a rigid motion carries them into another."""

from collections.abc import Iterable
from dataclasses import dataclass, field
from typing import NamedTuple

from inverse.program.symbols import Vector
from loops.chain import Joint
from loops.geometry import Geometry


class Line(NamedTuple):
    point: Vector
    direction: Vector


@dataclass
class Joints:
    pins: dict[str, Vector] = field(default_factory=dict)
    rails: dict[int, Line] = field(default_factory=dict)

    def copy(self) -> "Joints":
        return Joints(dict(self.pins), dict(self.rails))

    def update(self, other: "Joints") -> None:
        self.pins.update(other.pins)
        self.rails.update(other.rails)


def own_joints(geometry: Geometry, body: str) -> Joints:
    """A body's joints in its own frame."""
    return Joints(dict(geometry.pins[body]), {index: Line(*line) for index, line in geometry.rails[body].items()})


class Displacement(NamedTuple):
    """A rigid motion: it takes the point `origin` to `anchor`, and the vector `span` to `image`.

    Keeping the two vectors apart saves dividing arrays for a rotation that most parts never need.
    """

    origin: Vector
    anchor: Vector
    span: Vector
    image: Vector

    def of_point(self, point: Vector) -> Vector:
        return self.image * ((point - self.origin) / self.span) + self.anchor

    def carry(self, joints: Iterable[Joint], own: Joints, into: Joints) -> None:
        for joint in joints:
            if isinstance(joint, str):
                into.pins[joint] = self.of_point(own.pins[joint])
            else:
                point, direction = own.rails[joint]
                into.rails[joint] = Line(self.of_point(point), self.image * (direction / self.span))
