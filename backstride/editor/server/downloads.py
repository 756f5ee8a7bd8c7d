"""What the page can download. Each file is written by the public function that a command would call."""

import io
import zipfile
from collections.abc import Callable
from dataclasses import dataclass
from functools import partial
from importlib.util import find_spec
from pathlib import Path
from typing import NamedTuple, TypedDict

from backstride.coding import code
from backstride.cutting import parts
from backstride.drawing import draw
from backstride.editor.bench import Bench
from backstride.editor.fields import Fields
from backstride.editor.posing import posed
from backstride.editor.server.background import Background
from backstride.editor.server.naming import safe_name
from backstride.editor.server.worker import Line
from backstride.mechanism import Mechanism
from backstride.modelling import model
from loops.errors import BackstrideError, suggestion
from loops.model.stated import traced_points

# The solids of a walker with many legs take the longest.
_SECONDS = 300
_MECHANISM_FILE = "toml"
# Each extra is known by a library that comes with it. Loading them to be sure would take seconds.
_LIBRARY_OF = {"plot": "matplotlib", "solid": "manifold3d", "step": "build123d"}


@dataclass(frozen=True)
class Order:
    """`at` holds the pose on the screen. Sizes that are None are left to the function that writes."""

    mechanism: Mechanism
    name: str
    at: list[list[float]] | None
    thickness: float | None
    width: float | None
    pin: float | None


def _still(order: Order) -> None:
    draw(order.mechanism, order.name, at=order.at)


def _dimensioned(order: Order) -> None:
    draw(order.mechanism, order.name, at=order.at, dimensions=True)


def _moving(order: Order) -> None:
    draw(order.mechanism, order.name, animate=True)


def _traced(order: Order) -> tuple[str, ...]:
    if not (points := traced_points(order.mechanism)):
        raise BackstrideError("There is no path yet. Trace a moving point first.")
    return points


def _path(order: Order) -> None:
    draw(order.mechanism, order.name, points=_traced(order), path_only=True)


def _each_path(order: Order) -> None:
    """For a format that holds one curve. Names of points may differ in no more than a file's name can show."""
    name, points = Path(order.name), _traced(order)
    for number, point in enumerate(points, 1):
        own = safe_name(f"{number}-{point}{name.suffix}", "")
        draw(order.mechanism, name if len(points) == 1 else f"{name.stem}-{own}", points=[point])


def _parts(order: Order) -> None:
    parts(order.mechanism, order.name, width=order.width, pin=order.pin)


def _kit(order: Order) -> None:
    parts(order.mechanism, order.name, width=order.width, pin=order.pin, thickness=order.thickness)


def _model(order: Order) -> None:
    model(order.mechanism, order.name)


def _code(order: Order) -> None:
    code(order.mechanism, order.name)


class Kind(NamedTuple):
    """`ending` follows the stem of the editor's file in the download's name."""

    group: str
    label: str
    ending: str
    write: Callable[[Order], None]
    extra: str | None = None


_KINDS = {
    "dxf": Kind("Drawing", "DXF", ".dxf", _still),
    "svg": Kind("Drawing", "SVG", ".svg", _still),
    "png": Kind("Drawing", "PNG", ".png", _still, "plot"),
    "pdf": Kind("Drawing", "PDF", ".pdf", _still, "plot"),
    "dimensions-dxf": Kind("Drawing", "DXF with dimensions", "-dimensions.dxf", _dimensioned),
    "dimensions-svg": Kind("Drawing", "SVG with dimensions", "-dimensions.svg", _dimensioned),
    "dimensions-pdf": Kind("Drawing", "PDF with dimensions", "-dimensions.pdf", _dimensioned, "plot"),
    "animated-svg": Kind("Animation", "Animated SVG", "-animated.svg", _moving),
    "html": Kind("Animation", "Web page", ".html", _moving),
    "gif": Kind("Animation", "GIF", ".gif", _moving, "plot"),
    "path-dxf": Kind("Path", "Path as DXF", "-path.dxf", _path),
    "path-csv": Kind("Path", "Path as CSV", "-path.csv", _path),
    "path-sldcrv": Kind("Path", "SolidWorks curve", "-path.sldcrv", _each_path),
    "parts-dxf": Kind("Parts", "Links as DXF", "-parts.dxf", _parts),
    "parts-svg": Kind("Parts", "Links as SVG", "-parts.svg", _parts),
    "kit-dxf": Kind("Parts", "Whole kit as DXF", "-kit.dxf", _kit),
    "kit-svg": Kind("Parts", "Whole kit as SVG", "-kit.svg", _kit),
    "kit-csv": Kind("Parts", "Parts list as CSV", "-kit.csv", _kit),
    "3mf": Kind("Solids", "3MF", ".3mf", _kit, "solid"),
    "stl": Kind("Solids", "STL", ".stl", _kit, "solid"),
    "step": Kind("Solids", "STEP", ".step", _kit, "step"),
    "mujoco": Kind("Files", "MuJoCo model", ".xml", _model),
    "c": Kind("Files", "C for a controller", ".c", _code),
}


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
    return f"install the {kind.extra} extra" if kind.extra and not find_spec(_LIBRARY_OF[kind.extra]) else None


def on_offer() -> list[Entry]:
    made: list[Entry] = [
        {"id": id, "group": kind.group, "label": kind.label, "missing": _missing(kind), "thickness": kind.write is _kit}
        for id, kind in _KINDS.items()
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
    if id not in _KINDS:
        raise BackstrideError(f"There is no download '{id}'. {suggestion(id, [*_KINDS, _MECHANISM_FILE])}")
    kind = _KINDS[id]
    if kind.write is _kit and not fields.has("thickness"):
        raise BackstrideError("A kit and its solids need a thickness: that of the sheet to cut.")
    sizes = [fields.number(key) if fields.has(key) else None for key in ("thickness", "width", "pin")]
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
