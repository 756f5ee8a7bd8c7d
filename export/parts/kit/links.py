"""A mechanism's links as the members of a kit."""

from collections.abc import Callable, Collection, Iterable, Mapping, Sequence
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from export.diagram.figure import travel_of
from export.diagram.scene import Scene
from export.diagram.symbols import heading
from export.parts.blanks import drilled_points, sliders_on
from export.parts.geometric_order import in_geometric_order
from export.parts.kit.members import Kind, Member, Slot, Spot
from export.parts.kit.sizes import Sizes
from export.parts.stacking.linkage import Tracks, fine_tracks
from inverse.poses.motion import Kinematics
from loops.arrays import as_complex
from loops.model.measures import measures_of
from loops.model.stated import GROUND, StatedMechanism

# Slots whose ends are within this share of the pin from each other's line are in line.
_IN_LINE = 1e-3


class _Guide(NamedTuple):
    """A slot along two points, between two shares of the way from the one to the other."""

    along: Sequence[str]
    travel: tuple[float, float]
    riders: Sequence[str]


def tracks_of(scene: Scene, sizes: Sizes) -> Tracks:
    """Every point of the stated links. A structure's motion is its one pose, twice."""

    def places_in(poses: Kinematics) -> Tracks:
        return {point: as_complex(place) for point, place in scene.places(poses).items()}

    start = places_in(scene.poses)
    if not scene.course.exists:
        return {point: place.repeat(3) for point, place in start.items()}
    motion = fine_tracks(lambda shares: places_in(scene.course(shares)), sizes.stock.width / 2)
    return {point: np.append(start[point], track) for point, track in motion.items()}


@dataclass(frozen=True, eq=False)
class Links:
    """The holes and slots of each link, by the names of points. It makes the members of one leg after another."""

    mechanism: StatedMechanism
    sizes: Sizes
    drilled: Mapping[str, Sequence[str]]
    guides: Mapping[str, Sequence[_Guide]]
    shafts: Collection[str]

    def spots(self, spot_at: Callable[[str], Spot]) -> dict[str, Spot]:
        """A spot for each point. Points that coincide on a link share one."""
        pin_at = measures_of(self.mechanism).pins
        made = {pin: spot_at(pin) for pin in dict.fromkeys(pin_at.values())}
        return {point: made[pin] for point, pin in pin_at.items()}

    def member(self, link: str, name: str, spots: Mapping[str, Spot]) -> Member:
        slots = []
        for along, travel, riders in self.guides[link]:
            start, end = (spots[point].track[:, None] for point in along)
            slots.append(Slot(start + (end - start) * np.array(travel), [spots[point] for point in riders]))
        holes = list(dict.fromkeys(spots[point] for point in self.drilled[link]))
        widest = self.sizes.stock.pin
        if any(spots[point] in holes for point in self.shafts):
            widest = max(widest, self.sizes.shaft.diameter)
        kind: Kind = "frame" if link == GROUND else "link"
        return Member(name, link, kind, holes, joined_slots(slots, self.sizes), widest / 2 + self.sizes.wall)


def links_of(mechanism: StatedMechanism, tracks: Tracks, sizes: Sizes, shafts: Collection[str]) -> Links:
    """A link with a hole at one of the points `shafts` is as much wider as the shaft is thicker than a pin."""
    mechanism = in_geometric_order(mechanism, tracks)
    guides = {
        link: [_Guide(slider.along, travel_of(slider, tracks), slider.points) for slider in sliders_on(mechanism, link)]
        for link in mechanism.links
    }
    return Links(mechanism, sizes, drilled_points(mechanism), guides, shafts)


def joined_slots(slots: Iterable[Slot], sizes: Sizes) -> list[Slot]:
    """Slots in one line that would run into each other are one."""
    kept: list[Slot] = []
    for slot in slots:
        for other in list(kept):
            if both := _as_one(slot, other, sizes):
                kept.remove(other)
                slot = both
        kept.append(slot)
    return kept


def _as_one(first: Slot, second: Slot, sizes: Sizes) -> Slot | None:
    ends = np.hstack([first.ends, second.ends])
    furthest = ends[0, abs(ends[0] - ends[0, 0]).argmax()]
    level = (ends[0] - ends[0, 0]) / heading(furthest - ends[0, 0])
    between = np.ptp(level.real) - np.ptp(level.real[:2]) - np.ptp(level.real[2:])
    if abs(level.imag).max() > _IN_LINE * sizes.stock.pin or between > sizes.stock.pin + sizes.running_fit:
        return None
    return Slot(ends[:, [level.real.argmin(), level.real.argmax()]], [*second.riders, *first.riders])
