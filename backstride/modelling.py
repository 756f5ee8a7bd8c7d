"""A mechanism as a model for the simulator MuJoCo."""

from __future__ import annotations

from dataclasses import dataclass, field, replace
from typing import get_args

from backstride.base.stock import stock_for
from backstride.base.weighing import Sheet, lumps_of
from backstride.mechanism import Mechanism
from backstride.reprs import short_repr
from backstride.solving import solver_for
from backstride.studies.footing import centre_of_mass
from backstride.studies.gait import gait
from export.simulation.forcing import Control
from export.simulation.machine import Heft, Machine
from export.simulation.masses import moving_heft, with_frame, with_least_masses
from export.simulation.mjcf import mjcf_of
from export.simulation.tree import Tree
from export.simulation.tuning import Tuning, tuning_of
from export.simulation.writing_out import machine_of
from export.writers.output import check_optional_formats
from inverse.analysis.walker_slips import note_walker_slips
from inverse.analysis.walking import walking_of
from inverse.designs.jams import note_jam, why_it_cannot_walk
from inverse.forces.loading import si_factors
from inverse.solver import Solver
from loops.errors import BackstrideError, MechanismError, figure, listed, note, suggestion, without_notes
from loops.files.storage import PathLike, write_text
from loops.model.loading import EARTHS_GRAVITY
from loops.model.stated import GROUND, crank_of, metres_in_a_unit
from loops.model.values import in_range
from loops.model.walker import leg_count

# In kg/m³.
_ACRYLIC = 1190.0
# In seconds. With a shorter step, a second of the model takes several to simulate.
_SLOW_STEP = 5e-6
# Where feet slide by more than this share of the advance, which of them grips decides how far a walker goes.
_MOST_SLIP = 0.15
# A step outside these is of no use, or is in another unit.
_LEAST_STEP, _MOST_STEP = 1e-9, 0.1
# The unit of each kind of control, for an angle and for a length.
_UNITS = {"position": ("rad", "m"), "velocity": ("rad/s", "m/s"), "force": ("N m", "N")}


@dataclass(frozen=True)
class Actuator:
    """A driver's. Its control is in `unit`, and a position counts from the input `start`, in radians or metres.

    `range` is how far it can move from there, if it has ends. `rotor` is inertia added to its joint, in kg m² or kg.
    """

    name: str
    unit: str
    start: float
    range: tuple[float, float] | None
    rotor: float


@dataclass(frozen=True)
class Model:
    """`text` is the MJCF. Times are in seconds and masses in kg. docs/model.md defines each figure."""

    text: str = field(repr=False)
    actuator: str
    actuators: tuple[Actuator, ...]
    timestep: float
    lag: float | None
    legs: int
    floor: bool
    held_level: bool
    gravity: float
    mass: float
    frame_mass: float
    weighed: tuple[str, ...]
    thickness: float | None
    density: float | None
    width: float
    pin: float

    __repr__ = short_repr


def model(
    mechanism: Mechanism,
    *outputs: PathLike,
    actuator: str = "position",
    floor: bool | None = None,
    gravity: float | None = None,
    timestep: float | None = None,
    thickness: float | None = None,
    density: float | None = None,
    width: float | None = None,
    pin: float | None = None,
) -> Model:
    """A planar mechanism as MJCF, in metres, in the x-z plane and the start pose. It is written to each .xml output.

    Each driver gets an `actuator` whose control is its "position" from the start, its "velocity" or its "force", in SI
    units. With `floor` the frame is free and the machine stands on a floor; by default a [walker] does. `gravity`
    replaces the file's. Links that state no mass are weighed as parts, with the sizes and `density` of `forces`.

    >>> import backstride
    >>> backstride.model(backstride.example("jansen"), actuator="velocity").actuators
    (Actuator(name='angle O-A', unit='rad/s', start=0.0, range=None, rotor=0.0),)
    """
    check_optional_formats(outputs, [".xml"])
    control = _control(actuator)
    if timestep is not None:
        timestep = in_range(timestep, "The timestep is in seconds, and", _LEAST_STEP, _MOST_STEP)
    if gravity is not None:
        mechanism = mechanism.replace(gravity=gravity)
    solver = solver_for(mechanism)
    _check_kind(solver)
    on_floor = bool(mechanism.walker) if floor is None else floor
    sheet, machine = _weighed(solver, thickness, density, width, pin)
    machine = _framed(solver, with_least_masses(machine), on_floor)
    if (gravity := solver.mechanism.gravity) is None:
        gravity = EARTHS_GRAVITY if on_floor else 0.0
    machine = replace(machine, gravity=gravity, on_floor=on_floor, held_level=on_floor and _needs_holding(mechanism))
    tree = Tree(machine)
    tuning = tuning_of(machine, timestep, () if control == "force" else tree.driven)
    _note_doubts(solver, tuning, timestep is not None)
    made = _described(solver, machine, sheet, control, tuning)
    made = replace(made, text=mjcf_of(machine, tree, control, tuning, _preface(made, mechanism.units)))
    for path in outputs:
        write_text(path, made.text)
    return made


def _control(word: str) -> Control:
    controls: tuple[Control, ...] = get_args(Control)
    for control in controls:
        if word == control or (word, control) == ("torque", "force"):
            return control
    raise BackstrideError(f"There is no actuator '{word}'. {suggestion(word, controls)}")


def _check_kind(solver: Solver) -> None:
    if solver.spatial:
        raise BackstrideError("A model is written for a planar mechanism only, and the points have three coordinates.")
    if solver.mechanism.walker and not solver.turns:
        raise BackstrideError(f"{why_it_cannot_walk(solver)} To model the one leg, take out [walker].")


def _unweighed(solver: Solver) -> tuple[str, ...]:
    """The links that state no mass."""
    return tuple(link for link in solver.mechanism.links if link not in (GROUND, *solver.mechanism.masses))


def _weighed(
    solver: Solver, thickness: float | None, density: float | None, width: float | None, pin: float | None
) -> tuple[Sheet, Machine]:
    """By default the sheet is acrylic, as thick as a pin, or thinner if the legs of a walker would weigh too much."""
    asked = Sheet(width=width, pin=pin)
    stock, walker = stock_for(solver, 1.0, asked.width, asked.pin), solver.mechanism.walker
    sheet = Sheet(stock.pin if thickness is None else thickness, _ACRYLIC if density is None else density, width, pin)
    if thickness is None and walker and walker.mass and _unweighed(solver):
        with without_notes():
            weighed, stated = (_whole_heft(machine_of(solver, lumps_of(solver, own), 1.0)) for own in (sheet, asked))
        # The frame is left half of what the file does not account for.
        share = (walker.mass - stated.mass) / 2 / (weighed.mass - stated.mass)
        if 0 < share < 1:
            sheet = replace(sheet, thickness=float(figure(share * stock.pin, 2)))
    return sheet, machine_of(solver, lumps_of(solver, sheet), stock.pin / 2)


def _whole_heft(machine: Machine) -> Heft:
    return moving_heft(machine) + machine.links[GROUND].heft


def _framed(solver: Solver, machine: Machine, on_floor: bool) -> Machine:
    """A walker's frame has the mass that its legs leave. If a free one has none, it is as heavy as they are."""
    walker, known = solver.mechanism.walker, _whole_heft(machine)
    if walker and walker.mass:
        more = walker.mass - known.mass
        if more <= 0:
            raise MechanismError(
                f"mass in [walker] is the whole walker's, {walker.mass:g} kg, but its links alone have "
                f"{figure(known.mass)} kg. Raise it, or make them lighter.",
                key=("walker", "mass"),
            )
    else:
        more = known.mass if on_floor and not machine.links[GROUND].heft.mass else 0.0
    place = centre_of_mass(solver) * metres_in_a_unit(solver.mechanism)
    if walker and walker.centre and more:
        # The centre is that of the whole, so the frame's mass must balance the legs' about it.
        place += (place - known.centre) * known.mass / more
    elif walker and walker.centre and on_floor:
        note("[masses] places the frame's mass, so `centre` in [walker] is not used. It needs the whole `mass` too.")
    return with_frame(machine, Heft(more, place))


def _needs_holding(mechanism: Mechanism) -> bool:
    """Whether the machine has no front and rear feet to stand on. A note says what to expect on the floor."""
    walking = walking_of(solver_for(mechanism))
    if not walking or not walking.feet:
        if walking:
            note("No point is known to be a foot. Name the leg's in `trace`.")
        elif crank_of(mechanism):
            note("This is not several legs on a crank that turns fully, so it may just fall. For copies, add [walker].")
        return False
    with without_notes():
        walk = gait(mechanism)
    if walk.tips is None:
        note("The walker has no front and rear feet, so the model holds its body level, as a boom would.")
    elif walk.tips:
        note("The body tips at some crank angles, which `backstride gait` lists, so the model may fall over.")
    elif walk.slip > _MOST_SLIP * walk.advance:
        note(
            f"A foot slides by {figure(walk.slip)} {walk.units} in a turn, so the feet work against each other. The "
            f"model may not advance the {figure(walk.advance)} {walk.units} that `gait` finds for a level body."
        )
    return walk.tips is None


def _note_doubts(solver: Solver, tuning: Tuning, step_is_given: bool) -> None:
    note_jam(solver)
    note_walker_slips(solver)
    mechanism = solver.mechanism
    if 0 < len(unweighed := _unweighed(solver)) < len(mechanism.links) - 1:
        note(f"[masses] leaves out {listed(unweighed)}, which the model weighs as parts.")
    if len(solver.scale) == 1 and solver.change_points:
        where = listed(solver.inputs_text(point[-1:]) for point in solver.change_points)
        note(f"Two motions meet at {where}. A simulator, like the real machine, may go on along either.")
    if tuning.step > tuning.wanted and step_is_given:
        note(
            f"A timestep of {tuning.step:g} s is long for these speeds and loads, so the model may be soft or "
            f"unstable. It is accurate up to {figure(tuning.wanted, 2)} s."
        )
    elif tuning.step < _SLOW_STEP and not step_is_given:
        soft = ", and is soft even so" if tuning.step > tuning.wanted else ""
        note(
            f"The speeds or loads are large for such light links, so the model needs a timestep of {tuning.step:g} s"
            f"{soft}. It will run slowly. Check the masses and `units`."
        )


def _described(solver: Solver, machine: Machine, sheet: Sheet, control: Control, tuning: Tuning) -> Model:
    """All but the text."""
    weighed, stock = _unweighed(solver), stock_for(solver, 1.0, sheet.width, sheet.pin)
    starts = (solver.starts * si_factors(solver)).tolist()
    return Model(
        text="",
        actuator=control,
        actuators=tuple(
            Actuator(motor.name, _UNITS[control][0 if motor.turns else 1], start, motor.reach, rotor)
            for motor, start, rotor in zip(machine.motors, starts, tuning.rotors)
        ),
        timestep=tuning.step,
        lag=tuning.lag if control == "position" and machine.motors else None,
        legs=leg_count(solver.mechanism.walker),
        floor=machine.on_floor,
        held_level=machine.held_level,
        gravity=machine.gravity,
        mass=_whole_heft(machine).mass,
        frame_mass=machine.links[GROUND].heft.mass,
        weighed=weighed,
        thickness=sheet.thickness if weighed else None,
        density=sheet.density if weighed else None,
        width=stock.width,
        pin=stock.pin,
    )


def _preface(made: Model, units: str) -> str:
    """For the top of the file. It has none of the user's text, which might end a comment."""
    meaning = {
        "position": "its input less that of the start pose, in rad or m",
        "velocity": "its input's speed, in rad/s or m/s",
        "force": "its torque or force toward a rising input, in N m or N",
    }[made.actuator]
    lines = [
        "Written by Backstride, in metres, with the file's y as z. Each point is a site.",
        f"The control of each driver is {meaning}.",
        "Servos and loops are tuned to these masses and this timestep: to change either, write the model again.",
    ]
    if made.weighed:
        lines.append(f"Links that state no mass are {made.thickness:g} {units} thick, at {made.density:g} kg/m3.")
    return "".join(f"\n    {line}" for line in lines) + "\n  "
