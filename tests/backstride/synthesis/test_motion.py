"""Poses come from four-bars worked out here by the law of cosines, and results are judged from their saved files."""

import json
from pathlib import Path

import numpy as np
import pytest

import backstride
from backstride import BackstrideError, BackstrideWarning, synthesize_motion
from backstride.commands.parser import build_parser
from backstride.synthesis.machines.rules import USUAL_TRANSMISSION
from tests.builders import track

pytestmark = pytest.mark.filterwarnings("error")

# Frame, crank, coupler and rocker.
CRANK_ROCKER = (80, 25, 70, 60)
TRIPLE_ROCKER = (80, 55, 50, 60)
THREE = [(0, 0, 0), (40, 15, 20), (70, 5, 45)]
TYPED = [word for x, y, angle in THREE for word in ("--pose", f"{x},{y},{angle}")]


def poses_of(lengths, inputs, side=1, point=30 + 25j):
    frame, crank, coupler, rocker = lengths
    tip = crank * np.exp(1j * np.radians(inputs))
    span = abs(frame - tip)
    heading = np.angle(frame - tip) + side * np.arccos((coupler**2 + span**2 - rocker**2) / (2 * coupler * span))
    place = tip + point * np.exp(1j * heading)
    return np.column_stack([place.real, place.imag, np.degrees(heading) + 33])


FIVE = poses_of(CRANK_ROCKER, [10, 70, 150, 220, 300])


def lengths_of(design):
    return [design.lengths[link] for link in ("ground", "input", "coupler", "output")]


@pytest.fixture(autouse=True)
def few_starts(monkeypatch):
    """Least squares is nearly all of the time that these tests take."""
    monkeypatch.setattr("backstride.synthesis.guidance.nearest._STARTS", 6)


@pytest.fixture
def judge(tmp_path):
    """Checks a design's figures against its file, and that the file runs through the poses in order on one branch."""

    def check(design, poses, least_angle=20):
        design.mechanism.save(tmp_path / "design.toml")
        mechanism, poses, inputs = backstride.load(tmp_path / "design.toml"), np.array(poses), np.array(design.inputs)
        (driver,) = mechanism.drivers
        way = np.sign(driver.speed or 1)
        assert driver.start == inputs[0] and (way * np.diff(inputs) > 0).all() and np.ptp(inputs) < 360
        met = backstride.solve(mechanism, at=inputs)
        point = track(met, mechanism.trace[0])
        off = abs(point - poses[:, :2] @ [1, 1j])
        turned = abs(np.angle((track(met, "Q") - point) * np.exp(-1j * np.radians(poses[:, 2])), deg=True))
        assert off == pytest.approx(design.misses, abs=1e-9) and turned == pytest.approx(design.angle_misses, abs=1e-9)
        if design.exact:
            assert off.max() < 2e-5 * design.size and turned.max() < 6e-4
        whole = backstride.solve(mechanism, at=np.linspace(*driver.stroke or (0, 360), 721))
        b, c, d = (track(whole, pin) for pin in "BCD")
        sines = np.sin(np.angle((b - c) / (d - c)))
        assert len(set(np.sign(sines))) == 1
        worst = np.degrees(np.arcsin(abs(sines).min()))
        assert worst >= least_angle and worst == pytest.approx(design.transmission_angle, abs=0.01)

    return check


@pytest.mark.parametrize(
    ("lengths", "inputs", "side", "point"),
    [
        (CRANK_ROCKER, [10, 70, 150, 220, 300], 1, 30 + 25j),
        (CRANK_ROCKER, [200, 170, 100, 20, -45], -1, -20 + 10j),
        (CRANK_ROCKER, [10, 70, 150, 220, 300], 1, 0),
        ((60, 15, 45, 50), [0, 25, 55, 80, 120], -1, 50j),
        (CRANK_ROCKER, np.arange(50) * 7, 1, 30 + 25j),
    ],
    ids=["five", "clockwise", "point on the crank pin", "short arc", "fifty"],
)
def test_five_poses_or_more_give_back_their_four_bar(lengths, inputs, side, point, judge):
    poses = poses_of(lengths, inputs, side, point)
    designs = synthesize_motion(poses, max_size=120).designs
    (found,) = [design for design in designs if lengths_of(design) == pytest.approx(lengths, abs=0.01)]
    assert found.exact and np.diff(found.inputs) == pytest.approx(np.diff(inputs), abs=0.01)
    assert np.allclose(found.pivots, [(0, 0), (lengths[0], 0)], atol=0.01)
    judge(found, poses)


@pytest.mark.parametrize("count", [3, 4])
def test_fewer_poses_give_different_exact_machines_within_the_rules(count, judge):
    rules = {"max_size": 100, "min_length": 15, "min_transmission": 30, "pivots": [100, 30, -30, -30]}
    designs = synthesize_motion(FIVE[:count], best=2, **rules).designs
    for design in designs:
        judge(design, FIVE[:count], least_angle=30)
        assert design.exact and 15 <= min(lengths_of(design)) <= max(lengths_of(design)) <= design.size <= 100
        assert all(-30 <= x <= 100 and -30 <= y <= 30 for x, y in design.pivots)
    first, second = (np.array([design.mechanism.points[pin] for pin in "ABCD"]) for design in designs)
    assert np.linalg.norm(first - second, axis=1).max() > 0.24 * designs[0].size


def test_the_answer_is_the_same_each_time_and_at_ten_times_the_size():
    first, again, large = (synthesize_motion(np.array(THREE) * [k, k, 1], best=1) for k in (1, 1, 10))
    assert first.designs == again.designs and "\n" not in repr(first)
    assert lengths_of(large.designs[0]) == pytest.approx(10 * np.array(lengths_of(first.designs[0])), rel=1e-4)


def test_least_squares_comes_as_near_to_noisy_poses_as_their_own_four_bar(judge):
    noise = np.random.default_rng(3).normal(0, 0.2, (8, 3))
    poses = poses_of(CRANK_ROCKER, np.arange(8) * 42) + noise
    with pytest.warns(BackstrideWarning, match="more than five. The nearest misses by up to .* mm and .* deg"):
        (design,) = synthesize_motion(poses, best=1).designs
    judge(design, poses)
    assert not design.exact and lengths_of(design) == pytest.approx(CRANK_ROCKER, rel=0.15)
    assert np.linalg.norm(design.misses) < np.linalg.norm(noise[:, :2])
    assert np.linalg.norm(design.angle_misses) < np.linalg.norm(noise[:, 2])


def test_a_rocking_input_is_suggested_and_gets_a_stroke(judge):
    poses = poses_of(TRIPLE_ROCKER, [80, 65, 50, 35, 20])
    with pytest.warns(BackstrideWarning, match="With --rocking, one is exact"):
        (crank,) = synthesize_motion(poses, max_size=120, best=1).designs
    judge(crank, poses)
    assert not crank.exact and crank.mechanism.drivers[0].stroke is None
    designs = synthesize_motion(poses, max_size=120, rocking=True).designs
    for design in designs:
        judge(design, poses)
        assert design.exact and design.mechanism.drivers[0].stroke == (design.inputs[0], design.inputs[-1])
    assert any(sorted(lengths_of(design)) == pytest.approx(sorted(TRIPLE_ROCKER), abs=0.01) for design in designs)


@pytest.mark.parametrize(
    "poses",
    [FIVE[[0, 2, 1, 3, 4]], poses_of(CRANK_ROCKER, [10, 70, 150, 220, 300], side=np.array([1, 1, 1, -1, -1]))],
    ids=["order", "circuit"],
)
def test_a_four_bar_with_a_defect_is_not_offered(poses, judge):
    with pytest.warns(BackstrideWarning, match="branch, circuit or order defect"):
        (design,) = synthesize_motion(poses, max_size=120, best=1).designs
    judge(design, poses)
    assert not design.exact


def test_shifts_along_a_circle_give_a_parallelogram(judge):
    poses = [(30 * np.cos(turn), 30 * np.sin(turn), 10) for turn in np.radians([20, 45, 70, 100, 130])]
    (design,) = synthesize_motion(poses, rocking=True, best=1).designs
    judge(design, poses)
    frame, crank, coupler, rocker = lengths_of(design)
    assert design.exact and (crank, rocker, coupler) == pytest.approx((30, 30, frame), abs=0.01)


def test_shifts_along_a_line_give_the_nearest(judge):
    poses = [(x, 0, 0) for x in (0, 10, 20, 30)]
    with pytest.warns(BackstrideWarning, match="no two points of the body keep to circles"):
        (design,) = synthesize_motion(poses, best=1).designs
    judge(design, poses)
    assert 0 < max(design.misses) < 1


def test_a_body_that_turns_on_the_spot_gets_links_that_can_be_made(judge):
    poses = [(0, 0, 0), (0.01, 0, 20), (0, 0.02, 50)]
    with pytest.warns(BackstrideWarning, match="its point moves only 0.0224 mm"):
        (design,) = synthesize_motion(poses, rocking=True, best=1).designs
    judge(design, poses)
    assert design.exact and min(lengths_of(design)) > 1


@pytest.mark.parametrize(
    ("poses", "options", "words"),
    [
        (THREE[:2], {}, "at least three poses, not 2"),
        ([(0, 0)] * 3, {}, "three numbers"),
        ([*THREE, (np.nan, 0, 0)], {}, "must be finite"),
        ([*THREE, (40, 15, 380)], {}, "Poses 2 and 4 are the same"),
        (np.zeros((101, 3)), {}, "past the limit of 100"),
        ([(5, 7, 0), (5, 7, 20), (5, 7, 50)], {}, r"only turns about \(5, 7\)"),
        ([(13, 0, 0), (3, 10, 90), (-7, 0, 180)], {}, r"only turns about \(3, 0\)"),
        (THREE, {"best": 0}, "whole number from 1 to 12"),
        (THREE, {"pivots": [1000, 0, 1100, 50]}, "930 mm or more from every pose"),
        (THREE, {"min_length": 99, "max_size": 100, "min_transmission": 70}, "No four-bar was found with links from"),
    ],
)
def test_a_refusal_names_its_cause(poses, options, words):
    with pytest.raises(BackstrideError, match=words):
        synthesize_motion(poses, **options)


def test_the_command_writes_a_design_to_each_file_and_all_to_a_sheet(run):
    status, output, errors = run(
        "synthesize", "motion", *TYPED, "--best", 2, "-o", "a.toml", "-o", "all.svg", "-o", "b.toml", "--json"
    )
    assert (status, errors) == (0, "")
    for name, design in zip(["a.toml", "b.toml"], json.loads(output)["designs"], strict=True):
        assert [list(backstride.load(name).points[pin]) for pin in "AD"] == design["pivots"]
    sheet = Path("all.svg").read_text(encoding="utf-8")
    assert "Design 2" in sheet and "Design 3" not in sheet and "stroke-dasharray" in sheet


def test_a_table_is_read_without_notes_and_a_spare_output_is_noted(run):
    np.savetxt("poses.csv", FIVE, delimiter=",", header="x (mm),y (mm),angle", comments="")
    assert synthesize_motion(Path("poses.csv"), units="cm", best=1).mechanism.units == "cm"
    status, output, errors = run("synthesize", "motion", "poses.csv", "--best", 1, "-o", "a.toml", "-o", "b.toml")
    assert (status, errors) == (0, "note: With only 1 design on offer, nothing was written to b.toml.\n")
    assert output.endswith("Wrote a.toml\n") and not Path("b.toml").exists()


@pytest.mark.parametrize(
    ("words", "refusal"),
    [
        ([], "Give the poses in one way"),
        (["path.csv", *TYPED], "Give the poses in one way"),
        (["path.csv"], "path.csv gives no angles"),
        (["path.csv", "-o", "path.csv"], "would be overwritten"),
        (["--pose", "1,2"], "is not three numbers"),
        ([*TYPED, "-o", "a.txt"], "must end in .toml"),
        ([*TYPED, "-o", "a.toml", "-o", "./a.toml"], "named twice"),
    ],
)
def test_a_slip_on_the_command_line_is_refused(words, refusal, run):
    Path("path.csv").write_text("x,y\n0,0\n40,15\n70,5\n", encoding="utf-8")
    status, _, errors = run("synthesize", "motion", *words)
    assert status and refusal in errors


def test_the_command_has_the_usual_transmission_angle():
    assert build_parser().parse_args(["synthesize", "motion"]).min_transmission == USUAL_TRANSMISSION
