"""Finds what the README and the manual tell a reader to save, type and run. It needs nothing to be installed."""

import re
import shlex
from pathlib import Path

ROOT = Path(__file__).parent.parent
PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").glob("*.md"))]


def steps_of(page, shells=("sh",)):
    """Each `file` with its name and text, `python` with its program, and `command` with its words, in order.

    A TOML or CSV block that opens with a file's name as a comment is saved under that name. Commands are taken from
    the blocks of `shells`. Those that wait for Ctrl-C or take minutes stand in `console` blocks.
    """
    for language, text in re.findall(r"^```(\w+)\n(.*?)^```", page.read_text(encoding="utf-8"), re.M | re.S):
        if language == "python":
            yield "python", [text]
        elif language in ("toml", "csv") and (name := re.match(rf"# (\S+\.{language})", text)):
            yield "file", [name[1], text]
        elif language in shells:
            for line in re.findall(r"(?:^|^\$ |\.venv/bin/)backstride (.*)", text.replace("\\\n", ""), re.M):
                yield "command", shlex.split(line, comments=True)


def without_step_outputs(words):
    """A command's words, for a Python on which STEP cannot be written."""
    return shlex.split(re.sub(r" -o \S+\.(step|stp)\b", "", shlex.join(words)))
