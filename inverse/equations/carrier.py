"""Corrects and carries many poses at once: by `newton` on dense Jacobians, or compiled once that repays."""

from collections.abc import Iterator
from typing import TYPE_CHECKING

import numpy as np

from inverse.equations import newton
from inverse.equations.base import Equations
from inverse.equations.planar import PlanarEquations
from inverse.program import costs
from inverse.program.threads import evenly
from loops import tolerances
from loops.arrays import Floats, Indices, Mask, Points, as_complex

if TYPE_CHECKING:
    from inverse.equations.compiled import Compiled, Work

# Stops are gathered this many at a time, so that each design's are written side by side.
_STOPS_AT_ONCE = 24

# Runs of stops, each with the points there, (points, stops, designs), and the designs that are still going.
Progress = Iterator[tuple[slice, Points, Mask]]


def _compiled(work: "Work", equations: Equations, poses: int, strides: float) -> "Compiled | None":
    if not isinstance(equations, PlanarEquations) or equations.redundant or not costs.is_open(costs.setting()):
        return None
    from inverse.equations.compiled import if_it_repays

    return if_it_repays(work, equations, poses, strides)


def carry(equations: Equations, u: Floats, start: Floats, end: Floats) -> tuple[Floats, Mask]:
    """As `newton.carry`."""
    strides = abs(end - start).max(initial=0) / newton.FIRST_STRIDE
    if compiled := _compiled("carrying", equations, len(u), strides):
        return compiled.run(u, start, end)
    return newton.carry(equations, u, start, end)


class Marcher:
    """Carries each design's pose through about so many `stops`, one after another."""

    def __init__(self, equations: Equations, stops: int) -> None:
        self._equations, self._compiled = equations, _compiled("marching", equations, equations.designs[0], stops)

    @property
    def is_compiled(self) -> bool:
        return self._compiled is not None

    def through(self, rows: Indices, u: Floats, route: Floats) -> Progress:
        """Takes some designs from poses `u` at the first row of `route` to each later one."""
        runs = evenly(len(route) - 1, _STOPS_AT_ONCE)
        if self._compiled:
            return self._compiled.march(rows, u, route, runs)
        return _march_by_newton(self._equations.take(rows), u.copy(), route, runs)


def _march_by_newton(equations: Equations, u: Floats, route: Floats, runs: list[slice]) -> Progress:
    going = np.isfinite(u[:, 0])
    for run in runs:
        places = []
        for here, there in zip(route[run], route[1:][run]):
            if abs(there - here).max(initial=0) > tolerances.CONVERGED:
                rows = np.flatnonzero(going)
                u[rows], going[rows] = newton.carry(equations.take(rows), u[rows], here, there)
            places.append(_places(equations, u))
        yield run, np.stack(places, 1), going


def _places(equations: Equations, u: Floats) -> Points:
    """(points, poses): complex in the plane, and with a last axis of three in space."""
    vectors = equations.points(u).swapaxes(0, 1)
    return as_complex(vectors) if vectors.shape[-1] == 2 else vectors


def bearings(equations: Equations, u: Floats, q: Floats) -> Floats:
    """What tells a pose's branch: its blocks' determinants, or with surplus equations its whole Jacobian."""
    jacobian = np.nan_to_num(equations.system(u, q)[1])
    return jacobian if equations.redundant else equations.volumes(jacobian)


@np.errstate(all="ignore")
def correct_on_branch(equations: Equations, u: Floats, q: Floats, before: Floats) -> tuple[Floats, Mask, Floats]:
    """Corrected poses, those that close on the branch that had the bearings `before`, and their `bearings`."""
    if compiled := _compiled("correction", equations, len(u), 1):
        numbers, closes = compiled.run(u, q)
        moved, after = np.hsplit(numbers, [equations.unknowns])
    else:
        moved, closes = newton.correct(equations, u, q, iterations=newton.CORRECTIONS_OF_A_DESIGN)
        after = bearings(equations, moved, q)
    growth = equations.growth(before, after) if equations.redundant else after / before
    return moved, closes & (growth > 0).all(-1), after
