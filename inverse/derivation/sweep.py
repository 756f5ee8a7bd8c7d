"""Poses along a circuit, by the plan's program. The few where a dyad folds come from the loop equations instead."""

from collections.abc import Callable, Iterable, Mapping, Sequence

import numpy as np

from inverse.circuits.circuit import Circuit
from inverse.derivation.guides import Guides, read_guides
from inverse.derivation.recorded import record_plan
from inverse.formulation import Formulation
from inverse.program.recording import Recording
from inverse.program.runner import BLOCK, Runner
from inverse.program.symbols import Symbol, Vector
from inverse.program.threads import evenly
from loops import tolerances
from loops.arrays import Complexes, Floats, Indices, Mask, Points, as_complex, as_vectors
from loops.errors import AssemblyError
from loops.model.stated import GROUND

# Each point at each sample: complex in the plane, (samples, 3) in space, and of shape () if it is fixed.
Paths = dict[str, Points]


class Pins:
    """Sorts a recording's pins into those that move, whose places a program gives, and those that are fixed."""

    def __init__(self, recorded: Mapping[str, Vector]) -> None:
        self.moving = [pin for pin, place in recorded.items() if isinstance(place, Symbol)]
        self._fixed = {pin: np.asarray(z, complex) for pin, z in recorded.items() if not isinstance(z, Symbol)}

    def paths(self, places: Iterable[Complexes]) -> Paths:
        paths: Paths = dict(zip(self.moving, places))
        paths.update(self._fixed)
        return paths


class Sweep:
    """With no `guides`, the plan is numeric. A `circuit` that is a function is traced only if a pose needs it."""

    def __init__(
        self, formulation: Formulation, guides: Guides | None, circuit: Circuit | Callable[[], Circuit]
    ) -> None:
        self.formulation, self.guides, self._circuit = formulation, guides, circuit
        self._runner = self._record(guides) if guides else None
        self._surplus = formulation.equations.redundant

    @property
    def circuit(self) -> Circuit:
        return self._circuit if isinstance(self._circuit, Circuit) else self._circuit()

    @property
    def is_compiled(self) -> bool:
        return bool(self._runner and self._runner.kernel)

    @np.errstate(all="ignore")
    def _record(self, guides: Guides) -> Runner:
        recording, drivers = Recording(), len(self.formulation.scale)
        parameter = recording.input()
        inputs = [parameter] if drivers == 1 else [recording.input() for _ in range(drivers)]
        plan = record_plan(recording, self.formulation, guides, parameter, inputs)
        self._pins = Pins(plan.pins)
        return Runner(recording.finish([plan.pins[pin] for pin in self._pins.moving], sound=plan.on_branch))

    def paths(self, parameters: Floats, inputs: Sequence[Floats] = ()) -> Paths:
        """With several drivers, `inputs` has a row for each."""
        if self._runner is None:
            return self._all_from_loops(parameters)
        places, _, doubtful = self._runner((parameters, *inputs))
        paths = self._pins.paths(places)
        if self._surplus:
            # Special dimensions can make a step of the plan degenerate, so that a moving pin comes out as fixed.
            frame = self.formulation.chain.bodies[GROUND]
            paths = {pin: z if z.ndim or pin in frame else np.full(len(parameters), z) for pin, z in paths.items()}
            doubtful = self._is_open(paths, len(parameters)) | (False if doubtful is None else doubtful)
        if doubtful is not None:
            self._mend(paths, parameters, np.flatnonzero(doubtful))
        return paths

    @np.errstate(all="ignore")
    def _is_open(self, paths: Paths, samples: int) -> Mask:
        """Marks the poses that miss a surplus constraint, which the plan does not use, or have a link out of shape."""
        equations, closes = self.formulation.planar, np.empty(samples, bool)
        for block in evenly(samples, BLOCK):
            places = {pin: z[block] if z.ndim else z for pin, z in paths.items()}
            u = equations.coordinates({pin: as_vectors(z) for pin, z in places.items()})
            closes[block] = abs(equations.gaps(u)).max(-1) < tolerances.CLOSED
            # The unknowns are read from the links' directions alone, so they say nothing of their lengths.
            rigid = points_of(self.formulation, u.reshape(-1, equations.unknowns))
            for pin, z in places.items():
                closes[block] &= abs(z - rigid[pin]) < tolerances.CLOSURE * equations.size
        return ~closes

    def _mend(self, paths: Paths, parameters: Floats, doubtful: Indices) -> None:
        for start in range(0, len(doubtful), BLOCK):
            rows = doubtful[start : start + BLOCK]
            mended = self._from_loops(parameters[rows])
            for pin, path in paths.items():
                if path.ndim:
                    path[rows] = mended[pin]

    def _all_from_loops(self, parameters: Floats) -> Paths:
        paths: Paths = {}
        for block in evenly(len(parameters), BLOCK):
            for name, found in self._from_loops(parameters[block]).items():
                if name not in paths:
                    paths[name] = np.empty((len(parameters), *found.shape[1:]), found.dtype)
                paths[name][block] = found
        return paths

    @np.errstate(all="ignore")
    def _from_loops(self, parameters: Floats) -> Paths:
        circuit = self.circuit
        u, closes = circuit.poses(circuit.within_cycle(parameters))
        if not closes.all():
            where = self.formulation.inputs_text(circuit.tracer.path(parameters[~closes][0])[0])
            raise AssemblyError(f"No pose closes to {tolerances.CLOSURE:g} at {where}: it is singular there.")
        return points_of(self.formulation, u)


def sweep_along(formulation: Formulation, circuit: Circuit) -> Sweep:
    guides = None if formulation.method == "numeric" else read_guides(formulation, circuit)
    return Sweep(formulation, guides, circuit)


def points_of(formulation: Formulation, u: Floats) -> Paths:
    vectors = formulation.equations.points(u)
    places: Points = vectors if formulation.spatial else as_complex(vectors)
    return {name: np.ascontiguousarray(places[:, index]) for index, name in enumerate(formulation.equations.names)}
