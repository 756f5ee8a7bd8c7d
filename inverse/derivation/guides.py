"""What keeps the plan's formulas on one branch: each dyad's sign, and a first guess at each assumed parameter."""

from dataclasses import dataclass

import numpy as np

from inverse.circuits import hermite
from inverse.circuits.circuit import Circuit, widened
from inverse.derivation.backward import try_stage
from inverse.derivation.dyads import sign_of
from inverse.derivation.parts import Shapes, part_shapes
from inverse.formulation import Formulation
from loops.arrays import FloatOrArray, Floats, Mask
from loops.model.stated import GROUND
from loops.plan import Stage

# With a slider this many sizes out, the formulas take directions from places that have lost too many digits.
FAR_OUT = 30.0
# The step of the central difference that gives a leftover's slope.
_PROBE = 1e-7


@dataclass(frozen=True, eq=False)
class Guide:
    """A stage's signs, each a number or one for each cell of the trace.

    A group also has, for each cell, a cubic for its `assumed` parameter and a line for its leftover's `slope`.
    """

    signs: tuple[FloatOrArray, ...]
    assumed: Floats | None = None
    slope: Floats | None = None


@dataclass(frozen=True, eq=False)
class Guides:
    """In a `poor` cell a dyad folds, or is about to. With no `circuit`, none ever does and nothing is assumed."""

    stages: tuple[Guide, ...]
    circuit: Circuit | None = None
    poor: Mask | None = None


@np.errstate(all="ignore")
def read_guides(formulation: Formulation, circuit: Circuit) -> Guides:
    y = circuit.table[0]
    joints = formulation.planar.joints(y[:, :-1])
    shapes = part_shapes(formulation, circuit.tracer.path(y[:, -1])[0].T)
    folds = abs(y[1:, :-1] * ~formulation.equations.periodic).max(-1) > FAR_OUT
    guides = []
    for stage in formulation.plan.stages:
        signs = [_without_noise(sign_of(dyad, joints), circuit) for dyad in stage.dyads]
        for sign in signs:
            folds |= sign[1:] != sign[:-1]
        by_cell = tuple(float(sign[0]) if (sign == sign[0]).all() else sign[:-1] for sign in signs)
        if stage.assumed:
            shapes[GROUND].update(joints)
            guides.append(Guide(by_cell, *_guesses(formulation, circuit, stage, shapes, signs)))
        else:
            guides.append(Guide(by_cell))
    poor = circuit.singular | widened(folds, circuit.turns > 0)
    if formulation.method == "forward" and not poor.any():
        return Guides(tuple(guides))
    return Guides(tuple(guides), circuit, poor)


def _without_noise(sign: Floats, circuit: Circuit) -> Floats:
    """The sign at a dead point is rounding noise, and its cell is poor already."""
    if circuit.nodes[0].dead:
        sign[0] = sign[1]
    if circuit.nodes[-1].dead:
        sign[-1] = sign[-2]
    return sign


def _guesses(
    formulation: Formulation, circuit: Circuit, stage: Stage, shapes: Shapes, signs: list[Floats]
) -> tuple[Floats, Floats]:
    (y, tangent), row = circuit.table, _assumed_row(formulation, stage)
    value, width = y[:, :-1] @ row, np.diff(y[:, -1])
    rate = np.nan_to_num(tangent[:, :-1] @ row / tangent[:, -1], posinf=0, neginf=0)
    probes = value + np.array([[_PROBE], [-_PROBE]])
    misses = try_stage(stage, shapes, formulation.size, signs, [probes]).leftovers[0]
    above, below = np.broadcast_to(np.asarray(misses), probes.shape)
    slope = (above - below) / (2 * _PROBE)
    cubic = hermite.cubic(value[:-1], value[1:], width * rate[:-1], width * rate[1:])
    return cubic, np.stack([slope[:-1], np.diff(slope)])


def _assumed_row(formulation: Formulation, stage: Stage) -> Floats:
    """The row that picks a group's assumed parameter from u."""
    step = stage.assumed[0]
    row = formulation.planar.relative(stage.frame, step.part, step.joint)
    bodies = dict(formulation.plan.parts[step.part])
    if isinstance(step.joint, int) and formulation.chain.rails[step.joint].block not in bodies:
        return -row
    return row
