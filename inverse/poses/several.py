"""Motion with several drivers: along a sweep in time, or along a straight line in the inputs."""

from itertools import product

import numpy as np

from inverse.circuits.circuit import TURN, Circuit, trace
from inverse.circuits.departure import is_singular, locked
from inverse.circuits.tracer import Node, Path, Tracer
from inverse.derivation.sweep import Paths, Sweep, points_of, sweep_along
from inverse.equations.carrier import carry
from inverse.equations.newton import at_dead_point, correct
from inverse.poses.timetable import LAW_SAMPLES, timetable
from inverse.program.runner import BLOCK
from inverse.solver import Solver
from loops import limits, tolerances
from loops.arrays import Floats, Mask, norm
from loops.errors import BackstrideError, ReachError
from loops.model.stated import driver_name, driver_unit

_DETOURS_AT_ONCE = 256
# Each angle that may be taken the other way round doubles the ways to try.
_TURNED_OVER = 4
_SAMPLES_OF_THE_PACE = 1001
# However little the inputs move, a sweep is this long in its parameter, so that it is traced in several steps.
_SHORTEST_SWEEP = 4
# A law's slope may be infinite at a corner or an end.
_STEEPEST = 1e6
# The steps that a trace is allowed for each unit of its parameter.
_STEPS_A_UNIT = 10
# A dead point is found to about this, in its inputs.
_A_HAIR = 10 * tolerances.CLOSURE
# A pose this well closed needs no correction.
_WELL_CLOSED = 0.1 * tolerances.CLOSED


class _Clock:
    """The path of a sweep in time. Its parameter is time, scaled to move about as fast as the inputs."""

    def __init__(self, solver: Solver, first: float, last: float, shift: Floats) -> None:
        self.solver, self.shift = solver, shift
        rates = norm(timetable(solver, np.linspace(first, last, _SAMPLES_OF_THE_PACE))[1] * solver.scale)
        self.rate = max(float(np.nan_to_num(rates, posinf=0).mean()), _SHORTEST_SWEEP / (last - first))
        self.bounds = (first * self.rate, last * self.rate)

    def __call__(self, parameter: Floats) -> tuple[Floats, Floats]:
        # A law need not be defined outside the times asked for, so a step that overshoots goes straight on.
        inside = np.clip(np.nan_to_num(parameter), *self.bounds)
        inputs, rates, _ = timetable(self.solver, inside / self.rate)
        slopes = np.clip(np.nan_to_num(rates * self.solver.scale / self.rate), -_STEEPEST, _STEEPEST)
        return inputs * self.solver.scale + self.shift + slopes * (parameter - inside)[..., None], slopes


def paths_at_times(solver: Solver, times: Floats, first: float, last: float) -> Paths:
    sweep = _time_sweep(solver, first, last)
    clock = sweep.circuit.tracer.path
    assert isinstance(clock, _Clock)
    return sweep.paths(times * clock.rate, list(clock(times * clock.rate)[0].T))


def _time_sweep(solver: Solver, first: float, last: float) -> Sweep:
    kept = solver.time_sweep
    if kept and isinstance(clock := kept.circuit.tracer.path, _Clock):
        if clock.bounds[0] <= first * clock.rate and last * clock.rate <= clock.bounds[1]:
            return kept
    _check_strokes_in_time(solver, first, last)
    opening = timetable(solver, np.zeros(1))[0] * solver.scale
    u = reach_inputs(solver, opening)[0]
    clock = _Clock(solver, first, last, solver.equations.drive @ u - solver.equations.offsets - opening[0])
    clock.shift = TURN * np.rint(clock.shift / TURN) * solver.turning
    if clock.bounds[1] - clock.bounds[0] > limits.TRACE_STEPS / _STEPS_A_UNIT:
        raise BackstrideError(f"The sweep to t = {max(last, -first):g} s is too long to follow. Shorten the time.")
    circuit = _follow(solver, clock, u, clock.bounds)
    for end, bound in zip((circuit.nodes[0], circuit.nodes[-1]), clock.bounds):
        if not _arrives(solver, clock, end, bound):
            (links, why), stop = solver.obstacle(end), end.parameter / clock.rate
            raise ReachError(
                f"The motion jams at t = {stop:.7g} s, at {solver.inputs_text(clock(end.y[-1])[0] - clock.shift)}: "
                f"{why}. Change the lengths, or the drivers' motion.",
                links=links,
                range=(circuit.low / clock.rate, circuit.high / clock.rate),
            )
    solver.time_sweep = sweep_along(solver, circuit)
    return solver.time_sweep


def _arrives(solver: Solver, clock: _Clock, end: Node, bound: float) -> bool:
    """Two traces may put one dead point a hair apart, so one just short of the bound counts if it closes there."""
    inputs = clock(np.array(bound))[0]
    short = abs(clock(end.y[-1])[0] - inputs).max()
    if abs(end.parameter - bound) > tolerances.SAME_POSE or short > _A_HAIR:
        return False
    if short <= _WELL_CLOSED:
        return True
    return bool(
        correct(solver.equations, end.y[None, :-1], inputs, cutoff=tolerances.SINGULAR, within=_WELL_CLOSED)[1][0]
    )


def _check_strokes_in_time(solver: Solver, first: float, last: float) -> None:
    if np.isfinite(solver.lowest).any():
        times = np.r_[0.0, np.linspace(first, last, LAW_SAMPLES)]
        inputs = timetable(solver, times)[0] * solver.scale
        inputs += solver.turned_into_strokes(inputs[0]) - inputs[0]
        if (outside := solver.outside_strokes(inputs).any(-1)).any():
            row = int(np.where(outside, abs(times), np.inf).argmin())
            raise _past_stroke(solver, inputs[row], f"At t = {times[row]:.4g} s, ")


def _past_stroke(solver: Solver, inputs: Floats, when: str = "") -> ReachError:
    driver = solver.mechanism.drivers[int(solver.outside_strokes(inputs).argmax())]
    low, high = sorted(driver.stroke or ())
    return ReachError(
        f"{when}{solver.inputs_text(inputs)} cannot be reached: the stroke of {driver_name(driver)} runs from "
        f"{low:.7g} to {high:.7g} {driver_unit(solver.mechanism, driver)}. Stay within that, or change the stroke."
    )


def _follow(solver: Solver, path: Path, u: Floats, bounds: tuple[float, float]) -> Circuit:
    q = path(np.zeros(()))[0]
    if is_singular(solver, u, q) or not (circuit := trace(Tracer(solver.equations, path), u, 0.0, bounds)):
        raise locked(solver, u, q)
    return circuit


def paths_at_inputs(solver: Solver, targets: Floats) -> Paths:
    """As `reach_inputs`, but by the plan's formulas wherever the way is clear."""
    if solver.straight_ways is None:
        return points_of(solver, reach_inputs(solver, targets))
    paths, doubtful = solver.straight_ways.paths(_allowed(solver, targets))
    if doubtful is not None:
        for pin, path in points_of(solver, reach_inputs(solver, targets[doubtful])).items():
            if pin in paths and paths[pin].ndim:
                paths[pin][doubtful] = path
    return paths


def _allowed(solver: Solver, targets: Floats) -> Floats:
    """The inputs, with each angle turned into its stroke. Those that no motion could reach are refused."""
    check_distances(solver, targets)
    targets = _within_limits(solver, targets)
    if (outside := solver.outside_strokes(targets).any(-1)).any():
        raise _past_stroke(solver, targets[outside][0])
    return targets


def _carried(solver: Solver, targets: Floats) -> tuple[Floats, Mask]:
    """From the reference pose along straight ways."""
    reference = solver.reference
    return carry(solver.equations, np.tile(reference.u, (len(targets), 1)), reference.inputs, targets)


def check_distances(solver: Solver, inputs: Floats) -> None:
    for driver, values in zip(solver.mechanism.drivers, inputs.T):
        if driver.distance and (values <= 0).any():
            raise ReachError(f"The distance {'-'.join(driver.distance)} must be above zero.")


def reach_inputs(solver: Solver, targets: Floats) -> Floats:
    """u at each row of inputs, reached along a straight line from the start.

    If that line meets a dead point, the angles that have no stroke are taken the other ways round.
    """
    reference, targets = solver.reference, _allowed(solver, targets)
    poses = np.tile(reference.u, (len(targets), 1))
    pending = np.flatnonzero(abs(targets - reference.inputs).max(-1, initial=0) > tolerances.CONVERGED)
    for start in range(0, len(pending), BLOCK):
        rows = pending[start : start + BLOCK]
        poses[rows], arrived = _carried(solver, targets[rows])
        blocked = rows[~arrived]
        # A few at a time, so that a refusal does not wait for all the rest.
        for some in np.split(blocked, range(_DETOURS_AT_ONCE, len(blocked), _DETOURS_AT_ONCE)):
            poses[some], reached = try_inputs(solver, targets[some])
            for row in some[~reached]:
                poses[row] = _past_obstacles(solver, targets[row])
    return poses


def try_inputs(solver: Solver, targets: Floats) -> tuple[Floats, Mask]:
    """As `reach_inputs`, but it marks the rows that it reached, and refuses none."""
    reference, targets = solver.reference, _within_limits(solver, targets)
    possible = ~(solver.outside_strokes(targets) | (solver.rams & (targets <= 0))).any(-1)
    poses = np.tile(reference.u, (len(targets), 1))
    reached = possible & (abs(targets - reference.inputs).max(-1, initial=0) <= tolerances.CONVERGED)
    ways = _ways(solver, targets - reference.inputs)
    for rank, travel in enumerate(ways):
        rows = np.flatnonzero(possible & ~reached & ((rank == 0) | (norm(travel - ways[0]) > 1)))
        poses[rows], reached[rows] = _carried(solver, reference.inputs + travel[rows])
        stopped = rows[~reached[rows]]
        for row in stopped[~at_dead_point(solver.equations, poses[stopped], travel[stopped])]:
            end = _along(solver, travel[row])[0]
            poses[row], reached[row] = end.y[:-1], end.parameter >= norm(travel[row]) - tolerances.CLOSED
    return poses, reached


def _within_limits(solver: Solver, targets: Floats) -> Floats:
    if abs(targets - solver.reference.inputs).max(initial=0) > limits.TURNS_IN_A_CYCLE * TURN:
        raise BackstrideError(
            f"With several drivers, inputs must lie within {limits.TURNS_IN_A_CYCLE} turns of the start."
        )
    return solver.turned_into_strokes(targets)


def _ways(solver: Solver, travel: Floats) -> Floats:
    """The straight ways to rows of inputs, (ways, rows, drivers): the one given, then the others by length."""
    free = solver.endless
    short = np.where(free, travel - TURN * np.rint(travel / TURN), travel)
    choices = [(0, 1) if turns and index < _TURNED_OVER else (0,) for index, turns in enumerate(free)]
    detours = short - TURN * np.sign(short) * np.array(list(product(*choices))).reshape(
        -1 if choices else 1, 1, len(free)
    )
    order = np.argsort(norm(detours), axis=0, kind="stable")
    return np.concatenate([travel[None], np.take_along_axis(detours, order[..., None], 0)])


def _along(solver: Solver, way: Floats) -> tuple[Node, Floats]:
    """How far a straight way can be followed, through change points too, and the inputs there."""
    start, length = solver.reference.inputs, float(norm(way))

    def line(p: Floats) -> tuple[Floats, Floats]:
        return start + p[..., None] * way / length, way / length + np.zeros((*p.shape, 1))

    end = _follow(solver, line, solver.reference.u, (0.0, length)).nodes[-1]
    return end, line(end.y[-1])[0]


def _past_obstacles(solver: Solver, target: Floats) -> Floats:
    """The pose by the tracer, which has the last word on a target right at a dead point. Or else the refusal."""
    travel, *detours = _ways(solver, (target - solver.reference.inputs)[None])[:, 0]
    jam = None
    for way in [travel, *(way for way in detours if norm(way - travel) > 1)]:
        end, inputs = _along(solver, way)
        if end.parameter >= norm(way) - tolerances.CLOSED:
            return end.y[:-1]
        jam = jam or (*solver.obstacle(end), inputs)
    assert jam
    raise ReachError(
        f"{solver.inputs_text(target)} cannot be reached on the straight way from the start: {jam[1]} "
        f"at {solver.inputs_text(jam[2])}. Stop short of that, or change the lengths.",
        links=jam[0],
    )
