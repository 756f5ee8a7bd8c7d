import csv

import numpy as np
import pytest

import backstride
from tests.builders import four_bar, with_hostile_names


def read_back(path):
    with open(path, encoding="utf-8-sig", newline="") as file:
        names, *rows = csv.reader(file)
    values = np.array([[cell or "nan" for cell in row] for row in rows], float).reshape(len(rows), len(names))
    return {name.removeprefix("'"): column for name, column in zip(names, values.T)}


CASES = {
    "traced points": (backstride.example("jansen"), {"steps": 7}, None),
    "chosen points": (backstride.example("jansen"), {"steps": 7}, ["O", "C"]),
    "in time": (backstride.example("five-bar"), {"time": [0, 0.1]}, None),
    "in space": (backstride.example("bipod"), {"time": [0]}, None),
    "at dead points": (four_bar(30, 44.9, 35), {"steps": 3}, None),
    "odd names": (with_hostile_names(), {"steps": 3}, None),
    "no poses": (backstride.example("jansen"), {"at": []}, None),
}


@pytest.mark.filterwarnings("ignore::backstride.BackstrideWarning")
@pytest.mark.parametrize(("mechanism", "samples", "points"), CASES.values(), ids=CASES)
def test_the_table_is_the_csv_file(mechanism, samples, points, tmp_path):
    motion = backstride.solve(mechanism, **samples)
    motion.save(tmp_path / "motion.csv", points=points)
    table, saved = motion.table(points), read_back(tmp_path / "motion.csv")
    assert list(table) == list(saved)
    for name, column in table.items():
        # The file keeps 15 digits.
        np.testing.assert_allclose(column, saved[name], rtol=1e-14, strict=True, err_msg=name)


def test_changing_the_table_leaves_the_motion_as_it_is():
    motion = backstride.solve(backstride.example("jansen"), at=[10, 20])
    for column in motion.table().values():
        column[:] = 0
    assert motion.inputs.tolist() == [10, 20] and motion.position("G").all()
