"""`synthesize_leg`, and the search's gait figures against those of `gait`."""

import numpy as np
import pytest

import backstride
from backstride import BackstrideError, BackstrideWarning, Walker
from backstride.synthesis.invention.candidates import Candidate, Layout
from backstride.synthesis.invention.strides import GAIT_FIGURES, GaitSettings, Strides
from loops.atlas import topologies

pytestmark = pytest.mark.filterwarnings("ignore::backstride.BackstrideWarning")


def search(goals, **options):
    return backstride.synthesize_leg(goals, **{"links": 4, "designs": 2000, "cores": 1, "best": 1} | options)


def test_every_number_of_a_gait_can_be_a_goal():
    found = backstride.gait(backstride.example("jansen-walker"))
    numbers = {name for name, value in vars(found).items() if isinstance(value, int | float)}
    assert numbers - set(GAIT_FIGURES) == {"mirror", "foot_count", "rpm"}


def test_the_searchs_figures_are_those_of_gait():
    places = np.array([59.6 + 76.4j, 83.7 + 55.2j, 19.6 + 86.6j, -1.8 + 147.5j, 0.1 + 1.4j])
    leg, walker = Candidate(Layout(topologies(4)[0], 2), places, 1), Walker(phases=(0, 100, 230), mirror=True)
    strides = Strides(leg.run(360), GaitSettings(walker, 0.2, 3.0, 1.5, 45.0), 7200)
    found = backstride.gait(leg.mechanism("", "mm", 45.0).replace(walker=walker), stance=0.2, load=3, drag=1.5)
    assert found.slip > 1 and found.pitch > 0.1 and found.fewest_feet > 0
    for name in GAIT_FIGURES:
        (figure,) = strides.figure(name)
        assert (int(figure) if name == "fewest_feet" else figure) == pytest.approx(
            float(getattr(found, name)), rel=5e-3
        )


def test_a_backward_leg_meets_its_goals_and_stands_on_the_ground():
    goals = ["stride>=70", "flatness<=0.8", "height=25", "bob<=2"]
    found = search(goals, links=6, method="backward", max_size=100, legs=3, designs=6000)
    gait, (design,) = backstride.gait(found.mechanism), found.designs
    assert backstride.analyze(found.mechanism).method == "backward" and not design.missed
    assert gait.stride >= 70 and gait.flatness <= 0.8 and gait.bob <= 2 and gait.height == pytest.approx(25, rel=1e-3)
    assert gait.phases == (0, 120, 240) and gait.body_clearance >= 10
    assert design.figures["bob"] == gait.bob
    x, y = gait.curves.foot.T
    assert (x.min() + x.max(), y.min()) == pytest.approx((0, 0), abs=0.5)


def test_a_goal_out_of_reach_is_named_with_the_nearest_figure():
    with pytest.warns(BackstrideWarning, match=r"nearest misses stride>=900 with \d"):
        (design,) = search(["stride>=900", "dip<=50"], max_size=100, designs=1000).designs
    assert design.missed[0] == "stride>=900" and 50 < design.figures["stride"] < 400


@pytest.mark.parametrize(
    ("goals", "options", "words"),
    [
        ([], {}, "needs a goal"),
        (["stride"], {}, "Cannot read the goal"),
        (["strides>=5"], {}, "stride"),
        (["stride>=50", "stride<=40"], {}, "contradict"),
        (["duty_factor>=60"], {}, "1 at most"),
        (["bob<=-1"], {}, "never below zero"),
        (["fewest_feet>=3"], {}, "2 at most"),
        (["tips=no"], {}, "--mirror"),
        (["bob<=1"], {"legs": 3, "phases": [0, 180]}, "one phase for each"),
        (["bob<=1"], {"legs": 100}, "limit of 12"),
        (["bob<=1"], {"rpm": -5}, "rpm"),
    ],
)
def test_goals_that_no_leg_could_meet_are_refused(goals, options, words):
    with pytest.raises(BackstrideError, match=words):
        search(goals, **options)
