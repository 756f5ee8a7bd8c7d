"""The commands that make mechanism files: examples and import."""

import os
import re
import sys
from argparse import Namespace

from backstride import catalogue, mechanism
from backstride.commands.common import report
from export.output import check_formats
from loops import file, limits, storage
from loops.errors import BackstrideError
from loops.model import Driver


def examples(args: Namespace) -> None:
    if args.name is None:
        if args.outputs:
            raise BackstrideError("Name the example to copy, as in: backstride examples four-bar -o mine.toml")
        found = catalogue.examples()
        lines = [f"{name:18}{about}" for name, about in found.items()]
        report(
            args,
            {"examples": found},
            [*lines, "", "Use a name in place of FILE, or copy one to edit: backstride examples NAME"],
        )
        return
    text = catalogue.example_file(args.name).read_text(encoding="utf-8")
    args.outputs = args.outputs or [f"{args.name}.toml"]
    check_formats(args.outputs, [".toml"])
    for path in args.outputs:
        # The file that is there is most likely an earlier copy, with the user's edits in it.
        if os.path.lexists(path) and storage.read_bytes(path, limits.FILE_BYTES) != text.encode():
            raise BackstrideError(f"{path} exists, and is left as it is. Choose another name with -o.")
    for path in args.outputs:
        storage.write_text(path, text)
    report(args, {})


def import_pyslvs(args: Namespace) -> None:
    if args.outputs:
        check_formats(args.outputs, [".toml"])
    if args.source == "-":
        text = sys.stdin.read(limits.FILE_BYTES + 1)
    elif re.match(r"\s*M\s*\[", args.source) and not os.path.isfile(args.source):
        text = args.source
    else:
        args.file = args.source
        storage.check_outputs(args.outputs, [args.source])
        text = storage.read_text(args.source, limits.FILE_BYTES, args.encoding)
    ends = [points[0].split("-") if len(points) == 1 else points for points in args.driver or ()]
    drivers = [Driver(slide=points[0]) if len(points) == 1 else Driver(angle=points) for points in ends]
    imported = mechanism.import_pyslvs(text, drivers=drivers or None, units=args.units)
    for path in args.outputs:
        imported.save(path)
    report(args, {"text": file.dumps(imported)}, [] if args.outputs else [file.dumps(imported).rstrip()])
