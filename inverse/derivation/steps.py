"""Runs a plan's steps on arrays: assume, close a dyad, carry joints along, test, change frame.

Inputs are in radians, or in mechanism sizes for a travel. Callers silence NumPy's warnings about NaN.
"""

from collections.abc import Iterable, Mapping, Sequence

import numpy as np

from inverse.derivation import dyads
from inverse.derivation.dyads import Joints, Shortfalls
from inverse.program.rotation import unit
from loops.arrays import Array
from loops.chain import Chain, Joint
from loops.geometry import Geometry
from loops.model.stated import GROUND
from loops.plan import Assume, Dyad, Plan, Stage

# A rigid motion, as a point and a vector of a part's own frame, each with its image. Keeping the vectors
# apart saves dividing arrays for a rotation that most parts never need.
Pose = tuple[Array, Array, Array, Array]
Shapes = Mapping[str, dict[Joint, Array]]


def part_shapes(chain: Chain, plan: Plan, geometry: Geometry, inputs: Sequence[Array]) -> Shapes:
    """Each part's joints in its own frame. Ground's is the real frame, and grows as stages are placed."""
    shapes = {}
    for part, members in plan.parts.items():
        shapes[part] = shape = dict(geometry.joints[part])
        for body, index in members[1:]:
            assert index is not None
            drive, own = chain.drives[index], geometry.joints[body]
            other = drive.base if body == drive.body else drive.body
            joint, sense = drive.joint, 1 if body == drive.body else -1
            if isinstance(joint, str):
                turn = unit(inputs[index] if sense > 0 else -inputs[index])
                turn = turn if other == part else turn * _turn_of(geometry.joints[other], shape)
                pose = (own[joint], shape[joint], geometry.lags[index] if sense > 0 else 1 / geometry.lags[index], turn)
            else:
                pose = _slid(
                    own[joint], shape[joint], sense * (inputs[index] * geometry.size + geometry.offsets[index])
                )
            _carry(own, pose, [j for j in own if j != joint], shape)
    return shapes


def _turn_of(own: Joints, placed: Joints) -> Array:
    """The rotation of a body whose joints are all placed."""
    rails = [joint for joint in own if isinstance(joint, int)]
    _, _, span, image = _pose(own, placed, *([rails[0]] * 2 if rails else list(own)[:2]))
    return image / span


def _slid(own: dyads.Line, rail: dyads.Line, travel: Array) -> Pose:
    return own[0], rail[0] + travel * rail[1], own[1], rail[1]


def _pose(own: Joints, at: Joints, a: Joint, b: Joint) -> Pose:
    if isinstance(a, str) and isinstance(b, str):
        return own[a], at[a], own[b] - own[a], at[b] - at[a]
    if isinstance(a, str) or isinstance(b, str):
        pin, rail = (a, b) if isinstance(a, str) else (b, a)
        return own[pin], at[pin], own[rail][1], at[rail][1]
    return dyads.two_lines(own[a], own[b]), dyads.two_lines(at[a], at[b]), own[a][1], at[a][1]


def _carry(own: Joints, pose: Pose, joints: Iterable[Joint], at: dict[Joint, Array]) -> None:
    origin, anchor, span, image = pose
    for joint in joints:
        if isinstance(joint, str):
            at[joint] = image * ((own[joint] - origin) / span) + anchor
        else:
            point, direction = own[joint]
            at[joint] = anchor + image * ((point - origin) / span), image * (direction / span)


def _misfit(own: Joints, at: Joints, a: Joint, b: Joint, size: float) -> Array:
    if isinstance(b, str):
        return (abs(at[b] - at[a]) - abs(own[b] - own[a])) / size
    if isinstance(a, str):
        return (dyads.offset_from(at[b], at[a]) - dyads.offset_from(own[b], own[a])) / size
    return np.angle(at[b][1] / at[a][1] * (own[a][1] / own[b][1]))


class Trial:
    """A stage run in its own frame for given signs and assumed parameters, with what is left over."""

    def __init__(
        self,
        stage: Stage,
        shapes: Shapes,
        size: float,
        signs: Iterable[Array],
        assumed: Iterable[Array] = (),
        shortfalls: Shortfalls = None,
    ) -> None:
        self.stage, self.world = stage, shapes[GROUND]
        self.at = at = self.world if stage.frame == GROUND else dict(shapes[stage.frame])
        self.leftovers: list[Array] = []
        self._shapes = shapes
        sign, parameter = iter(signs), iter(assumed)
        for step in stage.steps:
            if isinstance(step, Dyad):
                first, second = step.parts
                at[step.inner] = dyads.close(step, shapes[first], shapes[second], at, next(sign), shortfalls)
                self._follow(first, step.outer[0], step.inner, step.carried[0])
                self._follow(second, step.outer[1], step.inner, step.carried[1])
            elif isinstance(step, Assume):
                own, value = shapes[step.part][step.joint], next(parameter)
                if isinstance(step.joint, str):
                    self._place(step.part, (own, at[step.joint], 1.0, unit(value)), step.carried)
                else:
                    self._place(step.part, _slid(own, at[step.joint], value * size), step.carried)
            else:
                self.leftovers.append(_misfit(shapes[step.part], at, *step.joints, size))
                self._follow(step.part, *step.joints, step.carried)

    def _follow(self, part: str, a: Joint, b: Joint, carried: Sequence[Joint]) -> None:
        if carried or part == GROUND:
            self._place(part, _pose(self._shapes[part], self.at, a, b), carried)

    def _place(self, part: str, pose: Pose, carried: Sequence[Joint]) -> None:
        _carry(self._shapes[part], pose, carried, self.at)
        if part == GROUND:
            self._ground = pose

    def commit(self) -> None:
        """Moves the figure rigidly so that the real frame is where it belongs."""
        if self.stage.frame != GROUND:
            origin, anchor, span, image = self._ground
            turn = span / image
            _carry(self.at, (anchor, origin, 1.0, turn / abs(turn)), self.stage.found, self.world)
