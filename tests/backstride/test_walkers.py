"""Every command on a walker: against the same machine written out, and with slips in its table."""

import json
import re
import shutil
import subprocess
from collections import Counter
from dataclasses import replace

import ezdxf
import numpy as np
import pytest

import backstride
from backstride import BackstrideWarning, Driver, Walker
from tests.builders import written_out

JANSEN = backstride.example("jansen")
TABLE = Walker(phases=[0, 100], mirror=True, mass=2)
FOUR = JANSEN.replace(walker=TABLE)
JAMMED = FOUR.replace(lengths={**FOUR.lengths, "O-A": 18})
# What `written_out` calls those four legs.
SUFFIXES = ("L0", "R0", "L1", "R1")


@pytest.mark.parametrize("name", ["klann", "eight-bar-leg"])
def test_each_legs_rates_under_a_law_are_those_of_the_machine_written_out(name):
    leg = backstride.example(name)
    law = f"{backstride.solve(leg, steps=1).inputs[0]} + 40*t + 25*t^2"
    walker, times = leg.replace(walker=TABLE), np.linspace(0, 3, 31)
    table, written = (
        backstride.solve(one.replace(drivers=[replace(one.drivers[0], law=law)]), time=times)
        for one in (walker, written_out(walker))
    )
    hub, pin = leg.drivers[0].angle
    assert [(one.phase, one.mirrored) for one in table.legs] == [(0, False), (0, True), (100, False), (100, True)]
    for one, suffix in zip(table.legs, SUFFIXES):
        for kind in ("position", "velocity", "acceleration"):
            for point, same in ((leg.trace[0], f"{leg.trace[0]}_{suffix}"), (pin, f"{pin}_{suffix[1]}")):
                assert getattr(one, kind)(point) == pytest.approx(getattr(written, kind)(same), abs=1e-6)
        for link in (link for link, points in leg.links.items() if hub not in points):
            for kind in ("angle", "omega", "alpha"):
                assert getattr(one, kind)(link) == pytest.approx(getattr(written, kind)(f"{link}_{suffix}"), abs=1e-6)
        assert one.omega("crank") == pytest.approx(np.radians(40 + 50 * times))


def test_tables_and_json_keep_the_stated_leg_and_add_every_leg(run):
    FOUR.save("four.toml")
    table, alone = backstride.solve(FOUR, steps=5).table(), backstride.solve(JANSEN, steps=5).table()
    assert list(table)[: len(alone)] == list(alone) and len(table) == len(alone) + 4 * 6
    written = backstride.solve(written_out(FOUR), steps=5)
    assert table["leg 4 G vx (mm/s)"] == pytest.approx(written.velocity("G_R1")[:, 0])
    document = json.loads(run("solve", "four.toml", "--steps", 5, "--json", "-o", "four.csv")[1])
    assert document["legs"][3]["points"]["G"]["position"] == pytest.approx(written.position("G_R1"))
    assert pytest.approx(np.array(list(table.values()))) == np.loadtxt("four.csv", delimiter=",", skiprows=1).T
    assert "Point G of leg 4 (phase 100 deg, mirrored)" in run("solve", "four.toml")[1]
    assert backstride.solve(JANSEN).legs == () and "legs" not in json.loads(run("solve", "jansen", "--json")[1])


def test_reprs_count_the_legs():
    assert repr(FOUR) == "<Mechanism 'Jansen leg': 4 legs, each with 8 links, 8 points, 1 driver, in mm>"
    motion = backstride.solve(FOUR, steps=3)
    assert repr(motion) == "<Motion of Jansen leg: 3 poses, in a walker of 4 legs>"
    assert repr(motion.legs[3]) == "<LegMotion at phase 100, mirrored: 3 poses>"


def spacings(path):
    """How many parts there are with each set of distances between their holes."""
    holes = {}
    for circle in ezdxf.readfile(path).modelspace().query("CIRCLE"):
        holes.setdefault(circle.dxf.layer, []).append(complex(*circle.dxf.center.vec2))
    return Counter(tuple(np.sort(abs(np.subtract.outer(at, at)).ravel()).round(6)) for at in holes.values())


def test_the_parts_are_those_of_the_machine_written_out_with_a_crank_for_each_phase(run):
    FOUR.save("four.toml")
    assert run("parts", "four.toml", "-o", "table.dxf")[1].startswith("27 parts for 4 legs")
    backstride.parts(written_out(FOUR), "written.dxf")
    table, written = spacings("table.dxf"), spacings("written.dxf")
    assert table - written == {(0, 0, 15, 15): 2} and (written - table).total() == 1


def with_two_crank_pins():
    pose = backstride.solve(JANSEN, steps=1)
    points = {point: pose.position(point)[0] for point in "OBACDEFG"} | {"A2": (15, 5)}
    links = {link: list(held) for link, held in JANSEN.links.items()}
    lower = next(link for link, held in links.items() if set(held) == {"A", "D"})
    links |= {"crank": ["O", "A", "A2"], lower: ["A2", "D"]}
    points = {point: np.multiply(place, 0.5 if point in ("A", "A2") else 1) for point, place in points.items()}
    return JANSEN.replace(points=points, links=links, lengths={}, walker=TABLE)


def test_a_crank_with_a_second_pin_gets_another_for_the_twin(tmp_path):
    walker = with_two_crank_pins()
    with pytest.warns(BackstrideWarning, match="For A2 it needs its own"):
        backstride.parts(walker, tmp_path / "parts.dxf", pin=1)
        own, twin = backstride.solve(walker, at=33).legs[:2]
    pins = np.array(
        [leg.position(pin)[0] @ [1, 1j] for leg, pin in ((own, "O"), (own, "A"), (own, "A2"), (twin, "A2"))]
    )
    assert spacings(tmp_path / "parts.dxf")[tuple(np.sort(abs(np.subtract.outer(pins, pins)).ravel()).round(6))] == 2


@pytest.mark.skipif(shutil.which("cc") is None, reason="There is no C compiler.")
def test_the_c_gives_each_leg(tmp_path):
    walker = backstride.example("klann").replace(walker=TABLE)
    backstride.code(walker, tmp_path / "walk.c")
    (tmp_path / "main.c").write_text(
        """#include <stdio.h>
        #include "walk.c"
        int main(void) {
            double inputs[1] = {33}, points[WALK_POINTS][2];
            for (int leg = 0; walk_pose_of_leg(leg, inputs, points) == WALK_SOLVED; leg++)
                printf("%.17g %.17g\\n", points[WALK_POINT_F][0], points[WALK_POINT_F][1]);
            return WALK_LEGS != 4;
        }
        """
    )
    strict = ["-std=c99", "-pedantic", "-Wall", "-Wextra", "-Wshadow", "-Werror"]
    subprocess.run(["cc", *strict, "main.c", "-o", "main", "-lm"], cwd=tmp_path, check=True)
    printed = subprocess.run([tmp_path / "main"], capture_output=True, text=True, check=True).stdout
    written = backstride.solve(written_out(walker), at=33)
    expected = np.array([written.position(f"F_{suffix}")[0] for suffix in SUFFIXES])
    assert np.loadtxt(printed.splitlines()) == pytest.approx(expected, abs=1e-9)


OF_ONE_LEG = [
    "analyze FILE",
    "assemblies FILE",
    "explain FILE",
    "designs FILE --set O-A=14,15",
    "tolerance FILE --steps 12",
    "inverse FILE --to -43,-90 --within 5",
]
WRITING = [
    "assemblies FILE --assembly 2",
    "synthesize scale FILE --height -100",
    "fit FILE --goal stride>=68 --vary O-A --min-transmission 5 --starts 1",
]


@pytest.mark.parametrize("words", OF_ONE_LEG + WRITING)
def test_a_result_of_one_leg_says_so_and_is_that_of_the_leg_alone(words, run, monkeypatch):
    # Compiling could begin between the two runs, and would change their last digits.
    monkeypatch.setenv("BACKSTRIDE_COMPILE", "never")
    FOUR.save("four.toml")
    whole, alone = (words.replace("FILE", file).split() for file in ("four.toml", "jansen"))
    assert run(*whole, "--strict")[1].startswith("For the stated leg, in a walker of 4 legs.")
    document = json.loads(run(*whole, "--json")[1])
    assert document.pop("walker") == {"legs": 4, "result_of": "stated leg"}
    assert document == json.loads(run(*alone, "--json")[1])


@pytest.mark.parametrize("words", WRITING)
def test_a_written_file_keeps_the_table(words, run):
    FOUR.save("four.toml")
    assert run(*words.replace("FILE", "four.toml").split(), "-o", "new.toml")[0] == 0
    assert backstride.load("new.toml").walker == TABLE


@pytest.mark.parametrize(
    "words",
    [
        *OF_ONE_LEG,
        "solve FILE",
        "explain FILE",
        "gait FILE",
        "code FILE",
        "parts FILE -o p.svg",
        "fuzz FILE --examples 1",
    ],
)
def test_a_walker_that_jams_is_told_so(words, run):
    JAMMED.save("jammed.toml")
    assert "the walker cannot walk" in run(*words.replace("FILE", "jammed.toml").split())[2]


@pytest.mark.filterwarnings("ignore::backstride.BackstrideWarning")
def test_legs_that_a_jam_keeps_from_their_places_are_not_made_up(run):
    JAMMED.save("jammed.toml")
    status, printed, notes = run("solve", "jammed.toml", "--json")
    assert status == 0 and json.loads(printed)["legs"] is None and "Only the stated leg is given" in notes
    with pytest.raises(backstride.ReachError, match="Not every leg can reach"):
        _ = backstride.solve(JAMMED).legs


@pytest.mark.parametrize(
    ("walker", "told"),
    [
        (JANSEN.replace(walker=Walker(phases=[0, 3.14])), "radians"),
        (backstride.example("strider").replace(walker=Walker(phases=[0, 180], mirror=True)), "its own mirror image"),
        (written_out(FOUR).replace(walker=TABLE), "4 legs written out on 2 crank pins, .* makes 16"),
        (FOUR.replace(drivers=[Driver(angle=["O", "A"], stroke=[0, 90])]), "Take the `stroke` off"),
    ],
    ids=["radians", "symmetric", "written out", "stroke"],
)
def test_a_doubtful_table_is_noted_and_refused_if_strict(walker, told, run):
    with pytest.warns(BackstrideWarning, match=told):
        backstride.code(walker)
    walker.save("walker.toml")
    assert run("solve", "walker.toml", "--strict")[0] == 1
    assert re.search(told, run("draw", "walker.toml")[2])
