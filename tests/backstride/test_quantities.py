"""Any quantity against any other, held to closed formulas."""

import csv
import warnings

import numpy as np
import pytest

import backstride
from backstride import BackstrideError, BackstrideWarning, Driver, Mechanism
from tests.builders import HOSTILE, four_bar, links, slider_crank, with_hostile_names

pytestmark = pytest.mark.filterwarnings("error::backstride.BackstrideWarning")

R, L, OMEGA = 25, 60, 3
ENGINE = slider_crank(R, L, Driver(angle=["A", "B"], speed=OMEGA))
THETA = np.radians(90 + np.arange(0, 360, 0.5))
SIN, COS = np.sin(THETA), np.cos(THETA)
REACH = np.sqrt(L**2 - (R * SIN) ** 2)
PISTON = R * COS + REACH
SLOPE = -R * SIN - R**2 * SIN * COS / REACH
BEND = -R * COS - R**2 * np.cos(2 * THETA) / REACH - (R**2 * SIN * COS) ** 2 / REACH**3
ROD, ROD_SLOPE = -np.arcsin(R * SIN / L), -R * COS / REACH
ROD_BEND = R * SIN * (L**2 - R**2) / REACH**3
DEGREE = np.pi / 180


def last(mechanism, quantity, **options):
    return list(backstride.plot(mechanism, y=quantity, **options).items())[-1]


@pytest.mark.parametrize(
    ("quantity", "unit", "expected"),
    [
        ("time", "s", (THETA - THETA[0]) / OMEGA),
        ("input", "deg", THETA / DEGREE),
        ("x(C)", "mm", PISTON),
        ("vx(C)", "mm/s", SLOPE * OMEGA),
        ("ax(C)", "mm/s²", BEND * OMEGA**2),
        ("ay(B)", "mm/s²", -R * SIN * OMEGA**2),
        ("speed(C)", "mm/s", abs(SLOPE) * OMEGA),
        ("acceleration(B)", "mm/s²", R * OMEGA**2),
        ("angle(crank)", "deg", THETA / DEGREE),
        ("omega(rod)", "rad/s", ROD_SLOPE * OMEGA),
        ("alpha(rod)", "rad/s²", ROD_BEND * OMEGA**2),
        ("angle(crank, rod)", "deg", (ROD - THETA) / DEGREE),
        ("angle(A, B, C)", "deg", 180 + (ROD - THETA) / DEGREE),
        ("distance(G, C)", "mm", 90 - PISTON),
        ("travel(x(C))", "mm", PISTON - PISTON[0]),
        ("rate(x(C), input)", "mm/deg", SLOPE * DEGREE),
        ("rate(vx(C), time)", "mm/s²", BEND * OMEGA**2),
        ("rate(rate(distance(A, C), input), input)", "mm/deg²", BEND * DEGREE**2),
        ("rate(angle(A, B, C), input(1))", "", ROD_SLOPE - 1),
        ("rate(rate(angle(A, B, C), time), time)", "deg/s²", ROD_BEND * OMEGA**2 / DEGREE),
        ("rate(y(B) * y(B) / x(C), time)", "mm/s", R**2 * OMEGA * (2 * SIN * COS - SIN**2 * SLOPE / PISTON) / PISTON),
        ("omega(rod) / omega(crank)", "", ROD_SLOPE),
        ("100 - 2 * (x(C) - x(B)) / 4 \N{MINUS SIGN} -1e1", "mm", 110 - REACH / 2),
        ("X( c )", "mm", PISTON),
    ],
)
def test_a_slider_cranks_quantities_follow_their_formulas(quantity, unit, expected):
    heading, values = last(ENGINE, quantity)
    assert heading == (f"{quantity} ({unit})" if unit else quantity)
    assert values == pytest.approx(expected, rel=1e-9, abs=1e-9)


def swing_arm(driver):
    """The shock runs from 200 above the pivot to 150 along an arm of 450."""
    return Mechanism(
        points={"O": (0, 0), "T": (0, 200), "S": (150, 0), "W": (450, 0)},
        links=links(ground="O T", arm="O S W"),
        drivers=[driver],
    )


@pytest.mark.parametrize("steps", [2, 720])
def test_a_swing_arms_leverage_is_exact_however_few_the_steps(steps):
    """By the cosine rule, the shock's length s and the wheel's height h keep s² = 250² - 400 h / 3."""
    arm = swing_arm(Driver(distance=["T", "S"], stroke=[260, 200]))
    columns = backstride.plot(arm, x="wheel = travel(y(W))", y="leverage = -rate(y(W), distance(T, S))", steps=steps)
    shock = np.linspace(260, 200, steps)
    assert list(columns) == ["wheel (mm)", "leverage"]
    assert columns["wheel (mm)"] == pytest.approx(3 * (260**2 - shock**2) / 400)
    assert columns["leverage"] == pytest.approx(3 * shock / 200, rel=1e-9)


def test_a_ratio_does_not_depend_on_the_law_that_drives_it():
    arm = swing_arm(Driver(distance=["T", "S"], law="230 + 20*sin(7*t)")).replace(duration=2)
    columns = backstride.plot(arm, x="input", y=["a = -rate(y(W), input)", "b = rate(input, time)", "time"])
    assert columns["a"] == pytest.approx(3 * columns["input (mm)"] / 200, rel=1e-9)
    assert columns["b (mm/s)"] == pytest.approx(140 * np.cos(7 * columns["time (s)"]))


def test_between_dead_points_travel_is_from_the_reference_pose():
    arm = swing_arm(Driver(distance=["T", "S"]))
    columns = backstride.plot(arm, y=["travel(y(W))", "travel(input)"], steps=100)
    assert len(columns["T-S (mm)"]) == 96
    assert columns["travel(input) (mm)"] == pytest.approx(columns["T-S (mm)"] - 250)
    assert columns["travel(y(W)) (mm)"] == pytest.approx(3 * (250**2 - columns["T-S (mm)"] ** 2) / 400)


def test_an_angle_in_space_has_no_sign_and_its_rate_is_exact():
    rams = [Driver(distance=["B", "E"], speed=300), Driver(distance=["C", "F"], speed=100)]
    bipod, (a, b, c) = backstride.example("bipod").replace(duration=1, drivers=rams), "EBO"
    angle = f"angle({a}, {b}, {c})"
    time, degrees, rate = backstride.plot(bipod, x="time", y=[angle, f"rate({angle}, time)"], steps=4000).values()
    motion = backstride.solve(bipod, steps=4000)
    u, v = (motion.position(end) - motion.position(b) for end in (a, c))
    cosine = (u * v).sum(1) / np.linalg.norm(u, axis=1) / np.linalg.norm(v, axis=1)
    assert np.cos(np.radians(degrees)) == pytest.approx(cosine) and degrees.min() > 0 and np.ptp(degrees) > 1
    assert rate[1:-1] == pytest.approx(np.gradient(degrees, time)[1:-1], abs=1e-4 * abs(rate).max())


@pytest.mark.parametrize("steps", [720, 701])
@pytest.mark.parametrize("quantity", ["rate(input, x(C))", "1 / speed(C)", "1 / vx(C) / vx(C)"])
def test_an_infinite_ratio_is_noted_and_left_as_a_gap(quantity, steps):
    from matplotlib.figure import Figure

    axes = Figure().subplots()
    with pytest.warns(BackstrideWarning, match=r"divides by zero near angle A-B = (179\.\d|180(\.\d)?) and 3"):
        _, values = last(ENGINE, quantity, steps=steps, axes=axes)
    drawn = axes.lines[0].get_ydata()
    assert np.count_nonzero(np.diff(np.isnan(drawn))) == 4
    assert np.nanmax(abs(drawn)) < 10 * np.nanmedian(abs(values))
    assert np.isnan(values).sum() == (2 if steps == 720 else 0)


def test_a_pole_narrower_than_a_step_is_noted():
    with pytest.warns(BackstrideWarning, match="divides by zero near angle A-B = 200 deg"):
        last(ENGINE, "(input - 200.21) / (input - 200.2)")


def test_a_ratio_whose_parts_vanish_together_is_whole():
    assert last(ENGINE, "rate(x(C), distance(G, C))", steps=701)[1] == pytest.approx(-1)


def test_what_is_constant_but_for_rounding_is_constant():
    assert np.ptp(last(ENGINE, "distance(B, C)")[1]) == 0
    assert not last(backstride.example("plantigrade"), "omega(legs)")[1].any()
    with pytest.warns(BackstrideWarning, match="does not change"):
        backstride.plot(ENGINE, x="y(C)", y="x(C)")


def test_time_against_a_stroke_is_noted():
    with pytest.warns(BackstrideWarning, match="time counts backward"):
        last(swing_arm(Driver(distance=["T", "S"], stroke=[260, 200], speed=1)), "time")
    assert last(swing_arm(Driver(distance=["T", "S"], stroke=[260, 200])), "time")[1][-1] == 60
    assert last(swing_arm(Driver(distance=["T", "S"], stroke=[260, 200], speed=-30)), "time")[1][-1] == 2


@pytest.mark.parametrize(
    ("quantity", "message"),
    [
        ("sped(C)", "Did you mean 'speed'.*\nThe forms are"),
        ("velocity(C)", "Did you mean 'speed'"),
        ("C.x", r"Did you mean 'x\(C\)'"),
        ("C", r"as in 'y\(C\)'"),
        ("x", r"Write x\(POINT\)"),
        ("x()", "A name is missing"),
        ("x(C", "closing bracket is missing at the end"),
        ("x(C) y(C)", r"'y\(C\)' is left over"),
        ("1,5 * x(C)", "is left over"),
        ("", "A quantity is missing"),
        ("distance(A-C)", r"Write distance\(POINT, POINT\)"),
        ("rate(x(C))", r"Write rate\(QUANTITY, QUANTITY\)"),
        ("speed(x(C))", "A name is wanted"),
        ("__import__('os').getcwd()", "There is no form"),
        ("x(Q)", "no point 'Q'. Choose from"),
        ("omega(rodd)", "Did you mean 'rod'"),
        ("angle(A, B)", "'A' is a point, where a link is wanted"),
        ("x(rod)", "'rod' is a link, where a point is wanted"),
        ("z(C)", "planar"),
        ("input(2)", r"input\(1\) for angle A-B"),
        ("angle(A, A, B)", "always in one place"),
        ("x(C) + angle(rod)", "differ in their units: mm and deg"),
        ("omega(rod) - rate(angle(rod), time)", "rad/s and deg/s"),
        ("rate(ax(C), time)", "third derivative"),
        ("rate(x(C), distance(B, C))", "does not change"),
        ("x(C) / y(C)", "always zero"),
        ("x(C) / 0", "always zero"),
        ("1e999 * x(C)", "no finite value"),
        ("travel(1 / x(B))", "not finite at the start"),
        ("(" * 200 + "1" + ")" * 200, "nested"),
        ("1+" * 300, "past the limit"),
        ("a\0 = x(C)", "one line of text"),
        (["a = x(C)", "a = x(B)"], "both called"),
        (3, "one line of text"),
    ],
)
def test_a_slip_is_refused_with_its_cause(quantity, message):
    with pytest.raises(BackstrideError, match=message):
        backstride.plot(ENGINE, y=quantity)


def test_the_longest_sum_is_worked_out():
    assert last(ENGINE, "+".join("1" * 250), steps=2)[1].tolist() == [250, 250]


def test_an_input_or_a_time_that_is_not_determined_is_refused():
    with pytest.raises(BackstrideError, match=r"2 drivers.*input\(1\) for .* or input\(2\) for"):
        backstride.plot(backstride.example("five-bar"), y="input")
    with pytest.raises(BackstrideError, match="needs `duration"):
        backstride.plot(slider_crank(driver=Driver(angle=["A", "B"], law="90 + t")), y="time")


def test_any_name_can_be_written():
    plain = last(backstride.example("four-bar"), "distance(P, A) * x(C) * y(B) * x(D) * omega(crank)")[1]
    hostile = "distance({P}, {A}) * x({C}) * y({B}) * x({D}) * omega(@crank)".format(**HOSTILE)
    assert last(with_hostile_names(), hostile)[1] == pytest.approx(plain)
    name = 'pin "1", (rear) = B\''
    bar = Mechanism(
        points={"A": (0, 0), name: (7, 0)},
        links={"ground": ["A"], "crank": ["A", name]},
        drivers=[Driver(angle=["A", name])],
    )
    quoted = name.replace('"', '""')
    assert last(bar, f'x("{quoted}")', steps=2)[1] == pytest.approx([7, -7])


def test_a_label_may_give_its_own_unit():
    heading, values = last(ENGINE, "piston (in) = x(C) / 25.4")
    assert heading == "piston (in)" and values == pytest.approx(PISTON / 25.4)


def test_the_table_holds_the_columns_and_starts_no_formula(run, tmp_path):
    ENGINE.save(tmp_path / "engine.toml")
    status, _, notes = run("plot", "engine.toml", "--y", "-x(C)", "--y", "rate(input, x(C))", "-o", "table.csv")
    with open(tmp_path / "table.csv", encoding="utf-8-sig") as file:
        headings, *rows = csv.reader(file)
    assert status == 0 and "divides by zero" in notes
    assert headings == ["angle A-B (deg)", "'-x(C) (mm)", "rate(input, x(C)) (deg/mm)"]
    assert [float(row[1]) for row in rows] == pytest.approx(-PISTON)
    assert [row[0] for row in rows if not row[2]] == ["180", "360"]


def test_a_slip_writes_nothing(run, tmp_path):
    for words in (["--y", "x(G)", "--y", "x(Z)"], ["--y", "x(G)", "--point", "G"], ["--width", "8.5"]):
        assert run("plot", "jansen", *words, "-o", "a.csv", "-o", "a.svg")[0] == 1
    assert list(tmp_path.iterdir()) == []


def test_a_rocker_between_dead_points_keeps_its_angle_at_the_reference_pose():
    with warnings.catch_warnings():
        warnings.simplefilter("ignore")
        columns = backstride.plot(four_bar(30, 44.9, 35), y=["angle(crank)", "travel(angle(crank))"])
    assert columns["angle(crank) (deg)"] == pytest.approx(columns["angle A-B (deg)"])
    assert columns["travel(angle(crank)) (deg)"] == pytest.approx(columns["angle A-B (deg)"] - 90)
