"""The search behind a fit: screen random designs near the stated one, then least squares from the best."""

import contextlib
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass

import numpy as np

from backstride.analysis import worst_transmission
from backstride.assembling import assemblies
from backstride.mechanism import Mechanism
from backstride.solving import solve, solver_for
from backstride.synthesis.adjustment.objectives import GaitGoals, TargetPath
from backstride.synthesis.adjustment.redesign import DesignSpace
from backstride.synthesis.residuals import beyond
from inverse.analysis.transmission import transmission_angles
from inverse.designs.sensitivity import nearby_poses
from inverse.poses.motion import unknowns_of
from inverse.solver import Solver
from loops.arrays import Floats
from loops.errors import BackstrideError, without_notes

# Called with the number of designs tried and the least relative misfit so far.
Progress = Callable[[int, float], None]

# Transmission angles change slowly, so they are taken at one pose in this many.
_TRANSMISSION_EVERY = 3
# The step for slopes, in shares of the bounds: near the root of the rounding error, where differences are best.
_STEP = 1e-7
# The most designs in one descent. Past that, a fresh start is the better use of time.
_EVALUATIONS = 60
# A descent ends where a step lowers the sum of squares by less than this share, which no drawing would show.
LEAST_GAIN = 1e-4
# The optimiser's other two stops, on the step and the slope, are set so low that they only end a descent that is stuck.
_LEAST_MOVE, _LEVEL = 1e-8, 1e-12
# Random designs keep this far inside the bounds, since least squares must start strictly within them.
_INSIDE = 1e-6
# The first step of a descent, in shares of the bounds. A long one would be likely to jam the crank.
_FIRST_STEP = 0.02
# A design this close to the start of a descent is that start, but for the rounding of a shift.
_SAME_DESIGN = 1e-12
# In ranking starts, a misfit counts for this much more with each unit of distance from the stated design.
_DISTANCE_PENALTY = 3
# The share of a rocking motion that is left out at each dead point.
_CLEAR_OF_ENDS = 0.01
# Random designs lie this far from the stated one, in shares of the bounds: near ones are the likelier.
_RADII = np.geomspace(0.008, 0.25, 48)
_MOST_ROUNDS = 8
# The search aims this many degrees above the least transmission angle, so that it ends up above it.
_ANGLE_MARGIN = 0.5
# Each degree short of that weighs like this share of the target's size.
_ANGLE_WEIGHT = 0.02
# A relative misfit that would not show in a drawing. No further start is made once it is reached.
GOOD_ENOUGH = 2e-4


def fitted_inputs(solver: Solver, count: int = 360) -> Floats:
    """A cycle; or the reach, less a little at each dead point so that nearby designs can follow it."""
    low, high = solver.span
    if solver.turns:
        return np.linspace(low, high, count, endpoint=False)
    shares = np.linspace(_CLEAR_OF_ENDS, 1 - _CLEAR_OF_ENDS, count)
    return low + (high - low) * np.sin(np.pi / 2 * shares) ** 2


def least_angle(solver: Solver) -> float:
    return min((angle.worst for angle in worst_transmission(solver)), default=90.0)


def _scattered(space: DesignSpace, centre: Floats, radii: Floats, random: np.random.Generator) -> Floats:
    """A random design at each radius, strictly within the bounds."""
    offsets = radii[:, None] * space.random_offsets(len(radii), random)
    return (centre + offsets).clip(_INSIDE, 1 - _INSIDE)


@dataclass(frozen=True, eq=False)
class Contender:
    design: Floats
    mechanism: Mechanism
    residuals: Floats

    @property
    def misfit(self) -> float:
        """Leaves out the pull toward the stated design."""
        return float(np.linalg.norm(self.residuals[: -len(self.design)]))


@dataclass
class Search:
    """`best` is the best design so far that turns fully, if it must, with no transmission angle under `floor`."""

    space: DesignSpace
    point: str
    aims: Sequence[TargetPath | GaitGoals]
    full_turn: bool
    floor: float
    pull: float
    progress: Progress | None
    best: Contender | None = None
    tried: int = 0

    def _residuals(self, mechanism: Mechanism, designs: Floats) -> tuple[Floats, Floats]:
        """For designs very close to `mechanism`, which is the first: their residuals, and their least angles."""
        solver = solver_for(mechanism)
        nearby = solver.equations_for(self.space.values(designs), len(designs))
        u = nearby_poses(solver, unknowns_of(solve(mechanism, fitted_inputs(solver))), nearby)
        paths = nearby.points(u)[:, :, nearby.names.index(self.point)].swapaxes(0, 1) + solver.measures.origin
        u = u[::_TRANSMISSION_EVERY]
        angles = np.full(u.shape[:2], 90.0)
        if self.floor:
            each = nearby.take(np.tile(np.arange(len(designs)), len(u)))
            for found in transmission_angles(solver, each, u.reshape(-1, u.shape[-1])).values():
                angles = np.minimum(angles, found.reshape(angles.shape))
        rows = [aim.near(paths[0])(paths) for aim in self.aims]
        rows.append(_ANGLE_WEIGHT * beyond(self.floor + _ANGLE_MARGIN - angles.T, _ANGLE_MARGIN / 4))
        return np.concatenate([*rows, self.pull * (designs - self.space.start)], -1), angles.min(0)

    def _judge(self, design: Floats, mechanism: Mechanism | None) -> Contender | None:
        """None if the design does not run."""
        self.tried += 1
        try:
            if mechanism is None or (self.full_turn and not solver_for(mechanism).turns):
                return None
            (residuals,), (angle,) = self._residuals(mechanism, design[None])
        except BackstrideError:
            return None
        contender = Contender(design.copy(), mechanism, residuals)
        if not np.isfinite(residuals).all():
            return None
        if angle >= self.floor and (not self.best or contender.misfit < self.best.misfit):
            if not self.floor or least_angle(solver_for(mechanism)) >= self.floor:
                self.best = contender
        if self.progress:
            self.progress(self.tried, self.best.misfit if self.best else np.inf)
        return contender

    def _ways_to_build(self, design: Floats) -> Iterator[Mechanism]:
        """The design as sketched, or each of its assemblies if the file leaves that open."""
        with contextlib.suppress(BackstrideError):
            mechanism = self.space.as_sketched(design)
            if solver_for(mechanism).reference.notes:
                yield from (assembly.mechanism for assembly in assemblies(mechanism))
            elif grown := self.space.grown_from(mechanism, design):
                yield grown

    def _rank(self, contender: Contender) -> float:
        distance = float(np.linalg.norm(contender.design - self.space.start))
        return contender.misfit * (1 + _DISTANCE_PENALTY * distance)

    def _screen(self, random: np.random.Generator) -> list[Contender]:
        """Designs that run, best first. A small change can end a circuit, so no descent would find them all."""
        centre, widest = self.space.start, 0.0
        for _ in range(_MOST_ROUNDS):
            found = []
            for design in _scattered(self.space, centre, np.append(0, _RADII), random):
                for mechanism in self._ways_to_build(design):
                    if contender := self._judge(design, mechanism):
                        found.append(contender)
                        continue
                    # While every crank jams, the next round looks about the one that turns furthest.
                    with contextlib.suppress(BackstrideError):
                        if (width := float(np.ptp(solver_for(mechanism).reach))) > widest:
                            centre, widest = design, width
            if found:
                return sorted(found, key=self._rank)
        raise BackstrideError(
            "No design whose crank turns fully was found within the bounds. Widen them, or allow a rocking input "
            "with --rocking."
            if widest
            else "No design within the bounds assembles at the start. Check the lengths, or widen the bounds."
        )

    def _descend(self, start: Contender) -> None:
        from scipy.optimize import least_squares

        # The first trust region is as large as the start vector, so that is shifted to be small.
        shift = start.design - _FIRST_STEP / np.sqrt(len(start.design))
        base = latest = start

        def residuals(x: Floats) -> Floats:
            nonlocal latest
            if np.allclose(x + shift, start.design, rtol=0, atol=_SAME_DESIGN):
                return start.residuals
            if not (contender := self._judge(x + shift, self.space.grown_from(base.mechanism, x + shift))):
                return np.full_like(start.residuals, np.nan)
            latest = contender
            return contender.residuals

        def jacobian(x: Floats) -> Floats:
            nonlocal base
            base = latest
            if self.best and self.best.misfit < GOOD_ENOUGH / 10:
                # A zero slope is what tells the optimiser to stop.
                return np.zeros((len(base.residuals), len(x)))
            # The design itself, and then one step along each dimension.
            steps = _STEP * np.eye(len(x) + 1, len(x), -1)
            rows, _ = self._residuals(base.mechanism, base.design + steps)
            return np.nan_to_num((rows[1:] - rows[0]).T / _STEP)

        least_squares(
            residuals,
            start.design - shift,
            jacobian,
            bounds=(-shift, 1 - shift),
            ftol=LEAST_GAIN,
            xtol=_LEAST_MOVE,
            gtol=_LEVEL,
            max_nfev=_EVALUATIONS,
        )

    def _beside(self, best: Contender, random: np.random.Generator) -> Contender | None:
        designs = _scattered(self.space, best.design, _RADII[::2], random)
        found = (self._judge(design, self.space.grown_from(best.mechanism, design)) for design in designs)
        return min(filter(None, found), key=lambda contender: contender.misfit, default=None)

    def run(self, starts: int, random: np.random.Generator) -> None:
        with without_notes(), np.errstate(all="ignore"):
            screened = self._screen(random)
            for start in range(starts):
                if self.best and self.best.misfit < GOOD_ENOUGH:
                    break
                # Every other start is from beside the best design, to get past a kink in the objective.
                if start % 2 and self.best and (beside := self._beside(self.best, random)):
                    self._descend(beside)
                elif screened:
                    self._descend(screened.pop(0))
