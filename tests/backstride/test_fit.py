import numpy as np
import pytest

import backstride
from backstride import BackstrideError, Driver
from tests.builders import distance_to_polyline

pytestmark = pytest.mark.filterwarnings("ignore::backstride.BackstrideWarning")
BAR = backstride.example("four-bar")
TARGET = backstride.solve(BAR.replace(lengths={**BAR.lengths, "A-B": 27, "B-P": 47}), steps=24).position("P")


@pytest.mark.parametrize("seed", [0, 7])
def test_the_disturbed_leg_is_fitted_back_to_its_path(seed):
    """With seed 0 the leg's own circuit is gone, and with seed 7 its crank jams."""
    leg, random = backstride.example("eight-bar-leg"), np.random.default_rng(seed)
    target = backstride.solve(leg).position("K")
    disturbed = leg.replace(
        lengths={name: size * (1 + random.uniform(-0.01, 0.01)) for name, size in leg.lengths.items()}
    )
    fitted = backstride.fit(disturbed, target).mechanism
    path = backstride.solve(fitted, steps=2000).position("K")
    assert backstride.analyze(fitted).full_turn
    for one, other in ((target, path), (path, target)):
        assert np.sqrt(np.mean(distance_to_polyline(one, other, True) ** 2)) < 0.001 * np.ptp(target[:, 0])


def test_only_chosen_dimensions_vary_within_bounds_and_a_seed_repeats():
    found = backstride.fit(BAR, TARGET, vary=["A-B", "P-B"], starts=1)
    assert found.mechanism.lengths == pytest.approx({**BAR.lengths, "A-B": 27, "B-P": 47}, abs=0.01)
    assert found == backstride.fit(BAR, TARGET, vary=["A-B", "P-B"], starts=1)
    held = backstride.fit(BAR, TARGET, vary=["B-P"], bounds={"A-B": (24, 26)}, starts=1)
    assert 25.9 < held.dimensions["A-B"] <= 26


def test_goals_are_met_above_a_least_transmission_angle():
    found = backstride.fit(
        backstride.example("jansen"), goals=["height>=26", "stride=70"], min_transmission=15, starts=1
    )
    walk = backstride.gait(found.mechanism)
    assert walk.height >= 26 and walk.stride == pytest.approx(70, rel=1e-3)
    assert backstride.analyze(found.mechanism).transmission_angles[0].worst >= 15


def test_an_input_that_slides_can_be_fitted():
    pushed = BAR.replace(drivers=[Driver(distance=["D", "B"])])
    target = backstride.solve(pushed.replace(lengths={**BAR.lengths, "B-P": 47}), np.linspace(60, 100, 15)).position(
        "P"
    )
    assert backstride.fit(pushed, target, vary=["B-P"], starts=1).dimensions["B-P"] == pytest.approx(47, abs=0.01)


def test_an_interrupt_keeps_the_best_so_far():
    misfits = []

    def interrupt(tried, misfit):
        misfits.append(misfit)
        if tried > 30:
            raise KeyboardInterrupt

    found = backstride.fit(BAR, TARGET, progress=interrupt)
    assert found.interrupted and misfits == sorted(misfits, reverse=True) and misfits[-1] < misfits[0]
    assert backstride.analyze(found.mechanism).full_turn


def target_in(tmp_path, content, name="target.csv"):
    (tmp_path / name).write_bytes(content.encode() if isinstance(content, str) else content)
    return backstride.target(tmp_path / name, point="K").points


@pytest.mark.parametrize(
    "content",
    [
        "1.5,-2\n1200.25,4\n",
        "x,y\r\n1.5,-2\r\n\r\n1200.25,4\r\n,\r\n",
        "Foot path, 2nd try\n\nY (mm),t,X (mm)\n-2,0,1.5\n4,1,1200.25\n",
        "sep=;\nx;y\n1,5;-2\n1.200,25;4\n",
        '"1,5","−2"\n"1200,25","4"\n',
        'x,y\n1.5,-2\n"1,200.25",4\n',
        "1.5\t-2\t0\n1200.25\t4\t0\n".encode("utf-16"),
        "  1.5   -2\n 1.20025e3  4\n",
        "足端轨迹\n横,纵\n1.5, -2\n1200.25, 4\n".encode("gbk"),
        "J x (cm),J y (cm),K x (cm),K y (cm)\n9,9,0.15,-0.2\n9,9,120.025,0.4\n",
    ],
)
def test_a_csv_as_a_spreadsheet_saves_it(content, tmp_path):
    np.testing.assert_allclose(target_in(tmp_path, content), [[1.5, -2], [1200.25, 4]])


@pytest.mark.parametrize(
    ("content", "message"),
    [
        ("1,5,2,5\n3,5,4,5\n", "Line 1.*decimal commas"),
        ("x,y\n1,2\n3,5,4\n", "Line 3.*decimal commas"),
        ("x,y\nNaN,2\n3,4\n5,6\n", "Line 2"),
        ("1,2\n3,\n", "Line 2"),
        ("1,234\t2\n3\t4\n", "Line 1.*thousands"),
        ("x,y\n", "No row"),
    ],
)
def test_an_unclear_csv_is_refused_with_its_line(content, message, tmp_path):
    with pytest.raises(BackstrideError, match=f"target.csv.*{message}"):
        target_in(tmp_path, content)


@pytest.mark.parametrize("options", [{}, {"units": "in", "spline": True}, {"r12": True}])
def test_a_drawing_of_our_own_is_a_target(options, tmp_path):
    backstride.draw(BAR, tmp_path / "bar.dxf", **options)
    path = backstride.solve(BAR, steps=2000).position("P")
    assert distance_to_polyline(backstride.target(tmp_path / "bar.dxf").points, path, True).max() < 0.011
    with pytest.raises(BackstrideError, match="broken.dxf"):
        target_in(tmp_path, "not a drawing", "broken.dxf")


@pytest.mark.parametrize("value", ["1e300", "1e-300", "nan"])
@pytest.mark.parametrize(
    ("words", "cause"),
    [
        ("fit four-bar --goal height>=3 --spread {}", "spread"),
        ("fit four-bar --goal height>=3 --bound A-B={}:30", "bound"),
        ("fit four-bar --goal height>=3 --starts {}", "starts"),
        ("synthesize scale four-bar --height {}", "height"),
        ("model four-bar --pin {}", "pin"),
        ("model four-bar --timestep {}", "timestep"),
        ("draw four-bar --tolerance {}", "tolerance"),
    ],
)
def test_a_wild_number_is_refused_by_name(words, cause, value, run):
    status, out, errors = run(*words.format(value).split())
    assert status and not out and cause in errors.splitlines()[-1] and "note" not in errors
