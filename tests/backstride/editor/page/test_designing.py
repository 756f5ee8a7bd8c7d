import math
import re

import numpy as np
import pytest
import shapely
from playwright.sync_api import expect

import backstride
from backstride.catalogue import example_file
from tests.backstride.editor.clients import eventually
from tests.backstride.editor.page.people import LAPTOP, TABLET
from tests.builders import with_hostile_names


def test_a_four_bar_is_built_from_nothing(sit_down, folder):
    person = sit_down()
    assert "Start with a fixed pivot" in person.text("problem")
    person.click((-40, -20), (30, -20))
    person.press("Link")
    person.click("A", (-40, 0), "C", (20, 30))
    person.drag(person.pin("D"), person.pixel((25, 0)), person.pin("B"))
    assert "Add 1 driver" in person.text("problem")
    person.press("Driver")
    person.click("A")
    person.press("Pin")
    person.click((-10, 15), (-20, 50))
    for name, length in {"A-C": 18, "C-D": 65, "D-B": 50}.items():
        person.type(f"length {name}", length)
    assert list(folder.iterdir()) == []
    built = person.saved()
    assert dict(built.links) == {
        "ground": ("A", "B"),
        "link1": ("A", "C"),
        "link2": ("C", "D", "E"),
        "link3": ("D", "B"),
    }
    person.check_path(built, "E")
    # The angle between coupler and rocker is least when the crank points at the rocker's pivot.
    least = math.degrees(math.acos((65**2 + 50**2 - (70 - 18) ** 2) / (2 * 65 * 50)))
    assert person.text("transmission") == f"{least:.1f}°"


def test_a_slider_crank_is_built_and_taken_apart_with_the_keys_alone(sit_down):
    person = sit_down()
    person.keys("g", "Enter", "l", "n", "Enter", "Shift+ArrowUp", "Enter")
    person.keys("n", "n", "Enter", "Shift+ArrowDown", "Shift+ArrowRight", "Shift+ArrowRight", "Enter")
    person.keys("s", "n", "n", "n", "Enter", "Shift+ArrowRight", "Enter", "d", "n", "Enter", "Escape")
    built = person.saved()
    crank, stroke = built.points["B"][1], np.ptp(backstride.solve(built, steps=360).position("C"), axis=0)
    assert stroke == pytest.approx([2 * crank, 0], abs=1e-9)
    person.keys("n", "n", "n", "Delete")
    assert person.page.locator("#canvas .block").count() == 0
    person.keys("Control+z")
    assert person.text("file-status") == "saved"


def test_jansens_leg_is_broken_mended_undone_and_saved(sit_down, folder):
    original = example_file("jansen").read_text(encoding="utf-8")
    (folder / "leg.toml").write_text(original, encoding="utf-8")
    person = sit_down("leg.toml")
    stride, foot = person.gait()["stride"], person.pin("G")
    person.type("length A-D", "61,9")
    assert "not a comma" in person.text("dimensions")
    person.type("length A-D", 619)
    assert "did you mean 61.9?" in person.text("problem")
    assert (person.curves("path"), len(person.curves("ghost"))) == ([], 1)
    assert math.dist(person.pin("G"), foot) < 5
    person.type("length A-D", 64)
    assert "does not turn fully" in person.text("jam")
    person.press(re.compile("Change A-D"))
    assert not person.page.locator("#jam").is_visible()
    person.keys("Control+z", "Control+z")
    assert person.field("length A-D").input_value() == "619"
    person.press("Undo")
    assert (person.gait()["stride"], person.text("file-status")) == (stride, "saved")
    person.keys("Control+Shift+z")
    person.type("length A-D", 62.1)
    mended = person.saved()
    person.check_path(mended, "G")
    assert person.gait()["stride"] == f"{backstride.gait(mended).stride:.2f}"
    assert (folder / "leg.toml").read_text(encoding="utf-8") == original.replace("61.9", "62.1  # locked")


def test_the_path_and_the_figures_follow_a_drag_and_a_lock_holds(sit_down):
    person = sit_down("eight-bar-leg")
    (before,), gait, leg = person.curves("path"), person.gait(), backstride.example("eight-bar-leg")
    (foot,) = leg.trace
    locked = next(name for name in leg.lengths if foot in name.split("-"))
    person.press(f"Lock {locked}")
    start = person.pin(foot)
    person.hold(start, start + (8, 0), start + (30, 0))
    assert person.curves("ghost")[0] == pytest.approx(before)
    assert shapely.hausdorff_distance(*map(shapely.LineString, (person.curves("path")[0], before))) > 10
    assert person.gait() != gait
    person.page.keyboard.press("Escape")
    person.let_go()
    assert (person.gait(), person.pin(foot).tolist()) == (gait, start.tolist())
    person.drag(start, start + (30, 0))
    reshaped = person.saved()
    person.check_path(reshaped, foot)
    assert person.pin(foot) == pytest.approx(start + (30, 0), abs=3)
    assert reshaped.lengths[locked] == leg.lengths[locked]
    assert reshaped.lengths != leg.lengths


def test_the_crank_is_dragged_slid_and_played(sit_down):
    person, leg = sit_down("jansen"), backstride.example("jansen")

    def angle_with_the_foot_checked():
        angle = float(person.field("angle O-A in deg").input_value())
        assert person.pin("G") == pytest.approx(person.pixel(backstride.solve(leg, [angle]).position("G")[0]), abs=0.1)
        return angle

    pivot = person.pin("O")
    person.drag(pivot + (40, 0), pivot + (30, -30), pivot + (0, -40))
    assert angle_with_the_foot_checked() == pytest.approx(90, abs=1)
    person.field("angle O-A").fill("200")
    person.wait()
    assert angle_with_the_foot_checked() == 200
    person.press("Play")
    expect(person.field("angle O-A in deg")).not_to_have_value("200")
    person.press("Pause")
    angle_with_the_foot_checked()
    assert person.button("Undo").is_disabled()


def test_each_of_two_drivers_has_a_slider(sit_down):
    person, five_bar = sit_down("five-bar"), backstride.example("five-bar")
    first, second = person.page.get_by_role("slider").all()
    first.press("ArrowRight")
    person.wait()
    second.press("PageDown")
    person.wait()
    inputs = [float(field.input_value()) for field in person.page.locator("#drivers .number").all()]
    assert person.pin("C") == pytest.approx(
        person.pixel(backstride.solve(five_bar, [inputs]).position("C")[0]), abs=0.1
    )
    assert inputs != backstride.solve(five_bar, time=[0]).inputs[0].tolist()


def test_another_assembly_is_chosen_by_its_thumbnail(sit_down):
    person, four_bar = sit_down("four-bar"), backstride.example("four-bar")
    other = next(one for one in backstride.assemblies(four_bar) if not one.in_use)
    person.press(re.compile(f"Assembly {other.number}"))
    assert person.pin("C") == pytest.approx(person.pixel(other.points["C"]), abs=0.5)
    assert person.saved().lengths == four_bar.lengths


def test_the_sheet_pans_and_zooms_by_mouse_and_keys(sit_down):
    person = sit_down("four-bar")
    a, d, empty = person.pin("A"), person.pin("D"), person.pixel("A") + (-20, 60)
    person.drag(empty, empty + (30, 20))
    assert person.pin("A") == pytest.approx(a + (30, 20), abs=0.01)
    person.keys("f", "+")
    assert person.pin("D") - person.pin("A") == pytest.approx(1.25 * (d - a), abs=0.01)
    person.press("Fit")
    person.page.mouse.move(*a)
    person.page.mouse.wheel(0, 300)
    eventually(lambda: math.dist(person.pin("D"), a) < 0.9 * math.dist(d, a))
    assert person.pin("A") == pytest.approx(a, abs=1)


def test_a_finger_drags_a_pin_and_two_pinch(sit_down):
    person = sit_down("four-bar", TABLET)
    screen = person.page.context.new_cdp_session(person.page)

    def touch(*moments):
        for kind, fingers in zip(["touchStart", *["touchMove"] * len(moments)], moments):
            points = [{"x": x, "y": y, "id": finger} for finger, (x, y) in enumerate(fingers)]
            screen.send("Input.dispatchTouchEvent", {"type": kind, "touchPoints": points})
        screen.send("Input.dispatchTouchEvent", {"type": "touchEnd", "touchPoints": []})
        person.wait()

    a, d, p = (person.pin(name) for name in "ADP")
    touch([p], [p + (20, 0)], [p + (40, 0)])
    assert person.pin("P") == pytest.approx(p + (40, 0), abs=3)
    touch([a, d], [a + (d - a) / 8, d - (d - a) / 8], [a + (d - a) / 4, d - (d - a) / 4])
    assert person.pin("D") - person.pin("A") == pytest.approx((d - a) / 2, abs=1)


@pytest.mark.parametrize("screen", [LAPTOP, TABLET], ids=["laptop", "tablet"])
def test_a_walker_and_all_the_main_controls_are_in_sight(sit_down, screen):
    person = sit_down("jansen", screen)
    person.type("Legs round the crank", 3)
    person.field("Each has a mirror twin").check()
    person.wait()
    assert person.saved().walker == backstride.example("jansen-walker").walker
    assert person.page.evaluate("[document.body.scrollWidth, document.body.scrollHeight]") == list(
        screen["viewport"].values()
    )
    for control in person.page.locator("header button, #tools button, #zoom button, #play, #transmission").all():
        expect(control).to_be_in_viewport(ratio=1)
    sheet, legs = person.page.locator("#canvas").bounding_box(), np.vstack(person.curves("other-leg"))
    assert (legs > (sheet["x"], sheet["y"])).all()
    assert (legs < (sheet["x"] + sheet["width"], sheet["y"] + sheet["height"])).all()


def test_names_stay_text(sit_down, folder):
    hostile = with_hostile_names()
    hostile.save(folder / "<img src=x>.toml")
    person = sit_down("<img src=x>.toml")
    assert person.text("file-name") == "<img src=x>.toml"
    assert person.field("Name of the mechanism").input_value() == hostile.name
    listed = person.page.locator("#selected option").all_text_contents()
    assert {f"pin {name}" for name in hostile.points} <= set(listed)
    person.field("Selected").select_option(index=1)
    assert person.page.locator("body img, body script, body b").count() == 0
