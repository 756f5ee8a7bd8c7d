"""The best designs so far that really differ, the simplest first among equals."""

import numpy as np

from backstride.synthesis.invention.candidates import Candidate
from backstride.synthesis.invention.problem import EXACT

# Two more links must lower the misfit by this factor to be worth their pins.
_WORTH_A_DYAD = 1.15
# Designs of one topology are variants of each other if no length differs by more than this share of their size.
_ALIKE = 0.15


def rank(misfit: float, links: int) -> float:
    return max(misfit, EXACT) * _WORTH_A_DYAD ** (links / 2)


def are_alike(first: Candidate, second: Candidate) -> bool:
    if first.layout.topology != second.layout.topology or len(first.lengths) != len(second.lengths):
        return False
    return bool(np.abs(first.lengths - second.lengths).max() < _ALIKE * first.lengths[-1])


def _rank_of(candidate: Candidate) -> float:
    return rank(candidate.misfit, candidate.layout.topology.links)


class Shortlist:
    """`designs` holds at most `length` sound ones, in order."""

    def __init__(self, length: int) -> None:
        self._length = length
        self.designs: list[Candidate] = []

    def add(self, candidate: Candidate) -> None:
        alike = [design for design in self.designs if are_alike(design, candidate)]
        if candidate.sound and all(_rank_of(candidate) < _rank_of(design) for design in alike):
            others = [design for design in self.designs if design not in alike]
            self.designs = sorted([*others, candidate], key=_rank_of)[: self._length]
