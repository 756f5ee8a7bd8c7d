"""Takes the steps of a page of the docs, given as JSON on the standard input, and stops at the first that fails."""

import json
import subprocess
import sys
from pathlib import Path

from backstride.commands import main


def status_of(kind, words):
    if kind == "file":
        name, text = words
        Path(name).write_text(text, encoding="utf-8")
        return 0
    if kind == "process":
        return subprocess.run(words).returncode
    try:
        return main(words)
    except SystemExit as stop:
        return stop.code


if __name__ == "__main__":
    for kind, words in json.load(sys.stdin):
        if status_of(kind, words):
            sys.exit(f"Failed: {words}")
