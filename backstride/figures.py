"""The options of `draw` that say how a figure looks and goes on paper, checked."""

import re
from collections.abc import Mapping
from typing import Literal

from export.diagram.look import Look
from export.diagram.paper import Paper
from loops import limits
from loops.errors import BackstrideError, suggestion
from loops.model import values

# Width and height in mm, upright.
_PAGES = {
    "a5": 148 + 210j,
    "a4": 210 + 297j,
    "a3": 297 + 420j,
    "a2": 420 + 594j,
    "a1": 594 + 841j,
    "a0": 841 + 1189j,
    "letter": 215.9 + 279.4j,
    "tabloid": 279.4 + 431.8j,
}
# In mm on paper. A number outside these was most likely meant in another unit.
_WIDTHS = (30.0, 5000.0)
_TEXT_HEIGHTS = (0.5, 100.0)
_LINE_WEIGHTS = (0.03, 10.0)
_SCALES = (1e-6, 1e6)
_MOST_FIELDS = 12


def look_of(
    labels: bool, link_labels: Literal["numbers", "names"] | None, subscripts: bool, black_and_white: bool
) -> Look:
    if link_labels not in (None, "numbers", "names"):
        raise BackstrideError(f"The link labels cannot be '{link_labels}'. Choose numbers or names.")
    return Look(labels, link_labels, subscripts, black_and_white)


def paper_of(
    width: float | None,
    page: str | None,
    scale: str | float | None,
    text_height: float | None,
    line_weight: float | None,
    title_block: bool | Mapping[str, str],
) -> Paper:
    if width is not None and page is not None:
        raise BackstrideError("Give a width or a page, but not both.")
    size, is_turned = (None, False) if page is None else _page(page)
    return Paper(
        width=_millimetres(width, "width", _WIDTHS),
        page=size,
        is_turned=is_turned,
        scale=None if scale is None else _scale(scale),
        text_height=_millimetres(text_height, "text height", _TEXT_HEIGHTS),
        line_weight=_millimetres(line_weight, "line weight", _LINE_WEIGHTS),
        title=_fields(title_block),
    )


def _millimetres(given: float | None, what: str, allowed: tuple[float, float]) -> float | None:
    return None if given is None else values.in_range(given, f"The {what} in mm on paper", *allowed)


def _page(given: str) -> tuple[complex, bool]:
    """The page's size, and whether the user said which way it lies."""
    name, way = re.split(r"[-\s,]+|$", str(given).strip().lower(), maxsplit=1)
    if name not in _PAGES or way not in ("", "portrait", "landscape"):
        choices = suggestion(name, _PAGES) if name not in _PAGES else ""
        raise BackstrideError(f"There is no page '{given}'. Write it like A4, or A4-landscape. {choices}".strip())
    size = _PAGES[name]
    return complex(size.imag, size.real) if way == "landscape" else size, bool(way)


def _scale(given: str | float) -> float:
    drawn, _, real = str(given).replace("/", ":").partition(":")
    try:
        scale = float(drawn) / float(real or 1)
    except (ValueError, ZeroDivisionError):
        scale = 0.0
    if not _SCALES[0] <= scale <= _SCALES[1]:
        raise BackstrideError(f"The scale cannot be '{given}'. Write it like 1:2 for half size, or 5:1 to enlarge.")
    return scale


def _fields(given: bool | Mapping[str, str]) -> dict[str, str] | None:
    if not isinstance(given, Mapping):
        return {} if given else None
    limits.check_count(len(given), _MOST_FIELDS, "fields in a title block")
    key = ("The title block",)
    return {values.name(name, key): values.text(str(value), key) for name, value in given.items()}
