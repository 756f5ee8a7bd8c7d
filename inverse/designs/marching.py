"""Carries designs from input to input on the loop equations, where the stated design's guides do not serve."""

from collections.abc import Iterator, Mapping

import numpy as np

from inverse.designs.growth import start_poses
from inverse.equations.carrier import Carrier, places_in
from inverse.solver import Solver
from loops import tolerances
from loops.arrays import Floats, Indices, Mask, Points


def _stretches(route: Floats, start: Floats, in_order: bool) -> Iterator[Indices]:
    """Runs of stops, each to be taken one after another from the start."""
    if len(start) == 1:
        ahead = route[:, 0] >= start[0] - tolerances.CONVERGED
        yield from (np.flatnonzero(ahead), np.flatnonzero(~ahead)[::-1])
    elif in_order:
        yield np.arange(len(route))
    else:
        yield from np.arange(len(route))[:, None]


@np.errstate(all="ignore")
def march(
    solver: Solver, changed: Mapping[str, Floats], count: int, route: Floats, in_order: bool
) -> tuple[Points, Mask]:
    """Every point, (points, stops, designs), and the designs that reach all stops. `route` is (stops, drivers)."""
    equations, start = solver.equations_for(changed, count), solver.reference.inputs
    first, alive = start_poses(solver, changed, count)
    carry, at_start = Carrier(equations, count, len(route)), places_in(equations, first)
    places = np.empty((len(at_start), len(route), *at_start.shape[1:]), at_start.dtype)
    for stretch in _stretches(route, start, in_order):
        u, here, reached = first.copy(), start, at_start
        for stop in stretch:
            if abs(route[stop] - here).max(initial=0) > tolerances.CONVERGED:
                u[~alive] = np.nan
                u, alive, reached = carry(u, here, route[stop])
            places[:, stop], here = reached, route[stop]
    return places, alive
