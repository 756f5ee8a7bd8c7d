"""The sheet that shapes are drawn on, which finds a clear place for each label near its point."""

import copy
from collections.abc import Iterable, Sequence
from dataclasses import replace

import numpy as np
import shapely

from export import shapes
from export.diagram.look import Look, lettering
from export.diagram.regions import Geometries, Obstacles, areas, dots, geometry, lines, polylines
from export.diagram.symbols import PIN_RADIUS, line
from export.shapes import Circle, Plain, Polyline, Shade, Shape, Style, Text, arrowhead, extent, moved, plain
from loops.arrays import Complexes, Floats, Mask
from loops.errors import abridged, counted, note

# In modules: the room that text keeps round it, and the gaps between a label and its point. A far one has a leader.
_CLEARANCE = 0.45
_NEAR = np.array([1.6, 2.0, 2.5, 3.2])
_FAR = np.array([4.5, 6.0, 8.0, 10.5, 13.5])
_VERY_FAR = np.append(_FAR, [17.0, 21.0, 27.0, 34.0])
# A label may stand out beyond the lines of the figure by this many of its heights.
_MARGIN = 8
_WAYS = np.exp(2j * np.pi * (np.arange(24) + 3) / 24)
# A label with no leader must be this many times as far from every other point as from its own.
_PLAINLY_FURTHER = 1.25
_MOST_NAMED = 8
# More faint lines than this under a label make it no worse.
_MOST_FAINT = 3
_LEADER_WIDTH = 0.14
# Text may lie on these layers, whose lines then make room for it.
_FAINT = ("LEGS", "POSES", "SHADING", "WORKSPACE_")


class Sheet:
    """The shapes drawn so far. `points` are their pins and dots, and `left_out` the labels that found no room."""

    def __init__(self, module: float, drawn: Iterable[Shape] = (), look: Look | None = None) -> None:
        self.module, self.look = module, look or Look()
        self.text_height = self.look.text_height * module
        self.shapes: list[Shape] = []
        self.left_out: list[str] = []
        self.taken, self.texts, self._faint, self._plates = Obstacles(), Obstacles(), Obstacles(), Obstacles()
        self.points: Complexes = np.empty(0, complex)
        self._corners: Complexes = np.empty(0, complex)
        self.add(drawn)

    def copy(self) -> "Sheet":
        """For a trial that may be thrown away."""
        copied = copy.copy(self)
        for name, value in vars(self).items():
            if isinstance(value, list | Obstacles):
                setattr(copied, name, copy.copy(value))
        return copied

    def add(self, drawn: Iterable[Shape]) -> None:
        drawn = list(drawn)
        self.shapes += drawn
        parts = plain(drawn)
        firm = [shape for shape in parts if not shape.layer.startswith(_FAINT) and not isinstance(shape, Shade)]
        self.taken.add([geometry(shape) for shape in firm])
        self.texts.add([geometry(shape) for shape in firm if isinstance(shape, Text)])
        self._faint.add([geometry(shape) for shape in parts if shape.layer.startswith(_FAINT)])
        self._plates.add([geometry(shape).convex_hull for shape in parts if shape.style.opacity < 1])
        pins = [
            shape.centre for shape in firm if isinstance(shape, Circle) and shape.style in (shapes.PIN, shapes.TEXT)
        ]
        self.points = np.append(self.points, pins)
        if figure := [shape for shape in parts if shape.layer not in ("LABELS", "DIMENSIONS", "MARKS")]:
            self._corners = np.array(shapes.corners(np.append(self._corners, extent(figure))))

    def shun(self, drawn: Iterable[Shape]) -> None:
        """Makes labels keep off these shapes if they can, though they are not drawn."""
        self._faint.add(_MOST_FAINT * [geometry(shape) for shape in plain(drawn)])

    def crowding(self, options: Sequence[Sequence[Plain]]) -> Floats:
        """For each option, how many shapes it would touch."""
        merged = np.array([shapely.GeometryCollection([geometry(shape) for shape in option]) for option in options])
        return self.taken.hits(merged, _CLEARANCE * self.module) + 0.5 * self._plates.hits(merged, 0)

    def is_clear(self, boxes: Geometries, clearance: float = _CLEARANCE) -> Mask:
        """Which of some places for text touch nothing firm, and are on the sheet."""
        clear = self.taken.hits(boxes, clearance * self.module) == 0
        if not len(self._corners):
            return clear
        low, high = self._corners + _MARGIN * self.text_height * np.array([-1 - 1j, 1 + 1j])
        return clear & shapely.within(boxes, shapely.box(low.real, low.imag, high.real, high.imag))

    def clutter(self, boxes: Geometries) -> Floats:
        """How busy the surroundings of each place are."""
        faint = np.minimum(self._faint.hits(boxes, _CLEARANCE * self.module), _MOST_FAINT)
        return self.taken.hits(boxes, 1.6 * self.module) + 0.7 * self._plates.hits(boxes, 0) + faint

    def label(self, text: str, anchor: complex, style: Style = shapes.TEXT, scale: float = 1.0) -> list[Plain]:
        """Adds a point's label as near as is clear, with a leader if that is far. Returns what it added."""
        return self.label_with(text, lettering(text, style, scale * self.text_height, self.look.subscripts), anchor)

    def label_with(self, text: str, letters: Sequence[Plain], anchor: complex) -> list[Plain]:
        """The same for `letters` that are set already. `text` is what a note calls them."""
        placed = self._beside(letters, anchor) or self.with_leader(letters, anchor, 1.4 * self.module)
        return self.keep(text, placed)

    def label_far(self, text: str, anchor: complex, style: Style, scale: float) -> list[Plain]:
        """The same for text that is long, and so may need a long leader to get clear of the links."""
        letters = lettering(text, style, scale * self.text_height, False)
        placed = self._beside(letters, anchor) or self.with_leader(letters, anchor, 0.3 * self.module, _VERY_FAR)
        return self.keep(text, placed)

    def label_area(self, text: str, anchor: complex, style: Style, scale: float = 1.0) -> list[Plain]:
        """Adds a label that sits on the anchor if it can, and has a leader otherwise."""
        letters = lettering(text, style, scale * self.text_height, False)
        if self.is_clear(areas(anchor + box_of(letters)[None]))[0]:
            return self.keep(text, [moved(letter, anchor) for letter in letters])
        return self.keep(text, self.with_leader(letters, anchor, 0.0, np.append(_FAR, 2 * _FAR[-2:])))

    def keep(self, text: str, placed: list[Plain]) -> list[Plain]:
        if not placed:
            self.left_out.append(text)
        self.add(placed)
        return placed

    def _ring(self, letters: Sequence[Plain], anchor: complex, gaps: Floats) -> tuple[Complexes, Geometries]:
        """Places all round the anchor, at each of the gaps in turn, and the label's box at each."""
        box = box_of(letters)
        # How far out the box's centre must be, each way, for its edge to just touch the anchor.
        reach = np.minimum(box.real.max() / abs(_WAYS.real + 1e-9), abs(box.imag).max() / abs(_WAYS.imag + 1e-9))
        centres = (anchor + _WAYS * (reach + self.module * gaps[:, None])).ravel()
        return centres, areas(centres[:, None] + box)

    def _rivals(self, anchor: complex) -> Geometries:
        """The other points, whose label this one must not be taken for."""
        return dots(self.points[abs(self.points - anchor) > _CLEARANCE * self.module])

    def _beside(self, letters: Sequence[Plain], anchor: complex) -> list[Plain]:
        centres, boxes = self._ring(letters, anchor, _NEAR)
        clear = self.is_clear(boxes)
        if len(rivals := self._rivals(anchor)):
            to_rival = shapely.distance(boxes[clear], shapely.multipoints(rivals))
            clear[clear] = to_rival > _PLAINLY_FURTHER * shapely.distance(boxes[clear], dots([anchor]))
        if not clear.any():
            return []
        costs = self.clutter(boxes[clear]) + 1.5 * np.repeat(_NEAR, len(_WAYS))[clear]
        return [moved(letter, complex(centres[clear][costs.argmin()])) for letter in letters]

    def with_leader(self, letters: Sequence[Plain], anchor: complex, start: float, gaps: Floats = _FAR) -> list[Plain]:
        """The label and its leader, which begins `start` from the anchor. They are not yet added."""
        centres, boxes = self._ring(letters, anchor, gaps)
        lengths, ways = np.repeat(gaps, len(_WAYS)), np.tile(_WAYS, len(gaps))
        stems = anchor + ways[:, None] * np.column_stack([np.full(len(ways), start), (lengths - 0.3) * self.module])
        leaders = lines(stems)
        clear = self.is_clear(boxes) & (self.texts.hits(leaders, 0.1 * self.module) == 0)
        if len(rivals := self._rivals(anchor)):
            clear &= shapely.distance(leaders, shapely.multipoints(rivals)) > PIN_RADIUS * self.module
        if not clear.any():
            return []
        costs = np.where(clear, 0.5 * self.clutter(boxes) + 2 * self.taken.hits(leaders, 0) + 0.5 * lengths, np.inf)
        best, ink = int(costs.argmin()), letters[0].style
        leader: list[Plain] = [line("MARKS", Style(ink.fill, _LEADER_WIDTH, index=ink.index), *stems[best])]
        if not start:
            # It points at a line or an area, which has no circle to show what is meant.
            leader.append(arrowhead("MARKS", leader[0].style, anchor, -ways[best], 1.4 * self.module))
        return [*(moved(letter, complex(centres[best])) for letter in letters), *leader]

    def note_left_out(self, offers_text_height: bool = False) -> None:
        if names := list(dict.fromkeys(self.left_out)):
            cures = "another pose, shorter names or a smaller --text-height" if offers_text_height else "shorter names"
            note(
                f"The figure has no room for {counted(len(names), 'label')}: {abridged(names, _MOST_NAMED)}. "
                f"Try {cures}."
            )


def box_of(letters: Sequence[Plain]) -> Complexes:
    low, high = extent(letters)
    return np.array([low, complex(high.real, low.imag), high, complex(low.real, high.imag), low])


def _is_leader(shape: Plain) -> bool:
    return shape.layer == "MARKS" and isinstance(shape, Polyline)


def cleared_for_text(drawn: Sequence[Shape], m: float) -> list[Shape]:
    """The shapes, with the faint lines cut away round each text and leader."""
    written = [geometry(shape) for shape in plain(drawn) if shape.layer == "LABELS" or _is_leader(shape)]
    room = shapely.union_all(shapely.buffer(np.array(written, object), _CLEARANCE * m, quad_segs=2))
    shapely.prepare(room)
    cleared: list[Shape] = []
    for shape in drawn:
        is_faint = isinstance(shape, Polyline | Circle) and shape.layer.startswith(_FAINT)
        if not is_faint or not room.intersects(outline := geometry(plain([shape])[0])):
            cleared.append(shape)
        elif isinstance(shape, Polyline):
            cleared += polylines(outline.difference(room), shape.layer, replace(shape.style, fill=None), 0.3 * m)
    return cleared
