"""The differentiated loop equations, recorded as a program: the pins' places in, and all rates out."""

from collections.abc import Mapping

import numpy as np

from inverse.equations.planar import PlanarEquations
from inverse.equations.sparse import Terms, loops_of
from inverse.program.recording import Recording, Routine
from inverse.program.symbols import Real, Vector, all_of, direction, dot, magnitude, vector
from loops.model.stated import GROUND

# A pose with a pivot this small may be singular, and is looked at on its dense Jacobian.
_WEAK_PIVOT = 1e-4


def _pose_of(equations: PlanarEquations, at: Mapping[str, Vector]) -> Terms:
    """As `PlanarEquations.coordinates`, but with no trigonometry."""
    turns: dict[int, Vector] = {0: 1.0}
    for term, start, end, arm in equations.pointers:
        if term not in turns:
            turn = (at[end] - at[start]) * (1 / arm)
            # The points that show a ram's angle are no fixed distance apart.
            turns[term] = direction(turn) if equations.chain.rails else turn
    travels: list[Real] = []
    for rail, term, along in zip(equations.chain.rails, equations.rail_terms.tolist(), equations.directions):
        span = at[equations.pins[rail.point]] - at[equations.pins[rail.start]]
        travels.append(dot(turns.get(term, 1.0) * along, span) / np.float64(equations.size))
    return Terms([turns.get(term, 1.0) for term in range(equations.angles + 1)], travels)


@np.errstate(all="ignore")
def record_rates(equations: PlanarEquations, pins: list[str]) -> Routine:
    """Its inputs are the x and y of each of the moving `pins`, the drivers' speeds, and then their accelerations."""
    recording, loops = Recording(), loops_of(equations)
    at: dict[str, Vector] = {pin: vector(recording.input(), recording.input()) for pin in pins}
    speeds, changes = ([recording.input() for _ in equations.drive] for _ in range(2))
    pose = _pose_of(equations, {**equations.geometry.pins[GROUND], **at})
    factors = loops.factors(pose)
    first = factors.solve(loops.forcing(speeds))
    second = factors.solve(loops.side([-bend for bend in loops.curvature(pose, first)], changes))
    index_of = {name: index for index, name in enumerate(equations.names)}
    places = [rate for pin in pins for rate in loops.point_rates(index_of[pin], pose, first, second)]
    pivots = [recording.symbol(pivot) for pivot in factors.pivots]
    return recording.finish(places, [*first, *second], all_of(magnitude(pivot) > _WEAK_PIVOT for pivot in pivots))
