"""Solids of a real leg and a whole walker, as a user gets them, read back in each format."""

from collections import Counter
from functools import cache
from itertools import combinations

import numpy as np
import pytest
import shapely

import backstride
from tests.builders import track
from tests.export.solids import cylinders_of, read_3mf, read_solids, read_step, read_stl, tessellated
from tests.export.turning import leg_of, link_of, overlaps, section_of

WIDTH, PIN, THICKNESS, RUNNING_FIT = 7, 3, 3, 0.1
# In mm. Meshes may only touch, but the tests' own facets of a STEP's holes lie inside them by up to 0.002.
SLACK = {".3mf": 1e-6, ".stl": 1e-6, ".step": 2e-3}
each_format = pytest.mark.parametrize("suffix", SLACK)
each_machine = pytest.mark.parametrize("example", ["jansen", "jansen-walker"])


@pytest.fixture(scope="module")
def made(tmp_path_factory):
    """Gives an example's file, its parts list, and each solid's mesh by name."""

    @cache
    def make(example, suffix):
        path = tmp_path_factory.mktemp(example) / f"kit{suffix}"
        kit = backstride.parts(backstride.example(example), path, width=WIDTH, pin=PIN, thickness=THICKNESS).kit
        if suffix == ".3mf":
            return path, kit, {name: mesh for name, (_, mesh) in read_3mf(path).items()}
        if suffix == ".step":
            return path, kit, {name: tessellated(solid) for name, (_, solid) in read_step(path).items()}
        # An STL has no names, so each shell takes that of the solid in its place in the 3MF.
        named = make(example, ".3mf")[2]
        names, boxes = list(named), np.array([mesh.bounds for mesh in named.values()])
        return path, kit, {names[abs(boxes - mesh.bounds).max((1, 2)).argmin()]: mesh for mesh in read_solids(path)}

    return make


def holes_of(mesh):
    return [shapely.Polygon(ring) for ring in section_of(mesh).interiors]


@each_format
@each_machine
def test_every_part_of_the_list_is_there_and_closed(example, suffix, made):
    path, kit, meshes = made(example, suffix)
    assert len(meshes) == sum(part["count"] for part in kit["parts"])
    assert all(mesh.is_volume for mesh in meshes.values())
    assert suffix != ".stl" or read_stl(path).is_watertight


@pytest.mark.parametrize(("suffix", "read"), [(".3mf", read_3mf), (".step", read_step)])
def test_parts_have_the_names_of_the_list(suffix, read, made):
    path, kit, _ = made("jansen-walker", suffix)
    part_of = {name: part for name, (part, _) in read(path).items()}
    assert Counter(part_of.values()) == {part["name"]: part["count"] for part in kit["parts"]}
    assert all(part_of[plate["name"]] == plate["part"] for plate in kit["plates"])


@each_format
@each_machine
def test_links_have_their_volumes_and_their_holes_are_at_the_solved_points(example, suffix, made):
    _, kit, meshes = made(example, suffix)
    mechanism = backstride.example(example)
    start = backstride.solve(mechanism, time=0)
    plates = [plate["name"] for plate in kit["plates"] if link_of(plate["name"], mechanism) not in ("ground", "crank")]
    assert len(plates) == 6 * max(1, len(start.legs))
    for plate in plates:
        points = mechanism.links[link_of(plate, mechanism)]
        places = {point: track(leg_of(plate, start), point)[0] for point in points}
        centres = np.array([complex(*hole.centroid.coords[0]) for hole in holes_of(meshes[plate])])
        at = {point: centres[abs(centres - place).argmin()] for point, place in places.items()}
        assert len(centres) == len(points) and at == pytest.approx(places, abs=1e-4)
        # Steiner's formula for a rounded hull. Its area is Heron's, from the stated lengths.
        sides = [mechanism.lengths.get(f"{a}-{b}") or mechanism.lengths[f"{b}-{a}"] for a, b in combinations(points, 2)]
        assert [abs(at[a] - at[b]) for a, b in combinations(points, 2)] == pytest.approx(sides, abs=1e-4)
        half = sum(sides) / 2 if len(sides) == 3 else sides[0]
        hull = np.sqrt(half * np.prod(half - np.array(sides)))
        tight = sum(plate in pin["tight_in"] for pin in kit["pins"])
        holes = tight * PIN**2 + (len(points) - tight) * (PIN + RUNNING_FIT) ** 2
        area = hull + half * WIDTH + np.pi / 4 * (WIDTH**2 - holes)
        assert meshes[plate].volume == pytest.approx(area * THICKNESS, rel=2e-3)


def test_a_step_has_cylinders_about_its_points(made):
    solids = read_step(made("jansen", ".step")[0])
    start = backstride.solve(backstride.example("jansen"), time=0)
    wanted = [(radius, *start.position(point)[0]) for radius in (1.55, 3.5) for point in "DB"]
    assert cylinders_of(solids["stay"][1]) == pytest.approx(np.array(sorted(wanted)), abs=1e-7)
    faces = [face for _, solid in solids.values() for face in solid.faces()]
    assert {face.geom_type.name for face in faces} == {"PLANE", "CYLINDER"}
    assert all(solid.is_valid for _, solid in solids.values())


@each_format
@each_machine
def test_no_two_solids_overlap_at_any_of_36_poses(example, suffix, made):
    _, kit, meshes = made(example, suffix)
    assert overlaps(backstride.example(example), kit, meshes, SLACK[suffix]) == []


def test_that_check_sees_a_clash_that_only_turning_brings(made):
    _, kit, meshes = made("jansen", ".3mf")
    rise = meshes["ground"].bounds[0, 2] - meshes["pin_A"].bounds[0, 2]
    lowered = {"ground": meshes["ground"], "pin_A": meshes["pin_A"].copy().apply_translation([0, 0, rise])}
    assert not section_of(lowered["ground"]).intersects(section_of(lowered["pin_A"]))
    assert overlaps(backstride.example("jansen"), kit, lowered, 1e-6) == [("ground", "pin_A")]
