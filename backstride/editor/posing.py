"""The pose at the inputs that the page asks for, or as near to them as the mechanism can go."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from backstride.editor.bench import Bench, Places
from backstride.editor.wording import without_commands
from inverse.equations.inputs import measured_input
from inverse.poses.motion import Poses
from inverse.poses.sampling import at_inputs, within_reach
from inverse.solver import Solver
from loops.arrays import Floats, wrapped
from loops.errors import BackstrideError
from loops.model.stated import StatedMechanism, point_names

# With several drivers, so many inputs on the way from the start are tried for the last that can be reached.
_ON_THE_WAY = 48


class Posed(NamedTuple):
    """`stopped` says why these are not the inputs that were asked for."""

    inputs: list[float]
    places: Places
    stopped: str | None = None


def posed(bench: Bench, inputs: Sequence[float] | None) -> Posed:
    """Inputs that do not suit the drivers, as after one is added, stand for the start."""
    if not (solver := bench.solver):
        return Posed([], bench.start)
    if inputs is None or len(inputs) != len(solver.starts) or list(inputs) == solver.starts.tolist():
        return Posed(solver.starts.tolist(), bench.start)
    reached, stopped = _along_the_circuit(solver, inputs[0]) if len(inputs) == 1 else _on_the_way(solver, inputs)
    poses = Poses(solver, at_inputs(solver, reached[None]))
    places = {point: poses.position(point)[0].tolist() for point in point_names(solver.mechanism)}
    return Posed(reached.tolist(), {point: (x, y) for point, (x, y) in places.items()}, stopped)


def _along_the_circuit(solver: Solver, wanted: float) -> tuple[Floats, str | None]:
    low, high = solver.span
    if solver.turns:
        return np.array([wanted if low <= wanted <= high else low + (wanted - low) % (high - low)]), None
    shifted, outside = solver.beyond_reach(np.array([wanted]) * solver.scale)
    if not outside[0]:
        return np.clip(shifted / solver.scale if not low <= wanted <= high else [wanted], *solver.reach), None
    below = wanted < low
    end, node = (solver.reach[0], solver.circuit.nodes[0]) if below else (solver.reach[1], solver.circuit.nodes[-1])
    is_stroke = node.parameter in (solver.lowest[0], solver.highest[0])
    why = "the driver's stroke ends" if is_stroke else solver.obstacle(node)[1]
    return np.array([end]), f"It goes no further: {why}."


def _on_the_way(solver: Solver, wanted: Sequence[float]) -> tuple[Floats, str | None]:
    try:
        at_inputs(solver, [wanted])
    except BackstrideError as error:
        way = np.linspace(solver.starts, wanted, _ON_THE_WAY)
        blocked = np.append(~within_reach(solver, way), True)
        return way[max(int(blocked.argmax()) - 1, 0)], without_commands(str(error))
    return np.array(wanted), None


def inputs_in(mechanism: StatedMechanism, places: Places, near: Sequence[float]) -> list[float] | None:
    """The inputs that a sketch shows, each angle in the turn nearest to one of `near`. None if it does not show all."""
    at, found = {point: np.array(place) for point, place in places.items()}, []
    for index, driver in enumerate(mechanism.drivers):
        try:
            value = float(measured_input(mechanism, driver, at))
        except (KeyError, StopIteration):
            return None
        if driver.angle:
            before = near[index] if index < len(near) else driver.start or 0.0
            value = before + float(np.degrees(wrapped(value - np.radians(before))))
        found.append(value)
    is_ram_shut = any(driver.distance and not value for driver, value in zip(mechanism.drivers, found))
    return found if np.isfinite(found).all() and not is_ram_shut else None
