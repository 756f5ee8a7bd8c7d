"""`backstride examples`: lists the built-in mechanisms, or copies one to edit."""

import os
from argparse import Namespace

import backstride
from backstride.commands.options import Command, Commands
from backstride.commands.printing import report
from loops import limits
from loops.errors import BackstrideError


def add(commands: Commands, summary: str) -> None:
    command = Command(commands, "examples", run, summary, file=None)
    command.parser.add_argument("name", nargs="?", metavar="NAME", help="the example to copy")
    command.outputs("the copy here; by default NAME.toml, if that is free")


def run(args: Namespace) -> None:
    if args.name is None:
        _list(args)
    else:
        _copy(args)


def _list(args: Namespace) -> None:
    if args.outputs:
        raise BackstrideError("Name the example to copy, as in: backstride examples four-bar -o mine.toml")
    found = backstride.examples()
    lines = [f"{name:18}{about}" for name, about in found.items()]
    lines += ["", "Use a name in place of FILE, or copy one to edit: backstride examples NAME"]
    report(args, {"examples": found}, lines)


def _copy(args: Namespace) -> None:
    from backstride.catalogue import example_file
    from export.writers.output import check_formats
    from loops.files import storage

    text = example_file(args.name).read_text(encoding="utf-8")
    args.outputs = args.outputs or [f"{args.name}.toml"]
    check_formats(args.outputs, [".toml"])
    for path in args.outputs:
        # The file that is there is most likely an earlier copy, with the user's edits in it.
        if os.path.lexists(path) and storage.read_bytes(path, limits.FILE_BYTES) != text.encode():
            raise BackstrideError(f"{path} exists, and is left as it is. Choose another name with -o.")
    for path in args.outputs:
        storage.write_text(path, text)
    report(args, {})
