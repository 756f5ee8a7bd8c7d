"""The four-bars that meet every pose, from pairs of Burmester's dyads."""

import numpy as np

from backstride.synthesis.guidance.burmester import Dyads, exact_dyads
from backstride.synthesis.guidance.four_bars import FourBars, paired
from backstride.synthesis.guidance.task import EXACT, Task
from loops.arrays import Indices, Mask

# Pairs of dyads times poses that are looked at in one go: some tenths of a second, and tens of megabytes.
_MOST_TRIALS = 300_000


def exact_machines(task: Task) -> FourBars:
    """Those that keep the rules, the best first."""
    dyads = exact_dyads(task)
    bars = _meeting_all_poses(task, dyads.take(within_rules(task, dyads)))
    return ranked(bars.take(bars.are_machines))


def obstacle(task: Task) -> str | None:
    """Why no four-bar is exact under any rules, as a clause, if that is so. The task is to be a rocking one."""
    dyads = exact_dyads(task)
    if len(dyads.fixed) < 2:
        beyond = ", as is usual with more than five" if len(task.poses) > 5 else ""
        return f"no two points of the body keep to circles through them all{beyond}"
    bars = _meeting_all_poses(task, dyads)
    if not ((bars.disorder < 0).all(1) & (bars.transmission_angles > 0)).any():
        return "each that closes in them all has a branch, circuit or order defect"
    return None


def ranked(bars: FourBars) -> FourBars:
    """The exact ones by transmission angle and compactness, and then the others by their misses."""
    # A machine no larger than the motion is compact enough.
    merit = np.sin(bars.transmission_angles) / np.sqrt(np.maximum(bars.sizes, 1))
    return bars.take(np.lexsort([-merit, np.where(_are_exact(bars), 0, (bars.misses**2).sum(1))]))


def within_rules(task: Task, dyads: Dyads) -> Mask:
    rules = task.rules
    fits = np.maximum(dyads.lengths, abs(dyads.moving)) <= rules.max_size
    return fits & (dyads.lengths >= rules.min_length) & (rules.outside(dyads.fixed) <= 0)


def most_dyads(task: Task) -> int:
    return int(np.sqrt(_MOST_TRIALS / len(task.poses)))


def thinned(count: int, most: int) -> Indices:
    """At most so many of `count` rows, in no pattern, and the same each time."""
    return np.random.default_rng(0).permutation(count)[:most]


def _meeting_all_poses(task: Task, dyads: Dyads) -> FourBars:
    bars = paired(task, dyads.take(thinned(len(dyads.fixed), most_dyads(task))))
    return bars.take(_are_exact(bars))


def _are_exact(bars: FourBars) -> Mask:
    return abs(bars.misses).max(1) < EXACT
