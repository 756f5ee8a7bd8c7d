import re

import ezdxf
import numpy as np
import pytest
import shapely

import backstride


def test_a_leg_is_found_from_a_drawn_path_and_its_drawing_downloaded(sit_down):
    person = sit_down()
    person.page.get_by_role("tab", name="Find a leg").click()
    turn = np.linspace(0, 1.97 * np.pi, 40)
    stroke = np.column_stack([50 * np.cos(turn), np.maximum(25 * np.sin(turn), 5 * np.sin(turn))])
    origin, across = person.pixel((0, 0)), person.pixel((1, 1)) - person.pixel((0, 0))
    person.drag(*(origin + stroke * across))
    assert "closed" in person.text("target-size")
    person.page.get_by_role("combobox", name="Links").select_option("4")
    person.field("Seconds").fill("600")
    person.press("Search")
    person.page.get_by_text(re.compile(r"The best is off by [0-2](\.\d+)? mm")).wait_for()
    person.page.reload()
    person.page.get_by_role("tab", name="Find a leg").click()
    assert 0 < person.field("Progress of the search").evaluate("bar => bar.value") < 1
    person.press("Stop")
    person.press(re.compile("Design 1: 4 links"))
    leg = person.saved()
    motion, (foot,) = backstride.solve(leg, steps=360), leg.trace
    assert shapely.LinearRing(motion.position(foot)).hausdorff_distance(shapely.LinearRing(stroke)) < 12
    person.check_path(leg, foot)
    person.press("Download…")
    download = person.download("Path as DXF")
    (outline,) = ezdxf.readfile(download.path()).modelspace()
    assert download.suggested_filename == "mechanism-path.dxf"
    assert (
        shapely.LinearRing(outline.get_points("xy")).hausdorff_distance(shapely.LinearRing(motion.position(foot))) < 0.1
    )
    person.press("Parts list as CSV")
    assert "thickness first" in person.text("downloads-dialog")


def test_a_target_is_loaded_from_a_file_and_a_bad_one_is_refused_in_words(sit_down, tmp_path):
    person = sit_down()
    person.page.get_by_role("tab", name="Find a leg").click()
    for rows in ("0;0\n4;oops\n2;1,5\n0;0\n", "0;0\n4;0\n2;1,5\n0;0\n"):
        (tmp_path / "step.csv").write_text(f"x (in);y (in)\n{rows}", encoding="utf-8")
        person.field("File of the path").set_input_files(tmp_path / "step.csv")
        person.wait()
        assert ("oops" in person.text("target-notes")) == ("oops" in rows)
    assert np.ptp(person.places(person.curves("target")[0]), axis=0) == pytest.approx([101.6, 38.1], abs=0.05)
    person.type("Width", 200)
    person.page.reload()
    person.wait()
    assert np.ptp(person.places(person.curves("target")[0]), axis=0) == pytest.approx([200, 75], abs=0.05)
