"""How points move when a dimension changes, by implicit differentiation: J du = -dG. No pose is solved again."""

from collections.abc import Sequence

import numpy as np

from inverse.equations.base import DIMENSION_STEP, Equations
from inverse.equations.newton import solve_linear
from inverse.solver import Solver
from loops.arrays import Floats

# The Jacobians of poses times designs are built in pieces of about this many numbers, which keeps memory flat.
_ROWS_AT_ONCE = 1 << 21


def nearby_poses(solver: Solver, u: Floats, nearby: Equations) -> Floats:
    """The poses `u` as they become in designs close to the stated one, to first order: (poses, designs, unknowns)."""
    gaps, jacobian = solver.equations.system(u, 0.0)
    push = nearby.system(u[:, None], 0.0)[0] - gaps[:, None]
    return u[:, None] - push @ np.linalg.pinv(jacobian, rcond=0).swapaxes(-1, -2)


def point_slopes(solver: Solver, u: Floats, point: str, names: Sequence[str]) -> Floats:
    """The point's motion per unit or degree of each dimension, shape (dimensions, poses, axes)."""
    index = solver.equations.names.index(solver.pin(point))
    steps = np.array([DIMENSION_STEP * solver.size_in_units_of(name) for name in names])
    nudges = np.concatenate([np.diag(steps), -np.diag(steps)])
    changed = {name: solver.dimensions[name] + nudges[:, column] for column, name in enumerate(names)}
    nudged = solver.equations_for(changed, len(nudges))
    slopes = np.empty((len(u), len(names), len(solver.measures.origin)))
    count = max(1, _ROWS_AT_ONCE // (len(nudges) * u.shape[1] ** 2))
    for start in range(0, len(u), count):
        rows = slice(start, start + count)
        here = np.repeat(u[rows, None], len(nudges), 1)
        with np.errstate(all="ignore"):
            shift = nearby_poses(solver, u[rows], nudged) - here
            places = nudged.points(here)[:, :, index] + solver.equations.point_rates(index, here, shift, 0 * shift)[0]
        above, below = np.split(places, 2, 1)
        slopes[rows] = (above - below) / (2 * steps[:, None])
    return slopes.swapaxes(0, 1)


def input_slopes_of(solver: Solver, u: Floats, point: str) -> Floats:
    """The point's velocity per unit rate of each input in the solver's units, (poses, axes, drivers)."""
    equations = solver.equations
    jacobian, index = equations.system(u, 0.0)[1], equations.names.index(solver.pin(point))
    velocities = []
    for one_driver in np.eye(len(solver.scale)):
        rate = solve_linear(jacobian, equations.forcing(np.tile(one_driver, (len(u), 1))))
        velocities.append(equations.point_rates(index, u, rate, 0 * rate)[0])
    return np.stack(velocities, -1)
