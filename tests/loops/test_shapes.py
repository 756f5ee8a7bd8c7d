import numpy as np
import pytest

import backstride
from backstride import Driver, Mechanism, MechanismError
from tests.builders import track


def shape(points="O P Q", sketch=None, **dimensions):
    """Where a lone crank's points are with O-P along +x."""
    crank = Mechanism(
        points={"O": (0, 0), **(sketch or {})},
        links={"ground": ["O"], "plate": points.split()},
        drivers=[Driver(angle=["O", "P"])],
        **dimensions,
    )
    pose = backstride.solve(crank, 0)
    return [track(pose, point)[0] for point in sorted(points.split())[1:]]


@pytest.mark.parametrize(
    ("given", "expected"),
    [
        ({"lengths": {"O-P": 4, "O-Q": 3, "P-Q": 5}}, [4, 3j]),
        ({"points": "O Q P", "lengths": {"O-P": 4, "O-Q": 3, "P-Q": 5}}, [4, -3j]),
        ({"sketch": {"P": (5, 1), "Q": (1, -2)}, "lengths": {"O-P": 4, "O-Q": 3, "P-Q": 5}}, [4, -3j]),
        ({"lengths": {"O-P": 4, "O-Q": 3, "P-Q": 5}, "angles": {"P-O-Q": -90}}, [4, -3j]),
        ({"lengths": {"O-P": 4, "P-Q": 2}, "angles": {"O-P-Q": 90}}, [4, 4 - 2j]),
        ({"lengths": {"O-P": 4}, "angles": {"P-O-Q": 45, "Q-P-O": 45}}, [4, 2 + 2j]),
        ({"lengths": {"O-P": 4, "O-Q": 9}, "angles": {"O-P-Q": 180}}, [4, 9]),
        ({"lengths": {"O-P": 21.1, "P-Q": 44.2, "O-Q": 65.3}}, [21.1, 65.3]),
        ({"sketch": {"P": (6, 0), "Q": (3, 4)}, "lengths": {"O-P": 8}}, [8, 4 + 3j]),
        ({"sketch": {"P": (6, 0), "Q": (3, 0)}, "lengths": {"O-P": 8}}, [8, 3]),
        ({"sketch": {"P": (6, 0), "Q": (6, 0)}, "lengths": {"O-P": 8}}, [8, 8]),
        ({"lengths": {"O-P": 4, "P-Q": 0}}, [4, 4]),
        (
            {"points": "O P Q R", "lengths": {"O-P": 4, "P-Q": 3, "Q-R": 4, "R-O": 3, "O-Q": 5, "P-R": 5}},
            [4, 4 + 3j, 3j],
        ),
        ({"points": "O P Q R", "lengths": {"O-P": 1, "P-Q": 2, "Q-R": 3, "O-Q": 3, "O-R": 6, "P-R": 5}}, [1, 3, 6]),
    ],
)
def test_dimensions_rule_and_the_sketch_fills_in(given, expected):
    np.testing.assert_allclose(shape(**given), expected, rtol=0, atol=1e-11)


@pytest.mark.parametrize(
    ("given", "message"),
    [
        ({"lengths": {"O-P": 4, "O-Q": 3}}, "plate is under-defined.*1 more"),
        ({"angles": {"P-O-Q": 45, "Q-P-O": 45, "O-Q-P": 90}}, "plate is under-defined"),
        ({"lengths": {"O-P": 4, "O-Q": 3, "P-Q": 5}, "angles": {"P-O-Q": 80}}, "plate contradict.*P-O-Q"),
        ({"lengths": {"O-P": 4, "O-Q": 1}, "angles": {"O-P-Q": 90}}, "No shape of link plate"),
    ],
)
def test_a_link_with_no_one_shape_is_refused_by_name(given, message):
    with pytest.raises(MechanismError, match=message) as refusal:
        shape(**given)
    assert refusal.value.links == ("plate",)
