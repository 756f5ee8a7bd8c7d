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
from inverse.equations.base import DIMENSION_STEP, Equations
from inverse.formulation import Formulation
from inverse.slips.closing import EXACT, Nearly, settled
from loops import tolerances
from loops.arrays import Floats, norm
from loops.errors import AssemblyError, listed
from loops.model.dimensions import Dimension, measure
from loops.model.precision import rounding_spread
from loops.model.stated import GROUND, StatedMechanism

# A step of the walk moves no unknown by more than this, in radians or sizes.
_STRIDE = 0.1
# A step that must be corrected by more than this share of its length has lost the motion.
_MOST_CORRECTION = 0.5
# The free directions hold at least this share of the last step, except at a singular pose.
_ALIGNED = 0.9
# Links that are really locked open a wide gap within this many steps.
_FIRST_STEPS = 8
# Enough for a whole turn, there and back.
_ALL_STEPS = 32
# Several rounded numbers add up in one loop, but a gap wider than this is no rounding.
_WIDEST_GAP = 3 * tolerances.TYPED
# Nor did rounding move a dimension, or part two equal ones, by more than this.
_LARGEST_CHANGE = 2 * _WIDEST_GAP
# Changes of several dimensions add up in one link or slider, so its poses may miss the stated ones by this much.
LARGEST_MISS = 2 * _LARGEST_CHANGE
# Beside a singular pose a gap says little. A pose counts if it is this much stiffer than its gaps are wide.
_FIRM = 30.0
# Rounding spreads equal lengths over up to this many times the gap that it leaves.
_ALIKE = 30.0
# Pairs grow as the square of a link's points, so only its first few are searched for equal distances.
_POINTS_COMPARED = 12
# Adjusting and walking take turns this often, since with narrower gaps a walk gets further and finds more to close.
_ROUNDS = 3
# Damped corrections are short at first, so many are allowed. One that stalls ends them sooner.
_CORRECTIONS = 25
# No correction moves a dimension by more than this many times the first gap.
_LONGEST_STEP = 5.0
# A correction that leaves more than this share of the misses has stalled.
_STALLED = 0.5
# Directions weaker than this have lost rank, so they stay damped however small the misses become.
_LEAST_DAMPING = tolerances.SINGULAR * 1e-1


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
        if there.gap > _WIDEST_GAP or norm(there.u - here.u - step) > _MOST_CORRECTION * norm(step):
            break
        passed.append(there)
        chord = there.u - here.u
        along = (there.free @ chord) @ there.free
        # At a singular pose the free directions are no guide, and the walk goes straight on.
        heading = along if norm(along) > _ALIGNED * norm(chord) else chord
        here = there
    return passed


def _play(equations: Equations, u: Floats, steps: int) -> Play | None:
    start = settled(equations, u)
    if start.gap > _WIDEST_GAP:
        return None
    freedoms = len(start.free)
    # One walk covers a single freedom. Each further freedom adds two, in random blends of them all.
    walks = max(2 * freedoms - 1, 0)
    blends = np.random.default_rng(0).normal(size=(walks, freedoms))
    passed = []
    for heading in blends @ start.free:
        ahead, behind = _walk(equations, start, heading, steps), _walk(equations, start, -heading, steps)
        if max(len(ahead), len(behind)) < _FIRST_STEPS:
            return None
        passed += ahead + behind
    firm = [pose for pose in passed if pose.stiffness > max(_FIRM * pose.gap, tolerances.TYPED)]
    # A mechanism may be weak all along its motion, as a jaw that is nearly square to its rails is.
    kept = [start, *(firm or passed)]
    return Play(np.array([pose.u for pose in kept]), max(pose.gap for pose in kept))


def play_of(formulation: Formulation) -> Play | None:
    """How nearly the mechanism closes as it moves. None if it is further from that than rounding explains."""
    for u in nearly_closed_poses(formulation, _WIDEST_GAP):
        if play := _play(formulation.equations, u, _FIRST_STEPS):
            return play
    return None


def _is_straight(dimension: Dimension) -> bool:
    """Whether it is the angle of a straight link, which is straight on purpose and is never adjusted."""
    return dimension.kind == "angle" and dimension.value % 180 == 0


class _Adjustment:
    """The change of each dimension, in sizes or radians. Distances within `alike` of each other become equal."""

    def __init__(self, formulation: Formulation, alike: float) -> None:
        self.formulation = formulation
        free = [d for d in formulation.measures.dimensions.values() if not _is_straight(d)]
        self.names, self.stated = [d.name for d in free], np.array([d.value for d in free])
        self.units = np.array([np.degrees(1) if d.kind == "angle" else formulation.size for d in free])
        self.change: Floats = np.zeros(len(free))
        spans = self._spans(self.change[None])[0]
        order = np.argsort(spans)
        close = np.diff(spans[order]) < alike
        self._shorter, self._longer = order[:-1][close], order[1:][close]

    def _values(self, changes: Floats) -> dict[str, Floats]:
        return dict(zip(self.names, (self.stated + changes * self.units).T))

    def _spans(self, changes: Floats) -> Floats:
        """The distances within each link, in sizes, (designs, distances)."""
        spans = []
        for link in self.formulation.measures.places(self._values(changes)).values():
            places = list(link.values())[:_POINTS_COMPARED]
            spans += [norm(a - b) for a, b in combinations(places, 2)]
        return np.stack([np.broadcast_to(span, len(changes)) for span in spans], -1) / self.formulation.size

    def _differences(self, changes: Floats) -> Floats:
        spans = self._spans(changes)
        return spans[:, self._longer] - spans[:, self._shorter]

    def equations(self) -> Equations:
        return self.formulation.equations_for(self._values(self.change[None]), 1).only()

    def _slopes(self, nearly: list[Nearly]) -> Floats:
        """How the misses grow with each dimension, (misses, dimensions), by central differences."""
        each = np.eye(len(self.names))
        nearby = self.change + DIMENSION_STEP * np.vstack([each, -each])
        nudged = self.formulation.equations_for(self._values(nearby), len(nearby))
        unequal = self._differences(nearby)
        unclosed = [nudged.gaps(pose.u) @ pose.stuck.T for pose in nearly]
        above, below = np.split(np.hstack([unequal, *unclosed]), 2)
        return (above - below).T / (2 * DIMENSION_STEP)

    def close(self, poses: Floats) -> Floats:
        """Changes the dimensions until the poses close, and gives those poses."""
        longest, before, missed = 0.0, self.change, np.inf
        for _ in range(_CORRECTIONS):
            equations = self.equations()
            nearly = [settled(equations, u) for u in poses]
            poses = np.array([pose.u for pose in nearly])
            unequal = self._differences(self.change[None])[0]
            unclosed = [pose.stuck @ pose.gaps for pose in nearly]
            misses = np.concatenate([unequal, *unclosed])
            if abs(misses).max() < EXACT:
                break
            if norm(misses) > _STALLED * missed:
                # A pose beside a change point has slid off its branch. A new walk does better than chasing it.
                self.change = before
                break
            before, missed = self.change, float(norm(misses))
            slopes = self._slopes(nearly)
            if not np.isfinite(slopes).all():
                break
            longest = longest or _LONGEST_STEP * float(abs(misses).max())
            change = self.change - _damped_step(slopes, misses, longest)
            # A very thin triangle may be changed into none.
            if abs(change).max() > _LARGEST_CHANGE or not np.isfinite(self._spans(change[None])).all():
                break
            self.change = change
        return poses


def _damped_step(slopes: Floats, misses: Floats, longest: float) -> Floats:
    """Levenberg and Marquardt's step. Many changes would do, so undamped it would stray far among them."""
    left, spectrum, right = np.linalg.svd(slopes, full_matrices=False)
    damping = max(float(norm(misses)), _LEAST_DAMPING)
    while True:
        step = (misses @ left * spectrum / (spectrum**2 + damping**2)) @ right
        if not abs(step).max() > longest:
            return step
        damping *= 2


def adjustments(formulation: Formulation, play: Play) -> Iterator[tuple[StatedMechanism, tuple[str, ...]]]:
    """Nearby mechanisms that close throughout, each with a note of any change that matters.

    The first keeps equal lengths equal. Other changes may close the loops and yet part two branches that
    should cross, which would end the motion there. One that is larger than rounding comes last, since lengths
    may be nearly equal by chance.
    """
    typed, by_gap = rounding_spread(formulation.mechanism) / formulation.size, _ALIKE * play.gap
    spreads = [min(spread, _LARGEST_CHANGE) for spread in (max(typed, by_gap), by_gap, 0.0)]
    large = []
    for alike in dict.fromkeys(spreads):
        adjustment = _Adjustment(formulation, alike)
        start = _closed_throughout(adjustment, play)
        if start is None:
            continue
        equations, change = adjustment.equations(), abs(adjustment.change).max()
        places = dict(zip(equations.names, equations.points(start) + formulation.measures.origin))
        notes = (_account(formulation, adjustment),) if change > tolerances.CLOSED else ()
        if change > spreads[0]:
            large.append((_with_shapes_of(formulation, places), notes))
        else:
            yield _with_shapes_of(formulation, places), notes
    yield from large


def _closed_throughout(adjustment: _Adjustment, play: Play) -> Floats | None:
    """Adjusts, and gives the start pose if that closes the whole motion."""
    poses = play.poses
    for _ in range(_ROUNDS):
        start = adjustment.close(poses)[0]
        longer = _play(adjustment.equations(), start, _ALL_STEPS)
        if longer is None:
            return None
        if longer.gap < EXACT:
            break
        poses = longer.poses
    return longer.poses[0] if longer and longer.gap < tolerances.CLOSED else None


def _with_shapes_of(formulation: Formulation, places: Mapping[str, Floats]) -> StatedMechanism:
    mechanism, dimensions = formulation.mechanism, formulation.measures.dimensions.values()
    # In space a link may take its shape from its coordinates, so there the whole sketch is replaced.
    exact = places if formulation.spatial else mechanism.links[GROUND]
    sizes = [
        d if _is_straight(d) else replace(d, value=float(measure(d, places)))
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
