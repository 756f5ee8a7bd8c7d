import numpy as np
import pytest

import backstride
from backstride.solving import solver_for
from inverse.circuits.retracing import as_earlier, retraced
from loops.errors import without_notes

INPUTS = np.linspace(0, 360, 73)


def four_bar(crank):
    """The crank turns fully below 50, where it lines up with the frame at the full stretch of the other two."""
    return backstride.Mechanism(
        points={"A": (0, 0), "D": (100, 0), "B": (0, crank), "C": (85, 60)},
        links={"ground": ["A", "D"], "crank": ["A", "B"], "rod": ["B", "C"], "rocker": ["D", "C"]},
        lengths={"A-B": crank, "B-C": 90, "D-C": 60},
        drivers=[backstride.Driver(angle=("A", "B"))],
    )


def retraced_from(before, mechanism):
    solver = solver_for(mechanism)
    reference = solver.reference
    return retraced(solver.equations, reference.u, float(reference.inputs[0]), as_earlier(solver_for(before).circuit))


@pytest.mark.parametrize("name", ["eight-bar-leg", "backstride-leg", "jansen", "quick-return"])
def test_a_circuit_is_retraced_only_where_tracing_afresh_gives_the_same_poses(name):
    example, rng, accepted = backstride.example(name), np.random.default_rng(1), 0
    sizes = example.lengths
    for spread in [1e-4, 3e-4, 1e-3, 3e-3, 0.01, 0.1] * 2:
        varied = example.replace(lengths={name: x * (1 + rng.uniform(-spread, spread)) for name, x in sizes.items()})
        try:
            with without_notes():
                circuit, afresh = retraced_from(example, varied), solver_for(varied).circuit
        except backstride.BackstrideError:
            continue
        if circuit:
            accepted += 1
            assert (afresh.turns, afresh.dead_points) == (1, [])
            parameters = circuit.low + np.radians(INPUTS[:-1])
            apart = circuit.tracer.equations.apart(circuit.poses(parameters)[0], afresh.poses(parameters)[0])
            assert apart.max() < 1e-9
    assert accepted >= 4


@pytest.mark.parametrize("crank", [50, 50.0001, 50.01, 51, 70])
def test_a_crank_that_has_come_to_jam_is_not_retraced(crank):
    with without_notes():
        assert retraced_from(four_bar(49.9), four_bar(49.89)) is not None
        assert retraced_from(four_bar(49.9), four_bar(crank)) is None


def test_the_circuit_of_another_assembly_is_no_start():
    crossed = four_bar(30).replace(points={"A": (0, 0), "D": (100, 0), "B": (0, 30), "C": (55, -40)})
    assert retraced_from(four_bar(30), crossed) is None
