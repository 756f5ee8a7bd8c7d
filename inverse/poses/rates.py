"""Velocities and accelerations from the differentiated loop equations: J u' = q', and once more for u''."""

import numpy as np

from inverse.equations.base import Equations
from inverse.equations.newton import pieces, solve_system
from inverse.solver import Solver
from loops import tolerances
from loops.arrays import Array

# An acceleration's error grows with the cube of the nearness to a change point, to 1e-7 at this distance.
_NEAR_CHANGE = 1e-2
_STENCIL = np.array([-3.0, -2.0, -1.0, 1.0, 2.0, 3.0])


def rates(equations: Equations, u: Array, speed: Array, acceleration: Array) -> tuple[Array, Array]:
    """u' and u'' for poses (samples, unknowns) and input rates (samples, drivers). NaN at a singular pose."""
    first, second = np.empty_like(u), np.empty_like(u)
    with np.errstate(all="ignore"):
        for piece in pieces(len(u), equations):
            some = equations.take(piece)
            jacobian = some.system(u[piece], 0.0)[1]
            first[piece] = solve_system(some, jacobian, some.forcing(speed[piece]))
            side = some.forcing(acceleration[piece])
            bend = some.curvature(u[piece], first[piece])
            side[:, : bend.shape[1]] = -bend
            second[piece] = solve_system(some, jacobian, side)
    return first, second


def singular(equations: Equations, u: Array) -> Array:
    """Marks the poses whose velocity equations have no single answer."""
    marks = np.empty(len(u), bool)
    for piece in pieces(len(u), equations):
        spectrum = np.linalg.svd(equations.system(u[piece], 0.0)[1], compute_uv=False)
        marks[piece] = spectrum[:, -1] < 0.1 * tolerances.SINGULAR * spectrum[:, 0]
    return marks


def input_slopes(solver: Solver, u: Array, parameters: Array) -> tuple[Array, Array]:
    """du/dq and d²u/dq² of a mechanism with one driver. NaN at a dead point."""
    circuit, ones = solver.circuit, np.ones((len(u), 1))
    first, second = rates(solver.equations, u, ones, 0 * ones)
    for y in circuit.change_points:
        # The motion is smooth here though its equations are singular, so exact rates from either side
        # are interpolated across.
        period = circuit.high - circuit.low
        offset = parameters - y[-1] - (period * np.rint((parameters - y[-1]) / period) if circuit.turns else 0)
        room = np.inf if circuit.turns else min(y[-1] - circuit.low, circuit.high - y[-1])
        spacing = min(_NEAR_CHANGE, room / 20)
        if (near := abs(offset) < spacing).any():
            beside = circuit.poses(circuit.within_cycle(y[-1] + spacing * _STENCIL))[0]
            weights = np.vander(offset[near] / spacing, 6) @ np.linalg.inv(np.vander(_STENCIL))
            slopes = rates(solver.equations, beside, np.ones((6, 1)), np.zeros((6, 1)))
            first[near], second[near] = weights @ slopes[0], weights @ slopes[1]
    for node in circuit.dead_points:
        dead = abs(parameters - node.parameter) < 10 * tolerances.CONVERGED * max(1, abs(node.parameter))
        first[dead] = second[dead] = np.nan
    return first, second
