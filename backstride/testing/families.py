"""Hypothesis strategies for files with a known right answer, each drawn with the trial that it must pass."""

from collections.abc import Callable
from dataclasses import dataclass, replace
from functools import partial
from itertools import combinations

import numpy as np
from hypothesis import assume
from hypothesis import strategies as st

from backstride.analysis import analyze
from backstride.base.resizing import restated
from backstride.mechanism import Mechanism, example
from backstride.testing import degenerate, special, verdicts
from backstride.testing.closure import poses_of
from backstride.testing.generators import disturbed, mechanisms
from backstride.testing.invariance import COMMANDS, assert_invariant, reordered
from backstride.testing.rigidity import stiffness
from backstride.testing.spatial import spatial_mechanisms
from backstride.testing.trial import put_to_test, put_to_test_as_moving, start_of
from loops.arrays import cross
from loops.closure import size_of
from loops.model.stated import GROUND
from loops.model.walker import Walker

# A pose that is held less firmly than this has another assembly too near for a rough sketch to tell apart.
_FIRM = 5e-3
# Three points with less height than this are in line, and no sketch can mirror them.
_IN_LINE = 1e-9
_SEEDS = st.integers(0, 2**16)


@dataclass(frozen=True)
class Case:
    """`trial` gives the largest gap, or None for a right refusal, and raises AssertionError at a fault."""

    family: str
    mechanism: Mechanism
    trial: Callable[[], float | None]


def sound(mechanism: Mechanism, family: str = "generic") -> Case:
    return Case(family, mechanism, partial(put_to_test, mechanism))


def _tenths(low: float, high: float) -> st.SearchStrategy[float]:
    return st.integers(round(10 * low), round(10 * high)).map(lambda tenths: tenths / 10)


@st.composite
def _known(draw: st.DrawFn) -> special.Known:
    match draw(st.sampled_from(["rod", "ring", "gripper", "scissors", "trammel"])):
        case "rod":
            rise = draw(st.sampled_from([0, 1]))
            gaps = draw(st.lists(st.tuples(_tenths(20, 60), _tenths(8, 40)), min_size=2, max_size=4))
            steps = [complex(x, y * rise * (-1) ** k) for k, (x, y) in enumerate(gaps)]
            crank = draw(_tenths(5, 18)) * np.exp(1j * np.radians(draw(_tenths(50, 130))))
            return special.coupling_rod(np.cumsum([0, *steps]).tolist(), complex(crank))
        case "ring":
            pairs, inner = draw(st.integers(3, 10)), draw(_tenths(35, 90))
            # Drawn fully open, a ring is at a dead point, and can close in two ways.
            assume(abs(inner - 100 * np.cos(2 * np.pi / pairs)) > 0.05)
            return special.hoberman_ring(pairs, inner)
        case "gripper":
            skew = draw(st.just(0.0) | _tenths(6, 30))
            sizes = [draw(_tenths(low, high)) for low, high in ((8, 25), (50, 80), (12, 40))]
            return special.gripper(sizes[0], sizes[1], sizes[2], skew, draw(st.integers(1, 2)))
        case "scissors":
            arm, degrees = draw(_tenths(40, 120)), draw(_tenths(15, 75))
            return special.scissor_lift(draw(st.integers(1, 4)), arm, degrees, draw(st.booleans()))
    angles = np.cumsum(draw(st.lists(_tenths(25, 45), min_size=2, max_size=4)))
    return special.trammel(angles.tolist(), draw(_tenths(15, 60)), float(angles[0]) + draw(_tenths(5, 10)))


@st.composite
def _special(draw: st.DrawFn) -> Case:
    known = draw(_known()).turned(draw(st.just(0.0) | _tenths(0, 360)))
    return Case("special", known.mechanism, partial(verdicts.follows, known))


@st.composite
def _rounded(draw: st.DrawFn) -> Case:
    decimals = draw(st.integers(2, 9))
    known = draw(_known()).turned(draw(_tenths(0, 360)), decimals)
    return Case("rounded", known.mechanism, partial(verdicts.follows_or_names_rounding, known, decimals))


@st.composite
def _typed(draw: st.DrawFn, roughest: float) -> tuple[Mechanism, Mechanism]:
    """A mechanism sketched exactly, and the same with every dimension typed and its sketch rough."""
    exact = draw(mechanisms(drivers=(1, 1, 1, 2, 0), awkward=False))
    pose = poses_of(exact, exact.points)
    assume(stiffness(exact, pose) > _FIRM)
    reach = min(size_of(exact, pose) * roughest * draw(_tenths(0.2, 1)), _thinnest(exact) / 4)
    shifts = np.random.default_rng(draw(_SEEDS)).uniform(-reach, reach, (len(exact.points), 2))
    sketch = {
        point: place if point in exact.links[GROUND] else place + shift
        for (point, place), shift in zip(exact.points.items(), shifts)
    }
    drivers = list(exact.drivers)
    if draw(st.booleans()):
        drivers = [replace(driver, start=start) for driver, start in zip(exact.drivers, start_of(exact, pose))]
    return exact, restated(exact, {}).replace(points=sketch, drivers=drivers)


def _thinnest(mechanism: Mechanism) -> float:
    """The least side or height within a link. A sketch much rougher than that may show it mirrored."""
    sizes = []
    for link in mechanism.links.values():
        places = [complex(*mechanism.points[point]) for point in link]
        sizes += [abs(a - b) for a, b in combinations(places, 2)]
        heights = (
            abs(cross(b - a, c - a)) / max(abs(a - b), abs(b - c), abs(c - a)) for a, b, c in combinations(places, 3)
        )
        sizes += [height for height in heights if height > _IN_LINE]
    return min(sizes)


@st.composite
def _rough(draw: st.DrawFn) -> Case:
    exact, typed = draw(_typed(0.03))
    return Case("rough", typed, partial(verdicts.is_as_meant, typed, exact))


@st.composite
def _mistyped(draw: st.DrawFn) -> Case:
    exact, typed = draw(_typed(0.01))
    name = draw(st.sampled_from(list(typed.lengths)))
    right = typed.lengths[name]
    digits = f"{right:05.2f}"
    wrong = draw(st.sampled_from([right * 10, right / 10, float(digits[1] + digits[0] + digits[2:]), right + 10]))
    assume(wrong > 0 and abs(wrong - right) > 1)
    slipped = typed.replace(lengths={**typed.lengths, name: wrong})
    return Case("mistyped", slipped, partial(verdicts.blames, slipped, exact, name, right))


@st.composite
def _shuffled(
    draw: st.DrawFn, family: str, sketches: st.SearchStrategy[Mechanism], trial: Callable[[Mechanism], float | None]
) -> Case:
    """The order of a file's lines decides the plan, so each order is a case of its own."""
    mechanism = reordered(draw(sketches), draw(_SEEDS), rename=False).mechanism
    return Case(family, mechanism, partial(trial, mechanism))


def _runs_away(mechanism: Mechanism) -> bool:
    """Whether a slider has no end to its travel, so that it is followed only about so far."""
    if len(mechanism.drivers) != 1 or not (mechanism.sliders or mechanism.drivers[0].distance):
        return False
    analysis = analyze(mechanism)
    return not analysis.turns and len(analysis.dead_points) < 2


def _invariant(mechanism: Mechanism, command: str, seed: int) -> float | None:
    return 0.0 if assert_invariant(mechanism, command, seed) else None


@st.composite
def _invariance_case(draw: st.DrawFn) -> Case:
    command = draw(st.sampled_from(list(COMMANDS)))
    if command in ("gait", "motor"):
        leg = example(draw(st.sampled_from(["chebyshev", "klann", "jansen", "strider", "six-bar-leg"])))
        walker = draw(st.sampled_from([None, Walker(phases=[0, 180], mirror=True)]))
        sources = disturbed(leg.replace(walker=walker), 0.001)
    else:
        exact = mechanisms(max_links=8, drivers=(1, 1, 1, 1, 2), awkward=False)
        kinds = [exact, exact, _typed(0.01).map(lambda both: both[1])]
        # A random search may miss assemblies in space. With surplus links the list may be short too, and an error in
        # one dimension leaves no pose.
        kinds += [spatial_mechanisms()] * (command != "assemblies")
        kinds += [_known().map(lambda known: known.mechanism)] * (command not in ("assemblies", "tolerance"))
        sources = st.one_of(kinds)
    mechanism = draw(sources)
    assume(not _runs_away(mechanism))
    return Case("reordered", mechanism, partial(_invariant, mechanism, command, draw(_SEEDS)))


FAMILIES = {
    "generic": mechanisms().map(sound),
    "special": _special(),
    "rounded": _rounded(),
    "rough": _rough(),
    "mistyped": _mistyped(),
    # Two jaws may lock each other.
    "near-parallel": _shuffled("near-parallel", degenerate.near_parallel(jaws=1), put_to_test_as_moving)
    | _shuffled("near-parallel", degenerate.near_parallel(jaws=2), put_to_test),
    "near-flat": _shuffled("near-flat", degenerate.near_flat(), put_to_test),
    "near-dead": _shuffled("near-dead", degenerate.near_dead(), put_to_test_as_moving),
    "spatial": _shuffled("spatial", spatial_mechanisms(), put_to_test),
    "reordered": _invariance_case(),
}
