"""What the feet together do with the body: how it advances, clears the ground and pitches. Down is -y."""

from collections.abc import Iterator
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from backstride.studies.stance import TINY, stance_shares
from inverse.analysis.resting import rest_of
from inverse.analysis.walking import body_travel
from loops import tolerances
from loops.arrays import Complexes, Floats, Mask, as_vectors
from loops.errors import counted, listed

# Paths whose ends in x differ by less than this share of their width are one but for rounding.
_SAME_PATH = 2e-3
# Two feet of one limb are its heel and toe, not front and rear, if their paths overlap by half their width.
_HEEL_AND_TOE = 0.5
# Further decimals of a degree are rounding noise.
_SOUND_DECIMALS = 9
# Where one foot takes over from another, a step's worth of travel is in doubt. Less than this share of a path's
# width may be that alone.
_NO_ADVANCE = 1e-3
# A note lists no more ranges of the crank than this.
_MOST_RANGES = 6


@dataclass(frozen=True, eq=False)
class Body:
    """On `feet` (feet, samples) at equal steps of a cycle, in the order of a crank that turns counter-clockwise."""

    feet: Complexes
    stance: float

    @cached_property
    def reaches_ground(self) -> Mask:
        """For each foot, whether it comes down into the stance of the one that goes lowest."""
        lows, heights = self.feet.imag.min(1), np.ptp(self.feet.imag, axis=1)
        return lows <= lows.min() + self.stance * heights[lows.argmin()]

    @cached_property
    def shares(self) -> Floats:
        """How much of each step each foot is in stance."""
        return (
            np.array([stance_shares(as_vectors(foot), self.stance) for foot in self.feet])
            * self.reaches_ground[:, None]
        )

    @cached_property
    def _closed(self) -> Complexes:
        return np.column_stack([self.feet, self.feet[:, 0]])

    @cached_property
    def _travel(self) -> Floats:
        return body_travel(self._closed).real

    @property
    def advance(self) -> float:
        """Toward +x, over the cycle."""
        advance = float(self._travel[-1])
        return advance if abs(advance) > _NO_ADVANCE * np.ptp(self.feet[0].real) else 0.0

    @property
    def slip(self) -> float:
        """The furthest that a foot slides in its stance, to and fro, over the cycle."""
        over_ground = np.diff(self._closed.real + self._travel)
        slip = float((self.shares * abs(over_ground)).sum(1).max())
        return slip if slip > tolerances.CLOSURE * np.ptp(self.feet[0].real) else 0.0

    def has_front_and_rear(self, one_limb: bool) -> bool:
        """With `one_limb`, all feet are on unmirrored copies of one limb."""
        lefts, rights = self.feet.real.min(1), self.feet.real.max(1)
        apart = max(np.ptp(lefts), np.ptp(rights)) / max((rights - lefts).max(), TINY)
        return bool(apart > (_HEEL_AND_TOE if one_limb else _SAME_PATH))

    def pitch(self, centre: complex, one_limb: bool) -> Floats | None:
        """In degrees, and NaN where it tips. There is none without front and rear feet."""
        if not self.has_front_and_rear(one_limb):
            return None
        return rest_of(self.feet, centre).pitch.round(_SOUND_DECIMALS)


def ranges_text(crank: Floats, marked: Mask, cycle: float) -> str:
    """The ranges of a cycle's crank angles that are marked.

    >>> ranges_text(np.arange(0.0, 360, 45), np.array([1, 0, 0, 1, 1, 0, 0, 1], bool), 360)
    'at crank angles from 135 to 180 and from 315 to 360 deg'
    """
    if marked.all():
        return "at every crank angle"
    ranges = [f"from {low:g} to {high:g}" for low, high in _ranges(crank, marked, cycle)]
    rest = len(ranges) - _MOST_RANGES
    more = f", and in {counted(rest, 'more range')}" if rest > 0 else ""
    return f"at crank angles {listed(ranges[:_MOST_RANGES])} deg{more}"


def _ranges(crank: Floats, marked: Mask, cycle: float) -> Iterator[tuple[float, float]]:
    firsts, lasts = crank[marked & ~np.roll(marked, 1)], crank[marked & ~np.roll(marked, -1)]
    for first in firsts.tolist():
        length = float(((lasts - first) % cycle).min())
        yield round(first, 1) + 0.0, round(first + length, 1) + 0.0
