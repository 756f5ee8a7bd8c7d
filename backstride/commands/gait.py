"""`backstride gait`: how well legs walk, side by side."""

from argparse import Namespace

import backstride
from backstride.commands.opening import open_mechanism
from backstride.commands.options import Command, Commands, number, numbers
from backstride.commands.printing import report, table
from loops import limits

_ROWS = {
    "point": "foot",
    "units": "units",
    "width": "path width",
    "height": "path height",
    "stride": "stride",
    "duty_factor": "duty factor",
    "flatness": "flatness (RMS)",
    "speed_variation": "speed variation",
    "clearance": "swing clearance",
    "peak_torque": "peak torque (N units)",
    "rms_torque": "RMS torque (N units)",
    "phases": "leg phases (deg)",
    "fewest_feet": "fewest feet down",
    "bob": "body bob",
}


def add(commands: Commands, summary: str) -> None:
    command = Command(commands, "gait", run, summary, file="+")
    command.point()
    command.value("--legs", int, "N", "legs at equal phases; by default 2")
    command.value("--phases", numbers, "A,B,...", "each leg's lead in degrees")
    command.stance()
    command.value("--load", number, "NEWTONS", "on a foot in stance, upward", default=1.0)
    command.value("--drag", number, "NEWTONS", "on a foot in stance, against its travel", default=0.0)
    command.outputs("charts: .svg, .png or .pdf")
    command.assembly()


def run(args: Namespace) -> None:
    from export.writers.output import DRAWINGS, check_formats

    if args.outputs:
        check_formats(args.outputs, DRAWINGS[1:], chart=True)
    options = {name: getattr(args, name) for name in ("legs", "phases", "stance", "load", "drag")}
    gaits = []
    for file in args.files:
        # A refusal names args.file.
        args.file = file
        mechanism = open_mechanism(args)
        # Two versions of one leg share a name, so a comparison goes by the files'.
        name = args.file if len(args.files) > 1 else mechanism.name or args.file
        gaits.append(backstride.gait(mechanism.replace(name=name[-limits.NAME_CHARACTERS :]), args.point, **options))
    for path in args.outputs:
        gaits[0].draw(path, *gaits[1:])
    rows = [[label, *(getattr(one, key) for one in gaits)] for key, label in _ROWS.items()]
    heading = ["", *(one.name for one in gaits)]
    document = gaits[0] if len(gaits) == 1 else {"gaits": gaits}
    report(args, document, table([heading, *rows]))
