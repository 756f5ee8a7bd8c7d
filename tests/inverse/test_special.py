"""Mechanisms that move only because of their special geometry, against closed forms."""

import numpy as np
import pytest

import backstride
from backstride import BackstrideWarning, Driver, Mechanism, Slider
from backstride.testing import assert_closes, closure_gap, special
from tests.builders import links, track


def ring(pairs, inner=80):
    points = {"O": 0j, "X": 200 + 0j, "Y": 200 * np.exp(2j * np.pi / pairs)}
    members = {"ground": ["O", "X", "Y"]}
    for k in range(pairs):
        way, after = np.exp(2j * np.pi * k / pairs), (k + 1) % pairs
        middle = (100 + inner) / 2 * (1 + 1j * np.tan(np.pi / pairs))
        points |= {f"A{k}": 100 * way, f"B{k}": inner * way, f"M{k}": middle * way}
        members |= {f"a{k}": [f"A{k}", f"M{k}", f"B{after}"], f"b{k}": [f"B{k}", f"M{k}", f"A{after}"]}
    return Mechanism(
        points={name: (z.real, z.imag) for name, z in points.items()},
        links=members,
        sliders=[Slider(["A0"], ["O", "X"]), Slider(["B0"], ["O", "X"]), Slider(["A1"], ["O", "Y"])],
        drivers=[Driver(slide="A0")],
    )


def gripper(driver=None):
    """Two jaws, each with a pin on both rails. The second rail is given from its other end."""
    rails = {"R": (-100, 10), "R2": (100, 10), "S": (100, -10), "S2": (-100, -10)}
    jaws = {"P": (60, 10), "Q": (60, -10), "T": (60, 50), "P2": (-60, 10), "Q2": (-60, -10)}
    return Mechanism(
        points={"O": (0, 0), "A": (0, 20), "A2": (0, -20), **rails, **jaws},
        links=links(ground="O R R2 S S2", crank="O A A2", rod="A P", rod2="A2 Q2", jaw="P Q T", jaw2="P2 Q2"),
        sliders=[Slider(["P", "P2"], ["R", "R2"]), Slider(["Q", "Q2"], ["S", "S2"])],
        drivers=[driver or Driver(angle=["O", "A"])],
    )


def coupling_rod():
    return Mechanism(
        points={"A": (0, 0), "D": (30, 0), "G": (70, 0), "B": (0, 7), "E": (30, 7), "H": (70, 7)},
        links=links(ground="A D G", first="A B", second="D E", third="G H", rod="B E H"),
        lengths={"A-B": 7, "D-E": 7, "G-H": 7, "B-E": 30, "E-H": 40, "B-H": 70},
        drivers=[Driver(angle=["A", "B"])],
    )


def turned(mechanism, degrees, decimals=15):
    places = {name: complex(*place) * np.exp(1j * np.radians(degrees)) for name, place in mechanism.points.items()}
    return mechanism.replace(points={name: np.round([z.real, z.imag], decimals) for name, z in places.items()})


def outer_radius(pairs, inner):
    """A ring opens furthest where an arm stands square to the next spoke: its length over sin(pi / pairs)."""
    return np.hypot((100 - inner) / 2, (100 + inner) / 2 * np.tan(np.pi / pairs)) / np.sin(np.pi / pairs)


@pytest.mark.parametrize(("pairs", "inner"), [(5, 60), (8, 60), (9, 90), (12, 80)])
def test_a_ring_stays_round_through_its_flat_poses(pairs, inner):
    mechanism, widest = ring(pairs, inner), outer_radius(pairs, inner)
    found = backstride.analyze(mechanism)
    np.testing.assert_allclose(found.range, [-widest, widest], rtol=1e-9)
    inputs = np.r_[np.linspace(-0.99, 0.99, 100) * widest, [pose.input for pose in found.change_points]]
    motion = backstride.solve(mechanism, inputs)
    assert_closes(mechanism, motion)
    for k in range(pairs):
        np.testing.assert_allclose(track(motion, f"A{k}"), inputs * np.exp(2j * np.pi * k / pairs), atol=1e-6)


@pytest.mark.parametrize("degrees", [0, 33])
def test_a_jaw_on_two_rails_slides_without_turning(degrees):
    mechanism, crank = turned(gripper(), degrees), np.radians(np.arange(0, 360, 15.0))
    motion = backstride.solve(mechanism, np.degrees(crank) + degrees)
    along = 20 * np.cos(crank) + np.sqrt(60**2 + 10**2 - (10 - 20 * np.sin(crank)) ** 2)
    np.testing.assert_allclose(track(motion, "T"), (along + 50j) * np.exp(1j * np.radians(degrees)), atol=1e-9)
    assert_closes(mechanism, motion)
    assert backstride.analyze(mechanism).counted_mobility == 1


def test_either_pin_of_a_carriage_can_drive_it():
    by_first, by_second = (backstride.solve(gripper(Driver(slide=p)), at) for p, at in (("P", 150), ("Q", 50)))
    np.testing.assert_allclose([by_first.position("T"), by_second.position("T")], [[[50, 50]]] * 2, atol=1e-9)


@pytest.mark.parametrize("decimals", [2, 4, 6])
@pytest.mark.parametrize("exact", [ring(7), gripper(), coupling_rod()], ids=["ring", "gripper", "coupling rod"])
def test_rounded_numbers_are_adjusted_with_a_note(exact, decimals):
    exact, typed = turned(exact, 33), turned(exact, 33, decimals)
    with pytest.warns(BackstrideWarning, match=r"rounded.*by at most [\d.e-]+ mm"):
        motion = backstride.solve(typed, steps=72)
    assert_closes(motion.mechanism, motion)
    assert closure_gap(typed, motion).relative < 10.0**-decimals / 20
    found, meant = backstride.analyze(typed), backstride.analyze(exact)
    assert found.turns == meant.turns
    np.testing.assert_allclose(found.range or 0, meant.range or 0, atol=20 * 10.0**-decimals)


def test_rounding_is_named_when_nothing_mends_it(monkeypatch):
    monkeypatch.setattr("inverse.solver.adjustments", lambda *_: ())
    with pytest.raises(backstride.AssemblyError, match=r"misses closing by up to [\d.e-]+ mm.*rounded"):
        backstride.solve(turned(coupling_rod(), 33, 3))


def test_a_wrong_length_is_not_taken_for_rounding():
    rod = coupling_rod()
    with pytest.raises(backstride.BackstrideError) as refusal:
        backstride.solve(rod.replace(lengths={**rod.lengths, "G-H": 9}))
    assert "adjusted" not in str(refusal.value)


def test_a_hinge_along_x_is_measured_from_y():
    arm = Mechanism(
        points={"H": (0, 0, 0), "G": (-20, 1e-15, 0), "K": (0, 30, 0)},
        links=links(ground="H G", arm="H G K"),
        drivers=[Driver(angle=["H", "K"])],
    )
    np.testing.assert_allclose(backstride.solve(arm, [0, 90]).position("K"), [[0, 30, 0], [0, 0, 30]], atol=1e-9)


@pytest.mark.parametrize(
    ("known", "degrees", "decimals"),
    [
        pytest.param(special.gripper(14.6, 50.5, 12, 0, 1), 225, 2, id="rounding tilts a jaw between near rails"),
        pytest.param(special.hoberman_ring(7, 35.9), 26, 3, id="the adjustment strays from the typed ring"),
        pytest.param(special.hoberman_ring(7, 36.4), 36.4, 2, id="the adjustment chases a pose off its branch"),
        pytest.param(special.trammel([30, 59.7, 89.4, 119.1], 29.7, 35), 0, 2, id="a thin triangle is changed to none"),
    ],
)
def test_rounded_finds_of_the_fuzzer_keep_to_their_closed_forms(known, degrees, decimals):
    typed = known.turned(degrees, decimals)
    with pytest.warns(BackstrideWarning, match="rounded"):
        motion = backstride.solve(typed.mechanism, typed.inputs)
    np.testing.assert_allclose(track(motion, *typed.mechanism.trace), typed.path, rtol=0, atol=20 * 10.0**-decimals)


@pytest.mark.filterwarnings("error")
@pytest.mark.parametrize(
    ("known", "degrees"),
    [
        pytest.param(special.trammel([36, 72], 32.8, 44.5), 46.3, id="trammel"),
        pytest.param(special.coupling_rod([0, 57.9 + 4.6j, 85.1 - 40.8j], 7.2 * np.exp(1.33j)), 154.8, id="rod"),
    ],
)
def test_nine_decimals_are_adjusted_within_the_closure_and_with_no_note(known, degrees):
    typed = known.turned(degrees, 9).mechanism
    motion = backstride.solve(typed, np.arange(0, 360, 0.1))
    assert motion.mechanism != typed
    assert_closes(typed, motion)
