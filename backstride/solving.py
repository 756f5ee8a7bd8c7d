"""Poses: at inputs or times, from assumed angles, for every assembly, and for many designs at once."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace

import numpy as np
from numpy.typing import ArrayLike

from backstride.mechanism import Mechanism
from inverse import motion, sampling
from inverse.assemblies import all_poses, circuits_of, is_complete
from inverse.designs import Designs, solve_many
from inverse.explicit import Derivation, derive_poses
from inverse.machine import Machine, machine_of
from inverse.reference import stated_starts
from inverse.several import check_distances
from loops import model
from loops.arrays import Array
from loops.errors import BackstrideError, counted
from loops.model import GROUND
from loops.planner import Pair
from loops.storage import PathLike

STEPS = 360
Place = tuple[float, ...]


class Motion(motion.Motion):
    """Poses of a mechanism. Positions are ready; rates are worked out when first asked for."""

    def save(self, path: PathLike, *, points: Sequence[str] | None = None) -> None:
        """Writes a CSV table: the inputs, the traced points or the given ones, and the links."""
        from export.tables import write_motion

        write_motion(self, path, points)

    def _repr_html_(self) -> str | None:
        from backstride.drawing import inline_motion

        return inline_motion(self) if len(self) else None


def _pair(virtual_frame: Sequence[str] | None) -> Pair | None:
    if virtual_frame is None:
        return None
    if isinstance(virtual_frame, str) or len(virtual_frame) != 2:
        raise BackstrideError("The virtual frame is two links: the one held and the one assumed.")
    return virtual_frame[0], virtual_frame[1]


def machine_for(mechanism: model.Mechanism, virtual_frame: Sequence[str] | None = None) -> Machine:
    if not isinstance(mechanism, model.Mechanism):
        raise TypeError("Expected a Mechanism. Use backstride.load(path) or backstride.example(name) first.")
    return machine_of(mechanism, _pair(virtual_frame))


def _samples(machine: Machine, at: ArrayLike | None, time: ArrayLike | None, steps: int | None) -> sampling.Samples:
    if (at is not None) + (time is not None) + (steps is not None) > 1:
        raise BackstrideError("Give inputs, times or a number of steps, but only one of them.")
    if at is not None:
        return sampling.at_inputs(machine, at)
    if time is not None:
        return sampling.at_times(machine, time)
    return sampling.whole_motion(machine, STEPS if steps is None else steps)


def solve(
    mechanism: model.Mechanism,
    at: ArrayLike | None = None,
    *,
    time: ArrayLike | None = None,
    steps: int | None = None,
    virtual_frame: Sequence[str] | None = None,
) -> Motion:
    """Poses `at` inputs, at each `time` in seconds, or in `steps` over the whole motion (360 by default).

    Inputs are degrees or units, shape (samples,) for one driver and (samples, drivers) for several. Each pose
    is the one reached from the reference pose by continuous motion. `virtual_frame` names the link to hold
    and the neighbour to assume, in place of the planner's choice.
    """
    machine = machine_for(mechanism, virtual_frame)
    return Motion(machine, _samples(machine, at, time, steps))


def derive(
    mechanism: Mechanism,
    assumed: ArrayLike,
    *,
    virtual_frame: Sequence[str] | None = None,
    signs: Sequence[int] | None = None,
) -> Derivation:
    """Backward derivation in its explicit form: every link, the crank too, from each assumed angle.

    An angle is in degrees from the held link to the assumed one, each pointing from its first point to its
    second. `signs` has 1 or -1 for each dyad; the default is that of the reference pose.
    """
    return derive_poses(machine_for(mechanism, virtual_frame), assumed, signs)


@dataclass(frozen=True)
class Assembly:
    """One way to put the links together. `mechanism` is the same mechanism, starting in this pose.

    With one driver, assemblies of one `circuit` can reach each other without taking a joint apart.
    """

    number: int
    points: Mapping[str, Place]
    circuit: int | None
    full_turn: bool | None
    mechanism: Mechanism = field(repr=False)


class Assemblies(tuple[Assembly, ...]):
    """`complete` is False if the list comes from a search, which could miss one."""

    inputs: tuple[float, ...]
    complete: bool


def places_of(machine: Machine, places: Array) -> dict[str, Place]:
    """A pose (points, axes) in the solver's coordinates, as the user's."""
    mechanism, names = machine.mechanism, machine.equations.names
    moved = dict(zip(names, map(tuple, (places + machine.measures.origin + 0.0).tolist())))
    return moved | {point: tuple(mechanism.points[point]) for point in mechanism.links[GROUND]}


def assemblies(mechanism: Mechanism, at: ArrayLike | None = None) -> Assemblies:
    """Every assembly at one input, or at the start. They are numbered from 1, the same way every time."""
    machine = machine_for(mechanism)
    if at is None:
        q = stated_starts(machine)
        inputs = q / machine.scale if np.isfinite(q).all() else machine.starts
    elif len(rows := sampling.input_rows(machine, at)) == 1:
        inputs = rows[0]
    else:
        raise BackstrideError(f"Assemblies are listed at one input, not at {len(rows)}.")
    check_distances(machine, inputs[None])
    q = inputs * machine.scale
    poses = all_poses(machine, q)
    circuits: Sequence[tuple[int | None, bool | None]]
    circuits = circuits_of(machine, poses, q) if len(q) == 1 else [(None, None)] * len(poses)
    drivers = [replace(driver, start=float(value)) for driver, value in zip(mechanism.drivers, inputs)]
    places = [places_of(machine, points) for points in machine.equations.points(poses)]
    found = Assemblies(
        Assembly(number, points, circuit, full_turn, mechanism.replace(points=points, drivers=drivers))
        for number, (points, (circuit, full_turn)) in enumerate(zip(places, circuits), 1)
    )
    found.inputs, found.complete = tuple(inputs.tolist()), is_complete(machine)
    return found


def in_assembly(mechanism: Mechanism, number: int | None, at: ArrayLike | None = None) -> Mechanism:
    """The mechanism in one of the assemblies at the first of some inputs, or at its start."""
    if number is None:
        return mechanism
    found = assemblies(mechanism, None if at is None else sampling.input_rows(machine_for(mechanism), at)[:1])
    if not 1 <= number <= len(found):
        there = f"{'is' if len(found) == 1 else 'are'} {counted(len(found), 'assembly', 'assemblies')}"
        raise BackstrideError(f"There is no assembly {number}: there {there} at this input, numbered from 1.")
    return found[number - 1].mechanism


def dimensions(mechanism: Mechanism) -> dict[str, float]:
    """The independent dimensions by name: lengths, angles, frame coordinates, and each driver's error, 0."""
    return dict(machine_for(mechanism).dimensions)


def solve_designs(
    mechanism: Mechanism,
    dimensions: Mapping[str, ArrayLike],
    at: ArrayLike | None = None,
    *,
    time: ArrayLike | None = None,
    steps: int | None = None,
) -> Designs:
    """Solves many designs of one mechanism in one call. Each dimension named has a value for each design.

    >>> import backstride
    >>> backstride.solve_designs(backstride.example("jansen"), {"O-A": [14, 15, 30]}).assembles.tolist()
    [True, True, False]
    """
    machine = machine_for(mechanism)
    return solve_many(machine, dimensions, _samples(machine, at, time, steps))
