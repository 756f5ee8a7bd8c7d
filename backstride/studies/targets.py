"""Reads a target path from a CSV file, as a spreadsheet may save it, or from a DXF file."""

import csv
import io
import re
import unicodedata
from pathlib import Path

import numpy as np

from loops import limits, storage
from loops.arrays import Array
from loops.errors import BackstrideError, listed, locate, suggestion
from loops.model import MILLIMETRES, unit_name
from loops.storage import PathLike

_Row = tuple[int, list[str]]
_NUMBER = r"[-+]?(?=[.,]?\d)\d*(?:[.,]\d*|(?:[ '.,]\d{3})+(?:[.,]\d*)?)?(?:[eE][-+]?\d+)?"
_DXF_UNITS = {1: 25.4, 2: 304.8, 4: 1.0, 5: 10.0, 6: 1000.0}


def read_target(
    path: PathLike,
    point: str,
    units: str,
    *,
    stated: str | None = None,
    layer: str | None = None,
    encoding: str | None = None,
) -> Array:
    """The target's points in `units`. `stated` overrides the unit that the file gives, if it gives one."""
    is_dxf = Path(path).suffix.lower() == ".dxf"
    text = "" if is_dxf else storage.read_text(path, limits.TARGET_BYTES, encoding)
    try:
        points, millimetres = _from_dxf(path, point, layer) if is_dxf else _from_table(text, point)
    except BackstrideError as error:
        locate(error, path)
        raise
    millimetres = MILLIMETRES[unit_name(stated)] if stated else millimetres or MILLIMETRES[units]
    return points * (millimetres / MILLIMETRES[units])


def _is_number(cell: str) -> bool:
    return len(cell) < 60 and re.fullmatch(_NUMBER, cell) is not None


def _rows(text: str, delimiter: str) -> list[_Row]:
    if delimiter == " ":
        text = re.sub(r"(?m)^ +| +$", "", text)
    reader = csv.reader(io.StringIO(text), delimiter=delimiter, skipinitialspace=True)
    try:
        rows = [(reader.line_num, [cell.strip() for cell in row]) for row in reader]
    except csv.Error:
        return []
    return [(line, cells) for line, cells in rows if any(cells) and not cells[0].startswith("#")]


def _holds_point(cells: list[str]) -> bool:
    return sum(map(_is_number, cells)) >= 2


def _from_table(text: str, point: str) -> tuple[Array, float | None]:
    text = unicodedata.normalize("NFKC", text).replace("\N{MINUS SIGN}", "-").replace("\u200b", "")
    # A comma comes last, since it is a decimal mark wherever another separator splits the rows as well.
    tables = {delimiter: _rows(text, delimiter) for delimiter in ";\t| ,"}
    delimiter = max(
        tables,
        key=lambda d: sum(_holds_point(cells) and not (d == " " and cells[0].endswith(",")) for _, cells in tables[d]),
    )
    rows = tables[delimiter]
    first = next((index for index, (_, cells) in enumerate(rows) if _holds_point(cells)), len(rows))
    # A row just above that holds one number is a broken point, not a heading, and must not be skipped.
    while first and len(rows[first - 1][1]) > 1 and any(map(_is_number, rows[first - 1][1])):
        first -= 1
    if first == len(rows):
        raise BackstrideError("No row holds two numbers. A target needs x and y on each row.")
    header, rows = rows[first - 1][1] if first else [], rows[first:]
    rows = [(line, cells) for line, cells in rows if cells != header]
    columns, unit = _columns(header, rows, point)
    width = max(index + 1 for index, cell in enumerate(header or rows[0][1]) if cell)
    for line, cells in rows:
        if delimiter == "," and any(map(_is_number, cells[max(width, max(columns) + 1) :])):
            raise BackstrideError(
                f"Line {line} has too many cells. With decimal commas, separate the columns by semicolons."
            )
        if len(cells) <= max(columns) or not all(_is_number(cells[column]) for column in columns):
            raise BackstrideError(
                f"Line {line}, `{delimiter.join(cells)[:60]}`, needs numbers for x and y. Correct or remove it."
            )
    numbered = [(line, row[column]) for line, row in rows for column in columns]
    mark = _decimal_mark(numbered, delimiter)
    values = [float(re.sub(f"[^-+\\deE{mark}]", "", cell).replace(",", ".")) for _, cell in numbered]
    return np.array(values).reshape(-1, 2), MILLIMETRES.get(unit)


def _columns(header: list[str], rows: list[_Row], point: str) -> tuple[list[int], str]:
    """Where x and y are, and the unit that their heading gives."""
    for prefix in (re.escape(point) + "[ _.]?", "", r".*[ _.]"):
        pattern = rf"'?{prefix}(?P<axis>[xy])(?:[ _/(\[]+(?:in )?(?P<unit>mm|cm|m|in)[)\]]?)?"
        found = [(index, match) for index, cell in enumerate(header) if (match := re.fullmatch(pattern, cell, re.I))]
        if sorted(match["axis"].lower() for _, match in found) == ["x", "y"]:
            found.sort(key=lambda item: item[1]["axis"].lower())
            units = {(match["unit"] or "").lower() for _, match in found}
            if len(units - {""}) > 1:
                raise BackstrideError("The headings give x and y different units. Use one.")
            return [index for index, _ in found], max(units)
    numeric = [index for index, cell in enumerate(rows[0][1]) if _is_number(cell)]
    flat = len(numeric) == 3 and all(re.fullmatch(r"[-+0.,]+", "".join(cells[numeric[2] :][:1])) for _, cells in rows)
    if len(numeric) > 2 and not flat:
        raise BackstrideError(
            f"Line {rows[0][0]} has {len(numeric)} numbers, and no heading says which are x and y. Add headings; "
            "or, if the commas are decimal commas, separate the columns by semicolons."
        )
    unit = re.search(r"[(\[](mm|cm|m|in)[)\]]", " ".join(header), re.I)
    return numeric[:2] if len(numeric) > 1 else [0, 1], unit[1].lower() if unit else ""


def _decimal_mark(cells: list[tuple[int, str]], delimiter: str) -> str:
    """One mark for the whole file. A number such as 1,234 does not show which."""
    shown: dict[str, tuple[int, str]] = {}
    unclear: dict[str, tuple[int, str]] = {}
    for line, cell in cells:
        if marks := re.findall("[.,]", cell):
            if len(marks) > 1 and len(set(marks)) == 1:
                shown.setdefault(".,".replace(marks[0], ""), (line, cell))
            else:
                (unclear if re.fullmatch(r"[-+]?[1-9]\d{0,2}[.,]\d{3}", cell) else shown).setdefault(
                    marks[-1], (line, cell)
                )
    if len(shown) == 1:
        return next(iter(shown))
    if not shown and "," not in unclear:
        return "."
    if not shown and len(unclear) == 1 and delimiter == ";":
        return ","
    line, cell = (shown or unclear)[","]
    raise BackstrideError(
        f"Line {line}: the comma in {cell} could be a decimal mark or group thousands. Use a decimal point throughout."
    )


def _from_dxf(path: PathLike, point: str, layer: str | None) -> tuple[Array, float | None]:
    import shapely
    from ezdxf import DXFError, recover
    from ezdxf.path import make_path

    lines = storage.read_bytes(path, limits.TARGET_BYTES).splitlines()
    try:
        document, _ = recover.read(io.BytesIO(b"\n".join(line.rstrip() for line in lines)))
    except (DXFError, UnicodeError, ValueError, StopIteration, IndexError):
        raise BackstrideError("It cannot be read as DXF. Save it again as an ASCII DXF file.") from None
    entities = document.modelspace().query("LINE ARC CIRCLE ELLIPSE LWPOLYLINE POLYLINE SPLINE")
    layers = {entity.dxf.layer.casefold(): entity.dxf.layer for entity in entities}
    if layer and layer.casefold() not in layers:
        raise BackstrideError(f"It has no curve on layer '{layer}'. {suggestion(layer, layers.values())}")
    paths = [name for name in layers if name.startswith("path_")]
    chosen = layer or (
        f"path_{point}" if f"path_{point}".casefold() in layers else paths[0] if len(paths) == 1 else None
    )
    curves = [make_path(e) for e in entities if not chosen or e.dxf.layer.casefold() == chosen.casefold()]
    corners = [vertex.vec2 for curve in curves for vertex in curve.control_vertices()]
    if not corners or not (size := float(np.ptp(np.array([tuple(c) for c in corners]), axis=0).max())) > 0:
        raise BackstrideError("It holds no curve to take as the target.")
    decimals = 7 - int(np.log10(size))
    strokes = [
        np.round([tuple(v.vec2) for v in curve.flattening(size * 1e-5)], decimals) for curve in curves if len(curve)
    ]
    merged = (
        shapely.get_parts(shapely.line_merge(shapely.MultiLineString(strokes)))
        if len(strokes) > 1
        else [shapely.LineString(strokes[0])]
    )
    if len(merged) != 1:
        raise BackstrideError(
            f"It holds {len(merged)} separate curves, on {listed(layers.values())}. Choose one with --layer."
        )
    return shapely.get_coordinates(merged[0]), _DXF_UNITS.get(
        document.header.get("$INSUNITS", 0)
    ) if document.dxfversion > "AC1009" else None
