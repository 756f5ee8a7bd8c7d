"""The shift, turn, scale and mirror image that lay a closed path best on a target, in closed form.

The path is taken at equal steps of its length or of its crank, and each of the target's points is paired with one
step. With pairs, the best similarity is a linear least-squares fit. Every start and both senses are tried at once.
"""

from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

import numpy as np

from backstride.studies.stance import TINY
from backstride.targets import polylines
from loops.arrays import Complexes, Floats, Indices, Mask, as_complex, as_vectors

# A diameter is the widest of so many widths, which is right to 0.02%.
_DIRECTIONS = np.exp(1j * np.pi * np.arange(90) / 90)


class Placements(NamedTuple):
    """For each of many paths: mirror it in the x axis if `mirrored`, multiply by `factor`, and add `shift`.

    The path then meets the target from its pose number `start`, with the poses in their order if `sense` is 1.
    `misfit` is the RMS distance that is left, over the target's size.
    """

    misfit: Floats
    mirrored: Mask
    factor: Complexes
    shift: Complexes
    start: Floats
    sense: Indices

    def of_paths(self, rows: Indices) -> "Placements":
        return Placements._make(column[rows] for column in self)

    def applied(self, places: Complexes) -> Complexes:
        """To places of shape (..., paths)."""
        return np.where(self.mirrored, places.conjugate(), places) * self.factor + self.shift


@dataclass(frozen=True, eq=False)
class Template:
    """A target's `points`, each at a share of a whole cycle. That is a share of the path's length, unless `timed`."""

    points: Complexes
    shares: Floats
    steps: int
    timed: bool = False

    @cached_property
    def _tables(self) -> tuple[Complexes, Floats]:
        """A row for each sense and start: the points about their centre, and their weights, spread over the steps."""
        centred, weights = np.zeros(self.steps, complex), np.zeros(self.steps)
        step, beyond = np.divmod(self.shares * self.steps, 1)
        for offset, weight in ((0, 1 - beyond), (1, beyond)):
            at = (step.astype(int) + offset) % self.steps
            np.add.at(centred, at, weight * (self.points - self.points.mean()) / len(self.points))
            np.add.at(weights, at, weight / len(self.points))
        steps = np.arange(self.steps)
        rows = np.concatenate([sense * (steps - steps[:, None]) % self.steps for sense in (1, -1)])
        return centred[rows], weights[rows]

    def place(self, paths: Complexes) -> Placements:
        """`paths` are (poses, paths), at equal steps of a whole cycle. If timed, there is a pose a step."""
        middle, each = paths.mean(0), np.arange(paths.shape[1])
        poses = np.arange(self.steps)[:, None] + 0.0 * each if self.timed else poses_by_length(paths, self.steps)
        even = on_chords(paths - middle, poses)
        centred, weights = self._tables
        means = (weights @ even.view(float)).view(complex)
        spreads = np.maximum(weights @ _squared(even) - _squared(means), TINY)
        overlaps = np.array([centred @ even.conjugate(), centred @ even])
        explained = (_squared(overlaps) / spreads).reshape(-1, len(each))
        best = explained.argmax(0)
        mirrored, row = np.divmod(best, len(weights))
        factor, centre = overlaps[mirrored, row, each] / spreads[row, each], means[row, each] + middle
        shift = self.points.mean() - factor * np.where(mirrored, centre.conjugate(), centre)
        misfit = np.sqrt(np.maximum(self.points.var() - explained[best, each], 0)) / diameter(self.points)
        backward, step = np.divmod(row, self.steps)
        return Placements(misfit, mirrored == 1, factor, shift, poses[step, each], 1 - 2 * backward)


def curve_template(vertices: Complexes, steps: int) -> Template:
    """For a path that covers a polyline: once round if it ends on its first vertex, or else along it and back."""
    if vertices[0] != vertices[-1]:
        vertices = np.append(vertices, vertices[-2::-1])
    return Template(evenly(vertices, steps + 1)[:-1], np.arange(steps) / steps, steps)


def points_template(points: Complexes, steps: int, span: float) -> Template:
    """For a path of which a part passes the points in order. At a `span` of 1, the rest of it is a straight line."""
    travelled = np.append(0, abs(np.diff(points)).cumsum())
    shares = span * travelled / (travelled[-1] + abs(points[-1] - points[0]))
    return Template(points, shares + (1 - shares[-1]) / 2, steps)


def evenly(vertices: Complexes, count: int) -> Complexes:
    """Places at equal distances along a polyline, from end to end."""
    return as_complex(polylines.evenly_spaced(as_vectors(vertices), count))


def diameter(points: Complexes) -> float:
    return float(np.ptp(as_vectors(_DIRECTIONS) @ as_vectors(points).T, axis=1).max())


def _squared(z: Complexes) -> Floats:
    return z.real * z.real + z.imag * z.imag


def poses_by_length(paths: Complexes, steps: int) -> Floats:
    """The pose numbers, with fractions, at equal steps along closed paths (poses, paths): shape (steps, paths)."""
    count, each = len(paths), np.arange(paths.shape[1])
    chords = abs(np.roll(paths, -1, 0) - paths) + TINY
    travelled = (chords.cumsum(0) - chords) / chords.sum(0)
    # Each path takes one unit of a common axis, so that one call serves them all.
    known, wanted = np.append((travelled + each).T, len(each)), np.arange(steps)[:, None] / steps + each
    return np.interp(wanted.T, known, np.arange(len(known))).T - count * each


def on_chords(paths: Complexes, poses: Floats) -> Complexes:
    """Each closed path (poses, paths) at its own pose numbers (count, paths)."""
    before, each = poses.astype(int), np.arange(paths.shape[1])
    first, second = paths[before % len(paths), each], paths[(before + 1) % len(paths), each]
    return np.ascontiguousarray(first + (poses - before) * (second - first))
