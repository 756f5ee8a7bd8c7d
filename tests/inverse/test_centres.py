from itertools import combinations, permutations

import numpy as np
import pytest

import backstride
from backstride import Driver, Mechanism, Slider
from tests.builders import four_bar, links, slider_crank


def stephenson(sliders):
    """A Stephenson III six-bar driven from its dyad, with some pins turned into prismatic pairs."""
    points = {"A": 0j, "B": 70 + 5j, "C": 20 + 90j, "D": -5 + 30j, "E": 55 + 40j, "F": 25 + 55j, "G": 48 + 85j}
    members = links(ground="A B C", left="A D", right="B E", plate="D E F", rod="F G", crank="C G")
    pairs = []
    for pin, guide, way in [("B", "ground", 4 + 1j), ("F", "plate", 3 - 2j), ("D", "left", 1 + 4j)][:sliders]:
        (block,) = (link for link in members if pin in members[link] and link != guide)
        points |= {f"{pin}1": points[pin] - 3 * way, f"{pin}2": points[pin] + 3 * way, f"{pin}3": points[pin] + way}
        members[guide] = [point for point in members[guide] if point != pin] + [f"{pin}1", f"{pin}2"]
        members[block].append(f"{pin}3")
        pairs.append(Slider([pin, f"{pin}3"], [f"{pin}1", f"{pin}2"]))
    places = {name: (z.real, z.imag) for name, z in points.items()}
    return Mechanism(points=places, links=members, sliders=pairs, drivers=[Driver(angle=["C", "G"])])


def rocking_butterfly():
    return backstride.example("double-butterfly").replace(drivers=[Driver(angle=["B", "F"])])


CASES = [stephenson(0), stephenson(2), stephenson(3), rocking_butterfly()]


def homogeneous(centre, size):
    vector = np.array([*centre.point, size] if centre.point else [*(centre.direction or (0, 0)), 0])
    return vector / (np.linalg.norm(vector) or 1)


@pytest.mark.parametrize("mechanism", CASES)
def test_centres_line_up_at_the_dead_points_and_not_away_from_them(mechanism):
    found = backstride.analyze(mechanism)
    driven = next(link for link, points in mechanism.links.items() if set(mechanism.drivers[0].angle) <= set(points))
    pairs = list(permutations([link for link in mechanism.links if link not in ("ground", driven)], 2))
    assert found.dead_points
    for pose in found.dead_points:
        bars = [
            backstride.equivalent_four_bar(mechanism, p, q, pose.input) for p, q in pairs if {p, q} <= set(pose.links)
        ]
        assert len(bars) >= 2 and all(bar.collinear for bar in bars)
    for at in np.linspace(*found.range, 7)[1:-1]:
        bars = [backstride.equivalent_four_bar(mechanism, p, q, at) for p, q in pairs]
        # Two links on one rail turn alike, and their centres are in line in every pose.
        sound = [bar for bar in bars if len({(c.point, c.direction) for c in bar.centres}) == 4]
        assert np.mean([not bar.collinear for bar in sound]) > (0.99 if not mechanism.sliders else 0.5)


@pytest.mark.parametrize("mechanism", CASES)
def test_any_three_links_have_their_centres_in_line(mechanism):
    size, (low, high) = np.ptp(list(mechanism.points.values())), backstride.analyze(mechanism).range
    for at in (0.6 * low + 0.4 * high, backstride.analyze(mechanism).dead_points[0].input):
        centres = {frozenset(c.links): homogeneous(c, size) for c in backstride.instant_centres(mechanism, at)}
        assert len(centres) == len(mechanism.links) * (len(mechanism.links) - 1) / 2
        for trio in combinations(mechanism.links, 3):
            assert abs(np.linalg.det([centres[frozenset(pair)] for pair in combinations(trio, 2)])) < 1e-6


def test_a_real_loop_is_type_one():
    jansen = backstride.example("jansen")
    assert backstride.equivalent_four_bar(jansen, "upper", "hip").type == "I"
    assert backstride.equivalent_four_bar(jansen, "foot", "hip").type == "II"


def test_a_slider_has_its_centre_at_infinity():
    centres = {centre.links: centre for centre in backstride.instant_centres(slider_crank(), 45)}
    slide = 25 / np.sqrt(2) + np.sqrt(60**2 - 25**2 / 2)
    np.testing.assert_allclose(centres["ground", "rod"].point, [slide, slide])
    np.testing.assert_allclose(np.abs(centres["ground", "block C"].direction), [0, 1], atol=1e-12)


def test_the_worst_transmission_angle_follows_the_cosine_rule_in_any_frame():
    (found,) = backstride.analyze(four_bar(20, 50, 40)).transmission_angles
    assert found.worst == pytest.approx(np.degrees(np.arccos((50**2 + 40**2 - 30**2) / 4000)), abs=1e-6)
    assert found.input % 360 == pytest.approx(0, abs=0.01) or found.input % 360 == pytest.approx(360, abs=0.01)
    from backstride.analysis import worst_transmission
    from backstride.solving import solver_for

    as_group = worst_transmission(solver_for(four_bar(20, 50, 40), ("coupler", "rocker")))
    assert [angle.worst for angle in as_group] == pytest.approx([found.worst] * 2, abs=1e-6)
