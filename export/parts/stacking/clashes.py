"""Which plates ever overlap, and which plates each pin ever meets: all that an order must respect."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from itertools import combinations

import numpy as np

from export.diagram.symbols import hull
from export.parts.stacking.bodies import Pin, Plate
from export.parts.stacking.gaps import least_gaps
from loops.arrays import Complexes
from loops.errors import BackstrideError

# Corners within this share of a plate's radius from a line are on it.
_FLAT = 1e-9

Layers = dict[str, int]


@dataclass(frozen=True)
class Meeting:
    """At some moment the axis of `pin` is only `gap` from the hull of `plate`'s corners.

    So the plate must lie above all the plates that the pin runs `through`, or below them all.
    """

    pin: str
    plate: str
    through: tuple[str, ...]
    gap: float


@dataclass(frozen=True)
class Clashes:
    """`spans` has the plates that each pin runs through, and `overlaps` the gap between the hulls of two that touch.

    In each pair of `below` the first plate must have a lower layer than the second.
    """

    plates: Sequence[str]
    spans: Mapping[str, tuple[str, ...]]
    overlaps: Mapping[tuple[str, str], float]
    meetings: Sequence[Meeting]
    below: Sequence[tuple[str, str]] = ()


def find_clashes(plates: Sequence[Plate], pins: Sequence[Pin], below: Sequence[tuple[str, str]] = ()) -> Clashes:
    """Nothing that touches is missed. What clears by less than `gaps.PRECISION` may be taken to touch.

    Names are unique among the plates, and among the pins. A pin with one plate meets those that pass over it.
    """
    spans = {pin.name: (*pin.plates, *pin.guides) for pin in pins}
    rings = [ring_of(plate.corners, plate.radius) for plate in plates] + [pin.track[:, None] for pin in pins]
    if not all(np.isfinite(ring).all() for ring in rings):
        raise BackstrideError("The layers cannot be found, as some poses are not finite.")
    pairs = list(combinations(range(len(plates)), 2))
    for index, pin in enumerate(pins, len(plates)):
        pairs += [(index, other) for other, plate in enumerate(plates) if plate.name not in spans[pin.name]]
    bodies: list[Plate | Pin] = [*plates, *pins]
    indices = np.array(pairs, np.intp).reshape(-1, 2)
    reaches = np.array([body.radius for body in bodies])[indices].sum(axis=1)
    gaps = least_gaps(rings, indices, reaches)
    overlaps = {}
    meetings = [Meeting(pin.name, guide, tuple(pin.plates), 0.0) for pin in pins for guide in pin.guides]
    for row in np.flatnonzero(gaps <= reaches):
        first, second = (bodies[index] for index in pairs[row])
        if isinstance(first, Pin):
            meetings.append(Meeting(first.name, second.name, spans[first.name], float(gaps[row])))
        else:
            overlaps[first.name, second.name] = float(gaps[row])
    return Clashes([plate.name for plate in plates], spans, overlaps, meetings, tuple(below))


def ring_of(corners: Complexes, radius: float) -> Complexes:
    """Those of a plate's corners, (poses, points), that are on its hull, in order."""
    return corners[:, hull(corners[0], _FLAT * radius)]
