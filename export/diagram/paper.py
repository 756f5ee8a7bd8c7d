"""A figure made for paper: of a given width or on a page, at a stated scale, with text and lines of given sizes."""

import math
from collections.abc import Mapping
from dataclasses import dataclass, replace

from export.diagram.layout import Options, diagram, path_shapes
from export.diagram.look import TEXT_HEIGHT, in_black
from export.diagram.margin import border, scale_note, scale_text, title_block
from export.diagram.scene import Scene
from export.diagram.symbols import PIN_RADIUS
from export.shapes import LINK, Drawing, Plain, extent, moved
from loops.errors import BackstrideError, catching_notes, note
from loops.model.stated import MILLIMETRES

# Sizes on paper are in mm. Those of a page or a room are a width and a height, as one complex number.
_PAGE_MARGIN = 10.0
_FIGURE_MARGIN = 0.5
# A figure of a given width must still go on a page.
_TALLEST = 230.0
# The scales of ISO 5455 are 1, 2 and 5, which can leave most of a page empty.
_PAGE_STEPS = (1, 1.25, 1.5, 2, 2.5, 3, 4, 5, 6, 8, 10)
_WIDTH_STEPS = tuple(hundredths / 100 for hundredths in (*range(100, 300, 5), *range(300, 1001, 10)))
_MOST_TRIALS = 6
# A trial shrinks the figure by at most this share beyond what would do if its text shrank too.
_LONGEST_STEP = 0.85
# A figure that is not nearly in, and gains less than this from a trial, is mostly text and never will be.
_LEAST_GAIN = 1.1
_NEARLY = 0.8
# Larger text makes larger symbols, up to this many times their usual size.
_LARGEST_SYMBOLS = 1.25
# In heights of the text: the least that a mechanism spans, the room round it on a page, and a title block's width.
_SMALLEST_FIGURE = 4
_INSET = 2
_NARROWEST_MARGIN = 30
# And what labels usually add to each side's length.
_USUAL_LABELS = 4.5


@dataclass(frozen=True)
class Paper:
    """A `page` lies either way unless it `is_turned` already. `title` holds further fields of a title block."""

    width: float | None = None
    page: complex | None = None
    is_turned: bool = False
    scale: float | None = None
    text_height: float | None = None
    line_weight: float | None = None
    title: Mapping[str, str] | None = None

    @property
    def is_scaled(self) -> bool:
        return bool(self.width or self.page or self.scale)


def on_paper(scene: Scene, options: Options, paper: Paper) -> Drawing:
    if paper == Paper():
        return diagram(scene, options)
    if not paper.page and not paper.width:
        return _Printing(scene, options, paper).at(paper.scale or 1.0)
    if paper.page and not paper.is_turned:
        size = _bare_size(scene, options)
        paper = replace(paper, page=complex(paper.page.imag, paper.page.real) if size.real > size.imag else paper.page)
    if not paper.text_height:
        across = paper.width or abs(paper.page or 0) / 3
        paper = replace(paper, text_height=round(min(max(across / 40, 2.0), 3.5), 1))
    printing = _Printing(scene, options, paper)
    return printing.at(paper.scale or printing.largest_scale())


def at_scale(scene: Scene, options: Options, paper: Paper, scale: float) -> Drawing:
    """With the paper's text and lines for this scale, and no word of it: the figure goes on a sheet of the caller's."""
    return _Printing(scene, options, Paper(text_height=paper.text_height, line_weight=paper.line_weight)).at(scale)


def rounded_scale(scale: float, steps: tuple[float, ...]) -> float:
    """The largest scale not above this one that is written with a step times a power of ten.

    >>> [scale_text(rounded_scale(scale, _PAGE_STEPS)) for scale in (0.3, 0.5, 1.1, 27)]
    ['1:4', '1:2', '1:1', '25:1']
    """
    ratio = max(scale, 1 / scale)
    power = 10.0 ** math.floor(math.log10(ratio))
    if scale >= 1:
        return max(step * power for step in steps if step * power <= ratio)
    return 1 / min(step * power for step in steps if step * power >= ratio)


def _bare_size(scene: Scene, options: Options) -> complex:
    """The width and height of what is drawn, without symbols and text."""
    if not options.path_only or not scene.paths or scene.workspaces:
        return scene.size
    low, high = extent(path for view in scene.views for path in path_shapes(scene, view))
    return high - low


def _times_within(size: complex, room: complex) -> float:
    """By how much a size can be multiplied and still fit."""
    return min(side / span for span, side in ((size.real, room.real), (size.imag, room.imag)) if span > 0)


class _Printing:
    def __init__(self, scene: Scene, options: Options, paper: Paper) -> None:
        self.scene, self.options, self.paper = scene, options, paper
        self._trials: dict[float, tuple[Drawing, list[str]]] = {}
        self.room: complex | None = None
        if paper.page:
            self.room = paper.page - 2 * (1 + 1j) * _PAGE_MARGIN
        elif paper.width:
            self.room = complex(paper.width - 2 * _FIGURE_MARGIN, max(_TALLEST, 1.4 * paper.width))

    def _millimetre(self, scale: float) -> float:
        """One of the paper's, in the drawing's units."""
        return 1 / (scale * MILLIMETRES[self.scene.units])

    def _margin(self, scale: float, height: float, width: float) -> list[Plain]:
        """What goes under the figure, with its lower right corner at the origin."""
        if self.paper.title is not None:
            return title_block(self.scene, scale, self.paper.title, height, width)
        return scale_note(self.scene.units, scale, height, width) if self.paper.is_scaled else []

    def _figure_room(self, scale: float) -> complex:
        """On paper, what the margin leaves."""
        assert self.room and self.paper.text_height
        millimetre, height = self._millimetre(scale), self.paper.text_height
        low, high = extent(self._margin(scale, height * millimetre, self.room.real * millimetre))
        inset = 2 * _INSET * height * (1 + 1j) if self.paper.page else 1j * height
        return self.room - inset - 1j * (high - low).imag / millimetre

    def _trial(self, scale: float) -> tuple[Drawing, list[str]]:
        """The figure and its notes, which are held back until it is known to be the one."""
        if scale not in self._trials:
            # The paths' own notes hold for every trial.
            _ = self.scene.paths
            with catching_notes() as notes:
                self._trials[scale] = self._figure(scale), notes
        return self._trials[scale]

    def _is_dwarfed(self, scale: float) -> bool:
        size = self.scene.size / self._millimetre(scale)
        return max(size.real, size.imag) < _SMALLEST_FIGURE * (self.paper.text_height or 0)

    def _figure(self, scale: float) -> Drawing:
        scene, options, millimetre = self.scene, self.options, self._millimetre(scale)
        if self.paper.text_height:
            height = self.paper.text_height * millimetre
            if self._is_dwarfed(scale):
                raise BackstrideError(
                    f"At {scale_text(scale)} the mechanism is too small for text {self.paper.text_height:g} mm high. "
                    "Give more room with --width or --page, or a smaller --text-height."
                )
            scene = scene.with_symbols(min(height / TEXT_HEIGHT, _LARGEST_SYMBOLS * scene.natural_module))
            look = replace(options.look, text_height=height / scene.module)
            room = self._figure_room(scale) * millimetre if self.room else None
            options = replace(options, look=look, is_text_fixed=True, room=room)
        return diagram(scene, options)

    def largest_scale(self) -> float:
        """Text keeps its size on paper, so what it adds to the mechanism is found by trial."""
        steps = _PAGE_STEPS if self.paper.page else _WIDTH_STEPS
        bare = _bare_size(self.scene, self.options) / self._millimetre(1)
        room, added = self._figure_room(1), _USUAL_LABELS * (self.paper.text_height or 0) * (1 + 1j)
        scale = max(_times_within(bare, room - added), _times_within(bare, room) / 2)
        fit = 0.0
        for _ in range(_MOST_TRIALS):
            scale = rounded_scale(scale, steps)
            if self._is_dwarfed(scale):
                break
            low, high = extent(self._trial(scale)[0].shapes)
            size, room = (high - low) / self._millimetre(scale), self._figure_room(scale)
            fit, fit_before = _times_within(size, room), fit
            if fit >= 1:
                return scale
            if fit < min(_LEAST_GAIN * fit_before, _NEARLY):
                break
            # What the mechanism does not account for may be text, which stays, or a long guide, which shrinks with it.
            if_text = _times_within(bare, room - (size - bare * scale))
            scale = min(max(if_text, _LONGEST_STEP * fit * scale), fit * scale)
        what = "its table and labels" if self.options.dimensions else "its labels"
        raise BackstrideError(
            f"The figure does not fit with {what}. Give a larger --width or --page, or a smaller --text-height."
        )

    def at(self, scale: float) -> Drawing:
        paper, (figure, notes), millimetre = self.paper, self._trial(scale), self._millimetre(scale)
        for message in notes:
            note(message)
        if paper.line_weight and paper.line_weight * millimetre > PIN_RADIUS * figure.module:
            note(f"Lines {paper.line_weight:g} mm wide blur the pins at this scale. Give a smaller --line-weight.")
        height = paper.text_height * millimetre if paper.text_height else TEXT_HEIGHT * figure.module
        margin, edges = (
            self._on_sheet(figure, scale, height) if self.room else (self._below(figure, scale, height), None)
        )
        if self.options.look.black_and_white:
            margin = [in_black(shape) for shape in margin]
        pen = paper.line_weight * millimetre / LINK.width if paper.line_weight else None
        return replace(figure, shapes=(*figure.shapes, *margin), pen=pen, scale=scale, edges=edges)

    def _below(self, figure: Drawing, scale: float, height: float) -> list[Plain]:
        low, high = extent(figure.shapes)
        width = max((high - low).real, _NARROWEST_MARGIN * height)
        if not (margin := self._margin(scale, height, width)):
            return []
        corner = complex((low.real + high.real + width) / 2, low.imag - height - extent(margin)[1].imag)
        return [moved(shape, corner) for shape in margin]

    def _on_sheet(self, figure: Drawing, scale: float, height: float) -> tuple[list[Plain], tuple[complex, complex]]:
        """The margin and the edges of a sheet that has the figure in the middle of its room."""
        assert self.room
        (low, high), millimetre, room = extent(figure.shapes), self._millimetre(scale), self._figure_room(scale)
        size, inner = (high - low) / millimetre, self.room * millimetre
        if _times_within(size, room) < 1:
            raise BackstrideError(
                f"At {scale_text(scale)} the figure is {size.real:.0f} by {size.imag:.0f} mm, and does not fit. "
                "Leave out --scale to make it fit."
            )
        margin = self._margin(scale, height, inner.real)
        if self.paper.page:
            top = (low.imag + high.imag + room.imag * millimetre) / 2 + _INSET * height
            bottom, spare = top - inner.imag, _PAGE_MARGIN
            margin += [border(-inner.real, inner.imag)] if self.paper.title is not None else []
        else:
            top, bottom, spare = high.imag, low.imag - height - extent(margin)[1].imag, _FIGURE_MARGIN
        right, outward = (low.real + high.real + inner.real) / 2, (1 + 1j) * spare * millimetre
        edges = complex(right - inner.real, bottom) - outward, complex(right, top) + outward
        return [moved(shape, complex(right, bottom)) for shape in margin], edges
