"""All the ways to put a mechanism together at one input, stage by stage, and the circuit of each."""

from collections.abc import Callable

import numpy as np

from inverse.assemblies.seeds import Seeder
from inverse.circuits.circuit import TURN
from inverse.circuits.tracer import Node, Tracer
from inverse.equations.base import SAME_POSE_FOUND_TWICE, Equations
from inverse.equations.newton import correct, distinct
from inverse.formulation import Formulation
from loops import limits, tolerances
from loops.arrays import Floats, norm
from loops.errors import BackstrideError

# An assumed angle is first scanned at every degree. The seeder looks closer wherever a root could hide.
_SCAN_SAMPLES = 360
# A list of all assemblies gets this many times the effort of a search for the nearest one.
_THOROUGH = 4
# Random seeds in one round. In space, where each seed is a whole pose, there are half as many.
_STARTS = 400
_SPATIAL_STARTS = _STARTS // 2
# Newton steps allowed to a seed: from a scan, from a random trial of the plan, and from a random pose in space.
_SCANNED_CORRECTIONS = 25
_SAMPLED_CORRECTIONS = 20
_SPATIAL_CORRECTIONS = 40
# A random search ends here even if it still finds roots, as it would for ever where they form a curve.
_MOST_ROUNDS = 120
# While some root has been found less often than this, others as rare may not have been found at all.
_ENOUGH_FINDS = 4
# The more roots, the smaller each one's share of the seeds, so the wait for another grows with every so many.
_ROOTS_PER_WAIT = 8
# In space, this many rounds in a row must bring no new root.
_SPATIAL_QUIET_ROUNDS = 2
# Assemblies are sorted on places rounded to these decimals of the size, so that noise cannot reorder them.
_SORTED_DECIMALS = 7
# A trip that has passed its start input this often without coming home is given up, so that it ends.
_MOST_PASSES = 4 * limits.TURNS_IN_A_CYCLE


def _polished(
    equations: Equations,
    seeds: Floats,
    q: Floats,
    stage: int | None,
    iterations: int,
    within: float = tolerances.CLOSED,
) -> Floats:
    poses, closes = correct(equations, equations.wound(seeds, q), q, iterations=iterations, stage=stage, within=within)
    return poses[closes][equations.genuine(poses[closes])]


def _until_no_more(equations: Equations, draw: Callable[[np.random.Generator], Floats], quiet: int) -> Floats:
    """Draws rounds of roots until no root is a rare find, and at least `quiet` rounds in a row bring no other."""
    random = np.random.default_rng(0)
    roots: Floats = np.empty((0, equations.unknowns))
    found, stale = roots, 0
    for _ in range(_MOST_ROUNDS):
        known = len(found)
        roots = np.vstack([roots, draw(random)])
        found, counts = distinct(equations, roots)
        stale = stale + 1 if len(found) == known else 0
        wait = quiet * (1 + len(found) // _ROOTS_PER_WAIT)
        if stale >= wait and (counts >= _ENOUGH_FINDS).all():
            break
    return found


def stage_poses(
    formulation: Formulation, index: int, poses: Floats, q: Floats, thorough: bool, within: float = tolerances.CLOSED
) -> Floats:
    """Every way to add stage `index`, from 1, to each of the poses, with no gap wider than `within`."""
    effort = _THOROUGH if thorough else 1
    found = []
    with np.errstate(all="ignore"):
        for u in poses:
            roots = _stage_roots(Seeder(formulation, index, u[None], q), q, effort, within)
            found.append(distinct(formulation.planar, roots)[0])
    return np.concatenate(found)


def _stage_roots(seeder: Seeder, q: Floats, effort: int, within: float) -> Floats:
    """The poses of one stage, perhaps with repeats: a dyad's outright, and a group's by a scan or at random."""
    equations, index = seeder.formulation.planar, seeder.index
    if not seeder.stage.assumed:
        return _polished(equations, seeder.outright(), q, index, 0, within)
    if seeder.scans:
        return _polished(equations, seeder.scanned(_SCAN_SAMPLES * effort), q, index, _SCANNED_CORRECTIONS, within)

    def draw(random: np.random.Generator) -> Floats:
        return _polished(equations, seeder.sampled(random, _STARTS), q, index, _SAMPLED_CORRECTIONS, within)

    return _until_no_more(equations, draw, effort)


def driven_pose(formulation: Formulation, q: Floats) -> Floats:
    """A pose, shape (1, unknowns), in which only the links driven straight from the frame are placed."""
    equations = formulation.planar
    guess = (q + equations.offsets) @ np.linalg.pinv(equations.drive).T
    return correct(equations, guess[None], q, stage=0)[0]


def rough_pose(formulation: Formulation, index: int, u: Floats, q: Floats) -> Floats:
    """The pose `u` with stage `index` added as nearly as it goes."""
    seeder = Seeder(formulation, index, u[None], q)
    with np.errstate(all="ignore"):
        seeds = seeder.sampled(np.random.default_rng(0), _STARTS) if seeder.stage.assumed else seeder.outright()
    equations = formulation.planar
    seeds = np.vstack([equations.wound(seeds, q), u])
    gaps = equations.system(seeds, q)[0][:, equations.row_stage == index]
    return seeds[norm(gaps).argmin()]


def all_poses(formulation: Formulation, q: Floats) -> Floats:
    """Every assembly at the inputs, in an order that depends on the poses alone."""
    equations = formulation.equations
    if formulation.spatial:
        poses = spatial_poses(formulation, q)
    else:
        poses = driven_pose(formulation, q)
        for index in range(1, len(formulation.plan.stages) + 1):
            poses = stage_poses(formulation, index, poses, q, thorough=True)
            if not len(poses):
                break
            if len(poses) > limits.ASSEMBLIES:
                raise BackstrideError(
                    f"There are more than {limits.ASSEMBLIES:,} assemblies. List those of one leg at a time."
                )
    if not len(poses):
        return poses
    places = equations.points(poses) / formulation.size
    keys = places.reshape(len(poses), -1).round(_SORTED_DECIMALS)
    return poses[np.lexsort(keys.T[::-1])]


def spatial_poses(formulation: Formulation, q: Floats) -> Floats:
    equations = formulation.equations
    sketch = equations.coordinates(formulation.measures.sketch)
    undriven = ~equations.drive.any(0)

    def draw(random: np.random.Generator) -> Floats:
        seeds = sketch + random.normal(size=(_SPATIAL_STARTS, len(sketch))) * undriven
        return _polished(equations, seeds, q, None, _SPATIAL_CORRECTIONS)

    return _until_no_more(equations, draw, _SPATIAL_QUIET_ROUNDS)


def is_complete(formulation: Formulation) -> bool:
    """Whether the list is complete by construction, rather than by a search.

    The special dimensions of surplus links can put a dyad's two outer joints together, and then it has no formula.
    """
    return formulation.method == "forward" and not formulation.has_surplus


def circuits_of(formulation: Formulation, poses: Floats, q: Floats) -> list[tuple[int, bool]]:
    """For each assembly of a mechanism with one driver: its circuit, from 1, and whether that turns fully."""
    equations, tracer = formulation.equations, Tracer(formulation.equations)
    found: dict[int, tuple[int, bool]] = {}
    for index, u in enumerate(poses):
        if index not in found:
            met, full_turn = _round_trip(tracer, u, float(q[0]), bool(formulation.turning[0]))
            number = len({circuit for circuit, _ in found.values()}) + 1
            for other in [u, *met]:
                apart = equations.apart(poses, other)
                if apart.min() < SAME_POSE_FOUND_TWICE:
                    found.setdefault(int(apart.argmin()), (number, full_turn))
    return [found[index] for index in range(len(poses))]


def _round_trip(tracer: Tracer, u: Floats, start: float, turning: bool) -> tuple[list[Floats], bool]:
    """The poses at the same input that lie on the circuit of `u`, and whether no dead point does."""
    met: list[Floats] = []
    free = turning
    for direction in (1.0, -1.0):
        first = tracer.start(u, start, direction)
        if first is None or tracer.equations.weakest_block(first.jacobian)[0] < tolerances.SINGULAR:
            break
        for before, node in tracer.march(first):
            free &= not node.dead
            target = None if before is first else _passed(before, node, start, turning)
            if target is not None:
                met.append(tracer.land(before, node, target).y[:-1])
                if tracer.equations.apart(met[-1], u) < SAME_POSE_FOUND_TWICE:
                    return met, free
                if len(met) > _MOST_PASSES:
                    return met, False
    return met, False


def _passed(a: Node, b: Node, start: float, turning: bool) -> float | None:
    """The input `start`, or for an angle one whole turns from it, if the step from `a` to `b` reaches that."""
    target = start + TURN * round((b.parameter - start) / TURN) if turning else start
    return target if (a.parameter - target) * (b.parameter - target) < 0 or b.parameter == target else None
