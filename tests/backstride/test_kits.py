"""The files and words of `parts --thickness`, read back."""

import csv
import json
import re
import sys
import warnings
from collections import Counter
from itertools import combinations
from pathlib import Path
from typing import NamedTuple

import ezdxf
import numpy as np
import pytest
import shapely
from ezdxf.path import make_path

import backstride
from backstride import BackstrideError, BackstrideWarning, Driver, Walker
from tests.builders import four_bar, track, with_hostile_names, written_out
from tests.export.solids import read_3mf, read_solids

SIZES = {"thickness": 3, "width": 7, "pin": 3, "kerf": 0.2, "running_fit": 0.15, "tight_fit": -0.05}
PHASES = [0, 100, 250]


class Cut(NamedTuple):
    """One part as a cutter sees it. `engraved` has each text and its place."""

    name: str
    outline: shapely.Polygon
    openings: list
    engraved: list


def polygon(entity):
    return shapely.Polygon([(v.x, v.y) for v in make_path(entity).flattening(2e-3)])


def cuts_in(path):
    document = ezdxf.readfile(path)
    assert not document.audit().has_errors
    shapes = [(entity, polygon(entity)) for entity in document.modelspace().query("CIRCLE LWPOLYLINE")]
    tree = shapely.STRtree([area for _, area in shapes])
    texts = [(t.dxf.text, complex(*t.dxf.align_point.vec2)) for t in document.modelspace().query("TEXT")]
    cuts = []
    for entity, area in shapes:
        if len(tree.query(area, "within")) == 1:
            openings = [shapes[i][0] for i in tree.query(area, "contains_properly")]
            on_it = [(text, z) for text, z in texts if shapely.contains_xy(area, z.real, z.imag)]
            cuts.append(Cut(entity.dxf.layer.removeprefix("PART_"), area, openings, on_it))
    assert sum(len(cut.engraved) for cut in cuts) == len(texts)
    return cuts


def hole(entity):
    """Its centre and diameter; and of a D, the way that its flat faces and its size across the flat."""
    if entity.dxftype() == "CIRCLE":
        return complex(*entity.dxf.center.vec2), 2 * entity.dxf.radius, None, None
    (line,) = (piece for piece in entity.virtual_entities() if piece.dxftype() == "LINE")
    arc = next(piece for piece in entity.virtual_entities() if piece.dxftype() == "ARC")
    centre = complex(*arc.dxf.center.vec2)
    to_flat = complex(*line.dxf.start.lerp(line.dxf.end).vec2) - centre
    return centre, 2 * arc.dxf.radius, to_flat / abs(to_flat), arc.dxf.radius + abs(to_flat)


@pytest.fixture(scope="module")
def walker(tmp_path_factory):
    folder = tmp_path_factory.mktemp("kit")
    mechanism = backstride.example("jansen").replace(walker=Walker(phases=PHASES, mirror=True))
    outputs = folder / "cut.dxf", folder / "list.csv"
    result = backstride.parts(mechanism, *outputs, **SIZES, motor_shaft=(5, 4.5), sheet=(200, 160))
    sheets = [cuts_in(path) for path in result.written if path.endswith(".dxf")]
    return mechanism, result, sheets, {cut.name: cut for sheet in sheets for cut in sheet}


def test_the_sheets_hold_each_part_of_the_list_apart_and_within_their_edges(walker):
    _, result, sheets, _ = walker
    assert [Path(path).name for path in result.written] == ["cut-1.dxf", "cut-2.dxf", "list.csv"]
    counts = {part["name"]: part["count"] for part in result.kit["parts"] if part["role"] != "pin"}
    assert Counter(cut.name for sheet in sheets for cut in sheet) == counts
    for sheet, row in zip(sheets, result.kit["sheets"], strict=True):
        outlines = np.array([cut.outline for cut in sheet])
        assert shapely.box(1.5, 1.5, 198.5, 158.5).contains(outlines).all()
        assert shapely.STRtree(outlines).query(outlines, "dwithin", 1.49).shape[1] == len(outlines)
        finished = shapely.area(shapely.buffer(outlines, -0.1)).sum()
        assert row["share_used"] == pytest.approx(finished / (200 * 160), rel=2e-3)
    assert result.kit["sheets"][0]["share_used"] > 0.6


def test_holes_have_their_fits_less_the_kerf_and_the_tight_ones_are_marked(walker):
    _, result, _, cuts = walker
    for plate in result.kit["plates"]:
        cut = cuts[plate["part"]]
        assert plate["part"] in dict(cut.engraved)
        for point, pin_name in plate["pins"].items():
            (pin,) = (pin for pin in result.kit["pins"] if pin["name"] == pin_name)
            is_tight, on_shaft = plate["name"] in pin["tight_in"], pin["job"] in ("shaft", "journal")
            label = dict(cut.engraved)[point + "*" * is_tight]
            _, diameter, _, across = min(map(hole, cut.openings), key=lambda found: abs(found[0] - label))
            assert diameter == pytest.approx((5 if on_shaft else 3) + (-0.05 if is_tight else 0.15) - 0.2)
            assert across == (pytest.approx(4.5 - 0.25) if on_shaft and is_tight else across)
            assert (across is not None) == plate["name"].startswith("crank")


def test_the_list_and_the_engraving_are_enough_to_put_each_plate_on_its_pins(walker):
    mechanism, result, _, cuts = walker
    legs = backstride.solve(mechanism, at=40).legs
    for plate in (plate for plate in result.kit["plates"] if plate["part"] in ("upper", "hip", "stay", "back")):
        cut, leg = cuts[plate["part"]], legs[int(plate["name"].split("_")[1]) - 1]
        labels = {text.rstrip("*"): place for text, place in cut.engraved}
        centres = [hole(opening)[0] for opening in cut.openings]
        own = np.array([min(centres, key=lambda z: abs(z - labels[point])) for point in plate["pins"]])
        wanted = np.array([track(leg, pin.split("_")[0].rstrip("'"))[0] for pin in plate["pins"].values()])
        turns = np.diff(wanted) / np.diff(own.conj() if plate["turned_over"] else own)
        assert turns == pytest.approx(np.full(len(turns), turns[0] / abs(turns[0])), abs=1e-9)


def flats(web):
    """The ways that a web's flats face, from its arm: that of the journal, which is the thicker, and the throw's."""
    (throw, _, throw_flat, _), (axis, _, journal_flat, _) = sorted(map(hole, web.openings), key=lambda found: found[1])
    arm = (throw - axis) / abs(throw - axis)
    return journal_flat / arm, throw_flat / arm


def test_the_phases_follow_from_the_shapes_of_the_keyed_holes_alone(walker):
    _, result, _, cuts = walker
    webs = sorted((p for p in result.kit["plates"] if p["name"].startswith("crank")), key=lambda plate: plate["layer"])
    assert not any(web["turned_over"] for web in webs)
    shapes, arms = [flats(cuts[web["part"]]) for web in webs], [1]
    for index in range(1, len(webs)):
        # Two webs on one rod have their flats on its flat. They share a throw and a journal by turns.
        arms.append(arms[-1] * shapes[index - 1][index % 2] / shapes[index][index % 2])
    assert np.array(arms) == pytest.approx(np.exp(1j * np.radians(np.repeat(PHASES, 2))), abs=1e-9)
    assert [pin["phase"] for pin in result.kit["pins"] if pin["job"] == "throw"] == PHASES
    # Turned over, a web on its throw points away from the crank's axis.
    assert all(throw / throw.conjugate() == pytest.approx(-1) for _, throw in shapes)


def test_the_parts_list_has_each_kind_once_with_its_size_and_places(walker):
    _, result, _, _ = walker
    with open(result.written[-1], encoding="utf-8", newline="") as file:
        rows = {row["part"]: row for row in csv.DictReader(file)}
    assert {name: int(row["count"]) for name, row in rows.items()} == {
        p["name"]: p["count"] for p in result.kit["parts"]
    }
    assert (rows["upper"]["length (mm)"], rows["upper"]["width (mm)"]) == ("57.0", "7.0")
    for pin in result.kit["pins"]:
        length = 3.2 * len(pin["carries"]) - 0.2 + (15 if pin["job"] == "shaft" else 0)
        assert float(rows[pin["part"]]["length (mm)"]) == pytest.approx(length)
        assert f"{pin['name']} from layer {pin['layer']}:" in rows[pin["part"]]["where"]
    for plate in result.kit["plates"]:
        assert f"{plate['name']}: layer {plate['layer']}," in rows[plate["part"]]["where"]


def test_no_cell_of_the_list_starts_a_formula(tmp_path):
    backstride.parts(with_hostile_names(), tmp_path / "list.csv", tmp_path / "cut.svg", thickness=3)
    with open(tmp_path / "list.csv", encoding="utf-8-sig", newline="") as file:
        cells = [cell for row in csv.reader(file) for cell in row]
    assert "'@crank" in cells and any("曲柄" in cell for cell in cells)
    assert not [cell for cell in cells if cell.startswith(tuple("=+-@"))]


def test_the_command_gives_what_the_function_does(run):
    status, output, errors = run(
        "parts", "klann", "--thickness", 0.125, "--pin", 0.125, "--side-view", "side.svg", "--json"
    )
    result = backstride.parts(backstride.example("klann"), thickness=0.125, pin=0.125)
    document = json.loads(output)
    assert (status, errors, document["written"]) == (0, "", ["side.svg"])
    assert document["kit"] == result.kit and document["layers"] == result.layers
    assert result == {"width": 0.3125, "pin": 0.125, "kerf": 0}
    assert [25.4 * result.kit[key] for key in ("gap", "running_fit", "tight_fit")] == pytest.approx(
        [0.2, 0.1, -0.05], 0.02
    )
    text = run("parts", "klann", "--thickness", 0.125, "--pin", 0.125)[1]
    assert text.startswith(f"{document['count']} parts") and "from layer 0: shaft_collar, ground, " in text


def test_solids_are_assembled_or_lie_as_on_the_sheets(run):
    words = "parts", "jansen", "--thickness", 3, "--sheet", "120x90", "--json"
    kit = json.loads(run(*words, "-o", "leg.3mf")[1])["kit"]
    assembled = read_3mf("leg.3mf")
    assert Counter(part for part, _ in assembled.values()) == {part["name"]: part["count"] for part in kit["parts"]}
    assert run(*words, "--laid-out", "-o", "flat.3mf", "-o", "flat.dxf")[0] == 0
    flat = read_3mf("flat.3mf")
    assert flat.keys() == assembled.keys() and all(mesh.bounds[0, 2] == 0 for _, mesh in flat.values())
    boxes = np.array([mesh.bounds[:, :2].ravel() for _, mesh in flat.values()])
    for cut in cuts_in("flat.dxf"):
        assert abs(boxes - cut.outline.bounds).max(axis=1).min() < 0.02


def test_a_long_part_is_laid_across_the_sheet_and_one_too_long_is_refused(tmp_path):
    bar = four_bar(10, 90, 60, frame=60, sketch=(76, 58))
    result = backstride.parts(bar, tmp_path / "cut.dxf", thickness=2, sheet=(75, 75))
    outlines = [cut.outline for path in result.written for cut in cuts_in(path)]
    assert shapely.box(0, 0, 75, 75).contains(outlines).all() and max(outline.length for outline in outlines) > 190
    with pytest.raises(BackstrideError, match="Part coupler is 95 by 5, and fits a sheet of 68 by 68 at no angle"):
        backstride.parts(bar, tmp_path / "other.csv", thickness=2, sheet=(68, 68))
    assert not (tmp_path / "other.csv").exists()


def test_sheets_left_from_an_earlier_run_get_a_note(run):
    run("parts", "jansen", "--thickness", 3, "--sheet", "80x60", "-o", "cut.svg")
    assert "cut-1.svg is left from before" in run("parts", "jansen", "--thickness", 3, "-o", "cut.svg")[2]


def test_with_no_order_the_clash_is_named_and_the_plates_are_written(run):
    backstride.example("backstride-leg").replace(walker=Walker(phases=[0, 120, 240])).save("three.toml")
    outputs = "-o", "cut.dxf", "-o", "flat.stl", "--side-view", "side.svg"
    status, output, errors = run("parts", "three.toml", "--thickness", 3, *outputs, "--json")
    document = json.loads(output)
    assert (status, document["written"], document["kit"]["layer_count"]) == (0, ["cut.dxf", "flat.stl"], None)
    assert "one of these pins runs into a plate" in errors and "B_1 (through crank_1a" in errors
    assert "With two phases and no twins in [walker] it stacks" in errors
    assert "laid out flat" in errors and "side.svg is not written" in errors
    assert len(cuts_in("cut.dxf")) == 3 * 6 + 4 + 6


def test_the_smaller_sizes_that_a_note_offers_do_stack():
    walker = backstride.example("klann").replace(walker=Walker(phases=[0, 120, 240]))
    with pytest.warns(BackstrideWarning, match="no order of the kit turns") as notes:
        assert backstride.parts(walker, thickness=0.1, width=0.6, pin=0.24).kit["pins"] == []
    width, pin = map(float, re.search(r"--width (\S+) --pin (\S+) it stacks", str(notes[-1].message)).groups())
    with warnings.catch_warnings(action="ignore", category=BackstrideWarning):
        assert width < 0.6 and backstride.parts(walker, thickness=0.1, width=width, pin=pin).kit["layer_count"]


@pytest.mark.parametrize(
    ("name", "changes", "words"),
    [
        ("klann", {}, "3 in thick and 0.1 in wide"),
        ("four-bar", {"duration": 1.0}, "less than a cycle"),
        ("four-bar", {"drivers": [Driver(angle=["B", "C"], relative_to=["A", "B"])]}, "no shaft for angle B-C"),
        ("lift", {}, "motor outside the stack can reach B"),
        ("plantigrade", {}, "put a gear or a pulley"),
    ],
)
def test_what_a_kit_does_not_do_gets_a_note(name, changes, words):
    with pytest.warns(BackstrideWarning, match=words):
        backstride.parts(backstride.example(name).replace(**changes), thickness=3)


def test_flat_parts_that_cannot_make_the_machine_point_to_the_kit(run):
    status, output, _ = run("parts", "jansen-walker", "--strict", "-o", "cut.svg")
    assert status == 0
    assert "nothing joins their cranks in phase. Give --thickness" in output
    written_out(backstride.example("jansen").replace(walker=Walker(phases=[0, 120, 240]))).save("whole.toml")
    assert "cannot carry legs on 3 throws. Give --thickness" in run("parts", "whole.toml", "-o", "cut.svg")[2]


def test_the_side_view_needs_no_thickness(run):
    status, output, _ = run("parts", "four-bar", "--side-view", "side.svg", "-o", "cut.dxf")
    assert status == 0 and "coupler" in Path("side.svg").read_text(encoding="utf-8")
    assert {cut.name for cut in cuts_in("cut.dxf")} == set(backstride.example("four-bar").links)
    assert "as thick as the pin" in output


@pytest.mark.parametrize(
    ("words", "message"),
    [
        ("jansen --sheet 300x200 --gap 0", "Only a kit has --gap and --sheet. Give its --thickness"),
        ("jansen -o leg.3mf", "such as leg.3mf"),
        ("jansen --thickness 0", "above zero"),
        ("jansen --thickness 3 --gap 3", "less than the thickness"),
        ("jansen --thickness 3 --running-fit 2.1", "what a hole's diameter has over"),
        ("jansen --thickness 3 --tight-fit 0.2", "to the running fit"),
        ("jansen --thickness 3 --kerf 1.5", "cannot shape a hole"),
        ("jansen --thickness 3 --motor-shaft 5", "two numbers"),
        ("jansen --thickness 3 --motor-shaft 5,0.5", "from the flat to the back"),
        ("jansen --thickness 3 --motor-shaft 30,28", "too thick for link crank"),
        ("jansen --thickness 3 --sheet 300", "such as 300x200"),
        ("jansen --thickness 3 --sheet 0x200", "above zero, not 0"),
        ("jansen --thickness 3 --laid-out", "is for solids"),
        ("jansen --thickness 3 -o leg.obj", "must end in"),
        ("jansen --thickness 3 --side-view side.3mf", "must end in"),
        ("jansen --thickness 3 --side-view cut.svg", "cut.svg is named twice"),
        ("jansen --thickness 3 --sheet 80x60 --side-view cut-2.svg", "cut-2.svg is named twice"),
        ("jansen --thickness 3 --motor-shaft 5,3,4", "1 flat or 2"),
        ("jansen --width 1e300", "finite number within"),
        ("jansen --thickness 1e-6 --width 1e-6", "must be at least 0.00657 mm"),
        ("jansen --thickness 1e-300", "at least 1e-12 mm"),
        ("jansen --thickness 3 -o leg.step", "needs the extra 'step'"),
        ("many.toml --thickness 3", "past the limit of 600"),
        ("jams.toml --thickness 3", "does not turn fully has no kit"),
    ],
)
def test_a_bad_request_is_refused_before_anything_is_written(words, message, run, tmp_path, monkeypatch):
    monkeypatch.setitem(sys.modules, "build123d", None)
    backstride.example("jansen").replace(walker=Walker(phases=list(range(0, 360, 3)))).save("many.toml")
    four_bar(30, 35, 30).replace(walker=Walker(phases=[0, 180])).save("jams.toml")
    status, _, errors = run("parts", *words.split(), "-o", "cut.svg")
    assert status and message in errors
    assert {path.suffix for path in tmp_path.iterdir()} == {".toml"}


def test_a_sheet_is_not_written_over_the_mechanism(run):
    backstride.example("jansen").save("leg.toml")
    Path("leg.toml").rename("leg-2.svg")
    assert "is an input" in run("parts", "leg-2.svg", "--thickness", 3, "--sheet", "80x60", "-o", "leg.svg")[2]


def with_a_spring(mechanism, anchor, end, **points):
    """Its frame has these further points."""
    links = {**mechanism.links, "ground": [*mechanism.links["ground"], *points]}
    spring = backstride.Load(spring=[anchor, end], stiffness=200)
    return mechanism.replace(points={**mechanism.points, **points}, links=links, loads=[spring])


def spacings(places):
    return sorted(abs(a - b) for a, b in combinations(places, 2))


@pytest.mark.parametrize("options", ["", "--thickness 3 --kerf 0 -o kit.3mf"], ids=["flat", "kit"])
def test_a_springs_anchor_and_a_mounting_hole_are_cut(options, run):
    with_a_spring(four_bar(15, 50, 40), "M", "C", M=(20, -30), N=(45, -20)).save("bar.toml")
    assert run("parts", "bar.toml", "--strict", "-o", "cut.dxf", *options.split())[0] == 0
    (frame,) = (cut for cut in cuts_in("cut.dxf") if cut.name == "ground")
    centres = [hole(opening)[0] for opening in frame.openings]
    assert spacings(centres) == pytest.approx(spacings([0, 50, 20 - 30j, 45 - 20j]))
    if options:
        assert read_3mf("kit.3mf")["ground"][1].euler_number == 2 - 2 * 4


def test_a_walkers_twin_gets_its_own_anchor_and_no_rod_fills_a_mounting_hole():
    leg = with_a_spring(backstride.example("jansen"), "M", "E", M=(-50, 45), N=(-10, 60), W=(0, 20))
    walker = leg.replace(walker=Walker(phases=[0, 180, 180, 0], mirror=True, centre="W"))
    kit = backstride.parts(walker, thickness=3, width=4, pin=1.5).kit
    (frame,) = (part for part in kit["parts"] if part["name"] == "ground")
    assert {words.split()[0] for words in frame["holes"]} == {"O", "B", "B'", "M", "M'", "N"}
    assert {point for plate in kit["plates"] if plate["part"] == "ground" for point in plate["pins"]} == {
        "O",
        "B",
        "B'",
    }


def keyed_rods(kit):
    return {(*part["size"][:2], part["flats"]) for part in kit["parts"] if part["flats"]}


@pytest.mark.parametrize(
    ("shaft", "rods"),
    [
        (None, {(3, 2.5, 1)}),
        ((3, 2.6), {(3, 2.6, 1)}),
        ((5, 4.5), {(5, 4.5, 1), (3, 2.5, 1)}),
        ((5, 3, 2), {(5, 3, 2), (3, 2.5, 1)}),
    ],
)
def test_a_crankshaft_takes_few_kinds_of_rod_and_of_usual_sizes(shaft, rods):
    leg = backstride.example("six-bar-leg").replace(walker=Walker(phases=[0, 180, 180, 0], mirror=True))
    kit = backstride.parts(leg, thickness=3, width=7, pin=3, motor_shaft=shaft).kit
    assert keyed_rods(kit) == rods and kit["motor_shaft"] == list(shaft or (3, 2.5))


def test_a_shaft_with_two_flats_gets_a_hole_that_it_enters(run):
    words = "parts", "four-bar", "--thickness=3", "--width=9", "--pin=3", "--tight-fit=0", "-ocut.dxf", "-okit.3mf"
    assert "mostly has two" in run(*words, "--motor-shaft", "5,3")[2]
    status, output, _ = run(*words, "--motor-shaft", "5,3,2", "--strict")
    assert status == 0 and "diameter 5, 3 across two flats" in output
    (crank,) = (cut for cut in cuts_in("cut.dxf") if cut.name == "crank")
    (bore,) = (polygon(opening) for opening in crank.openings if opening.dxftype() != "CIRCLE")
    shaft = shapely.Point(0, 0).buffer(2.5, 200) & shapely.box(-1.5, -3, 1.5, 3)
    assert (bore.area, bore.length) == pytest.approx((shaft.area, shaft.length), rel=2e-3)
    assert 2 * bore.exterior.distance(bore.centroid) == pytest.approx(3, abs=1e-6)


def test_the_list_has_the_tight_holes_that_are_made(run):
    def collar(*outputs):
        _, output, errors = run("parts", "four-bar", "--thickness=3", "--pin=3", "--tight-fit=-0.3", "--json", *outputs)
        return next(part["holes"] for part in json.loads(output)["kit"]["parts"] if part["name"] == "collar"), errors

    holes, errors = collar("-o", "kit.3mf")
    assert holes == ["3 tight"] and "as wide as their pins, and not 0.3 mm less" in errors
    ring = next(mesh for part, mesh in read_3mf("kit.3mf").values() if part == "collar")
    assert ring.volume == pytest.approx(3 * np.pi / 4 * (7.5**2 - 3**2), rel=0.01)
    holes, errors = collar("-o", "cut.dxf")
    assert holes == ["2.7 tight"] and "No --kerf is given" in errors
    assert collar("-o", "cut.dxf", "--kerf", 0) == (["2.7 tight"], "")


@pytest.mark.parametrize("suffix", [".stl", ".3mf"])
def test_a_kit_far_from_the_origin_is_moved_there_at_its_true_size(suffix, tmp_path):
    near = four_bar(15, 50, 40)
    far = near.replace(points={point: (x + 1e5, y - 1e5) for point, (x, y) in near.points.items()})
    volumes = []
    for mechanism in (near, far):
        backstride.parts(mechanism, tmp_path / f"kit{suffix}", thickness=3, width=7, pin=3)
        meshes = read_solids(tmp_path / f"kit{suffix}")
        assert max(abs(mesh.bounds).max() for mesh in meshes) < 60
        volumes.append(sorted(mesh.volume for mesh in meshes))
    assert volumes[1] == pytest.approx(volumes[0], rel=1e-4)
