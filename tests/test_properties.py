"""Properties on generated topologies and dimensions, and proof that each fails when the solver is broken."""

import tempfile
from dataclasses import replace
from pathlib import Path

import ezdxf
import numpy as np
import pytest
from hypothesis import assume, given
from hypothesis import strategies as st

import backstride
from backstride.testing import assert_closes, mechanisms
from backstride.testing.trial import put_to_test
from export.writers import dxf
from inverse.assemblies import search as assemblies
from inverse.derivation import dyads, explicit, recorded, sweep
from inverse.equations import planar
from loops.files import file
from loops.model import shaping
from tests.builders import all_positions, distance_to_polyline, track

pytestmark = pytest.mark.filterwarnings("ignore::backstride.BackstrideWarning")
CRANKED = mechanisms(drivers=[1], kinds=["angle"], max_links=8, awkward=False)
ONE_DRIVER = mechanisms(drivers=[1], awkward=False)


def inner_inputs(mechanism, count=23):
    """Inputs over the motion, clear of its ends."""
    inputs = backstride.solve(mechanism, steps=50).inputs
    return np.linspace(inputs[3], inputs[-4], count)


def size(mechanism):
    return np.ptp(list(mechanism.points.values()))


def virtual_frames(mechanism):
    for held in mechanism.links:
        for assumed in mechanism.links:
            try:
                backstride.derive(mechanism, 0, virtual_frame=(held, assumed))
            except backstride.BackstrideError:
                continue
            yield held, assumed


def loops_close(mechanism):
    assert_closes(mechanism, backstride.solve(mechanism, steps=50))


def frames_agree(mechanism):
    at = inner_inputs(mechanism)
    expected = all_positions(backstride.solve(mechanism, at))
    for pair in list(virtual_frames(mechanism))[::3]:
        assert backstride.explain(mechanism, virtual_frame=pair).method in ("forward", "backward")
        found = all_positions(backstride.solve(mechanism, at, virtual_frame=pair))
        np.testing.assert_allclose(found, expected, rtol=0, atol=1e-8 * size(mechanism))


def forward_and_backward_agree(mechanism):
    """The explicit form, with no tracing or correction in it, must give the reference pose back."""
    pose = backstride.solve(mechanism, time=0)
    for held, assumed in virtual_frames(mechanism):
        if set(mechanism.links[held]) & set(mechanism.links[assumed]):
            angle = pose.angle(assumed) * (assumed != "ground") - pose.angle(held) * (held != "ground")
            derived = backstride.derive(mechanism, angle, virtual_frame=(held, assumed))
            np.testing.assert_allclose(all_positions(derived), all_positions(pose), rtol=0, atol=1e-6 * size(mechanism))


def follows_a_similarity(mechanism, turn=40.0, scale=2.5, shift=30 - 70j, mirror=True):
    def moved(z):
        return (np.conj(z) if mirror else z) * scale * np.exp(1j * np.radians(turn)) + shift

    places = {name: moved(complex(*place)) for name, place in mechanism.points.items()}
    image = mechanism.replace(
        points={name: (z.real, z.imag) for name, z in places.items()},
        lengths={name: scale * length for name, length in mechanism.lengths.items()},
        angles={name: -angle if mirror else angle for name, angle in mechanism.angles.items()},
    )
    at, point = inner_inputs(mechanism), mechanism.trace[0]
    starts = [backstride.solve(one, time=0).inputs[0] for one in (mechanism, image)]
    found = track(backstride.solve(image, starts[1] + (at - starts[0]) * (-1 if mirror else 1)), point)
    expected = moved(track(backstride.solve(mechanism, at), point))
    np.testing.assert_allclose(found, expected, rtol=0, atol=1e-8 * size(image))


def rates_match_differences(mechanism):
    at, point = inner_inputs(mechanism), mechanism.trace[0]
    step, per_second = 1e-6 * np.ptp(at), np.degrees(1) if mechanism.drivers[0].angle else 1
    before, now, after = (backstride.solve(mechanism, at + shift) for shift in (-step, 0, step))
    for rate, of in (("velocity", "position"), ("acceleration", "velocity")):
        expected = (getattr(after, of)(point) - getattr(before, of)(point)) / (2 * step) * per_second
        noise = 1e-11 * max(size(mechanism), abs(getattr(now, of)(point)).max()) / step * per_second
        np.testing.assert_allclose(getattr(now, rate)(point), expected, rtol=1e-4, atol=noise)


def file_reads_back(mechanism):
    with tempfile.TemporaryDirectory() as folder:
        mechanism.save(path := Path(folder) / "saved.toml")
        assert backstride.load(path) == mechanism


def dxf_reads_back(mechanism):
    point = mechanism.trace[0]
    with tempfile.TemporaryDirectory() as folder:
        backstride.draw(mechanism, path := Path(folder) / "drawn.dxf")
        document = ezdxf.readfile(path)
    audit = document.audit()
    assert not audit.errors and not audit.fixes
    true = backstride.solve(mechanism, steps=999).position(point)
    curves = document.modelspace().query(f'*[layer=="PATH_{point}"]')
    assert len(curves) == (np.ptp(true, axis=0).max() > 1e-3)
    for curve in curves:
        assert distance_to_polyline(true, np.array(curve.get_points("xy")), curve.closed).max() <= 0.01


def sketch_is_an_assembly(mechanism):
    found = backstride.assemblies(mechanism)
    for assembly in found:
        assert_closes(mechanism, assembly.points, found.inputs)
    misses = [max(np.hypot(*np.subtract(a.points[p], at)) for p, at in mechanism.points.items()) for a in found]
    assert min(misses, default=np.inf) < 1e-7 * size(mechanism)


@given(mechanisms())
def test_loops_close_and_the_motion_never_jumps(mechanism):
    assert put_to_test(mechanism) <= 1e-10


@given(CRANKED)
def test_the_virtual_frame_does_not_change_the_pose(mechanism):
    assume(next(virtual_frames(mechanism), None))
    frames_agree(mechanism)


@given(CRANKED)
def test_forward_and_backward_agree(mechanism):
    assume(backstride.explain(mechanism).method == "forward")
    forward_and_backward_agree(mechanism)


@given(CRANKED, st.floats(-180, 180), st.floats(0.01, 100), st.complex_numbers(max_magnitude=1e3), st.booleans())
def test_moving_scaling_or_mirroring_does_the_same_to_the_path(mechanism, turn, scale, shift, mirror):
    follows_a_similarity(mechanism, turn, scale, shift, mirror)


@given(ONE_DRIVER)
def test_rates_match_differences_of_positions(mechanism):
    rates_match_differences(mechanism)


@given(mechanisms())
def test_a_saved_file_reads_back_the_same(mechanism):
    file_reads_back(mechanism)


@given(ONE_DRIVER)
def test_a_written_dxf_reads_back_the_same(mechanism):
    dxf_reads_back(mechanism)


@given(mechanisms(awkward=False))
def test_the_sketch_is_among_the_assemblies(mechanism):
    sketch_is_an_assembly(mechanism)


def skewed(factor):
    return lambda original: lambda *args: original(*args) * factor


def slips_in_the_frame_change(original):
    def transform_back(trial):
        original(trial)
        for joint in trial.stage.found if trial.stage.frame != "ground" else ():
            trial.shapes["ground"].pins[joint] += 1e-3

    return transform_back


BREAKAGES = [
    (loops_close, dyads, "two_circles", skewed(1 + 1e-8)),
    (put_to_test, sweep.Sweep, "paths", lambda f: lambda self, p: other_elbow_for_half_a_turn(f(self, p), p)),
    (frames_agree, recorded, "transform_back", slips_in_the_frame_change),
    (forward_and_backward_agree, explicit, "transform_back", slips_in_the_frame_change),
    (follows_a_similarity, shaping, "_hand", lambda _: lambda *args: 1.0),
    (rates_match_differences, planar.PlanarEquations, "curvature", skewed(1.01)),
    (file_reads_back, file, "dumps", lambda f: lambda m: f(replace(m, trace=None))),
    (dxf_reads_back, dxf, "_xy", lambda _: lambda z: (z.real, -z.imag)),
    (sketch_is_an_assembly, assemblies, "distinct", lambda f: lambda e, poses: f(e, poses[1:])),
]


def other_elbow_for_half_a_turn(points, parameters):
    """Every pose still closes, so only the check for jumps can tell."""
    span = points["D"] - points["B"]
    elbow = np.where(
        np.sin(parameters) < 0, points["B"] + span * np.conj((points["C"] - points["B"]) / span), points["C"]
    )
    return points | {
        "C": elbow,
        "P": points["B"] + (points["P"] - points["B"]) * (elbow - points["B"]) / (points["C"] - points["B"]),
    }


@pytest.mark.parametrize(("holds", "owner", "name", "sabotage"), BREAKAGES, ids=[row[0].__name__ for row in BREAKAGES])
def test_each_property_fails_when_the_solver_is_broken(holds, owner, name, sabotage, monkeypatch):
    def mechanism():
        bar = backstride.example("four-bar")
        pose = backstride.solve(bar, time=0)
        return bar.replace(points={point: pose.position(point)[0] for point in bar.points})

    monkeypatch.setenv("BACKSTRIDE_COMPILE", "never")
    # The solver's own check of its poses would stop most of these first.
    monkeypatch.setattr("inverse.poses.sampling.verify", lambda *_: None)
    sound, broken = mechanism(), mechanism()
    holds(sound)
    monkeypatch.setattr(owner, name, sabotage(getattr(owner, name)))
    with pytest.raises(AssertionError):
        holds(broken)
