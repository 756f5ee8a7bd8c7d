"""One mechanism put to the test: its loops must close, its motion must not jump, and a refusal must be right."""

from collections.abc import Callable

import numpy as np

from backstride.analysis import analyze
from backstride.mechanism import Mechanism
from backstride.motion import Motion
from backstride.solving import solve
from backstride.testing.closure import assert_closes, closure_gap, gaps, inputs_of, poses_of
from backstride.testing.rigidity import stiffness
from inverse.formulation import Formulation
from loops import tolerances
from loops.arrays import Floats
from loops.closure import Poses, size_of
from loops.errors import AssemblyError, BackstrideError, MechanismError, ReachError, catching_notes
from loops.model.stated import StatedMechanism

# A motion is sampled at so many steps. Its most abrupt few are then cut finer, level by level.
_SAMPLES = 240
_SUSPECTS = 4
_CUTS = 12
_LEVELS = 8
# In sizes: a step this short is no jump, and one that stays this long through every level is.
_NO_JUMP = 1e-6
_JUMP = 1e-4
# At an end, where one fold may follow on another, the last digit of the input moves the pose by this many sizes.
_JUMP_AT_AN_END = 1e-2
_AT_AN_END = 1e-6
# In sizes: poses this near are the same but for rounding, by one route or by two.
_EXACT = 1e-7
_SAME_POSE = 1e-6
# In sizes: a sketched slider this near its guide was put there exactly.
_ON_ITS_GUIDE = 1e-12
# In sizes: the most that surplus links may be changed, with a note, to make them agree.
_ADJUSTED = 1e-2
# A crank is turned this many degrees past each end of its cycle, so that a jump at the seam shows.
_OVERLAP = 20
# Inputs this far past a dead point must be refused: degrees, and sizes.
_PAST_TURNING = 0.5
_PAST_SLIDING = 1e-3
# Traced again, a jam may come sooner by this share of the time.
_SOONER = 1e-10
# A pose that is held less firmly than this is singular, and so may end a motion.
_LOOSE = 1e-4


def _stacked(mechanism: Mechanism, motion: Motion) -> Floats:
    return np.stack(list(poses_of(mechanism, motion).values()), 1)


def _assert_continuous(mechanism: Mechanism, move: Callable[[Floats], Motion], size: float) -> float:
    """Closes in on the most abrupt steps of a motion over shares 0 to 1. A jump stays as the step shrinks."""
    shares = np.linspace(0, 1, _SAMPLES + 1)[None]
    gap = 0.0
    for level in range(_LEVELS):
        motion = move(shares.ravel())
        assert_closes(mechanism, motion)
        if level in (0, _LEVELS - 1):
            gap = max(gap, closure_gap(mechanism, motion).relative)
        steps = np.diff(_stacked(mechanism, motion).reshape(*shares.shape, -1), axis=1)
        # Against the neighbouring steps, a jump stands out even where the motion is fast.
        before = np.concatenate([steps[:, 1:2], steps[:, :-1]], 1)
        after = np.concatenate([steps[:, 1:], steps[:, -2:-1]], 1)
        abrupt = abs(steps - before).max(-1) + abs(steps - after).max(-1)
        if level:
            rows, cells = np.arange(len(shares)), abrupt.argmax(1)
        else:
            rows, cells = np.zeros(_SUSPECTS, int), abrupt[0].argsort()[-_SUSPECTS:]
        leap = abs(steps[rows, cells]).max(-1) / size
        if leap.max() < _NO_JUMP:
            return gap
        shares = np.linspace(shares[rows, cells], shares[rows, cells + 1], _CUTS + 1).T
    places = _stacked(mechanism, motion)
    far = abs(places - places.mean((0, 1))).max() / size
    at_an_end = abs(shares[:, 0] - 0.5) > 0.5 - _AT_AN_END
    leap[at_an_end & (leap < _JUMP_AT_AN_END)] = 0
    if leap.max() > _JUMP * max(1, far) ** 2:
        where = np.round(move(shares[leap.argmax(), :1]).inputs[0], 9).tolist()
        raise AssertionError(f"the pose jumps by {leap.max():.3g} of the mechanism's size at input {where}")
    return gap


def _assert_refused(mechanism: Mechanism, at: float) -> None:
    try:
        solve(mechanism, at)
    except ReachError:
        return
    raise AssertionError(f"input {at:.9g} is past the stated range, but was not refused")


def _one_driver(mechanism: Mechanism, start: float, size: float) -> float:
    analysis, turning = analyze(mechanism), bool(mechanism.drivers[0].angle)
    if analysis.range is None:
        if not analysis.turns:
            raise AssertionError("the input neither turns fully nor has a range")
        low, high = start - _OVERLAP, start + 360 * analysis.turns + _OVERLAP
    else:
        low, high = analysis.range
        for pose in analysis.dead_points:
            assert_closes(mechanism, pose.points, pose.input)
            if stiffness(mechanism, poses_of(mechanism, pose.points)) > _LOOSE:
                raise AssertionError(f"the motion stops at {pose.input:.9g}, which is no dead point")
        if not turning:
            _assert_refused(mechanism, high + _PAST_SLIDING * size)
        elif high - low < 360 - 2 * _PAST_TURNING:
            _assert_refused(mechanism, high + _PAST_TURNING)
    return _assert_continuous(
        mechanism, lambda s: solve(mechanism, (low + (high - low) * np.sin(np.pi / 2 * s) ** 2).clip(low, high)), size
    )


def _steady(mechanism: Mechanism) -> Mechanism:
    if not any(driver.law for driver in mechanism.drivers):
        return mechanism
    return mechanism.replace(drivers=[{**vars(driver), "law": None} for driver in mechanism.drivers])


def _several_drivers(mechanism: Mechanism, size: float) -> float:
    """Sweeps in time up to any jam, and expects the same poses when asked for their inputs."""
    last = mechanism.duration or 1.0
    try:
        solve(mechanism, time=last)
    except ReachError as jam:
        if jam.range is None:
            # The laws begin at inputs that this design cannot reach, so it is moved steadily instead.
            return _several_drivers(_steady(mechanism), size)
        last = jam.range[1] * (1 - _SOONER)
        stop = poses_of(mechanism, solve(mechanism, time=last))
        if stiffness(mechanism, stop) > 10 * _LOOSE:
            raise AssertionError(f"the motion stops at t = {last:.9g}, which is no dead point") from None
    if not any(driver.law for driver in mechanism.drivers):
        timed = solve(mechanism, time=last * np.array([0.9, 0.2, 0.6]))
        asked = solve(mechanism, timed.inputs)
        if abs(_stacked(mechanism, timed) - _stacked(mechanism, asked)).max() > _SAME_POSE * size:
            raise AssertionError("poses at given inputs differ from those of the sweep through the same inputs")
    return _assert_continuous(mechanism, lambda s: solve(mechanism, time=last * np.sin(np.pi / 2 * s) ** 2), size)


def _assert_no_pose(mechanism: Mechanism, refusal: Exception) -> None:
    """A refusal is wrong if least squares from the sketch finds a firm pose that closes."""
    from scipy.optimize import least_squares

    moving = sorted({name for link in mechanism.links.values() for name in link} - set(mechanism.links["ground"]))
    if not set(moving) <= mechanism.points.keys():
        return
    sketch = poses_of(mechanism, mechanism.points)
    size, start = size_of(mechanism, sketch), start_of(mechanism, sketch)

    def pose(x: Floats) -> Poses:
        shifts = size * x.reshape(len(moving), -1)
        return {**sketch, **{name: sketch[name] + shift for name, shift in zip(moving, shifts)}}

    def misses(x: Floats) -> Floats:
        return np.concatenate([gap for _, gap in gaps(mechanism, pose(x), start)]) / size

    found = least_squares(misses, np.zeros(sum(sketch[name].size for name in moving)), max_nfev=30)
    gap, firmness = closure_gap(mechanism, pose(found.x), start).relative, stiffness(mechanism, pose(found.x))
    # By Kantorovich's theorem, a gap proves that a pose is near only if it is well under the stiffness squared.
    if firmness > _LOOSE and gap < min(_EXACT, firmness**2 / 10):
        raise AssertionError(f"a pose closes, but the solver refused: {refusal}")


def start_of(mechanism: StatedMechanism, sketch: Poses) -> list[float]:
    found = [np.zeros(1) if value is None else value for value in inputs_of(mechanism, sketch)]
    measured = (np.degrees(value[0]) if driver.angle else value[0] for driver, value in zip(mechanism.drivers, found))
    return [value if driver.start is None else driver.start for driver, value in zip(mechanism.drivers, measured)]


def _is_exact_sketch(mechanism: Mechanism) -> bool:
    """Whether the sketch alone defines the mechanism and its start, and its sliders are on their guides."""
    if mechanism.lengths or mechanism.angles or any(driver.start is not None for driver in mechanism.drivers):
        return False
    return closure_gap(mechanism, mechanism.points).relative < _ON_ITS_GUIDE


def _assert_rightly_adjusted(mechanism: Mechanism, start: Motion) -> None:
    """Dimensions may be changed only where they must be, and only a little."""
    is_regular = _is_exact_sketch(mechanism) and stiffness(mechanism, poses_of(mechanism, mechanism.points)) > _LOOSE
    if is_regular and Formulation(mechanism).counted_mobility == len(mechanism.drivers):
        raise AssertionError("a sketch that closes, in a regular pose and with no surplus link, was adjusted")
    assert_closes(mechanism, start, tolerance=_ADJUSTED)


def put_to_test(mechanism: Mechanism) -> float | None:
    """The largest gap, or None if the mechanism is rightly refused. A fault raises AssertionError."""
    try:
        with catching_notes() as notes:
            first = solve(_steady(mechanism), time=0.0)
    except (MechanismError, AssemblyError) as refusal:
        _assert_no_pose(mechanism, refusal)
        return None
    pose = poses_of(mechanism, first)
    size = size_of(mechanism, pose)
    if any("adjusted to agree" in message for message in notes):
        _assert_rightly_adjusted(mechanism, first)
        mechanism = mechanism.replace(**{key: getattr(first.mechanism, key) for key in ("points", "lengths", "angles")})
    assert_closes(mechanism, first)
    if _is_exact_sketch(mechanism):
        off = max(abs(pose[name] - place).max() for name, place in mechanism.points.items()) / size
        # Beside a dead point, the last digit of the input moves the pose by its square root.
        if off > tolerances.SAME_POSE or (off > _EXACT and stiffness(mechanism, pose) > _LOOSE):
            raise AssertionError("the reference pose is not the exact sketch")
    if len(mechanism.drivers) == 1:
        return _one_driver(mechanism, float(first.inputs[0]), size)
    # Several drivers need a start that is not singular.
    if mechanism.drivers and stiffness(mechanism, pose) > _LOOSE:
        return _several_drivers(mechanism, size)
    return closure_gap(mechanism, first).relative


def put_to_test_as_moving(mechanism: Mechanism) -> float | None:
    """The same for a mechanism that is known to move, whose exact sketch may not be refused even if it is singular.

    Rails that miss being parallel by a hair may be refused as rounded.
    """
    gap = put_to_test(mechanism)
    if gap is None and _is_exact_sketch(mechanism):
        try:
            solve(mechanism, time=0.0)
        except BackstrideError as refusal:
            if "numbers are rounded" not in str(refusal):
                raise AssertionError(f"the sketch closes and can move, but the solver refused: {refusal}") from None
    return gap
