"""How much a point's place depends on each dimension, and what tolerances do to it."""

from __future__ import annotations

from collections.abc import Callable, Mapping
from dataclasses import dataclass, field, replace

import numpy as np
from numpy.typing import ArrayLike

from backstride.base.resizing import with_named_dimensions
from backstride.mechanism import Mechanism
from backstride.motion import Motion
from backstride.reprs import short_repr
from backstride.solving import STEPS, solve, solver_for
from backstride.studies.subject import chosen_point
from inverse.designs.batch import solve_many
from inverse.designs.sensitivity import point_slopes
from inverse.poses.motion import samples_of, unknowns_of
from inverse.solver import Solver
from loops import limits
from loops import tolerances as solver_tolerances
from loops.arrays import Floats, norm
from loops.errors import BackstrideError, note
from loops.files.storage import PathLike
from loops.model.dimensions import Dimension
from loops.model.stated import driver_name, duration_of
from loops.model.values import in_range, positive, whole

# The share of a rocking motion left out at each dead point, where every sensitivity is infinite.
_MARGIN = 0.05
_MOST_POSES = 10_000
_MOST_TRIALS = 1_000_000
# Trials times poses. It allows the most trials at the usual steps, which take about a minute.
_MOST_TRIAL_POSES = 400_000_000
# Trials are solved in batches of this many poses, so that memory stays flat.
_POSES_AT_ONCE = 500_000
# Sensitivities come from differences, and are good to more digits than these.
_RANKED_DIGITS = 6


@dataclass(frozen=True)
class MonteCarlo:
    """Each trial's error is its worst over the motion. Shares are of all trials; errors, of those that run."""

    samples: int
    seed: int
    jammed: float
    mean: float
    percentile_99: float
    largest: float
    within_allowed: float | None

    __repr__ = short_repr


@dataclass(frozen=True)
class ToleranceStudy:
    """`sensitivity` is the point's worst motion per unit or degree of each dimension, largest first."""

    point: str
    units: str
    sensitivity: Mapping[str, float]
    tolerances: Mapping[str, float] | None
    worst_case: float | None
    rss: float | None
    monte_carlo: MonteCarlo | None
    _motion: Motion = field(repr=False, compare=False)
    _errors: Floats | None = field(repr=False, compare=False)

    __repr__ = short_repr

    def draw(self, path: PathLike, *, magnify: float | None = None) -> None:
        """With tolerances, the diagram with the worst-case band on the path. Without, a chart of the ranking.

        The band is magnified to be seen unless `magnify` says by how much; the caption gives the factor.
        """
        from backstride.base.scenes import scene_of
        from export.charts.ranking import ranking_chart
        from export.diagram.layout import Options, diagram
        from export.writers.output import write_drawing

        magnify = checked_magnification(magnify)
        if self.worst_case is None or self._errors is None:
            label = f"motion of {self.point}, {self.units} per {self.units} or per degree"
            ranking_chart(self.sensitivity, label, self._motion.mechanism.name, path)
            return
        if not np.isfinite(self.worst_case):
            raise BackstrideError(
                "The error has no bound at a singular pose, so there is no band. Choose inputs with --at."
            )
        scene = scene_of(self._motion[:1], [self.point])
        if magnify is None:
            # A band of two modules each way is plain to see. The factor is rounded to one digit.
            enough = 2 * scene.module / self.worst_case if self.worst_case > limits.SMALLEST else 1.0
            magnify = max(1.0, float(f"{enough:.0e}"))
        band = (self._motion.position(self.point), self._errors * magnify)
        caption = f"worst case ±{self.worst_case:.3g} {self.units}, band at {magnify:g}:1"
        write_drawing(diagram(scene, Options(band=band, caption=caption)), path)


def checked_magnification(magnify: float | None) -> float | None:
    return None if magnify is None else positive(magnify, "The factor to magnify by")


def _poses(solver: Solver, mechanism: Mechanism, at: ArrayLike | None, steps: int) -> Motion:
    if at is None:
        limits.check_count(whole(steps, "The number of steps"), _MOST_POSES, "poses in a tolerance study")
    drivers = len(mechanism.drivers)
    if at is None and duration_of(mechanism) is None:
        if drivers != 1:
            return solve(mechanism, solver.starts[None])
        if not solver.ends_at_speed:
            low, high = solver.span
            at = np.linspace(low + _MARGIN * (high - low), high - _MARGIN * (high - low), steps)
            note(f"Errors have no bound at a dead point, so the study covers inputs {at[0]:.6g} to {at[-1]:.6g}.")
    return solve(mechanism, steps=steps) if at is None else solve(mechanism, at)


def _by_name(solver: Solver, given: Mapping[str, float], what: str) -> dict[str, float]:
    return {solver.dimension_name(name): in_range(value, f"The {what} of {name}", 0) for name, value in given.items()}


def _ranking(solver: Solver, sensitivities: Mapping[str, float]) -> dict[str, float]:
    """The largest first. Equal ones go by the dimensions' values, as the random errors are dealt in this order."""

    def rank(name: str) -> tuple[float, float]:
        return -float(f"{sensitivities[name]:.{_RANKED_DIGITS}g}"), abs(solver.dimensions[name])

    return {name: sensitivities[name] for name in sorted(sensitivities, key=rank)}


def _takes_general_tolerance(dimension: Dimension) -> bool:
    """Whether a general tolerance applies: to all but angles, and to an angle that stands in for a bent link's side."""
    return dimension.kind != "angle" or (dimension.sketched and not dimension.is_nearly_straight)


def _even_weight(solver: Solver, name: str) -> float:
    """1 for a length. For an angle, the degrees that move the end of its longer arm by one unit."""
    if not solver.is_angle(name):
        return 1.0
    drivers = {driver_name(driver): driver.angle for driver in solver.mechanism.drivers}
    points = drivers.get(name) or solver.measures.dimensions[name].points
    places = dict(zip(solver.equations.names, solver.equations.points(solver.reference.u)))
    return float(np.degrees(1 / max(norm(places[point] - places[points[1]]) for point in points)))


def tolerance(
    mechanism: Mechanism,
    point: str | None = None,
    *,
    tolerances: Mapping[str, float] | None = None,
    general: float | None = None,
    allowed: float | None = None,
    weights: Mapping[str, float] | None = None,
    rss: bool = False,
    at: ArrayLike | None = None,
    steps: int = STEPS,
    samples: int = 2000,
    seed: int = 0,
    progress: Callable[[int], None] | None = None,
) -> ToleranceStudy:
    """Ranks the dimensions by their effect on `point`, over the whole motion or `at` some inputs.

    `tolerances` are ± values by dimension, and `general` is one for every other length and frame coordinate.
    Or an `allowed` error is shared out in proportion to `weights`, so that the worst case meets it, or the
    root-sum-square if `rss`. Either way `samples` random designs check the result, and `progress` gets the count of
    those that are done.

    An angle's tolerance is in degrees. Other tolerances and all errors are in the mechanism's units.
    """
    point = chosen_point(mechanism, point)
    mechanism = with_named_dimensions(mechanism, [*(tolerances or ()), *(weights or ())])
    solver = solver_for(mechanism)
    stated = bool(tolerances) or general is not None
    if (allowed is not None and stated) or (allowed is None and (weights or rss)):
        raise BackstrideError("Give either tolerances, or an allowed error with any weights to share it out by.")
    samples, seed = whole(samples, "The number of samples"), whole(seed, "The seed", 0)
    limits.check_count(samples, _MOST_TRIALS, "Monte Carlo samples")
    general = None if general is None else in_range(general, "The tolerance", 0)
    allowed = None if allowed is None else positive(allowed, "The allowed error")
    motion, names = _poses(solver, mechanism, at, steps), list(solver.dimensions)
    if not len(motion):
        raise BackstrideError("A tolerance study needs at least one pose.")
    if stated or allowed is not None:
        trial_poses = f"poses, from {samples:,} samples of {len(motion):,} each,"
        limits.check_count(samples * len(motion), _MOST_TRIAL_POSES, trial_poses)
    effects = norm(point_slopes(solver, unknowns_of(motion), point, names))
    bounded = effects < 1 / solver_tolerances.SINGULAR * max(1, solver.size)
    effects[~bounded] = np.inf
    if np.isinf(effects).any():
        note("The motion passes a singular pose, where some sensitivities have no bound. Choose inputs with --at.")
    if solver.has_surplus:
        note(
            "This mechanism has surplus links, so most errors would jam it unless its joints have play. The "
            "sensitivities only estimate how that play is taken up."
        )
    ranking = _ranking(solver, dict(zip(names, effects.max(1).tolist())))
    study = ToleranceStudy(point, mechanism.units, ranking, None, None, None, None, motion, None)
    if allowed is None and not stated:
        return study
    if allowed is None:
        sizes = {}
        if general is not None:
            covered = filter(_takes_general_tolerance, solver.measures.dimensions.values())
            sizes = {dimension.name: general * _even_weight(solver, dimension.name) for dimension in covered}
        sizes |= _by_name(solver, tolerances or {}, "tolerance")
    else:
        sizes = {name: _even_weight(solver, name) for name in names}
        sizes |= {name: sizes[name] * weight for name, weight in _by_name(solver, weights or {}, "weight").items()}
    sizes = {name: sizes[name] for name in ranking if sizes.get(name)}
    shares = np.array([size * effects[names.index(name)] for name, size in sizes.items()]).reshape(-1, len(motion))
    if allowed is not None:
        total = (norm(shares.T) if rss else shares.sum(0)).max()
        if not limits.SMALLEST <= total < np.inf:
            raise BackstrideError("Sharing out needs weighted dimensions with a finite effect above zero.")
        sizes = {name: float(size * allowed / total) for name, size in sizes.items()}
        shares = shares * allowed / total
    trials = _monte_carlo(solver, motion, point, sizes, samples, seed, allowed, progress)
    return replace(
        study,
        tolerances=sizes,
        worst_case=float(shares.sum(0).max()),
        rss=float(norm(shares.T).max()),
        monte_carlo=trials,
        _errors=shares.sum(0),
    )


def _monte_carlo(
    solver: Solver,
    motion: Motion,
    point: str,
    sizes: Mapping[str, float],
    samples: int,
    seed: int,
    allowed: float | None,
    progress: Callable[[int], None] | None,
) -> MonteCarlo:
    """Each dimension is drawn evenly from within its tolerance, and every design is solved in full."""
    draws = np.random.default_rng(seed).uniform(-1, 1, (samples, len(sizes)))
    errors, step = np.zeros(samples), max(1, _POSES_AT_ONCE // len(motion))
    for rows in (slice(start, start + step) for start in range(0, samples, step)):
        changed = {n: solver.dimensions[n] + size * draws[rows, i] for i, (n, size) in enumerate(sizes.items())}
        designs = solve_many(solver, changed, samples_of(motion))
        errors[rows] = norm(designs.position(point) - motion.position(point)).max(-1)
        if progress:
            progress(min(rows.stop, samples))
    running = errors[np.isfinite(errors)]
    mean = high = largest = np.inf
    if running.size:
        mean, high, largest = running.mean(), np.percentile(running, 99), running.max()
    within = None if allowed is None else float((running <= allowed).sum() / samples)
    return MonteCarlo(samples, seed, 1 - running.size / samples, float(mean), float(high), float(largest), within)
