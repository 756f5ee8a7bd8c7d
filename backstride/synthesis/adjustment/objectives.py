"""What a fit aims at: a target path, or goals for the gait. Each turns foot paths into residuals."""

import math
from collections.abc import Callable, Sequence

import numpy as np

from backstride.studies.stance import FIGURES, TINY, path_figures
from backstride.synthesis.goals import read_goals
from backstride.synthesis.residuals import beyond, nearest_on, places_on
from backstride.targets import polylines
from backstride.targets.polylines import Vertices
from loops import limits
from loops.arrays import Complexes, Floats, as_complex, as_vectors, dot
from loops.errors import BackstrideError

# Residuals (designs, count) from foot paths (designs, samples, 2).
Residuals = Callable[[Floats], Floats]
_MOST_POINTS = 100_000
_FITTED_POINTS = 720
# A curve is measured at five times the places that it is fitted at, so that a miss between them shows.
_MEASURED_POINTS = 5 * _FITTED_POINTS
# Gait figures need finer steps than a search solves, so its paths are interpolated to eighths of a degree.
_GAIT_SAMPLES = 2880
# Slopes of gait figures are taken over this many times the search's own step.
_LONGER = 1e4
# A curve through sparse points rightly bulges from their chords, by these shares of a chord and of the target's size.
_BULGE_OF_CHORD = 0.25
_BULGE_OF_SIZE = 0.005
# A bound is aimed at by this share of its value, since least squares only comes up to what it aims at.
_MARGIN = 0.005


def _thinned(points: Complexes, most: int) -> Complexes:
    return points[:: math.ceil(len(points) / most)]


class TargetPath:
    """The path should pass through the target's points, in any timing, and keep near a closed target.

    With `is_curve` the points are a polyline's vertices, and every part of its length counts alike.
    """

    def __init__(self, points: Vertices, cyclic: bool, is_curve: bool = False) -> None:
        if points.ndim != 2 or points.shape[1] != 2:
            raise BackstrideError("A target is a list of points, each with x and y.")
        if not is_curve:
            limits.check_count(len(points), _MOST_POINTS, "target points")
        self._given, self.cyclic = points, cyclic
        self.points = as_complex(polylines.evenly_spaced(points, _MEASURED_POINTS) if is_curve else points)
        if len(np.unique(self.points)) < 2:
            raise BackstrideError("A target needs at least two different points.")
        self.size = float(np.ptp(points, axis=0).max())
        if is_curve:
            self._fitted = as_complex(polylines.evenly_spaced(points, _FITTED_POINTS))
            self.closed = polylines.end_gap(points) == 0
        else:
            self._fitted = _thinned(self.points, _FITTED_POINTS)
            self.closed = polylines.goes_round(points)
        self.outline = np.append(self._fitted, self._fitted[0]) if self.closed else self._fitted

    def _curve(self, paths: Floats) -> Complexes:
        curves = as_complex(paths)
        return np.concatenate([curves, curves[..., :1]], -1) if self.cyclic else curves

    def _distances(self, points: Complexes, path: Vertices) -> Floats:
        curve = self._curve(path)
        return abs(places_on(curve, *nearest_on(curve, points)) - points)

    def misses(self, path: Vertices) -> tuple[float, float]:
        """The RMS and the largest distance from the target to the path. The largest may be at a curve's corner."""
        distances = self._distances(self.points, path)
        corners = _thinned(as_complex(self._given), _MEASURED_POINTS)
        return float(np.sqrt((distances**2).mean())), float(max(distances.max(), self._distances(corners, path).max()))

    def miss_between_points(self, path: Vertices) -> float:
        """The largest distance to the path from the straight lines that join the target's points."""
        lines = polylines.evenly_spaced(as_vectors(self.outline), _FITTED_POINTS)
        return float(self._distances(as_complex(lines), path).max())

    def near(self, path: Floats) -> Residuals:
        """Residuals for paths close to this one, with the nearest places held."""
        curve = self._curve(path)
        segments, shares = nearest_on(curve, self._fitted)
        gap, normal = places_on(curve, segments, shares) - self._fitted, 1j * np.diff(curve)[segments]
        way = np.where((shares > 0) & (shares < 1) | (gap == 0), normal, gap)
        way /= np.maximum(abs(way), TINY)
        chords, along = nearest_on(self.outline, curve)
        anchors = places_on(self.outline, chords, along)
        slack = _BULGE_OF_CHORD * abs(np.diff(self.outline))[chords] + _BULGE_OF_SIZE * self.size
        # A path may go where it likes beyond the ends of an open target.
        weight = 1.0 if self.closed else 0.0

        def residuals(paths: Floats) -> Floats:
            curves = self._curve(paths)
            misses = dot(way, places_on(curves, segments, shares) - self._fitted) / np.sqrt(len(way))
            strays = np.maximum(abs(curves - anchors) - slack, 0) * weight / np.sqrt(len(anchors))
            return np.concatenate([misses, strays], -1) / self.size

        return residuals

    def drawn(self) -> Floats:
        return as_vectors(self.outline)


class GaitGoals:
    """Goals such as "stride>=100", "flatness<=0.5" or "height=30", each weighed relative to its value."""

    def __init__(self, goals: Sequence[str], stance: float, size: float) -> None:
        self.stance, self.goals = stance, read_goals(goals, FIGURES, size)

    def figures(self, path: Floats) -> dict[str, float]:
        figures = path_figures(path, self.stance)
        return {goal.name: float(figures[goal.name]) for goal in self.goals}

    def residuals(self, paths: Floats) -> Floats:
        figures, rows = path_figures(_finer(paths), self.stance), []
        for goal in self.goals:
            excess = goal.excess(figures[goal.name])
            rows.append(excess if goal.relation == "=" else beyond(_MARGIN + excess, _MARGIN / 2))
        return np.stack(rows, -1)

    def missed(self, path: Floats) -> list[str]:
        figures = self.figures(_finer(path))
        return [goal.name for goal in self.goals if goal.miss(figures[goal.name])]

    def near(self, path: Floats) -> Residuals:
        """Residuals for paths very close to this one. Slopes are taken over a longer step, to even out the
        ripple that sampling leaves where stance begins and ends."""

        def residuals(paths: Floats) -> Floats:
            change = _LONGER * (paths - path)
            difference = self.residuals(path + change) - self.residuals(path - change)
            return self.residuals(path) + difference / (2 * _LONGER)

        return residuals


def _finer(paths: Floats) -> Floats:
    """Closed paths at more samples, by Fourier interpolation."""
    count = paths.shape[-2]
    finer = max(count, _GAIT_SAMPLES)
    spectrum = np.fft.rfft(paths, axis=-2)
    return np.fft.irfft(spectrum, finer, axis=-2) * (finer / count)
