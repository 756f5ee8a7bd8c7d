"""A linkage in its reference pose, with the circuit that it can reach. Made once for each mechanism."""

from functools import cached_property

import numpy as np

from inverse.circuit import TURN, Circuit
from inverse.departure import is_singular, locked, trace_reference
from inverse.linkage import Linkage
from inverse.newton import solve_linear
from inverse.reference import Reference, find_reference
from inverse.rounding import adjustments, play_of, rounding_error
from inverse.sweep import Sweep
from inverse.tracer import Node
from loops import tolerances
from loops.arrays import Array
from loops.errors import BackstrideError, ReachError, listed, note
from loops.model import Mechanism, driver_unit
from loops.planner import Pair

# A slider with no dead point is swept until some slider is this many sizes from where it started.
_SWEPT_TRAVEL = 3.0


class Machine(Linkage):
    def __init__(self, mechanism: Mechanism, virtual_frame: Pair | None = None) -> None:
        super().__init__(mechanism, virtual_frame)
        self.notes: list[str] = []
        self.time_sweep: Sweep | None = None

    def tell(self, messages: tuple[str, ...]) -> None:
        for message in messages:
            if message not in self.notes:
                note(message)
                self.notes.append(message)

    @cached_property
    def reference(self) -> Reference:
        reference, equations = find_reference(self), self.equations
        if equations.redundant and len(self.scale) and not is_singular(self, reference.u, reference.inputs):
            jacobian = equations.system(reference.u, reference.inputs)[1]
            pushes = equations.forcing(np.eye(len(self.scale)))
            if abs(solve_linear(jacobian[None], pushes) @ jacobian.T - pushes).max() > tolerances.SINGULAR:
                raise self.driver_count_error(self.mobility_at(reference.u))
        self.tell(reference.notes)
        return reference

    def mobility_at(self, u: Array) -> int:
        """The freedoms that the velocity equations leave in a pose."""
        slopes = self.equations.closure(u)[1]
        return self.equations.unknowns - int(np.linalg.matrix_rank(slopes, tolerances.SINGULAR) if slopes.size else 0)

    @cached_property
    def starts(self) -> Array:
        """The reference inputs in the user's units."""
        stated = [np.nan if driver.start is None else driver.start for driver in self.mechanism.drivers]
        return np.where(np.isnan(stated), self.reference.inputs / self.scale, stated)

    @cached_property
    def circuit(self) -> Circuit:
        """For one driver, whose input is the parameter."""
        reference = self.reference
        circuit, notes = (
            (reference.circuit, ()) if reference.circuit else trace_reference(self, reference.u, reference.inputs)
        )
        if circuit is None:
            raise locked(self, reference.u, reference.inputs)
        self.tell(notes)
        return circuit

    @cached_property
    def sweep(self) -> Sweep:
        return Sweep(self, self.circuit)

    @cached_property
    def reach(self) -> tuple[float, float]:
        """The lowest and highest input, in the user's units."""
        start, scale = float(self.starts[0]), float(self.scale[0])
        return min(self.circuit.low / scale, start), max(self.circuit.high / scale, start)

    @cached_property
    def span(self) -> tuple[float, float]:
        """The inputs that "the whole motion" covers: a cycle from the start, or the reach."""
        circuit, start = self.circuit, float(self.starts[0])
        if circuit.turns:
            return start, start + 360.0 * circuit.turns
        y = circuit.table[0]
        near = abs((y[:, :-1] - self.reference.u) * ~self.equations.periodic).max(-1) < _SWEPT_TRAVEL
        low, high = y[near, -1][[0, -1]] / self.scale
        return (self.reach[0] if circuit.nodes[0].dead else low, self.reach[1] if circuit.nodes[-1].dead else high)

    def reachable(self, parameters: Array, turn_over: bool = True) -> Array:
        """Inputs of the one driver, each taken whole turns over if need be. One out of reach is refused."""
        circuit = self.circuit
        if circuit.turns or not parameters.size:
            return parameters
        slack = tolerances.CONVERGED * max(10, abs(circuit.low), abs(circuit.high))
        low, high = circuit.low - slack, circuit.high + slack
        shifted = parameters
        if turn_over and self.turning[0] and (parameters.min() < low or parameters.max() > high):
            short, over = np.maximum(low - parameters, 0), np.maximum(parameters - high, 0)
            shifted = parameters + TURN * (np.ceil(short / TURN) - np.ceil(over / TURN))
        if shifted.min() < low or shifted.max() > high:
            raise self._out_of_reach(float(parameters[(shifted < low) | (shifted > high)][0]))
        return np.clip(shifted, circuit.low, circuit.high)

    def obstacle(self, end: Node) -> tuple[list[str], str]:
        """The links that end a motion, and how."""
        links = self.jammed_links(end.jacobian)
        if end.dead:
            return links, f"{listed(links)} reach{'es' * (len(links) == 1)} a dead point"
        return links, "a slider or ram runs out of travel"

    def _out_of_reach(self, parameter: float) -> ReachError:
        circuit, unit = self.circuit, driver_unit(self.mechanism, self.mechanism.drivers[0])
        end = circuit.nodes[0] if parameter < circuit.low else circuit.nodes[-1]
        links, why = self.obstacle(end)
        return ReachError(
            f"{self.inputs_text(np.array([parameter]))} cannot be reached: {why} first. The input can run from "
            f"{self.reach[0]:.7g} to {self.reach[1]:.7g} {unit}. Stay within that, or change the lengths.",
            links=links,
            range=self.reach,
        )


def machine_of(mechanism: Mechanism, virtual_frame: Pair | None = None) -> Machine:
    """The mechanism's machine. It is kept on the mechanism, which never changes."""
    machines = vars(mechanism).setdefault("_machines", {})
    if virtual_frame not in machines:
        machine = Machine(mechanism, virtual_frame)
        machines[virtual_frame] = _unrounded(machine) if machine.has_surplus else machine
    return machines[virtual_frame]


def _unrounded(machine: Machine) -> Machine:
    """The machine itself, or one with slightly other dimensions if rounding keeps its surplus links from moving."""
    play = play_of(machine)
    if play is None or play.gap < tolerances.CONVERGED or (play.gap < tolerances.CLOSURE and _moves(machine)):
        return machine
    for mechanism, account in adjustments(machine, play):
        mended = Machine(mechanism, machine.virtual_frame)
        if _moves(mended):
            mended.tell((account,))
            vars(mended.mechanism)["_machines"] = {machine.virtual_frame: mended}
            return mended
    raise rounding_error(machine, play)


def _moves(machine: Machine) -> bool:
    try:
        return bool(machine.circuit if len(machine.scale) == 1 else machine.reference)
    except BackstrideError:
        return False
