"""A backtracking search for layers that satisfy some choices.

Its state is a table of `rises`: how many layers at least each plate lies above each other one, given the choices
made. Each plate is put as low as the table allows, and a choice which that breaks is made next.
"""

from collections.abc import Iterable
from dataclasses import dataclass
from typing import TypeAlias

import numpy as np
from numpy.typing import NDArray

from export.parts.stacking.choices import Choices, Pair
from loops.arrays import Indices

_Rises: TypeAlias = NDArray[np.int16]
# In the table, for plates in no known order. Twice this still fits, and no stack has so many layers.
_UNRELATED = -10_000
# A step on a table with this many entries takes about twice as long as one on a small table.
_ENTRIES_IN_A_STEP = 4000
# The search starts afresh after so many dead ends, and half as many again each time, with what it has learnt.
_FIRST_RESTART = 50


class OutOfSteps(Exception):
    """The search ended without an answer."""


@dataclass
class Allowance:
    """Work that may still be done. It is counted and not timed, so that every machine finds the same order."""

    steps: float

    def spend(self, steps: float) -> None:
        self.steps -= steps
        if self.steps < 0:
            raise OutOfSteps


def search(choices: Choices, most: int, allowance: Allowance) -> Indices | None:
    """A layer under `most` for each plate, or None if there is no such order. It may raise `OutOfSteps`."""
    return _Search(choices, most, allowance).run()


class _Search:
    def __init__(self, choices: Choices, most: int, allowance: Allowance) -> None:
        self.choices, self.most, self.allowance = choices, most, allowance
        pairs = np.array([pair for group in choices.either_way for pair in group], np.intp).reshape(-1, 2)
        # Row 0 has each choice as it stands, and row 1 has it reversed.
        self.lower, self.higher = pairs.T, pairs.T[::-1]
        self.sizes = np.array([len(group) for group in choices.either_way], np.intp)
        self.starts = self.sizes.cumsum() - self.sizes
        # Choices that bind many plates, or have led to dead ends, are made first.
        self.urgency = self.sizes.astype(float)
        self.step = 1 + choices.plates**2 / _ENTRIES_IN_A_STEP

    def run(self) -> Indices | None:
        start = np.full((self.choices.plates,) * 2, _UNRELATED, np.int16)
        np.fill_diagonal(start, 0)
        if not self._impose(start, self.choices.fixed):
            return None
        if not self.choices.either_way:
            return start.max(axis=0).astype(np.intp)
        # Each entry is a table, and a choice with the way to make it.
        waiting: list[tuple[_Rises, tuple[int, int] | None]] = [(start, None)]
        dead_ends, restart = 0, _FIRST_RESTART
        while waiting:
            before, decision = waiting.pop()
            rises = before.copy()
            room = self._propagate(rises) if decision is None or self._make(rises, *decision) else None
            if room is None:
                dead_ends += 1
                if waiting and dead_ends >= restart:
                    waiting, dead_ends, restart = [(start, None)], 0, restart * 3 // 2
                continue
            layers = rises.max(axis=0)
            holds = np.logical_and.reduceat(layers[self.lower] < layers[self.higher], self.starts, axis=1)
            broken = ~holds.any(axis=0)
            if not broken.any():
                return layers.astype(np.intp)
            choice = int((broken * self.urgency / (1 + room.clip(0).sum(axis=0))).argmax())
            roomier = int(room[:, choice].argmax())
            # Unless something is fixed an order can be turned over, so one way of the first choice is enough.
            if decision is not None or self.choices.fixed:
                waiting.append((rises, (choice, 1 - roomier)))
            waiting.append((rises, (choice, roomier)))
        return None

    def _propagate(self, rises: _Rises) -> _Rises | None:
        """Makes each choice that has one way left. Gives the layers to spare either way, (2, choices), or None."""
        while True:
            self.allowance.spend(self.step)
            under, over = rises.max(axis=0), rises.max(axis=1)
            known = rises[self.lower, self.higher] > 0
            spare = np.where(known[::-1], -1, self.most - 2 - under[self.lower] - over[self.higher])
            room = np.minimum.reduceat(spare, self.starts, axis=1)
            is_made = np.logical_and.reduceat(known, self.starts, axis=1)
            if (stuck := (room < 0).all(axis=0)).any():
                self.urgency[stuck.argmax()] += 1
                return None
            forced = np.argwhere((room[::-1] < 0) & ~is_made).tolist()
            if not forced:
                return room
            if not all(self._make(rises, choice, way) for way, choice in forced):
                return None

    def _make(self, rises: _Rises, choice: int, way: int) -> bool:
        pairs = self.choices.either_way[choice]
        if self._impose(rises, [(b, a) for a, b in pairs] if way else pairs):
            return True
        self.urgency[choice] += 1
        return False

    def _impose(self, rises: _Rises, pairs: Iterable[Pair]) -> bool:
        """Enters the pairs in the table. False if they make a circle, or too many layers."""
        for lower, higher in pairs:
            if rises[higher, lower] >= 0:
                return False
            if rises[lower, higher] < 0:
                under = np.flatnonzero(rises[:, lower] >= 0)
                onward = np.where(rises[higher] >= 0, rises[under, lower, None] + 1 + rises[higher], _UNRELATED)
                rises[under] = np.maximum(rises[under], onward)
        return bool(rises.max() < self.most)
