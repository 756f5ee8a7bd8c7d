"""One topology solved for an array of dimension sets, on the branch of the stated mechanism."""

from __future__ import annotations

from collections.abc import Mapping
from functools import cached_property

import numpy as np
from numpy.typing import ArrayLike

from inverse.circuits.circuit import TURN
from inverse.derivation.guides import Guides
from inverse.derivation.recorded import record_plan
from inverse.derivation.sweep import Paths, Pins
from inverse.designs.jams import turn_fully
from inverse.designs.marching import march
from inverse.poses.sampling import Samples, numbers
from inverse.program.recording import Recording, Routine
from inverse.program.runner import BLOCK, Runner
from inverse.program.symbols import magnitude
from inverse.solver import Solver
from loops import limits
from loops.arrays import Complexes, Floats, Indices, Mask, as_vectors
from loops.errors import BackstrideError, counted

# Inputs further apart than this, in radians or sizes, get others between them, so that a jam is seen.
_GUARD = np.radians(2.0)
# Another root would show as a leftover whose slope has fallen to this share or changed sign, as an assumed
# parameter this far from its guess, or as a leap of that drift between neighbouring samples.
_LEAST_STEEPENING, _MOST_DRIFT, _LEAP = 0.3, 0.5, 0.05
# Designs are first tried at one input in so many, and those that fail there are not tried at the rest.
_SCREEN = 16


class Designs:
    """Poses of many designs. `assembles` marks those that run through all the inputs; the rest are NaN."""

    inputs: Floats
    assembles: Mask

    def __init__(
        self, solver: Solver, samples: Samples, points: Paths, assembles: Mask, changed: Mapping[str, Floats]
    ) -> None:
        self._solver, self._points, self._changed = solver, points, changed
        inputs, self._cycle = samples.inputs, samples.closed
        self.inputs = inputs[:, 0] if inputs.shape[1] == 1 else inputs
        self.assembles = assembles

    def __len__(self) -> int:
        return len(self.assembles)

    def __repr__(self) -> str:
        name, poses = self._solver.mechanism.name or "a mechanism", counted(len(self.inputs), "pose")
        return f"<Designs of {name}: {self.assembles.sum()} of {len(self)} assemble, at {poses}>"

    @cached_property
    def full_turn(self) -> Mask | None:
        """Marks the designs whose crank turns fully, whatever the inputs. None unless the one driver is an angle."""
        if not self._solver.is_turned:
            return None
        if self._cycle:
            return self.assembles
        return turn_fully(self._solver, self._changed, len(self))

    def position(self, point: str) -> Floats:
        """Shape (designs, samples, 2), or 3 in space, in the mechanism's units."""
        place, origin = as_vectors(self._points[self._solver.pin(point)]), self._solver.measures.origin
        place = place + origin if origin.any() else place
        return np.broadcast_to(place, (len(self), len(self.inputs), len(origin)))


def design_table(solver: Solver, dimensions: Mapping[str, ArrayLike]) -> tuple[dict[str, Floats], int]:
    changed = {solver.dimension_name(name): numbers(v, f"The values of {name}") for name, v in dimensions.items()}
    counts = {values.shape for values in changed.values()} - {()} or {(1,)}
    if len(counts) > 1 or len(shape := counts.pop()) != 1 or not shape[0]:
        raise BackstrideError("Each dimension needs one number, or a list with one for each design.")
    return {name: np.broadcast_to(values, shape) for name, values in changed.items()}, shape[0]


def solve_many(solver: Solver, dimensions: Mapping[str, ArrayLike], samples: Samples) -> Designs:
    """`samples` are the stated mechanism's, at the inputs wanted."""
    changed, count = design_table(solver, dimensions)
    inputs = samples.inputs * solver.scale
    route, wanted = _route(solver, inputs[:, 0]) if len(solver.scale) == 1 else (inputs, None)
    limits.check_poses(count * len(route), len(solver.equations.names))
    guides = solver.sweep.guides if len(solver.scale) == 1 and not solver.equations.redundant else None
    with np.errstate(all="ignore"):
        if guides:
            paths, assembles = _by_plan(solver, guides, changed, count, route[:, 0])
        else:
            paths, assembles = _blank_paths(solver, count, len(route)), np.zeros(count, bool)
    # Where the guides have no circuit, a design that they fail has a dyad that does not close.
    again = np.flatnonzero(~assembles)
    if again.size and (not guides or guides.circuit):
        assembles[again] = march(solver, changed, again, route, samples.times is not None, paths)
    for name, values in paths.items():
        as_vectors(values)[np.flatnonzero(~assembles)] = np.nan
        paths[name] = values if wanted is None or values.shape[1] == 1 else values[:, wanted]
    return Designs(solver, samples, paths, assembles, changed)


def _route(solver: Solver, parameters: Floats) -> tuple[Floats, Indices | None]:
    """Rising inputs that take in the start and leave no wide gap, and where the wanted ones are among them."""
    parameters, start = solver.reachable(parameters), solver.reference.inputs[0]
    if solver.turns and abs(parameters - start).max(initial=0) > TURN * solver.turns:
        parameters = solver.circuit.within_cycle(parameters)
    stops = np.unique(np.append(parameters, start))
    gaps = np.diff(stops)
    if len(stops) <= len(parameters) + 1 and gaps.max(initial=0) <= _GUARD and (np.diff(parameters) > 0).all():
        return (parameters if len(parameters) else stops)[:, None], None if len(parameters) else np.arange(0)
    fill = [np.linspace(stops[i], stops[i + 1], int(gaps[i] / _GUARD) + 2) for i in np.flatnonzero(gaps > _GUARD)]
    route = np.unique(np.concatenate([stops, *fill]))
    return route[:, None], route.searchsorted(parameters)


def _by_plan(
    solver: Solver, guides: Guides, changed: dict[str, Floats], count: int, route: Floats
) -> tuple[Paths, Mask]:
    """The stated design's guides lead every design. Those that they cannot be trusted for are not marked."""
    geometry = solver.geometry_for({name: values[:, None] for name, values in changed.items()})
    recording = Recording()
    parameter = recording.input()
    plan = record_plan(recording, solver, guides, parameter, [parameter], geometry)
    sound = plan.sound
    for correction in plan.corrections:
        sound &= (correction.steepening > _LEAST_STEEPENING) & (magnitude(correction.drift) < _MOST_DRIFT)
    pins = Pins(plan.pins)
    drifts = [correction.drift for correction in plan.corrections]
    routine = recording.finish([plan.pins[pin] for pin in pins.moving], drifts, sound)
    rows = np.arange(count)
    if guides.circuit and count * len(route) > BLOCK:
        rows = np.flatnonzero(_sound_designs(Runner(routine, count)([route[::_SCREEN]]).doubtful, count))
    assembles = np.zeros(count, bool)
    if len(rows) == count:
        places, assembles = _run(routine, count, route)
    else:
        places = np.empty((len(pins.moving), count, len(route)), complex)
        if rows.size:
            places[:, rows], assembles[rows] = _run(routine.of_designs(rows), len(rows), route)
    paths = pins.paths(places)
    for pin in paths.keys() - pins.moving:
        paths[pin] = np.full((count, 1), paths[pin])
        assembles &= np.isfinite(paths[pin][:, 0])
    return paths, assembles


def _run(routine: Routine, count: int, route: Floats) -> tuple[Complexes, Mask]:
    places, drifts, doubtful = Runner(routine, count)([route])
    assembles = _sound_designs(doubtful, count)
    for drift in drifts:
        assembles &= (abs(np.diff(drift)) < _LEAP).all(-1)
    return np.asarray(places), assembles


def _sound_designs(doubtful: Mask | None, count: int) -> Mask:
    return np.ones(count, bool) if doubtful is None else np.logical_not(np.count_nonzero(doubtful, axis=-1))


def _blank_paths(solver: Solver, count: int, stops: int) -> Paths:
    names = solver.equations.names
    if solver.spatial:
        return dict(zip(names, np.empty((len(names), count, stops, 3))))
    return dict(zip(names, np.empty((len(names), count, stops), complex)))
