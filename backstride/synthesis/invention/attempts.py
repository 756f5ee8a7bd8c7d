"""One attempt of the search, which depends on nothing but what it is handed: screen, descend, and perhaps refine."""

import math
from typing import NamedTuple

import numpy as np

from backstride.synthesis.invention import screening
from backstride.synthesis.invention.candidates import Candidate, Layout
from backstride.synthesis.invention.descent import descend
from backstride.synthesis.invention.hunts import Hunt
from backstride.synthesis.invention.problem import LOOSE
from backstride.synthesis.invention.steering import polished, refined

# So many designs of a descent show whether it is worth going on with.
_SHORT_DESCENT = 16
# How far the points of a good design are shaken, as shares of their scatter.
_SHAKES = (0.02, 0.3)


class Attempt(NamedTuple):
    """It starts afresh on a layout, or beside a good design. It is dropped if its first misfit is over the `bar`."""

    hunt: Hunt
    start: Layout | Candidate
    bar: float
    seed: tuple[int, int]


class Outcome(NamedTuple):
    """`promise` is the misfit after the short descent."""

    tried: int
    promise: float
    found: Candidate | None


def make(attempt: Attempt) -> Outcome:
    hunt, start, bar, seed = attempt
    random = np.random.default_rng(seed)
    with np.errstate(all="ignore"):
        problem = hunt.problem(random)
        if isinstance(start, Layout):
            trials = screening.fresh(start, random)
        else:
            trials = screening.beside(start, math.exp(random.uniform(*np.log(_SHAKES))), random)
        if not (candidate := screening.best_of(problem, trials, random)):
            return Outcome(screening.SCREENED, math.inf, None)
        candidate = descend(problem, candidate, LOOSE, _SHORT_DESCENT)
        if not candidate.misfit < bar:
            return Outcome(candidate.tried, candidate.misfit, None)
        found = refined(hunt, problem, candidate)
        if found.misfit < hunt.exact:
            # An exact design may end the search, so it must be exact at finer poses too.
            found = polished(hunt, found, math.inf)
    return Outcome(found.tried, candidate.misfit, found)
