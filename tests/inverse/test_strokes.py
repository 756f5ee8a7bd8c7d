"""Drivers with ends, cranks that jam, and the reach of several drivers, against closed forms."""

import dataclasses
import json
import pickle

import numpy as np
import pytest
import shapely

import backstride
from backstride import BackstrideWarning, Driver, Mechanism, ReachError
from backstride.solving import solver_for
from inverse.analysis import workspace
from inverse.analysis.workspace import patches
from tests.builders import four_bar, links, track


def boom(**driver):
    return Mechanism(
        points={"O": (0, 0), "R": (0, -30), "P": (40, 0)},
        links=links(ground="O R", boom="O P"),
        drivers=[Driver(distance=["R", "P"], **driver)],
        trace=["P"],
    )


def arm(shoulder=None, elbow=None):
    return Mechanism(
        points={"O": (0, 0), "E": (50, 0), "T": (50, 30)},
        links=links(ground="O", upper="O E", fore="E T"),
        drivers=[
            Driver(angle=["O", "E"], stroke=shoulder),
            Driver(angle=["E", "T"], relative_to=["O", "E"], stroke=elbow),
        ],
    )


def five_bar(shank):
    x = 20 + 80 * np.sqrt(0.5)
    return Mechanism(
        points={
            "A": (-20, 0),
            "E": (20, 0),
            "B": (-x, 20 - x),
            "D": (x, 20 - x),
            "F": (0, 20 - x - np.sqrt(shank**2 - x**2)),
        },
        links=links(ground="A E", left="A B", right="E D", shin="B F", calf="D F"),
        drivers=[Driver(angle=["A", "B"]), Driver(angle=["E", "D"])],
        trace=["F"],
    )


def test_a_stroke_is_the_whole_motion_in_its_own_direction(tmp_path):
    boom(stroke=[60, 35]).save(tmp_path / "boom.toml")
    ram = backstride.load(tmp_path / "boom.toml")
    motion, found = backstride.solve(ram, steps=6), backstride.analyze(ram)
    assert motion.inputs.tolist() == [60, 55, 50, 45, 40, 35]
    np.testing.assert_allclose(motion.position("P")[:, 1], (motion.inputs**2 - 2500) / 60, atol=1e-9)
    assert (found.range, found.dead_points) == ((35, 60), ())
    with pytest.raises(ReachError, match="stroke ends.*35 to 60 mm"):
        backstride.solve(ram, 61)


def test_a_start_outside_the_stroke_moves_to_its_nearer_end():
    assert backstride.solve(boom(stroke=[20, 49]), time=0).inputs.tolist() == [49]
    with pytest.warns(BackstrideWarning, match="R-P = 50 mm, is outside the stroke.*moved to.*R-P = 35 mm"):
        assert backstride.solve(boom(stroke=[20, 35]), time=0).inputs.tolist() == [35]


def test_a_stroke_past_a_dead_point_is_cut_short_with_a_note():
    with pytest.warns(BackstrideWarning, match="cannot run its whole stroke.*R-P = 70 mm"):
        np.testing.assert_allclose(backstride.analyze(boom(stroke=[40, 80])).range, [40, 70])


def test_an_angle_is_taken_whole_turns_into_its_stroke():
    bar = four_bar(20, 50, 40).replace(drivers=[Driver(angle=["A", "B"], stroke=[400, 500])])
    assert backstride.solve(bar, time=0).inputs == pytest.approx([450])
    assert not backstride.analyze(bar).full_turn
    assert backstride.reachable(bar, [[30, 41], [139, 141]]).tolist() == [[False, True], [True, False]]


@pytest.mark.parametrize(("stroke", "words"), [(55, "such as"), ([5, 5], "different"), ([0, 55], "whole length")])
def test_a_wrong_stroke_is_refused(stroke, words):
    with pytest.raises(backstride.MechanismError, match=words):
        boom(stroke=stroke)


def test_several_strokes_run_together_and_hold_every_input():
    limited = arm([-30, 60], [120, 20])
    np.testing.assert_allclose(backstride.solve(limited, steps=3).inputs, [[-30, 120], [15, 70], [60, 20]])
    for ask in ({"at": [0, 10]}, {"time": 1.5}):
        with pytest.raises(ReachError, match="the stroke of angle"):
            backstride.solve(limited, **ask)
    scaled = backstride.scale_to_height(boom(stroke=[35, 60]), "P", 55 / 3 * 2).mechanism
    assert scaled.drivers[0].stroke == pytest.approx((70, 120))


def test_the_jacobian_of_an_arm():
    at = np.array([[10.0, 40.0], [-70.0, 130.0]])
    upper, fore = 50 * np.exp(1j * np.radians(at[:, 0])), 30 * np.exp(1j * np.radians(at.sum(1)))
    found = backstride.solve(arm(), at).jacobian("T")
    np.testing.assert_allclose(found[:, 0] + 1j * found[:, 1], 1j * np.column_stack([upper + fore, fore]), atol=1e-9)
    assert backstride.solve(boom(), 45).jacobian("P")[0, 1, 0] == pytest.approx(2 * 45 / 60)


def test_the_mask_marks_what_solve_reaches():
    robot = five_bar(85)
    grid = np.stack(np.meshgrid(np.arange(-260, 0, 23.0), np.arange(-170, 90, 23.0)), -1)
    mask = backstride.reachable(robot, grid)
    knees = 80 * np.exp(1j * np.radians(grid)) + [-20, 20]
    assert mask.shape == grid.shape[:2] and mask.any() and not mask[abs(knees[..., 0] - knees[..., 1]) > 170].any()
    assert len(backstride.solve(robot, grid[mask])) == mask.sum()
    for row in grid[~mask][::9]:
        with pytest.raises(ReachError):
            backstride.solve(robot, row)


def test_the_workspace_of_an_arm_has_the_area_of_the_formula():
    region = shapely.union_all(
        shapely.convex_hull(shapely.multipoints(patches(solver_for(arm([-30, 60], [20, 120])), ["T"])["T"]))
    )
    assert region.area == pytest.approx(50 * 30 * np.pi / 2 * (np.cos(np.radians(20)) + 0.5), rel=2e-3)


def test_a_workspace_too_dear_to_search_finely_says_so(monkeypatch):
    monkeypatch.setattr(workspace, "_MOST_POSES", 400)
    with pytest.warns(BackstrideWarning, match="only roughly drawn"):
        found = patches(solver_for(arm()), ["T", "E"])
    np.testing.assert_allclose(np.linalg.norm(found["E"], axis=-1), 50)
    assert np.linalg.norm(found["T"], axis=-1).max() == pytest.approx(80, rel=0.02)


def test_a_workspace_is_drawn_on_its_own_layer(tmp_path):
    import ezdxf

    backstride.draw(arm(), tmp_path / "arm.dxf", workspace=True)
    rings = [
        e
        for e in ezdxf.readfile(tmp_path / "arm.dxf").modelspace().query("*[layer=='WORKSPACE_T']")
        if getattr(e, "closed", False)
    ]
    radii = sorted((np.hypot(*np.array(ring.get_points("xy")).T) for ring in rings), key=np.mean)
    assert len(radii) == 2 and abs(radii[0] - 20).max() < 0.3 and abs(radii[1] - 80).max() < 0.3
    with pytest.raises(backstride.BackstrideError, match="2 to 4 drivers"):
        backstride.draw(boom(), tmp_path / "boom.svg", workspace=True)


def test_the_inverse_reaches_overhead_with_inputs_that_solve_repeats():
    robot = five_bar(140)
    found = backstride.solve_inputs(robot, "F", [[0, 150], [0, 210], [-130, 90]])
    np.testing.assert_allclose(track(backstride.solve(robot, found.inputs), "F"), [150j, 210j, -130 + 90j], atol=1e-6)
    with pytest.raises(ReachError, match="The search found no inputs"):
        backstride.solve_inputs(robot, "F", [0, 300])


def test_the_inverse_keeps_within_the_strokes():
    target = 50 * np.exp(1j * np.radians(55)) + 30 * np.exp(1j * np.radians(80))
    found = backstride.solve_inputs(arm([-30, 60], [20, 120]), "T", [target.real, target.imag])
    np.testing.assert_allclose(found.inputs, [[55, 25]], atol=1e-6)
    with pytest.raises(ReachError):
        backstride.solve_inputs(arm([-30, 50], [20, 120]), "T", [target.real, target.imag])


def test_an_analysis_is_plain_data():
    found = backstride.analyze(four_bar(30, 40, 35, sketch=(37, 35)))
    assert json.loads(json.dumps(dataclasses.asdict(found)))["range"] == list(found.range)
    assert pickle.loads(pickle.dumps(found)) == found


def test_remedies_for_a_jam_are_those_of_grashof():
    """30 + 50 is 5 more than 40 + 35."""
    found = {
        one.dimension: one.value - one.stated for one in backstride.remedies(four_bar(30, 40, 35, sketch=(37, 35)))
    }
    assert found.keys() == {"A-B", "B-C", "C-D"}
    assert -5.3 < found["A-B"] <= -5 and 5 <= found["B-C"] < 5.3 and 5 <= found["C-D"] < 5.3


def test_designs_say_whether_each_turns_fully():
    found = backstride.solve_designs(four_bar(30, 40, 35, sketch=(37, 35)), {"B-C": [42, 45, 46]})
    assert (found.assembles.tolist(), found.full_turn.tolist()) == ([True] * 3, [False, True, True])


def test_a_falling_stroke_with_no_speed_is_run_from_its_first_end():
    mechanism = boom(stroke=[50, 35])
    assert backstride.solve(mechanism, time=1).inputs.tolist() == [49]
    whole = backstride.solve(mechanism, steps=1501)
    moved = np.gradient(whole.position("P"), 0.01, axis=0)
    np.testing.assert_allclose(whole.velocity("P")[1:-1], moved[1:-1], atol=1e-5)
