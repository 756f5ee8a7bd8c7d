"""Sends a kit to the writer of solids that its file's name asks for. Each writer is imported when needed."""

from collections.abc import Sequence

from export.parts.kit.contents import Kit, Placed
from export.parts.solids.copies import copies_of
from export.writers.output import check_formats
from loops.errors import BackstrideError
from loops.files.storage import PathLike, replacing

SOLIDS = (".3mf", ".stl", ".step", ".stp")


def write_solids(kit: Kit, path: PathLike, laid_out: Sequence[Placed] | None = None) -> None:
    """Writes the assembled stack in its start pose, or else the copies that are `laid_out`. Solids are in mm."""
    [suffix] = check_formats([path], SOLIDS)
    if laid_out is None and not kit.is_stacked:
        raise BackstrideError(
            f"Cannot write {path} as an assembly: the plates have no order in which they turn, so they would "
            "run through one another. They can still be laid out flat."
        )
    copies = copies_of(kit.placed if laid_out is None else laid_out, kit.units)
    if not copies:
        raise BackstrideError(f"Cannot write {path}: there are no parts to put in it.")
    if suffix == ".3mf":
        from export.parts.solids.meshes import as_3mf

        data = as_3mf(copies, kit.name)
    elif suffix == ".stl":
        from export.parts.solids.meshes import as_stl

        data = as_stl(copies)
    else:
        from export.parts.solids.step import as_step

        data = as_step(copies, kit.name)
    with replacing(path) as draft:
        draft.write_bytes(data)
