"""The `backstride` command. Nothing heavy is imported until a command runs, so help comes at once."""

import importlib
import io
import os
import re
import sys
import warnings
from collections.abc import Sequence

from backstride.commands.parser import build_parser
from loops.errors import BackstrideError, BackstrideWarning, locate


def _with_signed_values(words: Sequence[str]) -> list[str]:
    """Joins `--at -30,5` into one word, which argparse would take for two options."""
    joined: list[str] = []
    for word in words:
        if joined and re.fullmatch(r"--[\w-]+", joined[-1]) and re.match(r"-[\d.]", word):
            joined[-1] += f"={word}"
        else:
            joined.append(word)
    return joined


def main(argv: Sequence[str] | None = None) -> int:
    for stream in (sys.stdout, sys.stderr):
        if isinstance(stream, io.TextIOWrapper):
            stream.reconfigure(errors="backslashreplace")
    parser = build_parser()
    args = parser.parse_args(_with_signed_values(sys.argv[1:] if argv is None else argv))
    if not args.command:
        parser.print_help()
        return 0
    module, function = args.run.split(".")
    with warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always", BackstrideWarning)
        try:
            status = getattr(importlib.import_module(f"backstride.commands.{module}"), function)(args) or 0
            sys.stdout.flush()
            refusal = ""
        except BackstrideError as error:
            if file := getattr(args, "file", None):
                locate(error, file)
            status, refusal = 1, str(error)
        except MemoryError:
            status, refusal = 1, "There is not enough memory. Ask for fewer poses."
        except KeyboardInterrupt:
            status, refusal = 130, "Interrupted."
        except BrokenPipeError:
            # The reader has gone, as with `| head`. Python would complain when it flushes at exit.
            os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
            return 0
    for message in dict.fromkeys(str(warning.message) for warning in caught):
        print(f"note: {message}", file=sys.stderr)
    if refusal:
        print(f"backstride: {refusal}", file=sys.stderr)
    return status
