"""Shows that a forward plan stays far from every fold, so that its signs hold and no trace is needed.

Each dyad's clearance is sampled. A fold that lay between two samples would bend the three around it by more than
their own size, so the samples must be both wide of a fold and nearly in line. What fails here is traced.
"""

import numpy as np

from inverse.circuits.circuit import TURN
from inverse.derivation.backward import try_stage
from inverse.derivation.dyads import clearance, sign_of
from inverse.derivation.guides import FAR_OUT, Guide, Guides
from inverse.derivation.parts import Shapes, part_shapes
from inverse.derivation.sweep import Paths, Pins
from inverse.formulation import Formulation
from inverse.program.recording import Loop, Recording
from inverse.program.runner import Runner
from inverse.program.symbols import Real, Truth, all_of, floor, largest_size, magnitude, smaller, squared, where
from loops import limits, tolerances
from loops.arrays import Floats, Mask
from loops.model.stated import GROUND

_SAMPLES_IN_A_TURN = 360
# In radians or sizes: the most that an input changes between two samples of a straight way.
_STEP = 0.1
_USUAL_STEPS = 30
# In sizes. Rounded numbers cannot account for a miss this wide, so there is nothing to tell the user of.
_WIDE = 3 * tolerances.TYPED
# The second difference of three samples, as a share of the least. At a fold between two of them it is 2 or more.
_MOST_BEND = 0.5


def steady_guides(formulation: Formulation, u: Floats) -> Guides:
    """The signs of one pose."""
    joints = formulation.planar.joints(u)
    stages = formulation.plan.stages
    return Guides(tuple(Guide(tuple(float(sign_of(dyad, joints)) for dyad in stage.dyads)) for stage in stages))


def clearances(formulation: Formulation, guides: Guides, shapes: Shapes) -> list[Real]:
    """Places each stage of a forward plan, and gives each dyad's clearance."""
    found = []
    for stage, guide in zip(formulation.plan.stages, guides.stages):
        trial = try_stage(stage, shapes, formulation.size, guide.signs)
        for dyad in stage.dyads:
            found.append(clearance(dyad, shapes[dyad.parts[0]], shapes[dyad.parts[1]], trial.at, trial.size))
    return found


def stays_clear(before: Real, now: Real, after: Real) -> Truth:
    least = smaller(smaller(before, now), after)
    return (least > _WIDE) & (magnitude(before - 2 * now + after) < _MOST_BEND * least)


def is_plain(formulation: Formulation) -> bool:
    """Whether dyads alone solve it, and every constraint is in one of them."""
    return formulation.method == "forward" and not formulation.has_surplus


@np.errstate(all="ignore")
def turns_clear(formulation: Formulation, guides: Guides) -> bool:
    """Whether the one crank of a plain mechanism goes round with every dyad far from folding."""
    angles = np.arange(-1, _SAMPLES_IN_A_TURN + 1) * (TURN / _SAMPLES_IN_A_TURN)
    shapes = part_shapes(formulation, [angles])
    found = clearances(formulation, guides, shapes)
    table = np.empty((len(found), len(angles)))
    for row, values in zip(table, found):
        row[:] = np.asarray(values)
    clear = stays_clear(table[:, :-2], table[:, 1:-1], table[:, 2:])
    return bool(np.all(np.asarray(clear)) and np.all(np.asarray(_is_near(formulation, shapes))))


def _is_near(formulation: Formulation, shapes: Shapes) -> Truth:
    """Whether no slider is far out. Pins alone cannot run away."""
    places = shapes[GROUND].pins.values() if formulation.chain.rails else ()
    return all_of(squared(place) < np.float64(FAR_OUT * formulation.size) ** 2 for place in places)


class StraightWays:
    """Poses of a plain mechanism with several drivers, where the straight way to them from a `start` is clear."""

    def __init__(self, formulation: Formulation, guides: Guides, start: Floats) -> None:
        recording = Recording()
        targets = [recording.input() for _ in start]
        travels = [target - first for target, first in zip(targets, start)]
        steps = floor(largest_size(travels) / _STEP) + 2
        dyads = sum(len(stage.dyads) for stage in formulation.plan.stages)
        loop = Loop(recording, [0.0] * (1 + 2 * dyads), most=limits.TRACE_STEPS, usual=_USUAL_STEPS)
        taken, *earlier = loop.states
        # Counted back from the target, the last sample is exactly on it.
        shapes = part_shapes(formulation, [end - way * (1 - taken / steps) for end, way in zip(targets, travels)])
        latest = clearances(formulation, guides, shapes)
        clear = all_of(map(stays_clear, earlier[:dyads], earlier[dyads:], latest)) | (taken < 2)
        clear &= _is_near(formulation, shapes)
        going = clear & (taken < steps)
        loop.leave_unless(going)
        following = [taken + 1, *earlier[dyads:], *latest]
        loop.again([where(going, new, old) for new, old in zip(following, loop.states)])
        self._pins = Pins(shapes[GROUND].pins)
        places = [shapes[GROUND].pins[pin] for pin in self._pins.moving]
        self._runner = Runner(recording.finish(places, sound=clear & ~(taken < steps)))

    def paths(self, targets: Floats) -> tuple[Paths, Mask | None]:
        """The pins at rows of inputs, and the rows whose way is not shown to be clear."""
        places, _, doubtful = self._runner(targets.T)
        return self._pins.paths(places), doubtful
