"""Checks the axes that a caller gives for a chart."""

from __future__ import annotations

from typing import TYPE_CHECKING, TypeAlias

import numpy as np

from export.charts.panels import Chart
from export.writers.plotting import require_matplotlib
from loops.errors import BackstrideError

if TYPE_CHECKING:
    from collections.abc import Sequence

    from matplotlib.axes import Axes
    from numpy.typing import NDArray

    SomeAxes: TypeAlias = Axes | Sequence[Axes] | NDArray[np.object_]
else:
    # matplotlib is optional, and a public function's hints must resolve without it.
    SomeAxes = object


def axes_for(chart: Chart, given: SomeAxes, may_share: bool) -> list[Axes]:
    """The axes in the order of the chart's panels; or a single one, if the panels `may_share` it."""
    require_matplotlib()
    from matplotlib.axes import Axes

    grid = np.array(given, dtype=object)
    for item in grid.flat:
        if not isinstance(item, Axes):
            raise BackstrideError(f"axes must be matplotlib axes, as from plt.subplots(), not {type(item).__name__}.")
    rows, columns = len(chart.columns[0]), len(chart.columns)
    if grid.size == rows * columns:
        # A grid that is laid out as the chart is holds its panels column by column.
        return list(grid.T.flat if grid.shape == (rows, columns) else grid.flat)
    if may_share and grid.size == 1:
        return list(grid.flat)
    if may_share:
        wanted = "one axes" if rows == 1 else f"one axes, or {rows} for a unit each"
    else:
        shape = f"{rows}" if columns == 1 else f"{rows}, {columns}"
        wanted = f"{rows * columns} axes, as from plt.subplots({shape}), for position, velocity and acceleration"
    advice = "" if may_share else " To draw into one, name the quantities with y=."
    raise BackstrideError(f"This chart needs {wanted}, and was given {grid.size}.{advice}")
