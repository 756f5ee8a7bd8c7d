"""Masses as the equations of motion need them."""

from dataclasses import dataclass

from loops.model.stated import GROUND, StatedMechanism, crank_of, links_with


@dataclass(frozen=True)
class Lump:
    """A `mass` in kg that moves with `link`, with its `inertia` in kg m² about its `centre`.

    The centre is its place in the start pose, in the mechanism's units. A mass that rides on a pin names that `point`.
    """

    link: str
    mass: float
    centre: complex
    inertia: float
    point: str | None = None


def carriers_of(lump: Lump, mechanism: StatedMechanism) -> list[str]:
    """The links that a mass counts toward, in equal shares.

    One that rides on a pin goes with the frame, or with a walker's crank, since legs share those. Otherwise it goes
    with every link that is pinned there.
    """
    if lump.point is None:
        return [lump.link]
    holders, crank = links_with(mechanism, lump.point), crank_of(mechanism)
    if GROUND in holders:
        return [GROUND]
    return [crank.link] if mechanism.walker and crank and crank.link in holders else holders
