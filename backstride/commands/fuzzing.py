"""The fuzz command."""

import os
from argparse import Namespace
from itertools import count

from backstride import testing
from backstride.commands.common import end_ticker, open_mechanism, report, ticker
from export.writers.output import check_formats


def fuzz(args: Namespace) -> int:
    mechanism, show = open_mechanism(args) if args.file else None, ticker()
    if args.outputs:
        check_formats(args.outputs, [".toml"])
    found = testing.fuzz(
        mechanism,
        examples=args.examples,
        seed=args.seed,
        spread=args.spread,
        families=args.family,
        progress=lambda tried: show(f"fuzz: {tried} of {args.examples}"),
    )
    end_ticker()
    methods = ", ".join(f"{number} {method}" for method, number in found.methods.items())
    lines = [f"{found.tried} tried: {found.solved} solved ({methods or 'none'}), {found.refused} rightly refused."]
    lines.append(f"Families: {', '.join(f'{number} {family}' for family, number in found.families.items()) or 'none'}.")
    lines.append(f"Largest gap in a loop: {found.largest_gap:.1e} of the mechanism's size.")
    if found.mechanism is None:
        args.outputs = []
        report(args, found, [*lines, "No fault."])
        return 0
    names = (f"fuzz-fault{f'-{number}' * (number > 1)}.toml" for number in count(1))
    args.outputs = args.outputs or [next(name for name in names if not os.path.lexists(name))]
    for path in args.outputs:
        found.mechanism.save(path)
    report(args, found, [*lines, f"Fault: {found.fault}"])
    return 1
