"""What stands under a figure on paper: its scale, or a title block. Each has its lower right corner at the origin."""

import math
from collections.abc import Mapping
from dataclasses import replace

import numpy as np

from export import shapes
from export.diagram.dimensions.table import ROW, paragraph
from export.diagram.scene import Scene
from export.diagram.symbols import line
from export.shapes import Plain, Polyline, extent, left_text, moved, text_width
from loops.model.stated import driver_name

# In heights of a label.
_SMALL = 0.8
_PADDING = 0.6
_LONGEST_BAR = 12
_WIDEST_BLOCK = 42


def scale_text(scale: float) -> str:
    return f"{scale:.4g}:1" if scale > 1 else f"1:{1 / scale:.4g}"


def scale_note(units: str, scale: float, height: float, width: float) -> list[Plain]:
    """The scale, and a bar that stays true if the figure is resized."""
    small, longest = _SMALL * height, min(_LONGEST_BAR * height, width / 4)
    power = 10.0 ** math.floor(math.log10(longest))
    length = max(step * power for step in (1, 2, 5) if step * power <= longest)
    bar = line("SHEET", shapes.THIN, 0.5j * small, -0.3j * small, length - 0.3j * small, length + 0.5j * small)
    words = f"{np.format_float_positional(length, precision=12, trim='-')} {units}, scale {scale_text(scale)}"
    drawn: list[Plain] = [bar, left_text(words, length + small, small)]
    low, high = extent(drawn)
    return [moved(shape, -complex(high.real, low.imag)) for shape in drawn]


def border(left: float, top: float) -> Polyline:
    return Polyline("SHEET", shapes.LINK, np.array([0, 1j * top, left + 1j * top, left]), True)


def title_block(scene: Scene, scale: float, given: Mapping[str, str], height: float, width: float) -> list[Plain]:
    """The title over a row for each field. Those that are `given` replace or follow the usual ones."""
    fields = {"Title": scene.mechanism.name, "Scale": scale_text(scale), "Units": scene.units, "Pose": _pose(scene)}
    for name, value in given.items():
        fields[name.capitalize() if name.capitalize() in fields else name] = value
    title, small, pad = fields.pop("Title"), _SMALL * height, _PADDING * height
    fields = {name: value for name, value in fields.items() if value}
    width = min(width, _WIDEST_BLOCK * height)
    names = min(max((text_width(name, small) for name in fields), default=0) + 2.1 * pad, 0.4 * width)
    rows = [[(0.0, paragraph(title, width - 2 * pad, height))]] if title else []
    for name, value in fields.items():
        rows.append(
            [(0.0, paragraph(name, names - 2 * pad, small)), (names, paragraph(value, width - names - 2 * pad, small))]
        )
    drawn: list[Plain] = []
    bottom = 0.0
    for row in reversed(rows):
        tall = max(len(lines) for _, lines in row) * ROW * (height if len(row) == 1 else small) + 0.6 * pad
        for left, lines in row:
            drawn += [moved(text, complex(left + pad - width, bottom + tall - 0.3 * pad)) for text in lines]
            if left:
                drawn.append(
                    line("SHEET", shapes.THIN, complex(left - width, bottom), complex(left - width, bottom + tall))
                )
        if bottom:
            drawn.append(line("SHEET", shapes.THIN, complex(-width, bottom), 1j * bottom))
        bottom += tall
    return [*drawn, replace(border(-width, max(bottom, height)), style=shapes.FRAME)]


def _pose(scene: Scene) -> str:
    words = []
    for driver, value in zip(scene.mechanism.drivers, np.ravel(scene.poses[:1].inputs)):
        size = f"{round(value, 2) + 0.0:g}°" if driver.angle else f"{value * scene.factor:.5g} {scene.units}"
        words.append(f"{driver_name(driver)} = {size}")
    return ", ".join(words)
