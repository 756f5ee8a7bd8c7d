"""What acts on a mechanism from outside: weight, the inertia of its masses, and the file's loads and springs."""

import math
from collections.abc import Sequence
from itertools import combinations

import numpy as np

from inverse.forces.loading import Loading, Places, places_in
from inverse.forces.lumps import Lump
from inverse.poses.motion import Kinematics, Poses, solver_behind
from inverse.poses.sampling import at_inputs
from inverse.solver import Solver
from loops import limits
from loops.arrays import Complexes, Floats, as_complex, cross
from loops.model.loading import Load
from loops.model.stated import GROUND, metres_in_a_unit

# A torsion spring's turns are counted at so many poses in each radian or size of the input's travel.
_POSES_IN_A_UNIT = 100
_MOST_POSES = 1_000_000


def start_places(solver: Solver) -> dict[str, Complexes]:
    return places_in(Poses(solver, at_inputs(solver, solver.starts[None])))


def _baseline(solver: Solver, start: Places, link: str) -> tuple[str, str]:
    """The two points of a link that are furthest apart."""
    pairs = combinations(solver.mechanism.links[link], 2)
    return max(pairs, key=lambda pair: abs(start[pair[0]][0] - start[pair[1]][0]))


def centre_of(lump: Lump, solver: Solver, start: Places, vectors: Places) -> Complexes:
    """The centre's place from the points' places, or its acceleration from theirs."""
    if lump.point is not None:
        return vectors[lump.point]
    mechanism = solver.mechanism
    first, second = _baseline(solver, start, lump.link)
    centre = (lump.centre - complex(*mechanism.points[mechanism.links[GROUND][0]])) * metres_in_a_unit(mechanism)
    share = (centre - start[first]) / (start[second] - start[first])
    return vectors[first] + share * (vectors[second] - vectors[first])


def moving_lumps(lumps: Sequence[Lump]) -> list[Lump]:
    """The frame's own mass loads no pin."""
    return [lump for lump in lumps if lump.link != GROUND or lump.point is not None]


def add_masses(
    loading: Loading, motion: Kinematics, lumps: Sequence[Lump], gravity: complex | Complexes, static: bool
) -> None:
    """Each mass's weight and, by d'Alembert's principle, the opposite of the force and torque that accelerate it."""
    if not (lumps := moving_lumps(lumps)):
        return
    solver, places, metres = solver_behind(motion), loading.places, metres_in_a_unit(motion.mechanism)
    start = start_places(solver)
    accelerations = {
        point: 0 * place if static else as_complex(motion.acceleration(point)) * metres
        for point, place in places.items()
    }
    for lump in lumps:
        force = lump.mass * (gravity - centre_of(lump, solver, start, accelerations))
        if lump.point is not None:
            loading.push_pin(lump.point, force)
            continue
        loading.push_link(lump.link, centre_of(lump, solver, start, places), force)
        first, second = _baseline(solver, start, lump.link)
        span = places[second] - places[first]
        alpha = cross(span, accelerations[second] - accelerations[first]) / abs(span) ** 2
        loading.turn(lump.link, -lump.inertia * alpha)


def add_loads(loading: Loading, poses: Poses, loads: Sequence[Load]) -> list[Floats]:
    """Returns what each spring gives: its tension in N, or its torque in N m."""
    springs = []
    for load in loads:
        if load.point is not None and load.force is not None:
            loading.push_pin(load.point, complex(*load.force))
        elif load.spring is not None:
            springs.append(_tension(load, solver_behind(poses), loading.places))
            loading.push_apart(load.spring[0], load.spring[1], -springs[-1] * loading.direction(*load.spring))
        elif load.link is not None and load.stiffness is not None:
            springs.append((load.torque or 0.0) - load.stiffness * _twist(load, poses, loading.places))
            loading.turn_against(load.link, load.against or GROUND, springs[-1])
        elif load.link is not None and load.torque is not None:
            loading.turn_against(load.link, load.against or GROUND, load.torque)
    return springs


def _tension(load: Load, solver: Solver, places: Places) -> Floats:
    assert load.spring is not None and load.stiffness is not None
    first, second = load.spring
    if load.length is None:
        start = start_places(solver)
        free = float(abs(start[second] - start[first])[0])
    else:
        free = load.length * metres_in_a_unit(solver.mechanism)
    return load.stiffness * (abs(places[second] - places[first]) - free)


def _twist(load: Load, poses: Poses, places: Places) -> Floats:
    """Radians from the start pose. Whole turns are counted where there is one driver."""
    solver = solver_behind(poses)
    twist = _angle_between(load, solver, places)
    if len(solver.scale) != 1:
        return twist
    start, wanted = float(solver.starts[0] * solver.scale[0]), solver.reachable(poses.inputs * solver.scale[0])
    low, high = min(start, wanted.min()), max(start, wanted.max())
    count = 2 + math.ceil(_POSES_IN_A_UNIT * (high - low))
    limits.check_count(count, _MOST_POSES, "poses to wind a torsion spring through")
    way = np.linspace(low, high, count)
    wound = np.unwrap(_angle_between(load, solver, places_in(Poses(solver, at_inputs(solver, way / solver.scale[0])))))
    rough = np.interp(wanted, way, wound) - np.interp(start, way, wound)
    return twist + math.tau * np.rint((rough - twist) / math.tau)


def _angle_between(load: Load, solver: Solver, places: Places) -> Floats:
    """How far the link has turned on the other since the start pose, within half a turn."""
    start = start_places(solver)

    def turn(link: str | None) -> Complexes:
        if link is None or link == GROUND:
            return np.ones(len(next(iter(places.values()))), complex)
        first, second = _baseline(solver, start, link)
        return (places[second] - places[first]) / (start[second] - start[first])

    return np.angle(turn(load.link) / turn(load.against))
