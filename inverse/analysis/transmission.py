"""Transmission angles, from 0 at a dead point to 90 degrees.

A dyad's is the usual one. For a link in a larger group: stretch the link a little with the inputs held, and
take the angle whose tangent is its stretch over the turn that this forces on it. On a dyad the two agree.
"""

import numpy as np

from inverse.derivation.dyads import opening
from inverse.equations.base import Equations
from inverse.equations.newton import pieces, solve_linear
from inverse.equations.planar import PlanarEquations
from inverse.formulation import Formulation
from loops.arrays import Array


def transmission_angles(formulation: Formulation, equations: Equations, u: Array) -> dict[tuple[str, ...], Array]:
    """Degrees at each pose, for each dyad's two links and for each link of a group."""
    assert isinstance(equations, PlanarEquations)
    angles: dict[tuple[str, ...], Array] = {}
    joints = equations.joints(u)
    grouped: dict[str, int] = {}
    for index, stage in enumerate(formulation.plan.stages, 1):
        if stage.assumed:
            terms = {equations.term_of[b] - 1: b for b in reversed(formulation.plan.bodies(stage))}
            grouped |= {body: t for t, body in terms.items() if t >= 0 and equations.column_stage[t] == index}
        elif stage.dyads:
            sine = np.nan_to_num(abs(opening(stage.dyads[0], joints)))
            angles[stage.dyads[0].parts] = np.degrees(np.arcsin(np.minimum(sine, 1)))
    turns = np.empty((len(grouped), len(u)))
    for piece in pieces(len(u), equations) if grouped else ():
        jacobian = equations.take(piece).system(u[piece], 0.0)[1]
        loops = formulation.chain.loop_count
        for row, column in enumerate(grouped.values()):
            # Stretching a link moves its loops square to the way that turning it does.
            turning, stretch = jacobian[:, :, column], np.zeros(jacobian.shape[:2])
            stretch[:, :loops], stretch[:, loops : 2 * loops] = (turning[:, loops : 2 * loops], -turning[:, :loops])
            turns[row, piece] = solve_linear(jacobian, stretch)[:, column]
    return angles | {(body,): np.degrees(np.arctan2(1, abs(turn))) for body, turn in zip(grouped, turns)}
