"""The fuzzer's families pass on the solver as it is, and catch one that is broken on purpose."""

import hypothesis
import pytest

from backstride import BackstrideError
from backstride.testing import fuzz
from inverse import solver


@pytest.mark.parametrize("family", ["special", "rounded", "rough", "mistyped"])
def test_each_family_passes(family):
    report = fuzz(examples=8, seed=1, families=[family])
    assert (report.fault, report.families) == (None, {family: 8})
    assert report.solved + report.refused == 8 and report.largest_gap <= 1e-10


@pytest.mark.parametrize("family", ["special", "rough"])
def test_a_false_note_is_a_fault(family, monkeypatch):
    monkeypatch.setattr(solver, "taken_from_sketch", lambda measures: ("Something is wrong.",))
    assert "was questioned: Something is wrong." in fuzz(examples=8, seed=1, families=[family]).fault


def test_another_machine_in_silence_is_a_fault(monkeypatch):
    monkeypatch.setattr(solver, "unlike_sketch", lambda *args: None)
    # Shrinking this case would take far longer than finding it, and has a test of its own.
    settings = hypothesis.settings
    monkeypatch.setattr(hypothesis, "settings", lambda **given: settings(**given | {"phases": ["generate"]}))
    assert "without a word" in fuzz(examples=100, seed=1, families=["mistyped"]).fault


def test_a_family_that_does_not_exist_is_refused():
    with pytest.raises(BackstrideError, match="no family 'rouhg'.*rough"):
        fuzz(families=["rouhg"])
