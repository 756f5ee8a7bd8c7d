"""The parts that a mechanism needs, each as the places of its holes and slots."""

from collections.abc import Callable, Collection, Sequence
from dataclasses import dataclass, replace

import numpy as np

from export.diagram.figure import pins_of, travel_of
from export.diagram.scene import Scene
from export.parts.geometric_order import in_geometric_order
from loops import tolerances
from loops.arrays import Complexes
from loops.chain import guide_of
from loops.model.stated import GROUND, Slider, StatedMechanism, crank_of
from loops.model.walker import leg_count


@dataclass(frozen=True, eq=False)
class Blank:
    """`holes` names each hole by its place, and a slot is its two ends. One part is cut for each of `names`."""

    link: str
    holes: dict[complex, str]
    slots: Sequence[Complexes]
    names: Sequence[str]


def blanks_of(scene: Scene) -> list[Blank]:
    """A blank for each link. A twin's links are the stated leg's turned over, so they share its blanks."""
    tracks = {point: scene.views[0](track) for point, track in scene.tracks.items()}
    mechanism = in_geometric_order(scene.mechanism, tracks)
    blanks = {link: _blank(mechanism, tracks, link, drilled) for link, drilled in drilled_points(mechanism).items()}
    walker, crank = mechanism.walker, crank_of(scene.mechanism)
    if not walker or not crank:
        return list(blanks.values())
    if walker.mirror:
        pivot, pin = complex(tracks[crank.pivot][0]), complex(tracks[crank.pin][0])
        same = tolerances.SAME_POSE * abs(pin - pivot)
        for link, axis in ((GROUND, 1j), (crank.link, pin - pivot)):
            blanks[link] = _with_twins(blanks[link], _reflection(pivot, axis), attachments_of(mechanism), same)
    return [_numbered(blanks[link], count) for link, count in part_counts(mechanism).items()]


def part_counts(mechanism: StatedMechanism) -> dict[str, int]:
    """How many of each link there are: in a walker one for each leg, a crank for each phase, and one frame."""
    walker, crank = mechanism.walker, crank_of(mechanism)
    if not walker or not crank:
        return dict.fromkeys(mechanism.links, 1)
    return dict.fromkeys(mechanism.links, leg_count(walker)) | {GROUND: 1, crank.link: len(walker.phases)}


def sliders_on(mechanism: StatedMechanism, link: str) -> list[Slider]:
    """Those for which the link has a slot."""
    return [slider for slider in mechanism.sliders if guide_of(mechanism, slider) == link]


def drilled_points(mechanism: StatedMechanism) -> dict[str, list[str]]:
    """Each link's points that get a hole: all but those that only mark a guide, or the frame's direction or centre.

    So a point of the frame that the file uses for nothing is a mounting hole.
    """
    used, drilled = attachments_of(mechanism) | set(mechanism.trace or ()), {}
    for link, points in mechanism.links.items():
        marks = {point for slider in sliders_on(mechanism, link) for point in slider.along}
        if link == GROUND:
            marks.update(point for driver in mechanism.drivers for point in driver.relative_to or ())
            marks.update(
                owner.centre for owner in (mechanism.walker, *mechanism.masses.values()) if owner and owner.centre
            )
        drilled[link] = [point for point in points if point in used or point not in marks]
    return drilled


def attachments_of(mechanism: StatedMechanism) -> set[str]:
    """The points at which a link, a slider, a ram, a spring, a force or a mass is attached."""
    points = {*pins_of(mechanism), *(mechanism.masses.keys() - mechanism.links.keys())}
    points.update(point for slider in mechanism.sliders for point in slider.points)
    points.update(point for load in mechanism.loads for point in load.spring or ())
    points.update(load.point for load in mechanism.loads if load.point)
    return points


def _blank(mechanism: StatedMechanism, tracks: dict[str, Complexes], link: str, drilled: Sequence[str]) -> Blank:
    at = {point: complex(tracks[point][0]) for point in mechanism.links[link]}
    holes = {at[point]: point for point in reversed(drilled)}
    slots = []
    for slider in sliders_on(mechanism, link):
        start, end = (at[point] for point in slider.along)
        slots.append(start + (end - start) * np.array(travel_of(slider, tracks)))
    return Blank(link, holes, slots, [link])


def _reflection(through: complex, axis: complex) -> Callable[[complex], complex]:
    return lambda place: through + ((place - through) / axis).conjugate() * axis


def _with_twins(blank: Blank, reflected: Callable[[complex], complex], pins: Collection[str], same: float) -> Blank:
    """With the pins and slots that twins need too, unless it has one within the distance `same` already."""
    holes, slots = dict(blank.holes), list(blank.slots)
    for place, point in blank.holes.items():
        if point in pins and all(abs(reflected(place) - hole) > same for hole in blank.holes):
            holes[reflected(place)] = f"the twin's {point}"
    for slot in blank.slots:
        ends = np.array([reflected(end) for end in slot])
        if all(min(abs(ends - own).max(), abs(ends[::-1] - own).max()) > same for own in blank.slots):
            slots.append(ends)
    return replace(blank, holes=holes, slots=slots)


def _numbered(blank: Blank, count: int) -> Blank:
    if count == 1:
        return blank
    return replace(blank, names=[f"{blank.link}_{number}" for number in range(1, count + 1)])
