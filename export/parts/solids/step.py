"""A STEP assembly with true arcs. build123d makes the solids, and its kernel's own writer names them.

build123d's `export_step` gives a shared part the name of its last copy, so it cannot name both.
"""

import contextlib
import io
import re
from collections.abc import Iterator, Sequence

import build123d as cad
from OCP.APIHeaderSection import APIHeaderSection_MakeHeader
from OCP.gp import gp_Trsf
from OCP.IFSelect import IFSelect_ReturnStatus
from OCP.Message import Message, Message_Gravity
from OCP.STEPCAFControl import STEPCAFControl_Writer
from OCP.TCollection import TCollection_ExtendedString, TCollection_HAsciiString
from OCP.TDataStd import TDataStd_Name
from OCP.TDF import TDF_Label
from OCP.TDocStd import TDocStd_Document
from OCP.TopLoc import TopLoc_Location
from OCP.XCAFDoc import XCAFDoc_DocumentTool

from export.parts.kit.contents import Contour, Part
from export.parts.solids.copies import Copy, parts_of, printable
from export.shapes import Circle
from loops.arrays import Floats
from loops.errors import BackstrideError

_METRES_IN_A_MILLIMETRE = 1e-3
# The kernel lets a backslash begin an escape, and cannot read back a quote before a comma or a bracket. So both
# pass through it as characters of private use, which no printable name holds, and are escaped afterwards.
_HIDE = str.maketrans("'\\", "\ue000\ue001")
_SHOW = {stand_in: character for character, stand_in in _HIDE.items()}


def as_step(copies: Sequence[Copy], title: str) -> bytes:
    """A product for each part, and an occurrence of it for each copy."""
    title = printable(title) or "assembly"
    document = _assembly(copies, title)
    writer, stream = STEPCAFControl_Writer(), io.BytesIO()
    with _quiet_kernel():
        is_transferred = writer.Transfer(document)
        header = APIHeaderSection_MakeHeader(writer.ChangeWriter().Model())
        header.SetName(TCollection_HAsciiString(title.translate(_HIDE)))
        header.SetOriginatingSystem(TCollection_HAsciiString("Backstride"))
        if not is_transferred or writer.WriteStream(stream) != IFSelect_ReturnStatus.IFSelect_RetDone:
            raise BackstrideError("The CAD kernel could not write these parts as STEP. Try 3MF or STL.")
    return _in_ascii(stream.getvalue())


def _assembly(copies: Sequence[Copy], title: str) -> TDocStd_Document:
    document = TDocStd_Document(TCollection_ExtendedString("XmlOcaf"))
    XCAFDoc_DocumentTool.SetLengthUnit_s(document, _METRES_IN_A_MILLIMETRE)
    shapes = XCAFDoc_DocumentTool.ShapeTool_s(document.Main())
    root = _named(shapes.NewShape(), title)
    products = {part: _named(shapes.AddShape(_solid(part).wrapped, False), part.name) for part in parts_of(copies)}
    for copy in copies:
        _named(shapes.AddComponent(root, products[copy.part], _location(copy.matrix)), copy.name)
    shapes.UpdateAssemblies()
    return document


def _named(label: TDF_Label, name: str) -> TDF_Label:
    TDataStd_Name.Set_s(label, TCollection_ExtendedString(name.translate(_HIDE), True))
    return label


def _location(matrix: Floats) -> TopLoc_Location:
    transform = gp_Trsf()
    transform.SetValues(*matrix[:3].ravel())
    return TopLoc_Location(transform)


def _solid(part: Part) -> cad.Solid:
    """Openings are cut and not merely listed, since a slot may run into a hole."""
    face = cad.Face(_wire(part.outline))
    faces = (face - [cad.Face(_wire(opening)) for opening in part.openings]).faces() if part.openings else [face]
    if len(faces) != 1:
        raise BackstrideError(f"The openings of part {part.name} do not leave it in one piece. Make it wider.")
    return cad.Solid.extrude(faces[0], (0, 0, part.height))


def _wire(contour: Contour) -> cad.Wire:
    if isinstance(contour, Circle):
        return cad.Wire.make_circle(contour.radius, cad.Plane.XY.moved(cad.Location(_point(contour.centre))))
    edges = []
    for start, end, bulge in contour.segments():
        if bulge:
            summit = (start + end) / 2 - 0.5j * bulge * (end - start)
            edges.append(cad.Edge.make_three_point_arc(_point(start), _point(summit), _point(end)))
        else:
            edges.append(cad.Edge.make_line(_point(start), _point(end)))
    return cad.Wire(edges)


def _point(place: complex) -> cad.Vector:
    return cad.Vector(place.real, place.imag, 0)


@contextlib.contextmanager
def _quiet_kernel() -> Iterator[None]:
    """It prints statistics on the standard output, where they would spoil `--json`."""
    printers = [(printer, printer.GetTraceLevel()) for printer in Message.DefaultMessenger_s().Printers()]
    for printer, _ in printers:
        printer.SetTraceLevel(Message_Gravity.Message_Fail)
    try:
        yield
    finally:
        for printer, level in printers:
            printer.SetTraceLevel(level)


def _in_ascii(data: bytes) -> bytes:
    """The kernel writes names in UTF-8, and may break a line within a character. STEP has escapes for them."""

    def escaped(run: re.Match[bytes]) -> bytes:
        text = run[0].replace(b"\n", b"").decode().translate(_SHOW)
        mark, encoding = ("X4", "utf-32-be") if max(map(ord, text)) > 0xFFFF else ("X2", "utf-16-be")
        return f"\\{mark}\\{text.encode(encoding).hex().upper()}\\X0\\".encode()

    return re.sub(rb"[\x80-\xff](?:\n?[\x80-\xff])*", escaped, data)
