"""A formulation with its reference pose, and the circuit that can be reached from it. One for each mechanism."""

from collections.abc import Sequence
from functools import cached_property, partial

import numpy as np

from inverse.assemblies.reference import Reference, find_reference, stated_starts
from inverse.assemblies.verification import stated_gap, verify
from inverse.circuits.circuit import TURN, Circuit
from inverse.circuits.departure import is_singular, locked, trace_reference
from inverse.circuits.retracing import Earlier
from inverse.circuits.tracer import Node
from inverse.derivation.clearance import StraightWays, is_plain, steady_guides, turns_clear
from inverse.derivation.guides import Guides
from inverse.derivation.sweep import Paths, Sweep, points_of, sweep_along
from inverse.equations.newton import carry, solve_linear
from inverse.equations.rates import RateFinder
from inverse.formulation import Formulation, OneFreedomOver
from inverse.mending.missing import with_missing_link
from inverse.mending.rounding import LARGEST_MISS, adjustments, play_of, rounding_error
from inverse.program.runner import BLOCK
from inverse.program.threads import in_parallel
from inverse.sections import sections_of
from inverse.slips.corners import near_miss
from inverse.slips.diagnosis import SHOW_IT, Diagnosis
from inverse.slips.resemblance import is_near_sketch, taken_from_sketch, unlike_sketch
from loops import tolerances
from loops.arrays import Floats, Mask
from loops.errors import BackstrideError, ReachError, listed, note, without_notes
from loops.model.stated import StatedMechanism, driver_unit
from loops.planner import Pair

# A slider with no dead point is swept until some slider is this many sizes from where it started.
_SWEPT_TRAVEL = 3.0
# In radians or sizes: a sketch this far past the end of a stroke is more than rough.
_WELL_OUTSIDE = 0.1
# An end of the reach is known to this many times CONVERGED, or to its own rounding if it is far from zero.
_LEAST_SLACK = 10


class Solver(Formulation):
    def __init__(self, mechanism: StatedMechanism, virtual_frame: Pair | None = None) -> None:
        super().__init__(mechanism, virtual_frame)
        self.notes: list[str] = []
        self.misgiving: Diagnosis | None = None
        self.time_sweep: Sweep | None = None
        self.rate_finder = RateFinder()
        self.has_given_poses = False
        # The circuit of a design much like this one, if the caller has one to start from.
        self.earlier: Earlier | None = None

    def tell(self, messages: tuple[str, ...]) -> None:
        for message in messages:
            if message not in self.notes:
                note(message)
                self.notes.append(message)

    @cached_property
    def reference(self) -> Reference:
        reference, equations = self._joined_reference() if self._sections else find_reference(self), self.equations
        if equations.redundant and len(self.scale) and not is_singular(self, reference.u, reference.inputs):
            jacobian = equations.system(reference.u, reference.inputs)[1]
            pushes = equations.forcing(np.eye(len(self.scale)))
            if abs(solve_linear(jacobian[None], pushes) @ jacobian.T - pushes).max() > tolerances.SINGULAR:
                raise self.driver_count_error(self.mobility_at(reference.u))
        if self.examined:
            self._compare_with_sketch(reference)
        self.tell(reference.notes)
        if self.outside_strokes(reference.inputs).any():
            reference = self._within_strokes(reference)
        if self.examined:
            verify(self, points_of(self, reference.u[None]))
        return reference

    @cached_property
    def _sections(self) -> tuple["Solver", ...]:
        """A few legs each, of a mechanism with many. There are none unless each goes round with nothing to note."""
        try:
            sections = tuple(map(Solver, sections_of(self)))
            if not sections or not np.isfinite(stated_starts(self)).all():
                return ()
            with without_notes():
                return sections if all(self._goes_round(section) for section in sections) else ()
        except BackstrideError:
            return ()

    def _goes_round(self, section: "Solver") -> bool:
        section.examined, section.typed_step = False, self.typed_step
        if section.has_surplus or section.turns != 1 or section.notes:
            return False
        return bool(section._steady_guides) or not (section.circuit.crossings or near_miss(section, section.circuit))

    def section_with(self, point: str) -> "Solver | None":
        """The few legs that move a point, if the mechanism is solved in sections."""
        return next((section for section in self._sections if point in section.measures.pins), None)

    def _joined_reference(self) -> Reference:
        places: dict[str, Floats] = {}
        for section in self._sections:
            places.update(zip(section.equations.names, section.equations.points(section.reference.u)))
        inputs = self._sections[0].reference.inputs
        return Reference(self.equations.wound(self.equations.coordinates(places), inputs), inputs)

    @cached_property
    def _start_inputs(self) -> Floats:
        """The reference pose's, found without the equations of the whole if its sections are as sketched."""
        if self._sections and all(is_near_sketch(section, section.reference.u) for section in self._sections):
            self.tell(taken_from_sketch(self.measures) if self.examined else ())
            return self._sections[0].reference.inputs
        return self.reference.inputs

    def _within_strokes(self, reference: Reference) -> Reference:
        """The pose moved to the nearest end of each stroke that it lies outside."""
        inputs = reference.inputs.clip(self.lowest, self.highest)
        u, arrived = carry(self.equations, reference.u[None], reference.inputs, inputs[None])
        if not arrived[0]:
            raise ReachError(
                f"The start, {self.inputs_text(reference.inputs)}, is outside the stroke, and a singular pose bars "
                f"the way to {self.inputs_text(inputs)}. Correct the stroke, or sketch a pose within it."
            )
        if abs(inputs - reference.inputs).max() > _WELL_OUTSIDE:
            before, after = self.inputs_text(reference.inputs), self.inputs_text(inputs)
            self.tell((f"The sketch, at {before}, is outside the stroke, so the start is moved to {after}.",))
        return Reference(u[0], inputs)

    def _compare_with_sketch(self, reference: Reference) -> None:
        def circuit() -> Circuit | None:
            return reference.circuit or trace_reference(self, reference.u, reference.inputs)[0]

        self.misgiving = unlike_sketch(self, reference.u, reference.inputs, circuit)
        if self.misgiving:
            self.tell((f"{self.misgiving.text} {SHOW_IT}",))
        self.tell(taken_from_sketch(self.measures))

    def mobility_at(self, u: Floats) -> int:
        """The freedoms that the velocity equations leave in a pose."""
        slopes = self.equations.closure(u)[1]
        return self.equations.unknowns - int(np.linalg.matrix_rank(slopes, tolerances.SINGULAR) if slopes.size else 0)

    @cached_property
    def starts(self) -> Floats:
        """The reference inputs in the user's units."""
        stated = [np.nan if driver.start is None else driver.start for driver in self.mechanism.drivers]
        inputs = self._start_inputs
        found = np.where(stated * self.scale == inputs, stated, inputs / self.scale)
        for index, driver in enumerate(self.mechanism.drivers):
            found[index] = self._typed(found[index], driver.stroke or (), index)
        return found

    def _typed(self, value: float, typed: Sequence[float], index: int = 0) -> float:
        """An input as the user typed it, where the solver's units have changed only its last digits."""
        return next((end for end in typed if abs(end - value) * self.scale[index] < tolerances.CLOSED), value)

    @cached_property
    def circuit(self) -> Circuit:
        """For one driver, whose input is the parameter."""
        reference = self.reference
        notes: tuple[str, ...] = ()
        if (circuit := reference.circuit) is None:
            circuit, notes = trace_reference(self, reference.u, reference.inputs, self.earlier)
        if circuit is None:
            raise locked(self, reference.u, reference.inputs)
        self.tell(notes + (near_miss(self, circuit) if self.examined else ()))
        for end in circuit.dead_points if self.mechanism.drivers[0].stroke else ():
            where = self.inputs_text(end.y[-1:])
            self.tell((f"The driver cannot run its whole stroke: {self.obstacle(end)[1]} at {where}.",))
        return circuit

    @cached_property
    def _steady_guides(self) -> Guides | None:
        """The reference pose's signs, if they hold all the way round a crank."""
        if self.endless.tolist() != [True] or not is_plain(self) or self.reference.circuit:
            return None
        guides = steady_guides(self, self.reference.u)
        return guides if turns_clear(self, guides) else None

    @cached_property
    def turns_freely(self) -> bool:
        """True where it is known, with no trace of the whole, that a cycle is one turn with no singular pose."""
        return bool(len(self.starts) == 1 and (self._sections or self._steady_guides))

    @cached_property
    def turns(self) -> int:
        """The crank turns in a cycle, or 0 if there is none."""
        return 1 if self.turns_freely else self.circuit.turns

    @property
    def dead_points(self) -> list[Node]:
        return [] if self.turns_freely else self.circuit.dead_points

    @property
    def change_points(self) -> list[Floats]:
        return [] if self.turns_freely else self.circuit.change_points

    @cached_property
    def sweep(self) -> Sweep:
        if self._steady_guides:
            return Sweep(self, self._steady_guides, partial(getattr, self, "circuit"))
        return sweep_along(self, self.circuit)

    @cached_property
    def straight_ways(self) -> StraightWays | None:
        """For several drivers, if dyads alone solve the mechanism."""
        if len(self.scale) < 2 or not is_plain(self):
            return None
        return StraightWays(self, steady_guides(self, self.reference.u), self.reference.inputs)

    def paths(self, parameters: Floats) -> Paths:
        """Every pin at inputs of the one driver that are `reachable`."""
        if not self._sections:
            return self.sweep.paths(parameters)
        sweeps = [section.sweep for section in self._sections]
        # A longer job is shared among the cores within each section, and NumPy's short calls queue for the GIL.
        if len(parameters) <= BLOCK < len(parameters) * len(sweeps) and all(sweep.is_compiled for sweep in sweeps):
            solved = in_parallel(lambda sweep: sweep.paths(parameters), sweeps)
        else:
            solved = [sweep.paths(parameters) for sweep in sweeps]
        paths: Paths = {}
        for section, found in zip(self._sections, solved):
            paths.update((point, found[pin]) for point, pin in section.measures.pins.items())
        return paths

    @cached_property
    def reach(self) -> tuple[float, float]:
        """The lowest and highest input, in the user's units."""
        start, scale = float(self.starts[0]), float(self.scale[0])
        low, high = (
            self._typed(end / scale, self.mechanism.drivers[0].stroke or ())
            for end in (self.circuit.low, self.circuit.high)
        )
        return min(low, start), max(high, start)

    @cached_property
    def span(self) -> tuple[float, float]:
        """The inputs that "the whole motion" covers: a cycle from the start, or the reach."""
        start = float(self.starts[0])
        if self.turns:
            return start, start + 360.0 * self.turns
        if self.mechanism.drivers[0].stroke:
            return self.reach
        circuit = self.circuit
        y = circuit.table[0]
        near = abs((y[:, :-1] - self.reference.u) * ~self.equations.periodic).max(-1) < _SWEPT_TRAVEL
        low, high = y[near, -1][[0, -1]] / self.scale
        return (self.reach[0] if circuit.nodes[0].dead else low, self.reach[1] if circuit.nodes[-1].dead else high)

    @property
    def ends(self) -> tuple[float, float]:
        """The `span` in the order that it is run: a stroke from its first end to its second."""
        (low, high), stroke = self.span, self.mechanism.drivers[0].stroke
        return (high, low) if stroke and stroke[0] > stroke[1] else (low, high)

    @property
    def ends_at_speed(self) -> bool:
        """Whether the rates are finite at both ends of the motion: round a cycle, or over a whole stroke."""
        return self.turns > 0 or (bool(self.mechanism.drivers[0].stroke) and not self.dead_points)

    def reachable(self, parameters: Floats, turn_over: bool = True) -> Floats:
        """Inputs of the one driver, each taken whole turns over if need be. One out of reach is refused."""
        if self.turns or not parameters.size:
            return parameters
        shifted, outside = self.beyond_reach(parameters, turn_over)
        if outside.any():
            raise self._out_of_reach(float(parameters[outside][0]))
        return np.clip(shifted, self.circuit.low, self.circuit.high)

    def beyond_reach(self, parameters: Floats, turn_over: bool = True) -> tuple[Floats, Mask]:
        """The inputs taken whole turns over where that helps, and those that are out of reach even so."""
        if self.turns:
            return parameters, np.zeros(parameters.shape, bool)
        circuit = self.circuit
        slack = tolerances.CONVERGED * max(_LEAST_SLACK, abs(circuit.low), abs(circuit.high))
        low, high = circuit.low - slack, circuit.high + slack
        outside = (parameters < low) | (parameters > high)
        if turn_over and self.turning[0] and outside.any():
            short, over = np.maximum(low - parameters, 0), np.maximum(parameters - high, 0)
            parameters = parameters + TURN * (np.ceil(short / TURN) - np.ceil(over / TURN))
            outside = (parameters < low) | (parameters > high)
        return parameters, outside

    def obstacle(self, end: Node) -> tuple[list[str], str]:
        """The links that end a motion, and how."""
        links = self.jammed_links(end.jacobian)
        if end.dead:
            return links, f"{listed(links)} {'reaches' if len(links) == 1 else 'reach'} a dead point"
        return links, "a slider or ram runs out of travel"

    def _out_of_reach(self, parameter: float) -> ReachError:
        circuit, unit = self.circuit, driver_unit(self.mechanism, self.mechanism.drivers[0])
        end = circuit.nodes[0] if parameter < circuit.low else circuit.nodes[-1]
        (links, why), cure = self.obstacle(end), "lengths"
        if end.parameter in (self.lowest[0], self.highest[0]):
            links, why, cure = [], "the driver's stroke ends", "stroke"
        return ReachError(
            f"{self.inputs_text(np.array([parameter]))} cannot be reached: {why} first. The input can run from "
            f"{self.reach[0]:.7g} to {self.reach[1]:.7g} {unit}. Stay within that, or change the {cure}.",
            links=links,
            range=self.reach,
        )


def solver_of(mechanism: StatedMechanism, virtual_frame: Pair | None = None) -> Solver:
    """The mechanism's solver. It is kept on the mechanism, which never changes."""
    solvers: dict[Pair | None, Solver] = vars(mechanism).setdefault("_solvers", {})
    if virtual_frame not in solvers:
        try:
            solver = Solver(mechanism, virtual_frame)
        except OneFreedomOver as error:
            raise with_missing_link(mechanism, error) from None
        solvers[virtual_frame] = _unrounded(solver) if solver.has_surplus else solver
    return solvers[virtual_frame]


def _unrounded(solver: Solver) -> Solver:
    """The solver itself, or one with slightly other dimensions if rounding keeps its surplus links from moving."""
    play = play_of(solver)
    if play is None or play.gap < tolerances.CONVERGED:
        return solver
    for mechanism, notes in adjustments(solver, play):
        mended = Solver(mechanism, solver.virtual_frame)
        poses = _trial_poses(mended)
        if poses and stated_gap(solver, poses, mended.measures.origin).relative <= LARGEST_MISS:
            mended.tell((*notes, *taken_from_sketch(solver.measures)))
            vars(mended.mechanism)["_solvers"] = {solver.virtual_frame: mended}
            return mended
    if play.gap < tolerances.CLOSURE and _trial_poses(solver):
        return solver
    raise rounding_error(solver, play)


def _trial_poses(solver: Solver) -> Paths | None:
    """Verified poses all along the motion of one driver, or else the start pose. None if there are none.

    They are solved on a copy, so that the solver's notes come when it is used.
    """
    trial = Solver(solver.mechanism, solver.virtual_frame)
    try:
        with without_notes():
            if len(trial.scale) == 1:
                poses = trial.paths(np.array([node.parameter for node in trial.circuit.nodes]))
            else:
                poses = points_of(trial, trial.reference.u[None])
        verify(trial, poses)
    except BackstrideError:
        return None
    return poses
