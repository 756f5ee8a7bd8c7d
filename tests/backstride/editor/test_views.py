import math

import numpy as np
import pytest

import backstride
from backstride.editor.bench import Bench
from backstride.editor.fields import Fields
from backstride.editor.reshaping import moved
from backstride.editor.restating import trial_of
from backstride.editor.views import frames, pose, view
from loops.files import file
from tests.backstride.editor.benches import after, bench_of, between_paths, mechanism, preview, seen

ROCKER = """
points = {A = [0, 0], D = [100, 0], B = [30, 52], C = [80, 45]}
links = {ground = ["A", "D"], crank = ["A", "B"], rod = ["B", "C"], follower = ["D", "C"]}
lengths = {A-B = 60, B-C = 50, D-C = 50}
drivers = [{angle = ["A", "B"]}]
"""


@pytest.mark.parametrize("name", [name for name in backstride.examples() if name != "bipod"])
def test_every_example_plays_the_poses_that_solve_gives(name):
    bench, example = bench_of(name), backstride.example(name)
    shown, film = seen(bench), frames(bench)["poses"][::40]
    assert (shown["problem"], shown["jam"]) == (None, None)
    assert {link["name"]: tuple(link["points"]) for link in shown["links"]} == dict(example.links)
    if len(example.drivers) == 1:
        motion = backstride.solve(example, [frame["inputs"] for frame in film])
    else:
        motion = backstride.solve(example, time=np.linspace(0, example.duration, 361)[::80])
    for point in shown["pose"]["points"]:
        played = [frame["points"][point] for frame in film]
        assert motion.position(point) == pytest.approx(np.array(played), abs=1e-5 * shown["size"])


def test_the_figures_are_those_of_gait_and_analyze():
    shown, leg = seen(bench_of("jansen")), backstride.example("jansen")
    figures, gait = {row["name"]: row["value"] for row in shown["gait"]}, backstride.gait(leg)
    assert (figures["stride"], figures["body bob"]) == (gait.stride, gait.bob)
    assert shown["transmission"]["angle"] == backstride.analyze(leg).transmission_angles[0].worst


def test_a_jam_stops_the_crank_where_the_cosine_rule_says():
    limit = math.degrees(math.acos((60**2 + 100**2 - 100**2) / (2 * 60 * 100)))
    shown = seen(Bench(ROCKER), [170])
    assert [shown["drivers"][0][end] for end in ("low", "high")] == pytest.approx([-limit, limit])
    assert shown["pose"]["inputs"] == pytest.approx([limit])
    assert "rod and follower reach a dead point" in shown["pose"]["stopped"]
    assert (shown["jam"]["links"], len(shown["jam"]["points"]), shown["gait"]) == (["rod", "follower"], 2, None)
    assert pose(Bench(ROCKER), [370])["inputs"] == pytest.approx([10])


def test_several_drivers_stop_short_of_what_they_cannot_reach():
    bench = bench_of("five-bar")
    stopped = pose(bench, [0, 500])
    assert stopped["stopped"]
    reached = backstride.solve(mechanism(bench), [stopped["inputs"]])
    assert reached.position("C")[0] == pytest.approx(stopped["points"]["C"])


def test_a_walker_shows_its_other_legs():
    shown = pose(bench_of("jansen-walker"), [30])
    lead = backstride.solve(backstride.example("jansen"), 150).position("G")[0]
    assert len(shown["legs"]) == 5
    assert any(leg["G"] == pytest.approx(lead, abs=1e-3) for leg in shown["legs"])


def test_a_leg_far_from_its_sketch_is_shown_with_the_likely_slip():
    shown = seen(Bench(bench_of("jansen").text.replace("D-G = 49", "D-G = 94")))
    assert (shown["solved"], shown["problem"]["suspect"], shown["notes"]) == (True, "D-G", [])
    assert "backstride" not in shown["problem"]["text"]


def test_a_wrong_entry_leaves_the_rest_to_be_seen():
    bench = Bench(bench_of("jansen").text.replace("A-C = 50", 'A-C = "fifty"'))
    shown = seen(bench)
    assert (shown["solved"], len(shown["pose"]["points"]), shown["problem"]["line"]) == (False, 8, 29)
    assert seen(after(bench, "dimension", name="A-C", value=50))["problem"] is None


def test_a_mechanism_in_space_is_not_flattened():
    assert "planar" in seen(bench_of("bipod"))["problem"]["text"]


def test_each_preview_of_a_drag_shows_the_path_that_its_own_lengths_give():
    bench = bench_of("eight-bar-leg")
    point = next(p["name"] for p in seen(bench)["points"] if not p["fixed"] and not p["traced"])
    (x, y), outcomes = bench.start[point], set()
    for share in [0.002, 0.004, 0.01, 0.05, 0.2, 0.4, 0.003]:
        request = {"point": point, "to": [x + share * bench.size, y]}
        shown = preview(bench, request)
        solved = view(Bench(file.dumps(trial_of(moved(bench, Fields(request)))[0].mechanism)), None)
        assert (shown["jam"] or {}).get("text") == (solved["jam"] or {}).get("text")
        # The two have different vertices, so this allows for the chords between them.
        assert between_paths(shown["paths"][0], solved["paths"][0]) < 1e-3 * bench.size
        outcomes.add(shown["jam"] is None)
    assert outcomes == {True, False}


def test_a_mechanism_that_takes_too_long_stays_on_the_screen_and_says_so(monkeypatch):
    monkeypatch.setattr("backstride.editor.bench._PATIENCE", -1.0)
    shown = seen(Bench(bench_of("eight-bar-leg").text + "\n"))
    assert "the editor's limit" in shown["problem"]["text"]
    assert set(shown["pose"]["points"]) == set(backstride.example("eight-bar-leg").points)
