"""The side view, read as a person would: by what stands on each pin, in each numbered layer."""

from dataclasses import replace

import pytest
import shapely

from backstride import BackstrideError
from export.parts.kit.contents import Part
from export.parts.side_view import side_view
from export.shapes import Text
from loops.arrays import as_vectors
from tests.export.small_kit import circle, place, small_kit


def box_of(shape):
    return shapely.Polygon(as_vectors(shape.outline()))


def read(drawing):
    """Each pin's name, with its size and what it passes through in each layer."""
    texts = [shape for shape in drawing.shapes if isinstance(shape, Text)]
    layers = {text.centre.imag: int(text.text) for text in texts if text.text.isdigit()}
    blocks = [box_of(shape) for shape in drawing.shapes if shape.layer in ("LINKS", "MARKS")]
    found = {}
    for pin in (box_of(shape) for shape in drawing.shapes if shape.layer == "JOINTS"):
        left, _, right, top = pin.bounds
        above = [text for text in texts if text.centre.imag > top and box_of(text).bounds[0] < left]
        size, name = sorted(above, key=lambda text: abs(text.baseline - complex(left, top)))[:2]
        threaded = {}
        for block in (block for block in blocks if (block & pin).area > 1e-9):
            layer = layers[min(layers, key=lambda y: abs(y - block.centroid.y))]
            threaded[layer] = next((text.text for text in texts if block.contains(box_of(text))), "spacer")
        found[name.text] = size.text, threaded
    return found


def test_each_pin_shows_what_is_threaded_on_it():
    kit = small_kit()
    plate, ring = kit.placed[0].part, Part("ring", "spacer", circle(4), [circle(2)], 3)
    long_pin = Part("long", "pin", circle(2), [], 9)
    more = [place("top", plate, 6, 100, 1j, True), place("ring", ring, 0, 130), place("pin C", long_pin, 0, 130)]
    assert read(side_view(replace(kit, placed=[*kit.placed, *more]))) == {
        "shaft": ("6 long", {1: "lower", 2: "upper"}),
        "pin": ("Ø4 × 6", {1: "lower", 2: "upper"}),
        "pin C": ("Ø4 × 9", {1: "spacer", 2: "twin", 3: "top"}),
    }


def test_a_plate_on_no_pin_is_drawn_too():
    assert "twin" in [shape.text for shape in side_view(small_kit()).shapes if isinstance(shape, Text)]


def test_plates_with_no_order_are_not_drawn():
    with pytest.raises(BackstrideError, match="no order in which they turn"):
        side_view(replace(small_kit(), is_stacked=False))
