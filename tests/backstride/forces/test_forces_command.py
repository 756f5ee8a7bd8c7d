import csv
import json
import os
import sys
from pathlib import Path

import ezdxf
import numpy as np
import pytest

import backstride
from tests.builders import DATA, with_hostile_names

LOADED = ["jansen", "--force", "G=0,15"]


def test_the_table_the_json_and_the_screen_agree(run):
    status, text, errors = run("forces", *LOADED, "-o", "forces.csv")
    document = json.loads(run("forces", *LOADED, "--json")[1])
    with open("forces.csv") as file:
        rows = list(csv.DictReader(file))
    assert (status, errors, len(rows)) == (0, "", 360)
    np.testing.assert_allclose([[float(row["angle O-A effort (N m)"])] for row in rows], document["efforts"])
    np.testing.assert_allclose(
        [float(row["pin D on foot y (N)"]) for row in rows], np.array(document["pins"]["D"]["foot"])[:, 1]
    )
    peak = max(
        float(value) for row in rows for name, value in row.items() if name.startswith("pin B") and "size" in name
    )
    assert document["peak"]["pins"]["B"] == pytest.approx(peak)
    assert f"{peak:.6g}" in text


def test_an_arrow_points_along_its_force(run):
    found = json.loads(run("forces", DATA / "format-1-loads.toml", "--at", 0, "--json", "-o", "arm.dxf")[1])
    shafts = ezdxf.readfile("arm.dxf").modelspace().query("LINE LWPOLYLINE[layer=='FORCES']")
    ends = [[e.dxf.start.vec2, e.dxf.end.vec2] if e.dxftype() == "LINE" else list(e.vertices()) for e in shafts]
    tail, head = min(([complex(*end) for end in pair] for pair in ends if len(pair) == 2), key=lambda e: abs(e[0]))
    assert np.angle((head - tail) / complex(*found["pins"]["O"]["arm"][0])) == pytest.approx(0, abs=1e-6)


def test_names_stay_text_in_every_output(run):
    with_hostile_names().save("odd.toml")
    options = ["--force", "=1+1=3,4", "-o", "t.csv", "-o", "chart.svg", "--arrows", "arrows.svg"]
    assert run("forces", "odd.toml", *options)[0] == 0
    assert all(cell[0] not in "=+-@" for cell in next(csv.reader(Path("t.csv").read_text("utf-8-sig").splitlines())))
    for picture in ("chart.svg", "arrows.svg"):
        assert "&lt;/script&gt;" in Path(picture).read_text()


@pytest.mark.parametrize("name", [name for name in backstride.examples() if name != "bipod"])
def test_every_planar_example_has_forces(run, name):
    status, text, _ = run("forces", name, "--thickness", 3, "--density", 1200, "--gravity", 9.81, "--json")
    assert status == 0
    assert min(json.loads(text)["rms"]["efforts"]) > 0


@pytest.mark.parametrize(
    ("words", "said"),
    [
        (["bipod"], "planar"),
        ([*LOADED, "--thickness", 3], "density"),
        (["jansen", "--force", "Z=0,1"], "on no link"),
        (["jansen", "--force", "G=5"], "x and y"),
        (["five-bar", "--rpm", 30], "one driver, an angle"),
        ([*LOADED, "--steps", 10**7], "limit"),
        ([*LOADED, "-o", "t.csv", "--arrows", "a.csv"], "must end in"),
    ],
)
def test_a_bad_request_is_refused_with_nothing_written(run, words, said):
    status, _, errors = run("forces", *words)
    assert (status, list(Path().iterdir())) == (1, [])
    assert said in errors


def test_it_says_when_nothing_is_loaded_and_when_it_is_one_leg_of_many(run):
    _, text, errors = run("forces", "jansen-walker")
    assert "Nothing loads" in errors
    assert "stated leg" in text


def test_gravity_in_another_unit_is_questioned_as_an_option_too(run):
    assert "gravity = 9810 is read as m/s²" in run("forces", *LOADED, "--gravity", 9810)[2]


def test_a_chart_without_matplotlib_is_refused_before_the_table_is_written(run, monkeypatch):
    monkeypatch.setitem(sys.modules, "matplotlib", None)
    status, _, errors = run("forces", *LOADED, "-o", "forces.csv", "-o", "chart.svg")
    assert status == 1 and "pip install matplotlib" in errors and os.listdir() == []
    assert run("forces", *LOADED, "--at", 0, "-o", "forces.csv", "-o", "diagram.svg")[0] == 0
    assert run("forces", *LOADED, "-o", "forces.csv", "--arrows", "arrows.svg")[0] == 0
