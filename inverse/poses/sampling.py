"""Poses at the inputs, times or steps that a user asks for, each reached from the reference pose."""

import math
from collections.abc import Sized
from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from inverse.assemblies.verification import verify
from inverse.circuits.circuit import TURN
from inverse.derivation.sweep import Paths
from inverse.poses.several import paths_at_inputs, paths_at_times, try_inputs
from inverse.poses.timetable import LAW_SAMPLES, timetable
from inverse.program.runner import BLOCK
from inverse.solver import Solver
from loops import limits
from loops.arrays import Floats, Mask
from loops.errors import BackstrideError, MechanismError, counted
from loops.model.stated import driver_speed, duration_of

# For more numbers than this, a dot product would wake the threads of BLAS.
_FEW = 10_000
# Checking this many poses costs about as much as checking one.
_VERIFIED = 16


class Samples(NamedTuple):
    """`inputs` are (samples, drivers) in the user's units. `closed` marks one whole cycle."""

    inputs: Floats
    points: Paths
    times: Floats | None = None
    closed: bool = False


def numbers(values: ArrayLike, what: str) -> Floats:
    if isinstance(values, Sized) and getattr(values, "shape", None) != ():
        limits.check_count(len(values), limits.SAMPLES, "poses")
    try:
        array = np.array(values, float)
    except (TypeError, ValueError, OverflowError):
        raise BackstrideError(f"{what} must be numbers, with as many in each row.") from None
    # The sum of squares is the quickest look at a few values; only if it is large must they be looked at one by one.
    small = array.size <= _FEW and np.vdot(array, array) <= limits.MAGNITUDE**2
    if not small and not max(-array.min(), array.max()) <= limits.MAGNITUDE:
        raise BackstrideError(f"{what} must be finite and within ±{limits.MAGNITUDE:g}.")
    return array


def input_rows(solver: Solver, at: ArrayLike) -> Floats:
    """The user's inputs as (samples, drivers)."""
    inputs, drivers = numbers(at, "The inputs"), len(solver.scale)
    if inputs.ndim < 2:
        inputs = inputs.reshape(-1, 1) if drivers == 1 else inputs.reshape(1, -1)
    if inputs.ndim != 2 or inputs.shape[1] != drivers:
        raise BackstrideError(
            f"The mechanism has {counted(drivers, 'driver')}, so each pose needs {counted(drivers, 'input')}, "
            f"not {inputs.shape[-1]}." + (" Give them as V1,V2." if drivers > 1 else "")
        )
    limits.check_poses(len(inputs), len(solver.measures.pins))
    return inputs


def _verified(solver: Solver, samples: Samples) -> Samples:
    """The same. A few of a solver's first poses are checked, as they come by another route than its start pose."""
    if solver.examined and not solver.has_given_poses and len(samples.inputs):
        step = math.ceil(len(samples.inputs) / _VERIFIED)
        verify(solver, {pin: path[::step] if path.ndim else path for pin, path in samples.points.items()})
        solver.has_given_poses = True
    return samples


def at_inputs(solver: Solver, at: ArrayLike) -> Samples:
    inputs = input_rows(solver, at)
    if len(solver.scale) == 1:
        parameters = solver.reachable(inputs.ravel() * solver.scale)
        return _verified(solver, Samples(inputs, solver.paths(parameters)))
    return _verified(solver, Samples(inputs, paths_at_inputs(solver, inputs * solver.scale)))


def within_reach(solver: Solver, at: ArrayLike) -> Mask:
    """Marks the inputs that `at_inputs` would solve. They may have any shape, with the drivers last if several."""
    inputs, drivers = numbers(at, "The inputs"), len(solver.scale)
    if drivers == 1:
        return ~solver.beyond_reach(inputs * solver.scale[0])[1]
    grid = inputs.shape[:-1]
    rows = input_rows(solver, inputs.reshape(math.prod(grid), inputs.shape[-1] if inputs.ndim else 1)) * solver.scale
    blocks = np.split(rows, range(BLOCK, len(rows), BLOCK))
    return np.concatenate([try_inputs(solver, block)[1] for block in blocks]).reshape(grid)


def whole_motion(solver: Solver, steps: int) -> Samples:
    """The duration if the file has one; otherwise a cycle, the stroke, or from dead point to dead point."""
    if isinstance(steps, bool) or not isinstance(steps, int | np.integer) or steps < 1:
        raise BackstrideError(f"The number of steps must be a whole number above zero, not {steps!r}.")
    limits.check_poses(steps, len(solver.measures.pins))
    mechanism = solver.mechanism
    if not mechanism.drivers:
        return at_inputs(solver, np.empty((1, 0)))
    if duration := duration_of(mechanism):
        return at_times(solver, np.linspace(0, duration, steps))
    if len(mechanism.drivers) > 1:
        raise MechanismError(
            "With several drivers the whole motion is a sweep in time. Add `duration = SECONDS` at the top "
            "of the file, or a `stroke` to each driver; or give inputs or times.",
            key=("duration",),
        )
    (low, high), cyclic = solver.ends, solver.turns > 0
    if cyclic and driver_speed(mechanism.drivers[0]) < 0:
        high = 2 * low - high
    samples = at_inputs(solver, np.linspace(low, high, steps, endpoint=not cyclic))
    return Samples(samples.inputs, samples.points, closed=cyclic)


def at_times(solver: Solver, time: ArrayLike) -> Samples:
    times = numbers(time, "The times").reshape(-1)
    limits.check_poses(len(times), len(solver.measures.pins))
    inputs = numbers(timetable(solver, times)[0], "The inputs")
    first, last = times.min(initial=0.0), times.max(initial=0.0)
    if len(solver.scale) == 1:
        parameters = timed_parameters(solver, inputs[:, 0], first, last)
        return _verified(solver, Samples(inputs, solver.paths(parameters), times))
    if not len(solver.scale) or first == last:
        return Samples(inputs, at_inputs(solver, inputs).points, times)
    return _verified(solver, Samples(inputs, paths_at_times(solver, times, first, last), times))


def timed_parameters(solver: Solver, inputs: Floats, first: float, last: float) -> Floats:
    """In time the input moves continuously, so only its first value may be taken whole turns over."""
    parameters = inputs * solver.scale[0]
    if solver.turns:
        return parameters
    times = np.r_[0.0, np.linspace(first, last, LAW_SAMPLES if solver.mechanism.drivers[0].law else 2)]
    passed = timetable(solver, times)[0][:, 0] * solver.scale[0]
    shift = TURN * np.rint((solver.reachable(passed[:1])[0] - passed[0]) / TURN)
    wanted = solver.reachable(parameters + shift, turn_over=False)
    solver.reachable(passed + shift, turn_over=False)
    return wanted
