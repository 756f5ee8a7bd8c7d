"""The reference pose: the assembly nearest the sketch at the start inputs."""

from collections.abc import Iterator
from dataclasses import dataclass
from itertools import islice

import numpy as np

from inverse.assemblies.search import driven_pose, rough_pose, spatial_poses, stage_poses
from inverse.circuits.circuit import Circuit
from inverse.circuits.departure import trace_reference
from inverse.equations.newton import carry, correct
from inverse.formulation import Formulation
from inverse.slips.diagnosis import does_not_close, refusal
from loops import tolerances
from loops.arrays import Array, Floats
from loops.errors import AssemblyError, listed
from loops.model.hands import open_hands
from loops.model.law import Law
from loops.model.stated import GROUND

# Searches for the nearest assembly stop widening after this many stages have been solved.
_BUDGET = 2000
_TRIES_FOR_A_FULL_TURN = 64
_LOOSE_STARTS = 8
_OTHER_INPUTS = 32


@dataclass(frozen=True, eq=False)
class Reference:
    """`circuit` is there if the choice of pose needed it traced."""

    u: Array
    inputs: Array
    notes: tuple[str, ...] = ()
    circuit: Circuit | None = None


def stated_starts(formulation: Formulation) -> Array:
    """Each driver's start in the solver's units, NaN where neither the file nor the sketch gives it."""
    starts = formulation.sketched_inputs()
    for index, (driver, scale) in enumerate(zip(formulation.mechanism.drivers, formulation.scale)):
        if driver.start is not None:
            starts[index] = driver.start * scale
        elif driver.law and np.isnan(starts[index]):
            starts[index] = Law(driver.law)(0.0)[0] * scale
    return formulation.turned_into_strokes(starts)


def _trial_starts(formulation: Formulation, stated: Array) -> Iterator[Array]:
    """The stated starts, with the open ones filled in from round values to ever finer ones."""
    unset = np.flatnonzero(np.isnan(stated))
    for count in range(64 * len(unset) or 1):
        q = stated.copy()
        for index, base in zip(unset.tolist(), (2, 3, 5, 7, 11, 13) * len(unset)):
            digits = np.base_repr(count, base)[::-1]
            share = int(digits, base) / base ** len(digits)
            signed = share if share <= 0.5 else share - 1
            if formulation.turning[index]:
                q[index] = 2 * np.pi * signed
            else:
                q[index] = 4 ** (2 * signed) if formulation.mechanism.drivers[index].distance else 0.5 + 5 * signed
        yield np.where(
            np.isnan(stated), formulation.turned_into_strokes(q).clip(formulation.lowest, formulation.highest), q
        )


class _Nearest:
    """Depth-first search over the stages, cut off where it is already further from the sketch than the best.

    If it finds no pose, `furthest` is the one that could not be given stage `deepest`.
    """

    def __init__(
        self, formulation: Formulation, q: Array, banned: list[tuple[Array, Array]], within: float = tolerances.CLOSED
    ) -> None:
        self.formulation, self.q = formulation, q
        self.cost, self.u, self.tied, self.deepest = np.inf, None, False, 1
        equations, sketch = formulation.planar, formulation.measures.sketch
        self._drawn = [index for index, name in enumerate(equations.names) if name in sketch]
        self._sketch = np.array([sketch[equations.names[index]] for index in self._drawn])
        owners = [formulation.chain.owners[equations.pins[equations.names[index]]] for index in self._drawn]
        self._stages = np.array([min(equations.stage_of[body] for body in bodies) for bodies in owners])
        if equations.redundant and not banned and (near := _from_sketch(formulation, q, 12)[0]) is not None:
            # Surplus links rule out most poses only at the last stage, so a first answer saves much searching.
            self.u = near
            self.cost = sum(float(self._costs(near[None], stage)[0]) for stage in set(self._stages))
            self.cost += 2 * tolerances.ROUNDING
        start = driven_pose(formulation, q)
        stack = [(0, float(self._costs(start, 0)[0]), start[0], False)]
        self.furthest = start[0]
        to_blame: set[int] = set()
        stuck = False
        for spent in range(100 * _BUDGET):
            # While no pose is known, only another choice in a stage that a failure depends on can give one.
            while stuck and self.u is None and stack and stack[-1][0] not in to_blame:
                stack.pop()
            if not stack or (spent > _BUDGET and self.u is not None) or spent > 5 * _BUDGET:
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
            costs = self._costs(poses, stage + 1).round(12)
            for index in np.argsort(costs, kind="stable")[::-1]:
                if not any(self._repeats(poses[index], stage + 1, *ban) for ban in banned):
                    alike = (abs(costs - costs[index]) <= tolerances.ROUNDING).sum() > 1
                    stack.append((stage + 1, cost + costs[index], poses[index], tied or bool(alike)))
            if stuck := len(stack) == waiting:
                to_blame |= equations.groundwork[stage + 1]

    def _repeats(self, u: Array, stage: int, columns: Array, banned: Array) -> bool:
        equations = self.formulation.planar
        if equations.column_stage[columns].max() != stage:
            return False
        mask = np.isin(np.arange(len(u)), columns)
        return bool(equations.apart(u * mask, banned * mask) < tolerances.SAME_POSE)

    def _costs(self, poses: Array, stage: int) -> Array:
        away = self.formulation.planar.points(poses)[:, self._drawn] - self._sketch
        return ((away[:, self._stages == stage] / self.formulation.size) ** 2).sum((1, 2))


def _from_sketch(formulation: Formulation, q: Array, iterations: int) -> tuple[Array | None, float]:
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
    for q in (
        () if formulation.spatial else islice(_trial_starts(formulation, stated_starts(formulation)), _LOOSE_STARTS)
    ):
        if (u := _Nearest(formulation, q, [], within).u) is not None:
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
        if (u := _from_sketch(formulation, best.q, 30)[0]) is None:
            raise _no_pose(formulation, best, len(stated) == len(searches) == 1)
        return Reference(u, best.q)
    return _among_equals(formulation, best) if best.tied else Reference(best.u, best.q)


def _no_pose(formulation: Formulation, search: _Nearest, try_other_inputs: bool) -> AssemblyError:
    if not formulation.examined:
        return AssemblyError("No pose was found that closes.", links=formulation.links_of_stages([search.deepest]))

    def closes_at() -> Floats | None:
        tries = _OTHER_INPUTS if try_other_inputs and not formulation.has_surplus else 0
        others = islice(_trial_starts(formulation, np.full(1, np.nan)), tries)
        return next((q for q in others if _Nearest(formulation, q, []).u is not None), None)

    stuck = rough_pose(formulation, search.deepest, search.furthest, search.q)
    return refusal(does_not_close(formulation, search.q, stuck, closes_at))


def _spatial_reference(formulation: Formulation, q: Array) -> Array:
    equations, sketch = formulation.equations, formulation.measures.sketch
    drawn = equations.drive @ equations.coordinates(sketch)
    found = [spatial_poses(formulation, q)]
    if (u := _from_sketch(formulation, drawn, 30)[0]) is not None:
        moved, arrived = carry(equations, u[None], drawn, q[None])
        found.append(moved[arrived])
    poses = np.concatenate(found)
    if not len(poses):
        raise refusal(does_not_close(formulation, q, equations.coordinates(sketch), lambda: None))
    return poses[((equations.points(poses) - [sketch[name] for name in equations.names]) ** 2).sum((1, 2)).argmin()]


def _among_equals(formulation: Formulation, first: _Nearest) -> Reference:
    """Where the sketch does not decide, prefers an assembly that turns fully."""
    chosen, search, circuit = first, first, None
    banned: list[tuple[Array, Array]] = []
    for _ in range(_TRIES_FOR_A_FULL_TURN if formulation.turning.tolist() == [True] else 0):
        if search.u is None or search.cost > first.cost + tolerances.ROUNDING:
            break
        traced = trace_reference(formulation, search.u, first.q)[0]
        if traced and (traced.turns or (formulation.mechanism.drivers[0].stroke and not traced.dead_points)):
            chosen, circuit = search, traced
            break
        jam = traced.nodes[-1].jacobian if traced else formulation.equations.system(search.u, first.q)[1]
        banned.append((formulation.equations.weakest_block(jam)[1], search.u))
        search = _Nearest(formulation, first.q, banned)
    which = "one" if not circuit else "one that turns fully" if circuit.turns else "one that runs the whole stroke"
    message = (
        f"The file does not say which assembly is meant, so {which} was chosen. There are others: see them with "
        "`backstride assemblies FILE -o sheet.svg`, and keep one with `--assembly N -o NEW.toml`."
    )
    if hands := open_hands(formulation.measures):
        message += f" Add --mirrored for those with {listed(hands, 'or')} as a mirror image."
    return Reference(chosen.u, first.q, (message,), circuit)
