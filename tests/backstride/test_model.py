"""Each model is loaded in MuJoCo as written, and compared with the solver's poses, `forces` and `gait`."""

import json
import subprocess
import sys
import warnings

import mujoco
import numpy as np
import pytest

import backstride
from backstride import BackstrideError, BackstrideWarning, Driver, Load, Mass, Mechanism, Slider, Walker
from tests.builders import four_bar, links, slider_crank, with_hostile_names, written_out

pytestmark = pytest.mark.filterwarnings("ignore::backstride.BackstrideWarning")
MM = 1e-3


class Simulation:
    def __init__(self, mechanism, **options):
        self.mechanism, self.made = mechanism, backstride.model(mechanism, **options)
        self.model = mujoco.MjModel.from_xml_string(self.made.text)
        self.data = mujoco.MjData(self.model)
        self.points = sorted({point for members in mechanism.links.values() for point in members})
        self.metres = {"mm": MM, "cm": 0.01}[mechanism.units]
        self.factors = np.array([np.pi / 180 if driver.angle else self.metres for driver in mechanism.drivers])
        self.starts = np.array([actuator.start for actuator in self.made.actuators]) / self.factors
        self.run(0)

    def run(self, seconds, control=None):
        if control is not None:
            self.data.ctrl[:] = control
        mujoco.mj_step(self.model, self.data, round(seconds / self.made.timestep))
        mujoco.mj_forward(self.model, self.data)
        assert not self.data.warning.number.any()

    def places(self, suffix=""):
        places = np.array([self.data.site(point + suffix).xpos for point in self.points]) / self.metres
        assert abs(places[:, 1]).max() < 1e-9
        return places[:, [0, 2]]

    def miss(self, inputs):
        """The furthest that a site is from the solver's pose, in the mechanism's units."""
        pose = backstride.solve(self.mechanism, np.reshape(inputs, (1, len(self.factors))))
        return abs(self.places() - [pose.position(point)[0] for point in self.points]).max()

    def turned(self):
        """The first driver's input in degrees."""
        return self.starts[0] + np.degrees(self.data.actuator_length[0])


def example(name, **changes):
    return backstride.example(name).replace(**changes)


def sketched(points, sliders=(), drivers=(), **members):
    return Mechanism(points=points, links=links(**members), sliders=sliders, drivers=drivers)


def trammel(driver):
    """Its one loop has no pin to be cut at."""
    points = {"O": (0, 0), "X": (80, 0), "Y": (0, 80), "A": (30, 0), "B": (0, 40), "P": (40, 30)}
    sliders = [Slider(["A"], ["O", "X"]), Slider(["B"], ["O", "Y"])]
    return sketched(points, sliders, [driver], ground="O X Y", rod="A B P")


def yoke():
    points = {"O": (0, 0), "G": (90, 0), "A": (12, 16), "U": (12, -30), "V": (12, 30), "P": (50, 0), "Q": (70, 0)}
    sliders = [Slider(["P", "Q"], ["O", "G"]), Slider(["A"], ["U", "V"])]
    return sketched(points, sliders, [Driver(angle=["O", "A"])], ground="O G", crank="O A", yoke="U V P Q")


def swinging_block(driver):
    """The frame's pin K is in the slot of a moving link."""
    points = {"O": (0, 0), "K": (60, 0), "A": (0, 20), "T": (90, -10)}
    return sketched(points, [Slider(["K"], ["A", "T"])], [driver], ground="O K", crank="O A", rod="A T")


def carriage():
    points = {"O": (0, 0), "G": (120, 0), "H": (0, 20), "K": (120, 20), "A": (0, 15), "P": (60, 0), "Q": (60, 20)}
    sliders = [Slider(["P"], ["O", "G"]), Slider(["Q"], ["H", "K"])]
    return sketched(points, sliders, [Driver(angle=["O", "A"])], ground="O G H K", crank="O A", rod="A P", car="P Q")


def platform():
    """Nothing but its three rams holds it."""
    points = {"A": (0, 0), "B": (100, 0), "C": (30, 0), "P": (20, 60), "Q": (80, 60), "R": (70, 75)}
    rams = [Driver(distance=ends) for ends in (["A", "P"], ["B", "Q"], ["C", "R"])]
    return sketched(points, drivers=rams, ground="A B C", plate="P Q R")


def three_cranks():
    points = {"A": (0, 0), "B": (50, 0), "C": (25, 30), "P": (0, 15), "Q": (50, 15), "R": (25, 45)}
    return sketched(points, drivers=[Driver(angle=["A", "P"])], ground="A B C", a="A P", b="B Q", c="C R", rod="P Q R")


def coincident_points():
    points = {"A": (0, 0), "D": (50, 0), "B": (0, 20), "E": (0, 20), "C": (50, 40)}
    return sketched(points, drivers=[Driver(angle=["A", "B"])], ground="A D", crank="A B E", rod="E C", rocker="D C")


def driven(driver):
    return four_bar(20, 55, 40).replace(drivers=[driver])


KINDS = {
    "pin in a slot": (slider_crank(), [130]),
    "driven slide": (slider_crank(driver=Driver(slide="C")), [12]),
    "moving guide": (example("quick-return"), [-150]),
    "prismatic pair": (yoke(), [170]),
    "loop of slots": (trammel(Driver(slide="B")), [-25]),
    "angle with no pin": (trammel(Driver(angle=["A", "B"])), [100]),
    "slot on the frame's pin": (swinging_block(Driver(angle=["O", "A"])), [200]),
    "driven slot on the frame's pin": (swinging_block(Driver(slide="K")), [-10]),
    "carriage": (carriage(), [-120]),
    "ram": (driven(Driver(distance=["B", "D"])), [-12]),
    "relative angle": (driven(Driver(angle=["B", "C"], relative_to=["A", "B"])), [-40]),
    "relative angle, backward": (driven(Driver(angle=["A", "B"], relative_to=["B", "C"])), [40]),
    "angle between opposite links": (driven(Driver(angle=["A", "B"], relative_to=["D", "C"])), [30]),
    "two drivers": (example("five-bar"), [25, -10]),
    "three rams": (platform(), [4, -3, 2]),
    "surplus link": (three_cranks(), [250]),
    "coincident points": (coincident_points(), [180]),
    "closure": (example("double-butterfly"), [5]),
    "odd names": (with_hostile_names(), [90]),
}


@pytest.mark.parametrize("kind", KINDS)
def test_it_holds_the_start_and_jumps_to_a_position(kind):
    mechanism, change = KINDS[kind]
    simulation = Simulation(mechanism, gravity=9.81)
    assert simulation.model.nu == len(mechanism.drivers)
    assert simulation.miss(simulation.starts) < 1e-8
    simulation.run(0.1)
    assert simulation.miss(simulation.starts) < 0.1
    simulation.run(0.3, change * simulation.factors)
    assert simulation.miss(simulation.starts + change) < 0.1


@pytest.mark.parametrize("name", ["jansen", "eight-bar-leg"])
def test_a_fixed_leg_follows_its_path(name):
    simulation = Simulation(example(name), actuator="velocity", gravity=9.81)
    for _ in range(20):
        simulation.run(0.05, 2 * np.pi)
        assert simulation.miss(simulation.turned()) < 0.005
    assert simulation.turned() - simulation.starts[0] == pytest.approx(360, abs=1)


def test_a_position_trails_its_control_by_the_lag():
    simulation = Simulation(four_bar(20, 55, 40))
    for step in range(500):
        simulation.data.ctrl[0] = step * simulation.made.timestep
        mujoco.mj_step(simulation.model, simulation.data)
    assert simulation.data.time - simulation.data.qpos[0] == pytest.approx(simulation.made.lag, rel=0.05)


def test_a_parallelogram_runs_through_its_change_points():
    with pytest.warns(BackstrideWarning, match="Two motions meet at angle A-B = 180 deg"):
        simulation = Simulation(four_bar(20, 50, 20), actuator="velocity")
    simulation.run(1, 2 * np.pi)
    assert simulation.miss(simulation.turned()) < 0.005


def test_a_structure_stands():
    truss = sketched({"A": (0, 0), "B": (50, 0), "C": (70, 30)}, ground="A B", tie="A C", strut="B C")
    simulation = Simulation(truss.replace(loads=[Load(point="C", force=[0, -50])]))
    simulation.run(0.02)
    assert 0 < simulation.miss([]) < 0.01


LOADED = example("four-bar").replace(
    gravity=9.81,
    masses={"crank": 0.05, "coupler": Mass(mass=0.2, centre="P", inertia=1e-4), "rocker": 0.1, "C": 0.15},
    loads=[
        Load(point="P", force=[1, -2]),
        Load(link="rocker", torque=0.03),
        Load(link="coupler", against="crank", torque=-0.01, stiffness=0.01),
        Load(spring=["B", "D"], stiffness=40, length=30),
    ],
)


@pytest.mark.parametrize(
    "mechanism",
    [example("jansen", gravity=9.81), example("eight-bar-leg"), LOADED, trammel(Driver(angle=["A", "B"]))],
    ids=["jansen", "eight-bar-leg", "loads and springs", "halved link"],
)
def test_the_motor_gives_the_torque_of_forces(mechanism):
    mechanism = mechanism.replace(drivers=[Driver(angle=mechanism.drivers[0].angle, rpm=60)])
    simulation, inputs, torques = Simulation(mechanism, actuator="velocity"), [], []
    simulation.run(0.25, 2 * np.pi)
    for _ in range(25):
        simulation.run(0.04)
        inputs.append(simulation.turned())
        torques.append(simulation.data.actuator_force[0])
    made = simulation.made
    ours = backstride.forces(mechanism, inputs, thickness=made.thickness, density=made.density).efforts[:, 0]
    assert abs(torques - ours).max() < 0.02 * abs(ours).max()


@pytest.mark.parametrize("driver", [Driver(slide="C"), Driver(distance=["A", "C"]), Driver(angle=["A", "B"])])
def test_the_effort_of_forces_balances_a_force_actuator(driver):
    mechanism = slider_crank(driver=driver).replace(gravity=9.81, loads=[Load(point="B", force=[0.01, 0.02])])
    simulation = Simulation(mechanism, actuator="force", thickness=3, density=700)
    effort = backstride.forces(mechanism, simulation.starts, static=True, thickness=3, density=700).efforts[0]
    limp = abs(simulation.data.qacc).max()
    simulation.run(0, effort)
    assert abs(simulation.data.qacc).max() < 1e-3 * limp


def test_a_torsion_spring_is_wound_as_in_forces_with_two_drivers():
    drivers = [Driver(angle=["O", "A"]), Driver(angle=["A", "B"], relative_to=["O", "A"])]
    arm = sketched({"O": (0, 0), "A": (40, 0), "B": (70, 0)}, drivers=drivers, ground="O", inner="O A", outer="A B")
    arm = arm.replace(loads=[Load(link="outer", stiffness=1e-4)])
    simulation = Simulation(arm)
    simulation.run(0.4, np.radians([150, 140]))
    efforts = backstride.forces(arm, [150, 140], static=True).efforts[0]
    assert simulation.data.actuator_force == pytest.approx(efforts, rel=0.01)


@pytest.mark.parametrize("actuator, control", [("position", 1), ("velocity", 1), ("force", 0.01)])
@pytest.mark.parametrize("driver", [Driver(slide="C", stroke=[45, 70]), Driver(distance=["A", "C"], stroke=[70, 45])])
def test_a_stroke_stops_the_motion(driver, actuator, control):
    simulation = Simulation(slider_crank(driver=driver), actuator=actuator)
    simulation.run(0.3, control)
    assert simulation.miss(70) < 0.01


def walker(**table):
    return example("jansen-walker", walker=Walker(**{"phases": [0, 120, 240], "mirror": True} | table))


@pytest.mark.parametrize("order", [1, -1])
@pytest.mark.parametrize(("point", "count"), [("B", 1), ("A", 3), ("D", 6)], ids=["frame", "crank", "leg"])
def test_model_and_motor_count_a_mass_on_a_pin_alike(point, count, order):
    """There are 36 links in the legs, and 3 cranks."""
    machine = walker()
    masses = dict.fromkeys(machine.links, 0.01) | {"ground": 0.0, point: 1.0}
    machine = machine.replace(links=dict(list(machine.links.items())[::order]), masses=masses)
    assert backstride.model(machine, floor=False).mass == pytest.approx(count + 0.39)
    with pytest.raises(BackstrideError, match=f"legs alone have {count}.39 kg"):
        backstride.motor(machine, mass=0.5)


def test_every_leg_of_a_fixed_walker_is_in_its_place():
    simulation = Simulation(walker(phases=[30, 200]), floor=False)
    simulation.run(0.2, 1.0)
    legs = backstride.solve(simulation.mechanism, np.degrees(1.0)).legs
    for suffix, leg in zip(["", "_2", "_3", "_4"], legs, strict=True):
        assert abs(simulation.places(suffix) - [leg.position(point)[0] for point in simulation.points]).max() < 1e-3


def test_the_crankshaft_feels_every_leg_and_spring():
    """A twin at a crank angle is the stated leg at 180 degrees less that, running backward."""
    springs = [Load(link="hip", torque=0.002, stiffness=0.004), Load(spring=["B", "F"], stiffness=5)]
    masses = dict.fromkeys(["upper", "lower", "stay", "back"], 0.004) | {"hip": 0.01, "foot": 0.02, "G": 0.005}
    masses["crank"] = Mass(mass=0.01, centre="O", inertia=1e-6)
    machine = walker(phases=[0, 100]).replace(gravity=9.81, loads=springs, masses=masses)
    simulation = Simulation(machine, floor=False)
    simulation.run(0.3, np.radians(10))
    each = backstride.forces(machine.replace(walker=None), [10, 170, 110, 70], static=True).efforts[:, 0]
    assert simulation.data.actuator_force[0] == pytest.approx(each @ [1, -1, 1, -1], rel=0.01)


@pytest.mark.parametrize(
    "machine",
    [walker(mass=0.3), written_out(walker(phases=[0, 180])), walker(mirror=False)],
    ids=["table", "written out", "held level"],
)
def test_a_walker_advances_as_gait_says(machine):
    simulation, walk = Simulation(machine, actuator="velocity", floor=True), backstride.gait(machine)
    simulation.run(0.25, 2 * np.pi)
    before = simulation.data.body("ground").xpos.copy()
    simulation.run(1)
    x, _, z = (simulation.data.body("ground").xpos - before) / MM
    assert x == pytest.approx(walk.advance * int(f"{walk.direction[0]}1"), rel=0.15)
    assert abs(z) < 1
    assert simulation.made.held_level == (walk.pitch is None)


def test_a_walkers_torque_is_near_that_of_motor():
    """`motor` leaves out the body's inertia and the feet's landings, so this walks slowly, for one third of a turn."""
    machine, torques = walker(mass=0.1), []
    simulation = Simulation(machine, actuator="velocity", thickness=2, density=1190)
    simulation.run(0.3, np.pi / 3)
    for _ in range(200):
        simulation.run(0.01)
        torques.append(simulation.data.actuator_force[0])
    ours = backstride.motor(machine, grip=1, friction=0, thickness=2, density=1190).torque
    assert np.mean(torques) == pytest.approx(ours.mean, rel=0.2)
    assert np.sqrt(np.mean(np.square(torques))) == pytest.approx(ours.rms, rel=0.2)


def test_a_walker_has_its_mass_at_its_centre():
    simulation = Simulation(walker(mass=0.04, centre="B"))
    assert simulation.model.body_mass.sum() == pytest.approx(0.04) == simulation.made.mass
    assert simulation.data.body("ground").subtree_com / MM == pytest.approx([-38, 0, -7.8])
    assert simulation.made.frame_mass == pytest.approx(0.02, rel=0.05)
    assert simulation.made.gravity == 9.81


def test_names_that_collide_stay_apart():
    points = {"O": (0, 0), "O_2": (-50, 0), "A": (0, 15), "A_2": (-45, 40), "F": (-20, -40)}
    members = links(ground="O O_2", crank="O A", world="A A_2 F", world_2="O_2 A_2")
    machine = Mechanism(
        name="a --> b", points=points, links=members, drivers=[Driver(angle=["O", "A"])], walker=Walker(phases=[0, 90])
    )
    simulation = Simulation(machine)
    assert simulation.miss(simulation.starts) < 1e-8
    assert simulation.data.site("O_2'").xpos == pytest.approx([0, 0, 0])
    bodies = {simulation.model.body(index).name for index in range(simulation.model.nbody)}
    assert bodies == {"world", "ground", "crank", "world'", "world_2", "world_2'", "world_2_2"}


def test_a_link_of_no_mass_gets_a_little():
    mechanism = slider_crank().replace(masses={"crank": 0, "rod": 0, "C": 0.5})
    with pytest.warns(BackstrideWarning, match="that of crank is raised to 5e-05 kg"):
        simulation = Simulation(mechanism)
    assert 0 < simulation.made.actuators[0].rotor < 0.02 * 0.5 * (25 * MM) ** 2
    simulation.run(0.5, -2.0)
    assert simulation.miss(simulation.starts + np.degrees(-2.0)) < 0.1


@pytest.mark.parametrize(
    "mechanism, options, words",
    [
        (example("jansen"), {"timestep": 0.002}, "accurate up to 0.0002 s"),
        (example("jansen"), {"gravity": 9810}, "read as m/s"),
        (example("jansen"), {"density": 1e-4}, "inertia of crank is too small"),
        (example("jansen"), {"floor": True}, "add \\[walker\\]"),
        (example("jansen", masses={"foot": 0.01}), {}, "leaves out crank, upper"),
        (example("jansen", loads=[Load(point="G", force=[0, 5000])]), {}, "will run slowly"),
        (example("chebyshev", walker=Walker(phases=[0, 120, 240], mirror=True)), {}, "may fall over"),
        (example("eight-bar-leg", walker=Walker(phases=[0, 180], mirror=True)), {}, "may not advance"),
        (walker(centre="B").replace(masses={"ground": 1}), {}, "`centre` in \\[walker\\] is not used"),
    ],
)
def test_doubts_are_noted(mechanism, options, words):
    with pytest.warns(BackstrideWarning, match=words):
        backstride.model(mechanism, **options)


@pytest.mark.parametrize(
    "mechanism, options, words",
    [
        (example("bipod"), {}, "planar mechanism only"),
        (example("jansen"), {"actuator": "velocty"}, "Did you mean 'velocity'"),
        (example("jansen"), {"timestep": 0}, "timestep is in seconds"),
        (example("jansen"), {"thickness": -1}, "thickness must be above zero"),
        (example("jansen"), {"density": 1e-9}, "too small for MuJoCo"),
        (walker(mass=0.01), {"thickness": 3}, "its links alone have"),
        (slider_crank().replace(masses={"crank": 0, "rod": 0}), {}, "mass of 0"),
        (four_bar(40, 30, 40).replace(walker=Walker()), {}, "cannot walk"),
    ],
)
def test_refusals_name_the_cause_and_write_nothing(mechanism, options, words, tmp_path):
    with pytest.raises(BackstrideError, match=words):
        backstride.model(mechanism, tmp_path / "model.xml", **options)
    assert not list(tmp_path.iterdir())


def test_the_command_says_what_it_chose(run, tmp_path):
    with warnings.catch_warnings():
        warnings.resetwarnings()
        status, printed, errors = run("model", "jansen", "-o", "leg.xml")
    assert (status, errors) == (0, "")
    assert "--thickness 2 --density 1190 --width 5 --pin 2" in printed
    assert "ctrl[0] is the change in angle O-A" in printed
    assert run("model", "jansen")[1] == (tmp_path / "leg.xml").read_text(encoding="utf-8")
    document = json.loads(run("model", "jansen-walker", "--fixed", "--actuator", "torque", "--json")[1])
    assert (document["legs"], document["floor"], document["gravity"]) == (6, False, 0)
    assert document["actuators"] == [{"name": "angle O-A", "unit": "N m", "start": 0, "range": None, "rotor": 0}]
    assert mujoco.MjModel.from_xml_string(document["text"]).body_mass.sum() == pytest.approx(document["mass"])
    written_out(walker(phases=[0])).save(tmp_path / "pair.toml")
    assert "--floor sets it free" in run("model", "pair.toml", "-o", "pair.xml")[1]
    assert "must end in .xml" in run("model", "jansen", "-o", "leg.urdf")[2]
    assert "Give one of them" in run("model", "jansen", "--floor", "--fixed")[2]


def test_writing_needs_no_simulator():
    program = "import sys, backstride as b; b.model(b.example('four-bar')); sys.exit('mujoco' in sys.modules)"
    assert subprocess.run([sys.executable, "-c", program]).returncode == 0
