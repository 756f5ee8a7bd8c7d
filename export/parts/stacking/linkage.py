"""A mechanism's links as plates and pins in motion."""

from collections.abc import Callable, Mapping, Sequence

import numpy as np

from export.diagram.figure import travel_of
from export.parts.stacking.bodies import Pin, Plate, stray
from loops.arrays import Complexes, Floats
from loops.chain import guide_of, holder_of
from loops.model.measures import measures_of
from loops.model.stated import GROUND, StatedMechanism

Tracks = Mapping[str, Complexes]

# Steps of the motion at first. It is a prime, so that they do not keep time with a driver that turns many times.
_FIRST_STEPS = 719
# Steps are made finer until no point strays by more than this share of a plate's radius.
FINE = 0.005
# The most poses times points: 64 MB.
_MOST_PLACES = 4_000_000


def fine_tracks(tracks_at: Callable[[Floats], Tracks], radius: float) -> Tracks:
    """Poses close enough to judge bodies of this radius. `tracks_at` takes shares of the motion, from 0 to 1."""
    steps = _FIRST_STEPS
    while True:
        tracks = tracks_at(np.linspace(0, 1, steps + 1))
        if are_fine(tracks, radius) or 2 * steps * len(tracks) > _MOST_PLACES:
            return tracks
        steps = 2 * steps + 1


def are_fine(tracks: Tracks, radius: float) -> bool:
    return max(map(stray, tracks.values())) <= FINE * radius


def plates_of(mechanism: StatedMechanism, tracks: Tracks, width: float) -> list[Plate]:
    """One for each link. A guide's plate covers its slot too."""
    corners = {link: [tracks[point] for point in points] for link, points in mechanism.links.items()}
    slots: dict[str, list[list[int]]] = {link: [] for link in corners}
    for slider in mechanism.sliders:
        guide, (start, end) = guide_of(mechanism, slider), (tracks[point] for point in slider.along)
        slots[guide].append([len(corners[guide]), len(corners[guide]) + 1])
        corners[guide] += [start + share * (end - start) for share in travel_of(slider, tracks)]
    return [Plate(link, np.column_stack(places), width / 2, slots[link]) for link, places in corners.items()]


def joining_pins(mechanism: StatedMechanism, tracks: Tracks, diameter: float) -> list[Pin]:
    """One at each point that joins links or slides. Points that coincide on a link are one pin."""
    pin_at = measures_of(mechanism).pins
    joined: dict[str, list[str]] = {pin: [] for pin in pin_at.values()}
    for link, points in mechanism.links.items():
        for pin in dict.fromkeys(pin_at[point] for point in points):
            joined[pin].append(link)
    slides = [(pin_at[point], guide_of(mechanism, slider)) for slider in mechanism.sliders for point in slider.points]
    pins = []
    for pin, links in joined.items():
        guides = list(dict.fromkeys(guide for point, guide in slides if point == pin and guide not in links))
        if len(links) + len(guides) > 1:
            pins.append(Pin(pin, tracks[pin], diameter / 2, links, guides))
    return pins


def shafts_of(mechanism: StatedMechanism, pins: Sequence[Pin]) -> list[str]:
    """The frame pivots at which a driver turns a link."""
    turned = [
        {GROUND, holder_of(mechanism, driver, "angle"), holder_of(mechanism, driver, "relative_to")}
        for driver in mechanism.drivers
        if driver.angle
    ]
    return [pin.name for pin in pins if any(links <= set(pin.plates) for links in turned)]
