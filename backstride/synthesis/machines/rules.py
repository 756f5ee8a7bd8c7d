"""What makes a design a machine: its size, its shortest link, its transmission angle, and where its pivots lie."""

from collections.abc import Sequence
from dataclasses import dataclass
from itertools import combinations
from typing import NamedTuple

import numpy as np

from backstride.analysis import worst_transmission
from backstride.mechanism import Mechanism
from backstride.solving import solve, solver_for
from backstride.synthesis.machines.stacks import StackRule, stack_rule
from loops import tolerances
from loops.arrays import Complexes, Floats
from loops.errors import BackstrideError, figure
from loops.model.stated import GROUND, links_with, point_names
from loops.model.values import in_range, positive, whole

USUAL_TRANSMISSION = 20.0
# Under the first, a search cannot tell a poor pose from a dead point. Over the second, a crank has no room to turn.
_TRANSMISSION_RANGE = (3.0, 80.0)
# By default a machine may be this many times as large as what it is to trace,
_USUAL_SIZES = 3.0
# and two pins of a link are this share of that apart, or of the machine if it is smaller.
_USUAL_SHORTEST = 0.1
# More panels than this are too small to read on one sheet.
_MOST_DESIGNS = 12
# The lowest place of a pin is sought at every quarter of a degree.
_POSES = 1440


class Build(NamedTuple):
    """The longest distance within a link, the shortest between two pins of one, and the worst angle in degrees.

    `lowest` is the least y that any pin reaches.
    """

    size: float
    shortest: float
    transmission_angle: float
    pivots: tuple[complex, ...]
    lowest: float


@dataclass(frozen=True)
class Rules:
    """Lengths are in the mechanism's units. `region` holds the lower left and the upper right corner.

    No pin may go below y = `floor`. `are_kept_by` does not look at the `stack`, which is dear to check.
    """

    max_size: float
    min_length: float
    min_transmission: float
    region: tuple[complex, complex] | None
    floor: float | None = None
    stack: StackRule | None = None

    def outside(self, pivots: Complexes) -> Floats:
        """How far each is beyond the region's nearest side. It is negative within."""
        if self.region is None:
            return np.full(pivots.shape, -np.inf)
        below, above = self.region[0] - pivots, pivots - self.region[1]
        return np.maximum(np.maximum(below.real, below.imag), np.maximum(above.real, above.imag))

    def are_kept_by(self, build: Build) -> bool:
        noise = tolerances.CLOSURE * self.max_size
        return (
            build.size <= self.max_size + noise
            and build.shortest >= self.min_length - noise
            and build.transmission_angle >= self.min_transmission
            and (self.floor is None or build.lowest >= self.floor)
            and bool((self.outside(np.array(build.pivots)) <= noise).all())
        )

    def in_words(self, units: str) -> str:
        where = "" if self.region is None else ", pivots within the region"
        where += "" if self.floor is None else f", pins above y = {figure(self.floor)}"
        where += "" if self.stack is None else f", {self.stack.in_words(units)},"
        return (
            f"links from {figure(self.min_length)} to {figure(self.max_size)} {units}{where} and a transmission angle "
            f"of {self.min_transmission:g} deg or more"
        )


def rules_for(
    extent: float,
    max_size: float | None,
    min_length: float | None,
    min_transmission: float,
    pivots: Sequence[float] | None,
    stack: Sequence[float] | None = None,
    max_layers: int | None = None,
    crankshaft: bool = False,
) -> Rules:
    """Checks what a user gave. The defaults follow from the `extent` of the wanted path or motion."""
    largest = positive(_USUAL_SIZES * extent if max_size is None else max_size, "The largest size")
    shortest = _USUAL_SHORTEST * min(extent, largest)
    if min_length is not None and (shortest := positive(min_length, "The shortest link")) >= largest:
        raise BackstrideError(f"The shortest link must be under the size, {largest:g}, not {shortest:g}.")
    low, high = _TRANSMISSION_RANGE
    angle = in_range(min_transmission, "The least transmission angle", 0, high, "degrees")
    region = None if pivots is None else _region(pivots, shortest)
    return Rules(largest, shortest, max(angle, low), region, stack=stack_rule(stack, max_layers, crankshaft, largest))


def check_offer_size(best: int) -> None:
    whole(best, "The number of designs", 1, _MOST_DESIGNS)


def _region(pivots: Sequence[float], shortest: float) -> tuple[complex, complex]:
    if np.ndim(pivots) != 1 or len(pivots) != 4:
        raise BackstrideError("The pivots' region is four numbers, X1,Y1,X2,Y2: two opposite corners of a rectangle.")
    corners = np.array([in_range(value, "A corner of the pivots' region") for value in pivots]).reshape(2, 2)
    low, high = complex(*corners.min(0)), complex(*corners.max(0))
    if not (high - low).real or not (high - low).imag:
        raise BackstrideError("The pivots' region has no area. Give its corners different x and different y.")
    if abs(high - low) <= shortest:
        raise BackstrideError(
            f"The pivots' region is too small for two pivots {shortest:g} apart. Enlarge it, or lower --min-length."
        )
    return low, high


def build_of(mechanism: Mechanism) -> Build:
    """As the ordinary solver finds it, over the whole motion."""
    solver = solver_for(mechanism)
    motion = solve(mechanism, steps=_POSES)
    at = {point: complex(*motion.position(point)[0]) for point in point_names(mechanism)}
    pins = {point for point in at if len(links_with(mechanism, point)) > 1}
    pairs = [pair for points in mechanism.links.values() for pair in combinations(points, 2)]
    return Build(
        max(abs(at[a] - at[b]) for a, b in pairs),
        min(abs(at[a] - at[b]) for a, b in pairs if a in pins and b in pins),
        min(angle.worst for angle in worst_transmission(solver)),
        tuple(at[point] for point in mechanism.links[GROUND] if point in pins),
        min(float(motion.position(pin)[:, 1].min()) for pin in pins),
    )
