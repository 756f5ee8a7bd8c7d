"""All the ways to put a mechanism together at one input, stage by stage, and the circuit of each."""

from collections.abc import Callable

import numpy as np

from inverse.assemblies.seeds import Seeder
from inverse.circuits.circuit import TURN
from inverse.circuits.tracer import Node, Tracer
from inverse.equations.base import Equations
from inverse.equations.newton import correct, distinct
from inverse.formulation import Formulation
from loops import limits, tolerances
from loops.arrays import Array, Floats, norm
from loops.errors import BackstrideError

_SCAN_SAMPLES = 360
_THOROUGH = 4
_STARTS = 400
_MOST_ROUNDS = 120


def _polished(
    equations: Equations, seeds: Array, q: Array, stage: int | None, iterations: int, within: float = tolerances.CLOSED
) -> Array:
    poses, closes = correct(equations, equations.wound(seeds, q), q, iterations=iterations, stage=stage, within=within)
    return poses[closes][equations.genuine(poses[closes])]


def _until_no_more(equations: Equations, draw: Callable[[np.random.Generator], Array], quiet: int) -> Array:
    """Draws rounds of roots until no root is a rare find, and `quiet` rounds for every eight bring no other."""
    random, roots, stale = np.random.default_rng(0), np.empty((0, equations.unknowns)), 0
    found = roots
    for _ in range(_MOST_ROUNDS):
        roots = np.vstack([roots, draw(random)])
        known, (found, counts) = len(found), distinct(equations, roots)
        stale = stale + 1 if len(found) == known else 0
        if stale >= quiet * (1 + len(found) // 8) and counts.min(initial=4) >= 4:
            break
    return found


def stage_poses(
    formulation: Formulation, index: int, poses: Array, q: Array, thorough: bool, within: float = tolerances.CLOSED
) -> Array:
    """Every way to add stage `index`, from 1, to each of the poses, with no gap wider than `within`."""
    equations, effort = formulation.planar, _THOROUGH if thorough else 1
    found = []
    with np.errstate(all="ignore"):
        for u in poses:
            seeder = Seeder(formulation, index, u[None], q)
            if not seeder.stage.assumed:
                roots = _polished(equations, seeder.outright(), q, index, 0, within)
            elif seeder.scans:
                roots = _polished(equations, seeder.scanned(_SCAN_SAMPLES * effort), q, index, 25, within)
            else:

                def draw(random: np.random.Generator, seeder: Seeder = seeder) -> Array:
                    return _polished(equations, seeder.sampled(random, _STARTS), q, index, 20, within)

                roots = _until_no_more(equations, draw, effort)
            found.append(distinct(equations, roots)[0])
    return np.concatenate(found)


def driven_pose(formulation: Formulation, q: Array) -> Array:
    """A pose, shape (1, unknowns), in which only the links driven straight from the frame are placed."""
    equations = formulation.planar
    return correct(equations, ((q + equations.offsets) @ np.linalg.pinv(equations.drive).T)[None], q, stage=0)[0]


def rough_pose(formulation: Formulation, index: int, u: Floats, q: Floats) -> Floats:
    """The pose `u` with stage `index` added as nearly as it goes."""
    seeder = Seeder(formulation, index, u[None], q)
    with np.errstate(all="ignore"):
        seeds = seeder.sampled(np.random.default_rng(0), _STARTS) if seeder.stage.assumed else seeder.outright()
    seeds = np.vstack([formulation.planar.wound(seeds, q), u])
    return seeds[norm(formulation.planar.system(seeds, q)[0][:, formulation.planar.row_stage == index]).argmin()]


def all_poses(formulation: Formulation, q: Array) -> Array:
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
    keys = (equations.points(poses) / formulation.size).reshape(len(poses), -1 if len(poses) else 1).round(7)
    return poses[np.lexsort(keys.T[::-1])]


def spatial_poses(formulation: Formulation, q: Array) -> Array:
    equations = formulation.equations
    sketch = equations.coordinates(formulation.measures.sketch)

    def draw(random: np.random.Generator) -> Array:
        seeds = sketch + random.normal(size=(_STARTS // 2, len(sketch))) * ~equations.drive.any(0)
        return _polished(equations, seeds, q, None, 40)

    return _until_no_more(equations, draw, 2)


def is_complete(formulation: Formulation) -> bool:
    """Whether the list is complete by construction, rather than by a search."""
    return formulation.method == "forward"


def circuits_of(formulation: Formulation, poses: Array, q: Array) -> list[tuple[int, bool]]:
    """For each assembly of a mechanism with one driver: its circuit, from 1, and whether that turns fully."""
    equations, tracer = formulation.equations, Tracer(formulation.equations)
    found: dict[int, tuple[int, bool]] = {}
    for index, u in enumerate(poses):
        if index not in found:
            met, full_turn = _round_trip(tracer, u, float(q[0]), bool(formulation.turning[0]))
            number = len({circuit for circuit, _ in found.values()}) + 1
            for other in [u, *met]:
                apart = equations.apart(poses, other)
                if apart.min() < 10 * tolerances.SAME_POSE:
                    found.setdefault(int(apart.argmin()), (number, full_turn))
    return [found[index] for index in range(len(poses))]


def _round_trip(tracer: Tracer, u: Array, start: float, turning: bool) -> tuple[list[Array], bool]:
    """The poses at the same input that lie on the circuit of `u`, and whether no dead point does."""
    met: list[Array] = []
    free = turning
    for direction in (1.0, -1.0):
        first = tracer.start(u, start, direction)
        if first is None or tracer.equations.weakest_block(first.jacobian)[0] < tolerances.SINGULAR:
            break
        for before, node in tracer.march(first):
            free &= not node.dead
            if before is not first and (target := _passed(before, node, start, turning)) is not None:
                met.append(tracer.land(before, node, target).y[:-1])
                if tracer.equations.apart(met[-1], u) < 10 * tolerances.SAME_POSE:
                    return met, free
                if len(met) > 4 * limits.TURNS_IN_A_CYCLE:
                    return met, False
    return met, False


def _passed(a: Node, b: Node, start: float, turning: bool) -> float | None:
    target = start + TURN * round((b.parameter - start) / TURN) if turning else start
    return target if (a.parameter - target) * (b.parameter - target) < 0 or b.parameter == target else None
