"""Frame pivots that cannot run through the stack, since a plate sweeps over them."""

from collections.abc import Collection
from dataclasses import dataclass
from typing import Literal

from export.parts.stacking.bodies import Pin
from export.parts.stacking.clashes import Clashes, Layers

Side = Literal["below", "above"]


@dataclass(frozen=True)
class Axle:
    """It must be a stub. Nothing sweeps over it on its `open_side`, if it has one, and "below" is that of layer 0."""

    pin: str
    is_driven: bool
    swept_by: tuple[str, ...]
    open_side: Side | None


def blocked_axles(
    pins: Collection[Pin], clashes: Clashes, layers: Layers | None, frame: str, shafts: Collection[str]
) -> list[Axle]:
    """The drivers' `shafts` come first. With no order, no side is known to be open."""
    axles = []
    for pin in (pin.name for pin in pins if frame in pin.plates):
        if swept_by := tuple(meeting.plate for meeting in clashes.meetings if meeting.pin == pin):
            side = None if layers is None else _open_side([layers[plate] for plate in swept_by], layers[frame])
            axles.append(Axle(pin, pin in shafts, swept_by, side))
    return sorted(axles, key=lambda axle: not axle.is_driven)


def _open_side(sweeping: Collection[int], frame: int) -> Side | None:
    if min(sweeping) > frame:
        return "below"
    return "above" if max(sweeping) < frame else None
