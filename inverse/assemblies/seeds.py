"""Rough poses of one stage, from which Newton's method finds all its assemblies.

A dyad gives its two poses outright. A group with one assumed parameter is scanned over every choice of
signs, ever more finely wherever a root could hide. A wider group is sampled at random.
"""

from itertools import product

import numpy as np

from inverse.derivation.backward import Trial, transform_back, try_stage
from inverse.derivation.dyads import has_sign
from inverse.derivation.parts import part_shapes
from inverse.formulation import Formulation
from inverse.program.symbols import Real
from loops.arrays import Floats, as_vectors
from loops.model.stated import GROUND
from loops.plan import Stage

_ZOOMS = 2
_ZOOM_POINTS = 17
# A joint that moves this many sizes between two samples may have passed roots on the way.
_LEAP = 0.1
# Past this many dyads with a sign, trying every choice costs more than sampling.
_MOST_SIGNS = 10
# An odd share of a step keeps samples off the symmetric poses, where a dyad may have no direction.
_OFFSET = 0.318
# On the finest grid, a dip that stays this many sizes from closing holds no root.
_SHALLOW_DIP = 0.01
# Neighbouring cells share an end, which is one seed though rounding differs.
_SAME_ANGLE_DECIMALS = 12
_TRIALS_A_SEED = 20


class Seeder:
    """Runs stage number `index`, from 1, on top of poses `u` whose earlier stages are solved."""

    def __init__(self, formulation: Formulation, index: int, u: Floats, q: Floats) -> None:
        self.formulation, self.index, self.u = formulation, index, u
        self.stage: Stage = formulation.plan.stages[index - 1]
        self.shapes = part_shapes(formulation, q)
        self.shapes[GROUND].update(formulation.planar.joints(u))
        self.choices = [(1.0, -1.0) if has_sign(dyad) else (1.0,) for dyad in self.stage.dyads]
        # With no rails, the stage's own pins show all its unknowns.
        bodies = () if formulation.chain.rails else formulation.plan.bodies(self.stage)
        self._showing = [pin for body in bodies for pin in formulation.chain.bodies[body]]

    @property
    def scans(self) -> bool:
        return len(self.stage.assumed) == 1 and sum(len(choice) - 1 for choice in self.choices) <= _MOST_SIGNS

    def _trial(self, signs: Floats, angles: Floats) -> tuple[Trial, Floats]:
        """A travel is unbounded, so it is scanned as the tangent of half an angle."""
        assumed = [a if isinstance(s.joint, str) else np.tan(a / 2) for s, a in zip(self.stage.assumed, angles)]
        shortfalls: list[Real] = []
        trial = try_stage(self.stage, self.shapes, self.formulation.size, signs, assumed, shortfalls)
        return trial, sum(map(np.asarray, shortfalls), np.zeros(np.shape(angles)[1:]))

    def _poses(self, signs: Floats, angles: Floats) -> Floats:
        transform_back(self._trial(signs, angles)[0])
        equations, placed = self.formulation.planar, self.shapes[GROUND].pins
        fresh = equations.coordinates({pin: as_vectors(np.asarray(placed[pin])) for pin in self._showing or placed})
        poses = np.where(equations.column_stage == self.index, fresh, self.u)
        return poses[np.isfinite(poses).all(-1)]

    def outright(self) -> Floats:
        """Every choice of sign, for each pose in turn."""
        signs = np.array(list(product(*self.choices))).T
        per_sign = [self._poses(choice, np.empty(0)) for choice in (signs.T if signs.size else np.empty((1, 0)))]
        return np.concatenate(per_sign)

    def scanned(self, samples: int) -> Floats:
        signs = np.array(list(product(*self.choices))).reshape(-1 if self.choices else 1, len(self.choices))
        step = 2 * np.pi / samples
        angles = np.tile(step * (np.arange(-1, samples + 1) + _OFFSET) - np.pi, (len(signs), 1))
        for zoom in range(_ZOOMS + 1):
            trial, shortfall = self._trial(signs.T[:, :, None], angles[None])
            leftover = np.asarray(trial.leftovers[0]) + np.zeros_like(angles)
            score = np.nan_to_num(abs(leftover) + shortfall, nan=np.inf)
            dips = (score[:, 1:-1] < score[:, :-2]) & (score[:, 1:-1] <= score[:, 2:])
            closes = shortfall + np.zeros_like(angles) == 0
            either = closes[:, 1:] | closes[:, :-1]
            cells = (leftover[:, 1:] * leftover[:, :-1] <= 0) & either
            if zoom < _ZOOMS:
                cells |= closes[:, 1:] != closes[:, :-1]
                for joint in (np.asarray(trial.at.pins[j]) for j in self.stage.found if isinstance(j, str)):
                    cells |= (abs(np.diff(joint + np.zeros_like(angles))) > _LEAP * self.formulation.size) & either
            else:
                dips &= score[:, 1:-1] < _SHALLOW_DIP
            cells[:, 1:] |= dips
            cells[:, :-1] |= dips
            rows, columns = np.nonzero(cells)
            if not rows.size:
                return np.empty((0, self.u.shape[-1]))
            spread = np.linspace(0, 1, 2) if zoom == _ZOOMS else (np.arange(_ZOOM_POINTS + 2) - 1) / (_ZOOM_POINTS - 1)
            signs, angles = signs[rows], angles[rows, columns, None] + step * spread
            step /= _ZOOM_POINTS - 1
        picked = np.unique(
            np.column_stack([np.repeat(signs, 2, 0), angles.ravel().round(_SAME_ANGLE_DECIMALS)]), axis=0
        )
        return self._poses(picked[:, :-1].T, picked[:, -1:].T)

    def sampled(self, random: np.random.Generator, count: int) -> Floats:
        """The best of many random trials, and as many that are merely possible."""
        tries = _TRIALS_A_SEED * count
        signs = np.array([random.choice(choice, tries) for choice in self.choices]).reshape(-1, tries)
        angles = random.uniform(-np.pi, np.pi, (len(self.stage.assumed), tries))
        trial, shortfall = self._trial(signs, angles)
        best = np.argsort(sum(abs(np.asarray(leftover)) for leftover in trial.leftovers) + shortfall)[: count // 2]
        chosen = np.r_[best, np.argsort(shortfall, kind="stable")[: count // 2]]
        return self._poses(signs[:, chosen], angles[:, chosen])
