"""Designs that are asked to stack do, as Shapely finds of the written mechanism."""

import json

import numpy as np
import pytest

import backstride
from backstride import BackstrideError
from backstride.synthesis.invention.candidates import Candidate, Layout
from backstride.synthesis.invention.hunts import PathHunt
from backstride.synthesis.invention.paths import Curve
from backstride.synthesis.invention.steering import polished
from backstride.synthesis.machines.rules import rules_for
from backstride.synthesis.machines.stacks import StackRule
from loops.atlas import topologies
from tests.collisions import collisions

pytestmark = pytest.mark.filterwarnings("ignore::backstride.BackstrideWarning")

POSES = [(0, 0, 0), (40, 15, 20), (70, 5, 45)]


def test_a_design_is_steered_into_fewer_layers():
    """It draws the target exactly, but its crank passes within 39.2 of its rocker, which must share its layer."""
    start = Candidate(Layout(topologies(4)[0], 2), np.array([59.6 + 76.4j, 83.7 + 55.2j, 19.6 + 86.6j, 147.5j, 0]), 1)
    target = Curve(start.run(72).paths[[*range(72), 0], 0])
    hunt = PathHunt(target, rules_for(target.size, None, None, 10, None, (42, 4), 3), "mm")
    assert hunt.rules.stack.layers_of(hunt.mechanism(hunt.polish(start, np.inf))) is None
    steered = polished(hunt, start, np.inf)
    layers = hunt.rules.stack.layers_of(hunt.mechanism(steered))
    assert steered.sound and steered.misfit < 0.02
    assert max(layers.values()) == 2 and collisions(hunt.mechanism(steered), layers, 42, 4) == []


def test_a_leg_from_the_command_has_the_layers_that_parts_gives(run):
    words = "synthesize leg --goal stride>=80 --links 4 --designs 1000 --cores 1 --best 1 --stack 14,5 --max-layers 3"
    (design,) = json.loads(run(*words.split(), "-o", "leg.toml", "--json")[1])["designs"]
    leg = backstride.load("leg.toml")
    assert design["layers"] == backstride.parts(leg, "parts.svg", width=14, pin=5).layers
    assert max(design["layers"].values()) == 2 and collisions(leg, design["layers"], 14, 5) == []


def test_a_leg_that_stacks_alone_may_not_lie_between_crank_webs():
    leg = backstride.example("backstride-leg").replace(walker=None)
    assert StackRule(7, 3, None).layers_of(leg)
    assert StackRule(7, 3, None, on_crankshaft=True).layers_of(leg) is None


def test_legs_for_a_crankshaft_make_a_walkers_kit():
    step = [(0, 0), (130, 0), (122, 24), (65, 44), (8, 24), (0, 0)]
    found = backstride.synthesize_path(step, links=6, designs=3000, cores=1, stack=(14, 5), crankshaft=True)
    for design in found.designs:
        walker = design.mechanism.replace(walker=backstride.Walker(phases=[0, 90, 180, 270], mirror=True))
        assert backstride.parts(walker, thickness=3, width=14, pin=5).kit["layer_count"]


def test_four_bars_through_poses_that_do_not_stack_are_passed_over():
    (free,) = backstride.synthesize_motion(POSES, best=1).designs
    assert free.layers is None and StackRule(40, 10, 3).layers_of(free.mechanism) is None
    (design,) = backstride.synthesize_motion(POSES, best=1, stack=(40, 10), max_layers=3).designs
    assert design.exact and max(design.layers.values()) == 2
    assert collisions(design.mechanism, design.layers, 40, 10) == []


def test_holes_that_would_run_together_do_not_count_as_a_stack():
    bar = backstride.example("four-bar")
    shortest = min(bar.lengths.values())
    assert StackRule(1.2 * shortest, 0.99 * shortest, None).layers_of(bar)
    assert StackRule(1.2 * shortest, 1.01 * shortest, None).layers_of(bar) is None


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"stack": (5, 14)}, "pin < width"),
        ({"stack": 5}, "two numbers"),
        ({"stack": (4000, 3000)}, "Check the unit"),
        ({"max_layers": 4}, "Add --stack"),
        ({"crankshaft": True}, "Add --stack"),
        ({"stack": (14, 5), "max_layers": 2.5}, "whole number"),
        ({"stack": (14, 5), "max_layers": 2}, "None of .* designs tried had .* that stack in 2 layers"),
    ],
)
def test_what_cannot_stack_is_refused(options, message):
    with pytest.raises(BackstrideError, match=message):
        backstride.synthesize_path([(0, 0), (60, 0), (30, 20), (0, 0)], links=4, designs=300, cores=1, **options)
