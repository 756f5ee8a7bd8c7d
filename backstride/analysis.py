"""What a mechanism can do: mobility, range, dead points, transmission angles and instant centres."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from backstride.mechanism import Mechanism
from backstride.motion import Motion
from backstride.reprs import short_repr
from backstride.solving import Place, motion_of, places_of, solve, solver_for
from inverse.analysis.centres import Centre, Centres, EquivalentFourBar
from inverse.analysis.transmission import transmission_angles
from inverse.designs.jams import Remedy, search_remedies
from inverse.poses.course import Course
from inverse.poses.motion import unknowns_of
from inverse.solver import Solver
from loops import tolerances
from loops.arrays import Floats
from loops.errors import BackstrideError, ReachError, note
from loops.model.stated import duration_of
from loops.model.values import whole

Input = float | tuple[float, ...]

# The least transmission angle is sought at every half degree of a crank's turn,
_FIRST_GRID = 721
# and then twice among steps that are this many times finer than the last.
_REFINEMENT = 20


@dataclass(frozen=True)
class SingularPose:
    """A dead point or a change point: its input, the links that line up, and the pose."""

    input: Input
    links: tuple[str, ...]
    points: Mapping[str, Place]
    time: float | None = None

    __repr__ = short_repr


@dataclass(frozen=True)
class Transmission:
    """The `worst` transmission angle of some links in degrees, from 0 to 90, and the input at which it occurs."""

    links: tuple[str, ...]
    worst: float
    input: Input

    __repr__ = short_repr


@dataclass(frozen=True)
class Analysis:
    """`turns` is the number of crank turns in a cycle. `range` is None for a full turn or several drivers."""

    mobility: int
    counted_mobility: int
    method: str
    full_turn: bool
    turns: int | None
    range: tuple[float, float] | None
    dead_points: tuple[SingularPose, ...]
    change_points: tuple[SingularPose, ...]
    transmission_angles: tuple[Transmission, ...]

    __repr__ = short_repr


def _input(inputs: ArrayLike) -> Input:
    values = np.ravel(inputs).tolist()
    return values[0] if len(values) == 1 else tuple(values)


def _singular_pose(solver: Solver, u: Floats, inputs: ArrayLike, time: float | None = None) -> SingularPose:
    links = solver.jammed_links(solver.equations.system(u, 0.0)[1])
    return SingularPose(_input(inputs), tuple(links), places_of(solver, solver.equations.points(u)), time)


def analyze(mechanism: Mechanism) -> Analysis:
    """The motion that can be reached from the reference pose. With several drivers, that of the duration.

    Inputs are in degrees or the mechanism's units, transmission angles in degrees, and times in seconds.
    """
    solver = solver_for(mechanism)
    reference, drivers = solver.reference, len(mechanism.drivers)
    turns, reach, dead, changes = 0, None, [], []
    mobility = drivers or solver.mobility_at(reference.u)
    if mobility > drivers:
        note("The count says rigid, but this pose can move, at least a little. Add a driver to see how far.")
    if drivers == 1:
        circuit, scale = solver.circuit, solver.scale[0]
        turns, reach = circuit.turns, None if circuit.turns else solver.reach
        dead = [_singular_pose(solver, node.y[:-1], node.y[-1] / scale) for node in circuit.dead_points]
        changes = [_singular_pose(solver, y[:-1], y[-1] / scale) for y in circuit.change_points]
    elif drivers and (duration := duration_of(mechanism)):
        try:
            solve(mechanism, time=duration)
        except ReachError as jam:
            if jam.range is None:
                raise
            # Traced again, the jam may come a rounding error sooner.
            time = jam.range[1] * (1 - tolerances.CLOSURE)
            last = solve(mechanism, time=time)
            dead = [_singular_pose(solver, unknowns_of(last)[0], last.inputs, time)]
    angles = () if solver.spatial or (drivers > 1 and dead) else worst_transmission(solver)
    return Analysis(
        mobility,
        solver.counted_mobility,
        solver.method,
        turns > 0,
        turns or None,
        reach,
        tuple(dead),
        tuple(changes),
        angles,
    )


def remedies(mechanism: Mechanism) -> tuple[Remedy, ...]:
    """For a crank that jams, changes of one length that let it turn fully, the least first. It is a search.

    Lengths are in the mechanism's units.
    """
    return tuple(search_remedies(solver_for(mechanism)))


def worst_transmission(solver: Solver) -> tuple[Transmission, ...]:
    """Each least angle over the motion, found on a grid and then on two finer ones about it."""
    course = Course(solver)

    def at(shares: Floats) -> tuple[Floats, dict[tuple[str, ...], Floats]]:
        motion = course(shares) if course.exists else motion_of(solver, solver.starts[None])
        return motion.inputs, transmission_angles(solver, solver.planar, unknowns_of(motion))

    grid = np.linspace(0, 1, _FIRST_GRID)
    inputs, angles = at(grid)
    if not angles:
        return ()
    # From here each set of links has its own row of shares, of angles and of inputs.
    rows = np.arange(len(angles))
    shares = np.tile(grid, (len(rows), 1))
    values = np.array(list(angles.values()))
    inputs = np.broadcast_to(inputs, (len(rows), *inputs.shape))
    widths = (grid[1], grid[1] / _REFINEMENT) if course.exists else ()
    for width in widths:
        least = shares[rows, np.nanargmin(values, 1), None]
        shares = least + width * np.linspace(-1, 1, 2 * _REFINEMENT + 1)
        shares = shares % 1 if course.closed else shares.clip(0, 1)
        inputs, angles = at(shares.ravel())
        every_angle_on_every_row = np.array(list(angles.values())).reshape(len(rows), *shares.shape)
        values = every_angle_on_every_row[rows, rows]
        inputs = inputs.reshape(*shares.shape, -1)
    found = []
    for row, links in enumerate(angles):
        worst = np.nanargmin(values[row])
        found.append(Transmission(links, float(values[row, worst]), _input(inputs[row, worst])))
    return tuple(sorted(found, key=lambda angle: angle.worst))


def one_pose(mechanism: Mechanism, at: ArrayLike | None) -> Motion:
    motion = solve(mechanism, solver_for(mechanism).starts[None] if at is None else at)
    if len(motion) != 1:
        raise BackstrideError(f"This needs one pose, not {len(motion)}.")
    return motion


def numbered_dead_point(mechanism: Mechanism, number: int) -> SingularPose:
    found = analyze(mechanism).dead_points
    if whole(number, "The number of a dead point") > len(found):
        there = f"has {len(found)}, numbered from 1" if found else "has none"
        raise BackstrideError(f"There is no dead point {number}: the mechanism {there}.")
    return found[number - 1]


def instant_centres(mechanism: Mechanism, at: ArrayLike | None = None) -> list[Centre]:
    """The instant centre of every two links at one input, or at the start. Dead points are allowed.

    `at` is in degrees or the mechanism's units, a value for each driver. A centre is (x, y) in those units.
    """
    return Centres(one_pose(mechanism, at)).all()


def equivalent_four_bar(mechanism: Mechanism, p: str, q: str, at: ArrayLike | None = None) -> EquivalentFourBar:
    """The four-bar of the frame, the input link, `p` and `q` that has their velocities at one input.

    `p` and `q` name links. `at` is in degrees or the mechanism's units, and by default the start.
    """
    return Centres(one_pose(mechanism, at)).four_bar((p, q))
