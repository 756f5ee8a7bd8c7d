"""Sets a mechanism moving from a pose, even from one at a dead point or a change point."""

from collections.abc import Iterator
from dataclasses import replace
from itertools import chain

import numpy as np

from inverse.circuits.circuit import Circuit, trace
from inverse.circuits.retracing import Earlier, shortcut_from
from inverse.circuits.tracer import Tracer
from inverse.equations.base import Equations
from inverse.equations.newton import correct, distinct, solve_linear
from inverse.formulation import Formulation
from loops import tolerances
from loops.arrays import Floats, norm, wrapped
from loops.errors import AssemblyError, listed

# A ram is followed down to this length, in sizes. At zero it would have no direction.
_SHORTEST_RAM = 1e-4
# The input is moved off a singular pose by these radians or sizes: a later one if its range is too short.
_NUDGES = (1e-2, 1e-4, 1e-6)
# Guesses are scattered round a singular pose, from one nudge out to this far, so that some fall on each branch.
_GUESSES = 64
_WIDEST_SCATTER = 0.1
# Beside a singular pose Newton's method only halves its error each time.
_CORRECTIONS = 40
# A pose further than this from the singular one, in radians or sizes, is another assembly and no neighbour.
_BESIDE = 0.5
# A circuit passes through a singular pose if it comes this near. A very flat dead point is known no better.
_THROUGH = 3e-3
# Distances from the sketch are ranked to these decimals of the size, so that noise does not choose between two poses.
_RANKED_DECIMALS = 9
# At a true dead point the input stands still. An end where it has more than this share of the motion is none.
_STILL = 0.01


def is_singular(formulation: Formulation, u: Floats, q: Floats) -> bool:
    jacobian = formulation.equations.system(u, q)[1]
    margin, _ = formulation.equations.weakest_block(jacobian)
    return margin < tolerances.SINGULAR


def _is_dead_or_change_point(formulation: Formulation, u: Floats, q: Floats) -> bool:
    """For one driver: whether the input stands still as the links move, or they can move in several ways.

    The Jacobian's margin is about the product of those two margins, so it can be lost though neither is.
    """
    if not is_singular(formulation, u, q):
        return False
    equations = formulation.equations
    _, spectrum, directions = np.linalg.svd(equations.closure(u)[1])
    margin = spectrum[: equations.unknowns - 1].min(initial=1.0) / spectrum.max(initial=1.0)
    return bool(min(margin, abs(equations.drive[0] @ directions[-1])) < tolerances.SINGULAR)


def trace_reference(
    formulation: Formulation, u: Floats, q: Floats, earlier: Earlier | None = None
) -> tuple[Circuit | None, tuple[str, ...]]:
    """The circuit of a mechanism with one driver, and a note if the start left its branch open."""
    if not _is_dead_or_change_point(formulation, u, q):
        return _trace_from(formulation, u, q, earlier), ()
    links = listed(formulation.jammed_links(formulation.equations.system(u, q)[1]))
    notes = (
        f"At the start {links} can move on in more than one way, and one was chosen. To choose yourself, "
        "sketch the mechanism at another input.",
    )
    nearest, least = None, _THROUGH
    for beside, inputs in chain.from_iterable(_poses_beside(formulation, u, q, nudge) for nudge in _NUDGES):
        circuit = _trace_from(formulation, beside, inputs, earlier)
        # A pose nearby may belong to another assembly, which never comes to the start.
        if circuit and (miss := _distance_from(formulation.equations, circuit, u, q)) < least:
            nearest, least = circuit, miss
        if least < tolerances.SAME_POSE:
            break
    return nearest and _ending_at(formulation.equations, nearest, u, q), notes


@np.errstate(all="ignore")
def _distance_from(equations: Equations, circuit: Circuit, u: Floats, q: Floats) -> float:
    """How far a pose is from the circuit's own at the same input, in radians or sizes."""
    there = circuit.poses(circuit.within_cycle(q).clip(circuit.low, circuit.high))[0][0]
    return float(equations.apart(there, u))


def _ending_at(equations: Equations, circuit: Circuit, u: Floats, q: Floats) -> Circuit:
    """The circuit with its dead point right on the pose, if that is one. Traced, it may fall a hair short."""
    nodes, start = list(circuit.nodes), float(q[0])
    for end, inward in ((0, 1), (-1, -1)):
        dead = nodes[end]
        offset = np.where(equations.periodic, wrapped(u - dead.y[:-1]), u - dead.y[:-1])
        if dead.dead and inward * (start - dead.parameter) < tolerances.CLOSURE and abs(offset).max() < _THROUGH:
            moved = replace(dead, y=np.append(dead.y[:-1] + offset, start))
            # Nodes that lie beside the pose, or beyond it, would bend the table there.
            clear = [n for n in nodes if inward * (n.parameter - start) > 0 and norm(n.y - dead.y) > 2 * norm(offset)]
            if clear:
                nodes = [moved, *clear] if inward > 0 else [*clear, moved]
    return replace(circuit, nodes=tuple(nodes))


def _trace_from(formulation: Formulation, u: Floats, q: Floats, earlier: Earlier | None) -> Circuit | None:
    """The circuit through a regular pose, or None if the mechanism is rigid there."""
    (driver,) = formulation.mechanism.drivers
    bounds = -np.inf, np.inf
    if driver.stroke:
        bounds = min(formulation.lowest[0], q[0]), max(formulation.highest[0], q[0])
    elif driver.distance:
        bounds = _SHORTEST_RAM, np.inf
    is_crank = bool(driver.angle) and not driver.stroke
    shortcut = shortcut_from(earlier, formulation.equations) if earlier and driver.angle else None
    circuit = trace(Tracer(formulation.equations, shortcut=shortcut), u, float(q[0]), bounds, cyclic=is_crank)
    if circuit and formulation.equations.redundant:
        # Surplus links that agree only in one pose allow a tremor, which ends without the input turning back.
        if any(abs(end.tangent[-1]) > _STILL for end in circuit.dead_points):
            return None
    return circuit


def _poses_beside(formulation: Formulation, u: Floats, q: Floats, nudge: float) -> Iterator[tuple[Floats, Floats]]:
    """Regular poses beside a singular one, each with its inputs, the likeliest first.

    Past a change point that is on the straightest branch, so a parallelogram stays one. Off a dead point it
    is on the side nearer the sketch.
    """
    spreads = np.geomspace(nudge, _WIDEST_SCATTER, _GUESSES)
    scatter = np.random.default_rng(0).normal(size=(_GUESSES, len(u))) * spreads[:, None]
    sides = []
    for inputs in (q + nudge, q - nudge):
        if formulation.outside_strokes(inputs).any() and not formulation.outside_strokes(q).any():
            continue
        if regular := _regular_neighbours(formulation, u, scatter, inputs):
            sides.append((np.array(regular), inputs))
    for poses, inputs in sides:
        # A change point has poses on both sides of its input, and a dead point on one.
        costs = _bends(formulation.equations, poses, inputs) if len(sides) == 2 else _mismatches(formulation, poses)
        # Of two that are mirror images, the higher comes first, or else the one further right.
        centres = formulation.equations.points(poses).mean(1) / formulation.size
        for index in np.lexsort(np.vstack([-centres.T, costs]).round(_RANKED_DECIMALS)):
            yield poses[index], inputs


def _regular_neighbours(formulation: Formulation, u: Floats, scatter: Floats, inputs: Floats) -> list[Floats]:
    """The regular poses near `u` at the inputs, found from guesses that are `scatter` away from it."""
    poses, closes = correct(formulation.equations, u + scatter, inputs, iterations=_CORRECTIONS)
    near = abs(poses - u).max(-1) < _BESIDE
    neighbours = distinct(formulation.equations, poses[closes & near])[0]
    return [pose for pose in neighbours if not _is_dead_or_change_point(formulation, pose, inputs)]


def _bends(equations: Equations, poses: Floats, inputs: Floats) -> Floats:
    """How much the links accelerate under a steady input, in each pose."""
    jacobian = equations.system(poses, inputs)[1]
    rate = solve_linear(jacobian, equations.forcing(np.ones((len(poses), 1))))
    bend = np.pad(equations.curvature(poses, rate), ((0, 0), (0, len(inputs))))
    return norm(solve_linear(jacobian, bend))


def _mismatches(formulation: Formulation, poses: Floats) -> Floats:
    """Each pose's sum of squared distances from the sketch, in sizes."""
    sketch, places = formulation.measures.sketch, formulation.equations.points(poses)
    away = np.zeros(len(poses))
    for index, name in enumerate(formulation.equations.names):
        if name in sketch:
            away += norm(places[:, index] - sketch[name]) ** 2
    return away / formulation.size**2


def locked(formulation: Formulation, u: Floats, q: Floats) -> Exception:
    """Why a pose that closes cannot be moved by its drivers."""
    if formulation.equations.redundant and not is_singular(formulation, u, q):
        return formulation.driver_count_error(formulation.counted_mobility)
    links = formulation.jammed_links(formulation.equations.system(u, q)[1])
    return AssemblyError(
        f"At {formulation.inputs_text(q)} the drivers do not determine how {listed(links)} move: they are locked, "
        "or free to move by themselves. Check their lengths, or sketch the mechanism at another input.",
        links=links,
    )
