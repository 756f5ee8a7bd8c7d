"""What the commands share: opening FILE, guarding inputs, and printing for people or as JSON."""

import dataclasses
import json
import math
import os
import sys
import time
import unicodedata
from argparse import Namespace
from collections.abc import Callable, Iterable, Mapping, Sequence
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from backstride.assembling import in_assembly
from backstride.catalogue import examples
from backstride.mechanism import Mechanism, example, read
from loops.errors import BackstrideError, listed, suggestion
from loops.files.storage import check_outputs
from loops.model.stated import driver_name, driver_unit
from loops.model.values import DECIMAL_COMMA


def read_mechanism(args: Namespace, checked: bool = True) -> Mechanism:
    """FILE, or else the example of that name. Unless it is `checked`, its links need not have shapes."""
    file = args.file
    check_outputs(getattr(args, "outputs", ()), [file])
    if file in examples() and not os.path.isfile(file):
        mechanism = example(file)
    elif os.path.exists(file) or os.sep in file or "." in file:
        mechanism = read(file, args.encoding, checked)
    else:
        raise BackstrideError(f"There is no such file or example. {suggestion(file, examples())}")
    if len(mechanism.drivers) == 1 and any(len(row) > 1 for row in _rows_at(args)):
        raise BackstrideError(
            f"There is one driver, so --at takes one number. Repeat --at for more poses. {DECIMAL_COMMA}"
        )
    return mechanism


def _rows_at(args: Namespace) -> list[list[float]]:
    at = getattr(args, "at", None)
    return [at] if at and not isinstance(at[0], list) else at or []


def open_mechanism(args: Namespace, checked: bool = True) -> Mechanism:
    """The same, in the assembly asked for."""
    return in_assembly(read_mechanism(args, checked), getattr(args, "assembly", None), _rows_at(args) or None)


def plain(value: Any) -> Any:
    """A result as JSON's types, with None for what is not finite. Fields hidden from repr are left out."""
    if dataclasses.is_dataclass(value):
        return {field.name: plain(getattr(value, field.name)) for field in dataclasses.fields(value) if field.repr}
    if isinstance(value, np.ndarray | np.generic):
        return value.tolist() if np.isfinite(value).all() else plain(value.tolist())
    if isinstance(value, Mapping):
        return {key: plain(item) for key, item in value.items()}
    if isinstance(value, list | tuple):
        return [plain(item) for item in value]
    return None if isinstance(value, float) and not math.isfinite(value) else value


def report(args: Namespace, document: Any, lines: Iterable[str] = ()) -> None:
    """Prints the document as JSON, or else the lines and the files written."""
    written = getattr(args, "outputs", [])
    if args.json:
        print(json.dumps(plain(document) | ({"written": written} if written else {}), allow_nan=False))
        return
    for line in (*lines, *(f"Wrote {path}" for path in written)):
        print(line)


def figure(value: Any, digits: int = 6) -> str:
    if isinstance(value, tuple | list):
        return ", ".join(figure(item, digits) for item in value)
    if isinstance(value, float):
        return f"{value + 0.0:.{digits}g}" if math.isfinite(value) else "-"
    return "-" if value is None else str(value)


def rounded(values: Any, size: float) -> Any:
    """Values with the rounding noise taken off, so that 3e-15 prints as 0."""
    return np.round(values, 9 - math.ceil(math.log10(size))).tolist()


def table(rows: Sequence[Sequence[Any]], names: bool = True) -> list[str]:
    """Aligned columns. With `names`, the first is set to the left."""
    cells = [[figure(value) for value in row] for row in rows]
    spans = [[sum(1 + (unicodedata.east_asian_width(c) in "WF") for c in cell) for cell in row] for row in cells]
    widths = [max(column) for column in zip(*spans)]
    return [
        "  ".join(
            cell + " " * (width - span) if names and not column else " " * (width - span) + cell
            for column, (cell, span, width) in enumerate(zip(row, row_spans, widths))
        ).rstrip()
        for row, row_spans in zip(cells, spans)
    ]


def ticker() -> Callable[[str], None]:
    """Shows progress on standard error: in place on a terminal, and a line now and then in a log."""
    live, last = sys.stderr.isatty(), -math.inf

    def show(text: str) -> None:
        nonlocal last
        if time.monotonic() - last > (0.1 if live else 5):
            last = time.monotonic()
            print(f"{text}\033[K" if live else text, end="\r" if live else "\n", file=sys.stderr, flush=True)

    return show


def end_ticker() -> None:
    if sys.stderr.isatty():
        print("\033[K", end="", file=sys.stderr, flush=True)


def inputs_text(mechanism: Mechanism, inputs: ArrayLike) -> str:
    pairs = zip(mechanism.drivers, np.ravel(inputs).tolist())
    return listed(
        f"{driver_name(driver)} = {figure(round(value, 10), 9)} {driver_unit(mechanism, driver)}"
        for driver, value in pairs
    )
