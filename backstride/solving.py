"""Poses: at inputs or times, from assumed angles, and for many designs at once."""

from __future__ import annotations

from collections.abc import Mapping, Sequence

from numpy.typing import ArrayLike

from backstride.base.resizing import with_named_dimensions
from backstride.mechanism import Mechanism
from backstride.motion import Motion
from inverse.designs.batch import Designs, design_table, solve_many
from inverse.formulation import Formulation
from inverse.poses import sampling
from inverse.poses.derived import Derivation, derive_poses
from inverse.solver import Solver, solver_of
from loops import limits
from loops.arrays import Floats, Mask
from loops.errors import BackstrideError
from loops.model.stated import GROUND, StatedMechanism
from loops.model.values import whole
from loops.planner import Pair

STEPS = 360
Place = tuple[float, ...]


def _pair(virtual_frame: Sequence[str] | None) -> Pair | None:
    if virtual_frame is None:
        return None
    if isinstance(virtual_frame, str) or len(virtual_frame) != 2:
        raise BackstrideError("The virtual frame is two links: the one held and the one assumed.")
    return virtual_frame[0], virtual_frame[1]


def solver_for(mechanism: StatedMechanism, virtual_frame: Sequence[str] | None = None) -> Solver:
    if not isinstance(mechanism, StatedMechanism):
        raise TypeError("Expected a Mechanism. Use backstride.load(path) or backstride.example(name) first.")
    return solver_of(mechanism, _pair(virtual_frame))


def _samples(solver: Solver, at: ArrayLike | None, time: ArrayLike | None, steps: int | None) -> sampling.Samples:
    given = [value for value in (at, time, steps) if value is not None]
    if len(given) > 1:
        raise BackstrideError("Give inputs, times or a number of steps, but only one of them.")
    if at is not None:
        return sampling.at_inputs(solver, at)
    if time is not None:
        return sampling.at_times(solver, time)
    return sampling.whole_motion(solver, STEPS if steps is None else steps)


def motion_of(
    solver: Solver, at: ArrayLike | None = None, *, time: ArrayLike | None = None, steps: int | None = None
) -> Motion:
    """`solve`, for code that holds the solver already."""
    return Motion(solver, _samples(solver, at, time, steps))


def solve(
    mechanism: Mechanism,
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

    The motion's positions have shape (samples, axes) and are in the mechanism's units. Its angles are in degrees,
    and its angular rates in rad/s.
    """
    return motion_of(solver_for(mechanism, virtual_frame), at, time=time, steps=steps)


def equal_steps(mechanism: Mechanism, count: int, most: int, what: str) -> Motion:
    limits.check_count(whole(count, f"The number of {what}"), most, what)
    return solve(mechanism, steps=count)


def reachable(mechanism: Mechanism, at: ArrayLike) -> Mask:
    """Marks the inputs that `solve` can reach, so that `solve(mechanism, at[mask])` is not refused.

    `at` is in degrees or the mechanism's units, and may be a grid of any shape, which the mask has too. With several
    drivers its last axis holds their inputs, and the mask lacks that axis.

    >>> import backstride
    >>> backstride.reachable(backstride.example("five-bar"), [[0, 100], [0, 500]]).tolist()
    [True, False]
    """
    return sampling.within_reach(solver_for(mechanism), at)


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

    `assumed` has shape (samples,). So have the result's `closes` and `inputs`, and a position is (samples, 2).
    """
    return derive_poses(solver_for(mechanism, virtual_frame), assumed, signs)


def places_of(solver: Formulation, places: Floats) -> dict[str, Place]:
    """A pose (points, axes) in the solver's coordinates, as the user's."""
    mechanism, names = solver.mechanism, solver.equations.names
    moved = dict(zip(names, map(tuple, (places + solver.measures.origin + 0.0).tolist())))
    return moved | {point: tuple(mechanism.points[point]) for point in mechanism.links[GROUND]}


def dimensions(mechanism: Mechanism) -> dict[str, float]:
    """The independent dimensions by name: lengths, angles, frame coordinates, and each driver's error, 0.

    Angles are in degrees, and the rest in the mechanism's units.
    """
    return dict(solver_for(mechanism).dimensions)


def solve_designs(
    mechanism: Mechanism,
    dimensions: Mapping[str, ArrayLike],
    at: ArrayLike | None = None,
    *,
    time: ArrayLike | None = None,
    steps: int | None = None,
) -> Designs:
    """Solves many designs of one mechanism in one call. Each dimension named has a value for each design.

    Values are in degrees or the mechanism's units, with shape (designs,), or one number for all. `at`, `time` and
    `steps` are as for `solve`. A position in the result has shape (designs, samples, axes).

    >>> import backstride
    >>> backstride.solve_designs(backstride.example("jansen"), {"O-A": [14, 15, 30]}).assembles.tolist()
    [True, True, False]
    """
    solver = solver_for(with_named_dimensions(solver_for(mechanism).mechanism, dimensions))
    if steps is not None:
        # Before the stated design is solved at so many steps, which could itself take a while.
        poses = design_table(solver, dimensions)[1] * whole(steps, "The number of steps")
        limits.check_poses(poses, len(solver.equations.names))
    return solve_many(solver, dimensions, _samples(solver, at, time, steps))
