"""A figure that cannot be misread: its lines, labels and dimensions, on the examples and on generated mechanisms."""

import itertools
import os
import subprocess
import sys
import tempfile
from pathlib import Path

import numpy as np
import pytest
import shapely
from hypothesis import given

import backstride
from backstride import BackstrideWarning, Driver, Mechanism, Slider, Walker
from backstride.base import scenes
from backstride.solving import solver_for
from backstride.testing import mechanisms
from export.diagram.dimensions import dimensioning, placing
from export.diagram.layout import Options, diagram
from export.diagram.look import Look
from export.shapes import Shade, Text, plain
from tests.builders import all_positions, links, many_legs, written_out
from tests.export.readback import (
    SVG,
    dxf_of,
    hull,
    lines_on,
    on_layer,
    places_in,
    svg_of,
    table_rows,
    texts_of,
    view_box,
)

pytestmark = pytest.mark.filterwarnings("ignore::backstride.BackstrideWarning")
LEG, JANSEN = backstride.example("eight-bar-leg"), backstride.example("jansen")


def shapes_of(mechanism, **options):
    scene = scenes.walker_scene_of(scenes.usual_pose(solver_for(mechanism)))
    return plain(diagram(scene, Options(**options)).shapes)


def area_of(shape):
    return shapely.Polygon([(z.real, z.imag) for z in shape.outline()])


def stays_near_its_mechanism(mechanism, folder):
    room = np.ptp(all_positions(backstride.solve(mechanism, steps=90)).reshape(-1, 2), axis=0).max()
    for options in ({}, {"dimensions": True, "link_labels": "names"}):
        assert view_box(svg_of(mechanism, folder, **options))[2:].max() <= 2 * room


def dimensions_lie_by_their_own_links(mechanism, folder):
    """Returns how many it has checked."""
    at, document = places_in(mechanism), dxf_of(mechanism, folder, dimensions=True, time=0)
    size = abs(np.subtract.outer(*[list(at.values())] * 2)).max()
    moving = {link: hull(at[p] for p in points) for link, points in mechanism.links.items() if link != "ground"}
    dimensions = on_layer(document, "DIMENSIONS", "DIMENSION")
    for dimension in dimensions:
        if dimension.dimtype == 0:
            ends = [complex(*tuple(end)[:2]) for end in (dimension.dxf.defpoint2, dimension.dxf.defpoint3)]
            own = [region for region in moving.values() if region.buffer(1e-6 * size).contains(hull(ends))]
            own = own or [hull(ends)]
        else:
            centre = hull([complex(*tuple(dimension.dxf.defpoint2)[:2])])
            own = [region for region in moving.values() if region.distance(centre) < 1e-6 * size]
        text = shapely.Point(tuple(dimension.dxf.text_midpoint)[:2])
        assert shapely.distance(text, own).min() <= shapely.distance(text, list(moving.values())).min() + 1e-6 * size
    return len(dimensions)


@given(mechanisms(drivers=[1], awkward=False))
def test_no_drawing_outgrows_its_mechanism(mechanism):
    with tempfile.TemporaryDirectory() as folder:
        stays_near_its_mechanism(mechanism, Path(folder))


@given(mechanisms(awkward=False))
def test_no_dimension_lies_nearer_another_link_than_its_own(mechanism):
    with tempfile.TemporaryDirectory() as folder:
        dimensions_lie_by_their_own_links(mechanism, Path(folder))


def test_that_property_fails_if_dimensions_go_wherever_there_is_room(tmp_path, monkeypatch):
    assert dimensions_lie_by_their_own_links(JANSEN, tmp_path) >= 10
    monkeypatch.setattr(dimensioning, "_LEAST_DRAWN", 0)
    assert dimensions_lie_by_their_own_links(LEG, tmp_path) >= 5
    monkeypatch.setattr(placing.Placer, "_is_own", lambda self, places, *rest: np.ones(len(places), bool))
    with pytest.raises(AssertionError):
        dimensions_lie_by_their_own_links(LEG, tmp_path)


@pytest.mark.parametrize("name", backstride.examples())
@pytest.mark.parametrize("dimensions", [False, True])
def test_every_example_has_all_its_labels_clear_of_lines_and_of_each_other(name, dimensions, recwarn):
    look = Look(link_labels="numbers" if dimensions else "names", black_and_white=dimensions)
    shapes = shapes_of(backstride.example(name), dimensions=dimensions, look=look)
    boxes = [area_of(shape) for shape in shapes if isinstance(shape, Text)]
    drawn = [shape for shape in shapes if not isinstance(shape, Text | Shade) and shape.layer != "LABELS"]
    lines = shapely.MultiLineString([[(z.real, z.imag) for z in shape.outline()] for shape in drawn])
    assert boxes and not any(box.intersects(lines) for box in boxes)
    assert not any(a.intersects(b) for a, b in itertools.combinations(boxes, 2))
    assert not [warning for warning in recwarn if "no room" in str(warning.message)]


def test_an_edge_that_only_passes_a_pin_keeps_clear_of_it(tmp_path):
    at, document = places_in(LEG), dxf_of(LEG, tmp_path)
    radius = on_layer(document, "JOINTS")[0].dxf.radius
    assert hull([at["E"], at["J"]]).distance(hull([at["G"]])) < radius
    drawn = shapely.union_all(lines_on(document, "LINKS"))
    rim = drawn.intersection(hull([at["G"]]).buffer(2 * radius).exterior)
    ways = [np.angle(complex(point.x, point.y) - at["G"]) for point in rim.geoms]
    assert sorted(ways) == pytest.approx(sorted(np.angle(at[point] - at["G"]) for point in "DFH"))


def test_of_two_links_that_cross_one_breaks(tmp_path):
    crossed = Mechanism(
        points={"A": (0, 0), "D": (40, 0), "B": (50, 40), "C": (-10, 50)},
        links=links(ground="A D", crank="A B", coupler="B C", rocker="D C"),
        drivers=[Driver(angle=["A", "B"])],
    )
    crossing = hull([0, 50 + 40j]).intersection(hull([40, -10 + 50j]))
    gaps = sorted(shapely.distance(lines_on(dxf_of(crossed, tmp_path), "LINKS"), crossing))
    assert gaps[0] < 1e-9 and gaps[1] > 0.3 and len(gaps) == 4


def test_a_pin_within_a_plate_has_lines_to_it_and_one_along_a_bar_is_bridged(tmp_path):
    bar = backstride.example("four-bar")
    at = places_in(bar)
    inner = (at["B"] + at["C"] + at["P"]) / 3
    points = {name: (z.real, z.imag) for name, z in (at | {"Q": inner}).items()}
    plate = bar.replace(points=points, lengths={}, links={**bar.links, "coupler": ["B", "C", "P", "Q"]})
    assert sum(shapely.distance(lines_on(dxf_of(plate, tmp_path), "LINKS"), hull([inner])) < 1e-9) == 2
    middle = hull([places_in(backstride.example("chebyshev"))["B"]])
    arcs = [
        line for line in lines_on(dxf_of(backstride.example("chebyshev"), tmp_path), "LINKS") if len(line.coords) > 3
    ]
    assert len(arcs) == 1 and np.ptp(shapely.distance(shapely.points(arcs[0].coords), middle)) < 1e-9


def test_legs_typed_as_a_bent_bar_have_no_edge_between_their_feet(tmp_path):
    machine = backstride.example("plantigrade")
    at, drawn = places_in(machine), shapely.union_all(lines_on(dxf_of(machine, tmp_path), "LINKS"))
    assert drawn.distance(hull([(at["F1"] + at["F2"]) / 2])) > 30
    assert drawn.distance(hull([(at["P1"] + at["P2"]) / 2])) < 1e-9


def test_plates_that_overlap_differ_in_tint_and_in_hatching(tmp_path):
    butterfly = backstride.example("double-butterfly")
    shades = [shape for shape in shapes_of(butterfly) if isinstance(shape, Shade)]
    pairs = [(a, b) for a, b in itertools.combinations(shades, 2) if area_of(a).intersection(area_of(b)).area]
    assert pairs and all(a.style.fill != b.style.fill for a, b in pairs)
    hatching = lines_on(dxf_of(butterfly, tmp_path, black_and_white=True), "SHADING")
    slopes = {round(np.degrees(np.arctan2(*np.subtract(*line.coords)[::-1]))) % 180 for line in hatching}
    assert len(slopes) == 4


def stated_numbers(document):
    drawn = [dimension.get_measurement() for dimension in on_layer(document, "DIMENSIONS", "DIMENSION")]
    return sorted([*drawn, *(abs(float(value.rstrip("°"))) for value in table_rows(document).values())])


@pytest.mark.parametrize("r12", [False, True])
@pytest.mark.parametrize("table", [False, True])
def test_every_length_and_angle_and_the_frame_are_stated_once(table, r12, tmp_path):
    bent = backstride.example("four-bar").replace(
        lengths={"A-B": 25, "B-C": 75.125, "C-D": 55, "B-P": 50}, angles={"C-B-P": 42.5}
    )
    for mechanism, frame in ((LEG, [57, 55]), (JANSEN, [38, 7.8]), (bent, [80, 0] if table else [80])):
        document = dxf_of(mechanism, tmp_path, dimensions=True, table=table, r12=r12)
        expected = sorted([*mechanism.lengths.values(), *mechanism.angles.values(), *frame])
        assert stated_numbers(document) == pytest.approx(expected)
        assert any(text.dxf.text.startswith("Lengths in mm.") for text in on_layer(document, "LABELS", "TEXT"))
    drawn = [part for d in on_layer(document, "DIMENSIONS", "DIMENSION") for part in d.virtual_entities()]
    words = [part.text if part.dxftype() == "MTEXT" else part.dxf.text for part in drawn if "TEXT" in part.dxftype()]
    assert table or {"75.125", "42.5°"} <= set(words)


def test_a_fixed_guide_has_its_offset_and_slope_and_a_moving_one_its_points(tmp_path):
    slanted = Mechanism(
        points={"A": (0, 0), "S": (0, 10), "T": (80, 70), "B": (0, 15), "C": (40, 40)},
        links=links(ground="A S T", crank="A B", rod="B C"),
        sliders=[Slider(["C"], ["S", "T"])],
        drivers=[Driver(angle=["A", "B"])],
    )
    rows = table_rows(dxf_of(slanted, tmp_path, table=True))
    assert (rows["C guide offset"], rows["C guide slope"]) == ("8", "36.87°")
    slotted = Mechanism(
        points={"A": (0, 0), "O": (-60, 0), "B": (0, 20), "S": (-60, 20), "T": (40, 20)},
        links=links(ground="A O", crank="A B", lever="O S T"),
        sliders=[Slider(["B"], ["S", "T"])],
        drivers=[Driver(angle=["A", "B"])],
    )
    assert {"O-S", "O-T", "S-T"} <= table_rows(dxf_of(slotted, tmp_path, table=True)).keys()


def test_a_label_with_no_room_is_left_out_with_a_note(tmp_path):
    bar, name = backstride.example("four-bar"), "W" * 100
    wordy = bar.replace(
        points={name if point == "P" else point: (z.real, z.imag) for point, z in places_in(bar).items()},
        links={**bar.links, "coupler": ["B", "C", name]},
        lengths={},
        trace=[name],
    )
    with pytest.warns(BackstrideWarning, match=f"no room for 1 label: {name}.*--text-height"):
        root = svg_of(wordy, tmp_path)
    assert sorted(texts_of(root)) == list("ABCD")
    assert view_box(root)[2:].max() <= view_box(svg_of(bar, tmp_path))[2:].max()
    # Neither of these takes a text height.
    for draw in (backstride.explain(wordy).draw, lambda path: backstride.draw(wordy, path, sketch=True)):
        with pytest.warns(BackstrideWarning, match=f"no room for .*{name}. Try shorter names.$"):
            draw(tmp_path / "other.svg")


def test_a_crowd_of_legs_that_is_no_walker_stays_near_its_mechanism(tmp_path):
    stays_near_its_mechanism(many_legs(JANSEN, 12), tmp_path)


@pytest.mark.parametrize("is_written_out", [False, True])
def test_a_walker_shows_one_leg_in_full_and_the_rest_lighter_on_the_ground(is_written_out, tmp_path):
    walker = JANSEN.replace(walker=Walker(phases=[30, 150, 270], mirror=True))
    whole = written_out(walker)
    at, document = places_in(whole), dxf_of(whole if is_written_out else walker, tmp_path)
    full, lighter = (shapely.union_all(lines_on(document, layer)) for layer in ("LINKS", "LEGS"))
    assert [foot for foot in whole.trace if full.distance(hull([at[foot]])) < 1e-6] == ["G_L0"]
    circles = [complex(*tuple(c.dxf.center)[:2]) for c in on_layer(document, "LEGS", "CIRCLE")]
    assert all(lighter.distance(hull([at[foot]])) < 1e-6 for foot in whole.trace[1:]) and len(circles) > 12
    assert len(on_layer(document, "LABELS")) == 8 + is_written_out
    ground = max(lines_on(document, "GROUND"), key=lambda line: line.length)
    assert ground.bounds[1::2] == pytest.approx([min(at[foot].imag for foot in whole.trace)] * 2)
    assert any(abs(complex(*tuple(c.dxf.center)[:2]) - at["B_R"]) < 1e-9 for c in on_layer(document, "JOINTS"))


def test_a_walker_written_out_is_drawn_the_same_in_every_run(tmp_path):
    written_out(JANSEN.replace(walker=Walker(phases=[0, 120, 240]))).save(tmp_path / "whole.toml")
    for seed in "12":
        words = [sys.executable, "-m", "backstride", "draw", "whole.toml", "-o", f"{seed}.svg"]
        subprocess.run(words, cwd=tmp_path, env=os.environ | {"PYTHONHASHSEED": seed}, check=True)
    assert (tmp_path / "1.svg").read_text() == (tmp_path / "2.svg").read_text()


def test_a_file_may_say_which_pose_and_view_to_draw(tmp_path):
    def pins(mechanism, **options):
        circles = svg_of(mechanism, tmp_path, **options).find(f"{SVG}g[@id='JOINTS']")
        return [(circle.get("cx"), circle.get("cy")) for circle in circles]

    posed = JANSEN.replace(draw_at=200)
    posed.save(tmp_path / "posed.toml")
    assert pins(backstride.load(tmp_path / "posed.toml")) == pins(JANSEN, at=200) != pins(JANSEN)
    with pytest.warns(BackstrideWarning, match="start is drawn"):
        assert pins(JANSEN.replace(draw_at=[1, 2])) == pins(JANSEN)
    bipod = backstride.example("bipod")
    assert len(pins(bipod, view="all")) > 3 * len(pins(bipod))
    assert np.array(pins(bipod, view="0,0"), float) == pytest.approx(np.array(pins(bipod, view="front"), float))
    assert np.array(pins(bipod, view="0,0,y"), float) == pytest.approx(np.array(pins(bipod, view="top"), float))
