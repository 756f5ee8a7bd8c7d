"""`backstride explain`: the derivation, step by step."""

from argparse import Namespace

import backstride
from backstride.commands.opening import open_mechanism
from backstride.commands.options import Command, Commands, names
from backstride.commands.printing import report


def add(commands: Commands, summary: str) -> None:
    command = Command(commands, "explain", run, summary)
    command.value("--virtual-frame", names, "HELD,ASSUMED", "two links, in place of the planner's choice")
    command.outputs("a figure of the loops and the construction: .dxf, .svg, .png or .pdf")


def run(args: Namespace) -> None:
    from export.writers.output import DRAWINGS, check_formats

    found = backstride.explain(open_mechanism(args), virtual_frame=args.virtual_frame)
    if args.outputs:
        check_formats(args.outputs, DRAWINGS)
    for path in args.outputs:
        found.draw(path)
    report(args, found, [str(found)])
