"""Drawings, friction and a fit's random starts are the same whatever the order of a file's lines."""

from collections import Counter

import numpy as np
import pytest

import backstride
from backstride import Driver, Load, Mechanism
from backstride.synthesis.adjustment.redesign import DesignSpace
from backstride.testing import invariance
from tests.builders import links
from tests.export.readback import dxf_of, flattened, table_rows

pytestmark = pytest.mark.filterwarnings("ignore::backstride.BackstrideWarning")
BENT = Mechanism(
    points={"G": (90, 0), "O": (5, 0), "T": (-20, 20), "K": (40, 10), "U": (50, 50), "V": (70, 0), "W": (60, -20)},
    links=links(ground="G O W", lever="T O K U", rod="K V"),
    lengths={"T-O": np.hypot(25, 20), "O-K": np.hypot(35, 10), "K-U": np.hypot(10, 40)},
    sliders=[backstride.Slider(["V"], ["O", "G"])],
    drivers=[Driver(slide="V", stroke=[60, 66])],
    loads=[Load(link="rod", against="lever", stiffness=1), Load(spring=["W", "V"], stiffness=1)],
)


def reordered(mechanism, seed):
    return invariance.reordered(mechanism, seed, rename=False).mechanism


def lines_of(mechanism, folder):
    """Each line's layer, length and box, which do not depend on where it begins."""
    found = Counter()
    for entity in dxf_of(mechanism, folder, labels=False, points=[]).modelspace().query("LINE LWPOLYLINE"):
        places = flattened(entity)
        sizes = [np.hypot(*np.diff(places, axis=0).T).sum(), *places.min(0), *places.max(0)]
        found[entity.dxf.layer, *np.round(sizes, 3)] += 1
    return found


@pytest.mark.parametrize("mechanism", [BENT, backstride.example("trotbot")], ids=["bent bar", "trotbot"])
def test_the_same_lines_are_drawn(mechanism, tmp_path):
    drawn = lines_of(mechanism, tmp_path)
    assert all(lines_of(reordered(mechanism, seed), tmp_path) == drawn for seed in range(2))


def test_the_frame_is_measured_from_the_pivot_nearest_the_origin(tmp_path):
    for seed in range(3):
        rows = table_rows(dxf_of(reordered(BENT, seed), tmp_path, table=True))
        assert (rows["W x"], rows["W y"]) == ("55", "-20")


@pytest.mark.parametrize("name", ["jansen-walker", "plantigrade"], ids=["three links on a pin", "surplus links"])
def test_friction_takes_the_same_torque(name):
    walker = backstride.example(name)
    torque = backstride.motor(walker, mass=2).torque
    for seed in range(4):
        curve = backstride.motor(reordered(walker, seed), mass=2).torque.curve
        np.testing.assert_allclose(curve, torque.curve, atol=1e-9 * torque.peak)


def test_a_fit_draws_the_same_random_designs():
    def drawn(mechanism):
        space = DesignSpace(mechanism, None, {}, 0.2)
        # A length may be named from either end.
        names = (frozenset(name.split("-")) for name in space.names)
        return dict(zip(names, space.random_offsets(1, np.random.default_rng(0))[0]))

    jansen = backstride.example("jansen")
    assert drawn(reordered(jansen, 0)) == drawn(jansen)
