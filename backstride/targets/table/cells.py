"""A cell of a table: a number as any country writes it, perhaps with its unit, or a spreadsheet's error."""

import functools
import re
from collections.abc import Iterable

from backstride.targets.units import is_unit_word
from loops.errors import BackstrideError

_NUMBER = r"[-+]?(?=[.,]?\d)\d*(?:[.,]\d*|(?:[ '.,]\d{3})+(?:[.,]\d*)?)?(?:[eE][-+]?\d+)?"
_QUANTITY = re.compile(rf"({_NUMBER}) ?([^\d\s.,]+\.?)?")
# Longer than any number, and short enough that no pattern is slow on it.
LONGEST_CELL = 200
# Spreadsheets translate their errors, but keep the form: #N/A, #DIV/0!, #WERT!, #NV, Err:502.
_ERROR = re.compile(r"#[¡¿]?[^\W\d_a-z][^\sa-z]*|#{3,}|Err:\d+|(?i:[-+]?(?:nan|inf|infinity)|n/?a|null|none)")
DEGREES_IN = {
    **dict.fromkeys(("", "°", "o", "deg", "deg.", "degree", "degrees", "grad"), 1.0),
    **dict.fromkeys(("rad", "radian", "radians"), 57.29577951308232),
}


@functools.lru_cache(maxsize=256)
def _is_unit(word: str) -> bool:
    return word.lower() in DEGREES_IN or is_unit_word(word)


def quantity(cell: str) -> tuple[str, str] | None:
    """The cell's number and its unit, as they are written.

    >>> quantity("1,5 cm"), quantity("2nd")
    (('1,5', 'cm'), None)
    """
    match = _QUANTITY.fullmatch(cell) if len(cell) < LONGEST_CELL else None
    return (match[1], match[2] or "") if match and _is_unit(match[2] or "") else None


def is_number(cell: str) -> bool:
    return quantity(cell) is not None


def is_error(cell: str) -> bool:
    return _ERROR.fullmatch(cell) is not None


def value(number: str, mark: str) -> float:
    grouping = " '," if mark == "." else " '."
    return float("".join(character for character in number if character not in grouping).replace(",", "."))


def decimal_mark(numbers: Iterable[tuple[int, str]], delimiter: str) -> str:
    """One mark for all these numbers, each given with its line. A number such as 1,234 does not show which."""
    shown: dict[str, tuple[int, str]] = {}
    unclear: dict[str, tuple[int, str]] = {}
    for line, number in numbers:
        marks = re.findall("[.,]", number)
        if len(marks) > 1 and len(set(marks)) == 1:
            shown.setdefault(".,".replace(marks[0], ""), (line, number))
        elif re.fullmatch(r"[-+]?[1-9]\d{0,2}[.,]\d{3}", number):
            unclear.setdefault(marks[-1], (line, number))
        elif marks:
            shown.setdefault(marks[-1], (line, number))
    if len(shown) == 1:
        return next(iter(shown))
    if not shown and "," not in unclear:
        return "."
    if not shown and len(unclear) == 1 and delimiter == ";":
        return ","
    line, number = (shown or unclear)[","]
    raise BackstrideError(
        f"Line {line}: the comma in {number} could be a decimal mark or group thousands. "
        "Use a decimal point throughout."
    )
