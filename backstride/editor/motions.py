"""The whole motion of the mechanism on the bench, and the figures that the page shows for it."""

from dataclasses import dataclass
from typing import TypedDict

import numpy as np

from backstride.analysis import Input, worst_transmission
from backstride.editor.wording import without_commands
from backstride.solving import Place, places_of
from backstride.studies.gait import SAMPLES, sampled_gait
from inverse.analysis.transmission import transmission_angles
from inverse.poses.course import Course
from inverse.poses.motion import Kinematics, unknowns_of
from inverse.poses.sampling import at_inputs, at_times
from inverse.solver import Solver
from loops import tolerances
from loops.arrays import Floats
from loops.errors import BackstrideError, ReachError
from loops.model.stated import driver_unit, traced_points

# A degree a step. The chords of a crank's circle are then within 4e-5 of its radius.
_STEPS_IN_A_TURN = 360
# A cycle of many turns is sampled as one of so many.
_MOST_TURNS = 8
# The gait of a leg that is being dragged is measured at every half degree.
_ROUGH_SAMPLES = 720
# Those of `Gait`, by their names on the page, and whether each is a length.
_GAIT_FIGURES = {
    "stride": ("stride", True),
    "clearance": ("swing clearance", True),
    "duty_factor": ("duty factor", False),
    "flatness": ("flatness", True),
    "speed_variation": ("speed variation", False),
    "bob": ("body bob", True),
    "advance": ("advance in a turn", True),
    "slip": ("foot slip", True),
    "body_clearance": ("body clearance", True),
}


class Figure(TypedDict):
    name: str
    value: float
    unit: str


class Transmission(TypedDict):
    angle: float
    links: tuple[str, ...]
    input: Input


class Jam(TypedDict):
    text: str
    links: list[str]
    points: list[dict[str, Place]]


@dataclass(frozen=True)
class WholeMotion:
    """A `closed` one ends in the pose that it began in. `cut_short` is what stopped a sweep in time."""

    poses: Kinematics
    closed: bool
    cut_short: ReachError | None = None


def whole_motion(solver: Solver) -> WholeMotion | None:
    """None for a structure, and for several drivers that the file gives no strokes or duration."""
    one_driver = len(solver.starts) == 1
    shares = np.linspace(0, 1, _STEPS_IN_A_TURN * min(max(solver.turns if one_driver else 1, 1), _MOST_TURNS) + 1)
    try:
        course = Course(solver)
        return WholeMotion(course(shares), course.closed) if course.exists else None
    except ReachError as jam:
        if one_driver:
            samples = at_inputs(solver, np.interp(shares, (0, 1), solver.span))
        elif jam.range:
            # Traced again, the jam may come a rounding error sooner.
            samples = at_times(solver, shares * jam.range[1] * (1 - tolerances.CLOSURE))
        else:
            raise
        return WholeMotion(Kinematics(solver, samples), False, jam)


def rough_paths(solver: Solver) -> dict[str, Floats] | None:
    """Each point's places along a crank's traced circuit, which are good enough to draw. None if there is no trace.

    They come much sooner than `whole_motion`, which solves every pose.
    """
    if not solver.has_crank or solver.mechanism.duration or solver.turns_freely:
        return None
    circuit, equations = solver.circuit, solver.equations
    y = circuit.interpolated()[0]
    if not circuit.turns:
        y = np.vstack([y, circuit.nodes[-1].y])
    return dict(zip(equations.names, np.moveaxis(equations.points(y[:, :-1]) + solver.measures.origin, 1, 0)))


def jam_in(solver: Solver, motion: WholeMotion | None) -> Jam | None:
    if len(solver.starts) == 1 and solver.dead_points:
        (low, high), (driver,) = solver.span, solver.mechanism.drivers
        what = "The crank does not turn fully" if solver.endless[0] else "The driver is stopped"
        links, why = solver.obstacle(solver.dead_points[-1])
        unit = driver_unit(solver.mechanism, driver)
        return {
            "text": f"{what}: it runs from {low:.4g} to {high:.4g} {unit}, where {why}.",
            "links": list(dict.fromkeys((*solver.obstacle(solver.dead_points[0])[0], *links))),
            "points": [places_of(solver, solver.equations.points(node.y[:-1])) for node in solver.dead_points],
        }
    if motion and motion.cut_short:
        return {"text": without_commands(str(motion.cut_short)), "links": list(motion.cut_short.links), "points": []}
    return None


def transmission_in(solver: Solver, motion: WholeMotion | None, rough: bool) -> Transmission | None:
    """The worst angle. A `rough` one is the least among the motion's own samples."""
    if motion and (rough or motion.cut_short):
        angles = transmission_angles(solver, solver.planar, unknowns_of(motion.poses))
        if not angles:
            return None
        links = min(angles, key=lambda links: np.nanmin(angles[links]))
        sample = int(np.nanargmin(angles[links]))
        inputs = motion.poses.inputs[sample].tolist()
        return {"angle": float(angles[links][sample]), "links": links, "input": inputs}
    for worst in worst_transmission(solver)[:1]:
        return {"angle": worst.worst, "links": worst.links, "input": worst.input}
    return None


def gait_figures(solver: Solver, rough: bool) -> list[Figure]:
    if not traced_points(solver.mechanism):
        raise BackstrideError("Trace a point to see its gait.")
    gait = sampled_gait(solver, _ROUGH_SAMPLES if rough else SAMPLES)
    return [
        {"name": name, "value": getattr(gait, field), "unit": gait.units if is_length else ""}
        for field, (name, is_length) in _GAIT_FIGURES.items()
    ]
