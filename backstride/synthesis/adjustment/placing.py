"""Where a whole mechanism lies best on a fit's target: closed-form placements, refined on the fit's own misfit."""

from collections.abc import Iterator

import numpy as np

from backstride.mechanism import Mechanism
from backstride.solving import solve, solver_for
from backstride.synthesis.adjustment.objectives import TargetPath
from backstride.synthesis.adjustment.search import GOOD_ENOUGH, LEAST_GAIN, fitted_inputs
from backstride.synthesis.adjustment.similarity import Similarity, moved_places, similarity_of
from backstride.synthesis.placement import Template, curve_template, diameter, evenly, points_template
from loops import tolerances
from loops.arrays import Floats, as_complex, as_vectors
from loops.errors import BackstrideError

# Steps of the closed-form placement: each is 0.5% of the path, which is well within reach of the refinement.
_STEPS = 200
# The shares of the path that an open target is laid along, 7% apart. A smaller part would need a huge machine.
_SPANS = np.geomspace(0.15, 1, 28)
# Refining costs ten times as much as ranking, so only this many of the best placements are refined.
_REFINED = 6
_MOST_EVALUATIONS = 15
# Refining changes the scale by no more than this factor. Any path fits a line if it may grow without end.
_MOST_GROWTH = 1.25
# The step for slopes, in target sizes or radians: near the root of the rounding error.
_STEP = 1e-7
# Placements within this factor of the best are as good, and the one that changes the mechanism least is taken.
_AS_GOOD = 1.02
_UNMOVED = Similarity(1.0, 0.0, False, (0.0, 0.0))


class Placer:
    """Lays the path of a mechanism's point on a target."""

    def __init__(self, mechanism: Mechanism, point: str, target: TargetPath) -> None:
        solver = solver_for(mechanism)
        self.target, self.cyclic = target, bool(solver.turns)
        self.path = as_complex(solve(mechanism, fitted_inputs(solver)).position(point))
        self.size = diameter(self.path)
        if target.cyclic and not self.cyclic:
            raise BackstrideError(
                f"The crank turns only from {solver.reach[0]:.4g} to {solver.reach[1]:.4g} deg, so there is no whole "
                "path to place. Correct the lengths, or add --rocking to place the path that it has."
            )
        if self.size < tolerances.SAME_POSE * solver.size:
            raise BackstrideError(f"{point} does not move, so it has no path to place. Choose another with --point.")

    def best(self) -> Similarity:
        starts = sorted(map(self._laid_on, self._templates()), key=self._cost)[:_REFINED]
        found = [self._refined(start) for start in (_UNMOVED, *starts)]
        found += [self._refined(image) for image in self._images(min(found, key=self._cost))]
        costs = [self._cost(by) for by in found]
        good = (by for by, cost in zip(found, costs) if cost <= _AS_GOOD * min(costs))
        return min(good, key=lambda by: (by.mirrored, abs(by.turn)))

    def path_at(self, by: Similarity) -> Floats:
        return as_vectors(moved_places(self.path, by))

    def _templates(self) -> Iterator[Template]:
        yield curve_template(self.target.outline, _STEPS)
        if not self.target.closed:
            yield from (points_template(self.target.outline, _STEPS, span) for span in _SPANS)

    def _laid_on(self, template: Template) -> Similarity:
        cycle = self.path if self.cyclic else np.append(self.path, self.path[::-1])
        found = template.place(cycle[:, None])
        return similarity_of(found.factor[0], found.shift[0], bool(found.mirrored[0]))

    def _cost(self, by: Similarity) -> float:
        """An open target is met twice as well by a machine twice as large, so there size counts against it."""
        oversize = 1.0 if self.target.closed else max(1.0, by.scale * self.size / self.target.size)
        return (misfit(self.target, self.path_at(by)) + GOOD_ENOUGH) * oversize

    def _images(self, by: Similarity) -> list[Similarity]:
        """Mirrored in each principal axis of the target, and half a turn round: as good, if the target is symmetric."""
        even = evenly(self.target.outline, 2 * _STEPS + 1)[1::2]
        centre = even.mean()
        doubled_axis = np.exp(1j * np.angle(((even - centre) ** 2).mean()))
        images = ((doubled_axis, True), (-doubled_axis, True), (-1, False))
        return [_followed_by(by, factor, centre, 0, conjugated) for factor, conjugated in images]

    def _refined(self, start: Similarity) -> Similarity:
        from scipy.optimize import least_squares

        centre, size = self.target.outline.mean(), self.target.size

        def changed(x: Floats) -> Similarity:
            return _followed_by(start, np.exp(complex(*x[:2])), centre, size * complex(*x[2:]), False)

        def residuals(x: Floats) -> Floats:
            path = self.path_at(changed(x))
            return self.target.near(path)(path)

        def jacobian(x: Floats) -> Floats:
            paths = np.array([self.path_at(changed(x + step)) for step in _STEP * np.eye(5, 4, -1)])
            rows = self.target.near(paths[0])(paths)
            return (rows[1:] - rows[0]).T / _STEP

        reach = np.array([np.log(_MOST_GROWTH), np.inf, np.inf, np.inf])
        found = least_squares(
            residuals, np.zeros(4), jacobian, (-reach, reach), ftol=LEAST_GAIN, max_nfev=_MOST_EVALUATIONS
        )
        return changed(found.x)


def misfit(target: TargetPath, path: Floats) -> float:
    """What a fit makes least, as a share of the target's size."""
    return float(np.linalg.norm(target.near(path)(path)))


def _followed_by(first: Similarity, factor: complex, centre: complex, shift: complex, conjugated: bool) -> Similarity:
    """`first`, then a conjugate and a factor about `centre`, and then a shift."""
    arms = moved_places(np.array([0j, 1]), first) - centre
    origin, unit = factor * (arms.conjugate() if conjugated else arms)
    return similarity_of(unit - origin, origin + centre + shift, first.mirrored != conjugated)
