"""The search for an order, against trying every order, and the gaps against Shapely."""

from dataclasses import replace
from itertools import combinations, product

import numpy as np
import pytest
import shapely

from export.parts.stacking.bodies import Pin, Plate
from export.parts.stacking.clashes import Clashes, Meeting, find_clashes
from export.parts.stacking.conflict import smallest_conflict
from export.parts.stacking.gaps import distances
from export.parts.stacking.ordering import STEPS, Order, best_order
from export.parts.stacking.reshaping import fewest_detours
from export.parts.stacking.search import Allowance
from loops.arrays import as_vectors


def random_clashes(seed, count=6):
    random, plates = np.random.default_rng(seed), list("abcdefgh"[:count])
    spans = {f"P{pin}": tuple(random.choice(plates, random.choice([2, 2, 3]), False).tolist()) for pin in range(count)}
    joined = {pair for span in spans.values() for pair in combinations(sorted(span), 2)}
    overlaps = {pair: 0.0 for pair in combinations(plates, 2) if random.random() < 0.3 or pair in joined}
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


def pin_lengths(clashes, orders):
    layer = dict(zip(clashes.plates, orders.T))
    return sum(np.ptp([layer[plate] for plate in span], axis=0) for span in clashes.spans.values())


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
            rivals = fewest if order.layers["a"] else fewest[fewest[:, 0] == 0]
            assert pin_lengths(clashes, found) == pin_lengths(clashes, rivals).min()
        counts.add(order.layers and max(order.layers.values()) + 1)
    assert counts >= {None, 3, 4, 5, 6}


def test_a_conflict_allows_no_order_and_has_no_needless_member():
    sizes = []
    for clashes in (clashes for clashes in map(random_clashes, range(200)) if not best_order(clashes).layers):
        conflict = smallest_conflict(clashes, Allowance(STEPS))
        assert not are_valid(replace(clashes, meetings=conflict), EVERY_ORDER).any()
        for fewer in combinations(conflict, len(conflict) - 1) if conflict else ():
            assert are_valid(replace(clashes, meetings=fewer), EVERY_ORDER).any()
        sizes.append(len(conflict))
    assert len(sizes) > 10 and max(sizes) > 2


def test_a_search_that_is_cut_short_says_so():
    """Five plates in a ring need three layers, which no three of them show."""
    ring = Clashes("abcde", {}, dict.fromkeys(zip("abcde", "bcdea"), 0.0), [])
    orders = [best_order(ring, steps=steps) for steps in range(40)]
    assert orders[0] == Order(None, False) and orders[-1].is_proven and max(orders[-1].layers.values()) == 2
    unproven = np.array([list(order.layers.values()) for order in orders if order.layers and not order.is_proven])
    assert len(unproven) and are_valid(ring, unproven).all()


def test_a_shaft_is_left_open_below_if_that_takes_no_layer():
    for plates in ("abc", "cba"):
        clashes = Clashes(plates, {"O": ("a", "b")}, {("a", "b"): 0.0}, [Meeting("O", "c", ("a", "b"), 0.0)])
        assert best_order(clashes, shafts=["O"]).layers["c"] == 2


@pytest.mark.parametrize(
    ("corners", "middle", "radius", "bent"),
    [([0, 100, 50 + 80j], 50, 10, []), ([0, 100], 50, 10, ["plate"]), ([0, 100], 0, 30, None), ([0, 100], 9, 5, None)],
    ids=["over an edge", "across a bar", "round a hole", "close to a hole"],
)
def test_a_plate_is_cut_away_or_bent_only_if_it_can_still_join_its_holes(corners, middle, radius, bent):
    """A pin circles on a plate that is held between its own two. All three turn together as well."""
    turning = np.exp(1j * np.linspace(0, 1, 361))
    track = turning * (middle + radius * np.exp(2j * np.pi * np.linspace(0, 1, 361)))
    plates = [Plate("plate", turning[:, None] * corners, 4), *(Plate(name, track[:, None], 4) for name in "ab")]
    pins = [Pin("P", track, 2, ["a", "b"])]
    clashes = find_clashes(plates, pins, [("a", "plate"), ("plate", "b")])
    cure = fewest_detours(plates, pins, clashes, "a", Allowance(STEPS))
    assert cure == (None if bent is None else ({"plate": ("P",)}, bent, {"a": 0, "plate": 1, "b": 2}))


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
