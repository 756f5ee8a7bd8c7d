import numpy as np
import pytest

import backstride
from backstride.synthesis.placement import Template, curve_template, diameter, points_template
from loops.arrays import as_complex

PATH = as_complex(backstride.solve(backstride.example("jansen"), steps=360).position("G"))
FACTOR, SHIFT = 1.7 * np.exp(2j), 300 - 40j


@pytest.mark.parametrize("mirrored", [False, True])
@pytest.mark.parametrize("sense", [1, -1])
def test_a_moved_copy_of_a_path_gives_the_move_back(mirrored, sense):
    wanted = (PATH.conj() if mirrored else PATH)[(100 + sense * np.arange(361)) % 360] * FACTOR + SHIFT
    timed = Template(wanted[:-1:30], np.arange(12) / 12, 360, timed=True)
    for template, within in ((timed, 1e-7), (curve_template(wanted, 360), 0.01)):
        placed = template.place(np.column_stack([PATH, np.exp(2j * np.pi * np.arange(360) / 360)]))
        assert (placed.mirrored[0], placed.sense[0]) == (mirrored, sense)
        assert placed.start[0] == pytest.approx(100, abs=100 * within)
        assert placed.factor[0] == pytest.approx(FACTOR, rel=within)
        assert placed.shift[0] == pytest.approx(SHIFT, rel=within)
        assert placed.misfit[0] < within < placed.misfit[1]


def test_points_are_laid_along_a_part_of_a_path():
    circle, arc = np.exp(2j * np.pi * np.arange(360) / 360), 5 * np.exp(1j * np.linspace(0, np.pi, 30))
    # Half a circle is half of the path, and pi / (pi + 2) of the way round by the chord.
    placed = points_template(arc, 360, (np.pi + 2) / (2 * np.pi)).place(circle[:, None])
    assert abs(placed.applied(circle)) == pytest.approx(5, rel=1e-3)


def test_a_diameter_is_the_longest_distance():
    assert diameter(PATH) == pytest.approx(abs(PATH[:, None] - PATH).max(), rel=2e-4)
