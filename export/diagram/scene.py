"""What there is to draw of a mechanism: its poses and paths, in the output's units and in each view."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace
from functools import cached_property

import numpy as np

from export.diagram.views import VIEWS, View, view_named
from export.paths.sampled import DEFAULT_TOLERANCE_MM, FINEST_TOLERANCE_MM, SHORTEST_MM, TracedPath
from export.shapes import corners
from inverse.analysis.walking import Walking
from inverse.poses.course import Course
from inverse.poses.legs import leg_places
from inverse.poses.motion import Kinematics
from loops.arrays import Complexes, Floats, as_vectors
from loops.errors import BackstrideError, note
from loops.model.stated import MILLIMETRES, StatedMechanism, is_spatial, point_names
from loops.model.values import in_range


@dataclass(frozen=True, eq=False)
class Scene:
    """The first of `poses` is the one drawn in full. `tolerance` is in the output's `units`.

    `workspaces` gives some points' patches, as `inverse.analysis.workspace` makes them. With `walking`, the poses
    are those of a walker's first leg.
    """

    poses: Kinematics
    course: Course
    traced: Sequence[str]
    units: str
    tolerance: float | None = None
    view: str | None = None
    symbol_size: float | None = None
    workspaces: Mapping[str, Floats] = field(default_factory=dict)
    walking: Walking | None = None

    @property
    def mechanism(self) -> StatedMechanism:
        return self.poses.mechanism

    @property
    def factor(self) -> float:
        return MILLIMETRES[self.mechanism.units] / MILLIMETRES[self.units]

    def places(self, motion: Kinematics) -> dict[str, Floats]:
        return {point: motion.position(point) * self.factor for point in point_names(self.mechanism)}

    def leg_places(self, motion: Kinematics) -> list[dict[str, Complexes]]:
        """Each leg of a walker, while its first leg runs through `motion`."""
        if not self.walking:
            return []
        solver, legs = self.walking.solver, self.walking.legs
        found = (leg_places(solver, leg, motion.inputs - legs[0].phase) for leg in legs)
        return [{point: place * self.factor for point, place in places.items()} for places in found]

    @cached_property
    def tracks(self) -> dict[str, Floats]:
        """Every point in the drawn poses and over the whole motion."""
        motions = [self.poses, self.course(np.linspace(0, 1, 721))] if self.course.exists else [self.poses]
        places = [self.places(motion) for motion in motions]
        return {point: np.concatenate([found[point] for found in places]) for point in places[0]}

    @cached_property
    def content(self) -> Floats:
        """The places that the figure must hold, (count, axes)."""
        regions = (np.concatenate(patches) * self.factor for patches in self.workspaces.values())
        paths = (self.tracks[point] for point in self.traced)
        legs = (as_vectors(place) for leg in self.leg_places(self.poses) for place in leg.values())
        return np.concatenate([*self.places(self.poses).values(), *paths, *regions, *legs])

    @cached_property
    def natural_module(self) -> float:
        """A hundredth of the figure."""
        if self._one_view:
            low, high = corners(self._one_view(self.content))
            return max((high - low).real, (high - low).imag) / 100 or 1.0
        return float(np.ptp(self.content, axis=0).max()) / 100 or 1.0

    @property
    def module(self) -> float:
        return self.symbol_size or self.natural_module

    def with_symbols(self, size: float) -> "Scene":
        """The same with another module. Its paths are not sampled again."""
        resized = replace(self, symbol_size=size)
        vars(resized).update(tracks=self.tracks, content=self.content, paths=self.paths)
        return resized

    @property
    def size(self) -> complex:
        """The width and height of what the views show, without symbols and text."""
        low, high = corners(np.concatenate([view(self.content) for view in self.views]))
        return high - low

    @cached_property
    def _one_view(self) -> View | None:
        name = self.view or self.mechanism.draw_view
        return view_named(name) if name and name != "all" and is_spatial(self.mechanism) else None

    @cached_property
    def views(self) -> list[View]:
        """The plane itself; or the chosen view of a spatial mechanism; or front, side, top and isometric."""
        if not is_spatial(self.mechanism):
            if self.view:
                raise BackstrideError("A view can be chosen for a spatial mechanism only.")
            return [View("", (1, 1j))]
        if self._one_view:
            return [self._one_view]
        front, side, top, iso = (corners(View(name, axes)(self.content)) for name, axes in VIEWS.items())
        gap = 22 * self.module
        right = front[1].real + gap - side[0].real
        shifts = (0, right, 1j * (front[1].imag + gap - top[0].imag), side[1].real + right + gap - iso[0].real)
        return [View(name, axes, shift) for (name, axes), shift in zip(VIEWS.items(), shifts)]

    @cached_property
    def paths(self) -> list[TracedPath]:
        if not self.course.exists:
            if self.traced and self.mechanism.drivers and not self.workspaces:
                note(
                    "No path is drawn: with several drivers the file needs their strokes or `duration = SECONDS`. "
                    "--workspace shows where the point can go."
                )
            return []
        millimetre = 1 / MILLIMETRES[self.units]
        # A mechanism under 10 mm across would look faceted at the usual tolerance.
        usual = max(min(DEFAULT_TOLERANCE_MM * millimetre, self.natural_module / 10), FINEST_TOLERANCE_MM * millimetre)
        tolerance = usual
        if self.tolerance is not None:
            tolerance = in_range(self.tolerance, "The tolerance", FINEST_TOLERANCE_MM * millimetre, unit=self.units)

        def path(point: str) -> TracedPath:
            def curve(shares: Floats) -> Floats:
                return self.course(shares).position(point) * self.factor

            return TracedPath(point, curve, self.course.closed, tolerance, 1.01 * SHORTEST_MM * millimetre)

        paths = [path(point) for point in self.traced]
        for still in (path for path in paths if not path.moves):
            note(f"Point {still.name} moves less than {SHORTEST_MM} mm, so it has no path to draw.")
        return [path for path in paths if path.moves]
