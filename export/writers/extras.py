"""The optional libraries that each format of output needs."""

import importlib
import sys
from importlib.util import find_spec
from pathlib import Path

from export.writers.plotting import require_matplotlib
from loops.errors import BackstrideError
from loops.files.storage import PathLike

_MESH_LIBRARIES = ("manifold3d", "trimesh", "lxml", "networkx")
# The first Python for which build123d's kernel has no wheel. pyproject.toml has the same bound.
PYTHON_WITHOUT_STEP = (3, 15)
PYTHONS_WITH_STEP = f"Python 3.{PYTHON_WITHOUT_STEP[1] - 1} or earlier"


def require_libraries(path: PathLike, chart: bool = False) -> None:
    """Refuses an output whose optional libraries are missing. An SVG needs some only if it is a `chart`."""
    match Path(path).suffix.lower():
        case ".png" | ".pdf":
            require_matplotlib()
        case ".svg" if chart:
            require_matplotlib()
        case ".gif":
            require_pillow()
        case ".3mf" | ".stl":
            _require_extra(path, "solid", _MESH_LIBRARIES)
        case ".step" | ".stp":
            _require_cad_kernel(path)


def require_pillow() -> None:
    if not all(find_spec(package) for package in ("PIL", "matplotlib")):
        raise BackstrideError("A GIF needs Pillow and matplotlib. Install them with: pip install pillow matplotlib")
    require_matplotlib()


def _require_cad_kernel(path: PathLike) -> None:
    if sys.version_info >= PYTHON_WITHOUT_STEP and not find_spec("build123d"):
        raise BackstrideError(
            f"Writing {path} needs the extra 'step', which is empty on this Python, as its CAD kernel is not made for "
            f"it. Write .3mf or .stl, or use {PYTHONS_WITH_STEP} and run there: pip install build123d"
        )
    _require_extra(path, "step", ("build123d",))


def _require_extra(path: PathLike, extra: str, libraries: tuple[str, ...]) -> None:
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
