"""The sizes that a kit is made to: the sheet's thickness, the gap between layers, the fits and the drive shaft."""

import math
from collections.abc import Collection, Sequence
from dataclasses import dataclass

import numpy as np

from export.parts.cutting import Stock
from loops.errors import BackstrideError, figure, note
from loops.model.stated import MILLIMETRES
from loops.model.values import in_range, number, positive

# What a laser cutter can hold, in mm. Thin sheet and thin pins get no more than a share of their own size.
_GAP_MM, _GAP_SHARE = 0.2, 0.2
_RUNNING_MM, _RUNNING_SHARE = 0.1, 0.1
_INTERFERENCE_MM, _INTERFERENCE_SHARE = 0.05, 0.02
# The usual D-shafts in mm: the size across the flat for each diameter. Other diameters get the share that follows.
_STOCK_FLATS_MM, _ACROSS_FLAT = {2: 1.5, 3: 2.5, 4: 3.5, 5: 4.5, 6: 5.5, 8: 7.0, 10: 9.0, 12: 11.0}, 0.85
# A shaft that measures a smaller share of its diameter than this mostly has two flats.
_DEEPEST_FLAT = 0.75
# A fit that is a larger share of the pin than this is a hole's diameter, or is in another unit.
_LOOSEST_FIT = 0.5
# A sheet more than this many widths thick, or thinner than one part in so many, may be in another unit.
_THICKEST, _THINNEST = 1.5, 50
# One that is this many times as thick as the pin, or as thin, is no sheet in any unit.
_OUT_OF_SCALE = 1e6


@dataclass(frozen=True)
class Section:
    """Of a rod or a hole: round, or with one flat or two opposite `flats`.

    `across_flat` is from a flat to the back, or to the other flat.
    """

    diameter: float
    across_flat: float | None = None
    flats: int = 0

    def widened(self, by: float) -> "Section":
        return Section(self.diameter + by, None if self.across_flat is None else self.across_flat + by, self.flats)


def across_words(flats: int) -> str:
    return "across two flats" if flats == 2 else "across the flat"


def keyed(diameter: float, units: str) -> Section:
    """A rod with one flat, of the usual size if there is one for this diameter.

    >>> keyed(0.3, "cm").across_flat, keyed(7, "mm").across_flat
    (0.25, 5.95)
    """
    millimetres = MILLIMETRES[units]
    usual = (flat for size, flat in _STOCK_FLATS_MM.items() if math.isclose(size, diameter * millimetres))
    across = next(usual, _ACROSS_FLAT * diameter * millimetres) / millimetres
    return Section(diameter, float(figure(across)), 1)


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

    @property
    def journal(self) -> Section:
        """The motor's shaft again, unless that has two flats: no such rod is sold, and it would fit in two ways."""
        return self.shaft if self.shaft.flats == 1 else keyed(min(self.stock.pin, self.shaft.diameter), self.units)

    @property
    def throw(self) -> Section:
        """As thick as a pin. If the journals are too, one rod serves for both."""
        return self.journal if self.journal.diameter == self.stock.pin else keyed(self.stock.pin, self.units)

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

    pin, thickness = stock.pin, positive(thickness, "The thickness", unit=units)
    in_range(thickness, f"The thickness, for a pin of {pin:g},", pin / _OUT_OF_SCALE, pin * _OUT_OF_SCALE, units)
    gap = usual(_GAP_MM, _GAP_SHARE * thickness) if gap is None else number(gap, ("The gap",))
    if not 0 <= gap < thickness:
        raise BackstrideError(f"The gap must be from 0 to less than the thickness, {thickness:g} {units}, not {gap:g}.")
    if running_fit is None:
        running_fit = usual(_RUNNING_MM, _RUNNING_SHARE * pin)
    if tight_fit is None:
        tight_fit = -usual(_INTERFERENCE_MM, _INTERFERENCE_SHARE * pin)
    fits = number(running_fit, ("The running fit",)), number(tight_fit, ("The tight fit",))
    sizes = Sizes(stock, units, thickness, gap, *fits, _shaft(motor_shaft, pin, units))
    _check_fits(sizes)
    if not stock.width / _THINNEST <= thickness <= _THICKEST * stock.width:
        note(
            f"The plates are {thickness:g} {units} thick and {stock.width:g} {units} wide. "
            "Sizes are in the output's units, which --units changes."
        )
    return sizes


def positive_numbers(given: object, counts: Collection[int], what: str, meaning: str) -> list[float]:
    """An option that is a list of numbers above zero, of one of these lengths. `meaning` says what it should hold."""
    if not isinstance(given, list | tuple | np.ndarray) or len(given) not in counts:
        raise BackstrideError(f"{what} needs two numbers: {meaning}.")
    return [positive(value, f"Each size of {what.lower()}") for value in given]


def _shaft(given: Sequence[float] | None, pin: float, units: str) -> Section:
    if given is None:
        return keyed(pin, units)
    meaning = "its diameter and its size across the flat, as in 5,4.5. A third, as in 5,3,2, is the number of flats"
    diameter, across, *stated = positive_numbers(given, (2, 3), "The motor's shaft", meaning)
    flats = stated[0] if stated else 1
    if flats not in (1, 2):
        raise BackstrideError(f"The motor's shaft has 1 flat or 2, not {flats:g}.")
    if not diameter / (2 * flats) < across < diameter:
        where, share = ("to the back of the shaft", "half") if flats == 1 else ("to the other flat", "a quarter")
        raise BackstrideError(
            f"A shaft of diameter {diameter:g} cannot be {across:g} across the flat. That size is from the flat "
            f"{where}, so it is less than the diameter and more than {share} of it: 5,4.5, or 5,3,2 for two flats."
        )
    if not stated and across < _DEEPEST_FLAT * diameter:
        note(
            f"The shaft's hole is cut with one flat, but a shaft of {diameter:g} that is {across:g} across mostly has "
            f"two, and would not go in. Give --motor-shaft {diameter:g},{across:g},2 for two, or end it in 1 for one."
        )
    return Section(diameter, across, int(flats))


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
