"""The gait of a whole machine, against closed formulas, the same machine written out, and a body let fall."""

import json
import warnings

import numpy as np
import pytest

import backstride
from backstride import BackstrideWarning, Driver, Mechanism, Walker
from backstride.studies.stance import STANCE, dip_warning
from inverse.analysis.resting import rest_of
from tests.builders import many_legs, track, written_out

pytestmark = pytest.mark.filterwarnings("error::backstride.BackstrideWarning")
JANSEN = backstride.example("jansen")
SIX = JANSEN.replace(walker=Walker(phases=[0, 120, 240], mirror=True))


def rimless_wheel(spokes, **speed):
    tips = {f"P{index}": 10 * np.exp(2j * np.pi * index / spokes) for index in range(spokes)}
    return Mechanism(
        points={"O": (0, 0)} | {name: (tip.real, tip.imag) for name, tip in tips.items()},
        links={"ground": ["O"], "wheel": ["O", *tips]},
        drivers=[Driver(angle=["O", "P0"], **speed)],
    )


def with_notes(*arguments, **options):
    with warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always")
        found = backstride.gait(*arguments, **options)
    return found, [str(warning.message) for warning in caught]


def test_a_rimless_wheel_rolls_by_its_polygon():
    found = backstride.gait(rimless_wheel(6, rpm=30), legs=1, stance=0.25)
    # A tip is in stance within 60 degrees of the bottom, and carries the body within 30.
    slip = 2 * 10 * (2 * np.sin(np.pi / 6) - np.sin(np.pi / 3))
    expected = {"advance": 60, "speed": 30, "slip": slip, "bob": 10 - 10 * np.cos(np.pi / 6), "body_clearance": 10}
    assert {name: getattr(found, name) for name in expected} == pytest.approx(expected, rel=1e-5)
    assert (found.foot_count, found.direction, found.rpm, found.pitch, found.tips) == (6, "-x", 30, None, None)
    assert found.dip == pytest.approx(10 - 10 * np.sin(np.pi / 3) / (np.pi / 3), rel=1e-5)


@pytest.mark.parametrize(
    ("driver", "rpm", "expected"),
    [
        ({"rpm": -20}, None, ("+x", -20, 20)),
        ({"speed": np.pi}, None, ("-x", 30, 30)),
        ({"rpm": 20}, -90, ("+x", -90, 90)),
        ({"law": "-90*t^2"}, None, ("+x", None, None)),
        ({"law": "90*t"}, 60, ("-x", 60, 60)),
    ],
)
def test_direction_and_speed_follow_the_driver(driver, rpm, expected):
    found = backstride.gait(rimless_wheel(6, **driver), legs=1, rpm=rpm)
    assert (found.direction, found.rpm, found.speed) == pytest.approx(expected)
    assert found.advance == pytest.approx(60)


def test_an_rpm_that_reverses_a_clockwise_driver_is_noted():
    with pytest.warns(BackstrideWarning, match="Give -60 to keep its sense"):
        backstride.gait(rimless_wheel(6, rpm=-20), rpm=60)


def test_chebyshevs_pair_advances_by_eight_cranks_and_has_its_crank_underground():
    found, notes = with_notes(backstride.example("chebyshev"))
    # The two feet's heights meet at a tangent, so for a few steps they count as level and share the body's motion.
    assert found.advance == pytest.approx(160, rel=1e-5) and found.body_clearance == pytest.approx(-100)
    assert len(notes) == 1 and "Point A goes 100 mm below" in notes[0]


def test_one_foot_alone_gets_nowhere():
    found = backstride.gait(JANSEN, legs=1)
    assert (found.advance, found.direction, found.speed) == (0, None, 0)


def test_strider_stands_on_both_its_feet():
    strider = backstride.example("strider")
    found, motion = backstride.gait(strider), backstride.solve(strider, steps=7200)
    lowest = np.minimum(track(motion, "J4").imag, track(motion, "J8").imag)
    assert found.bob == pytest.approx(np.ptp(np.minimum(lowest, np.roll(lowest, 3600))))
    assert (round(found.bob, 4), found.feet, found.fewest_feet) == (0.2369, ("J4", "J8"), 1)
    assert found.curves.grounded.shape == (4, 7200)
    assert backstride.gait(strider, "J8").feet == ("J8", "J4")


def test_a_traced_knee_is_no_foot_unless_it_is_asked_for():
    traced = JANSEN.replace(trace=["E", "G"])
    assert backstride.gait(traced) == backstride.gait(JANSEN)
    assert with_notes(traced, "E")[0].feet == ("E",)
    with pytest.raises(backstride.BackstrideError, match="Point B does not move"):
        backstride.gait(traced, "B")
    with pytest.raises(backstride.BackstrideError, match="none is traced"):
        backstride.gait(JANSEN.replace(trace=[]))


@pytest.mark.parametrize(("name", "phases"), [("jansen", [0, 120, 240]), ("klann", [0, 100.013, 177.77, 271])])
def test_a_table_walks_as_its_legs_written_out(name, phases):
    walker = backstride.example(name).replace(walker=Walker(phases=phases, mirror=True))
    table, written = backstride.gait(walker), backstride.gait(written_out(walker))
    numbers = [name for name, value in vars(table).items() if isinstance(value, float)]
    assert [getattr(written, name) for name in numbers] == pytest.approx([getattr(table, name) for name in numbers])
    assert (written.direction, written.tips, written.fewest_feet) == (table.direction, table.tips, table.fewest_feet)
    assert written.phases == (0,) and len(written.feet) == table.foot_count == 2 * len(phases)
    assert table.curves.pitch == pytest.approx(written.curves.pitch, abs=1e-6)
    assert (table.curves.grounded == written.curves.grounded).all()


def test_options_replace_the_tables_phases_and_keep_its_mirror():
    found = backstride.gait(SIX, legs=4)
    assert found == backstride.gait(JANSEN.replace(walker=Walker(phases=[0, 90, 180, 270], mirror=True)))
    assert found.foot_count == 8


def test_the_slopes_of_one_leg_among_many_are_those_of_the_leg_alone():
    inputs = np.arange(0, 360, 7.0)
    many = backstride.solve(many_legs(JANSEN, 8), inputs).jacobian("G6")[..., 0] @ [1, 1j]
    assert many == pytest.approx(-1j * (backstride.solve(JANSEN, inputs).jacobian("G")[..., 0] @ [1, 1j]))


def let_fall(feet, centre):
    """Turns the body in tiny steps for as long as its centre sinks. NaN if it turns over."""
    turns = np.radians(np.arange(0, 90, 0.01))
    for way in (1, -1):
        heights = -((feet[:, None] - centre) * np.exp(1j * way * turns)).imag.min(0)
        if heights[1] < heights[0]:
            rises = np.flatnonzero(np.diff(heights) > 0)
            return way * np.degrees(turns[rises[0]]) if len(rises) else np.nan
    return 0.0


def test_a_body_rests_where_its_centre_stops_sinking():
    random = np.random.default_rng(1)
    feet = random.uniform(-4, 4, (4, 300)) + 1j * random.uniform(-4, -2, (4, 300))
    expected = np.array([let_fall(pose, 0.5 + 1j) for pose in feet.T])
    assert 30 < np.isnan(expected).sum() < 270
    assert rest_of(feet, 0.5 + 1j).pitch == pytest.approx(expected, abs=0.011, nan_ok=True)


def test_a_walker_with_its_weight_far_forward_tips_and_says_where():
    links = {**JANSEN.links, "ground": [*JANSEN.links["ground"], "W"]}
    table = Walker(phases=[0, 180], mirror=True, centre="W")
    nosy = JANSEN.replace(points={**JANSEN.points, "W": (55, 0)}, links=links, walker=table)
    found, (told,) = with_notes(nosy)
    motion = backstride.solve(written_out(nosy), found.curves.crank[::90])
    feet = np.array([track(motion, foot) for foot in motion.mechanism.trace])
    expected = np.array([let_fall(pose, 55) for pose in feet.T])
    assert found.curves.pitch[::90] == pytest.approx(expected, abs=0.011, nan_ok=True)
    assert found.tips and found.pitch > 0 and "its centre of mass, W," in told
    tipping = np.isnan(found.curves.pitch)
    assert f"from {found.curves.crank[tipping & ~np.roll(tipping, 1)][0]:.1f}".removesuffix(".0") in told


def test_a_foot_that_stays_in_the_air_is_not_counted_as_down():
    pair = written_out(JANSEN.replace(walker=Walker(phases=[0, 180])))
    x, y = pair.points["G_L1"]
    found, notes = with_notes(pair.replace(points={**pair.points, "G_L1": (x, y + 25)}))
    assert found.fewest_feet == 0 and not found.curves.grounded[1].any()
    assert any("out of reach of G_L1" in told for told in notes)


@pytest.mark.parametrize("name", ["jansen", "klann", "strider", "trotbot", "six-bar-leg", "plantigrade"])
def test_sound_legs_get_no_note(name):
    assert with_notes(backstride.example(name))[1] == []


def test_a_heel_and_a_toe_are_not_front_and_rear():
    found = backstride.gait(backstride.example("trotbot"))
    assert (found.feet, found.tips) == (("F", "N"), None)


def path_with_dip(at):
    """A half circle over a flat stance, with a narrow notch about the parameter `at`. Stance is from pi to 2 pi."""
    t = np.linspace(0, 2 * np.pi, 7200, endpoint=False)
    notch = np.exp(-(((t - at) / 0.03) ** 2))
    return np.column_stack([50 * np.cos(t), 30 * np.maximum(np.sin(t), 0) ** 3 - 2 * notch])


def test_dips_that_flatness_hides_are_named():
    assert "dips 1.97 mm" in (short := dip_warning(path_with_dip(4.5), STANCE, "P", "mm")) and "so short" in short
    assert "moves the wrong way" in dip_warning(path_with_dip(0.15), STANCE, "P", "mm")
    assert dip_warning(path_with_dip(1.5), STANCE, "P", "mm") is None


def test_a_sloping_leg_that_scuffs_on_its_way_back_is_warned_of():
    with pytest.warns(BackstrideWarning, match="Foot K dips 1.97 mm .* wrong way for 33"):
        backstride.gait(backstride.example("eight-bar-leg"))


def test_a_fit_can_aim_at_the_dip_and_is_quiet_on_the_way():
    fitted = backstride.fit(JANSEN, goals=["dip<=0.6"], min_transmission=5, starts=1)
    assert with_notes(fitted.mechanism)[0].dip <= 0.6


def test_the_command_says_why_a_figure_is_missing_and_charts_the_pitch(run, tmp_path):
    SIX.save("six.toml")
    status, table, _ = run("gait", "six.toml", "jansen", "--rpm", "-60", "-o", "gait.svg")
    assert status == 0 and "no front and rear" in table and "pitch (deg, ccw)" in (tmp_path / "gait.svg").read_text()
    document = json.loads(run("gait", "six.toml", "--rpm", "-60", "--json")[1])
    assert (document["speed"], document["direction"], document["tips"]) == (document["advance"], "+x", False)


def test_a_fit_for_flatness_that_ends_in_a_dip_says_so_once():
    with pytest.warns(BackstrideWarning) as notes:
        backstride.fit(backstride.example("eight-bar-leg"), goals=["flatness<=1.4"], vary=["J-K"], starts=1)
    assert sum("Add a goal for `dip`" in str(told.message) for told in notes) == 1


def test_gaits_side_by_side_are_in_one_unit_with_a_note_on_their_speeds(run):
    _, output, errors = run("gait", "jansen-walker", "klann", "--json")
    in_inches, (_, in_mm) = json.loads(run("gait", "klann", "--json")[1]), json.loads(output)["gaits"]
    unscaled = {"duty_factor", "speed_variation", "rpm"}
    for key, value in in_inches.items():
        if isinstance(value, float):
            assert in_mm[key] == pytest.approx(value * (1 if key in unscaled else 25.4)), key
    assert (in_inches["units"], in_mm["units"]) == ("in", "mm")
    assert "jansen-walker at 30 rpm and klann at 9.549 rpm (it states none)" in errors
    assert run("gait", "jansen-walker", "klann", "--rpm", 30, "--strict")[0] == 0
