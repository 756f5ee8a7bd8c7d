"""Speeds the trace of a crank's circuit by that of a design which differs a little, as while a pin is dragged.

The earlier nodes are corrected all at once, where the tracer takes one after another. It then follows them wherever
each step is one that it could have taken itself, and makes its own way over the rest.
"""

from typing import NamedTuple

import numpy as np

from inverse.circuits.circuit import TURN, Circuit
from inverse.circuits.tracer import Node, Shortcut, Tracer, step_counts
from inverse.equations.base import Equations
from inverse.equations.newton import noise, solve_linear
from loops import tolerances
from loops.arrays import Floats, norm

# The steps are made this much shorter than the earlier circuit needs, which leaves room for the change.
_SPARE = 1.25
# A guess that needs more corrections than these was too poor to be of use.
_CORRECTIONS = 5
# A node that is less than this far ahead is not worth a step, and the direction to it is mostly noise.
_LEAST_STEP = 0.01


class Earlier(NamedTuple):
    """Nodes of a circuit, about a step apart. They are held as places, since coordinates belong to one design."""

    places: dict[str, Floats]
    tangents: Floats


def as_earlier(circuit: Circuit) -> Earlier:
    equations, (y, slopes) = circuit.tracer.equations, circuit.interpolated()
    tangents = slopes / norm(slopes)[:, None]
    covered = np.r_[0, np.cumsum(step_counts(y, tangents))]
    rows = np.unique(covered.searchsorted(np.linspace(0, covered[-1], int(np.ceil(_SPARE * covered[-1])) + 1)))
    places = dict(zip(equations.names, np.moveaxis(equations.points(y[rows, :-1]), 1, 0)))
    return Earlier(places, tangents[rows])


def shortcut_from(earlier: Earlier, equations: Equations) -> Shortcut | None:
    """For equations whose one input is an angle. None if the earlier circuit is of no use to them."""
    is_same_build = set(earlier.places) == set(equations.names) and earlier.tangents.shape[1] == equations.unknowns + 1
    if equations.redundant or not is_same_build:
        return None
    tracer = Tracer(equations)
    y, tangents, jacobians = _corrected(tracer, earlier)
    return _Waymarks(tracer, y, tangents, jacobians).after if len(y) > 1 else None


@np.errstate(all="ignore")
def _corrected(tracer: Tracer, earlier: Earlier) -> tuple[Floats, Floats, Floats]:
    """The nodes that close, with their tangents and Jacobians. Each moves square to its earlier tangent."""
    equations = tracer.equations
    poses = equations.coordinates(earlier.places)
    poses = np.where(equations.periodic, np.unwrap(poses, axis=0), poses)
    y = np.column_stack([poses, poses @ equations.drive.T - equations.offsets])
    matrices, rough = np.empty((len(y), y.shape[1], y.shape[1])), np.arange(len(y))
    for _ in range(_CORRECTIONS + 1):
        gaps, matrices[rough] = tracer.bordered(y[rough], earlier.tangents[rough])
        is_open = ~(abs(gaps).max(-1) < tolerances.CONVERGED * noise(y[rough]))
        if not (rough := rough[is_open]).size:
            break
        y[rough] -= solve_linear(matrices[rough], gaps[is_open])
    y, matrices = np.delete(y, rough, 0), np.delete(matrices, rough, 0)
    tangents = solve_linear(matrices, np.broadcast_to(np.eye(y.shape[1])[-1], y.shape))
    return y, tangents / norm(tangents)[:, None], matrices[:, :-1, :-1]


class _Waymarks:
    def __init__(self, tracer: Tracer, y: Floats, tangents: Floats, jacobians: Floats) -> None:
        self._tracer, self._y, self._tangents, self._jacobians = tracer, y, tangents, jacobians
        self._is_plain = tracer.plain_steps(y, tangents, jacobians)
        self._turn = TURN * np.append(tracer.equations.periodic, True)

    def after(self, node: Node) -> list[Node]:
        """The waymarks that follow a node by plain steps, in its own direction and its own turn."""
        y = self._y + self._turn * np.round((node.y - self._y) / TURN)
        distances = np.where((y - node.y) @ node.tangent > _LEAST_STEP, norm(y - node.y), np.inf)
        first, way = int(distances.argmin()), 1 if node.tangent[-1] > 0 else -1
        entry = Node(y[first], way * self._tangents[first], self._jacobians[first])
        if not self._tracer.is_plain_step(node, entry):
            return []
        onward = self._is_plain[first:] if way > 0 else self._is_plain[:first][::-1]
        rows = first + way * np.arange(np.append(onward, False).argmin() + 1)
        shifted = self._y[rows] + (y[first] - self._y[first])
        return list(map(Node, shifted, way * self._tangents[rows], self._jacobians[rows]))
