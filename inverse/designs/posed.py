"""Many designs of one topology, each given by its pins' places in one pose, over a whole turn of the crank."""

from dataclasses import dataclass
from functools import cache, cached_property

import numpy as np

from inverse.designs.cranking import crank_round
from loops.arrays import Complexes, Floats, Indices, Mask
from loops.atlas import FRAME, Topology

# After a turn of the crank, a link that is further than this from where it began is on another branch.
_RETURNED = 1e-4


@cache
def _gap_signs(topology: Topology) -> Floats:
    """A link takes a place z to r z + s. Its shift s, and each loop's gap, are sums of a link's r times a pin's place.

    These are the signs of the gaps' terms: (loops, links, pins).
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
    return np.array(gaps)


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

    @cached_property
    def pin_paths(self) -> Complexes:
        """(pins, poses, designs)"""
        paths = np.empty((len(self.pins), *self.turns.shape[1:]), complex)
        for pin, (link, _) in enumerate(self.topology.pins):
            paths[pin] = self.pins[pin] if link == FRAME else self._carried(paths, link, self.pins[pin])
        return paths

    def path(self, link: int, places: Complexes) -> Complexes:
        """Of a point of a moving link, from its place in each design's first pose: (poses, designs)."""
        return self._carried(self.pin_paths, link, places)

    def _carried(self, pin_paths: Complexes, link: int, places: Complexes) -> Complexes:
        """A link's first pin joins it to an earlier link, and so is placed before its others."""
        first = self.topology.pins_of(link)[0]
        return pin_paths[first] + (places - self.pins[first]) * self.turns[link - 1]


def round_of(topology: Topology, pins: Complexes, steps: int, sense: int, near: Round | None = None) -> Round:
    """At `steps` equal steps of the crank from the given pose, counter-clockwise for `sense` 1.

    `near` may be the like round of a design that these are close to.
    """
    gaps = _gap_signs(topology)
    coefficients = (gaps.reshape(-1, len(pins)) @ pins).reshape(*gaps.shape[:2], -1)
    with np.errstate(all="ignore"):
        turns, cotangents = crank_round(coefficients, steps, sense, near.turns[..., 0] if near else None)
        runs = np.isfinite(cotangents.max(0)) & (abs(turns[:, -1] - 1).max(0) < _RETURNED)
    return Round(topology, pins, turns[:, :-1], cotangents[:-1], runs)
