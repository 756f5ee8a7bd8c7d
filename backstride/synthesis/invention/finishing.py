"""From the search's best candidates to mechanisms: polished, rounded, and measured by the ordinary solver."""

import time
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from backstride.mechanism import Mechanism
from backstride.solving import solve, solver_for
from backstride.synthesis.invention.candidates import Candidate
from backstride.synthesis.invention.hunts import Hunt, Measure
from backstride.synthesis.invention.shortlist import are_alike, rank
from backstride.synthesis.invention.steering import polished
from backstride.synthesis.machines.rules import Build, build_of
from backstride.synthesis.machines.writing import roundings
from export.parts.stacking.clashes import Layers
from loops.errors import BackstrideError, catching_notes, without_notes

# Polishing may take this share of the time that is left for a design. Rounding needs the rest.
_POLISHING = 0.5


class Finished(NamedTuple):
    mechanism: Mechanism
    build: Build
    measure: Measure
    layers: Layers | None


def finished(hunt: Hunt, candidates: Sequence[Candidate], wanted: int, until: float) -> list[Finished]:
    """The best first. Once there is one, the time `until` or an interrupt ends the work."""
    done: dict[Candidate, Finished] = {}
    try:
        for rough in candidates:
            now = time.monotonic()
            if len(done) == wanted or (done and now > until):
                break
            with np.errstate(all="ignore"):
                fine = polished(hunt, rough, now + _POLISHING * (until - now) / min(2, wanted - len(done)))
            candidate = fine if fine.sound else rough
            if not any(are_alike(candidate, other) for other in done) and (design := _rounded(hunt, candidate)):
                done[candidate] = design
    except KeyboardInterrupt:
        if not done:
            raise
    return sorted(done.values(), key=lambda design: _order(design, hunt.exact))


def _order(design: Finished, exact: float) -> tuple[float, float]:
    return rank(design.measure.misfit, len(design.mechanism.links), exact), -design.build.transmission_angle


def _rounded(hunt: Hunt, candidate: Candidate) -> Finished | None:
    """The coarsest rounding that keeps the rules, and hardly adds to the misfit. None if the solver finds a fault."""
    with np.errstate(all="ignore"):
        exact = hunt.mechanism(candidate)
    if not (unrounded := _checked(hunt, exact, np.inf)):
        return None
    allowed = max(unrounded.measure.misfit * (1 + hunt.leeway), hunt.exact)
    return next(filter(None, (_checked(hunt, mechanism, allowed) for mechanism in roundings(exact))), None)


def _checked(hunt: Hunt, mechanism: Mechanism, allowed: float) -> Finished | None:
    try:
        with catching_notes() as notes:
            solve(mechanism, steps=1)
        if notes:
            # A file of ours must open with no note about its lengths or its sketch.
            return None
        with without_notes():
            if solver_for(mechanism).turns != 1 or not (measure := hunt.measure(mechanism)).misfit <= allowed:
                return None
            if not hunt.rules.are_kept_by(build := build_of(mechanism)):
                return None
            layers = hunt.rules.stack.layers_of(mechanism) if hunt.rules.stack else None
    except BackstrideError:
        return None
    return Finished(mechanism, build, measure, layers) if layers or not hunt.rules.stack else None
