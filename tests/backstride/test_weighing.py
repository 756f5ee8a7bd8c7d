from math import pi

import numpy as np
import pytest
import shapely

import backstride
from backstride import BackstrideError, BackstrideWarning, Driver, Mechanism
from backstride.base.weighing import Sheet, lumps_of
from backstride.solving import solver_for


def arm(units="mm", length=100, **keys):
    links = {"ground": ["O"], "arm": ["O", "P"]}
    points = {"O": (0, 0), "P": (0, length)}
    return Mechanism(points=points, links=links, drivers=[Driver(angle=["O", "P"])], units=units, **keys)


@pytest.mark.parametrize(("units", "metres"), [("mm", 1e-3), ("in", 0.0254)])
def test_a_bar_weighs_what_the_formulas_for_rectangles_and_circles_give(units, metres):
    length, outer, inner = 0.1, 0.006, 0.002
    area = 2 * outer * length + pi * outer**2 - 2 * pi * inner**2
    rectangle = 2 * outer * length * (length**2 + 4 * outer**2) / 12
    ends = pi * outer**2 * (outer**2 / 2 + length**2 / 4 + length * 4 * outer / (3 * pi))
    holes = 2 * pi * inner**2 * (inner**2 / 2 + length**2 / 4)
    sheet = Sheet(0.003 / metres, 1200, 2 * outer / metres, 2 * inner / metres)
    (lump,) = lumps_of(solver_for(arm(units, length / metres)), sheet)
    assert lump.mass == pytest.approx(area * 0.003 * 1200, rel=1e-12)
    assert lump.inertia == pytest.approx((rectangle + ends - holes) * 0.003 * 1200, rel=1e-12)
    assert lump.centre == pytest.approx(0.5j * length / metres)


def test_a_plate_has_the_moments_of_random_points_within_it():
    corners = [(0, 0), (90, 10), (30, 50), (40, 20)]
    plate = arm().replace(points=dict(zip("OPQR", corners)), links={"ground": ["O"], "arm": list("OPQR")})
    (lump,) = lumps_of(solver_for(plate), Sheet(1, 1000, 16, 6))
    holes = shapely.MultiPoint(corners)
    x, y = np.random.default_rng(1).uniform(-10, 100, (2, 400_000))
    inside = (x + 1j * y)[shapely.contains_xy(holes.convex_hull.buffer(8) - holes.buffer(3), x, y)]
    assert lump.mass == pytest.approx(len(inside) / len(x) * 110**2 * 1e-6, rel=5e-3)
    assert lump.centre == pytest.approx(inside.mean(), abs=0.2)
    assert lump.inertia / lump.mass == pytest.approx(inside.var() * 1e-6, rel=5e-3)


def test_parts_are_weighed_though_the_sweep_jams_later():
    sound = backstride.example("five-bar")
    jamming = sound.replace(duration=60, drivers=[sound.drivers[0], {**vars(sound.drivers[1]), "law": "100 + 90*t"}])
    with pytest.raises(backstride.ReachError):
        backstride.solve(jamming)
    found, expected = ([lump.mass for lump in lumps_of(solver_for(one), Sheet(3, 1200))] for one in (jamming, sound))
    assert found == pytest.approx(expected)


def test_a_stated_mass_goes_before_the_sheet_and_is_spread_like_it():
    (cut,) = lumps_of(solver_for(arm()), Sheet(3, 1200))
    (stated,) = lumps_of(solver_for(arm(masses={"arm": 0.5})), Sheet(3, 1200))
    assert (stated.mass, stated.centre) == (0.5, cut.centre)
    assert stated.inertia / stated.mass == pytest.approx(cut.inertia / cut.mass)


@pytest.mark.parametrize(
    ("keys", "sheet", "words"),
    [
        ({}, Sheet(3, 1.24), "read as kg/m³"),
        ({"gravity": 9810}, Sheet(), "read as m/s²"),
        ({"masses": {"arm": 190}}, Sheet(), "grams"),
        ({"masses": {"arm": backstride.Mass(mass=0.1, centre="P", inertia=64)}}, Sheet(), "kg mm²"),
    ],
)
def test_a_number_in_another_unit_is_questioned(keys, sheet, words):
    with pytest.warns(BackstrideWarning, match=words):
        lumps_of(solver_for(arm(**keys)), sheet)


@pytest.mark.parametrize("sizes", [(3,), (None, 1200), (0, 1200), (3, float("nan"))])
def test_a_sheet_needs_a_thickness_and_a_density(sizes):
    with pytest.raises(BackstrideError, match="thickness|density"):
        Sheet(*sizes)
