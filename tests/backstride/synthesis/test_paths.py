"""`synthesize_path`, judged by the ordinary solver and by shapely."""

from itertools import combinations

import numpy as np
import pytest
import shapely

import backstride
from backstride import BackstrideError, BackstrideWarning
from backstride.synthesis.invention.matching import nearest_in_order

pytestmark = pytest.mark.filterwarnings("ignore::backstride.BackstrideWarning")

TURN = np.linspace(0, 2 * np.pi, 120, endpoint=False)
ARCH = np.column_stack([60 * np.cos(TURN), 35 * np.maximum(np.sin(TURN), 0)])
# The straight-line problem of Cabrera et al. (2002), at second hand.
IN_LINE = np.array([(20.0, y) for y in range(20, 50, 5)])
# The points of Bulatovic et al. (2016), at second hand. Their four-bar leaves a sum of squares of 9.115e-3.
X = [0.5, 0.4, 0.3, 0.2, 0.1, 0.05, 0.02, 0, 0, 0.03, 0.1, 0.15, 0.2, 0.3, 0.4, 0.5, 0.6, 0.6]
Y = [1.1, 1.1, 1.1, 1, 0.9, 0.75, 0.6, 0.5, 0.4, 0.3, 0.25, 0.2, 0.3, 0.4, 0.5, 0.7, 0.9, 1]
TIMED = np.column_stack([X, Y, range(0, 360, 20)])


def search(target, **options):
    return backstride.synthesize_path(target, **{"links": 4, "designs": 6000, "cores": 1, "best": 1} | options)


def distances(points, ring):
    return shapely.distance(shapely.points(points), shapely.linearrings(ring))


def path_of(mechanism):
    return backstride.solve(mechanism, steps=7200).position("P")


def test_the_offer_holds_machines_that_keep_every_rule_and_read_back(tmp_path, recwarn):
    rules = {"max_size": 2000, "min_length": 150, "min_transmission": 25, "body_clearance": 200}
    arch = 10 * ARCH + (5000, -3000)
    found = search(arch, links=8, best=3, designs=20_000, pivots=(4000, -2500, 6000, -1000), **rules)
    assert len(found.designs) == 3
    assert len({tuple(design.mechanism.links.values()) for design in found.designs}) == 3
    recwarn.clear()
    for design in found.designs:
        design.mechanism.save(tmp_path / "found.toml")
        mechanism = backstride.load(tmp_path / "found.toml")
        analysis, motion = backstride.analyze(mechanism), backstride.solve(mechanism, steps=720)
        assert (analysis.turns, analysis.method, len(mechanism.links)) == (1, design.method, design.links)
        assert analysis.transmission_angles[0].worst == pytest.approx(design.transmission_angle)
        assert design.transmission_angle >= 25
        at = {point: motion.position(point) for point in mechanism.points}
        sides = {
            (a, b): round(np.hypot(*(at[a] - at[b])[0]), 6)
            for link in mechanism.links.values()
            for a, b in combinations(link, 2)
        }
        assert max(sides.values()) == pytest.approx(design.size) and max(sides.values()) <= 2000
        assert min(length for pair, length in sides.items() if "P" not in pair) >= 150
        assert min(places[:, 1].min() for point, places in at.items() if point != "P") >= -2800
        for x, y in (mechanism.points[pivot] for pivot in mechanism.links["ground"]):
            assert 4000 <= x <= 6000 and -2500 <= y <= -1000
        assert design.figures["largest"] == pytest.approx(
            max(distances(arch, at["P"]).max(), distances(at["P"], arch).max()), rel=0.05
        )
        assert all(round(length, 2) == length for length in mechanism.lengths.values())
    assert not recwarn.list
    assert found.designs[0].figures["rms"] < 0.01 * 1200


def test_a_four_bars_own_path_is_found_again_by_a_four_bar():
    wanted = backstride.solve(backstride.example("four-bar"), steps=720)
    wanted = wanted.position(wanted.mechanism.trace[0])
    found = search(wanted, links=6, designs=20_000, min_length=5, max_size=200)
    assert found.designs[0].links == 4 and found.tried < 20_000
    assert distances(wanted, path_of(found.mechanism)).max() < 5e-4 * np.ptp(wanted)


def test_points_are_passed_in_order_at_the_angles_that_are_reported():
    (design,) = search(IN_LINE, points=True, max_size=60, min_transmission=10).designs
    assert (distances(IN_LINE, path_of(design.mechanism)) ** 2).sum() < 1e-4
    assert np.allclose(backstride.solve(design.mechanism, design.inputs).position("P"), IN_LINE, atol=0.01)
    assert (np.diff(design.inputs) * design.mechanism.drivers[0].rpm > 0).all()


def test_timed_points_beat_the_published_four_bar():
    (design,) = search(TIMED, points=True, max_size=50, min_transmission=10, designs=15_000).designs
    assert abs(np.diff(design.inputs)) == pytest.approx(20)
    squares = ((backstride.solve(design.mechanism, design.inputs).position("P") - TIMED[:, :2]) ** 2).sum()
    assert squares == pytest.approx(18 * design.figures["rms"] ** 2, rel=1e-5) and squares < 9.115e-3


def test_an_open_curve_is_traced_there_and_back():
    angles = np.linspace(0.3, 1.5, 200)
    arc = 80 * np.column_stack([np.cos(angles), np.sin(angles)])
    with pytest.warns(BackstrideWarning, match="along it and back"):
        path = path_of(search(arc).mechanism)
    assert shapely.hausdorff_distance(shapely.linestrings(arc), shapely.linearrings(path)) < 0.5


def test_a_miss_is_noted_and_the_nearest_given():
    eight = np.column_stack([50 * np.sin(TURN), 20 * np.sin(2 * TURN)])
    with pytest.warns(BackstrideWarning, match=r"nearest path found misses by .* more --links"):
        assert search(eight, designs=2000).designs[0].figures["rms"] > 1


def test_a_seed_and_a_count_repeat_a_search_on_any_number_of_cores():
    alone, shared, other = (
        search(ARCH, designs=12_000, cores=cores, seed=seed) for cores, seed in ((1, 3), (2, 3), (1, 4))
    )
    assert alone.tried == shared.tried != other.tried
    assert alone.mechanism.lengths == shared.mechanism.lengths


def test_more_points_than_can_be_passed_get_a_note(recwarn):
    turn = np.linspace(0, np.pi, 1000)
    found = search(np.column_stack([60 * np.cos(turn), 35 * np.sin(turn)]), points=True, designs=1)
    assert len(found.designs[0].inputs) == 180
    assert any("has 1,000 points, and at most 180" in str(warning.message) for warning in recwarn)


def test_an_interrupt_keeps_the_best_so_far():
    standings = []

    def progress(standing):
        standings.append(standing)
        if len(standings) == 6:
            raise KeyboardInterrupt

    found = search(ARCH, designs=10**9, progress=progress)
    assert found.interrupted and found.tried == standings[-1].tried
    assert found.designs[0].figures["rms"] / 120 < 1.2 * standings[-1].misfit


def test_it_works_by_numpy_alone_and_says_so(monkeypatch):
    monkeypatch.setenv("BACKSTRIDE_COMPILE", "never")
    with pytest.warns(BackstrideWarning, match="NumPy alone"):
        found = search(ARCH, designs=1000)
    assert distances(ARCH, path_of(found.mechanism)).mean() < 3


def test_order_is_kept_where_the_nearest_places_would_break_it():
    # A hairpin. The middle point is nearer to the way back, but its neighbours are on the way out.
    passes = nearest_in_order(np.array([0, 5, 10, 10 + 1j, 5 + 1j, 1j]), np.array([2, 6 + 0.6j, 9]))
    assert (passes.steps + passes.shares).tolist() == pytest.approx([0.4, 1.2, 1.8])


@pytest.mark.parametrize(
    ("target", "options", "words"),
    [
        ([(1, 1), (1, 1)], {}, "two different points"),
        ([1, 2, 3], {}, "list of points"),
        ([(0, 0), (1, np.nan)], {}, "finite"),
        ([(0, 0, 5), (1, 0, 5)], {"points": True}, "same crank angle"),
        (ARCH, {"links": 5}, "4, 6 or 8 links"),
        (ARCH, {"method": "backwards"}, "backward"),
        (ARCH, {"method": "closure", "links": 6}, "at least 8 links"),
        (ARCH, {"max_size": 3.6}, "out of reach"),
        (ARCH, {"pivots": (5000, 0, 6000, 100)}, "from the pivots' region"),
        (ARCH, {"body_clearance": 400}, "less than the size"),
        (ARCH, {"seconds": 0}, "above zero"),
        (ARCH, {"seed": -1}, "at least 0"),
        (ARCH, {"best": 13}, "from 1 to 12"),
        (ARCH, {"min_length": 355, "designs": 1000}, "None of .* designs tried had links from 355"),
    ],
)
def test_what_cannot_be_searched_is_refused_with_its_cause(target, options, words):
    with pytest.raises(BackstrideError, match=words):
        search(target, **options)
