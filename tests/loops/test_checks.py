"""The checks that every option's number and every output passes."""

import os
import sys

import numpy as np
import pytest

from loops.errors import BackstrideError
from loops.files.storage import check_outputs
from loops.model.values import in_range, positive, whole


def test_a_range_includes_its_ends_and_takes_numpys_numbers():
    assert [in_range(value, "It", 0, 90) for value in (0, np.float32(0.5), 90)] == [0, 0.5, 90]
    assert [positive(value, "It") for value in (1e-12, 1e12)] == [1e-12, 1e12]
    assert [whole(value, "It", 0, 5) for value in (0, np.int8(5))] == [0, 5]


@pytest.mark.parametrize("check", [in_range, positive, whole])
@pytest.mark.parametrize("value", [np.nan, np.inf, -np.inf, 1e300, True, None, "many", 1j, [1]])
def test_what_is_no_ordinary_number_is_refused_by_name(check, value):
    with pytest.raises(BackstrideError, match="^The width must be"):
        check(value, "The width")


@pytest.mark.parametrize("value, words", [(0, "above zero, not 0"), (-1, "above zero"), (1e-300, "at least 1e-12")])
def test_a_positive_number_is_clear_of_zero(value, words):
    with pytest.raises(BackstrideError, match=words):
        positive(value, "The width")


@pytest.mark.parametrize("spelling", ["a.svg", "./a.svg", "folder/../a.svg", "link.svg", "here/a.svg"])
@pytest.mark.parametrize("exists", [False, True])
def test_an_output_named_twice_is_refused_under_any_spelling(tmp_path, monkeypatch, spelling, exists):
    monkeypatch.chdir(tmp_path)
    os.mkdir("folder")
    os.symlink("a.svg", "link.svg")
    os.symlink(".", "here")
    if exists:
        (tmp_path / "a.svg").touch()
    with pytest.raises(BackstrideError, match="named twice"):
        check_outputs([tmp_path / "a.svg", "b.svg", spelling])
    check_outputs(["b.svg", "folder/a.svg", spelling])


def test_letter_case_tells_outputs_apart_only_where_the_system_does(tmp_path, monkeypatch):
    outputs = [tmp_path / "leg.svg", tmp_path / "Leg.SVG"]
    monkeypatch.setattr(sys, "platform", "linux")
    check_outputs(outputs)
    monkeypatch.setattr(sys, "platform", "darwin")
    with pytest.raises(BackstrideError, match="named twice"):
        check_outputs(outputs)
