"""`backstride parts`: the links laid out as parts to cut, or a whole kit."""

from __future__ import annotations

import argparse
import glob
import re
from argparse import Namespace
from collections.abc import Iterator
from typing import TYPE_CHECKING

import backstride
from backstride.commands.opening import open_mechanism
from backstride.commands.options import Command, Commands, number, numbers
from backstride.commands.printing import indented, report, table
from loops.errors import counted

if TYPE_CHECKING:
    from export.parts.kit.listing import KitList

_PASSED_ON = "width pin kerf units r12 thickness gap running_fit tight_fit motor_shaft sheet laid_out side_view"


def _width_by_height(text: str) -> list[float]:
    if len(sides := re.split("[xX×]", text)) != 2:
        raise argparse.ArgumentTypeError(f"'{text}' is not a width and a height, such as 300x200")
    return [number(side) for side in sides]


def add(commands: Commands, summary: str) -> None:
    command = Command(commands, "parts", run, summary)
    command.outputs(".dxf, .svg, .png or .pdf; of a kit also a parts list, .csv, or solids, .3mf, .stl or .step")
    command.value("--width", number, "LENGTH", "of a bar; by default 2.5 pins")
    command.value("--pin", number, "DIAMETER", "of the holes; by default to suit the mechanism or the width")
    command.value("--kerf", number, "LENGTH", "the width of the cut; by default 0")
    command.value("--thickness", number, "LENGTH", "of the sheet; makes a kit, with pins, spacers and a crankshaft")
    command.value("--gap", number, "LENGTH", "between a kit's layers; by default 0.2 mm")
    command.value("--running-fit", number, "LENGTH", "what a hole that turns has over its pin; by default 0.1 mm")
    command.value("--tight-fit", number, "LENGTH", "the same for a hole that grips; by default -0.05 mm")
    command.value(
        "--motor-shaft",
        numbers,
        "DIAMETER,FLAT",
        "of the crank's hole, and its size across the flat; add ,2 for two flats",
    )
    command.value("--sheet", _width_by_height, "WIDTHxHEIGHT", "nest a kit on sheets of this size, a file for each")
    command.flag("--laid-out", "write solids flat on the sheets, to print, and not assembled")
    command.value("--side-view", str, "OUT", "draw the stack from the side, as .dxf, .svg, .png or .pdf")
    command.cad()
    command.assembly()


def run(args: Namespace) -> None:
    from backstride.cutting import stack_lines
    from backstride.kits import FOR_A_KIT
    from export.parts.blanks import part_counts
    from export.parts.kit.output import numbered
    from loops.files.storage import check_outputs
    from loops.model.walker import leg_count

    mechanism = open_mechanism(args)
    sheets = [path for output in args.outputs for path in glob.glob(numbered(glob.escape(output), "[0-9]*"))]
    for path in [*(sheets if args.sheet else []), *filter(None, [args.side_view])]:
        check_outputs([path], [args.file])
    given = {name: getattr(args, name) for name in _PASSED_ON.split() if getattr(args, name) is not None}
    result = backstride.parts(mechanism, *args.outputs, **given)
    units, kit, legs = (args.units or mechanism.units).lower(), result.kit, leg_count(mechanism.walker)
    count = sum(part["count"] for part in kit["parts"]) if kit else sum(part_counts(mechanism).values())
    used = ", ".join(f"{name} {size:g} {units}" for name, size in result.items())
    lines = [f"{count} parts{f' for {legs} legs' if legs > 1 else ''}: {used}"]
    lines += _kit_lines(kit, units) if kit else stack_lines(result)
    if not kit and legs > 1:
        lines.append(f"These are the legs' plates alone: nothing joins their cranks in phase. {FOR_A_KIT}")
    if kit and kit["layer_count"] and len(mechanism.drivers) > 1:
        lines.append("The stack is for the drivers' sweep in time. Other combinations of their inputs are not checked.")
    if not kit and args.side_view in result.written:
        lines.append("The side view is of a kit as thick as the pin, and has its own layers for collars and a motor.")
    found = {"layers": result.layers, "stacking": result.stacking, "kit": kit}
    args.outputs = result.written
    report(args, {**result, "units": units, "count": count, **found}, lines)


def _kit_lines(kit: KitList, units: str) -> Iterator[str]:
    from export.parts.kit.wording import size_of

    yield f"Thickness {kit['thickness']:g} {units}, running fit {kit['running_fit']:g}, tight fit {kit['tight_fit']:g}:"
    rows = table([["part", "count"], *([part["name"], part["count"]] for part in kit["parts"])])
    sizes = [f"size ({units})", *map(size_of, kit["parts"])]
    yield from indented(f"{row}  {size}" for row, size in zip(rows, sizes))
    if kit["layer_count"]:
        yield from _stack_lines(kit, kit["layer_count"], units)
    for index, sheet in enumerate(kit["sheets"], 1):
        size = " x ".join(f"{side:.5g}" for side in sheet["size"])
        yield f"Sheet {index}: {counted(sheet['parts'], 'part')} on {size} {units}, {sheet['share_used']:.0%} used."
    if kit["stands"]:
        yield f"The walker stands: at a slow walk on a level floor it rolls by up to {kit['roll']:g} deg."
    elif kit["stands"] is not None:
        yield "The walker falls over as it walks."


def _stack_lines(kit: KitList, layers: int, units: str) -> Iterator[str]:
    from export.parts.kit.wording import plate_name, threading

    yield f"The stack is {kit['height']:.5g} {units} high, in {layers} layers with gaps of {kit['gap']:g}. From below:"
    for layer in range(layers):
        if plates := [plate_name(plate) for plate in kit["plates"] if plate["layer"] == layer]:
            yield f"  {layer:{len(str(layers - 1))}}  {', '.join(plates)}"
    yield "On each pin, from below. It is held by the plates marked *, which are tight on it, and by its collars:"
    for pin in kit["pins"]:
        yield f"  {pin['job']} {pin['name']} ({pin['part']}), from layer {pin['layer']}: {threading(pin)}"
    if throws := [f"{pin['name']} {pin['phase']:g}" for pin in kit["pins"] if pin["phase"] is not None]:
        yield f"Check the throws from above, in degrees counter-clockwise: {', '.join(throws)}."
    for pin in (pin for pin in kit["pins"] if pin["job"] == "shaft"):
        yield f"Shaft {pin['name']} stands out below, for a knob or a coupling. A motor's own shaft can take its place."
