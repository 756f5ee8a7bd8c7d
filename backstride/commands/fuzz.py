"""`backstride fuzz`: tests random mechanisms, or a given one disturbed."""

import os
from argparse import Namespace

from backstride.commands.opening import open_mechanism
from backstride.commands.options import Command, Commands, number
from backstride.commands.printing import report
from backstride.commands.progress import end_ticker, ticker


def add(commands: Commands, summary: str) -> None:
    command = Command(commands, "fuzz", run, summary, file="?")
    command.value("--examples", int, "N", "mechanisms to try", default=200)
    command.value("--seed", int, "S", "of the random mechanisms", default=0)
    command.values("--family", str, "NAME", "such as generic, near-dead or spatial; by default all")
    command.value("--spread", number, "SHARE", "the most that FILE's dimensions are disturbed", default=0.05)
    command.outputs("the shrunk case of a fault here; by default fuzz-fault.toml, or the next free name")


def run(args: Namespace) -> int:
    from backstride import testing
    from export.writers.output import check_optional_formats

    mechanism = open_mechanism(args) if args.file else None
    check_optional_formats(args.outputs, [".toml"])
    show = ticker()
    found = testing.fuzz(
        mechanism,
        examples=args.examples,
        seed=args.seed,
        spread=args.spread,
        families=args.family,
        progress=lambda tried: show(f"fuzz: {tried} of {args.examples}"),
    )
    end_ticker()
    methods = ", ".join(f"{count} {method}" for method, count in found.methods.items())
    families = ", ".join(f"{count} {family}" for family, count in found.families.items())
    lines = [f"{found.tried} tried: {found.solved} solved ({methods or 'none'}), {found.refused} rightly refused."]
    lines.append(f"Families: {families or 'none'}.")
    lines.append(f"Largest gap in a loop: {found.largest_gap:.1e} of the mechanism's size.")
    if mechanism and mechanism.walker:
        lines.append("The walker's stated leg was tried. Its other legs are copies of that.")
    if found.mechanism is None:
        args.outputs = []
        report(args, found, [*lines, "No fault."])
        return 0
    args.outputs = args.outputs or [_free_name()]
    for path in args.outputs:
        found.mechanism.save(path)
    report(args, found, [*lines, f"Fault: {found.fault}"])
    return 1


def _free_name() -> str:
    name, count = "fuzz-fault.toml", 1
    while os.path.lexists(name):
        count += 1
        name = f"fuzz-fault-{count}.toml"
    return name
