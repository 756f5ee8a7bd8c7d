"""The table of the dimensions that are not drawn, and the notes under a figure."""

import math
from collections.abc import Sequence
from dataclasses import replace

from export import shapes
from export.diagram.dimensions.wanted import Wanted
from export.diagram.look import lettering
from export.diagram.symbols import line
from export.shapes import Plain, Text, left_text, moved, text_width

# In heights of the text.
ROW = 1.85
_GUTTER = 2.2
_FEWEST_ROWS = 6


def _heading_of(wanted: Wanted, height: float, subscripts: bool) -> list[Text]:
    """The row's first cell, from the origin to the right."""
    names = [lettering(point, shapes.TEXT, height, subscripts) for point in wanted.points]
    if all(len(name) == 1 for name in names):
        return [left_text(f"{'-'.join(wanted.points)} {wanted.what}".strip(), 0j, height)]
    words: list[list[Text]] = []
    for index, name in enumerate(names):
        words += [lettering("-", shapes.TEXT, height, False), name] if index else [name]
    if wanted.what:
        words.append([left_text(wanted.what, 0.5 * height - text_width(wanted.what, height) / 2, height)])
    texts, left = [], 0.0
    for word in words:
        width = sum(text.width for text in word)
        texts += [replace(text, centre=text.centre + left + width / 2) for text in word]
        left += width
    return texts


class Table:
    def __init__(self, rows: Sequence[Wanted], height: float, subscripts: bool) -> None:
        self._height = height
        self._rows = [(_heading_of(row, height, subscripts), row.text) for row in rows]
        widest_name = max(text.centre.real + text.width / 2 for heading, _ in self._rows for text in heading)
        self._column = widest_name + max(text_width(text, height) for _, text in self._rows) + height

    def no_wider_than(self, width: float) -> list[Plain]:
        pitch = self._column + _GUTTER * self._height
        return self._in_columns(max(1, int((width + _GUTTER * self._height) / pitch)))

    def no_higher_than(self, height: float) -> list[Plain]:
        return self._in_columns(math.ceil(len(self._rows) / max(_FEWEST_ROWS, int(height / (ROW * self._height)))))

    def _in_columns(self, count: int) -> list[Plain]:
        """With its upper left corner at the origin, and a rule above and below each column."""
        height, length = self._height, math.ceil(len(self._rows) / count)
        drawn: list[Plain] = []
        for column, first in enumerate(range(0, len(self._rows), length)):
            left, rows = column * (self._column + _GUTTER * height), self._rows[first : first + length]
            for index, (heading, value) in enumerate(rows):
                start = complex(left, -(index + 0.65) * ROW * height)
                drawn += [moved(text, start) for text in heading]
                centre = start + self._column - text_width(value, height) / 2
                drawn.append(Text("LABELS", shapes.solid(shapes.MEASURE), value, centre, height, align="right"))
            for y in (0, -(length + 0.35) * ROW * height):
                drawn.append(line("DIMENSIONS", shapes.MEASURE, complex(left, y), complex(left + self._column, y)))
        return drawn


def paragraph(text: str, width: float, height: float) -> list[Plain]:
    """Lines no wider than `width`, with their upper left corner at the origin. A long word is split."""
    rows = [""]
    for word in text.split():
        if rows[-1] and text_width(f"{rows[-1]} {word}", height) > width:
            rows.append("")
        for character in f" {word}" if rows[-1] else word:
            if rows[-1] and text_width(rows[-1] + character, height) > width:
                rows.append("")
            rows[-1] += character
    return [left_text(row, -1j * (index + 0.5) * ROW * height, height) for index, row in enumerate(rows)]
