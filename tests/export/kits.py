"""Makes kits, and judges them by Shapely from their parts' contours and places alone."""

from itertools import combinations

import numpy as np
import shapely

from backstride.base.scenes import scene_of, start_pose
from backstride.base.stock import stock_for
from backstride.solving import solver_for
from export.parts.kit.assembly import assembly_of
from export.parts.kit.sizes import sizes_for
from export.shapes import Circle
from loops.arrays import as_complex, as_vectors

# A contour's chords lie inside its arcs by 0.0022 of their radius. Solids that share less than that only touch.
CHORD_ERROR = 0.003


def kit_of(mechanism, thickness=None, width=None, pin=None, **options):
    solver = solver_for(mechanism)
    stock = stock_for(solver, 1.0, width, pin)
    sizes = sizes_for(stock, mechanism.units, thickness or stock.pin, **options)
    return assembly_of(scene_of(start_pose(solver)), sizes).kit


def with_role(kit, role):
    return [copy for copy in kit.placed if copy.part.role == role]


def in_world(copy, z, poses=slice(None)):
    """Points of the part, (points,), in some poses: (poses, points)."""
    own = np.conj(z) if copy.turned_over else np.asarray(z)
    return copy.turns[poses, None] * own + copy.shifts[poses, None]


def share_a_height(first, second):
    top = min(first.level + first.part.height, second.level + second.part.height)
    return top - max(first.level, second.level) > 1e-9 * first.part.height


def face(part):
    """A pin is made thinner by the error of the chords of its tight holes."""
    shrink = 1 - CHORD_ERROR if part.role == "pin" else 1
    outline = shapely.Polygon(as_vectors(shrink * part.outline.outline()[:-1]))
    return outline.difference(shapely.union_all([shapely.Polygon(as_vectors(o.outline()[:-1])) for o in part.openings]))


def collisions(kit, count=60):
    """The names of the copies that run into each other in any of `count` poses."""
    faces = {part: face(part) for part in {copy.part for copy in kit.placed}}
    poses = np.linspace(0, len(kit.placed[0].turns) - 1, count).astype(int)
    moved = {}
    for copy in kit.placed:
        places = in_world(copy, as_complex(shapely.get_coordinates(faces[copy.part])), poses)
        moved[copy] = shapely.set_coordinates(np.array([faces[copy.part]] * count), as_vectors(places.ravel()))
    pairs = (pair for pair in combinations(kit.placed, 2) if share_a_height(*pair))
    return [(a.name, b.name) for a, b in pairs if shapely.intersects(moved[a], moved[b]).any()]


def bore(contour):
    """The centre and radius of a round or keyed contour, or None for a slot. A D's corners lie on its circle."""
    if isinstance(contour, Circle):
        return contour.centre, contour.radius
    if len(contour.points) != 3:
        return None
    a, b, c = contour.points
    ratio = (c - a) / (b - a)
    centre = a + (b - a) * (ratio - abs(ratio) ** 2) / (ratio - ratio.conjugate())
    return centre, abs(a - centre)


def threaded(kit, pin):
    """From the bottom up, each copy with a hole on the pin's axis in the start pose, and that hole."""
    found = []
    for copy in sorted(kit.placed, key=lambda copy: copy.level):
        for opening in copy.part.openings if share_a_height(copy, pin) else ():
            if shapely.Polygon(as_vectors(in_world(copy, opening.outline()[:-1], [0])[0])).contains(
                shapely.Point(pin.shifts[0].real, pin.shifts[0].imag)
            ):
                found.append((copy, opening))
    return found
