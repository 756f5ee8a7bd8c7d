"""Newton's method on the loop equations, for many poses at once."""

import numpy as np

from inverse.equations.base import Equations
from loops import tolerances
from loops.arrays import Floats, Indices, Mask
from loops.patience import check_time

# Jacobians are built in pieces of about this many numbers, which keeps memory flat.
_PIECE = 1 << 20
# From this many unknowns, solving block by block repays its further NumPy calls.
_LARGE = 40
# Past this many radians or sizes, an unknown's own rounding takes up the room under CONVERGED.
COARSER_FROM = 20
# A direction this much weaker than the strongest is lost in a double's rounding.
_ROUNDING_ALONE = 1e-15
# Each correction doubles the digits, so a guess that needs more than these is a poor one.
_CORRECTIONS = 8
# In radians, or in sizes and in proportion to a slider that is further out. A longer one may leave the branch.
LONGEST_CORRECTION = 0.5
# From a pose of slightly other dimensions it takes three or four, and more only beside a dead point.
CORRECTIONS_OF_A_DESIGN = 12

# `carry` counts a stride by the unknown that moves most, in radians or sizes.
FIRST_STRIDE, LONGEST_STRIDE = 0.1, 0.2
LENGTHEN, SHORTEN = 1.5, 0.4
# A stride is good if so few corrections close it, they move it by at most this share of its length, and no block's
# determinant changes by this factor. Otherwise it may have stepped over a singular pose.
CORRECTIONS_A_STRIDE, MOST_DRIFT, MOST_GROWTH = 4, 0.15, 2
# The shares of the way add up to 1 within their rounding.
ARRIVED = 1 - 1e-15
# `carry` stops about SAME_POSE short of a dead point, where links move some 1e4 times as fast as the inputs.
_RACING = 300.0


def pieces(count: int, equations: Equations) -> list[slice]:
    step = max(1, _PIECE // (equations.unknowns * len(equations.row_stage) or 1))
    return [slice(start, start + step) for start in range(0, count, step)]


def solve_linear(matrix: Floats, side: Floats, cutoff: float = 0.0) -> Floats:
    """Least squares for each matrix of a stack. Directions weaker than `cutoff` are left alone."""
    try:
        if not cutoff and matrix.shape[-1] == matrix.shape[-2]:
            if side.ndim == 1:
                return np.linalg.solve(matrix, side)
            return np.linalg.solve(matrix, side[..., None])[..., 0]
        if not cutoff and matrix.shape[-1] < matrix.shape[-2]:
            q, r = np.linalg.qr(matrix)
            return np.linalg.solve(r, q.swapaxes(-1, -2) @ side[..., None])[..., 0]
    except np.linalg.LinAlgError:
        pass
    finite = np.asarray(np.isfinite(matrix).all((-1, -2), keepdims=True))
    inverse = np.linalg.pinv(np.where(finite, matrix, 0), rcond=cutoff or _ROUNDING_ALONE)
    return np.where(finite[..., 0], (inverse @ side[..., None])[..., 0], np.nan)


def solve_system(equations: Equations, jacobian: Floats, side: Floats) -> Floats:
    """The same for the equations' own Jacobians. A large one is solved block by block, at a cost per leg."""
    if equations.unknowns < _LARGE or equations.redundant:
        return solve_linear(jacobian, side)
    solution = np.zeros((*np.broadcast_shapes(jacobian.shape[:-2], side.shape[:-1]), equations.unknowns))
    for rows, columns in equations.blocks:
        band = jacobian.take(rows, -2)
        solution[..., columns] = solve_linear(
            band[..., columns], side[..., rows] - np.vecdot(band, solution[..., None, :])
        )
    return solution


def noise(u: Floats) -> Floats:
    """How much coarser than at order one the unknowns are rounded."""
    return np.maximum(1, abs(u).max(-1) / COARSER_FROM)


def correct(
    equations: Equations,
    u: Floats,
    q: Floats,
    *,
    iterations: int = _CORRECTIONS,
    cutoff: float = 0.0,
    stage: int | None = None,
    within: float = tolerances.CLOSED,
) -> tuple[Floats, Mask]:
    """Corrects guesses (poses, unknowns) at inputs (poses, drivers), or only one `stage` of them.

    Returns the poses, and which of them close to `within`.
    """
    u, q = np.array(u, float), np.broadcast_to(q, (len(u), len(equations.drive)))
    rows = slice(None) if stage is None else np.flatnonzero(equations.row_stage == stage)
    columns = slice(None) if stage is None else np.flatnonzero(equations.column_stage == stage)
    gap = np.full(len(u), np.inf)
    with np.errstate(all="ignore"):
        for piece in pieces(len(u), equations):
            active = np.arange(len(u))[piece]
            for remaining in range(iterations, -1, -1):
                now = u[active]
                gaps, jacobian = equations.take(active).system(now, q[active])
                gap[active] = abs(gaps[:, rows]).max(-1, initial=0) / noise(now)
                going = gap[active] > tolerances.CONVERGED
                if not remaining or not going.any():
                    break
                active, now = active[going], now[going]
                step = solve_linear(jacobian[going][:, rows][:, :, columns], gaps[going][:, rows], cutoff)
                longest = LONGEST_CORRECTION * np.maximum(1, abs(now * ~equations.periodic).max(-1))
                now[:, columns] -= step / np.maximum(1, abs(step).max(-1, initial=0) / longest)[:, None]
                u[active] = now
    return u, gap < within


def carry(
    equations: Equations, u: Floats, start: Floats, end: Floats, shortest: float = tolerances.SAME_POSE
) -> tuple[Floats, Mask]:
    """Moves each pose along a straight line in its inputs, in steps of its own size.

    Returns the poses, and which arrived. One that meets a dead point or a change point stops before it,
    by about its `shortest` step.
    """
    u = np.array(u, float)
    start = np.broadcast_to(start, (len(u), len(equations.drive)))
    travel = end - start
    done, stride = np.zeros(len(u)), np.full(len(u), FIRST_STRIDE)
    with np.errstate(all="ignore"):
        for piece in pieces(len(u), equations):
            active = np.arange(len(u))[piece]
            while active.size:
                some, here = equations.take(active), start[active] + done[active, None] * travel[active]
                before = some.system(u[active], here)[1]
                rate = solve_linear(before, some.forcing(travel[active]))
                speed = abs(rate).max(-1)
                share = np.minimum(1 - done[active], stride[active] / speed)
                guess, there = u[active] + share[:, None] * rate, here + share[:, None] * travel[active]
                moved, closes = correct(some, guess, there, iterations=CORRECTIONS_A_STRIDE)
                growth = some.growth(before, some.system(moved, there)[1])
                good = closes & (abs(moved - guess).max(-1) <= MOST_DRIFT * share * speed + tolerances.SINGULAR)
                good &= ((growth > 1 / MOST_GROWTH) & (growth < MOST_GROWTH)).all(-1)
                u[active[good]] = moved[good]
                done[active[good]] += share[good]
                longer = np.minimum(LONGEST_STRIDE, LENGTHEN * stride[active])
                stride[active] = np.where(good, longer, SHORTEN * share * speed)
                in_range = abs(u[active] * ~equations.periodic).max(-1) < tolerances.RUNAWAY
                active = active[(done[active] < ARRIVED) & (stride[active] > shortest) & in_range]
    return u, done >= ARRIVED


def distinct(equations: Equations, poses: Floats) -> tuple[Floats, Indices]:
    """The different poses among these, and how often each occurs."""
    kept, counts = [], []
    while len(poses):
        check_time()
        same = equations.apart(poses, poses[0]) < tolerances.SAME_POSE
        # A view would keep all the poses of this round alive.
        kept.append(poses[0].copy())
        counts.append(same.sum())
        poses = poses[~same]
    return np.array(kept).reshape(-1, equations.unknowns), np.array(counts, int)


def at_dead_point(equations: Equations, u: Floats, travel: Floats) -> Mask:
    """Marks the poses in which `carry` stopped because the links race ahead of the inputs' `travel`.

    The others stopped at a change point, which the tracer can pass.
    """
    dead = np.empty(len(u), bool)
    with np.errstate(all="ignore"):
        for piece in pieces(len(u), equations):
            some = equations.take(piece)
            rate = solve_linear(some.system(u[piece], 0.0)[1], some.forcing(travel[piece]))
            dead[piece] = abs(rate).max(-1) > _RACING * abs(travel[piece]).max(-1, initial=0)
    return dead
