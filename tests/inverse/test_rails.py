"""Links with a pin on each of two rails that are parallel or nearly so, and the check of poses that guards them."""

import numpy as np
import pytest

import backstride
from backstride import AssemblyError, BackstrideWarning, Driver, Mechanism, Slider
from backstride.testing import assert_closes, special
from inverse import solver
from inverse.assemblies.reference import Reference
from inverse.derivation.sweep import Sweep
from tests.builders import links, track


def gripper(lean):
    """Two jaws sit 1 mm askew between rails 65 mm apart. The second rail leans by `lean` over its 200 mm."""
    fixed = {"A": (-50, 8), "K": (0, 100), "L": (0, -100), "O": (65, 100), "P": (65 + lean, -100)}
    plate = {"D": (30, 8), "G": (43, 30), "H": (82, 30), "I": (43, -10), "J": (82, -10)}
    jaws = {"M": (0, 59), "Q": (65 + lean * 0.21, 58), "T": (0, -36), "V": (65 + lean * 0.685, -37)}
    bars = links(a="G M", b="H Q", c="I T", d="J V", upper="M Q", lower="T V")
    return Mechanism(
        points=fixed | plate | jaws,
        links={"ground": list(fixed), "plate": list(plate), **bars},
        sliders=[Slider(["M"], ["K", "L"]), Slider(["T"], ["K", "L"])]
        + [Slider(["Q"], ["O", "P"]), Slider(["V"], ["O", "P"])],
        drivers=[Driver(distance=["A", "D"])],
    )


def jaw(lean, skew):
    """A crank and a rod move one jaw, whose pins are `skew` out of square."""
    points = {"O": (0, 0), "A": (0, 10), "R": (0, 15), "R2": (100, 15), "S": (0, -15), "S2": (100, -15 + lean)}
    return Mechanism(
        points=points | {"P": (50, 15), "Q": (50 + skew, -15 + lean * (50 + skew) / 100)},
        links=links(ground="O R R2 S S2", jaw="P Q", crank="O A", rod="A P"),
        sliders=[Slider(["P"], ["R", "R2"]), Slider(["Q"], ["S", "S2"])],
        drivers=[Driver(angle=["O", "A"])],
    )


@pytest.mark.filterwarnings("ignore:Near .* misses a change point")
@pytest.mark.filterwarnings("error::backstride.BackstrideWarning")
@pytest.mark.parametrize(("lean", "height"), [(0.2, 3.95967405282), (0.5, 12.1454182566)])
def test_nearly_parallel_rails_are_solved_as_stated(lean, height):
    """The heights are by Newton's method with continuation on all the points' coordinates."""
    mechanism = gripper(lean)
    motion = backstride.solve(mechanism, [80, 80.1])
    np.testing.assert_allclose(motion.position("D")[:, 1], [8, height], atol=1e-5)
    assert_closes(mechanism, motion)
    assert_closes(mechanism, backstride.solve(mechanism, steps=100))


def test_a_start_at_a_dead_point_is_the_sketch_and_moves_on_from_there():
    """On parallel rails the gripper slides as one body, so D keeps to x = 30. Other assemblies lie close by."""
    mechanism = gripper(0)
    with pytest.warns(BackstrideWarning, match="more than one way"):
        motion = backstride.solve(mechanism, [80, 82, 100])
    np.testing.assert_allclose(motion.position("D"), [[30, 8], [30, 8 + 18], [30, 8 + 60]], atol=1e-7)


@pytest.mark.parametrize(("lean", "skew"), [(0.01, 1), (-0.01, 1), (0.2, 2), (0.001, -0.3), (0.1, 0)])
def test_a_jaw_between_converging_rails_turns_as_it_slides(lean, skew):
    mechanism, crank = jaw(lean, skew), np.radians([90, 80, 60, 30])
    x = 10 * np.cos(crank) + np.sqrt(50**2 + 5**2 - (15 - 10 * np.sin(crank)) ** 2)
    spacing = np.hypot(*np.subtract(mechanism.points["P"], mechanism.points["Q"]))
    motion = backstride.solve(mechanism, np.degrees(crank))
    assert motion.mechanism == mechanism
    found = motion.position("Q")[:, 0]
    np.testing.assert_allclose(np.hypot(found - x, 30 - lean * found / 100), spacing, atol=1e-9)
    np.testing.assert_allclose(motion.position("P")[:, 0], x, atol=1e-8)
    assert found[0] == pytest.approx(50 + skew, abs=1e-6) and (skew * (found - x) >= 0).all()


def reversed_links(mechanism):
    return mechanism.replace(links={link: points[::-1] for link, points in reversed(mechanism.links.items())})


def test_a_carriage_is_planned_rightly_when_its_second_pin_comes_first():
    known = special.gripper(15, 60, 20, 0, 2)
    mechanism = reversed_links(known.mechanism)
    np.testing.assert_allclose(track(backstride.solve(mechanism, known.inputs), "T0"), known.path, atol=1e-9)
    assert "PRP" not in str(backstride.explain(mechanism))


def test_a_step_of_the_plan_that_degenerates_is_mended_from_the_loop_equations(monkeypatch):
    monkeypatch.setattr("inverse.formulation.surplus_blocks", lambda *_: [])
    known = special.gripper(15, 60, 20, 0, 1).turned(33, 12)
    mechanism = reversed_links(known.mechanism)
    assert "PRP" in str(backstride.explain(mechanism))
    np.testing.assert_allclose(track(backstride.solve(mechanism, known.inputs), "T0"), known.path, atol=1e-8)


def test_an_adjustment_that_strays_from_the_stated_lengths_is_not_kept(monkeypatch):
    rod = special.coupling_rod([0, 30, 70], 7j)
    longer = special.coupling_rod([0, 30, 70], 14j).turned(33).mechanism
    monkeypatch.setattr(solver, "adjustments", lambda *_: [(longer, ())])
    with pytest.raises(AssemblyError, match="no small change was found"):
        backstride.solve(rod.turned(33, 3).mechanism)


def test_a_start_pose_that_breaks_a_length_is_refused(monkeypatch):
    find = solver.find_reference
    monkeypatch.setattr(solver, "find_reference", lambda one: Reference(find(one).u + 1e-4, find(one).inputs))
    with pytest.raises(AssemblyError, match="misses the .* fault of Backstride's"):
        backstride.analyze(backstride.example("four-bar"))


def test_poses_that_break_a_length_are_refused_whatever_gave_them(monkeypatch):
    paths = Sweep.paths
    monkeypatch.setattr(Sweep, "paths", lambda *args: paths(*args) | {"P": paths(*args)["P"] + 0.01})
    with pytest.raises(AssemblyError, match="misses the (length|angle|shape)"):
        backstride.solve(backstride.example("four-bar"))
