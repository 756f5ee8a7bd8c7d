"""The command that says what was read from a path file."""

from argparse import Namespace

import backstride
from backstride.commands.common import figure, report, rounded
from export.writers.output import DRAWINGS, check_formats
from loops.errors import listed, note
from loops.files.storage import check_outputs


def target(args: Namespace) -> None:
    if args.outputs:
        check_formats(args.outputs, DRAWINGS)
        check_outputs(args.outputs, [args.file])
    options = {name: getattr(args, name) for name in ("units", "target_units", "point", "layer", "curve", "encoding")}
    found = backstride.target(args.file, **options)
    if found.angles is not None:
        note(f"{args.file} also gives a crank angle for each row. They do not change the path, and a fit ignores them.")
    for path in args.outputs:
        found.draw(path)
    shape = "A closed path" if found.closed else "An open path"
    origin = f"on layer {listed(found.layers)}" if found.layers else f"of {len(found.points):,} rows"
    reason = "assumed" if found.units_assumed else "from --target-units" if args.target_units else "as the file states"
    size = max(found.width, found.height)
    low, high = rounded(found.points.min(axis=0), size), rounded(found.points.max(axis=0), size)
    width, height = rounded([found.width, found.height], size)
    lines = [
        f"{shape} {origin}, read in {found.target_units} ({reason}).",
        f"Width:  {figure(width)} {found.units}, x from {figure(low[0])} to {figure(high[0])}",
        f"Height: {figure(height)} {found.units}, y from {figure(low[1])} to {figure(high[1])}",
        f"Length: {figure(found.length)} {found.units}",
    ]
    report(args, found, lines)
