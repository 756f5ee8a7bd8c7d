"""What the search works on: a layout, one design of it in one pose, and many such designs run over a turn."""

from dataclasses import dataclass
from functools import cached_property
from itertools import combinations
from string import ascii_uppercase

import numpy as np

from backstride.mechanism import Mechanism
from inverse.designs.posed import Round, round_of
from loops.arrays import Complexes, Floats, Indices
from loops.atlas import CRANK, FRAME, Topology
from loops.model.stated import GROUND, Driver

TRACED = "P"


@dataclass(frozen=True)
class Layout:
    """A topology, and the link that carries the traced point. That point is numbered after the pins."""

    topology: Topology
    carrier: int

    def points_of(self, link: int) -> list[int]:
        return self.topology.pins_of(link) + [len(self.topology.pins)] * (link == self.carrier)

    @cached_property
    def _sides(self) -> tuple[Indices, Indices, int]:
        """The two ends of each distance within a link, those between pins first, and how many those are."""
        pairs = [pair for link in range(self.topology.links) for pair in combinations(self.points_of(link), 2)]
        of_pins = [pair for pair in pairs if pair[1] < len(self.topology.pins)]
        first, second = np.array(of_pins + [pair for pair in pairs if pair not in of_pins]).T
        return first, second, len(of_pins)

    def sides(self, places: Complexes) -> tuple[Floats, Floats]:
        """From places (points, designs): every distance within a link, and those of them that are between pins."""
        first, second, of_pins = self._sides
        lengths = abs(places[first] - places[second])
        return lengths, lengths[:of_pins]


@dataclass(frozen=True, eq=False)
class Trials:
    """Designs of one layout over a turn. `places` is (points, designs), in the first pose."""

    layout: Layout
    places: Complexes
    round: Round

    @cached_property
    def paths(self) -> Complexes:
        """Of the traced point: (poses, designs)."""
        return self.round.path(self.layout.carrier, self.places[-1])

    def of_designs(self, rows: Indices) -> "Trials":
        return Trials(self.layout, self.places[:, rows], self.round.of_designs(rows))

    def posed(self, poses: Indices) -> Complexes:
        """The places of each design in one of its poses."""
        each = np.arange(len(poses))
        return np.vstack([self.round.pin_paths[:, poses, each], self.paths[poses, each]])


def trials_of(layout: Layout, places: Complexes, steps: int, sense: int, near: Round | None = None) -> Trials:
    return Trials(layout, places, round_of(layout.topology, places[:-1], steps, sense, near))


@dataclass(frozen=True, eq=False)
class Candidate:
    """`places` are the pins' and the traced point's in one pose. The crank turns counter-clockwise for `sense` 1.

    `misfit` is relative to the aim's size, and counts any rule that is broken. A design that breaks none is `sound`.
    `tried` counts the designs that were run on the way to it.
    """

    layout: Layout
    places: Complexes
    sense: int
    misfit: float = np.inf
    sound: bool = False
    tried: int = 0

    @cached_property
    def lengths(self) -> Floats:
        """Every distance within a link, the shortest first."""
        return np.sort(self.layout.sides(self.places)[0])

    def run(self, steps: int) -> Trials:
        return trials_of(self.layout, self.places[:, None], steps, self.sense)

    def mechanism(self, name: str, units: str, rpm: float) -> Mechanism:
        """Sketched exactly, with no dimension stated."""
        points = [*ascii_uppercase[: len(self.places) - 1], TRACED]
        floating = range(CRANK + 1, self.layout.topology.links)
        names = {FRAME: GROUND, CRANK: "crank"} | {link: f"link{link + 1}" for link in floating}
        return Mechanism(
            name=name,
            units=units,
            trace=[TRACED],
            points={point: (float(z.real), float(z.imag)) for point, z in zip(points, self.places)},
            links={names[link]: [points[k] for k in self.layout.points_of(link)] for link in names},
            drivers=[Driver(angle=points[:2], rpm=rpm * self.sense)],
        )
