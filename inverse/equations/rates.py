"""Velocities and accelerations from the differentiated loop equations: J u' = q', and once more for u''.

The plan's own formulas are not differentiated, since their slopes are infinite wherever a dyad folds in the virtual
frame, while the mechanism moves smoothly on.
"""

from collections.abc import Mapping
from typing import NamedTuple

import numpy as np

from inverse.equations.base import Equations
from inverse.equations.newton import pieces, solve_system
from inverse.equations.planar import PlanarEquations
from inverse.program import costs
from inverse.program.runner import Runner
from loops import tolerances
from loops.arrays import Complexes, Floats, Mask, Points
from loops.model.stated import GROUND

# Exact poses come nearer to losing rank than those that SINGULAR is meant for.
_LOST_RANK = 0.1 * tolerances.SINGULAR
# Recording takes as long as dense Jacobians do for this many poses times unknowns.
_WORTH_RECORDING = 10_000
# For fewer poses times unknowns than this, dense Jacobians take fewer NumPy calls than the program.
_WORTH_RUNNING = 1000


def rates(equations: Equations, u: Floats, speed: Floats, acceleration: Floats) -> tuple[Floats, Floats]:
    """u' and u'' for poses (samples, unknowns) and input rates (samples, drivers). NaN at a singular pose."""
    first, second = np.empty_like(u), np.empty_like(u)
    with np.errstate(all="ignore"):
        for piece in pieces(len(u), equations):
            some = equations.take(piece)
            jacobian = some.system(u[piece], 0.0)[1]
            first[piece] = solve_system(some, jacobian, some.forcing(speed[piece]))
            side = some.forcing(acceleration[piece])
            bend = some.curvature(u[piece], first[piece])
            side[:, : bend.shape[1]] = -bend
            second[piece] = solve_system(some, jacobian, side)
    return first, second


def singular(equations: Equations, u: Floats) -> Mask:
    """Marks the poses whose velocity equations have no single answer."""
    marks = np.empty(len(u), bool)
    for piece in pieces(len(u), equations):
        spectrum = np.linalg.svd(equations.system(u[piece], 0.0)[1], compute_uv=False)
        marks[piece] = spectrum[:, -1] < _LOST_RANK * spectrum[:, 0]
    return marks


class Rates(NamedTuple):
    """u' and u'', each (samples, unknowns), and the velocity and acceleration of each pin that is not on ground."""

    first: Floats
    second: Floats
    pins: dict[str, tuple[Complexes, Complexes]]


def _moving_pins(equations: PlanarEquations) -> list[str]:
    fixed = set(equations.chain.bodies[GROUND])
    return [pin for pin in dict.fromkeys(equations.pins.values()) if pin not in fixed]


class RateFinder:
    """Finds a planar mechanism's rates by a recorded program, once enough are asked for to repay recording it."""

    def __init__(self) -> None:
        self._runner: Runner | None = None
        self._asked = 0

    def repays(self, equations: PlanarEquations, poses: int) -> bool:
        work = poses * equations.unknowns
        self._asked += work
        if costs.setting() == "always" or (self._runner and self._runner.kernel):
            return True
        return work >= _WORTH_RUNNING and self._asked >= _WORTH_RECORDING

    def __call__(
        self, equations: PlanarEquations, paths: Mapping[str, Points], speed: Floats, change: Floats
    ) -> tuple[Rates, Mask | None]:
        """The rates, and the samples that may be singular. `speed` and `change` are (samples, drivers)."""
        from inverse.equations.recorded_rates import record_rates

        pins = _moving_pins(equations)
        self._runner = self._runner or Runner(record_rates(equations, pins))
        moving = [paths[pin] if paths[pin].ndim else np.full(len(speed), paths[pin]) for pin in pins]
        inputs = [*(part for path in moving for part in (path.real, path.imag)), *speed.T, *change.T]
        places, numbers, doubtful = self._runner(inputs)
        first, second = np.asarray(numbers).reshape(2, equations.unknowns, -1 if len(speed) else 0)
        return Rates(first.T, second.T, dict(zip(pins, zip(places[::2], places[1::2])))), doubtful
