"""DXF targets. Sizes and lengths are those of geometry: a slot, a circle, an ellipse."""

import math
import warnings

import ezdxf
import numpy as np
import pytest
from ezdxf.render import R12Spline
from scipy.special import ellipe

import backstride
from backstride import BackstrideError, BackstrideWarning
from backstride.targets.reading import target_for
from tests.builders import distance_to_polyline

pytestmark = pytest.mark.filterwarnings("error::backstride.BackstrideWarning")
# 50 between centres, of radius 12, with its lower left corner at (-12, 0).
SLOT = [(0, 0, 0), (50, 0, 1), (50, 24, 0), (0, 24, 1)]
SLOT_FIGURES = (74, 24, 100 + 24 * math.pi, True)


@pytest.fixture
def document():
    return ezdxf.new("R2010", units=4, setup=["linetypes"])


@pytest.fixture
def space(document):
    return document.modelspace()


@pytest.fixture
def read(document, tmp_path):
    def saved_and_read(fmt="asc", **options):
        document.saveas(tmp_path / "path.dxf", fmt=fmt)
        return backstride.target(tmp_path / "path.dxf", **options)

    return saved_and_read


def add_slot(layout, **attributes):
    return layout.add_lwpolyline(SLOT, format="xyb", close=True, dxfattribs=attributes)


def assert_figures(found, width, height, length, closed, error=5e-5):
    assert (found.width, found.height, found.length) == pytest.approx((width, height, length), abs=error * length)
    assert found.closed is closed


def corners(found):
    return [*found.points.min(0), *found.points.max(0)]


@pytest.mark.parametrize("fmt", ["asc", "bin"])
def test_text_and_binary(space, read, fmt):
    add_slot(space)
    found = read(fmt)
    assert_figures(found, *SLOT_FIGURES)
    assert (found.target_units, found.units_assumed, found.layers) == ("mm", False, ("0",))


@pytest.mark.parametrize("code", range(1, 25))
def test_every_unit_of_dxf(document, space, read, code):
    from scipy import constants as c

    survey = c.survey_foot
    metres = [c.inch, c.foot, c.mile, c.milli, c.centi, 1, c.kilo, c.micro * c.inch, c.mil, c.yard, c.angstrom, c.nano]
    metres += [c.micron, c.deci, c.deka, c.hecto, c.giga, c.au, c.light_year, c.parsec]
    metres += [survey, survey / 12, 3 * survey, c.survey_mile]
    document.units = code
    space.add_line((0, 0), (2 / metres[code - 1], 0))
    assert read(units="cm").length == pytest.approx(200, rel=1e-9)


def test_a_drawing_with_no_unit_says_which_was_assumed(document, space, read, tmp_path):
    document.units = 0
    add_slot(space)
    with pytest.warns(BackstrideWarning, match="no unit.*taken to be in cm"):
        assert read(units="cm").units_assumed
    assert read(target_units="inches").width == pytest.approx(74 * 25.4)
    bare = "0 SECTION 2 ENTITIES 0 LINE 8 0 10 0 20 0 11 30 21 0 0 ENDSEC 0 EOF"
    (tmp_path / "bare.dxf").write_text(bare.replace(" ", "\n"))
    with pytest.warns(BackstrideWarning, match="taken to be in mm"):
        assert backstride.target(tmp_path / "bare.dxf").length == 30
    (tmp_path / "bare.dxf").write_text(f"0 SECTION 2 HEADER 9 $INSUNITS 70 5 0 ENDSEC {bare}".replace(" ", "\n"))
    assert backstride.target(tmp_path / "bare.dxf").length == 300


@pytest.mark.parametrize("decimals", [7, 4, 2])
@pytest.mark.parametrize("seed", range(4))
def test_shuffled_reversed_and_repeated_pieces_with_rounded_ends_close(space, read, decimals, seed):
    random = np.random.default_rng(seed)
    degrees, origin = random.uniform(0, 360), complex(*random.uniform(-900, 900, 2))

    def at(place):
        place = origin + place * np.exp(1j * np.radians(degrees))
        return round(place.real, decimals), round(place.imag, decimals)

    pieces = [
        lambda: space.add_line(at(0), at(50)),
        lambda: space.add_line(at(50), at(0)),
        lambda: space.add_line(at(10), at(50)),
        lambda: space.add_line(at(24j), at(50 + 24j), {"layer": "other"}),
        lambda: space.add_arc(at(50 + 12j), 12, degrees - 90, degrees + 90),
        lambda: space.add_arc(at(12j), 12, degrees + 90, degrees + 270),
        lambda: space.add_arc(at(12j), 12, degrees + 90, degrees + 270),
        lambda: space.add_line(at(50), at(50)),
    ]
    for index in random.permutation(len(pieces)):
        pieces[index]()
    found = read()
    assert found.closed and found.length == pytest.approx(SLOT_FIGURES[2], abs=2e-3 + 4 * 10.0**-decimals)
    np.testing.assert_array_equal(found.points, read().points)


def test_every_outline_of_a_sheet_closes(space, read):
    random = np.random.default_rng(0)
    for index in range(29):
        add_slot(space).scale_uniform(0.05 * (index + 1)).translate(150 * index, 0, 0).explode()
    for piece in space:
        piece.translate(*random.uniform(-1e-7, 1e-7, 2), 0)
    with pytest.raises(BackstrideError, match="29 separate") as refusal:
        read()
    assert str(refusal.value).count(": closed") == 29
    assert_figures(read(curve=10), *SLOT_FIGURES)


def test_pieces_shorter_than_the_widest_gap_keep_their_place(space, read):
    places = [(50 * math.cos(t), 50 * math.sin(t)) for t in np.linspace(0, math.pi, 3000)]
    for start, end in zip(places, places[1:]):
        space.add_line(start, end)
    space.add_line((-50, 0), (50, 1e-7))
    assert_figures(read(), 100, 50, 100 + 50 * math.pi, True)


def test_a_sliver_at_a_corner_does_not_part_the_outline(space, read):
    for start, end in [((0, 0), (40, 0)), ((40, 0), (40.00001, -0.00001)), ((40, 0), (40, 30)), ((40, 30), (0, 0))]:
        space.add_line(start, end)
    assert_figures(read(), 40, 30, 120, True)


def test_a_real_gap_stays_open(space, read):
    space.add_lwpolyline([(0, 0), (60, 0), (60, 40), (0, 40), (0, 1)])
    assert_figures(read(), 60, 40, 199, False)


def test_an_outline_and_its_exploded_copy_are_one(space, read):
    add_slot(space)
    add_slot(space).explode()
    space.add_lwpolyline(SLOT[2:] + SLOT[:2], format="xyb", close=True)
    assert_figures(read(), *SLOT_FIGURES)


def test_curves_side_by_side_are_no_copies(space, read):
    for radius in (50, 50.1, 50.2):
        space.add_circle((0, 0), radius)
    with pytest.raises(BackstrideError, match="3 separate"):
        read()


def test_nested_blocks_scale_turn_and_mirror(document, space, read):
    document.blocks.new("foot", base_point=(1, 1)).add_lwpolyline([(1, 1), (5, 1), (5, 2)])
    document.blocks.new("leg").add_blockref("foot", (10, 0), {"xscale": -2, "yscale": 3, "rotation": 90})
    space.add_blockref("leg", (100, 200), {"xscale": 2, "yscale": 1, "layer": "walk"})
    found = read(layer="WALK")
    np.testing.assert_allclose(found.points, [[120, 200], [120, 192], [114, 192]], atol=1e-9)


def test_a_circle_in_a_block_turned_inside_a_stretched_one_is_an_ellipse(document, space, read):
    document.blocks.new("inner").add_circle((0, 0), 10)
    document.blocks.new("outer").add_blockref("inner", (0, 0), {"rotation": 30})
    space.add_blockref("outer", (0, 0), {"xscale": 3})
    assert_figures(read(), 60, 20, 120 * ellipe(8 / 9), True)


def test_a_grid_of_blocks(document, space, read):
    document.blocks.new("tooth").add_lwpolyline([(0, 0), (3, 4), (6, 0)])
    space.add_blockref("tooth", (0, 0), {"rotation": 90}).grid((1, 5), (0, 6))
    assert_figures(read(), 4, 30, 50, False)


@pytest.mark.parametrize("kind", ["lwpolyline", "polyline", "arcs", "block"])
def test_an_entity_seen_from_behind_is_mirrored(document, space, read, kind):
    behind = {"extrusion": (0, 0, -1)}
    if kind == "lwpolyline":
        add_slot(space, **behind)
    elif kind == "polyline":
        space.add_polyline2d(SLOT, format="xyb", close=True, dxfattribs=behind)
    elif kind == "arcs":
        add_slot(space, **behind).explode()
    else:
        add_slot(document.blocks.new("slot"))
        space.add_blockref("slot", (0, 0), behind)
    assert corners(read()) == pytest.approx([-62, 0, 12, 24])


def test_what_is_hidden_or_no_curve_is_passed_over(document, space, read):
    document.layers.add("frozen").freeze()
    document.layers.add("off").off()
    document.blocks.new("plain").add_circle((0, 0), 3)
    document.blocks.new("layered").add_circle((0, 0), 4, {"layer": "shown"})
    add_slot(document.blocks.new("slot"), layer="shown")
    space.add_blockref("slot", (0, 0), {"layer": "off"})
    space.add_blockref("plain", (0, 0), {"layer": "off"})
    space.add_blockref("layered", (0, 0), {"layer": "frozen"})
    space.add_blockref("layered", (0, 0), {"invisible": 1})
    space.add_circle((0, 0), 5, {"layer": "FROZEN"})
    space.add_circle((0, 0), 6, {"invisible": 1})
    space.add_polyface().append_face([(0, 0, 0), (1, 0, 0), (1, 1, 0)])
    space.add_polymesh((2, 2))
    space.add_mesh()
    space.add_3dface([(0, 0), (1, 0), (1, 1)])
    space.add_text("slot")
    space.add_mtext("slot")
    space.add_point((9, 9))
    space.add_xline((0, 0), (1, 1))
    space.add_ray((0, 0), (1, 2))
    space.add_leader([(0, 0), (9, 9)])
    space.add_hatch().paths.add_polyline_path([(0, 0), (99, 0), (0, 99)])
    space.add_linear_dim((0, -9), (0, 0), (50, 0)).render()
    document.paperspace().add_circle((0, 0), 7)
    assert_figures(read(), *SLOT_FIGURES)
    assert read(layer="off").width == pytest.approx(6)


@pytest.mark.parametrize("style", [{"linetype": "CENTER"}, {"layer": "axes"}, {"layer": "Construction"}])
def test_construction_lines_are_left_out_with_a_note(document, space, read, style):
    document.linetypes.add("Strich", [3, 2, -1])
    document.layers.add("axes", linetype="Strich")
    add_slot(space).explode()
    space.add_line((0, 0), (50, 24), style)
    with pytest.warns(BackstrideWarning, match="left out 1 curve"):
        assert_figures(read(), *SLOT_FIGURES)
    assert read(curve=2).length == pytest.approx(math.hypot(50, 24))


def test_ellipses(space, read):
    ellipse = space.add_ellipse((5, 5), (0, 30), 1 / 3)
    assert_figures(read(), 20, 60, 120 * ellipe(8 / 9), True)
    ellipse.dxf.start_param, ellipse.dxf.end_param, ellipse.dxf.extrusion = 1.5 * math.pi, 0, (0, 0, -1)
    assert corners(read()) == pytest.approx([-5, 5, 5, 35])


def test_a_clockwise_bulge_of_three_quarters(space, read):
    space.add_lwpolyline([(10, 0, -math.tan(3 * math.pi / 8)), (0, 10, 0)], format="xyb")
    assert_figures(read(), 20, 20, 15 * math.pi, False)


def test_a_rational_spline_is_a_true_circle(space, read):
    square = [(1, 0), (1, 1), (0, 1), (-1, 1), (-1, 0), (-1, -1), (0, -1), (1, -1), (1, 0)]
    space.add_rational_spline(square, [1, 0.5**0.5] * 4 + [1], 2, [0, 0, 0, 1, 1, 2, 2, 3, 3, 4, 4, 4])
    assert_figures(read(), 2, 2, 2 * math.pi, True)


def test_a_periodic_spline_keeps_its_size(space, read):
    """A uniform cubic is at (a + 4b + c) / 6 at each knot."""
    space.add_spline().set_closed([(30, 0, 0), (0, 15, 0), (-30, 0, 0), (0, -15, 0)])
    found = read()
    assert found.closed and (found.width, found.height) == pytest.approx((40, 20))


@pytest.mark.parametrize("repeat", [0, 1])
def test_a_closed_spline_of_fit_points_closes_smoothly(space, read, repeat):
    turns = np.arange(12 + repeat) * math.tau / 12
    space.add_spline(20 * np.column_stack([np.cos(turns), np.sin(turns)])).closed = True
    found = read()
    # A chord in place of the last span would sag by 0.68.
    assert found.closed and distance_to_polyline(np.zeros((1, 2)), found.points, True)[0] > 19.99


@pytest.mark.parametrize("tangents", [False, True])
def test_an_open_spline_of_fit_points_is_the_one_that_ezdxf_draws(space, read, tangents):
    spline = space.add_spline([(0, 0), (10, 20), (35, 5), (40, 30)])
    if tangents:
        spline.dxf.start_tangent, spline.dxf.end_tangent = (1, 0, 0), (1, 0, 0)
    exact = np.array([vertex.vec2 for vertex in spline.flattening(1e-5)])
    assert distance_to_polyline(exact, read().points, False).max() < 1e-3


def test_a_spline_fit_polyline_is_read_without_its_frame(space, read):
    frame = [(0, 0), (60, 0), (60, 60), (0, 60)]
    polyline = R12Spline(frame, degree=3, closed=False).render(space, segments=40)
    assert len(polyline) == 45
    found = read()
    assert len(found.points) == 41 and found.width == pytest.approx(45)


def test_a_curve_fit_polyline_keeps_its_added_vertices(space, read):
    quarter = math.tan(math.pi / 8)
    polyline = space.add_polyline2d([(10, 0, quarter), (0, 10, quarter), (-10, 0, 0)], "xyb", dxfattribs={"flags": 2})
    polyline.vertices[1].dxf.flags = 1
    assert_figures(read(), 20, 10, 10 * math.pi, False)


@pytest.mark.parametrize(
    ("x", "y", "message"),
    [
        ((1, 0, 0), (0, 0, 1), "x-z plane"),
        ((0, 1, 0), (0, 0, 1), "y-z plane"),
        ((1, 0, 0), (0, 0.6, 0.8), "tilted"),
        ((0.6, 0.8, 0), (0, 0, 1), "tilted"),
    ],
)
def test_a_curve_is_read_in_its_own_plane(space, read, x, y, message):
    triangle = np.array([[0, 0], [40, 0], [40, 30]])
    space.add_polyline3d(triangle @ np.array([x, y]), close=True)
    with pytest.warns(BackstrideWarning, match=message):
        np.testing.assert_allclose(read().points[:3], triangle, atol=1e-9)


def test_a_curve_with_no_plane_is_seen_from_above(space, read):
    space.add_polyline3d([(0, 0, 0), (40, 0, 9), (40, 30, 0), (0, 30, 9)])
    with pytest.warns(BackstrideWarning, match="from above"):
        assert_figures(read(), 40, 30, 110, False)


def test_several_curves_are_listed_and_one_is_picked(space, read):
    space.add_circle((0, 12), 3)
    add_slot(space)
    with pytest.raises(BackstrideError, match=r"(?s)2 separate.*--curve.*1: closed, 74 by 24.*2: closed, 6 by 6"):
        read()
    assert_figures(read(curve=1), *SLOT_FIGURES)
    assert read(curve=2).width == pytest.approx(6)
    for curve, message in [(3, "no curve 3"), (0, "no curve 0"), (1.5, "no curve"), ([1, 2], "do not join")]:
        with pytest.raises(BackstrideError, match=message):
            read(curve=curve)


def test_curves_that_a_junction_parts_can_be_joined(space, read):
    for start, end in [((0, 0), (40, 0)), ((40, 0), (40, 30)), ((40, 0), (45, -5))]:
        space.add_line(start, end)
    assert_figures(read(curve=[1, 2]), 40, 30, 70, False)


@pytest.mark.parametrize("kind", ["nested", "grid", "cycle"])
def test_blocks_without_end_are_refused(document, space, read, kind):
    document.blocks.new("0").add_line((0, 0), (1, 0))
    for level in range(1, 12):
        block = document.blocks.new(str(level))
        for copy in range(10):
            block.add_blockref(str(level - 1), (copy * 10**level, 0))
    if kind == "grid":
        space.add_blockref("0", (0, 0)).grid((30_000, 30_000), (2, 2))
    else:
        space.add_blockref("11", (0, 0))
    if kind == "cycle":
        document.blocks.get("0").add_blockref("3", (0, 0))
    with pytest.raises(BackstrideError, match="holds itself" if kind == "cycle" else "limit of 20,000"):
        read()


def test_a_drawing_with_no_curve_says_what_it_has(document, space, read):
    space.add_point((1, 2))
    with pytest.raises(BackstrideError, match="only 1 POINT"):
        read()
    document.layers.add("foot").freeze()
    add_slot(space, layer="foot")
    with pytest.raises(BackstrideError, match="frozen or off: foot"):
        read()


def test_what_ezdxf_drops_is_noted(space, read):
    add_slot(space)
    space.add_blockref("missing", (0, 0))
    with pytest.warns(BackstrideWarning, match="block that the file does not define"):
        read()


@pytest.mark.parametrize(
    ("damage", "message"),
    [
        (lambda text: text.replace("30.25", "30,25"), "'30,25' in place of a number"),
        (lambda text: text.replace("30.25", "nan"), "finite"),
        (lambda text: text[: text.index("30.25")], "cut short"),
        (lambda text: "AC1032" + text, "DWG"),
        (lambda text: "", "cannot be read as DXF"),
    ],
)
def test_a_damaged_drawing_is_refused(document, space, tmp_path, damage, message):
    space.add_line((0, 0), (30.25, 0))
    document.saveas(path := tmp_path / "path.dxf")
    path.write_text(damage(path.read_text()))
    with pytest.raises(BackstrideError, match=f"path.dxf.*{message}"):
        backstride.target(path)


def drawn_with_two_paths(names, path, r12):
    bar = backstride.Mechanism(
        points={"A": (0, 0), "D": (80, 0), "B": (0, 25), "C": (68, 54), names[0]: (50, 20), names[1]: (22, 70)},
        links={"ground": ["A", "D"], "crank": ["A", "B"], "coupler": ["B", "C", *names], "rocker": ["D", "C"]},
        drivers=[backstride.Driver(angle=["A", "B"])],
        trace=names,
    )
    with warnings.catch_warnings():
        warnings.simplefilter("ignore")
        backstride.draw(bar, path, r12=r12)
    return bar


@pytest.mark.parametrize("r12", [False, True])
@pytest.mark.parametrize("names", [("p", "P"), ("P", "P'"), ("P'", "P*"), ("P", "P_2"), ("足", "脚")])
def test_a_point_gets_the_path_on_its_own_layer(names, r12, tmp_path):
    bar = drawn_with_two_paths(names, tmp_path / "bar.dxf", r12)
    for name in names:
        with warnings.catch_warnings(action="ignore", category=BackstrideWarning):
            found = target_for(bar, name, tmp_path / "bar.dxf")
        assert distance_to_polyline(backstride.solve(bar).position(name), found.points, closed=False).max() < 0.02


def test_a_point_is_fitted_to_its_own_layer(run):
    """R12 spells both names alike, so only the mechanism can tell their layers apart."""
    names = "P'", "P*"
    drawn_with_two_paths(names, "bar.dxf", r12=True).save("bar.toml")
    for name in names:
        status, out, _ = run("fit", "bar.toml", "--target", "bar.dxf", "--point", name, "--vary", "A-B", "--starts", 1)
        assert status == 0 and float(out.split("largest ")[1].split()[0]) < 0.02


def test_another_points_path_is_not_taken_in_silence(space, read):
    add_slot(space, layer="PATH_K")
    with pytest.warns(BackstrideWarning, match="no layer PATH_J"):
        read(point="J")
