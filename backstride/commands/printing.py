"""Prints a result for people or as JSON. Help loads this file, so what is slow to import is imported late."""

from __future__ import annotations

import math
import unicodedata
from argparse import Namespace
from collections.abc import Iterable, Mapping, Sequence
from typing import TYPE_CHECKING, Any

from loops.errors import listed

if TYPE_CHECKING:
    from numpy.typing import ArrayLike

    from backstride.mechanism import Mechanism

# Digits below this many, counted from a mechanism's size, are rounding noise.
_SOUND_DIGITS = 9
# NumPy rounds by multiplying by a power of ten, which overflows for sizes far below this.
_LEAST_SIZE = 1e-200


def plain(result: object) -> Any:
    """A result as JSON's types, with None for what is not finite. Fields with `repr=False` are left out."""
    from dataclasses import fields, is_dataclass

    import numpy as np

    def converted(value: object) -> object:
        if is_dataclass(value):
            return {field.name: converted(getattr(value, field.name)) for field in fields(value) if field.repr}
        if isinstance(value, np.ndarray | np.generic):
            return value.tolist() if np.isfinite(value).all() else converted(value.tolist())
        if isinstance(value, Mapping):
            return {key: converted(item) for key, item in value.items()}
        if isinstance(value, list | tuple):
            return [converted(item) for item in value]
        if isinstance(value, float) and not math.isfinite(value):
            return None
        return value

    return converted(result)


def report(args: Namespace, document: object, lines: Iterable[str] = ()) -> None:
    """Prints the document as JSON, or else the lines and the files written."""
    written = getattr(args, "outputs", [])
    if args.json:
        import json

        entries = plain(document)
        if written:
            entries["written"] = written
        print(json.dumps(entries, allow_nan=False))
        return
    for line in (*lines, *(f"Wrote {path}" for path in written)):
        print(line)


def report_on_leg(args: Namespace, mechanism: Mechanism, document: object, lines: Iterable[str], others: str) -> None:
    """`report`, for a result that is a walker's stated leg's alone. `others` says what it means for its other legs."""
    from loops.model.walker import leg_count

    if (count := leg_count(mechanism.walker)) > 1:
        lines = [f"For the stated leg, in a walker of {count} legs. {others}", *lines]
        if args.json:
            document = plain(document) | {"walker": {"legs": count, "result_of": "stated leg"}}
    report(args, document, lines)


def cell(value: object, digits: int = 6) -> str:
    """A value as a table shows it, with a dash for none.

    >>> cell([2 / 3, -0.0, None, "yes"])
    '0.666667, 0, -, yes'
    """
    if isinstance(value, tuple | list):
        return ", ".join(cell(item, digits) for item in value)
    if isinstance(value, float):
        return f"{value + 0.0:.{digits}g}" if math.isfinite(value) else "-"
    return "-" if value is None else str(value)


def rounded(values: ArrayLike, size: float) -> list[Any]:
    """Numbers, or rows of them, with the rounding noise taken off, so that 3e-15 prints as 0."""
    import numpy as np

    decimals = _SOUND_DIGITS - math.ceil(math.log10(max(size, _LEAST_SIZE)))
    return np.asarray(values).round(decimals).tolist()


def significant(values: ArrayLike) -> list[Any]:
    """The same, for numbers whose size is that of the largest among them."""
    import numpy as np

    return rounded(values, float(np.nan_to_num(np.abs(values)).max(initial=0)) or 1.0)


def _width(text: str) -> int:
    """The columns that text takes on a terminal, where East Asian characters take two."""
    return sum(2 if unicodedata.east_asian_width(character) in "WF" else 1 for character in text)


def table(rows: Sequence[Sequence[object]], names: bool = True) -> list[str]:
    """Aligned columns. With `names`, the first is set to the left."""
    cells = [[cell(value) for value in row] for row in rows]
    spans = [[_width(text) for text in row] for row in cells]
    widths = [max(column) for column in zip(*spans)]
    lines = []
    for row, row_spans in zip(cells, spans):
        padded = []
        for column, (text, span, width) in enumerate(zip(row, row_spans, widths)):
            padding = " " * (width - span)
            padded.append(text + padding if names and column == 0 else padding + text)
        lines.append("  ".join(padded).rstrip())
    return lines


def indented(lines: Iterable[str]) -> list[str]:
    return [f"  {line}" for line in lines]


def inputs_text(mechanism: Mechanism, inputs: ArrayLike) -> str:
    import numpy as np

    from loops.model.stated import driver_name, driver_unit

    pairs = zip(mechanism.drivers, np.ravel(inputs).tolist())
    return listed(
        f"{driver_name(driver)} = {cell(round(value, 10), 9)} {driver_unit(mechanism, driver)}"
        for driver, value in pairs
    )
