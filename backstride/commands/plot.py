"""`backstride plot`: charts of position, velocity and acceleration."""

from argparse import Namespace

import backstride
from backstride.commands.opening import open_mechanism
from backstride.commands.options import Command, Commands
from backstride.commands.printing import report


def add(commands: Commands, summary: str) -> None:
    command = Command(commands, "plot", run, summary)
    command.outputs(".svg, .png or .pdf", required=True)
    command.values("--point", str, "NAME", "a point to chart; by default the traced ones")
    command.values("--link", str, "NAME", "a link to chart")
    command.value("--steps", int, "N", "poses over the whole motion", default=720)
    command.assembly()


def run(args: Namespace) -> None:
    mechanism = open_mechanism(args)
    backstride.plot(mechanism, *args.outputs, points=args.point or (), links=args.link or (), steps=args.steps)
    report(args, {})
