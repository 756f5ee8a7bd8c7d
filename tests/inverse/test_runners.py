"""Every fast path against the slow one beside it, and against the loop equations, on generated mechanisms."""

import contextlib
import copy
import os
import pickle
from unittest import mock

import numpy as np
import pytest
from hypothesis import assume, given, settings

import backstride
from backstride import Driver
from backstride.solving import solver_for
from backstride.testing import assert_closes, mechanisms
from inverse import solver as solvers
from inverse.derivation import sweep
from inverse.designs import marching
from inverse.equations import rates, sparse
from inverse.slips.corners import near_miss
from tests.builders import all_positions, four_bar, many_legs

pytestmark = pytest.mark.filterwarnings("ignore::backstride.BackstrideWarning")


def running(setting):
    return mock.patch.dict(os.environ, BACKSTRIDE_COMPILE=setting)


def both_ways(work, mechanism):
    """Each on a fresh copy, which has no solver yet."""
    for setting in ("never", "always"):
        with running(setting):
            yield work(mechanism.replace())


def size(mechanism):
    return solver_for(mechanism).size


def whole_motion(mechanism):
    if len(mechanism.drivers) == 1:
        return backstride.solve(mechanism, steps=101)
    at = solver_for(mechanism).starts + np.linspace(-0.3, 0.3, 41)[:, None] / solver_for(mechanism).scale
    return backstride.solve(mechanism, at[backstride.reachable(mechanism, at)])


def all_rates(motion):
    points = [rate(point) for point in motion.mechanism.points for rate in (motion.velocity, motion.acceleration)]
    turns = [rate(link)[:, None] for link in motion.mechanism.links for rate in (motion.omega, motion.alpha)]
    slopes = [motion.jacobian(point).reshape(len(motion), -1) for point in motion.mechanism.points]
    return np.hstack(points), np.hstack(turns), np.hstack([*slopes, np.zeros((len(motion), 1))])


def assert_rates_agree(found, expected):
    for ours, theirs in zip(found, expected):
        assert (np.isnan(ours) == np.isnan(theirs)).all()
        scale = np.nan_to_num(abs(theirs)).max(-1, keepdims=True)
        assert (np.nan_to_num(abs(ours - theirs)) <= 1e-7 * scale + 1e-12).all()


@given(mechanisms())
def test_both_runners_give_the_same_poses_and_they_close(mechanism):
    plain, compiled = both_ways(whole_motion, mechanism)
    assert_closes(mechanism, plain)
    assert_closes(mechanism, compiled)
    np.testing.assert_allclose(all_positions(compiled), all_positions(plain), rtol=0, atol=1e-8 * size(mechanism))


def rates_agree(mechanism, setting):
    with running(setting):
        motion = whole_motion(mechanism)
        with mock.patch.object(rates.RateFinder, "repays", lambda *_: True):
            found = all_rates(motion)
        with mock.patch.object(rates.RateFinder, "repays", lambda *_: False):
            assert_rates_agree(found, all_rates(motion[:]))


@pytest.mark.parametrize("setting", ["never", "always"])
@given(mechanism=mechanisms())
def test_recorded_rates_are_those_of_the_dense_equations(mechanism, setting):
    rates_agree(mechanism, setting)


def test_that_comparison_sees_a_wrong_recorded_formula(monkeypatch):
    monkeypatch.setattr(sparse.SparseLoops, "curvature", lambda self, *_: [0.0])
    with pytest.raises(AssertionError):
        rates_agree(backstride.example("four-bar"), "never")


def changed_lengths(mechanism, count, share):
    random, stated = np.random.default_rng(0), solver_for(mechanism).measures.dimensions
    return {n: d.value * (1 + random.uniform(-share, share, count)) for n, d in stated.items() if d.kind == "length"}


def designs_agree(mechanism, count, share, at=None):
    lengths = changed_lengths(mechanism, count, share)
    plain, compiled = both_ways(lambda fresh: backstride.solve_designs(fresh, lengths, at), mechanism)
    assert (plain.assembles == compiled.assembles).all()
    for point in mechanism.points:
        np.testing.assert_allclose(compiled.position(point), plain.position(point), rtol=0, atol=1e-8 * size(mechanism))
    return lengths, compiled


@settings(max_examples=15)
@given(mechanisms(max_links=8, awkward=False))
def test_both_runners_give_the_same_designs(mechanism):
    at = whole_motion(mechanism).inputs[10:-10:8]
    assume(len(at))
    designs_agree(mechanism, 9, 0.02, at)


def test_changed_designs_of_a_backward_leg_are_what_each_gives_alone():
    leg = backstride.example("eight-bar-leg")
    lengths, designs = designs_agree(leg, 30, 0.003)
    assert 0 < designs.assembles.sum() < len(designs)
    for index in np.flatnonzero(designs.assembles)[:5]:
        alone = leg.with_dimensions({name: values[index] for name, values in lengths.items()})
        assert_closes(alone, {point: designs.position(point)[index] for point in leg.points}, designs.inputs)
        expected = backstride.solve(alone, designs.inputs).position("K")
        np.testing.assert_allclose(designs.position("K")[index], expected, rtol=0, atol=1e-7)


@pytest.mark.parametrize("name", ["eight-bar-leg", "five-bar", "quick-return"])
def test_designs_shared_among_threads_keep_their_places(name, monkeypatch):
    """Half are the stated design, whose exact zeros must not change how the others are read."""
    mechanism, count = backstride.example(name), 150
    lengths = changed_lengths(mechanism, count, 0.02)
    for dimension, values in lengths.items():
        values[: count // 2] = backstride.dimensions(mechanism)[dimension]
    at = backstride.solve(mechanism, steps=12).inputs[::-1]
    monkeypatch.setattr(marching, "cores", lambda: 2)
    monkeypatch.setattr(sweep, "read_guides", lambda *_: None)
    monkeypatch.setattr(solvers, "turns_clear", lambda *_: False)
    plain, compiled = both_ways(lambda fresh: backstride.solve_designs(fresh, lengths, at), mechanism)
    assert compiled.assembles[: count // 2].all() and (plain.assembles == compiled.assembles).all()
    for point in mechanism.points:
        np.testing.assert_allclose(compiled.position(point), plain.position(point), rtol=0, atol=1e-8)
        np.testing.assert_allclose(
            compiled.position(point)[0], backstride.solve(mechanism, at).position(point), atol=1e-8
        )


@given(mechanisms(drivers=[1], kinds=["angle"]))
def test_a_crank_that_is_shown_clear_is_traced_round_with_nothing_to_note(mechanism):
    solver = solver_for(mechanism)
    if solver.turns_freely:
        assert solver.circuit.turns == 1 and not solver.circuit.crossings and not near_miss(solver, solver.circuit)
        traced = solver.equations.points(solver.circuit.poses(solver.circuit.knots)[0]) + solver.measures.origin
        motion = backstride.solve(mechanism, np.degrees(solver.circuit.knots))
        found = np.stack([motion.position(point) for point in solver.equations.names], 1)
        np.testing.assert_allclose(found, traced, rtol=0, atol=1e-8 * solver.size)


@pytest.mark.parametrize("slack", [1e-2, 1e-6, 0, -1e-9, -1e-6, -1e-3])
@pytest.mark.parametrize("turn", [0, 0.5, 0.31])
def test_a_fold_between_two_samples_is_not_shown_clear(slack, turn):
    """The dyad is within `slack` of straight where the crank points away from the frame, at `turn` degrees."""
    bar = four_bar(20, 40 + slack, 30, sketch=(35, 25))
    spin = np.exp(1j * np.radians(turn))
    places = {name: complex(*place) * spin for name, place in bar.points.items()}
    assert not solver_for(bar.replace(points={name: (z.real, z.imag) for name, z in places.items()})).turns_freely
    assert solver_for(four_bar(20, 41, 30, sketch=(35, 25))).turns_freely


def outcome(mechanism, at):
    with contextlib.suppress(backstride.BackstrideError):
        return all_positions(backstride.solve(mechanism, at))
    return None


@given(mechanisms(drivers=[2, 3]))
def test_a_clear_straight_way_ends_where_continuation_does(mechanism):
    solver = solver_for(mechanism)
    assume(solver.straight_ways)
    targets = solver.reference.inputs + np.random.default_rng(0).normal(size=(200, len(solver.scale))) * 0.7
    paths, doubtful = solver.straight_ways.paths(targets)
    clear = np.ones(len(targets), bool) if doubtful is None else ~doubtful
    u, arrived = solvers.carry(
        solver.equations, np.tile(solver.reference.u, (200, 1)), solver.reference.inputs, targets
    )
    assert arrived[clear].all()
    for name, expected in zip(solver.equations.names, (solver.equations.points(u) @ [1, 1j]).T):
        assert abs(paths[solver.pin(name)] - expected)[clear].max(initial=0) < 1e-8 * solver.size


def test_the_five_bar_is_refused_past_a_fold_though_the_pose_itself_exists():
    """With the crank held toward D, the slider cannot pass over the crank's pin."""
    bar = backstride.example("five-bar")
    assert outcome(bar, [[0, 100], [0, 75]]) is not None and outcome(bar, [[0, 100], [0, -40]]) is None


@pytest.mark.parametrize(("name", "count"), [("eight-bar-leg", 9), ("jansen", 6), ("quick-return", 14)])
def test_many_legs_solved_in_sections_move_as_the_whole_does(name, count, monkeypatch):
    legs, at = many_legs(backstride.example(name), count), np.arange(0, 360, 7.0)
    motion = backstride.solve(legs, at)
    assert len(solver_for(legs)._sections) > 1 and "planar" not in vars(solver_for(legs))
    assert_closes(legs, motion)
    monkeypatch.setattr(solvers, "sections_of", lambda _: [])
    whole = backstride.solve(legs.replace(), at)
    np.testing.assert_allclose(all_positions(motion), all_positions(whole), rtol=0, atol=1e-9 * size(legs))
    assert_rates_agree(all_rates(motion), all_rates(whole))


@pytest.mark.parametrize("name", ["jansen", "eight-bar-leg", "five-bar"])
@pytest.mark.parametrize("duplicate", [copy.deepcopy, lambda motion: pickle.loads(pickle.dumps(motion))])
def test_a_motion_can_be_copied_to_another_process(name, duplicate):
    with running("always"):
        mechanism = backstride.example(name)
        motion = backstride.solve(mechanism, backstride.solve(mechanism).inputs)
        expected = all_rates(motion)
        assert_rates_agree(all_rates(duplicate(motion)[:]), expected)


def test_compiled_sections_run_side_by_side():
    legs = many_legs(backstride.example("jansen"), 9)
    plain, compiled = both_ways(lambda fresh: [backstride.solve(fresh, steps=12_000) for _ in range(2)][-1], legs)
    np.testing.assert_allclose(all_positions(compiled), all_positions(plain), rtol=0, atol=1e-10)


def test_one_leg_that_jams_stops_them_all():
    legs = many_legs(backstride.example("jansen"), 6)
    with pytest.raises(backstride.ReachError, match="back5 and foot5 reach a dead point"):
        backstride.solve(legs.replace(lengths={"A5-C5": 56}), np.arange(360))


def test_a_slip_in_one_of_many_legs_is_still_noted():
    legs = many_legs(backstride.example("jansen"), 6)
    lengths = {name: value for name, value in backstride.dimensions(legs).items() if name.count("-") == 1 and value}
    with pytest.warns(backstride.BackstrideWarning, match="F5-G5 is typed as 56.7"):
        backstride.solve(legs.replace(lengths=lengths | {"F5-G5": 56.7}))


def test_legs_with_other_drivers_are_solved_whole():
    legs = many_legs(backstride.example("jansen"), 6)
    rocking = legs.replace(drivers=[Driver(angle=legs.drivers[0].angle, stroke=(0, 40))])
    assert backstride.solve(rocking).inputs[[0, -1]].tolist() == [0, 40] and not solver_for(rocking)._sections
