"""Paints shapes into pixels with matplotlib's rasteriser alone, since a whole figure is too slow for a film."""

from collections.abc import Iterable

import numpy as np
from matplotlib.backends.backend_agg import RendererAgg
from matplotlib.colors import to_rgba
from matplotlib.font_manager import FontProperties
from matplotlib.path import Path
from matplotlib.textpath import text_to_path
from matplotlib.transforms import Affine2D
from numpy.typing import NDArray

from export.shapes import CAP_HEIGHT, DASH, Plain, Style, Text
from export.writers.outlines import exact_outline

# Links pass behind a moving label, and a white line this share of its height wide keeps it legible.
_HALO = 0.28


class Painter:
    """A white picture of `size` pixels, with `scale` of them to a unit of the drawing."""

    def __init__(self, size: tuple[int, int], scale: float, module: float) -> None:
        # At 72 dots an inch, a point is a pixel.
        self._renderer = RendererAgg(*size, 72)
        self._scale, self._module = scale, module
        self._letters: dict[tuple[str, str], Path] = {}

    def clear(self) -> None:
        np.asarray(self._renderer.buffer_rgba()).fill(255)

    @property
    def pixels(self) -> NDArray[np.uint8]:
        """Shape (rows, columns, 4). The next stroke changes them."""
        return np.asarray(self._renderer.buffer_rgba())

    def paint(self, shapes: Iterable[Plain], corner: complex) -> None:
        """`corner` is the place that goes to the picture's lower left."""
        to_pixels = Affine2D().translate(-corner.real, -corner.imag).scale(self._scale)
        for shape in shapes:
            if isinstance(shape, Text):
                self._paint_text(shape, to_pixels)
            else:
                self._paint_path(exact_outline(shape), to_pixels, shape.style)

    def _paint_text(self, text: Text, to_pixels: Affine2D) -> None:
        if (key := (text.text, text.align)) not in self._letters:
            self._letters[key] = _letters_of(text.text, text.share_before)
        placing = Affine2D().scale(text.height / CAP_HEIGHT).rotate_deg(text.angle)
        placing.translate(text.baseline.real, text.baseline.imag)
        outline = self._letters[key].transformed(placing)
        self._paint_path(outline, to_pixels, Style("#ffffff", _HALO * text.height / self._module))
        self._paint_path(outline, to_pixels, text.style)

    def _paint_path(self, path: Path, to_pixels: Affine2D, style: Style) -> None:
        module = self._module * self._scale
        pen = self._renderer.new_gc()
        # Snapped to whole pixels, a slow shape would jerk.
        pen.set_snap(False)
        pen.set_capstyle("round")
        pen.set_joinstyle("round")
        pen.set_foreground(style.stroke or "none")
        pen.set_linewidth(style.width * module if style.stroke else 0)
        if style.dashed:
            pen.set_dashes(0, [length * module for length in DASH])
        self._renderer.draw_path(pen, path, to_pixels, to_rgba(style.fill, style.opacity) if style.fill else None)


def _letters_of(text: str, share_before: float) -> Path:
    """The outline in a font of size 1, on its baseline, with a share of its width left of the origin."""
    font = FontProperties(size=text_to_path.FONT_SCALE)
    vertices, codes = text_to_path.get_text_path(font, text, ismath=False)
    width = text_to_path.get_text_width_height_descent(text, font, ismath=False)[0]
    return Path((np.reshape(vertices, (-1, 2)) - [width * share_before, 0]) / text_to_path.FONT_SCALE, codes)
