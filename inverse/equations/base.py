"""What the solver needs of loop equations, planar or spatial: F(u) = 0 and D u = q + offsets.

`u` holds angles in radians and lengths in mechanism sizes, shape (..., unknowns). `q` holds the inputs in
the same units, shape (..., drivers). Coefficients may carry one leading axis of designs.
"""

import copy
from abc import ABC, abstractmethod
from collections.abc import Mapping
from functools import cached_property
from typing import ClassVar, Self, TypeVar

import numpy as np
from numpy.typing import NDArray

from loops import tolerances
from loops.arrays import FloatOrArray, Floats, Indices, Mask
from loops.patience import check_time

# Two routes to one pose may each be off by SAME_POSE, so poses found in different ways are one within this.
SAME_POSE_FOUND_TWICE = 10 * tolerances.SAME_POSE
# The equations' coefficients are smooth in the dimensions, and at this relative step a central difference of them
# is good to about 1e-9.
DIMENSION_STEP = 1e-6

# A matrix that is real for equations in space, and complex for loops in the plane.
_Entry = TypeVar("_Entry", bound=np.inexact)


def irregular(count: int) -> Floats:
    """Fixed numbers between -1 and 1 with no pattern, to stand for unknowns in no special position."""
    return np.sin(np.arange(count) + 1.0)


def apply(matrix: NDArray[_Entry], vector: NDArray[_Entry]) -> NDArray[_Entry]:
    """The matrix times each vector (..., columns). The matrix may have a leading axis of designs."""
    return vector @ matrix.T if matrix.ndim == 2 else (matrix @ vector[..., None])[..., 0]


def _growth_by_direction(before: Floats, after: Floats) -> Floats:
    """The eigenvalues of the map from one tall matrix to the other, or NaN where the first has lost rank."""
    basis, triangle = np.linalg.qr(np.nan_to_num(before))
    sound = (np.diagonal(triangle, 0, -2, -1) != 0).all(-1)[..., None, None]
    invertible = np.where(sound, triangle, np.eye(before.shape[-1]))
    ratio = np.linalg.solve(invertible, basis.swapaxes(-1, -2) @ after)
    sound &= np.isfinite(ratio).all((-1, -2), keepdims=True)
    values = np.sort(np.linalg.eigvals(np.where(sound, ratio, 0)).real)
    return np.where(sound[..., 0], values, np.nan)


class Equations(ABC):
    """`row_stage` and `column_stage` say which stage of the plan, from 1, each equation and unknown is in."""

    names: tuple[str, ...]
    size: float
    drive: Floats
    offsets: Floats
    periodic: Mask
    row_stage: Indices
    column_stage: Indices
    designs: tuple[int, ...]
    per_design: ClassVar[tuple[str, ...]]

    @abstractmethod
    def closure(self, u: Floats) -> tuple[Floats, Floats]:
        """F, and its Jacobian of shape (..., equations, unknowns)."""

    @abstractmethod
    def curvature(self, u: Floats, rate: Floats) -> Floats:
        """The second derivative of F along a steady `rate` of u."""

    @abstractmethod
    def points(self, u: Floats) -> Floats:
        """Every point, shape (..., points, axes), in the file's units."""

    @abstractmethod
    def point_rates(self, index: int, u: Floats, rate: Floats, change: Floats) -> tuple[Floats, Floats]:
        """One point's velocity and acceleration, each (..., axes)."""

    @abstractmethod
    def coordinates(self, points: Mapping[str, Floats]) -> Floats:
        """The u of a pose, from each point's place, (..., axes). Unknowns of missing points are 0."""

    def gaps(self, u: Floats) -> Floats:
        """F alone."""
        return self.closure(u)[0]

    def genuine(self, u: Floats) -> Mask:
        """False for a root of the equations that is no pose, such as one with a mirrored link."""
        return np.ones(u.shape[:-1], bool)

    @property
    def unknowns(self) -> int:
        return len(self.column_stage)

    @cached_property
    def redundant(self) -> bool:
        return len(self.row_stage) > self.unknowns

    def system(self, u: Floats, q: FloatOrArray) -> tuple[Floats, Floats]:
        """The loop equations with the drivers' below them, and the Jacobian."""
        check_time()
        gaps, slopes = self.closure(u)
        loops = gaps.shape[-1]
        jacobian = np.empty((*gaps.shape[:-1], len(self.row_stage), self.unknowns))
        jacobian[..., :loops, :], jacobian[..., loops:, :] = slopes, self.drive
        driven = u @ self.drive.T - self.offsets - q
        if driven.shape[:-1] != gaps.shape[:-1]:
            driven = np.broadcast_to(driven, (*gaps.shape[:-1], len(self.drive)))
        return np.concatenate([gaps, driven], -1), jacobian

    def forcing(self, input_rate: Floats) -> Floats:
        """The right-hand side of the velocity equations."""
        side = np.zeros((*input_rate.shape[:-1], len(self.row_stage)))
        side[..., side.shape[-1] - len(self.drive) :] = input_rate
        return side

    def take(self, designs: int | slice | list[int] | Indices) -> Self:
        """The equations of some designs."""
        if not self.designs:
            return self
        chosen = copy.copy(self)
        for name in self.per_design:
            setattr(chosen, name, getattr(self, name)[designs])
        return chosen

    def only(self) -> Self:
        """The equations of the one design, with no axis for it."""
        single = self.take(0)
        single.designs = ()
        return single

    def apart(self, a: Floats, b: Floats) -> Floats:
        """The largest difference between two poses' unknowns, whole turns aside."""
        change = a - b
        return abs(change - self.periodic * 2 * np.pi * np.rint(change / (2 * np.pi))).max(-1)

    def wound(self, u: Floats, q: Floats) -> Floats:
        """The same pose with whole turns added, so that each driven angle equals its input."""
        is_angle = abs(self.drive) @ self.periodic > 0
        excess = u @ self.drive.T - self.offsets - q
        turns = np.rint(excess / (2 * np.pi)) * is_angle
        return u - 2 * np.pi * turns @ self._winding if turns.any() else u

    @cached_property
    def _winding(self) -> Floats:
        """For each driver, whole turns of the unknowns that add one turn to its input and none to others."""
        pivots: list[int] = []
        for column in range(self.unknowns):
            if self.drive[:, column].any() and np.linalg.matrix_rank(self.drive[:, [*pivots, column]]) > len(pivots):
                pivots.append(column)
        winding = np.zeros_like(self.drive)
        winding[:, pivots] = np.rint(np.linalg.pinv(self.drive[:, pivots]).T)
        return winding

    @cached_property
    def blocks(self) -> list[tuple[Indices, Indices]]:
        """Rows and columns of the Jacobian's diagonal blocks. Each loses rank when its own links jam."""
        whole = [(np.arange(len(self.row_stage)), np.arange(self.unknowns))]
        if self.redundant:
            return whole
        blocks, first = [], 0
        for stage in range(self.row_stage.max(initial=0) + 1):
            rows = np.flatnonzero((first <= self.row_stage) & (self.row_stage <= stage))
            columns = np.flatnonzero((first <= self.column_stage) & (self.column_stage <= stage))
            if len(rows) == len(columns) > 0:
                blocks.append((rows, columns))
                first = stage + 1
        return blocks or whole

    @cached_property
    def groundwork(self) -> list[set[int]]:
        """For each stage: itself, and the earlier stages that its pose depends on."""
        involved = self.system(irregular(self.unknowns), 0.0)[1] != 0
        stages: list[set[int]] = []
        last = max(self.row_stage.max(initial=0), self.column_stage.max(initial=0))
        for stage in range(last + 1):
            columns = involved[self.row_stage == stage].any(0)
            needed = {stage}
            for earlier in set(self.column_stage[columns].tolist()):
                if earlier < stage:
                    needed |= stages[earlier]
            stages.append(needed)
        return stages

    @cached_property
    def _padded(self) -> tuple[Indices, Indices, Mask, Floats]:
        """Indices that lift all blocks out at once, each filled up to one size with ones on the diagonal."""
        most = max(len(rows) for rows, _ in self.blocks)
        rows, columns = np.zeros((2, len(self.blocks), most), int)
        inside = np.zeros((len(self.blocks), most), bool)
        for index, (own_rows, own_columns) in enumerate(self.blocks):
            rows[index, : len(own_rows)] = own_rows
            columns[index, : len(own_columns)] = own_columns
            inside[index, : len(own_rows)] = True
        return rows[:, :, None], columns[:, None, :], inside[:, :, None] & inside[:, None, :], np.eye(most)

    def volumes(self, jacobian: Floats) -> Floats:
        """Each block's determinant, (..., blocks)."""
        rows, columns, inside, filler = self._padded
        return np.linalg.det(np.where(inside, jacobian[..., rows, columns], filler))

    def growth(self, before: Floats, after: Floats) -> Floats:
        """How each block's determinant grew between two nearby Jacobians, (..., blocks).

        One that changes sign has passed a singular pose. Surplus equations have no determinant and no blocks,
        and may lose rank many times over in one pose, as a ring of equal pairs does. Their growth is given
        direction by direction, least first.
        """
        with np.errstate(all="ignore"):
            if self.redundant:
                return _growth_by_direction(before, after)
            volumes = self.volumes(np.stack([before, after]))
            return volumes[1] / volumes[0]

    def weakest_block(self, jacobian: Floats) -> tuple[float, Indices]:
        """How near the worst block is to losing rank, and its columns."""
        spectra = [np.linalg.svd(jacobian[np.ix_(*block)], compute_uv=False) for block in self.blocks]
        margins = [float(values[-1] / max(values[0], 1.0)) for values in spectra]
        return min(margins), self.blocks[int(np.argmin(margins))][1]
