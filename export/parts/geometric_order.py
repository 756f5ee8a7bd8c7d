"""A mechanism with its links, points and sliders in an order that follows from its geometry and topology alone.

The searches for layers and for places on a sheet take the first of equal choices. In this order they give the same
result however the file is arranged, and whatever its names.
"""

from collections.abc import Mapping
from dataclasses import replace

import numpy as np

from loops.arrays import Complexes
from loops.model.measures import measures_of
from loops.model.stated import GROUND, Same, StatedMechanism, crank_of

# Points are compared in this many poses, to this many decimals of the mechanism's size.
_POSES, _DECIMALS = 4, 6

_Key = tuple[float, ...]


def in_geometric_order(mechanism: Same, tracks: Mapping[str, Complexes]) -> Same:
    """The same mechanism, to be read and not solved. `tracks` has each point's places over the motion."""
    keys = _keys_of(mechanism, tracks)

    def place(point: str) -> tuple[_Key, str]:
        # A name decides only between points that never part.
        return keys[point], point

    sliders = [
        replace(slider, points=sorted(slider.points, key=place), along=sorted(slider.along, key=place))
        for slider in mechanism.sliders
    ]
    ordered = mechanism.replace(
        links={link: sorted(mechanism.links[link], key=place) for link in _links_in_order(mechanism, keys)},
        points={point: mechanism.points[point] for point in sorted(mechanism.points, key=place)},
        sliders=sorted(sliders, key=lambda slider: [place(point) for point in (*slider.points, *slider.along)]),
    )
    measures_of(mechanism).lend_to(ordered)
    return ordered


def _keys_of(mechanism: StatedMechanism, tracks: Mapping[str, Complexes]) -> dict[str, _Key]:
    """Each point's place in a few poses, such that points sort from the top down and then from left to right."""
    places = np.array(list(tracks.values()))
    places = places[:, np.arange(_POSES) * places.shape[1] // _POSES]
    places = places - np.mean([tracks[point][0] for point in mechanism.links[GROUND]])
    rounded = np.stack([-places.imag, places.real], axis=-1) / (abs(places).max() or 1.0)
    return {point: tuple(key.round(_DECIMALS).ravel().tolist()) for point, key in zip(tracks, rounded)}


def _links_in_order(mechanism: StatedMechanism, keys: Mapping[str, _Key]) -> list[str]:
    """The frame, the crank, and then depth first along the pins, so that equal limbs are not mixed."""
    pin_at, crank = measures_of(mechanism).pins, crank_of(mechanism)
    pins = {
        link: sorted({pin_at[point] for point in points}, key=keys.__getitem__)
        for link, points in mechanism.links.items()
    }
    ranks: dict[str, int] = {}

    def precedence(link: str) -> tuple[bool, bool, int, list[_Key], str]:
        latest = max(ranks.get(pin, -1) for pin in pins[link])
        is_crank = crank is not None and link == crank.link
        return link != GROUND, not is_crank, -latest, [keys[pin] for pin in pins[link]], link

    order, left = [], set(pins)
    while left:
        order.append(link := min(left, key=precedence))
        left.remove(link)
        for pin in pins[link]:
            ranks.setdefault(pin, len(ranks))
    return order
