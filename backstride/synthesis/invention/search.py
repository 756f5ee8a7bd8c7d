"""Runs a search within its time or its count of designs, and finishes the best of what it finds."""

import math
import time
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from importlib import import_module
from typing import NamedTuple

from backstride.solving import solver_for
from backstride.synthesis.invention.campaign import AHEAD, LINKS, Campaign, layouts_for
from backstride.synthesis.invention.finishing import Finished, finished
from backstride.synthesis.invention.hunts import Hunt
from backstride.synthesis.invention.results import Design, Invention
from backstride.synthesis.invention.workers import workers
from backstride.synthesis.machines.rules import check_offer_size
from inverse.program import costs
from inverse.program.threads import usable_cores
from loops.arrays import Floats
from loops.errors import BackstrideError, listed, note
from loops.model.values import positive, whole
from loops.signals import uninterrupted

USUAL_SECONDS = 30.0
# Seconds that are kept back for finishing: to start with, and for each link of each design. NumPy takes longer.
_TO_FINISH, _TO_FINISH_A_LINK, _SLOWER = 0.8, 0.08, 4
_MOST_KEPT_BACK = 0.4
# Finishing stops so many seconds early, which leaves time for the design in hand.
_LAST_DESIGN = 0.8


class Standing(NamedTuple):
    """The share of the search that is `done`, and the best design's `links` and `misfit`, or 0 and infinity."""

    done: float
    tried: int
    links: int
    misfit: float


Progress = Callable[[Standing], None]


@dataclass(frozen=True)
class Scope:
    """What is searched, and for how long: the arguments that all searches share."""

    links: int
    method: str | None
    best: int
    seconds: float | None
    designs: int | None
    seed: int
    cores: int | None
    progress: Progress | None

    def __post_init__(self) -> None:
        if self.links not in LINKS:
            choices = listed(map(str, LINKS), "or")
            raise BackstrideError(f"A pin-jointed drive is searched with {choices} links, not {self.links}.")
        check_offer_size(self.best)
        for name, count, least in (("designs", self.designs, 1), ("seed", self.seed, 0), ("cores", self.cores, 1)):
            if count is not None:
                whole(count, name, least)
        if self.seconds is not None:
            positive(self.seconds, "seconds")

    @property
    def time_allowed(self) -> float:
        return float(self.seconds or (math.inf if self.designs else USUAL_SECONDS))

    @property
    def time_to_search(self) -> float:
        finishing = _TO_FINISH + _TO_FINISH_A_LINK * self.links * self.best * (1 if costs.compiles() else _SLOWER)
        return max(self.time_allowed - finishing, (1 - _MOST_KEPT_BACK) * self.time_allowed)


def invent(hunt: Hunt, scope: Scope, captioned: Sequence[str], wanted: Sequence[tuple[str, Floats]]) -> Invention:
    """`captioned` names the figures for the sheet, and `wanted` holds polylines to dash on it."""
    began, interrupted = time.monotonic(), False
    campaign = Campaign(hunt, layouts_for(scope.links, scope.method), scope.best, scope.seed)
    if not costs.compiles():
        cure = "unset BACKSTRIDE_COMPILE" if costs.setting() == "never" else "install the `fast` extra, llvmlite"
        note(f"The search ran on NumPy alone, which is several times as slow. To try more designs in the time, {cure}.")
    try:
        _search(campaign, scope, began)
    except KeyboardInterrupt:
        if not campaign.shortlist.designs:
            raise
        interrupted = True
    designs = finished(hunt, campaign.shortlist.designs, scope.best, began + scope.time_allowed - _LAST_DESIGN)
    if not campaign.tried:
        raise BackstrideError("The time was up before the search had started. Give it more --seconds.")
    if not designs:
        raise BackstrideError(
            f"None of {campaign.tried:,} designs tried had {hunt.rules.in_words(hunt.units)}. Search for longer, or "
            "ease one of these rules."
        )
    seconds = time.monotonic() - began
    return Invention(tuple(map(_design, designs)), campaign.tried, scope.seed, seconds, interrupted, captioned, wanted)


def _search(campaign: Campaign, scope: Scope, began: float) -> None:
    seconds, done = scope.time_to_search, 0.0
    with workers(min(scope.cores or AHEAD, usable_cores(), AHEAD)) as team:
        while done < 1 and not campaign.is_won:
            while len(team) < AHEAD:
                team.add(campaign.plan())
            # Finishing needs it, and would be short of time if it were loaded only then. The import can discard a
            # KeyboardInterrupt, and the search would run on.
            with uninterrupted():
                import_module("scipy.optimize")
            if made := team.oldest():
                campaign.take(*made)
            done = max((time.monotonic() - began) / seconds, campaign.tried / (scope.designs or math.inf))
            if scope.progress:
                best = campaign.shortlist.designs[:1]
                links, misfit = (best[0].layout.topology.links, best[0].misfit) if best else (0, math.inf)
                scope.progress(Standing(min(done, 1.0), campaign.tried, links, misfit))


def _design(found: Finished) -> Design:
    mechanism, build, measure, layers = found
    return Design(
        links=len(mechanism.links),
        method=solver_for(mechanism).method,
        size=build.size,
        shortest=build.shortest,
        transmission_angle=build.transmission_angle,
        figures=measure.figures,
        missed=measure.missed,
        inputs=measure.inputs,
        mechanism=mechanism,
        layers=layers,
    )
