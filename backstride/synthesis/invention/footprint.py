"""A likely foot path for some gait goals. Least squares finds its way to a path far better than to figures."""

from collections.abc import Sequence

import numpy as np

from backstride.synthesis.goals import Goal
from backstride.synthesis.invention.candidates import Trials
from backstride.synthesis.invention.problem import EXACT, ROUGH
from backstride.synthesis.placement import Placements, Template
from backstride.synthesis.residuals import beyond
from loops.arrays import Complexes, Floats

_SHARES = np.arange(ROUGH.poses) / ROUGH.poses
# Where no goal says, each of these is drawn from a range that suits known legs: in sizes, strides and turns.
_STRIDES, _HEIGHTS, _FLAT_SHARES = (0.6, 1.1), (0.2, 0.45), (0.45, 0.6)
# The lowest part of the swing counts as stance too, and adds about this share of a turn to the flat part.
_LOW_SWING = 0.05
_FLAT_LIMITS = (0.2, 0.8)
# A swing leaves and meets the ground at this share of the stance's speed.
_LEAVING = 0.6
# The weights of a miss along and across the ground, in stance and in swing. Only a flat stance is really wanted.
_STANCE_WEIGHTS, _SWING_WEIGHTS = (0.5, 4.0), (0.15, 0.4)
# The corner of the bound on a pin's height is rounded over this share of the size.
_ROUNDING = 0.01
# In screening, a pin that is too low counts for this much, as a descent can raise it.
_LOW_PIN_WEIGHT = 0.2


def _drawn(goals: Sequence[Goal], names: Sequence[str], usual: Floats, random: np.random.Generator) -> float:
    """A value from the usual range, or else the nearest that the goals for these figures allow."""
    value = random.uniform(*usual)
    for goal in (goal for goal in goals if goal.name in names):
        if goal.relation == "=" or goal.miss(value):
            value = goal.value
    return value


class Footprint:
    """A stance along y = 0 at an even speed, centred on x = 0, and an arch back. All pins keep clear of the ground."""

    exact = EXACT

    def __init__(self, goals: Sequence[Goal], size: float, random: np.random.Generator) -> None:
        stride = _drawn(goals, ("stride", "width"), size * np.array(_STRIDES), random)
        height = _drawn(goals, ("height", "clearance"), stride * np.array(_HEIGHTS), random)
        duty = _drawn(goals, ("duty_factor",), _LOW_SWING + np.array(_FLAT_SHARES), random)
        flat = float(np.clip(duty - _LOW_SWING, *_FLAT_LIMITS))
        down, swing = flat > _SHARES, (_SHARES - flat) / (1 - flat)
        overshoot = _LEAVING * (1 - flat) / flat * swing * (1 - swing) * (1 - 2 * swing)
        back = stride * (1 - swing**2 * (3 - 2 * swing) + overshoot) + 1j * height * np.sin(np.pi * swing) ** 2
        self.size = size
        self._path: Complexes = np.where(down, stride * _SHARES / flat, back).astype(complex) - stride / 2
        self._weights = np.where(down[:, None], _STANCE_WEIGHTS, _SWING_WEIGHTS).T[..., None] / np.sqrt(len(down))
        self._lowest = _drawn(goals, ("body_clearance",), np.zeros(2), random)

    def place(self, trials: Trials, random: np.random.Generator) -> Placements:
        placed = Template(self._path, _SHARES, ROUGH.poses, timed=True).place(trials.paths)
        too_low = np.maximum(self._lowest - placed.applied(trials.round.pin_paths).imag.min((0, 1)), 0)
        return placed._replace(misfit=placed.misfit + _LOW_PIN_WEIGHT * too_low / self.size)

    def residuals(self, trials: Trials) -> Floats:
        gaps, lows = trials.paths - self._path[:, None], trials.round.pin_paths.imag.min(1)
        too_low = beyond(self._lowest - lows, _ROUNDING * self.size)
        return np.concatenate([gaps.real * self._weights[0], gaps.imag * self._weights[1], too_low]) / self.size
