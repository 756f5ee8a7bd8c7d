"""The space that a fit searches: the dimensions that may vary, their bounds, and the mechanism at each point."""

from collections.abc import Mapping, Sequence

import numpy as np

from backstride.base.resizing import grown, restated
from backstride.mechanism import Mechanism
from backstride.solving import solver_for
from inverse.formulation import unexamined
from loops.arrays import Floats
from loops.errors import BackstrideError
from loops.limits import SMALLEST
from loops.model.dimensions import Dimension
from loops.model.values import in_range, positive

# Least squares keeps strictly within its bounds, so a dimension within this share of its range of one is on it.
_ON_BOUND = 0.005
# Dimensions that agree to this many decimals of the size are equal but for rounding.
_DECIMALS = 9


def _size_and_place(
    dimension: Dimension, mechanism: Mechanism, size: float
) -> tuple[str, float, list[tuple[float, ...]]]:
    """A key to sort dimensions by, which holds no names of points."""
    kind = dimension.name[-1] if dimension.kind == "coordinate" else dimension.kind
    places = sorted(tuple(mechanism.points.get(point, ())) for point in dimension.points)
    return kind, round(dimension.value / size, _DECIMALS), places


class DesignSpace:
    """A design is a vector of the varied dimensions, each scaled to run from 0 to 1 between its bounds."""

    def __init__(
        self, mechanism: Mechanism, vary: Sequence[str] | None, bounds: Mapping[str, Sequence[float]], spread: float
    ) -> None:
        solver = solver_for(mechanism)
        self.original = mechanism
        self.stated = dimensions = solver.measures.dimensions
        limits = {solver.dimension_name(name): pair for name, pair in bounds.items()}
        if vary is None:
            varied = [name for name, dimension in dimensions.items() if not dimension.is_nearly_straight]
        else:
            varied = [solver.dimension_name(name) for name in vary]
        self.bounded, self.spread = set(limits), positive(spread, "The spread")
        if self.spread >= 1:
            raise BackstrideError(f"The spread is a share of each length, so it must be below 1, not {self.spread:g}.")
        self.names = list(dict.fromkeys([*varied, *limits]))
        if drivers := [name for name in self.names if name not in dimensions]:
            raise BackstrideError(f"{drivers[0]} is a driver, and a fit varies dimensions only.")
        if not self.names:
            raise BackstrideError("A fit needs a dimension to vary.")
        ends = []
        for name in self.names:
            d = dimensions[name]
            reach = self.spread * {"length": d.value, "angle": 90.0, "coordinate": solver.size / 2}[d.kind]
            given = limits.get(name, (d.value - reach, d.value + reach))
            check = positive if d.kind == "length" else in_range
            pair = [check(end, f"A bound of {name}") for end in given]
            if len(pair) != 2 or pair[1] - pair[0] < SMALLEST:
                cure = "" if name in limits else " Raise the spread."
                raise BackstrideError(f"The bounds of {name} must be a low and a higher value.{cure}")
            ends.append(pair)
        self.low, self.high = np.array(ends).T
        values = np.array([dimensions[name].value for name in self.names])
        self.start = np.clip((values - self.low) / (self.high - self.low), 0, 1)
        by_size = sorted(self.names, key=lambda name: _size_and_place(dimensions[name], mechanism, solver.size))
        self._ranks = [by_size.index(name) for name in self.names]

    def random_offsets(self, count: int, random: np.random.Generator) -> Floats:
        """Standard normal, (count, dimensions). Each dimension gets the same ones whatever its name or its line."""
        return random.normal(size=(count, len(self.names)))[:, self._ranks]

    def values(self, designs: Floats) -> dict[str, Floats]:
        return dict(zip(self.names, (self.low + designs * (self.high - self.low)).T))

    def bounds(self, name: str) -> tuple[float, float]:
        index = self.names.index(name)
        return float(self.low[index]), float(self.high[index])

    def bounds_reached(self, design: Floats) -> dict[str, float]:
        """The bound of each dimension that is on one."""
        shares = dict(zip(self.names, design.tolist()))
        return {name: self.bounds(name)[round(x)] for name, x in shares.items() if min(x, 1 - x) < _ON_BOUND}

    def widened(self, name: str, bound: float) -> tuple[float, float]:
        """The range of a dimension, half as wide again past one of its bounds. A length stays above zero."""
        low, high = self.bounds(name)
        more = (high - low) / 2
        if bound == high:
            return low, high + more
        return low - (min(more, low / 2) if self.stated[name].kind == "length" else more), high

    def _sizes(self, design: Floats) -> dict[str, float]:
        return {name: float(value) for name, value in self.values(design).items()}

    def as_sketched(self, design: Floats) -> Mechanism:
        """The design with the file's own sketch, which picks its assembly."""
        return unexamined(restated(self.original, self._sizes(design)))

    def grown_from(self, near: Mechanism, design: Floats) -> Mechanism | None:
        """The design in the assembly that `near` grows into, with that pose as its sketch. None if there is none."""
        return grown(near, self._sizes(design))
