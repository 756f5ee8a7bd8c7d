"""Finds clear places for labels and dimensions, off every line and off each other."""

from collections.abc import Iterable, Sequence
from dataclasses import replace

import numpy as np
import shapely
from numpy.typing import NDArray

from export import shapes
from export.diagram.symbols import heading, line
from export.shapes import Circle, Measure, Polyline, Shape, Style, Text, plain
from loops.arrays import Complexes, Floats, as_vectors

TEXT_HEIGHT = 2.5
_CLEARANCE = 0.45
# A point ringed by labels has no clear way out. Past so many modules, its leader may cross one.
_HEMMED_IN = 30.0
# A label more than this many modules from its point gets a leader.
_LEADER_BEYOND = 3.5
# Rounding must not pick a dimension's side, nor turn its text over. In modules, and as a cosine.
_ON_LINE = 1e-6
_VERTICAL = 1e-9
_WAYS = np.exp(2j * np.pi * (np.arange(24) + 3) / 24)

_Geometries = NDArray[np.object_]
_Counts = NDArray[np.integer]


def _geometry(shape: Shape) -> shapely.Geometry:
    outline = as_vectors(np.ascontiguousarray(shape.outline(), complex))
    whole = isinstance(shape, Text | Circle) or shape.style in (shapes.BLOCK,)
    return _single(shapely.polygons(outline) if whole else shapely.linestrings(outline))


def _single(made: shapely.Geometry | _Geometries) -> shapely.Geometry:
    """Shapely makes one geometry of one outline, and an array of several."""
    assert not isinstance(made, np.ndarray)
    return made


def _boxes(outlines: Complexes) -> _Geometries:
    """From outlines of shape (count, corners)."""
    return np.asarray(shapely.polygons(as_vectors(outlines)))


class Sheet:
    """The shapes drawn so far."""

    def __init__(self, module: float, drawn: Iterable[Shape] = ()) -> None:
        self.module = module
        self.shapes: list[Shape] = []
        self._taken: list[shapely.Geometry] = []
        self._texts: list[shapely.Geometry] = []
        self._plates: list[shapely.Geometry] = []
        self.add(drawn)

    def add(self, drawn: Iterable[Shape]) -> None:
        drawn = list(drawn)
        self.shapes += drawn
        for shape in plain(drawn):
            self._taken.append(_geometry(shape))
            if isinstance(shape, Text):
                self._texts.append(self._taken[-1])
            elif isinstance(shape, Polyline) and shape.style.opacity < 1:
                self._plates.append(_single(shapely.polygons(as_vectors(shape.outline()))))

    def _hits(
        self, candidates: _Geometries, obstacles: list[shapely.Geometry], clearance: float = _CLEARANCE
    ) -> _Counts:
        pairs = shapely.STRtree(obstacles).query(candidates, "dwithin", clearance * self.module)
        return np.bincount(pairs[0], minlength=len(candidates))

    def crowding(self, options: Sequence[Sequence[Shape]]) -> Floats:
        """For each option, how many shapes it would touch."""
        merged = [shapely.GeometryCollection([_geometry(shape) for shape in option]) for option in options]
        return self._hits(np.array(merged), self._taken) + 0.5 * self._hits(np.array(merged), self._plates, 0)

    def label(
        self, text: str, anchor: complex, style: Style = shapes.TEXT, scale: float = 1.0, area: bool = False
    ) -> Text:
        """Adds a label as near to `anchor` as is clear, with a leader if that is far.

        The label of an `area` sits on the anchor if it can, and has a leader otherwise.
        """
        m, height = self.module, TEXT_HEIGHT * scale * self.module
        box = Text("LABELS", style, text, 0j, height).outline()
        if area and not self._hits(_boxes(anchor + box[None]), self._taken)[0]:
            centred = Text("LABELS", style, text, anchor, height)
            self.add([centred])
            return centred
        # How far out the box's centre must be, each way, for its edge to just touch the anchor.
        reach = np.minimum(box.real.max() / abs(_WAYS.real + 1e-9), -box.imag.min() / abs(_WAYS.imag + 1e-9))
        for gap in (3.0 if area else 1.6) * m * 1.22 ** np.arange(60):
            centres = anchor + _WAYS * (reach + gap)
            boxes = _boxes(centres[:, None] + box)
            blocked = self._hits(boxes, self._taken) > 0
            stems = anchor + _WAYS[:, None] * np.array([0 if area else 1.4 * m, max(gap - 0.3 * m, 1.6 * m)])
            leaders = np.asarray(shapely.linestrings(as_vectors(stems)))
            far = area or gap > _LEADER_BEYOND * m
            if far and gap < _HEMMED_IN * m:
                blocked |= self._hits(leaders, self._texts, 0.1) > 0
            if not blocked.all():
                break
        crowded = self._hits(boxes, self._taken, 1.6) + self._hits(boxes, self._plates, 0)
        best = int(np.argmin(1e6 * blocked + crowded + 2 * self._hits(leaders, self._taken, 0)))
        placed = Text("LABELS", style, text, complex(centres[best]), height)
        if far:
            self.add([line("MARKS", Style(style.fill, 0.1, index=style.index), *stems[best])])
        self.add([placed])
        return placed

    def measures(self, wanted: Iterable[tuple[complex, complex, str, complex]]) -> None:
        """Adds dimensions, each given by its two ends, its text, and a place to keep away from.

        A later one's extension lines cannot always miss an earlier one's text, so the texts are settled last.
        """
        trial = Sheet(self.module, self.shapes)
        drafts = [trial._measure(*one) for one in wanted]
        self._taken += [_geometry(stroke) for draft in drafts for stroke in draft.strokes()]
        for draft in drafts:
            for lift in (1.25, -1.25, *(way * (1.25 + 0.8 * step) for step in range(1, 60) for way in (1, -1))):
                shares = (0.5, 0.42, 0.58, 0.34, 0.66, 0.26, 0.74, 0.18, 0.82, 0.1, 0.9)
                texts = [draft.label, *(_text_at(draft, share, lift) for share in shares)]
                hits = self._hits(np.array([_geometry(text) for text in texts]), self._taken, 0.15)
                if not hits.all():
                    break
            self.add([replace(draft, label=texts[int(hits.argmin())])])

    def _measure(self, start: complex, end: complex, text: str, away_from: complex) -> Measure:
        """Adds a dimension on the clearest side, the outer one if both are clear."""
        m, along = self.module, heading(end - start)
        outer = -1 if ((away_from - start) / along).imag > _ON_LINE * m else 1
        upright = along if along.real > _VERTICAL or (along.real > -_VERTICAL and along.imag > 0) else -along
        label = Text(
            "LABELS", shapes.solid(shapes.MEASURE), text, 0j, 0.75 * TEXT_HEIGHT * m, np.angle(upright, deg=True)
        )
        best: tuple[float, Measure] | None = None
        for step in range(20):
            sides = [
                Measure("DIMENSIONS", shapes.MEASURE, start, end, way * (4 + 2.2 * step) * m, label)
                for way in (outer, -outer)
            ]
            options = [
                replace(side, label=_text_at(side, share, 1.25)) for side in sides for share in (0.5, 0.35, 0.65)
            ]
            strokes = np.array([shapely.GeometryCollection([_geometry(s) for s in o.strokes()]) for o in options])
            boxes = np.array([_geometry(option.label) for option in options])
            rails = np.array([_geometry(option.strokes()[0]) for option in options])
            costs = 20 * self._hits(boxes, self._taken, 0.3) + 5 * self._hits(strokes, self._texts, 0.3)
            costs = costs + 1.5 * step + self._hits(rails, self._taken, 0.8) + 0.1 * np.arange(len(options))
            if best is None or costs.min() < best[0]:
                best = costs.min(), options[int(costs.argmin())]
            if best[0] < 1.5 * (step + 1):
                break
        assert best
        self.add([best[1]])
        return best[1]


def _text_at(measure: Measure, share: float, lift: float) -> Text:
    """The dimension's text at a share of the way along its line, and so many text heights above it."""
    span, label = measure.end - measure.start, measure.label
    on_line = measure.start + share * span + 1j * heading(span) * measure.offset
    return replace(label, centre=on_line + 1j * lift * label.height * np.exp(1j * np.radians(label.angle)))
