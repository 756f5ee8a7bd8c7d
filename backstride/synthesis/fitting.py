"""Fits a mechanism's dimensions to a target path or to gait goals, keeping it able to run."""

from __future__ import annotations

import contextlib
import os
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field

import numpy as np
from numpy.typing import ArrayLike

from backstride.base.resizing import with_named_dimensions
from backstride.mechanism import Mechanism
from backstride.reprs import short_repr
from backstride.solving import solve, solver_for
from backstride.studies.stance import STANCE, check_stance, dip_warning
from backstride.studies.subject import chosen_point
from backstride.synthesis.adjustment.objectives import GaitGoals, TargetPath
from backstride.synthesis.adjustment.placing import Placer
from backstride.synthesis.adjustment.redesign import DesignSpace
from backstride.synthesis.adjustment.search import Progress, Search, fitted_inputs, least_angle
from backstride.synthesis.adjustment.shortfalls import is_exact, note_bounds, note_placed_outside_bounds, note_poor_fit
from backstride.synthesis.adjustment.similarity import Similarity, moved
from backstride.synthesis.scaling import note_unscaled
from backstride.targets.reading import Target, target_for
from inverse.analysis.walker_slips import note_walker_slips
from inverse.poses.sampling import numbers
from loops.arrays import Floats
from loops.errors import AssemblyError, BackstrideError, listed, note
from loops.files.storage import PathLike
from loops.model.stated import MILLIMETRES
from loops.model.values import in_range, whole

# The usual least angle. A target path says what is wanted already, so it gets a floor and a warning instead.
_USUAL_ANGLE = 30.0
_FLOOR_ANGLE = 1.0
# A design that is under the usual angle already may keep this share of its own, which leaves it room to move.
_SHARE_OF_OWN_ANGLE = 0.9
# The fitted path is measured at ten times the poses of the search, so that its chords add no error.
_MEASURED_POSES = 3600
# A pull toward the stated design, too weak to spoil the fit, that holds what the aim leaves free.
_PULL_FOR_PATHS = 1e-4
_PULL_FOR_GOALS = 3e-3
# A table's rows may be meant as the corners of a shape. A note says so if the lines between them are missed by this
# share of the target's size, which a smooth path through a dozen rows does not reach, and by twice the rows' miss.
_MISS_BETWEEN_ROWS = 0.05
# In degrees. A leg that is turned by less still stands as it did, for a fit's own changes tilt it as much.
_NOTABLE_TURN = 10.0
# And a smaller turn than this changes the effect of a weight by under 2% of it.
_NOTABLE_TILT = 1.0


@dataclass(frozen=True)
class Fit:
    """`rms` and `largest` are distances from the target to the path; `goals` are the figures reached.

    `at_bounds` holds the bound of each dimension that ended on one. If the mechanism was placed first, `placement`
    says how, and `placed` holds the varied dimensions as that left them.
    """

    dimensions: Mapping[str, float]
    rms: float | None
    largest: float | None
    goals: Mapping[str, float]
    transmission_angle: float
    interrupted: bool
    mechanism: Mechanism = field(repr=False)
    _point: str = field(repr=False, compare=False)
    _shown: Sequence[tuple[str, Floats]] = field(repr=False, compare=False)
    at_bounds: Mapping[str, float] = field(default_factory=dict)
    placement: Similarity | None = None
    placed: Mapping[str, float] | None = None

    __repr__ = short_repr

    def draw(self, path: PathLike) -> None:
        """The fitted mechanism and its path, with the target dashed, or the path before the fit."""
        from backstride.base.scenes import scene_of, start_pose
        from export.diagram.layout import Options, diagram
        from export.writers.output import write_drawing

        scene = scene_of(start_pose(solver_for(self.mechanism)), [self._point])
        caption = "".join(f"dashed: {name}" for name, _ in self._shown)
        write_drawing(diagram(scene, Options(others=self._shown, caption=caption)), path)


def fit(
    mechanism: Mechanism,
    target: ArrayLike | PathLike | Target | None = None,
    *,
    goals: Sequence[str] = (),
    point: str | None = None,
    vary: Sequence[str] | None = None,
    bounds: Mapping[str, Sequence[float]] | None = None,
    spread: float = 0.2,
    min_transmission: float | None = None,
    rocking: bool = False,
    stance: float = STANCE,
    starts: int = 4,
    seed: int = 0,
    progress: Progress | None = None,
    place: bool = False,
) -> Fit:
    """Varies dimensions until the path of `point` meets `target` or `goals`.

    The target is points of shape (count, 2) in the mechanism's units, a CSV or DXF file, or what `backstride.target`
    has read from one. Dimensions in `vary`, by default all, keep within `bounds`, each (low, high) in degrees or
    units, or else within the share `spread` of their values.

    A crank must turn fully unless `rocking`, with no transmission angle under `min_transmission`: by default 1
    degree for a target and 30 for goals alone, or nine tenths of the stated design's if that is less.

    `progress` gets the count of designs tried and the best relative misfit. An interrupt ends the search and
    returns the best so far.

    With `place`, the whole mechanism is first shifted, turned, scaled and, if that is better, mirrored onto the
    target, with its loads. `vary`, `bounds` and `spread` are then about the placed mechanism.
    """
    vary = [vary] if isinstance(vary, str) else vary
    point = chosen_point(mechanism, point)
    mechanism = with_named_dimensions(mechanism, [*(vary or ()), *(bounds or ())])
    solver = solver_for(mechanism)
    goals = [goals] if isinstance(goals, str) else goals
    full_turn = bool(solver.turning.all()) and not rocking
    if solver.spatial or len(mechanism.drivers) != 1:
        raise BackstrideError("A fit needs a planar mechanism with one driver.")
    if target is None and place:
        raise BackstrideError("--place needs a target path (--target) to place the mechanism on.")
    if target is None and not goals:
        raise BackstrideError("A fit needs a target path (--target) or gait goals (--goal).")
    if not full_turn and (goals or min_transmission):
        raise BackstrideError("Gait goals and a least transmission angle need a crank that turns fully.")
    starts, seed = whole(starts, "The number of starts"), whole(seed, "The seed", 0)
    if min_transmission is not None:
        min_transmission = in_range(min_transmission, "The least transmission angle", 0, 90, "deg")
    check_stance(stance)
    if isinstance(target, str | os.PathLike):
        target = target_for(mechanism, point, target)
    path = None if target is None else _target_path(target, mechanism.units, full_turn)
    placement = None
    if path and place:
        placement = Placer(mechanism, point, path).best()
        mechanism = moved(mechanism, placement)
        solver = solver_for(mechanism)
        _note_left_by(placement, mechanism, is_leg=bool(goals or mechanism.walker))
    before, usual = None, _FLOOR_ANGLE
    # A design nearby may close where this one does not.
    with contextlib.suppress(AssemblyError):
        before = solve(mechanism, fitted_inputs(solver)).position(point)
        if solver.turns:
            usual = min(_USUAL_ANGLE, _SHARE_OF_OWN_ANGLE * least_angle(solver))
    if not full_turn:
        usual = 0.0
    wishes = GaitGoals(goals, stance, solver.size) if goals else None
    space = DesignSpace(mechanism, vary, bounds or {}, spread)
    if place:
        note_placed_outside_bounds(space)
    floor = min_transmission
    if floor is None:
        floor = min(usual, _FLOOR_ANGLE) if path else usual
    aims = [aim for aim in (path, wishes) if aim]
    pull = _PULL_FOR_PATHS if path else _PULL_FOR_GOALS
    search, interrupted = Search(space, point, aims, full_turn, floor, pull, progress), False
    try:
        search.run(starts, np.random.default_rng(seed))
    except KeyboardInterrupt:
        if not search.best:
            raise
        interrupted = True
    if not search.best:
        raise BackstrideError(
            f"No design with a transmission angle of {floor:g} deg or more was found within the bounds. "
            "Lower that angle, or widen the bounds."
        )
    design, fitted = search.best.design, search.best.mechanism
    after = solve(fitted, fitted_inputs(solver_for(fitted), _MEASURED_POSES)).position(point)
    rms, largest = path.misses(after) if path else (None, None)
    if path and largest is not None and isinstance(target, Target) and target.source == "table":
        if (between := path.miss_between_points(after)) > max(_MISS_BETWEEN_ROWS * path.size, 2 * largest):
            note(
                f"Only the target's rows were fitted. The straight lines between them are up to {between:.4g} "
                f"{mechanism.units} from the path. To fit those too, add rows or draw them in a DXF file."
            )
    if path and not interrupted:
        note_poor_fit(mechanism, point, path, after, place)
    missed, at_bounds = wishes.missed(after) if wishes else [], space.bounds_reached(design)
    if missed:
        note(f"The best design found misses the goal for {listed(missed)}. Widen the bounds, or try more starts.")
    if at_bounds and not interrupted and (missed or (path and not is_exact(path, after))):
        note_bounds(space, at_bounds)
    if wishes and "flatness" in wishes.figures(after) and (dips := dip_warning(after, stance, point, mechanism.units)):
        note(f"{dips} Add a goal for `dip`.")
    if (angle := least_angle(solver_for(fitted))) < usual and min_transmission is None:
        note(f"The fit lowers the worst transmission angle to {angle:.1f} deg. --min-transmission sets a floor.")
    note_walker_slips(solver_for(fitted))
    shown = []
    if path:
        shown.append(("target", path.drawn()))
    elif before is not None:
        shown.append(("before", before))
    return Fit(
        {name: float(value) for name, value in space.values(design).items()},
        rms,
        largest,
        wishes.figures(after) if wishes else {},
        angle,
        interrupted,
        fitted,
        point,
        shown,
        at_bounds,
        placement,
        {name: space.stated[name].value for name in space.names} if placement else None,
    )


def _note_left_by(placement: Similarity, placed: Mechanism, is_leg: bool) -> None:
    """What could not be moved with the mechanism: the way that is down, and the sizes of masses and loads."""
    if is_leg and abs(placement.turn) > _NOTABLE_TURN:
        note(
            f"Placing turned the leg by {placement.turn:.0f} deg, but a gait still takes -y as down and mirrors "
            "a twin in the upright. Check in a drawing that the frame is above the foot."
        )
    if (placed.gravity or any(load.force for load in placed.loads)) and abs(placement.turn) > _NOTABLE_TILT:
        note(
            f"Placing turned the mechanism by {placement.turn:.0f} deg, and every force in [[loads]] with it, but "
            "gravity still acts toward -y. Turn back any force that stands for a weight."
        )
    note_unscaled(placed, placement.scale, placed.walker.mass if placed.walker else None)


def _target_path(target: ArrayLike | Target, units: str, full_turn: bool) -> TargetPath:
    if not isinstance(target, Target):
        return TargetPath(numbers(target, "The target's points"), full_turn)
    if target.angles is not None:
        note("The target gives a crank angle for each row. A fit leaves the timing free, and does not use them.")
    points = target.points * (MILLIMETRES[target.units] / MILLIMETRES[units])
    return TargetPath(points, full_turn, is_curve=target.source == "drawing")
