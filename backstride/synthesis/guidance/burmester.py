"""Burmester's dyads: points of the body that keep to a circle through the poses, and the centres of those circles."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np
from numpy.polynomial import Polynomial, polynomial

from backstride.synthesis.guidance.task import EXACT, Task
from loops import tolerances
from loops.arrays import Complexes, Floats, Indices, Mask, as_complex

# So many moving pivots are tried, and as many fixed ones.
_SAMPLES = 400
# They are spread over no more than this many extents, however large the machine may be.
_FARTHEST = 8.0
# Steps of this share of a turn, or of a side, fill it most evenly.
_GOLDEN = (5**0.5 - 1) / 2


class Dyads(NamedTuple):
    """`moving` is in the body's own frame. `errors` tell how far it strays from its circle of radius `lengths`."""

    fixed: Complexes
    moving: Complexes
    lengths: Floats
    errors: Floats

    def take(self, rows: Indices | Mask) -> Dyads:
        return Dyads(self.fixed[rows], self.moving[rows], self.lengths[rows], self.errors[rows])


def exact_dyads(task: Task) -> Dyads:
    """Of three poses any pivot has a partner, of four those on a cubic, and of five up to four.

    The plain samples are tried with more poses too, since special ones, such as shifts along a circle, leave them free.
    """
    forms = _forms(task)
    moving, fixed = _samples(task)
    if len(task.poses) == 4:
        moving = np.concatenate([moving, _onto_cubic(forms, moving)])
        fixed = np.concatenate([fixed, _onto_cubic(forms.swapaxes(1, 2), fixed)])
    elif len(task.poses) > 4:
        moving = np.concatenate([moving, _burmester_points(forms)])
    dyads = _measured(task, *_with_partners(forms, moving, fixed))
    return dyads.take(dyads.errors < EXACT)


def rough_dyads(task: Task) -> Dyads:
    """Pivots with the partners that suit them best, and with arbitrary ones, for when the best are out of bounds."""
    forms = _forms(task)
    moving, fixed = _samples(task)
    special = _burmester_points(forms) if len(task.poses) > 4 else _onto_cubic(forms, moving)
    all_fixed, all_moving = _with_partners(forms, np.concatenate([moving, special]), fixed)
    shuffled = np.random.default_rng(0).permutation(moving)
    return _measured(task, np.concatenate([all_fixed, fixed]), np.concatenate([all_moving, shuffled]))


def _measured(task: Task, fixed: Complexes, moving: Complexes) -> Dyads:
    radii = abs(task.carried(moving) - fixed[:, None])
    return Dyads(fixed, moving, radii.mean(1), np.ptp(radii, axis=1))


def _forms(task: Task) -> Floats:
    """For each pose after the first, the matrix F with (fixed, 1) F (moving, 1) = 0 if the dyad keeps its length."""
    place, direction = task.places, task.directions
    seen = place / direction
    halved_squares = np.array(
        [
            [-direction.real, direction.imag, -place.real],
            [-direction.imag, -direction.real, -place.imag],
            [seen.real, seen.imag, abs(place) ** 2 / 2],
        ]
    ).transpose(2, 0, 1)
    return halved_squares[1:] - halved_squares[0]


def _samples(task: Task) -> tuple[Complexes, Complexes]:
    """Moving pivots on a spiral about the body's point, and fixed ones on it too or else all over their region."""
    steps = np.arange(_SAMPLES) + 0.5
    outward, around = steps / _SAMPLES, steps * _GOLDEN % 1
    spiral = min(task.rules.max_size, _FARTHEST) * outward * np.exp(2j * np.pi * around)
    moving = spiral * task.directions[0].conjugate()
    if task.rules.region is None:
        return moving, spiral
    low, high = task.rules.region
    return moving, low + (high - low).real * outward + 1j * (high - low).imag * around


def _equations(forms: Floats, pivots: Complexes) -> Floats:
    """The linear equations (..., poses - 1, 3) that the partner of each pivot (...) must meet."""
    return np.einsum("jab,...b->...ja", forms, np.stack([pivots.real, pivots.imag, np.ones(pivots.shape)], -1))


def _with_partners(forms: Floats, moving: Complexes, fixed: Complexes) -> tuple[Complexes, Complexes]:
    """The fixed and the moving pivots of a dyad for each pivot given."""

    def partners(equations: Floats) -> Complexes:
        return as_complex((np.linalg.pinv(equations[..., :2], tolerances.CLOSURE) @ -equations[..., 2:])[..., 0])

    centres, circling = partners(_equations(forms, moving)), partners(_equations(forms.swapaxes(1, 2), fixed))
    return np.concatenate([centres, fixed]), np.concatenate([moving, circling])


def _onto_cubic(forms: Floats, pivots: Complexes) -> Complexes:
    """Where a line through each pivot cuts the curve on which three equations agree. Two always do, so give none."""
    if len(forms) < 3:
        return pivots[:0]
    headings = np.exp(1j * np.arange(len(pivots)))
    stations = np.linspace(-1, 1, 4)
    determinants = np.linalg.det(_equations(forms, pivots + stations[:, None] * headings))
    cubics = polynomial.polyfit(stations, determinants, 3).T
    cuts = [
        pivot + heading * root.real
        for pivot, heading, cubic in zip(pivots, headings, cubics)
        for root in _roots(Polynomial(cubic))
        if not root.imag
    ]
    return np.array(cuts, complex)


def _burmester_points(forms: Floats) -> Complexes:
    """The moving pivots for five of the poses, well spread. A complex one gives its real part, which comes near.

    The equations are linear in the moving pivot m, the fixed pivot f and w = conj(m) f. Four leave a plane (s, t) of
    these six numbers, in which w = conj(m) f is two conics. Their resultant is a quartic in s.
    """
    four = forms[np.linspace(0, len(forms), 5).round().astype(int)[1:] - 1]
    terms = np.column_stack([four[:, 2, :2], four[:, :2, 2], four[:, :2, 0]])
    origin = np.linalg.lstsq(terms, -four[:, 2, 2], rcond=tolerances.CLOSURE)[0]
    first, second = np.linalg.svd(terms).Vh[-2:]
    # Skew axes keep symmetric poses from giving two solutions the same s.
    axes = np.array([origin, first + _GOLDEN * second, second - _GOLDEN * first])
    (m, f, w), (m_s, f_s, w_s), (m_t, f_t, w_t) = as_complex(axes.reshape(3, 3, 2))
    conjugate_m, f_line = Polynomial([m.conjugate(), m_s.conjugate()]), Polynomial([f, f_s])
    by_power_of_t = (
        conjugate_m * f_line - Polynomial([w, w_s]),
        conjugate_m * f_t + f_line * m_t.conjugate() - w_t,
        Polynomial([m_t.conjugate() * f_t]),
    )
    c1, b1, a1 = (Polynomial(part.coef.real) for part in by_power_of_t)
    c2, b2, a2 = (Polynomial(part.coef.imag) for part in by_power_of_t)
    resultant = (a1 * c2 - a2 * c1) ** 2 - (a1 * b2 - a2 * b1) * (b1 * c2 - b2 * c1)
    points = []
    for s in np.unique(_roots(resultant).real):
        ts = _roots(Polynomial([part(s) for part in by_power_of_t]))
        if len(ts):
            points.append(m + m_s * s + m_t * ts[abs(ts.imag).argmin()].real)
    return np.array(points, complex)


def _roots(terms: Polynomial) -> Complexes:
    """Without those that rounding noise in the highest powers would put near infinity."""
    noise = tolerances.CONVERGED * float(np.abs(terms.coef).max())
    return terms.trim(noise).roots().astype(complex)
