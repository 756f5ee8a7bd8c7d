"""One topology solved for an array of dimension sets, on the branch of the stated mechanism."""

from collections.abc import Mapping
from dataclasses import replace
from functools import cached_property

import numpy as np

from inverse.derivation.sweep import BLOCK, Points
from inverse.designs.growth import start_poses
from inverse.designs.jams import turn_fully
from inverse.equations.newton import carry
from inverse.poses.sampling import Samples, numbers
from inverse.solver import Solver
from loops import limits, tolerances
from loops.arrays import Array, Floats, Mask, as_complex, as_vectors
from loops.errors import BackstrideError
from loops.geometry import Geometry
from loops.model.stated import GROUND

# Inputs further apart than this, in radians or sizes, get others between them, so that a jam is seen.
_GUARD = np.radians(2.0)
_BUFFER = 256


class Designs:
    """Poses of many designs. `assembles` marks those that run through all the inputs; the rest are NaN."""

    inputs: Array
    assembles: Array

    def __init__(
        self, solver: Solver, samples: Samples, points: Points, assembles: Array, changed: Mapping[str, Floats]
    ) -> None:
        self._solver, self._points, self._changed = solver, points, changed
        inputs, self._cycle = samples.inputs, samples.closed
        self.inputs = inputs[:, 0] if inputs.shape[1] == 1 else inputs
        self.assembles = assembles

    def __len__(self) -> int:
        return len(self.assembles)

    @cached_property
    def full_turn(self) -> Mask | None:
        """Marks the designs whose crank turns fully, whatever the inputs. None unless the one driver is an angle."""
        if self._solver.turning.tolist() != [True]:
            return None
        if self._cycle:
            return self.assembles
        return turn_fully(self._solver, self._changed, len(self))

    def position(self, point: str) -> Array:
        """Shape (designs, samples, 2), or 3 in space, in the mechanism's units."""
        place, origin = as_vectors(self._points[self._solver.pin(point)]), self._solver.measures.origin
        place = place + origin if origin.any() else place
        return np.broadcast_to(place, (len(self), len(self.inputs), len(origin)))


def design_table(solver: Solver, dimensions: Mapping[str, Array]) -> tuple[dict[str, Array], int]:
    changed = {solver.dimension_name(name): numbers(v, f"The values of {name}") for name, v in dimensions.items()}
    counts = {values.shape for values in changed.values()} - {()} or {(1,)}
    if len(counts) > 1 or len(shape := counts.pop()) != 1 or not shape[0]:
        raise BackstrideError("Each dimension needs one number, or a list with one for each design.")
    return {name: np.broadcast_to(values, shape) for name, values in changed.items()}, shape[0]


def solve_many(solver: Solver, dimensions: Mapping[str, Array], samples: Samples) -> Designs:
    """`samples` are the stated mechanism's, at the inputs wanted."""
    changed, count = design_table(solver, dimensions)
    inputs = samples.inputs * solver.scale
    route, wanted = _route(solver, inputs[:, 0]) if len(solver.scale) == 1 else (inputs, None)
    limits.check_poses(count * len(route), len(solver.equations.names))
    points: Points = {}
    with np.errstate(all="ignore"):
        # With a buffer shorter than a row, NumPy spreads a design's numbers along it without copying them.
        np.setbufsize(_BUFFER)
        if len(solver.scale) == 1 and solver.sweep.explicit and not solver.equations.redundant:
            assembles = _by_plan(solver, changed, count, route[:, 0], points)
            again = np.flatnonzero(~assembles & (not solver.sweep.plain))
        else:
            assembles, again = np.zeros(count, bool), np.arange(count)
        for start in range(0, len(again), BLOCK):
            rows = again[start : start + BLOCK]
            some = {name: values[rows] for name, values in changed.items()}
            places, assembles[rows] = _by_marching(solver, some, len(rows), route, samples.times is not None)
            for index, name in enumerate(solver.equations.names):
                values = places[:, :, index] if solver.spatial else as_complex(places[:, :, index])
                store = points.setdefault(name, np.empty((count, *values.shape[1:]), values.dtype))
                store[rows] = values[:, : store.shape[1]]
    for name, values in points.items():
        as_vectors(values)[np.flatnonzero(~assembles)] = np.nan
        points[name] = values if wanted is None or values.shape[1] == 1 else values[:, wanted]
    return Designs(solver, samples, points, assembles, changed)


def _route(solver: Solver, parameters: Array) -> tuple[Array, Array | None]:
    """Rising inputs that take in the start and leave no wide gap, and where the wanted ones are among them."""
    parameters, start = solver.reachable(parameters), solver.reference.inputs[0]
    if solver.circuit.turns and abs(parameters - start).max(initial=0) > solver.circuit.high - solver.circuit.low:
        parameters = solver.circuit.within_cycle(parameters)
    stops = np.unique(np.append(parameters, start))
    gaps = np.diff(stops)
    if len(stops) <= len(parameters) + 1 and gaps.max(initial=0) <= _GUARD and (np.diff(parameters) > 0).all():
        return (parameters if len(parameters) else stops)[:, None], None if len(parameters) else np.arange(0)
    fill = [np.linspace(stops[i], stops[i + 1], int(gaps[i] / _GUARD) + 2) for i in np.flatnonzero(gaps > _GUARD)]
    route = np.unique(np.concatenate([stops, *fill]))
    return route[:, None], route.searchsorted(parameters)


def _rows_of(geometry: Geometry, rows: slice) -> Geometry:
    def cut(value: Array) -> Array:
        return tuple(map(cut, value)) if isinstance(value, tuple) else value[rows] if np.ndim(value) else value

    joints = {body: {joint: cut(value) for joint, value in own.items()} for body, own in geometry.joints.items()}
    return replace(geometry, joints=joints, offsets=cut(geometry.offsets))


def _by_plan(solver: Solver, changed: dict[str, Array], count: int, route: Array, points: Points) -> Array:
    geometry = solver.geometry_for({name: values[:, None] for name, values in changed.items()})
    fixed = solver.chain.bodies[GROUND]
    moving = [pin for pin in dict.fromkeys(solver.measures.pins.values()) if pin not in fixed]
    points.update(zip(fixed, np.empty((len(fixed), count, 1), complex)))
    points.update(zip(moving, np.empty((len(moving), count, len(route)), complex)))
    assembles, step = np.empty(count, bool), max(1, BLOCK // len(route))
    for rows in (slice(start, start + step) for start in range(0, count, step)):
        world, doubtful = solver.sweep.run(route, [route], _rows_of(geometry, rows))
        for pin, store in points.items():
            store[rows] = world[pin]
        assembles[rows] = np.isfinite(sum(points[pin][rows].sum(-1) for pin in solver.sweep.tips))
        assembles[rows] &= ~np.atleast_1d(doubtful).any(-1)
    return assembles


def _by_marching(
    solver: Solver, changed: dict[str, Array], count: int, route: Array, in_order: bool
) -> tuple[Array, Array]:
    """Carries all designs from input to input on the loop equations: (designs, inputs, points, axes)."""
    equations, start = solver.equations_for(changed, count), solver.reference.inputs
    first, alive = start_poses(solver, changed, count)
    legs = [np.arange(len(route))] if in_order else list(np.arange(len(route))[:, None])
    if len(start) == 1:
        ahead = route[:, 0] >= start[0] - tolerances.CONVERGED
        legs = [np.flatnonzero(ahead), np.flatnonzero(~ahead)[::-1]]
    places = np.full((count, len(route), len(equations.names), len(solver.measures.origin)), np.nan)
    for leg in legs:
        u, here = first.copy(), start
        for stop in leg:
            rows = np.flatnonzero(alive)
            some = equations.take(rows)
            if abs(route[stop] - here).max(initial=0) > tolerances.CONVERGED:
                u[rows], alive[rows] = carry(some, u[rows], here, route[stop])
            places[rows, stop], here = some.points(u[rows]), route[stop]
    return places, alive
