"""GIFs, read back. The scale of a picture is found from its pins, as a reader would find it."""

import sys

import numpy as np
import pytest
from PIL import Image, ImageSequence
from scipy import ndimage

import backstride
from backstride import BackstrideError, Driver, Walker
from tests.builders import four_bar, track, with_hostile_names


def drawn(mechanism, folder):
    """The frames as (frames, rows, columns, 3), and the milliseconds of each."""
    backstride.draw(mechanism, folder / "film.gif")
    with Image.open(folder / "film.gif") as gif:
        assert gif.info["loop"] == 0
        frames = [(np.asarray(frame.convert("RGB")), frame.info["duration"]) for frame in ImageSequence.Iterator(gif)]
    return np.array([pixels for pixels, _ in frames]), [delay for _, delay in frames]


def centres_of(labels, chosen):
    rows, columns = np.reshape(ndimage.center_of_mass(labels > 0, labels, chosen), (-1, 2)).T
    return columns - 1j * rows


def pins_in(frame):
    """The middles of the small white discs that have a dark ring, as x + iy with y up."""
    labels, _ = ndimage.label(frame.min(axis=2) > 128)
    round_ones = []
    for number, box in enumerate(ndimage.find_objects(labels), 1):
        rows, columns = (patch := labels[box] == number).shape
        if 8 < rows < 30 and abs(rows - columns) <= 1 and 0.68 < patch.mean() < 0.88:
            round_ones.append(number)
    return centres_of(labels, round_ones)


def test_the_pins_of_a_cycle_are_where_the_solver_has_them(tmp_path):
    bar = four_bar(25, 60, 45).replace(trace=[])
    frames, delays = drawn(bar, tmp_path)
    assert delays == [40] * 100 and (frames.shape[1] == 720 or frames.shape[2] == 1280)
    assert (frames[:, [0, -1], :] == 255).all() and len(np.unique(frames[0, ..., 0])) > 12

    first, later = pins_in(frames[0]), pins_in(frames[30])
    fixed = sorted((pin for pin in first if abs(later - pin).min() < 0.01), key=np.real)
    origin, scale = fixed[0], abs(fixed[-1] - fixed[0]) / 50
    motion = backstride.solve(bar, steps=100)
    for index in (0, 13, 50, 88, 99):
        for point in "BC":
            assert abs(pins_in(frames[index]) - origin - scale * track(motion, point)[index]).min() < 1


def test_an_open_motion_goes_there_and_back(tmp_path):
    frames, delays = drawn(four_bar(25, 60, 45).replace(drivers=[Driver(angle=["A", "B"], stroke=(20, 160))]), tmp_path)
    assert sum(delays) == 198 * 30
    assert (frames[1:] == frames[:0:-1]).all() and (frames[0] != frames[len(frames) // 2]).any()


def test_a_planted_foot_moves_with_the_ground_and_the_loop_has_no_seam(tmp_path):
    leg = backstride.example("jansen")
    frames, delays = drawn(leg.replace(walker=Walker(phases=[0, 180])), tmp_path)
    assert delays == [40] * 100 and (tmp_path / "film.gif").stat().st_size < 5e6
    ink = 255.0 - frames.max(axis=3)
    ground = int(ink[0].mean(axis=1).argmax())
    assert {int(frame.mean(axis=1).argmax()) for frame in ink} == {ground}

    def marks(index):
        """Those at the right, which the foot and its label do not reach."""
        labels, count = ndimage.label(ink[index, ground + 6 : ground + 9] > 60, np.ones((3, 3)))
        return np.sort(centres_of(labels, range(1, count + 1)).real)[-5:]

    spacing = np.diff(marks(0)[:-1]).mean()
    steps = [(marks((i + 1) % 100)[1] - marks(i)[1] + spacing / 2) % spacing - spacing / 2 for i in range(100)]
    assert steps[-1] == pytest.approx((steps[-2] + steps[0]) / 2, abs=1) and abs(steps[-1]) > 2

    def foot(index):
        """The dot is the one solid patch on the ground."""
        labels, count = ndimage.label(
            ndimage.binary_erosion(ink[index, ground - 8 : ground + 9] > 180, np.ones((5, 5)))
        )
        return centres_of(labels, [1])[0] if count else None

    heights = track(backstride.solve(leg, steps=100), "G").imag
    planted = range(int(np.argmax(heights > np.roll(heights, -50))) - 1)
    assert len(planted) > 10
    over_ground = [foot(index).real - sum(steps[:index]) for index in planted]
    assert np.ptp(over_ground) < 2 and abs(sum(steps[: len(planted)])) > 50


@pytest.mark.filterwarnings("ignore:No installed font")
def test_names_are_painted_as_typed_and_not_as_mathematics(tmp_path):
    from export.writers.painter import _letters_of

    assert len(drawn(with_hostile_names(), tmp_path)[1]) == 100
    whole, dollar, x = (len(_letters_of(text, 0.0).vertices) for text in ("$x$", "$", "x"))
    assert whole == 2 * dollar + x


@pytest.mark.parametrize("missing", ["PIL", "matplotlib"])
def test_a_missing_package_is_named_before_anything_is_written(missing, tmp_path, monkeypatch):
    monkeypatch.setitem(sys.modules, missing, None)
    with pytest.raises(BackstrideError, match="A GIF needs .* pip install pillow matplotlib"):
        backstride.draw(four_bar(25, 60, 45), tmp_path / "bar.svg", tmp_path / "bar.gif")
    assert not list(tmp_path.iterdir())
