"""Transmission angles, from 0 at a dead point to 90 degrees.

A dyad's is the usual one. For a link in a larger group: stretch the link a little with the inputs held, and
take the angle whose tangent is its stretch over the turn that this forces on it. On a dyad the two agree.
"""

from collections.abc import Sequence

import numpy as np

from inverse.derivation.dyads import opening
from inverse.equations.base import Equations
from inverse.equations.newton import pieces, solve_linear
from inverse.equations.planar import PlanarEquations
from inverse.formulation import Formulation
from loops.arrays import Floats


def transmission_angles(formulation: Formulation, equations: Equations, u: Floats) -> dict[tuple[str, ...], Floats]:
    """Degrees at each pose, for each dyad's two links and for each link of a group."""
    assert isinstance(equations, PlanarEquations)
    angles: dict[tuple[str, ...], Floats] = {}
    joints = equations.joints(u)
    columns: dict[str, int] = {}
    for index, stage in enumerate(formulation.plan.stages, 1):
        if stage.assumed:
            columns |= _angle_columns(equations, formulation.plan.bodies(stage), index)
        elif stage.dyads:
            sine = np.nan_to_num(abs(opening(stage.dyads[0], joints)))
            angles[stage.dyads[0].parts] = np.degrees(np.arcsin(np.minimum(sine, 1)))
    if columns:
        turns = _forced_turns(equations, u, list(columns.values()), formulation.chain.loop_count)
        for link, turn in zip(columns, turns):
            angles[(link,)] = np.degrees(np.arctan2(1, abs(turn)))
    return angles


def _angle_columns(equations: PlanarEquations, links: Sequence[str], stage: int) -> dict[str, int]:
    """The column of u for each angle that a group solves, under the first of its links that turns by it."""
    link_of = {equations.term_of[link] - 1: link for link in reversed(links)}
    return {link: column for column, link in link_of.items() if column >= 0 and equations.column_stage[column] == stage}


def _forced_turns(equations: Equations, u: Floats, columns: list[int], loops: int) -> Floats:
    """How far the link of each column turns per unit of its own stretch, shape (columns, poses)."""
    turns = np.empty((len(columns), len(u)))
    for piece in pieces(len(u), equations):
        jacobian = equations.take(piece).system(u[piece], 0.0)[1]
        for row, column in enumerate(columns):
            # Stretching a link moves its loops square to the way that turning it does.
            turning, stretch = jacobian[:, :, column], np.zeros(jacobian.shape[:2])
            stretch[:, :loops] = turning[:, loops : 2 * loops]
            stretch[:, loops : 2 * loops] = -turning[:, :loops]
            turns[row, piece] = solve_linear(jacobian, stretch)[:, column]
    return turns
