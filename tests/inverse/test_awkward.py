import numpy as np
import pytest

import backstride
from backstride import Driver, Mechanism
from backstride.testing import assert_closes
from backstride.testing.trial import put_to_test
from tests.builders import DATA, four_bar, links, track

pytestmark = pytest.mark.filterwarnings("ignore::backstride.BackstrideWarning")
THROUGH_FLAT = np.r_[np.arange(-360, 721, 15.0), 180 + np.geomspace(1e-10, 1, 21), 1e-7]


def three_cranks(offset=0):
    return Mechanism(
        points={"A": (0, 0), "D": (50, 0), "F": (25, offset - 30), "B": (0, 20), "C": (50, 20), "E": (25, -10)},
        links=links(ground="A D F", crank="A B", coupler="B C E", second="D C", third="F E"),
        drivers=[Driver(angle=["A", "B"])],
    )


@pytest.mark.parametrize(
    "mechanism", [*(four_bar(20, 50, 20, start=start) for start in (None, 0, 180)), three_cranks()]
)
def test_a_parallelogram_stays_one(mechanism):
    motion, crank = backstride.solve(mechanism, THROUGH_FLAT), 20 * np.exp(1j * np.radians(THROUGH_FLAT))
    assert_closes(mechanism, motion)
    np.testing.assert_allclose(track(motion, "C"), 50 + crank, rtol=0, atol=1e-7)
    np.testing.assert_allclose(motion.velocity("C") @ [1, 1j], 1j * crank, rtol=0, atol=1e-6)
    np.testing.assert_allclose(motion.acceleration("C") @ [1, 1j], -crank, rtol=0, atol=2e-5)


def test_change_points_are_told_from_dead_points():
    found = backstride.analyze(four_bar(20, 50, 20))
    assert (found.full_turn, found.dead_points) == (True, ())
    np.testing.assert_allclose([pose.input for pose in found.change_points], [180, 360], atol=1e-5)
    braced = backstride.analyze(three_cranks())
    assert (braced.mobility, braced.counted_mobility, braced.change_points) == (1, 0, ())


def test_surplus_links_that_do_not_agree_lock_the_mechanism():
    with pytest.raises(backstride.MechanismError, match="0 degrees of freedom and 1 driver"):
        backstride.solve(three_cranks(-3))


@pytest.mark.parametrize("margin", [1e-2, 1e-5, 1e-8, 1e-9])
def test_grashof_is_decided_by_a_hair(margin):
    turning, rocking = four_bar(30, 45 + margin, 35), four_bar(30, 45 - margin, 35)
    motion = backstride.solve(turning, steps=3600)
    elbow = (track(motion, "C") - track(motion, "B")) / (50 - track(motion, "B"))
    assert backstride.analyze(turning).turns == 1 and (elbow.imag > 0).all()
    limit = np.degrees(np.arccos((30**2 + 50**2 - (80 - margin) ** 2) / 3000))
    np.testing.assert_allclose(backstride.analyze(rocking).range, [-limit, limit], rtol=1e-8)
    assert_closes(rocking, backstride.solve(rocking))


def test_a_kite_takes_two_turns_to_repeat():
    kite = four_bar(50, 70, 70, sketch=(67, 67))
    start, once, twice = track(backstride.solve(kite, [90, 450, 810]), "C")
    assert backstride.analyze(kite).turns == 2 and backstride.solve(kite, steps=4).inputs.tolist() == [
        90,
        270,
        450,
        630,
    ]
    assert abs(start - twice) < 1e-9 and once == pytest.approx(50 + 50j - start)


def test_peaucellier_draws_a_straight_line():
    side = np.sqrt(70**2 - 61.25**2)
    cell = Mechanism(
        points={"O": (0, 0), "A": (20, 0), "B": (40, 0), "U": (61.25, side), "V": (61.25, -side), "P": (82.5, 0)},
        links=links(ground="O A", crank="A B", a="O U", b="O V", c="B U", d="B V", e="U P", f="V P"),
        drivers=[Driver(angle=["A", "B"])],
    )
    np.testing.assert_allclose(backstride.solve(cell, steps=1001).position("P")[:, 0], (70**2 - 40**2) / 40, rtol=1e-7)


def test_a_sketch_at_a_dead_point_moves_away_from_it():
    stretched = four_bar(30, 25, 25, frame=40, sketch=(20, 15))
    np.testing.assert_allclose(backstride.analyze(stretched).range, [-90, 90])


@pytest.mark.parametrize(("scale", "shift"), [(1e-7, 0), (1e6, 0), (1, 1e7)])
def test_size_and_place_do_not_matter(scale, shift):
    leg = backstride.example("eight-bar-leg")
    moved = leg.replace(
        points={name: np.multiply(place, scale) + shift for name, place in leg.points.items()},
        lengths={name: length * scale for name, length in leg.lengths.items()},
    )
    found, expected = backstride.solve(moved, THROUGH_FLAT), backstride.solve(leg, THROUGH_FLAT)
    np.testing.assert_allclose((found.position("K") - shift) / scale, expected.position("K"), rtol=0, atol=1e-7)
    np.testing.assert_allclose(found.velocity("K") / scale, expected.velocity("K"), rtol=0, atol=1e-7)


@pytest.mark.parametrize("path", sorted((DATA / "finds").glob("*.toml")), ids=lambda path: path.stem)
def test_what_the_fuzzer_found_stays_mended(path):
    assert put_to_test(backstride.load(path)) <= 1e-10
