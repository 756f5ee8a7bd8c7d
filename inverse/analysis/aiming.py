"""The inverse problem: the inputs that bring a point to wanted places."""

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from inverse.circuits.circuit import TURN
from inverse.designs.sensitivity import input_slopes_of
from inverse.equations.base import SAME_POSE_FOUND_TWICE
from inverse.equations.newton import carry, solve_linear
from inverse.poses.motion import Kinematics, unknowns_of
from inverse.poses.sampling import at_inputs
from inverse.poses.several import try_inputs
from inverse.solver import Solver
from loops import tolerances
from loops.arrays import Floats, Indices, Mask, norm

# Seeds along one driver's motion: for a crank, one every half degree.
_SEEDS = 720
# Several drivers get this many more seeds at each hop. A hop starts from the last one's, and so gets round obstacles.
_SCATTERED = 200
_HOPS = 3
# A hop changes a ram by up to this share of its length, which keeps it clear of zero, and a slider by up to a size.
_RAM_REACH = 0.6
_SLIDE_REACH = 1.0
# Where a path passes close by itself, the nearest seed may lie on the wrong pass, so this many are tried.
_NEAREST_SEEDS = 6
# The longest step in the inputs, in radians or sizes: the point's motion is near linear only over a short one.
_STRIDE = 0.15
# After a step that jams or comes no nearer, the next is at most this share of it.
_SHRINK = 0.25
# Toward a target out of reach the steps converge only slowly, and are ended after this many.
_STEERING_STEPS = 200


@dataclass(frozen=True, eq=False)
class Aim:
    """For each target: the pose and inputs that come nearest, and by how far they `miss`.

    `direct` marks the poses that solving at those inputs gives. The others need a detour in the inputs.
    """

    u: Floats
    q: Floats
    miss: Floats
    direct: Mask

    def improve(self, rows: Indices, other: "Aim", within: float, margin: float) -> None:
        """Takes the poses of `other` that are better. Of two that both hit their target, a direct one is."""
        both_hit = (other.miss <= within) & (self.miss[rows] <= within)
        one_is_direct = other.direct != self.direct[rows]
        nearer = other.miss < self.miss[rows] - margin
        better = np.where(both_hit & one_is_direct, other.direct, nearer)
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
    while True:
        lost = np.flatnonzero((best.miss > within) | ~best.direct)
        # Seeds are dear, so they are drawn only while a target needs them.
        more = next(seeds, None) if lost.size else None
        if more is None:
            return best
        u, q = more
        for nearest in _nearest_seeds(solver, point, u, targets[lost]):
            again = _steered(solver, point, targets[lost], u[nearest], q[nearest])
            best.improve(lost, again, within, tolerances.CLOSED * solver.size)


def _nearest_seeds(solver: Solver, point: str, u: Floats, targets: Floats) -> Indices:
    """The poses that bring the point nearest to each target, shape (ranks, targets), the nearest first."""
    from scipy.spatial import KDTree

    places = solver.equations.points(u)[:, solver.equations.names.index(point)]
    ranks = list(range(1, min(_NEAREST_SEEDS, len(u)) + 1))
    _, nearest = KDTree(places).query(targets, k=ranks)
    return np.transpose(nearest)


def _seeds(solver: Solver) -> Iterator[tuple[Floats, Floats]]:
    """Poses and their inputs: along one driver's whole motion, or scattered ever further from the start."""
    reference = solver.reference
    if len(solver.scale) == 1:
        values = np.linspace(*solver.span, 2 * _SEEDS + 1)[1::2]
        q = values[:, None] * solver.scale
        motion = Kinematics(solver, at_inputs(solver, values))
        yield solver.equations.wound(unknowns_of(motion), q), q
        return
    random, u, start = np.random.default_rng(0), reference.u[None], reference.inputs[None]
    for hop in range(_HOPS):
        picked = np.arange(_SCATTERED * (1 + hop)) % len(u)
        travel = np.where(solver.rams, _RAM_REACH * start[picked], _SLIDE_REACH)
        reach = np.where(solver.turning, np.pi, travel)
        low = np.maximum(start[picked] - reach, solver.lowest)
        high = np.minimum(start[picked] + reach, solver.highest)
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
    for inputs in _windings(solver, q):
        rows = np.flatnonzero(~direct)
        if rows.size:
            poses, reached = try_inputs(solver, inputs[rows])
            same = solver.equations.apart(poses, u[rows]) < SAME_POSE_FOUND_TWICE
            rows = rows[reached & same]
            q[rows], direct[rows] = inputs[rows], True
    return Aim(u, q, miss, direct)


def _windings(solver: Solver, q: Floats) -> list[Floats]:
    """The inputs as they are; with every crank the short way from the start; and with each in turn the long way."""
    cranks, start = solver.endless, solver.reference.inputs
    if not cranks.any():
        return [q.copy()]
    short_way = q - TURN * np.rint((q - start) / TURN) * cranks
    turn_back = TURN * np.sign(short_way - start)
    long_ways = [short_way - turn_back * one_crank for one_crank in np.diag(cranks)[cranks]]
    return [q.copy(), short_way, *long_ways]


def _steer(solver: Solver, point: str, targets: Floats, u: Floats, q: Floats) -> tuple[Floats, Floats, Floats]:
    """Gauss-Newton in the inputs, with every trial pose reached by continuous motion within the strokes."""
    equations, index = solver.equations, solver.equations.names.index(point)
    u, q, stride = u.copy(), q.copy(), np.full(len(u), _STRIDE)
    error = targets - equations.points(u)[:, index]
    rows = np.arange(len(u))
    for _ in range(_STEERING_STEPS):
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
        stride[rows] = np.where(good, np.minimum(_STRIDE, 2 * stride[rows]), _SHRINK * norm(step))
    return u, q, norm(error)
