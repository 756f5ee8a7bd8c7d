"""The inputs as time passes."""

import numpy as np

from inverse.solver import Solver
from loops.arrays import FloatOrArray
from loops.model.law import Jet, Law
from loops.model.stated import driver_speed, runs_strokes

# A law is looked at this often between the times asked for, in case it leaves the reach and comes back.
LAW_SAMPLES = 20_000


def timetable(solver: Solver, times: FloatOrArray) -> Jet:
    """The inputs, their rates and their accelerations, each (..., drivers) in the user's units."""
    table = np.zeros((3, *np.shape(times), len(solver.scale)))
    for index, (driver, start) in enumerate(zip(solver.mechanism.drivers, solver.starts)):
        if runs_strokes(solver.mechanism) and driver.stroke:
            first, last = driver.stroke
            table[0, ..., index] = first + (last - first) * times
            table[1, ..., index] = last - first
        elif driver.law:
            table[..., index] = Law(driver.law)(times)
        else:
            speed = driver_speed(driver)
            table[0, ..., index] = start + speed * times
            table[1, ..., index] = speed
    return table[0], table[1], table[2]
