"""Sets a mechanism moving from a pose, even from one at a dead point or a change point."""

import numpy as np

from inverse.circuits.circuit import Circuit, trace
from inverse.circuits.retracing import Earlier, shortcut_from
from inverse.circuits.tracer import Tracer
from inverse.equations.base import Equations
from inverse.equations.newton import correct, distinct, solve_linear
from inverse.formulation import Formulation
from loops import tolerances
from loops.arrays import Floats, norm
from loops.errors import AssemblyError, listed

# A ram is followed down to this length, in sizes. At zero it would have no direction.
_SHORTEST_RAM = 1e-4
# The input is moved off a singular pose by these radians or sizes: the second if its range is too short for the first.
_NUDGES = (1e-2, 1e-4)
# Guesses are scattered round a singular pose, from one nudge out to this far, so that some fall on each branch.
_GUESSES = 64
_WIDEST_SCATTER = 0.1
# Beside a singular pose Newton's method only halves its error each time.
_CORRECTIONS = 40
# A pose further than this from the singular one, in radians or sizes, is another assembly and no neighbour.
_BESIDE = 0.5
# At a true dead point the input stands still. An end where it has more than this share of the motion is none.
_STILL = 0.01


def is_singular(formulation: Formulation, u: Floats, q: Floats) -> bool:
    jacobian = formulation.equations.system(u, q)[1]
    margin, _ = formulation.equations.weakest_block(jacobian)
    return margin < tolerances.SINGULAR


def trace_reference(
    formulation: Formulation, u: Floats, q: Floats, earlier: Earlier | None = None
) -> tuple[Circuit | None, tuple[str, ...]]:
    """The circuit of a mechanism with one driver, and a note if the start left its branch open."""
    notes: tuple[str, ...] = ()
    if is_singular(formulation, u, q):
        links = listed(formulation.jammed_links(formulation.equations.system(u, q)[1]))
        notes = (
            f"At the start {links} can move on in more than one way, and one was chosen. To choose yourself, "
            "sketch the mechanism at another input.",
        )
        for nudge in _NUDGES:
            if beside := _step_aside(formulation, u, q, nudge):
                u, q = beside
                break
        else:
            return None, notes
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
            return None, notes
    return circuit, notes


def _step_aside(formulation: Formulation, u: Floats, q: Floats, nudge: float) -> tuple[Floats, Floats] | None:
    """A regular pose beside a singular one, and its inputs.

    Past a change point it is on the straightest branch, so a parallelogram stays one. Off a dead point it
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
    if not sides:
        return None
    poses, inputs = sides[0]
    # A change point has poses on both sides of its input, and a dead point on one.
    if len(sides) == 2:
        return _straightest(formulation.equations, poses, inputs), inputs
    return _nearest_the_sketch(formulation, poses), inputs


def _regular_neighbours(formulation: Formulation, u: Floats, scatter: Floats, inputs: Floats) -> list[Floats]:
    """The regular poses near `u` at the inputs, found from guesses that are `scatter` away from it."""
    poses, closes = correct(formulation.equations, u + scatter, inputs, iterations=_CORRECTIONS)
    near = abs(poses - u).max(-1) < _BESIDE
    neighbours = distinct(formulation.equations, poses[closes & near])[0]
    return [pose for pose in neighbours if not is_singular(formulation, pose, inputs)]


def _straightest(equations: Equations, poses: Floats, inputs: Floats) -> Floats:
    """The pose whose links accelerate least under a steady input."""
    jacobian = equations.system(poses, inputs)[1]
    rate = solve_linear(jacobian, equations.forcing(np.ones((len(poses), 1))))
    bend = np.pad(equations.curvature(poses, rate), ((0, 0), (0, len(inputs))))
    return poses[norm(solve_linear(jacobian, bend)).argmin()]


def _nearest_the_sketch(formulation: Formulation, poses: Floats) -> Floats:
    sketch, places = formulation.measures.sketch, formulation.equations.points(poses)
    away = np.zeros(len(poses))
    for index, name in enumerate(formulation.equations.names):
        if name in sketch:
            away += norm(places[:, index] - sketch[name]) ** 2
    return poses[away.argmin()]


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
