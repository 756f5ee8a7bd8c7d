"""The reference pose: the assembly nearest the sketch at the start inputs."""

from collections.abc import Iterator
from dataclasses import dataclass
from itertools import cycle, islice

import numpy as np

from inverse.assemblies.search import driven_pose, rough_pose, spatial_poses, stage_poses
from inverse.circuits.circuit import Circuit
from inverse.circuits.departure import trace_reference
from inverse.equations.newton import carry, correct
from inverse.formulation import Formulation
from inverse.slips.diagnosis import does_not_close, refusal
from loops import tolerances
from loops.arrays import Floats, Indices
from loops.errors import AssemblyError, listed
from loops.model.hands import open_hands
from loops.model.law import Law
from loops.model.stated import GROUND

# Searches for the nearest assembly stop widening after this many stages have been solved.
_BUDGET = 2000
# One that has found no pose at all goes on to this many.
_BUDGET_WITHOUT_A_POSE = 5 * _BUDGET
# Costs are ranked to these decimals, so that noise does not choose between assemblies that are equally near.
_COST_DECIMALS = 12
# Each try traces a circuit, so only this many equally near assemblies are tried for one that turns fully.
_TRIES_FOR_A_FULL_TURN = 64
# Each trial input costs a search. So many are tried: for each start that is left open, for a pose that nearly
# closes, and for another input to name in a refusal.
_TRIALS_PER_OPEN_START = 64
_LOOSE_STARTS = 8
_OTHER_INPUTS = 32
# Halton's sequence: with a prime for each driver, the trial inputs spread evenly over their combinations.
_HALTON_BASES = (2, 3, 5, 7, 11, 13)
# In sizes: a ram is tried from 1/4 to 4, and a slider over this range about the middle of a guide of one size.
_RAM_FACTOR = 4
_SLIDE_MIDDLE = 0.5
_SLIDE_RANGE = 5
# Newton steps from the sketch: few where that only shortens a search, and more where a pose may depend on it.
_QUICK_CORRECTIONS = 12
_PATIENT_CORRECTIONS = 30

# The columns of a block that jams, and a pose whose values in them are not to be chosen again.
_Ban = tuple[Indices, Floats]


@dataclass(frozen=True, eq=False)
class Reference:
    """`circuit` is there if the choice of pose needed it traced."""

    u: Floats
    inputs: Floats
    notes: tuple[str, ...] = ()
    circuit: Circuit | None = None


def stated_starts(formulation: Formulation) -> Floats:
    """Each driver's start in the solver's units, NaN where neither the file nor the sketch gives it."""
    starts = formulation.sketched_inputs()
    for index, (driver, scale) in enumerate(zip(formulation.mechanism.drivers, formulation.scale)):
        if driver.start is not None:
            starts[index] = driver.start * scale
        elif driver.law and np.isnan(starts[index]):
            starts[index] = Law(driver.law)(0.0)[0] * scale
    return formulation.turned_into_strokes(starts)


def _trial_starts(formulation: Formulation, stated: Floats) -> Iterator[Floats]:
    """The stated starts, with the open ones filled in from round values to ever finer ones."""
    unset = np.flatnonzero(np.isnan(stated))
    for count in range(_TRIALS_PER_OPEN_START * len(unset) or 1):
        q = stated.copy()
        for index, base in zip(unset.tolist(), cycle(_HALTON_BASES)):
            q[index] = _trial_input(formulation, index, _halton(count, base))
        within_strokes = formulation.turned_into_strokes(q).clip(formulation.lowest, formulation.highest)
        yield np.where(np.isnan(stated), within_strokes, q)


def _halton(count: int, base: int) -> float:
    """A term of Halton's sequence, moved to lie between -1/2 and 1/2.

    >>> [_halton(count, 2) for count in range(5)]
    [0.0, 0.5, 0.25, -0.25, 0.125]
    """
    digits = np.base_repr(count, base)[::-1]
    share = int(digits, base) / base ** len(digits)
    return share if share <= 0.5 else share - 1


def _trial_input(formulation: Formulation, index: int, share: float) -> float:
    """The input of one driver at a share, from -1/2 to 1/2, of the range in which it is tried."""
    if formulation.turning[index]:
        return 2 * np.pi * share
    if formulation.mechanism.drivers[index].distance:
        return _RAM_FACTOR ** (2 * share)
    return _SLIDE_MIDDLE + _SLIDE_RANGE * share


class _Nearest:
    """Depth-first search over the stages, cut off where it is already further from the sketch than the best.

    If it finds no pose, `furthest` is the one that could not be given stage `deepest`.
    """

    def __init__(
        self, formulation: Formulation, q: Floats, banned: list[_Ban], within: float = tolerances.CLOSED
    ) -> None:
        self.formulation, self.q = formulation, q
        self.u: Floats | None = None
        self.cost, self.tied, self.deepest = np.inf, False, 1
        equations, sketch = formulation.planar, formulation.measures.sketch
        self._drawn = [index for index, name in enumerate(equations.names) if name in sketch]
        self._sketch = np.array([sketch[equations.names[index]] for index in self._drawn])
        owners = [formulation.chain.owners[equations.pins[equations.names[index]]] for index in self._drawn]
        self._stages = np.array([min(equations.stage_of[body] for body in bodies) for bodies in owners])
        if equations.redundant and not banned:
            self._begin_with_sketch()
        self._search(banned, within)

    def _begin_with_sketch(self) -> None:
        """Surplus links rule out most poses only at the last stage, so a first answer saves much searching."""
        near = _from_sketch(self.formulation, self.q, _QUICK_CORRECTIONS)[0]
        if near is not None:
            self.u = near
            self.cost = sum(float(self._costs(near[None], stage)[0]) for stage in set(self._stages))
            # The search must still be able to reach this pose, to learn whether another ties with it.
            self.cost += 2 * tolerances.ROUNDING

    def _search(self, banned: list[_Ban], within: float) -> None:
        formulation, q = self.formulation, self.q
        start = driven_pose(formulation, q)
        stack = [(0, float(self._costs(start, 0)[0]), start[0], False)]
        self.furthest = start[0]
        to_blame: set[int] = set()
        stuck = False
        for spent in range(_BUDGET_WITHOUT_A_POSE + 1):
            # While no pose is known, only another choice in a stage that a failure depends on can give one.
            while stuck and self.u is None and stack and stack[-1][0] not in to_blame:
                stack.pop()
            if not stack or (spent > _BUDGET and self.u is not None):
                break
            stage, cost, u, tied = stack.pop()
            if cost >= self.cost - tolerances.ROUNDING:
                continue
            if stage == len(formulation.plan.stages):
                self.cost, self.u, self.tied = cost, u, tied
                continue
            if stage + 1 > self.deepest:
                self.deepest, self.furthest = stage + 1, u
            waiting = len(stack)
            poses = stage_poses(formulation, stage + 1, u[None], q, thorough=False, within=within)
            costs = self._costs(poses, stage + 1).round(_COST_DECIMALS)
            for index in np.argsort(costs, kind="stable")[::-1]:
                if not any(self._repeats(poses[index], stage + 1, *ban) for ban in banned):
                    alike = (abs(costs - costs[index]) <= tolerances.ROUNDING).sum() > 1
                    stack.append((stage + 1, cost + costs[index], poses[index], tied or bool(alike)))
            stuck = len(stack) == waiting
            if stuck:
                to_blame |= formulation.planar.groundwork[stage + 1]

    def _repeats(self, u: Floats, stage: int, columns: Indices, banned: Floats) -> bool:
        """Whether this stage completes a block that jams, and places it as the banned pose does."""
        equations = self.formulation.planar
        if equations.column_stage[columns].max() != stage:
            return False
        mask = np.isin(np.arange(len(u)), columns)
        return bool(equations.apart(u * mask, banned * mask) < tolerances.SAME_POSE)

    def _costs(self, poses: Floats, stage: int) -> Floats:
        """The squared distances, in sizes, of one stage's points from their sketch, summed for each pose."""
        away = self.formulation.planar.points(poses)[:, self._drawn] - self._sketch
        return ((away[:, self._stages == stage] / self.formulation.size) ** 2).sum((1, 2))


def _from_sketch(formulation: Formulation, q: Floats, iterations: int) -> tuple[Floats | None, float]:
    """The pose that Newton's method reaches from a full sketch, and how far it is from the sketch."""
    equations, sketch = formulation.equations, formulation.measures.sketch
    if not formulation.is_fully_sketched:
        return None, np.inf
    guess = equations.wound(equations.coordinates(sketch), q)
    u, closes = correct(equations, guess[None], q, iterations=iterations, cutoff=tolerances.SINGULAR)
    away = abs(equations.points(u[0]) - [sketch[name] for name in equations.names]).max() / formulation.size
    return (u[0], float(away)) if closes[0] and equations.genuine(u)[0] else (None, np.inf)


def nearly_closed_poses(formulation: Formulation, within: float) -> Iterator[Floats]:
    """Poses that may be the one meant, if gaps up to `within` are let pass: the sketch, and then assemblies."""
    equations, sketch = formulation.equations, formulation.measures.sketch
    if formulation.is_fully_sketched:
        yield equations.coordinates(sketch)
    if formulation.spatial:
        return
    for q in islice(_trial_starts(formulation, stated_starts(formulation)), _LOOSE_STARTS):
        u = _Nearest(formulation, q, [], within).u
        if u is not None:
            yield u


def find_reference(formulation: Formulation) -> Reference:
    stated = stated_starts(formulation)
    if np.isfinite(stated).all():
        u, away = _from_sketch(formulation, stated, 0)
        if u is not None and away < tolerances.SINGULAR:
            return Reference(u, stated)
    if formulation.spatial:
        return Reference(_spatial_reference(formulation, stated), stated)
    sketched = any(name not in formulation.mechanism.links[GROUND] for name in formulation.mechanism.points)
    searches: list[_Nearest] = []
    for q in _trial_starts(formulation, stated):
        searches.append(_Nearest(formulation, q, []))
        if searches[-1].u is not None and not sketched:
            break
    best = min(searches, key=lambda search: (search.cost, -search.deepest))
    if best.u is None:
        # Special dimensions can make a step of the plan degenerate where the loop equations are not.
        u = _from_sketch(formulation, best.q, _PATIENT_CORRECTIONS)[0]
        if u is None:
            one_stated_start = len(stated) == 1 and len(searches) == 1
            raise _no_pose(formulation, best, try_other_inputs=one_stated_start)
        return Reference(u, best.q)
    return _among_equals(formulation, best) if best.tied else Reference(best.u, best.q)


def _no_pose(formulation: Formulation, search: _Nearest, try_other_inputs: bool) -> AssemblyError:
    if not formulation.examined:
        return AssemblyError("No pose was found that closes.", links=formulation.links_of_stages([search.deepest]))

    def closes_at() -> Floats | None:
        if not try_other_inputs or formulation.has_surplus:
            return None
        left_open = np.full(1, np.nan)
        for q in islice(_trial_starts(formulation, left_open), _OTHER_INPUTS):
            if _Nearest(formulation, q, []).u is not None:
                return q
        return None

    stuck = rough_pose(formulation, search.deepest, search.furthest, search.q)
    return refusal(does_not_close(formulation, search.q, stuck, closes_at))


def _spatial_reference(formulation: Formulation, q: Floats) -> Floats:
    equations, sketch = formulation.equations, formulation.measures.sketch
    drawn = equations.drive @ equations.coordinates(sketch)
    found = [spatial_poses(formulation, q)]
    u = _from_sketch(formulation, drawn, _PATIENT_CORRECTIONS)[0]
    if u is not None:
        moved, arrived = carry(equations, u[None], drawn, q[None])
        found.append(moved[arrived])
    poses = np.concatenate(found)
    if not len(poses):
        raise refusal(does_not_close(formulation, q, equations.coordinates(sketch), lambda: None))
    away = equations.points(poses) - [sketch[name] for name in equations.names]
    return poses[(away**2).sum((1, 2)).argmin()]


def _free_running(formulation: Formulation, first: _Nearest) -> tuple[Floats, Circuit] | None:
    """An assembly as near as the first that turns fully or runs its whole stroke, and its circuit."""
    if not formulation.is_turned:
        return None
    search = first
    banned: list[_Ban] = []
    for _ in range(_TRIES_FOR_A_FULL_TURN):
        if search.u is None or search.cost > first.cost + tolerances.ROUNDING:
            break
        traced = trace_reference(formulation, search.u, first.q)[0]
        if traced and (traced.turns or (formulation.mechanism.drivers[0].stroke and not traced.dead_points)):
            return search.u, traced
        jam = traced.nodes[-1].jacobian if traced else formulation.equations.system(search.u, first.q)[1]
        banned.append((formulation.equations.weakest_block(jam)[1], search.u))
        search = _Nearest(formulation, first.q, banned)
    return None


def _among_equals(formulation: Formulation, first: _Nearest) -> Reference:
    """Where the sketch does not decide, prefers an assembly that turns fully."""
    assert first.u is not None
    u, circuit, which = first.u, None, "one"
    if found := _free_running(formulation, first):
        u, circuit = found
        which = "one that turns fully" if circuit.turns else "one that runs the whole stroke"
    message = (
        f"The file does not say which assembly is meant, so {which} was chosen. There are others: see them with "
        "`backstride assemblies FILE -o sheet.svg`, and keep one with `--assembly N -o NEW.toml`."
    )
    if hands := open_hands(formulation.measures):
        message += f" Add --mirrored for those with {listed(hands, 'or')} as a mirror image."
    return Reference(u, first.q, (message,), circuit)
