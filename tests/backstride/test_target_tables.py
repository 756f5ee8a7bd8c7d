"""Targets in tables. Most are one open corner, 60 mm along and 50 mm up."""

import numpy as np
import pytest

import backstride
from backstride import BackstrideError, BackstrideWarning

pytestmark = pytest.mark.filterwarnings("error::backstride.BackstrideWarning")
CORNER = [[10, 20], [70, 20], [70, 70]]
CM = "1,2\n7,2\n7,7\n"


@pytest.fixture
def read(tmp_path):
    def saved_and_read(text, name="path.csv", **options):
        (tmp_path / name).write_text(text, encoding="utf-8")
        return backstride.target(tmp_path / name, **options)

    return saved_and_read


@pytest.mark.parametrize(
    "text",
    [
        *(
            f"{heading}\n{CM}"
            for heading in (
                "x (centimetres),y (centimetres)",
                "X [Centimeters],Y [Centimeters]",
                "x/cm,y/cm",
                "x_cm,y_cm",
                "x in cm,y in cm",
                '"x, cm","y, cm"',
                "x（厘米）,y（厘米）",
                "Position X (cm),Position Y (cm)",
                "X-Koordinate [cm],Y-Koordinate [cm]",
                "foot_x_cm,foot_y_cm",
                "x (cm),y",
                "x,y\ncm,cm",
                "x,y\n[cm],[cm]\n---,---",
                "cm,cm",
                "# x (cm),y (cm)",
                "#x (cm),y (cm)",
                "# x (cm) y (cm)",
                "# x,y\n# cm,cm",
                "# made with numpy\n# x_cm, y_cm\n# second try",
                "# units: cm\nx,y",
                "Units,cm\nx,y",
                "Units,cm",
                "Foot path (cm)\nx,y",
                "All lengths in centimetres",
                "Points:,3\nx (cm),y (cm)",
            )
        ),
        "# y (cm) x (cm)\n2 1\n2 7\n7 7\n",
        "# t x_cm y_cm\n0 1.0e+00 2.0e+00\n1 7 2\n2 7 7\n",
        "K y (cm) K x (cm)\n2 1\n2 7\n7 7\n",
        "y x\ncm cm\n2 1\n2 7\n7 7\n",
        "# y (cm)\tx (cm)\n2\t1\n2\t7\n7\t7\n",
        "#,x (cm),y (cm)\n1,1,2\n2,7,2\n3,7,7\n",
        "# x y\n1 1cm 2cm\n2 7cm 2cm\n3 7cm 7cm\n",
        ",x (cm),y (cm)\n0,1,2\n1,7,2\n2,7,7\n",
        "t x y\ns cm cm\n0 1 2\n1 7 2\n2 7 7\n",
        pytest.param("A remark, in words\n" * 2000 + f"x:cm,y:cm\n{CM}", id="long title"),
        "n,x,y\n-,cm,cm\n0,1,2\n1,7,2\n2,7,7\n",
        "x,y\n1 cm,2 cm\n7 cm,2 cm\n7 cm,7 cm\n",
        "1,0 cm;2,0 cm\n70mm;0,02 m\n7 cm;7 cm\n",
        "1 cm 2 cm\n7 cm 2 cm\n7 cm 7 cm\n",
        "x,y,unit\n1,2,cm\n7,2,cm\n7,7,cm\n",
        "x (cm),y (mm)\n1,20\n7,20\n7,70\n",
        "x (cm),y (cm),z (cm)\n1,2,5\n7,2,5\n# 8,8,8\n7,7,5\n",
        "x (cm),y (cm)\n1 ,2\n7 ,2\n7 ,7\n",
        "x (cm),y (cm),vx (cm/s),vy (cm/s)\n1,2,0,1\n7,2,0,1\n7,7,0,1\n",
    ],
)
def test_units_and_headings_wherever_they_stand(read, text):
    found = read(text)
    np.testing.assert_allclose(found.points, CORNER)
    assert (found.target_units, found.closed, found.length) == ("cm", False, pytest.approx(110))


@pytest.mark.parametrize(
    ("unit", "width"), [("inches", 152.4), ("in.", 152.4), ('"', 152.4), ("ft", 1828.8), ("µm", 6e-3)]
)
def test_other_units(read, unit, width):
    assert read(f"x ({unit}),y ({unit})\n{CM}").width == pytest.approx(width)


def test_a_table_with_no_unit_says_which_was_assumed(read):
    with pytest.warns(BackstrideWarning, match="no unit.*taken to be in in"):
        found = read(CM, units="in")
    assert (found.width, found.target_units, found.units_assumed) == (6, "in", True)
    assert read(f"x (px),y (px)\n{CM}", target_units="cm").width == 60


@pytest.mark.parametrize(
    ("text", "message"),
    [
        (f"x (px),y (px)\n{CM}", "'px'.*--target-units"),
        (f"x_px,y_px\n{CM}", "'px'"),
        (f"x (mm),y (cubits)\n{CM}", "'cubits'"),
        (f"x,y\n1.5x,2y\n{CM}", "Line 2"),
        ("1px,2px\n7px,2px\n", "'px'"),
        ("1 cubit,2 cubit\n7 cubit,2 cubit\n", "cubit"),
        ("1 cm,2 cm\n7,2\n", "Line 2.*no unit"),
        (f"x (mm),y (mm)\ncm,cm\n{CM}", "Line 2.*cm.*mm"),
        (f"x,y\n{CM}#N/A,3\n", "Line 5 holds #N/A"),
        (f"x,y\n#DIV/0!,#DIV/0!\n{CM}", "Line 2 holds #DIV/0!"),
        (f"#REF!,3\n{CM}", "Line 1 holds #REF!"),
        (f"nan,nan\n{CM}", "Line 1 holds nan"),
        (f"x,y\n{CM}3,#WERT!\n", "Line 5 holds #WERT!"),
        (f"x,y\n{CM}#VALUE!,\n", "Line 5 holds #VALUE!"),
        (f"x,y\n{CM}####,####\n", "Line 5 holds ####"),
        (f"x,y\n{CM}1e999,1\n", "finite"),
        ("x,y\n1,2\n2,2\n3,2\n4,2\n10,8\n", "Line 6.*total"),
        ("n,x,y\n1,1,2\n2,7,2\n3,7,7\nRazem,5,3.7\n", "Line 5.*total"),
        (f"r,theta\n{CM}", "holds angles"),
        ("x\ty\n1\t1\t2\n2\t7\t2\n", "Line 2.*more numbers"),
        ('x,y,remark\n1,2,"left\n7,2,\n7,7,\n', "Line 2.*quotation"),
        ("J x,J y,K x,K y\n1,2,3,4\n5,6,7,8\n", "J and K.*--point"),
        ("x (mm),y (mm)\n1,2\n1,2\n", "two different points"),
        pytest.param("1,2\n" * 100_001, "limit of 100,000", id="long"),
        pytest.param("(a " * 50_000 + f"\n{CM}", "Line 1 is past the limit", id="wide"),
    ],
)
def test_what_is_in_doubt_is_refused_with_its_cause(read, text, message):
    with pytest.raises(BackstrideError, match=f"path.csv.*{message}"):
        read(text)


@pytest.mark.parametrize("heading", ["x (cubits),y (cubits)", "x,y\ncubits,cubits", "Unit: cubits\nx,y"])
def test_a_word_that_may_be_a_unit_is_named(read, heading):
    with pytest.warns(BackstrideWarning) as notes:
        assert read(f"{heading}\n{CM}").units_assumed
    assert "'cubits' is no known unit" in str(notes[0].message)


def test_radians_in_a_row_of_units(read):
    np.testing.assert_allclose(read(f"x,y,angle\nmm,mm,rad\n0,0,0\n1,0,{np.pi}\n").angles, [0, 180])


@pytest.mark.parametrize("last", ["Total,15,11", "Mean:,5,3.67", "合计,15,11", "Sum,,11"])
def test_a_total_is_no_point(read, last):
    with pytest.warns(BackstrideWarning, match="left out line 5"):
        np.testing.assert_allclose(read(f"#,x (cm),y (cm)\n1,1,2\n2,7,2\n3,7,7\n{last}\n").points, CORNER)


@pytest.mark.parametrize(
    ("heading", "angles"),
    [("angle", ["0", "90", "180"]), ("Crank angle", ["0°", "90°", "180°"]), ("angle (rad)", [0, np.pi / 2, np.pi])],
)
def test_crank_angles_are_read_in_degrees(read, heading, angles):
    rows = "".join(f"{angle},{x},{y}\n" for angle, (x, y) in zip(angles, CORNER))
    found = read(f"{heading},x (mm),y (mm)\n{rows}")
    np.testing.assert_allclose(found.points, CORNER)
    np.testing.assert_allclose(found.angles, [0, 90, 180])


def test_a_missing_angle_is_noted(read):
    with pytest.warns(BackstrideWarning, match="'angle' was left out. Line 3"):
        assert read("x (cm),y (cm),angle\n1,2,0\n7,2,\n").angles is None


def test_points_that_differ_in_case_keep_their_columns(read):
    text = "p x (mm),p y (mm),P x (mm),P y (mm)\n0,0,0,0\n1,0,2,0\n"
    assert [read(text, point=point).width for point in "pP"] == [1, 2]


def test_a_table_in_the_x_z_plane(read):
    with pytest.warns(BackstrideWarning, match="x-z plane"):
        np.testing.assert_allclose(read("x,y,z\n1,0,2\n7,0,2\n7,0,7\n", target_units="cm").points, CORNER)


def test_headings_that_are_not_x_and_y_are_noted(read):
    with pytest.warns(BackstrideWarning, match="'along' and 'up'"):
        np.testing.assert_allclose(read(f"along (cm),up (cm)\n{CM}").points, CORNER)


def test_rows_close_if_they_go_round(read):
    turns = np.exp(2j * np.pi * np.arange(60) / 60)
    rows = [f"{place.real},{place.imag}\n" for place in turns]
    whole = read("".join(rows), target_units="mm")
    assert whole.closed and whole.length == pytest.approx(120 * np.sin(np.pi / 60))
    assert not read("".join(rows[:50]), target_units="mm").closed
    assert not read("0,0\n60,0\n60,25\n60,50\n", target_units="mm").closed
    with pytest.warns(BackstrideWarning, match="taken as a closed path"):
        assert read("0,0\n60,0\n60,50\n0,50\n", target_units="mm").length == 220


def test_our_own_table_is_a_target(run):
    run("solve", "four-bar", "--steps", 36, "-o", "bar.csv")
    found, motion = backstride.target("bar.csv"), backstride.solve(backstride.example("four-bar"), steps=36)
    np.testing.assert_allclose(found.points, motion.position("P"))
    np.testing.assert_allclose(found.angles, motion.inputs.ravel())
