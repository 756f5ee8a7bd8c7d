"""Finds the columns of x, y, z and the crank's angle, and the units that the lines above the numbers give."""

import re
from collections.abc import Sequence
from dataclasses import dataclass

from backstride.targets.table.cells import LONGEST_CELL, is_error, is_number
from backstride.targets.table.rows import DELIMITERS, Row, Sheet, split
from backstride.targets.units import is_unit_word, unit_called
from loops.errors import BackstrideError, listed, note

_ANGLE = re.compile(r"(?:crank|input)?[ _]?(?:angle|theta|θ|phi|φ)|crank|angle \S+-\S+", re.I)
_UNIT_LABEL = r"(?:units?|einheit|unité|单位)"
_PLAIN_WORDS = re.compile(r"\b(?:pos|position|coord|coordinate|koordinate|value|axis)\b|坐标", re.I)


@dataclass(frozen=True)
class Column:
    index: int
    name: str = ""
    unit: str = ""


@dataclass(frozen=True)
class Arrangement:
    """`axes` are x, y and perhaps z. `unit` is one that a title gives, and `units` a column that holds them."""

    axes: Sequence[Column]
    heading: Row | None = None
    angle: Column | None = None
    units: Column | None = None
    unit: str = ""


def find_arrangement(sheet: Sheet, source: str, point: str | None) -> Arrangement:
    headings = [_as_heading(row, sheet) for row in sheet.above]
    unit = _unit_in_titles(sheet.above)
    for place in reversed(range(len(headings))):
        if sheet.delimiter == " " and headings[place].width != sheet.body[0].width:
            continue
        columns = [_column(index, cell) for index, cell in enumerate(headings[place].cells)]
        if paths := _paths(columns):
            axes = _path_of(point, paths)
            angle = next((column for column in columns if _ANGLE.fullmatch(column.name)), None)
            units = next((column for column in columns if re.fullmatch(_UNIT_LABEL, column.name, re.I)), None)
            below = headings[place + 1 :]
            if angle and below and below[-1].cell(angle.index).strip("()[]").lower().startswith("rad"):
                angle = Column(angle.index, angle.name, "rad")
            return Arrangement([_with_unit_from(below, axis) for axis in axes], headings[place], angle, units, unit)
    return _without_axis_names(sheet, headings, source, unit)


def _as_heading(row: Row, sheet: Sheet) -> Row:
    """The row without a comment's mark, and split so that it lines up with the numbers if it can."""
    width = sheet.body[0].width
    if row.cells[0] == "#" and row.width == width and sheet.delimiter != " ":
        return row
    text = row.text.lstrip("#%/ ") if row.is_comment else row.text
    ways = [row.cells if text == row.text else split(text, sheet.delimiter)]
    if sheet.delimiter == " " or len(ways[0]) == 1:
        # NumPy writes a header as it was typed, whatever separates the numbers.
        ways += [split(text, delimiter) for delimiter in DELIMITERS]
        ways += [re.split(r"(?<=[)\]]) +| {2,}", text.strip()), text.split(), row.cells]
        ways.sort(key=lambda cells: any(cell.endswith((",", ";")) for cell in cells))
    if row.is_comment and ways[0][:1] == [""]:
        ways.append(ways[0][1:])
    candidates = [Row(row.line, row.text, cells) for cells in ways]
    return next((candidate for candidate in candidates if candidate.width == width), candidates[0])


def _column(index: int, heading: str) -> Column:
    """
    >>> [_column(0, heading).unit for heading in ("x (px)", "x/cm", "X in inches", "x_mm", "x_foot", "x_M")]
    ['px', 'cm', 'inches', 'mm', '', '']
    """
    heading = " ".join(heading[:LONGEST_CELL].split()).removeprefix("'")
    if match := re.fullmatch(r"(.+?) ?(?:[(\[{<](?:in )?([^(\[{<]*)[)\]}>]|/ ?([^()\[\]]+))", heading):
        return Column(index, match[1], (match[2] or match[3] or "").strip())
    if match := re.fullmatch("([xyzXYZ])(mm|cm|in|px)", heading):
        return Column(index, match[1], match[2])
    if match := re.fullmatch(r"(.+?)[ _,.:-]+(?:in[ _])?([^ _,.:-]+)\.?", heading):
        names_a_point = match[2] == "M" and not match[1].isupper()
        if not names_a_point and (is_unit_word(match[2]) or re.fullmatch("deg(rees)?|rad(ians)?", match[2], re.I)):
            return Column(index, match[1], match[2])
    return Column(index, heading)


def _axis_of(name: str) -> tuple[str, str] | None:
    """The axis that a heading names, and whose it is.

    >>> _axis_of("P' x"), _axis_of("Y-coordinate"), _axis_of("footX"), _axis_of("K vx")
    (('x', "P'"), ('y', ''), ('x', 'foot'), None)
    """
    name = _PLAIN_WORDS.sub("", name).strip(" _.")
    for pattern in (
        r"(?P<owner>)(?P<axis>[xyzXYZ])-?",
        r"(?P<owner>.*)[ _.-](?P<axis>[xyzXYZ])",
        r"(?P<axis>[xyzXYZ])[ _.-](?P<owner>.*)",
        r"(?P<owner>\w*[a-z\d])(?P<axis>[XYZ])",
        r"(?P<owner>[A-Z]\d*'*)(?P<axis>[xyz])",
        r"(?P<axis>[xyzXYZ])(?P<owner>\d+|[A-Z]|pos|Pos)",
    ):
        if match := re.fullmatch(pattern, name):
            return match["axis"].lower(), match["owner"].strip()
    return None


def _paths(columns: Sequence[Column]) -> dict[str, list[Column]]:
    """The columns of x, y and any z, for each point that has them."""
    found: dict[str, dict[str, list[Column]]] = {}
    for column in columns:
        is_rate = re.search(r"/ ?s", column.unit)
        if not is_rate and (named := _axis_of(column.name)):
            axis, owner = named
            found.setdefault(owner, {}).setdefault(axis, []).append(column)
    paths = {}
    for owner, axes in found.items():
        if len(axes) < 2:
            continue
        if any(len(same) > 1 for same in axes.values()):
            raise BackstrideError("Its headings name the same axis twice. Keep one x and one y.")
        paths[owner] = [axes[axis][0] for axis in sorted(axes)]
    return paths


def _path_of(point: str | None, paths: dict[str, list[Column]]) -> list[Column]:
    if point in paths:
        return paths[point or ""]
    alike = [owner for owner in paths if point and owner.casefold() == point.casefold()]
    if len(alike) == 1:
        return paths[alike[0]]
    if "" in paths or len(paths) == 1:
        return paths.get("") or next(iter(paths.values()))
    missing = f", but not of {point}" if point else ""
    raise BackstrideError(f"It holds the paths of {listed(paths)}{missing}. Choose one with --point.")


def _with_unit_from(below: Sequence[Row], column: Column) -> Column:
    """The column, with the unit that a row of units under its heading gives."""
    for row in below:
        word = row.cell(column.index).strip("()[]")
        is_remark = row.text.lstrip().startswith(("#", "%", "//")) and not is_unit_word(word)
        if is_remark or not word.strip("-=_: ") or word == column.name:
            continue
        if not is_unit_word(word) and (column.unit or re.search(r"\d", row.text)):
            raise BackstrideError(f"{row} needs numbers for x and y. Correct or remove it.")
        return Column(column.index, column.name, word) if not column.unit else _agreeing(column, word, row)
    return column


def _agreeing(column: Column, word: str, row: Row) -> Column:
    if unit_called(word) != unit_called(column.unit):
        raise BackstrideError(f"{row} gives {word}, but the heading gives {column.unit}. Keep one.")
    return column


def _unit_in_titles(rows: Sequence[Row]) -> str:
    """The unit of a line such as `Units: cm`, `Foot path (cm)` or `All lengths in inches`."""
    text = "\n".join(row.text for row in rows)
    if match := re.search(rf"(?<![^\W\d]){_UNIT_LABEL} *[:=] *([^\s,;\"]+)", text, re.I):
        return match[1]
    words = re.findall(rf"(?:\bin +|\b{_UNIT_LABEL}[ ,;\t|]+|[(\[](?=[^\s)\]]+[)\]]))([^\W\d]+)", text, re.I)
    units = {unit_called(word): word for word in words if is_unit_word(word)}
    return next(iter(units.values())) if len(units) == 1 else ""


def _without_axis_names(sheet: Sheet, headings: Sequence[Row], source: str, unit: str) -> Arrangement:
    """With no x and y among the headings, only two columns of numbers are clear, or three that end in zeros."""
    first = sheet.body[0]
    numeric = [index for index, cell in enumerate(first.cells) if is_number(cell) or is_error(cell)]
    if len(numeric) == 3 and source.lower().endswith(".sldcrv"):
        return Arrangement([Column(index) for index in numeric])
    flat = len(numeric) == 3 and all(
        re.fullmatch(r"[-+0.,]+(?:[eE][-+]0+)? ?\D*", row.cell(numeric[2])) for row in sheet.body
    )
    if len(numeric) > 2 and not flat:
        raise BackstrideError(
            f"Line {first.line} has {len(numeric)} numbers, and no heading says which are x and y. Add headings; "
            "or, if the commas are decimal commas, separate the columns by semicolons."
        )
    indices = numeric[:2] if len(numeric) > 1 else [0, 1]
    heading = headings[-1] if headings and all(headings[-1].cell(index) for index in indices) else None
    if heading is None or heading.width != first.width:
        return Arrangement([Column(index) for index in indices], unit=unit)
    if all(is_unit_word(heading.cell(index).strip("()[]")) for index in indices):
        return Arrangement([_with_unit_from([heading], Column(index)) for index in indices], heading)
    x, y = (_column(index, heading.cell(index)) for index in indices)
    if angle := next((column for column in (x, y) if _ANGLE.fullmatch(column.name)), None):
        raise BackstrideError(f"Its column '{angle.name}' holds angles. A target needs a column each for x and y.")
    is_title = len(sheet.above[-1].cells) == 1 or _unit_in_titles([heading])
    if is_title and not (x.unit and y.unit):
        return Arrangement([Column(index) for index in indices], unit=unit)
    note(f"{source} has no headings x and y, so the columns under '{x.name}' and '{y.name}' were taken for them.")
    return Arrangement([x, y], heading, unit=unit)
