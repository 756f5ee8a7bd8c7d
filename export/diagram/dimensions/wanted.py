"""Every number that a reader needs to rebuild the mechanism: lengths, angles, the frame and its guides."""

import math
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from itertools import combinations
from typing import Literal

import numpy as np

from export import shapes
from export.diagram.bodies import place_key
from export.diagram.figure import Figure, is_prismatic, pins_of
from export.diagram.scene import Scene
from inverse.forces.springs import free_length
from inverse.poses.motion import solver_behind
from loops.model.dimensions import Dimension, measure
from loops.model.stated import GROUND, crank_of, is_spatial, links_with, metres_in_a_unit

# A number with at most this many digits was typed, and is shown whole.
_TYPED_DIGITS = 6
_ANGLE_DECIMALS = 2


@dataclass(frozen=True)
class Wanted:
    """One dimension of `link`, which a table lists as its `points`, `what` and `text`.

    `places` are the ends of a length, or an angle's three points. There are none if only a table can hold it.
    A span is measured along its `direction`.
    """

    link: str
    kind: Literal["length", "angle", "span", "load"]
    points: tuple[str, ...]
    text: str
    what: str = ""
    places: tuple[complex, ...] = ()
    direction: complex | None = None


def number_text(value: float, decimals: int) -> str:
    """
    >>> number_text(141.425, 2), number_text(100 / 3, 2), number_text(-1e-9, 2), number_text(1e6, 2)
    ('141.425', '33.33', '0', '1000000')
    """
    short = float(f"{value:.{_TYPED_DIGITS}g}")
    is_typed = abs(value) >= 10.0**-decimals and abs(short - value) <= 1e-12 * abs(value)
    return np.format_float_positional((short if is_typed else round(value, decimals)) + 0.0, trim="-")


def degrees_text(value: float) -> str:
    return f"{number_text(value, _ANGLE_DECIMALS)}°"


class Specification:
    """`wanted` are the dimensions, and `notes` the sentences that go with them."""

    def __init__(self, scene: Scene, figure: Figure) -> None:
        self._scene, self._figure, self._mechanism = scene, figure, scene.mechanism
        self._places = {point: place[0] for point, place in scene.places(scene.poses[:1]).items()}
        self._fixed = [point for point in figure.shown[GROUND] if point in figure.named_points]
        self._datum = self._datum_point()
        # Both links of a hinge hold the length of its axis.
        of_links = {frozenset(one.points) if one.kind == "length" else one.points: one for one in self._of_links()}
        self.wanted = [
            *of_links.values(),
            *self._of_pivots(),
            *self._of_guides(),
            *self._of_strokes(),
            *self._of_loads(),
        ]
        self.notes = [f"Lengths in {'inches' if scene.units == 'in' else scene.units}.", *self._walker_notes()]
        if any(one.what and one.kind in ("span", "angle") for one in self.wanted) and self._datum:
            self.notes.insert(1, f"The frame is measured from {self._datum}.")

    def _datum_point(self) -> str | None:
        """The crank's pivot; or else the pivot, or failing that the frame's point, that is nearest the origin."""
        if crank := crank_of(self._mechanism):
            return crank.pivot
        pivots = [point for point in self._fixed if point in pins_of(self._mechanism)]
        return min(pivots or self._fixed, key=lambda point: math.hypot(*self._mechanism.points[point]), default=None)

    def _length_text(self, value: float) -> str:
        return number_text(float(value), shapes.decimals(self._scene.natural_module))

    def _drawable(self, *points: str) -> tuple[complex, ...]:
        """A view of a mechanism in space seldom shows a size true."""
        return () if is_spatial(self._mechanism) else tuple(self._figure.pose[point] for point in points)

    def _of_links(self) -> Iterator[Wanted]:
        for link, shape in solver_behind(self._scene.poses).measures.conditioned_shapes.items():
            named = [point for point in self._figure.shown.get(link, ()) if point in self._figure.named_points]
            dimensions: Sequence[Dimension] = shape.dimensions
            if any(d.kind == "coordinate" or not set(d.points) <= set(named) for d in dimensions):
                dimensions = self._triangulated(named)
            for dimension in dimensions:
                value = float(measure(dimension, self._places))
                if dimension.kind == "length" and (text := self._length_text(value)) != "0":
                    yield Wanted(link, "length", dimension.points, text, places=self._drawable(*dimension.points))
                elif dimension.kind == "angle":
                    yield from self._of_angle(link, dimension, value)

    def _triangulated(self, points: Sequence[str]) -> list[Dimension]:
        """Each point's distance from the two that are furthest apart, and in space from the next furthest too."""
        base = 3 if is_spatial(self._mechanism) else 2

        def spread(*chosen: str) -> float:
            spans = (self._places[a] - self._places[b] for a, b in combinations(chosen, 2))
            return round(float(sum(map(np.linalg.norm, spans))) / self._figure.m, 4)

        ends = max(combinations(points, 2), key=lambda pair: spread(*pair), default=())
        points = [*ends, *sorted((p for p in points if p not in ends), key=lambda point: -spread(*ends, point))]
        pairs = [(a, b) for index, b in enumerate(points) for a in points[: min(index, base)]]
        return [Dimension(f"{a}-{b}", "length", (a, b), 0.0) for a, b in pairs]

    def _of_angle(self, link: str, dimension: Dimension, value: float) -> Iterator[Wanted]:
        text = degrees_text(abs(value))
        if text not in ("0°", "180°"):
            places = self._drawable(*dimension.points)
            yield Wanted(link, "angle", dimension.points, text, places=places if value > 0 else places[::-1])
        elif dimension.name in self._mechanism.angles:
            # The link is seen to be straight, and an arc would only crowd it.
            yield Wanted(link, "angle", dimension.points, text)

    def _of_pivots(self) -> Iterator[Wanted]:
        for point in self._fixed:
            if self._datum is None or point == self._datum:
                continue
            offsets = self._places[point] - self._places[self._datum]
            for axis, direction, offset in zip("xyz", (1 + 0j, 1j, None), offsets):
                places = self._drawable(self._datum, point)
                yield Wanted(GROUND, "span", (point,), self._length_text(offset), axis, places, direction)

    def _of_guides(self) -> Iterator[Wanted]:
        """Each fixed guide's slope, and its offset square to itself: up from the datum, or else to the right."""
        pose, mechanism = self._figure.pose, self._mechanism
        guides = [(slider.points[0], start, end) for slider, start, end in self._figure.fixed_guides()]
        for slider in mechanism.sliders:
            if is_prismatic(mechanism, slider) and links_with(mechanism, *slider.points)[0] == GROUND:
                guides.append((slider.points[0], pose[slider.points[0]], pose[slider.points[1]]))
        if is_spatial(mechanism) or not guides:
            return
        leftmost = min((end for guide in guides for end in guide[1:]), key=lambda end: place_key(end, self._figure.m))
        datum = leftmost if self._datum is None else pose[self._datum]
        for point, start, end in guides:
            slope = round(float(np.angle(end - start, deg=True)), 9) % 180
            if slope > 90:
                slope -= 180
            normal = 1 + 0j if slope == 90 else 1j * complex(np.exp(1j * np.radians(slope)))
            offset = self._length_text(((start - datum) / normal).real)
            places = () if offset == "0" else (datum, pose[point])
            yield Wanted(GROUND, "span", (point,), offset, "guide offset", places, normal)
            if degrees_text(slope) not in ("0°", "90°"):
                yield Wanted(GROUND, "angle", (point,), degrees_text(slope), "guide slope")

    def _of_strokes(self) -> Iterator[Wanted]:
        for driver in self._mechanism.drivers:
            if driver.distance and driver.stroke:
                ends = [self._length_text(end * self._scene.factor) for end in driver.stroke]
                yield Wanted(GROUND, "length", tuple(driver.distance), " to ".join(ends), "stroke")

    def _of_loads(self) -> Iterator[Wanted]:
        """What the symbols and their labels leave out: free lengths, preloads, and a slanting force's direction."""
        mechanism, named = self._mechanism, set(self._figure.named_points)
        for load in () if is_spatial(mechanism) else mechanism.loads:
            if load.spring and named.issuperset(load.spring):
                free = free_length(load, solver_behind(self._scene.poses)) / metres_in_a_unit(mechanism)
                text = self._length_text(free * self._scene.factor)
                yield Wanted(GROUND, "length", tuple(load.spring), text, "free length")
            elif load.point in named and load.force and all(load.force):
                text = degrees_text(float(np.angle(complex(*load.force), deg=True)))
                yield Wanted(GROUND, "load", (load.point,), text, "force from +x")
            elif load.link in self._figure.shown and load.stiffness and load.torque:
                yield Wanted(GROUND, "load", (load.link,), f"{load.torque:.6g} N·m", "preload")

    def _walker_notes(self) -> list[str]:
        walking, crank = self._scene.walking, crank_of(self._mechanism)
        if not walking or not crank:
            return []
        notes = []
        if walking.repeats:
            pose = self._figure.pose
            # The pin of the leg that is shown in full comes first.
            points = dict.fromkeys([*self._figure.shown[crank.link], *self._mechanism.links[crank.link]])
            pins = set(pins_of(self._mechanism)) - {crank.pivot}
            arms = [pose[point] - pose[crank.pivot] for point in points if point in pins]
            angles = (round(float(np.angle(arm / arms[0], deg=True)), _ANGLE_DECIMALS) % 360 for arm in arms)
            turns = map(degrees_text, sorted(angles))
            notes.append(f"The lighter legs repeat these lengths, on crank pins at {', '.join(turns)}.")
        if walker := self._mechanism.walker:
            twins = f", each with a twin mirrored about {crank.pivot}" if walker.mirror else ""
            notes.append(f"Legs at {', '.join(map(degrees_text, walker.phases))} of the crank{twins}.")
        return notes
