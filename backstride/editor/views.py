"""What the page draws, as plain data for JSON. The page computes no pose of its own."""

import math
from collections.abc import Mapping, Sequence
from dataclasses import asdict
from typing import TypedDict

import numpy as np

from backstride.editor.bench import Bench, in_good_time
from backstride.editor.motions import (
    Figure,
    Jam,
    Transmission,
    WholeMotion,
    gait_figures,
    jam_in,
    rough_paths,
    transmission_in,
    whole_motion,
)
from backstride.editor.outline import Outline
from backstride.editor.posing import posed
from backstride.editor.wording import collecting, without_commands
from inverse.poses.legs import leg_places, legs_of
from inverse.solver import Solver
from loops.arrays import Floats, as_vectors
from loops.errors import BackstrideError, without_notes
from loops.model.stated import GROUND, Driver, crank_of, driver_name, driver_speed, point_names, traced_points
from loops.model.walker import Walker

# Vertices and frames are sent to this many significant digits of the size, which is finer than any zoom shows.
_DIGITS = 6
# A turn of the crank is played in this time, and any other motion too.
_SECONDS = 4.0
# Playing shows every so many samples of the motion, which at that pace is 45 frames a second.
_EVERY = 2

Points = Mapping[str, Sequence[float]]
Record = Mapping[str, object]


class Pose(TypedDict):
    inputs: list[float]
    points: Points
    legs: list[Points]
    stopped: str | None


class Path(TypedDict):
    point: str
    closed: bool
    vertices: list[list[float]]


class Frames(TypedDict):
    poses: list[Pose]
    closed: bool
    seconds: float


class Figures(TypedDict):
    gait: list[Figure] | None
    no_gait: str | None
    transmission: Transmission | None
    notes: list[str]


class Picture(TypedDict):
    name: str
    units: str
    size: float
    points: list[Record]
    links: list[Record]
    sliders: list[Record]
    drivers: list[Record]
    dimensions: list[Record]
    walker: Record | None
    solved: bool
    playable: bool
    pose: Pose
    paths: list[Path]
    jam: Jam | None
    problem: Record | None


class View(Picture, Figures):
    pass


def traced(bench: Bench) -> tuple[str, ...]:
    return traced_points(bench.stated) if bench.stated else bench.outline.trace or ()


def _motion(bench: Bench) -> WholeMotion | None:
    """A motion that cannot be followed leaves a note, and the start pose to look at."""
    try:
        with collecting(bench.notes), in_good_time():
            return whole_motion(bench.solver) if bench.solver else None
    except BackstrideError as error:
        if (message := without_commands(str(error))) not in bench.notes:
            bench.notes.append(message)
        return None


def _shortened(places: Floats, size: float) -> list[list[float]]:
    return places.round(_DIGITS - 1 - math.floor(math.log10(size))).tolist()


def _paths(bench: Bench, motion: WholeMotion | None) -> list[Path]:
    if motion is None:
        return []
    poses = motion.poses[:-1] if motion.closed else motion.poses
    return [_path(bench, point, poses.position(point), motion.closed) for point in traced(bench)]


def _path(bench: Bench, point: str, places: Floats, closed: bool) -> Path:
    return {"point": point, "closed": closed, "vertices": _shortened(places, bench.size)}


def paths(bench: Bench) -> list[Path]:
    return _paths(bench, _motion(bench))


def _other_legs(solver: Solver, inputs: Floats) -> list[dict[str, list[list[float]]]]:
    """Each point of each of a walker's legs, but for the stated one, at every input."""
    if not solver.mechanism.walker or not solver.turns:
        return []
    legs = [leg for leg in legs_of(solver.mechanism.walker) if leg.phase or leg.mirrored]
    places = [leg_places(solver, leg, inputs) for leg in legs]
    return [{point: _shortened(as_vectors(z), solver.size) for point, z in leg.items()} for leg in places]


def _row(columns: Mapping[str, list[list[float]]], row: int) -> Points:
    return {point: places[row] for point, places in columns.items()}


def pose(bench: Bench, inputs: Sequence[float] | None) -> Pose:
    found = posed(bench, inputs)
    legs = _other_legs(bench.solver, np.array(found.inputs)) if bench.solver else []
    return {
        "inputs": found.inputs,
        "points": found.places,
        "legs": [_row(leg, 0) for leg in legs],
        "stopped": found.stopped,
    }


def frames(bench: Bench) -> Frames:
    solver, motion = bench.solver, _motion(bench)
    if solver is None or motion is None:
        raise BackstrideError("Playing needs one driver, or several with strokes or a `duration` in the file.")
    drivers = solver.mechanism.drivers
    is_cycle = len(drivers) == 1 and motion.closed
    sense = -1 if is_cycle and driver_speed(drivers[0]) < 0 else 1
    poses = (motion.poses[:-1] if motion.closed else motion.poses)[:: sense * _EVERY]
    inputs = poses.inputs.reshape(len(poses), -1)
    points = {point: _shortened(poses.position(point), solver.size) for point in point_names(solver.mechanism)}
    legs = _other_legs(solver, inputs[:, 0])
    return {
        "poses": [
            {"inputs": values, "points": _row(points, row), "legs": [_row(leg, row) for leg in legs], "stopped": None}
            for row, values in enumerate(inputs.tolist())
        ],
        "closed": motion.closed,
        "seconds": _SECONDS * (solver.turns if is_cycle else 1),
    }


def _travel(solver: Solver, index: int, motion: WholeMotion | None) -> tuple[float, float]:
    """The ends of a driver's slider. With several, each one's reach depends on the others, so it is generous."""
    driver, start = solver.mechanism.drivers[index], float(solver.starts[index])
    if len(solver.starts) == 1:
        return solver.span
    if driver.stroke:
        return min(driver.stroke), max(driver.stroke)
    reach = 180.0 if driver.angle else solver.size
    swept = motion.poses.inputs[:, index] if motion else np.array([start])
    low = max(start - reach, start / 10) if driver.distance else start - reach
    return min(low, float(swept.min())), max(start + reach, float(swept.max()))


def _driver(bench: Bench, index: int, driver: Driver, motion: WholeMotion | None) -> Record:
    solver, (link, pivot) = bench.solver, _turned_by(bench.outline, driver)
    low, high = _travel(solver, index, motion) if solver else (0.0, 0.0)
    return {
        "name": driver_name(driver),
        "kind": next(kind for kind in ("angle", "slide", "distance") if getattr(driver, kind)),
        "points": driver.angle or driver.distance or [driver.slide],
        "link": link,
        "pivot": pivot,
        "unit": "deg" if driver.angle else bench.outline.units,
        "low": low,
        "high": high,
        "cyclic": bool(solver and len(solver.starts) == 1 and solver.turns),
    }


def _turned_by(outline: Outline, driver: Driver) -> tuple[str | None, str | None]:
    """The link of an angle driver, and the pin that it turns about."""
    links = [link for link in outline.links_with(*driver.angle) if link != GROUND] if driver.angle else []
    if not links or not driver.angle:
        return None, None
    bases = outline.links_with(*driver.relative_to) if driver.relative_to else [GROUND]
    shared = [point for point in outline.links[links[0]] if set(bases) & set(outline.links_with(point))]
    return links[0], (shared or driver.angle)[0]


def _walker(bench: Bench) -> Record | None:
    """None unless a crank drives it, as one does a walker's legs."""
    if not bench.stated or not crank_of(bench.stated):
        return None
    walker = bench.stated.walker or Walker()
    return {"copies": len(walker.phases), "mirror": walker.mirror}


def _gait(bench: Bench, rough: bool) -> tuple[list[Figure] | None, str | None]:
    if not bench.solver:
        return None, None
    try:
        # A gait's notes are about walking, which only a walker is known to be meant for.
        with collecting(bench.notes) if bench.solver.mechanism.walker else without_notes():
            return gait_figures(bench.solver, rough), None
    except BackstrideError as error:
        return None, without_commands(str(error))


def _transmission(bench: Bench, motion: WholeMotion | None, rough: bool) -> Transmission | None:
    try:
        return transmission_in(bench.solver, motion, rough) if bench.solver else None
    except BackstrideError:
        # The motion cannot be followed, and has its note.
        return None


def figures(bench: Bench, rough: bool) -> Figures:
    """`rough` ones are from fewer samples."""
    gait, no_gait = _gait(bench, rough)
    transmission = _transmission(bench, _motion(bench), rough)
    return {"gait": gait, "no_gait": no_gait, "transmission": transmission, "notes": list(bench.notes)}


def view(bench: Bench, inputs: Sequence[float] | None) -> View:
    return {**picture(bench, inputs, rough=False), **figures(bench, rough=False)}


def picture(bench: Bench, inputs: Sequence[float] | None, rough: bool) -> Picture:
    outline, followed = bench.outline, set(traced(bench))
    if rough and bench.solver and (places := rough_paths(bench.solver)):
        motion, playable = None, True
        curves = [_path(bench, point, places[point], bench.solver.turns > 0) for point in traced(bench)]
    else:
        motion = _motion(bench)
        curves, playable = _paths(bench, motion), motion is not None
    problem = bench.problem or bench.misgiving
    # Surplus links may be solved with slightly adjusted dimensions, but the table shows what the user typed.
    typed = {d.name: d.value for d in outline.dimensions}
    return {
        "name": outline.name,
        "units": outline.units,
        "size": bench.size,
        "points": [{"name": p, "fixed": p in outline.frame, "traced": p in followed} for p in outline.points],
        "links": [{"name": link, "points": points} for link, points in outline.links.items()],
        "sliders": [{"points": slider.points, "along": slider.along} for slider in outline.sliders.values()],
        "drivers": [_driver(bench, index, driver, motion) for index, driver in outline.drivers.items()],
        "dimensions": [
            {
                "name": name,
                "kind": d.kind,
                "points": d.points,
                "link": link,
                "value": typed.get(name, d.value),
                "locked": name in bench.locked,
            }
            for name, (link, d) in bench.dimensions.items()
        ],
        "walker": _walker(bench),
        "solved": bench.solver is not None,
        "playable": playable,
        "pose": pose(bench, inputs),
        "paths": curves,
        "jam": jam_in(bench.solver, motion) if bench.solver else None,
        "problem": asdict(problem) if problem else None,
    }
