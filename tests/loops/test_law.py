import numpy as np
import pytest

from backstride import MechanismError
from loops.model.law import Law

FUNCTIONS = [
    "sin",
    "cos",
    "tan",
    "asin",
    "acos",
    "atan",
    "sinh",
    "cosh",
    "tanh",
    "exp",
    "log",
    "sqrt",
    "abs",
    "radians",
    "degrees",
]


@pytest.mark.parametrize(
    "text", [*(f"{name}(0.2 + t*t/2)" for name in FUNCTIONS), "(1+t)^t", "-t/(2+t) - e**t", "PI*T^3"]
)
def test_derivatives_match_differences(text):
    t, step = np.linspace(0.1, 0.9, 9), 1e-6
    before, now, after = (np.array(Law(text)(t + shift)) for shift in (-step, 0, step))
    np.testing.assert_allclose(now[1:], (after - before)[:2] / (2 * step), rtol=1e-6, atol=1e-7)


def test_powers_have_finite_derivatives_at_zero():
    assert [float(part) for part in Law("t^1 + t^2 + sqrt(0)")(0.0)] == [0, 1, 2]


@pytest.mark.parametrize(
    "text", ["open(t)", "t.real", "[t]", "t if t else 1", "x", "'a'", "1,5*t", "2t", "9^9^9^9", "1/t", "t+" * 300]
)
def test_what_is_not_finite_arithmetic_is_refused(text):
    with pytest.raises(MechanismError):
        Law(text)
