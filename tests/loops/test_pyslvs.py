import contextlib
import io
import os
import pickle
import sqlite3
from pathlib import Path

import numpy as np
import pytest
import yaml

import backstride
from backstride import Driver, MechanismError
from tests.builders import track

CRANK = "M[J[R, color[Green], P[0, 0], L[ground, L1]], J[R, P[0, 3], L[L1, L2]], "


def test_a_pin_in_a_slot_follows_the_slider_crank_formula():
    with pytest.warns(backstride.BackstrideWarning, match="angle P0-P1"):
        imported = backstride.import_pyslvs(CRANK + "J[RP, A[0.0], P[4, 0], L[ground, L2]]]")
    angles = np.radians([10, 100, 250])
    expected = 3 * np.cos(angles) + np.sqrt(25 - 9 * np.sin(angles) ** 2)
    np.testing.assert_allclose(backstride.solve(imported, np.degrees(angles)).position("P2")[:, 0], expected)


def test_a_prismatic_joint_keeps_its_link_from_turning():
    text = f'"{CRANK}" +\n"J[R, P[4, 6], L[L2, L3]], J[P, A[30], color[(1, 2, 3)], P[6, 4], L[ground, L3]],"\n"]"'
    imported = backstride.import_pyslvs(text, drivers=[Driver(angle=["P0", "P1"])])
    motion = backstride.solve(imported, [80, 90, 100])
    travel = np.diff(motion.position("P2"), axis=0) @ [1, 1j]
    assert np.ptp(motion.angle("L3")) < 1e-10
    np.testing.assert_allclose(np.angle(travel, deg=True) % 180, 30)


@pytest.mark.parametrize("ending", ["\nJ[R, P[1,5, 2], L[L2]]]", "\nJ[X, P[1, 2], L[L2]]]", "\nJ[RP, P[1, 2], L[L2]]]"])
def test_a_wrong_expression_is_refused_with_its_line(ending):
    with pytest.raises(MechanismError, match="Line 2"):
        backstride.import_pyslvs(CRANK + ending)


JOINTS = [
    "J[R, P[0, 0], L[ground, L1]]",
    "J[R, P[6, 8], L[L1, L2]]",
    "J[R, P[40, 30], L[L2, L3]]",
    "J[R, P[45, 0], L[ground, L3]]",
]
A, B, C, D = JOINTS
FOUR_BAR = f"M[{', '.join(JOINTS)}]"
SPARE = "J[R, P[1, 1], L[L2]]"
TURNED = [Driver(angle=["P0", "P1"])]
# A slotted crank about the origin drives a lever about (0, -20).
SHAPER = "M[J[R, P[0, 0], L[ground, crank]], J[R, P[0, -20], L[ground, lever]], J[RP, A[0], P[48, 0], L[crank, lever]]]"


def imported_file(run, *words):
    status, _, err = run("import", *words, "-o", "out.toml")
    assert status == 0, err
    return backstride.load("out.toml"), err


def assert_is_the_shaper(mechanism):
    angles = np.radians([0, 50, 170, 260])
    radii = -20 * np.sin(angles) + np.sqrt(52**2 - (20 * np.cos(angles)) ** 2)
    np.testing.assert_allclose(
        track(backstride.solve(mechanism, np.degrees(angles)), "P2"), radii * np.exp(1j * angles)
    )


@pytest.mark.parametrize("pair", ["P0,P2", "p0-p2", "0,2", "Point0->Point2"])
@pytest.mark.parametrize("slot", ["A[0]", "A[180]"])
def test_a_pair_that_ends_in_a_slot_turns_the_slotted_link(pair, slot, run):
    mechanism, err = imported_file(run, SHAPER.replace("A[0]", slot), "--driver", pair)
    assert_is_the_shaper(mechanism)
    assert err == "" and mechanism.trace == ("P2",)


@pytest.mark.parametrize("kind", ["RP", "P"])
def test_with_an_offset_slot_the_input_is_the_links_angle(kind):
    rider = "L[crank, lever]]" if kind == "RP" else "L[crank, block]], J[R, P[50, 5], L[block, lever]]"
    text = SHAPER.replace("RP, A[0]", f"{kind}, A[10]").replace("L[crank, lever]]", rider)
    with pytest.warns(backstride.BackstrideWarning, match="that of link crank"):
        mechanism = backstride.import_pyslvs(text, drivers=[{"angle": ["P2", "P0"], "rpm": 5}])
    on_crank = track(backstride.solve(mechanism, [180, 200, 230]), "P2") / np.exp(1j * np.radians([0, 20, 50]))
    np.testing.assert_allclose(((on_crank - 48) / np.exp(1j * np.radians(10))).imag, 0, atol=1e-9)
    assert mechanism.drivers[0].rpm == 5


@pytest.mark.parametrize(
    ("words", "cause"),
    [
        ([FOUR_BAR, "--driver", "P0,P2"], "no link holds P0 and P2"),
        ([FOUR_BAR, "--driver", "P0,P3"], "fixed within link ground"),
        ([FOUR_BAR, "--driver", "P1"], "P1 is in 0 sliders"),
        ([FOUR_BAR, "--driver", "P0,P1,P2"], "two joints"),
        ([FOUR_BAR, "--driver", "P0,P1", "--driver", "P3,P2"], "1 degree of freedom and 2 drivers"),
        ([f"M[{A}, {B}, {SPARE}]", "--driver", "P0,P1"], "Add 1 driver with --driver"),
        ([SHAPER.replace("48, 0", "0, 0"), "--driver", "P0,P2"], "P0 and P2 coincide"),
        ([FOUR_BAR.replace("ground", "frame")], "named ground"),
        ([FOUR_BAR.replace("P[6, 8]", "P[6, 8], P[7, 8]")], "one each"),
        ([f"M[{', '.join([SPARE] * 2001)}]"], "past the limit"),
    ],
)
def test_what_other_commands_would_refuse_is_not_written(words, cause, run):
    status, out, err = run("import", *words, "-o", "out.toml")
    assert (status, out, os.listdir()) == (1, "", []) and cause in err


def test_an_open_arm_gets_a_driver_for_each_freedom(run):
    arm, err = imported_file(run, f"M[{A}, {B}, J[R, P[6, 13], L[L2]]]")
    assert track(backstride.solve(arm, [[0, 90]]), "P2") == pytest.approx(10 + 5j) and "duration" in err


def test_parallel_cranks_that_count_as_rigid_get_a_driver(run):
    cranks = (f"J[R, P[{x}, 0], L[ground, c{x}]], J[R, P[{x + 3}, 4], L[c{x}, rod]]" for x in (0, 10, 20))
    mechanism, _ = imported_file(run, f"M[{', '.join(cranks)}]")
    assert track(backstride.solve(mechanism, 90), "P5") == pytest.approx(20 + 5j)


def test_a_crank_that_cannot_turn_is_passed_over(run):
    brace = "J[R, P[-2, 0], L[ground, a]], J[R, P[-3, 1], L[a, b]], J[R, P[-4, 0], L[b, ground]]"
    assert list(imported_file(run, f"M[{', '.join(JOINTS)}, {brace}]")[0].drivers) == TURNED


def test_a_structure_needs_no_driver(run):
    mechanism, err = imported_file(run, f"M[{A}, {B}, J[R, P[20, 0], L[L2, ground]]]")
    assert (mechanism.drivers, err) == ((), "")


@pytest.mark.parametrize(
    "joint", ["J[R, P[6, 8], L[L1, spare, L2]]", "J[RP, A[5], P[6, 8], L[spare, L1, L2]]"], ids=["pinned", "slotted"]
)
def test_a_link_with_one_joint_is_left_out(joint):
    with pytest.warns(backstride.BackstrideWarning, match="spare at P1"):
        mechanism = backstride.import_pyslvs(FOUR_BAR.replace(B, joint), drivers=TURNED)
    assert mechanism == backstride.import_pyslvs(FOUR_BAR, drivers=TURNED)


@pytest.mark.parametrize("joint", ["J[R, P[5, 7], L[]]", "J[RP, A[0], P[5, 7], L[]]", "J[R, P[5, 7], L[spare]]"])
def test_a_point_on_no_link_stays_still_and_keeps_the_numbering(joint, run):
    mechanism, err = imported_file(run, f"M[{joint}, {', '.join(JOINTS)}]", "--driver", "P1,P2")
    motion = backstride.solve(mechanism, [0, 90])
    np.testing.assert_allclose([track(motion, "P0"), track(motion, "P2")], [[5 + 7j] * 2, [10, 10j]], atol=1e-12)
    assert "No link holds P0" in err


@pytest.mark.filterwarnings("error")
@pytest.mark.parametrize(
    "text",
    [
        f"M[\\\n{A}, \\\n{B}, \\ \r\n{C}, {D}]",
        f'"M[" \\\n  "{A}, {B}," + \\\n  "{C}, {D}" \\\n  "]"',
        f"#[ notes\nmechanism: M[{SPARE}]\n#]\n{FOUR_BAR}",
        f"M[{A}, #[ it's\n{SPARE},\n#] and no more\n{B}, {C}, {D}]",
        f"M[{A}, #[ a #] {B}, {C}, {D}]",
        f"M[{A}, #[ never closed\n{B}, {C}, {D}]",
        f"# see #[ below\n{FOUR_BAR} # not #]",
        f"\ufeff{FOUR_BAR}",
    ],
)
def test_comments_and_python_quoting_are_passed_over(text):
    assert backstride.import_pyslvs(text, drivers=TURNED) == backstride.import_pyslvs(FOUR_BAR, drivers=TURNED)


@pytest.mark.parametrize(
    ("text", "said"),
    [
        (f"M[{A}, #[ a #] {SPARE},\n{B}, {C}, {D}]", "after #] is left out"),
        (f"M[{A}, #[ a #]\n{B}, {C},\n#[ b #]\n{D}]", "between two"),
        (FOUR_BAR.replace("P[6, 8]", "Q[1], P[6, 8]"), r"P1 has Q\[\]"),
    ],
)
def test_a_reading_that_could_surprise_is_noted(text, said):
    with pytest.warns(backstride.BackstrideWarning, match=said):
        mechanism = backstride.import_pyslvs(text, drivers=TURNED)
    assert mechanism == backstride.import_pyslvs(FOUR_BAR, drivers=TURNED)


def test_lines_are_counted_through_comments_and_backslashes():
    with pytest.raises(MechanismError, match="Line 5"):
        backstride.import_pyslvs(f"#[\n\n#]\nM[{A}, \\\nJ[X]]")


@pytest.mark.parametrize("compressed", [False, True])
def test_a_project_gives_its_expression_and_its_inputs(compressed, run):
    project = {"mechanism": SHAPER, "input": [[0, 2]], "storage": {"other": FOUR_BAR}, "pyslvs_ver": "22.7.0"}
    text = yaml.safe_dump(project | {"algorithm": [{"expression": FOUR_BAR}]}, default_flow_style=compressed)
    Path("shaper.pyslvs").write_text(" ".join(text.split()) if compressed else text)
    mechanism, err = imported_file(run, "shaper.pyslvs")
    assert_is_the_shaper(mechanism)
    assert err == "" and imported_file(run, "shaper.pyslvs", "--driver", "P1,P2")[0].drivers[0].angle == ("P1", "P2")


def test_an_older_project_lists_its_joints(run):
    Path("old.pyslvs").write_text("""# Generated by Pyslvs
input:
- {base: 0, drive: 2}
mechanism:
- {links: !!python/tuple [ground, crank], type: 0, x: 0.0, y: 0.0}
- {links: !!python/tuple [ground, lever], type: 0, x: 0.0, y: -20.0}
- {links: [crank, lever], type: !!python/object/apply:pyslvs.expression.VJoint [2], angle: 0.0, x: 48.0, y: 0.0}
""")
    assert_is_the_shaper(imported_file(run, "old.pyslvs")[0])


def test_a_joint_paired_with_itself_slides(run):
    Path("slide.pyslvs").write_text(f"input: [[2, 2]]\nmechanism: {CRANK}J[RP, A[0], P[4, 0], L[ground, L2]]]")
    mechanism, err = imported_file(run, "slide.pyslvs")
    assert mechanism.drivers == (Driver(slide="P2"),) and "measured from P2a" in err


def test_a_project_runs_nothing(run):
    Path("odd.pyslvs").write_text(f"mechanism: {SHAPER}\npath: !!python/object/apply:os.mkdir [ran]")
    assert imported_file(run, "odd.pyslvs")[0].drivers and not os.path.exists("ran")


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        (f"mechanism: {SHAPER}\ninput: [[0, 3]]", "from 0 to 2"),
        (f"mechanism: {SHAPER}\ninput: [[0, -1]]", "Input 1"),
        (f"mechanism: {SHAPER}\ninput: 0", "list of pairs"),
        (f"mechanism: {SHAPER}\ninput: [[0, 2]\nlinks: {{}}", "YAML at line 3"),
        ("pyslvs_ver: 22.7.0\nmechanism: M[]", "no mechanism"),
        ("mechanism: M[J[R]]", "In the project's mechanism"),
        ("mechanism: [{x: .nan, y: 0}]", "Joint P0"),
        ("mechanism: " + "[" * 1000, "nested too deeply"),
    ],
    ids=lambda value: value[-20:],
)
def test_a_wrong_project_is_refused_with_its_cause(text, cause):
    with pytest.raises(MechanismError, match=cause):
        backstride.import_pyslvs(text)


def test_binary_projects_are_named_whatever_their_size(run):
    with contextlib.closing(sqlite3.connect("SQLite")) as database:
        database.executescript("create table commits (data); insert into commits values (zeroblob(2000000));")
    Path("pickle").write_bytes(pickle.dumps({"mechanism": SHAPER}))
    Path("HDF5").write_bytes(b"\x89HDF\r\n\x1a\n" + bytes(100))
    for kind in ("SQLite", "pickle", "HDF5"):
        os.rename(kind, "old.pyslvs")
        status, _, err = run("import", "old.pyslvs")
        assert status == 1 and kind in err and "save it as YAML" in err


@pytest.mark.parametrize(
    ("encoding", "options"), [("utf-8-sig", []), ("utf-16", []), ("cp1251", ["--encoding", "cp1251"])]
)
def test_standard_input_is_decoded_as_a_file_is(encoding, options, run, monkeypatch):
    data = FOUR_BAR.replace("L2", "шатун").encode(encoding)
    monkeypatch.setattr("sys.stdin", io.TextIOWrapper(io.BytesIO(data), "ascii"))
    assert imported_file(run, "-", *options)[0].links["шатун"] == ("P1", "P2")


@pytest.mark.parametrize(
    ("data", "options", "cause"),
    [(b"M[\xff]", ["--encoding", "utf-8"], "not text in utf-8"), (b" " * 1_000_001, [], "larger than the limit")],
    ids=["wrong encoding", "too long"],
)
def test_bad_standard_input_is_refused(data, options, cause, run, monkeypatch):
    monkeypatch.setattr("sys.stdin", io.TextIOWrapper(io.BytesIO(data)))
    status, _, err = run("import", "-", *options)
    assert status == 1 and cause in err
