"""The wanted poses of a body: read, checked, and measured."""

import os

import numpy as np
from numpy.typing import ArrayLike

from backstride.targets.reading import as_separate_points, target
from inverse.poses.sampling import numbers
from loops import limits, tolerances
from loops.arrays import Floats, as_complex
from loops.errors import BackstrideError, counted, figure
from loops.files.storage import PathLike
from loops.model.stated import MILLIMETRES

# Least squares has an unknown for each pose, and takes seconds at this many.
_MOST_POSES = 100
# A point that barely moves gives no scale. Its body is taken to be this many millimetres long, enough for two pins.
_SHORTEST_BODY = 20.0


def read_poses(path: PathLike, units: str, target_units: str | None = None, encoding: str | None = None) -> Floats:
    """A table's x, y and angle, (poses, 3)."""
    with as_separate_points():
        table = target(path, units=units, target_units=target_units, encoding=encoding)
    if table.angles is None:
        raise BackstrideError(f"{path} gives no angles. Poses need a table with the headings x, y and angle.")
    return np.column_stack([table.points, table.angles])


def checked_poses(given: ArrayLike | PathLike, units: str) -> Floats:
    """Rows of x, y and degrees that call for a four-bar."""
    poses = read_poses(given, units) if isinstance(given, str | os.PathLike) else numbers(given, "The poses")
    if poses.size and (poses.ndim != 2 or poses.shape[1] != 3):
        raise BackstrideError("Each pose is three numbers: x, y and the body's angle in degrees.")
    if len(poses) < 3:
        raise BackstrideError(f"Motion synthesis needs at least three poses, not {counted(len(poses), 'pose')}.")
    limits.check_count(len(poses), _MOST_POSES, "poses")
    _refuse_repeats(poses, units)
    _refuse_a_hinge(poses)
    return poses


def travel_of(poses: Floats) -> float:
    """The longest distance between two places of the body's point."""
    return float(_distances(poses).max())


def extent_of(poses: Floats, units: str) -> float:
    """The length that the motion is measured by: the point's travel, or that of a short body's tip as it turns."""
    return max(travel_of(poses), float(_chords(poses).max()) * _SHORTEST_BODY / MILLIMETRES[units])


def _distances(poses: Floats) -> Floats:
    places = as_complex(poses[:, :2])
    return abs(places[:, None] - places)


def _chords(poses: Floats) -> Floats:
    """Between the body's unit directions in every two poses."""
    directions = np.exp(1j * np.radians(poses[:, 2]))
    return abs(directions[:, None] - directions)


def _refuse_repeats(poses: Floats, units: str) -> None:
    same_place = _distances(poses) <= tolerances.SAME_POSE * extent_of(poses, units)
    repeats = np.argwhere(np.triu(same_place & (_chords(poses) <= tolerances.SAME_POSE), 1))
    if len(repeats):
        first, second = repeats[0] + 1
        raise BackstrideError(
            f"Poses {first} and {second} are the same. Give each once: a crank comes back to the first by itself."
        )


def _refuse_a_hinge(poses: Floats) -> None:
    """With one pole for all the poses, every dyad has a pin there, and two of them make no four-bar."""
    places, directions = as_complex(poses[:, :2]), np.exp(1j * np.radians(poses[:, 2]))
    terms = np.column_stack([np.ones_like(directions), directions])
    (shift, arm), *_ = np.linalg.lstsq(terms, places - places[0], rcond=tolerances.SINGULAR)
    if abs(places - places[0] - shift - arm * directions).max() <= tolerances.SINGULAR * travel_of(poses):
        pole = places[0] + shift
        x, y = (figure(round(part, 9) + 0.0, 6) for part in (pole.real, pole.imag))
        raise BackstrideError(f"The body only turns about ({x}, {y}). One pin there guides it, with no four-bar.")
