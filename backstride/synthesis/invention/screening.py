"""Random designs of one layout, placed on the aim, of which the best is worth a descent."""

import numpy as np

from backstride.synthesis.invention.candidates import Candidate, Layout, Trials, trials_of
from backstride.synthesis.invention.problem import ROUGH, Problem, excesses
from loops.arrays import Complexes
from loops.atlas import CRANK

# The designs of one screening. More of them gain less than the descents that their time would pay for.
SCREENED = 256
# Points are scattered by 1 each way. A crank between these lengths is likely to turn, and to move the rest well.
_SHORTEST_CRANK, _LONGEST_CRANK = 0.15, 0.8
# Running a design costs more than placing it, so each is tried with several traced points.
_POINTS = 3
# The most designs that are placed: those with the best transmission angles.
_PLACED = 48
# A descent mends most broken rules, so in screening a degree past one weighs only like this misfit.
_WEIGHT = 0.001


def _scatter(random: np.random.Generator, *shape: int) -> Complexes:
    return random.normal(size=(*shape, 2)).view(complex)[..., 0]


def fresh(layout: Layout, random: np.random.Generator) -> Trials:
    places = _scatter(random, len(layout.topology.pins) + 1, SCREENED)
    pivot, *tips = layout.topology.pins_of(CRANK)
    radii = _SHORTEST_CRANK * (_LONGEST_CRANK / _SHORTEST_CRANK) ** random.random((len(tips), SCREENED))
    places[tips] = places[pivot] + radii * places[tips] / abs(places[tips])
    trials = _running(trials_of(layout, places, ROUGH.poses, 1))
    trials = trials.of_designs(np.repeat(np.arange(trials.places.shape[1]), _POINTS))
    trials.places[-1] = _scatter(random, trials.places.shape[1])
    return trials


def beside(parent: Candidate, spread: float, random: np.random.Generator) -> Trials:
    """Designs about the parent in one of its poses, with its points moved by about `spread` of their own scatter."""
    pose = parent.run(ROUGH.poses).posed(random.integers(ROUGH.poses, size=1))
    places = pose + spread * pose.std() * _scatter(random, len(pose), SCREENED)
    return _running(trials_of(parent.layout, places, ROUGH.poses, 1))


def _running(trials: Trials) -> Trials:
    (rows,) = trials.round.runs.nonzero()
    return trials.of_designs(rows[trials.round.cotangents[:, rows].max(0).argsort()[:_PLACED]])


def best_of(problem: Problem, trials: Trials, random: np.random.Generator) -> Candidate | None:
    if not trials.places.size:
        return None
    placed = problem.aim.place(trials, random)
    worst = trials.round.angles.min(0, keepdims=True)
    past = excesses(problem.rules, trials, worst, placed.applied)
    misfits = placed.misfit + _WEIGHT * np.linalg.norm(np.maximum(past, 0), axis=0)
    best = np.nan_to_num(misfits, nan=np.inf).argmin(keepdims=True)
    placed = placed.of_paths(best)
    places = placed.applied(trials.of_designs(best).posed(np.rint(placed.start).astype(int) % ROUGH.poses))
    sense = int(placed.sense[0]) * (-1 if placed.mirrored[0] else 1)
    return Candidate(trials.layout, places[:, 0], sense, tried=SCREENED)
