"""Follows one motion by arc length, without ever changing branch.

A node is y = (u, p), where the parameter p sets the inputs. A step is taken only if the curve bends little
over it and no block of the Jacobian changes the sign of its determinant. A sign may change for two reasons
alone, and each is proved before it is accepted: p turns back, which is a dead point, or two branches truly
cross, which is a change point. Branches that merely come close fail that proof, and the step shrinks until
it rounds the corner.
"""

from collections.abc import Callable, Iterator
from dataclasses import dataclass, replace
from functools import cached_property, partial

import numpy as np

from inverse.circuits import hermite
from inverse.equations.base import Equations
from inverse.equations.newton import noise, solve_linear
from loops import limits, tolerances
from loops.arrays import Array, norm
from loops.errors import BackstrideError

# The inputs at a parameter, and their slopes: each of shape (..., drivers).
Path = Callable[[Array], tuple[Array, Array]]

_LONGEST = 0.3
_SHORTEST = 1e-9
_BEND = 0.25
_SLACK = 1e-7
# Several blocks that fold within a step this short fold together.
_TOGETHER = 1e-3
_EIGHTHS = np.linspace(0, 1, 9)


def own_input(parameter: Array) -> tuple[Array, Array]:
    """The path of a single driver, whose input is the parameter."""
    return parameter[..., None], np.ones((*parameter.shape, 1))


@dataclass(frozen=True, eq=False)
class Node:
    """`crossings` are the singular poses passed since the node before, and `dead` marks a dead point."""

    y: Array
    tangent: Array
    jacobian: Array
    dead: bool = False
    crossings: tuple[Array, ...] = ()

    @property
    def parameter(self) -> float:
        return float(self.y[-1])


def between(a: Node, b: Node) -> Array:
    return hermite.arc(a.y, b.y, a.tangent, b.tangent)


class Tracer:
    def __init__(self, equations: Equations, path: Path = own_input) -> None:
        self.equations, self.path = equations, path
        self._travels = np.append(~equations.periodic, False)
        self._border = np.eye(len(equations.row_stage) + 1)[-1]

    def bordered(self, y: Array, border: Array) -> tuple[Array, Array]:
        """The equations at nodes, and their Jacobian in (u, p) with `border` as a last row."""
        inputs, slopes = self.path(y[..., -1])
        gaps, jacobian = self.equations.system(y[..., :-1], inputs)
        rows = gaps.shape[-1]
        matrix, side = np.zeros((*y.shape[:-1], rows + 1, y.shape[-1])), np.zeros((*y.shape[:-1], rows + 1))
        matrix[..., :-1, :-1], matrix[..., -1, :], side[..., :-1] = jacobian, border, gaps
        matrix[..., rows - inputs.shape[-1] : rows, -1] = -slopes
        return side, matrix

    def tangents(self, matrix: Array, cutoff: float = 0.0) -> Array:
        tangent = solve_linear(matrix, self._border + np.zeros(matrix.shape[:-1]), cutoff)
        return tangent / norm(tangent)[..., None]

    def settle(
        self, y: Array, border: Array, cutoff: float = 0.0, iterations: int = 6, enough: float = 0.0
    ) -> Node | None:
        """The node nearest a guess, moving square to `border`. A gap under `enough` may be left."""
        scale = float(noise(y))
        for remaining in range(iterations, -1, -1):
            gaps, matrix = self.bordered(y, border)
            gap = abs(gaps).max() / scale
            if gap < max(enough, tolerances.CONVERGED if remaining else tolerances.CLOSED):
                return Node(y, self.tangents(matrix, cutoff), matrix[:-1, :-1])
            if not gap < 1:
                break
            y = y - solve_linear(matrix, gaps, cutoff)
        return None

    def start(self, u: Array, parameter: float, direction: float) -> Node | None:
        with np.errstate(all="ignore"):
            return self.settle(np.append(u, parameter), np.append(np.zeros_like(u), direction))

    def land(self, a: Node, b: Node, parameter: float) -> Node:
        """The node between two others that has the given parameter."""
        piece = between(a, b)
        s = hermite.invert(piece[:, -1], parameter)
        y, heading = hermite.value(piece, s), hermite.slope(piece, s)
        y[-1] = parameter
        with np.errstate(all="ignore"):
            node = self.settle(y, np.append(np.zeros(len(y) - 1), np.sign(b.y[-1] - a.y[-1])), tolerances.SINGULAR)
            y = node.y if node else y
            matrix = self.bordered(y, heading / norm(heading))[1]
            tangent = self.tangents(matrix, tolerances.SINGULAR)
        passed = tuple(
            c for c in b.crossings if abs(c[-1] - a.y[-1]) <= abs(parameter - a.y[-1]) + tolerances.SAME_POSE
        )
        return Node(np.append(y[:-1], parameter), tangent, matrix[:-1, :-1], crossings=passed)

    def runs_away(self, node: Node) -> bool:
        return bool(abs(node.y[self._travels]).max(initial=0) > tolerances.RUNAWAY)

    def march(self, node: Node) -> Iterator[tuple[Node, Node]]:
        """Each step as (from, to), on through dead points, until a slider runs away or nothing can move."""
        length, bend = 0.1, np.zeros_like(node.y)
        for _ in range(limits.TRACE_STEPS):
            with np.errstate(all="ignore"):
                taken = self._step(node, length, bend) if length > _SHORTEST else self._hop(node)
            if not taken:
                if length <= _SHORTEST:
                    return
                length *= 0.55
                continue
            yield from zip([node, *taken], taken)
            bend = (taken[-1].tangent - node.tangent) / length
            if length <= _SHORTEST:
                length, bend = 1e-4, 0 * bend
            node = taken[-1]
            if self.runs_away(node):
                return
            # A slider that is far out may take strides in proportion.
            reach = np.maximum(1, abs(node.y) * (self._travels | self._follows_travel))
            length = min(2 * length, _BEND / max(norm(bend), 1e-9), _LONGEST / norm(node.tangent / reach))
        raise BackstrideError(
            f"The motion takes more than the limit of {limits.TRACE_STEPS:,} steps to follow. Shorten it."
        )

    @cached_property
    def _follows_travel(self) -> Array:
        """Marks the parameter if it is itself a travel."""
        slides = self.path is own_input and not (abs(self.equations.drive) @ self.equations.periodic).any()
        return np.append(np.zeros(self.equations.unknowns, bool), slides)

    def _step(self, node: Node, length: float, bend: Array) -> list[Node]:
        guess = node.y + length * node.tangent + 0.5 * length**2 * bend
        # The table corrects every node again. Surplus equations must be met in full, to prove that they can be.
        new = self.settle(
            guess, node.tangent, enough=0.0 if self.equations.redundant else _SLACK * min(length, _LONGEST) ** 3
        )
        if not new or not (norm(new.y - guess) < 0.1 * length and norm(new.tangent - node.tangent) < 1.6 * _BEND):
            return []
        growth = self.equations.growth(node.jacobian, new.jacobian)
        # A node right on a singular pose would have no reliable tangent to go on from.
        if not (abs(growth) > 0.03).all():
            return []
        flipped = np.flatnonzero(growth < 0).tolist()
        before, after = node.tangent[-1], new.tangent[-1]
        if before * after < 0:
            if length < _TOGETHER:
                return [self._dead_point(node, new), new]
            if len(flipped) != 1:
                return []
            # Only the block that changed sign may be singular there, or another has folded and come back.
            dead = self._dead_point(node, new)
            others = np.delete(self.equations.growth(node.jacobian, dead.jacobian), flipped)
            return [dead, new] if (others > 0.03).all() else []
        piece = between(node, new)
        # A pair of dead points may hide within a step where the parameter all but stops.
        rise = hermite.slope(piece[:, -1], _EIGHTHS) * np.sign(before)
        if rise.min() < 0.6 * min(rise[0], rise[-1]) and length > tolerances.SAME_POSE:
            return []
        crossings = []
        while flipped:
            block = flipped.pop()
            if (crossing := self._crossing(node, piece, block, growth[block])) is None:
                return []
            crossings.append(crossing)
            if flipped:
                # One pose accounts for all the blocks that are singular in it.
                there = self.equations.growth(node.jacobian, self.bordered(crossing, node.tangent)[1][:-1, :-1])
                flipped = [other for other in flipped if abs(there[other]) > tolerances.SINGULAR]
        return [replace(new, crossings=tuple(crossings)) if crossings else new]

    def _hop(self, node: Node) -> list[Node]:
        """Steps over a corner in a driver's law, where the curve has no tangent."""
        direction = np.sign(node.tangent[-1])
        new = self.start(node.y[:-1], node.parameter + direction * 100 * _SHORTEST, direction)
        near = new and self.path is not own_input and norm(new.y - node.y) < tolerances.SAME_POSE
        return [new] if new and near and (self.equations.growth(node.jacobian, new.jacobian) > 0.5).all() else []

    def _dead_point(self, a: Node, b: Node) -> Node:
        best = min(a, b, key=lambda node: abs(node.tangent[-1]))
        for _ in range(30):
            piece = between(a, b)
            s = _zero(partial(hermite.slope, piece[:, -1]))
            heading = hermite.slope(piece, s)
            node = self.settle(hermite.value(piece, s), heading / norm(heading), tolerances.SINGULAR)
            if not node or not np.isfinite(node.tangent).all():
                break
            best = min(best, node, key=lambda node: abs(node.tangent[-1]))
            a, b = (node, b) if node.tangent[-1] * a.tangent[-1] > 0 else (a, node)
            if abs(node.tangent[-1]) < tolerances.CLOSED or norm(a.y - b.y) < tolerances.SINGULAR:
                break
        return replace(best, dead=True)

    def _crossing(self, node: Node, piece: Array, block: int, growth: float) -> Array | None:
        """The singular pose on a step, if the loops really close there."""

        def volume(s: float) -> float:
            matrix = self.bordered(hermite.value(piece, s), node.tangent)[1]
            return float(self.equations.growth(node.jacobian, matrix[:-1, :-1])[block])

        s = _zero(volume, (1.0, growth))
        guess, heading = hermite.value(piece, s), hermite.slope(piece, s)
        found = self.settle(guess, heading / norm(heading), 10 * tolerances.SAME_POSE, iterations=2)
        return found.y if found and norm(found.y - guess) < 0.1 * tolerances.SAME_POSE else None


def _zero(function: Callable[[float], float], ends: tuple[float, float] | None = None) -> float:
    """The root of a function that changes sign on [0, 1], by the Illinois rule.

    SciPy has this, but importing it would cost a command more than all the solving.
    """
    (a, b), (fa, fb) = (0.0, 1.0), ends or (function(0.0), function(1.0))
    for _ in range(40):
        if fa == fb or abs(b - a) < 1e-13:
            break
        s = (a * fb - b * fa) / (fb - fa)
        if abs(s - b) < 1e-13 or (fs := function(s)) == 0:
            return s
        (a, fa), (b, fb) = ((b, fb) if fs * fb < 0 else (a, fa / 2)), (s, fs)
    return b
