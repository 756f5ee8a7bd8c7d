"""Finds where a motion only just misses a change point, as that of a rounded parallelogram does.

There it takes a sharp corner onto the other branch, or jams, and the mechanism meant would go straight on.
"""

import numpy as np

from inverse.circuits.circuit import Circuit
from inverse.circuits.tracer import Node
from inverse.equations.base import Equations
from inverse.formulation import Formulation
from loops import tolerances
from loops.arrays import Floats, norm
from loops.errors import figure, listed

# The curvature, per radian or size, from which a bend in the motion is looked into.
_SHARP = 5.0
# The narrower a miss, the sharper its corner, so only the sharpest few bends are tried.
_BENDS_TRIED = 4
# A miss wider than this, in sizes, is the design's own, however few digits were typed.
_WIDEST_MISS = 0.3 * tolerances.TYPED
# Several rounded numbers add up in one loop.
_STEPS_IN_A_LOOP = 5.0


def near_miss(formulation: Formulation, circuit: Circuit) -> tuple[str, ...]:
    """A note, if the motion misses a change point by no more than the file's rounding."""
    y, tangents = np.array([n.y for n in circuit.nodes]), np.array([n.tangent for n in circuit.nodes])
    bends = norm(np.diff(tangents, axis=0)) / np.maximum(norm(np.diff(y, axis=0)), tolerances.SINGULAR)
    sharpest = np.argsort(-bends)[:_BENDS_TRIED]
    for step in sharpest[bends[sharpest] > _SHARP]:
        start, end = circuit.nodes[step], circuit.nodes[step + 1]
        node = end if end.dead else start
        miss = _miss(formulation.equations, node) * formulation.size
        if miss < min(_WIDEST_MISS * formulation.size, _STEPS_IN_A_LOOP * formulation.typed_step):
            links, units = listed(formulation.jammed_links(node.jacobian)), formulation.mechanism.units
            return (
                f"Near {formulation.inputs_text(node.y[-1:])} the loop through {links} misses a change point by only "
                f"{figure(miss, 2)} {units}, so it jams there or turns onto another branch. If it is meant to go "
                "straight on, as a parallelogram does, rounding is the cause: state the lengths that are equal.",
            )
    return ()


def _miss(equations: Equations, node: Node) -> float:
    """The gap, in sizes, at the saddle between this branch and the one that passes nearest."""
    u, rank = node.y[:-1], equations.unknowns - 1
    if not rank:
        return np.inf
    left, spectrum, right = np.linalg.svd(equations.closure(u)[1])
    weakest, across, along = left[:, rank - 1], right[rank - 1], right[rank]

    def bend(rate: Floats) -> float:
        return float(weakest @ equations.curvature(u, rate))

    mixed = (bend(across + along) - bend(across - along)) / 4
    determinant = bend(across) * bend(along) - mixed**2
    return abs(spectrum[rank - 1] ** 2 * bend(along) / (2 * determinant)) if determinant else np.inf
