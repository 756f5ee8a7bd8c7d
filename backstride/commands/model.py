"""`backstride model`: the mechanism as MJCF, for the simulator MuJoCo."""

from __future__ import annotations

from argparse import Namespace
from collections.abc import Iterator
from typing import TYPE_CHECKING

import backstride
from backstride.commands.opening import open_mechanism
from backstride.commands.options import Command, Commands, number
from backstride.commands.printing import plain, report
from loops.errors import BackstrideError, counted, figure

if TYPE_CHECKING:
    from backstride.mechanism import Mechanism
    from backstride.modelling import Model


def add(commands: Commands, summary: str) -> None:
    command = Command(commands, "model", run, summary)
    command.outputs("an .xml file; by default it is printed")
    command.value("--actuator", str, "KIND", "what a control sets: position, velocity or force", default="position")
    command.flag("--floor", "set the machine free on a floor, as a [walker] is by default")
    command.flag("--fixed", "hold the frame still, with no floor")
    command.value("--gravity", number, "M/S2", "replaces the file's; on a floor it is 9.81 by default")
    command.value("--timestep", number, "SECONDS", "by default short enough for the speeds and loads")
    command.value("--thickness", number, "LENGTH", "of the links that state no mass; by default that of a pin")
    command.value("--density", number, "KG/M3", "of those links; by default acrylic's, 1190")
    command.value("--width", number, "LENGTH", "of a bar; by default 2.5 pins")
    command.value("--pin", number, "DIAMETER", "of the holes; by default to suit the mechanism or the width")
    command.assembly()


def run(args: Namespace) -> None:
    if args.floor and args.fixed:
        raise BackstrideError("--floor sets the frame free, and --fixed holds it. Give one of them.")
    mechanism = open_mechanism(args)
    names = ("actuator", "gravity", "timestep", "thickness", "density", "width", "pin")
    options = {name: getattr(args, name) for name in names}
    floor = args.floor if args.floor or args.fixed else None
    made = backstride.model(mechanism, *args.outputs, floor=floor, **options)
    document = plain(made) | {"units": mechanism.units}
    if args.outputs:
        lines = [*_machine_lines(made, mechanism.units), *_control_lines(made)]
        if not (args.fixed or made.floor) and _walks(mechanism):
            lines.append("It has several legs: --floor sets it free to walk.")
        report(args, document, lines)
    else:
        report(args, document | {"text": made.text}, [made.text.rstrip()])


def _walks(mechanism: Mechanism) -> bool:
    from backstride.solving import solver_for
    from inverse.analysis.walking import walking_of

    return walking_of(solver_for(mechanism)) is not None


def _machine_lines(made: Model, units: str) -> Iterator[str]:
    what = f"A walker of {counted(made.legs, 'leg')}" if made.legs > 1 else "A mechanism"
    where = "on a floor" if made.floor else "on a fixed frame"
    gravity = f"gravity of {made.gravity:g} m/s²" if made.gravity else "no gravity"
    yield f"{what} {where}, with {gravity}, in steps of {made.timestep:g} s."
    frame = f", of which the frame has {figure(made.frame_mass)}" if made.frame_mass else ""
    yield f"It has {figure(made.mass)} kg{frame}."
    if made.weighed:
        sheet = f"--thickness {made.thickness:g} --density {made.density:g} --width {made.width:g} --pin {made.pin:g}"
        yield f"Links that state no mass are weighed as parts (units: {units}, kg/m³): {sheet}"


def _control_lines(made: Model) -> Iterator[str]:
    for index, actuator in enumerate(made.actuators):
        name, unit = actuator.name, actuator.unit
        if made.actuator == "position":
            ends = ", from {:.6g} to {:.6g}".format(*actuator.range) if actuator.range else ""
            yield f"ctrl[{index}] is the change in {name} from its start of {actuator.start:.6g}, in {unit}{ends}."
        elif made.actuator == "velocity":
            yield f"ctrl[{index}] is the speed of {name}, in {unit}."
        else:
            yield f"ctrl[{index}] is the effort that raises {name}, in {unit}."
        if actuator.rotor:
            inertia = f"{figure(actuator.rotor)} {'kg m²' if 'rad' in unit else 'kg'}"
            yield f"Its servo needs a rotor of {inertia}, which adds to the effort only as the speed changes."
    if made.actuators:
        yield "The file's speeds and laws are left out: nothing is driven until a control is set."
