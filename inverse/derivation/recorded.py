"""The plan, led by its guides, recorded as a program: the inputs in, and every joint out."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, field
from functools import partial

import numpy as np

from inverse.circuits.circuit import TURN, Circuit
from inverse.derivation.backward import Trial, meet_leftover, transform_back, try_stage
from inverse.derivation.dyads import Shortfalls
from inverse.derivation.guides import Guide, Guides
from inverse.derivation.parts import Shapes, part_shapes
from inverse.formulation import Formulation
from inverse.program.recording import Recording
from inverse.program.symbols import Real, Symbol, Truth, Vector, all_of, floor, is_finite, magnitude, polynomial
from loops import tolerances
from loops.arrays import Floats
from loops.errors import listed
from loops.geometry import Geometry
from loops.model.stated import GROUND
from loops.plan import Stage


@dataclass(frozen=True)
class Correction:
    """How far a group's assumed parameter `drift`ed from its guess, and how much the guess `change`s over its cell.

    `steepening` is the leftover's slope at the root, over the one that the guide gave.
    """

    drift: Real
    change: Real
    steepening: Real

    @property
    def is_slight(self) -> Truth:
        """Whether it is too small to have reached another root."""
        return magnitude(self.drift) < tolerances.SAME_POSE + _SLIGHT_DRIFT * magnitude(self.change)


# A guess is good to about a millionth of its change over a cell. Two roots this close lie beside a fold.
_SLIGHT_DRIFT = 0.02


@dataclass
class RecordedPlan:
    """Each pin's place. A sample is `sound` if its cell is not poor and all its loops close."""

    pins: dict[str, Vector]
    sound: Truth = True
    corrections: list[Correction] = field(default_factory=list)

    @property
    def on_branch(self) -> Truth:
        """For the stated design: whether a sample is sound, and is the pose that the guides were traced from."""
        return self.sound & all_of(correction.is_slight for correction in self.corrections)


class Cell:
    """The cell of the trace that holds a sample, and the `share` of it that lies before the sample."""

    def __init__(self, recording: Recording, circuit: Circuit, parameter: Real) -> None:
        recording.remark = "Find the input's cell in the tables."
        if circuit.turns:
            period = TURN * circuit.turns
            parameter = parameter - period * floor((parameter - np.float64(circuit.low)) / period)
        self._recording, self.parameter = recording, parameter
        self.index = recording.cell(circuit.knots[1:-1], parameter)
        self.share = (parameter - self[circuit.knots[:-1]]) / self[np.diff(circuit.knots)]
        recording.name({"cell": self.index, "share": self.share})

    def __getitem__(self, table: Floats) -> Symbol:
        return self._recording.entry(table, self.index)


def record_plan(
    recording: Recording,
    formulation: Formulation,
    guides: Guides,
    parameter: Real,
    inputs: Sequence[Real],
    designs: Geometry | None = None,
    shortfalls: Shortfalls = None,
) -> RecordedPlan:
    """`parameter` is that of the guides' circuit. `designs` stands in for the stated geometry."""
    recording.remark = "Move the driven links."
    shapes = part_shapes(formulation, inputs, designs)
    recorded = RecordedPlan(shapes[GROUND].pins)
    cell = Cell(recording, guides.circuit, parameter) if guides.circuit else None
    if cell and guides.poor is not None and guides.poor.any():
        recorded.sound = cell[np.where(guides.poor, 0.0, 1.0)] > 0
    usable = recorded.sound
    for stage, guide in zip(formulation.plan.stages, guides.stages):
        recording.remark = _remark(stage)
        signs = [cell[sign] if cell and isinstance(sign, np.ndarray) else sign for sign in guide.signs]
        if cell and stage.assumed:
            attempt = partial(_attempt, stage, shapes, formulation.size, signs)
            _record_group(recording, recorded, attempt, guide, cell, usable)
        else:
            try_stage(stage, shapes, formulation.size, signs, shortfalls=shortfalls)
    recording.remark = "Check that every loop has closed."
    tips = [recorded.pins[pin] for pin in _tips(formulation)]
    recorded.sound &= all_of(is_finite(tip) for tip in tips if isinstance(tip, Symbol))
    return recorded


def _attempt(stage: Stage, shapes: Shapes, size: float, signs: Sequence[Real], assumed: Real) -> Trial:
    return try_stage(stage, shapes, size, signs, [assumed])


def _record_group(
    recording: Recording,
    recorded: RecordedPlan,
    attempt: Callable[[Real], Trial],
    guide: Guide,
    cell: Cell,
    usable: Truth,
) -> None:
    assert guide.assumed is not None and guide.slope is not None
    cubic = [cell[row] for row in guide.assumed]
    guess, slope = polynomial(cubic, cell.share), polynomial([cell[row] for row in guide.slope], cell.share)
    recording.name({"guess": guess, "guessed slope": slope})
    root = meet_leftover(recording, attempt, guess, slope, usable)
    if root.trial.stage.frame != GROUND:
        recording.name({f"{pin} virtual": place for pin, place in root.trial.at.pins.items()})
        recording.remark = "Transform back to the real frame."
    transform_back(root.trial)
    recorded.sound &= root.met
    recorded.corrections.append(Correction(root.assumed - guess, cubic[1], root.slope / slope))


def _remark(stage: Stage) -> str:
    if stage.assumed:
        return f"Hold {stage.frame}, and correct the assumed place of {stage.assumed[0].part} until all loops close."
    return f"Close the dyad of {listed(stage.parts)}." if stage.dyads else f"Place {listed(stage.parts)}."


def _tips(formulation: Formulation) -> list[str]:
    """The points to look at for NaN. One that a dyad of pins builds on hands its NaN on, and so does a group."""
    handed_on = set(formulation.chain.bodies[GROUND])
    for stage in formulation.plan.stages:
        if stage.assumed:
            handed_on.update([joint for joint in stage.found if isinstance(joint, str)][:-1])
        elif stage.dyads and (dyad := stage.dyads[0]).kind == "RRR":
            handed_on.update(map(str, dyad.outer))
            if any(isinstance(joint, str) for joints in dyad.carried for joint in joints):
                handed_on.add(str(dyad.inner))
    return [pin for pin in dict.fromkeys(formulation.measures.pins.values()) if pin not in handed_on]
