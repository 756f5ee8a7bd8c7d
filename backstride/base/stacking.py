"""The order of a mechanism's links as `parts` reports it: as data, as lines to print, and as notes."""

from collections.abc import Iterator
from dataclasses import dataclass, field, replace

from backstride.base import stack_words as words
from backstride.base.stack_bodies import StackBodies
from backstride.base.stack_cures import Cure, cures_for, with_open_shafts
from export.diagram.scene import Scene
from export.parts.stacking.axles import Axle, blocked_axles
from export.parts.stacking.clashes import Clashes, Meeting
from export.parts.stacking.conflict import smallest_conflict
from export.parts.stacking.linkage import are_fine
from export.parts.stacking.ordering import STEPS
from export.parts.stacking.search import Allowance, OutOfSteps
from loops.errors import listed
from loops.model.stated import GROUND, driver_name
from loops.model.walker import leg_count


@dataclass(frozen=True)
class Stacking:
    """`layers` has a layer for each link, from 0, or is None. `is_proven` says that no fewer will do, or none.

    `axles` are those that cannot run through. With no order, `conflict` says why. `cures` would give an order,
    or let a motor reach its shaft.
    """

    layers: dict[str, int] | None = field(repr=False)
    is_proven: bool
    axles: tuple[Axle, ...] = ()
    conflict: tuple[Meeting, ...] = ()
    cures: tuple[Cure, ...] = ()


@dataclass(frozen=True)
class StackReport:
    """The data, the `lines` to print, and the `notes` to give as warnings."""

    stacking: Stacking
    lines: list[str]
    notes: list[str]


def stack_report(scene: Scene, width: float, pin: float) -> StackReport:
    """For the links as stated, which of a walker are one leg. The sizes are in the scene's units."""
    if scene.mechanism.drivers and not scene.course.exists:
        unknown = "No layers are given: with several drivers the file needs their strokes or `duration = SECONDS`."
        return StackReport(Stacking(None, False), [], [unknown])
    bodies = StackBodies(scene, width, pin)
    layers, is_fine = bodies.order.layers, are_fine(bodies.tracks, width / 2)
    axles = tuple(blocked_axles(bodies.pins, bodies.clashes, layers, GROUND, bodies.shafts))
    stacking = Stacking(layers, bodies.order.is_proven and is_fine, axles)
    notes = [] if stacking.is_proven else [words.unproven(layers is not None, is_fine)]
    if layers is None and stacking.is_proven:
        conflict = conflict_in(bodies.clashes)
        cures, is_complete = cures_for(bodies, conflict)
        stacking = replace(stacking, conflict=tuple(conflict), cures=tuple(cures))
        notes.append(words.no_order(bodies, conflict, cures, is_complete))
    elif layers and (covered := [axle.pin for axle in axles if axle.is_driven and axle.open_side is None]):
        cure = with_open_shafts(bodies)
        stacking = replace(stacking, cures=(cure,) if cure else ())
        notes.append(words.no_way_in(covered, cure))
    if rams := [driver_name(driver) for driver in scene.mechanism.drivers if driver.distance]:
        notes.append(f"A ram is not a part: nothing is cut for {listed(rams)}, and the layers keep no room for it.")
    return StackReport(stacking, list(_lines(scene, stacking)), notes)


def conflict_in(clashes: Clashes) -> list[Meeting]:
    """Of clashes that allow no order. It is empty if the search reaches its limit."""
    try:
        return smallest_conflict(clashes, Allowance(STEPS))
    except OutOfSteps:
        return []


def _lines(scene: Scene, stacking: Stacking) -> Iterator[str]:
    if stacking.layers:
        subject = "One leg stacks" if leg_count(scene.mechanism.walker) > 1 else "The links stack"
        yield from words.table(subject, stacking.layers)
        if len(scene.mechanism.drivers) > 1:
            yield "That is for the drivers' sweep in time. Other combinations of their inputs are not checked."
        yield from map(words.stub, stacking.axles)
    for cure in stacking.cures:
        # For other sizes the command can be run again.
        if cure.kind != "narrow":
            yield f"As they are, the links have no order. {cure.advice}" if stacking.layers is None else cure.advice
            yield from words.table("The plates then stack", cure.layers)
