"""Charts of a gait study."""

import math
from collections.abc import Sequence
from typing import TYPE_CHECKING, Protocol

import numpy as np

from export.charts.legend import add_legend
from export.writers.plotting import canvas
from loops.arrays import Floats, Mask
from loops.files.storage import PathLike

if TYPE_CHECKING:
    from matplotlib.axes import Axes

# The heights of the rows, in inches: the path, the torque, the gait diagram, the body's height and its pitch.
_ROW_HEIGHTS = (3.2, 2.1, 1.6, 1.6, 1.6)
_MOST_FOOT_TICKS = 8


class GaitCurves(Protocol):
    """Over one cycle. `foot` has shape (samples, 2), and `grounded` (feet, samples). `pitch` is NaN where it tips."""

    @property
    def crank(self) -> Floats: ...
    @property
    def foot(self) -> Floats: ...
    @property
    def stance(self) -> Mask: ...
    @property
    def torque(self) -> Floats: ...
    @property
    def grounded(self) -> Mask: ...
    @property
    def body(self) -> Floats: ...
    @property
    def pitch(self) -> Floats | None: ...


class ChartedGait(Protocol):
    """What a chart shows of a gait study."""

    @property
    def name(self) -> str: ...
    @property
    def units(self) -> str: ...
    @property
    def curves(self) -> GaitCurves: ...


def gait_charts(gaits: Sequence[ChartedGait], path: PathLike) -> None:
    """A column for each gait. The row for the pitch is left out if none of them has one."""
    pitches = any(gait.curves.pitch is not None for gait in gaits)
    heights = _ROW_HEIGHTS if pitches else _ROW_HEIGHTS[:-1]
    with canvas(path, (0.8 + 4.6 * len(gaits), sum(heights))) as figure:
        grid = figure.subplots(len(heights), len(gaits), squeeze=False, height_ratios=heights)
        for column, gait in zip(grid.T, gaits):
            curves, (track, torque, feet, body) = gait.curves, column[:4]
            _chart_path(track, gait)
            torque.plot(curves.crank, curves.torque, color="C0")
            torque.set_ylabel(f"torque, one foot (N·{gait.units})")
            _chart_stances(feet, curves)
            body.plot(curves.crank, curves.body, color="C2")
            body.set_ylabel(f"body height ({gait.units})")
            body.ticklabel_format(axis="y", useOffset=False)
            if pitches:
                _chart_pitch(column[-1], curves)
            for axes in column[1:]:
                axes.set_xlim(curves.crank[0], curves.crank[-1])
            column[-1].set_xlabel("crank angle (deg)")


def _chart_path(axes: "Axes", gait: ChartedGait) -> None:
    curves = gait.curves
    x, y = np.vstack([curves.foot, curves.foot[:1]]).T
    axes.plot(x, y, color="0.45", label="swing", gid="swing")
    stance = np.append(curves.stance, curves.stance[0])
    axes.plot(np.where(stance, x, np.nan), y, color="C3", linewidth=3, label="stance", gid="stance")
    axes.set(xlabel=f"x ({gait.units})", ylabel=f"y ({gait.units})", title=gait.name)
    axes.set_aspect("equal", "datalim")
    add_legend(axes, loc="upper right", ncols=2)


def _spans(crank: Floats, marked: Mask) -> list[tuple[float, float]]:
    """The start and the length of each run of marked samples."""
    edges = np.flatnonzero(np.diff(marked, prepend=False, append=False)).reshape(-1, 2)
    return [(float(crank[first]), float((end - first) * (crank[1] - crank[0]))) for first, end in edges]


def _chart_stances(axes: "Axes", curves: GaitCurves) -> None:
    for foot, down in enumerate(curves.grounded, 1):
        axes.broken_barh(_spans(curves.crank, down), (foot - 0.35, 0.7), color="C3", linewidth=0)
    count = len(curves.grounded)
    ticks = range(1, count + 1, math.ceil(count / _MOST_FOOT_TICKS))
    axes.set(ylabel="foot in stance", yticks=ticks, ylim=(0.5, count + 0.5))


def _chart_pitch(axes: "Axes", curves: GaitCurves) -> None:
    axes.set_ylabel("pitch (deg, ccw)")
    if curves.pitch is None:
        axes.set_yticks([])
        axes.text(0.5, 0.5, "no front and rear feet", ha="center", va="center", transform=axes.transAxes)
        return
    axes.plot(curves.crank, curves.pitch, color="C4")
    tipping = _spans(curves.crank, np.isnan(curves.pitch))
    for start, length in tipping:
        axes.axvspan(start, start + length, color="0.85", linewidth=0)
    if tipping:
        axes.set_title("tips fore or aft where shaded", loc="right", fontsize="small")
