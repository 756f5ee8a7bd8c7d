"""Writes SVG whose shapes move: by themselves, or when a script tells them to."""

from collections.abc import Sequence
from dataclasses import replace

import svgwrite
from svgwrite.base import BaseElement

from export.shapes import Plain, Text
from export.writers.reel import Reel, swept
from export.writers.svg import FONT_SIZE, Writer

# Frames are rounded to this many modules, which keeps the file small and is far finer than a pixel.
_PRECISION = 5e-3

Changes = dict[str, list[str]]


class MovingWriter:
    def __init__(self, reel: Reel) -> None:
        self._reel, self._still = reel, Writer(reel.drawing, _PRECISION)

    def playing(self, pixels: int | None) -> str:
        """A document that plays by itself. The browser moves everything evenly from each frame to the next."""
        reel = self._reel
        sheet, body, elements = self._document(pixels)
        for shape, changes in zip(reel.frames, self.changes()):
            for name, values in changes.items():
                _animate(sheet, elements[shape], name, [values[index] for index in reel.order], reel.seconds)
        if len(set(shifts := self.shifts())) > 1:
            laps = (len(shifts) - 1) / (len(reel.order) - 1)
            _animate(sheet, body, "transform", shifts, laps * reel.seconds)
        return str(sheet.tostring())

    def for_script(self) -> str:
        """A document whose moving shapes have ids, numbered as in `changes`."""
        sheet, _, elements = self._document(None)
        for index, shape in enumerate(self._reel.frames):
            elements[shape]["id"] = f"moving-{index}"
        return str(sheet.tostring())

    def changes(self) -> list[Changes]:
        """For each shape that may move, the attributes that do change, in every frame."""
        return [self._changes_of(shape, copies) for shape, copies in self._reel.frames.items()]

    def _changes_of(self, shape: Plain, copies: Sequence[Plain]) -> Changes:
        drawn = self._still.placement(shape)
        placements = [self._still.placement(shape) for shape in copies]
        attributes = {name: [placement[name] for placement in placements] for name in drawn}
        return {name: values for name, values in attributes.items() if set(values) != {drawn[name]}}

    def shifts(self) -> list[str]:
        """The transform of the group `body` at each step of the journey."""
        journey = self._reel.journey
        return [f"translate({self._still.pair(shift)})" for shift in journey.shifts] if journey else []

    def _document(self, pixels: int | None) -> tuple[svgwrite.Drawing, BaseElement, dict[Plain, BaseElement]]:
        """The sheet, the element that holds the drawing, and each shape's own."""
        drawing, journey = self._reel.drawing, self._reel.journey
        if journey:
            sheet = Writer(swept(drawing, journey.shifts), _PRECISION).blank(pixels)
            Writer(replace(drawing, shapes=journey.scenery), _PRECISION).add_shapes(sheet, sheet)
            body = sheet.add(sheet.g(id="body", transform=self.shifts()[0]))
        else:
            body = sheet = self._still.blank(pixels)
        elements = self._still.add_shapes(sheet, body)
        for label in (shape for shape in self._reel.frames if isinstance(shape, Text)):
            # Links pass behind a moving label, and a halo keeps it legible.
            halo = {"stroke": "#ffffff", "stroke-width": FONT_SIZE / 5, "paint-order": "stroke"}
            elements[label].elements[0].update(halo)
        return sheet, body, elements


def _animate(sheet: svgwrite.Drawing, element: BaseElement, name: str, values: list[str], seconds: float) -> None:
    timing = {"dur": f"{seconds:g}s", "repeatCount": "indefinite"}
    if name == "transform":
        shifts = ";".join(value.removeprefix("translate(").removesuffix(")") for value in values)
        element.add(sheet.animateTransform("translate", "transform", values=shifts, **timing))
    else:
        element.add(sheet.animate(name, ";".join(values), **timing))
