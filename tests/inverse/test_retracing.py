import numpy as np
import pytest

import backstride
from backstride.solving import solver_for
from inverse.circuits.retracing import as_earlier
from inverse.circuits.tracer import Tracer
from loops.errors import without_notes


def four_bar(crank, rocker_pin=(85, 60)):
    """The crank turns fully below 50, where it lines up with the frame at the full stretch of the other two."""
    return backstride.Mechanism(
        points={"A": (0, 0), "D": (100, 0), "B": (0, crank), "C": rocker_pin},
        links={"ground": ["A", "D"], "crank": ["A", "B"], "rod": ["B", "C"], "rocker": ["D", "C"]},
        lengths={"A-B": crank, "B-C": 90, "D-C": 60},
        drivers=[backstride.Driver(angle=("A", "B"))],
    )


def circuit_of(mechanism, before=None):
    with without_notes():
        solver = solver_for(mechanism.replace())
        solver.earlier = before and as_earlier(before)
        return solver.circuit


def check_same(circuit, afresh):
    assert (circuit.turns, len(circuit.dead_points), len(circuit.change_points)) == (
        afresh.turns,
        len(afresh.dead_points),
        len(afresh.change_points),
    )
    assert (circuit.low, circuit.high) == pytest.approx((afresh.low, afresh.high), abs=1e-9)
    parameters = np.linspace(afresh.low, afresh.high, 74)[1:-1]
    assert afresh.tracer.equations.apart(circuit.poses(parameters)[0], afresh.poses(parameters)[0]).max() < 1e-8


@pytest.mark.parametrize("name", ["eight-bar-leg", "double-butterfly", "jansen", "quick-return"])
def test_a_trace_from_another_design_is_the_one_made_afresh(name):
    example, rng = backstride.example(name), np.random.default_rng(1)
    before, compared = circuit_of(example), 0
    for spread in [1e-4, 1e-3, 3e-3, 0.01, 0.03, 0.1] * 2:
        lengths = {name: x * (1 + rng.uniform(-spread, spread)) for name, x in example.lengths.items()}
        try:
            afresh = circuit_of(varied := example.replace(lengths=lengths))
        except backstride.BackstrideError:
            continue
        check_same(circuit_of(varied, before), afresh)
        before, compared = afresh, compared + 1
    assert compared >= 8


@pytest.mark.parametrize("crank", [49.999, 50, 50.0001, 50.01, 51, 70])
@pytest.mark.parametrize("earlier", [49.9, 50, 50.1])
def test_a_jam_or_a_change_point_is_neither_missed_nor_carried_over(earlier, crank):
    check_same(circuit_of(four_bar(crank), circuit_of(four_bar(earlier))), circuit_of(four_bar(crank)))


def test_the_circuit_of_another_assembly_does_not_lead_astray():
    crossed = four_bar(49.99, (55, -40))
    check_same(circuit_of(crossed, circuit_of(four_bar(49.99))), circuit_of(crossed))


@pytest.mark.parametrize("crank", [40, 60])
def test_a_small_change_leaves_the_tracer_few_steps_of_its_own(monkeypatch, crank):
    before, steps, step = circuit_of(four_bar(crank)), [], Tracer._step
    monkeypatch.setattr(Tracer, "_step", lambda *given: steps.append(given) or step(*given))
    circuit_of(four_bar(crank + 0.1), before)
    assert len(steps) < len(before.nodes) / 3
