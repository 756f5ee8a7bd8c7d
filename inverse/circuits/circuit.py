"""The stretch of a circuit that can be reached from one pose, as a table to interpolate in."""

from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from inverse.circuits import hermite
from inverse.circuits.tracer import WEAK_AT_A_CROSSING, Node, Tracer
from inverse.equations.base import SAME_POSE_FOUND_TWICE
from inverse.equations.newton import correct, noise, pieces, solve_linear, solve_system
from loops import limits, tolerances
from loops.arrays import Floats, Indices, Mask, norm
from loops.errors import BackstrideError

# Each step of the trace is cut into this many cells, which leaves a cubic within about 1e-9.
_CELLS = 8
# Guesses on a cubic are so close that one which needs more corrections than these is beside a singular pose.
_CORRECTIONS = 4
# Nodes of the table are corrected to this gap, which leaves room under the CLOSED that they must meet.
_TABLE_GAP = tolerances.CLOSED / 10
# A node whose tangent is this many radians off the cubic's may have settled on another branch.
_MOST_SWERVE = 0.05
# A node within this share of a cell from a crossing could lie on either branch, and is left out.
_CLEAR_OF_A_CROSSING = 0.5
# As a share of a cell's width. Of even cells, the second from a dead point is a third of its width away.
_NEAR_A_DEAD_POINT = 0.25
# A pose is slid along its cell at most this often. Every third slide bisects, in case the others make no headway.
_SLIDES = 60
_SLIDES_TO_A_BISECTION = 3
# A miss in the parameter is a gap in the driver's equation, so it must stay well under CONVERGED.
_PARAMETER_MISS = 0.3 * tolerances.CONVERGED
# An input that can move less than this only trembles within the gaps, and the mechanism is rigid.
_LEAST_TRAVEL = tolerances.SAME_POSE * 1e-2
TURN = 2 * np.pi


@dataclass(frozen=True, eq=False)
class Circuit:
    """`nodes` rise in the parameter. `turns` counts the crank turns of a cycle, and is 0 if there is none."""

    tracer: Tracer
    nodes: tuple[Node, ...]
    crossings: tuple[Floats, ...]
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
    def change_points(self) -> list[Floats]:
        """The crossings at which the whole mechanism is singular. Surplus links may rule out the others."""
        equations = self.tracer.equations
        found: list[Floats] = []
        for y in sorted(self.crossings, key=lambda y: y[-1]):
            spectrum = np.linalg.svd(self.tracer.bordered(y, 0 * y)[1][:-1], compute_uv=False)
            singular = spectrum[len(y) - 2] < WEAK_AT_A_CROSSING * spectrum[0]
            if singular and all(equations.apart(y[:-1], known[:-1]) > SAME_POSE_FOUND_TWICE for known in found):
                found.append(y)
        return found

    def interpolated(self) -> tuple[Floats, Floats]:
        """The start of each cell on the cubics between the nodes, and the slope there. They do not quite close."""
        y, tangent = np.array([n.y for n in self.nodes]), np.array([n.tangent for n in self.nodes])
        piece = hermite.arc(y[:-1], y[1:], tangent[:-1], tangent[1:])[:, :, None]
        s = (np.arange(_CELLS) / _CELLS)[:, None]
        return hermite.value(piece, s).reshape(-1, y.shape[1]), hermite.slope(piece, s).reshape(-1, y.shape[1])

    @cached_property
    def table(self) -> tuple[Floats, Floats]:
        """Closely spaced nodes, and their tangents."""
        (fine, heading), last = self.interpolated(), self.nodes[-1]
        cell = norm(heading) / _CELLS
        heading /= norm(heading)[:, None]
        added = np.arange(1, len(fine))
        keep = np.ones(len(fine), bool)
        with np.errstate(all="ignore"):
            for part in pieces(len(added), self.tracer.equations):
                rows = added[part]
                fine[rows], heading[rows], keep[rows] = self._settle(fine[rows], heading[rows])
        for crossing in self.crossings:
            keep[added] &= norm(fine[added] - crossing) > _CLEAR_OF_A_CROSSING * cell[added]
        fine, heading = np.vstack([fine[keep], last.y]), np.vstack([heading[keep], last.tangent])
        inner, highest_before = fine[1:-1, -1], np.maximum.accumulate(fine[:-2, -1])
        rising = np.r_[True, (inner > highest_before) & (inner < self.high), True]
        return fine[rising], heading[rising]

    def _settle(self, y: Floats, heading: Floats) -> tuple[Floats, Floats, Mask]:
        """Corrects guesses square to their headings. Returns them, their tangents, and which are sound."""
        equations, tangent, gap = self.tracer.equations, heading.copy(), np.empty(len(y))
        rough = np.arange(len(y))
        for _ in range(_CORRECTIONS):
            inputs, slopes = self.tracer.path(y[rough, -1])
            gaps, jacobian = equations.system(y[rough, :-1], inputs)
            rate = solve_system(equations, jacobian, equations.forcing(slopes))
            along = np.column_stack([rate, np.ones(len(rough))])
            along /= (along * heading[rough]).sum(-1, keepdims=True)
            tangent[rough] = along / norm(along)[:, None]
            gap[rough] = abs(gaps).max(-1) / noise(y[rough])
            going = gap[rough] > _TABLE_GAP
            if not going.any():
                break
            rough = rough[going]
            step = np.column_stack([solve_system(equations, jacobian[going], gaps[going]), np.zeros(len(rough))])
            y[rough] -= step - along[going] * (step * heading[rough]).sum(-1, keepdims=True)
        return y, tangent, (gap < tolerances.CLOSED) & (norm(tangent - heading) < _MOST_SWERVE)

    @cached_property
    def knots(self) -> Floats:
        return np.ascontiguousarray(self.table[0][:, -1])

    @cached_property
    def _near_dead_point(self) -> Mask:
        """Marks the cells that are much wider than their distance from a dead point, and their neighbours.

        Over such a cell the pose goes as a square root of the input. It need not be the last, if the start is close by.
        """
        knots, widths = self.knots, np.diff(self.knots)
        at_low_end = self.nodes[0].dead & (knots[:-1] - self.low < _NEAR_A_DEAD_POINT * widths)
        at_high_end = self.nodes[-1].dead & (self.high - knots[1:] < _NEAR_A_DEAD_POINT * widths)
        return widened(at_low_end | at_high_end, False)

    @cached_property
    def singular(self) -> Mask:
        """Marks the cells at and beside a crossing or a dead point."""
        marks = np.zeros(len(self.knots) - 1, bool)
        marks[self.cells(np.array([y[-1] for y in self.crossings]))] = True
        return widened(marks, self.turns > 0) | self._near_dead_point

    def cells(self, parameters: Floats) -> Indices:
        return self.knots[1:-1].searchsorted(parameters, "right")

    def within_cycle(self, parameters: Floats) -> Floats:
        if not self.turns:
            return parameters
        period = TURN * self.turns
        return parameters - period * np.floor((parameters - self.low) / period)

    def poses(self, parameters: Floats) -> tuple[Floats, Mask]:
        """u at parameters within the table, corrected on the loop equations, and which of them close."""
        y, tangent = self.table
        cells = self.cells(parameters)
        piece = hermite.arc(y[cells], y[cells + 1], tangent[cells], tangent[cells + 1])
        equations, inputs = self.tracer.equations, self.tracer.path(parameters)[0]
        s = hermite.invert(piece[..., -1], parameters)
        u = hermite.value(piece, s[:, None])[:, :-1]
        singular = self.singular[cells]
        closes = ~singular
        u[~singular], closes[~singular] = correct(equations, u[~singular], inputs[~singular])
        dead = np.flatnonzero(self._near_dead_point[cells])
        for part in pieces(len(dead), equations):
            rows = dead[part]
            found = self._along_arc(piece[:, rows], parameters[rows])
            # Where rounding rules, as between branches that all but touch, the table's own pose is as good.
            sound = correct(equations, found, inputs[rows], iterations=0)[1]
            u[rows[sound]], closes[rows[sound]] = found[sound], True
        # Beside a singular pose the table is surer than a correction in the weak direction.
        rest = singular & ~closes
        u[rest], closes[rest] = correct(equations, u[rest], inputs[rest], cutoff=tolerances.SINGULAR)
        return u, closes

    def _along_arc(self, piece: Floats, parameters: Floats) -> Floats:
        """Poses beside a dead point, where a correction at a fixed input could land on the other branch.

        Each guess is corrected square to the curve instead, and then slid along it, within its cell, until
        its parameter is the one wanted.
        """
        s = hermite.invert(piece[..., -1], parameters)
        low, high = np.zeros(len(parameters)), np.ones(len(parameters))
        found, rows = np.empty(piece.shape[1:]), np.arange(len(parameters))
        for slide in range(1, _SLIDES + 1):
            y = hermite.value(piece[:, rows], s[rows, None])
            heading = hermite.slope(piece[:, rows], s[rows, None])
            guessed, scale = y[:, -1].copy(), noise(y)
            self._correct_square_to(y, heading, scale)
            found[rows] = y
            miss = y[:, -1] - parameters[rows]
            low[rows] = np.where(miss < 0, s[rows], low[rows])
            high[rows] = np.where(miss > 0, s[rows], high[rows])
            again = hermite.invert(piece[:, rows, -1], guessed - miss)
            trusted = (low[rows] < again) & (again < high[rows]) & (slide % _SLIDES_TO_A_BISECTION != 0)
            s[rows] = np.where(trusted, again, (low[rows] + high[rows]) / 2)
            going = (abs(miss) > _PARAMETER_MISS * scale) & (high[rows] - low[rows] > tolerances.CONVERGED)
            rows = rows[going]
            if not rows.size:
                break
        return found[:, :-1]

    def _correct_square_to(self, y: Floats, heading: Floats, scale: Floats) -> None:
        """Corrects the guesses `y` in place, even where the Jacobian in u alone is singular."""
        for _ in range(_CORRECTIONS):
            gaps, matrix = self.tracer.bordered(y, heading / norm(heading)[:, None])
            rough = abs(gaps).max(-1) > tolerances.CONVERGED * scale
            if not rough.any():
                break
            y[rough] -= solve_linear(matrix[rough], gaps[rough], tolerances.SINGULAR)


def widened(marks: Mask, cyclic: bool) -> Mask:
    """The marked cells and their neighbours."""
    padded = np.r_[marks[-1] & cyclic, marks, marks[0] & cyclic]
    return padded[:-2] | marks | padded[2:]


def trace(
    tracer: Tracer, u: Floats, parameter: float, bounds: tuple[float, float] = (-np.inf, np.inf), cyclic: bool = False
) -> Circuit | None:
    """Follows a regular pose both ways to dead points or `bounds`, or round a cycle. None if it is rigid."""
    first = tracer.start(u, parameter, 1.0)
    if first is None or not np.isfinite(first.tangent).all():
        return None
    ahead, turns = _one_way(tracer, first, bounds[1], cyclic)
    behind: list[Node] = []
    nodes = ahead
    if not turns:
        behind = _one_way(tracer, Node(first.y, -first.tangent, first.jacobian), bounds[0], False)[0]
        turned_round = [Node(node.y, -node.tangent, node.jacobian, node.dead) for node in reversed(behind)]
        # Both ways begin with the first node.
        nodes = turned_round + ahead[1:]
    if nodes[-1].parameter - nodes[0].parameter < _LEAST_TRAVEL and nodes[-1].parameter != bounds[1]:
        return None
    crossings = [y for node in ahead + behind for y in node.crossings]
    if not turns:
        crossings = [y for y in crossings if bounds[0] < y[-1] < bounds[1]]
    return Circuit(tracer, tuple(nodes), tuple(crossings), turns)


def _one_way(tracer: Tracer, first: Node, bound: float, cyclic: bool) -> tuple[list[Node], int]:
    """The nodes from `first` along its tangent, and the crank turns after which they repeat, or 0."""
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
            turns += 1
            if turns > limits.TURNS_IN_A_CYCLE:
                raise BackstrideError(f"The motion does not repeat within {limits.TURNS_IN_A_CYCLE} crank turns.")
        nodes.append(node)
        if node.dead:
            return nodes, 0
    if len(nodes) > 1 and tracer.runs_away(nodes[-1]):
        last = tracer.settle(nodes[-2].y, nodes[-2].tangent) or nodes[-2]
        return [*nodes[:-2], replace(last, crossings=nodes[-2].crossings)], 0
    if not tracer.exact:
        # Where a loop is very weak, even the small gap of a node may have carried the trace past a dead point.
        return _one_way(Tracer(tracer.equations, tracer.path, exact=True), first, bound, cyclic)
    return [*nodes[:-1], replace(nodes[-1], dead=True)], 0
