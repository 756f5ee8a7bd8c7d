"""What PNG, PDF and charts share: matplotlib, imported late, and kept apart from the user's own settings."""

import contextlib
import logging
import os
import sys
import warnings
from collections.abc import Iterator
from pathlib import Path
from typing import TYPE_CHECKING, Literal

from loops.errors import BackstrideError, note
from loops.files.storage import PathLike, replacing

if TYPE_CHECKING:
    from matplotlib.figure import Figure

FORMATS = (".svg", ".png", ".pdf")
_FONTS = ["DejaVu Sans", "Noto Sans CJK SC", "Noto Sans CJK JP", "Microsoft YaHei", "PingFang SC", "Arial Unicode MS"]
_STYLE = {
    "font.size": 9,
    "pdf.fonttype": 42,
    # A user's names are text, not markup.
    "text.parse_math": False,
    "svg.fonttype": "none",
    "svg.hashsalt": "backstride",
    "axes.grid": True,
    "grid.alpha": 0.3,
    "axes.spines.top": False,
    "axes.spines.right": False,
}


def require_matplotlib() -> None:
    if sys.modules.get("matplotlib"):
        return
    # The import fails if MPLBACKEND names a backend that is not installed, as in a command run from Jupyter.
    backend = os.environ.pop("MPLBACKEND", None)
    try:
        with _no_complaints():
            import matplotlib
    except ImportError:
        raise BackstrideError("PNG, PDF and charts need matplotlib. Install it with: pip install matplotlib") from None
    except UnicodeDecodeError:
        raise BackstrideError("matplotlib cannot start, as your matplotlibrc is not UTF-8. Save it so.") from None
    finally:
        if backend is not None:
            os.environ["MPLBACKEND"] = backend
    if backend:
        # The caller's own plots still go where the import would have sent them.
        with contextlib.suppress(ValueError):
            matplotlib.rcParams["backend"] = backend


@contextlib.contextmanager
def _no_complaints() -> Iterator[None]:
    """Keeps matplotlib quiet about faults in a matplotlibrc, which is not used here."""

    def drop(record: logging.LogRecord) -> bool:
        return False

    log = logging.getLogger("matplotlib")
    log.addFilter(drop)
    try:
        with warnings.catch_warnings():
            warnings.simplefilter("ignore")
            yield
    finally:
        log.removeFilter(drop)


@contextlib.contextmanager
def own_settings() -> Iterator[None]:
    """Matplotlib's defaults and the style here, in place of the user's settings until the block ends."""
    import matplotlib
    from matplotlib import font_manager

    installed = {font.name for font in font_manager.fontManager.ttflist}
    # No backend is needed to save a figure, and rc_context would not put the caller's back.
    defaults = {key: matplotlib.rcParamsDefault[key] for key in matplotlib.rcParamsDefault if key != "backend"}
    fonts = {"font.family": [font for font in _FONTS if font in installed]}
    with matplotlib.rc_context(matplotlib.RcParams(defaults | _STYLE | fonts)):
        yield


@contextlib.contextmanager
def catching_missing_letters() -> Iterator[list[str]]:
    """Silences matplotlib. When the block ends, the list holds its complaints of letters that no font has."""
    missing: list[str] = []
    with warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always")
        yield missing
    missing += [str(warning.message) for warning in caught if "missing from font" in str(warning.message)]


def note_missing_letters(where: str) -> None:
    note(f"No installed font has every character in {where}. Install Noto Sans CJK, or write SVG.")


@contextlib.contextmanager
def canvas(
    path: PathLike, inches: tuple[float, float], dpi: float = 130, layout: Literal["constrained"] | None = "constrained"
) -> Iterator["Figure"]:
    """A figure that is saved to `path` when the block ends."""
    suffix = Path(path).suffix.lower()
    if suffix not in FORMATS:
        raise BackstrideError(f"Cannot write {path}: a chart's name must end in .svg, .png or .pdf.")
    require_matplotlib()
    from matplotlib.figure import Figure

    with own_settings():
        figure = Figure(inches, dpi, layout=layout)
        yield figure
        undated = {".svg": {"Date": None}, ".pdf": {"CreationDate": None}}.get(suffix)
        with replacing(path) as draft, catching_missing_letters() as missing:
            figure.savefig(draft, format=suffix[1:], metadata=undated)
    if missing and suffix != ".svg":
        note_missing_letters(str(path))
