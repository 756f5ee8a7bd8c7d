"""Slips in the [walker] table are refused with their cause, and doubtful phases are questioned."""

import pytest

import backstride
from backstride.catalogue import example_file
from loops.model.stated import crank_of
from loops.model.walker import doubts_about
from tests.builders import links

LEG = example_file("jansen").read_text(encoding="utf-8")


@pytest.mark.parametrize(
    ("tail", "advice"),
    [
        ("[[walker]]\nphases = [0, 180]", "in single brackets"),
        ("[walker]\nphases = 3", "one for each leg, not 3"),
        ("[walker]\nphases = 0,120,240", "square brackets"),
        ("[walker]\nphases = [0°, 120°]", "plain degrees"),
        ("[walker]\nphases = [0]\nphases = [180]", "stands twice"),
        ("[walker]\nmirror = True", "true or false, in small letters"),
        ("[walker]\nmirror = yes", "true or false, in small letters"),
        ('[walker]\nmirror = "yes"', "must be true or false"),
        ("[walker]\nlegs = 6", "Give `phases`, one for each leg"),
        ("[walker]\nrpm = 60", r"belongs under \[\[drivers"),
        ('[walker]\nmass = "2 kg"', "must be a plain number"),
        ("[walker]\ncentre = [0, 10]", "the name of a point"),
        ('[walker]\ncentre = "G"', "G moves"),
        ('[walker]\ntrace = ["G"]', "belongs above the tables"),
        ("phases = [0, 180]", r"right under the heading \[walker\]"),
    ],
)
def test_a_slip_is_refused_with_its_line_and_its_cure(tail, advice, tmp_path):
    (path := tmp_path / "walker.toml").write_text(f"{LEG}\n{tail}\n", encoding="utf-8")
    with pytest.raises(backstride.MechanismError, match=rf"line \d+.*{advice}"):
        backstride.load(path)


@pytest.mark.parametrize(
    ("phases", "doubt"),
    [
        ([0, 2.094, 4.189], "radians"),
        ([0, 0.5], "shares of a turn"),
        ([0, 120, 120], "2 legs move as one, at 120 deg"),
        ([0, 180, 360], "2 legs move as one, at 0 deg"),
        ([0, 0], "2 legs move as one"),
        ([0, 120, 2400], "acts as 240"),
        ([120, 240], "only if 0 is among them"),
    ],
)
def test_doubtful_phases_are_questioned(phases, doubt):
    (found,) = doubts_about(phases, 360)
    assert doubt in found


@pytest.mark.parametrize("phases", [[0], [0, 180, 180, 0], [45, 225], [0, -120, 120], [120, 240, 360], range(360)])
def test_usual_phases_are_not(phases):
    assert not list(doubts_about(phases, 360))


@pytest.mark.parametrize("crank", ["O A B", "O B A"])
def test_the_crank_pin_is_the_one_that_the_driver_names_whichever_is_listed_first(crank):
    mechanism = backstride.Mechanism(
        points={"O": (0, 0), "D": (50, 0), "A": (0, 10), "B": (10, 0), "C": (50, 30), "E": (50, -30)},
        links=links(ground="O D", crank=crank, a="A C", b="B E", c="D C", e="D E"),
        drivers=[{"angle": ["O", "B"]}],
    )
    assert crank_of(mechanism).pin == "B"
