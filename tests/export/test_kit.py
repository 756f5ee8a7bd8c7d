"""Kits as bodies in motion, judged from their parts' contours and places."""

import warnings
from collections import Counter
from dataclasses import replace
from functools import cache
from itertools import pairwise

import numpy as np
import pytest

import backstride
from backstride import Driver, Mechanism, Slider, Walker
from export.shapes import Circle
from tests.builders import links, slider_crank, track, written_out
from tests.export.kits import bore, collisions, in_world, kit_of, threaded, with_role

THREE = Walker(phases=[0, 120, 240], mirror=True)


def walker(name, **table):
    return backstride.example(name).replace(walker=replace(THREE, **table))


def hinged_arm():
    return Mechanism(
        points={"O": (0, 0), "G": (60, -20), "A": (50, 20), "T": (120, 40)},
        links=links(ground="O G", arm="O A T"),
        drivers=[Driver(distance=["G", "A"], stroke=[35, 60])],
    )


def scotch_yoke():
    return Mechanism(
        points={"O": (0, 0), "G": (90, 0), "A": (12, 16), "U": (12, 40), "V": (12, -40), "P": (60, 0), "Q": (90, 0)},
        links=links(ground="O G", crank="O A", yoke="U V P Q"),
        sliders=[Slider(["A"], ["U", "V"]), Slider(["P"], ["O", "G"]), Slider(["Q"], ["O", "G"])],
        drivers=[Driver(angle=["O", "A"])],
    )


EXAMPLES = ["jansen", "eight-bar-leg", "klann", "strider", "quick-return", "five-bar", "lift", "plantigrade"]
BUILT = {
    "jansen walker": lambda: backstride.example("jansen-walker"),
    "klann walker": lambda: walker("klann", phases=[0, 100]),
    "strider walker": lambda: walker("strider", mirror=False),
    "trotbot walker": lambda: walker("trotbot", phases=[0, 180]),
    "sliding walker": lambda: slider_crank().replace(walker=Walker(phases=[0, 90], mirror=True), duration=0.5),
    "written out": lambda: written_out(walker("jansen", phases=[0, 90, 200])),
    "ram": hinged_arm,
    "scotch yoke": scotch_yoke,
}
every_kit = pytest.mark.parametrize("name", [*EXAMPLES, *BUILT])


@cache
def kit(name):
    with warnings.catch_warnings(action="ignore", category=backstride.BackstrideWarning):
        return kit_of(BUILT[name]() if name in BUILT else backstride.example(name))


@every_kit
def test_no_two_parts_meet_in_any_pose(name):
    assert kit(name).is_stacked
    assert collisions(kit(name)) == []


def test_the_judge_sees_a_plate_in_the_wrong_layer():
    placed = {copy.name: copy for copy in kit("jansen").placed}
    placed["upper"] = replace(placed["upper"], level=placed["ground"].level)
    assert ("ground", "upper") in collisions(replace(kit("jansen"), placed=list(placed.values())))


@every_kit
def test_each_pin_is_concentric_with_its_holes_filled_from_end_to_end_and_held(name):
    thickness, pitch = with_role(kit(name), "plate")[0].part.height, np.diff(kit(name).levels)[0]
    for pin in with_role(kit(name), "pin"):
        radius, on_it, grips = bore(pin.part.outline)[1], threaded(kit(name), pin), []
        for copy, opening in on_it:
            if hole := bore(opening):
                assert abs(in_world(copy, [hole[0]])[:, 0] - pin.shifts).max() < 1e-7 * radius
                assert hole[1] > radius * (1 - 1e-9)
            grips.append(bool(hole) and hole[1] < radius * (1 + 1e-9))
        levels = [copy.level for copy, _ in on_it]
        assert levels[-1] + thickness == pytest.approx(pin.level + pin.part.height)
        assert levels[0] == pytest.approx(pin.level) or pin.level == 0
        if name != "ram":
            assert np.diff(levels) == pytest.approx(pitch)
        assert grips[0] and grips[-1]
        # What grips a pin must turn as one body with it, or the joint would be locked.
        for (copy, _), is_tight in zip(on_it, grips):
            if is_tight:
                assert abs(np.diff(copy.turns / pin.turns)).max() < 1e-6


@pytest.mark.parametrize("name", ["eight-bar-leg", "strider", "jansen-walker"])
def test_holes_follow_the_solved_points(name):
    mechanism, made = backstride.example(name), kit(name.replace("-walker", " walker"))
    steps = len(made.placed[0].turns)
    motion = backstride.solve(
        mechanism, backstride.solve(mechanism, steps=1).inputs[0] + np.arange(steps) * 360 / steps
    )
    plates = {copy.name: copy for copy in made.placed}
    for number, leg in enumerate(motion.legs or [motion], 1):
        for link, points in mechanism.links.items():
            if not mechanism.walker or link not in ("ground", "crank"):
                plate = plates[f"{link}_{number}" if mechanism.walker else link]
                holes = in_world(plate, [bore(opening)[0] for opening in plate.part.openings])
                for point in points:
                    assert abs(holes - track(leg, point)[:, None]).max(axis=0).min() < 1e-7


@pytest.mark.parametrize("name", ["jansen walker", "klann walker", "sliding walker", "written out", "plantigrade"])
def test_frame_plates_are_one_part_and_are_tied_by_two_rods_well_apart(name):
    frames = [copy for copy in kit(name).placed if copy.name.startswith("ground")]
    assert len(frames) > 1 and len({frame.part for frame in frames}) == 1
    ties = []
    for pin in with_role(kit(name), "pin"):
        holes = [bore(opening) for copy, opening in threaded(kit(name), pin) if copy in frames]
        if len(holes) == len(frames) and all(hole[1] == bore(pin.part.outline)[1] for hole in holes):
            ties.append(pin.shifts[0])
    assert abs(np.subtract.outer(ties, ties)).max() > 7 * bore(with_role(kit(name), "pin")[-1].part.outline)[1]


def test_equal_parts_and_mirror_images_are_counted_once():
    counts = Counter(copy.part.name for copy in with_role(kit("jansen walker"), "plate"))
    legs = dict.fromkeys(["upper", "lower", "hip", "stay", "back", "foot"], 6)
    assert counts == {"ground": 4, "crank": 3, "crank_b": 3, **legs}
    turned = {copy.name for copy in kit("jansen walker").placed if copy.turned_over}
    assert turned == {f"{link}_{twin}" for link in ("hip", "foot") for twin in (2, 4, 6)}
    # Strider's two halves are different links of the same lengths.
    assert sorted(Counter(copy.part for copy in with_role(kit("strider"), "plate")).values()) == [1, 1, 2, 2, 2, 2]


def test_parts_that_differ_by_a_hundredth_of_a_millimetre_are_not_equal():
    strider = backstride.example("strider")
    x, y = strider.points["J8"]
    longer = kit_of(strider.replace(points={**strider.points, "J8": (x, y - 0.001)}))
    assert sorted(Counter(copy.part for copy in with_role(longer, "plate")).values()) == [1] * 6 + [2, 2]


def test_a_written_out_walker_gets_a_web_on_each_side_of_each_throw():
    webs = sorted((c for c in kit("written out").placed if c.name.startswith("crank")), key=lambda copy: copy.level)
    assert [len(web.part.openings) for web in webs] == [2] * 6
    arms = [np.diff(in_world(web, [bore(opening)[0] for opening in web.part.openings], [0]))[0, 0] for web in webs]
    assert np.degrees(np.angle(np.array(arms) / arms[0])).round(6) % 360 == pytest.approx([0, 0, 90, 90, 200, 200])


@pytest.mark.parametrize("name", ["jansen", "eight-bar-leg", "jansen walker", "klann walker"])
def test_the_motors_shaft_is_the_lowest_part_and_keyed_to_the_crank(name):
    shaft, next_lowest, *_ = sorted(kit(name).placed, key=lambda copy: copy.level)
    assert shaft.level == 0 < next_lowest.level
    plates = [
        (copy.name, isinstance(hole, Circle)) for copy, hole in threaded(kit(name), shaft) if copy.part.role == "plate"
    ]
    assert [is_round for _, is_round in plates] == [True, False] and plates[0][0].startswith("ground")


def test_slots_in_one_line_are_one_slot():
    (frame,) = (copy for copy in kit("scotch yoke").placed if copy.name == "ground")
    (slot,) = (opening for opening in frame.part.openings if not bore(opening))
    assert max(abs(a - b) for a, b in pairwise(slot.points)) == pytest.approx(30 + 2 * 20, abs=1e-3)


def test_a_ring_that_lacks_room_is_made_smaller_or_left_out_with_a_note():
    with pytest.warns(backstride.BackstrideWarning, match="no room for a spacer on pin P"):
        made = kit_of(backstride.example("klann"), width=0.45, pin=0.18)
    diameters = {round(2 * copy.part.outline.radius, 9) for copy in with_role(made, "spacer")}
    assert diameters > {0.315, 0.45} and min(diameters) > 0.18
    assert collisions(made, 240) == []


def test_a_twin_that_cannot_share_its_station_gets_its_own_at_the_same_phase():
    made = kit_of(walker("strider", phases=[0, 180]), width=3.3)
    webs = sorted((copy for copy in made.placed if copy.name.startswith("L1_")), key=lambda copy: copy.level)
    arms = np.array([np.diff(in_world(web, [bore(hole)[0] for hole in web.part.openings], [0]))[0, 0] for web in webs])
    assert arms / arms[0] == pytest.approx([1] * 4 + [-1] * 4)
    assert collisions(made, 30) == []
