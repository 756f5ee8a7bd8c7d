"""Charts of a motion."""

from __future__ import annotations

from collections.abc import Callable, Iterable, Sequence
from dataclasses import replace
from pathlib import Path
from typing import NamedTuple

import numpy as np

from backstride.base.scenes import name_list
from backstride.mechanism import Mechanism
from backstride.motion import Motion
from backstride.quantities.columns import Column, column_of, first_column
from backstride.quantities.span import span_of
from export.charts.callers_axes import SomeAxes, axes_for
from export.charts.panels import Chart, Curve, Panel, chart_title, draw_into, write_chart
from export.writers import tables
from export.writers.output import check_formats
from export.writers.plotting import FORMATS
from loops.arrays import Floats
from loops.errors import BackstrideError, listed, note
from loops.files.storage import PathLike
from loops.model.values import in_range

# In mm. A narrower chart is all labels, and a wider one is larger than a poster.
_NARROWEST, _WIDEST = 50, 1000


class _Content(NamedTuple):
    """What is charted: as columns of panels, and as the columns of a table."""

    stacks: list[list[Panel]]
    columns: list[tables.Column]


def plot(
    mechanism: Mechanism,
    *outputs: PathLike,
    points: Sequence[str] = (),
    links: Sequence[str] = (),
    steps: int = 720,
    x: str | None = None,
    y: str | Sequence[str] = (),
    axes: SomeAxes | None = None,
    black_and_white: bool = False,
    width: float | None = None,
) -> dict[str, Floats]:
    """Charts each quantity of `y` against `x`, and returns the columns by their headings.

    `x` is by default the input, or time if there is a duration. With no `y`, it charts the position, velocity and
    acceleration of `points` and `links`, by default of the traced points. `steps` poses cover the whole motion.

    Outputs are .svg, .png, .pdf or .csv, and none is needed with `y` or `axes`. `axes` is matplotlib axes to draw into:
    one for `y`, and otherwise three, or six for both points and links. `width` is a written picture's, in mm on paper.

    >>> import backstride
    >>> columns = backstride.plot(backstride.example("jansen"), y="lift = travel(y(A))", steps=4)
    >>> {heading: values.round(6).tolist() for heading, values in columns.items()}
    {'angle O-A (deg)': [0.0, 90.0, 180.0, 270.0], 'lift (mm)': [0.0, 15.0, 0.0, -15.0]}
    """
    quantities = list(y) if isinstance(y, Iterable) and not isinstance(y, str) else [y]
    if outputs or not (quantities or axes is not None):
        check_formats(outputs, (*FORMATS, ".csv"), chart=True)
    pictures = [path for path in outputs if Path(path).suffix.lower() in FORMATS]
    width = _checked_width(width, pictures)
    if quantities and (points or links):
        raise BackstrideError("Chart either quantities with --y, or points and links with --point and --link.")
    span = span_of(mechanism, steps)
    across = first_column(span) if x is None else column_of(x, span)
    if len(span.motion) > 1 and np.nanmin(across.values) == np.nanmax(across.values):
        note(f"{across.name} does not change, so the chart is an upright line.")
    if quantities:
        content = _of_quantities([column_of(text, span) for text in quantities])
    else:
        content = _of_points_and_links(span.motion, name_list(points), name_list(links))
    table = _table([(across.heading, across.values), *content.columns])
    table = {heading: values[span.steps] + 0.0 for heading, values in table.items()}
    chart = Chart(chart_title(mechanism), across.heading, across.drawn, content.stacks, black_and_white)
    if axes is not None:
        _draw_for_caller(chart, axes, bool(quantities), mechanism)
    for path in outputs:
        if path in pictures:
            write_chart(chart, path, width)
        else:
            tables.write_columns([list(table.items())], path)
    return table


def _checked_width(width: float | None, pictures: Sequence[PathLike]) -> float | None:
    if width is None:
        return None
    width = in_range(width, "The width in mm on paper", _NARROWEST, _WIDEST)
    if not pictures:
        raise BackstrideError(f"The option width needs an output that ends in {listed(FORMATS, 'or')}.")
    return width


def _of_quantities(columns: Sequence[Column]) -> _Content:
    """A panel for each unit."""
    panels = []
    for unit in dict.fromkeys(column.unit for column in columns):
        alike = [column for column in columns if column.unit == unit]
        curves = [Curve(column.heading, column.drawn) for column in alike]
        several = len(alike) > 1
        panels.append(Panel(unit or "ratio" if several else alike[0].heading, curves, several))
    return _Content([panels], [(column.heading, column.values) for column in columns])


def _of_points_and_links(motion: Motion, points: Sequence[str], links: Sequence[str]) -> _Content:
    """A stack of three panels for the points, and another for the links."""
    units = motion.mechanism.units
    of_points = [
        ("position", units, motion.position),
        ("velocity", f"{units}/s", motion.velocity),
        ("acceleration", f"{units}/s²", motion.acceleration),
    ]
    of_links: list[tuple[str, str, Callable[[str], Floats]]] = [
        ("angle", "deg", lambda link: np.unwrap(motion.angle(link), period=360)),
        ("angular velocity", "rad/s", motion.omega),
        ("angular acceleration", "rad/s²", motion.alpha),
    ]
    if not points and not links:
        points = tables.reported_points(motion)
    content = _Content([], [])
    for subjects, rows in ((points, of_points), (links, of_links)):
        stack: list[Panel] = []
        for quantity, unit, read in rows if subjects else ():
            curves = [curve for subject in subjects for curve in _components(subject, read(subject))]
            stack.append(Panel(f"{quantity} ({unit})", curves, keyed=not stack))
            content.columns.extend((f"{curve.name} {quantity} ({unit})", curve.values) for curve in curves)
        if stack:
            content.stacks.append(stack)
    return content


def _components(subject: str, values: Floats) -> list[Curve]:
    if values.ndim == 1:
        return [Curve(subject, values)]
    return [Curve(f"{subject} {'xyz'[axis]}", component, axis) for axis, component in enumerate(values.T)]


def _table(columns: Iterable[tables.Column]) -> dict[str, Floats]:
    table: dict[str, Floats] = {}
    for heading, values in columns:
        if not np.array_equal(table.setdefault(heading, values), values, equal_nan=True):
            raise BackstrideError(f"Two quantities are both called '{heading}'. Give each a label of its own.")
    return table


def _draw_for_caller(chart: Chart, axes: SomeAxes, may_share: bool, mechanism: Mechanism) -> None:
    targets = axes_for(chart, axes, may_share)
    if len(targets) < len(chart.panels):
        curves = [curve for panel in chart.panels for curve in panel.curves]
        shared = Panel("; ".join(panel.label for panel in chart.panels), curves, keyed=True)
        chart = replace(chart, columns=[[shared]])
    # The figure is the caller's to name, but one leg must not pass for the whole walker.
    draw_into(chart if mechanism.walker else replace(chart, title=""), targets)
