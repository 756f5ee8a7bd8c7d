"""`fit --place`, and the notes on a poor fit and on bounds."""

import numpy as np
import pytest

import backstride
from backstride import BackstrideError, Driver, Load, Mass, Mechanism, Slider, Walker
from backstride.synthesis.adjustment.objectives import TargetPath
from backstride.synthesis.adjustment.placing import Placer
from backstride.synthesis.adjustment.shortfalls import note_poor_fit
from backstride.synthesis.adjustment.similarity import Similarity, moved
from tests.builders import notes_of

pytestmark = pytest.mark.filterwarnings("ignore::backstride.BackstrideWarning")
BAR = backstride.example("four-bar")
PATH = backstride.solve(BAR, steps=90).position("P")
SLIDER = Mechanism(
    points={"A": (0, 0), "G": (100, -10), "H": (0, -10), "B": (0, 25), "C": (50, -10), "P": (35, 25)},
    links={"ground": ["A", "G", "H"], "crank": ["A", "B"], "rod": ["B", "C", "P"]},
    lengths={"A-B": 25, "B-C": 60, "B-P": 35},
    angles={"C-B-P": 40},
    sliders=[Slider(["C"], ["H", "G"])],
    drivers=[Driver(angle=["A", "B"], rpm=60)],
)
ROCKER = BAR.replace(drivers=[Driver(angle=["D", "C"])])
PLAIN, MIRRORED = Similarity(10.0, 130.0, False, (400.0, -70.0)), Similarity(0.3, -55.0, True, (-20.0, 90.0))


def image(points, by):
    cos, sin = np.cos(np.radians(by.turn)), np.sin(np.radians(by.turn))
    return by.scale * (points * (-1 if by.mirrored else 1, 1)) @ [[cos, sin], [-sin, cos]] + by.shift


def assert_same(found, wanted):
    assert found.mirrored == wanted.mirrored
    assert found.scale == pytest.approx(wanted.scale, rel=2e-3)
    assert found.turn == pytest.approx(wanted.turn, abs=0.2)
    assert found.shift == pytest.approx(wanted.shift, abs=0.3 * wanted.scale)


def driven(mechanism, draw_at=None, **driver):
    return mechanism.replace(drivers=[Driver(**driver)], draw_at=draw_at)


MACHINES = {
    "start": driven(BAR, 200, angle=["A", "B"], start=250, speed=2),
    "law": driven(BAR, [10], angle=["A", "B"], law="90 + 40*sin(3*t)"),
    "stroke": driven(BAR, 60, angle=["A", "B"], stroke=[170, 20], speed=-0.5),
    "falling stroke": driven(BAR, 60, angle=["A", "B"], stroke=[290, -100]),
    "relative": driven(BAR, 100, angle=["A", "B"], relative_to=["A", "D"]),
    "slider": SLIDER.replace(draw_at=30),
    "slide": driven(SLIDER, 52, slide="C", stroke=[40, 70]),
    "ram": driven(BAR, 80, distance=["D", "B"], law="84 + 9*sin(t)"),
    "no sketch": BAR.replace(points={"A": (0, 0), "D": (80, 0)}, draw_at=45),
    "only a sketch": BAR.replace(lengths={}, draw_at=45),
}


@pytest.mark.parametrize("by", [PLAIN, MIRRORED], ids=["plain", "mirrored"])
@pytest.mark.parametrize("machine", MACHINES.values(), ids=MACHINES)
def test_a_moved_mechanism_is_the_image_of_the_first_at_every_time(machine, by, tmp_path):
    moved(machine, by).save(tmp_path / "moved.toml")
    other, times = backstride.load(tmp_path / "moved.toml"), np.linspace(0, 2, 5)
    pairs = [(backstride.solve(each, time=times), backstride.solve(each, each.draw_at)) for each in (machine, other)]
    for before, after in zip(*pairs):
        for point in "BCP":
            np.testing.assert_allclose(after.position(point), image(before.position(point), by), atol=1e-6)
    if machine.drivers[0].stroke:
        ends = [backstride.solve(each, each.drivers[0].stroke).position("P") for each in (machine, other)]
        np.testing.assert_allclose(ends[1], image(ends[0], by), atol=1e-6)


def test_each_leg_of_a_mirrored_walker_is_the_image_of_its_own():
    walker, by = BAR.replace(walker=Walker(phases=[0, 100], mirror=True)), Similarity(2.0, 0.0, True, (5.0, 9.0))
    legs = [backstride.solve(each, time=[0, 1]).legs for each in (walker, moved(walker, by))]
    for before, after in zip(*legs, strict=True):
        np.testing.assert_allclose(after.position("P"), image(before.position("P"), by), atol=1e-6)


LOADS = {
    "masses": {"rod": Mass(mass=0.3, centre="P", inertia=2e-4), "crank": 0.1, "C": 0.2},
    "loads": [
        Load(point="P", force=[1.5, -4]),
        Load(link="crank", torque=0.2),
        Load(link="rod", against="crank", torque=-0.05, stiffness=0.02),
        Load(spring=["H", "P"], stiffness=40, length=25),
        Load(spring=["G", "B"], stiffness=15),
    ],
}


@pytest.mark.parametrize(
    ("by", "gravity"),
    [
        (Similarity(1.0, 0.0, True, (7.0, 3.0)), 9.81),
        (Similarity(1.0, 130.0, False, (0.0, 0.0)), None),
        (Similarity(1.0, -55.0, True, (-20.0, 90.0)), None),
    ],
    ids=["mirrored", "turned", "both"],
)
@pytest.mark.parametrize("name", ["slider", "slide"])
def test_the_forces_of_a_moved_mechanism_are_the_image_of_its_own(name, by, gravity):
    machine = MACHINES[name].replace(gravity=gravity, **LOADS)
    before, after = (backstride.forces(each, time=[0, 0.3, 1.7]) for each in (machine, moved(machine, by)))
    np.testing.assert_allclose(after.powers, before.powers, atol=1e-9)
    np.testing.assert_allclose(after.springs, before.springs * [-1 if by.mirrored else 1, 1, 1], atol=1e-9)
    for point, forces in before.pins.items():
        for link, force in forces.items():
            np.testing.assert_allclose(after.pins[point][link], image(force, by) - by.shift, atol=1e-8)


def test_a_scaled_spring_stretches_in_proportion_and_what_is_left_is_named():
    machine, times = SLIDER.replace(gravity=9.81, trace=["P"], **LOADS), [0, 0.3]
    target = image(backstride.solve(SLIDER, steps=90).position("P"), MIRRORED)
    found, notes = notes_of(backstride.fit, machine, target, vary=["A-B"], spread=1e-6, starts=1, place=True)
    before, after = (backstride.forces(each, time=times).springs for each in (machine, found.mechanism))
    np.testing.assert_allclose(after, before * [-1, 0.3, 0.3], rtol=2e-3, atol=1e-9)
    assert "masses, inertias, forces, torques and stiffnesses are kept as they were" in notes
    assert "turned the mechanism by -55 deg" in notes and "gravity still acts toward -y" in notes


def test_scaling_to_a_height_keeps_the_pose_that_is_drawn():
    found = backstride.scale_to_height(MACHINES["slide"], "P", 100)
    assert found.mechanism.draw_at == pytest.approx(52 * found.factor)


@pytest.mark.parametrize(
    ("machine", "rows", "by"),
    [
        (BAR, slice(None, None, -8), MIRRORED),
        (BAR, slice(10, 60, 3), MIRRORED),
        (SLIDER, slice(None), MIRRORED),
        (ROCKER, slice(2, -2, 3), MIRRORED),
        (ROCKER, slice(10, 65, 3), PLAIN),
    ],
    ids=["few rows backward", "part", "slider", "rocking", "part of rocking"],
)
def test_a_known_similarity_is_found_again(machine, rows, by):
    target = image(backstride.solve(machine, steps=90).position("P")[rows], by)
    assert_same(Placer(machine, "P", TargetPath(target, machine is not ROCKER)).best(), by)


def test_a_symmetric_target_gets_no_needless_mirror_or_half_turn():
    turn = np.linspace(0, 2 * np.pi, 60, endpoint=False)
    oval = TargetPath(np.column_stack([50 * np.cos(turn), 20 * np.sin(turn)]), True)
    for machine in (BAR, moved(BAR, MIRRORED)):
        found = Placer(machine, "P", oval).best()
        assert not found.mirrored and abs(found.turn) <= 90


def test_the_command_places_and_says_how(run):
    np.savetxt("far.csv", image(PATH, MIRRORED), delimiter=",", header="x (mm),y (mm)", comments="")
    words = ("fit", "four-bar", "--target", "far.csv", "--place", "--vary", "A-B", "--starts", 1, "--strict")
    status, out, _ = run(*words, "-o", "placed.toml")
    assert status == 0 and "mirrored left to right, scaled by 0.3 and turned by -55.0 deg" in out
    row = next(line for line in out.splitlines() if line.startswith("A-B")).split()[1:]
    assert "stated" in out and list(map(float, row)) == pytest.approx([25, 7.5, 7.5], abs=0.01)
    assert backstride.load("placed.toml").lengths["B-C"] == pytest.approx(22.5, abs=0.01)
    assert float(out.split("largest ")[1].split()[0]) < 0.01


@pytest.mark.parametrize(
    ("machine", "options", "message"),
    [
        (BAR, {"target": None, "goals": ["height>=3"]}, "--place needs a target"),
        (ROCKER, {}, "turns only from .* --rocking"),
        (BAR, {"point": "A"}, "A does not move"),
        (driven(BAR, angle=["A", "B"], law=f"90.{'0' * 490}+t"), {}, "law, rewritten"),
    ],
)
def test_what_cannot_be_placed_is_refused(machine, options, message):
    with pytest.raises(BackstrideError, match=message):
        backstride.fit(machine, **{"target": image(PATH, PLAIN), "place": True, **options})


def test_a_turned_walker_and_a_bound_that_placing_leaves_behind_are_noted():
    walker, bounds = BAR.replace(walker=Walker()), {"A-B": (200, 240)}
    found, notes = notes_of(backstride.fit, walker, image(PATH, PLAIN), vary=[], bounds=bounds, starts=1, place=True)
    assert "turned the leg by 130 deg" in notes and "outside its bounds of 200 to 240" in notes
    assert found.at_bounds == {"A-B": 240} and found.placed == pytest.approx({"A-B": 250}, rel=2e-3)
    assert_same(found.placement, PLAIN)


def test_a_target_out_of_reach_advises_placing_and_names_the_bound():
    found, notes = notes_of(backstride.fit, BAR, 1.5 * PATH, vary=["A-B"], spread=0.04, starts=1)
    assert "The fit is poor" in notes and "Add --place" in notes and "synthesize" not in notes
    assert found.at_bounds == {"A-B": 26}
    assert "A-B on its upper bound of 26 mm" in notes and "--bound A-B=24:27, or raise --spread" in notes
    assert found.placement is None and found.placed is None


def test_a_path_that_covers_a_closed_target_but_strays_from_it_is_poor():
    turn = np.linspace(0, 2 * np.pi, 200, endpoint=False)
    circle = 50 * np.column_stack([np.cos(turn), np.sin(turn)])
    with_spike = np.insert(circle, 1, (70, 0), axis=0)
    _, notes = notes_of(note_poor_fit, BAR, "P", TargetPath(circle, True), with_spike, placed=False)
    assert "strays from the target by up to 20 mm, 20% of the target's size" in notes
    assert "backstride synthesize path" in notes and "--place" not in notes
    open_arc, five_rows = circle[20:120], circle[::40]
    for rows, path in ((open_arc, with_spike), (five_rows, circle)):
        assert notes_of(note_poor_fit, BAR, "P", TargetPath(rows, True), path, placed=False)[1] == ""


def test_an_exact_fit_on_a_bound_lists_it_and_is_silent():
    exact, notes = notes_of(backstride.fit, BAR, PATH, vary=[], bounds={"A-B": (20, 25)}, starts=1)
    assert exact.at_bounds == {"A-B": 25} and notes == ""


def test_a_bound_is_noted_for_a_goal_that_is_missed():
    options = {"vary": [], "bounds": {"A-B": (24, 26)}, "starts": 1}
    _, notes = notes_of(backstride.fit, BAR, goals=["height>=90"], **options)
    assert "A-B on its upper bound of 26 mm" in notes and "--spread" not in notes
