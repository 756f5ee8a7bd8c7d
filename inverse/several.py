"""Motion with several drivers: along a sweep in time, or along a straight line in the inputs."""

from itertools import product

import numpy as np

from inverse.circuit import TURN, Circuit, trace
from inverse.departure import is_singular, locked
from inverse.machine import Machine
from inverse.newton import carry
from inverse.sweep import BLOCK, Points, Sweep
from inverse.timetable import timetable
from inverse.tracer import Path, Tracer
from loops import limits, tolerances
from loops.arrays import Array, norm
from loops.errors import BackstrideError, ReachError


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
    opening = timetable(machine, np.zeros(1))[0] * machine.scale
    u = reach_inputs(machine, opening)[0]
    clock = _Clock(machine, first, last, machine.equations.drive @ u - machine.equations.offsets - opening[0])
    clock.shift = TURN * np.rint(clock.shift / TURN) * machine.turning
    if clock.bounds[1] - clock.bounds[0] > 0.1 * limits.TRACE_STEPS:
        raise BackstrideError(f"The sweep to t = {max(last, -first):g} s is too long to follow. Shorten the time.")
    circuit = _follow(machine, clock, u, clock.bounds)
    for end, bound in zip((circuit.nodes[0], circuit.nodes[-1]), clock.bounds):
        short = abs(clock(end.y[-1])[0] - clock(np.float64(bound))[0]).max()
        if abs(end.parameter - bound) > tolerances.SAME_POSE or short > 0.1 * tolerances.CLOSED:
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
        raise BackstrideError(
            f"With several drivers, inputs must lie within {limits.TURNS_IN_A_CYCLE} turns of the start."
        )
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
