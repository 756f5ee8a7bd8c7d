"""The plates and pins of a layout as the search stacks them: alone on its frame, or as a station of a crankshaft."""

from typing import NamedTuple

from backstride.synthesis.invention.candidates import Layout
from loops.atlas import CRANK, FRAME

_PIVOT = 0


class Stackable(NamedTuple):
    """All by number: each plate's points, each pin's point and plates, and pairs of plates, the lower first."""

    plates: list[list[int]]
    pins: list[tuple[int, list[int]]]
    below: list[tuple[int, int]]


def stackable_of(layout: Layout, on_crankshaft: bool) -> Stackable:
    plates = [layout.points_of(link) for link in range(layout.topology.links)]
    pins = [(point, list(joined)) for point, joined in enumerate(layout.topology.pins)]
    if not on_crankshaft:
        return Stackable(plates, pins, [])
    # The crank is the lower web. The throws run on to an upper web, and a journal from that to the next frame plate.
    web, next_frame = len(plates), len(plates) + 1
    below = [pair for plate in range(CRANK, next_frame) for pair in ((FRAME, plate), (plate, next_frame))]
    for point, joined in pins:
        if point != _PIVOT and CRANK in joined:
            below += [pair for link in joined if link != CRANK for pair in ((CRANK, link), (link, web))]
            joined.append(web)
    plates += [layout.topology.pins_of(CRANK), plates[FRAME]]
    return Stackable(plates, [*pins, (_PIVOT, [web, next_frame])], below)
