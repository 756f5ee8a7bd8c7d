"""Notes on a [walker] table that can be built, but is unlikely to be what was meant."""

from collections.abc import Iterator

import numpy as np

from inverse.analysis.walking import ALIKE, cycle_paths, feet_among, legs_written_out
from inverse.designs.jams import note_jam
from inverse.poses.legs import Leg, paths_of_legs
from inverse.solver import Solver
from loops.arrays import Complexes
from loops.errors import listed, note
from loops.model.stated import GROUND, crank_of, links_with, traced_points
from loops.model.walker import Walker, doubts_about, leg_count

# Feet are compared at every ten degrees of the crank.
_SAMPLES = 36


def note_walker_slips(solver: Solver) -> None:
    """For the mechanism's own table, if it has one."""
    if walker := solver.mechanism.walker:
        note_slips_in(walker, solver)


def note_slips_in(walker: Walker, solver: Solver) -> None:
    """`walker` is the mechanism's own table, or that with other phases."""
    note_jam(solver)
    for doubt in doubts_about(walker.phases, 360.0 * (solver.turns or 1)):
        note(doubt)
    if solver.mechanism.walker and solver.turns and leg_count(walker) > 1:
        for doubt in _doubts_about_copies(walker, solver):
            note(doubt)


def _doubts_about_copies(walker: Walker, solver: Solver) -> Iterator[str]:
    mechanism, paths = solver.mechanism, cycle_paths(solver)
    crank = crank_of(mechanism)
    assert crank
    feet = feet_among(solver, paths, traced_points(mechanism))
    arms = (point for point in mechanism.links[crank.link] if point not in mechanism.links[GROUND])
    pins = {point: complex(paths[point][0] - paths[crank.pivot][0]) for point in arms}
    pins = {point: arm for point, arm in pins.items() if point == crank.pin or len(links_with(mechanism, point)) > 1}
    if (written := legs_written_out(solver, feet)) > 1 and len(pins) > 1:
        yield (
            f"The file has {written} legs written out on {len(pins)} crank pins, and [walker] copies them all, which "
            f"makes {written * leg_count(walker)}. If the {written} are all, take out `phases` and `mirror`."
        )
        return
    if not walker.mirror:
        return
    if feet:
        own, twins = (paths_of_legs(solver, [Leg(0.0, side)], feet, _SAMPLES) for side in (False, True))
        if _all_among(twins, own, solver.size):
            yield "The leg is its own mirror image, so `mirror` in [walker] puts each foot in the same place twice."
            return
    line = pins[crank.pin] / abs(pins[crank.pin])
    stated = np.array(list(pins.values()))[:, None]
    images = {point: np.array([[(arm / line).conjugate() * line]]) for point, arm in pins.items()}
    if unshared := [point for point, image in images.items() if not _all_among(image, stated, solver.size)]:
        yield (
            f"Each twin shares the crank pin {crank.pin}. For {listed(unshared)} it needs its own, on the other side "
            f"of the line {crank.pivot}-{crank.pin}."
        )


def _all_among(paths: Complexes, others: Complexes, size: float) -> bool:
    """Whether each path (paths, samples) is one of the others, at the same times."""
    return all(abs(others - path).max(1).min() <= ALIKE * size for path in paths)
