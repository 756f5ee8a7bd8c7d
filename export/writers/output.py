"""Sends a drawing to the writer that its file's name asks for. Each writer is imported when needed."""

from collections.abc import Sequence
from pathlib import Path

from export.shapes import Drawing
from export.writers.extras import require_libraries
from loops.errors import BackstrideError, listed
from loops.files.storage import PathLike, check_outputs, replacing, write_text

DRAWINGS = (".dxf", ".svg", ".png", ".pdf")


def check_formats(outputs: Sequence[PathLike], allowed: Sequence[str], chart: bool = False) -> list[str]:
    """The outputs' extensions, after every check that can be made before any of them is written.

    It refuses a format that is not `allowed`, a missing optional library, and whatever `check_outputs` does.
    With `chart`, a picture of any format needs matplotlib.
    """
    if not outputs:
        raise BackstrideError(f"Name at least one file to write, ending in {listed(allowed, 'or')}.")
    suffixes = [Path(path).suffix.lower() for path in outputs]
    for path, suffix in zip(outputs, suffixes):
        if suffix not in allowed:
            raise BackstrideError(f"Cannot write {path}: its name must end in {listed(allowed, 'or')}.")
    check_outputs(outputs)
    for path in outputs:
        require_libraries(path, chart)
    return suffixes


def check_optional_formats(outputs: Sequence[PathLike], allowed: Sequence[str], chart: bool = False) -> list[str]:
    """The same, where there need be no output."""
    return check_formats(outputs, allowed, chart) if outputs else []


def write_drawing(drawing: Drawing, path: PathLike, r12: bool = False) -> None:
    match check_formats([path], DRAWINGS)[0]:
        case ".dxf":
            from export.writers.dxf import write_dxf

            with replacing(path) as draft:
                write_dxf(drawing, draft, r12)
        case ".svg":
            from export.writers.svg import Writer, as_file

            write_text(path, as_file(Writer(drawing).text()))
        case _:
            from export.writers.raster import write_picture

            write_picture(drawing, path)
