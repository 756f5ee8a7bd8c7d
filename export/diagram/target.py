"""A target path as it was read: its outline, its size, and where it starts."""

import numpy as np

from export import shapes
from export.diagram.layout import tidy
from export.paths.sampled import SHORTEST_MM
from export.shapes import Circle, Drawing, Measure, Polyline, Shape, Text
from loops.arrays import Floats, as_complex
from loops.model.stated import MILLIMETRES

# More dots than this would run together into a thick line.
_MOST_DOTS = 400
# In modules, which are hundredths of the path's size.
_TEXT_HEIGHT = 2.1
_DIMENSION_OFFSET = 7.0


def target_drawing(points: Floats, closed: bool, units: str, dots: bool) -> Drawing:
    """`points` has shape (count, 2). With `dots` each is marked, as a table's rows are."""
    places = as_complex(points)
    low, high = shapes.corners(places)
    module = float(np.ptp(points, axis=0).max()) / 100
    style, start = shapes.PATHS[0], complex(places[0])
    drawn: list[Shape] = [Polyline("PATH_target", style, places, closed)]
    if dots and len(places) <= _MOST_DOTS:
        drawn += [Circle("MARKS", shapes.solid(style), complex(place), 0.45 * module) for place in places]
    drawn.append(Circle("JOINTS", shapes.PIN, start, module))
    lower_right = complex(high.real, low.imag)
    for first, second, angle in ((low, lower_right, 0.0), (lower_right, high, 90.0)):
        if float(_figure(abs(second - first), module)):
            drawn.append(_dimension(first, second, angle, module))
    where = f"({_figure(start.real, module)}, {_figure(start.imag, module)})"
    caption = f"{'Closed' if closed else 'Open'} path in {units}, from the ring at {where}"
    below = complex((low.real + high.real) / 2, low.imag - 2 * _DIMENSION_OFFSET * module)
    drawn.append(Text("LABELS", shapes.TEXT, caption, below, _TEXT_HEIGHT * module))
    return Drawing(tuple(tidy(drawn, min(SHORTEST_MM / MILLIMETRES[units], module / 100))), units, module, "Target")


def _figure(value: float, module: float) -> str:
    return f"{round(value, shapes.decimals(module)) + 0.0:.10g}"


def _dimension(start: complex, end: complex, angle: float, module: float) -> Measure:
    """Along a side of the bounding box, which lies to the left of the way from `start` to `end`."""
    outward = -1j * (end - start) / abs(end - start)
    centre = (start + end) / 2 + outward * (_DIMENSION_OFFSET - _TEXT_HEIGHT) * module
    text = _figure(abs(end - start), module)
    label = Text("DIMENSIONS", shapes.solid(shapes.MEASURE), text, centre, _TEXT_HEIGHT * module, angle)
    return Measure("DIMENSIONS", shapes.MEASURE, start, end, -_DIMENSION_OFFSET * module, label)
