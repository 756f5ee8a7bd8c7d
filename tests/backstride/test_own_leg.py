"""`backstride-leg`, and what the manual says of it."""

import re
from itertools import combinations

import numpy as np
import pytest

import backstride
from backstride.commands.parser import build_parser
from tests.builders import ROOT
from tests.collisions import collisions

SECTION = (ROOT / "docs/walkers.md").read_text(encoding="utf-8").partition("## Four legs compared")[2]
LEG = backstride.example("backstride-leg")
SHARES = ("duty_factor", "speed_variation")


def size_of(mechanism):
    pose = backstride.solve(mechanism, steps=1)
    pairs = (pair for link in mechanism.links.values() for pair in combinations(link, 2))
    return max(np.linalg.norm(pose.position(a) - pose.position(b)) for a, b in pairs)


def test_it_meets_the_goals_and_rules_of_the_command_that_found_it(recwarn):
    (command,) = re.findall(r"^\$ backstride (synthesize leg .*?[^\\])$", SECTION, re.M | re.S)
    args = build_parser().parse_args(command.replace("\\\n", "").replace("'", "").split())
    gait, analysis = backstride.gait(LEG), backstride.analyze(LEG)
    assert len(args.goal) == 8 and not recwarn.list
    for name, relation, value in (re.split("([<>]=)", goal) for goal in args.goal):
        assert getattr(gait, name) >= float(value) if relation == ">=" else getattr(gait, name) <= float(value)
    assert (analysis.method, analysis.turns) == (args.method, 1)
    assert analysis.transmission_angles[0].worst >= args.min_transmission
    assert size_of(LEG) <= args.max_size and min(LEG.lengths.values()) >= args.min_length


def test_its_plates_stack_without_a_collision(tmp_path):
    layers = backstride.parts(LEG, tmp_path / "parts.svg", width=7, pin=3).layers
    assert max(layers.values()) < 6 and collisions(LEG, layers, 7, 3) == []


@pytest.mark.filterwarnings("ignore::backstride.BackstrideWarning")
@pytest.mark.parametrize(("column", "name"), list(enumerate(["backstride-leg", "jansen", "klann", "strider"])))
def test_the_manuals_table_is_what_gait_gives_at_a_size_of_100(column, name):
    mechanism = backstride.example(name)
    gait, scale = backstride.gait(mechanism, legs=2), 100 / size_of(mechanism)
    rows = dict(re.findall(r"^\| `(\w+)`[^|]*\| (.*) \|$", SECTION, re.M))
    assert len(rows) == 12
    for figure, cells in rows.items():
        printed = cells.split(" | ")[column].strip("*")
        if figure == "links":
            value = len(mechanism.links)
        elif figure == "transmission_angle":
            value = backstride.analyze(mechanism).transmission_angles[0].worst
        else:
            value = getattr(gait, figure) * (1 if figure in SHARES else scale)
        assert f"{value:.{len(printed.partition('.')[2])}f}" == printed
