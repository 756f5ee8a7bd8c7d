"""The written C, compiled with every warning as an error, against `solve` and the independent closure check."""

import ctypes
import json
import shutil
import subprocess
import tempfile
from pathlib import Path

import numpy as np
import pytest
from hypothesis import assume, given

import backstride
from backstride import Driver
from backstride.solving import solver_for
from backstride.testing import assert_closes, mechanisms
from loops.model.stated import point_names
from tests.builders import four_bar, links, slider_crank, with_hostile_names

COMPILER = shutil.which("cc")
STRICT = ["-std=c99", "-pedantic", "-Wall", "-Wextra", "-Wshadow", "-Werror", "-O1"]
CPP_COMPILER = shutil.which("g++") or shutil.which("c++")
STRICT_CPP = ["-std=c++11", "-pedantic", "-Wall", "-Wextra", "-Wshadow", "-Werror"]
SOLVED, OUT_OF_REACH = 0, 1
pytestmark = [
    pytest.mark.skipif(COMPILER is None, reason="There is no C compiler."),
    pytest.mark.filterwarnings("ignore::backstride.BackstrideWarning"),
]


def compiled(mechanism):
    """A function from rows of inputs to their statuses and points. Points that are not written stay at 7."""
    with tempfile.TemporaryDirectory() as folder:
        source, library = Path(folder) / "leg.c", Path(folder) / "leg.so"
        backstride.code(mechanism, source)
        done = subprocess.run(
            [COMPILER, *STRICT, "-shared", "-fPIC", source, "-o", library, "-lm"], capture_output=True
        )
        assert not done.returncode, done.stderr.decode()
        pose = ctypes.CDLL(str(library)).leg_pose
    pose.argtypes, names = [ctypes.c_void_p] * 2, point_names(mechanism)

    def run(at):
        rows = np.array(at, float, order="C").reshape(len(at), len(mechanism.drivers))
        points = np.full((len(rows), len(names), 2), 7.0)
        statuses = np.array([pose(row.ctypes.data, out.ctypes.data) for row, out in zip(rows, points)])
        return statuses, dict(zip(names, points.swapaxes(0, 1)))

    return run


def assert_agrees(mechanism, at=None, within=1e-9):
    motion = backstride.solve(mechanism, at) if at is not None else backstride.solve(mechanism, steps=997)
    statuses, points = compiled(mechanism)(motion.inputs)
    assert (statuses == SOLVED).all(), motion.inputs[statuses != SOLVED]
    assert_closes(mechanism, points, motion.inputs)
    for name, found in points.items():
        np.testing.assert_allclose(found, motion.position(name), rtol=0, atol=within * solver_for(mechanism).size)


# At a dead point or a change point, a gap of 1e-13 moves a pose by its square root.
SINGULAR = 1e-6


@pytest.mark.parametrize("name", sorted(set(backstride.examples()) - {"bipod"}))
def test_each_example_agrees_over_its_whole_motion(name):
    mechanism = backstride.example(name)
    assert_agrees(mechanism, within=SINGULAR if backstride.analyze(mechanism).dead_points else 1e-9)


@given(mechanisms(max_links=8))
def test_generated_mechanisms_agree(mechanism):
    solver = solver_for(mechanism)
    assume(solver.method != "numeric")
    near = solver.starts + np.linspace(-0.2, 0.2, 21)[:, None] / solver.scale
    assert_agrees(mechanism, near[backstride.reachable(mechanism, near)] if len(solver.scale) > 1 else None, SINGULAR)


def test_a_parallelogram_stays_one_through_its_change_points():
    near = np.r_[0, np.geomspace(1e-12, 1, 40), -np.geomspace(1e-12, 1, 40)]
    at = np.r_[np.arange(-400, 400), near, 180 + near]
    statuses, points = compiled(four_bar(20, 50, 20))(at)
    assert (statuses == SOLVED).all()
    np.testing.assert_allclose(points["C"] @ [1, 1j], 50 + 20 * np.exp(1j * np.radians(at)), rtol=0, atol=50 * SINGULAR)


@pytest.mark.parametrize(
    ("mechanism", "inside", "outside"),
    [
        (four_bar(30, 25, 25, sketch=(25, 30), start=0), [0, 70, 360, -700], [73, 180, 460]),
        (slider_crank(driver=Driver(slide="C")), [35, 60, 85], [34.999, 85.001, -60]),
        (slider_crank(driver=Driver(angle=["A", "B"], stroke=(100, 20))), [20, 100, 410], [19, 101, -60]),
        (backstride.example("five-bar"), [[0, 100], [720, 150]], [[0, 500], [0, 30]]),
    ],
)
def test_out_of_reach_is_a_status_and_leaves_the_points_alone(mechanism, inside, outside):
    assert_agrees(mechanism, inside, SINGULAR)
    assert not backstride.reachable(mechanism, outside).any()
    wild = [np.full(np.shape(outside[0]), value) for value in (np.nan, np.inf, -1e300)]
    statuses, points = compiled(mechanism)([*outside, *wild])
    assert (statuses == OUT_OF_REACH).all() and (np.array(list(points.values())) == 7).all()


def with_second_driver(leg):
    pose = backstride.solve(leg, steps=1)
    return backstride.Mechanism(
        points={point: pose.position(point)[0] for point in leg.points} | {"O": (-30, 0)},
        links={**leg.links, "ground": ["O", "B"], "lever": ["O", "A"]},
        drivers=[*leg.drivers, Driver(angle=["O", "A"])],
    )


def test_a_backward_leg_with_a_second_driver():
    mechanism = with_second_driver(backstride.example("eight-bar-leg"))
    assert backstride.explain(mechanism).method == "closure"
    assert_agrees(mechanism, np.column_stack([np.linspace(0, 400, 50), np.linspace(0, 0.2, 50)]))


TRUSS = backstride.Mechanism(
    points={"A": (1e4, 0), "B": (1e4 + 4, 0), "C": (1e4, 3)}, links=links(ground="A B", left="A C", right="B C")
)


def test_a_structure_and_a_far_origin():
    assert_agrees(TRUSS, np.empty((1, 0)))
    bar = backstride.example("four-bar")
    assert_agrees(bar.replace(points={name: np.add(place, (1e4, -2e4)) for name, place in bar.points.items()}))


def test_names_stay_text():
    mechanism = with_hostile_names().replace(name="*/ int x; /* ??/ \\")
    assert_agrees(mechanism)
    assert "曲柄 é&" in backstride.code(mechanism)


def test_two_files_link_into_one_program(run):
    assert run("code", "jansen", "-o", "left leg.c")[0] == 0
    status, out, _ = run("code", "eight-bar-leg", "-o", "b.c", "--name", "right", "--json")
    assert (status, json.loads(out)["function"], json.loads(out)["inputs"]) == (0, "right_pose", ["angle B-C"])
    Path("main.c").write_text(
        '#define LEFT_LEG_DECLARATIONS_ONLY\n#include "left leg.c"\n#define RIGHT_DECLARATIONS_ONLY\n#include "b.c"\n'
        "#include <stdio.h>\nint main(void) { double q[RIGHT_INPUTS] = {51}, a[LEFT_LEG_POINTS][2], b[RIGHT_POINTS][2];"
        'int status = left_leg_pose(q, a) + right_pose(q, b); printf("%.3f", b[RIGHT_POINT_K][1]); return status; }\n'
    )
    subprocess.run([COMPILER, *STRICT, "main.c", "left leg.c", "b.c", "-o", "walk", "-lm"], check=True)
    assert subprocess.check_output(["./walk"]) == b"-254.364"


def test_each_output_has_its_own_name(run):
    status, out, _ = run("code", "jansen-walker", "-o", "one.c", "-o", "two.c", "-o", "two!.c", "--json")
    assert (status, json.loads(out)["functions"]) == (0, ["one_pose", "two_pose", "two_2_pose"])
    assert Path("two.c").read_text() == backstride.code(backstride.example("jansen-walker"), name="two")
    assert run("code", "jansen", "-o", "one.c", "-o", "two.c", "--name", "leg")[0] == 0
    assert Path("one.c").read_text() == Path("two.c").read_text()


@pytest.mark.skipif(CPP_COMPILER is None, reason="There is no C++ compiler.")
@pytest.mark.parametrize("is_linked", [True, False], ids=["linked as C", "included as C++"])
def test_every_kind_of_code_works_from_cpp(is_linked, tmp_path):
    leg = backstride.example("eight-bar-leg")
    kinds = {
        "walker": backstride.example("jansen-walker"),
        "leg": leg,
        "folding": four_bar(20, 50, 20),
        "butterfly": backstride.example("double-butterfly"),
        "two": with_second_driver(leg),
        "truss": TRUSS,
        "hostile": with_hostile_names(),
    }
    texts = [backstride.code(mechanism, tmp_path / f"{name}.c") for name, mechanism in kinds.items()]
    for way in ("at_rest", "by_dyads", "by_plan", "by_loops", "by_carrying", "pose_of_leg"):
        assert f"_{way}(" in "".join(texts)
    head, calls, expected = ["#include <cstdio>"], [], []
    for name, mechanism in kinds.items():
        starts, last = solver_for(mechanism).starts, point_names(mechanism)[-1]
        head += [f"#define {name.upper()}_DECLARATIONS_ONLY"] * is_linked + [f'#include "{name}.c"']
        call = "walker_pose_of_leg(0, " if mechanism.walker else f"{name}_pose("
        calls.append(
            f"{{ double q[] = {{{', '.join(map(str, [*starts, 0.0]))}}}, p[{name.upper()}_POINTS][2]; "
            f'if ({call}q, p)) return 1; std::printf("%.12f ", p[{name.upper()}_POINTS - 1][1]); }}'
        )
        expected.append(backstride.solve(mechanism, starts[None]).position(last)[0, 1])
    (tmp_path / "sketch.cpp").write_text("\n".join([*head, "int main() {", *calls, "}\n"]))
    if is_linked:
        subprocess.run([COMPILER, "-c", *(f"{name}.c" for name in kinds)], cwd=tmp_path, check=True)
    objects = tmp_path.glob("*.o")
    subprocess.run([CPP_COMPILER, *STRICT_CPP, "sketch.cpp", *objects, "-o", "sketch"], cwd=tmp_path, check=True)
    assert list(map(float, subprocess.check_output([tmp_path / "sketch"]).split())) == pytest.approx(expected, abs=1e-7)


@pytest.mark.parametrize(
    ("words", "cause"),
    [
        (["bipod", "-o", "a.c"], "spatial"),
        (["jansen", "-o", "a.cpp"], ".c"),
        (["jansen", "-o", "a.c", "--name", "8 legs"], "Try 'linkage_8_legs'"),
    ],
)
def test_refusals_name_their_cause_and_write_nothing(words, cause, run):
    status, _, errors = run("code", *words)
    assert status == 1 and cause in errors and not list(Path().iterdir())


def test_without_an_output_the_code_is_printed(run):
    assert run("code", "four-bar") == (0, backstride.code(backstride.example("four-bar")), "")
