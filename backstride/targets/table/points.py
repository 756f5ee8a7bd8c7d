"""The points of a table, with their unit and crank angles. A row that is in doubt is refused with its line."""

import re
from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from backstride.targets import polylines
from backstride.targets.polylines import Vertices
from backstride.targets.table.cells import DEGREES_IN, decimal_mark, is_error, is_number, quantity, value
from backstride.targets.table.headings import Arrangement, Column, find_arrangement
from backstride.targets.table.rows import Row, Sheet, read_sheet
from backstride.targets.units import Unit, is_unit_word, unit_called
from loops.arrays import Floats
from loops.errors import BackstrideError, listed, note

_SUMMARY = re.compile(
    r"(?:grand |sub-?)?totals?|sum|summe|somme|suma|gesamt|mean|average|avg|median|mittelwert|moyenne|std\.? ?(?:dev)?"
    r"|min|max|minimum|maximum|count|合计|总计|合計|平均值?|итого|σ",
    re.I,
)
# A last row that is the sum of the others, to a spreadsheet's rounding,
_SUM_ROUNDING = 1e-3
# is no point of the path if it also lies this many of the longest steps away.
_STEPS_TO_A_SUM = 3

_MOST_LISTED = 10


def read_table(
    text: str, source: str, point: str | None, chosen: Unit | None
) -> tuple[Vertices, Unit | None, Floats | None]:
    """The rows' coordinates, the unit that they are in if it is known, and their angles in degrees if any."""
    sheet = read_sheet(text)
    arrangement = find_arrangement(sheet, source, point)
    if len(arrangement.axes) == 3 and not any(row.cell(arrangement.axes[2].index) for row in sheet.body):
        arrangement = replace(arrangement, axes=arrangement.axes[:2])
    rows = _point_rows(sheet, arrangement, source)
    _check_widths(rows, arrangement, sheet.delimiter)
    written = [(row, axis, *_coordinate(row, axis)) for row in rows for axis in arrangement.axes]
    mark = decimal_mark(((row.line, number) for row, _, number, _ in written), sheet.delimiter)
    values = np.array([value(number, mark) for _, _, number, _ in written])
    unit, factors = _units([(row, axis, word) for row, axis, _, word in written], arrangement, chosen, source)
    points = (values * factors).reshape(len(rows), -1)
    _check_last_row(rows, points, arrangement)
    return points, unit, _angles(rows, arrangement.angle, sheet.delimiter, source) if arrangement.angle else None


def _point_rows(sheet: Sheet, arrangement: Arrangement, source: str) -> list[Row]:
    """The body, without repeated headings and without totals."""
    rows, summaries = [], []
    for row in sheet.body:
        label = next(cell for cell in row.cells if cell)
        if _SUMMARY.fullmatch(label.rstrip(": ")):
            summaries.append(f"line {row.line} ({label})")
        elif not (arrangement.heading and row.cells == arrangement.heading.cells):
            rows.append(row)
    if summaries:
        more = " and more" if len(summaries) > _MOST_LISTED else ""
        note(f"{source}: left out {listed(summaries[:_MOST_LISTED])}{more}, as no part of the path.")
    if not rows:
        raise BackstrideError("No row holds a point. A target needs x and y on each row.")
    return rows


def _check_widths(rows: Sequence[Row], arrangement: Arrangement, delimiter: str) -> None:
    """Numbers past the last heading are the sign of a number split in two, or of headings that are out of line."""
    width = max((arrangement.heading or rows[0]).width, *(axis.index + 1 for axis in arrangement.axes))
    wide = [row for row in rows if any(map(is_number, row.cells[width:]))]
    if wide and delimiter == ",":
        raise BackstrideError(
            f"Line {wide[0].line} has too many cells. With decimal commas, separate the columns by semicolons."
        )
    lacks_a_heading = arrangement.heading and len(wide) == len(rows) and len(arrangement.heading.cells) < rows[0].width
    if wide and (delimiter == " " or lacks_a_heading) and any(re.search("[1-9]", row.cell(width)) for row in wide):
        raise BackstrideError(f"{wide[0]} has more numbers than the table has columns. Give each column a heading.")


def _coordinate(row: Row, axis: Column) -> tuple[str, str]:
    cell = row.cell(axis.index)
    if found := quantity(cell):
        return found
    if is_error(cell):
        raise BackstrideError(f"Line {row.line} holds {cell} in place of a number. Correct or remove that row.")
    raise BackstrideError(f"{row} needs numbers for x and y. Correct or remove it.")


def _units(
    cells: Sequence[tuple[Row, Column, str]], arrangement: Arrangement, chosen: Unit | None, source: str
) -> tuple[Unit | None, Floats]:
    """The table's unit, and the factor that brings each cell, given with the unit written in it, to that unit."""
    headed = next((axis.unit for axis in arrangement.axes if axis.unit), arrangement.unit)
    words = [
        word or (row.cell(arrangement.units.index) if arrangement.units else "") or axis.unit or headed
        for row, axis, word in cells
    ]
    meanings = {word: unit_called(word) for word in dict.fromkeys(words) if word}
    units = {word: unit for word, unit in meanings.items() if unit}
    unknown = [word for word in meanings if word not in units]
    if chosen:
        if len(set(units.values())) > 1:
            raise BackstrideError(f"It mixes {listed(units)}, so --target-units cannot stand for them. Use one.")
        return chosen, np.ones(len(cells))
    if unknown and (units or any(map(is_unit_word, unknown))):
        raise BackstrideError(
            f"It gives numbers in '{unknown[0]}', which is no known unit of length. "
            "Scale them to mm, cm, m or in, or say which of those they are in with --target-units."
        )
    if unknown:
        # It may be meant as no unit at all, as in `x (measured)`.
        note(f"{source}: '{unknown[0]}' is no known unit of length, and was passed over.")
    if not units:
        return None, np.ones(len(cells))
    first = next(iter(units.values()))
    for (row, axis, _), word in zip(cells, words):
        # Zero is the same in every unit, and is often typed without one.
        if not word and re.search("[1-9]", row.cell(axis.index)):
            raise BackstrideError(f"{row} has a number with no unit, where others are in {first.name}. Add its unit.")
    return first, np.array([units.get(word, first).millimetres / first.millimetres for word in words])


def _check_last_row(rows: Sequence[Row], points: Vertices, arrangement: Arrangement) -> None:
    """Refuses a total under a name that is not known, or under none."""
    if len(rows) < 4 or not np.isfinite(points).all():
        return
    others, last = points[:-1], rows[-1]
    is_far = polylines.steps(points)[-1] > _STEPS_TO_A_SUM * polylines.steps(others).max()
    is_sum = abs(points[-1] - others.sum(axis=0)).max() <= _SUM_ROUNDING * abs(points[-1]).max()
    numbered = arrangement.axes[0].index > 0 and all(is_number(row.cell(0)) for row in rows[:-1])
    if (is_far and is_sum) or (numbered and last.cell(0).replace(" ", "").rstrip(":").isalpha()):
        raise BackstrideError(f"{last} looks like a total, not a point. Remove it, or start it with the word Total.")


def _angles(rows: Sequence[Row], column: Column, delimiter: str, source: str) -> Floats | None:
    """The path stands without its angles, so a fault in them is noted and not refused."""
    written = []
    try:
        for row in rows:
            number, word = quantity(row.cell(column.index)) or ("", "")
            unit = (word or column.unit).lower()
            if not number or unit not in DEGREES_IN:
                raise BackstrideError(f"{row} has no angle in degrees or radians.")
            written.append((row.line, number, DEGREES_IN[unit]))
        mark = decimal_mark(((line, number) for line, number, _ in written), delimiter)
        angles = np.array([value(number, mark) * degrees for _, number, degrees in written])
        if not np.isfinite(angles).all():
            raise BackstrideError("An angle is not finite.")
    except BackstrideError as fault:
        note(f"{source}: the column '{column.name}' was left out. {fault}")
        return None
    return angles
