"""The search for an order, against trying every order, and the gaps against Shapely."""

from itertools import combinations, product

import numpy as np
import pytest
import shapely

from export.parts.stacking.bodies import Pin, Plate
from export.parts.stacking.clashes import Clashes, Meeting, find_clashes
from export.parts.stacking.gaps import distances
from export.parts.stacking.ordering import best_order
from loops.arrays import as_vectors


def random_clashes(seed, count=6):
    random, plates = np.random.default_rng(seed), list("abcdefgh"[:count])
    spans = {f"P{pin}": tuple(random.choice(plates, random.choice([2, 2, 3]), False).tolist()) for pin in range(count)}
    overlaps = {pair: 0.0 for pair in combinations(plates, 2) if random.random() < 0.3}
    foreign = [(pin, plate) for pin in spans for plate in plates if plate not in spans[pin]]
    meetings = [Meeting(pin, plate, spans[pin], random.random()) for pin, plate in foreign if random.random() < 0.3]
    below = [tuple(random.choice(plates, 2, False).tolist()) for _ in range(seed % 3)]
    return Clashes(plates, spans, overlaps, meetings, below)


def are_valid(clashes, orders):
    layer, valid = dict(zip(clashes.plates, orders.T)), np.ones(len(orders), bool)
    for a, b in clashes.overlaps:
        valid &= layer[a] != layer[b]
    for a, b in clashes.below:
        valid &= layer[a] < layer[b]
    for meeting in clashes.meetings:
        own = np.array([layer[plate] for plate in meeting.through])
        valid &= (layer[meeting.plate] < own.min(0)) | (layer[meeting.plate] > own.max(0))
    return valid


EVERY_ORDER = np.array(list(product(range(6), repeat=6)), np.int8)


def test_the_order_is_the_best_of_all_orders():
    counts = set()
    for clashes in map(random_clashes, range(120)):
        valid, order = EVERY_ORDER[are_valid(clashes, EVERY_ORDER)], best_order(clashes, "a")
        assert order.is_proven and (order.layers is None) == (len(valid) == 0)
        if order.layers:
            found = np.array([list(order.layers.values())])
            fewest = valid[valid.max(1) == valid.max(1).min()]
            assert are_valid(clashes, found).all() and set(found[0]) == set(range(fewest.max() + 1))
            assert (order.layers["a"] == 0) == (fewest[:, 0] == 0).any()
        counts.add(order.layers and max(order.layers.values()) + 1)
    assert counts >= {None, 3, 4, 5, 6}


@pytest.mark.parametrize("corners", [(1, 1), (1, 2), (2, 2), (3, 1), (3, 2), (3, 3)])
def test_distances_are_shapelys(corners):
    """On a coarse grid, where many outlines are in line, touch or shrink to a point."""
    random = np.random.default_rng(1)
    rings = [random.integers(0, 6, (500, count, 2)) @ [1, 1j] for count in corners]
    hulls = [shapely.convex_hull(shapely.multipoints(as_vectors(ring))) for ring in rings]
    np.testing.assert_allclose(distances(*rings), shapely.distance(*hulls), rtol=0, atol=1e-12)


@pytest.mark.parametrize(("steps", "gap", "meets"), [(7, 2.99, True), (720, 2.99, True), (720, 3.03, False)])
def test_a_graze_between_two_poses_is_seen(steps, gap, meets):
    """The arm's tip passes nearest to the pin halfway through a step."""
    tip = 100 * np.exp(2j * np.pi * (np.arange(steps + 1) + 0.5) / steps)
    post = np.full(steps + 1, 100 + gap + 0j)
    plates = [Plate("arm", np.column_stack([0 * tip, tip]), 2), Plate("post", post[:, None], 0.5)]
    clashes = find_clashes(plates, [Pin("P", post, 1, ["post"])])
    assert [(meeting.pin, meeting.plate) for meeting in clashes.meetings] == [("P", "arm")] * meets
    assert all(meeting.gap <= gap for meeting in clashes.meetings)
    assert steps < 720 or not clashes.overlaps
