"""Masses as the equations of motion need them."""

from dataclasses import dataclass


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
