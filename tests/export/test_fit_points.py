"""A spline through a point file, drawn as CAD draws it, against closed-form curves and solved poses."""

import numpy as np
import pytest
from scipy.interpolate import make_interp_spline
from scipy.spatial import KDTree

import backstride
from backstride import Driver, Mechanism
from export.paths.fit_points import fit_points
from export.paths.sampled import TracedPath
from tests.builders import four_bar, links, slider_crank


def spline_through(points, ends):
    travel = np.append(0, np.linalg.norm(np.diff(points, axis=0), axis=1).cumsum())
    samples = np.linspace(travel[:-1], travel[1:], 60, axis=1, endpoint=False)
    return make_interp_spline(travel, points, bc_type=ends)(np.append(samples, travel[-1]))


def furthest(points, line):
    """How far the worst of the points is from a dense polyline, in the plane or in space."""
    near = KDTree(line).query(points, k=24)[1]
    first = np.hstack([near - 1, near]).clip(0, len(line) - 2)
    start, span = line[first] - points[:, None], line[first + 1] - line[first]
    share = (-(start * span).sum(-1) / np.maximum((span**2).sum(-1), 1e-300)).clip(0, 1)
    return np.linalg.norm(start + share[..., None] * span, axis=-1).min(axis=1).max()


def assert_splines_keep(points, true, tolerance):
    closed = (points[0] == points[-1]).all()
    conditions = ["natural", "not-a-knot"]
    if closed:
        conditions.append("periodic")
    for ends in conditions:
        spline = spline_through(points, ends)
        assert max(furthest(spline, true), furthest(true[::4], spline)) <= tolerance, ends


@pytest.mark.parametrize("tolerance", [0.5, 0.01, 0.0001])
@pytest.mark.parametrize(
    ("cyclic", "curve"),
    [
        pytest.param(True, lambda t: (40 * np.cos(t) ** 3, 40 * np.sin(t) ** 3), id="astroid, a cusp at the seam"),
        pytest.param(False, lambda t: (9 * (2 * t - np.sin(2 * t + 1)), 9 * np.cos(2 * t + 1)), id="cycloid"),
        pytest.param(True, lambda t: (90 * np.cos(t + 1), 0.8 * np.sin(t + 1)), id="thin ellipse"),
        pytest.param(True, lambda t: (30 * np.cos(np.sin(t)), 30 * np.sin(np.sin(t))), id="arc, to and fro"),
        pytest.param(False, lambda t: (9 * (t - 2) ** 2, (t - 2) ** 3, (t - 2) ** 4 / 5), id="cusp in space"),
    ],
)
def test_a_spline_keeps_the_tolerance_on_known_curves(cyclic, curve, tolerance):
    def at(shares):
        return np.column_stack(curve(2 * np.pi * shares))

    points = fit_points(TracedPath("P", at, cyclic, tolerance, 0.00101))
    assert_splines_keep(points, at(np.linspace(0, 1, 20_001)), tolerance)
    assert (points[0] == points[-1]).all() == cyclic
    assert np.linalg.norm(np.diff(points, axis=0), axis=1).min() >= min(0.001, tolerance / 2)


TILTED_CRANK = Mechanism(
    points={"A": (0, 0, 0), "H": (0, 10, 20), "P": (30, 0, 5)},
    links=links(ground="A H", crank="A H P"),
    drivers=[Driver(angle=["A", "P"])],
)


@pytest.mark.filterwarnings("ignore::backstride.BackstrideWarning")
@pytest.mark.parametrize(("name", "separator", "millimetres"), [("path.sldcrv", "\t", 1), ("path.csv", ",", 10)])
@pytest.mark.parametrize(
    ("mechanism", "point"),
    [(backstride.example("eight-bar-leg"), "K"), (four_bar(30, 44.9, 35), "C"), (TILTED_CRANK, "P")],
    ids=["closed", "open", "spatial"],
)
def test_a_spline_through_a_point_file_keeps_the_tolerance(mechanism, point, name, separator, millimetres, tmp_path):
    backstride.draw(mechanism, tmp_path / name, points=[point], fusion=name.endswith("csv"))
    ends = backstride.solve(mechanism, steps=2).inputs.ravel()
    low, high = (0, 360) if backstride.analyze(mechanism).full_turn else ends
    true = backstride.solve(mechanism, low + (high - low) * np.sin(np.linspace(0, np.pi / 2, 20_001)) ** 2)
    points = np.loadtxt(tmp_path / name, delimiter=separator) * millimetres
    assert_splines_keep(points[:, : true.position(point).shape[1]], true.position(point), 0.01)
    assert len(points) < 200


def test_a_spline_does_not_run_past_the_end_of_a_rockers_swing(tmp_path):
    shaper = backstride.example("quick-return")
    backstride.draw(shaper, tmp_path / "swing.sldcrv", points=["T"], tolerance=0.001)
    true = backstride.solve(shaper, np.linspace(0, 360, 20_001)).position("T")
    assert_splines_keep(np.loadtxt(tmp_path / "swing.sldcrv")[:, :2], true, 0.001)


def test_a_straight_stroke_is_its_two_ends(tmp_path):
    backstride.draw(slider_crank(25, 60), tmp_path / "stroke.sldcrv", points=["C"])
    np.testing.assert_allclose(sorted(np.loadtxt(tmp_path / "stroke.sldcrv")[:, 0]), [35, 85], atol=0.001)


def test_a_loop_smaller_than_the_tolerance_is_still_a_line(tmp_path):
    backstride.draw(slider_crank(25, 60), tmp_path / "loop.sldcrv", points=["B"], tolerance=100)
    np.testing.assert_allclose(np.loadtxt(tmp_path / "loop.sldcrv"), [[0, 25, 0], [0, -25, 0]], atol=1e-6)
