"""The search's own program, against the ordinary solver."""

import numpy as np
import pytest

import backstride
from backstride.synthesis.invention import screening
from backstride.synthesis.invention.candidates import Candidate, Layout, trials_of
from loops.arrays import as_complex
from loops.atlas import topologies

DRIVES = [*topologies(4), *topologies(6)[::3], *topologies(8)[::12]]


def sound_design(drive, sense=1):
    layout = Layout(drive, drive.links - 1)
    return Candidate(layout, screening.fresh(layout, np.random.default_rng(1)).places[:, 0], sense)


def test_the_sample_holds_every_method():
    assert {drive.method for drive in DRIVES} == {"forward", "backward", "closure"}


@pytest.mark.parametrize(("drive", "sense"), list(zip(DRIVES, [1, -1] * len(DRIVES))))
def test_paths_and_transmission_angles_are_the_solvers(drive, sense):
    design = sound_design(drive, sense)
    trials, mechanism = design.run(360), design.mechanism("", "mm", 60)
    start = np.degrees(np.angle(design.places[1] - design.places[0]))
    motion, analysis = backstride.solve(mechanism, start + sense * np.arange(360)), backstride.analyze(mechanism)
    assert (analysis.method, analysis.turns) == (drive.method, 1)
    for point, path in zip(mechanism.points, [*trials.round.pin_paths, trials.paths]):
        assert np.allclose(path[:, 0], as_complex(motion.position(point)), atol=1e-8)
    assert trials.round.angles.min() == pytest.approx(analysis.transmission_angles[0].worst, abs=0.02)


def test_a_four_bar_runs_where_grashof_says_so():
    (drive,) = topologies(4)
    places = np.random.default_rng(0).normal(size=(5, 2000, 2)).view(complex)[..., 0]
    crank, coupler, rocker, frame = (abs(np.subtract(*places[drive.pins_of(link)])) for link in (1, 2, 3, 0))
    room = np.minimum(coupler + rocker - crank - frame, abs(frame - crank) - abs(coupler - rocker))
    runs = trials_of(Layout(drive, 2), places, 72, 1).round.runs
    # With a crank nearly as long as the frame, the links whip round too fast for steps of 5 degrees.
    assert runs[(room > 0.1) & (abs(frame / crank - 1) > 0.5)].all()
    assert not runs[room < -0.002].any()


def test_numpy_gives_the_same_pose_by_pose_and_from_a_neighbour(monkeypatch):
    design = sound_design(DRIVES[-1])
    moved = design.places[:, None] + 0.01 * np.eye(len(design.places), 3)
    near, usual = design.run(72).round, trials_of(design.layout, moved, 72, 1)
    monkeypatch.setenv("BACKSTRIDE_COMPILE", "never")
    for guess in (None, near):
        by_numpy = trials_of(design.layout, moved, 72, 1, guess)
        assert by_numpy.round.runs.all() and np.allclose(by_numpy.paths, usual.paths, atol=1e-7)
        assert np.allclose(by_numpy.round.angles, usual.round.angles, atol=0.05)
