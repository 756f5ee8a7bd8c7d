from itertools import combinations
from xml.etree import ElementTree

import ezdxf
import numpy as np
import pytest
import shapely
from ezdxf.path import make_path

import backstride
from tests.builders import with_hostile_names


def area(entity):
    return shapely.Polygon([(v.x, v.y) for v in make_path(entity).flattening(1e-4)])


@pytest.mark.parametrize("name", ["eight-bar-leg", "quick-return", "five-bar", "lift"])
def test_parts_have_the_links_lengths_and_do_not_overlap(name, tmp_path):
    mechanism = backstride.example(name)
    backstride.parts(mechanism, tmp_path / "parts.dxf", width=10, pin=4, kerf=0.2)
    document, pose = ezdxf.readfile(tmp_path / "parts.dxf"), backstride.solve(mechanism, time=0)
    assert not document.audit().has_errors
    assert {text.dxf.text for text in document.modelspace().query("TEXT")} == set(mechanism.links)
    outlines = []
    for link, points in mechanism.links.items():
        *openings, outline = sorted(document.modelspace().query(f'*[layer=="PART_{link}"]'), key=lambda e: area(e).area)
        holes = [entity for entity in openings if entity.dxftype() == "CIRCLE"]
        assert outline.closed and outline.has_arc and {hole.dxf.radius for hole in holes} == {1.9}
        assert min(area(outline).exterior.distance(area(opening)) for opening in openings) == pytest.approx(
            3.2, abs=5e-3
        )
        if link != "ground":
            expected = [np.linalg.norm(pose.position(a) - pose.position(b)) for a, b in combinations(points, 2)]
            spacings = [a.dxf.center.distance(b.dxf.center) for a, b in combinations(holes, 2)]
            np.testing.assert_allclose(sorted(spacings), sorted(expected), rtol=0, atol=1e-9)
        outlines.append(area(outline))
    assert min(a.distance(b) for a, b in combinations(outlines, 2)) > 1


def test_a_slot_covers_the_travel(tmp_path):
    backstride.parts(backstride.example("quick-return"), tmp_path / "parts.dxf", width=10, pin=4)
    curves = ezdxf.readfile(tmp_path / "parts.dxf").modelspace().query('LWPOLYLINE[layer=="PART_lever"]')
    assert min(area(curve).area for curve in curves) == pytest.approx(60 * 4 + np.pi * 4, rel=1e-3)


def test_a_cutting_svg_has_one_colour_a_role_and_no_fill(tmp_path):
    backstride.parts(with_hostile_names(), tmp_path / "parts.svg")
    painted = [element for element in ElementTree.parse(tmp_path / "parts.svg").iter() if element.get("stroke")]
    roles = {(element.tag.partition("}")[2], element.get("stroke"), element.get("fill")) for element in painted}
    assert roles == {("path", "#ff0000", "none"), ("circle", "#0000ff", "none"), ("text", "#008000", "none")}
    assert "a/b" in {element.text for element in painted}


@pytest.mark.parametrize(("sizes", "message"), [({"width": 3, "pin": 4}, "pin < width"), ({"pin": 33}, "run together")])
def test_sizes_that_cannot_be_cut_are_refused(sizes, message, tmp_path):
    with pytest.raises(backstride.BackstrideError, match=message):
        backstride.parts(backstride.example("eight-bar-leg"), tmp_path / "parts.dxf", **sizes)


def test_pins_far_below_the_rounding_of_the_links_still_give_parts(tmp_path):
    backstride.parts(backstride.example("four-bar"), tmp_path / "parts.dxf", width=1e-9)
    layers = {entity.dxf.layer for entity in ezdxf.readfile(tmp_path / "parts.dxf").modelspace()}
    assert {"PART_crank", "PART_coupler", "PART_rocker"} <= layers
