import numpy as np
import pytest

import backstride
from backstride import Driver, Mechanism, ReachError, Slider
from backstride.testing import assert_closes
from inverse.derivation import sweep
from tests.builders import all_positions, four_bar, links, slider_crank, track

TURN = np.linspace(0, 360, 721)


def newton_on_points(mechanism, angles):
    """An oracle: small steps of SciPy's root finder on the distances between all points."""
    from scipy.optimize import fsolve

    start = backstride.solve(mechanism, angles[0])
    hub, tip = mechanism.drivers[0].angle
    pose = {point: track(start, point)[0] for point in mechanism.points}
    pins = [p for p in pose if sum(p in link for link in mechanism.links.values()) > 1]
    free = [p for p in pins if p != tip and p not in mechanism.links["ground"]]
    bars = [(a, b) for link in mechanism.links.values() for a in link for b in link if a < b and {a, b} <= set(pins)]
    bars = {(a, b): abs(pose[a] - pose[b]) for a, b in bars if {a, b} & set(free)}
    for angle in angles:
        pose[tip] = pose[hub] + abs(pose[tip] - pose[hub]) * np.exp(1j * np.radians(angle))

        def gaps(x):
            pose.update(zip(free, x[::2] + 1j * x[1::2]))
            return [abs(pose[a] - pose[b]) - length for (a, b), length in bars.items()]

        gaps(fsolve(gaps, np.array([pose[p] for p in free]).view(float), xtol=1e-11, full_output=True)[0])
        yield {point: pose[point] for point in free}


@pytest.mark.parametrize("name", ["eight-bar-leg", "stephenson", "jansen"])
def test_poses_match_newton_continuation_in_any_order(name):
    mechanism = backstride.example(name)
    expected = list(newton_on_points(mechanism, TURN))
    order = np.random.default_rng(0).permutation(len(TURN))[:40]
    motion = backstride.solve(mechanism, TURN[order] - 720)
    for point in expected[0]:
        np.testing.assert_allclose(track(motion, point), [expected[index][point] for index in order], rtol=0, atol=1e-6)


@pytest.mark.parametrize("name", sorted(set(backstride.examples()) - {"bipod"}))
def test_every_example_closes(name):
    mechanism = backstride.example(name)
    assert_closes(mechanism, backstride.solve(mechanism, steps=40_000))


def test_the_plan_itself_gives_every_pose_of_the_leg(monkeypatch):
    """With the loop equations' corrector taken away, the joins where the last dyad folds must close too."""
    leg = backstride.example("eight-bar-leg")
    monkeypatch.delattr(sweep.Sweep, "_from_loops")
    fold = np.degrees(np.arctan2(55, 57))
    near = np.r_[0, np.geomspace(1e-12, 1, 50), -np.geomspace(1e-12, 1, 50)]
    assert_closes(leg, backstride.solve(leg, np.r_[TURN, fold + near, fold + 180 + near]), tolerance=1e-12)


def test_the_explicit_form_marks_where_no_pose_exists():
    leg = backstride.example("eight-bar-leg")
    derived = backstride.derive(leg, np.arange(0, 360, 0.25))
    closes = derived.closes
    assert 0 < closes.sum() < len(closes)
    assert np.isnan(all_positions(derived)[~closes]).all() and np.isnan(derived.angle("crank")[~closes]).all()
    assert_closes(leg, {point: derived.position(point)[closes] for point in leg.points}, derived.inputs[closes])
    assumed = (derived.angle("tie") - derived.angle("plate"))[closes] - np.arange(0, 360, 0.25)[closes]
    np.testing.assert_allclose(np.exp(1j * np.radians(assumed)), 1, atol=1e-9)
    *first, last = backstride.explain(leg).signs
    other = backstride.derive(leg, np.arange(0, 360, 0.25), signs=[*first, -last])
    assert (other.closes == closes).all() and (other.inputs[closes] != derived.inputs[closes]).all()


def test_slider_crank_follows_its_formulas():
    motion = backstride.solve(slider_crank(driver=Driver(angle=["A", "B"], rpm=60)), TURN)
    sine, cosine, omega = np.sin(np.radians(TURN)), np.cos(np.radians(TURN)), 2 * np.pi
    root = np.sqrt(60**2 - (25 * sine) ** 2)
    np.testing.assert_allclose(motion.position("C")[:, 0], 25 * cosine + root)
    np.testing.assert_allclose(motion.velocity("C")[:, 0], -omega * 25 * sine * (1 + 25 * cosine / root), atol=1e-9)
    np.testing.assert_allclose(motion.omega("rod"), -omega * 25 * cosine / root, atol=1e-11)
    np.testing.assert_allclose(motion.alpha("rod"), omega**2 * 25 * sine * (60**2 - 25**2) / root**3, atol=1e-10)


def test_a_driven_slider_stops_at_the_dead_centres():
    pushed = slider_crank(driver=Driver(slide="C"))
    np.testing.assert_allclose(backstride.analyze(pushed).range, [35, 85])
    np.testing.assert_allclose(backstride.solve(pushed, 65).angle("crank"), np.degrees(np.arccos(25 / 65)))


def test_a_ram_follows_the_cosine_rule():
    boom = Mechanism(
        points={"A": (0, 0), "D": (30, 0), "B": (0, 40)},
        links=links(ground="A D", arm="A B"),
        drivers=[Driver(distance=["D", "B"])],
    )
    lengths = np.array([15.0, 50, 65])
    np.testing.assert_allclose(
        np.cos(np.radians(backstride.solve(boom, lengths).angle("arm"))), (2500 - lengths**2) / 2400, atol=1e-12
    )
    np.testing.assert_allclose(backstride.analyze(boom).range, [10, 70])


def test_a_trammel_driven_by_its_floating_bar_draws_an_ellipse():
    trammel = Mechanism(
        points={"O": (0, 0), "X": (50, 0), "Y": (0, 50), "P": (30, 0), "Q": (0, 40), "T": (-15, 60)},
        links=links(ground="O X Y", bar="P Q T"),
        sliders=[Slider(["P"], ["O", "X"]), Slider(["Q"], ["O", "Y"])],
        drivers=[Driver(angle=["P", "Q"])],
    )
    expected = 25 * np.cos(np.radians(TURN)) + 75j * np.sin(np.radians(TURN))
    np.testing.assert_allclose(track(backstride.solve(trammel, TURN), "T"), expected, atol=1e-9)


def test_a_scotch_yoke_is_harmonic_and_a_tangent_slider_is_not():
    yoke = Mechanism(
        points={"A": (0, 0), "G": (99, 0), "B": (0, 20), "P": (40, 0), "Q": (60, 0), "S": (0, -30), "T": (0, 30)},
        links=links(ground="A G", crank="A B", yoke="P Q S T"),
        sliders=[Slider(["P", "Q"], ["A", "G"]), Slider(["B"], ["S", "T"])],
        drivers=[Driver(angle=["A", "B"])],
    )
    np.testing.assert_allclose(backstride.solve(yoke, TURN).position("P")[:, 0], 40 + 20 * np.cos(np.radians(TURN)))
    tangent = Mechanism(
        points={"A": (0, 0), "G": (30, 0), "H": (30, 9), "B": (50, 0), "P": (30, 0), "Q": (30, 5)},
        links=links(ground="A G H", arm="A B", rider="P Q"),
        sliders=[Slider(["P", "Q"], ["G", "H"]), Slider(["P"], ["A", "B"])],
        drivers=[Driver(angle=["A", "B"])],
    )
    assert "PRP" in str(backstride.explain(tangent)) and "RPP" in str(backstride.explain(yoke))
    np.testing.assert_allclose(backstride.solve(tangent, [-60, 45]).position("P")[:, 1], [-30 * np.sqrt(3), 30])
    with pytest.raises(ReachError, match="runs out of travel"):
        backstride.solve(tangent, 100)


def test_an_input_past_a_dead_point_is_refused_with_the_range():
    rocking = four_bar(30, 44.9, 35)
    limit = np.degrees(np.arccos((30**2 + 50**2 - 79.9**2) / 3000))
    with pytest.raises(ReachError, match="coupler and rocker reach a dead point.*174.0817") as refusal:
        backstride.solve(rocking, [0, 180])
    np.testing.assert_allclose(refusal.value.range, [-limit, limit], rtol=1e-10)
    assert refusal.value.links == ("coupler", "rocker")
    np.testing.assert_allclose(*all_positions(backstride.solve(rocking, [-60, 660])), atol=1e-10)


def test_rates_at_a_dead_point_are_nan_with_a_warning():
    motion = backstride.solve(four_bar(30, 44.9, 35), steps=5)
    with pytest.warns(backstride.BackstrideWarning, match="2 poses"):
        assert np.isnan(motion.velocity("C")).all(1).tolist() == [True, False, False, False, True]


def test_a_law_that_leaves_the_range_between_two_times_is_refused():
    swung = four_bar(30, 44.9, 35).replace(drivers=[Driver(angle=["A", "B"], law="90 + 100*sin(t)")])
    assert backstride.solve(swung, time=0.5).inputs == pytest.approx(90 + 100 * np.sin(0.5))
    with pytest.raises(ReachError):
        backstride.solve(swung, time=[0, np.pi])


def test_two_drivers_in_time_have_the_rates_of_their_positions():
    five_bar, times, step = backstride.example("five-bar"), np.linspace(0.05, 0.6, 12), 1e-5
    before, now, after = (backstride.solve(five_bar, time=times + shift) for shift in (-step, 0, step))
    np.testing.assert_allclose(now.position("D")[:, 0], 100 + 50 * np.sin(10 * times))
    np.testing.assert_allclose(now.velocity("C"), (after.position("C") - before.position("C")) / (2 * step), atol=1e-3)
    np.testing.assert_allclose(now.alpha("long"), (after.omega("long") - before.omega("long")) / (2 * step), atol=1e-3)


def test_a_jam_in_time_is_refused_however_few_the_samples(tmp_path):
    five_bar = backstride.example("five-bar")
    lowered = five_bar.replace(points={**five_bar.points, "S": (0, -10), "T": (160, -10), "D": (100, -10)})
    with pytest.raises(ReachError, match="long and short"):
        backstride.solve(lowered, steps=2)
    (jam,) = backstride.analyze(lowered).dead_points
    assert np.hypot(*np.subtract(jam.points["B"], jam.points["D"])) == pytest.approx(105 - 55)
    backstride.draw(lowered, tmp_path / "jam.svg", dead_point=1)
    assert "PATH_C" in (tmp_path / "jam.svg").read_text()


def test_a_law_may_have_a_corner():
    five_bar = backstride.example("five-bar")
    cornered = five_bar.replace(drivers=[five_bar.drivers[0], Driver(slide="D", law="100 + 20*abs(t - 0.3)")])
    assert_closes(cornered, backstride.solve(cornered))


def test_many_legs_on_one_crank_move_as_each_would_alone():
    leg = backstride.example("eight-bar-leg")
    pose, count = backstride.solve(leg, 0), 8
    copies = [{p: p if p in "ABC" else f"{p}{index}" for p in leg.points} for index in range(count)]
    walker = Mechanism(
        points={copy[p]: pose.position(p)[0] for copy in copies for p in leg.points},
        links={
            name if name in ("ground", "crank") else f"{name}{index}": [copy[p] for p in points]
            for index, copy in enumerate(copies)
            for name, points in leg.links.items()
        },
        drivers=leg.drivers,
    )
    together, alone = backstride.solve(walker, TURN), backstride.solve(leg, TURN)
    assert [step.kind for step in backstride.explain(walker).steps].count("transform") == count
    np.testing.assert_allclose(together.position("K7"), alone.position("K"), atol=1e-7)
    np.testing.assert_allclose(together.acceleration("K7"), alone.acceleration("K"), atol=1e-5)


@pytest.mark.parametrize("at", [np.nan, [0, np.inf], "ten", [[1, 2]], 1e13])
def test_inputs_that_are_no_inputs_are_refused(at):
    with pytest.raises(backstride.BackstrideError):
        backstride.solve(backstride.example("four-bar"), at)
