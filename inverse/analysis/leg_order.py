"""Orders of a walker's legs along its crankshaft, ranked by how evenly they support it from side to side."""

from itertools import permutations

import numpy as np

from loops.arrays import Floats, Indices

# Every order of so many stations is ranked: 5,040. Of more, as many are drawn at random.
ALL_RANKED = 7
_DRAWN = 5040
# A foot's share of the load is taken to fall by a factor of e for each such share of its lift above the lowest foot.
_LOAD_DEPTH = 0.1
# Orders that agree to so many decimals are equally good, and keep their sequence.
_DECIMALS = 6


def orders_by_balance(heights: Floats) -> Indices:
    """Orders (orders, stations), each naming the station at each place. The best balanced is first.

    `heights` (stations, samples) are those of each station's lowest foot over a cycle. The measure is the mean square
    distance from the middle of the shaft to the centre of the load. It only ranks: the best may still fall.

    >>> down_first, down_second = [0.0, 1.0], [1.0, 0.0]
    >>> orders_by_balance(np.array([down_first, down_first, down_second, down_second]))[0].tolist()
    [0, 2, 3, 1]
    """
    count = len(heights)
    if count <= ALL_RANKED:
        orders = np.array(list(permutations(range(count))))
    else:
        orders = np.random.default_rng(0).permuted(np.tile(np.arange(count), (_DRAWN, 1)), axis=1)
    loads = np.exp((heights.min(0) - heights) / (_LOAD_DEPTH * np.ptp(heights) or 1.0))
    centres = np.linspace(-1, 1, count)[orders.argsort(1)] @ (loads / loads.sum(0))
    return orders[(centres**2).mean(1).round(_DECIMALS).argsort(kind="stable")]
