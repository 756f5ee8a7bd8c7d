"""The layers that `parts` gives, against Shapely and against trying every order."""

import json
from itertools import permutations, product
from pathlib import Path

import numpy as np
import pytest

import backstride
from backstride import BackstrideWarning, Driver, example
from backstride.base.scenes import scene_of, start_pose
from backstride.base.stacking import stack_report
from backstride.solving import solver_for
from export.parts.stacking import linkage
from tests.builders import four_bar, slider_crank, written_out
from tests.collisions import bodies, collisions, lies_among, touching


def report(mechanism, width, pin):
    return stack_report(scene_of(start_pose(solver_for(mechanism))), width, pin)


def any_turns(mechanism, width, pin, orders):
    layers, collides = dict(zip(mechanism.links, np.array(list(orders)).T)), False
    for clash in touching(*bodies(mechanism), width, pin):
        collides = collides | lies_among(*clash, layers)
    return not collides.all()


@pytest.mark.parametrize(
    ("mechanism", "width", "pin"),
    [
        (example("jansen"), 5, 2),
        (example("eight-bar-leg"), 14, 5),
        (example("stephenson"), 10, 4),
        (example("quick-return"), 30, 8),
        (example("five-bar"), 10, 4),
        (four_bar(40, 30, 35, sketch=(29, 30)), 10, 4),
        (slider_crank(), 10, 4),
    ],
    ids=["jansen", "eight-bar-leg", "stephenson", "two slots", "two drivers", "rocking", "slider-crank"],
)
def test_the_order_turns_and_none_with_fewer_layers_does(mechanism, width, pin):
    stacking = report(mechanism, width, pin).stacking
    assert stacking.is_proven and collisions(mechanism, stacking.layers, width, pin) == []
    fewer = product(range(max(stacking.layers.values())), repeat=len(mechanism.links))
    assert not any_turns(mechanism, width, pin, fewer)


def test_a_guide_reaches_to_the_ends_of_its_slot():
    """The two points that state the guide are far from the slider."""
    mechanism = slider_crank().replace(points={**slider_crank().points, "G": (-40, 0)})
    tracks = {point: places for point, (places, _) in bodies(mechanism)[1].items()}
    frame = linkage.plates_of(mechanism, tracks, 10)[0]
    assert frame.corners[0, frame.slots[0]] == pytest.approx([85, 35], abs=1e-3)
    assert {pin.name: pin.guides for pin in linkage.joining_pins(mechanism, tracks, 4)}["C"] == ["ground"]


def test_the_result_is_still_the_dict_of_sizes(tmp_path):
    result = backstride.parts(example("four-bar"), tmp_path / "parts.svg", width=1, pin=0.4, units="cm")
    assert result == {**result} == json.loads(json.dumps(result)) == {"width": 1, "pin": 0.4, "kerf": 0}
    assert result.layers == report(example("four-bar"), 10, 4).stacking.layers


def test_the_command_gives_the_order_and_the_stub(run):
    words = ["parts", "jansen", "--width", 5, "--pin", 2, "-o", "parts.svg"]
    found, text = json.loads(run(*words, "--json")[1]), run(*words)[1]
    assert found["layers"]["ground"] == 0 and "stack in 4 layers" in text
    assert found["stacking"]["axles"] == [
        {"pin": "O", "is_driven": True, "swept_by": ["upper", "lower"], "open_side": "below"}
    ]
    assert "swept by upper and lower. It is a stub held from below, where a motor can reach it" in text


def test_with_no_order_the_parts_are_written_and_the_largest_sizes_given(run):
    status, out, err = run("parts", "lift", "--width", 17, "--pin", 7, "-o", "parts.svg", "--json")
    found, lift = json.loads(out), example("lift")
    assert status == 0 and found["layers"] is None and Path("parts.svg").exists()
    conflict, narrow = found["stacking"]["conflict"], found["stacking"]["cures"][0]
    assert conflict and all(f"{one['pin']} (through" in err and one["plate"] in err for one in conflict)
    width, pin = narrow["width"], narrow["pin"]
    assert f"width of {width:g} mm and a pin of {pin:g} mm" in err
    assert collisions(lift, narrow["layers"], width, pin) == [] and report(lift, width, pin).stacking.layers
    assert not any_turns(lift, 1.02 * width, 1.02 * pin, permutations(range(8)))


def test_a_link_in_two_plates_turns_in_the_order_given():
    mechanism = example("double-butterfly")
    (cure,) = report(mechanism, 0.5, 0.2).stacking.cures
    assert cure.kind == "split" and sorted(map(sorted, cure.plates.values())) == [["A", "C"], ["C", "D"]]
    plates, pins = bodies(mechanism)
    del plates["ACD"]
    for half, points in cure.plates.items():
        plates[half] = [pins[point][0] for point in points]
        for point in points:
            pins[point] = pins[point][0], [half, *(plate for plate in pins[point][1] if plate != "ACD")]
    assert not any(lies_among(*clash, cure.layers) for clash in touching(plates, pins, 0.5, 0.2))


def test_a_shaft_that_no_motor_can_reach_is_noted(tmp_path):
    with pytest.warns(BackstrideWarning, match="No motor outside the stack can reach the shaft at B"):
        result = backstride.parts(example("lift"), tmp_path / "parts.svg")
    shaft = result.stacking.axles[0]
    sweeping = [result.layers[plate] for plate in shaft.swept_by]
    assert shaft.open_side is None and min(sweeping) < result.layers["ground"] < max(sweeping)


def test_legs_on_two_pins_of_one_crank_plate_have_no_order():
    found = report(written_out(example("jansen").replace(walker=backstride.Walker(phases=[0, 180]))), 4, 1.5)
    assert found.stacking.layers is None and found.stacking.is_proven and "[walker]" in found.notes[0]
    assert {meeting.pin for meeting in found.stacking.conflict} == {"O", "A_0", "A_1"}


def test_what_is_not_checked_is_said(monkeypatch):
    ram = four_bar(30, 50, 30, sketch=(50, 30)).replace(drivers=[Driver(distance=["A", "C"], stroke=[50, 65])])
    assert "A ram is not a part: nothing is cut for A-C" in report(ram, 10, 4).notes[0]
    assert any("Other combinations" in line for line in report(example("five-bar"), 10, 4).lines)
    untimed = report(example("five-bar").replace(duration=None), 10, 4)
    assert untimed.stacking.layers is None and "duration" in untimed.notes[0]
    monkeypatch.setattr(linkage, "_MOST_PLACES", 1)
    hurried = report(example("five-bar").replace(duration=3), 10, 4)
    assert not hurried.stacking.is_proven and "too long to follow" in hurried.notes[0]
