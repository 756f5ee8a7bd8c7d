import contextlib
import math
import random

import numpy as np
import pytest

import backstride
from backstride.editor.bench import BLANK, Bench
from backstride.editor.edits import edited
from tests.backstride.editor.benches import after, apart, bench_of, mechanism, preview, seen, tables
from tests.builders import ROOT


def test_a_slider_crank_is_built_from_nothing():
    bench = Bench(BLANK)
    for op, fields in [
        ("add_pin", {"at": [0, 0]}),
        ("fix", {"point": "A", "fixed": True}),
        ("add_link", {"ends": ["A", [0, 20]]}),
        ("add_link", {"ends": ["B", [60, 0]]}),
        ("add_slider", {"point": "C", "toward": [100, 0]}),
        ("dimension", {"name": "B-C", "value": 70}),
        ("add_driver", {"link": "link1"}),
    ]:
        assert seen(bench)["problem"]["unfinished"]
        bench = after(bench, op, **fields)
    assert (seen(bench)["problem"], seen(bench)["notes"]) == (None, [])
    crank = np.radians(np.arange(0, 360, 30))
    piston = backstride.solve(mechanism(bench), np.degrees(crank)).position("C")[:, 0]
    assert piston == pytest.approx(20 * np.cos(crank) + np.sqrt(70**2 - (20 * np.sin(crank)) ** 2))


def test_a_traced_point_is_added_where_it_is_seen():
    done = edited(bench_of("jansen"), {"op": "add_pin", "at": [-70, -70], "link": "foot", "inputs": [200]})
    bench = after(done.bench, "trace", point="H", traced=True)
    assert (done.made, tables(bench)["trace"], seen(bench)["notes"]) == (["H"], ["G", "H"], [])
    assert backstride.solve(mechanism(bench), 200).position("H")[0] == pytest.approx([-70, -70], abs=0.05)
    assert tables(after(bench, "remove_pin", point="H"))["lengths"] == tables(bench_of("jansen"))["lengths"]


def test_a_link_that_is_taken_out_is_asked_for_and_can_be_put_back():
    without = after(bench_of("jansen"), "remove_link", link="back")
    assert "nothing joins E and F" in seen(without)["problem"]["text"]
    again = after(without, "add_link", ends=["E", "F"])
    assert apart(seen(again)["pose"]["points"], "E-F") == pytest.approx(39.4, abs=0.1)


def test_a_motor_between_links_and_a_ram():
    arm = Bench('points = {A = [0, 0], B = [0, 30], C = [40, 30]}\nlinks = {ground = ["A"], upper = ["A", "B"]}')
    arm = after(after(arm, "add_link", ends=["B", "C"]), "add_driver", link="upper")
    assert seen(after(arm, "add_driver", link="link1"))["pose"]["inputs"] == pytest.approx([90, 90])
    assert seen(after(arm, "add_driver", distance=["A", "C"]))["pose"]["inputs"] == pytest.approx([90, 50])
    with pytest.raises(backstride.BackstrideError, match="has a driver already"):
        after(arm, "add_driver", link="upper")


def test_whatever_hangs_on_a_removed_pin_goes_with_a_note():
    loaded = '\n[masses]\ncrank = 1\nfoot = 2\n\n[[loads]]\nspring = ["a", "B"]\nstiffness = 5\n'
    done = edited(Bench(bench_of("jansen").text + loaded), {"op": "remove_pin", "point": "A"})
    assert done.notes == ["Removed too: the driver angle O-A, the load on A and B and the mass of crank."]
    left = mechanism(done.bench)
    assert (list(left.links), list(left.masses)) == (["ground", "hip", "stay", "back", "foot"], ["foot"])


def test_text_that_is_not_toml_is_located_and_takes_no_edit_but_a_new_text():
    jansen = bench_of("jansen")
    broken = Bench(jansen.text.replace("61.9", "61,9"))
    assert "line 30" in seen(broken)["problem"]["text"]
    with pytest.raises(backstride.BackstrideError, match="Mend the file's text first"):
        after(broken, "add_pin", at=[0, 1])
    assert seen(after(broken, "text", text=jansen.text.replace("\n", "\r\n")))["solved"]


def random_edit(rng, shown):
    points, links = [p["name"] for p in shown["points"]] or ["A"], [link["name"] for link in shown["links"]]
    point, link = rng.choice(points), rng.choice(links)
    near = shown["pose"]["points"].get(point, [0, 0])
    place = [round(x + rng.gauss(0, shown["size"] * rng.choice([0.02, 0.3])), 1) for x in near]
    row = rng.choice(shown["dimensions"] or [{"name": "A-B", "value": 1}])
    fields = {"point": point, "link": link, "to": place, "at": place, "toward": place, "name": row["name"]}
    fields |= {"value": row["value"] * rng.choice([0.1, 0.97, 1.05, 10]), "index": rng.randrange(2)}
    fields |= dict.fromkeys(("locked", "fixed", "traced"), rng.random() < 0.6)
    fields |= {"ends": [point, rng.choice([place, *points])], "inputs": [x + 25 for x in shown["pose"]["inputs"]]}
    fields |= rng.choice([{}, {}, {"inputs": None}, {"inputs": None}])
    pair = [point, rng.choice(points)]
    fields |= rng.choice([{}, {}, {"along": pair, "distance": pair}, {"slide": point}])
    rare = "add_pin add_link attach detach fix remove_pin remove_link add_slider remove_slider add_driver remove_driver"
    return {"op": rng.choice([*rare.split(), "trace", *["move", "dimension", "lock"] * 5]), **fields}


def comments(text):
    return [line for line in text.splitlines() if line.startswith("#")]


def check_random_edits(text, seed, count):
    rng, bench = random.Random(seed), Bench(text)
    for _ in range(count):
        shown = seen(bench)
        request = random_edit(rng, shown)
        with contextlib.suppress(backstride.BackstrideError):
            if request["op"] == "move":
                preview(bench, request)
            bench = edited(bench, request).bench
        assert comments(bench.text) == comments(text)
        now = seen(bench)
        was = {row["name"]: row["value"] for row in shown["dimensions"] if row["locked"]}
        # Surplus links that miss by a rounding error are solved with slightly other dimensions, and a note.
        is_adjusted = any("adjusted" in note for note in now["notes"])
        for row in now["dimensions"]:
            if row["name"] in was and row["name"] != request["name"]:
                assert row["value"] == was[row["name"]]
            if now["solved"] and row["kind"] == "length" and not is_adjusted:
                assert math.isclose(apart(now["pose"]["points"], row["name"]), row["value"], rel_tol=1e-8)


@pytest.mark.parametrize("example", ["four-bar", "quick-return", "five-bar", "klann"])
def test_random_edits_keep_comments_and_locks_and_show_poses_that_close(example):
    check_random_edits(bench_of(example).text, example, 15)


def test_random_edits_of_a_file_with_every_key():
    check_random_edits((ROOT / "tests/data/format-1-loads.toml").read_text(encoding="utf-8"), 0, 15)
