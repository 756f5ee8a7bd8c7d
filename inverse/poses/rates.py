"""The rates of the unknowns along a motion, with its dead points and change points allowed for."""

import numpy as np

from inverse.equations.rates import rates, singular
from inverse.solver import Solver
from loops import tolerances
from loops.arrays import Floats
from loops.errors import counted, note

# An acceleration's error grows with the cube of the nearness to a change point, to 1e-7 at this distance.
_NEAR_CHANGE = 1e-2
_STENCIL = np.array([-3.0, -2.0, -1.0, 1.0, 2.0, 3.0])
# The stencil keeps well short of a dead point, toward which the rates soar.
_SPACINGS_TO_AN_END = 20
# A dead point's input is known no better than this.
_AT_A_DEAD_POINT = 10 * tolerances.CONVERGED


def unknown_rates(solver: Solver, u: Floats, inputs: Floats, speed: Floats, change: Floats) -> tuple[Floats, Floats]:
    """u' and u'' at the user's inputs, for `speed` and `change` in the solver's units. All are (samples, ...)."""
    first: Floats
    second: Floats
    if len(solver.scale) == 1:
        slope, bend = input_slopes(solver, u, solver.reachable(inputs[:, 0] * solver.scale))
        with np.errstate(invalid="ignore"):
            first, second = slope * speed, bend * speed**2 + slope * change
    else:
        first, second = rates(solver.equations, u, speed, change)
        if len(solver.scale):
            stuck = singular(solver.equations, u)
            first[stuck] = second[stuck] = np.nan
    if lost := int((~np.isfinite(first + second).all(-1)).sum()):
        note(f"Rates are not finite at {counted(lost, 'pose')}, at a dead point or another singular pose.")
        first, second = (np.where(np.isfinite(part), part, np.nan) for part in (first, second))
    return first, second


def input_slopes(solver: Solver, u: Floats, parameters: Floats) -> tuple[Floats, Floats]:
    """du/dq and d²u/dq² of a mechanism with one driver. NaN at a dead point."""
    ones = np.ones((len(u), 1))
    first, second = rates(solver.equations, u, ones, 0 * ones)
    for y in solver.change_points:
        circuit = solver.circuit
        # The motion is smooth here though its equations are singular, so exact rates from either side
        # are interpolated across.
        period = circuit.high - circuit.low
        offset = parameters - y[-1] - (period * np.rint((parameters - y[-1]) / period) if circuit.turns else 0)
        room = np.inf if circuit.turns else min(y[-1] - circuit.low, circuit.high - y[-1])
        spacing = min(_NEAR_CHANGE, room / _SPACINGS_TO_AN_END)
        if (near := abs(offset) < spacing).any():
            beside = circuit.poses(circuit.within_cycle(y[-1] + spacing * _STENCIL))[0]
            weights = np.vander(offset[near] / spacing, 6) @ np.linalg.inv(np.vander(_STENCIL))
            slopes = rates(solver.equations, beside, np.ones((6, 1)), np.zeros((6, 1)))
            first[near], second[near] = weights @ slopes[0], weights @ slopes[1]
    for node in solver.dead_points:
        dead = abs(parameters - node.parameter) < _AT_A_DEAD_POINT * max(1, abs(node.parameter))
        first[dead] = second[dead] = np.nan
    return first, second
