"""Grows the reference pose into that of other designs, so that they stay on its branch."""

from collections.abc import Mapping

import numpy as np

from inverse.equations.carrier import bearings, correct_on_branch
from inverse.solver import Solver
from loops.arrays import Floats, Mask

# Dimensions are changed by this share of the mechanism's size at a time.
_BLEND = 0.01
_MOST_STEPS = 50
# A pose that moves this many radians or sizes in one step has left its branch.
_LEAP = 1


def start_poses(solver: Solver, changed: Mapping[str, Floats], count: int) -> tuple[Floats, Mask]:
    """Each design's reference pose, reached by changing the dimensions gradually, and which have one."""
    stated, q = solver.dimensions, solver.reference.inputs
    shifts = [abs(v - stated[n]).max() / solver.size_in_units_of(n) for n, v in changed.items()]
    steps = int(np.clip(np.ceil(max(shifts, default=0) / _BLEND), 1, _MOST_STEPS))
    u, alive = np.tile(solver.reference.u, (count, 1)), np.ones(count, bool)
    before = np.repeat(bearings(solver.equations, u[:1], q), count, 0)
    for share in np.arange(1, steps + 1) / steps:
        equations = solver.equations_for({n: stated[n] + share * (v - stated[n]) for n, v in changed.items()}, count)
        moved, stays, after = correct_on_branch(equations, u, q, before)
        alive &= stays & (abs(moved - u).max(-1) < _LEAP)
        u[alive], before[alive] = moved[alive], after[alive]
    return u, alive
