"""Places for the rods that tie a walker's frame plates into one body, clear of all that moves."""

from collections.abc import Sequence
from itertools import combinations

import numpy as np
import shapely

from export.parts.kit.members import MOTION, Member, Spot
from export.parts.kit.sizes import Section, Sizes
from export.shapes import corners
from loops.arrays import Complexes, as_vectors
from loops.names import Names, lettered

# Places are tried on a grid of this many steps across all that the legs sweep.
_GRID = 60
# The sweep is taken from about this many poses, and half the longest step between them is kept free.
_POSES = 240
# Two ties hold the plates from turning if they are this share of the frame's span apart, or this many widths.
_SPREAD, _LEAST_WIDTHS = 0.5, 3


def ties_for(frame: Member, pivot: Spot, axles: Sequence[Spot], moving: Sequence[Member], sizes: Sizes) -> list[Spot]:
    """As many as it takes, beside the `axles` that run through, to have two rods well apart.

    An added one is across the crankshaft from the other, and enlarges the frame as little as it can. None is below
    the frame, where it could meet the ground.
    """
    outline, centre = frame.corners[0], complex(pivot.track[0])
    spread = max(_SPREAD * abs(outline[:, None] - outline).max(), _LEAST_WIDTHS * sizes.stock.width)
    held = [complex(spot.track[0]) for spot in axles]
    if any(abs(a - b) >= spread for a, b in combinations(held, 2)):
        return []
    free = _free_places(frame, moving, sizes, spread)
    places = []
    if not held:
        places.append(_cheapest(outline, free[free.real < centre.real], frame.radius))
    first = (places or held)[0]
    across = (free.real - centre.real) * (first.real - centre.real) <= 0
    places.append(_cheapest(np.append(outline, places), free[across & (abs(free - first) >= spread)], frame.radius))
    names = Names(lettered, (spot.name for spot in frame.holes))
    return [Spot(name := names.new(f"T{n}"), name, np.full(len(frame.corners), z)) for n, z in enumerate(places, 1)]


def _free_places(frame: Member, moving: Sequence[Member], sizes: Sizes, spread: float) -> Complexes:
    every = max(1, len(frame.corners) // _POSES)
    sampled = [np.vstack([plate.corners[MOTION][::every], plate.corners[-1:]]) for plate in moving]
    step = max(abs(np.diff(poses, axis=0)).max() for poses in sampled)
    reach = max(plate.radius for plate in (frame, *moving)) + sizes.spacer(Section(sizes.stock.pin)) / 2
    reach += sizes.running_fit + step / 2
    low, high = corners(np.concatenate([frame.corners[0], *(poses.ravel() for poses in sampled)]))
    # The top row is clear of everything, and so wide that it has a place `spread` from any other.
    beyond = 2 * reach + spread
    across = np.linspace(low.real - beyond, high.real + beyond, _GRID + 1)
    upward = np.linspace(frame.corners[0].imag.min(), high.imag + 2 * reach, _GRID + 1)
    grid = (across + 1j * upward[:, None]).ravel()
    hulls = [shapely.convex_hull(shapely.multipoints(as_vectors(np.ascontiguousarray(poses)))) for poses in sampled]
    slots = [shapely.linestrings(as_vectors(slot.ends[0].copy())) for slot in frame.slots]
    holes = shapely.points(as_vectors(np.array([spot.track[0] for spot in frame.holes])))
    tree = shapely.STRtree(np.concatenate([*hulls, slots, holes]))
    barred, _ = tree.query_nearest(shapely.points(as_vectors(grid)), max_distance=reach, all_matches=False)
    return np.delete(grid, barred)


def _cheapest(outline: Complexes, places: Complexes, radius: float) -> complex:
    """The place at which a hole leaves the frame's area least."""
    points = np.column_stack([np.tile(outline, (len(places), 1)), places])
    hulls = shapely.convex_hull(shapely.multipoints(as_vectors(points)))
    return complex(places[np.argmin(shapely.area(shapely.buffer(hulls, radius, quad_segs=2)))])
