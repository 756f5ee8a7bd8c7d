"""Carries designs from input to input on the loop equations, where the stated design's guides do not serve."""

from collections.abc import Mapping

import numpy as np

from inverse.derivation.sweep import Paths
from inverse.designs.growth import start_poses
from inverse.equations.carrier import Marcher
from inverse.program.runner import BLOCK
from inverse.program.threads import cores, evenly, in_parallel
from inverse.solver import Solver
from loops import tolerances
from loops.arrays import Floats, Indices, Mask

# With fewer designs, starting a thread takes longer than it saves.
_FEWEST_IN_A_THREAD = 64


def march(
    solver: Solver, changed: Mapping[str, Floats], designs: Indices, route: Floats, in_order: bool, paths: Paths
) -> Mask:
    """Fills in the `paths` of some designs, and marks those that reach every stop. `route` is (stops, drivers)."""
    stretches = _stretches(route, solver.reference.inputs, in_order)
    blocks = (designs[block] for block in evenly(len(designs), BLOCK))
    return np.concatenate([_march_block(solver, changed, block, route, stretches, paths) for block in blocks])


def _stretches(route: Floats, start: Floats, in_order: bool) -> list[Indices]:
    """Runs of neighbouring stops, each to be taken one after another from the start."""
    stops = np.arange(len(route))
    if len(start) == 1:
        ahead = route[:, 0] >= start[0] - tolerances.CONVERGED
        stretches = [stops[ahead], stops[~ahead][::-1]]
    else:
        stretches = [stops] if in_order else list(stops[:, None])
    return [stretch for stretch in stretches if len(stretch)]


@np.errstate(all="ignore")
def _march_block(
    solver: Solver,
    changed: Mapping[str, Floats],
    designs: Indices,
    route: Floats,
    stretches: list[Indices],
    paths: Paths,
) -> Mask:
    own = {name: values[designs] for name, values in changed.items()}
    first, alive = start_poses(solver, own, len(designs))
    marcher = Marcher(solver.equations_for(own, len(designs)), len(route))
    moving = [(index, paths[name]) for index, name in enumerate(solver.equations.names) if name in paths]
    moving = [(index, path) for index, path in moving if path.shape[1] == len(route)]

    def fill(share: Indices) -> None:
        for stretch in stretches:
            if (rows := share[alive[share]]).size:
                way = np.vstack([solver.reference.inputs, route[stretch]])
                for run, places, going in marcher.through(rows, first[rows], way):
                    stops, alive[rows] = stretch[run], going
                    rising = places if stops[0] <= stops[-1] else places[:, ::-1]
                    for index, path in moving:
                        path[designs[rows], stops.min() : stops.max() + 1] = rising[index].swapaxes(0, 1)

    # NumPy's many short calls would only queue for the GIL.
    most = max(_FEWEST_IN_A_THREAD, -(-len(designs) // cores())) if marcher.is_compiled else len(designs)
    in_parallel(fill, [np.arange(len(designs))[share] for share in evenly(len(designs), most)])
    return alive
