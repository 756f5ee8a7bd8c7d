"""Tables and point files: CSV for analysis, and paths for SolidWorks and Fusion."""

import csv
import io
from collections.abc import Iterable, Iterator, Sequence

import numpy as np

from export.paths.fit_points import fit_points
from export.paths.sampled import TracedPath
from inverse.designs.jams import note_jam
from inverse.poses.leg_motion import LegMotion, leg_motions
from inverse.poses.motion import Kinematics, solver_behind
from loops.arrays import Floats
from loops.errors import note
from loops.files.storage import PathLike, replacing, write_text
from loops.model.stated import GROUND, MILLIMETRES, driver_name, driver_unit, is_spatial, point_names, traced_points

# Rates are worked out and written this many rows at a time, so that memory stays flat.
_ROWS = 16_384
Column = tuple[str, Floats]


def reported_points(motion: Kinematics) -> Sequence[str]:
    """The traced points, or every moving one if none is traced."""
    mechanism = motion.mechanism
    return traced_points(mechanism) or [p for p in point_names(mechanism) if p not in mechanism.links[GROUND]]


def input_columns(motion: Kinematics) -> list[Column]:
    mechanism, inputs = motion.mechanism, motion.inputs.reshape(len(motion), len(motion.mechanism.drivers))
    columns = [] if motion.times is None else [("t (s)", motion.times)]
    return columns + [
        (f"{driver_name(d)} ({driver_unit(mechanism, d)})", inputs[:, i]) for i, d in enumerate(mechanism.drivers)
    ]


def reported_legs(motion: Kinematics) -> tuple[LegMotion, ...]:
    """A walker's legs, or a note on why there are none."""
    legs = leg_motions(motion)
    if motion.mechanism.walker and not legs:
        note_jam(solver_behind(motion))
        note("Only the stated leg is given, as the others cannot reach all of these inputs.")
    return legs


def _point_columns(
    motion: Kinematics | LegMotion, points: Sequence[str], units: str, factor: float
) -> Iterator[Column]:
    for point in points:
        for prefix, per, values in (
            ("", "", motion.position),
            ("v", "/s", motion.velocity),
            ("a", "/s^2", motion.acceleration),
        ):
            for axis, column in zip("xyz", values(point).T):
                yield f"{point} {prefix}{axis} ({units}{per})", column * factor


def _columns(motion: Kinematics, points: Sequence[str], units: str, with_legs: bool) -> Iterator[Column]:
    yield from input_columns(motion)
    factor = MILLIMETRES[motion.mechanism.units] / MILLIMETRES[units]
    yield from _point_columns(motion, points, units, factor)
    for link in () if is_spatial(motion.mechanism) else motion.mechanism.links:
        if link != GROUND:
            yield f"{link} angle (deg)", motion.angle(link)
            yield f"{link} omega (rad/s)", motion.omega(link)
            yield f"{link} alpha (rad/s^2)", motion.alpha(link)
    for number, leg in enumerate(leg_motions(motion) if with_legs else (), 1):
        for name, column in _point_columns(leg, points, units, factor):
            yield f"leg {number} {name}", column


def motion_table(motion: Kinematics, points: Sequence[str] | None = None) -> dict[str, Floats]:
    """The columns that `write_motion` writes, each a copy that the caller may change."""
    columns = _columns(motion, points or reported_points(motion), motion.mechanism.units, bool(reported_legs(motion)))
    # Adding zero makes the copy, and turns -0 into 0 as in the file.
    return {name: values + 0.0 for name, values in columns}


def write_motion(
    motion: Kinematics, path: PathLike, points: Sequence[str] | None = None, units: str | None = None
) -> None:
    chosen, legs = points or reported_points(motion), len(reported_legs(motion))
    rows = _ROWS // (1 + legs)
    blocks = (motion[start : start + rows] for start in range(0, max(len(motion), 1), rows))
    write_columns((list(_columns(block, chosen, units or motion.mechanism.units, legs > 0)) for block in blocks), path)


def write_columns(blocks: Iterable[Sequence[Column]], path: PathLike) -> None:
    """A value that is not finite leaves its cell empty."""
    with replacing(path) as draft, open(draft, "w", encoding="utf-8", newline="") as file:
        for index, columns in enumerate(blocks):
            if not index:
                file.write(_as_text([[name for name, _ in columns]]))
            table = np.column_stack([values for _, values in columns]) + 0.0
            row = ",".join(["%.15g"] * len(columns)) + "\n"
            file.write(((row * len(table)) % tuple(table.ravel().tolist())).replace("nan", ""))


def _as_text(rows: Iterable[Sequence[str | float]]) -> str:
    lines = io.StringIO()
    # A spreadsheet would run a cell that starts like a formula.
    cells = ([f"'{c}" if isinstance(c, str) and c.startswith(tuple("=+-@")) else c for c in row] for row in rows)
    csv.writer(lines, lineterminator="\n").writerows(cells)
    # Excel reads UTF-8 only if the file is marked.
    return ("" if lines.getvalue().isascii() else "\ufeff") + lines.getvalue()


def write_rows(rows: Iterable[Sequence[str | float]], path: PathLike) -> None:
    """A table of words and numbers."""
    write_text(path, _as_text(rows))


def write_points(traced: TracedPath, path: PathLike, separator: str, factor: float = 1.0) -> None:
    """x, y and z on each line, with no header. A closed path ends on its first point."""
    points = fit_points(traced) * factor
    points = np.pad(points, ((0, 0), (0, 3 - points.shape[1]))).round(9) + 0.0
    write_text(path, "\r\n".join(separator.join(f"{x:.9f}" for x in point) for point in points))
