"""The explicit form of backward derivation: assumed angles in, every link and the driver's input out."""

from collections.abc import Sequence

import numpy as np

from inverse.derivation.backward import transform_back, try_stage
from inverse.derivation.dyads import sign_of
from inverse.derivation.sweep import Paths
from inverse.equations.inputs import measured_input
from inverse.formulation import Formulation
from inverse.joints import own_joints
from loops.arrays import Floats, as_vectors
from loops.errors import BackstrideError, counted
from loops.model.stated import GROUND
from loops.plan import Stage


def explicit_stage(formulation: Formulation) -> Stage:
    if formulation.spatial or formulation.plan.explicit is None:
        raise BackstrideError(
            "The explicit form needs a planar mechanism with one driver whose links dyads reach from one pair. "
            f"This one is solved by the {formulation.method} method, with {counted(len(formulation.scale), 'driver')}."
        )
    return formulation.plan.explicit


def signs_in(formulation: Formulation, u: Floats) -> tuple[int, ...]:
    joints = formulation.planar.joints(u)
    return tuple(int(sign_of(dyad, joints)) for dyad in explicit_stage(formulation).dyads)


def _heading(formulation: Formulation, body: str) -> float:
    """The angle of a link's first two points in its own frame. The frame's own heading is +x."""
    own, pins = formulation.geometry.pins[body], formulation.chain.bodies[body]
    return float(np.angle(own[pins[1]] - own[pins[0]])) if body != GROUND and len(pins) > 1 else 0.0


@np.errstate(all="ignore")
def poses_from(formulation: Formulation, assumed: Floats, signs: Sequence[int]) -> tuple[Floats, Paths]:
    """The input and the points at each assumed value, all in the user's units. NaN where there is no pose."""
    stage = explicit_stage(formulation)
    (step,), (driver,) = stage.assumed, formulation.mechanism.drivers
    parameter: Floats
    if isinstance(step.joint, str):
        parameter = np.radians(assumed) + _heading(formulation, stage.frame) - _heading(formulation, step.part)
    else:
        parameter = assumed / formulation.size
    shapes = {body: own_joints(formulation.geometry, body) for body in formulation.chain.bodies}
    transform_back(try_stage(stage, shapes, formulation.size, signs, [parameter]))
    placed = shapes[GROUND].pins
    paths: Paths = {
        name: np.full(len(assumed), placed[pin], complex) for name, pin in formulation.measures.pins.items()
    }
    inputs = measured_input(formulation.mechanism, driver, {name: as_vectors(z) for name, z in paths.items()})
    missing = ~np.isfinite(list(paths.values())).all(0)
    inputs[missing] = np.nan
    for path in paths.values():
        path[missing] = complex(np.nan, np.nan)
    return np.degrees(inputs) if driver.angle else inputs, paths
