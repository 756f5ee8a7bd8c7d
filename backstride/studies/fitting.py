"""Fits a mechanism's dimensions to a target path or to gait goals, keeping it able to run."""

import os
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field

import numpy as np
from numpy.typing import ArrayLike

from backstride.analysis import worst_transmission
from backstride.mechanism import Mechanism
from backstride.solving import machine_for, solve, solve_designs
from backstride.studies.gait import STANCE, check_stance
from backstride.studies.objectives import GaitGoals, TargetPath
from backstride.studies.redesign import DesignSpace
from backstride.studies.subject import chosen_point
from backstride.studies.targets import read_target
from inverse.machine import Machine
from inverse.sampling import numbers
from inverse.transmission import transmission_angles
from loops.arrays import Array
from loops.errors import BackstrideError, listed, note
from loops.storage import PathLike

_POSES = 360
_TRANSMISSION_EVERY = 3
_STEP = 1e-7
_EVALUATIONS = 80
# A pull toward the stated design, too weak to spoil the fit, that holds what the target leaves free.
_PULL = {"path": 1e-4, "goals": 3e-3}
# The search aims this many degrees above the least transmission angle, so that it ends up above it.
_ANGLE_MARGIN = 0.5
_USUAL_ANGLE = 30.0
_GOOD_ENOUGH = 2e-4

Progress = Callable[[int, float], None]


@dataclass(frozen=True)
class Fit:
    """`rms` and `largest` are distances from the target's points to the path; `goals` are the figures reached."""

    dimensions: Mapping[str, float]
    rms: float | None
    largest: float | None
    goals: Mapping[str, float]
    transmission_angle: float
    interrupted: bool
    mechanism: Mechanism = field(repr=False)
    _point: str = field(repr=False, compare=False)
    _shown: Sequence[tuple[str, Array]] = field(repr=False, compare=False)

    def draw(self, path: PathLike) -> None:
        """The fitted mechanism and its path, with the target dashed, or the path before the fit."""
        from backstride.drawing import scene_of, start_pose
        from export.diagram import Options, diagram
        from export.output import write_drawing

        scene = scene_of(start_pose(machine_for(self.mechanism)), [self._point])
        write_drawing(diagram(scene, Options(others=self._shown, caption=f"dashed: {self._shown[0][0]}")), path)


def _inputs(machine: Machine, count: int = _POSES) -> Array:
    """A cycle; or the reach, less a little at each dead point so that nearby designs can follow it."""
    low, high = machine.span
    if machine.circuit.turns:
        return np.linspace(low, high, count, endpoint=False)
    return low + (high - low) * np.sin(np.pi / 2 * np.linspace(0.01, 0.99, count)) ** 2


def _least_angle(machine: Machine) -> float:
    return min((angle.worst for angle in worst_transmission(machine)), default=90.0)


class _Search:
    """Least squares over a design space. It keeps the best design that meets the constraints."""

    def __init__(
        self, mechanism: Mechanism, point: str, space: DesignSpace, full_turn: bool, progress: Progress | None
    ) -> None:
        self.point, self.space, self.full_turn, self.progress = point, space, full_turn, progress
        self.near = mechanism
        self.objectives: list[TargetPath | GaitGoals] = []
        self.least_angle, self.pull, self.evaluations = 0.0, 0.0, 0
        self.best: tuple[float, Array, Mechanism] | None = None
        self._built: tuple[bytes, Mechanism | None] = (b"", None)

    def build(self, design: Array) -> Mechanism | None:
        """The design as a mechanism, if it assembles and moves."""
        if self._built[0] != design.tobytes():
            try:
                mechanism = self.space.mechanism(design, self.near)
                if mechanism and not machine_for(mechanism).circuit:
                    mechanism = None
            except BackstrideError:
                mechanism = None
            self._built = design.tobytes(), mechanism
        return self._built[1]

    def runs(self, design: Array) -> Mechanism | None:
        mechanism = self.build(design)
        return mechanism if mechanism and (machine_for(mechanism).circuit.turns or not self.full_turn) else None

    def _batch(self, mechanism: Mechanism, designs: Array) -> tuple[Array, Array]:
        """The residuals of designs close to `mechanism`, which is the first of them, and their least angles."""
        machine, values = machine_for(mechanism), self.space.values(designs)
        solved = solve_designs(mechanism, values, _inputs(machine))
        paths, angles = solved.position(self.point), np.full((len(designs), 1), 90.0)
        with np.errstate(all="ignore"):
            if self.least_angle:
                equations, origin = machine.equations_for(values, len(designs)), machine.measures.origin
                poses = {n: (solved.position(n)[:, ::_TRANSMISSION_EVERY] - origin).swapaxes(0, 1) for n in equations.names}
                u = np.nan_to_num(equations.coordinates(poses))
                each = equations.take(np.tile(np.arange(len(designs)), len(u)))
                found = transmission_angles(machine, each, u.reshape(-1, u.shape[-1]))  # type: ignore[arg-type]
                angles = np.min([90 + 0 * u[..., 0].ravel(), *found.values()], axis=0).reshape(len(u), -1).T
            rows = [objective.near(paths[0])(paths) for objective in self.objectives]
        rows.append(0.05 * np.maximum(self.least_angle + _ANGLE_MARGIN - angles, 0))
        rows.append(self.pull * (designs - self.space.start))
        return np.concatenate(rows, -1), angles.min(-1)

    def residuals(self, design: Array) -> Array:
        self.evaluations += 1
        if not (mechanism := self.runs(design)):
            return np.array([np.nan])
        (found,), (angle,) = self._batch(mechanism, design[None])
        cost = float(np.linalg.norm(found[: -len(design)]))
        if cost < (self.best[0] if self.best else np.inf) and angle >= self.least_angle:
            if not self.least_angle or _least_angle(machine_for(mechanism)) >= self.least_angle:
                self.best = cost, design.copy(), mechanism
        if self.progress:
            self.progress(self.evaluations, self.best[0] if self.best else np.inf)
        return found

    def jacobian(self, design: Array) -> Array:
        mechanism = self.runs(design)
        assert mechanism
        self.near = mechanism
        found = self._batch(mechanism, np.vstack([design, design + _STEP * np.eye(len(design))]))[0]
        return np.nan_to_num((found[1:] - found[0]).T / _STEP)

    def descend(self, design: Array) -> None:
        from scipy.optimize import least_squares

        design = design.clip(1e-6, 1 - 1e-6)
        if np.isfinite(self.residuals(design)).all():
            # The first trust region is as large as the start vector, so that is shifted to be small.
            shift = design - 0.05 / np.sqrt(len(design))
            least_squares(
                lambda x: self.residuals(x + shift), design - shift, lambda x: self.jacobian(x + shift),
                bounds=(-shift, 1 - shift), ftol=1e-4, xtol=1e-8, gtol=1e-12, max_nfev=_EVALUATIONS,
            )

    def first_design(self, random: np.random.Generator) -> Array:
        """The stated design; or, if its crank jams, the end of a random climb toward a wider range."""
        design, widest = self.space.start, -1.0
        for attempt in range(400):
            trial = np.clip(design + random.normal(size=len(design)) * 0.02 * np.sqrt(attempt), 0, 1) if attempt else design
            if mechanism := self.build(trial):
                if self.runs(trial):
                    self.near = mechanism
                    return trial
                if (width := float(np.ptp(machine_for(mechanism).reach))) > widest:
                    design, widest, self.near = trial, width, mechanism
        raise BackstrideError(
            "No design whose crank turns fully was found within the bounds. Widen them, or allow a rocking input "
            "with --rocking."
        )

    def run(self, first: Array, starts: int, random: np.random.Generator) -> None:
        origin = self.near
        self.descend(first)
        for _ in range(starts - 1):
            if self.best and self.best[0] < _GOOD_ENOUGH:
                return
            centre, self.near = self.best[1:] if self.best else (first, origin)
            trials = (np.clip(centre + random.normal(size=len(first)) * 0.2 * 0.85**k, 0.001, 0.999) for k in range(20))
            if (design := next((trial for trial in trials if self.runs(trial)), None)) is not None:
                self.descend(design)


def fit(
    mechanism: Mechanism,
    target: ArrayLike | PathLike | None = None,
    *,
    goals: Sequence[str] = (),
    point: str | None = None,
    vary: Sequence[str] | None = None,
    bounds: Mapping[str, Sequence[float]] | None = None,
    spread: float = 0.2,
    min_transmission: float | None = None,
    rocking: bool = False,
    stance: float = STANCE,
    starts: int = 3,
    seed: int = 0,
    progress: Progress | None = None,
) -> Fit:
    """Varies dimensions until the path of `point` meets `target`, points or a CSV or DXF file, or `goals`.

    Dimensions in `vary`, by default all, keep within `bounds` or else within `spread` of their values. A crank
    must turn fully unless `rocking`, with no transmission angle under `min_transmission`: by default 30
    degrees, or nine tenths of the stated design's if that is less. `progress` gets the count of designs tried
    and the best relative misfit. An interrupt ends the search and returns the best so far.
    """
    machine, point = machine_for(mechanism), chosen_point(mechanism, point)
    goals = [goals] if isinstance(goals, str) else goals
    full_turn = bool(machine.turning.all()) and not rocking
    if machine.spatial or len(mechanism.drivers) != 1:
        raise BackstrideError("A fit needs a planar mechanism with one driver.")
    if target is None and not goals:
        raise BackstrideError("A fit needs a target path (--target) or gait goals (--goal).")
    if not full_turn and (goals or min_transmission):
        raise BackstrideError("Gait goals and a least transmission angle need a crank that turns fully.")
    if starts < 1 or seed < 0 or not 0 <= (min_transmission or 0) < 90:
        raise BackstrideError("starts must be at least 1, seed at least 0, and the transmission angle from 0 to 90.")
    check_stance(stance)
    if isinstance(target, str | os.PathLike):
        target = read_target(target, point, mechanism.units)
    path = None if target is None else TargetPath(numbers(target, "The target's points"), full_turn)
    before = solve(mechanism, _inputs(machine)).position(point)
    wishes = GaitGoals(goals, stance, before) if goals else None
    space = DesignSpace(machine, [vary] if isinstance(vary, str) else vary, bounds or {}, spread)
    search, random = _Search(mechanism, point, space, full_turn, progress), np.random.default_rng(seed)
    search.objectives, search.pull = [aim for aim in (path, wishes) if aim], _PULL["path" if path else "goals"]
    first, interrupted = search.first_design(random), False
    usual = min(_USUAL_ANGLE, 0.9 * _least_angle(machine_for(search.near))) * full_turn
    search.least_angle = (usual if usual > _ANGLE_MARGIN else 0.0) if min_transmission is None else min_transmission
    try:
        search.run(first, starts, random)
    except KeyboardInterrupt:
        if not search.best:
            raise
        interrupted = True
    if not search.best:
        raise BackstrideError(
            f"No design with a transmission angle of {search.least_angle:g} deg or more was found within the bounds. "
            "Lower that angle, or widen the bounds."
        )
    _, design, fitted = search.best
    after = solve(fitted, _inputs(machine_for(fitted), 10 * _POSES)).position(point)
    distances = path.distances(after) if path else None
    if wishes and (missed := wishes.missed(after)):
        note(f"The best design found misses the goal for {listed(missed)}. Widen the bounds, or try more starts.")
    return Fit(
        {name: float(value) for name, value in space.values(design).items()},
        None if distances is None else float(np.sqrt((distances**2).mean())),
        None if distances is None else float(distances.max()),
        wishes.figures(after) if wishes else {},
        _least_angle(machine_for(fitted)),
        interrupted,
        fitted,
        point,
        [("target", path.drawn()) if path else ("before", before)],
    )
