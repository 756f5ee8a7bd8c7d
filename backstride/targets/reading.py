"""What was read from a path file, in the units that are asked for."""

from __future__ import annotations

import contextlib
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import Literal

import numpy as np

from backstride.reprs import short_repr
from backstride.targets import polylines
from backstride.targets.plane import in_plane
from backstride.targets.polylines import Vertices
from backstride.targets.table.points import read_table
from backstride.targets.units import chosen_unit
from loops import limits
from loops.arrays import Floats
from loops.errors import BackstrideError, catching_notes, locate, note
from loops.files import storage
from loops.files.storage import PathLike
from loops.model.stated import MILLIMETRES, StatedMechanism, point_names, traced_points, unit_name

_SPREADSHEETS = (".xlsx", ".xlsm", ".xls", ".ods", ".numbers")
_OTHER_DRAWINGS = (".dwg", ".svg", ".pdf", ".png", ".jpg", ".step", ".stp", ".iges", ".igs", ".sldprt", ".slddrw")
# A table that is closed by a step of more than this share of its length could well be meant as open.
_DOUBTFUL_CLOSING_STEP = 0.1
_TAKEN_AS_CLOSED = "was taken as a closed path"


@dataclass(frozen=True, eq=False)
class Target:
    """A path in `units`, from a file that was taken to be in `target_units`.

    `points` has shape (count, 2): a table's rows as they stand, or the vertices of a drawing's curve, which end on
    the first if it is closed. `angles` holds a table's crank angles in degrees, if it has any.
    """

    width: float
    height: float
    length: float
    closed: bool
    units: str
    target_units: str
    units_assumed: bool
    source: Literal["table", "drawing"]
    layers: tuple[str, ...]
    points: Floats
    angles: Floats | None

    __repr__ = short_repr

    def draw(self, path: PathLike) -> None:
        """The path at true scale, with its size, its start and a table's rows."""
        from export.diagram.target import target_drawing
        from export.writers.output import write_drawing

        write_drawing(target_drawing(self.points, self.closed, self.units, dots=self.source == "table"), path)


def target(
    path: PathLike,
    *,
    units: str = "mm",
    target_units: str | None = None,
    point: str | None = None,
    layer: str | None = None,
    curve: int | Sequence[int] | None = None,
    encoding: str | None = None,
) -> Target:
    """Reads a path from a DXF drawing or a table such as CSV, and gives it as points (count, 2) in `units`.

    `target_units` takes the place of the unit that the file states. With neither, it is taken to be in `units`, with
    a note. Of several paths, `point` picks that of a traced point, `layer` that on a DXF layer, and `curve` that of
    this number in the list that a refusal gives; several numbers are joined.
    """
    return _read(path, units, target_units, point, layer, curve, encoding, ())


def target_for(
    mechanism: StatedMechanism,
    point: str,
    path: PathLike,
    *,
    target_units: str | None = None,
    layer: str | None = None,
    curve: int | Sequence[int] | None = None,
    encoding: str | None = None,
) -> Target:
    """The target of a mechanism's point, in its units. Its other points tell apart the layers of like names."""
    names = list(dict.fromkeys([*traced_points(mechanism), *point_names(mechanism)]))
    return _read(path, mechanism.units, target_units, point, layer, curve, encoding, names)


@contextlib.contextmanager
def as_separate_points(is_so: bool = True) -> Iterator[None]:
    """For reading rows that are not to be joined, so that it does not matter whether they were taken as closed."""
    caught: list[str] = []
    try:
        with catching_notes() as caught:
            yield
    finally:
        for message in caught:
            if not (is_so and _TAKEN_AS_CLOSED in message):
                note(message)


def _read(
    path: PathLike,
    units: str,
    target_units: str | None,
    point: str | None,
    layer: str | None,
    curve: int | Sequence[int] | None,
    encoding: str | None,
    mechanism_points: Sequence[str],
) -> Target:
    units = unit_name(units)
    chosen = None if target_units is None else chosen_unit(target_units)
    name, suffix = str(path), Path(path).suffix.lower()
    layers: tuple[str, ...] = ()
    try:
        _check_format(suffix, picks_a_curve=layer is not None or curve is not None)
        if suffix == ".dxf":
            from backstride.targets.dxf.choice import read_drawing

            drawn, stated = read_drawing(path, layer, curve, point, mechanism_points)
            vertices, layers, angles = drawn.vertices, drawn.layers, None
        else:
            text = storage.read_text(path, limits.TARGET_BYTES, encoding)
            vertices, stated, angles = read_table(text, name, point, chosen)
        unit = chosen or stated or chosen_unit(units)
        points = in_plane(_scaled(vertices, unit.millimetres / MILLIMETRES[units]), name)
    except BackstrideError as error:
        locate(error, path)
        raise
    if not (chosen or stated):
        note(f"{name} states no unit, and was taken to be in {units}. If it is not, give --target-units.")
    closed = drawn.closed if suffix == ".dxf" else _rows_close(points, name, units)
    width, height = np.ptp(points, axis=0)
    return Target(
        width=float(width),
        height=float(height),
        length=polylines.length(polylines.closed_up(points) if closed else points),
        closed=closed,
        units=units,
        target_units=unit.name,
        units_assumed=not (chosen or stated),
        source="drawing" if suffix == ".dxf" else "table",
        layers=layers,
        points=points,
        angles=angles,
    )


def _check_format(suffix: str, picks_a_curve: bool) -> None:
    if suffix in _SPREADSHEETS:
        raise BackstrideError(f"A {suffix} workbook cannot be read. Save the sheet as CSV.")
    if suffix in _OTHER_DRAWINGS:
        raise BackstrideError(f"A {suffix} file cannot be read. Save the path as DXF.")
    if suffix == ".toml":
        raise BackstrideError("A target is a DXF drawing or a table. `backstride draw` writes a mechanism's path.")
    if picks_a_curve and suffix != ".dxf":
        note("--layer and --curve are for DXF drawings, and were not used. In a table, --point picks the columns.")


def _scaled(vertices: Vertices, factor: float) -> Vertices:
    if not float(abs(vertices).max()) * factor <= limits.MAGNITUDE:
        raise BackstrideError(f"Its coordinates must be finite and within ±{limits.MAGNITUDE:g}. Check its unit.")
    if not polylines.extent(vertices):
        raise BackstrideError("A target needs at least two different points.")
    return np.ascontiguousarray(vertices * factor)


def _rows_close(points: Vertices, name: str, units: str) -> bool:
    closed, gap = polylines.goes_round(points), polylines.end_gap(points)
    if closed and gap > _DOUBTFUL_CLOSING_STEP * polylines.length(points):
        note(
            f"{name} {_TAKEN_AS_CLOSED}, since the {gap:.4g} {units} from its last row to its first is like "
            "its other steps. If it is open, add rows so that they are shorter."
        )
    return closed
