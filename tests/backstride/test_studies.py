import numpy as np
import pytest

import backstride
from backstride import Driver, Mechanism
from tests.builders import four_bar, slider_crank

PAIRS = [(25, 285), (88.7, 166), (92, 148)]


def wheel():
    return Mechanism(
        points={"O": (0, 0), "P": (10, 0)},
        links={"ground": ["O"], "spoke": ["O", "P"]},
        drivers=[Driver(angle=["O", "P"])],
    )


def test_the_gait_of_a_wheel_follows_from_its_circle():
    found = backstride.gait(wheel(), stance=0.25, legs=4, load=3)
    half = np.pi / 3
    mean, square = np.sin(half) / half, 0.5 + np.sin(2 * half) / (4 * half)
    expected = {
        "width": 20,
        "height": 20,
        "clearance": 20,
        "stride": 20 * np.sin(half),
        "duty_factor": 1 / 3,
        "flatness": 10 * np.sqrt(square - mean**2),
        "speed_variation": np.sqrt(square - mean**2) / mean,
        "peak_torque": 30 * np.sin(half),
        "bob": 10 - 10 / np.sqrt(2),
        "fewest_feet": 1,
    }
    assert {name: getattr(found, name) for name in expected} == pytest.approx(expected, rel=1e-3)
    assert backstride.gait(wheel(), stance=0.25, phases=[0, 180]).fewest_feet == 0


def test_the_crank_does_the_work_of_the_drag_over_a_stride():
    found = backstride.gait(backstride.example("jansen"), load=0, drag=4)
    assert (found.width, found.height) == pytest.approx((67.908, 22.457), abs=5e-4)
    assert found.curves.torque.mean() * 2 * np.pi == pytest.approx(4 * found.stride, rel=5e-3)


def test_a_rocking_crank_has_no_gait():
    with pytest.raises(backstride.BackstrideError, match="turns fully"):
        backstride.gait(four_bar(30, 44.9, 35), "C")


def test_sensitivities_of_a_slider_crank_follow_their_formulas():
    found = backstride.tolerance(slider_crank(), "C").sensitivity
    assert found["B-C"] == pytest.approx(60 / np.sqrt(60**2 - 25**2), rel=1e-7)
    assert found["A-B"] == pytest.approx(1, rel=1e-7)
    speeds = abs(backstride.solve(slider_crank()).velocity("C"))
    assert found["angle A-B"] == pytest.approx(np.radians(speeds.max()), rel=1e-7)
    assert list(found.values()) == sorted(found.values(), reverse=True)


def test_sensitivities_of_the_leg_match_solving_it_again():
    leg = backstride.example("eight-bar-leg")
    found = backstride.tolerance(leg).sensitivity
    for table, name in (("lengths", "D-H"), ("lengths", "J-K"), ("angles", "I-J-K")):
        stated = getattr(leg, table)
        more, less = (
            backstride.solve(leg.replace(**{table: {**stated, name: stated[name] + d}})) for d in (1e-5, -1e-5)
        )
        moved = np.linalg.norm(more.position("K") - less.position("K"), axis=1).max()
        assert found[name] == pytest.approx(moved / 2e-5, rel=1e-5)


def test_the_bipod_has_its_published_sensitivity_and_25_microns_are_shared_out():
    """Zhou Yi et al. (2008) give 1.2059."""
    study = backstride.tolerance(backstride.example("bipod"), allowed=0.025, weights={"B-E": 3, "E.z": 0}, samples=300)
    assert study.sensitivity["B-E"] == pytest.approx(1.2059, abs=5e-5)
    assert study.sensitivity["E.y"] == pytest.approx(study.sensitivity["B-E"] * 1125 / np.hypot(1125, 376.5))
    assert study.tolerances["B-E"] == pytest.approx(3 * study.tolerances["C-F"]) and "E.z" not in study.tolerances
    assert sum(size * study.sensitivity[name] for name, size in study.tolerances.items()) == pytest.approx(0.025)
    assert study.monte_carlo.within_allowed == 1 and 0.002 < study.monte_carlo.largest < 0.025


def test_errors_add_up_and_monte_carlo_is_seeded():
    given = {"tolerances": {"A-B": 0.03, "B-C": 0.04}, "at": [0]}
    study = backstride.tolerance(slider_crank(), "C", **given)
    assert (study.worst_case, study.rss) == pytest.approx((0.07, 0.05), rel=1e-6)
    assert 0.065 < study.monte_carlo.largest <= 0.07
    assert study.monte_carlo == backstride.tolerance(slider_crank(), "C", **given).monte_carlo
    assert study.monte_carlo != backstride.tolerance(slider_crank(), "C", seed=1, **given).monte_carlo


def test_the_share_that_jams_is_the_share_past_grashof():
    study = backstride.tolerance(four_bar(30, 45.5, 35), "C", tolerances={"B-C": 1})
    assert study.monte_carlo.jammed == pytest.approx(0.25, abs=0.03)


def test_function_synthesis_gives_the_published_four_bar_and_warns():
    """Mei, He and Luo (2023) give 1.278, 0.596 and 1.550."""
    found = backstride.synthesize_function(PAIRS, input_length=40)
    assert np.divide([found.coupler, found.output, found.frame], 40) == pytest.approx([1.278, 0.596, 1.550], abs=5e-4)
    assert [(defect.kind, "pair 3" in defect.message) for defect in found.warnings] == [("dead point", True)]
    inputs, outputs = np.transpose(PAIRS)
    np.testing.assert_allclose(backstride.solve(found.mechanism, inputs).angle("output") % 360, outputs)


def pairs_of(bar, inputs):
    return np.column_stack([inputs, backstride.solve(bar, inputs).angle("rocker")])


def test_least_squares_recovers_a_four_bar_and_defects_are_named():
    upper, lower = four_bar(20, 50, 40), four_bar(20, 50, 40, sketch=(30, -40))
    found = backstride.synthesize_function(pairs_of(upper, np.arange(0, 300, 30.0)), input_length=20)
    assert (found.coupler, found.output, found.frame) == pytest.approx((50, 40, 50)) and not found.warnings

    def kinds(pairs):
        return [defect.kind for defect in backstride.synthesize_function(pairs).warnings]

    assert kinds([*pairs_of(upper, [10, 80]), *pairs_of(lower, [150])]) == ["branch"]
    assert kinds(pairs_of(upper, [10, 150, 80, 220])) == ["order"]
    assert kinds(pairs_of(four_bar(30, 40, 35), [60, 100, -100, -60])) == ["dead point"]
    with pytest.raises(backstride.BackstrideError, match="no single four-bar"):
        backstride.synthesize_function([(10, 10), (20, 20), (30, 30)])


def test_the_lift_is_scaled_to_its_published_length():
    scaled = backstride.scale_to_height(backstride.example("lift"), "J", 180)
    assert round(scaled.lengths["C-G"], 1) == 75.2 and scaled.mechanism.points["A"] == (0, 30)
    assert backstride.solve(scaled.mechanism, steps=3600).position("J")[:, 1].max() == pytest.approx(180)


def test_scaling_takes_a_drivers_law_with_it():
    five_bar = backstride.example("five-bar")
    scaled = backstride.scale_to_height(five_bar, "C", 150)
    np.testing.assert_allclose(
        backstride.solve(scaled.mechanism).position("C"), scaled.factor * backstride.solve(five_bar).position("C")
    )


@pytest.mark.parametrize("name", ["eight-bar-leg", "five-bar"])
def test_the_inverse_problem_in_the_plane(name):
    mechanism = backstride.example(name)
    motion, point = backstride.solve(mechanism, steps=17), mechanism.trace[0]
    found = backstride.solve_inputs(mechanism, point, motion.position(point), motion.velocity(point))
    np.testing.assert_allclose(
        backstride.solve(mechanism, found.inputs).position(point), motion.position(point), atol=1e-7
    )
    ahead = backstride.solve(
        mechanism, found.inputs + 1e-7 * found.rates * [np.degrees(1), 1][: len(mechanism.drivers)]
    )
    np.testing.assert_allclose(
        (ahead.position(point) - found.motion.position(point)) / 1e-7, motion.velocity(point), atol=0.05
    )


@pytest.mark.parametrize("study", [backstride.tolerance, backstride.fit])
def test_a_name_in_place_of_a_mechanism_is_told_how_to_load_one(study):
    with pytest.raises(TypeError, match="Expected a Mechanism"):
        study("jansen")
