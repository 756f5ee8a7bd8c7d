"""Sets a mechanism moving from a pose, even from one at a dead point or a change point."""

import numpy as np

from inverse.circuits.circuit import Circuit, trace
from inverse.circuits.tracer import Tracer
from inverse.equations.newton import correct, distinct, solve_linear
from inverse.formulation import Formulation
from loops import tolerances
from loops.arrays import Array, norm
from loops.errors import AssemblyError, listed

# A ram is followed down to this length, in sizes. At zero it would have no direction.
_SHORTEST_RAM = 1e-4
_NUDGES = (1e-2, 1e-4)


def is_singular(formulation: Formulation, u: Array, q: Array) -> bool:
    return formulation.equations.weakest_block(formulation.equations.system(u, q)[1])[0] < tolerances.SINGULAR


def trace_reference(formulation: Formulation, u: Array, q: Array) -> tuple[Circuit | None, tuple[str, ...]]:
    """The circuit of a mechanism with one driver, and a note if the start left its branch open."""
    notes: tuple[str, ...] = ()
    if is_singular(formulation, u, q):
        links = listed(formulation.jammed_links(formulation.equations.system(u, q)[1]))
        notes = (
            f"At the start {links} can move on in more than one way, and one was chosen. To choose yourself, "
            "sketch the mechanism at another input.",
        )
        if (beside := next(filter(None, (_step_aside(formulation, u, q, nudge) for nudge in _NUDGES)), None)) is None:
            return None, notes
        u, q = beside
    (driver,), bounds = formulation.mechanism.drivers, (-np.inf, np.inf)
    if driver.stroke:
        bounds = min(formulation.lowest[0], q[0]), max(formulation.highest[0], q[0])
    elif driver.distance:
        bounds = _SHORTEST_RAM, np.inf
    circuit = trace(Tracer(formulation.equations), u, float(q[0]), bounds, bool(driver.angle) and not driver.stroke)
    # Surplus links that agree only in one pose allow a tremor, which ends without the input turning back.
    if circuit and formulation.equations.redundant and any(abs(end.tangent[-1]) > 0.01 for end in circuit.dead_points):
        return None, notes
    return circuit, notes


def _step_aside(formulation: Formulation, u: Array, q: Array, nudge: float) -> tuple[Array, Array] | None:
    """A regular pose beside a singular one, and its inputs.

    Past a change point it is on the straightest branch, so a parallelogram stays one. Off a dead point it
    is on the side nearer the sketch.
    """
    equations = formulation.equations
    scatter = np.random.default_rng(0).normal(size=(64, len(u))) * np.geomspace(nudge, 0.1, 64)[:, None]
    sides = []
    for inputs in (q + nudge, q - nudge):
        if formulation.outside_strokes(inputs).any() and not formulation.outside_strokes(q).any():
            continue
        poses, closes = correct(equations, u + scatter, inputs, iterations=40)
        poses = distinct(equations, poses[closes & (abs(poses - u).max(-1) < 0.5)])[0]
        if poses := [pose for pose in poses if not is_singular(formulation, pose, inputs)]:
            sides.append((np.array(poses), inputs))
    if not sides:
        return None
    poses, inputs = sides[0]
    if len(sides) == 2:
        jacobian = equations.system(poses, inputs)[1]
        rate = solve_linear(jacobian, equations.forcing(np.ones((len(poses), 1))))
        bend = np.pad(equations.curvature(poses, rate), ((0, 0), (0, len(q))))
        return poses[norm(solve_linear(jacobian, bend)).argmin()], inputs
    drawn = [
        (i, formulation.measures.sketch[n]) for i, n in enumerate(equations.names) if n in formulation.measures.sketch
    ]
    away = sum(norm(equations.points(poses)[:, index] - place) ** 2 for index, place in drawn)
    return poses[np.argmin(away)], inputs


def locked(formulation: Formulation, u: Array, q: Array) -> Exception:
    """Why a pose that closes cannot be moved by its drivers."""
    if formulation.equations.redundant and not is_singular(formulation, u, q):
        return formulation.driver_count_error(formulation.counted_mobility)
    links = formulation.jammed_links(formulation.equations.system(u, q)[1])
    return AssemblyError(
        f"At {formulation.inputs_text(q)} the drivers do not determine how {listed(links)} move: they are locked, "
        "or free to move by themselves. Check their lengths, or sketch the mechanism at another input.",
        links=links,
    )
