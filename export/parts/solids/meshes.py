"""3MF and STL. manifold3d makes each part a closed mesh, and trimesh writes the files."""

import io
import re
import zipfile
from collections.abc import Sequence

import numpy as np
import trimesh
from manifold3d import CrossSection, JoinType
from trimesh.exchange.stl import export_stl
from trimesh.exchange.threemf import export_3MF

from export.parts.kit.contents import Contour, Part
from export.parts.solids.copies import Copy, distinct, parts_of, printable
from export.parts.solids.facets import polygon_of
from export.shapes import extent
from loops.arrays import as_vectors
from loops.errors import BackstrideError

# An STL has no objects. Its readers weld equal corners, which would join parts that touch into a shape that is
# not closed. So every face is drawn in by this many millimetres, or by this share of the thinnest part if less.
_STL_INSET = 1e-3
# STL has single precision. Far from the origin the inset grows to so many of its steps, to outlast the rounding.
_LEAST_STEPS = 4


def as_3mf(copies: Sequence[Copy], title: str) -> bytes:
    """An object for each part, and an item of the build for each copy."""
    *names, root = distinct([*(_kept_by_trimesh(copy.name) for copy in copies), "world"])
    scene = trimesh.Scene(base_frame=root, metadata={"Title": printable(title)})
    for part in parts_of(copies):
        scene.geometry[part.name] = _mesh_of(part)
    for copy, name in zip(copies, names):
        scene.graph.update(name, matrix=copy.matrix, geometry=copy.part.name)
    return _without_repeated_namespaces(export_3MF(scene))


def as_stl(copies: Sequence[Copy]) -> bytes:
    """Binary, with a closed shell for each copy."""
    parts = parts_of(copies)
    wanted = _STL_INSET * min(1.0, *(part.height for part in parts))
    inset = max(wanted, _LEAST_STEPS * float(np.spacing(np.float32(_reach(copies)))))
    meshes = {part: _mesh_of(part, inset) for part in parts}
    shells = [meshes[copy.part].copy().apply_transform(copy.matrix) for copy in copies]
    return export_stl(trimesh.util.concatenate(shells))


def _kept_by_trimesh(name: str) -> str:
    """It takes any node whose name begins with "camera" for one, and leaves it out of the file."""
    return "C" + name[1:] if name.startswith("camera") else name


def _without_repeated_namespaces(package: bytes) -> bytes:
    """trimesh declares them again on each item, for which lib3mf warns, or in its strict mode refuses the file."""
    stream = io.BytesIO()
    with zipfile.ZipFile(io.BytesIO(package)) as old, zipfile.ZipFile(stream, "w", zipfile.ZIP_DEFLATED) as new:
        for name in old.namelist():
            new.writestr(name, re.sub(rb'<item(?: xmlns[:\w]*="[^"]*")+', b"<item", old.read(name)))
    return stream.getvalue()


def _reach(copies: Sequence[Copy]) -> float:
    """No coordinate of any copy is larger."""
    sizes = [abs(corner) + part.height for part in parts_of(copies) for corner in extent([part.outline])]
    return 2 * max(sizes) + max(abs(copy.matrix[:3, 3]).max() for copy in copies)


def _region(contour: Contour, is_opening: bool) -> CrossSection:
    return CrossSection([as_vectors(polygon_of(contour, is_opening))])


def _mesh_of(part: Part, inset: float = 0.0) -> trimesh.Trimesh:
    section = _region(part.outline, is_opening=False)
    for opening in part.openings:
        section -= _region(opening, is_opening=True)
    if inset:
        section = section.offset(-inset, JoinType.Miter)
    if section.is_empty() or part.height <= 2 * inset:
        raise BackstrideError(f"Part {part.name} is too thin to be written as a mesh. Make it thicker or wider.")
    mesh = section.extrude(part.height - 2 * inset).translate((0, 0, inset)).to_mesh64()
    return trimesh.Trimesh(np.array(mesh.vert_properties), np.array(mesh.tri_verts), process=False)
