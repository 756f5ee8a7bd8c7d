"""The fuzzer's families pass on the solver as it is, and catch one that is broken on purpose."""

import hypothesis
import pytest

from backstride import BackstrideError, example, parts
from backstride.testing import fuzz
from backstride.testing.families import FAMILIES
from backstride.testing.invariance import COMMANDS, assert_invariant, reordered
from inverse import solver

LOADED = {
    "walker": {"phases": [0, 180], "mirror": True},
    "masses": {"coupler": {"mass": 0.02, "centre": "B"}, "F": 0.01},
    "loads": [{"spring": ["Q", "C"], "stiffness": 20}, {"link": "upper", "stiffness": 0.01}],
}


@pytest.mark.parametrize("family", [name for name in FAMILIES if name != "generic"])
def test_each_family_passes(family):
    report = fuzz(examples=8, seed=1, families=[family])
    assert (report.fault, report.families) == (None, {family: 8})
    assert report.solved + report.refused == 8 and report.largest_gap <= 1e-10


@pytest.mark.parametrize("family", ["special", "rough"])
def test_a_false_note_is_a_fault(family, monkeypatch):
    monkeypatch.setattr(solver, "taken_from_sketch", lambda measures: ("Something is wrong.",))
    assert "was questioned: Something is wrong." in fuzz(examples=8, seed=1, families=[family]).fault


@pytest.fixture
def unshrunk(monkeypatch):
    """Shrinking a case would take far longer than finding it, and has a test of its own."""
    settings = hypothesis.settings
    monkeypatch.setattr(hypothesis, "settings", lambda **given: settings(**given | {"phases": ["generate"]}))


def test_another_machine_in_silence_is_a_fault(monkeypatch, unshrunk):
    monkeypatch.setattr(solver, "unlike_sketch", lambda *args: None)
    assert "without a word" in fuzz(examples=100, seed=1, families=["mistyped"]).fault


def test_a_jaw_that_is_askew_but_taken_for_a_carriage_is_a_fault(monkeypatch, unshrunk):
    monkeypatch.setattr("loops.carriages._is_sketched_free_to_turn", lambda *args: False)
    assert "was adjusted" in fuzz(examples=100, seed=1, families=["near-parallel"]).fault


def test_a_start_at_a_dead_point_that_cannot_be_left_is_a_fault(monkeypatch, unshrunk):
    monkeypatch.setattr("inverse.circuits.departure._NUDGES", ())
    assert "closes and can move" in fuzz(examples=100, seed=1, families=["near-dead"]).fault


def test_dimensions_that_follow_the_order_of_points_are_a_fault(monkeypatch):
    assert assert_invariant(example("lift"), "tolerance", seed=1)
    monkeypatch.setattr("loops.model.measures.well_conditioned", lambda shape, *_: shape)
    with pytest.raises(AssertionError, match="tolerance gives sensitivities"):
        assert_invariant(example("lift"), "tolerance", seed=1)


@pytest.mark.filterwarnings("ignore::backstride.BackstrideWarning")
@pytest.mark.parametrize("command", COMMANDS)
def test_no_command_depends_on_the_order_of_lines_or_on_names(command):
    assert assert_invariant(example("klann").replace(**LOADED), command, seed=1)


def test_a_tolerance_in_space_does_not_depend_on_which_pin_of_a_hinge_comes_first():
    assert all(assert_invariant(example("bipod"), "tolerance", seed) for seed in range(4))


def test_a_family_that_does_not_exist_is_refused():
    with pytest.raises(BackstrideError, match="no family 'rouhg'.*rough"):
        fuzz(families=["rouhg"])


@pytest.mark.filterwarnings("ignore::backstride.BackstrideWarning")
def test_feet_that_move_together_do_not_slide_by_rounding():
    walker = example("chebyshev").replace(walker={"phases": [0, 180], "mirror": True})
    assert all(assert_invariant(walker, "motor", seed) for seed in range(3))


@pytest.mark.filterwarnings("ignore::backstride.BackstrideWarning")
def test_the_default_pin_of_a_link_of_100_does_not_depend_on_rounding():
    bar = example("chebyshev").with_dimensions({"O-A": 20.00374, "A-B": 49.99425, "Q-B": 50.013})
    assert {parts(reordered(bar, seed).mechanism, thickness=3)["pin"] for seed in range(6)} == {2}
