"""How finely the numbers of a mechanism were typed, and so what rounding can account for."""

from collections.abc import Sequence

from loops.model.stated import GROUND, StatedMechanism

# Numbers with more decimal places are counted as having this many.
_MOST_DECIMALS = 12


def typed_step(mechanism: StatedMechanism) -> float:
    """The last decimal place of the numbers that fix the mechanism: the coarser of its lengths' and its points'."""
    exact = mechanism.links[GROUND] if mechanism.lengths else mechanism.points
    tables = [x for point in exact for x in mechanism.points[point]], list(mechanism.lengths.values())
    decimals = [_decimals(table) for table in tables]
    return 10.0 ** -min((count for count in decimals if count), default=0)


def _decimals(numbers: Sequence[float]) -> int:
    """The fewest decimal places that give all the numbers exactly."""
    for count in range(_MOST_DECIMALS):
        if all(round(x, count) == x for x in numbers):
            return count
    return _MOST_DECIMALS


def rounding_spread(mechanism: StatedMechanism) -> float:
    """How far rounding may part two equal distances. Whole numbers are more often exact than rounded."""
    step = typed_step(mechanism)
    return 3 * step if step < 1 else 0.0
