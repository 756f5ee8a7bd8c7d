"""Solves the equations of equilibrium, which may have more unknowns than they fix, or no answer at all."""

import contextlib
import copy
from collections.abc import Mapping, Sequence
from typing import NamedTuple

import numpy as np

from loops import tolerances
from loops.arrays import Complexes, ComplexOrArray, Floats, Indices

# Poses in which a trial load raises forces this many times its size are looked at again, for a loss of rank.
_DOUBTFUL_GAIN = 1e-2 / tolerances.SINGULAR
_TRIAL_LOADS = 2
# A load is held if no more than this share of it is left over.
_LEFT_OVER = tolerances.SAME_POSE

# Some unknowns by number, each with its direction.
Ways = Mapping[int, ComplexOrArray]


class Solution(NamedTuple):
    """`values` are (samples, unknowns), and NaN in a pose where no finite forces hold the load.

    In the poses `loose`, any sum of their `self_stresses` (poses, stresses, unknowns) may be added to them.
    """

    values: Floats
    loose: Indices
    self_stresses: Floats


class Answer:
    """The solutions of successive blocks of poses. A force is a sum of unknowns, each along its way."""

    def __init__(self, blocks: Sequence[tuple[slice, Solution]], is_redundant: bool) -> None:
        self.is_redundant = is_redundant
        self._values = np.concatenate([solution.values for _, solution in blocks])
        self._stressed = [(block, solution) for block, solution in blocks if solution.self_stresses.size]
        self.has_self_stress = bool(self._stressed)

    def least(self, ways: Ways) -> Complexes:
        """With no self-stress, or that of `evened`."""
        force = np.zeros(len(self._values), complex)
        for unknown, way in ways.items():
            force += self._values[:, unknown] * way
        return force

    def evened(self, further: Sequence[tuple[Ways, ComplexOrArray]]) -> "Answer":
        """The same with the self-stress that makes the sum of squares least, of the unknowns and of `further` forces.

        Each of those is a sum of unknowns and a load. The unknowns alone are least with no self-stress.
        """
        forces = np.array([self.least(ways) + load for ways, load in further]).reshape(-1, len(self._values))
        evened = copy.copy(self)
        evened._values = self._values.copy()
        for block, solution in self._stressed if further else ():
            _, loose, stresses = solution
            changes = np.stack([self._changes(ways, block, solution) for ways, _ in further], -1)
            # The self-stresses are orthonormal, which gives the normal equations their unit matrix.
            normal = np.eye(stresses.shape[1]) + (changes @ changes.conj().swapaxes(1, 2)).real
            slope = (changes @ np.nan_to_num(forces.T[block][loose, :, None]).conj()).real
            evened._values[block][loose] -= (np.linalg.solve(normal, slope) * stresses).sum(1)
        return evened

    def _changes(self, ways: Ways, block: slice, solution: Solution) -> Complexes:
        """What each self-stress adds to a force, (loose poses, stresses)."""
        weights = np.column_stack([np.broadcast_to(way, len(self._values))[block] for way in ways.values()])
        return (solution.self_stresses[..., list(ways)] * weights[solution.loose, None]).sum(-1)

    def known(self, ways: Ways) -> Complexes:
        """NaN in the poses in which a self-stress would change it.

        If surplus links hide it in most poses, it is NaN in all: the odd one that is left would pass for its peak.
        """
        force = self.least(ways)
        if not self.has_self_stress:
            return force
        slack = tolerances.SAME_POSE * max(np.abs(way).max() for way in ways.values())
        hidden, held = np.zeros(len(force), bool), ~np.isnan(force)
        for block, solution in self._stressed:
            changes = abs(self._changes(ways, block, solution)).max(1)
            hidden[block][solution.loose[changes > slack]] = True
        if self.is_redundant and 2 * (hidden & held).sum() >= held.sum():
            hidden[:] = True
        return np.where(hidden, complex(np.nan, np.nan), force)


def solved(matrices: Floats, loads: Floats) -> Solution:
    """`matrices` (samples, equations, unknowns) times the values are to equal `loads` (samples, equations)."""
    samples, equations, unknowns = matrices.shape
    values: Floats = np.zeros((samples, unknowns))
    doubtful = np.arange(samples)
    if equations == unknowns:
        trials = np.random.default_rng(0).normal(size=(equations, _TRIAL_LOADS))
        sides = np.dstack([loads, np.broadcast_to(trials, (samples, *trials.shape))])
        with contextlib.suppress(np.linalg.LinAlgError):
            found = np.linalg.solve(matrices, sides)
            values = found[..., 0]
            doubtful = np.flatnonzero(~(abs(found[..., 1:]).max((1, 2)) < _DOUBTFUL_GAIN))
    values[doubtful], self_stresses = _least_squares(matrices[doubtful], loads[doubtful])
    return Solution(values, doubtful, self_stresses)


def _least_squares(matrices: Floats, loads: Floats) -> tuple[Floats, Floats]:
    left, sizes, right = np.linalg.svd(matrices)
    firm, count = sizes > tolerances.SINGULAR * sizes[:, :1], sizes.shape[1]
    shares = np.einsum("sej,se->sj", left[..., :count], loads) * firm / np.where(firm, sizes, 1)
    values = np.einsum("sj,sju->su", shares, right[:, :count])
    left_over = abs(np.einsum("seu,su->se", matrices, values) - loads).max(1, initial=0)
    values[~(left_over <= _LEFT_OVER * abs(loads).max(1, initial=0))] = np.nan
    ranks = firm.sum(1)
    is_free = np.arange(right.shape[1]) >= ranks[:, None]
    return values, (right * is_free[..., None])[:, ranks.min(initial=right.shape[1]) :]
