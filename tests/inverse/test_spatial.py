import numpy as np
import pytest
from scipy.spatial.transform import Rotation

import backstride
from backstride import Driver, Mechanism
from backstride.testing import assert_closes
from tests.builders import links

BIPOD = backstride.example("bipod")


def bipod_pose(about_x, about_y):
    turn = Rotation.from_euler("XY", [about_x, about_y], degrees=True)
    b, c, tip = turn.apply([BIPOD.points[point] for point in "BCI"])
    return [np.linalg.norm(b - BIPOD.points["E"]), np.linalg.norm(c - BIPOD.points["F"])], tip


def test_the_bipod_both_ways_against_chosen_rotations():
    lengths, tips = map(np.array, zip(*(bipod_pose(*angles) for angles in [(0, 0), (2, -1), (-3, 2.5)])))
    np.testing.assert_allclose(backstride.solve(BIPOD, lengths).position("I"), tips, atol=1e-7)
    (after, ahead), (before, behind) = bipod_pose(2 + 1e-4, -1 + 2e-4), bipod_pose(2 - 1e-4, -1 - 2e-4)
    found = backstride.solve_inputs(BIPOD, "I", tips, [(0, 0, 0), ahead - behind, (0, 0, 0)])
    np.testing.assert_allclose(found.inputs, lengths, atol=1e-6)
    np.testing.assert_allclose(found.rates[1], np.subtract(after, before), rtol=1e-6)


def test_a_tip_off_its_sphere_is_refused_with_the_nearest_place():
    with pytest.raises(backstride.ReachError, match=r"nearest at \(.*3000\), 100 mm away"):
        backstride.solve_inputs(BIPOD, "I", [0, 0, 3100])
    with pytest.raises(backstride.ReachError, match="velocity"):
        backstride.solve_inputs(BIPOD, "I", [0, 0, 3000], [0, 0, 1])


def test_a_rod_between_ball_joints_has_no_idle_spin():
    rssr = Mechanism(
        points={
            "O": (0, 0, 0),
            "Z": (0, 0, 10),
            "A": (20, 0, 0),
            "B": (40, 30, 60),
            "Q": (50, 0, 40),
            "R": (60, 0, 40),
        },
        links=links(ground="O Z Q R", crank="O Z A", rod="A B", rocker="Q R B"),
        drivers=[Driver(angle=["O", "A"], speed=2)],
    )
    times, step = np.linspace(0, 3, 13), 1e-5
    before, now, after = (backstride.solve(rssr, time=times + shift) for shift in (-step, 0, step))
    assert_closes(rssr, now)
    assert backstride.analyze(rssr).full_turn and len(backstride.assemblies(rssr)) == 2
    np.testing.assert_allclose(now.position("A")[:, :2] @ [1, 1j], 20 * np.exp(2j * times), atol=1e-9)
    np.testing.assert_allclose(now.velocity("B"), (after.position("B") - before.position("B")) / (2 * step), atol=1e-5)
    np.testing.assert_allclose(
        now.acceleration("B"), (after.velocity("B") - before.velocity("B")) / (2 * step), atol=1e-4
    )


def test_a_stewart_platform_reaches_a_chosen_pose():
    base, top = (np.radians(a) for a in ([-10, 10, 110, 130, 230, 250], [-50, 50, 70, 170, 190, 290]))
    feet = np.column_stack([100 * np.cos(base), 100 * np.sin(base), 0 * base])
    deck = np.column_stack([60 * np.cos(top), 60 * np.sin(top), 100 + 0 * top])
    platform = Mechanism(
        points=dict(zip("ABCDEFabcdef", [*feet, *deck])),
        links={"ground": list("ABCDEF"), "deck": list("abcdef")},
        drivers=[Driver(distance=[foot, foot.lower()]) for foot in "ABCDEF"],
    )
    moved = Rotation.from_rotvec([0.1, -0.05, 0.2]).apply(deck) + [5, -3, 10]
    pose = backstride.solve(platform, np.linalg.norm(moved - feet, axis=1))
    np.testing.assert_allclose([pose.position(point)[0] for point in "abcdef"], moved, atol=1e-9)
