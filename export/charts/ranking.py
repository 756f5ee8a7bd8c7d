"""The chart of a tolerance study."""

from collections.abc import Mapping

import numpy as np

from export.writers.plotting import canvas
from loops.files.storage import PathLike


def ranking_chart(values: Mapping[str, float], label: str, title: str, path: PathLike) -> None:
    with canvas(path, (6.5, 1.2 + 0.22 * len(values))) as figure:
        axes = figure.subplots()
        bars = axes.barh(np.arange(len(values)), list(values.values()), tick_label=list(values))
        axes.bar_label(bars, fmt="%.3g", padding=2)
        axes.set(xlabel=label, title=title, ymargin=0.01, xmargin=0.08)
        axes.invert_yaxis()
