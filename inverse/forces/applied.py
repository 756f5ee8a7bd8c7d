"""What acts on a mechanism from outside: weight, the inertia of its masses, and the file's loads and springs."""

from collections.abc import Sequence

from inverse.forces.loading import Loading, Places, baseline, start_places
from inverse.forces.lumps import Lump
from inverse.forces.springs import free_length, torque_of
from inverse.poses.motion import Kinematics, solver_behind
from inverse.solver import Solver
from loops.arrays import Complexes, Floats, as_complex, cross
from loops.model.loading import Load
from loops.model.stated import GROUND, metres_in_a_unit


def centre_of(lump: Lump, solver: Solver, start: Places, vectors: Places) -> Complexes:
    """The centre's place from the points' places, or its acceleration from theirs, in the units of those `vectors`."""
    if lump.point is not None:
        return vectors[lump.point]
    mechanism = solver.mechanism
    first, second = baseline(solver, start, lump.link)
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
        first, second = baseline(solver, start, lump.link)
        span = places[second] - places[first]
        alpha = cross(span, accelerations[second] - accelerations[first]) / abs(span) ** 2
        loading.turn(lump.link, -lump.inertia * alpha)


def add_loads(loading: Loading, motion: Kinematics, loads: Sequence[Load]) -> list[Floats]:
    """Returns what each spring gives: its tension in N, or its torque in N m."""
    springs = []
    for load in loads:
        if load.point is not None and load.force is not None:
            loading.push_pin(load.point, complex(*load.force))
        elif load.spring is not None and load.stiffness is not None:
            first, second = load.spring
            stretch = abs(loading.places[second] - loading.places[first]) - free_length(load, solver_behind(motion))
            springs.append(load.stiffness * stretch)
            loading.push_apart(first, second, -springs[-1] * loading.direction(first, second))
        elif load.link is not None:
            torque = torque_of(load, motion)
            loading.turn_against(load.link, load.against or GROUND, torque)
            if load.stiffness is not None:
                springs.append(torque)
    return springs
