"""What is done in other processes: other assemblies, downloads, targets and searches."""

import csv
import io
import json
import math
import tomllib
import zipfile
from urllib.parse import unquote, urlencode
from xml.etree import ElementTree

import ezdxf
import numpy as np
import pytest
import shapely

import backstride
from tests.backstride.editor.clients import FOUR_BAR, eventually

OVAL = [[40 * math.cos(turn), 15 * math.sin(turn)] for turn in np.linspace(0, math.tau, 24, endpoint=False)]


def mechanism_of(state):
    tables = tomllib.loads(state["text"])
    return backstride.Mechanism(**{key: value for key, value in tables.items() if key != "format"})


def test_the_other_assembly_is_the_mirror_image_and_can_be_taken(four_bar):
    found = four_bar.call("alternatives")
    used, other = found["assemblies"]
    assert (used["in_use"], other["in_use"], found["complete"]) == (True, False, True)
    b, d, c, other_c = (complex(*place) for place in (*map(used["points"].get, "BDC"), other["points"]["C"]))
    assert (other_c - b) / (d - b) == pytest.approx(((c - b) / (d - b)).conjugate())
    state = four_bar.edit("assembly", points=other["points"], inputs=found["inputs"])
    solved = backstride.solve(mechanism_of(state), at=found["inputs"])
    assert solved.position("C")[0] == pytest.approx(other["points"]["C"])


def test_each_remedy_for_a_jam_lets_the_crank_turn(four_bar):
    assert four_bar.edit("dimension", name="A-B", value=52)["view"]["jam"]
    remedies = four_bar.call("alternatives")["remedies"]
    assert remedies
    for remedy in remedies:
        view = four_bar.edit("dimension", name=remedy["name"], value=remedy["value"])["view"]
        shortest, p, q, longest = sorted(d["value"] for d in view["dimensions"] if "P" not in d["points"])
        # Grashof's condition.
        assert shortest + longest <= p + q and not view["jam"]
        four_bar.call("undo")


def test_nothing_has_no_assemblies_and_no_drawing(shared_editor):
    shared_editor.call("open", revision=shared_editor.revision)
    assert shared_editor.call("alternatives")["assemblies"] == []
    assert "does not solve yet" in shared_editor.refusal("download", id="svg")


def downloaded(client, id, **fields):
    answer = client.post("download", id=id, **fields)
    assert answer.status == 200, answer.data
    return unquote(answer.headers["Content-Disposition"].partition("UTF-8''")[2]), answer.data


def dxf_entities(data):
    return ezdxf.read(io.StringIO(data.decode())).modelspace()


def svg_shapes(data):
    return ElementTree.fromstring(data).findall(".//{http://www.w3.org/2000/svg}*")


def rows(data):
    return list(csv.reader(io.StringIO(data.decode("utf-8-sig"))))


IS_SOUND = {
    "dxf": lambda data: len(dxf_entities(data)) > 0,
    "svg": lambda data: len(svg_shapes(data)) > 0,
    "csv": lambda data: len(rows(data)) > 1 and len(set(map(len, rows(data)))) == 1,
    "html": lambda data: data.startswith(b"<!doctype html") and b"<svg" in data,
    "png": lambda data: data.startswith(b"\x89PNG"),
    "pdf": lambda data: data.startswith(b"%PDF") and data.rstrip().endswith(b"%%EOF"),
    "sldcrv": lambda data: np.loadtxt(io.BytesIO(data)).shape[1] == 3,
    "stl": lambda data: len(data) == 84 + 50 * int.from_bytes(data[80:84], "little") > 84,
    "3mf": lambda data: "3D/3dmodel.model" in zipfile.ZipFile(io.BytesIO(data)).namelist(),
    "xml": lambda data: ElementTree.fromstring(data).tag == "mujoco",
    "c": lambda data: b"#include <math.h>" in data,
    "toml": lambda data: data == FOUR_BAR.encode(),
}
# Each takes seconds, and is written by the same call as another kind.
SLOW = ("gif", "step")


def test_every_download_on_offer_is_a_file_of_its_format(four_bar):
    offered = [entry for entry in four_bar.call("downloads")["downloads"] if not entry["missing"]]
    files = dict(downloaded(four_bar, entry["id"], thickness=3) for entry in offered if entry["id"] not in SLOW)
    assert len(files) == len([entry for entry in offered if entry["id"] not in SLOW]) >= 15
    assert [name for name, data in files.items() if not IS_SOUND[name.rpartition(".")[2]](data)] == []
    assert all(name.startswith("leg") for name in files)
    assert not four_bar.editor.file.exists()


def test_a_drawing_is_of_the_unsaved_work_in_the_pose_on_the_screen(four_bar):
    state = four_bar.edit("dimension", name="A-B", value=21)
    entities = dxf_entities(downloaded(four_bar, "dxf", inputs=[200])[1])
    centres = [circle.dxf.center.vec2 for circle in entities.query("CIRCLE")]
    solved = backstride.solve(mechanism_of(state), at=[200])
    for pin in "ABCD":
        assert min(math.dist(centre, solved.position(pin)[0]) for centre in centres) < 1e-6


def test_parts_have_the_holes_that_were_asked_for(four_bar):
    entities = dxf_entities(downloaded(four_bar, "parts-dxf", width=12, pin=5, kerf=0.2)[1])
    assert {round(2 * circle.dxf.radius, 6) for circle in entities.query("CIRCLE")} == {4.8}


def test_a_format_of_one_curve_gives_several_paths_as_a_zip(four_bar):
    four_bar.edit("trace", point="B", traced=True)
    name, data = downloaded(four_bar, "path-sldcrv")
    archive = zipfile.ZipFile(io.BytesIO(data))
    assert (name, archive.namelist()) == ("leg-path.zip", ["leg-path-1-P.sldcrv", "leg-path-2-B.sldcrv"])
    assert np.linalg.norm(np.loadtxt(archive.open("leg-path-2-B.sldcrv")), axis=1) == pytest.approx(25)


def test_a_downloads_notes_come_with_it(four_bar):
    four_bar.edit("dimension", name="A-B", value=52)
    [note] = json.loads(unquote(four_bar.post("download", id="svg").headers["X-Notes"]))
    assert "turn" in note and "backstride " not in note


@pytest.mark.parametrize(
    ("fields", "cause"),
    [
        ({"id": "dfx"}, "no download 'dfx'"),
        ({"id": "stl"}, "need a thickness"),
        ({"id": "parts-dxf", "pin": -1}, "pin"),
    ],
)
def test_a_download_that_cannot_be_made_says_why(four_bar, fields, cause):
    assert cause in four_bar.refusal("download", **fields)


def test_a_file_of_any_name_in_a_folder_that_has_gone_can_still_be_downloaded(start_editor, folder):
    client = start_editor('腿 "2"; x.toml')
    client.edit("text", text=FOUR_BAR)
    folder.rmdir()
    name, data = downloaded(client, "svg")
    assert name == "腿-2-x.svg" and svg_shapes(data)


def upload(client, data, **query):
    return client.post(f"target?{urlencode(query)}", data)


def table(points):
    return "".join(f"{x},{y}\r\n" for x, y in points).encode()


def test_a_table_is_read_into_the_mechanisms_unit(four_bar):
    target = upload(four_bar, table(OVAL), name="Foot.CSV", units="in").json
    assert np.array(target["vertices"]) == pytest.approx(25.4 * np.array(OVAL)) and target["closed"]
    assert "give its unit" in upload(four_bar, table(OVAL), name="Foot.CSV").json["notes"][0]


def test_a_long_table_is_thinned_along_its_path(four_bar):
    turns = np.linspace(0, math.tau, 3000, endpoint=False)
    target = upload(four_bar, table(zip(np.cos(turns), np.sin(turns))), name="a.csv", units="mm").json
    assert len(target["vertices"]) == 2000 and "3,000 points" in target["notes"][0]
    assert shapely.Polygon(target["vertices"]).area == pytest.approx(math.pi, rel=1e-5)


def test_of_two_curves_in_a_drawing_one_is_chosen_by_its_layer(four_bar):
    drawing, text = ezdxf.new(units=ezdxf.units.CM), io.StringIO()
    drawing.modelspace().add_lwpolyline(OVAL, close=True, dxfattribs={"layer": "one"})
    drawing.modelspace().add_lwpolyline([(0, 50), (60, 50), (90, 90)], dxfattribs={"layer": "two"})
    drawing.write(text)
    refusal = upload(four_bar, text.getvalue().encode(), name="foot.dxf").json["error"]
    assert "layer" in refusal and "--" not in refusal
    target = upload(four_bar, text.getvalue().encode(), name="foot.dxf", layer="two").json
    assert sorted(target["vertices"]) == [[0, 500], [600, 500], [900, 900]] and not target["closed"]


def test_an_uploads_name_is_never_a_path(four_bar, tmp_path):
    (own := tmp_path / "own.csv").write_bytes(table(OVAL))
    assert upload(four_bar, b"", name=own).json["error"].startswith("own.csv: No row")
    assert own.read_bytes() == table(OVAL)


SEARCH = {"vertices": OVAL, "closed": True, "links": 4, "seconds": 3600}


def standing_when(client, condition):
    return eventually(lambda: condition(standing := client.call("search/status")) and standing)


def test_a_stopped_search_offers_its_best_and_one_can_be_picked(four_bar):
    assert four_bar.call("search", **SEARCH)["running"]
    progress = standing_when(four_bar, lambda now: (now["misfit"] or math.inf) < 1 or not now["running"])
    assert progress["tried"] > 0 and progress["target"]["vertices"] == OVAL
    # Other work goes on meanwhile.
    edited = four_bar.edit("title", name="Mine")
    four_bar.call("search/stop")
    standing = standing_when(four_bar, lambda now: not now["running"])
    assert standing["error"] is None
    # Both are lengths, though the search estimates its own from fewer poses, before rounding.
    assert 0.5 < standing["misfit"] / standing["designs"][0]["rms"] < 2
    four_bar.refusal("search/pick", 409, revision=edited["revision"] - 1, index=0)
    assert "no such design" in four_bar.refusal("search/pick", revision=edited["revision"], index=-1)
    picked = mechanism_of(four_bar.call("search/pick", revision=edited["revision"], index=0))
    path = backstride.solve(picked, at=np.arange(360)).position(picked.trace[0])
    farthest = shapely.distance(shapely.points(path), shapely.LinearRing(OVAL)).max()
    assert len(picked.links) == 4 and farthest < 1.05 * standing["designs"][0]["largest"] < 10
    assert four_bar.call("undo")["text"] == edited["text"]


def test_a_leg_that_was_found_to_be_built_makes_a_walkers_kit(four_bar):
    four_bar.call("search", **SEARCH, leg=True, width=8, pin=3, min_length=12)
    standing_when(four_bar, lambda now: (now["misfit"] or math.inf) < 1 or not now["running"])
    four_bar.call("search/stop")
    standing_when(four_bar, lambda now: not now["running"])
    four_bar.call("search/pick", revision=four_bar.revision, index=0)
    walker = mechanism_of(four_bar.edit("walker", copies=2, mirror=False))
    assert min(walker.lengths.values()) >= 12
    answer = four_bar.post("download", id="kit-csv", width=8, pin=3, thickness=3)
    assert answer.status == 200 and len(rows(answer.data)) > 5


def test_a_search_that_cannot_succeed_says_why_in_the_pages_words(shared_editor):
    shared_editor.call("search", **SEARCH, max_size=1)
    standing = standing_when(shared_editor, lambda now: not now["running"])
    assert "raise the largest size" in standing["error"] and standing["designs"] == []


def test_a_search_can_be_stopped_before_it_has_found_anything(start_editor):
    client = start_editor()
    client.call("search", **SEARCH)
    client.call("search/stop")
    standing = standing_when(client, lambda now: not now["running"])
    assert standing["error"] is None and (standing["designs"] or "before it had found" in standing["notes"][0])


@pytest.mark.parametrize(
    ("fields", "cause"),
    [
        ({"vertices": [[1, 1], [1, 1]]}, "two different points"),
        ({"vertices": [[1, 1], [1]]}, "x and y"),
        ({"vertices": [[0, 0]] * 20_001}, "limit of 20,000"),
        ({"width": 8}, "both the link width and the pin"),
        ({"links": 5}, "4, 6 or 8"),
        ({"seconds": 3601}, "at most 3,600 seconds"),
        ({"seed": 0.5}, "whole number"),
    ],
    ids=lambda value: str(value)[:20],
)
def test_a_search_that_makes_no_sense_is_refused(shared_editor, fields, cause):
    assert cause in shared_editor.refusal("search", **SEARCH | fields)
