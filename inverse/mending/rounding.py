"""Mends an overconstrained mechanism whose numbers were rounded.

Surplus links move only if their dimensions agree exactly, which typed decimals seldom do. The mechanism is
walked through its motion with its loops as nearly closed as they go. If the gaps stay as small as rounding
leaves them, the dimensions are changed by the least that closes all those poses.
"""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass, replace
from itertools import combinations

import numpy as np

from inverse.assemblies.reference import nearly_closed_poses
from inverse.equations.base import Equations
from inverse.formulation import Formulation
from inverse.slips.closing import Nearly, settled
from loops import tolerances
from loops.arrays import Floats, norm
from loops.errors import AssemblyError, listed
from loops.model.dimensions import measure
from loops.model.stated import GROUND, StatedMechanism, rounding_spread

# A step of the walk moves no unknown by more than this, in radians or sizes.
_STRIDE = 0.1
# Links that are really locked open a wide gap within this many steps.
_FIRST_STEPS = 8
# Enough for a whole turn, there and back.
_ALL_STEPS = 32
_WIDEST_GAP = 3 * tolerances.TYPED
# Beside a singular pose a gap says little. A pose counts if it is this much stiffer than its gaps are wide.
_FIRM = 30.0
# Rounding spreads equal lengths over up to this many times the gap that it leaves.
_ALIKE = 30.0
_POINTS_COMPARED = 12
_NUDGE = 1e-6
_ROUNDS = 3
_CORRECTIONS = 25
# No correction moves a dimension by more than this many times the first gap.
_LONGEST_STEP = 5.0
_STALLED = 0.5


@dataclass(frozen=True)
class Play:
    """Poses along the motion, the start first, and the widest gap that they leave, in sizes."""

    poses: Floats
    gap: float


def _walk(equations: Equations, start: Nearly, heading: Floats, steps: int) -> list[Nearly]:
    """The poses passed before the walk loses its way or the loops gape."""
    passed, here = [], start
    for _ in range(steps):
        step = _STRIDE * heading / abs(heading).max()
        there = settled(equations, here.u + step)
        if there.gap > _WIDEST_GAP or norm(there.u - here.u - step) > 0.5 * norm(step):
            break
        passed.append(there)
        chord = there.u - here.u
        along = (there.free @ chord) @ there.free
        # At a singular pose the free directions are no guide, and the walk goes straight on.
        heading, here = along if norm(along) > 0.9 * norm(chord) else chord, there
    return passed


def _play(equations: Equations, u: Floats, steps: int) -> Play | None:
    start = settled(equations, u)
    if start.gap > _WIDEST_GAP:
        return None
    freedoms = len(start.free)
    blends = np.random.default_rng(0).normal(size=(max(2 * freedoms - 1, 0), freedoms))
    passed = []
    for heading in blends @ start.free:
        ahead, behind = _walk(equations, start, heading, steps), _walk(equations, start, -heading, steps)
        if max(len(ahead), len(behind)) < _FIRST_STEPS:
            return None
        passed += ahead + behind
    kept = [start, *(pose for pose in passed if pose.stiffness > max(_FIRM * pose.gap, tolerances.TYPED))]
    return Play(np.array([pose.u for pose in kept]), max(pose.gap for pose in kept))


def play_of(formulation: Formulation) -> Play | None:
    """How nearly the mechanism closes as it moves. None if it is further from that than rounding explains."""
    plays = (_play(formulation.equations, u, _FIRST_STEPS) for u in nearly_closed_poses(formulation, _WIDEST_GAP))
    return next(filter(None, plays), None)


class _Adjustment:
    """The change of each dimension, in sizes or radians. Distances within `alike` of each other become equal."""

    def __init__(self, formulation: Formulation, alike: float) -> None:
        self.formulation = formulation
        # A straight link is straight on purpose.
        free = [d for d in formulation.measures.dimensions.values() if d.kind != "angle" or d.value % 180]
        self.names, self.stated = [d.name for d in free], np.array([d.value for d in free])
        self.units = np.array([np.degrees(1) if d.kind == "angle" else formulation.size for d in free])
        self.change = np.zeros(len(free))
        spans = self._spans(self.change[None])[0]
        order = np.argsort(spans)
        close = np.diff(spans[order]) < alike
        self._shorter, self._longer = order[:-1][close], order[1:][close]

    def _values(self, changes: Floats) -> dict[str, Floats]:
        return dict(zip(self.names, (self.stated + changes * self.units).T))

    def _spans(self, changes: Floats) -> Floats:
        """The distances within each link, in sizes, (designs, distances)."""
        links = self.formulation.measures.places(self._values(changes)).values()
        spans = [norm(a - b) for link in links for a, b in combinations(list(link.values())[:_POINTS_COMPARED], 2)]
        return np.stack([np.broadcast_to(span, len(changes)) for span in spans], -1) / self.formulation.size

    def _differences(self, changes: Floats) -> Floats:
        spans = self._spans(changes)
        return spans[:, self._longer] - spans[:, self._shorter]

    def equations(self) -> Equations:
        return self.formulation.equations_for(self._values(self.change[None]), 1).only()

    def close(self, poses: Floats) -> Floats:
        """Changes the dimensions until the poses close, and gives those poses."""
        nudges = _NUDGE * np.vstack([np.eye(len(self.names)), -np.eye(len(self.names))])
        longest, before, missed = 0.0, self.change, np.inf
        for _ in range(_CORRECTIONS):
            equations = self.equations()
            nearly = [settled(equations, u) for u in poses]
            poses = np.array([pose.u for pose in nearly])
            misses = np.concatenate([self._differences(self.change[None])[0], *(p.stuck @ p.gaps for p in nearly)])
            if abs(misses).max() < tolerances.CONVERGED * 1e-1:
                break
            if norm(misses) > _STALLED * missed:
                # A pose beside a change point has slid off its branch. A new walk does better than chasing it.
                self.change = before
                break
            before, missed, nearby = self.change, float(norm(misses)), self.change + nudges
            nudged = self.formulation.equations_for(self._values(nearby), len(nearby))
            above, below = np.split(
                np.hstack([self._differences(nearby), *(nudged.gaps(p.u) @ p.stuck.T for p in nearly)]), 2
            )
            slopes = (above - below).T / (2 * _NUDGE)
            if not np.isfinite(slopes).all():
                break
            longest = longest or _LONGEST_STEP * float(abs(misses).max())
            change = self.change - _damped_step(slopes, misses, longest)
            # A very thin triangle may be changed into none.
            if abs(change).max() > 2 * _WIDEST_GAP or not np.isfinite(self._spans(change[None])).all():
                break
            self.change = change
        return poses


def _damped_step(slopes: Floats, misses: Floats, longest: float) -> Floats:
    """Levenberg and Marquardt's step. Many changes would do, so undamped it would stray far among them."""
    left, spectrum, right = np.linalg.svd(slopes, full_matrices=False)
    damping = max(float(norm(misses)), tolerances.SINGULAR * 1e-1)
    while abs(step := (misses @ left * spectrum / (spectrum**2 + damping**2)) @ right).max() > longest:
        damping *= 2
    return step


def adjustments(formulation: Formulation, play: Play) -> Iterator[tuple[StatedMechanism, tuple[str, ...]]]:
    """Nearby mechanisms that close throughout, each with a note of any change that matters.

    The first keeps equal lengths equal. Other changes may close the loops and yet part two branches that
    should cross, which would end the motion there.
    """
    typed, by_gap = rounding_spread(formulation.mechanism) / formulation.size, _ALIKE * play.gap
    for alike in dict.fromkeys(min(spread, 2 * _WIDEST_GAP) for spread in (max(typed, by_gap), by_gap, 0.0)):
        adjustment = _Adjustment(formulation, alike)
        if (start := _closed_throughout(adjustment, play)) is not None:
            equations = adjustment.equations()
            places = dict(zip(equations.names, equations.points(start) + formulation.measures.origin))
            matters = abs(adjustment.change).max() > tolerances.CLOSED
            yield _with_shapes_of(formulation, places), (_account(formulation, adjustment),) if matters else ()


def _closed_throughout(adjustment: _Adjustment, play: Play) -> Floats | None:
    """Adjusts, and gives the start pose if that closes the whole motion."""
    poses = play.poses
    for _ in range(_ROUNDS):
        start = adjustment.close(poses)[0]
        # With narrower gaps the walk gets further, and may find more to close.
        if (longer := _play(adjustment.equations(), start, _ALL_STEPS)) is None:
            return None
        if longer.gap < tolerances.CONVERGED * 1e-1:
            break
        poses = longer.poses
    return longer.poses[0] if longer and longer.gap < tolerances.CLOSED else None


def _with_shapes_of(formulation: Formulation, places: Mapping[str, Floats]) -> StatedMechanism:
    mechanism, dimensions = formulation.mechanism, formulation.measures.dimensions.values()
    # In space a link may take its shape from its coordinates, so there the whole sketch is replaced.
    exact = places if formulation.spatial else mechanism.links[GROUND]
    sizes = [
        replace(d, value=float(measure(d, places))) if d.kind == "length" or d.value % 180 else d
        for d in dimensions
        if d.kind != "coordinate"
    ]
    return mechanism.replace(
        points={**mechanism.points, **{point: tuple(places[point].tolist()) for point in exact}},
        lengths={d.name: d.value for d in sizes if d.kind == "length"},
        angles={d.name: d.value for d in sizes if d.kind == "angle"},
    )


def _account(formulation: Formulation, adjustment: _Adjustment) -> str:
    most = int(abs(adjustment.change).argmax())
    name, change = adjustment.names[most], abs(adjustment.change[most]) * adjustment.units[most]
    unit = "deg" if formulation.is_angle(name) else formulation.mechanism.units
    return (
        "This mechanism has surplus links, which move only if their dimensions agree exactly, and the file's "
        f"seem to be rounded. They were adjusted to agree, by at most {change:.2g} {unit} ({name}). Build it "
        "with that much play, or remove a surplus link."
    )


def rounding_error(formulation: Formulation, play: Play) -> AssemblyError:
    gaps = abs(formulation.equations.gaps(play.poses)).max(0)
    links = formulation.links_of_stages([formulation.equations.row_stage[gaps.argmax()]])
    return AssemblyError(
        f"The loop through {listed(links)} misses closing by up to {play.gap * formulation.size:.2g} "
        f"{formulation.mechanism.units}, most likely because the numbers are rounded. Surplus links move only if "
        "their dimensions agree exactly, and no small change was found that makes them. Give the numbers to 12 "
        "digits, or remove a surplus link.",
        links=links,
        gap=play.gap * formulation.size,
    )
