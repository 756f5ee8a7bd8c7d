"""Paths to aim at: a whole curve, points to pass in order, and points to pass at given crank angles."""

from functools import cached_property
from typing import NamedTuple

import numpy as np

from backstride.synthesis.invention.candidates import Trials
from backstride.synthesis.invention.matching import Passes, closed, nearest, nearest_in_order
from backstride.synthesis.invention.problem import EXACT, ROUGH
from backstride.synthesis.placement import Placements, Template, curve_template, diameter, evenly, points_template
from loops.arrays import Complexes, Floats

# The least share of a path's length that points in order are first laid along.
_LEAST_SPAN = 0.15


class Misses(NamedTuple):
    """Distances between a path and its target. For separate points, the share of a turn at which each is passed."""

    rms: float
    largest: float
    shares: Floats | None = None


def _rms(distances: Floats) -> float:
    return float(np.sqrt((distances**2).mean()))


class Curve:
    """The whole path is to lie on a polyline, and to cover it. If that is open, the path runs along it and back."""

    # A hundredth of a millimetre in a hundred, which is as close as a curve is drawn.
    exact = 1e-4

    def __init__(self, vertices: Complexes) -> None:
        self.vertices, self.size = vertices, diameter(vertices)
        self._samples: dict[int, tuple[Complexes, Complexes]] = {}

    def _sampled(self, poses: int) -> tuple[Complexes, Complexes]:
        """As finely as a path of so many poses: points at equal distances, and the polyline."""
        if poses not in self._samples:
            outline = self.vertices if len(self.vertices) <= 2 * poses else evenly(self.vertices, 2 * poses)
            self._samples[poses] = evenly(self.vertices, poses), outline
        return self._samples[poses]

    @cached_property
    def _template(self) -> Template:
        return curve_template(self.vertices, ROUGH.poses)

    def place(self, trials: Trials, random: np.random.Generator) -> Placements:
        return self._template.place(trials.paths)

    def _gaps(self, paths: Complexes) -> tuple[Floats, Floats, Floats]:
        """From the curve to the paths; from the paths to the curve; and each pose's share of its path's length."""
        points, outline = self._sampled(len(paths))
        to_paths = nearest(closed(paths[:, 0]), points).misses(paths, points)
        passes = nearest(outline, paths[:, 0])
        headings = outline[passes.steps + 1] - outline[passes.steps]
        to_curve = passes.across(paths - (outline[passes.steps] + passes.shares * headings)[:, None], headings)
        around = np.concatenate([paths[-1:], paths, paths[:1]])
        lengths = abs(around[2:] - around[:-2])
        return to_paths, to_curve, lengths / lengths.sum(0)

    def residuals(self, trials: Trials) -> Floats:
        to_paths, to_curve, weights = self._gaps(trials.paths)
        return np.concatenate([to_paths / np.sqrt(len(to_paths)), to_curve * np.sqrt(weights)]) / self.size / np.sqrt(2)

    def misses(self, path: Complexes) -> Misses:
        """The RMS is the larger of the two ways. The largest distance may be at one of the curve's corners."""
        to_path, to_curve, weights = self._gaps(path[:, None])
        corners = self._sampled(len(path))[1]
        at_corners = nearest(closed(path), corners).misses(path[:, None], corners)
        largest = max(abs(gaps).max() for gaps in (to_path, to_curve, at_corners))
        return Misses(max(_rms(to_path), float(np.sqrt((weights * to_curve**2).sum()))), float(largest))


class OrderedPoints:
    """The path is to pass the points in their order. A design's first pose lies between the last and the first."""

    exact = EXACT

    def __init__(self, vertices: Complexes) -> None:
        self.vertices, self.size = vertices, diameter(vertices)

    def place(self, trials: Trials, random: np.random.Generator) -> Placements:
        return points_template(self.vertices, ROUGH.poses, random.uniform(_LEAST_SPAN, 1)).place(trials.paths)

    def residuals(self, trials: Trials) -> Floats:
        count = min(len(self.vertices), len(trials.paths) // 2)
        points = self.vertices[np.linspace(0, len(self.vertices) - 1, count).round().astype(int)]
        misses = nearest_in_order(closed(trials.paths[:, 0]), points).misses(trials.paths, points)
        return misses / (self.size * np.sqrt(count))

    def misses(self, path: Complexes) -> Misses:
        passes = nearest_in_order(closed(path), self.vertices)
        distances = abs(passes.misses(path[:, None], self.vertices))
        return Misses(_rms(distances), float(distances.max()), (passes.steps + passes.shares) / len(path))


class TimedPoints:
    """The path is to be at each point when the crank has turned by its `angles`, in degrees, from the first."""

    exact = EXACT

    def __init__(self, vertices: Complexes, angles: Floats) -> None:
        self.vertices, self.size, self._shares = vertices, diameter(vertices), (angles - angles[0]) / 360 % 1

    @cached_property
    def _template(self) -> Template:
        return Template(self.vertices, self._shares, ROUGH.poses, timed=True)

    def place(self, trials: Trials, random: np.random.Generator) -> Placements:
        return self._template.place(trials.paths)

    def _gaps(self, paths: Complexes, every: int = 1) -> Complexes:
        steps, shares = np.divmod(self._shares[::every] * len(paths), 1)
        return Passes(steps.astype(int), shares).on(paths)[0] - self.vertices[::every, None]

    def residuals(self, trials: Trials) -> Floats:
        gaps = self._gaps(trials.paths, max(1, len(self.vertices) // len(trials.paths)))
        return np.concatenate([gaps.real, gaps.imag]) / (self.size * np.sqrt(len(gaps)))

    def misses(self, path: Complexes) -> Misses:
        distances = abs(self._gaps(path[:, None]))
        return Misses(_rms(distances), float(distances.max()), self._shares)


WantedPath = Curve | OrderedPoints | TimedPoints
