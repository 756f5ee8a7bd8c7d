"""What collides in a stack, by Shapely on solved poses, with none of the code that finds an order."""

from itertools import combinations

import numpy as np
import shapely

import backstride
from loops.arrays import as_vectors
from tests.builders import track


def bodies(mechanism, steps=720):
    """The tracks of each plate's corners, and each pin's track with its plates. A slot is part of its guide."""
    motion = backstride.solve(mechanism, steps=steps)
    at = {point: track(motion, point) for points in mechanism.links.values() for point in points}
    plates = {link: [at[point] for point in points] for link, points in mechanism.links.items()}
    pins = {point: (at[point], [link for link, points in mechanism.links.items() if point in points]) for point in at}
    for slider in mechanism.sliders:
        (guide,) = (link for link, points in mechanism.links.items() if set(slider.along) <= set(points))
        start, end = (at[point] for point in slider.along)
        for point in slider.points:
            shares = ((at[point] - start) / (end - start)).real
            plates[guide] += [start + share * (end - start) for share in (shares.min(), shares.max())]
            pins[point][1].append(guide)
    return plates, pins


def touching(plates, pins, width, pin):
    """Each plate with the plates that it must not lie among: one that it overlaps, or those of a pin that it meets."""
    hulls = {name: shapely.convex_hull(shapely.multipoints(as_vectors(np.stack(at, 1)))) for name, at in plates.items()}
    found = [(a, [b]) for a, b in combinations(hulls, 2) if shapely.distance(hulls[a], hulls[b]).min() <= width]
    for places, own in pins.values():
        axis = shapely.points(as_vectors(places))
        for plate in (plate for plate in hulls if plate not in own and len(own) > 1):
            if shapely.distance(hulls[plate], axis).min() <= (width + pin) / 2:
                found.append((plate, own))
    return found


def lies_among(plate, others, layers):
    """A layer may be an array, with one for each of many orders."""
    theirs = np.array([layers[other] for other in others])
    return (theirs.min(0) <= layers[plate]) & (layers[plate] <= theirs.max(0))


def collisions(mechanism, layers, width, pin):
    return [clash for clash in touching(*bodies(mechanism), width, pin) if lies_among(*clash, layers)]
