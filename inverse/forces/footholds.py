"""How the ground carries a walker that moves slowly. All is in the body's own axes, and feet are (feet, samples)."""

from dataclasses import dataclass
from typing import Protocol

import numpy as np

from inverse.analysis.resting import Rest
from loops.arrays import Complexes, Floats, Indices, dot

# Feet that are nearer than this share of their travel are side by side, and share a load equally. Two whose
# speeds are as near move together, and neither slides.
_TOGETHER = 1e-6


class Footholds(Protocol):
    @property
    def down(self) -> Complexes:
        """The direction of gravity."""

    def pushes(self, grip: float | None) -> Complexes:
        """The ground's force on each foot, in weights of the walker. Without `grip` no work is lost in sliding."""


@dataclass(frozen=True)
class OnLowestFoot:
    """Something else keeps the body parallel to a ground that rises toward +x at `slope` radians."""

    feet: Complexes
    slope: float

    @property
    def down(self) -> Complexes:
        return np.full(self.feet.shape[1], -1j * np.exp(-1j * self.slope))

    def pushes(self, grip: float | None) -> Complexes:
        lowest = self.feet.imag <= self.feet.imag.min(0) + _slack(self.feet)
        return -self.down * lowest / lowest.sum(0)


@dataclass(frozen=True)
class OnTwoFeet:
    """The body rests freely, with the plumb line from its `centre` of mass between two feet."""

    feet: Complexes
    velocities: Complexes
    centre: Complexes
    rest: Rest
    slope: float

    @property
    def _along(self) -> Complexes:
        """The ground's direction."""
        return np.exp(-1j * np.radians(self.rest.pitch))

    @property
    def down(self) -> Complexes:
        return -1j * self._along * np.exp(-1j * self.slope)

    def pushes(self, grip: float | None) -> Complexes:
        left, right = _taken(self.feet, self.rest.left), _taken(self.feet, self.rest.right)
        level = 1j * self.down
        left_share = dot(level, right - self.centre) / dot(level, right - left)
        normal, uphill = np.cos(self.slope), np.sin(self.slope)
        left_pull = uphill * left_share
        if grip is not None:
            left_grip, right_grip = grip * normal * left_share, grip * normal * (1 - left_share)
            # As two feet part or close, the one that gives way first slides, and the other holds the body.
            parting, closing = np.minimum(left_grip, uphill + right_grip), np.maximum(-left_grip, uphill - right_grip)
            apart = dot(self._along, _taken(self.velocities, self.rest.right) - _taken(self.velocities, self.rest.left))
            still = _TOGETHER * np.nanmax(abs(self.velocities))
            left_pull = np.select([apart > still, apart < -still], [parting, closing], left_pull)
        on_left = (left_pull + 1j * normal * left_share) * self._along
        return on_left * self._shares(left) + (-self.down - on_left) * self._shares(right)

    def _shares(self, place: Complexes) -> Floats:
        there = abs(self.feet - place) <= _slack(self.feet)
        return there / there.sum(0)


def _taken(values: Complexes, feet: Indices) -> Complexes:
    return values[feet, np.arange(len(feet))]


def _slack(feet: Complexes) -> float:
    return _TOGETHER * float(np.ptp(feet.real, axis=1).max())
