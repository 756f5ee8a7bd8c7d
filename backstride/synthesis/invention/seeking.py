"""Moves a leg toward its gait goals by SLSQP, which follows the edges of many bounds where least squares stalls.

Each goal has a slack by which it may be missed, and their sum is made least. The rules have none.
"""

import contextlib
from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np

from backstride.studies.stance import FAR_THE_WRONG_WAY
from backstride.synthesis.goals import Goal
from backstride.synthesis.invention.candidates import Candidate, Trials
from backstride.synthesis.invention.problem import EXACT, LIKE_A_DEGREE, Grade, excesses
from backstride.synthesis.invention.strides import GAIT_FIGURES, GaitSettings, Strides
from backstride.synthesis.invention.walk import Walk, WalkEnded
from backstride.synthesis.machines.rules import Rules
from loops.arrays import Floats

# SLSQP's first step is about 1, so coordinates are counted in this share of the size.
_UNIT = 0.1
# Slopes are taken this far each way, in those units, which evens out the ripple that sampling leaves in a figure.
_STEP = 0.01
# A path is interpolated to this many times its poses, since figures need finer steps than the loops do.
_FINER = 4
# Goals and rules are aimed at from this far inside, in their scales, and each degree of a grade's margin adds to it.
_LEAST_MARGIN = 0.001
# A foot should not scuff, whatever the goals. That wish yields to them: it weighs this much in SLSQP, and this in a
# misfit. It is aimed at by half of what `gait` would note.
_WISH_WEIGHT, _WISH_IN_A_MISFIT, _SCUFFING = 0.03, 1e-3, FAR_THE_WRONG_WAY / 2
# It counts as granted up to four fifths of that.
_WISH_GRANTED = _WISH_WEIGHT / 4
# SLSQP is stopped after so many designs in a row that do not lower the misfit by this share.
_STALL, _PROGRESS = 30, 0.05
# Every bound of a design that does not run is missed by this much.
_JAMMED = 5.0


@dataclass(frozen=True)
class Bounds:
    """Goals and rules alike, as numbers that are to be under zero."""

    goals: Sequence[Goal]
    walking: GaitSettings
    rules: Rules

    def of(self, trials: Trials, margin: float) -> tuple[Floats, Floats]:
        """(goals, designs) and (rules, designs), each moved by the margin.

        An equality is a bound from each side, and the last goal is the wish not to scuff.
        """
        strides, rows = Strides(trials, self.walking, _FINER * len(trials.paths)), []
        for goal in self.goals:
            excess = goal.ratio(strides.figure(goal.name))
            is_two_sided = goal.relation == "=" and GAIT_FIGURES[goal.name] != "count"
            rows += [excess, -excess] if is_two_sided else [(-excess if goal.relation == "=" else excess) + margin]
        rows.append(_WISH_WEIGHT * (np.log1p(strides.scuffing / _SCUFFING) - np.log(2)) + margin)
        past = excesses(self.rules, trials, trials.round.angles, lambda places: places - strides.origin)
        return np.array(rows), LIKE_A_DEGREE * past + margin


class _Constraints:
    """SLSQP's variables are a step of the walk, and then the slacks. What it is given must stay above zero."""

    def __init__(self, bounds: Bounds, grade: Grade, walk: Walk) -> None:
        self._bounds, self._walk, self._margin = bounds, walk, _LEAST_MARGIN + LIKE_A_DEGREE * grade.margin
        self._count, self._shape = walk.coordinates, (0, 0)
        self._to_beat, self._stalled = np.inf, 0

    def missed(self, step: Floats) -> tuple[Floats, Floats]:
        """The goals' and the rules' bounds for one design. Half of the margin is enough to count as met."""
        if trials := self._walk.run(step[None]):
            goals, rules = (rows[:, 0] for rows in self._bounds.of(trials, self._margin))
            self._shape = len(goals), len(rules)
            if np.isfinite(goals).all():
                sound, wish = rules.max() < self._margin, max(goals[-1] - self._margin - _WISH_GRANTED, 0)
                misfit = float(np.linalg.norm(np.maximum(np.append(goals[:-1], rules) - self._margin / 2, 0)))
                misfit += _WISH_IN_A_MISFIT * wish
                self._end_a_stall(misfit if sound else np.inf)
                self._walk.offer(trials, misfit if sound else _JAMMED + misfit, sound)
                return goals, rules
        if not any(self._shape):
            raise WalkEnded
        return np.full(self._shape[0], _JAMMED), np.full(self._shape[1], _JAMMED)

    def _end_a_stall(self, misfit: float) -> None:
        self._stalled += 1
        if misfit < (1 - _PROGRESS) * self._to_beat:
            self._to_beat, self._stalled = misfit, 0
        if self._stalled > _STALL:
            raise WalkEnded

    def values(self, variables: Floats) -> Floats:
        goals, rules = self.missed(variables[: self._count])
        return np.append(variables[self._count :] - goals, -rules)

    def slopes(self, variables: Floats) -> Floats:
        nudges = _STEP * np.eye(self._count)
        if not (trials := self._walk.run(variables[: self._count] + np.vstack([nudges, -nudges]))):
            raise WalkEnded
        ahead, behind = np.split(np.concatenate(self._bounds.of(trials, self._margin)), 2, 1)
        return np.hstack([np.nan_to_num(behind - ahead) / (2 * _STEP), np.eye(len(ahead), self._shape[0])])


def seek(bounds: Bounds, start: Candidate, grade: Grade, iterations: int, until: float = np.inf) -> Candidate:
    """The design nearest to the goals. Its misfit is 0 if it meets them all."""
    from scipy.optimize import minimize

    walk = Walk(replace(start, sense=1), grade.poses, _UNIT * bounds.rules.max_size, EXACT, until)
    constraints, step = _Constraints(bounds, grade, walk), np.zeros(walk.coordinates)
    with contextlib.suppress(WalkEnded):
        slacks = np.maximum(constraints.missed(step)[0], 0)
        weights = np.append(step, np.ones(len(slacks)))
        minimize(  # type: ignore[call-overload]  # The stubs ask for more of a constraint than SLSQP does.
            lambda variables: weights @ variables,
            np.append(step, slacks),
            jac=lambda _: weights.copy(),
            bounds=[(0 if is_slack else None, None) for is_slack in weights],
            constraints={"type": "ineq", "fun": constraints.values, "jac": constraints.slopes},
            method="SLSQP",
            options={"maxiter": iterations},
        )
    return walk.best
