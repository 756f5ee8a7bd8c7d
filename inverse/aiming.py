"""The inverse problem: the inputs that bring a point to wanted places."""

import numpy as np

from inverse.machine import Machine
from inverse.motion import Motion, unknowns_of
from inverse.newton import carry, solve_linear
from inverse.sampling import at_inputs
from inverse.sensitivity import input_slopes_of
from loops import tolerances
from loops.arrays import Array, norm

_SEEDS = 720
_SCATTERED = 200
_STRIDE = 0.15


def aim(machine: Machine, point: str, targets: Array, within: float) -> Array:
    """Inputs in the solver's units that come nearest to each target, shape (targets, drivers).

    Several drivers steer from the reference pose, which keeps neighbouring targets on one branch. Targets
    that are still further off than `within` are tried again from the nearest of many poses.
    """
    q = np.tile(machine.reference.inputs, (len(targets), 1))
    miss = np.full(len(targets), np.inf)
    if len(machine.scale) > 1:
        q, miss = _steer(machine, point, targets, np.tile(machine.reference.u, (len(targets), 1)), q)
    if (lost := np.flatnonzero(miss > within)).size:
        from scipy.spatial import KDTree

        u, inputs = _seeds(machine)
        places = machine.equations.points(u)[:, machine.equations.names.index(point)]
        # Where a path passes close by itself, the nearest seed may lie on the wrong pass.
        for nearest in np.transpose(KDTree(places).query(targets[lost], k=list(range(1, min(6, len(u)) + 1)))[1]):
            again, found = _steer(machine, point, targets[lost], u[nearest], inputs[nearest])
            better = found < miss[lost] - tolerances.CLOSED * machine.size
            q[lost[better]], miss[lost[better]] = again[better], found[better]
    return q


def _seeds(machine: Machine) -> tuple[Array, Array]:
    reference = machine.reference
    if len(machine.scale) == 1:
        values = np.linspace(*machine.span, 2 * _SEEDS + 1)[1::2]
        q = values[:, None] * machine.scale
        return machine.equations.wound(unknowns_of(Motion(machine, at_inputs(machine, values))), q), q
    rams = np.array([bool(driver.distance) for driver in machine.mechanism.drivers])
    reach = np.where(machine.turning, np.pi, np.where(rams, 0.6 * reference.inputs, 1.0))
    q = reference.inputs + reach * np.random.default_rng(0).uniform(-1, 1, (_SCATTERED, len(reach)))
    q[0] = reference.inputs
    u, arrived = carry(machine.equations, np.tile(reference.u, (len(q), 1)), reference.inputs, q)
    return u[arrived], q[arrived]


def _steer(machine: Machine, point: str, targets: Array, u: Array, q: Array) -> tuple[Array, Array]:
    """Gauss-Newton in the inputs, with every trial pose reached by continuous motion."""
    equations, index = machine.equations, machine.equations.names.index(point)
    u, q, stride = u.copy(), q.copy(), np.full(len(u), _STRIDE)
    error = targets - equations.points(u)[:, index]
    rows = np.arange(len(u))
    for _ in range(200):
        step = solve_linear(input_slopes_of(machine, u[rows], point), error[rows], tolerances.CLOSURE)
        going = (norm(step) > tolerances.CONVERGED) & (stride[rows] > tolerances.CLOSURE)
        if not going.any():
            break
        rows, step = rows[going], step[going]
        step *= np.minimum(1, stride[rows] / norm(step))[:, None]
        moved, arrived = carry(equations, u[rows], q[rows], q[rows] + step)
        left = targets[rows] - equations.points(moved)[:, index]
        good = arrived & (norm(left) < norm(error[rows]))
        u[rows[good]], error[rows[good]] = moved[good], left[good]
        q[rows[good]] += step[good]
        stride[rows] = np.where(good, np.minimum(_STRIDE, 2 * stride[rows]), 0.25 * norm(step))
    return q, norm(error)
