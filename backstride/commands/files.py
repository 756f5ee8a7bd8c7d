"""The commands that make mechanism files: examples and import."""

import os
import re
from argparse import Namespace

from backstride import catalogue, importing, mechanism
from backstride.commands.common import report
from export.writers.output import check_formats
from loops import limits
from loops.errors import BackstrideError
from loops.files import file, pyslvs, pyslvs_project, storage, streams
from loops.model.stated import Driver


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
    drivers = [_driver(points) for points in args.driver or ()]
    imported = mechanism.import_pyslvs(_pyslvs_text(args), drivers=drivers or None, units=args.units)
    importing.check_usable(imported)
    for path in args.outputs:
        imported.save(path)
    report(args, {"text": file.dumps(imported)}, [] if args.outputs else [file.dumps(imported).rstrip()])


def _pyslvs_text(args: Namespace) -> str:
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
    ends = re.split("->?", words[0]) if len(words) == 1 else words
    if len(ends) > 2:
        raise BackstrideError("--driver takes two joints for a crank, as in P0,P1, or one for a slider.")
    joints = [re.sub(r"(?i)^(?:point|p)?(\d+)$", r"P\1", end.strip()) for end in ends]
    return pyslvs.input_driver(joints[0], joints[-1])
