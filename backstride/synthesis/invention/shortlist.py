"""The best designs so far that really differ, the simplest first among equals."""

import numpy as np

from backstride.synthesis.invention.candidates import Candidate

# Two more links must lower the misfit by this factor to be worth their pins.
_WORTH_A_DYAD = 1.15
# Four-bars are variants of each other if no length differs by more than this share of their size.
_ALIKE = 0.2


def rank(misfit: float, links: int, exact: float) -> float:
    return max(misfit, exact) * _WORTH_A_DYAD ** (links / 2)


def are_alike(first: Candidate, second: Candidate) -> bool:
    """Larger chains have so much freedom that the good designs of one topology are mostly one family."""
    if first.layout.topology != second.layout.topology:
        return False
    return first.layout.topology.links > 4 or bool(
        np.abs(first.lengths - second.lengths).max() < _ALIKE * first.lengths[-1]
    )


class Shortlist:
    """`designs` holds at most `length` sound ones, in order."""

    def __init__(self, length: int, exact: float) -> None:
        self._length, self._exact = length, exact
        self.designs: list[Candidate] = []

    def _rank(self, candidate: Candidate) -> float:
        return rank(candidate.misfit, candidate.layout.topology.links, self._exact)

    def add(self, candidate: Candidate) -> None:
        alike = [design for design in self.designs if are_alike(design, candidate)]
        if candidate.sound and all(self._rank(candidate) < self._rank(design) for design in alike):
            others = [design for design in self.designs if design not in alike]
            self.designs = sorted([*others, candidate], key=self._rank)[: self._length]
