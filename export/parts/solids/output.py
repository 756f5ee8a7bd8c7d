"""Sends a kit to the writer of solids that its file's name asks for. Each writer is imported when needed."""

import importlib
from collections.abc import Sequence
from pathlib import Path

from export.parts.kit.contents import Kit, Placed
from export.parts.solids.copies import copies_of
from export.writers.output import check_formats
from loops.errors import BackstrideError
from loops.files.storage import PathLike, replacing

_MESH_LIBRARIES = ("manifold3d", "trimesh", "lxml", "networkx")
# For each format, the extra that it needs and the libraries in that.
_EXTRAS = {
    ".3mf": ("solid", _MESH_LIBRARIES),
    ".stl": ("solid", _MESH_LIBRARIES),
    ".step": ("step", ("build123d",)),
    ".stp": ("step", ("build123d",)),
}
SOLIDS = tuple(_EXTRAS)


def check_extras(paths: Sequence[PathLike]) -> None:
    """Refuses a solid whose libraries are missing, before any work is done. Other formats pass."""
    for path in paths:
        extra, libraries = _EXTRAS.get(Path(path).suffix.lower(), ("", ()))
        for library in libraries:
            try:
                importlib.import_module(library)
            except ModuleNotFoundError:
                raise BackstrideError(
                    f"Writing {path} needs the extra '{extra}'. Install it with: pip install {' '.join(libraries)}"
                ) from None
            except ImportError as error:
                raise BackstrideError(
                    f"Writing {path} needs {library}, which is installed but cannot start: {error}"
                ) from None


def write_solids(kit: Kit, path: PathLike, laid_out: Sequence[Placed] | None = None) -> None:
    """Writes the assembled stack in its start pose, or else the copies that are `laid_out`. Solids are in mm."""
    [suffix] = check_formats([path], SOLIDS)
    check_extras([path])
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
