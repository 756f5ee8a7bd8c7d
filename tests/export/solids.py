"""Reads solids back. The CAD kernel is imported only for STEP, so the meshes can be tested without it."""

import numpy as np
import trimesh
from manifold3d import Manifold, Mesh64


def read_stl(path):
    """As one mesh, with equal corners welded as a slicer does."""
    return trimesh.load(path, force="mesh")


def read_3mf(path):
    """Each copy's name, with its part's name and its mesh in place."""
    scene = trimesh.load(path, force="scene")
    assert {mesh.units for mesh in scene.geometry.values()} <= {"millimeter", "millimeters"}
    found = {}
    for name in scene.graph.nodes_geometry:
        matrix, part = scene.graph[name]
        assert np.linalg.det(matrix) > 0
        found[name] = part, scene.geometry[part].copy().apply_transform(matrix)
    return found


def read_step(path):
    """Each copy's name, with its part's name and its solid in place, in millimetres."""
    import build123d as cad
    from OCP.STEPCAFControl import STEPCAFControl_Reader
    from OCP.TCollection import TCollection_ExtendedString
    from OCP.TDataStd import TDataStd_Name
    from OCP.TDF import TDF_ChildIterator, TDF_Label
    from OCP.TDocStd import TDocStd_Document
    from OCP.XCAFDoc import XCAFDoc_DocumentTool, XCAFDoc_ShapeTool

    def name_of(label):
        name = TDataStd_Name()
        assert label.FindAttribute(TDataStd_Name.GetID_s(), name)
        return name.Get().ToExtString()

    document, reader = TDocStd_Document(TCollection_ExtendedString("XCAF")), STEPCAFControl_Reader()
    assert reader.Perform(str(path), document)
    labels, found = TDF_ChildIterator(XCAFDoc_DocumentTool.ShapesLabel_s(document.Main()), True), {}
    while labels.More():
        copy, part = labels.Value(), TDF_Label()
        if XCAFDoc_ShapeTool.GetReferredShape_s(copy, part):
            found[name_of(copy)] = name_of(part), cad.Solid(XCAFDoc_ShapeTool.GetShape_s(copy))
        labels.Next()
    return found


def cylinders_of(solid):
    """A row for each cylindrical face, in order: its radius, and the x and y of its axis."""
    faces = [face for face in solid.faces() if face.geom_type.name == "CYLINDER"]
    rows = [(face.radius, face.axis_of_rotation.position.X, face.axis_of_rotation.position.Y) for face in faces]
    return np.array(sorted(rows, key=lambda row: tuple(np.round(row, 6))))


def tessellated(solid):
    corners, triangles = solid.tessellate(1e-3, 0.2)
    return trimesh.Trimesh([tuple(corner) for corner in corners], triangles)


def read_solids(path):
    """A mesh for each copy, from any format."""
    if path.suffix == ".stl":
        return list(read_stl(path).split(only_watertight=False, repair=False))
    if path.suffix == ".3mf":
        return [mesh for _, mesh in read_3mf(path).values()]
    return [tessellated(solid) for _, solid in read_step(path).values()]


def as_manifold(mesh):
    solid = Manifold(Mesh64(np.array(mesh.vertices), np.array(mesh.faces, np.uint64)))
    assert not solid.is_empty()
    return solid


def overlap(first, second):
    """The volume that two meshes share."""
    return (as_manifold(first) ^ as_manifold(second)).volume()
