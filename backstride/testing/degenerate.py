"""Hypothesis strategies for mechanisms that are nearly degenerate, each sketched in a pose that closes."""

import cmath
import math

import numpy as np
from hypothesis import assume
from hypothesis import strategies as st

from backstride.analysis import analyze
from backstride.mechanism import Mechanism
from backstride.solving import solve
from backstride.testing.closure import poses_of
from backstride.testing.strategies import mechanisms
from loops.closure import size_of
from loops.model.stated import GROUND, Slider

_KINDS = ("angle", "angle", "relative", "slide", "distance")
# Other programs often round their coordinates to this many decimals.
_DECIMALS = 3
# In units a second, for a driver at its default speed.
_MOVING = 0.01


def _small(finest: int) -> st.SearchStrategy[float]:
    """Zero, or a number of either sign from a few hundredths down to 10 ** -`finest`."""
    sizes = st.tuples(st.sampled_from([1, -1, 2, -3, 5]), st.integers(2, finest))
    return st.one_of(sizes, sizes, st.just((0, 0))).map(lambda size: size[0] * 10.0 ** -size[1])


def _places(mechanism: Mechanism) -> dict[str, complex]:
    return {point: complex(*place) for point, place in mechanism.points.items()}


def _sketched(draw: st.DrawFn, mechanism: Mechanism, places: dict[str, complex]) -> Mechanism:
    """The mechanism with these places, which are sometimes rounded unless it is tiny."""
    is_large = np.ptp(list(mechanism.points.values())) > 1
    if draw(st.sampled_from([False, False, True])) and is_large:
        places = {point: complex(round(z.real, _DECIMALS), round(z.imag, _DECIMALS)) for point, z in places.items()}
    return mechanism.replace(points={point: (z.real, z.imag) for point, z in places.items()})


def _moving_on(mechanism: Mechanism, link: str) -> list[str]:
    """The points that move relative to a link at the start."""
    start, base = solve(mechanism, time=0.0), mechanism.links[link][0]
    speeds = {}
    for point in mechanism.points:
        arm, velocity = (complex(*(of(point) - of(base))[0]) for of in (start.position, start.velocity))
        speeds[point] = abs(velocity - 1j * start.omega(link)[0] * arm)
    return [point for point, speed in speeds.items() if speed > _MOVING]


@st.composite
def near_parallel(draw: st.DrawFn, jaws: int) -> Mechanism:
    """A mechanism that drives some jaws, each with a pin on both of two rails that are nearly parallel."""
    mechanism = draw(mechanisms(6, (1,), _KINDS, draw(st.booleans()), False))
    places, links, sliders = _places(mechanism), dict(mechanism.links), list(mechanism.sliders)
    guide = draw(st.sampled_from([GROUND] * 3 + list(links)))
    way = cmath.rect(1, math.radians(draw(st.sampled_from([0, 90]) | st.integers(0, 179))))
    origin, gauge = complex(draw(st.integers(-40, 40)), draw(st.integers(-40, 40))), draw(st.integers(15, 70))
    lean = draw(_small(6))

    def on_rail(rail: int, along: float) -> complex:
        return origin + way * complex(along, rail * (gauge + lean * along))

    rails = [["R0", "R1"], ["S0", "S1"]]
    places |= {point: on_rail(rail, 200 * end - 100) for rail in (0, 1) for end, point in enumerate(rails[rail])}
    drivers = _moving_on(mechanism, guide)
    assume(drivers)
    links[guide] = [*links[guide], *rails[0], *rails[1]]
    for jaw in range(jaws):
        pins, along = [f"U{jaw}", f"V{jaw}"], draw(st.integers(-80, 80))
        places |= {pins[0]: on_rail(0, along), pins[1]: on_rail(1, along + gauge * draw(_small(4)))}
        places[f"W{jaw}"] = on_rail(0, along) + way * complex(draw(st.integers(-30, 30)), draw(st.integers(3, 12)))
        driver, driven = draw(st.sampled_from(drivers)), draw(st.sampled_from([*pins, f"W{jaw}"]))
        assume(abs(((places[driver] - places[driven]) / way).real) > 5)
        links |= {f"jaw{jaw}": [*pins, f"W{jaw}"], f"rod{jaw}": [driver, driven]}
        sliders += [Slider([pin], rail) for pin, rail in zip(pins, rails)]
    points = {point: (z.real, z.imag) for point, z in places.items()}
    return _sketched(draw, mechanism.replace(points=points, links=links, sliders=sliders), places)


@st.composite
def near_flat(draw: st.DrawFn) -> Mechanism:
    """A mechanism with one pin moved next to another, or next to the line through two others."""
    mechanism = draw(mechanisms(8, (1, 1, 1, 1, 2, 0), _KINDS, True, False))
    places, size = _places(mechanism), size_of(mechanism, poses_of(mechanism, mechanism.points))
    on_rails = {point for slider in mechanism.sliders for point in (*slider.points, *slider.along)}
    assume(len(on_rails) < len(places))
    moved = draw(st.sampled_from([point for point in places if point not in on_rails]))
    # Its neighbours make a flat link or a folded dyad with it, and any other point a chance meeting.
    neighbours = [point for points in mechanism.links.values() if moved in points for point in points]
    a, b = (draw(st.sampled_from([p for p in [*neighbours * 3, *places] if p != moved])) for _ in "ab")
    offset = size * draw(_small(7))
    if a == b or draw(st.booleans()):
        places[moved] = places[a] + cmath.rect(offset, draw(st.integers(0, 6)))
    else:
        span = places[b] - places[a]
        places[moved] = places[a] + span * complex(draw(st.sampled_from([0.4, -0.7, 1.6])), offset / abs(span))
    sketched = _sketched(draw, mechanism, places)
    lines = [line for driver in mechanism.drivers for line in (driver.angle, driver.relative_to, driver.distance)]
    assume(all(sketched.points[line[0]] != sketched.points[line[1]] for line in lines if line))
    return sketched


@st.composite
def near_dead(draw: st.DrawFn) -> Mechanism:
    """A mechanism sketched at a dead point or a change point, or just beside one."""
    mechanism = draw(mechanisms(8, (1,), _KINDS, True, draw(st.booleans())))
    analysis = analyze(mechanism)
    singular = [*analysis.dead_points, *analysis.change_points]
    assume(singular)
    pose = draw(st.sampled_from(singular))
    low, high = analysis.range or (-np.inf, np.inf)
    inputs = np.asarray(pose.input) + min(high - low, 100) * abs(draw(_small(12))) * np.array([1, -1])
    inputs = inputs[(inputs > low) & (inputs < high)]
    places = {point: complex(*place) for point, place in pose.points.items()}
    if inputs.size:
        motion = solve(mechanism, inputs[:1])
        places = {point: complex(*motion.position(point)[0]) for point in places}
    return _sketched(draw, mechanism, places)
