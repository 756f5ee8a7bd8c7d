"""`backstride import`: a mechanism file from a Pyslvs expression or project."""

from __future__ import annotations

import os
import re
from argparse import Namespace
from typing import TYPE_CHECKING

import backstride
from backstride.commands.options import Command, Commands, names
from backstride.commands.printing import report
from loops import limits
from loops.errors import BackstrideError

if TYPE_CHECKING:
    from loops.model.stated import Driver


def add(commands: Commands, summary: str) -> None:
    command = Command(commands, "import", run, summary, file=None)
    command.parser.add_argument(
        "source",
        metavar="SOURCE",
        help="a .pyslvs project, a file that holds M[J[...], ...], the expression itself, or -",
    )
    command.value("--encoding", str, "NAME", "of the file or standard input; by default it is detected")
    command.values(
        "--driver",
        names,
        "P0,P1",
        "turn the direction between two points, or slide one, in place of a project's inputs",
    )
    command.value("--units", str, "UNIT", "of the coordinates", default="mm")
    command.outputs("the .toml file; by default it is printed")


def run(args: Namespace) -> None:
    from backstride.importing import check_usable
    from export.writers.output import check_optional_formats
    from loops.files import file

    check_optional_formats(args.outputs, [".toml"])
    drivers = [_driver(points) for points in args.driver or ()]
    imported = backstride.import_pyslvs(_pyslvs_text(args), drivers=drivers or None, units=args.units)
    check_usable(imported)
    for path in args.outputs:
        imported.save(path)
    text = file.dumps(imported)
    report(args, {"text": text}, [] if args.outputs else [text.rstrip()])


def _pyslvs_text(args: Namespace) -> str:
    from loops.files import pyslvs_project, storage, streams

    if args.source == "-":
        storage.check_outputs(args.outputs, ["/dev/stdin"])
        name, data = "Standard input", streams.read_input(limits.FILE_BYTES + 1)
    elif re.search(r"^\s*M\s*\[|J\s*\[\s*[RP]", args.source, re.I) and not os.path.isfile(args.source):
        return args.source
    else:
        args.file = args.source
        storage.check_outputs(args.outputs, [args.source])
        name, data = args.source, storage.read_start(args.source, limits.FILE_BYTES + 1)
    pyslvs_project.refuse_binary(data, name)
    storage.check_size(data, name, limits.FILE_BYTES)
    return storage.decode(data, name, args.encoding)


def _driver(words: list[str]) -> Driver:
    """From `P0,P1`, `P0-P1` or `P2`; or as Pyslvs shows an input, `Point0->Point1`."""
    from loops.files.pyslvs import input_driver

    ends = re.split("->?", words[0]) if len(words) == 1 else words
    if len(ends) > 2:
        raise BackstrideError("--driver takes two joints for a crank, as in P0,P1, or one for a slider.")
    joints = [re.sub(r"(?i)^(?:point|p)?(\d+)$", r"P\1", end.strip()) for end in ends]
    return input_driver(joints[0], joints[-1])
