import numpy as np
import pytest
from scipy.optimize import fsolve

import backstride
from backstride import Mechanism
from backstride.testing import assert_closes
from tests.builders import four_bar, links, track


def test_the_pentad_has_its_six_published_assemblies():
    """The dimensions are those of Innocenti and Parenti-Castelli."""
    pentad = Mechanism(
        points={"A1": (0, 0), "A2": (15.91, 0), "A3": (0, 10)},
        links=links(ground="A1 A2 A3", platform="B1 B2 B3", leg1="A1 B1", leg2="A2 B2", leg3="A3 B3"),
        lengths={"B1-B2": 17.04, "B1-B3": 20.84, "B2-B3": 16.54, "A1-B1": 14.98, "A2-B2": 15.38, "A3-B3": 12},
    )
    found = backstride.assemblies(pentad)
    assert (len(found), found.complete, found[0].circuit) == (6, False, None)
    for assembly in found:
        assert_closes(pentad, assembly.points)


def test_a_thirteen_link_truss_has_every_assembly_that_many_random_starts_find():
    random, count = np.random.default_rng(8), 6
    ring = {"ground": [f"G{i}" for i in range(count)]}
    for i in range(count):
        ring |= {f"leg{i}": [f"G{i}", f"K{i}"], f"plate{i}": [f"R{i}", f"R{(i + 1) % count}", f"K{i}"]}
    truss = Mechanism(links=ring, points={p: random.uniform(-60, 60, 2) for points in ring.values() for p in points})
    g, k, r = (np.array([complex(*truss.points[f"{letter}{i}"]) for i in range(count)]) for letter in "GKR")

    def corners(x):
        turned = np.exp(1j * x)
        knees = g + (k - g) * turned[:count]
        return knees + (r - k) * turned[count:], knees + (np.roll(r, -1) - k) * turned[count:]

    def gaps(x):
        first, second = corners(x)
        return (np.roll(first, -1) - second).view(float)

    roots = [fsolve(gaps, random.uniform(-np.pi, np.pi, 2 * count), full_output=True)[0] for _ in range(500)]
    expected = [corners(x)[0] for x in roots if abs(gaps(x)).max() < 1e-7]
    found = backstride.assemblies(truss)
    listed = np.array([[complex(*one.points[f"R{i}"]) for i in range(count)] for one in found])
    assert len(found) >= 24 and len(found) % 2 == 0 and len(expected) > 50
    assert max(abs(listed - pose).max(1).min() for pose in expected) < 1e-4
    for assembly in found:
        assert_closes(truss, assembly.points)


@pytest.mark.parametrize(("coupler", "expected"), [(50, [(1, True), (2, True)]), (40, [(1, False), (1, False)])])
def test_a_grashof_four_bar_has_two_circuits_and_another_has_one(coupler, expected):
    found = backstride.assemblies(four_bar(30, coupler, 35), 90)
    assert found.complete and [(one.circuit, one.full_turn) for one in found] == expected


def test_an_input_with_no_assembly_gives_an_empty_list():
    assert backstride.assemblies(four_bar(30, 40, 35), 180) == ()


def test_each_assembly_can_be_moved_as_a_mechanism():
    for assembly in backstride.assemblies(backstride.example("eight-bar-leg"), 100):
        np.testing.assert_allclose(backstride.solve(assembly.mechanism, 100).position("K")[0], assembly.points["K"])


def test_with_no_sketch_a_full_turn_is_preferred_and_the_others_are_mentioned():
    leg = backstride.example("jansen")
    bare = leg.replace(points={point: leg.points[point] for point in "OB"})
    with pytest.warns(backstride.BackstrideWarning, match="turns fully.*There are others"):
        assert backstride.analyze(bare).full_turn
    assert not all(assembly.full_turn for assembly in backstride.assemblies(bare))


@pytest.mark.parametrize("side", [1, -1])
def test_the_sketch_picks_the_assembly(side):
    elbow = track(backstride.solve(four_bar(20, 50, 40, sketch=(30, 40 * side)), 90), "C")[0]
    assert np.sign(elbow.imag) == side


def test_a_loop_that_never_closes_is_named():
    with pytest.raises(backstride.AssemblyError, match="coupler and rocker") as refusal:
        backstride.solve(four_bar(20, 5, 5))
    assert refusal.value.links == ("coupler", "rocker")


def test_a_start_out_of_reach_is_refused_with_one_that_closes():
    with pytest.raises(backstride.AssemblyError, match="does close at angle A-B = 0 deg"):
        backstride.solve(four_bar(30, 40, 35, start=180))
