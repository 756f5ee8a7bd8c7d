"""The side view, read as a person would: by what stands on each pin, in each numbered layer."""

from dataclasses import replace

import pytest
import shapely

import backstride
from backstride import BackstrideError, Walker
from export.parts.kit.wording import plate_name
from export.parts.side_view import side_view
from export.shapes import Text
from loops.arrays import as_vectors
from tests.export.kits import kit_of
from tests.export.small_kit import small_kit

JANSEN = backstride.example("jansen")
TWELVE_LEGS = JANSEN.replace(walker=Walker(phases=list(range(0, 360, 60)), mirror=True))


def box_of(shape):
    return shapely.Polygon(as_vectors(shape.outline()))


def texts_of(drawing):
    return [shape for shape in drawing.shapes if isinstance(shape, Text)]


def read(drawing):
    """Each pin's name, with its size and what it passes through in each layer."""
    texts = texts_of(drawing)
    layers = {text.centre.imag: int(text.text) for text in texts if text.text.isdigit()}
    starts = [(text.baseline, text.text) for text in texts]
    blocks = shapely.STRtree([box_of(shape) for shape in drawing.shapes if shape.layer in ("LINKS", "MARKS")])
    found = {}
    for pin in (box_of(shape) for shape in drawing.shapes if shape.layer == "JOINTS"):
        left, _, right, top = pin.bounds
        above = sorted((abs(z - complex(left, top)), words) for z, words in starts if z.imag > top and z.real < left)
        threaded = {}
        for block in blocks.geometries[blocks.query(pin, "overlaps")]:
            _, bottom, _, ceiling = block.bounds
            [layer] = [number for y, number in layers.items() if bottom < y < ceiling]
            threaded[layer] = min(
                (z.real, words) for z, words in starts if bottom < z.imag < ceiling and z.real > right
            )[1]
        found[above[1][1]] = above[0][1], threaded
    return found


@pytest.mark.parametrize("mechanism", [JANSEN, backstride.example("quick-return"), TWELVE_LEGS])
def test_it_agrees_with_the_parts_list_and_no_text_covers_another(mechanism, tmp_path):
    listed = backstride.parts(mechanism, tmp_path / "list.csv", thickness=3).kit
    labels = {plate["name"]: plate_name(plate) for plate in listed["plates"]}
    sizes = {part["name"]: part["size"] for part in listed["parts"]}
    wanted = {}
    for pin in listed["pins"]:
        diameter, across, length = sizes[pin["part"]]
        size = f"Ø{diameter:g} × {length:g}" + (", keyed" if across < diameter else "")
        carried = [labels.get(name, name) for name in pin["carries"]]
        wanted[f"pin_{pin['name']}"] = size, dict(enumerate(carried, pin["layer"]))
    drawing = side_view(kit_of(mechanism, thickness=3))
    assert read(drawing) == wanted
    boxes = [box_of(shape) for shape in drawing.shapes if isinstance(shape, Text) or shape.layer == "JOINTS"]
    first, second = shapely.STRtree(boxes).query(boxes, "intersects")
    assert (first == second).all()


def test_a_plate_on_no_pin_is_drawn_too():
    assert "twin (plate, face down)" in [text.text for text in texts_of(side_view(small_kit()))]


def test_plates_with_no_order_are_not_drawn():
    with pytest.raises(BackstrideError, match="no order in which they turn"):
        side_view(replace(small_kit(), is_stacked=False))
