"""`backstride target`, and what `fit` makes of the same files."""

import json
from pathlib import Path

import ezdxf
import numpy as np
import pytest

import backstride
from tests.builders import distance_to_polyline

BAR = backstride.example("four-bar")
PATH = backstride.solve(BAR, steps=2000).position("P")
# Both ends are on the path, and the middle is far from it.
CHORD = PATH[[0, 1000]]


def save_lines(name, *lines):
    document = ezdxf.new(units=4)
    for line in lines:
        document.modelspace().add_line(*line)
    document.saveas(name)


def test_the_figures_for_people_and_as_json(run):
    Path("corner.csv").write_text("x (in),y (in)\n0,0\n4,0\n4,3\n")
    status, out, err = run("target", "corner.csv")
    assert (status, err) == (0, "") and "open path of 3 rows, read in in" in out and "Length: 177.8 mm" in out
    found = json.loads(run("target", "corner.csv", "--units", "cm", "--json")[1])
    assert [found[key] for key in ("width", "height", "length")] == pytest.approx([10.16, 7.62, 17.78])
    assert (found["closed"], found["units"], found["target_units"]) == (False, "cm", "in")


def test_the_picture_holds_the_path_and_never_replaces_the_input(run):
    Path("corner.csv").write_text("x (in),y (in)\n0,0\n4,0\n4,3\n")
    assert run("target", "corner.csv", "-o", "corner.svg", "-o", "corner.dxf")[0] == 0
    assert all(text in Path("corner.svg").read_text() for text in (">101.6<", ">76.2<", "Open path in mm"))
    (polyline,) = ezdxf.readfile("corner.dxf").query("LWPOLYLINE[layer=='PATH_target']")
    np.testing.assert_allclose(polyline.get_points("xy"), [[0, 0], [101.6, 0], [101.6, 76.2]])
    status, _, err = run("target", "corner.dxf", "-o", "corner.dxf")
    assert status == 1 and "is an input" in err


@pytest.mark.parametrize(
    ("words", "message"),
    [
        ("path.xlsx", "as CSV"),
        ("path.dwg", "as DXF"),
        ("path.csv", "Cannot read path.csv"),
        ("path.csv --target-units px", "cannot be 'px'"),
    ],
)
def test_a_slip_is_named(run, words, message):
    status, _, err = run("target", *words.split())
    assert status == 1 and message in err


def test_a_line_counts_along_its_whole_length(run):
    save_lines("line.dxf", CHORD)
    found = backstride.fit(BAR, "line.dxf", vary=["A-B"], starts=1)
    path = backstride.solve(found.mechanism, steps=2000).position("P")
    distances = distance_to_polyline(np.linspace(*CHORD, 1000), path, True)
    assert found.largest == pytest.approx(distances.max(), rel=0.01) and found.largest > 1
    assert found.rms == pytest.approx(np.sqrt(np.mean(distances**2)), rel=0.01)


def test_a_fit_says_what_of_a_table_it_does_not_use(run):
    np.savetxt("ends.csv", np.column_stack([CHORD, [0, 180]]), header="x y angle")
    status, _, err = run("fit", "four-bar", "--target", "ends.csv", "--vary", "A-B", "--starts", 1)
    assert status == 0
    assert all(words in err for words in ("taken to be in mm", "crank angle", "Only the target's rows"))


def test_a_fit_takes_a_curve_by_its_number(run):
    save_lines("two.dxf", CHORD, PATH[[500, 510]])
    words = ("fit", "four-bar", "--target", "two.dxf", "--vary", "A-B", "--starts", 1, "--json")
    status, _, err = run(*words)
    assert status == 1 and "\n  2: open" in err
    assert json.loads(run(*words, "--curve", 2)[1])["largest"] < 0.02


def test_a_fit_converts_a_target_that_was_read_in_other_units(tmp_path):
    backstride.draw(BAR.replace(lengths={**BAR.lengths, "A-B": 27}), tmp_path / "bar.dxf")
    found = backstride.fit(BAR, backstride.target(tmp_path / "bar.dxf", units="in"), vary=["A-B"], starts=1)
    assert found.dimensions["A-B"] == pytest.approx(27, abs=0.01)
