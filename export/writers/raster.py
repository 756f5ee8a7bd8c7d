"""Writes shapes as PNG, and as PDF at true size or at the drawing's scale."""

from pathlib import Path

from export.shapes import Drawing
from export.writers.plotting import canvas
from loops.errors import note
from loops.files.storage import PathLike
from loops.model.stated import MILLIMETRES

# A picture for the screen has the fewest pixels on its longer side. One for paper has what journals ask of line art.
_PIXELS = (1600, 7200)
_PRINT_DPI = 600
_SCREEN_INCHES = 8
# PDF readers take pages from 3 points to 200 inches, and FreeType no text under a point.
_PAGE_INCHES = (0.5, 200.0)


def write_picture(drawing: Drawing, path: PathLike) -> None:
    low, high = drawing.bounds
    width, height = (high - low).real, (high - low).imag
    longer = max(width, height)
    inches, pixels = _SCREEN_INCHES / longer, float(_PIXELS[0])
    if drawing.scale or Path(path).suffix.lower() == ".pdf":
        true = MILLIMETRES[drawing.units] / MILLIMETRES["in"]
        wanted = true * (drawing.scale or 1)
        if _PAGE_INCHES[0] <= wanted * longer <= _PAGE_INCHES[1]:
            inches, pixels = wanted, min(max(_PRINT_DPI * wanted * longer, _PIXELS[0]), _PIXELS[1])
        else:
            note(f"{path} is drawn at {inches / true:.4g} times true size, which does not fit a PDF page.")
    with canvas(path, (width * inches, height * inches), pixels / (longer * inches), None) as figure:
        from export.writers.artists import add_artists

        axes = figure.add_axes((0, 0, 1, 1), xlim=(low.real, high.real), ylim=(low.imag, high.imag))
        axes.set_axis_off()
        add_artists(drawing, axes)
