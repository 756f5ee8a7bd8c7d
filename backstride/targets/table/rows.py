"""Splits text into rows of cells, and parts the rows of numbers from the titles and headings above them."""

import csv
import re
import unicodedata
from collections.abc import Sequence
from dataclasses import dataclass

from backstride.targets.table.cells import LONGEST_CELL, is_error, is_number
from backstride.targets.units import is_unit_word
from loops.errors import BackstrideError

MOST_ROWS = 100_000
# Room for the positions and rates of a thousand points, as `backstride solve` writes them.
LONGEST_LINE = 130_000
# A comma comes last, since it is a decimal mark wherever another separator splits the rows as well.
DELIMITERS = ";\t| ,"
# Lines from all through the file, enough to show its separator.
_SAMPLED_LINES = 100
# Titles and comments do not count as rows, but a file of nothing else is not read to its end.
_MOST_LINES = 2 * MOST_ROWS
_QUOTED_CHARACTERS = 60


@dataclass(frozen=True)
class Row:
    line: int
    text: str
    cells: Sequence[str]

    def __str__(self) -> str:
        shown = "".join(c if c.isprintable() else " " for c in self.text.strip()[:_QUOTED_CHARACTERS])
        return f"Line {self.line}, `{shown}`,"

    def cell(self, column: int) -> str:
        return self.cells[column] if column < len(self.cells) else ""

    @property
    def width(self) -> int:
        """The count of cells, without the empty ones at the end."""
        return max((index + 1 for index, cell in enumerate(self.cells) if cell), default=0)

    @property
    def is_comment(self) -> bool:
        return self.cells[0].startswith(("#", "%", "//")) and not self._starts_with_error

    @property
    def _starts_with_error(self) -> bool:
        """A comment such as #FOOT has the form of an error too, but no number beside it and no such marks."""
        first, *others = self.cells
        beside_a_number = any(is_error(cell) or is_number(cell) for cell in others)
        return is_error(first) and (beside_a_number or any(mark in first for mark in "!?/"))


@dataclass(frozen=True)
class Sheet:
    delimiter: str
    above: Sequence[Row]
    body: Sequence[Row]


def read_sheet(text: str) -> Sheet:
    text = unicodedata.normalize("NFKC", text).replace("\N{MINUS SIGN}", "-")
    lines = re.sub("[\u200b\u200e\u200f\ufeff]", "", text).split("\n")
    filled = [line for line in lines if line.strip(DELIMITERS)]
    _check_count(len(filled), allowed=_MOST_LINES)
    for number, line in enumerate(lines, 1):
        if len(line) > LONGEST_LINE:
            raise BackstrideError(f"Line {number} is past the limit of {LONGEST_LINE:,} characters.")
    sample = filled[:: len(filled) // _SAMPLED_LINES + 1] + filled[-2:]
    delimiter = max(DELIMITERS, key=lambda delimiter: _points_split_by(delimiter, sample))
    rows = _rows(lines, delimiter)
    first = next((index for index, row in enumerate(rows) if not row.is_comment and _holds_point(row.cells)), None)
    if first is None:
        nearest = next((row for row in reversed(rows) if re.search(r"\d", row.text)), None)
        example = f" {nearest} does not have them." if nearest else ""
        raise BackstrideError(f"No row holds two numbers. A target needs x and y on each row.{example}")
    while first and _is_broken_point(rows[first - 1]):
        first -= 1
    body = [row for row in rows[first:] if not row.is_comment]
    _check_count(len(body), allowed=MOST_ROWS)
    return Sheet(delimiter, rows[:first], body)


def _check_count(rows: int, allowed: int) -> None:
    if rows > allowed:
        raise BackstrideError(f"Its {rows:,} rows are past the limit of {MOST_ROWS:,}. Keep fewer.")


def split(line: str, delimiter: str) -> list[str]:
    try:
        return _tidied(next(csv.reader([line.strip(" ")], delimiter=delimiter, skipinitialspace=True), []), delimiter)
    except csv.Error:
        return []


def _tidied(cells: Sequence[str], delimiter: str) -> list[str]:
    """Trimmed cells. Where spaces separate them, a unit goes back to the number or the heading before it."""
    tidied: list[str] = []
    for cell in (cell.strip() for cell in cells):
        if delimiter == " " and tidied and not is_number(cell) and _is_unit_of(tidied[-1], cell):
            tidied[-1] += f" {cell}"
        else:
            tidied.append(cell)
    return tidied


def _is_unit_of(before: str, cell: str) -> bool:
    if before[-1:] in ")]#" or len(before) > LONGEST_CELL or is_unit_word(before):
        return False
    return cell.startswith(("(", "[")) or is_unit_word(cell)


def _holds_point(cells: Sequence[str]) -> bool:
    return sum(map(is_number, cells)) >= 2


def _points_split_by(delimiter: str, lines: Sequence[str]) -> int:
    if delimiter == " ":
        # In `1, 2` the space is only padding.
        lines = [line for line in lines if ", " not in line and " ," not in line]
    return sum(_holds_point(split(line, delimiter)) for line in lines)


def _rows(lines: Sequence[str], delimiter: str) -> list[Row]:
    reader = csv.reader((f"{line.strip(' ')}\n" for line in lines), delimiter=delimiter, skipinitialspace=True)
    rows, start = [], 0
    try:
        for cells in reader:
            # A quoted cell may run over lines, but not over points.
            if any(_holds_point(split(line, delimiter)) for line in lines[start + 1 : reader.line_num - 1]):
                raise csv.Error
            if any(tidied := _tidied(cells, delimiter)):
                rows.append(Row(start + 1, " ".join(lines[start : reader.line_num]), tidied))
            start = reader.line_num
    except csv.Error:
        raise BackstrideError(f"Line {start + 1} opens a quotation that does not end.") from None
    return rows


def _is_broken_point(row: Row) -> bool:
    """A row just above the points that lacks a number must not pass for a heading, and be skipped."""
    if row.is_comment or len(row.cells) < 2:
        return False
    if any(map(is_error, row.cells)):
        return True
    # Such as `Points: 24` or `Foot path 2`.
    is_remark = row.cells[0].endswith((":", "=")) or sum(cell.isalpha() for cell in row.cells) > 1
    return not is_remark and any(map(is_number, row.cells))
