"""How points move when a dimension changes, by implicit differentiation: J du = -dG."""

from collections.abc import Sequence

import numpy as np

from inverse.machine import Machine
from inverse.newton import solve_linear
from loops.arrays import Array

# The equations' coefficients are smooth in the dimensions, and at this step a central difference of them
# is good to about 1e-9. No pose is solved again.
_STEP = 1e-6


def point_slopes(machine: Machine, u: Array, point: str, names: Sequence[str]) -> Array:
    """The point's motion per unit or degree of each dimension, shape (dimensions, poses, axes)."""
    equations, index = machine.equations, machine.equations.names.index(machine.pin(point))
    steps = np.array([_STEP * (60 if machine.is_angle(name) else machine.size) for name in names])
    nudges = np.concatenate([np.diag(steps), -np.diag(steps)])
    changed = {name: machine.dimensions[name] + nudges[:, column] for column, name in enumerate(names)}
    nudged = machine.equations_for(changed, len(nudges))
    slopes = np.empty((len(names), len(u), len(machine.measures.origin)))
    for row, pose in enumerate(u):
        poses = np.tile(pose, (len(nudges), 1))
        gaps, places = nudged.system(poses, 0.0)[0], nudged.points(poses)[:, index]
        push, direct = (np.subtract(*np.split(values, 2)) / (2 * steps[:, None]) for values in (gaps, places))
        shift = solve_linear(equations.system(pose, 0.0)[1][None], -push)
        slopes[:, row] = direct + equations.point_rates(index, poses[: len(names)], shift, 0 * shift)[0]
    return slopes


def input_slopes_of(machine: Machine, u: Array, point: str) -> Array:
    """The point's velocity per unit rate of each input in the solver's units, (poses, axes, drivers)."""
    equations = machine.equations
    jacobian, index = equations.system(u, 0.0)[1], equations.names.index(machine.pin(point))
    rates = (solve_linear(jacobian, equations.forcing(np.tile(row, (len(u), 1)))) for row in np.eye(len(machine.scale)))
    return np.stack([equations.point_rates(index, u, rate, 0 * rate)[0] for rate in rates], -1)
