"""The `backstride` command. Nothing heavy is imported until a command runs, so help comes at once."""

import re
import sys
import warnings
from collections.abc import Sequence

from backstride.commands.parser import build_parser, check_command
from backstride.commands.progress import INTERRUPTED
from loops.errors import BackstrideError, BackstrideWarning, locate
from loops.files.streams import OutputLost, guarded_outputs


def _with_signed_values(words: Sequence[str]) -> list[str]:
    """Joins `--at -30,5` or `--y -y(P)` into one word, which argparse would take for two options."""
    joined: list[str] = []
    for word in words:
        if joined and re.fullmatch(r"--[\w-]+", joined[-1]) and re.match(r"-([\d.(]|\w+\()", word):
            joined[-1] += f"={word}"
        else:
            joined.append(word)
    return joined


def _run(words: Sequence[str]) -> int:
    parser = build_parser(wanted=words)
    if words:
        check_command(parser, words[0])
    args = parser.parse_args(_with_signed_values(words))
    if not args.command:
        parser.print_help()
        return 0
    if args.strict:
        warnings.simplefilter("error", BackstrideWarning)
    try:
        return args.run(args) or 0
    except (BackstrideError, BackstrideWarning) as stop:
        error = stop if isinstance(stop, BackstrideError) else BackstrideError(f"{stop} (--strict refuses a note.)")
        if file := getattr(args, "file", None):
            locate(error, file)
        raise error from None


def _outcome(words: Sequence[str]) -> tuple[int, str]:
    """The exit status, and the refusal if there is one."""
    try:
        try:
            return _run(words), ""
        finally:
            # A full disk shows only now. Help and the version pass here too, on their way out as SystemExit.
            sys.stdout.flush()
    except BackstrideError as error:
        return 1, str(error)
    except MemoryError:
        return 1, "There is not enough memory. Ask for fewer poses."
    except OutputLost as error:
        # A reader such as `head` leaves because it has seen enough.
        return (0, "") if error.reader_left else (1, str(error))
    except BaseException as error:
        if not _comes_of_interrupt(error):
            raise
        return INTERRUPTED, "Interrupted."


def _comes_of_interrupt(error: BaseException | None) -> bool:
    """Ctrl-C during a library's import may come out as another error, such as ImportError."""
    while error and not isinstance(error, KeyboardInterrupt):
        error = error.__cause__
    return error is not None


def _print_notes(caught: Sequence[warnings.WarningMessage]) -> None:
    """A library's warning means nothing to a user, so it is shown only if Python's -W asks, and never as a note."""
    for warning in {str(warning.message): warning for warning in caught}.values():
        if issubclass(warning.category, BackstrideWarning):
            print(f"note: {warning.message}", file=sys.stderr)
        elif sys.warnoptions:
            warnings.showwarning(warning.message, warning.category, warning.filename, warning.lineno)


def main(argv: Sequence[str] | None = None) -> int:
    with guarded_outputs():
        with warnings.catch_warnings(record=True) as caught:
            warnings.simplefilter("always", BackstrideWarning)
            status, refusal = _outcome(sys.argv[1:] if argv is None else argv)
        _print_notes(caught)
        if refusal:
            print(f"backstride: {refusal}", file=sys.stderr)
    return status
