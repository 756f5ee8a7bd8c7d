"""Points of a path for a CAD program to draw a spline through, spaced so that the spline keeps the tolerance.

The spline is taken to be a cubic with chord lengths as its parameter. It swings wide where a long chord meets a
short one, so the polyline's vertices are not enough: spans are halved until it stays close.
"""

from collections.abc import Iterator
from typing import Literal

import numpy as np

from export.paths.sampled import TracedPath, off_segment
from loops.arrays import Floats, Indices, Mask, norm
from loops.errors import note

# The rest of the tolerance covers what the samples below miss, and the rounding in the file.
_ALLOWED = 0.85
# Each span is compared as this many chords, which stray 256 times less than the span's own.
_CHORDS = 16
# A span is down to the shortest length well before it has been halved this often.
_MOST_ROUNDS = 60


def fit_points(path: TracedPath) -> Floats:
    """The points, (count, axes). A closed path ends on its first point."""
    if not path.closed and len(path.vertices) == 2:
        return path.vertices
    course = _Course(path)
    nodes = course.vertices
    errors = course.spline_errors(nodes)
    for _ in range(_MOST_ROUNDS):
        middles = course.middles(nodes, errors > _ALLOWED * path.tolerance)
        if not middles.size:
            break
        nodes = np.union1d(nodes, middles)
        errors = course.spline_errors(nodes)
    if errors.max() > path.tolerance:
        note(
            f"A spline through the points of {path.name} may stray {errors.max() / path.tolerance:.2g} times the "
            "tolerance where the path turns sharply. Write DXF, which keeps the tolerance."
        )
    return course.through(nodes)


class _Course:
    """A path from its first vertex on. Its `nodes` are shares of the motion, which pass 1 on a closed path."""

    def __init__(self, path: TracedPath) -> None:
        self.path = path
        self.shares, self.points = path.dense
        self.vertices: Floats = self.shares[path.kept]
        if path.cyclic:
            first = path.kept[0]
            self.vertices = np.append(self.vertices, self.vertices[0] + 1)
            self.shares = np.concatenate([self.shares[first:-1], self.shares[: first + 1] + 1])
            self.points = np.concatenate([self.points[first:-1], self.points[: first + 1]])
        self.travel = _travel(self.points)

    def at(self, shares: Floats) -> Floats:
        points = self.path.curve(np.where(shares > 1, shares - 1, shares).ravel())
        return points.reshape(*shares.shape, -1)

    def through(self, nodes: Floats) -> Floats:
        points = self.at(nodes)
        if self.path.cyclic:
            points[-1] = points[0]
        return points

    def divided(self, nodes: Floats, parts: int) -> Floats:
        """The shares, (spans, parts + 1), that cut each span into equal lengths of path."""
        travel = np.interp(nodes, self.shares, self.travel)
        shares = np.interp(np.linspace(travel[:-1], travel[1:], parts + 1, axis=1), self.travel, self.shares)
        return shares.clip(nodes[:-1, None], nodes[1:, None])

    def middles(self, nodes: Floats, wrong: Mask) -> Floats:
        """Where to cut each wrong span, or its neighbours if it is too short to be cut."""
        shares = self.divided(nodes, _CHORDS)
        points = self.at(shares)
        # The point furthest from both ends is the middle of a plain span, and near the tip of one around a cusp.
        room = np.minimum(norm(points - points[:, :1]), norm(points - points[:, -1:]))
        # A spline rounds a cusp off by about the spacing, so a very fine tolerance needs closer points.
        roomy = room.max(axis=1) >= min(self.path.shortest, self.path.tolerance / 2)
        stuck = wrong & ~roomy
        cut = np.flatnonzero((wrong | np.roll(stuck, 1) | np.roll(stuck, -1)) & roomy)
        return shares[cut, room[cut].argmax(axis=1)]

    def spline_errors(self, nodes: Floats) -> Floats:
        """For each span, the furthest that a spline is from the path, or the path from a spline."""
        true_spans = self.at(self.divided(nodes, _CHORDS))
        span_of_sample = (nodes.searchsorted(self.shares, "right") - 1).clip(0, len(nodes) - 2)
        errors = np.zeros(len(nodes) - 1)
        for spans in _splines(self.through(nodes), self.path.cyclic):
            errors = np.maximum(errors, _off_spans(spans, true_spans, np.arange(len(spans))[:, None]).max(axis=1))
            np.maximum.at(errors, span_of_sample, _off_spans(self.points, spans, span_of_sample))
        return errors


def _travel(points: Floats) -> Floats:
    return np.append(0.0, norm(np.diff(points, axis=0)).cumsum())


def _splines(points: Floats, closed: bool) -> Iterator[Floats]:
    """Each span, (spans, samples, axes), with every usual end condition: a file cannot say which is to be used."""
    from scipy.interpolate import CubicSpline, PPoly

    ends: list[Literal["natural", "not-a-knot", "periodic"]] = ["natural", "not-a-knot"]
    if closed:
        ends.append("periodic")
    travel = _travel(points)
    for end in ends:
        spline = CubicSpline(travel, points, bc_type=end)
        # Beside a cusp a spline runs past its point and back, which even samples can miss. So the places where
        # it turns back along its chord take the place of the nearest samples.
        progress = PPoly((spline.c * np.diff(points, axis=0)).sum(-1), travel)
        turns = progress.derivative().roots(discontinuity=False, extrapolate=False)
        span = (travel.searchsorted(turns, "right") - 1).clip(0, len(travel) - 2)
        nearest = np.rint(_CHORDS * (turns - travel[span]) / np.diff(travel)[span]).astype(int)
        samples = np.linspace(travel[:-1], travel[1:], _CHORDS + 1, axis=1)
        samples[span, nearest.clip(1, _CHORDS - 1)] = turns
        yield spline(samples)


def _off_spans(points: Floats, spans: Floats, span_of_point: Indices) -> Floats:
    """Each point's distance from the polyline of its span."""
    nearest = np.full(points.shape[:-1], np.inf)
    for chord in range(_CHORDS):
        distance = off_segment(points, spans[span_of_point, chord], spans[span_of_point, chord + 1])
        nearest = np.minimum(nearest, distance)
    return nearest
