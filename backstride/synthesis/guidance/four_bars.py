"""Many trial four-bars at once: where they carry the body, and how far they are from being machines."""

from __future__ import annotations

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from backstride.synthesis.guidance.burmester import Dyads
from backstride.synthesis.guidance.task import Task
from inverse.derivation.dyads import two_circles
from loops import tolerances
from loops.arrays import Complexes, Floats, Indices, Mask, as_complex, as_vectors, cross

_TURN = 2 * np.pi
# A step back of the input by less than this many radians is a fault of order, and not most of a turn forward.
_STEP_BACK = 0.3
# Two four-bars really differ if some pin of one is this share of its size from that of the other.
DIFFERENT = 0.25


@dataclass(frozen=True, eq=False)
class FourBars:
    """The crank is A-B, the coupler B-C and the rocker D-C. Lengths are in extents.

    A row of `unknowns` holds x and y of A and D, those of B and C in the body's own frame, the crank's and the
    rocker's length, and the input at each pose in radians. `sides` is +1 where C is left of B to D, and `ways` is
    +1 where the input rises. Both have shape (count, 1), as each dimension has.
    """

    task: Task
    unknowns: Floats
    sides: Floats
    ways: Floats

    def __len__(self) -> int:
        return len(self.unknowns)

    def take(self, rows: Indices | Mask | list[int]) -> FourBars:
        return FourBars(self.task, self.unknowns[rows], self.sides[rows], self.ways[rows])

    @cached_property
    def _pins(self) -> list[Complexes]:
        return np.hsplit(as_complex(self.unknowns[:, :8].reshape(-1, 4, 2)), 4)

    @cached_property
    def _lengths(self) -> list[Floats]:
        """Of the crank, the coupler, the rocker and the frame. A trial's may vanish, and they are divided by."""
        a, d, b, c = self._pins
        lengths = self.unknowns[:, 8:9], c - b, self.unknowns[:, 9:10], d - a
        return [np.maximum(abs(length), tolerances.SINGULAR) for length in lengths]

    @property
    def inputs(self) -> Floats:
        return self.unknowns[:, 10:]

    @cached_property
    def points(self) -> dict[str, Complexes]:
        """At each input, (count, poses). P is the body's point, and P to Q its direction."""
        (a, d, b, c), (crank, coupler, rocker, _) = self._pins, self._lengths
        tip = a + crank * np.exp(1j * self.inputs)
        joint = np.asarray(two_circles(tip, coupler, d, rocker, self.sides, []))
        direction = np.exp(1j * (np.angle(joint - tip) - np.angle(c - b)))
        point = tip - b * direction
        a, d = (np.broadcast_to(pivot, tip.shape) for pivot in (a, d))
        return {"A": a, "B": tip, "C": joint, "D": d, "P": point, "Q": point + self.task.pointer * direction}

    @cached_property
    def misses(self) -> Floats:
        """In x, y and radians, (count, 3 poses). They are large at a pose on the other branch or circuit."""
        point, pointer = self.points["P"], self.points["Q"]
        off = point - self.task.places
        return np.hstack([off.real, off.imag, np.angle((pointer - point) / self.task.directions)])

    @cached_property
    def _spans(self) -> Floats:
        """The distances within a link that may be the longest."""
        _, _, b, c = self._pins
        return np.hstack([*self._lengths, *(abs(pin - end) for pin in (b, c) for end in (0, self.task.pointer))])

    @property
    def sizes(self) -> Floats:
        return self._spans.max(1)

    @cached_property
    def _extreme_cosines(self) -> Floats:
        """Of the transmission angle, where B is nearest to D and furthest. Past ±1 the input jams."""
        (a, d, _, _), (crank, coupler, rocker, frame) = self._pins, self._lengths
        nearest, furthest = np.ones_like(crank), -np.ones_like(crank)
        if self.task.rocking:
            ends = np.sort(self.inputs[:, [0, -1]] - np.angle(d - a))
            passes_toward, passes_away = (np.diff((ends - way) // _TURN) > 0 for way in (0, np.pi))
            nearest = np.where(passes_toward, nearest, np.cos(ends).max(1, keepdims=True))
            furthest = np.where(passes_away, furthest, np.cos(ends).min(1, keepdims=True))
        squared_diagonals = crank**2 + frame**2 - 2 * crank * frame * np.hstack([nearest, furthest])
        return (coupler**2 + rocker**2 - squared_diagonals) / (2 * coupler * rocker)

    @property
    def transmission_angles(self) -> Floats:
        """The worst of each in radians, and zero if it jams."""
        return np.arccos(np.minimum(abs(self._extreme_cosines).max(1), 1))

    @property
    def disorder(self) -> Floats:
        return _disorder(self.ways * np.diff(self.inputs))

    @cached_property
    def breaches(self) -> Floats:
        """By how much each rule is broken, (count, rules). It is negative where the rule is kept."""
        rules = self.task.rules
        return np.hstack(
            [
                self._spans - rules.max_size,
                rules.min_length - np.hstack(self._lengths),
                abs(self._extreme_cosines) - np.cos(np.radians(rules.min_transmission)),
                rules.outside(np.hstack(self._pins[:2])),
                self.disorder,
            ]
        )

    @property
    def are_machines(self) -> Mask:
        return self.breaches.max(1) < 0

    def differ_from(self, row: int, share: float = DIFFERENT) -> Mask:
        """One that is only driven from its other end does not."""
        pins = np.column_stack([self.points[pin][:, 0] for pin in "ABCD"])
        apart = np.minimum(abs(pins - pins[row]).max(1), abs(pins - pins[row, ::-1]).max(1))
        return apart > share * self.sizes[row]


def paired(task: Task, dyads: Dyads) -> FourBars:
    """Each dyad as the crank with each other as the rocker, on the branch and in the way that suit most poses."""
    cranks, rockers = np.nonzero(~np.eye(len(dyads.fixed), dtype=bool))
    pins = task.carried(dyads.moving)
    angles = np.angle(pins - dyads.fixed[:, None])
    rising, falling = ((way * np.diff(angles) + _STEP_BACK) % _TURN - _STEP_BACK for way in (1, -1))
    faults = [np.maximum(_disorder(steps), 0).sum(1, keepdims=True) for steps in (rising, falling)]
    ways = np.where(faults[0] <= faults[1], 1.0, -1.0)
    inputs = np.hstack([angles[:, :1], np.where(ways > 0, rising, -falling)]).cumsum(1)
    openings = cross(dyads.fixed[rockers, None] - pins[cranks], pins[rockers] - pins[cranks])
    sides = np.where(openings.sum(1, keepdims=True) < 0, -1.0, 1.0)
    pivots = [as_vectors(ends[rows]) for ends in (dyads.fixed, dyads.moving) for rows in (cranks, rockers)]
    unknowns = np.column_stack([*pivots, dyads.lengths[cranks], dyads.lengths[rockers], inputs[cranks]])
    return FourBars(task, unknowns, sides, ways[cranks])


def _disorder(steps: Floats) -> Floats:
    """How far each step of the input goes back, and how far all together pass one turn."""
    return np.hstack([-steps, steps.sum(1, keepdims=True) - _TURN])
