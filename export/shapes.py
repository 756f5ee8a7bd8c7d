"""The few primitives that every format writes. Places are complex numbers, y up, in the drawing's units."""

import math
import re
import unicodedata
from collections.abc import Iterable, Iterator
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Literal

import numpy as np

from loops.arrays import Complexes, Floats
from loops.names import Names, numbered

# Capital letters are about this share of a font's size.
CAP_HEIGHT = 0.72
# A dash and the gap after it, in modules.
DASH = (1.6, 0.9)


@dataclass(frozen=True)
class Style:
    """`width` is in modules, and `index` is the nearest AutoCAD colour."""

    stroke: str | None
    width: float = 0.18
    fill: str | None = None
    index: int = 7
    dashed: bool = False
    opacity: float = 1.0


INK = "#1a1a1a"
LINK = Style(INK, 0.42)
PLATES = tuple(
    Style(INK, 0.42, tint, opacity=0.3) for tint in ("#6f93bd", "#e6a23c", "#4fae8b", "#b07cc6", "#d9776f", "#8a8a8a")
)
BLOCK = Style(INK, 0.3, "#ffffff")
THIN = Style(INK)
FRAME = Style(INK, 0.28)
PIN = Style(INK, 0.28, "#ffffff")
TEXT = Style(None, fill=INK)
GHOST = Style("#b6bcc4", 0.22, index=9)
GHOST_PIN = Style("#b6bcc4", 0.2, "#ffffff", index=9)
DRIVER = Style("#1f5fa8", 0.3, index=5)
LOAD = Style("#8d4b12", 0.3, index=34)
SPRING = Style("#8d4b12", 0.22, index=34)
MEASURE = Style("#2c6e49", 0.13, index=94)
CONSTRUCTION = Style("#8a3ffc", 0.22, index=6, dashed=True)
PATHS = tuple(
    Style(colour, 0.3, index=index)
    for colour, index in (("#c62828", 1), ("#00838f", 134), ("#ef6c00", 30), ("#6a1b9a", 202), ("#558b2f", 74))
)


def solid(style: Style) -> Style:
    """The style's colour as a fill, for arrowheads, dots and text."""
    return Style(None, fill=style.stroke, index=style.index)


@dataclass(frozen=True, eq=False)
class Polyline:
    """`bulges[i]` makes the segment after point i an arc: the tangent of a quarter of its angle."""

    layer: str
    style: Style
    points: Complexes
    closed: bool = False
    bulges: Floats | None = None

    def outline(self) -> Complexes:
        points = np.append(self.points, self.points[:1]) if self.closed else np.asarray(self.points)
        if self.bulges is None:
            return points
        pieces: list[Complexes | list[complex]] = [points[:1]]
        for a, b, bulge in zip(points, points[1:], self.bulges):
            sweep = 4 * np.arctan(bulge) * np.linspace(0, 1, 33)[1:]
            pieces.append(a + (b - a) * np.expm1(1j * sweep) / np.expm1(1j * sweep[-1]) if bulge else [b])
        return np.concatenate(pieces)

    def segments(self) -> Iterator[tuple[complex, complex, float]]:
        """The start, end and bulge of each."""
        ends = np.roll(self.points, -1) if self.closed else self.points[1:]
        return zip(self.points, ends, np.zeros(len(ends)) if self.bulges is None else self.bulges)


def arc_of(start: complex, end: complex, bulge: float) -> tuple[complex, float]:
    """The centre of a segment that bulges, and its sweep in radians."""
    sweep = 4 * math.atan(bulge)
    return start - (end - start) / np.expm1(1j * sweep), sweep


@dataclass(frozen=True, eq=False)
class Circle:
    layer: str
    style: Style
    centre: complex
    radius: float

    def outline(self) -> Complexes:
        return self.centre + self.radius * np.exp(2j * np.pi * np.linspace(0, 1, 49))


@dataclass(frozen=True, eq=False)
class Spline:
    """A clamped cubic B-spline, and the same curve as Bézier pieces of shape (pieces, 4)."""

    layer: str
    style: Style
    knots: Floats
    control: Complexes
    beziers: Complexes

    def outline(self) -> Complexes:
        s = np.linspace(0, 1, 17)
        return (self.beziers @ np.array([(1 - s) ** 3, 3 * s * (1 - s) ** 2, 3 * s * s * (1 - s), s**3])).ravel()


@dataclass(frozen=True, eq=False)
class Shade:
    """A filled region with no edge. The first ring is counter-clockwise, and the others are holes and clockwise."""

    layer: str
    style: Style
    rings: tuple[Complexes, ...]

    def outline(self) -> Complexes:
        return np.append(self.rings[0], self.rings[0][0])


@dataclass(frozen=True, eq=False)
class Text:
    """One line about its `centre`. `height` is that of a capital, and `angle` is in degrees.

    Fonts differ in width, so `align` says which place along the line is exact.
    """

    layer: str
    style: Style
    text: str
    centre: complex
    height: float
    angle: float = 0.0
    align: Literal["left", "center", "right"] = "center"

    @property
    def width(self) -> float:
        return text_width(self.text, self.height)

    def outline(self) -> Complexes:
        """A box that holds the text in any common sans-serif font."""
        across, up = np.array([-1, 1, 1, -1, -1]) / 2, np.array([-0.85, -0.85, 0.7, 0.7, -0.85])
        return self.centre + (across * self.width + 1j * up * self.height) * np.exp(1j * np.radians(self.angle))

    @property
    def share_before(self) -> float:
        """Of its width, before the place to which it is aligned."""
        return {"left": 0.0, "center": 0.5, "right": 1.0}[self.align]

    @property
    def baseline(self) -> complex:
        """The place on the baseline to which the text is aligned."""
        along = (self.share_before - 0.5) * self.width
        return self.centre + (along - 0.5j * self.height) * np.exp(1j * np.radians(self.angle))


def left_text(text: str, left: complex, height: float) -> Text:
    return Text("LABELS", TEXT, text, left + text_width(text, height) / 2, height, align="left")


def text_width(text: str, height: float) -> float:
    return sum(_advance(character) for character in text) * height / CAP_HEIGHT


def _advance(character: str) -> float:
    if unicodedata.east_asian_width(character) in "WF" or character in "MWmw@%":
        return 1.0
    if character in "iljtfI.,:;!|'/ ()-":
        return 0.42
    return 0.66 if character.islower() or character.isdigit() else 0.84


@dataclass(frozen=True, eq=False)
class Measure:
    """A dimension from `start` to `end`, or of that span's share along a `direction`.

    Its line is `offset` to the left of `start`.
    """

    layer: str
    style: Style
    start: complex
    end: complex
    offset: float
    label: Text
    direction: complex | None = None

    @property
    def ends(self) -> tuple[complex, complex]:
        """Those of the dimension line."""
        span = self.end - self.start
        along = self.direction or span / abs(span)
        first = self.start + 1j * along * self.offset
        return first, first + along * (span / along).real

    def strokes(self) -> list[Polyline]:
        """The lines and arrowheads, for formats that have no dimensions of their own."""
        (a, b), size = self.ends, self.label.height
        along = (b - a) / abs(b - a)
        # Arrowheads that would meet stand outside, and point in.
        way = along if abs(b - a) > 2.5 * size else -along
        lines = [[a, b] if way == along else [a + 1.8 * size * way, b - 1.8 * size * way]]
        for point, end in ((self.start, a), (self.end, b)):
            if abs(end - point) > 0.7 * size:
                out = size * (end - point) / abs(end - point)
                lines.append([point + 0.7 * out, end + 0.4 * out])
        heads = [arrowhead(self.layer, self.style, tip, to, size) for tip, to in ((a, -way), (b, way))]
        return [Polyline(self.layer, self.style, np.array(line)) for line in lines] + heads

    def outline(self) -> Complexes:
        return np.concatenate([shape.outline() for shape in plain([self])])


@dataclass(frozen=True, eq=False)
class AngleMeasure:
    """A dimension of the angle at `centre`, counter-clockwise from the way to `start` to the way to `end`."""

    layer: str
    style: Style
    centre: complex
    start: complex
    end: complex
    radius: float
    label: Text

    def arc(self, shares: Floats) -> Complexes:
        first, last = self.start - self.centre, self.end - self.centre
        sweep = np.angle(last / first) % (2 * np.pi)
        return self.centre + self.radius * first / abs(first) * np.exp(1j * sweep * shares)

    def strokes(self) -> list[Polyline]:
        arc, size = self.arc(np.linspace(0, 1, 33)), self.label.height
        drawn = [Polyline(self.layer, self.style, arc)]
        for tip, sense in ((arc[0], -1), (arc[-1], 1)):
            tangent = sense * 1j * (tip - self.centre) / self.radius * np.exp(-0.5j * sense * size / self.radius)
            drawn.append(arrowhead(self.layer, self.style, tip, tangent, size))
        return drawn

    def outline(self) -> Complexes:
        return np.concatenate([shape.outline() for shape in plain([self])])


def arrowhead(layer: str, style: Style, tip: complex, direction: complex, length: float) -> Polyline:
    return Polyline(layer, solid(style), tip - direction * length * np.array([0, 1 + 0.24j, 1 - 0.24j]), True)


Plain = Polyline | Circle | Spline | Shade | Text
Shape = Plain | Measure | AngleMeasure


def plain(shapes: Iterable[Shape]) -> list[Plain]:
    """The shapes, with each dimension taken apart."""
    found: list[Plain] = []
    for shape in shapes:
        found += [*shape.strokes(), shape.label] if isinstance(shape, Measure | AngleMeasure) else [shape]
    return found


def moved(shape: Plain, shift: complex) -> Plain:
    match shape:
        case Circle() | Text():
            return replace(shape, centre=shape.centre + shift)
        case Polyline():
            return replace(shape, points=shape.points + shift)
        case Shade():
            return replace(shape, rings=tuple(ring + shift for ring in shape.rings))
    return replace(shape, control=shape.control + shift, beziers=shape.beziers + shift)


def extent(shapes: Iterable[Shape]) -> tuple[complex, complex]:
    return corners(np.concatenate([shape.outline() for shape in shapes]))


_ORDER = [
    "WORKSPACE_",
    "GROUND",
    "LEGS",
    "POSES",
    "SHADING",
    "FRAME",
    "LINKS",
    "PATH_",
    "PART_",
    "MARKS",
    "DIMENSIONS",
    "CONSTRUCTION",
    "DRIVERS",
    "FORCES",
    "JOINTS",
    "SHEET",
    "LABELS",
]


@dataclass(frozen=True, eq=False)
class Drawing:
    """`module` is the length that symbols are counted in, and line widths too unless there is a `pen`.

    `reach` holds more places to frame, and `edges` are the corners of a sheet of a given size. With a `scale`,
    it is printed at so many times its true size. Shapes are at true size all the same.
    """

    shapes: tuple[Shape, ...]
    units: str
    module: float
    title: str = ""
    reach: Complexes | tuple[()] = ()
    pen: float | None = None
    scale: float | None = None
    edges: tuple[complex, complex] | None = None

    def line_width(self, style: Style) -> float:
        return style.width * (self.pen or self.module)

    @cached_property
    def bounds(self) -> tuple[complex, complex]:
        """The lower left and upper right corners of the sheet."""
        if self.edges:
            return self.edges
        low, high = corners(np.concatenate([self.reach, *(shape.outline() for shape in self.shapes)]))
        return low - (3 + 3j) * self.module, high + (3 + 3j) * self.module

    def layer_names(self, strict: bool = False) -> dict[str, str]:
        """Each layer, from the bottom up, with a name that DXF and XML accept; `strict` is for DXF R12."""
        layers = dict.fromkeys(shape.layer for shape in plain(self.shapes))
        ordered = sorted(layers, key=lambda name: next(i for i, p in enumerate(_ORDER) if name.startswith(p)))
        return safe_layer_names(ordered, strict)


def safe_layer_names(layers: Iterable[str], strict: bool) -> dict[str, str]:
    """The name that each layer is written under. One that an earlier layer has, in any case, gets a number."""
    names: dict[str, str] = {}
    taken = Names(numbered, ignore_case=True)
    for layer in layers:
        base = re.sub(r"[^A-Z0-9_-]", "_", layer.upper())[:27] if strict else re.sub(r"[^\w-]", "_", layer)
        names[layer] = taken.new(base)
    return names


def corners(points: Complexes) -> tuple[complex, complex]:
    return complex(points.real.min(), points.imag.min()), complex(points.real.max(), points.imag.max())


def decimals(module: float) -> int:
    """The decimal places of a dimension's text: two on a figure some hundreds of units across."""
    return int(np.clip(2 - np.floor(np.log10(module * 2)), 1, 8))
