"""Whether a walker's kit stands: against statics, Housner's rocking block, and a walk in MuJoCo."""

import json
import re

import numpy as np
import pytest

import backstride
from backstride import Walker
from inverse.analysis.body_dynamics import STEPS_IN_A_TURN, tilt_in_walk
from tests.builders import notes_of, written_out

SIZES = {"thickness": 3, "width": 7, "pin": 3}
TWICE = [0, 120, 240, 240, 120, 0]


def table(left, right):
    """Four feet at the corners of a square of 0.2 m, so many metres below the centre on each side."""
    depths = np.broadcast_to(np.array([left, left, right, right]).reshape(4, -1), (4, STEPS_IN_A_TURN))
    return np.array([[-0.1], [0.1]] * 2) - 1j * depths, np.array([-0.1, -0.1, 0.1, 0.1]), np.full(3, 0.1)


def test_a_side_that_is_slowly_raised_rolls_the_body_by_the_slope_between_its_feet():
    raised = 0.1 + 0.03 * np.sin(np.linspace(0, np.pi, STEPS_IN_A_TURN)) ** 2
    tilt = tilt_in_walk(*table(raised, np.full(STEPS_IN_A_TURN, 0.1)))
    assert tilt.stands and tilt.pitch < 0.05
    assert tilt.roll == pytest.approx(np.degrees(np.arctan(0.03 / 0.2)), abs=0.1)


@pytest.mark.parametrize(("short_by", "stands"), [(0.01, True), (0.02, False)])
def test_a_body_that_drops_onto_a_short_side_can_overshoot_a_rest_that_statics_allows(short_by, stands):
    """It turns about the long side, lands with the same angular momentum about the short one, and rises again."""
    depth, own_inertia = 0.5, 0.1**2 / 6
    turn = np.exp(-1j * np.arctan(short_by / 0.2))
    from_long, from_short = (0.1 + 1j * depth) * turn, (-0.1 + 1j * (depth - short_by)) * turn
    inertias = [own_inertia + abs(arm) ** 2 for arm in (from_long, from_short)]
    before = np.sqrt(2 * 9.81 * (depth - from_long.imag) / inertias[0])
    after = before * (own_inertia + (from_long * from_short.conjugate()).real) / inertias[1]
    assert from_short.real < 0, "at rest the centre would be between the feet"
    assert (inertias[1] * after**2 / 2 < 9.81 * (abs(from_short) - from_short.imag)) == stands
    assert tilt_in_walk(*table(depth, depth - short_by)).stands == stands


def kit_and_notes(mechanism, **sizes):
    found, notes = notes_of(backstride.parts, mechanism, **(SIZES | sizes))
    return found.kit, notes


def jansen(phases, **table):
    return backstride.example("jansen").replace(walker=Walker(phases=phases, **({"mirror": True} | table)))


def tilt_in_mujoco(mechanism, kit):
    """The largest roll and pitch over two turns. Constraints hold each foot to its path, in the plane of its plate."""
    mujoco = pytest.importorskip("mujoco")
    legs = backstride.solve(mechanism, at=np.arange(0, 360, 0.12)).legs
    paths = np.stack([leg.position("G") for leg in legs], axis=1) / 1000
    levels = {plate["name"]: plate["z"] + (kit["thickness"] - kit["height"]) / 2 for plate in kit["plates"]}
    spec = mujoco.MjSpec()
    spec.option.timestep, spec.option.gravity = 3 / len(paths), [0, -9.81, 0]
    spec.worldbody.add_geom(type=mujoco.mjtGeom.mjGEOM_PLANE, size=[1, 1, 1], quat=[1, -1, 0, 0], friction=[0.6, 0, 0])
    frame = spec.worldbody.add_body(pos=[0, 0.001 - paths[0, :, 1].min(), 0])
    frame.add_freejoint()
    frame.add_geom(type=mujoco.mjtGeom.mjGEOM_BOX, size=[0.04, 0.01, kit["height"] / 2000], mass=1)
    for number in range(1, len(legs) + 1):
        foot = frame.add_body(pos=[0, 0, levels[f"foot_{number}"] / 1000])
        foot.add_geom(size=[0.001, 0, 0], mass=0.002, contype=0, friction=[0.6, 0, 0], solref=[0.004, 1])
        for name, axis in ((f"x{number}", [1, 0, 0]), (f"y{number}", [0, 1, 0])):
            foot.add_joint(name=name, type=mujoco.mjtJoint.mjJNT_SLIDE, axis=axis, armature=1)
            spec.add_equality(type=mujoco.mjtEq.mjEQ_JOINT, name1=name, solref=[0.002, 1])
    model = spec.compile()
    model.eq_data[:] = 0
    data, tilts = mujoco.MjData(model), []
    data.qpos[7:] = paths[0].ravel()
    for places in np.vstack([paths, paths]):
        model.eq_data[:, 0] = places.ravel()
        mujoco.mj_step(model, data)
        tilts.append(data.xmat[1, [5, 3]])
        if data.xmat[1, 4] < 0.5:
            break
    return np.degrees(np.arcsin(np.abs(tilts).max(0)))


def advised(notes):
    return json.loads(re.findall(r"phases = (\[.*?\])", notes)[-1])


def test_the_twelve_legged_example_stands_with_no_note():
    walker = backstride.example("jansen-twelve-legs")
    kit, notes = kit_and_notes(walker)
    assert (kit["stands"], notes) == (True, "") and kit["roll"] < 1
    assert tilt_in_mujoco(walker, kit).max() < 1
    assert all(plate["z"] == pytest.approx(3.2 * plate["layer"]) for plate in kit["plates"])


@pytest.mark.parametrize(
    ("phases", "cure"), [([0, 120, 240], TWICE), ([0, 0, 180, 180], "another order")], ids=["more", "order"]
)
def test_a_kit_that_falls_is_given_phases_with_which_it_stands(phases, cure):
    kit, notes = kit_and_notes(jansen(phases))
    assert kit["stands"] is False and kit["roll"] == 35 and "falls on its side" in notes
    assert tilt_in_mujoco(jansen(phases), kit)[0] > 35
    better = advised(notes)
    assert better == cure if cure == TWICE else sorted(better) == phases
    kit, notes = kit_and_notes(jansen(better))
    assert (kit["stands"], notes) == (True, "")
    assert tilt_in_mujoco(jansen(better), kit).max() < 5


@pytest.fixture
def no_cures(monkeypatch):
    """The search for other phases takes seconds."""
    monkeypatch.setattr("backstride.stability._cures", lambda *_: [])


def test_a_kit_that_rocks_is_told_so_with_the_roll_that_mujoco_finds(no_cures):
    walker = jansen([0, 72, 144, 216, 288])
    kit, notes = kit_and_notes(walker, thickness=4)
    assert kit["stands"] and f"rocks by {kit['roll']:.0f} deg to the side" in notes
    assert kit["roll"] == pytest.approx(tilt_in_mujoco(walker, kit)[0], rel=0.2)


def test_a_kit_that_would_rock_if_it_were_a_little_narrower_is_told_so(no_cures):
    kit, notes = kit_and_notes(jansen([0, 144, 288, 72, 216]), thickness=1.5)
    assert kit["stands"] and kit["roll"] < 5 and "but with little to spare" in notes


def test_legs_with_no_twins_fall_forward_and_are_given_twins():
    kit, notes = kit_and_notes(jansen(TWICE, mirror=False))
    assert kit["stands"] is False and "forward or backward" in notes and "With mirror = true in" in notes


def test_a_centre_of_mass_beyond_the_feet_fells_it(no_cures):
    leg = backstride.example("jansen")
    links = {**leg.links, "ground": [*leg.links["ground"], "W"]}
    laden = leg.replace(points={**leg.points, "W": (80, 0)}, links=links)
    kit, notes = kit_and_notes(laden.replace(walker=Walker(phases=[0, 180, 180, 0], mirror=True, centre="W")))
    assert kit["stands"] is False and "Its centre of mass is W." in notes


def test_legs_that_are_written_out_are_put_in_a_balanced_order_and_judged():
    kit, _ = kit_and_notes(written_out(jansen([0, 10, 180, 190], mirror=False)))
    throws = [pin["phase"] for pin in kit["pins"] if pin["job"] == "throw"]
    assert all(abs(abs(first - second) - 180) < 20 for first, second in (throws[:2], throws[2:]))
    kit, notes = kit_and_notes(written_out(jansen([0, 180], mirror=False)))
    assert kit["stands"] is False and "state one leg and give the phases in [walker]" in notes


def test_nothing_is_claimed_with_no_stack_or_of_what_is_no_walker():
    kit, notes = kit_and_notes(backstride.example("backstride-leg").replace(walker=Walker(phases=[0, 120, 240])))
    assert (kit["stands"], kit["roll"], kit["plates"][0]["z"]) == (None, None, None) and "no order" in notes
    kit, notes = kit_and_notes(backstride.example("jansen"))
    assert (kit["stands"], kit["roll"], notes) == (None, None, "")


def test_gait_says_in_text_and_json_that_it_looks_only_from_the_side(run):
    _, text, _ = run("gait", "jansen-walker")
    assert re.search(r"^tips fore or aft +no$", text, re.M) and "may still fall sideways" in text
    assert "may still fall sideways" in json.loads(run("gait", "jansen-walker", "--json")[1])["assumptions"][0]
