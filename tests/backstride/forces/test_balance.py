"""Forces against the balance of power, each link's own equations of motion, and textbook formulas."""

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

import backstride
from backstride import BackstrideWarning, Driver, Load, Mass, Mechanism, Slider
from backstride.testing import mechanisms
from tests.builders import DATA, four_bar, links, many_legs, slider_crank, track

MM = 1e-3
GRAVITY = -9.81j


def vector(force):
    return force @ [1, 1j]


def dot(a, b):
    return (np.conj(a) * b).real


def cross(a, b):
    return (np.conj(a) * b).imag


def loaded(mechanism, seed):
    """With a mass on each link, a force, a torque and a spring, and drivers that speed up."""
    random, size = np.random.default_rng(seed), np.ptp(list(mechanism.points.values()), axis=0).max()
    moving = [link for link in mechanism.links if link != "ground"]
    masses = {
        link: Mass(mass=random.uniform(0.1, 1), centre=mechanism.links[link][-1], inertia=(size * MM) ** 2 / 9)
        for link in moving
    }
    loads = [
        Load(point=str(random.choice(list(mechanism.points))), force=random.normal(0, 9, 2)),
        Load(link=str(random.choice(moving)), torque=size * MM * random.normal(0, 9)),
        Load(
            spring=list(map(str, random.choice(list(mechanism.points), 2, False))), stiffness=9 / MM / size, length=size
        ),
    ]
    starts = backstride.solve(mechanism, time=0).inputs.ravel().tolist()
    drivers = [
        {**vars(driver), "start": start, "law": f"{start!r} + {(90 if driver.angle else size)} * (t + 2*t^2)"}
        for driver, start in zip(mechanism.drivers, starts)
    ]
    return mechanism.replace(masses=masses, loads=loads, gravity=9.81, drivers=drivers)


def pushes_on_points(mechanism, motion):
    force, _, spring = mechanism.loads
    span = (track(motion, spring.spring[1]) - track(motion, spring.spring[0])) * MM
    pull = spring.stiffness * (abs(span) - spring.length * MM) * span / abs(span)
    return [(force.point, complex(*force.force) + 0 * pull), (spring.spring[0], pull), (spring.spring[1], -pull)]


@pytest.mark.filterwarnings("ignore::backstride.BackstrideWarning")
@given(mechanisms(drivers=[1, 1, 2, 3]), st.integers(0, 99))
def test_the_drivers_give_the_power_that_the_loads_and_masses_take(mechanism, seed):
    mechanism = loaded(mechanism, seed)
    motion, found = backstride.solve(mechanism, time=0), backstride.forces(mechanism, time=0)
    torque = mechanism.loads[1]
    given_off = [*found.powers.T, torque.torque * motion.omega(torque.link)]
    given_off += [
        dot(force, vector(motion.velocity(point)) * MM) for point, force in pushes_on_points(mechanism, motion)
    ]
    for link, mass in mechanism.masses.items():
        velocity, acceleration = (
            vector(motion.velocity(mass.centre)) * MM,
            vector(motion.acceleration(mass.centre)) * MM,
        )
        given_off += [mass.mass * dot(GRAVITY - acceleration, velocity)]
        given_off += [-mass.inertia * motion.alpha(link) * motion.omega(link)]
    assert abs(np.sum(given_off)) < 1e-8 * np.abs(given_off).max()


@pytest.mark.filterwarnings("ignore::backstride.BackstrideWarning")
@given(mechanisms(drivers=[1, 1, 2, 0], kinds=["angle"], awkward=False), st.integers(0, 99))
def test_each_link_obeys_newton_and_euler(mechanism, seed):
    mechanism = loaded(mechanism, seed)
    motion, found = backstride.solve(mechanism, time=0), backstride.forces(mechanism, time=0)
    on_pins = pushes_on_points(mechanism, motion)
    on_pins += [(point, vector(force)) for point, by_guide in found.guides.items() for force in by_guide.values()]
    for link, mass in mechanism.masses.items():
        own = mechanism.links[link]
        pushes = [(point, vector(found.pins[point][link])) for point in own if point in found.pins]
        pushes += [(point, force) for point, force in on_pins if point in own and point not in found.pins]
        for slider in (slider for slider in mechanism.sliders if set(slider.along) <= set(own)):
            pushes += [(point, -vector(found.guides[point]["-".join(slider.along)])) for point in slider.points]
        torques = [effort for effort, d in zip(found.efforts.T, mechanism.drivers) if set(d.angle) <= set(own)]
        torques += [mechanism.loads[1].torque] * (mechanism.loads[1].link == link)
        torques += [cross((track(motion, point) - track(motion, mass.centre)) * MM, force) for point, force in pushes]
        acceleration = vector(motion.acceleration(mass.centre)) * MM
        slack = 1e-8 * max(abs(force).max() for _, force in [*pushes, (None, acceleration - GRAVITY)])
        assert abs(sum(force for _, force in pushes) + mass.mass * (GRAVITY - acceleration)) < slack
        assert abs(sum(torques) - mass.inertia * motion.alpha(link)) < slack


def test_an_engine_has_the_textbooks_torque_and_side_thrust():
    engine = slider_crank(25, 60).replace(masses={"C": 0.4}, loads=[Load(point="C", force=[-500, 0])])
    found = backstride.forces(engine, steps=72, rpm=3000)
    crank, omega, ratio = np.radians(found.inputs), 100 * np.pi, 25 / 60
    rod = np.arcsin(ratio * np.sin(crank))
    piston = -0.025 * omega**2 * (np.cos(crank + rod) / np.cos(rod) + ratio * np.cos(crank) ** 2 / np.cos(rod) ** 3)
    thrust = 500 + 0.4 * piston
    np.testing.assert_allclose(found.efforts[:, 0], -thrust * 0.025 * np.sin(crank + rod) / np.cos(rod), atol=1e-9)
    np.testing.assert_allclose(found.guides["C"]["A-G"][:, 1], thrust * np.tan(rod), atol=1e-8)
    assert found.peak.pins["B"] == pytest.approx(abs(thrust / np.cos(rod)).max())
    assert found.rms.powers[0] == pytest.approx(omega * np.sqrt((found.efforts**2).mean()))


def test_springs_masses_and_loads_on_an_arm_add_up_over_several_turns():
    found = backstride.forces(backstride.load(DATA / "format-1-loads.toml"), [0, 35, 200, 800, -500], static=True)
    angle = np.radians(found.inputs)
    span = 0.05j - 0.04 * np.exp(1j * angle)
    tension, wound = 200 * (abs(span) - 0.03), 0.4 - 0.1 * angle
    weights = (9.81 * (0.2 * 0.04 + 0.5 * 0.1) + 20 * 0.1) * np.cos(angle)
    expected = weights - wound - cross(0.04 * np.exp(1j * angle), tension * span / abs(span))
    np.testing.assert_allclose(found.efforts[:, 0], expected, atol=1e-12)
    np.testing.assert_allclose(found.springs, np.column_stack([wound, tension]), atol=1e-12)


def test_a_truss_needs_no_driver():
    points = {"A": (0, 0), "B": (8, 0), "C": (4, 3)}
    truss = Mechanism(points=points, links=links(ground="A B", left="A C", right="B C"), units="m")
    found = backstride.forces(truss, loads=[Load(point="C", force=[0, -600])])
    np.testing.assert_allclose(found.pins["A"]["left"], [[400, 300]])
    assert found.efforts.shape == (1, 0)


def test_many_legs_need_the_sum_of_their_torques():
    jansen = backstride.example("jansen")
    masses = {link: 0.01 for link in jansen.links if link not in ("ground", "crank")}
    one = backstride.forces(jansen.replace(masses=masses), steps=60, rpm=100, width=5).efforts[:, 0]
    many = many_legs(jansen, 10).replace(masses={f"{link}{leg}": 0.01 for link in masses for leg in range(10)})
    np.testing.assert_allclose(backstride.forces(many, steps=60, rpm=100, width=5).efforts[:, 0], 10 * one, atol=1e-11)


def test_a_surplus_link_hides_its_pins_forces_but_not_the_effort():
    points = {"A": (0, 0), "B": (60, 0), "C": (30, 50)}
    points |= {f"{name}1": (x, y + 20) for name, (x, y) in points.items()} | {"P": (90, 50), "S": (130, 20)}
    points |= {"G": (200, 20)}
    table = Mechanism(
        points=points | {"H": (100, 20)},
        links=links(ground="A B C G H", a="A A1", b="B B1", c="C C1", table="A1 B1 C1 P", rod="P S"),
        lengths={"P-S": 90},
        sliders=[Slider(["S"], ["H", "G"])],
        drivers=[Driver(angle=["A", "A1"])],
        loads=[Load(point="P", force=[0, -10]), Load(point="S", force=[-3, 0])],
    )
    with pytest.warns(BackstrideWarning) as notes:
        found = backstride.forces(table, steps=24)
    assert any("does not determine the force at pin A, pin B" in str(note.message) for note in notes)
    assert set(found.undetermined) == {f"pin {point}" for point in ["A", "B", "C", "A1", "B1", "C1"]}
    motion = backstride.solve(table, steps=24)
    expected = (10 * motion.velocity("P")[:, 1] + 3 * motion.velocity("S")[:, 0]) * MM
    np.testing.assert_allclose(found.efforts[:, 0], expected, atol=1e-9)
    assert np.isnan([found.peak.pins["B1"], found.peak.pins["C1"]]).all()
    np.testing.assert_allclose(found.pins["P"]["rod"][:, 0], 3)


@pytest.mark.parametrize("static", [True, False])
@pytest.mark.filterwarnings("ignore:Rates are not finite")
def test_at_a_dead_point_forces_are_blank_and_near_it_they_are_said_to_soar(static):
    rocker = four_bar(30, 35, 30, sketch=(35, 28)).replace(masses={"C": 0.2}, gravity=9.81)
    with pytest.warns(BackstrideWarning, match="infinite or undetermined in 2 poses"):
        found = backstride.forces(rocker, steps=9, static=static)
    assert np.isnan(found.efforts[:, 0]).tolist() == [True, *[False] * 7, True]
    assert found.peak.efforts[0] == abs(found.efforts[1:-1]).max()
    assert not found.undetermined
    with pytest.warns(BackstrideWarning, match="soar toward the dead point"):
        backstride.forces(rocker, found.inputs[-1] - 0.5, static=static)


def test_a_toggle_is_noted_though_the_crank_turns_on():
    nearly_flat = four_bar(20, 35.005, 35, sketch=(33, 31)).replace(loads=[Load(link="rocker", torque=1)])
    with pytest.warns(BackstrideWarning) as notes:
        backstride.forces(nearly_flat)
    assert any("Forces soar at angle A-B = 180 deg" in str(note.message) for note in notes)


def test_a_change_point_between_two_poses_is_noted():
    parallelogram = four_bar(20, 50, 20).replace(loads=[Load(link="rocker", torque=1)])
    with pytest.warns(BackstrideWarning, match="soar toward the change point"):
        found = backstride.forces(parallelogram, [170, 190])
    np.testing.assert_allclose(found.efforts, -1)


def arm(**keys):
    """Two links in a row, each with its own motor, and a torsion spring from the frame to the outer one."""
    return Mechanism(
        points={"O": (0, 0), "A": (40, 0), "B": (70, 10)},
        links=links(ground="O", inner="O A", outer="A B"),
        drivers=[Driver(angle=["O", "A"], **keys), Driver(angle=["A", "B"], relative_to=["O", "A"], start=20, speed=2)],
        loads=[Load(link="outer", stiffness=0.5, torque=0.1)],
    )


def test_a_torsion_spring_counts_whole_turns_with_several_drivers():
    at = np.array([[0, 20], [150, 170], [-400, -100], [700, 20]])
    twists = np.radians(at.sum(1) - 20)
    np.testing.assert_allclose(backstride.forces(arm(), at).springs[:, 0], 0.1 - 0.5 * twists)
    times = np.array([-1, 0, 0.5, 4])
    found = backstride.forces(arm(start=0, law="270 + 60*t^2"), time=times)
    np.testing.assert_allclose(found.springs[:, 0], 0.1 - 0.5 * (np.radians(270 + 60 * times**2) + 2 * times))


def test_a_torsion_spring_past_a_blocked_way_is_noted():
    points = {"A": (0, 0), "E": (60, 0), "B": (0, 30), "C": (30, 55), "D": (60, 30)}
    five_bar = Mechanism(
        points=points,
        links=links(ground="A E", left="A B", upper="B C", lower="C D", right="E D"),
        drivers=[Driver(angle=["A", "B"]), Driver(angle=["E", "D"])],
        loads=[Load(link="left", stiffness=1)],
    )
    with pytest.warns(BackstrideWarning, match="blocks the straight way to 1 pose"):
        found = backstride.forces(five_bar, [[80, 90], [420, 90]])
    np.testing.assert_allclose(found.springs[:, 0], np.radians([10, 30]))


def test_the_timing_of_several_drivers_is_named_once():
    assert "Power is at the file's timing." in backstride.forces(arm(law="30*t"), time=1).assumptions
    both = arm().replace(drivers=[Driver(angle=ends, stroke=[0, 40]) for ends in (["O", "A"], ["A", "B"])])
    assert "Power is at the file's timing." in backstride.forces(both, steps=3).assumptions
