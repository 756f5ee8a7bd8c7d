import math
from itertools import combinations

import numpy as np
import pytest

import backstride
from backstride.editor.bench import Bench
from backstride.editor.edits import edited
from tests.backstride.editor.benches import (
    after,
    apart,
    bench_of,
    between_paths,
    changed_lines,
    mechanism,
    preview,
    seen,
    tables,
)

PARALLELOGRAM = """
trace = ["C"]
points = {A = [0, 0], D = [70, 10], B = [13, 29], C = [83, 39]}
links = {ground = ["A", "D"], crank = ["A", "B"], rod = ["B", "C"], follower = ["D", "C"]}
drivers = [{angle = ["A", "B"]}]
"""


@pytest.fixture(scope="module")
def jansen():
    return bench_of("jansen")


def test_a_drag_rewrites_the_pin_and_its_own_lengths_alone(jansen):
    before, dragged = seen(jansen)["pose"]["points"], after(jansen, "move", point="C", to=[-25, 33])
    assert [line.split()[0] for line in changed_lines(jansen, dragged)] == ["C", "A-C", "B-C", "C-E"]
    for name in ("A-C", "B-C", "C-E"):
        assert tables(dragged)["lengths"][name] == round(apart({**before, "C": [-25, 33]}, name), 2)


def test_a_drag_in_another_pose_keeps_the_start(jansen):
    done = edited(jansen, {"op": "move", "point": "G", "to": [-25, -90], "inputs": [100]})
    assert (done.inputs, done.notes) == ([100], [])
    assert backstride.solve(mechanism(done.bench), at=100).position("G")[0] == pytest.approx([-25, -90], abs=0.02)
    assert [line.split()[0] for line in changed_lines(jansen, done.bench)] == ["G", "F-G", "D-G"]


def test_a_drag_that_cuts_the_start_off_says_so(jansen):
    at = seen(jansen, [180])["pose"]["points"]["C"]
    done = edited(jansen, {"op": "move", "point": "C", "to": [at[0] + 45, at[1] - 15], "inputs": [180]})
    assert done.notes == ["The file now starts in the pose on the screen."]
    assert abs(seen(done.bench)["pose"]["inputs"][0]) == pytest.approx(180)


@pytest.mark.parametrize("example", ["eight-bar-leg", "lift", "quick-return", "five-bar", "jansen-walker"])
def test_what_is_shown_during_a_drag_is_what_is_written(example):
    bench = bench_of(example)
    start = seen(bench)
    point = start["paths"][0]["point"]
    request = {"op": "move", "point": point, "to": list(np.add(start["pose"]["points"][point], 0.01 * start["size"]))}
    during, written = preview(bench, request), seen(edited(bench, request).bench)
    assert during["paths"][0]["vertices"] != start["paths"][0]["vertices"]
    assert between_paths(during["paths"][0], written["paths"][0]) < 0.005 * start["size"]
    assert during["transmission"]["angle"] == pytest.approx(written["transmission"]["angle"], abs=0.5)


def test_a_locked_crank_keeps_its_pin_on_the_circle(jansen):
    dragged = after(after(jansen, "lock", name="O-A", locked=True), "move", point="A", to=[60, 11])
    assert "O-A = 15  # locked" in dragged.text
    assert tables(dragged)["points"]["A"] == pytest.approx([15 * 60 / 61, 15 * 11 / 61], abs=0.02)


def test_with_every_length_locked_the_leg_follows_its_pivot(jansen):
    locked = jansen
    for name in tables(jansen)["lengths"]:
        locked = after(locked, "lock", name=name, locked=True)
    dragged = after(locked, "move", point="B", to=[-39.123456, -6])
    assert tables(dragged)["points"]["B"] == [-39.123456, -6]
    assert tables(dragged)["lengths"] == tables(jansen)["lengths"]
    assert seen(dragged)["problem"] is None


def test_a_lock_shares_the_users_comment(jansen):
    commented = Bench(jansen.text.replace("A-C = 50", "a-c = 50   # Jansen's j"))
    locked = after(commented, "lock", name="A-C", locked=True)
    assert changed_lines(commented, locked) == ["a-c = 50   # locked: Jansen's j"]
    assert [row["name"] for row in seen(locked)["dimensions"] if row["locked"]] == ["A-C"]
    assert after(locked, "lock", name="A-C", locked=False).text == commented.text


def test_a_typed_length_gives_the_leg_that_the_api_gives(jansen):
    typed = after(jansen, "dimension", name="A-C", value="52.125")
    wanted = backstride.example("jansen").with_dimensions({"A-C": 52.125})
    assert tables(typed)["lengths"] == dict(wanted.lengths)
    at = [0, 90, 200]
    assert backstride.solve(mechanism(typed), at).position("G") == pytest.approx(
        backstride.solve(wanted, at).position("G")
    )


def test_a_typed_frame_length_moves_its_pivot_along_the_line(jansen):
    typed = after(jansen, "dimension", name="O-B", value=40)
    assert tables(typed)["points"]["B"] == pytest.approx(np.array([-38, -7.8]) * 40 / math.hypot(38, 7.8))
    assert seen(typed)["problem"] is None


@pytest.mark.parametrize(("name", "wrong", "right"), [("A-C", 500, 50), ("A-C", 5, 52), ("C-E", 100, 55.8)])
def test_a_broken_leg_stays_to_be_seen_and_mended(jansen, name, wrong, right):
    broken = after(jansen, "dimension", name=name, value=wrong)
    shown = seen(broken)
    assert (shown["solved"], shown["paths"], shown["problem"]["suspect"]) == (False, [], name)
    assert shown["pose"]["points"] == tables(jansen)["points"]
    assert broken.text.splitlines()[shown["problem"]["line"] - 1].startswith(name)
    mended = seen(after(broken, "dimension", name=name, value=right))
    assert (mended["problem"], mended["notes"]) == (None, [])
    assert apart(mended["pose"]["points"], name) == pytest.approx(right)


def test_a_slip_is_mended_by_dragging_its_pin_and_not_hidden_by_another(jansen):
    slipped = Bench(jansen.text.replace("E-F = 39.4", "E-F = 394"))
    assert seen(after(slipped, "move", point="G", to=[-43, -93]))["problem"]["suspect"] == "E-F"
    assert seen(after(slipped, "dimension", name="D-G", value=50))["problem"]["suspect"] == "E-F"
    assert seen(after(slipped, "move", point="F", to=[-59, -28.5]))["problem"] is None


def test_a_parallelogram_of_coordinates_stays_one():
    bench = after(Bench(PARALLELOGRAM), "add_pin", at=[40, 60], link="rod", inputs=[10])
    motion = backstride.solve(mechanism(after(bench, "move", point="E", to=[41.3, 62], inputs=[20])))
    assert motion.position("C") - motion.position("B") == pytest.approx(np.tile([70, 10], (360, 1)), abs=1e-6)


def test_a_slider_stays_on_its_guide():
    shaper = bench_of("quick-return")
    assert seen(after(shaper, "move", point="R", to=[0, 150]))["pose"]["points"]["R"] == pytest.approx(
        [0, 130], abs=0.1
    )
    x, y = seen(after(shaper, "move", point="H", to=[90, 148]))["pose"]["points"]["R"]
    assert y == pytest.approx(130 + (x + 90) / 10)


def distances(machine):
    """Between every two points of each link, with the places of the frame's."""
    pose = backstride.solve(machine, time=0)
    pairs = [pair for points in machine.links.values() for pair in combinations(points, 2)]
    frame = [x for point in machine.links["ground"] for x in machine.points[point]]
    return [*frame, *(math.dist(pose.position(a)[0], pose.position(b)[0]) for a, b in pairs)]


@pytest.mark.parametrize("example", ["four-bar", "lift"])
def test_each_other_assembly_can_be_chosen_with_the_same_lengths(example):
    bench, given = bench_of(example), backstride.example(example)
    found = backstride.assemblies(given)
    for assembly in found:
        chosen = after(bench, "assembly", points=assembly.points, inputs=found.inputs)
        for point, place in seen(chosen)["pose"]["points"].items():
            assert place == pytest.approx(assembly.points[point], abs=0.3)
        assert distances(mechanism(chosen)) == pytest.approx(distances(given), abs=1e-9)


def test_a_leg_becomes_a_walker_and_a_leg_again(jansen):
    walker = after(jansen, "walker", copies=3, mirror=True)
    assert mechanism(walker).walker == backstride.example("jansen-walker").walker
    assert after(walker, "walker", copies=1, mirror=False).text == jansen.text


def test_a_walkers_own_phases_and_mass_stay(jansen):
    uneven = Bench(jansen.text + "\n[Walker]\nPhases = [0, 170]  # limping\nmass = 2\n")
    assert changed_lines(uneven, after(uneven, "walker", copies=2, mirror=True)) == ["mirror = true"]
    assert changed_lines(uneven, after(uneven, "walker", copies=1, mirror=False)) == ["Phases = [0]  # limping"]


@pytest.mark.parametrize(
    ("request_", "words"),
    [
        ({"op": "dimension", "name": "A-C", "value": "49,5"}, "decimal comma"),
        ({"op": "dimension", "name": "A-C", "value": 0}, "above zero"),
        ({"op": "dimension", "name": "A-Z", "value": 5}, "no dimension 'A-Z'"),
        ({"op": "move", "point": "c", "to": [0, 0]}, "Did you mean 'C'"),
        ({"op": "move", "point": "C", "to": [0, math.nan]}, "finite"),
        ({"op": "move", "point": "C", "to": [0]}, "x and y"),
        ({"op": "move", "point": "C"}, "needs `to`"),
        ({"op": "assembly", "points": {"A": [0, 0]}}, "another mechanism"),
        ({"op": "text", "text": "#" * 1_100_000}, "limit"),
        ({"op": "text", "text": "\ud800"}, "not text"),
        ({"op": "walker", "copies": 2.5, "mirror": True}, "whole number"),
        ({"op": "walker", "copies": 1e9, "mirror": True}, "limit"),
        ({"op": "mvoe"}, "Did you mean 'move'"),
        ([], "JSON object"),
    ],
)
def test_a_bad_request_is_refused_in_words(jansen, request_, words):
    with pytest.raises(backstride.BackstrideError, match=words):
        edited(jansen, request_)
