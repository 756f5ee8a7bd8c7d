"""What a fit aims at: a target path, or goals for the gait. Each turns foot paths into residuals."""

import re
from collections.abc import Callable, Sequence

import numpy as np
from numpy.typing import NDArray

from backstride.studies.gait import FIGURES, path_figures
from backstride.targets import polylines
from backstride.targets.polylines import Vertices
from loops import limits
from loops.arrays import Array, as_complex, as_vectors, dot
from loops.errors import BackstrideError, suggestion
from loops.model.values import number

# Residuals (designs, count) from foot paths (designs, samples, 2).
Residuals = Callable[[Array], Array]
_MOST_POINTS = 100_000
_FITTED_POINTS = 720
# A curve is measured at five times the places that it is fitted at, so that a miss between them shows.
_MEASURED_POINTS = 5 * _FITTED_POINTS
_GAIT_SAMPLES = 2880
_LONGER = 1e4


def beyond(excess: Array, width: float) -> Array:
    """max(excess, 0) with its corner rounded, so that least squares sees a bound before it hits it."""
    return width * np.logaddexp(0, excess / width) if width else np.maximum(excess, 0)


def nearest_on(curve: Array, points: Array) -> tuple[Array, Array]:
    """For each complex point, the segment of a polyline that is nearest, and how far along it."""
    segments, shares = np.empty(len(points), int), np.empty(len(points))
    starts, spans, points = (
        as_vectors(curve[:-1] - curve[0]),
        as_vectors(np.diff(curve)),
        as_vectors(points - curve[0]),
    )
    lengths, step = np.maximum((spans * spans).sum(1), 1e-300), max(1, 20_000 // len(curve))
    for rows in (slice(start, start + step) for start in range(0, len(points), step)):
        reach = points[rows] @ spans.T - (starts * spans).sum(1)
        along = (reach / lengths).clip(0, 1)
        # The squared distance, less the point's own square, which is the same for every segment.
        apart = (starts * starts).sum(1) - 2 * points[rows] @ starts.T + along * (along * lengths - 2 * reach)
        segments[rows] = apart.argmin(1)
        shares[rows] = along[np.arange(len(along)), segments[rows]]
    return segments, shares


def _at(curves: Array, segments: Array, shares: Array) -> Array:
    return curves[..., segments] * (1 - shares) + curves[..., segments + 1] * shares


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
            self._fitted = self.points[:: -(-len(points) // _FITTED_POINTS)]
            self.closed = polylines.goes_round(points)
        self.outline = np.append(self._fitted, self._fitted[0]) if self.closed else self._fitted

    def _curve(self, paths: Array) -> Array:
        curves = as_complex(paths)
        return np.concatenate([curves, curves[..., :1]], -1) if self.cyclic else curves

    def _distances(self, points: NDArray[np.complex128], path: Vertices) -> NDArray[np.float64]:
        curve = self._curve(path)
        return abs(_at(curve, *nearest_on(curve, points)) - points)

    def misses(self, path: Vertices) -> tuple[float, float]:
        """The RMS and the largest distance from the target to the path. The largest may be at a curve's corner."""
        distances = self._distances(self.points, path)
        corners = as_complex(self._given[:: -(-len(self._given) // _MEASURED_POINTS)])
        return float(np.sqrt((distances**2).mean())), float(max(distances.max(), self._distances(corners, path).max()))

    def miss_between_points(self, path: Vertices) -> float:
        """The largest distance to the path from the straight lines that join the target's points."""
        lines = polylines.evenly_spaced(as_vectors(self.outline), _FITTED_POINTS)
        return float(self._distances(as_complex(lines), path).max())

    def near(self, path: Array) -> Residuals:
        """Residuals for paths close to this one, with the nearest places held."""
        curve = self._curve(path)
        segments, shares = nearest_on(curve, self._fitted)
        gap, normal = _at(curve, segments, shares) - self._fitted, 1j * np.diff(curve)[segments]
        way = np.where((shares > 0) & (shares < 1) | (gap == 0), normal, gap)
        way /= np.maximum(abs(way), 1e-300)
        back = nearest_on(self.outline, curve)
        # A curve through sparse points rightly bulges from their chords, so only more than that counts.
        anchors, slack = (_at(self.outline, *back), 0.25 * abs(np.diff(self.outline))[back[0]] + 0.005 * self.size)

        def residuals(paths: Array) -> Array:
            curves = self._curve(paths)
            misses = dot(way, _at(curves, segments, shares) - self._fitted) / np.sqrt(len(way))
            strays = np.maximum(abs(curves - anchors) - slack, 0) * self.closed / np.sqrt(len(anchors))
            return np.concatenate([misses, strays], -1) / self.size

        return residuals

    def drawn(self) -> Array:
        return as_vectors(self.outline)


class GaitGoals:
    """Goals such as "stride>=100", "flatness<=0.5" or "height=30", each weighed relative to its value."""

    def __init__(self, goals: Sequence[str], stance: float, size: float) -> None:
        self.stance, self.goals = stance, []
        for goal in goals:
            if not (parts := re.fullmatch(r"\s*([\w -]+?)\s*(<=|>=|=|<|>)(.+)", goal)):
                raise BackstrideError(f"Cannot read the goal '{goal}'. Write it like stride>=100 or height=30.")
            if (name := re.sub("[ -]", "_", parts[1].lower())) not in FIGURES:
                raise BackstrideError(f"There is no gait figure '{parts[1]}'. {suggestion(name, FIGURES)}")
            value = number(parts[3], (f"The goal for {name}",))
            self.goals.append(
                (name, parts[2][0], value, abs(value) or (0.1 if FIGURES[name] == "share" else 0.01 * size))
            )

    def figures(self, path: Array) -> dict[str, float]:
        figures = path_figures(path, self.stance)
        return {name: float(figures[name]) for name, *_ in self.goals}

    def residuals(self, paths: Array, margin: float = 0.005) -> Array:
        """A bound is aimed at by a `margin`, since least squares only comes up to what it aims at."""
        figures, rows = path_figures(_finer(paths), self.stance), []
        for name, relation, value, scale in self.goals:
            excess = (figures[name] - value) / scale
            rows.append(
                {"=": excess, "<": beyond(margin + excess, margin / 2), ">": beyond(margin - excess, margin / 2)}[
                    relation
                ]
            )
        return np.stack(rows, -1)

    def missed(self, path: Array) -> list[str]:
        misses = abs(self.residuals(path, 0.0))
        return [name for (name, relation, *_), miss in zip(self.goals, misses) if not miss <= 1e-3 * (relation == "=")]

    def near(self, path: Array) -> Residuals:
        """Residuals for paths very close to this one. Slopes are taken over a longer step, to even out the
        ripple that sampling leaves where stance begins and ends."""

        def residuals(paths: Array) -> Array:
            change = _LONGER * (paths - path)
            return self.residuals(path) + (self.residuals(path + change) - self.residuals(path - change)) / (
                2 * _LONGER
            )

        return residuals


def _finer(paths: Array) -> Array:
    """Closed paths at more samples, by Fourier interpolation."""
    count = paths.shape[-2]
    return np.fft.irfft(np.fft.rfft(paths, axis=-2), max(count, _GAIT_SAMPLES), axis=-2) * max(1, _GAIT_SAMPLES / count)
