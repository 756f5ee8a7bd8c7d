"""Follows one motion by arc length, without ever changing branch.

A node is y = (u, p), where the parameter p sets the inputs. A step is taken only if the curve bends little
over it and no block of the Jacobian changes the sign of its determinant. A sign may change for two reasons
alone, and each is proved before it is accepted: p turns back, which is a dead point, or two branches truly
cross, which is a change point. Branches that merely come close fail that proof, and the step shrinks until
it rounds the corner.
"""

import math
from collections.abc import Callable, Iterator
from dataclasses import dataclass, replace
from functools import cached_property, partial

import numpy as np

from inverse.circuits import hermite
from inverse.equations.base import Equations
from inverse.equations.newton import noise, solve_linear
from loops import limits, tolerances
from loops.arrays import Floats, Mask, norm
from loops.errors import BackstrideError

# The inputs at a parameter, and their slopes: each of shape (..., drivers).
Path = Callable[[Floats], tuple[Floats, Floats]]

# Steps are arc lengths, in radians and sizes. The first is modest, since the bend is not yet known.
_FIRST_STEP = 0.1
# Even where the curve is straight, a longer step could pass over a feature of it unseen.
_LONGEST = 0.3
# Where a step this short still fails, the curve ends or has a corner.
_SHORTEST = 1e-9
# A step that fails is tried again at this share of its length.
_SHRINK = 0.55
# The tangent should turn by this many radians a step, so that a cubic stays close to the curve.
_BEND = 0.25
# The bend is foreseen from the step before, so a step is refused only when it turns well past that.
_MOST_BEND = 1.6 * _BEND
# Keeps the bend of a straight stretch out of a denominator.
_LEAST_BEND = 1e-9
# A correction of more than this share of the step may have landed on another branch.
_MOST_CORRECTION = 0.1
# A node may keep this gap times the cube of its step, since the table corrects every node again.
_SLACK = 1e-7
# Newton's method doubles its digits each time, so a guess that needs more corrections was a poor one.
_CORRECTIONS = 6
# A gap of a whole size or radian is past correcting.
_HOPELESS_GAP = 1
# A block whose determinant shrinks to this share within a step is all but singular at its end.
_LEAST_GROWTH = 0.03
# Where the parameter slows to this share of its rate at a step's ends, a pair of dead points may hide.
_LEAST_RISE = 0.6
# The places along a step at which that rate is looked at.
_EIGHTHS = np.linspace(0, 1, 9)
# Several blocks that fold within a step this short fold together.
_TOGETHER = 1e-3

# The tracer stalls within about the shortest step of a corner in a driver's law, so this hop clears it.
_HOP = 100 * _SHORTEST
# A hop leaves the determinants as they were. If one falls to this share, the obstacle is a singular pose.
_LEAST_GROWTH_IN_A_HOP = 0.5
# Past a corner the bend is unknown again, and the steps start short.
_STEP_AFTER_A_HOP = 1e-4

# Each round narrows the bracket round a dead point. The limit ends the search at one that is very flat.
_DEAD_POINT_ROUNDS = 30
# A crossing is known only to SAME_POSE, so a direction this much weaker than the strongest has lost rank there.
WEAK_AT_A_CROSSING = 10 * tolerances.SAME_POSE
# Where branches truly cross, the cubic already passes through the pose: it needs few corrections, and tiny ones.
_CROSSING_CORRECTIONS = 2
_MOST_CROSSING_CORRECTION = 0.1 * tolerances.SAME_POSE

# A root on [0, 1] is found to some hundreds of rounding errors, unless noise keeps it from settling in these steps.
_ROOT_WIDTH = 1e-13
_ROOT_STEPS = 40


def own_input(parameter: Floats) -> tuple[Floats, Floats]:
    """The path of a single driver, whose input is the parameter."""
    return parameter[..., None], np.ones((*parameter.shape, 1))


@dataclass(frozen=True, eq=False)
class Node:
    """`crossings` are the singular poses passed since the node before, and `dead` marks a dead point."""

    y: Floats
    tangent: Floats
    jacobian: Floats
    dead: bool = False
    crossings: tuple[Floats, ...] = ()

    @property
    def parameter(self) -> float:
        return float(self.y[-1])


# The nodes that are known to follow one, if there are any.
Shortcut = Callable[[Node], list[Node]]


def between(a: Node, b: Node) -> Floats:
    return hermite.arc(a.y, b.y, a.tangent, b.tangent)


def step_counts(y: Floats, tangents: Floats) -> Floats:
    """How many steps of the tracer each stretch between close nodes is worth."""
    return np.maximum(norm(np.diff(y, axis=0)) / _LONGEST, norm(np.diff(tangents, axis=0)) / _BEND)


def _length(vector: Floats) -> float:
    """`norm` of one vector, in a third of the time."""
    return math.sqrt(vector.dot(vector))


class Tracer:
    """An `exact` one closes every node in full, where another leaves a small gap for the table to correct."""

    def __init__(
        self, equations: Equations, path: Path = own_input, shortcut: Shortcut | None = None, exact: bool = False
    ) -> None:
        self.equations, self.path, self._shortcut = equations, path, shortcut
        # Surplus equations must be met in full, to prove that they can be.
        self.exact = exact or equations.redundant
        self._travels = np.append(~equations.periodic, False)
        self._border = np.eye(len(equations.row_stage) + 1)[-1]

    def bordered(self, y: Floats, border: Floats) -> tuple[Floats, Floats]:
        """The equations at nodes, and their Jacobian in (u, p) with `border` as a last row."""
        inputs, slopes = self.path(y[..., -1])
        gaps, jacobian = self.equations.system(y[..., :-1], inputs)
        rows = gaps.shape[-1]
        side = np.zeros((*y.shape[:-1], rows + 1))
        side[..., :-1] = gaps
        matrix = np.zeros((*y.shape[:-1], rows + 1, y.shape[-1]))
        matrix[..., :-1, :-1] = jacobian
        matrix[..., -1, :] = border
        matrix[..., rows - inputs.shape[-1] : rows, -1] = -slopes
        return side, matrix

    def _tangent(self, matrix: Floats, cutoff: float = 0.0) -> Floats:
        tangent = solve_linear(matrix, self._border, cutoff)
        return tangent / _length(tangent)

    def settle(
        self, y: Floats, border: Floats, cutoff: float = 0.0, iterations: int = _CORRECTIONS, enough: float = 0.0
    ) -> Node | None:
        """The node nearest a guess, moving square to `border`. A gap under `enough` may be left."""
        scale = float(noise(y))
        for remaining in range(iterations, -1, -1):
            gaps, matrix = self.bordered(y, border)
            gap = abs(gaps).max() / scale
            wanted = tolerances.CONVERGED if remaining else tolerances.CLOSED
            if gap < max(enough, wanted):
                return Node(y, self._tangent(matrix, cutoff), matrix[:-1, :-1])
            if not gap < _HOPELESS_GAP:
                break
            y = y - solve_linear(matrix, gaps, cutoff)
        return None

    def start(self, u: Floats, parameter: float, direction: float) -> Node | None:
        with np.errstate(all="ignore"):
            return self.settle(np.append(u, parameter), np.append(np.zeros_like(u), direction))

    def land(self, a: Node, b: Node, parameter: float) -> Node:
        """The node between two others that has the given parameter."""
        piece = between(a, b)
        s = hermite.invert(piece[:, -1], parameter)
        y, heading = hermite.value(piece, s), hermite.slope(piece, s)
        y[-1] = parameter
        with np.errstate(all="ignore"):
            along_parameter = np.append(np.zeros(len(y) - 1), np.sign(b.y[-1] - a.y[-1]))
            node = self.settle(y, along_parameter, tolerances.SINGULAR)
            y = node.y if node else y
            matrix = self.bordered(y, heading / _length(heading))[1]
            tangent = self._tangent(matrix, tolerances.SINGULAR)
        covered = abs(parameter - a.y[-1]) + tolerances.SAME_POSE
        passed = tuple(crossing for crossing in b.crossings if abs(crossing[-1] - a.y[-1]) <= covered)
        return Node(np.append(y[:-1], parameter), tangent, matrix[:-1, :-1], crossings=passed)

    def runs_away(self, node: Node) -> bool:
        return bool(abs(node.y[self._travels]).max(initial=0) > tolerances.RUNAWAY)

    def march(self, node: Node) -> Iterator[tuple[Node, Node]]:
        """Each step as (from, to), on through dead points, until a slider runs away or nothing can move."""
        length, bend = _FIRST_STEP, np.zeros_like(node.y)
        has_moved = True
        for _ in range(limits.TRACE_STEPS):
            if has_moved and self._shortcut and (known := self._shortcut(node)):
                steps = list(zip([node, *known], known))
                yield from steps
                before, node = steps[-1]
                length = _length(node.y - before.y)
                bend = (node.tangent - before.tangent) / length
                continue
            with np.errstate(all="ignore"):
                taken = self._step(node, length, bend) if length > _SHORTEST else self._hop(node)
            has_moved = bool(taken)
            if not taken:
                if length <= _SHORTEST:
                    return
                length *= _SHRINK
                continue
            yield from zip([node, *taken], taken)
            bend = (taken[-1].tangent - node.tangent) / length
            if length <= _SHORTEST:
                length, bend = _STEP_AFTER_A_HOP, 0 * bend
            node = taken[-1]
            if self.runs_away(node):
                return
            # A slider that is far out may take strides in proportion.
            reach = np.maximum(1, abs(node.y) * (self._travels | self._follows_travel))
            curvature, speed = _length(bend), _length(node.tangent / reach)
            length = min(2 * length, _BEND / max(curvature, _LEAST_BEND), _LONGEST / speed)
        raise BackstrideError(
            f"The motion takes more than the limit of {limits.TRACE_STEPS:,} steps to follow. Shorten it."
        )

    @cached_property
    def _follows_travel(self) -> Mask:
        """Marks the parameter if it is itself a travel."""
        slides = self.path is own_input and not (abs(self.equations.drive) @ self.equations.periodic).any()
        return np.append(np.zeros(self.equations.unknowns, bool), slides)

    def _step(self, node: Node, length: float, bend: Floats) -> list[Node]:
        """The nodes that one step adds, or none if it must be shorter."""
        guess = node.y + length * node.tangent + 0.5 * length**2 * bend
        slack = 0.0 if self.exact else _SLACK * min(length, _LONGEST) ** 3
        new = self.settle(guess, node.tangent, enough=slack)
        if not new:
            return []
        if not (
            _length(new.y - guess) < _MOST_CORRECTION * length and _length(new.tangent - node.tangent) < _MOST_BEND
        ):
            return []
        growth = self.equations.growth(node.jacobian, new.jacobian)
        # A node right on a singular pose would have no reliable tangent to go on from.
        if not (abs(growth) > _LEAST_GROWTH).all():
            return []
        flipped = np.flatnonzero(growth < 0).tolist()
        before, after = node.tangent[-1], new.tangent[-1]
        if before * after < 0:
            return self._through_dead_point(node, new, length, flipped)
        piece = between(node, new)
        rise = hermite.slope(piece[:, -1], _EIGHTHS) * np.sign(before)
        if rise.min() < _LEAST_RISE * min(rise[0], rise[-1]) and length > tolerances.SAME_POSE:
            return []
        if flipped:
            return self._through_crossings(node, new, piece, growth, flipped)
        return [new]

    @np.errstate(all="ignore")
    def plain_steps(self, y: Floats, tangents: Floats, jacobians: Floats) -> Mask:
        """Marks the steps between rising nodes that pass the tests of `_step`, with no singular pose."""
        chords, middles = np.diff(y, axis=0), tangents[1:] + tangents[:-1]
        lengths = norm(chords)
        swerves = norm(chords / lengths[:, None] - middles / norm(middles)[:, None])
        rises = hermite.cubic(y[:-1, -1], y[1:, -1], lengths * tangents[:-1, -1], lengths * tangents[1:, -1])
        rise = hermite.slope(rises[..., None], _EIGHTHS)
        return (
            (lengths < _LONGEST)
            # A guess from both ends of a step should be better than one from its start.
            & (swerves < _MOST_CORRECTION / 2)
            & (norm(np.diff(tangents, axis=0)) < _MOST_BEND)
            & (self.equations.growth(jacobians[:-1], jacobians[1:]) > _LEAST_GROWTH).all(-1)
            & (self.equations.growth(jacobians[1:], jacobians[:-1]) > _LEAST_GROWTH).all(-1)
            & (rise.min(1) > np.maximum(0, _LEAST_RISE * rise[:, [0, -1]].min(1)))
        )

    def is_plain_step(self, a: Node, b: Node) -> bool:
        """The same for one step, in either direction."""
        if not _length(b.y - a.y) < _LONGEST:
            return False
        way = 1 if a.tangent[-1] > 0 else -1
        y, tangents, jacobians = (
            np.array(pair[::way]) for pair in [(a.y, b.y), (a.tangent, b.tangent), (a.jacobian, b.jacobian)]
        )
        return bool(self.plain_steps(y, way * tangents, jacobians)[0])

    def _through_dead_point(self, node: Node, new: Node, length: float, flipped: list[int]) -> list[Node]:
        """The nodes of a step in which the parameter turns back, if one dead point explains the `flipped` blocks."""
        if length < _TOGETHER:
            return [self._dead_point(node, new), new]
        if len(flipped) != 1:
            return []
        # Only the block that changed sign may be singular there, or another has folded and come back.
        dead = self._dead_point(node, new)
        others = np.delete(self.equations.growth(node.jacobian, dead.jacobian), flipped)
        return [dead, new] if (others > _LEAST_GROWTH).all() else []

    def _through_crossings(
        self, node: Node, new: Node, piece: Floats, growth: Floats, flipped: list[int]
    ) -> list[Node]:
        """The end of a step with its crossings, if branches truly cross for each of the `flipped` blocks."""
        crossings = []
        while flipped:
            block = flipped.pop()
            crossing = self._crossing(node, piece, block, growth[block])
            if crossing is None:
                return []
            crossings.append(crossing)
            if flipped:
                # One pose accounts for all the blocks that are singular in it.
                matrix = self.bordered(crossing, node.tangent)[1]
                there = self.equations.growth(node.jacobian, matrix[:-1, :-1])
                flipped = [other for other in flipped if abs(there[other]) > tolerances.SINGULAR]
        return [replace(new, crossings=tuple(crossings))]

    def _hop(self, node: Node) -> list[Node]:
        """Steps over a corner in a driver's law, where the curve has no tangent."""
        direction = np.sign(node.tangent[-1])
        new = self.start(node.y[:-1], node.parameter + direction * _HOP, direction)
        if not new or self.path is own_input or not _length(new.y - node.y) < tolerances.SAME_POSE:
            return []
        growth = self.equations.growth(node.jacobian, new.jacobian)
        return [new] if (growth > _LEAST_GROWTH_IN_A_HOP).all() else []

    def _dead_point(self, a: Node, b: Node) -> Node:
        best = min(a, b, key=lambda node: abs(node.tangent[-1]))
        for _ in range(_DEAD_POINT_ROUNDS):
            piece = between(a, b)
            s = _zero(partial(_slope_at, piece[:, -1]))
            heading = hermite.slope(piece, s)
            node = self.settle(hermite.value(piece, s), heading / _length(heading), tolerances.SINGULAR)
            if not node or not np.isfinite(node.tangent).all():
                break
            best = min(best, node, key=lambda node: abs(node.tangent[-1]))
            if node.tangent[-1] * a.tangent[-1] > 0:
                a = node
            else:
                b = node
            if abs(node.tangent[-1]) < tolerances.CLOSED or _length(a.y - b.y) < tolerances.SINGULAR:
                break
        return replace(best, dead=True)

    def _crossing(self, node: Node, piece: Floats, block: int, growth: float) -> Floats | None:
        """The singular pose on a step, if the loops really close there."""

        def volume(s: float) -> float:
            matrix = self.bordered(hermite.value(piece, s), node.tangent)[1]
            return float(self.equations.growth(node.jacobian, matrix[:-1, :-1])[block])

        s = _zero(volume, (1.0, growth))
        guess, heading = hermite.value(piece, s), hermite.slope(piece, s)
        found = self.settle(guess, heading / _length(heading), WEAK_AT_A_CROSSING, iterations=_CROSSING_CORRECTIONS)
        return found.y if found and _length(found.y - guess) < _MOST_CROSSING_CORRECTION else None


def _slope_at(cubic: Floats, s: float) -> float:
    return float(hermite.slope(cubic, s))


def _zero(function: Callable[[float], float], ends: tuple[float, float] | None = None) -> float:
    """The root of a function that changes sign on [0, 1], by the Illinois rule.

    SciPy has this, but importing it would cost a command more than all the solving.
    """
    a, b = 0.0, 1.0
    fa, fb = ends or (function(a), function(b))
    for _ in range(_ROOT_STEPS):
        if fa == fb or abs(b - a) < _ROOT_WIDTH:
            break
        s = (a * fb - b * fa) / (fb - fa)
        if abs(s - b) < _ROOT_WIDTH:
            return s
        fs = function(s)
        if fs == 0:
            return s
        if fs * fb < 0:
            a, fa = b, fb
        else:
            fa = fa / 2
        b, fb = s, fs
    return b
