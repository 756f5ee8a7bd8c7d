"""The dimensions that designs vary are well conditioned, and do not depend on the order of a link's points."""

from itertools import permutations

import numpy as np
import pytest

import backstride
from backstride import Driver, Mechanism
from loops.model.measures import measures_of

# O, P and E are within 5 degrees of a line.
BOOM = {"O": (0, 0), "P": (60, 45), "Q": (70, 75), "E": (130, 80)}
SQUARE = {"O": (0, 0), "P": (40, 0), "Q": (40, 40), "E": (0, 40)}
NEARLY_STRAIGHT = {"O": (0, 0), "P": (30, 0.4), "Q": (100, 0), "E": (55, -0.2)}


def plate(points, order="OPQE", **keys):
    return Mechanism(
        points={point: points[point] for point in order},
        links={"ground": ["O"], "plate": list(order)},
        drivers=[Driver(angle=["O", "E"])],
        **keys,
    )


def chosen(mechanism):
    """Each dimension's vertex if it is an angle, and its points."""
    found = measures_of(mechanism).dimensions.values()
    return {(d.points[1] * (d.kind == "angle"), frozenset(d.points)) for d in found if d.kind != "coordinate"}


@pytest.mark.parametrize("points", [BOOM, SQUARE, NEARLY_STRAIGHT])
@pytest.mark.parametrize("typed", ["", "OP", "OP OQ OE PQ PE QE"])
def test_every_order_of_points_and_lengths_gives_the_same_dimensions(points, typed):
    found = []
    for order in permutations("OPQE"):
        pairs = sorted(typed.split(), key=lambda pair: sorted(map(order.index, pair)))
        lengths = {f"{a}-{b}": np.hypot(*np.subtract(points[a], points[b])) for a, b in pairs}
        found.append(chosen(plate(points, order, lengths=lengths)))
    assert len(found[0]) == 5 and all(one == found[0] for one in found)


@pytest.mark.parametrize("points", [BOOM, SQUARE, NEARLY_STRAIGHT])
def test_an_error_in_a_length_moves_no_point_much_further(points):
    mechanism = plate(points)
    for name, value in backstride.dimensions(mechanism).items():
        if name.count("-") == 1 and " " not in name:
            designs = backstride.solve_designs(mechanism, {name: [value, value + 0.001]}, [0])
            assert max(np.hypot(*np.diff(designs.position(point)[:, 0], axis=0)[0]) for point in "PQE") < 0.005


def test_the_stated_values_rebuild_the_same_shape():
    for points in (BOOM, NEARLY_STRAIGHT):
        mechanism = plate(points)
        start = backstride.solve(mechanism, time=0).inputs
        designs = backstride.solve_designs(mechanism, backstride.dimensions(mechanism), start)
        np.testing.assert_allclose(
            [designs.position(point)[0, 0] for point in points], list(points.values()), atol=1e-9
        )


def test_any_length_can_be_named():
    mechanism = plate(BOOM, trace=["P"])
    assert ("", frozenset("OP")) not in chosen(mechanism)
    designs = backstride.solve_designs(mechanism, {"p-o": [75, 76]}, [30])
    np.testing.assert_allclose(np.hypot(*designs.position("P")[:, 0].T), [75, 76])
    assert mechanism.with_dimensions({"O-P": 76}).lengths["O-P"] == 76
    assert backstride.tolerance(mechanism, tolerances={"O-P": 0.1}, samples=1).tolerances == {"O-P": 0.1}


def test_a_general_tolerance_bends_a_nearly_straight_link_as_far_as_it_stretches_it():
    study = backstride.tolerance(plate(NEARLY_STRAIGHT, "OPE", trace=["P"]), general=0.1, samples=1)
    (angle,) = (name for name in study.tolerances if name.count("-") == 2)
    assert np.radians(study.tolerances[angle]) * 55 == pytest.approx(0.1, rel=1e-3)


@pytest.mark.filterwarnings("ignore::backstride.BackstrideWarning")
def test_a_fit_varies_a_length_that_is_named(run, tmp_path):
    plate(BOOM, trace=["P"]).save(tmp_path / "plate.toml")
    angles = np.radians(np.arange(0, 360, 5))
    np.savetxt(tmp_path / "circle.csv", 76 * np.c_[np.cos(angles), np.sin(angles)], delimiter=",")
    status, out, _ = run("fit", "plate.toml", "--target", "circle.csv", "--vary", "O-P", "--starts", 1)
    name, before, after = out.splitlines()[1].split()
    # The fit measures to the chords of the path, which lie a little inside it.
    assert (status, name, before) == (0, "O-P", "75") and 76 <= float(after) < 76.05
