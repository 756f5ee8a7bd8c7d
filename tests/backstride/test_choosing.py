"""From a file with a slip, or with lengths alone, to the right drawing, by the commands."""

import json
import re
import subprocess
import sys
from pathlib import Path
from xml.etree import ElementTree

import ezdxf
import numpy as np
import pytest

import backstride
from backstride.catalogue import example_file

SKETCHED = example_file("jansen").read_text(encoding="utf-8")
BARE = re.sub(r"(?m)^[ACDEFG] = .*\n", "", SKETCHED).replace("O-A = 15", "O-A = 15  # the crank")
FOOT = backstride.solve(backstride.example("jansen")).position("G")


def texts(path):
    return [element.text for element in ElementTree.parse(path).iter("{http://www.w3.org/2000/svg}text")]


def walking(run, *options):
    """The number of the assembly that is Jansen's leg."""
    found = json.loads(run("assemblies", "leg.toml", "--json", *options)[1])["assemblies"]
    (number,) = [one["number"] for one in found if np.allclose(one["points"]["G"], FOOT[0])]
    return number


def test_a_sheet_numbers_the_assemblies_and_marks_the_one_in_use(run):
    Path("leg.toml").write_text(BARE)
    found = json.loads(run("assemblies", "leg.toml", "-o", "sheet.svg", "-o", "sheet.dxf", "--json")[1])["assemblies"]
    (used,) = [one for one in found if one["in_use"]]
    solved = json.loads(run("solve", "leg.toml", "--at", 0, "--json")[1])
    np.testing.assert_allclose(used["points"]["G"], solved["points"]["G"]["position"][0])
    words = texts("sheet.svg")
    assert [w for w in words if w[0].isdigit()] == [
        f"{n} (in use)" if n == used["number"] else str(n) for n in range(1, 9)
    ]
    assert words.count("turns fully") == sum(one["full_turn"] for one in found) == 4
    sheet = ezdxf.readfile("sheet.dxf")
    assert len(sheet.modelspace().query("*[layer=='PATH_G']")) == 8 and not sheet.audit().has_errors


@pytest.mark.parametrize("foot", ['"D", "F", "G"', '"F", "D", "G"'], ids=["as listed", "mirrored"])
def test_a_choice_is_saved_with_the_comments_and_lengths(run, foot):
    Path("leg.toml").write_text(text := BARE.replace('"D", "F", "G"', foot))
    number = walking(run, "--mirrored")
    assert (number > 8) == (foot[1] == "F")
    assert run("assemblies", "leg.toml", "--assembly", number, "-o", "mine.toml")[::2] == (0, "")
    saved = Path("mine.toml").read_text()
    assert [line for line in saved.splitlines() if line in text.splitlines()] == text.splitlines()
    assert run("draw", "mine.toml", "--strict", "-o", "mine.dxf")[::2] == (0, "")
    np.testing.assert_allclose(backstride.solve(backstride.load("mine.toml")).position("G"), FOOT, atol=1e-9)


def test_saving_keeps_dimensions_that_came_from_the_sketch(tmp_path):
    strider = backstride.example("strider")
    backstride.assemblies(strider, 40)[2].save(tmp_path / "other.toml")
    assert backstride.dimensions(backstride.load(tmp_path / "other.toml")) == pytest.approx(
        backstride.dimensions(strider), abs=1e-9
    )


def test_saving_needs_a_number_and_another_name(run):
    Path("leg.toml").write_text(BARE)
    assert "--assembly N" in run("assemblies", "leg.toml", "-o", "mine.toml")[2]
    assert "overwritten" in run("assemblies", "leg.toml", "--assembly", 1, "-o", "leg.toml")[2]
    assert Path("leg.toml").read_text() == BARE


def test_a_number_that_means_another_assembly_at_another_input_is_noted(run):
    Path("leg.toml").write_text(BARE)
    number, notes = walking(run), []
    for at in range(0, 360, 45):
        _, out, err = run("solve", "leg.toml", "--assembly", number, "--at", at, "--json")
        notes.append("numbered afresh" in err)
        assert notes[-1] != np.allclose(json.loads(out)["points"]["G"]["position"][0], FOOT[at])
    assert any(notes)


@pytest.mark.parametrize(
    ("right", "wrong"), [("B-D = 39.3", "B-D = 3.93"), ("B-E = 40.1", "B-E = 401"), ("A-D = 61.9", "A-D = 69.1")]
)
def test_the_sketch_is_drawn_with_the_suspect_marked(run, right, wrong):
    Path("leg.toml").write_text(SKETCHED.replace(right, wrong))
    status, _, err = run("draw", "leg.toml", "--sketch", "-o", "sketch.svg", "-o", "sketch.dxf")
    name, value = wrong.split(" = ")
    assert status == 0 and err.startswith(f"note: {name} is typed as {value} mm")
    assert any(text.startswith(f"{name}: typed {value}, sketched") for text in texts("sketch.svg"))
    *_, red = ezdxf.readfile("sketch.dxf").modelspace().query("LINE[layer=='CONSTRUCTION']")
    ends = [backstride.example("jansen").points[point] for point in name.split("-")]
    np.testing.assert_allclose([red.dxf.start.vec2, red.dxf.end.vec2], ends)


def test_lengths_alone_that_do_not_close_can_be_drawn_too(run):
    Path("leg.toml").write_text(BARE.replace("A-D = 61.9", "A-D = 619"))
    assert run("draw", "leg.toml", "--sketch")[0] == 0
    assert any("lower, stay" in text for text in texts("leg-sketch.svg"))


@pytest.mark.parametrize(
    "option", ["--dimensions", "--at 0", "--width 100", "--units in", "--no-labels", "--point C", "--title-block"]
)
def test_a_sketch_refuses_an_option_that_it_would_ignore(option, run):
    status, _, err = run("draw", "four-bar", "--sketch", *option.split())
    assert status == 1 and f"cannot take {option.split()[0]}." in err and not list(Path().iterdir())


def test_a_sketch_honours_the_assembly_the_dxf_version_and_the_callers_axes(tmp_path):
    from matplotlib.figure import Figure

    bar, path, axes = backstride.example("four-bar"), tmp_path / "sketch.dxf", Figure().subplots()
    for assembly in backstride.assemblies(bar):
        backstride.draw(bar, path, sketch=True, assembly=assembly.number, r12=True, units="mm", axes=axes)
        document = ezdxf.readfile(path)
        pins = np.array([circle.dxf.center.vec2 for circle in document.modelspace().query("CIRCLE")])
        assert document.dxfversion == "AC1009" and np.hypot(*(pins - assembly.points["C"]).T).min() < 1e-3
    assert axes.has_data()


def test_strict_refuses_a_note_and_writes_nothing(run):
    Path("leg.toml").write_text(SKETCHED.replace("E-F = 39.4\n", ""))
    assert run("draw", "leg.toml", "-o", "a.svg")[0] == 0
    status, _, err = run("draw", "leg.toml", "-o", "b.svg", "--strict")
    assert status == 1 and "E-F = " in err and not Path("b.svg").exists()


def test_a_jam_is_noted_and_the_remedy_frees_it(run):
    Path("leg.toml").write_text(SKETCHED.replace("A-D = 61.9", "A-D = 63.5"))
    for command in ("draw", "parts"):
        assert "does not turn fully" in run(command, "leg.toml", "-o", "out.svg")[2]
    remedies = json.loads(run("analyze", "leg.toml", "--json")[1])["remedies"]
    assert {"A-D", "B-D", "O-A"} <= {one["dimension"] for one in remedies}
    for one in remedies:
        assert backstride.analyze(
            backstride.load("leg.toml").with_dimensions({one["dimension"]: one["value"]})
        ).full_turn
    out = run("designs", "leg.toml", "--set", "A-D=61.9,63.2")[1]
    assert "Tried angle O-A from" in out and re.search(r"61.9 +yes +yes.*\n *63.2 +yes +no", out)


def test_fuzzing_leaves_nothing_behind(tmp_path):
    subprocess.run([sys.executable, "-m", "backstride", "fuzz", "--examples", "5"], cwd=tmp_path, check=True)
    assert list(tmp_path.iterdir()) == []
