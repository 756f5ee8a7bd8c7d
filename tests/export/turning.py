"""Turns solids that were read back, by poses from `solve` and not by the kit's own, and finds those that meet."""

import re

import numpy as np
import shapely

import backstride
from loops.arrays import as_complex, as_vectors
from loops.model.stated import MILLIMETRES, crank_of
from tests.builders import track
from tests.export.solids import as_manifold


def section_of(mesh):
    """Every solid is a prism, so this and its two heights are all of it."""
    low, high = mesh.bounds[:, 2]
    rings = sorted(map(shapely.Polygon, as_manifold(mesh).slice((low + high) / 2).to_polygons()), key=shapely.area)
    section = rings[-1].difference(shapely.union_all(rings[:-1]))
    assert abs(section.area * (high - low) / mesh.volume - 1) < 1e-5
    return section


def link_of(plate, mechanism):
    return max((link for link in mechanism.links if f"{plate}_".startswith(f"{link}_")), key=len)


def leg_of(plate, motion):
    """A walker's frame and crankshaft move as those of its first leg do."""
    link = link_of(plate, motion.mechanism)
    if not motion.legs or link in ("ground", crank_of(motion.mechanism).link):
        return motion
    return motion.legs[int(plate.removeprefix(f"{link}_")) - 1]


def carriers(names, kit):
    """The plate with which each solid moves: a pin's is the one that it is tight in, and a ring's is its pin's."""
    found = {plate["name"]: plate["name"] for plate in kit["plates"]}
    for pin in kit["pins"]:
        pattern = rf"pin_{re.escape(pin['name'])}|(collar|spacer)_{re.escape(pin['name'])}_\d+"
        found |= {name: pin["tight_in"][0] for name in names if re.fullmatch(pattern, name)}
    return found


def motion_from_start(mechanism, poses):
    """The start pose, and then so many through the whole motion."""
    if len(mechanism.drivers) > 1:
        return backstride.solve(mechanism, steps=poses + 1)
    start = backstride.solve(mechanism, time=0).inputs
    return backstride.solve(mechanism, np.append(start, backstride.solve(mechanism, steps=poses).inputs))


def overlaps(mechanism, kit, meshes, slack, poses=36):
    """The pairs of names whose solids reach into each other by more than twice `slack`, in millimetres."""
    motion, carrier = motion_from_start(mechanism, poses), carriers(meshes, kit)
    moved = {}
    for name, mesh in meshes.items():
        leg, points = leg_of(carrier[name], motion), mechanism.links[link_of(carrier[name], mechanism)]
        first, second = (track(leg, point) * MILLIMETRES[mechanism.units] for point in (points[0], points[-1]))
        turns = (second - first) / (second[0] - first[0])
        section = section_of(mesh).buffer(-slack, join_style="mitre")
        places = first[:, None] + turns[:, None] * (as_complex(shapely.get_coordinates(section)) - first[0])
        moved[name] = shapely.set_coordinates(np.array([section] * len(first)), as_vectors(places.ravel()))
    heights = {name: mesh.bounds[:, 2] + [slack, -slack] for name, mesh in meshes.items()}
    found = []
    for index, (a, (a_low, a_high)) in enumerate(heights.items()):
        for b, (b_low, b_high) in list(heights.items())[:index]:
            if a_low < b_high and b_low < a_high and shapely.intersects(moved[a], moved[b]).any():
                found.append((b, a))
    return found
