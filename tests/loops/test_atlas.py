from collections import Counter
from itertools import permutations

import pytest

from loops.atlas import CRANK, FRAME, topologies
from tests.builders import has_rigid_part


@pytest.mark.parametrize(
    ("links", "methods"),
    [(4, {"forward": 1}), (6, {"forward": 6, "backward": 3}), (8, {"forward": 69, "backward": 60, "closure": 24})],
)
def test_every_drive_is_there_once(links, methods):
    drives = topologies(links)
    assert Counter(drive.method for drive in drives) == methods

    def least_numbering(pins):
        numberings = ((FRAME, CRANK, *rest) for rest in permutations(range(2, links)))
        return min(sum(1 << (min(n[a], n[b]) * links + max(n[a], n[b])) for a, b in pins) for n in numberings)

    assert len({least_numbering(drive.pins) for drive in drives}) == len(drives)


def test_no_part_of_a_chain_is_rigid():
    for drive in (*topologies(6), *topologies(8)):
        assert not has_rigid_part(drive.pins, drive.links)
        assert 3 * (drive.links - 1) - 2 * len(drive.pins) == 1


def test_a_link_of_an_inner_four_bar_carries_no_point():
    (watt,) = (
        drive for drive in topologies(6) if len(drive.pins_of(FRAME)) == 3 and {(0, 3), (3, 4)} <= set(drive.pins)
    )
    assert watt.carriers == (4, 5)
