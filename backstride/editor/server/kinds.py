"""The kinds of file that the page can download. Each is written by the public function that a command would call."""

from collections.abc import Callable
from dataclasses import dataclass
from pathlib import Path
from typing import NamedTuple

from backstride.assembling import assemblies
from backstride.charting import plot
from backstride.coding import code
from backstride.cutting import parts
from backstride.drawing import draw
from backstride.editor.server.naming import safe_name
from backstride.explanation import explain
from backstride.mechanism import Mechanism
from backstride.modelling import model
from backstride.studies.gait import gait
from loops.errors import BackstrideError
from loops.model.stated import traced_points


@dataclass(frozen=True)
class Order:
    """`at` holds the pose on the screen. Sizes that are None are left to the function that writes."""

    mechanism: Mechanism
    name: str
    at: list[list[float]] | None
    thickness: float | None
    width: float | None
    pin: float | None
    kerf: float | None


def _still(order: Order) -> None:
    draw(order.mechanism, order.name, at=order.at)


def _dimensioned(order: Order) -> None:
    draw(order.mechanism, order.name, at=order.at, dimensions=True)


def _moving(order: Order) -> None:
    draw(order.mechanism, order.name, animate=True)


def _construction(order: Order) -> None:
    explain(order.mechanism).draw(order.name)


def _assemblies(order: Order) -> None:
    assemblies(order.mechanism).draw(order.name)


def _motion_chart(order: Order) -> None:
    plot(order.mechanism, order.name, points=_traced(order))


def _gait_chart(order: Order) -> None:
    gait(order.mechanism).draw(order.name)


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
    parts(order.mechanism, order.name, width=order.width, pin=order.pin, kerf=order.kerf or 0.0)


def _kit(order: Order) -> None:
    width, pin, kerf = order.width, order.pin, order.kerf or 0.0
    parts(order.mechanism, order.name, width=width, pin=pin, kerf=kerf, thickness=order.thickness)


def _side_view(order: Order) -> None:
    parts(order.mechanism, width=order.width, pin=order.pin, thickness=order.thickness, side_view=order.name)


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

    @property
    def needs_thickness(self) -> bool:
        return self.write in (_kit, _side_view)


KINDS = {
    "dxf": Kind("Drawing", "DXF", ".dxf", _still),
    "svg": Kind("Drawing", "SVG", ".svg", _still),
    "png": Kind("Drawing", "PNG", ".png", _still, "plot"),
    "pdf": Kind("Drawing", "PDF", ".pdf", _still, "plot"),
    "dimensions-dxf": Kind("Drawing", "DXF with dimensions", "-dimensions.dxf", _dimensioned),
    "dimensions-svg": Kind("Drawing", "SVG with dimensions", "-dimensions.svg", _dimensioned),
    "dimensions-pdf": Kind("Drawing", "PDF with dimensions", "-dimensions.pdf", _dimensioned, "plot"),
    "construction-svg": Kind("Study", "Construction", "-construction.svg", _construction),
    "assemblies-svg": Kind("Study", "All assemblies", "-assemblies.svg", _assemblies),
    "motion-png": Kind("Study", "Motion chart", "-motion.png", _motion_chart, "plot"),
    "gait-png": Kind("Study", "Gait chart", "-gait.png", _gait_chart, "plot"),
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
    "stack-svg": Kind("Parts", "Side view of the kit", "-stack.svg", _side_view),
    "3mf": Kind("Solids", "3MF", ".3mf", _kit, "solid"),
    "stl": Kind("Solids", "STL", ".stl", _kit, "solid"),
    "step": Kind("Solids", "STEP", ".step", _kit, "step"),
    "mujoco": Kind("Files", "MuJoCo model", ".xml", _model),
    "c": Kind("Files", "C for a controller", ".c", _code),
}
