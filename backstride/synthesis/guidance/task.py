"""What is asked, in the form that the search uses: complex places about their middle, with the extent as unit."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from backstride.synthesis.machines.rules import Rules
from loops.arrays import Complexes, Floats, as_complex

# A pose is met exactly within this share of the extent and this many radians: a micron in 100 mm, and 0.0006 deg.
EXACT = 1e-5
# The point that shows the body's direction is this share of the extent, or of a smaller size, from the body's point.
_POINTER = 0.25


@dataclass(frozen=True, eq=False)
class Task:
    """`poses` (poses, 3), `extent` and `stated_rules` are in `units`. The properties are in extents."""

    poses: Floats
    extent: float
    stated_rules: Rules
    rocking: bool
    units: str

    @cached_property
    def middle(self) -> complex:
        """In `units`."""
        return complex(*self.poses[:, :2].mean(0))

    @cached_property
    def places(self) -> Complexes:
        return (as_complex(self.poses[:, :2]) - self.middle) / self.extent

    @cached_property
    def directions(self) -> Complexes:
        return np.exp(1j * np.radians(self.poses[:, 2]))

    @cached_property
    def rules(self) -> Rules:
        stated, region = self.stated_rules, None
        if stated.region:
            low, high = ((corner - self.middle) / self.extent for corner in stated.region)
            region = low, high
        return Rules(stated.max_size / self.extent, stated.min_length / self.extent, stated.min_transmission, region)

    @cached_property
    def pointer(self) -> float:
        return _POINTER * min(1.0, self.rules.max_size)

    def carried(self, points: Complexes) -> Complexes:
        """Where points (count,) of the body's own frame are in each pose: (count, poses)."""
        return self.places + points[:, None] * self.directions
