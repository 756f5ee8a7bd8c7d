"""An optimiser's way through the designs about a start: it runs them, counts them, and keeps the best."""

import math
import time
from dataclasses import replace

import numpy as np

from backstride.synthesis.invention.candidates import Candidate, Trials, trials_of
from inverse.designs.posed import Round
from loops.arrays import Floats


class WalkEnded(Exception):
    """SciPy's optimisers have no other way to be stopped from within."""


class Walk:
    """A step changes every coordinate, in `unit`s. It ends once a misfit is `enough`, or at the time `until`."""

    def __init__(self, start: Candidate, poses: int, unit: float, enough: float, until: float) -> None:
        self._start, self._poses, self._unit = start, poses, unit
        self._enough, self._until = enough, until
        self._best, self._tried = replace(start, misfit=math.inf, sound=False), start.tried
        self._near: Round | None = None
        self.coordinates = 2 * len(start.places)

    @property
    def best(self) -> Candidate:
        return replace(self._best, tried=self._tried)

    def run(self, steps: Floats) -> Trials | None:
        """A design and its close neighbours, (designs, coordinates), in one call. None unless they all run."""
        self._tried += 1
        start = self._start
        places = (start.places + self._unit * steps.view(complex)).T
        trials = trials_of(start.layout, places, self._poses, start.sense, self._near)
        if not trials.round.runs.all():
            return None
        self._near = trials.round
        return trials

    def offer(self, trials: Trials, misfit: float, sound: bool | np.bool_) -> None:
        """Takes the first design of these as the best, if it is."""
        if misfit < self._best.misfit:
            self._best = replace(self._start, places=trials.places[:, 0].copy(), misfit=misfit, sound=bool(sound))
        if (sound and misfit < self._enough) or time.monotonic() > self._until:
            raise WalkEnded
