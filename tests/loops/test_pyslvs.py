import numpy as np
import pytest

import backstride
from backstride import Driver, MechanismError

CRANK = "M[J[R, color[Green], P[0, 0], L[ground, L1]], J[R, P[0, 3], L[L1, L2]], "


def test_a_pin_in_a_slot_follows_the_slider_crank_formula():
    with pytest.warns(backstride.BackstrideWarning, match="angle P0-P1"):
        imported = backstride.import_pyslvs(CRANK + "J[RP, A[0.0], P[4, 0], L[ground, L2]]]")
    angles = np.radians([10, 100, 250])
    expected = 3 * np.cos(angles) + np.sqrt(25 - 9 * np.sin(angles) ** 2)
    np.testing.assert_allclose(backstride.solve(imported, np.degrees(angles)).position("P2")[:, 0], expected)


def test_a_prismatic_joint_keeps_its_link_from_turning():
    text = f'"{CRANK}" +\n"J[R, P[4, 6], L[L2, L3]], J[P, A[30], color[(1, 2, 3)], P[6, 4], L[ground, L3]],"\n"]"'
    imported = backstride.import_pyslvs(text, drivers=[Driver(angle=["P0", "P1"])])
    motion = backstride.solve(imported, [80, 90, 100])
    travel = np.diff(motion.position("P2"), axis=0) @ [1, 1j]
    assert np.ptp(motion.angle("L3")) < 1e-10
    np.testing.assert_allclose(np.angle(travel, deg=True) % 180, 30)


@pytest.mark.parametrize("ending", ["\nJ[R, P[1,5, 2], L[L2]]]", "\nJ[X, P[1, 2], L[L2]]]", "\nJ[RP, P[1, 2], L[L2]]]"])
def test_a_wrong_expression_is_refused_with_its_line(ending):
    with pytest.raises(MechanismError, match="Line 2"):
        backstride.import_pyslvs(CRANK + ending)
