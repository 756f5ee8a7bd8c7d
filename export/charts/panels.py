"""Curves against one quantity, in panels: on a page of their own, or in a caller's axes."""

from __future__ import annotations

import math
import textwrap
from collections.abc import Sequence
from dataclasses import dataclass
from typing import TYPE_CHECKING

import numpy as np

from export.charts.legend import add_legend
from export.writers.plotting import canvas
from loops.arrays import Floats
from loops.errors import note
from loops.files.storage import PathLike
from loops.model.stated import MILLIMETRES, StatedMechanism

if TYPE_CHECKING:
    from matplotlib.axes import Axes
    from matplotlib.lines import Line2D
    from matplotlib.text import Text
    from matplotlib.typing import LineStyleType

_DASHES: tuple[LineStyleType, ...] = (
    "-",
    "--",
    ":",
    "-.",
    (0, (9, 2)),
    (0, (5, 1.5, 1, 1.5, 1, 1.5)),
    (0, (2, 4)),
    (0, (9, 1.5, 3, 1.5)),
    (0, (1, 1.5, 1, 5)),
)
_CURVE_ID = "curve-"
# On paper: the text's size in points, which journals accept, and the pixels of a PNG.
_PRINT_POINTS = 8
_PRINT_DPI = 300
# In inches: a narrower column has no room for its ticks, and a panel is at least tall enough for its label.
_NARROWEST_COLUMN = 2.6
_LOWEST_PANEL = 1.35
# The mean width of a character, in text sizes.
_CHARACTER = 0.58
# In characters: a legend entry's line and gaps, and the ticks and label beside a panel.
_LEGEND_KEY = 10
_MARGIN = 12
_MOST_LEGEND_COLUMNS = 4
# In text sizes: a line in a legend that is long enough to show any of the dashes.
_DASHED_KEY = 3.2


@dataclass(frozen=True)
class Curve:
    """`axis` numbers the components of one vector, which share a colour."""

    name: str
    values: Floats
    axis: int = 0


@dataclass(frozen=True)
class Panel:
    """`keyed` gives it a legend."""

    label: str
    curves: Sequence[Curve]
    keyed: bool


@dataclass(frozen=True)
class Chart:
    """`columns` hold panels from the top down. `across` is the horizontal axis's values, and `label` its label."""

    title: str
    label: str
    across: Floats
    columns: Sequence[Sequence[Panel]]
    black_and_white: bool = False

    @property
    def panels(self) -> list[Panel]:
        return [panel for column in self.columns for panel in column]


def chart_title(mechanism: StatedMechanism) -> str:
    if mechanism.walker:
        return f"{mechanism.name or 'Walker'}: the stated leg"
    return mechanism.name


def write_chart(chart: Chart, path: PathLike, width: float | None = None) -> None:
    """`width` is in mm on paper. Columns that would be too narrow there are stacked."""
    columns = chart.columns
    inches = 1.5 + 5 * len(columns) if width is None else width / MILLIMETRES["in"]
    if inches / len(columns) < _NARROWEST_COLUMN:
        columns = [chart.panels]
    rows, column_width = len(columns[0]), inches / len(columns)
    panel_height = max(_LOWEST_PANEL, column_width * (0.6 if rows == 1 else 0.35))
    with canvas(path, (inches, rows * panel_height), 130 if width is None else _PRINT_DPI) as figure:
        import matplotlib

        if width is not None:
            # The canvas puts the settings back.
            matplotlib.rcParams.update({"font.size": _PRINT_POINTS, "lines.linewidth": 1.1, "figure.titlesize": 9})
        if chart.black_and_white:
            matplotlib.rcParams["legend.handlelength"] = _DASHED_KEY
        line = matplotlib.rcParams["font.size"] / 72
        letter = line * _CHARACTER
        grid = figure.subplots(rows, len(columns), sharex=True, squeeze=False)
        room = int(column_width / letter) - _MARGIN
        legend_lines = np.zeros(grid.shape[::-1])
        for stack, panels, lines in zip(grid.T, columns, legend_lines):
            for row, (axes, panel) in enumerate(zip(stack, panels)):
                _draw_curves(axes, chart, panel)
                axes.set_ylabel(_wrapped(panel.label, int(panel_height / letter)))
                axes.set_xmargin(0 if _runs_one_way(chart.across) else 0.03)
                if panel.keyed:
                    lines[row] = _legend_above(axes, room)
            stack[-1].set_xlabel(_wrapped(chart.label, room))
        figure.suptitle(_wrapped(chart.title, room * len(columns)))
        # The title, the ticks and the label below take about five lines.
        figure.set_figheight(rows * panel_height + 1.6 * line * (5 + legend_lines.sum(1).max()))


def draw_into(chart: Chart, targets: Sequence[Axes]) -> None:
    """One axes for each panel, in the caller's style. Curves that are there already stay, and join the legend."""
    for axes, panel in zip(targets, chart.panels):
        shared = bool(_own_curves(axes))
        _draw_curves(axes, chart, panel)
        _label(axes.yaxis.label, panel.label, shared)
        if not any(_lies_above(axes, other) for other in targets):
            _label(axes.xaxis.label, chart.label, shared)
        if panel.keyed or shared:
            _legend_inside(axes, _DASHED_KEY if chart.black_and_white else None)
    if chart.title and not targets[0].get_title():
        _as_text(targets[0].set_title(""), chart.title)


def _lies_above(axes: Axes, other: Axes) -> bool:
    upper, lower = axes.get_position(), other.get_position()
    return axes.figure is other.figure and upper.y0 > lower.y0 and math.isclose(upper.x0, lower.x0)


def _own_curves(axes: Axes) -> list[Line2D]:
    return [line for line in axes.get_lines() if (line.get_gid() or "").startswith(_CURVE_ID)]


def _draw_curves(axes: Axes, chart: Chart, panel: Panel) -> None:
    for curve in panel.curves:
        count = len(axes.lines)
        # A colour of None is the next in the axes' own cycle.
        colour = axes.lines[-1].get_color() if curve.axis else None
        (line,) = axes.plot(chart.across, curve.values, color=colour, label=curve.name, gid=f"{_CURVE_ID}{count}")
        if chart.black_and_white:
            line.set(color="black", linestyle=_DASHES[count % len(_DASHES)])
        elif curve.axis:
            line.set_linestyle(_DASHES[curve.axis])
    if chart.black_and_white and len(axes.lines) > len(_DASHES):
        note(f"There are {len(_DASHES)} kinds of dash for {len(axes.lines)} curves, so some look alike. Chart fewer.")


def _legend_above(axes: Axes, room: int) -> int:
    """Gives the lines of text that it takes. `room` is in characters."""
    names = [_wrapped(str(line.get_label()), room - _LEGEND_KEY // 2) for line in axes.get_lines()]
    for line, name in zip(axes.get_lines(), names):
        line.set_label(name)
    fitting = room // (max(map(len, names)) + _LEGEND_KEY)
    columns = min(max(fitting, 1), _MOST_LEGEND_COLUMNS)
    add_legend(axes, loc="lower left", ncols=columns, anchor=(0, 1))
    return math.ceil(sum(name.count("\n") + 1 for name in names) / columns)


def _legend_inside(axes: Axes, key_length: float | None) -> None:
    own = _own_curves(axes)
    theirs = [handle for handle in axes.get_legend_handles_labels()[0] if handle not in own]
    # Our names are set afterward, because matplotlib hides a label that starts with an underscore.
    labels = [str(handle.get_label()) for handle in theirs] + ["x"] * len(own)
    legend = axes.legend([*theirs, *own], labels, handlelength=key_length)
    for text, line in zip(legend.get_texts()[len(theirs) :], own):
        _as_text(text, str(line.get_label()))


def _label(text: Text, words: str, shared: bool) -> None:
    """An axis that an earlier chart labelled keeps that label too, since its curves are still there."""
    earlier = text.get_text().split("; ") if shared and text.get_text() else []
    _as_text(text, "; ".join(dict.fromkeys([*earlier, *words.split("; ")])))


def _as_text(text: Text, words: str) -> None:
    """A user's names are not markup, whatever the caller's settings say."""
    text.set(text=words, parse_math=False, usetex=False)


def _wrapped(text: str, characters: int) -> str:
    return text if len(text) <= characters else textwrap.fill(text, characters, break_on_hyphens=False)


def _runs_one_way(values: Floats) -> bool:
    steps = np.diff(values)
    return bool((steps >= 0).all() or (steps <= 0).all())
