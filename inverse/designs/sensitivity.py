"""How points move when a dimension changes, by implicit differentiation: J du = -dG."""

from collections.abc import Sequence

import numpy as np

from inverse.equations.base import Equations
from inverse.equations.newton import solve_linear
from inverse.solver import Solver
from loops.arrays import Array

# The equations' coefficients are smooth in the dimensions, and at this step a central difference of them
# is good to about 1e-9. No pose is solved again.
_STEP = 1e-6
_ROWS_AT_ONCE = 1 << 21


def nearby_poses(solver: Solver, u: Array, nearby: Equations) -> Array:
    """The poses `u` as they become in designs close to the stated one, to first order: (poses, designs, unknowns)."""
    gaps, jacobian = solver.equations.system(u, 0.0)
    push = nearby.system(u[:, None], 0.0)[0] - gaps[:, None]
    return u[:, None] - push @ np.linalg.pinv(jacobian, rcond=0).swapaxes(-1, -2)


def point_slopes(solver: Solver, u: Array, point: str, names: Sequence[str]) -> Array:
    """The point's motion per unit or degree of each dimension, shape (dimensions, poses, axes)."""
    index = solver.equations.names.index(solver.pin(point))
    steps = np.array([_STEP * (60 if solver.is_angle(name) else solver.size) for name in names])
    nudges = np.concatenate([np.diag(steps), -np.diag(steps)])
    nudged = solver.equations_for({n: solver.dimensions[n] + nudges[:, i] for i, n in enumerate(names)}, len(nudges))
    slopes = np.empty((len(u), len(names), len(solver.measures.origin)))
    count = max(1, _ROWS_AT_ONCE // (len(nudges) * u.shape[1] ** 2))
    for rows in (slice(start, start + count) for start in range(0, len(u), count)):
        here = np.repeat(u[rows, None], len(nudges), 1)
        with np.errstate(all="ignore"):
            shift = nearby_poses(solver, u[rows], nudged) - here
            places = nudged.points(here)[:, :, index] + solver.equations.point_rates(index, here, shift, 0 * shift)[0]
        slopes[rows] = np.subtract(*np.split(places, 2, 1)) / (2 * steps[:, None])
    return slopes.swapaxes(0, 1)


def input_slopes_of(solver: Solver, u: Array, point: str) -> Array:
    """The point's velocity per unit rate of each input in the solver's units, (poses, axes, drivers)."""
    equations = solver.equations
    jacobian, index = equations.system(u, 0.0)[1], equations.names.index(solver.pin(point))
    rates = (solve_linear(jacobian, equations.forcing(np.tile(row, (len(u), 1)))) for row in np.eye(len(solver.scale)))
    return np.stack([equations.point_rates(index, u, rate, 0 * rate)[0] for rate in rates], -1)
