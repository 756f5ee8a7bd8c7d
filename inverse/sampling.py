"""Poses at the inputs, times or steps that a user asks for, each reached from the reference pose."""

from itertools import product
from typing import NamedTuple

import numpy as np

from inverse.circuit import TURN, Circuit, trace
from inverse.machine import Machine
from inverse.newton import carry
from inverse.reference import is_singular, locked
from inverse.sweep import BLOCK, Points, Sweep, points_of
from inverse.tracer import Path, Tracer
from loops import limits, tolerances
from loops.arrays import Array, norm
from loops.errors import BackstrideError, MechanismError, ReachError, counted
from loops.law import Jet, Law
from loops.model import driver_speed

# A law is looked at this often between the times asked for, in case it leaves the reach and comes back.
_LAW_SAMPLES = 20_000


class Samples(NamedTuple):
    """`inputs` are (samples, drivers) in the user's units. `closed` marks one whole cycle."""

    inputs: Array
    points: Points
    times: Array | None = None
    closed: bool = False


def numbers(values: Array, what: str) -> Array:
    if hasattr(values, "__len__") and getattr(values, "ndim", 1):
        limits.check_count(len(values), limits.SAMPLES, "poses")
    try:
        array = np.array(values, float)
    except (TypeError, ValueError, OverflowError):
        raise BackstrideError(f"{what} must be numbers, with as many in each row.") from None
    flat = array.reshape(-1)
    # The sum of squares is the quickest look; only if it is large must the values be looked at one by one.
    if not np.einsum("i,i", flat, flat) <= limits.MAGNITUDE**2 and not abs(flat).max() <= limits.MAGNITUDE:
        raise BackstrideError(f"{what} must be finite and within ±{limits.MAGNITUDE:g}.")
    return array


def input_rows(machine: Machine, at: Array) -> Array:
    """The user's inputs as (samples, drivers)."""
    inputs, drivers = numbers(at, "The inputs"), len(machine.scale)
    if inputs.ndim < 2:
        inputs = inputs.reshape(-1, 1) if drivers == 1 else inputs.reshape(1, -1)
    if inputs.ndim != 2 or inputs.shape[1] != drivers:
        raise BackstrideError(
            f"The mechanism has {counted(drivers, 'driver')}, so each pose needs {counted(drivers, 'input')}, "
            f"not {inputs.shape[-1]}." + (" Give them as V1,V2." if drivers > 1 else "")
        )
    limits.check_poses(len(inputs), len(machine.equations.names))
    return inputs


def at_inputs(machine: Machine, at: Array) -> Samples:
    inputs = input_rows(machine, at)
    if len(machine.scale) == 1:
        parameters = machine.reachable(inputs[:, 0] * machine.scale[0])
        return Samples(inputs, machine.sweep.points(parameters, [parameters]))
    return Samples(inputs, points_of(machine, reach_inputs(machine, inputs * machine.scale)))


def whole_motion(machine: Machine, steps: int) -> Samples:
    """The duration if the file has one; otherwise a cycle, or the reach from dead point to dead point."""
    if isinstance(steps, bool) or not isinstance(steps, int | np.integer) or steps < 1:
        raise BackstrideError(f"The number of steps must be a whole number above zero, not {steps!r}.")
    limits.check_poses(steps, len(machine.equations.names))
    mechanism = machine.mechanism
    if not mechanism.drivers:
        return at_inputs(machine, np.empty((1, 0)))
    if mechanism.duration is not None:
        return at_times(machine, np.linspace(0, mechanism.duration, steps))
    if len(mechanism.drivers) > 1:
        raise MechanismError(
            "With several drivers the whole motion is a sweep in time. Add `duration = SECONDS` at the top "
            "of the file, or give inputs or times.",
            key=("duration",),
        )
    (low, high), cyclic = machine.span, machine.circuit.turns > 0
    if cyclic and driver_speed(mechanism.drivers[0]) < 0:
        high = 2 * low - high
    samples = at_inputs(machine, np.linspace(low, high, steps, endpoint=not cyclic))
    return Samples(samples.inputs, samples.points, closed=cyclic)


def timetable(machine: Machine, times: Array) -> Jet:
    """The inputs, their rates and their accelerations, each (..., drivers) in the user's units."""
    table = np.zeros((3, *np.shape(times), len(machine.scale)))
    for index, (driver, start) in enumerate(zip(machine.mechanism.drivers, machine.starts)):
        if driver.law:
            table[..., index] = Law(driver.law)(times)
        else:
            table[0, ..., index], table[1, ..., index] = start + driver_speed(driver) * times, driver_speed(driver)
    return table[0], table[1], table[2]


def at_times(machine: Machine, time: Array) -> Samples:
    times = numbers(time, "The times").reshape(-1)
    limits.check_poses(len(times), len(machine.equations.names))
    inputs = numbers(timetable(machine, times)[0], "The inputs")
    first, last = times.min(initial=0.0), times.max(initial=0.0)
    if len(machine.scale) == 1:
        parameters = timed_parameters(machine, inputs[:, 0], first, last)
        return Samples(inputs, machine.sweep.points(parameters, [parameters]), times)
    if not len(machine.scale) or first == last:
        return Samples(inputs, at_inputs(machine, inputs).points, times)
    sweep = _time_sweep(machine, first, last)
    assert isinstance(sweep.circuit.tracer.path, _Clock)
    parameters = times * sweep.circuit.tracer.path.rate
    return Samples(inputs, sweep.points(parameters, list(sweep.circuit.tracer.path(parameters)[0].T)), times)


def timed_parameters(machine: Machine, inputs: Array, first: float, last: float) -> Array:
    """In time the input moves continuously, so only its first value may be taken whole turns over."""
    parameters = inputs * machine.scale[0]
    if machine.circuit.turns:
        return parameters
    times = np.r_[0.0, np.linspace(first, last, _LAW_SAMPLES if machine.mechanism.drivers[0].law else 2)]
    passed = timetable(machine, times)[0][:, 0] * machine.scale[0]
    shift = TURN * np.rint((machine.reachable(passed[:1])[0] - passed[0]) / TURN)
    wanted = machine.reachable(parameters + shift, turn_over=False)
    machine.reachable(passed + shift, turn_over=False)
    return wanted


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


def _time_sweep(machine: Machine, first: float, last: float) -> Sweep:
    kept = machine.time_sweep
    if kept and isinstance(clock := kept.circuit.tracer.path, _Clock):
        if clock.bounds[0] <= first * clock.rate and last * clock.rate <= clock.bounds[1]:
            return kept
    opening = timetable(machine, np.zeros(1))[0] * machine.scale
    u = reach_inputs(machine, opening)[0]
    clock = _Clock(machine, first, last, machine.equations.drive @ u - machine.equations.offsets - opening[0])
    clock.shift = TURN * np.rint(clock.shift / TURN) * machine.turning
    if clock.bounds[1] - clock.bounds[0] > 0.1 * limits.TRACE_STEPS:
        raise BackstrideError(f"The sweep to t = {max(last, -first):g} s is too long to follow. Shorten the time.")
    circuit = _follow(machine, clock, u, clock.bounds)
    for end, bound in zip((circuit.nodes[0], circuit.nodes[-1]), clock.bounds):
        if end.parameter != bound:
            (links, why), stop = machine.obstacle(end), end.parameter / clock.rate
            raise ReachError(
                f"The motion jams at t = {stop:.7g} s, at {machine.inputs_text(clock(end.y[-1])[0] - clock.shift)}: "
                f"{why}. Change the lengths, or the drivers' motion.",
                links=links,
                range=(circuit.low / clock.rate, circuit.high / clock.rate),
            )
    machine.time_sweep = Sweep(machine, circuit)
    return machine.time_sweep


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

    If that line meets a dead point, the angles are taken the other ways round.
    """
    reference = machine.reference
    check_distances(machine, targets)
    poses = np.tile(reference.u, (len(targets), 1))
    pending = np.flatnonzero(abs(targets - reference.inputs).max(-1, initial=0) > tolerances.CONVERGED)
    if abs(targets - reference.inputs).max(initial=0) > limits.TURNS_IN_A_CYCLE * TURN:
        raise BackstrideError(f"With several drivers, inputs must lie within {limits.TURNS_IN_A_CYCLE} turns of the start.")
    for start in range(0, len(pending), BLOCK):
        rows = pending[start : start + BLOCK]
        poses[rows], arrived = carry(machine.equations, poses[rows], reference.inputs, targets[rows])
        for row in rows[~arrived]:
            poses[row] = _past_obstacles(machine, targets[row])
    return poses


def _past_obstacles(machine: Machine, target: Array) -> Array:
    reference = machine.reference
    travel = target - reference.inputs
    short = np.where(machine.turning, travel - TURN * np.rint(travel / TURN), travel)
    others = [(0, -TURN * np.sign(part)) if turns else (0,) for part, turns in zip(short, machine.turning)]
    detours = sorted((short + np.array(turns) for turns in product(*others[:4], *[(0,)] * len(others[4:]))), key=norm)
    jam = None
    for way in [travel, *(way for way in detours if norm(way - travel) > 1)]:
        if (length := float(norm(way))) < tolerances.CONVERGED:
            return reference.u

        def line(p: Array, slope: Array = way / length) -> tuple[Array, Array]:
            return reference.inputs + p[..., None] * slope, slope + np.zeros((*p.shape, 1))

        end = _follow(machine, line, reference.u, (0.0, length)).nodes[-1]
        if end.parameter >= length - tolerances.CLOSED:
            return end.y[:-1]
        jam = jam or (*machine.obstacle(end), line(end.y[-1])[0])
    assert jam
    raise ReachError(
        f"{machine.inputs_text(target)} cannot be reached. On the straight way from the start, {jam[1]} "
        f"at {machine.inputs_text(jam[2])}. Stop short of that, or change the lengths.",
        links=jam[0],
    )
