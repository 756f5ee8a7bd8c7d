"""An aim and the rules of a machine together, as residuals for least squares."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import NamedTuple, Protocol

import numpy as np

from backstride.synthesis.invention.candidates import Trials
from backstride.synthesis.invention.clearances import SPARE, shortfalls
from backstride.synthesis.machines.rules import Rules
from backstride.synthesis.placement import Placements
from backstride.synthesis.residuals import beyond
from loops.arrays import Complexes, Floats, Mask
from loops.atlas import FRAME


class Grade(NamedTuple):
    """How finely a design is looked at: its `poses`, the `margin` in degrees that it keeps inside a rule, and how
    stiffly."""

    poses: int
    margin: float
    stiffness: float


# A first descent may bend the rules, which lets it past them to a better shape.
LOOSE, ROUGH, FINE = Grade(72, 2.0, 0.15), Grade(72, 0.4, 1.0), Grade(360, 0.02, 1.0)

# A degree past a rule weighs like a misfit of this share of the aim's size,
_WEIGHT = 0.01
# and a length past one counts as a degree for each such share of its limit.
LIKE_A_DEGREE = 0.01
# Clearances are small beside links, so a share of one counts for only this share of a length.
_OF_A_CLEARANCE = 0.3
# No machine is made as exactly as this misfit, so a design that reaches it needs no improving.
EXACT = 1e-6


class Aim(Protocol):
    """A path to come close to. A misfit is a share of `size`, and one under `exact` is as good as none."""

    exact: float

    @property
    def size(self) -> float: ...

    def place(self, trials: Trials, random: np.random.Generator) -> Placements:
        """Lays designs of any size and attitude where they do best."""

    def residuals(self, trials: Trials) -> Floats:
        """(count, designs), for designs very close to the first."""


def excesses(rules: Rules, trials: Trials, angles: Floats, moved: Callable[[Complexes], Complexes]) -> Floats:
    """How far designs are past each rule once they are `moved`, in degrees or their like: (count, designs).

    It is negative within. `angles` are transmission angles, with a column for each design.
    """
    layout, places = trials.layout, moved(trials.places)
    sides, between_pins = layout.sides(places)
    shares = [sides / rules.max_size - 1, 1 - between_pins / rules.min_length]
    if rules.region:
        pivots = places[layout.topology.pins_of(FRAME)]
        shares.append(rules.outside(pivots) / abs(rules.region[1] - rules.region[0]))
    if rules.floor is not None:
        shares.append((rules.floor - moved(trials.round.pin_paths).imag.min(1)) / rules.max_size)
    if rules.stack:
        # The holes of a link must not run together.
        shares.append(1 - sides / (SPARE * rules.stack.pin))
    if rules.stack and rules.stack.clearances:
        shares.append(_OF_A_CLEARANCE * shortfalls(rules.stack, trials))
    return np.concatenate([np.concatenate(shares) / LIKE_A_DEGREE, rules.min_transmission - angles])


@dataclass(frozen=True)
class Problem:
    aim: Aim
    rules: Rules

    def residuals(self, trials: Trials, grade: Grade) -> tuple[Floats, Mask]:
        """Those of the aim and then of the rules, and which designs keep the rules."""
        past = excesses(self.rules, trials, trials.round.angles, lambda places: places)
        penalties = _WEIGHT * grade.stiffness * beyond(past + grade.margin, grade.margin / 4)
        return np.concatenate([self.aim.residuals(trials), penalties]), past.max(0) < 0
