"""The stretch of a circuit that can be reached from one pose, as a table to interpolate in."""

from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from inverse.circuits import hermite
from inverse.circuits.tracer import Node, Tracer
from inverse.equations.newton import correct, noise, pieces, solve_linear, solve_system
from loops import limits, tolerances
from loops.arrays import Array, norm
from loops.errors import BackstrideError

# Each step of the trace is cut into this many cells, which leaves a cubic within about 1e-9.
_CELLS = 8
TURN = 2 * np.pi


@dataclass(frozen=True, eq=False)
class Circuit:
    """`nodes` rise in the parameter. `turns` counts the crank turns of a cycle, and is 0 if there is none."""

    tracer: Tracer
    nodes: tuple[Node, ...]
    crossings: tuple[Array, ...]
    turns: int

    @property
    def low(self) -> float:
        return self.nodes[0].parameter

    @property
    def high(self) -> float:
        return self.nodes[-1].parameter

    @property
    def dead_points(self) -> list[Node]:
        return [node for node in (self.nodes[0], self.nodes[-1]) if node.dead]

    @cached_property
    def change_points(self) -> list[Array]:
        """The crossings at which the whole mechanism is singular. Surplus links may rule out the others."""
        found: list[Array] = []
        for y in sorted(self.crossings, key=lambda y: y[-1]):
            spectrum = np.linalg.svd(self.tracer.bordered(y, 0 * y)[1][:-1], compute_uv=False)
            singular = spectrum[len(y) - 2] < 10 * tolerances.SAME_POSE * spectrum[0]
            if singular and all(self.tracer.equations.apart(y[:-1], z[:-1]) > 10 * tolerances.SAME_POSE for z in found):
                found.append(y)
        return found

    @cached_property
    def table(self) -> tuple[Array, Array]:
        """Closely spaced nodes, and their tangents."""
        y, tangent = np.array([n.y for n in self.nodes]), np.array([n.tangent for n in self.nodes])
        piece = hermite.arc(y[:-1], y[1:], tangent[:-1], tangent[1:])[:, :, None]
        s = (np.arange(_CELLS) / _CELLS)[:, None]
        fine, heading = (part(piece, s).reshape(-1, y.shape[1]) for part in (hermite.value, hermite.slope))
        cell = norm(heading) / _CELLS
        heading /= norm(heading)[:, None]
        added = np.arange(1, len(fine))
        keep = np.ones(len(fine), bool)
        with np.errstate(all="ignore"):
            for rows in (added[part] for part in pieces(len(added), self.tracer.equations)):
                fine[rows], heading[rows], keep[rows] = self._settle(fine[rows], heading[rows])
        for crossing in self.crossings:
            keep[added] &= norm(fine[added] - crossing) > 0.5 * cell[added]
        fine, heading = np.vstack([fine[keep], y[-1]]), np.vstack([heading[keep], tangent[-1]])
        inner = fine[1:-1, -1]
        rising = np.r_[True, (inner > np.maximum.accumulate(fine[:-2, -1])) & (inner < self.high), True]
        return fine[rising], heading[rising]

    def _settle(self, y: Array, heading: Array) -> tuple[Array, Array, Array]:
        """Corrects guesses square to their headings. Returns them, their tangents, and which are sound."""
        equations, tangent, gap = self.tracer.equations, heading.copy(), np.empty(len(y))
        rough = np.arange(len(y))
        for _ in range(4):
            inputs, slopes = self.tracer.path(y[rough, -1])
            gaps, jacobian = equations.system(y[rough, :-1], inputs)
            along = np.column_stack([solve_system(equations, jacobian, equations.forcing(slopes)), np.ones(len(rough))])
            along /= (along * heading[rough]).sum(-1, keepdims=True)
            tangent[rough], gap[rough] = along / norm(along)[:, None], abs(gaps).max(-1) / noise(y[rough])
            if not (going := gap[rough] > tolerances.CLOSED / 10).any():
                break
            rough = rough[going]
            step = np.column_stack([solve_system(equations, jacobian[going], gaps[going]), np.zeros(len(rough))])
            y[rough] -= step - along[going] * (step * heading[rough]).sum(-1, keepdims=True)
        return y, tangent, (gap < tolerances.CLOSED) & (norm(tangent - heading) < 0.05)

    @cached_property
    def knots(self) -> Array:
        return np.ascontiguousarray(self.table[0][:, -1])

    @cached_property
    def singular(self) -> Array:
        """Marks the cells at and beside a crossing or a dead point."""
        marks = np.zeros(len(self.knots) - 1, bool)
        marks[0], marks[-1] = self.nodes[0].dead, self.nodes[-1].dead
        marks[self.cells(np.array([y[-1] for y in self.crossings]))] = True
        return widened(marks, self.turns > 0)

    def cells(self, parameters: Array) -> Array:
        return self.knots[1:-1].searchsorted(parameters, "right")

    def within_cycle(self, parameters: Array) -> Array:
        if not self.turns:
            return parameters
        period = TURN * self.turns
        return parameters - period * np.floor((parameters - self.low) / period)

    def poses(self, parameters: Array) -> tuple[Array, Array]:
        """u at parameters within the table, corrected on the loop equations, and which of them close."""
        (y, tangent), cells = self.table, self.cells(parameters)
        piece = hermite.arc(y[cells], y[cells + 1], tangent[cells], tangent[cells + 1])
        equations, inputs, singular = self.tracer.equations, self.tracer.path(parameters)[0], self.singular[cells]
        u, closes = hermite.value(piece, hermite.invert(piece[..., -1], parameters)[:, None])[:, :-1], ~singular
        u[~singular], closes[~singular] = correct(equations, u[~singular], inputs[~singular])
        dead = np.flatnonzero((cells < 2) & self.nodes[0].dead | (cells > len(y) - 4) & self.nodes[-1].dead)
        for rows in (dead[part] for part in pieces(len(dead), equations)):
            found = self._along_arc(piece[:, rows], parameters[rows])
            # Where rounding rules, as between branches that all but touch, the table's own pose is as good.
            sound = correct(equations, found, inputs[rows], iterations=0)[1]
            u[rows[sound]], closes[rows[sound]] = found[sound], True
        # Beside a singular pose the table is surer than a correction in the weak direction.
        rest = singular & ~closes
        u[rest], closes[rest] = correct(equations, u[rest], inputs[rest], cutoff=tolerances.SINGULAR)
        return u, closes

    def _along_arc(self, piece: Array, parameters: Array) -> Array:
        """Poses beside a dead point, where a correction at a fixed input could land on the other branch.

        Each guess is corrected square to the curve instead, and then slid along it, within its cell, until
        its parameter is the one wanted.
        """
        s, low, high = hermite.invert(piece[..., -1], parameters), np.zeros(len(parameters)), np.ones(len(parameters))
        found, rows = np.empty(piece.shape[1:]), np.arange(len(parameters))
        for attempt in range(60):
            y, heading = (part(piece[:, rows], s[rows, None]) for part in (hermite.value, hermite.slope))
            guessed, scale = y[:, -1].copy(), noise(y)
            for _ in range(4):
                gaps, matrix = self.tracer.bordered(y, heading / norm(heading)[:, None])
                if not (rough := abs(gaps).max(-1) > tolerances.CONVERGED * scale).any():
                    break
                y[rough] -= solve_linear(matrix[rough], gaps[rough], tolerances.SINGULAR)
            found[rows], miss = y, y[:, -1] - parameters[rows]
            low[rows], high[rows] = np.where(miss < 0, s[rows], low[rows]), np.where(miss > 0, s[rows], high[rows])
            again = hermite.invert(piece[:, rows, -1], guessed - miss)
            trusted = (low[rows] < again) & (again < high[rows]) & (attempt % 3 < 2)
            s[rows] = np.where(trusted, again, (low[rows] + high[rows]) / 2)
            going = (abs(miss) > 0.3 * tolerances.CONVERGED * scale) & (high[rows] - low[rows] > tolerances.CONVERGED)
            if not (rows := rows[going]).size:
                break
        return found[:, :-1]


def widened(marks: Array, cyclic: bool) -> Array:
    padded = np.r_[marks[-1] & cyclic, marks, marks[0] & cyclic]
    return padded[:-2] | marks | padded[2:]


def trace(
    tracer: Tracer, u: Array, parameter: float, bounds: tuple[float, float] = (-np.inf, np.inf), cyclic: bool = False
) -> Circuit | None:
    """Follows a regular pose both ways to dead points or `bounds`, or round a cycle. None if it is rigid."""
    first = tracer.start(u, parameter, 1.0)
    if first is None or not np.isfinite(first.tangent).all():
        return None
    ahead, turns = _one_way(tracer, first, bounds[1], cyclic)
    behind = [] if turns else _one_way(tracer, Node(first.y, -first.tangent, first.jacobian), bounds[0], False)[0]
    nodes = [Node(n.y, -n.tangent, n.jacobian, n.dead) for n in reversed(behind)] + ahead[bool(behind) :]
    if nodes[-1].parameter - nodes[0].parameter < tolerances.SAME_POSE * 1e-2 and nodes[-1].parameter != bounds[1]:
        return None
    crossings = (y for node in ahead + behind for y in node.crossings if turns or bounds[0] < y[-1] < bounds[1])
    return Circuit(tracer, tuple(nodes), tuple(crossings), turns)


def _one_way(tracer: Tracer, first: Node, bound: float, cyclic: bool) -> tuple[list[Node], int]:
    nodes, turns, direction = [first], 1, np.sign(first.tangent[-1])
    if direction * (bound - first.parameter) <= 0:
        return nodes, 0
    for before, node in tracer.march(first):
        if direction * (node.parameter - bound) >= 0:
            return [*nodes, tracer.land(before, node, bound)], 0
        if cyclic and node.parameter >= first.parameter + TURN * turns:
            last = tracer.land(before, node, first.parameter + TURN * turns)
            if tracer.equations.apart(last.y[:-1], first.y[:-1]) < tolerances.SAME_POSE:
                return [*nodes, last], turns
            if (turns := turns + 1) > limits.TURNS_IN_A_CYCLE:
                raise BackstrideError(f"The motion does not repeat within {limits.TURNS_IN_A_CYCLE} crank turns.")
        nodes.append(node)
        if node.dead:
            return nodes, 0
    if len(nodes) > 1 and tracer.runs_away(nodes[-1]):
        last = tracer.settle(nodes[-2].y, nodes[-2].tangent) or nodes[-2]
        return [*nodes[:-2], replace(last, crossings=nodes[-2].crossings)], 0
    return [*nodes[:-1], replace(nodes[-1], dead=True)], 0
