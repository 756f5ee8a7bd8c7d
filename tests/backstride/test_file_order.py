"""No result depends on the order of a file's lines, and no kit, gait or motor on its names."""

from collections import Counter

import numpy as np
import pytest

import backstride
from backstride import Driver, Load, Mechanism, Slider, Walker
from backstride.synthesis.adjustment.redesign import DesignSpace
from backstride.testing.invariance import reordered
from loops.model.stated import point_names
from tests.builders import links, written_out
from tests.export.readback import dxf_of, flattened, table_rows

pytestmark = pytest.mark.filterwarnings("ignore::backstride.BackstrideWarning")
SIZES = {"thickness": 3, "width": 7, "pin": 3}
BENT = Mechanism(
    points={"G": (90, 0), "O": (5, 0), "T": (-20, 20), "K": (40, 10), "U": (50, 50), "V": (70, 0), "W": (60, -20)},
    links=links(ground="G O W", lever="T O K U", rod="K V"),
    lengths={"T-O": np.hypot(25, 20), "O-K": np.hypot(35, 10), "K-U": np.hypot(10, 40)},
    sliders=[Slider(["V"], ["O", "G"])],
    drivers=[Driver(slide="V", stroke=[60, 66])],
    loads=[Load(link="rod", against="lever", stiffness=1), Load(spring=["W", "V"], stiffness=1)],
)


def shuffled(mechanism, seed):
    """The same mechanism with other names and everything in another order; and the old name of each new one."""
    # A kit does not depend on the end from which a guide is named either.
    other = reordered(mechanism.replace(sliders=[Slider(s.points, s.along[::-1]) for s in mechanism.sliders]), seed)
    return other.mechanism, dict(zip([*other.points, *other.links], [*point_names(mechanism), *mechanism.links]))


def facts_of_a_kit(mechanism, old, sizes):
    result = backstride.parts(mechanism, **sizes)
    kit = result.kit

    def link_of(plate):
        link, *number = plate["name"].split("_") if old else [plate["name"]]
        return "_".join([old.get(link, link), *number])

    return {
        "flat layers": result.layers and {old.get(link, link): layer for link, layer in result.layers.items()},
        "plates": [(link_of(plate), plate["layer"], plate["turned_over"]) for plate in kit["plates"]],
        "parts": [(part["role"], part["count"], [round(size, 5) for size in part["size"]]) for part in kit["parts"]],
        "pins": [(pin["job"], pin["layer"], len(pin["carries"]), pin["phase"]) for pin in kit["pins"]],
        "sheets": [[round(size, 3) for size in sheet["size"]] for sheet in kit["sheets"]],
        "stands": (kit["stands"], kit["roll"]),
    }


def walker(name, phases, mirror=True):
    return backstride.example(name).replace(walker=Walker(phases=phases, mirror=mirror))


KITS = {
    "jansen": lambda: (walker("jansen", [0, 180, 180, 0]), SIZES),
    "strider": lambda: (walker("strider", [0, 180, 180, 0], False), {"thickness": 0.5}),
    "written out": lambda: (written_out(walker("jansen", [0, 180], False)), SIZES),
    "trotbot": lambda: (backstride.example("trotbot"), SIZES),
    "quick-return": lambda: (backstride.example("quick-return"), SIZES),
    "lift": lambda: (backstride.example("lift"), {"thickness": 3}),
}


@pytest.mark.parametrize("name", KITS)
def test_a_kit_is_the_same(name):
    mechanism, sizes = KITS[name]()
    assert facts_of_a_kit(*shuffled(mechanism, 0), sizes) == facts_of_a_kit(mechanism, {}, sizes)


def test_the_kit_is_as_small_as_the_best_that_any_order_of_links_once_gave():
    """Those orders gave from 24 layers and 156 parts to 30 and 198."""
    kit = backstride.parts(backstride.example("jansen-walker"), **SIZES).kit
    assert kit["layer_count"] <= 24 and sum(part["count"] for part in kit["parts"]) <= 156


@pytest.mark.parametrize("name", ["jansen", "klann", "strider", "trotbot"])
def test_the_gait_and_the_motor_are_the_same(name):
    def figures(mechanism, old):
        gait = backstride.gait(mechanism)
        motor = backstride.motor(mechanism, mass=50, thickness=0.1, density=1000)
        numbers = {key: value for key, value in vars(gait).items() if isinstance(value, float | int)}
        numbers |= {f"pin {old.get(point, point)}": load for point, load in motor.pins.items()}
        numbers |= {"peak": motor.torque.peak, "rms": motor.torque.rms, "frictionless": motor.frictionless.rms}
        return [old.get(foot, foot) for foot in gait.feet], numbers

    mechanism = walker(name, [0, 120, 240], mirror=name != "strider")
    if name == "trotbot":
        mechanism = mechanism.replace(trace=None)
    feet, numbers = figures(mechanism, {})
    for seed in range(2):
        other_feet, others = figures(*shuffled(mechanism, seed))
        assert other_feet == feet and others == pytest.approx(numbers, rel=1e-6, abs=1e-9)


def in_another_order(mechanism, seed):
    return reordered(mechanism, seed, rename=False).mechanism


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
    assert all(lines_of(in_another_order(mechanism, seed), tmp_path) == drawn for seed in range(2))


def test_the_frame_is_measured_from_the_pivot_nearest_the_origin(tmp_path):
    for seed in range(3):
        rows = table_rows(dxf_of(in_another_order(BENT, seed), tmp_path, table=True))
        assert (rows["W x"], rows["W y"]) == ("55", "-20")


@pytest.mark.parametrize("name", ["jansen-walker", "plantigrade"], ids=["three links on a pin", "surplus links"])
def test_friction_takes_the_same_torque(name):
    walker = backstride.example(name)
    torque = backstride.motor(walker, mass=2).torque
    for seed in range(4):
        curve = backstride.motor(in_another_order(walker, seed), mass=2).torque.curve
        np.testing.assert_allclose(curve, torque.curve, atol=1e-9 * torque.peak)


def test_a_fit_draws_the_same_random_designs():
    def drawn(mechanism):
        space = DesignSpace(mechanism, None, {}, 0.2)
        # A length may be named from either end.
        names = (frozenset(name.split("-")) for name in space.names)
        return dict(zip(names, space.random_offsets(1, np.random.default_rng(0))[0]))

    jansen = backstride.example("jansen")
    assert drawn(in_another_order(jansen, 0)) == drawn(jansen)
