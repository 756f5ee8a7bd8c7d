"""The vector loop equations of a planar chain.

The unknowns are one angle for each set of bodies that turn together, then one travel for each rail. Every
point is a fixed linear combination of the terms 1, exp(i angle) and travel * exp(i angle), and so is every
loop. Loops are closed in the plan's order, which makes the Jacobian block triangular.
"""

from collections.abc import Iterator, Mapping, Sequence
from functools import cached_property

import numpy as np

from inverse.equations.base import Equations, apply
from inverse.joints import Joints, Line
from loops.arrays import Complexes, ComplexOrArray, Floats, as_complex, as_vectors, dot
from loops.chain import Chain, Joint
from loops.geometry import Geometry
from loops.model.stated import GROUND
from loops.plan import Plan


class PlanarEquations(Equations):
    per_design = ("loop_sums", "point_sums", "_rail_sums", "directions", "offsets")

    def __init__(
        self, chain: Chain, plan: Plan, geometry: Geometry, pins: Mapping[str, str], designs: tuple[int, ...] = ()
    ) -> None:
        self.chain, self.geometry, self.pins, self.designs = chain, geometry, pins, designs
        self.names, self.size = tuple(pins), geometry.size
        stages = [[body for body, _ in plan.parts[GROUND]], *(plan.bodies(stage) for stage in plan.stages)]
        self.stage_of = {body: index for index, bodies in enumerate(stages) for body in bodies}
        leaders = list(dict.fromkeys(chain.leaders[body] for body in self.stage_of))
        self.term_of = {body: leaders.index(chain.leaders[body]) for body in self.stage_of}
        self.angles = len(leaders) - 1
        self.rail_terms = np.array([self.term_of[rail.guide] for rail in chain.rails], int)
        self._rail_angles = (self.rail_terms[:, None] == np.arange(1, self.angles + 1)).astype(float)
        self.column_stage = np.array(
            [min(self.stage_of[b] for b in self.stage_of if self.term_of[b] == t) for t in range(1, len(leaders))]
            + [max(self.stage_of[rail.guide], self.stage_of[rail.block]) for rail in chain.rails],
            int,
        )
        self.periodic = np.arange(self.unknowns) < self.angles
        self._bind_drivers()
        loop_stages = self._close_loops(stages)
        driver_stages = [self.column_stage[row != 0].max() for row in self.drive]
        self.row_stage = np.array([*loop_stages, *loop_stages, *driver_stages], int)

    def relative(self, base: str, body: str, joint: Joint) -> Floats:
        """The row that picks from u how far `body` has turned from `base`, or how far a rail's block has slid."""
        row = np.zeros(self.unknowns + 1)
        if isinstance(joint, str):
            row[self.term_of[body]] += 1
            row[self.term_of[base]] -= 1
        else:
            row[1 + self.angles + joint] = 1
        return row[1:]

    def _bind_drivers(self) -> None:
        drives = self.chain.drives
        self.drive = np.array([self.relative(d.base, d.body, d.joint) for d in drives]).reshape(-1, self.unknowns)
        self.offsets = np.zeros((*self.designs, len(drives)))
        for index, (drive, offset) in enumerate(zip(drives, self.geometry.offsets)):
            self.offsets[..., index] = offset if isinstance(drive.joint, str) else offset / self.size

    def _term(self, index: int, coefficient: ComplexOrArray) -> Complexes:
        combination = np.zeros((*self.designs, self.unknowns + 1), complex)
        combination[..., index] = coefficient
        return combination

    def _close_loops(self, stages: list[list[str]]) -> list[int]:
        """Walks from ground to each body. A joint that is reached a second time closes a loop."""
        reached: dict[Joint, Complexes] = {}
        loops, loop_stages = [], []
        for body in self._walk(stages, reached):
            pins, rails = self.geometry.pins[body], self.geometry.rails[body]
            own: dict[Joint, ComplexOrArray] = dict(pins.items())
            own.update((index, origin) for index, (origin, _) in rails.items())
            arms = {joint: self._term(self.term_of[body], place) for joint, place in own.items()}
            origins = []
            for joint in (joint for joint in own if joint in reached):
                origins.append(reached[joint] - arms[joint])
                if isinstance(joint, int):
                    sense = 1 if self.chain.rails[joint].block == body else -1
                    origins[-1] += self._term(1 + self.angles + joint, sense * self.size * rails[joint][1])
            loops += [(origin - origins[0]) / self.size for origin in origins[1:]]
            loop_stages += [self.stage_of[body]] * len(origins[1:])
            reached |= {j: arm + (origins[0] if origins else 0) for j, arm in arms.items() if j not in reached}

        def stacked(rows: Sequence[Complexes]) -> Complexes:
            return np.stack(rows, -2) if rows else np.zeros((*self.designs, 0, self.unknowns + 1), complex)

        self.loop_sums = stacked(loops)
        self.point_sums = stacked([reached[self.pins[name]] for name in self.names])
        self._rail_sums = stacked([reached[index] for index in range(len(self.chain.rails))])
        self.directions = np.zeros((*self.designs, len(self.chain.rails)), complex)
        for index, rail in enumerate(self.chain.rails):
            self.directions[..., index] = self.geometry.rails[rail.guide][index][1]
        return loop_stages

    def _walk(self, stages: list[list[str]], reached: Mapping[Joint, Complexes]) -> Iterator[str]:
        for bodies in stages:
            left = list(bodies)
            while left:
                body = next(b for b in left if b == GROUND or any(j in reached for j in self.chain.joints[b]))
                left.remove(body)
                yield body

    def _terms(self, u: Floats) -> tuple[Complexes, Complexes]:
        """The terms, and each rail's rotation."""
        terms = np.empty((*u.shape[:-1], self.unknowns + 1), complex)
        terms[..., 0] = 1
        terms[..., 1 : self.angles + 1] = np.exp(1j * u[..., : self.angles])
        turns = terms[..., self.rail_terms] if self.chain.rails else terms[..., :0]
        if self.chain.rails:
            terms[..., self.angles + 1 :] = u[..., self.angles :] * turns
        return terms, turns

    def closure(self, u: Floats) -> tuple[Floats, Floats]:
        terms, turns = self._terms(u)
        gaps = apply(self.loop_sums, terms)
        slopes = self.loop_sums[..., 1:] * (1j * terms[..., None, 1:])
        if self.chain.rails:
            slopes[..., : self.angles] += slopes[..., self.angles :] @ self._rail_angles
            slopes[..., self.angles :] = self.loop_sums[..., self.angles + 1 :] * turns[..., None, :]
        return np.concatenate([gaps.real, gaps.imag], -1), np.concatenate([slopes.real, slopes.imag], -2)

    def gaps(self, u: Floats) -> Floats:
        gaps = apply(self.loop_sums, self._terms(u)[0])
        return np.concatenate([gaps.real, gaps.imag], -1)

    def _term_rates(self, u: Floats, rate: Floats, change: Floats) -> tuple[Complexes, Complexes]:
        """The first and second derivatives of the terms, leaving out the constant one."""
        terms, turns = self._terms(u)
        omega, alpha = (
            np.concatenate([part[..., : self.angles], part[..., : self.angles] @ self._rail_angles.T], -1)
            for part in (rate, change)
        )
        first, second = 1j * omega * terms[..., 1:], (1j * alpha - omega**2) * terms[..., 1:]
        rails = np.s_[..., self.angles :]
        first[rails] += rate[rails] * turns
        second[rails] += (change[rails] + 2j * rate[rails] * omega[rails]) * turns
        return first, second

    def curvature(self, u: Floats, rate: Floats) -> Floats:
        bend = apply(self.loop_sums[..., 1:], self._term_rates(u, rate, np.zeros_like(rate))[1])
        return np.concatenate([bend.real, bend.imag], -1)

    def points(self, u: Floats) -> Floats:
        return as_vectors(apply(self.point_sums, self._terms(u)[0]))

    def point_rates(self, index: int, u: Floats, rate: Floats, change: Floats) -> tuple[Floats, Floats]:
        first, second = self._term_rates(u, rate, change)
        row = self.point_sums[..., index, 1:]
        return as_vectors(np.asarray((row * first).sum(-1))), as_vectors(np.asarray((row * second).sum(-1)))

    def turning(self, link: str, values: Floats) -> Floats:
        """A link's own entry in u, or in a rate of u."""
        term = self.term_of[link]
        return values[..., term - 1] if term else np.zeros(values.shape[:-1])

    def joints(self, u: Floats) -> Joints:
        """Every point and rail, as the plan's steps take them."""
        terms, turns = self._terms(u)
        points, origins = apply(self.point_sums, terms), apply(self._rail_sums, terms)
        directions = turns * self.directions
        return Joints(
            {name: points[..., index] for index, name in enumerate(self.names)},
            {index: Line(origins[..., index], directions[..., index]) for index in range(len(self.chain.rails))},
        )

    def coordinates(self, points: Mapping[str, Floats]) -> Floats:
        at = {name: as_complex(points[name]) for name in self.names if name in points}
        u = np.zeros((*np.broadcast_shapes(*(z.shape for z in at.values())), self.unknowns))
        turns: dict[int, ComplexOrArray] = {0: 1.0}
        for term, start, end, arm in self.pointers:
            if term not in turns and start in at and end in at:
                u[..., term - 1] = np.angle((at[end] - at[start]) / arm)
                turns[term] = np.exp(1j * u[..., term - 1]) if self.chain.rails else 0.0
        for index, rail in enumerate(self.chain.rails):
            start, point, term = self.pins[rail.start], self.pins[rail.point], self.term_of[rail.guide]
            if start in at and point in at and term in turns:
                along = turns[term] * self.directions[..., index]
                u[..., self.angles + index] = dot(along, at[point] - at[start]) / self.size
        return u

    @cached_property
    def pointers(self) -> list[tuple[int, str, str, ComplexOrArray]]:
        """For each moving body whose points show its angle: its term, and its `_pointer`."""
        return [(term, *pointer) for body, term in self.term_of.items() if term and (pointer := self._pointer(body))]

    def _pointer(self, body: str) -> tuple[str, str, ComplexOrArray] | None:
        """Two points that show a body's angle, and the vector between them when that angle is zero."""
        own, pins = self.geometry.pins[body], self.chain.bodies[body]
        if len(pins) > 1:
            far = max(pins[1:], key=lambda pin: np.ravel(np.abs(own[pin] - own[pins[0]]))[0])
            return pins[0], far, own[far] - own[pins[0]]
        for rail in (self.chain.rails[joint] for joint in self.geometry.rails[body]):
            if rail.guide == body and self.chain.leaders[body] == body and body in self.chain.helpers:
                return self.pins[rail.start], self.pins[rail.point], 1.0
        return None
