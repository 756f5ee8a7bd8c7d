"""Charts of a motion, a gait and a tolerance study."""

from collections.abc import Callable, Mapping, Sequence
from typing import TYPE_CHECKING, Protocol

import numpy as np

from export.writers.plotting import canvas
from export.writers.tables import input_columns
from inverse.poses.motion import Kinematics
from loops.arrays import Floats, Mask
from loops.files.storage import PathLike

if TYPE_CHECKING:
    from matplotlib.axes import Axes
    from matplotlib.typing import LegendLocType

_DASHES = ("-", "--", ":")


class GaitCurves(Protocol):
    """Over one cycle. `foot` has shape (samples, 2), and `grounded` (legs, samples)."""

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


class ChartedGait(Protocol):
    """What a chart shows of a gait study."""

    @property
    def name(self) -> str: ...
    @property
    def units(self) -> str: ...
    @property
    def curves(self) -> GaitCurves: ...


def _legend(axes: "Axes", loc: "LegendLocType", ncols: int, anchor: tuple[float, float] | None = None) -> None:
    # Names are passed outright, because matplotlib hides a label that starts with an underscore.
    lines = [line for line in axes.get_lines() if line.get_gid()]
    legend = axes.legend(lines, ["x"] * len(lines), frameon=False, loc=loc, ncols=ncols, bbox_to_anchor=anchor)
    for text, line in zip(legend.get_texts(), lines):
        text.set_text(line.get_label())


def motion_charts(motion: Kinematics, points: Sequence[str], links: Sequence[str], path: PathLike) -> None:
    (label, across), units = input_columns(motion)[0], motion.mechanism.units
    columns: list[tuple[Sequence[str], Sequence[str], Sequence[Callable[[str], Floats]]]] = []
    if points:
        names = (f"position ({units})", f"velocity ({units}/s)", f"acceleration ({units}/s²)")
        columns.append((points, names, (motion.position, motion.velocity, motion.acceleration)))
    if links:
        names = ("angle (deg)", "angular velocity (rad/s)", "angular acceleration (rad/s²)")
        columns.append(
            (links, names, (lambda link: np.unwrap(motion.angle(link), period=360), motion.omega, motion.alpha))
        )
    with canvas(path, (1.5 + 5 * len(columns), 7.5)) as figure:
        grid = figure.subplots(3, len(columns), sharex=True, squeeze=False)
        for stack, (subjects, quantities, readers) in zip(grid.T, columns):
            for axes, name, read in zip(stack, quantities, readers):
                for index, subject in enumerate(subjects):
                    values = read(subject).reshape(len(motion), -1)
                    for axis, dash, curve in zip("xyz", _DASHES, values.T):
                        text = f"{subject} {axis}" if values.shape[1] > 1 else subject
                        axes.plot(
                            across, curve, dash, color=f"C{index % 10}", label=text, gid=f"curve-{len(axes.lines)}"
                        )
                axes.set(ylabel=name, xmargin=0)
            _legend(stack[0], loc="lower left", ncols=4, anchor=(0, 1))
            stack[-1].set_xlabel(label)
        figure.suptitle(motion.mechanism.name)


def gait_charts(gaits: Sequence[ChartedGait], path: PathLike) -> None:
    """A column for each gait: its path with the stance, its torque, and its gait diagram."""
    with canvas(path, (0.8 + 4.6 * len(gaits), 8.5)) as figure:
        grid = figure.subplots(4, len(gaits), squeeze=False, height_ratios=(3, 2, 1.5, 1.5))
        for (track, torque, feet, body), gait in zip(grid.T, gaits):
            curves = gait.curves
            x, y = np.vstack([curves.foot, curves.foot[:1]]).T
            track.plot(x, y, color="0.45", label="swing", gid="swing")
            stance = np.append(curves.stance, curves.stance[0])
            track.plot(np.where(stance, x, np.nan), y, color="C3", linewidth=3, label="stance", gid="stance")
            track.set(xlabel=f"x ({gait.units})", ylabel=f"y ({gait.units})", title=gait.name)
            track.set_aspect("equal", "datalim")
            _legend(track, loc="upper right", ncols=2)
            torque.plot(curves.crank, curves.torque, color="C0")
            torque.set(ylabel=f"torque, one leg (N·{gait.units})", xmargin=0)
            for leg, down in enumerate(curves.grounded, 1):
                feet.fill_between(curves.crank, leg - 0.35, leg + 0.35, where=down, color="C3", linewidth=0)
            feet.set(ylabel="leg in stance", yticks=range(1, len(curves.grounded) + 1, 1 + len(curves.grounded) // 9))
            body.plot(curves.crank, curves.body, color="C2")
            body.set(xlabel="crank angle (deg)", ylabel=f"body height ({gait.units})", xmargin=0)
            feet.set_xlim(body.get_xlim())


def ranking_chart(values: Mapping[str, float], label: str, title: str, path: PathLike) -> None:
    with canvas(path, (6.5, 1.2 + 0.22 * len(values))) as figure:
        axes = figure.subplots()
        bars = axes.barh(np.arange(len(values)), list(values.values()), tick_label=list(values))
        axes.bar_label(bars, fmt="%.3g", padding=2)
        axes.set(xlabel=label, title=title, ymargin=0.01, xmargin=0.08)
        axes.invert_yaxis()
