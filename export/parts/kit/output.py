"""Writes a kit's files: sheets, the parts list, solids and the side view."""

import os
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass
from functools import cached_property, partial
from pathlib import Path

from export.parts.kit.contents import Kit
from export.parts.kit.listing import list_of
from export.parts.kit.sheets import Nesting, laid_flat, nesting_of, sheet_drawings
from export.parts.kit.wording import parts_table
from export.parts.side_view import side_view
from export.parts.solids.output import SOLIDS, write_solids
from export.shapes import Drawing
from export.writers.output import DRAWINGS, write_drawing
from export.writers.tables import write_rows
from loops.errors import note
from loops.files.storage import PathLike, check_outputs

KIT_FORMATS = (*DRAWINGS, ".csv", *SOLIDS)

# A file, and the call that writes it.
Planned = tuple[PathLike, Callable[[], None]]


def suffix_of(path: PathLike) -> str:
    return Path(path).suffix.lower()


def numbered(path: PathLike, number: int | str) -> str:
    """
    >>> numbered("cut/parts.dxf", 2)
    'cut/parts-2.dxf'
    """
    stem, suffix = os.path.splitext(path)
    return f"{stem}-{number}{suffix}"


@dataclass(frozen=True, eq=False)
class KitFiles:
    """Solids are assembled unless they are to be `laid_out`, or the plates have no order."""

    nesting: Nesting
    laid_out: bool
    r12: bool

    def planned(self, path: PathLike) -> Iterator[Planned]:
        """What an output stands for: itself, or a file for each sheet."""
        assembly, suffix = self.nesting.assembly, suffix_of(path)
        if suffix == ".csv":
            yield path, partial(write_rows, parts_table(list_of(self.nesting), assembly.sizes.units), path)
        elif suffix in DRAWINGS:
            for sheet, drawing in zip(_sheet_names(path, self.nesting.count), self._drawings):
                yield sheet, partial(write_drawing, drawing, sheet, self.r12)
        elif assembly.stack and not self.laid_out:
            yield path, partial(write_solids, assembly.kit, path)
        else:
            if not self.laid_out:
                note(f"{path} has the plates laid out flat, as they cannot be assembled.")
            for number, sheet in enumerate(_sheet_names(path, self._with_pins.count)):
                yield sheet, partial(write_solids, assembly.kit, sheet, laid_flat(self._with_pins, number))

    @cached_property
    def _drawings(self) -> list[Drawing]:
        return sheet_drawings(self.nesting)

    @cached_property
    def _with_pins(self) -> Nesting:
        return nesting_of(self.nesting.assembly, self.nesting.size, with_pins=True)


def planned_side_view(kit: Kit, path: PathLike, r12: bool) -> list[Planned]:
    if not kit.is_stacked:
        note(f"{path} is not written, as there is no stack to draw.")
        return []
    return [(path, partial(write_drawing, side_view(kit), path, r12))]


def _sheet_names(path: PathLike, count: int) -> list[PathLike]:
    """Sheets of an earlier run are not removed, so they get a note: cutting one would make wrong parts."""
    names: list[PathLike] = [path] if count == 1 else [numbered(path, number + 1) for number in range(count)]
    for stale in [numbered(path, 1)] if count == 1 else [path, numbered(path, count + 1)]:
        if os.path.exists(stale):
            note(f"{stale} is left from before, and is no sheet of this kit.")
    return names


def write_all(planned: Sequence[Planned]) -> list[str]:
    """Writes none unless all can be written, and gives their names."""
    check_outputs(path for path, _ in planned)
    for _, write in planned:
        write()
    return [os.fspath(path) for path, _ in planned]
