"""`backstride parts`: the links laid out as parts to cut."""

from argparse import Namespace

import backstride
from backstride.commands.opening import open_mechanism
from backstride.commands.options import Command, Commands, number
from backstride.commands.printing import report


def add(commands: Commands, summary: str) -> None:
    command = Command(commands, "parts", run, summary)
    command.outputs(".dxf, .svg, .png or .pdf", required=True)
    command.value("--width", number, "LENGTH", "of a bar; by default 2.5 pins")
    command.value("--pin", number, "DIAMETER", "of the holes; by default to suit the mechanism or the width")
    command.value("--kerf", number, "LENGTH", "the width of the cut", default=0.0)
    command.cad()
    command.assembly()


def run(args: Namespace) -> None:
    from backstride.cutting import stack_lines
    from export.parts.blanks import part_counts
    from loops.model.walker import leg_count

    mechanism = open_mechanism(args)
    sizes = backstride.parts(
        mechanism, *args.outputs, width=args.width, pin=args.pin, kerf=args.kerf, units=args.units, r12=args.r12
    )
    units = (args.units or mechanism.units).lower()
    used = ", ".join(f"{name} {size:g} {units}" for name, size in sizes.items())
    count = sum(part_counts(mechanism).values())
    legs = leg_count(mechanism.walker)
    whole = f" for {legs} legs" if legs > 1 else ""
    document = {**sizes, "units": units, "count": count, "layers": sizes.layers, "stacking": sizes.stacking}
    report(args, document, [f"{count} parts{whole}: {used}", *stack_lines(sizes)])
