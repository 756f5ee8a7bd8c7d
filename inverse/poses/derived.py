"""Poses from assumed angles, as the explicit form of backward derivation gives them."""

from __future__ import annotations

from collections.abc import Sequence

import numpy as np
from numpy.typing import ArrayLike

from inverse.derivation.explicit import explicit_stage, poses_from, signs_in
from inverse.poses.motion import Poses
from inverse.poses.sampling import Samples, numbers
from inverse.solver import Solver
from loops import limits
from loops.arrays import Mask
from loops.errors import BackstrideError, counted


class Derivation(Poses):
    """A pose for each assumed angle. Where `closes` is False there is none, and every value is NaN."""

    @property
    def closes(self) -> Mask:
        return np.isfinite(self.inputs)


def derive_poses(solver: Solver, assumed: ArrayLike, signs: Sequence[int] | None) -> Derivation:
    stage, values = explicit_stage(solver), numbers(assumed, "The assumed angles").reshape(-1)
    limits.check_poses(len(values), len(solver.measures.pins))
    signs = signs_in(solver, solver.reference.u) if signs is None else tuple(signs)
    if len(signs) != len(stage.dyads) or any(sign not in (1, -1) for sign in signs):
        raise BackstrideError(f"signs needs 1 or -1 for each of {counted(len(stage.dyads), 'dyad')}.")
    inputs, paths = poses_from(solver, values, signs)
    return Derivation(solver, Samples(inputs[:, None], paths))
