"""A cure for a stack with no order: narrower plates and thinner pins."""

from collections.abc import Callable
from decimal import ROUND_DOWN, Context
from typing import NamedTuple

from export.parts.stacking.clashes import Clashes
from export.parts.stacking.conflict import deepest_first, first_too_many
from export.parts.stacking.gaps import PRECISION
from export.parts.stacking.linkage import FINE
from export.parts.stacking.ordering import allows_an_order
from export.parts.stacking.search import Allowance

_THREE_DIGITS = Context(3, ROUND_DOWN)
# A gap may be understated by this share of the width and pin that it was measured for.
_UNDERSTATED = PRECISION / 2 + FINE
# Each trial falls just short of the limit that the last one found, so one or two are usually enough.
_MOST_TRIALS = 8


class Narrowed(NamedTuple):
    width: float
    pin: float
    clashes: Clashes


def largest_sizes(
    stated: Narrowed, clashes_at: Callable[[float, float], Clashes], allowance: Allowance
) -> Narrowed | None:
    """The largest width and pin in the stated proportion that allow an order, or None. It may raise `OutOfSteps`.

    Whether a pin meets a plate depends on the sum of the two sizes alone.
    """
    trial = stated
    for _ in range(_MOST_TRIALS):
        meetings = deepest_first(trial.clashes)
        gap = meetings[first_too_many(trial.clashes, [], meetings, allowance)].gap
        if not gap:
            return None
        measured_for = trial.width + trial.pin
        # A gap far under the sizes is known only roughly, so the next trial is just over it and measures it again.
        is_rough = 4 * gap < measured_for
        total = 2 * (gap + _UNDERSTATED * measured_for) if is_rough else 2 * gap * (1 - PRECISION / 2)
        share = total / (stated.width + stated.pin)
        width, pin = (float(_THREE_DIGITS.create_decimal(share * size)) for size in (stated.width, stated.pin))
        trial = Narrowed(width, pin, clashes_at(width, pin))
        if allows_an_order(trial.clashes, trial.clashes.meetings, allowance):
            return trial
    return None
