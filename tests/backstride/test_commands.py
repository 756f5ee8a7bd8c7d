import json
import os
import subprocess
import sys
from pathlib import Path

import numpy as np
import pytest

import backstride
from backstride.commands.parser import build_parser
from backstride.testing import assert_closes, closure_gap
from export.writers import dxf
from inverse.derivation import dyads
from tests.builders import ROOT, four_bar
from tests.test_docs import command_options


def document(run, *words):
    status, out, _ = run(*words, "--json")
    assert status == 0
    return json.loads(out, parse_constant=pytest.fail)


@pytest.mark.parametrize("compiling", ["never", "always"])
def test_solve_gives_the_same_as_the_function(compiling, run, monkeypatch):
    # Left to itself, it may start to compile between the two calls, which changes the last digits.
    monkeypatch.setenv("BACKSTRIDE_COMPILE", compiling)
    found = document(run, "solve", "five-bar", "--at", "-30,110", "--at=10,95")
    motion = backstride.solve(backstride.example("five-bar"), found["inputs"])
    assert (
        found["inputs"] == [[-30, 110], [10, 95]] and found["points"]["C"]["position"] == motion.position("C").tolist()
    )
    assert found["links"]["crank"] == {
        "angle": pytest.approx([-30, 10]),
        "omega": pytest.approx([10, 10]),
        "alpha": [0, 0],
    }


def test_json_holds_null_where_a_rate_is_infinite(run):
    four_bar(30, 44.9, 35).save("bar.toml")
    assert document(run, "solve", "bar.toml", "--steps", 3)["points"]["C"]["velocity"][0] == [None, None]
    found = document(run, "analyze", "bar.toml", "--dead-point", 1, "--four-bar", "coupler,rocker")
    assert [pose["input"] for pose in found["dead_points"]] == pytest.approx(found["range"])
    assert found["equivalent_four_bar"]["collinear"] and len(found["instant_centres"]) == 6


def test_an_assembly_is_picked_by_the_number_listed_at_the_same_input(run):
    listed = document(run, "assemblies", "eight-bar-leg", "--at", 100)["assemblies"]
    for assembly in listed:
        found = document(run, "solve", "eight-bar-leg", "--at", 100, "--assembly", assembly["number"])
        np.testing.assert_allclose(found["points"]["K"]["position"], [assembly["points"]["K"]])
    assert len(listed) == 4


@pytest.mark.parametrize("name", backstride.examples())
def test_every_example_answers_in_words(name, run):
    for command, word in (
        ("explain", "Steps"),
        ("analyze", "Mobility"),
        ("solve", "Point"),
        ("assemblies", "Assembly 1"),
    ):
        status, out, _ = run(command, name)
        assert status == 0 and word in out


def test_an_animation_says_which_options_it_leaves_out_unless_a_still_takes_them(run):
    status, _, err = run("draw", "jansen", "--animate", "--dimensions", "--marks", "12", "-o", "leg.svg")
    assert status == 0 and "ignores --dimensions and --marks." in err
    status, _, err = run("draw", "jansen", "--dimensions", "-o", "leg.html", "-o", "leg.dxf")
    assert status == 0 and "ignores" not in err


@pytest.mark.parametrize(
    ("words", "message"),
    [
        ("drw jansen", "no command 'drw'. Did you mean 'draw'?"),
        ("analyse jansen", "Did you mean 'analyze'?"),
        ("leg.toml", "Choose from"),
        ("draw jansn", "Did you mean 'jansen'"),
        ("draw missing.toml", "Cannot read missing.toml"),
        ("draw jansen -o leg.svg -o leg.doc", "must end in"),
        ("draw jansen -o leg.svg -o nowhere/leg.dxf", "folder does not exist"),
        ("draw jansen -o leg.dxf --r12 --spline", "no splines"),
        ("draw jansen -o leg.dxf --animate", ".svg"),
        ("draw jansen -o leg.dxf --tolerance 0", "at least"),
        ("draw jansen -o leg.dxf --assembly 9", "8 assemblies"),
        ("draw jansen -o leg.dxf --dead-point 1", "has none"),
        ("draw jansen -o leg.dxf --point g2", "Did you mean 'G'"),
        ("draw bipod -o leg.html", "duration"),
        ("solve jansen --at 1,5", "decimal comma"),
        ("solve jansen --at nan", "not a number"),
        ("solve jansen --steps 0", "above zero"),
        ("solve jansen --steps 99999999999 -o big.csv", "limit"),
        ("solve jansen --at 1 --steps 2", "only one"),
        ("solve five-bar --at 10", "2 inputs"),
        ("solve five-bar --time 1e9", "too long"),
        ("explain eight-bar-leg --virtual-frame ground,crank", "(plate, tie)"),
        ("parts bipod -o parts.dxf", "planar"),
        ("tolerance jansen --tolerance A-Z=1", "not one of"),
        ("fit jansen", "--target"),
        ("fit jansen --goal strde>3", "Did you mean 'stride'"),
        ("synthesize function --pair 1,2", "three pairs"),
    ],
)
def test_a_refusal_names_its_cause_and_writes_nothing(words, message, run):
    status, out, err = run(*words.split())
    assert status and not out and message in err and "Traceback" not in err
    assert os.listdir() == []


def test_an_input_or_an_edited_copy_is_never_overwritten(run):
    assert run("examples", "lift")[0] == 0
    edited = Path("lift.toml").read_text() + "# mine\n"
    Path("lift.toml").write_text(edited)
    os.symlink("lift.toml", "alias.toml")
    for words in ("examples lift", "synthesize scale lift.toml --height 200 -o alias.toml"):
        assert run(*words.split())[0] == 1
    assert Path("lift.toml").read_text() == edited


def test_a_write_that_fails_leaves_the_old_file(run, monkeypatch):
    def fail_halfway(drawing, path, r12):
        path.write_text("half")
        raise OSError(28, "No space left on device")

    Path("leg.dxf").write_text("old")
    monkeypatch.setattr(dxf, "write_dxf", fail_halfway)
    assert "No space left" in run("draw", "jansen", "-o", "leg.dxf")[2]
    assert (os.listdir(), Path("leg.dxf").read_text()) == (["leg.dxf"], "old")


def test_designs_are_marked_and_a_jammed_one_is_null(run):
    found = document(run, "designs", "jansen", "--set", "O-A=15,30", "--set", "A-C=50", "--at", 0)
    expected = backstride.solve(backstride.example("jansen"), 0).position("G")
    assert found["assembles"] == [True, False] and found["points"]["G"]["position"][1] == [[None, None]]
    np.testing.assert_allclose(found["points"]["G"]["position"][0], expected)


def test_fuzz_counts_what_it_solved_and_rightly_refused(run):
    assert document(run, "fuzz", "--family", "generic", "--examples", 15, "--seed", 3)["solved"] == 15
    four_bar(30, 30, 30).save("tight.toml")
    found = document(run, "fuzz", "tight.toml", "--examples", 30, "--spread", 0.2)
    assert (
        found["solved"]
        and found["refused"]
        and found["solved"] + found["refused"] == 30
        and not os.path.exists("fuzz-fault.toml")
    )


def test_fuzz_saves_the_shrunk_case_of_a_fault(run, monkeypatch):
    sound = dyads.two_circles
    monkeypatch.setattr(dyads, "two_circles", lambda *args: sound(*args) * (1 + 1e-7))
    status, out, _ = run("fuzz", "--examples", 20)
    assert status == 1 and "is off by" in out and "fuzz-fault.toml" in out
    monkeypatch.setattr(dyads, "two_circles", sound)
    assert len(backstride.load("fuzz-fault.toml").links) <= 4


def test_the_closure_check_sees_each_kind_of_fault():
    five_bar = backstride.example("five-bar")
    motion = backstride.solve(five_bar, steps=4)
    poses = {point: motion.position(point) for point in "BCD"}
    assert_closes(five_bar, poses, motion.inputs)
    assert closure_gap(five_bar, poses, motion.inputs + (0, 1)).where == "driver 2"
    assert closure_gap(five_bar, poses | {"A": (0, 1)}).where == "frame point A"
    assert closure_gap(five_bar, poses | {"C": poses["C"] * [[1], [1], [np.nan], [1]]}).sample == 2
    bar = backstride.example("four-bar")
    mirrored = {point: backstride.solve(bar, 90).position(point) * (1, -1) for point in "BCP"}
    assert closure_gap(bar, mirrored).where == "handedness of coupler"


@pytest.mark.parametrize(("module", "words"), [("hypothesis", "fuzz"), ("matplotlib", "plot jansen -o charts.svg")])
def test_a_missing_extra_gives_its_install_command(module, words, run, monkeypatch):
    monkeypatch.setitem(sys.modules, module, None)
    assert f"pip install {module}" in run(*words.split())[2]


def python(program, folder):
    return subprocess.run(
        [sys.executable, "-c", program],
        cwd=folder,
        env=os.environ | {"PYTHONPATH": str(ROOT)},
        capture_output=True,
        text=True,
    )


@pytest.mark.parametrize(
    ("words", "unwanted"), [([], "numpy"), (["draw", "eight-bar-leg", "-o", "a.dxf", "-o", "a.svg"], "scipy")]
)
def test_heavy_libraries_are_imported_only_when_needed(words, unwanted, tmp_path):
    done = python(f"import sys; from backstride.commands import main; main({words}); print(*sys.modules)", tmp_path)
    assert done.returncode == 0 and not {unwanted, "matplotlib", "hypothesis"} & set(done.stdout.split())


def test_no_commands_options_need_numpy(tmp_path):
    done = python(
        "import sys; from backstride.commands import parser; parser.build_parser(); print(*sys.modules)", tmp_path
    )
    assert "backstride.commands.fuzz" in done.stdout.split() and "numpy" not in done.stdout.split()


def test_help_groups_every_command_on_one_screen(run):
    status, out, _ = run("--help")
    lines = out.splitlines()
    assert status == 0 and len(lines) <= 24 and max(map(len, lines)) < 80
    rows = lines[1:-1]
    assert [row.split()[0] for row in rows if row[0] != " "] == ["Start", "Find", "Draw", "Study", "Build", "Check"]
    commands = [words for words, _ in command_options() if len(words.split()) == 1]
    assert [row[7:].split()[0] for row in rows] == commands
    assert run()[1] == out


def test_help_lists_the_commands_alike_whichever_are_loaded():
    assert build_parser(wanted=()).format_help() == build_parser().format_help()


def test_a_users_own_export_module_is_named(tmp_path):
    (tmp_path / "export.py").touch()
    assert "export.py shadows Backstride's own package 'export'" in python("import backstride", tmp_path).stderr
