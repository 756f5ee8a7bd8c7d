"""Lays a path that is given in space into the plane."""

import numpy as np

from backstride.targets.polylines import Vertices, extent
from loops.errors import note

# A path is flat if it leaves a plane by less than this share of its size, which rounding alone can do.
_FLAT = 1e-3
# A plane whose normal has less than this of z stands upright.
_UPRIGHT = 1e-6


def in_plane(vertices: Vertices, source: str) -> Vertices:
    """The x and y of each vertex; or, with a note, its coordinates in the plane where the path lies."""
    if vertices.shape[1] == 2:
        return vertices
    allowed = _FLAT * extent(vertices)
    width, depth, height = np.ptp(vertices, axis=0)
    if height <= allowed:
        return vertices[:, :2]
    if depth <= allowed:
        note(f"{source}: the path lies in the x-z plane, so z was taken as y.")
        return vertices[:, [0, 2]]
    if width <= allowed:
        note(f"{source}: the path lies in the y-z plane, so y was taken as x, and z as y.")
        return vertices[:, [1, 2]]
    centred = vertices - vertices.mean(axis=0)
    directions = np.linalg.eigh(centred.T @ centred).eigenvectors.T
    thickness, breadth, _ = np.ptp(centred @ directions.T, axis=0)
    if thickness > allowed or breadth <= allowed:
        note(
            f"{source}: the path is not level, and has no plane of its own. It was taken as seen from above, "
            f"without its z, which varies by {height / extent(vertices):.1%} of its size."
        )
        return vertices[:, :2]
    axes = _axes_across(directions[0])
    x, y = (", ".join(f"{part:g}" for part in axis.round(3) + 0.0) for axis in axes)
    note(f"{source}: the path lies in a tilted plane, and was read in it, with x along ({x}) and y along ({y}).")
    return vertices @ axes.T


def _axes_across(normal: Vertices) -> Vertices:
    """The plane's x and y, as near to the drawing's own as they can be. In an upright plane, y is up."""
    if abs(normal[2]) < _UPRIGHT:
        level = np.cross([0.0, 0.0, 1.0], normal)
        return np.array([level * np.sign(level[0]), [0.0, 0.0, 1.0]])
    upward = normal * np.sign(normal[2])
    x = np.array([1.0, 0.0, 0.0]) - upward[0] * upward
    x /= np.linalg.norm(x)
    return np.array([x, np.cross(upward, x)])
