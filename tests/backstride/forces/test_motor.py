"""A walker's torque against the energy that it gains or loses, and against the same walker written out."""

import json
from itertools import combinations

import numpy as np
import pytest

import backstride
from backstride import BackstrideWarning, Driver, Load, Mechanism, Walker
from tests.builders import links, track, written_out

WEIGHT = 2 * 9.81
MM = 1e-3
WALKER = backstride.example("jansen-walker")


def wheel(**keys):
    """A rimless wheel with six spokes of 100 mm."""
    spokes, drivers = links(ground="O", spoke="O P"), [Driver(angle=["O", "P"], rpm=-5)]
    walker = Walker(phases=range(0, 360, 60), mass=2)
    return Mechanism(points={"O": (0, 0), "P": (0, -100)}, links=spokes, drivers=drivers, walker=walker, **keys)


def resting(walker, crank):
    """By trying every pair of feet: the centre's height, the feet's spread, and the lighter one's share."""
    feet = np.array([track(leg, "G") for leg in backstride.solve(walker, crank).legs]) * MM - (-7.8j / 2) * MM
    found = np.full((3, len(crank)), np.nan)
    for a, b in combinations(feet, 2):
        along = np.where(b.real > a.real, b - a, a - b) / abs(b - a)
        first, second = a / along, b / along
        rests = ((feet / along).imag.min(0) > first.imag - 1e-12) & (first.real * second.real < 0)
        rests &= abs(np.angle(along, deg=True)) < 20
        lighter = np.minimum(abs(first.real), abs(second.real)) / abs(b - a)
        found[:, rests] = np.array([-first.imag, abs(b - a), lighter])[:, rests]
    return found


@pytest.mark.parametrize("slope", [0, 15, -10])
def test_a_rimless_wheel_needs_the_weight_times_its_lever_and_the_axles_friction(slope):
    found = backstride.motor(wheel(), slope=slope, friction=0.1, pin=8)
    lean = np.radians(found.crank % 60 - 30)
    expected = WEIGHT * 0.1 * np.sin(lean + np.radians(slope))
    np.testing.assert_allclose(found.frictionless.curve, expected, atol=1e-12)
    np.testing.assert_allclose(found.torque.curve, expected + 0.1 * WEIGHT * 0.004, atol=1e-12)
    assert found.pins == {"O": pytest.approx(WEIGHT)}
    assert found.peak_power == pytest.approx(found.torque.peak * 5 * np.pi / 30)


def test_on_two_feet_the_torque_lifts_the_body_and_slides_the_lighter_foot():
    found, step = backstride.motor(WALKER, mass=2, grip=0.7, friction=0), 1e-4
    before, (_, _, lighter), after = (resting(WALKER, found.crank + shift) for shift in (-step, 0, step))
    rise, spreading, _ = (after - before) / np.radians(2 * step)
    np.testing.assert_allclose(found.frictionless.curve, WEIGHT * rise, atol=1e-8)
    np.testing.assert_allclose(found.torque.curve, WEIGHT * (rise + 0.7 * lighter * abs(spreading)), atol=1e-8)


@pytest.mark.parametrize("rpm", [20, -20])
def test_a_turn_on_a_slope_does_the_work_of_the_climb(rpm):
    leg, options = backstride.example("jansen"), {"legs": 3, "rpm": rpm}
    found = backstride.motor(leg, mass=2, slope=12, thickness=3, density=7800, **options)
    climb = backstride.gait(leg, **options).advance * MM * np.sin(np.radians(12))
    assert found.frictionless.mean * 2 * np.pi == pytest.approx(WEIGHT * climb, rel=5e-3)


def test_a_table_of_legs_gives_what_the_same_legs_written_out_do():
    masses = {"foot": 0.05, "hip": 0.03}
    walker = WALKER.replace(masses=masses, loads=[Load(spring=["B", "F"], stiffness=90, length=40)])
    legs = [f"_{side}{index}" for side in "LR" for index in range(3)]
    whole = written_out(WALKER).replace(
        masses={link + leg: mass for link, mass in masses.items() for leg in legs},
        loads=[Load(spring=[f"B{leg[:2]}", f"F{leg}"], stiffness=90, length=40) for leg in legs],
    )
    options = {"mass": 2, "slope": 8, "rpm": 30, "width": 5, "friction": 0}
    one, other = backstride.motor(walker, **options), backstride.motor(whole, **options)
    np.testing.assert_allclose(one.torque.curve, other.torque.curve, atol=1e-9)
    assert one.legs == other.legs == 6
    for point in "AD":
        assert one.pins[point] == pytest.approx(max(load for name, load in other.pins.items() if name[0] == point))


def test_two_sides_halve_the_load_on_the_pins_and_leave_the_torque():
    doubled = WALKER.replace(walker=Walker(phases=2 * [0, 120, 240], mirror=True))
    one, two = (backstride.motor(walker, mass=2) for walker in (WALKER, doubled))
    np.testing.assert_allclose(two.torque.curve, one.torque.curve, atol=1e-12)
    assert two.pins["D"] == pytest.approx(one.pins["D"] / 2)


def test_surplus_links_hide_the_pins_loads_but_still_rub():
    with pytest.warns(BackstrideWarning, match="does not determine"):
        found = backstride.motor(backstride.example("plantigrade"), mass=2)
    assert (found.torque.curve > found.frictionless.curve).all()


@pytest.mark.parametrize(
    ("walker", "options", "words"),
    [
        (WALKER, {"mass": 2, "slope": 35, "grip": 1}, "The body tips"),
        (WALKER, {"mass": 2, "rpm": 600}, "jolt the body"),
        (wheel(loads=[Load(point="P", force=[0, 9])]), {}, "only springs"),
    ],
)
def test_what_the_result_leaves_out_is_noted(walker, options, words):
    with pytest.warns(BackstrideWarning, match=words):
        backstride.motor(walker, **options)


@pytest.mark.parametrize(
    ("words", "said"),
    [
        (["jansen-walker"], "--mass"),
        (["jansen-walker", "--mass", 0], "above zero"),
        (["jansen-walker", "--mass", 2, "--slope", 40], "slide on a slope above 26.6 deg"),
        (["jansen-walker", "--mass", 2, "--friction", 20], "coefficient"),
        (["jansen-walker", "--mass", 0.01, "--thickness", 3, "--density", 1200], "The legs alone"),
        (["five-bar", "--mass", 2], "one driver"),
    ],
)
def test_a_bad_request_is_refused(run, words, said):
    status, _, errors = run("motor", *words)
    assert status == 1
    assert said in errors


def test_the_command_states_its_assumptions_and_writes_the_curve(run):
    _, text, errors = run("motor", "jansen-walker", "--mass", 2, "-o", "torque.csv", "-o", "torque.svg")
    found = json.loads(run("motor", "jansen-walker", "--mass", 2, "--json")[1])
    assert errors == ""
    assert all(line in text for line in ["2 kg on 6 legs", f"{found['torque']['peak']:.3g}", *found["assumptions"]])
    np.testing.assert_allclose(np.loadtxt("torque.csv", delimiter=",", skiprows=1)[:, 1], found["torque"]["curve"])
