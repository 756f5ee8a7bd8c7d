"""Backward derivation, after Pan Cunyun and Yang Angyue, on arrays or on symbols.

1. `loops.planner.choose_virtual_frame` picks the link to hold and the neighbour whose angle is assumed.
2. `assume` turns that neighbour to an angle.
3. `close_dyad` closes one loop after another, until the real frame is reached.
4. `meet_leftover` tries other angles until the last loop closes too, at the input that is wanted.
5. `transform_back` moves the whole figure so that the real frame is where it belongs.

A forward plan is the case in which the real frame is held, and each stage is one dyad with nothing assumed.
On arrays, the caller silences NumPy's warnings about NaN.
"""

from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass, field
from typing import NamedTuple

import numpy as np

from inverse.derivation import dyads
from inverse.derivation.dyads import Shortfalls
from inverse.derivation.parts import Shapes, displacement_by, slid
from inverse.joints import Displacement, Joints
from inverse.program.recording import Loop, Recording
from inverse.program.symbols import Real, Truth, direction, magnitude, unit, where
from loops import tolerances
from loops.chain import Joint
from loops.model.stated import GROUND
from loops.plan import Assume, Dyad, Leftover, Stage

# Secants take two corrections from a traced guess, and five or six for a changed design. More are hopeless.
_CORRECTIONS = 8
# Over a shorter step, a secant's slope is mostly rounding.
_SHORTEST_SECANT = 3e-11
# In sizes. A part is placed by two pins that are nearer than this without scaling it, which would magnify their gap.
_SHORT_SPAN = 1e-2


@dataclass
class Trial:
    """A stage as far as it is placed, `at` its own frame. `leftovers` are what its constraints miss by."""

    stage: Stage
    shapes: Shapes
    size: Real
    at: Joints
    leftovers: list[Real] = field(default_factory=list)
    real_frame: Displacement | None = None

    def place(self, part: str, moved: Displacement, carried: Sequence[Joint]) -> None:
        moved.carry(carried, self.shapes[part], self.at)
        if part == GROUND:
            self.real_frame = moved

    def follow(self, part: str, first: Joint, second: Joint, carried: Sequence[Joint]) -> None:
        """Places a part by two of its joints."""
        if carried or part == GROUND:
            moved = displacement_by(self.shapes[part], self.at, first, second)
            is_short = isinstance(moved.span, complex) and abs(moved.span) < _SHORT_SPAN * np.asarray(self.size)
            if is_short and isinstance(first, str) and isinstance(second, str):
                moved = moved._replace(span=direction(moved.span), image=direction(moved.image))
            self.place(part, moved, carried)


def try_stage(
    stage: Stage,
    shapes: Shapes,
    size: float,
    signs: Iterable[Real],
    assumed: Iterable[Real] = (),
    shortfalls: Shortfalls = None,
) -> Trial:
    """Holds the stage's frame and takes its steps, with a sign for each dyad and a value for each parameter."""
    held = shapes[GROUND] if stage.frame == GROUND else shapes[stage.frame].copy()
    trial, sign, parameter = Trial(stage, shapes, np.float64(size), held), iter(signs), iter(assumed)
    for step in stage.steps:
        if isinstance(step, Assume):
            assume(trial, step, next(parameter))
        elif isinstance(step, Dyad):
            close_dyad(trial, step, next(sign), shortfalls)
        else:
            trial.leftovers.append(_miss(trial, step))
            trial.follow(step.part, *step.joints, step.carried)
    return trial


def assume(trial: Trial, step: Assume, parameter: Real) -> None:
    """Turns a part about its pin by so many radians, or slides it along its rail by so many sizes."""
    own = trial.shapes[step.part]
    if isinstance(step.joint, str):
        moved = Displacement(own.pins[step.joint], trial.at.pins[step.joint], 1.0, unit(parameter))
    else:
        moved = slid(own.rails[step.joint], trial.at.rails[step.joint], parameter * trial.size)
    trial.place(step.part, moved, step.carried)


def close_dyad(trial: Trial, dyad: Dyad, sign: Real, shortfalls: Shortfalls) -> None:
    """Closes the loop of which only these two parts are not placed yet. If it cannot close, they are NaN."""
    first, second = dyad.parts
    dyads.close(dyad, trial.shapes[first], trial.shapes[second], trial.at, sign, shortfalls)
    trial.follow(first, dyad.outer[0], dyad.inner, dyad.carried[0])
    trial.follow(second, dyad.outer[1], dyad.inner, dyad.carried[1])


def _miss(trial: Trial, leftover: Leftover) -> Real:
    """How far two placed joints are from fitting their part, in sizes or radians."""
    own, at = trial.shapes[leftover.part], trial.at
    match leftover.joints:
        case str(a), str(b):
            miss = (magnitude(at.pins[b] - at.pins[a]) - magnitude(own.pins[b] - own.pins[a])) / trial.size
        case (str(pin), int(rail)) | (int(rail), str(pin)):
            placed = dyads.offset_from(at.rails[rail], at.pins[pin])
            miss = (placed - dyads.offset_from(own.rails[rail], own.pins[pin])) / trial.size
        case int(rail), int(other):
            turn = at.rails[other].direction / at.rails[rail].direction
            turn = turn * (own.rails[rail].direction / own.rails[other].direction)
            # Twice the tangent of half the angle: near zero it is the angle, and it needs no arctangent.
            miss = 2 * turn.imag / (1 + turn.real)
    return miss


class Root(NamedTuple):
    """The last trial, whether its leftover is `met`, its assumed parameter, and the leftover's slope in that."""

    trial: Trial
    met: Truth
    assumed: Real
    slope: Real


def meet_leftover(
    recording: Recording, attempt: Callable[[Real], Trial], guess: Real, guessed_slope: Real, wanted: Truth
) -> Root:
    """Records the search for the assumed parameter: a first step by the slope that is given, and then secants."""
    loop = Loop(recording, [guess, guessed_slope, 0.0, 0.0], most=_CORRECTIONS + 1, usual=3)
    assumed, slope, last_step, last_miss = loop.states
    trial = attempt(assumed)
    (miss,) = trial.leftovers
    going = (magnitude(miss) > tolerances.CONVERGED) & wanted
    recording.name({"assumed": assumed, "slope": slope, "last step": last_step, "last miss": last_miss})
    recording.name({"miss": miss, "going": going})
    loop.leave_unless(going)
    better_slope = where(going & (magnitude(last_step) > _SHORTEST_SECANT), (last_miss - miss) / last_step, slope)
    step = where(going, miss / better_slope, 0.0)
    loop.again([assumed - step, better_slope, step, miss])
    return Root(trial, magnitude(miss) < tolerances.CONVERGED, assumed, slope)


def transform_back(trial: Trial) -> None:
    """Adds the stage's joints to ground's, by the rigid motion that takes the real frame back where it belongs."""
    if trial.real_frame is not None:
        origin, anchor, span, image = trial.real_frame
        Displacement(anchor, origin, 1.0, direction(span / image)).carry(
            trial.stage.found, trial.at, trial.shapes[GROUND]
        )
