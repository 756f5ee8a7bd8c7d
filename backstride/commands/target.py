"""`backstride target`: what is read from a path file."""

from argparse import Namespace

import backstride
from backstride.commands.options import Command, Commands
from backstride.commands.printing import cell, report, rounded
from loops.errors import listed, note


def add(commands: Commands, summary: str) -> None:
    command = Command(commands, "target", run, summary, file=None)
    command.parser.add_argument("file", metavar="FILE", help="a .dxf drawing, or a table such as .csv")
    command.value("--encoding", str, "NAME", "of a table, such as cp1252; by default it is detected")
    command.value("--units", str, "UNIT", "of the output: mm, cm, m or in", default="mm")
    command.target_choices("those of --units")
    command.value("--point", str, "NAME", "the point whose path to take, if the file holds several")
    command.outputs("a picture of the path: .dxf, .svg, .png or .pdf")


def run(args: Namespace) -> None:
    from export.writers.output import DRAWINGS, check_optional_formats
    from loops.files.storage import check_outputs

    check_optional_formats(args.outputs, DRAWINGS)
    check_outputs(args.outputs, [args.file])
    options = {name: getattr(args, name) for name in ("units", "target_units", "point", "layer", "curve", "encoding")}
    found = backstride.target(args.file, **options)
    if found.angles is not None:
        note(f"{args.file} also gives a crank angle for each row. Only `synthesize path --points` uses them.")
    for path in args.outputs:
        found.draw(path)
    shape = "A closed path" if found.closed else "An open path"
    origin = f"on layer {listed(found.layers)}" if found.layers else f"of {len(found.points):,} rows"
    if found.units_assumed:
        reason = "assumed"
    elif args.target_units:
        reason = "from --target-units"
    else:
        reason = "as the file states"
    size = max(found.width, found.height)
    low, high = rounded(found.points.min(axis=0), size), rounded(found.points.max(axis=0), size)
    width, height = rounded([found.width, found.height], size)
    lines = [
        f"{shape} {origin}, read in {found.target_units} ({reason}).",
        f"Width:  {cell(width)} {found.units}, x from {cell(low[0])} to {cell(high[0])}",
        f"Height: {cell(height)} {found.units}, y from {cell(low[1])} to {cell(high[1])}",
        f"Length: {cell(found.length)} {found.units}",
    ]
    report(args, found, lines)
