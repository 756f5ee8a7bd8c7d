"""Motion with several drivers: along a sweep in time, or along a straight line in the inputs."""

from itertools import product

import numpy as np

from inverse.circuits.circuit import TURN, Circuit, trace
from inverse.circuits.departure import is_singular, locked
from inverse.circuits.tracer import Node, Path, Tracer
from inverse.derivation.sweep import BLOCK, Points, Sweep
from inverse.equations.newton import at_dead_point, carry, correct
from inverse.poses.timetable import LAW_SAMPLES, timetable
from inverse.solver import Machine
from loops import limits, tolerances
from loops.arrays import Array, Floats, Mask, norm
from loops.errors import BackstrideError, ReachError
from loops.model.stated import driver_name, driver_unit

_DETOURS_AT_ONCE = 256
# Each angle that may be taken the other way round doubles the ways to try.
_TURNED_OVER = 4


class _Clock:
    """The path of a sweep in time. Its parameter is time, scaled to move about as fast as the inputs."""

    def __init__(self, machine: Machine, first: float, last: float, shift: Array) -> None:
        self.machine, self.shift = machine, shift
        rates = norm(timetable(machine, np.linspace(first, last, 1001))[1] * machine.scale)
        self.rate = max(float(np.nan_to_num(rates, posinf=0).mean()), 4 / (last - first))
        self.bounds = (first * self.rate, last * self.rate)

    def __call__(self, parameter: Array) -> tuple[Array, Array]:
        # A law need not be defined outside the times asked for, so a step that overshoots goes straight on.
        inside = np.clip(np.nan_to_num(parameter), *self.bounds)
        inputs, rates, _ = timetable(self.machine, inside / self.rate)
        slopes = np.clip(np.nan_to_num(rates * self.machine.scale / self.rate), -1e6, 1e6)
        return inputs * self.machine.scale + self.shift + slopes * (parameter - inside)[..., None], slopes


def points_at_times(machine: Machine, times: Array, first: float, last: float) -> Points:
    sweep = _time_sweep(machine, first, last)
    clock = sweep.circuit.tracer.path
    assert isinstance(clock, _Clock)
    return sweep.points(times * clock.rate, list(clock(times * clock.rate)[0].T))


def _time_sweep(machine: Machine, first: float, last: float) -> Sweep:
    kept = machine.time_sweep
    if kept and isinstance(clock := kept.circuit.tracer.path, _Clock):
        if clock.bounds[0] <= first * clock.rate and last * clock.rate <= clock.bounds[1]:
            return kept
    _check_strokes_in_time(machine, first, last)
    opening = timetable(machine, np.zeros(1))[0] * machine.scale
    u = reach_inputs(machine, opening)[0]
    clock = _Clock(machine, first, last, machine.equations.drive @ u - machine.equations.offsets - opening[0])
    clock.shift = TURN * np.rint(clock.shift / TURN) * machine.turning
    if clock.bounds[1] - clock.bounds[0] > 0.1 * limits.TRACE_STEPS:
        raise BackstrideError(f"The sweep to t = {max(last, -first):g} s is too long to follow. Shorten the time.")
    circuit = _follow(machine, clock, u, clock.bounds)
    for end, bound in zip((circuit.nodes[0], circuit.nodes[-1]), clock.bounds):
        if not _arrives(machine, clock, end, bound):
            (links, why), stop = machine.obstacle(end), end.parameter / clock.rate
            raise ReachError(
                f"The motion jams at t = {stop:.7g} s, at {machine.inputs_text(clock(end.y[-1])[0] - clock.shift)}: "
                f"{why}. Change the lengths, or the drivers' motion.",
                links=links,
                range=(circuit.low / clock.rate, circuit.high / clock.rate),
            )
    machine.time_sweep = Sweep(machine, circuit)
    return machine.time_sweep


def _arrives(machine: Machine, clock: _Clock, end: Node, bound: float) -> bool:
    """Two traces may put one dead point a hair apart, so one just short of the bound counts if it closes there."""
    inputs = clock(np.float64(bound))[0]
    short = abs(clock(end.y[-1])[0] - inputs).max()
    if abs(end.parameter - bound) > tolerances.SAME_POSE or short > 10 * tolerances.CLOSURE:
        return False
    if short <= (closed := 0.1 * tolerances.CLOSED):
        return True
    return bool(correct(machine.equations, end.y[None, :-1], inputs, cutoff=tolerances.SINGULAR, within=closed)[1][0])


def _check_strokes_in_time(machine: Machine, first: float, last: float) -> None:
    if np.isfinite(machine.lowest).any():
        times = np.r_[0.0, np.linspace(first, last, LAW_SAMPLES)]
        inputs = timetable(machine, times)[0] * machine.scale
        inputs += machine.turned_into_strokes(inputs[0]) - inputs[0]
        if (outside := machine.outside_strokes(inputs).any(-1)).any():
            row = int(np.where(outside, abs(times), np.inf).argmin())
            raise _past_stroke(machine, inputs[row], f"At t = {times[row]:.4g} s, ")


def _past_stroke(machine: Machine, inputs: Floats, when: str = "") -> ReachError:
    driver = machine.mechanism.drivers[int(machine.outside_strokes(inputs).argmax())]
    low, high = sorted(driver.stroke or ())
    return ReachError(
        f"{when}{machine.inputs_text(inputs)} cannot be reached: the stroke of {driver_name(driver)} runs from "
        f"{low:.7g} to {high:.7g} {driver_unit(machine.mechanism, driver)}. Stay within that, or change the stroke."
    )


def _follow(machine: Machine, path: Path, u: Array, bounds: tuple[float, float]) -> Circuit:
    q = path(np.float64(0))[0]
    if is_singular(machine, u, q) or not (circuit := trace(Tracer(machine.equations, path), u, 0.0, bounds)):
        raise locked(machine, u, q)
    return circuit


def check_distances(machine: Machine, inputs: Array) -> None:
    for driver, values in zip(machine.mechanism.drivers, inputs.T):
        if driver.distance and (values <= 0).any():
            raise ReachError(f"The distance {'-'.join(driver.distance)} must be above zero.")


def reach_inputs(machine: Machine, targets: Array) -> Array:
    """u at each row of inputs, reached along a straight line from the start.

    If that line meets a dead point, the angles that have no stroke are taken the other ways round.
    """
    reference = machine.reference
    check_distances(machine, targets)
    targets = _within_limits(machine, targets)
    if (outside := machine.outside_strokes(targets).any(-1)).any():
        raise _past_stroke(machine, targets[outside][0])
    poses = np.tile(reference.u, (len(targets), 1))
    pending = np.flatnonzero(abs(targets - reference.inputs).max(-1, initial=0) > tolerances.CONVERGED)
    for start in range(0, len(pending), BLOCK):
        rows = pending[start : start + BLOCK]
        poses[rows], arrived = carry(machine.equations, poses[rows], reference.inputs, targets[rows])
        blocked = rows[~arrived]
        # A few at a time, so that a refusal does not wait for all the rest.
        for some in np.split(blocked, range(_DETOURS_AT_ONCE, len(blocked), _DETOURS_AT_ONCE)):
            poses[some], reached = try_inputs(machine, targets[some])
            for row in some[~reached]:
                poses[row] = _past_obstacles(machine, targets[row])
    return poses


def try_inputs(machine: Machine, targets: Floats) -> tuple[Floats, Mask]:
    """As `reach_inputs`, but it marks the rows that it reached, and refuses none."""
    reference, targets = machine.reference, _within_limits(machine, targets)
    possible = ~(machine.outside_strokes(targets) | (machine.rams & (targets <= 0))).any(-1)
    poses = np.tile(reference.u, (len(targets), 1))
    reached = possible & (abs(targets - reference.inputs).max(-1, initial=0) <= tolerances.CONVERGED)
    ways = _ways(machine, targets - reference.inputs)
    for rank, travel in enumerate(ways):
        rows = np.flatnonzero(possible & ~reached & ((rank == 0) | (norm(travel - ways[0]) > 1)))
        starts = np.tile(reference.u, (len(rows), 1))
        poses[rows], reached[rows] = carry(machine.equations, starts, reference.inputs, reference.inputs + travel[rows])
        stopped = rows[~reached[rows]]
        for row in stopped[~at_dead_point(machine.equations, poses[stopped], travel[stopped])]:
            end = _along(machine, travel[row])[0]
            poses[row], reached[row] = end.y[:-1], end.parameter >= norm(travel[row]) - tolerances.CLOSED
    return poses, reached


def _within_limits(machine: Machine, targets: Floats) -> Floats:
    if abs(targets - machine.reference.inputs).max(initial=0) > limits.TURNS_IN_A_CYCLE * TURN:
        raise BackstrideError(
            f"With several drivers, inputs must lie within {limits.TURNS_IN_A_CYCLE} turns of the start."
        )
    return machine.turned_into_strokes(targets)


def _ways(machine: Machine, travel: Floats) -> Floats:
    """The straight ways to rows of inputs, (ways, rows, drivers): the one given, then the others by length."""
    free = machine.endless
    short = np.where(free, travel - TURN * np.rint(travel / TURN), travel)
    choices = [(0, 1) if turns and index < _TURNED_OVER else (0,) for index, turns in enumerate(free)]
    detours = short - TURN * np.sign(short) * np.array(list(product(*choices))).reshape(
        -1 if choices else 1, 1, len(free)
    )
    order = np.argsort(norm(detours), axis=0, kind="stable")
    return np.concatenate([travel[None], np.take_along_axis(detours, order[..., None], 0)])


def _along(machine: Machine, way: Floats) -> tuple[Node, Floats]:
    """How far a straight way can be followed, through change points too, and the inputs there."""
    start, length = machine.reference.inputs, float(norm(way))

    def line(p: Floats) -> tuple[Floats, Floats]:
        return start + p[..., None] * way / length, way / length + np.zeros((*p.shape, 1))

    end = _follow(machine, line, machine.reference.u, (0.0, length)).nodes[-1]
    return end, line(end.y[-1])[0]


def _past_obstacles(machine: Machine, target: Floats) -> Floats:
    """The pose by the tracer, which has the last word on a target right at a dead point. Or else the refusal."""
    travel, *detours = _ways(machine, (target - machine.reference.inputs)[None])[:, 0]
    jam = None
    for way in [travel, *(way for way in detours if norm(way - travel) > 1)]:
        end, inputs = _along(machine, way)
        if end.parameter >= norm(way) - tolerances.CLOSED:
            return end.y[:-1]
        jam = jam or (*machine.obstacle(end), inputs)
    assert jam
    raise ReachError(
        f"{machine.inputs_text(target)} cannot be reached on the straight way from the start: {jam[1]} "
        f"at {machine.inputs_text(jam[2])}. Stop short of that, or change the lengths.",
        links=jam[0],
    )
