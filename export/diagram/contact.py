"""A contact sheet: several diagrams side by side at one scale, each over its caption."""

import math
from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np

from export import shapes
from export.diagram.layout import Options, diagram
from export.diagram.scene import Scene
from export.shapes import Drawing, Polyline, Shape, Style, Text, extent, moved, plain
from loops.arrays import Floats

# A panel is seen small, so its symbols and text are drawn this much larger than a diagram's.
_ENLARGED = 1.7
_BORDER = Style("#c9ced4", 0.2, index=9)
_CHOSEN = replace(shapes.DRIVER, width=0.7)


@dataclass(frozen=True)
class Panel:
    """`others` are more curves to show, dashed."""

    scene: Scene
    title: str
    details: Sequence[str]
    is_chosen: bool
    is_favoured: bool
    others: Sequence[tuple[str, Floats]] = ()


def contact_sheet(panels: Sequence[Panel]) -> Drawing:
    m = _ENLARGED * float(np.median([panel.scene.module for panel in panels]))
    drawings = [diagram(panel.scene.with_symbols(m), Options(others=panel.others)) for panel in panels]
    boxes = [extent(drawing.shapes) for drawing in drawings]
    captions = [_caption(panel, m) for panel in panels]
    below = (6 + 4.2 * max(len(panel.details) for panel in panels)) * m
    widest_text = max(float(np.ptp(line.outline().real)) for caption in captions for line in caption)
    width = max(widest_text, *((high - low).real for low, high in boxes)) + 6 * m
    height = max((high - low).imag for low, high in boxes) + 6 * m + below
    columns = min(math.ceil(math.sqrt(1.4 * len(panels) * height / width)), len(panels))
    columns = math.ceil(len(panels) / math.ceil(len(panels) / columns))
    drawn: list[Shape] = []
    for index, (panel, drawing, box, caption) in enumerate(zip(panels, drawings, boxes, captions)):
        row, column = divmod(index, columns)
        corner = complex(column * (width + 2 * m), -row * (height + 2 * m))
        middle = corner + complex(width, height + below) / 2
        border = corner + np.array([0, width, width + 1j * height, 1j * height])
        drawn.append(Polyline("CONSTRUCTION", _CHOSEN if panel.is_chosen else _BORDER, border, True))
        drawn += [moved(shape, middle - sum(box) / 2) for shape in plain(drawing.shapes)]
        drawn += [moved(line, corner + complex(width / 2, below)) for line in caption]
    return Drawing(tuple(drawn), drawings[0].units, m, drawings[0].title)


def _caption(panel: Panel, m: float) -> list[Text]:
    title = Text(
        "LABELS", shapes.solid(shapes.DRIVER) if panel.is_chosen else shapes.TEXT, panel.title, -1.5j * m, 3.4 * m
    )
    style = shapes.solid(shapes.MEASURE) if panel.is_favoured else shapes.TEXT
    return [
        title,
        *(Text("LABELS", style, text, -1j * (7 + 4.2 * row) * m, 2.4 * m) for row, text in enumerate(panel.details)),
    ]
