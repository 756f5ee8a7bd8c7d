"""The order of a mechanism's links, as `parts` reports it."""

from dataclasses import dataclass

from export.diagram.scene import Scene
from export.parts.stacking.clashes import Layers, find_clashes
from export.parts.stacking.linkage import Tracks, fine_tracks, joining_pins, plates_of
from export.parts.stacking.ordering import best_order
from loops.arrays import Floats, as_complex
from loops.errors import counted
from loops.model.stated import GROUND
from loops.model.walker import leg_count


@dataclass(frozen=True)
class Stacking:
    """`layers` has a layer for each link, from 0, or is None. `is_proven` says that the search came to its end."""

    layers: dict[str, int] | None
    is_proven: bool


@dataclass(frozen=True)
class StackReport:
    """The data, the `lines` to print, and the `notes` to give as warnings."""

    stacking: Stacking
    lines: list[str]
    notes: list[str]


def stack_report(scene: Scene, width: float, pin: float) -> StackReport:
    """For the links as stated, which of a walker are one leg. The sizes are in the scene's units."""
    mechanism = scene.mechanism
    if mechanism.drivers and not scene.course.exists:
        unknown = "No layers are given: with several drivers the file needs their strokes or `duration = SECONDS`."
        return StackReport(Stacking(None, False), [], [unknown])
    tracks = _tracks(scene, width / 2)
    clashes = find_clashes(plates_of(mechanism, tracks, width), joining_pins(mechanism, tracks, pin))
    order = best_order(clashes, GROUND)
    stacking = Stacking(order.layers, order.is_proven)
    if order.layers is None:
        why = "there is none" if order.is_proven else "the search reached its limit"
        return StackReport(stacking, [], [f"No order of layers is given in which the plates turn: {why}."])
    notes = [] if order.is_proven else ["The search reached its limit, so fewer layers may do."]
    return StackReport(stacking, _order_lines(order.layers, leg_count(mechanism.walker) > 1), notes)


def _tracks(scene: Scene, radius: float) -> Tracks:
    def tracks_at(shares: Floats) -> Tracks:
        poses = scene.course(shares) if scene.course.exists else scene.poses
        return {point: as_complex(place) for point, place in scene.places(poses).items()}

    return fine_tracks(tracks_at, radius)


def _order_lines(layers: Layers, is_one_leg: bool) -> list[str]:
    count = max(layers.values()) + 1
    lines = [f"{'One leg stacks' if is_one_leg else 'The links stack'} in {counted(count, 'layer')}:"]
    for layer in range(count):
        lines.append(f"  {layer}  {', '.join(link for link in layers if layers[link] == layer)}")
    return lines
