import numpy as np
import pytest

import backstride
from backstride import Driver
from tests.builders import DATA, four_bar


@pytest.mark.parametrize(
    ("name", "share"), [("jansen", 0.01), ("eight-bar-leg", 3e-4), ("stephenson", 0.05), ("five-bar", 0.002)]
)
def test_each_design_equals_the_mechanism_solved_alone(name, share):
    mechanism, random = backstride.example(name), np.random.default_rng(1)
    lengths = {key: value * (1 + random.uniform(-share, share, 5)) for key, value in mechanism.lengths.items()}
    asked = {"time": [0, 0.2, 0.3]} if name == "five-bar" else {"at": [200, 10, -45, 800]}
    designs, point = backstride.solve_designs(mechanism, lengths, **asked), mechanism.trace[0]
    assert designs.assembles.all()
    for index in range(5):
        alone = backstride.solve(mechanism.replace(lengths={k: v[index] for k, v in lengths.items()}), **asked)
        np.testing.assert_allclose(designs.position(point)[index], alone.position(point), rtol=0, atol=1e-8)


def test_designs_that_jam_between_the_inputs_asked_for_are_marked():
    couplers = np.array([50, 45.1, 44.9, 10, -5])
    designs = backstride.solve_designs(four_bar(30, 50, 35), {"C-B": couplers}, at=[100, 260])
    assert designs.assembles.tolist() == [True, True, False, False, False]
    assert np.isnan(designs.position("C")[2:]).all() and np.isfinite(designs.position("C")[:2]).all()


def test_frame_coordinates_and_driver_errors_are_dimensions():
    bar = four_bar(20, 50, 40)
    designs = backstride.solve_designs(bar, {"D.x": [50, 55], "angle A-B": [7, 0]}, at=[30])
    expected = [backstride.solve(bar, 37).position("C"), backstride.solve(four_bar(20, 50, 40, 55), 30).position("C")]
    np.testing.assert_allclose(designs.position("C"), expected)


def test_designs_of_a_plan_whose_dyads_fold():
    by_coupler = four_bar(20, 50, 40, sketch=(35, 55)).replace(drivers=[Driver(angle=["B", "C"])])
    at = np.linspace(*backstride.analyze(by_coupler).range, 12)[2:-2]
    alone = backstride.solve(by_coupler.replace(lengths={**by_coupler.lengths, "A-B": 20.3}), at)
    np.testing.assert_allclose(
        backstride.solve_designs(by_coupler, {"A-B": 20.3}, at).position("C")[0], alone.position("C")
    )


@pytest.mark.parametrize(
    ("table", "message"), [({"A-X": [1]}, "Did you mean"), ({"A-B": [1, 2], "B-C": [1]}, "one for each")]
)
def test_a_wrong_table_is_refused(table, message):
    with pytest.raises(backstride.BackstrideError, match=message):
        backstride.solve_designs(four_bar(20, 50, 40), table)


def test_a_driver_whose_offset_is_half_a_turn_has_the_sensitivities_of_its_designs():
    mechanism = backstride.load(DATA / "finds" / "a-driver-offset-by-half-a-turn.toml")
    at, step = backstride.solve(mechanism, time=0).inputs, 1e-5
    study, stated = backstride.tolerance(mechanism, at=at), backstride.dimensions(mechanism)
    for name, sensitivity in study.sensitivity.items():
        ends = backstride.solve_designs(mechanism, {name: stated[name] + np.array([-step, step])}, at).position("P4")
        assert sensitivity == pytest.approx(np.linalg.norm(ends[1] - ends[0]) / (2 * step), rel=1e-5, abs=1e-6)
