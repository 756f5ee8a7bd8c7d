"""Carries designs from input to input on the loop equations, where the stated design's guides do not serve."""

from collections.abc import Iterator, Mapping

import numpy as np

from inverse.derivation.sweep import Paths
from inverse.designs.growth import start_poses
from inverse.equations.carrier import Carrier, places_in
from inverse.program.runner import BLOCK
from inverse.program.threads import cores, evenly, in_parallel
from inverse.solver import Solver
from loops import tolerances
from loops.arrays import Floats, Indices, Mask, Points

# With fewer designs, a thread spends more time waiting for the GIL than it saves.
_FEWEST_IN_A_THREAD = 300
# Stops are gathered this many at a time, so that each design's are written side by side.
_STOPS_AT_ONCE = 16


def march(
    solver: Solver, changed: Mapping[str, Floats], designs: Indices, route: Floats, in_order: bool, paths: Paths
) -> Mask:
    """Fills in the `paths` of some designs, and marks those that reach every stop. `route` is (stops, drivers)."""

    @np.errstate(all="ignore")
    def fill(rows: Indices) -> Mask:
        some = {name: values[rows] for name, values in changed.items()}
        marcher = _Marcher(solver, some, len(rows), len(route))
        for stops, places in marcher.along(route, in_order):
            for name, found in zip(solver.equations.names, places):
                if name in paths and paths[name].shape[1] == len(route):
                    paths[name][rows, stops] = found.swapaxes(0, 1)
        return marcher.alive

    share = min(BLOCK, max(_FEWEST_IN_A_THREAD, -(-len(designs) // cores())))
    return np.concatenate(in_parallel(fill, [designs[piece] for piece in evenly(len(designs), share)]))


class _Marcher:
    def __init__(self, solver: Solver, changed: Mapping[str, Floats], count: int, stops: int) -> None:
        equations, self._start = solver.equations_for(changed, count), solver.reference.inputs
        self._first, self.alive = start_poses(solver, changed, count)
        self._carry, self._first_places = Carrier(equations, count, stops), places_in(equations, self._first)

    def along(self, route: Floats, in_order: bool) -> Iterator[tuple[slice, Points]]:
        """Runs of stops, each with every point there: (points, stops, designs)."""
        for stretch in self._stretches(route, in_order):
            u, here, reached = self._first.copy(), self._start, self._first_places
            for begin in range(0, len(stretch), _STOPS_AT_ONCE):
                stops = stretch[begin : begin + _STOPS_AT_ONCE]
                low = min(stops)
                places = np.empty((len(reached), len(stops), *reached.shape[1:]), reached.dtype)
                for stop in stops:
                    if abs(route[stop] - here).max(initial=0) > tolerances.CONVERGED:
                        u[~self.alive] = np.nan
                        u, self.alive, reached = self._carry(u, here, route[stop])
                    places[:, stop - low], here = reached, route[stop]
                yield slice(low, low + len(stops)), places

    def _stretches(self, route: Floats, in_order: bool) -> list[range]:
        """Runs of stops, each to be taken one after another from the start."""
        if len(self._start) == 1:
            behind = int(np.count_nonzero(route[:, 0] < self._start[0] - tolerances.CONVERGED))
            return [range(behind, len(route)), range(behind - 1, -1, -1)]
        return [range(len(route))] if in_order else [range(stop, stop + 1) for stop in range(len(route))]
