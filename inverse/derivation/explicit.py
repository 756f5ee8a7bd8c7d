"""The explicit form of backward derivation: assumed angles in, every link and the driver's input out."""

from collections.abc import Sequence

import numpy as np

from inverse.derivation.dyads import sign_of
from inverse.derivation.steps import Trial
from inverse.equations.inputs import measured_input
from inverse.poses.motion import Poses
from inverse.poses.sampling import Samples, numbers
from inverse.solver import Solver
from loops import limits
from loops.arrays import Array, as_vectors
from loops.errors import BackstrideError, counted
from loops.model.stated import GROUND
from loops.plan import Stage


class Derivation(Poses):
    """A pose for each assumed angle. Where `closes` is False there is none, and every value is NaN."""

    @property
    def closes(self) -> Array:
        return np.isfinite(self.inputs)


def explicit_stage(solver: Solver) -> Stage:
    if solver.spatial or solver.plan.explicit is None:
        raise BackstrideError(
            "The explicit form needs a planar mechanism with one driver whose links dyads reach from one pair. "
            f"This one is solved by the {solver.method} method, with {counted(len(solver.scale), 'driver')}."
        )
    return solver.plan.explicit


def reference_signs(solver: Solver) -> tuple[int, ...]:
    joints = solver.planar.joints(solver.reference.u)
    return tuple(int(sign_of(dyad, joints)) for dyad in explicit_stage(solver).dyads)


def _heading(solver: Solver, body: str) -> float:
    """The angle of a link's first two points in its own frame. The frame's own heading is +x."""
    own, pins = solver.geometry.joints[body], solver.chain.bodies[body]
    return float(np.angle(own[pins[1]] - own[pins[0]])) if body != GROUND and len(pins) > 1 else 0.0


def derive_poses(solver: Solver, assumed: Array, signs: Sequence[int] | None) -> Derivation:
    stage, values = explicit_stage(solver), numbers(assumed, "The assumed angles").reshape(-1)
    limits.check_poses(len(values), len(solver.equations.names))
    signs = reference_signs(solver) if signs is None else tuple(signs)
    if len(signs) != len(stage.dyads) or any(sign not in (1, -1) for sign in signs):
        raise BackstrideError(f"signs needs 1 or -1 for each of {counted(len(stage.dyads), 'dyad')}.")
    (step,), (driver,) = stage.assumed, solver.mechanism.drivers
    turned = np.radians(values) + _heading(solver, stage.frame) - _heading(solver, step.part)
    shapes = {body: dict(joints) for body, joints in solver.geometry.joints.items()}
    with np.errstate(all="ignore"):
        parameter = turned if isinstance(step.joint, str) else values / solver.size
        Trial(stage, shapes, solver.size, signs, [parameter]).commit()
        points = {name: shapes[GROUND][pin] + np.zeros(len(values)) for name, pin in solver.measures.pins.items()}
        inputs = measured_input(solver.mechanism, driver, {name: as_vectors(z) for name, z in points.items()})
    missing = ~np.isfinite(sum(points.values()))
    for values in (*points.values(), inputs):
        values[missing] = complex(np.nan, np.nan) if np.iscomplexobj(values) else np.nan
    return Derivation(solver, Samples((np.degrees(inputs) if driver.angle else inputs)[:, None], points))
