"""The two things that are searched for, a path and a gait: how each is aimed at, refined and measured."""

import math
from collections.abc import Mapping
from dataclasses import dataclass, replace
from typing import ClassVar, NamedTuple, Self

import numpy as np

from backstride.mechanism import Mechanism
from backstride.solving import solve, solver_for
from backstride.studies.gait import Gait, gait
from backstride.synthesis.invention.candidates import TRACED, Candidate
from backstride.synthesis.invention.descent import descend
from backstride.synthesis.invention.footprint import Footprint
from backstride.synthesis.invention.paths import Curve, WantedPath
from backstride.synthesis.invention.problem import EXACT, FINE, ROUGH, Grade, Problem
from backstride.synthesis.invention.seeking import Bounds, seek
from backstride.synthesis.invention.strides import GAIT_FIGURES, TIPPED, Strides
from backstride.synthesis.machines.rules import Rules
from loops.arrays import as_complex
from loops.model.walker import Walker

USUAL_RPM = 60.0
# The most designs in a descent, and iterations of SLSQP. Past these, a fresh start is the better use of time.
_LONG_DESCENT, _LONG_SEEKING = 60, 30
# A few points leave long, narrow valleys to follow, and cost little to measure.
_POLISH_OF_POINTS = 300
# Where the aim outweighs a rule, the descent is made again with the rules this many times as stiff, so many times.
_STIFFER, _STIFFENINGS = 6.0, 3
# A path is measured at twice the poses of the polish, with cubics between them.
_MEASURED_POSES = 720
# Rounding may add this share to a misfit. Separate points are meant more exactly than a drawn curve.
_LEEWAY, _LEEWAY_OF_POINTS = 0.02, 2e-4


class Measure(NamedTuple):
    """What the ordinary solver finds of a design. `misfit` is like the search's own."""

    misfit: float
    figures: Mapping[str, float | None]
    missed: tuple[str, ...] = ()
    inputs: tuple[float, ...] | None = None


@dataclass(frozen=True)
class PathHunt:
    aim: WantedPath
    rules: Rules
    units: str

    @property
    def exact(self) -> float:
        return self.aim.exact

    @property
    def leeway(self) -> float:
        return _LEEWAY if isinstance(self.aim, Curve) else _LEEWAY_OF_POINTS

    def with_rules(self, rules: Rules) -> Self:
        return replace(self, rules=rules)

    def problem(self, random: np.random.Generator) -> Problem:
        return Problem(self.aim, self.rules)

    def refine(self, problem: Problem, start: Candidate) -> Candidate:
        return self._within_the_rules(start, ROUGH, _LONG_DESCENT, math.inf)

    def polish(self, start: Candidate, until: float) -> Candidate:
        designs = _LONG_DESCENT if isinstance(self.aim, Curve) else _POLISH_OF_POINTS
        return self._within_the_rules(start, FINE, designs, until)

    def _within_the_rules(self, candidate: Candidate, grade: Grade, designs: int, until: float) -> Candidate:
        for _ in range(_STIFFENINGS):
            candidate = descend(Problem(self.aim, self.rules), candidate, grade, designs, until)
            if candidate.sound:
                break
            grade = grade._replace(stiffness=_STIFFER * grade.stiffness)
        return candidate

    def mechanism(self, candidate: Candidate) -> Mechanism:
        return candidate.mechanism("Path generator", self.units, USUAL_RPM)

    def measure(self, mechanism: Mechanism) -> Measure:
        start, turn = solver_for(mechanism).starts[0], math.copysign(360, mechanism.drivers[0].rpm or 0)
        motion = solve(mechanism, start + turn * np.arange(_MEASURED_POSES) / _MEASURED_POSES)
        rms, largest, shares = self.aim.misses(as_complex(motion.position(TRACED)))
        inputs = None if shares is None else tuple((start + turn * shares).tolist())
        return Measure(rms / self.aim.size, {"rms": rms, "largest": largest}, inputs=inputs)


@dataclass(frozen=True)
class LegHunt:
    """With `states_walker`, the file keeps the legs that were asked for."""

    bounds: Bounds
    units: str
    states_walker: bool
    exact: ClassVar[float] = EXACT
    leeway: ClassVar[float] = _LEEWAY

    @property
    def rules(self) -> Rules:
        return self.bounds.rules

    def with_rules(self, rules: Rules) -> Self:
        return replace(self, bounds=replace(self.bounds, rules=rules))

    def problem(self, random: np.random.Generator) -> Problem:
        return Problem(Footprint(self.bounds.goals, self.rules.max_size, random), self.rules)

    def refine(self, problem: Problem, start: Candidate) -> Candidate:
        problem = replace(problem, rules=self.rules)
        return seek(self.bounds, descend(problem, start, ROUGH, _LONG_DESCENT // 2), ROUGH, _LONG_SEEKING)

    def polish(self, start: Candidate, until: float) -> Candidate:
        return seek(self.bounds, start, FINE, _LONG_SEEKING, until)

    def mechanism(self, candidate: Candidate) -> Mechanism:
        """It is sketched in mid-stance, with the ground at y = 0 and the foot's path centred on x = 0."""
        walking, trials = self.bounds.walking, candidate.run(FINE.poses)
        origin = Strides(trials, walking, FINE.poses).origin
        places = trials.posed(abs(trials.paths - origin).argmin(0)) - origin
        leg = replace(candidate, places=places[:, 0]).mechanism("Leg", self.units, walking.rpm)
        walker: Walker | None = walking.walker if self.states_walker else None
        return leg.replace(walker=walker)

    def gait(self, mechanism: Mechanism) -> Gait:
        walking = self.bounds.walking
        return gait(
            mechanism, phases=walking.walker.phases, stance=walking.stance, load=walking.load, drag=walking.drag
        )

    def measure(self, mechanism: Mechanism) -> Measure:
        found = self.gait(mechanism)
        figures = {name: getattr(found, name) for name in GAIT_FIGURES}
        # A body that never rests has no pitch, and counts as tipped.
        reached = {goal: TIPPED if figures[goal.name] is None else figures[goal.name] for goal in self.bounds.goals}
        missed = [goal for goal, value in reached.items() if goal.miss(value)]
        misfit = math.hypot(*(float(goal.ratio(np.array(reached[goal], float))) for goal in missed))
        # However small it is, a miss must not pass for none.
        return Measure(misfit + 2 * EXACT * bool(missed), figures, tuple(map(str, missed)))


Hunt = PathHunt | LegHunt
