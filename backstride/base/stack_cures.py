"""What would let the links stack, where they do not. Each cure comes with the order that it allows."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace
from functools import partial
from typing import Literal

from backstride.base.stack_bodies import StackBodies
from export.parts.stacking.clashes import Meeting
from export.parts.stacking.narrowing import Narrowed, largest_sizes
from export.parts.stacking.ordering import STEPS, best_order
from export.parts.stacking.reshaping import fewest_detours
from export.parts.stacking.search import Allowance, OutOfSteps
from export.parts.stacking.splitting import split_link
from loops.errors import listed
from loops.model.measures import measures_of
from loops.model.stated import GROUND


@dataclass(frozen=True)
class Cure:
    """With the change that `advice` describes, and this `width` and `pin`, the plates turn in these `layers`.

    `plates` has the pins that each reshaped plate must clear, or the points of each half of a split link.
    """

    kind: Literal["narrow", "reshape", "split", "reorder"]
    advice: str
    width: float
    pin: float
    layers: Mapping[str, int]
    plates: Mapping[str, tuple[str, ...]] = field(default_factory=dict)


def cures_for(bodies: StackBodies, conflict: Sequence[Meeting]) -> tuple[list[Cure], bool]:
    """Smaller sizes if any will do; and other outlines, or else a link in two plates. And whether all was tried."""
    cures: list[Cure] = []
    is_complete = True
    for find in (_narrowed, _reshaped, partial(_split, conflict=conflict)):
        try:
            cure = find(bodies)
        except OutOfSteps:
            cure, is_complete = None, False
        if cure:
            cures.append(cure)
            if cure.kind == "reshape":
                break
    return cures, is_complete


def with_open_shafts(bodies: StackBodies) -> Cure | None:
    """An order of more layers in which no plate sweeps below a driver's shaft."""
    over_shafts = [(GROUND, meeting.plate) for meeting in bodies.clashes.meetings if meeting.pin in bodies.shafts]
    if not (layers := best_order(replace(bodies.clashes, below=over_shafts), GROUND).layers):
        return None
    return Cure("reorder", "Take more layers, to let a motor in from below.", bodies.width, bodies.pin, layers)


def _narrowed(bodies: StackBodies) -> Cure | None:
    found = largest_sizes(
        Narrowed(bodies.width, bodies.pin, bodies.clashes),
        lambda width, pin: replace(bodies, width=width, pin=pin).clashes,
        Allowance(STEPS),
    )
    if not found or not (layers := best_order(found.clashes, GROUND, shafts=bodies.shafts).layers):
        return None
    units = bodies.scene.units
    advice = (
        f"Use a width of {found.width:g} {units} and a pin of {found.pin:g} {units}, or any two that add up to no more."
    )
    return Cure("narrow", advice, found.width, found.pin, layers)


def _reshaped(bodies: StackBodies) -> Cure | None:
    found = fewest_detours(bodies.plates, bodies.pins, bodies.clashes, GROUND, Allowance(STEPS))
    if not found:
        return None
    changes = [
        f"{'bend' if plate in found.bent else 'cut away'} {plate} round the path of {listed(f'pin {p}' for p in pins)}"
        for plate, pins in found.detours.items()
    ]
    words = "; ".join(changes)
    return Cure("reshape", f"{words[0].upper()}{words[1:]}.", bodies.width, bodies.pin, found.layers, found.detours)


def _split(bodies: StackBodies, conflict: Sequence[Meeting]) -> Cure | None:
    mechanism, links = bodies.mechanism, {}
    pin_at = measures_of(mechanism).pins
    for link in (link for meeting in conflict for link in (meeting.plate, *meeting.through)):
        links[link] = {pin_at[point]: bodies.tracks[point] for point in mechanism.links[link]}
    found = split_link(bodies.plates, bodies.pins, links, Allowance(STEPS))
    if not found or not (layers := best_order(found.clashes, shafts=bodies.shafts).layers):
        return None
    first, second = map(listed, found.halves.values())
    where = f"at {found.post}" if found.post else "in the middle of its points"
    advice = f"Build {found.link} as two plates, one for {first} and one for {second}, fixed together {where}."
    return Cure("split", advice, bodies.width, bodies.pin, layers, found.halves)
