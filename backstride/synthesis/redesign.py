"""The space that a fit searches: the dimensions that may vary, their bounds, and the mechanism at each point."""

from collections.abc import Mapping, Sequence

import numpy as np

from backstride.base.resizing import grown, restated
from backstride.mechanism import Mechanism
from backstride.solving import solver_for
from inverse.formulation import unexamined
from loops.arrays import Array, Floats
from loops.errors import BackstrideError
from loops.model.values import number


class DesignSpace:
    """A design is a vector of the varied dimensions, each scaled to run from 0 to 1 between its bounds."""

    def __init__(
        self, mechanism: Mechanism, vary: Sequence[str] | None, bounds: Mapping[str, Sequence[float]], spread: float
    ) -> None:
        solver = solver_for(mechanism)
        self.original = mechanism
        self.stated = dimensions = solver.measures.dimensions
        limits = {solver.dimension_name(name): pair for name, pair in bounds.items()}
        # A straight link is straight on purpose.
        free = [name for name, d in dimensions.items() if d.kind != "angle" or abs(np.sin(np.radians(d.value))) > 1e-3]
        self.names = list(dict.fromkeys([*(free if vary is None else map(solver.dimension_name, vary)), *limits]))
        if drivers := [name for name in self.names if name not in dimensions]:
            raise BackstrideError(f"{drivers[0]} is a driver, and a fit varies dimensions only.")
        if not self.names or not 0 < spread < 1:
            raise BackstrideError("A fit needs a dimension to vary, and a spread above 0 and below 1.")
        ends = []
        for name in self.names:
            d = dimensions[name]
            reach = spread * {"length": d.value, "angle": 90.0, "coordinate": solver.size / 2}[d.kind]
            pair = [
                number(end, (f"A bound of {name}",)) for end in limits.get(name, (d.value - reach, d.value + reach))
            ]
            if len(pair) != 2 or pair[0] >= pair[1] or (d.kind == "length" and pair[0] <= 0):
                raise BackstrideError(
                    f"The bounds of {name} must be a low and a higher value, and above zero for a length."
                )
            ends.append(pair)
        self.low, self.high = np.array(ends).T
        values = np.array([dimensions[name].value for name in self.names])
        self.start = np.clip((values - self.low) / (self.high - self.low), 0, 1)

    def values(self, designs: Array) -> dict[str, Array]:
        return dict(zip(self.names, (self.low + designs * (self.high - self.low)).T))

    def _sizes(self, design: Floats) -> dict[str, float]:
        return {name: float(value) for name, value in self.values(design).items()}

    def as_sketched(self, design: Array) -> Mechanism:
        """The design with the file's own sketch, which picks its assembly."""
        return unexamined(restated(self.original, self._sizes(design)))

    def grown_from(self, near: Mechanism, design: Array) -> Mechanism | None:
        """The design in the assembly that `near` grows into, with that pose as its sketch. None if there is none."""
        return grown(near, self._sizes(design))
