"""Many designs of one topology, each given by its pins' places in one pose, over a whole turn of the crank."""

from dataclasses import dataclass
from functools import cache, cached_property

import numpy as np

from inverse.designs.cranking import crank_round
from loops.arrays import Complexes, Floats, Indices, Mask
from loops.atlas import CRANK, FRAME, Topology

# After a turn of the crank, a link that is further than this from where it began is on another branch.
_RETURNED = 1e-4


@cache
def _weights(topology: Topology) -> tuple[Floats, Floats]:
    """A link takes a place z to r z + s. Its shift s, and each loop's gap, are sums of a link's r times a pin's place.

    These are the terms' signs: (links, links, pins) for the shifts, and (loops, links, pins) for the gaps.
    """
    shifts = {FRAME: np.zeros((topology.links, len(topology.pins)))}
    gaps = []
    for pin, (a, b) in enumerate(topology.pins):
        known, other = (a, b) if a in shifts else (b, a)
        shift = shifts[known].copy()
        shift[known, pin] += 1
        shift[other, pin] -= 1
        if other in shifts:
            gaps.append(shift - shifts[other])
        else:
            shifts[other] = shift
    return np.array([shifts[link] for link in range(topology.links)]), np.array(gaps)


@dataclass(frozen=True, eq=False)
class Round:
    """`pins` is (pins, designs), the moving links' `turns` (links - 1, poses, designs), `cotangents` (poses, designs).

    The last are those of the worst transmission angle. Only a design that `runs` has numbers that mean anything.
    """

    topology: Topology
    pins: Complexes
    turns: Complexes
    cotangents: Floats
    runs: Mask

    @cached_property
    def angles(self) -> Floats:
        """The worst transmission angle at each pose, in degrees."""
        return np.degrees(np.arctan2(1, self.cotangents))

    def of_designs(self, rows: Indices) -> "Round":
        return Round(
            self.topology, self.pins[:, rows], self.turns[..., rows], self.cotangents[:, rows], self.runs[rows]
        )

    def path(self, link: int, places: Complexes) -> Complexes:
        """Of a point of a link, from its place in each design's first pose: (poses, designs)."""
        signs = _weights(self.topology)[0][link]
        arms = signs @ self.pins
        arms[link] += places
        path = arms[FRAME] + arms[CRANK] * self.turns[0]
        for other in signs.any(1).nonzero()[0]:
            if other > CRANK:
                path += arms[other] * self.turns[other - 1]
        return path

    def pin_paths(self) -> Complexes:
        """(pins, poses, designs)"""
        return np.array([self.path(pair[0], place) for pair, place in zip(self.topology.pins, self.pins)])


def round_of(topology: Topology, pins: Complexes, steps: int, sense: int, near: Round | None = None) -> Round:
    """At `steps` equal steps of the crank from the given pose, counter-clockwise for `sense` 1.

    `near` may be the like round of a design that these are close to.
    """
    gaps = _weights(topology)[1]
    coefficients = (gaps.reshape(-1, len(pins)) @ pins).reshape(*gaps.shape[:2], -1)
    with np.errstate(all="ignore"):
        turns, cotangents = crank_round(coefficients, steps, sense, near.turns[..., 0] if near else None)
        runs = np.isfinite(cotangents.max(0)) & (abs(turns[:, -1] - 1).max(0) < _RETURNED)
    return Round(topology, pins, turns[:, :-1], cotangents[:-1], runs)
