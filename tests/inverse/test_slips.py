"""Files with a slip in them. Gaps and closing values are checked against the triangle inequality."""

import math
import re
import warnings

import numpy as np
import pytest

import backstride
from backstride import AssemblyError, BackstrideWarning, Driver, Mechanism, MechanismError
from tests.builders import DATA, four_bar, links

JANSEN = backstride.example("jansen")


def changed(mechanism, **lengths):
    return mechanism.replace(lengths={**mechanism.lengths, **{k.replace("_", "-"): v for k, v in lengths.items()}})


def said(mechanism):
    """Every note, and then the refusal."""
    with warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always")
        try:
            backstride.solve(mechanism, time=0)
            refusal = ""
        except backstride.BackstrideError as error:
            refusal = str(error)
    return " ".join([*(str(warning.message) for warning in caught), refusal]).strip()


def numbers_after(words, text):
    return [float(x) for x in re.findall(r"[\d.]*\d", text.partition(words)[2])[:2]]


@pytest.mark.parametrize("factor", [0.1, 10])
@pytest.mark.parametrize(
    ("example", "name"), [(e, name) for e in ("jansen", "eight-bar-leg") for name in backstride.example(e).lengths]
)
def test_a_misplaced_point_is_named_first_with_the_value_meant(example, name, factor):
    leg = backstride.example(example)
    text = said(changed(leg, **{name: round(leg.lengths[name] * factor, 6)}))
    assert text.startswith(f"{name} is typed as") and f"did you mean {leg.lengths[name]:g}?" in text


def test_an_open_loop_gives_its_gap_and_the_values_that_close_it():
    span = math.hypot(80, 25)
    with pytest.raises(AssemblyError) as refusal:
        backstride.solve(changed(backstride.example("four-bar"), C_D=5.5))
    error = refusal.value
    assert (error.suspect, error.links) == ("C-D", ("coupler", "rocker"))
    assert error.gap == pytest.approx(span - 75 - 5.5, abs=1e-4)
    low, high = numbers_after("closes with C-D from", str(error))
    assert span - 75 <= low < span - 74.8 and span + 74.8 < high <= span + 75


def test_another_assembly_still_solves_but_is_noted():
    with pytest.warns(BackstrideWarning, match=r"^B-C is typed as 21.5 mm but sketched as 41.\d+.*far from the sketch"):
        assert len(backstride.solve(changed(JANSEN, B_C=21.5), time=0)) == 1


def test_a_small_change_that_loses_the_sketched_assembly_is_never_silent():
    leg, random, far = backstride.example("eight-bar-leg"), np.random.default_rng(1), 0
    for _ in range(40):
        near = leg.replace(lengths={k: v * (1 + random.uniform(-0.003, 0.003)) for k, v in leg.lengths.items()})
        with warnings.catch_warnings(record=True) as caught:
            warnings.simplefilter("always")
            foot = backstride.solve(near, time=0).position("K")[0]
        if math.dist(foot, leg.points["K"]) > 70:
            far += 1
            assert "far from the sketch" in str(caught[0].message)
    assert far


@pytest.mark.parametrize("name", backstride.examples())
def test_the_examples_have_no_note(name):
    assert said(backstride.example(name)) == ""


@pytest.mark.parametrize("seed", range(10))
def test_a_rough_sketch_has_no_note(seed):
    random = np.random.default_rng(seed)
    sketch = {p: xy if p in "OB" else xy + random.uniform(-4, 4, 2) for p, xy in JANSEN.points.items()}
    assert said(JANSEN.replace(points=sketch)) == ""


def test_a_start_away_from_the_sketch_has_no_note():
    assert said(JANSEN.replace(drivers=[Driver(angle=["O", "A"], start=200)])) == ""


@pytest.mark.parametrize(("factor", "words"), [(0.1, "a tenth of"), (25.4, "25.4 times"), (3, "about 3")])
def test_lengths_in_another_unit_are_told_as_that(factor, words):
    assert f"Every length is {words}" in said(
        JANSEN.replace(lengths={k: v * factor for k, v in JANSEN.lengths.items()})
    )


def test_a_wrong_frame_point_is_named():
    assert "meet at B: check its coordinates" in said(JANSEN.replace(points={**JANSEN.points, "B": (-38, 17.8)}))


def test_a_wrong_sign_of_an_angle_is_named():
    bar = backstride.example("four-bar")
    bent = bar.replace(lengths={k: v for k, v in bar.lengths.items() if k != "C-P"}, angles={"C-B-P": -41})
    assert said(bent).startswith("C-B-P is typed as -41 deg") and "did you mean 41?" in said(bent.replace())


def test_forgotten_lengths_are_listed():
    text = said(JANSEN.replace(lengths={"O-A": 14}))
    assert "measured on the sketch" in text and all(name in text for name in ("A-C = ", "E-F = ", "B-D = "))


def test_one_dimension_can_be_changed_alone():
    with warnings.catch_warnings():
        warnings.simplefilter("error")
        shorter = JANSEN.with_dimensions({"A-O": 9, "B.y": -9})
        crank = backstride.solve(shorter, 0).position("A")[0]
    assert shorter.lengths == {**JANSEN.lengths, "O-A": 9} and shorter.points["B"] == (-38, -9)
    np.testing.assert_allclose(crank, [9, 0], atol=1e-12)
    assert shorter.points["G"][1] < -80
    with pytest.raises(backstride.BackstrideError, match="no length, angle or frame coordinate"):
        JANSEN.with_dimensions({"angle O-A": 3})


def test_correcting_a_slip_goes_back_to_the_sketch():
    mended = changed(JANSEN, B_C=21.5).with_dimensions({"B-C": 41.5})
    assert mended == JANSEN


def test_with_no_sketch_the_least_change_comes_first():
    bare = Mechanism(
        points={"A": (0, 0), "D": (100, 0)},
        links=links(ground="A D", crank="A B", coupler="B C", rocker="D C"),
        lengths={"A-B": 10, "B-C": 60, "C-D": 20},
        drivers=[Driver(angle=["A", "B"], start=0)],
    )
    text = said(bare)
    assert "the gap is 10 mm" in text and text.index("B-C from") < text.index("C-D from")
    np.testing.assert_allclose(numbers_after("B-C from", text), [70, 110], atol=0.11)


def test_a_failed_search_does_not_claim_that_no_pose_exists():
    assert "A search found no pose" in said(changed(backstride.example("eight-bar-leg"), F_G=873))


def test_a_slip_in_the_last_of_many_legs_is_found():
    points, members, lengths = {p: JANSEN.points[p] for p in "OBA"}, links(ground="O B", crank="O A"), {"O-A": 15}
    for leg in range(10):
        name = {p: p if p in "OBA" else f"{p}{leg}" for p in JANSEN.points}
        points |= {name[p]: place for p, place in JANSEN.points.items()}
        members |= {f"{k}{leg}": [name[p] for p in v] for k, v in JANSEN.links.items() if k not in ("ground", "crank")}
        lengths |= {"-".join(name[p] for p in k.split("-")): v for k, v in JANSEN.lengths.items()}
    walker = Mechanism(points=points, links=members, lengths=lengths | {"E9-F9": 394}, drivers=JANSEN.drivers)
    assert said(walker).startswith("E9-F9 is typed as 394 mm")


@pytest.mark.parametrize(("link", "pins"), [("stay", "B and D"), ("upper", "A and C"), ("lower", "A and D")])
def test_a_missing_link_is_pointed_to(link, pins):
    gone = "-".join(JANSEN.links[link])
    leg = JANSEN.replace(
        links={k: v for k, v in JANSEN.links.items() if k != link},
        lengths={k: v for k, v in JANSEN.lengths.items() if k != gone},
    )
    assert said(leg).startswith(f"A link may be missing: nothing joins {pins}")


def test_two_loose_ends_are_joined_before_nearer_pins_of_another_leg():
    twin = {p: p if p in "OBA" else f"{p}2" for p in JANSEN.points}
    legs = {f"{k}2": [twin[p] for p in v] for k, v in JANSEN.links.items() if k not in ("ground", "crank", "back")}
    points = {**JANSEN.points, **{twin[p]: place for p, place in JANSEN.points.items()}}
    walker = JANSEN.replace(points=points, links={**JANSEN.links, **legs}, trace=["G", "G2"])
    assert "nothing joins E2 and F2" in said(walker)


def test_a_five_bar_wants_a_driver_not_a_link():
    arm = backstride.example("five-bar")
    assert said(arm.replace(drivers=arm.drivers[:1])).startswith("The mechanism has 2 degrees of freedom")


@pytest.mark.parametrize("after", ["[points]", "[links]", "[lengths]", "[[drivers]]"])
@pytest.mark.parametrize("line", ['trace = ["C"]', 'Units = "cm"', "duration = 2"])
def test_a_key_below_a_table_is_sent_to_the_top(tmp_path, after, line):
    (path := tmp_path / "bar.toml").write_text("")
    four_bar(20, 50, 40).save(path)
    path.write_text(path.read_text().replace(after, f"{after}\n{line}"))
    with pytest.raises(MechanismError, match=r"line \d+: `\w+` belongs above the tables"):
        backstride.load(path)


def test_a_rounded_parallelogram_is_noted_and_an_exact_one_is_not():
    def parallelogram(decimals):
        d, b = 50 * np.exp(0.4j), 20 * np.exp(1.7j)
        places = {"A": 0j, "D": d, "B": b, "C": d + b}
        points = {name: np.round([z.real, z.imag], decimals) for name, z in places.items()}
        return four_bar(20, 50, 20).replace(points=points, lengths={})

    assert re.search("misses a change point.*rounding", said(parallelogram(4)))
    assert said(parallelogram(15)) == ""


def test_digits_that_fit_a_rough_sketch_by_luck_are_not_questioned():
    assert said(backstride.load(DATA / "slips" / "digits-that-swap-by-luck.toml")) == ""


def test_a_plain_slip_is_named_before_a_length_that_would_close_another_loop():
    assert said(backstride.load(DATA / "slips" / "slip-beside-a-jam.toml")).startswith("The likeliest cause: P3-P4")


def test_a_pose_that_a_rough_input_throws_far_is_offered_a_start():
    typed = backstride.load(DATA / "slips" / "a-degree-moves-it-far.toml")
    start = float(re.search(r"closes near the sketch at .*? = (\S+) deg", said(typed))[1])
    started = typed.replace(drivers=[{**vars(typed.drivers[0]), "start": start}])
    assert said(started) == ""
    assert math.dist(backstride.solve(started, start).position("P7")[0], typed.points["P7"]) < 5


@pytest.mark.parametrize(("name", "length"), [("start-takes-the-blame", "P1-P4"), ("start-hides-a-slip", "P3-P4")])
def test_a_start_a_hair_off_the_sketch_changes_nothing(name, length):
    assert said(backstride.load(DATA / "slips" / f"{name}.toml")).startswith(f"The likeliest cause: {length} is typed")
