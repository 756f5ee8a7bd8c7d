"""The inputs as time passes."""

import numpy as np

from inverse.machine import Machine
from loops.arrays import Array
from loops.law import Jet, Law
from loops.model import driver_speed


def timetable(machine: Machine, times: Array) -> Jet:
    """The inputs, their rates and their accelerations, each (..., drivers) in the user's units."""
    table = np.zeros((3, *np.shape(times), len(machine.scale)))
    for index, (driver, start) in enumerate(zip(machine.mechanism.drivers, machine.starts)):
        if driver.law:
            table[..., index] = Law(driver.law)(times)
        else:
            table[0, ..., index], table[1, ..., index] = (start + driver_speed(driver) * times, driver_speed(driver))
    return table[0], table[1], table[2]
