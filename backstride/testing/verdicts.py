"""Trials of files whose right answer is known. Each gives the largest gap, or None for a right refusal."""

import math
import re
from dataclasses import dataclass, replace

import numpy as np

from backstride.mechanism import Mechanism
from backstride.motion import Motion
from backstride.solving import solve
from backstride.testing.closure import assert_closes, closure_gap, poses_of
from backstride.testing.special import Known
from backstride.testing.trial import start_of
from loops.arrays import Floats
from loops.closure import size_of
from loops.errors import BackstrideError, catching_notes

# In sizes: a pose this far from the one meant is another machine, and a slip this large is plain in the sketch.
_ANOTHER_MACHINE = 0.3
_PLAIN_SLIP = 0.1
# Near a dead point, rounding moves a pose by many times its own step.
_MAGNIFIED = 100.0
# In sizes: what is exact may be off by rounding, and more so if it is reached by another route.
_EXACT = 1e-7
_SAME_POSE = 1e-6
_NEAR_MISS = "misses a change point"


@dataclass(frozen=True)
class _Answer:
    """`said` holds the notes and the refusal. There is a `motion` unless it was refused."""

    motion: Motion | None
    said: str


def _ask(mechanism: Mechanism, at: Floats | None) -> _Answer:
    """The poses at some inputs, or at the start."""
    motion, refusal = None, ""
    with catching_notes() as notes:
        try:
            # A copy is solved, since a mechanism gives its notes only once.
            motion = solve(mechanism.replace(), at, time=0.0 if at is None else None)
        except BackstrideError as error:
            refusal = str(error)
    return _Answer(motion, " ".join([*notes, refusal]).strip())


def _size(mechanism: Mechanism) -> float:
    return size_of(mechanism, poses_of(mechanism, mechanism.points))


def _gap(motion: Motion) -> float:
    assert_closes(motion.mechanism, motion)
    return closure_gap(motion.mechanism, motion).relative


def _assert_on_path(known: Known, motion: Motion, allowed: float) -> None:
    (point,) = known.mechanism.trace or ()
    misses = abs(motion.position(point) @ [1, 1j] - known.path)
    if not misses.max() <= allowed:
        raise AssertionError(
            f"{point} is {misses.max():.3g} off its known path at input {known.inputs[misses.argmax()]:g}"
        )


def follows(known: Known) -> float:
    """An exact mechanism follows its closed form, and has no note."""
    answer = _ask(known.mechanism, known.inputs)
    if answer.motion is None or answer.said:
        raise AssertionError(f"a sound mechanism was questioned: {answer.said}")
    _assert_on_path(known, answer.motion, _EXACT * _size(known.mechanism))
    return _gap(answer.motion)


def follows_or_names_rounding(known: Known, decimals: int) -> float | None:
    """A rounded mechanism keeps near its closed form, or else rounding is named. So is any change of dimensions."""
    answer = _ask(known.mechanism, known.inputs)
    names_rounding = bool(re.search(r"\bround(ed|ing)\b", answer.said))
    if answer.motion is None:
        if not names_rounding:
            raise AssertionError(f"rounding to {decimals} decimals is not named as the cause: {answer.said}")
        return None
    if not names_rounding:
        assert_closes(known.mechanism, answer.motion)
    if _NEAR_MISS not in answer.said:
        _assert_on_path(known, answer.motion, _MAGNIFIED * 10.0**-decimals + _EXACT * _size(known.mechanism))
    return _gap(answer.motion)


def _distance(motion: Motion, mechanism: Mechanism) -> Floats:
    """How far each point of a pose is from a mechanism's sketch."""
    return np.array([math.dist(motion.position(point)[0], place) for point, place in mechanism.points.items()])


def _offered_start(mechanism: Mechanism, said: str) -> Mechanism | None:
    if not (offer := re.search(r"As typed, it closes near the sketch at (.*?), which", said)):
        return None
    starts = map(float, re.findall(r"= (\S+)", offer[1]))
    return mechanism.replace(drivers=[replace(d, start=start) for d, start in zip(mechanism.drivers, starts)])


def _rival(typed: Mechanism, exact: Mechanism, inputs: Floats) -> float:
    """How far the assembly meant is from the rough sketch at its inputs. Past its reach, thrice the sketch's error."""
    if (there := _ask(exact, inputs).motion) is not None:
        return float(np.linalg.norm(_distance(there, typed))) + _SAME_POSE * _size(exact)
    return 3 * math.hypot(*(math.dist(exact.points[point], place) for point, place in typed.points.items()))


def is_as_meant(typed: Mechanism, exact: Mechanism) -> float:
    """Right lengths with a rough sketch give the mechanism that was sketched, and have no note."""
    answer = _ask(typed, None)
    if typed.drivers and typed.drivers[0].start is None and (offered := _offered_start(typed, answer.said)):
        # The sketch was drawn at or past a dead point. The start that is offered instead must be a sound one.
        return is_as_meant(offered, exact)
    if answer.motion is None or (answer.said and _NEAR_MISS not in answer.said):
        raise AssertionError(f"a sound file with a rough sketch was questioned: {answer.said}")
    meant = _ask(typed, np.array([start_of(exact, poses_of(exact, exact.points))])).motion
    if meant is None or _distance(meant, exact).max() > _SAME_POSE * _size(exact):
        # Another assembly may lie nearer a rough sketch than the one that it was drawn from.
        if not np.linalg.norm(_distance(answer.motion, typed)) <= _rival(typed, exact, answer.motion.inputs):
            raise AssertionError("a rough sketch gave another assembly, without a word")
    return _gap(answer.motion)


def blames(slipped: Mechanism, exact: Mechanism, name: str, right: float) -> float | None:
    """One wrong length never gives another machine in silence, and if it is plain to see it is named first."""
    answer, size = _ask(slipped, None), _size(exact)
    slip = f"{name} = {slipped.lengths[name]:g} in place of {right:g}"
    if answer.motion and not answer.said and _distance(answer.motion, exact).max() > _ANOTHER_MACHINE * size:
        raise AssertionError(f"{slip} gave another machine, without a word")
    named = [word for word in re.findall(r"\w+(?:-\w+)+", answer.said) if word in slipped.lengths]
    questioned = answer.said and not (answer.motion and answer.said.startswith("Near "))
    if questioned and abs(slipped.lengths[name] - right) > _PLAIN_SLIP * size and named[:1] != [name]:
        raise AssertionError(f"{slip} is not named first: {answer.said}")
    return _gap(answer.motion) if answer.motion else None
