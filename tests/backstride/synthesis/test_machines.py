import numpy as np
import pytest

import backstride
from backstride import BackstrideError
from backstride.synthesis.machines.rules import build_of, rules_for
from backstride.synthesis.machines.writing import roundings


def sketched_exactly(name):
    mechanism = backstride.example(name)
    pose = backstride.solve(mechanism, steps=1)
    points = {point: tuple(pose.position(point)[0]) for point in mechanism.points}
    return mechanism.replace(points=points, lengths={}, angles={})


@pytest.mark.parametrize("name", ["jansen", "six-bar-leg"])
def test_each_rounding_states_every_dimension_and_the_last_is_the_design(name, recwarn):
    exact = sketched_exactly(name)
    coarse, *_, fine = roundings(exact)
    (foot,) = exact.trace
    assert all(round(length, 1) == length for length in coarse.lengths.values())
    assert np.allclose(backstride.solve(fine).position(foot), backstride.solve(exact).position(foot), atol=1e-7)
    assert not recwarn.list


def test_jansens_build_is_that_of_his_lengths():
    build = build_of(backstride.example("jansen"))
    assert (build.size, build.shortest) == pytest.approx((65.7, 15))
    assert rules_for(100, 66, 15, 5, [-40, -10, 0, 0]).are_kept_by(build)
    for broken in ([65, 15, 5, None], [66, 15.1, 5, None], [66, 15, 40, None], [66, 15, 5, [-30, -10, 0, 0]]):
        assert not rules_for(100, *broken).are_kept_by(build)


@pytest.mark.parametrize(
    ("given", "words"),
    [
        ([0, None, 20, None], "size must be above zero"),
        ([50, 50, 20, None], "shortest link"),
        ([50, 5, 90, None], "transmission angle"),
        ([50, 5, 20, [0, 0, 1]], "four numbers"),
        ([50, 5, 20, [0, 0, 0, 9]], "no area"),
        ([50, 5, 20, [0, 0, 1, 1]], "too small"),
    ],
)
def test_rules_that_no_machine_could_keep_are_refused(given, words):
    with pytest.raises(BackstrideError, match=words):
        rules_for(100, *given)
