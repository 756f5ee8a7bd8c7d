"""Opens a DXF file, text or binary, and tells what ezdxf's repairs would otherwise hide."""

import codecs
import io
import logging
import re
import struct

from ezdxf import recover
from ezdxf.audit import AuditError, Auditor
from ezdxf.document import Drawing as Document
from ezdxf.lldxf.const import DXFError
from ezdxf.lldxf.tagger import binary_tags_loader

from backstride.targets.units import DXF_UNITS, Unit
from loops import limits
from loops.errors import BackstrideError, note
from loops.files import storage
from loops.files.storage import PathLike

# What ezdxf raises on damaged data, in loading it or in working out a curve.
DAMAGE = (DXFError, ValueError, TypeError, LookupError, ArithmeticError, AttributeError, StopIteration, struct.error)
_BINARY_MARK = b"AutoCAD Binary DXF"
_LOST: dict[int, str] = {
    AuditError.UNDEFINED_BLOCK: "a block that the file does not define",
    AuditError.INVALID_SPLINE_DEFINITION: "a damaged spline",
    AuditError.INVALID_SPLINE_CONTROL_POINT_COUNT: "a spline with too few control points",
    AuditError.INVALID_SPLINE_FIT_POINT_COUNT: "a spline with too few fit points",
    AuditError.INVALID_SPLINE_KNOT_VALUE_COUNT: "a spline with the wrong count of knots",
    AuditError.INVALID_SPLINE_WEIGHT_COUNT: "a spline with the wrong count of weights",
    AuditError.INVALID_MAJOR_AXIS: "a damaged ellipse",
}

# With no handler, Python would print ezdxf's log among the notes.
logging.getLogger("ezdxf").addHandler(logging.NullHandler())


def open_document(path: PathLike) -> tuple[Document, Unit | None]:
    """The document, and the unit that it states."""
    data = storage.read_bytes(path, limits.TARGET_BYTES)
    if data.startswith(b"AC10"):
        raise BackstrideError("It is a DWG file under another name. Save it as DXF.")
    if data.startswith((codecs.BOM_UTF16_LE, codecs.BOM_UTF16_BE)):
        data = storage.read_text(path, limits.TARGET_BYTES).encode()
    try:
        document, auditor = _load_binary(data) if data.startswith(_BINARY_MARK) else _load_text(data)
    except BackstrideError:
        raise
    except DAMAGE as error:
        line = re.search(r"line:? (\d+)", str(error))
        place = f", at line {line[1]}" if line else ""
        raise BackstrideError(f"It cannot be read as DXF{place}. Save it again from the CAD program.") from None
    for repair in auditor.fixes:
        if lost := _LOST.get(repair.code):
            note(f"{path}: {lost} was left out.")
    # For a file with no header ezdxf makes one up, in metres.
    code = document.units if b"$INSUNITS" in data else 0
    return document, DXF_UNITS.get(code)


def _load_binary(data: bytes) -> tuple[Document, Auditor]:
    document = Document.load(binary_tags_loader(data))
    return document, document.audit()


def _load_text(data: bytes) -> tuple[Document, Auditor]:
    text = data.removeprefix(codecs.BOM_UTF8).replace(b"\r\r\n", b"\n").strip(b"\x1a \t\r\n")
    lines = [line.strip() for line in text.splitlines()]
    if b"SECTION" not in lines:
        raise BackstrideError("It cannot be read as DXF: it has no sections. Save it again from the CAD program.")
    if b"EOF" not in lines and lines[-1] != b"ENDSEC":
        raise BackstrideError("It is cut short: a section has no end. Save it again from the CAD program.")
    document, auditor = recover.read(io.BytesIO(b"\n".join(lines)))
    for repair in auditor.errors:
        # ezdxf takes 12,5 for 12. Some programs write 1.#INF for the extents, which no curve depends on.
        if repair.code == AuditError.INVALID_FLOATING_POINT_VALUE:
            for number in re.findall(r'value "(.*)" near', repair.message):
                if not _is_number(number) and _is_past_header(number, lines):
                    raise BackstrideError(f"It holds '{number}' in place of a number. DXF needs decimal points.")
    return document, auditor


def _is_number(text: str) -> bool:
    return re.fullmatch(r"[-+]?(\d+\.?\d*|\.\d+)([eE][-+]?\d+)?", text) is not None


def _is_past_header(number: str, lines: list[bytes]) -> bool:
    start = next((index for index, line in enumerate(lines) if line in (b"BLOCKS", b"ENTITIES")), 0)
    return number.encode() in lines[start:]
