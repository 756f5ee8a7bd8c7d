"""`backstride edit`: serves the live editor until it is interrupted."""

import gc
import sys
from argparse import Namespace

import backstride
from backstride.commands.options import Command, Commands
from backstride.commands.printing import report


def add(commands: Commands, summary: str) -> None:
    command = Command(commands, "edit", run, summary, file="?")
    command.parser.epilog = "FILE may be a new name that ends in .toml. Nothing is written to it until you save."
    command.flag("--no-browser", "only print the address")
    command.value("--port", int, "N", "on this machine; 0 takes a free one", default=0)


def run(args: Namespace) -> None:
    from backstride.editor.server.serving import serve_until_interrupted

    editor = backstride.edit(args.file, port=args.port, browser=not args.no_browser, encoding=args.encoding, wait=False)
    # A full collection of all that has been imported takes two frames' time, in which a drag would stall.
    gc.freeze()

    def announce() -> None:
        report(args, {"address": editor.address, "file": str(editor.file)}, [editor.address])
        sys.stdout.flush()
        if not args.json:
            print(f"Editing {editor.file} at that address. Ctrl-C stops the editor.", file=sys.stderr, flush=True)

    serve_until_interrupted(editor, announce)
