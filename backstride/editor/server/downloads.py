"""Lists the downloads, and makes one in another process."""

import io
import sys
import zipfile
from functools import partial
from importlib.util import find_spec
from pathlib import Path
from typing import NamedTuple, TypedDict

from backstride.editor.bench import Bench
from backstride.editor.fields import Fields
from backstride.editor.posing import posed
from backstride.editor.server.background import Background
from backstride.editor.server.kinds import KINDS, Kind, Order
from backstride.editor.server.naming import safe_name
from backstride.editor.server.worker import Line
from export.writers.extras import PYTHON_WITHOUT_STEP, PYTHONS_WITH_STEP
from loops.errors import BackstrideError, suggestion

# The solids of a walker with many legs take the longest.
_SECONDS = 300
_MECHANISM_FILE = "toml"
# Each extra is known by a library that comes with it. Loading them to be sure would take seconds.
_LIBRARY_OF = {"plot": "matplotlib", "solid": "manifold3d", "step": "build123d"}


class Entry(TypedDict):
    id: str
    group: str
    label: str
    missing: str | None
    thickness: bool


class Download(NamedTuple):
    name: str
    data: bytes


def _missing(kind: Kind) -> str | None:
    if not kind.extra or find_spec(_LIBRARY_OF[kind.extra]):
        return None
    if kind.extra == "step" and sys.version_info >= PYTHON_WITHOUT_STEP:
        return f"install the step extra, on {PYTHONS_WITH_STEP}"
    return f"install the {kind.extra} extra"


def on_offer() -> list[Entry]:
    made: list[Entry] = [
        {
            "id": id,
            "group": kind.group,
            "label": kind.label,
            "missing": _missing(kind),
            "thickness": kind.needs_thickness,
        }
        for id, kind in KINDS.items()
    ]
    return [
        *made,
        {"id": _MECHANISM_FILE, "group": "Files", "label": "Mechanism file", "missing": None, "thickness": False},
    ]


async def download(background: Background, fields: Fields, text: str, file: str) -> tuple[Download, list[str]]:
    """One file, or a zip of several, with the notes that were given. It is named after the editor's `file`."""
    stem, id = Path(safe_name(file, "mechanism")).stem, fields.text("id")
    if id == _MECHANISM_FILE:
        return Download(f"{stem}.toml", text.encode()), []
    if id not in KINDS:
        raise BackstrideError(f"There is no download '{id}'. {suggestion(id, [*KINDS, _MECHANISM_FILE])}")
    kind = KINDS[id]
    if kind.needs_thickness and not fields.has("thickness"):
        raise BackstrideError("A kit and its solids need a thickness: that of the sheet to cut.")
    sizes = [fields.number(key) if fields.has(key) else None for key in ("thickness", "width", "pin", "kerf")]
    return await background.run(partial(_write, kind, text, stem + kind.ending, fields.inputs(), sizes), _SECONDS)


def _write(
    kind: Kind, text: str, name: str, inputs: list[float] | None, sizes: list[float | None], line: Line
) -> Download:
    bench = Bench(text)
    if not bench.mechanism:
        raise BackstrideError(f"The mechanism does not solve yet. {bench.problem.text if bench.problem else ''}")
    shown = posed(bench, inputs).inputs if inputs else None
    kind.write(Order(bench.mechanism, name, [shown] if shown else None, *sizes))
    written = sorted(Path().iterdir())
    if len(written) == 1:
        return Download(written[0].name, written[0].read_bytes())
    packed = io.BytesIO()
    with zipfile.ZipFile(packed, "w", zipfile.ZIP_DEFLATED) as archive:
        for path in written:
            archive.write(path)
    return Download(f"{Path(name).stem}.zip", packed.getvalue())
