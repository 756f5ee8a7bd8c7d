"""How far designs are from keeping the clearances that an order of layers needs."""

import numpy as np

from backstride.synthesis.invention.candidates import Trials
from backstride.synthesis.machines.stacks import StackRule
from export.diagram.symbols import hull
from export.parts.stacking.gaps import distances
from loops.arrays import Complexes, Floats, Indices

# A clearance is aimed at with this factor to spare, for curves between the poses and for rounding.
SPARE = 1.04
# The nearest approach is looked for at so many moments of a turn.
_MOMENTS = 360


def tracks_of(trials: Trials) -> Complexes:
    """Every point over a turn, which ends with its first pose again: (points, poses + 1, designs)."""
    paths = np.concatenate([trials.round.pin_paths, trials.paths[None]])
    return np.concatenate([paths, paths[:, :1]], axis=1)


def shortfalls(rule: StackRule, trials: Trials) -> Floats:
    """As shares of each clearance, and negative where it is kept: (clearances, designs).

    The designs are very close to the first, so all are measured at the moment of its nearest approach.
    """
    tracks = tracks_of(trials)
    poses, shares = np.divmod(np.arange(_MOMENTS) * (len(trials.paths) / _MOMENTS), 1)
    poses = poses.astype(np.intp)
    of_first = tracks[:, poses, 0] * (1 - shares) + tracks[:, poses + 1, 0] * shares
    rows = []
    for first, second, reach in rule.clearances:
        a, b = (_ring(np.array(points), trials.places[:, 0]) for points in (first, second))
        nearest = distances(of_first[a].T, of_first[b].T).argmin()
        places = tracks[:, poses[nearest]] * (1 - shares[nearest]) + tracks[:, poses[nearest] + 1] * shares[nearest]
        rows.append(1 - distances(places[a].T, places[b].T) / (SPARE * reach))
    return np.array(rows)


def _ring(points: Indices, places: Complexes) -> Indices:
    """Up to three points are in order already."""
    return points if len(points) <= 3 else points[hull(places[points], 0.0)]
