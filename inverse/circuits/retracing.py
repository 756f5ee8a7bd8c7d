"""Finds a crank's circuit from that of a design which differs a little, as while a pin is dragged.

All its nodes are corrected at once, where the tracer takes one after another. They are accepted only if every step
between them is one that the tracer could have taken.
"""

from typing import NamedTuple

import numpy as np

from inverse.circuits.circuit import TURN, Circuit
from inverse.circuits.tracer import Node, Tracer, step_counts
from inverse.equations.base import Equations
from inverse.equations.newton import noise, solve_linear
from loops import tolerances
from loops.arrays import Floats, norm

# The steps are made this much shorter than the earlier circuit needs, which leaves room for the change.
_SPARE = 1.25
# A guess that needs more corrections than these was too poor to trust.
_CORRECTIONS = 6


class Earlier(NamedTuple):
    """The table of a cycle of one turn, without its last node: each point's places, the inputs and the tangents."""

    places: dict[str, Floats]
    parameters: Floats
    tangents: Floats
    steps: Floats


def as_earlier(circuit: Circuit) -> Earlier | None:
    """None unless it is one plain turn of a crank."""
    equations = circuit.tracer.equations
    if circuit.turns != 1 or circuit.crossings or equations.redundant:
        return None
    y, tangents = circuit.table
    places = dict(zip(equations.names, np.moveaxis(equations.points(y[:-1, :-1]), 1, 0)))
    return Earlier(places, y[:-1, -1], tangents[:-1], step_counts(y, tangents))


@np.errstate(all="ignore")
def retraced(equations: Equations, u: Floats, start: float, earlier: Earlier) -> Circuit | None:
    """The cycle from the pose `u` at the input `start`, or None if it must be traced afresh."""
    if equations.redundant or set(earlier.places) != set(equations.names) or earlier.tangents.shape[1] != len(u) + 1:
        return None
    tracer, (y, borders) = Tracer(equations), _guesses(equations, u, start, earlier)
    for _ in range(_CORRECTIONS + 1):
        gaps, matrix = tracer.bordered(y, borders)
        if (abs(gaps).max(-1) < tolerances.CONVERGED * noise(y)).all():
            break
        y = y - solve_linear(matrix, gaps)
    else:
        return None
    tangents = solve_linear(matrix, np.broadcast_to(np.eye(y.shape[1])[-1], y.shape))
    tangents /= norm(tangents)[:, None]
    jacobians = matrix[:, :-1, :-1]
    ends_at_home = equations.apart(y[[0, -1], :-1], u).max() < tolerances.SAME_POSE
    if not ends_at_home or not tracer.are_plain_steps(y, tangents, jacobians):
        return None
    y[[0, -1], -1] = start, start + TURN
    return Circuit(tracer, tuple(map(Node, y, tangents, jacobians)), (), 1)


def _guesses(equations: Equations, u: Floats, start: float, earlier: Earlier) -> tuple[Floats, Floats]:
    """Nodes from `u` round to `u`, and the direction square to which each is to be corrected."""
    parameters = start + (earlier.parameters - start) % TURN
    order = np.argsort(parameters)
    covered = np.cumsum(earlier.steps[order])
    wanted = np.linspace(0, covered[-1], int(np.ceil(_SPARE * covered[-1])) + 1)[1:-1]
    rows = order[np.unique(covered.searchsorted(wanted))]
    poses = np.vstack([u, equations.coordinates({name: places[rows] for name, places in earlier.places.items()}), u])
    poses = np.where(equations.periodic, np.unwrap(poses, axis=0), poses)
    along_the_input = np.eye(len(u) + 1)[-1]
    borders = np.vstack([along_the_input, earlier.tangents[rows], along_the_input])
    return np.column_stack([poses, np.r_[start, parameters[rows], start + TURN]]), borders
