"""The sizes that a kit is made to: the sheet's thickness, the gap between layers, the fits and the drive shaft."""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from numbers import Real

import numpy as np

from export.parts.cutting import Stock
from loops.errors import BackstrideError, figure, note
from loops.model.stated import MILLIMETRES

# What a laser cutter can hold, in mm. Thin sheet and thin pins get no more than a share of their own size.
_GAP_MM, _GAP_SHARE = 0.2, 0.2
_RUNNING_MM, _RUNNING_SHARE = 0.1, 0.1
_INTERFERENCE_MM, _INTERFERENCE_SHARE = 0.05, 0.02
# Across the flat, as a share of the diameter. Small motors have 0.83 to 0.92.
_ACROSS_FLAT = 0.85
# A fit that is a larger share of the pin than this is a hole's diameter, or is in another unit.
_LOOSEST_FIT = 0.5
# A sheet more than this many widths thick, or thinner than one part in so many, may be in another unit.
_THICKEST, _THINNEST = 1.5, 50


@dataclass(frozen=True)
class Section:
    """Of a rod or a hole: round, or a D that measures `across_flat` from its flat to its back."""

    diameter: float
    across_flat: float | None = None

    def widened(self, by: float) -> "Section":
        return Section(self.diameter + by, None if self.across_flat is None else self.across_flat + by)


def keyed(diameter: float) -> Section:
    """
    >>> keyed(3)
    Section(diameter=3, across_flat=2.55)
    """
    return Section(diameter, float(figure(_ACROSS_FLAT * diameter)))


@dataclass(frozen=True)
class Sizes:
    """A fit is what a hole's diameter has over its pin's, so a negative `tight_fit` grips."""

    stock: Stock
    units: str
    thickness: float
    gap: float
    running_fit: float
    tight_fit: float
    shaft: Section

    @property
    def wall(self) -> float:
        """The material round a hole of a plate or a collar. A spacer has half of it."""
        return (self.stock.width - self.stock.pin) / 2

    def collar(self, rod: Section) -> float:
        return rod.diameter + 2 * self.wall

    def spacer(self, rod: Section) -> float:
        return rod.diameter + self.wall

    def level(self, layer: int) -> float:
        """The height of a layer's lower face above the bottom of the stack."""
        return layer * (self.thickness + self.gap)

    def height(self, layers: int) -> float:
        """Of so many layers, with the gaps between them."""
        return layers * self.thickness + (layers - 1) * self.gap


def sizes_for(
    stock: Stock,
    units: str,
    thickness: float,
    gap: float | None = None,
    running_fit: float | None = None,
    tight_fit: float | None = None,
    motor_shaft: Sequence[float] | None = None,
) -> Sizes:
    """With what is not given chosen to suit, and all of it checked."""

    def usual(millimetres: float, at_most: float) -> float:
        return float(figure(min(millimetres / MILLIMETRES[units], at_most), 2))

    pin, thickness = stock.pin, finite(thickness, "The thickness")
    if thickness <= 0:
        raise BackstrideError(f"The thickness must be above zero, not {thickness:g}.")
    gap = usual(_GAP_MM, _GAP_SHARE * thickness) if gap is None else finite(gap, "The gap")
    if not 0 <= gap < thickness:
        raise BackstrideError(f"The gap must be from 0 to less than the thickness, {thickness:g} {units}, not {gap:g}.")
    if running_fit is None:
        running_fit = usual(_RUNNING_MM, _RUNNING_SHARE * pin)
    if tight_fit is None:
        tight_fit = -usual(_INTERFERENCE_MM, _INTERFERENCE_SHARE * pin)
    fits = finite(running_fit, "The running fit"), finite(tight_fit, "The tight fit")
    sizes = Sizes(stock, units, thickness, gap, *fits, _shaft(motor_shaft, pin))
    _check_fits(sizes)
    if not stock.width / _THINNEST <= thickness <= _THICKEST * stock.width:
        note(
            f"The plates are {thickness:g} {units} thick and {stock.width:g} {units} wide. "
            "Sizes are in the output's units, which --units changes."
        )
    return sizes


def finite(value: object, what: str) -> float:
    if isinstance(value, bool) or not isinstance(value, Real) or not math.isfinite(value):
        raise BackstrideError(f"{what} must be a number, not {value!r}.")
    return float(value)


def two_numbers(given: object, what: str, meaning: str) -> tuple[float, float]:
    if not isinstance(given, list | tuple | np.ndarray) or len(given) != 2:
        raise BackstrideError(f"{what} needs two numbers: {meaning}.")
    return finite(given[0], what), finite(given[1], what)


def _shaft(given: Sequence[float] | None, pin: float) -> Section:
    if given is None:
        return keyed(pin)
    diameter, across = two_numbers(given, "The motor's shaft", "its diameter and its size across the flat, as in 5,4.5")
    if not diameter / 2 < across < diameter:
        raise BackstrideError(
            f"A shaft of diameter {diameter:g} cannot be {across:g} across the flat. That size is from the flat to the "
            "back of the shaft, so it is less than the diameter and more than half of it, as in 5,4.5."
        )
    return Section(diameter, across)


def _check_fits(sizes: Sizes) -> None:
    running, tight, units = sizes.running_fit, sizes.tight_fit, sizes.units
    thinnest = min(sizes.stock.pin, sizes.shaft.diameter)
    most = min(_LOOSEST_FIT * thinnest, sizes.wall / 2)
    meaning = "It is what a hole's diameter has over its pin's"
    if not 0 <= running <= most:
        raise BackstrideError(f"The running fit must be from 0 to {most:g} {units}, not {running:g}. {meaning}.")
    if not -most <= tight <= running:
        raise BackstrideError(
            f"The tight fit must be from {-most:g} {units} to the running fit, {running:g}, not {tight:g}. {meaning}."
        )
    if sizes.stock.kerf >= (thinnest + tight) / 2:
        raise BackstrideError(
            f"A kerf of {sizes.stock.kerf:g} {units} cannot shape a hole for a rod of {thinnest:g} {units}. "
            "It must be under half of the smallest hole."
        )
