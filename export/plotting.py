"""What PNG, PDF and charts share: matplotlib, imported late and kept from reading names as markup."""

import contextlib
import warnings
from collections.abc import Iterator
from pathlib import Path
from typing import Any, Literal

from loops.errors import BackstrideError, note
from loops.storage import PathLike, replacing

FORMATS = (".svg", ".png", ".pdf")
_FONTS = ["DejaVu Sans", "Noto Sans CJK SC", "Noto Sans CJK JP", "Microsoft YaHei", "PingFang SC", "Arial Unicode MS"]


def require_matplotlib() -> None:
    try:
        import matplotlib  # noqa: F401
    except ImportError:
        raise BackstrideError("PNG, PDF and charts need matplotlib. Install it with: pip install matplotlib") from None


@contextlib.contextmanager
def canvas(
    path: PathLike, inches: tuple[float, float], dpi: float = 130, layout: Literal["constrained"] | None = "constrained"
) -> Iterator[Any]:
    """A figure that is saved to `path` when the block ends."""
    suffix = Path(path).suffix.lower()
    if suffix not in FORMATS:
        raise BackstrideError(f"Cannot write {path}: a chart's name must end in .svg, .png or .pdf.")
    require_matplotlib()
    import matplotlib
    from matplotlib import font_manager
    from matplotlib.figure import Figure

    installed = {font.name for font in font_manager.fontManager.ttflist}
    settings: Any = {"font.family": [font for font in _FONTS if font in installed], "font.size": 9, "pdf.fonttype": 42}
    settings |= {"text.parse_math": False, "text.usetex": False, "svg.fonttype": "none", "svg.hashsalt": "backstride"}
    settings |= {"axes.grid": True, "grid.alpha": 0.3, "axes.spines.top": False, "axes.spines.right": False}
    with matplotlib.rc_context(settings):
        figure = Figure(inches, dpi, layout=layout)
        yield figure
        undated = {".svg": {"Date": None}, ".pdf": {"CreationDate": None}}.get(suffix)
        with replacing(path) as draft, warnings.catch_warnings(record=True) as caught:
            warnings.simplefilter("always")
            figure.savefig(draft, format=suffix[1:], metadata=undated)
    if suffix != ".svg" and any("missing from font" in str(warning.message) for warning in caught):
        note(f"No installed font has every character in {path}. Install Noto Sans CJK, or write SVG.")
