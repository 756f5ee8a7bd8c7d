"""The machines that come nearest to the poses, by least squares from screened starts."""

from dataclasses import replace

import numpy as np

from backstride.synthesis.guidance.burmester import rough_dyads
from backstride.synthesis.guidance.exact import most_dyads, ranked, thinned, within_rules
from backstride.synthesis.guidance.four_bars import FourBars, paired
from backstride.synthesis.guidance.task import Task
from loops.arrays import Floats

# So many starts descend; with many poses, which make a descent dear, only as many as keep starts times poses to this.
_STARTS = 20
_MOST_STARTS_TIMES_POSES = 600
# A broken rule counts this many times a miss. It is mild at first, so that a descent can cut across a rule.
_WEIGHTS = (1.0, 20.0, 300.0)
_STEPS_AT_A_WEIGHT = 40
# Descents aim this far inside each rule, in extents, radians or cosines: a penalty ends just short of its aim.
_MARGIN = 1e-3
# For slopes by differences: about the square root of the rounding error.
_NUDGE = 1e-8


def nearest_machines(task: Task) -> FourBars:
    """Those that keep the rules, the best first."""
    starts = _starts(task)
    ends = [_descended(starts.take([row])) for row in range(len(starts))]
    bars = replace(starts, unknowns=np.array(ends))
    return ranked(bars.take(bars.are_machines))


def _residuals(bars: FourBars, weight: float) -> Floats:
    return np.hstack([bars.misses, weight * np.maximum(bars.breaches + _MARGIN, 0)])


def _starts(task: Task) -> FourBars:
    """The pairs of dyads that are nearest already, and that differ."""
    dyads, half = rough_dyads(task), most_dyads(task) // 2
    dyads = dyads.take(np.lexsort([dyads.errors, ~within_rules(task, dyads)]))
    # The truest dyads tend to be alike, and need not be cranks, so half are taken as they come.
    others = half + thinned(len(dyads.fixed) - half, half)
    bars = paired(task, dyads.take(np.concatenate([np.arange(half), others])))
    costs = (_residuals(bars, _WEIGHTS[0]) ** 2).sum(1)
    rows: list[int] = []
    while len(rows) < min(_STARTS, _MOST_STARTS_TIMES_POSES // len(task.poses)) and np.isfinite(costs).any():
        rows.append(int(np.nanargmin(costs)))
        costs[~bars.differ_from(rows[-1])] = np.inf
    return bars.take(rows)


def _descended(start: FourBars) -> Floats:
    from scipy.optimize import least_squares

    def residuals(unknowns: Floats, weight: float) -> Floats:
        return _residuals(replace(start, unknowns=unknowns[None]), weight)[0]

    def slopes(unknowns: Floats, weight: float) -> Floats:
        nudged = np.vstack([unknowns, unknowns + _NUDGE * np.eye(len(unknowns))])
        rows = _residuals(replace(start, unknowns=nudged), weight)
        return (rows[1:] - rows[0]).T / _NUDGE

    unknowns = start.unknowns[0]
    for weight in _WEIGHTS:
        unknowns = least_squares(
            residuals, unknowns, slopes, method="lm", x_scale=1.0, max_nfev=_STEPS_AT_A_WEIGHT, args=(weight,)
        ).x
    return unknowns
