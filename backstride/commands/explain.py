"""`backstride explain`: the derivation, step by step."""

from argparse import Namespace

import backstride
from backstride.commands.opening import open_mechanism
from backstride.commands.options import Command, Commands, names
from backstride.commands.printing import report_on_leg


def add(commands: Commands, summary: str) -> None:
    command = Command(commands, "explain", run, summary)
    command.value("--virtual-frame", names, "HELD,ASSUMED", "two links, in place of the planner's choice")
    command.outputs("the derivation as .tex or .md, or a figure of it as .dxf, .svg, .png or .pdf")


def run(args: Namespace) -> None:
    from backstride.explanation import TEXTS
    from export.writers.output import DRAWINGS, check_optional_formats

    mechanism = open_mechanism(args)
    found = backstride.explain(mechanism, virtual_frame=args.virtual_frame)
    suffixes = check_optional_formats(args.outputs, (*TEXTS, *DRAWINGS))
    for path, suffix in zip(args.outputs, suffixes):
        if suffix in TEXTS:
            found.save(path)
        else:
            found.draw(path)
    report_on_leg(args, mechanism, found, [str(found)], "The others are the same leg at other crank angles.")
