"""Says which forces cannot be known, and where they soar."""

import math
from collections.abc import Iterator, Mapping

import numpy as np

from inverse.forces.balance import Reactions
from inverse.poses.motion import Poses, solver_behind
from inverse.solver import Solver
from loops.arrays import Complexes, Floats, Mask, wrapped
from loops.errors import counted, figure, listed
from loops.model.stated import driver_name

# In radians or sizes. Within this of a dead point, forces are several times those well away from it.
_NEAR = math.radians(2)
# A pin that carries this many times all loads together is in a toggle, with its links about 3 degrees from a line.
_SOARING = 20
_MOST_NAMED = 12


def pin_loads(forces: Mapping[str, Mapping[str, Complexes]]) -> dict[str, Floats]:
    """The largest force at each point, in each pose."""
    return {point: np.max([abs(force) for force in by_link.values()], 0) for point, by_link in forces.items()}


def _unknown(reactions: Reactions, solver: Solver) -> dict[str, Mask]:
    efforts = zip(solver.mechanism.drivers, reactions.efforts.T)
    found = {f"the effort of {driver_name(driver)}": effort for driver, effort in efforts}
    found |= {f"pin {point}": load for point, load in pin_loads(reactions.pins).items()}
    found |= {f"the guide at {point}": load for point, load in pin_loads(reactions.guides).items()}
    return {name: np.isnan(values) for name, values in found.items()}


def undetermined(reactions: Reactions, solver: Solver) -> list[str]:
    """What surplus links or guides leave unknown. Only a dead point hides an effort."""
    if not reactions.is_redundant or np.isnan(reactions.efforts).any(1).all():
        return []
    return [name for name, gaps in _unknown(reactions, solver).items() if gaps.all()]


def doubts_about(reactions: Reactions, poses: Poses) -> Iterator[str]:
    solver = solver_behind(poses)
    inputs = poses.inputs.reshape(len(poses), -1) * solver.scale
    if never := undetermined(reactions, solver):
        more = f", and {len(never) - _MOST_NAMED} more" if len(never) > _MOST_NAMED else ""
        yield (
            f"Statics does not determine the force at {listed(never[:_MOST_NAMED])}{more}: more links or guides share "
            "the load than it needs, so the shares depend on their fit and stiffness. These are left blank."
        )
    sometimes = [gaps for name, gaps in _unknown(reactions, solver).items() if name not in never]
    if (lost := np.any(sometimes, 0)).any():
        yield (
            f"Forces are infinite or undetermined in {counted(int(lost.sum()), 'pose')}, the first at "
            f"{solver.inputs_text(inputs[lost.argmax()])}, as links lie in line there. They soar toward such a pose. "
            "It is left blank, and out of the peaks and RMS."
        )
    elif reactions.applied.any():
        yield from _soaring(reactions, solver, inputs)


def _soaring(reactions: Reactions, solver: Solver, inputs: Floats) -> Iterator[str]:
    if len(solver.scale) == 1 and (found := _singular_pose_near(solver, solver.reachable(inputs[:, 0]))):
        yield f"Forces soar toward the {found}, where links lie in line. A peak depends on how near a pose comes to it."
        return
    applied = np.where(reactions.applied, reactions.applied, 1)
    gains = {point: np.nan_to_num(load) / applied for point, load in pin_loads(reactions.pins).items()}
    point = max(gains, key=lambda point: gains[point].max(), default=None)
    if point is not None and gains[point].max() > _SOARING:
        where = f" at {solver.inputs_text(inputs[gains[point].argmax()])}" if len(solver.scale) else ""
        yield (
            f"Forces soar{where}, near a dead point: pin {point} carries {figure(gains[point].max(), 2)} times all "
            "the loads together. Play and friction in the pins will change that much."
        )


def _singular_pose_near(solver: Solver, parameters: Floats) -> str | None:
    """A dead point or a change point that the poses come near, or step over."""
    singular = [("dead point", node.parameter) for node in solver.dead_points]
    singular += [("change point", float(y[-1])) for y in solver.change_points]
    for kind, parameter in singular:
        offsets = parameters - parameter
        if solver.turns:
            offsets = solver.turns * wrapped(offsets / solver.turns)
        steps_over = (offsets[1:] * offsets[:-1] < 0) & (abs(np.diff(offsets)) < 1)
        if abs(offsets).min() < _NEAR or steps_over.any():
            return f"{kind} at {solver.inputs_text(np.array([parameter]))}"
    return None
