"""A mechanism as a machine that walks: which points are its feet, and how its body moves over the ground.

Down is -y. The body is level and rests on its lowest foot, which does not slide.
"""

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass
from itertools import combinations

import numpy as np

from inverse.poses.legs import Leg, leg_places, legs_of
from inverse.solver import Solver
from loops.arrays import Complexes, Floats
from loops.chain import limbs_of
from loops.model.stated import GROUND, crank_of, traced_points

# Feet are told from other points at every half degree of the crank.
_SAMPLES = 720
# Paths or links that differ by less than this share of their size are the same but for rounding.
ALIKE = 2e-3
# Feet of a machine that is not called a walker must reach one ground, within this share of its size.
_ONE_GROUND = 0.05
# Feet that differ in height by less than this share of their travel are both the lowest.
_LEVEL = 1e-9
# Points are put in order by so many decimals of the mechanism's size.
_DECIMALS = 4

Paths = Mapping[str, Complexes]


@dataclass(frozen=True, eq=False)
class Walking:
    """Each of `legs` has all the `feet`. A file with its legs written out is one such leg with many feet.

    Its `repeats` are the links that only copy an earlier leg's.
    """

    solver: Solver
    legs: tuple[Leg, ...]
    feet: tuple[str, ...]
    repeats: frozenset[str]


def walking_of(solver: Solver) -> Walking | None:
    """For a file with a [walker] table, or with several legs written out on a crank that turns fully."""
    mechanism = solver.mechanism
    if not crank_of(mechanism) or not solver.is_turned:
        return None
    limbs = limbs_of(solver.chain, solver.chain.drives[0].body)
    if (not mechanism.walker and min(len(limbs), len(traced_points(mechanism))) < 2) or not solver.turns:
        return None
    paths = cycle_paths(solver)
    feet = feet_among(solver, paths, traced_points(mechanism))
    if not mechanism.walker and not _stands_on(solver, paths, feet):
        return None
    return Walking(solver, legs_of(mechanism.walker), feet, _repeated_links(solver, paths, feet))


def cycle_paths(solver: Solver) -> dict[str, Complexes]:
    return leg_places(solver, Leg(0.0, False), np.linspace(*solver.span, _SAMPLES, endpoint=False))


def _limb_points(solver: Solver) -> list[set[str]]:
    """Each limb's points, without those that it shares with the frame or the crank."""
    chain, crank = solver.chain, solver.chain.drives[0].body
    shared = {*chain.bodies[GROUND], *chain.bodies[crank]}
    return [{point for body in limb for point in chain.bodies[body]} - shared for limb in limbs_of(chain, crank)]


def legs_written_out(solver: Solver, feet: Sequence[str]) -> int:
    """How many separate limbs the feet are on."""
    return sum(any(solver.pin(foot) in points for foot in feet) for points in _limb_points(solver))


def feet_among(solver: Solver, paths: Paths, named: Sequence[str]) -> tuple[str, ...]:
    """The named points that are at some time their limb's lowest, and any other whose path is a copy of theirs.

    If no limb has a named point, the crank is taken for one, as in a rimless wheel.
    """
    feet: dict[str, str] = {}
    limbs = _limb_points(solver)
    if not legs_written_out(solver, named):
        bodies = solver.chain.bodies
        limbs = [set(bodies[solver.chain.drives[0].body]) - set(bodies[GROUND])]
    for points in limbs:
        if rivals := [point for point in named if solver.pin(point) in points]:
            for index in np.unique(np.array([paths[point].imag for point in rivals]).argmin(0)):
                feet[solver.pin(rivals[index])] = rivals[index]
    moving, found = set().union(*limbs), list(feet.values())
    for point in (point for point in paths if point in moving and point not in feet):
        if any(_steps_alike(paths[point], paths[foot]) for foot in found):
            feet[point] = point
    others = lowest_first(paths, solver.size, feet.values())
    return tuple(point for point in dict.fromkeys([*named, *others]) if point in others)


def lowest_first(paths: Paths, size: float, points: Iterable[str]) -> list[str]:
    """The points by their lowest places, and then from left to right, so that no order of the file decides."""

    def place(point: str) -> list[float]:
        path = paths[point] / size
        return np.round([path.imag.min(), path.real.mean(), path[0].real, path[0].imag], _DECIMALS).tolist()

    return sorted(points, key=place)


def _steps_alike(first: Complexes, second: Complexes) -> bool:
    """Whether two paths have the same width, lowest place and highest place."""
    a, b = (np.array([np.ptp(path.real), path.imag.min(), path.imag.max()]) for path in (first, second))
    return bool(abs(a - b).max() <= ALIKE * max(a[0], a[2] - a[1]))


def _stands_on(solver: Solver, paths: Paths, feet: Sequence[str]) -> bool:
    """Whether several limbs have feet that step on one ground, with the rest of the machine above it."""
    if legs_written_out(solver, feet) < 2:
        return False
    ground = min(path.imag.min() for path in paths.values())
    on_ground = [foot for foot in feet if paths[foot].imag.min() <= ground + _ONE_GROUND * solver.size]
    # A piston goes to and fro on one line, and a foot comes back above its stance.
    stepping = [foot for foot in on_ground if abs(_area(paths[foot])) > (ALIKE * solver.size) ** 2]
    return legs_written_out(solver, stepping) == legs_written_out(solver, feet)


def _area(path: Complexes) -> float:
    around = path - path[0]
    return float((around.conj() * np.roll(around, -1)).imag.sum() / 2)


def _repeated_links(solver: Solver, paths: Paths, feet: Sequence[str]) -> frozenset[str]:
    chain, links = solver.chain, solver.mechanism.links
    kinds: list[Floats] = []
    repeats: set[str] = set()
    for limb, points in zip(limbs_of(chain, chain.drives[0].body), _limb_points(solver)):
        if not any(solver.pin(foot) in points for foot in feet):
            continue
        own = [body for body in limb if body in links]
        lengths = np.sort([abs(paths[a][0] - paths[b][0]) for link in own for a, b in combinations(links[link], 2)])
        if any(len(kind) == len(lengths) and abs(kind - lengths).max() <= ALIKE * lengths[-1] for kind in kinds):
            repeats.update(own)
        else:
            kinds.append(lengths)
    return frozenset(repeats)


def body_travel(feet: Complexes) -> Complexes:
    """Where the body's origin is over a ground at y = 0, from `feet` (feet, samples) in the order that they move.

    It starts at x = 0. Over each step it moves against the foot that is lowest in the middle of that step.
    """
    heights = (feet.imag[:, 1:] + feet.imag[:, :-1]) / 2
    planted = heights <= heights.min(0) + _LEVEL * np.ptp(feet.real, axis=1).max()
    steps = -(np.diff(feet.real) * planted).sum(0) / planted.sum(0)
    return np.append(0.0, steps.cumsum()) - 1j * feet.imag.min(0)
