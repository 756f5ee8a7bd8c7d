"""Programs that give a mechanism's pose with no solver beside them, as a controller needs.

The simplest that agree with the solver over the whole motion are chosen. Inputs are in the solver's units.
"""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass

import numpy as np

from inverse.circuits import hermite
from inverse.circuits.circuit import TURN
from inverse.derivation.clearance import steady_guides
from inverse.derivation.guides import Guides
from inverse.derivation.recorded import Cell, record_plan
from inverse.equations.sparse import SparseLoops, loops_of
from inverse.equations.stepping import record_carrying, record_correction
from inverse.poses.sampling import at_inputs, within_reach
from inverse.program.interpreter import Interpreter
from inverse.program.recording import Loop, Recording, Routine
from inverse.program.symbols import Real, Truth, all_of, polynomial, where
from inverse.solver import Solver
from loops import tolerances
from loops.arrays import Complexes, Floats, Mask, as_complex
from loops.errors import BackstrideError, note

_PROBES_IN_A_CELL, _PROBES_IN_A_FREE_TURN = 4, 1441
# With several drivers, inputs are probed at random this far from the start, in radians or sizes.
_PROBES, _PROBED_SPREAD = 100, 0.5
# One for each bit of a double.
_BISECTIONS = 53
_CORRECTIONS = 12


@dataclass(frozen=True)
class Way:
    """One way to a pose. Its routine gives every point, in the order of `point_names`."""

    name: str
    about: str
    routine: Routine


@np.errstate(all="ignore")
def ways_to_a_pose(solver: Solver) -> list[Way]:
    """Each is to be tried where the ones before it are not sound."""
    if solver.method == "numeric":
        why = "is spatial" if solver.spatial else "needs several assumed angles at once"
        raise BackstrideError(f"Code is written from a plan's formulas, and there are none: the mechanism {why}.")
    probes, expected = _probes(solver)
    for ways in _candidates(solver):
        places, sound = _run(ways, probes)
        right = abs(places - expected).max(0, initial=0) < tolerances.SAME_POSE * solver.size
        if (sound & right).all():
            return ways
    if (wrong := sound & ~right).any():
        raise BackstrideError(f"No code was found that keeps to the branch at {solver.inputs_text(probes[wrong][0])}.")
    note(f"The code gives no pose at {solver.inputs_text(probes[~sound][0])}, where the motion is singular or nearly.")
    return ways


def _candidates(solver: Solver) -> Iterator[list[Way]]:
    drivers = len(solver.scale)
    if not drivers:
        yield [_at_rest(solver)]
        return
    if solver.method == "forward":
        yield [_by_dyads(solver)]
    if drivers > 1:
        yield [_by_carrying(solver)]
    elif solver.sweep.guides:
        plan = _by_plan(solver, solver.sweep.guides)
        yield [plan]
        yield [plan, _by_loops(solver)]


def _probes(solver: Solver) -> tuple[Floats, Complexes]:
    """Inputs (probes, drivers), and the solver's points there (points, probes)."""
    start = solver.reference.inputs
    if solver.turns_freely:
        probes = start + np.linspace(0, TURN, _PROBES_IN_A_FREE_TURN)[:, None]
    elif len(start) == 1:
        knots = solver.circuit.knots
        probes = np.interp(
            np.arange((len(knots) - 1) * _PROBES_IN_A_CELL + 1) / _PROBES_IN_A_CELL, range(len(knots)), knots
        )
        probes = np.r_[probes, [y[-1] for y in solver.circuit.crossings]].clip(knots[0], knots[-1])[:, None]
    else:
        probes = start + _PROBED_SPREAD * np.random.default_rng(0).uniform(-1, 1, (_PROBES, len(start)))
        probes = np.vstack([start, probes.clip(solver.lowest, solver.highest)])
        probes = probes[within_reach(solver, probes / solver.scale)] if len(start) else probes[:1]
    paths = at_inputs(solver, probes / solver.scale).points
    return probes, np.array([np.full(len(probes), paths[pin]) for pin in solver.measures.pins.values()])


def _run(ways: Sequence[Way], probes: Floats) -> tuple[Complexes, Mask]:
    places, solved = np.zeros((len(ways[0].routine.program.places), len(probes)), complex), np.zeros(len(probes), bool)
    for routine in (way.routine for way in ways):
        *found, sound = Interpreter(routine.program).run(routine, probes.T)
        for row, values in zip(places, found):
            np.copyto(row, values, where=~solved)
        solved |= sound.astype(bool)
    return places, solved


def _at_rest(solver: Solver) -> Way:
    places = as_complex(solver.equations.points(solver.reference.u))
    return Way("at_rest", "A structure has one pose.", Recording().finish(list(places)))


def _by_dyads(solver: Solver) -> Way:
    """A dyad right at its fold may miss closing by a rounding error, so its shortfall is judged instead of NaN."""
    recording = Recording()
    inputs, shortfalls = [recording.input() for _ in solver.scale], list[Real]()
    u = solver.reference.u
    if len(inputs) == 1 and not solver.turns_freely:
        # The reference pose may be at a dead point, where the signs are rounding noise.
        u = solver.circuit.table[0][len(solver.circuit.knots) // 2, :-1]
    plan = record_plan(recording, solver, steady_guides(solver, u), inputs[0], inputs, shortfalls=shortfalls)
    sound = plan.sound & all_of(shortfall < tolerances.CLOSED for shortfall in shortfalls)
    routine = recording.finish([plan.pins[pin] for pin in solver.measures.pins.values()], sound=sound)
    return Way("by_dyads", "Places the driven links, and then closes one dyad after another.", routine)


def _by_plan(solver: Solver, guides: Guides) -> Way:
    recording = Recording()
    parameter = recording.input()
    plan = record_plan(recording, solver, guides, parameter, [parameter])
    routine = recording.finish([plan.pins[pin] for pin in solver.measures.pins.values()], sound=plan.on_branch)
    about = "The plan's formulas. Tables give the dyads' signs, and a first guess at each assumed angle."
    return Way("by_plan", about, routine)


def _by_loops(solver: Solver) -> Way:
    recording, (y, tangent), loops = Recording(), solver.circuit.table, loops_of(solver.planar)
    cell = Cell(recording, solver.circuit, recording.input())
    *unknowns, parameter = (
        [cell[row] for row in cubic]
        for cubic in np.moveaxis(hermite.arc(y[:-1], y[1:], tangent[:-1], tangent[1:]), -1, 0)
    )
    recording.remark = "Find by bisection how far along the cell's arc the input lies."
    loop = Loop(recording, [0.5, 0.25], most=_BISECTIONS, usual=_BISECTIONS)
    share, step = loop.states
    loop.leave_unless(True)
    loop.again([where(polynomial(parameter, share) < cell.parameter, share + step, share - step), step * 0.5])
    recording.remark = "Correct the pose there on the loop equations."
    guess = [polynomial(cubic, share) for cubic in unknowns]
    pose = record_correction(recording, loops, guess, [cell.parameter], _CORRECTIONS, True, tolerances.SINGULAR)
    about = "Where a dyad folds: the traced pose, corrected by Newton's method on the loop equations."
    return Way("by_loops", about, _with_points(recording, loops, pose.u, pose.closes))


def _by_carrying(solver: Solver) -> Way:
    recording, loops, reference = Recording(), loops_of(solver.planar), solver.reference
    recording.remark = "Take strides along the way, each corrected by Newton's method on the loop equations."
    inputs = [recording.input() for _ in solver.scale]
    pose = record_carrying(recording, loops, list(reference.u), list(reference.inputs), inputs)
    about = "Follows the straight way to the inputs from the start pose."
    return Way("by_carrying", about, _with_points(recording, loops, pose.u, pose.arrived))


def _with_points(recording: Recording, loops: SparseLoops, u: Sequence[Real], sound: Truth) -> Routine:
    recording.remark = "Place the points."
    return recording.finish(loops.points(loops.terms_at(u)), sound=sound)
