import pickle
import re

import pytest

import backstride
from backstride import Load, Mass, MechanismError
from tests.builders import DATA

SAVED = DATA / "format-1-loads.toml"


def edited(tmp_path, old, new):
    text = SAVED.read_text()
    assert old in text
    (tmp_path / "arm.toml").write_text(text.replace(old, new))
    return backstride.load(tmp_path / "arm.toml")


def test_a_released_file_opens_whole_and_saves_as_it_was(tmp_path):
    arm = backstride.load(SAVED)
    assert arm.gravity == 9.81
    assert dict(arm.masses) == {"arm": Mass(mass=0.2, centre="M", inertia=1e-4), "P": Mass(mass=0.5)}
    assert arm.loads == (
        Load(point="P", force=[0, -20]),
        Load(link="arm", torque=0.4, against="ground", stiffness=0.1),
        Load(spring=["S", "M"], stiffness=200, length=30),
    )
    arm.save(tmp_path / "again.toml")
    assert (tmp_path / "again.toml").read_text() == SAVED.read_text().split("\n", 1)[1]
    assert pickle.loads(pickle.dumps(arm)) == arm


@pytest.mark.parametrize(
    ("old", "new"),
    [("P = {mass = 0.5}", "p = 0.5"), ('centre = "M"', 'center = "m"'), ('link = "arm"', 'Link = "ARM"')],
)
def test_other_spellings_mean_the_same(tmp_path, old, new):
    assert edited(tmp_path, old, new) == backstride.load(SAVED)


@pytest.mark.parametrize("name", ["gravity", 'a "b" = c', "腿"])
def test_a_link_of_any_name_keeps_its_mass(tmp_path, name):
    links = {"ground": ["O", "S"], name: ["O", "M", "P"]}
    arm = backstride.load(SAVED).replace(links=links, masses={name: 0.2}, loads=[])
    arm.save(tmp_path / "odd.toml")
    assert backstride.load(tmp_path / "odd.toml") == arm


@pytest.mark.parametrize(
    ("old", "new", "words"),
    [
        ("gravity = 9.81", "gravity = -9.81", "line 4: gravity is one number in m/s², and acts toward -y"),
        ("gravity = 9.81", "gravity = [0, -9.81]", "write gravity = 9.81"),
        ("length = 30.0", "gravity = 9.81", "`gravity` belongs above the tables"),
        ("arm = {", "amr = {", "neither a link nor a point. Did you mean 'arm'?"),
        ('centre = "M"', 'centre = "S"', "line 17: The mass of arm: its centre must be one of its own points"),
        ('centre = "M"', "centre = [40, 0]", "is the name of a point"),
        ("mass = 0.2", "mass = -0.2", "cannot be negative"),
        ("mass = 0.2, ", "", "write it as"),
        ("{mass = 0.5}", "{mass = 0.5, inertia = 1}", "P is a point"),
        ("[0.0, -20.0]", "20", "such as [0, -20]"),
        ("[0.0, -20.0]", "[0, -20,5]", "decimal comma"),
        ("force = [0.0, -20.0]", "torque = 1", "torque in [[loads]] goes with link, not with point"),
        ("force = [0.0, -20.0]", "", "needs force"),
        ("force = [0.0, -20.0]", "mass = 2", "goes in [masses]"),
        ('[[loads]]\nlink = "arm"', 'link = "arm"', "a heading [[loads]] of its own"),
        ('against = "ground"', 'against = "arm"', "itself"),
        ('link = "arm"', 'link = "P"', "which is no link"),
        ("stiffness = 200.0", "", "needs stiffness"),
    ],
)
def test_a_slip_is_named(tmp_path, old, new, words):
    with pytest.raises(MechanismError, match=re.escape(words)):
        edited(tmp_path, old, new)


def test_a_springs_free_length_scales_with_the_mechanism():
    with pytest.warns(backstride.BackstrideWarning, match="kept as they were"):
        doubled = backstride.scale_to_height(backstride.load(SAVED), "P", 200).mechanism
    assert doubled.loads[2].length == pytest.approx(60)
