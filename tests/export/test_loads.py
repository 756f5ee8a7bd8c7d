"""Springs, loads, the frame's further points and numbered instant centres, read back from drawings."""

import numpy as np
import pytest
import shapely

import backstride
from backstride import Driver, Load, Mechanism, Walker
from tests.builders import four_bar, links, track
from tests.export.readback import SVG, dxf_of, flattened, lines_on, on_layer, places_in, svg_of, table_rows, texts_of

pytestmark = pytest.mark.filterwarnings("ignore::backstride.BackstrideWarning")
BAR = Mechanism(
    points={"A": (0, 0), "D": (80, 0), "M": (40, -30), "N": (100, 45), "B": (0, 25), "C": (68, 54), "P": (22, 70)},
    links=links(ground="A D M N", crank="A B", coupler="B C P", rocker="D C"),
    drivers=[Driver(angle=["A", "B"])],
)
SPRING = Load(spring=["M", "C"], stiffness=200)


def symbols_of(load, folder, **options):
    """The lines and the arrowheads' tips, as complex places."""
    document = dxf_of(BAR.replace(loads=[load]), folder, **options)
    strokes = [flattened(entity) @ [1, 1j] for entity in on_layer(document, "FORCES", "LINE LWPOLYLINE")]
    return strokes, [complex(*tuple(head.dxf.vtx0)[:2]) for head in on_layer(document, "FORCES", "SOLID")]


def swept(places, centre):
    return np.angle((places[1:] - centre) / (places[:-1] - centre)).sum()


def test_a_spring_and_the_frames_points_are_drawn_and_dimensioned(tmp_path):
    ((zigzag,), _) = symbols_of(SPRING, tmp_path)
    assert zigzag[[0, -1]] == pytest.approx([40 - 30j, 68 + 54j])
    sides = np.sign(((zigzag[2:-2] - zigzag[0]) / (zigzag[-1] - zigzag[0])).imag)
    assert len(sides) >= 8 and (sides[1:] == -sides[:-1]).all()
    document = dxf_of(BAR.replace(loads=[SPRING]), tmp_path, table=True, units="cm")
    rows = table_rows(document)
    assert [rows[name] for name in ("M x", "M y", "N x", "N y")] == ["4", "-3", "10", "4.5"]
    assert float(rows["M-C free length"]) == pytest.approx(np.hypot(2.8, 8.4), abs=1e-3)
    assert {"M", "N", "200 N/m"} <= {text.dxf.text for text in on_layer(document, "LABELS", "TEXT")}
    for place in ((4, -3), (10, 4.5)):
        assert min(line.distance(shapely.Point(place)) for line in lines_on(document, "FRAME")) < 0.1


@pytest.mark.parametrize("force", [3 + 4j, 1 - 4j], ids=["pulls", "pushes"])
def test_a_force_is_an_arrow_along_its_line_of_action(force, tmp_path):
    (shaft,), (tip,) = symbols_of(Load(point="P", force=[force.real, force.imag]), tmp_path)
    tail, head = (np.array([shaft[0], tip]) - (22 + 70j)) / force * abs(force)
    assert (tail.imag, head.imag) == pytest.approx((0, 0), abs=1e-9) and head.real > tail.real
    assert min(abs(tail), abs(head)) < 1.5 and min(shaft.imag) > 70


def test_a_torque_turns_its_link_one_way_and_the_other_link_back(tmp_path):
    arcs, _ = symbols_of(Load(link="rocker", against="crank", torque=-0.3), tmp_path)
    assert swept(arcs[0], 74 + 27j) < -3 and swept(arcs[1], 12.5j) > 3


def test_a_torsion_spring_is_a_spiral_round_the_pin_from_one_link_to_the_other(tmp_path):
    (spiral,), _ = symbols_of(Load(link="rocker", against="coupler", stiffness=1), tmp_path, at=200)
    at = places_in(BAR, 200)
    assert (np.diff(abs(spiral - at["C"])) > 0).all() and swept(spiral, at["C"]) > 3 * np.pi
    for end, point in ((spiral[0], "B"), (spiral[-1], "D")):
        assert np.angle((end - at["C"]) / (at[point] - at["C"])) == pytest.approx(0, abs=1e-9)


def test_a_spring_follows_its_ends_in_an_animation(tmp_path):
    loads = [SPRING, Load(point="P", force=[0, 1]), Load(link="crank", stiffness=1), Load(link="rocker", torque=1)]
    root = svg_of(BAR.replace(loads=loads), tmp_path, animate=True)
    frames = root.find(f"{SVG}g[@id='FORCES']/{SVG}polyline/{SVG}animate").get("values").split(";")
    ends = np.array([frame.split()[-1].split(",") for frame in frames[:-1]], float) @ [1, -1j]
    np.testing.assert_allclose(ends, track(backstride.solve(BAR, steps=len(ends)), "C"), atol=0.01)
    assert {"200 N/m", "1 N", "1 N·m", "1 N·m/rad", "M"} <= set(texts_of(root))


def test_every_leg_of_a_walker_has_its_spring(tmp_path):
    walker = backstride.example("jansen").replace(walker=Walker(phases=[0, 180], mirror=True))
    document = dxf_of(walker.replace(loads=[Load(spring=["B", "F"], stiffness=40)]), tmp_path)
    zigzags = [line for layer in ("FORCES", "LEGS") for line in lines_on(document, layer) if len(line.coords) > 8]
    feet = [leg.position("F")[0] for leg in backstride.solve(walker, time=0).legs]
    np.testing.assert_allclose(sorted(line.coords[-1] for line in zigzags), sorted(map(tuple, feet)), atol=1e-9)


def centre_names(document):
    """Each subscript of an I, with the place of its text."""
    texts = on_layer(document, "LABELS", "TEXT")
    pairs = [(main, low) for main, low in zip(texts, texts[1:]) if main.dxf.text.endswith("I") and low.dxf.halign == 0]
    assert all(low.dxf.height < main.dxf.height for main, low in pairs)
    return {low.dxf.text: complex(*tuple(low.dxf.align_point)[:2]) for _, low in pairs}


def test_centres_are_named_by_the_numbers_of_links_and_blocks(tmp_path):
    """By Kennedy's theorem I15 lies on the crank's line, and on the lever's normal through its pivot."""
    document = dxf_of(backstride.example("quick-return"), tmp_path, centres=True, link_labels="numbers")
    names = centre_names(document)
    assert set(names) == {"14", "15", "23", "24", "26", "36", "56"} and abs(names["15"] - (-120 + 60j)) < 12
    texts = {text.dxf.text for text in on_layer(document, "LABELS", "TEXT")}
    assert set("123456") <= texts and not any("(" in text for text in texts)


def test_numbers_past_nine_are_parted_and_a_four_bar_and_a_ram_are_numbered(tmp_path):
    options = {"centres": True, "link_labels": "numbers"}
    assert "1,10" in centre_names(dxf_of(backstride.example("trotbot"), tmp_path, **options))
    four = dxf_of(BAR, tmp_path, four_bar=["coupler", "rocker"], link_labels="numbers")
    assert set(centre_names(four)) == {"12", "23", "34", "14"}
    rammed = four_bar(20, 55, 40).replace(drivers=[Driver(distance=["B", "D"])])
    assert set("123456") <= set(texts_of(svg_of(rammed, tmp_path, **options)))


def test_a_torque_on_a_lever_is_not_drawn_round_the_block_at_its_middle(tmp_path):
    shaper = backstride.example("quick-return").replace(loads=[Load(link="lever", torque=2)])
    (arc,) = lines_on(dxf_of(shaper, tmp_path), "FORCES")
    assert arc.intersects(shapely.LineString([(0, 0), (60, 120)])) and arc.distance(shapely.Point(30, 60)) > 15
