"""The writers of solids on a small kit whose every size is known."""

import sys
import zipfile
from dataclasses import replace

import numpy as np
import pytest
import shapely

from backstride import BackstrideError
from export.parts.cutting import rounded
from export.parts.kit.contents import Kit, Part
from export.parts.solids.facets import polygon_of
from export.parts.solids.output import SOLIDS, write_solids
from export.shapes import THIN, Polyline
from loops.arrays import as_vectors
from tests.export.small_kit import circle, place, small_kit
from tests.export.solids import cylinders_of, overlap, read_3mf, read_solids, read_step, read_stl

FORMATS = (".3mf", ".stl", ".step")


D_AREA = 0.75 * np.pi * 4 + 2
PLATE_VOLUME = 3 * (600 + 120 * 5 + 25 * np.pi - 2 * 4 * np.pi - D_AREA)
VOLUMES = [6 * D_AREA, 6 * 4 * np.pi, *[PLATE_VOLUME] * 3]


@pytest.mark.parametrize("suffix", FORMATS)
@pytest.mark.parametrize(("units", "factor"), [("mm", 1), ("in", 25.4)])
def test_solids_come_back_closed_in_millimetres_and_apart(suffix, units, factor, tmp_path, capfd):
    path = tmp_path / f"kit{suffix}"
    write_solids(small_kit(units), path)
    assert capfd.readouterr() == ("", "")
    solids = read_solids(path)
    assert all(mesh.is_volume for mesh in solids)
    # A pin's facets lose 0.29%, and an STL's inset 0.13% more.
    assert sorted(mesh.volume / factor**3 for mesh in solids) == pytest.approx(VOLUMES, rel=5e-3)
    # Turned over and then by a right angle, the corners 40 and 30j lie at 40j and 30.
    twin = max(solids, key=lambda mesh: mesh.bounds[0, 0])
    assert twin.bounds / factor == pytest.approx(np.array([[95, -5, 3], [135, 45, 6]]), abs=0.01)


@pytest.mark.parametrize("suffix", [".3mf", ".stl"])
def test_a_pin_that_fills_its_hole_does_not_overlap_it_at_any_angle(suffix, tmp_path):
    kit = small_kit()
    turned = replace(kit.placed[-1], turns=np.exp([0.05j]))
    write_solids(replace(kit, placed=[*kit.placed[:-1], turned]), tmp_path / f"kit{suffix}")
    solids = read_solids(tmp_path / f"kit{suffix}")
    assert max(overlap(a, b) for index, a in enumerate(solids) for b in solids[:index]) < 1e-9


@pytest.mark.parametrize("shift", [0, 3e4])
def test_an_stl_is_watertight_as_a_whole_where_parts_touch(shift, tmp_path):
    kit = small_kit()
    write_solids(kit, tmp_path / "kit.stl", [replace(one, shifts=one.shifts + shift) for one in kit.placed])
    whole = read_stl(tmp_path / "kit.stl")
    assert whole.is_watertight and whole.body_count == 5


@pytest.mark.parametrize("is_opening", [False, True])
@pytest.mark.parametrize("sense", [1, -1])
def test_facets_keep_to_the_material_and_near_the_arc(is_opening, sense):
    """A square with one side bulging out and the opposite one in, drawn either way round."""
    corners = np.array([0, 20, 20 + 20j, 20j])
    contour = Polyline("", THIN, corners.real + 1j * sense * corners.imag, True, sense * np.array([0.5, 0, -0.5, 0]))
    square = shapely.box(0, 0, 20, 20 * sense)
    below, above = (shapely.Point(10, y * sense).buffer(12.5, 2000) for y in (7.5, 27.5))
    exact = (square | (below & shapely.box(0, 0, 20, -20 * sense))) - above
    polygon = shapely.Polygon(as_vectors(polygon_of(contour, is_opening)))
    assert polygon.exterior.is_ccw
    assert (exact - polygon if is_opening else polygon - exact).area < 1e-6
    assert shapely.hausdorff_distance(polygon.exterior, exact.exterior) <= 0.005


@pytest.mark.parametrize(("suffix", "read"), [(".3mf", read_3mf), (".step", read_step)])
def test_equal_parts_are_written_once(suffix, read, tmp_path):
    path = tmp_path / f"kit{suffix}"
    write_solids(small_kit(), path)
    wanted = {"lower": "plate", "upper": "plate", "twin": "plate", "shaft": "shaft", "pin": "pin"}
    assert {name: part for name, (part, _) in read(path).items()} == wanted
    if suffix == ".step":
        assert path.read_text().count("MANIFOLD_SOLID_BREP") == 3
    else:
        assert zipfile.ZipFile(path).read("3D/3dmodel.model").count(b"<mesh>") == 3


def test_the_3mf_consortiums_reader_finds_no_fault(tmp_path):
    lib3mf = pytest.importorskip("lib3mf", reason="It comes with build123d.")
    write_solids(small_kit(), tmp_path / "kit.3mf")
    model = lib3mf.get_wrapper().CreateModel()
    reader = model.QueryReader("3mf")
    reader.SetStrictModeActive(True)
    reader.ReadFromFile(str(tmp_path / "kit.3mf"))
    assert (reader.GetWarningCount(), model.GetBuildItems().Count()) == (0, 5)
    assert model.GetUnit() == lib3mf.ModelUnit.MilliMeter


def test_step_has_true_arcs(tmp_path):
    write_solids(small_kit(), tmp_path / "kit.step")
    _, plate = read_step(tmp_path / "kit.step")["lower"]
    assert plate.is_valid and plate.volume == pytest.approx(PLATE_VOLUME, rel=1e-9)
    wanted = [(radius, x, y) for radius in (2, 5) for x, y in ((0, 0), (0, 30), (40, 0))]
    assert cylinders_of(plate) == pytest.approx(np.array(wanted), abs=1e-9)
    assert "B_SPLINE" not in (tmp_path / "kit.step").read_text()


@pytest.mark.parametrize(("suffix", "read"), [(".3mf", read_3mf), (".step", read_step)])
def test_odd_names_stay_text_and_lose_no_part(suffix, read, tmp_path):
    path = tmp_path / f"曲柄{suffix}"
    odd = ("<a b='c'>&\"\\X2\\');#1", "曲柄é" * 30, "world")
    write_solids(replace(small_kit(names=odd), name="bell\a 🦿'"), path)
    assert set(read(path)) == {*odd, "shaft", "pin"}
    assert suffix == ".3mf" or path.read_bytes().isascii()
    write_solids(small_kit(names=("camera arm", "pin", "pin")), path)
    assert {name.lower() for name in read(path)} == {"camera arm", "pin", "pin_b", "pin_c", "shaft"}


@pytest.mark.parametrize("suffix", FORMATS)
def test_a_slot_may_run_into_a_hole(suffix, tmp_path):
    outline, slot = rounded("", THIN, np.array([0j, 40]), 5), rounded("", THIN, np.array([2 + 0j, 40]), 2)
    part = Part("guide", "plate", outline, [circle(2), slot], 1)
    write_solids(Kit("", "mm", [place("guide", part, 0)], True), tmp_path / f"kit{suffix}")
    [mesh] = read_solids(tmp_path / f"kit{suffix}")
    opening = shapely.Point(0, 0).buffer(2, 200) | shapely.LineString([(2, 0), (40, 0)]).buffer(2, 200)
    assert mesh.is_volume and mesh.volume == pytest.approx(400 + 25 * np.pi - opening.area, rel=5e-3)


def test_plates_with_no_order_are_written_only_when_laid_out(tmp_path):
    kit = replace(small_kit(), is_stacked=False)
    with pytest.raises(BackstrideError, match="no order in which they turn"):
        write_solids(kit, tmp_path / "kit.3mf")
    assert not list(tmp_path.iterdir())
    write_solids(kit, tmp_path / "kit.3mf", kit.placed[1:3])
    assert set(read_3mf(tmp_path / "kit.3mf")) == {"upper", "twin"}


@pytest.mark.parametrize("suffix", SOLIDS)
def test_a_missing_extra_gives_its_install_command(suffix, monkeypatch, tmp_path):
    library = "build123d" if suffix in (".step", ".stp") else "trimesh"
    monkeypatch.setitem(sys.modules, library, None)
    with pytest.raises(BackstrideError, match=f"pip install .*{library}"):
        write_solids(small_kit(), tmp_path / f"kit{suffix.upper()}")
