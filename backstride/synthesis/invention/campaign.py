"""Plans the attempts of a search, and takes in what they find.

Attempt number n is planned from the outcomes of all those up to n - AHEAD, however many cores make them and in
whichever order they end. So a seed fixes the whole search, and a count of designs fixes where it stops.
"""

import math
from bisect import insort
from collections.abc import Iterator, Sequence
from itertools import cycle

import numpy as np

from backstride.synthesis.invention.attempts import Attempt, Outcome
from backstride.synthesis.invention.candidates import Candidate, Layout
from backstride.synthesis.invention.hunts import Hunt
from backstride.synthesis.invention.shortlist import Shortlist
from loops.atlas import FRAME, topologies
from loops.errors import BackstrideError, suggestion

AHEAD = 32
LINKS = (4, 6, 8)
METHODS = ("forward", "backward", "closure")
# Fresh attempts take these counts of links in turn, since larger chains have more layouts to cover.
_ROTA = (4, 6, 8, 8, 6, 8, 8, 8, 8, 8)
# A point on a link that is pinned to the frame only draws an arc, so others are taken this many times as often.
_FLOATING_FIRST = 6
# This share of the short descents goes on, once so many are known for that count of links. Until then a few go on
# unseen, so that there is soon something to show.
_GOING_ON, _KNOWN = 0.2, 4
# One attempt in this many starts beside a good design, and each is this much likelier than the next best.
_BESIDE, _FAVOUR = 4, 0.25
# Designs are kept beyond those asked for, as starts and in case the ordinary solver turns one down.
_SPARE = 12
# With enough exact designs in hand, a simpler one is looked for in this many more attempts.
_PATIENCE = 100


def layouts_for(most_links: int, method: str | None) -> dict[int, list[Layout]]:
    """By their count of links."""
    if method is not None and method not in METHODS:
        raise BackstrideError(f"There is no method '{method}' for these chains. {suggestion(method, METHODS)}")
    found: dict[int, list[Layout]] = {}
    for links in LINKS:
        drives = [drive for drive in topologies(links) if method is None or drive.method == method]
        if layouts := [Layout(drive, link) for drive in drives for link in drive.carriers]:
            if links > most_links and not found:
                raise BackstrideError(f"A {method} mechanism has at least {links} links. Raise --links.")
            found[links] = layouts
        if found and links == most_links:
            break
    return found


def _in_turn(layouts: Sequence[Layout], random: np.random.Generator) -> Iterator[Layout]:
    floating = [layout for layout in layouts if (FRAME, layout.carrier) not in layout.topology.pins]
    deck = [*layouts, *floating * (_FLOATING_FIRST - 1)]
    return cycle([deck[index] for index in random.permutation(len(deck))])


class Campaign:
    """`wanted` is the number of designs to offer."""

    def __init__(self, hunt: Hunt, layouts: dict[int, list[Layout]], wanted: int, seed: int) -> None:
        self._hunt, self._wanted, self._seed, self._random = hunt, wanted, seed, np.random.default_rng(seed)
        self._layouts = {links: _in_turn(some, self._random) for links, some in layouts.items()}
        self._rota = cycle([links for links in _ROTA if links in layouts])
        self._promises: dict[int, list[float]] = {links: [] for links in layouts}
        self._planned = self._idle = self.tried = 0
        self.shortlist = Shortlist(wanted + _SPARE, hunt.exact)

    def _exact(self) -> list[Candidate]:
        return [design for design in self.shortlist.designs if design.misfit < self._hunt.exact]

    @property
    def is_won(self) -> bool:
        exact = self._exact()
        if len(exact) < self._wanted:
            return False
        return self._idle >= _PATIENCE or exact[0].layout.topology.links == min(self._layouts)

    def plan(self) -> Attempt:
        self._planned += 1
        seed, exact = (self._seed, self._planned), self._exact()
        if not self._planned % _BESIDE and (parents := [d for d in self.shortlist.designs if d not in exact]):
            return Attempt(self._hunt, parents[(self._random.geometric(_FAVOUR) - 1) % len(parents)], math.inf, seed)
        links = next(self._rota)
        if len(exact) >= self._wanted and (simpler := [n for n in self._layouts if n < exact[0].layout.topology.links]):
            links = min(links, simpler[-1])
        promises = self._promises[links]
        if len(promises) >= _KNOWN:
            bar = promises[int(_GOING_ON * len(promises))]
        else:
            bar = math.inf if self._planned <= _KNOWN or not self._planned % _BESIDE else 0.0
        return Attempt(self._hunt, next(self._layouts[links]), bar, seed)

    def take(self, attempt: Attempt, outcome: Outcome) -> None:
        self.tried += outcome.tried
        if isinstance(attempt.start, Layout):
            insort(self._promises[attempt.start.topology.links], outcome.promise)
        if outcome.found:
            self.shortlist.add(outcome.found)
        self._idle += len(self._exact()) >= self._wanted
