"""The inverse problem: the inputs that bring a point to wanted places."""

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from inverse.circuits.circuit import TURN
from inverse.designs.sensitivity import input_slopes_of
from inverse.equations.newton import carry, solve_linear
from inverse.poses.motion import Kinematics, unknowns_of
from inverse.poses.sampling import at_inputs
from inverse.poses.several import try_inputs
from inverse.solver import Solver
from loops import tolerances
from loops.arrays import Floats, Mask, norm

_SEEDS = 720
_SCATTERED = 200
_HOPS = 3
_STRIDE = 0.15


@dataclass(frozen=True, eq=False)
class Aim:
    """For each target: the pose and inputs that come nearest, and by how far they `miss`.

    `direct` marks the poses that solving at those inputs gives. The others need a detour in the inputs.
    """

    u: Floats
    q: Floats
    miss: Floats
    direct: Mask

    def improve(self, rows: NDArray[np.intp], other: "Aim", within: float, margin: float) -> None:
        hit, had = other.miss <= within, self.miss[rows] <= within
        better = np.where(
            hit & had & (other.direct != self.direct[rows]), other.direct, other.miss < self.miss[rows] - margin
        )
        for name, values in vars(other).items():
            getattr(self, name)[rows[better]] = values[better]


def aim(solver: Solver, point: str, targets: Floats, within: float) -> Aim:
    """Several drivers steer from the reference pose, which keeps neighbouring targets on one branch. Targets
    that are still further off than `within` are tried again from the nearest of many poses.
    """
    reference, count = solver.reference, len(targets)
    u, q = np.tile(reference.u, (count, 1)), np.tile(reference.inputs, (count, 1))
    best = Aim(u, q, np.full(count, np.inf), np.ones(count, bool))
    if len(solver.scale) > 1:
        best = _steered(solver, point, targets, u, q)
    seeds = _seeds(solver)
    while (lost := np.flatnonzero((best.miss > within) | ~best.direct)).size and (more := next(seeds, None)):
        from scipy.spatial import KDTree

        u, q = more
        places = solver.equations.points(u)[:, solver.equations.names.index(point)]
        # Where a path passes close by itself, the nearest seed may lie on the wrong pass.
        for nearest in np.transpose(KDTree(places).query(targets[lost], k=list(range(1, min(6, len(u)) + 1)))[1]):
            again = _steered(solver, point, targets[lost], u[nearest], q[nearest])
            best.improve(lost, again, within, tolerances.CLOSED * solver.size)
    return best


def _seeds(solver: Solver) -> Iterator[tuple[Floats, Floats]]:
    """Poses and their inputs: along one driver's whole motion, or scattered ever further from the start."""
    reference = solver.reference
    if len(solver.scale) == 1:
        values = np.linspace(*solver.span, 2 * _SEEDS + 1)[1::2]
        q = values[:, None] * solver.scale
        yield solver.equations.wound(unknowns_of(Kinematics(solver, at_inputs(solver, values))), q), q
        return
    random, u, start = np.random.default_rng(0), reference.u[None], reference.inputs[None]
    for hop in range(_HOPS):
        picked = np.arange(_SCATTERED * (1 + hop)) % len(u)
        reach = np.where(solver.turning, np.pi, np.where(solver.rams, 0.6 * start[picked], 1.0))
        low, high = (
            np.maximum(start[picked] - reach, solver.lowest),
            np.minimum(start[picked] + reach, solver.highest),
        )
        q = random.uniform(low, high)
        q[0] = start[0]
        moved, arrived = carry(solver.equations, u[picked], start[picked], q)
        if not arrived.any():
            return
        u, start = moved[arrived], q[arrived]
        yield u, start


def _steered(solver: Solver, point: str, targets: Floats, u: Floats, q: Floats) -> Aim:
    """The steered poses, with whole turns added to their inputs where solving needs that to give them."""
    u, q, miss = _steer(solver, point, targets, u, q)
    direct = np.full(len(q), len(solver.scale) == 1)
    free = solver.endless
    nearest = q - TURN * np.rint((q - solver.reference.inputs) / TURN) * free
    others = [nearest - TURN * np.sign(nearest - solver.reference.inputs) * one for one in np.diag(free)[free]]
    for inputs in [q.copy(), *[nearest] * bool(others), *others]:
        if (rows := np.flatnonzero(~direct)).size:
            poses, reached = try_inputs(solver, inputs[rows])
            rows = rows[reached & (solver.equations.apart(poses, u[rows]) < 10 * tolerances.SAME_POSE)]
            q[rows], direct[rows] = inputs[rows], True
    return Aim(u, q, miss, direct)


def _steer(solver: Solver, point: str, targets: Floats, u: Floats, q: Floats) -> tuple[Floats, Floats, Floats]:
    """Gauss-Newton in the inputs, with every trial pose reached by continuous motion within the strokes."""
    equations, index = solver.equations, solver.equations.names.index(point)
    u, q, stride = u.copy(), q.copy(), np.full(len(u), _STRIDE)
    error = targets - equations.points(u)[:, index]
    rows = np.arange(len(u))
    for _ in range(200):
        slopes = input_slopes_of(solver, u[rows], point)
        step = solve_linear(slopes, error[rows], tolerances.CLOSURE)
        held = ((q[rows] <= solver.lowest) & (step < 0)) | ((q[rows] >= solver.highest) & (step > 0))
        if held.any():
            step = solve_linear(slopes * ~held[:, None], error[rows], tolerances.CLOSURE)
        going = (norm(step) > tolerances.CONVERGED) & (stride[rows] > tolerances.CLOSURE)
        if not going.any():
            break
        rows, step = rows[going], step[going]
        step *= np.minimum(1, stride[rows] / norm(step))[:, None]
        tried = (q[rows] + step).clip(solver.lowest, solver.highest)
        moved, arrived = carry(equations, u[rows], q[rows], tried)
        left = targets[rows] - equations.points(moved)[:, index]
        good = arrived & (norm(left) < norm(error[rows]))
        u[rows[good]], error[rows[good]] = moved[good], left[good]
        q[rows[good]] = tried[good]
        stride[rows] = np.where(good, np.minimum(_STRIDE, 2 * stride[rows]), 0.25 * norm(step))
    return u, q, norm(error)
