import csv

import numpy as np
import pytest

import backstride
from tests.builders import distance_to_polyline, four_bar, with_hostile_names

LEG = backstride.example("eight-bar-leg")


def rows_of(path):
    with open(path, encoding="utf-8-sig", newline="") as file:
        return list(csv.reader(file))


def test_a_table_of_several_blocks_reads_back(tmp_path):
    motion = backstride.solve(backstride.example("five-bar"), steps=20_000)
    motion.save(tmp_path / "table.csv")
    header, *rows = rows_of(tmp_path / "table.csv")
    assert header[:6] == ["t (s)", "angle A-B (deg)", "slide D (mm)", "C x (mm)", "C y (mm)", "C vx (mm/s)"]
    expected = [motion.times, motion.inputs, motion.position("C"), motion.velocity("C"), motion.acceleration("C")]
    np.testing.assert_allclose(np.array(rows, float)[:, :9], np.column_stack(expected), rtol=1e-13)


def test_no_cell_starts_a_formula_and_infinite_rates_are_empty(tmp_path):
    backstride.solve(with_hostile_names(), steps=3).save(tmp_path / "names.csv")
    header = rows_of(tmp_path / "names.csv")[0]
    assert "'=1+1 x (mm)" in header and not any(cell[0] in "=+-@" for cell in header)
    with pytest.warns(backstride.BackstrideWarning):
        backstride.solve(four_bar(30, 44.9, 35), steps=3).save(tmp_path / "dead.csv", points=["C"])
    assert [row[3] == "" for row in rows_of(tmp_path / "dead.csv")[1:]] == [True, False, True]


@pytest.mark.parametrize(("name", "separator", "millimetres"), [("foot.sldcrv", "\t", 1), ("foot.csv", ",", 10)])
def test_point_files_hold_the_closed_path_and_nothing_else(name, separator, millimetres, tmp_path):
    backstride.draw(LEG, tmp_path / name, fusion=name.endswith("csv"))
    points = (
        np.array([line.split(separator) for line in (tmp_path / name).read_text().split("\n")], float) * millimetres
    )
    assert (points[0] == points[-1]).all() and not points[:, 2].any()
    assert distance_to_polyline(backstride.solve(LEG, steps=999).position("K"), points[:, :2], False).max() <= 0.01


def test_a_point_file_holds_one_path(tmp_path):
    with pytest.raises(backstride.BackstrideError, match="K and J"):
        backstride.draw(LEG, tmp_path / "leg.svg", tmp_path / "foot.sldcrv", points=["K", "J"])
    assert not list(tmp_path.iterdir())
