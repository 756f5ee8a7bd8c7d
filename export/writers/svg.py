"""Writes shapes as SVG at true size, or at the drawing's scale. This is the one place where its y is flipped."""

import math

import numpy as np
import svgwrite
from svgwrite.base import BaseElement

from export.shapes import CAP_HEIGHT, DASH, Circle, Drawing, Plain, Polyline, Shade, Spline, Style, Text, plain
from loops.model.stated import MILLIMETRES

# Browsers round tiny font sizes, so text is set at this size and scaled.
FONT_SIZE = 100


class Writer:
    def __init__(self, drawing: Drawing, precision: float = 1e-7) -> None:
        """Coordinates are kept to `precision` modules."""
        self.drawing = drawing
        self._decimals = max(0, math.ceil(-math.log10(precision * drawing.module)))

    def number(self, value: float) -> str:
        return np.format_float_positional(round(float(value), self._decimals) + 0.0, trim="-")

    def pair(self, place: complex) -> str:
        return f"{self.number(place.real)},{self.number(-place.imag)}"

    def placement(self, shape: Plain) -> dict[str, str]:
        """The attributes that say where a shape is."""
        match shape:
            case Circle():
                return {"cx": self.number(shape.centre.real), "cy": self.number(-shape.centre.imag)}
            case Text():
                return {"transform": f"translate({self.pair(shape.baseline)})"}
            case Shade():
                return {"d": " ".join(f"M{' L'.join(map(self.pair, ring))} Z" for ring in shape.rings)}
            case Spline():
                curves = " ".join("C" + " ".join(map(self.pair, piece[1:])) for piece in shape.beziers)
                start, end = shape.beziers[0, 0], shape.beziers[-1, -1]
                closing = " Z" if start == end else ""
                return {"d": f"M{self.pair(start)} {curves}{closing}"}
        if shape.bulges is None:
            return {"points": " ".join(map(self.pair, shape.points))}
        steps = [f"M{self.pair(shape.points[0])}"]
        for a, b, bulge in zip(shape.points, np.roll(shape.points, -1), shape.bulges):
            if bulge:
                radius = self.number(abs(b - a) * (1 + bulge**2) / (4 * abs(bulge)))
                large, clockwise = int(abs(bulge) > 1), int(bulge < 0)
                steps.append(f"A{radius},{radius} 0 {large} {clockwise} {self.pair(b)}")
            else:
                steps.append(f"L{self.pair(b)}")
        return {"d": " ".join(steps) + " Z"}

    def _paint(self, style: Style, scale: float = 1.0) -> dict[str, str | float]:
        m = self.drawing.module / scale
        paint: dict[str, str | float] = {"fill": style.fill or "none", "stroke": style.stroke or "none"}
        if style.stroke:
            paint["stroke-width"] = f"{self.drawing.line_width(style) / scale:.4g}"
        if style.dashed:
            paint["stroke-dasharray"] = " ".join(f"{length * m:.4g}" for length in DASH)
        if style.opacity < 1:
            paint["fill-opacity"] = style.opacity
        return paint

    def _element(self, sheet: svgwrite.Drawing, shape: Plain) -> BaseElement:
        placement = self.placement(shape)
        if isinstance(shape, Text):
            scale = shape.height / CAP_HEIGHT / FONT_SIZE
            turn = f"rotate({-shape.angle:.6g}) " if shape.angle else ""
            element = sheet.g(**placement)
            text = sheet.text(shape.text, transform=f"{turn}scale({scale:.6g})", **self._paint(shape.style, scale))
            if shape.align != "center":
                text["text-anchor"] = "start" if shape.align == "left" else "end"
            element.add(text)
            return element
        if isinstance(shape, Circle):
            element = sheet.circle(r=self.number(shape.radius))
            element.update(placement)
        elif isinstance(shape, Polyline) and shape.bulges is None:
            pairs = [pair.split(",") for pair in placement["points"].split()]
            element = sheet.polygon(pairs) if shape.closed else sheet.polyline(pairs)
        else:
            element = sheet.path(placement["d"])
        element.update(self._paint(shape.style))
        return element

    def blank(self, pixels: int | None) -> svgwrite.Drawing:
        """The document with nothing drawn. `pixels` replaces the true size, for a screen."""
        drawing, (low, high) = self.drawing, self.drawing.bounds
        width, height = (high - low).real, (high - low).imag
        # SVG has no metres.
        unit, factor = ("mm", 1000.0) if drawing.units == "m" else (drawing.units, 1.0)
        if drawing.scale not in (None, 1) or drawing.edges:
            unit, factor = "mm", MILLIMETRES[drawing.units] * (drawing.scale or 1)
        unit, factor = ("px", pixels / max(width, height)) if pixels else (unit, factor)
        sheet = svgwrite.Drawing(size=[f"{self.number(side * factor)}{unit}" for side in (width, height)], debug=False)
        sheet["viewBox"] = " ".join(map(self.number, (low.real, -high.imag, width, height)))
        sheet["xmlns:inkscape"] = "http://www.inkscape.org/namespaces/inkscape"
        sheet.update({"stroke-linecap": "round", "stroke-linejoin": "round", "text-anchor": "middle"})
        sheet.update(
            {"font-family": "Helvetica, Arial, sans-serif", "font-size": FONT_SIZE, "style": "background:#fff"}
        )
        if drawing.title:
            sheet.set_desc(title=drawing.title)
        return sheet

    def add_shapes(self, sheet: svgwrite.Drawing, parent: BaseElement) -> dict[Plain, BaseElement]:
        """Draws into `parent`, a group for each layer, and gives each shape's element."""
        groups = {layer: parent.add(sheet.g(id=name)) for layer, name in self.drawing.layer_names().items()}
        for layer, group in groups.items():
            group.update({"inkscape:groupmode": "layer", "inkscape:label": layer})
        return {shape: groups[shape.layer].add(self._element(sheet, shape)) for shape in plain(self.drawing.shapes)}

    def text(self, pixels: int | None = None) -> str:
        sheet = self.blank(pixels)
        self.add_shapes(sheet, sheet)
        return str(sheet.tostring())


def as_file(text: str) -> str:
    return f'<?xml version="1.0" encoding="utf-8"?>\n{text}\n'
