"""The whole motion as a smooth function of one number, for whatever must sample it by error."""

import numpy as np

from inverse.poses.motion import Kinematics
from inverse.poses.sampling import at_inputs, at_times, timed_parameters
from inverse.poses.timetable import LAW_SAMPLES, timetable
from inverse.solver import Solver
from loops import tolerances
from loops.arrays import Floats
from loops.model.stated import duration_of


class Course:
    """Called with shares from 0 to 1, it gives the poses there. A `closed` course ends as it began.

    It slows toward a dead point, where the links would otherwise move infinitely fast.
    """

    def __init__(self, solver: Solver) -> None:
        self.solver, mechanism = solver, solver.mechanism
        self.timed = len(mechanism.drivers) > 1
        self.exists = len(mechanism.drivers) == 1 or (self.timed and duration_of(mechanism) is not None)
        self.closed = self.eased = False
        self.ends = 0.0, duration_of(mechanism) or 0.0
        if self.exists and self.timed:
            ends = self(np.array([0.0, 1.0]))
            gap = max(abs(np.diff(ends.position(point), axis=0)).max() for point in solver.equations.names)
            self.closed = bool(gap < tolerances.SINGULAR * solver.size)
        elif self.exists:
            self.ends, self.closed = solver.ends, solver.turns > 0
            if mechanism.duration is not None:
                self._keep_to_duration(mechanism.duration)
            self.eased = not self.closed

    def _keep_to_duration(self, duration: float) -> None:
        solver = self.solver
        times = np.linspace(0, duration, LAW_SAMPLES + 1)
        scheduled = timetable(solver, times)[0][:, 0]
        inputs = timed_parameters(solver, scheduled, 0.0, duration) / solver.scale[0]
        cycle = self.ends[1] - self.ends[0]
        if not self.closed or np.ptp(inputs) < cycle * (1 - tolerances.SINGULAR):
            self.ends, self.closed = (float(inputs.min()), float(inputs.max())), False

    def __call__(self, shares: Floats) -> Kinematics:
        low, high = self.ends
        if self.eased:
            shares = np.sin(np.pi / 2 * shares) ** 2
        values = low + (high - low) * shares
        samples = at_times(self.solver, values) if self.timed else at_inputs(self.solver, values)
        return Kinematics(self.solver, samples)
