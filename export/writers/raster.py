"""Writes shapes as PNG, and as PDF at true size."""

from pathlib import Path

from export.shapes import CAP_HEIGHT, Drawing, Text, plain
from export.writers.plotting import canvas
from loops.errors import note
from loops.files.storage import PathLike
from loops.model.stated import MILLIMETRES

_PIXELS = 1600
# PDF readers take pages from 3 points to 200 inches, and FreeType no text under a point.
_PAGE_INCHES = (0.5, 200.0)


def write_picture(drawing: Drawing, path: PathLike) -> None:
    low, high = drawing.bounds
    width, height = (high - low).real, (high - low).imag
    inches = 8 / max(width, height)
    if Path(path).suffix.lower() == ".pdf":
        true = MILLIMETRES[drawing.units] / 25.4
        if _PAGE_INCHES[0] <= true * max(width, height) <= _PAGE_INCHES[1]:
            inches = true
        else:
            note(f"{path} is drawn at {inches / true:.4g} times true size, which does not fit a PDF page.")
    points = 72 * inches
    with canvas(path, (width * inches, height * inches), _PIXELS / 8, None) as figure:
        from matplotlib.colors import to_rgba
        from matplotlib.patches import PathPatch

        from export.writers.outlines import exact_outline

        axes = figure.add_axes((0, 0, 1, 1), xlim=(low.real, high.real), ylim=(low.imag, high.imag))
        axes.set_axis_off()
        order = {layer: index for index, layer in enumerate(drawing.layer_names())}
        for shape in plain(drawing.shapes):
            style, depth = shape.style, order[shape.layer]
            if isinstance(shape, Text):
                axes.text(
                    shape.baseline.real,
                    shape.baseline.imag,
                    shape.text,
                    size=shape.height / CAP_HEIGHT * points * 0.97,
                    color=style.fill or style.stroke,
                    ha="center",
                    va="baseline",
                    rotation=shape.angle,
                    rotation_mode="anchor",
                    zorder=depth,
                )
                continue
            patch = PathPatch(exact_outline(shape), zorder=depth, capstyle="round", joinstyle="round")
            patch.set(
                facecolor=to_rgba(style.fill, style.opacity) if style.fill else "none",
                edgecolor=style.stroke or "none",
                linewidth=style.width * drawing.module * points,
                linestyle=(0, (1.6 / style.width, 0.9 / style.width)) if style.dashed else "solid",
            )
            axes.add_artist(patch)
