"""The list of commands. Each has a file of its name, whose `add` states its options and whose `run` does its work.

A command's help loads that file, so it imports nothing heavy until it runs.
"""

import argparse
import importlib
import keyword
from collections.abc import Container

import backstride
from loops.errors import suggestion

# By what the user wants to do. `--help` gives each command one line, and must fit 80 columns by 24 rows.
_GROUPS = {
    "Start": {
        "edit": "drag pins in the live editor, or draw a path and get a leg",
        "examples": "list the built-in mechanisms, or copy one to edit",
        "import": "turn a Pyslvs expression or project into a mechanism file",
    },
    "Find": {
        "synthesize": "find a mechanism for a path, gait, poses or angles; or scale",
        "fit": "vary dimensions toward a target path or gait goals",
        "target": "say what is read from a path file",
    },
    "Draw": {
        "draw": "draw the diagram and the traced paths",
        "plot": "chart position, velocity, acceleration or any other quantity",
        "assemblies": "list or draw every way to put the links together",
    },
    "Study": {
        "solve": "give positions, velocities and accelerations",
        "explain": "show how the mechanism is solved, step by step",
        "analyze": "find mobility, range, dead points and transmission angles",
        "gait": "measure how well legs walk, side by side",
        "forces": "find drivers' effort and power, and loads on pins and guides",
        "inverse": "find the inputs that put a point where it is wanted",
        "designs": "solve many sets of dimensions at once",
    },
    "Build": {
        "parts": "lay out the links as parts to cut, in layers; or make a kit",
        "motor": "find a whole walker's torque, and the worst load on each pin",
        "code": "write the poses as C, for a controller",
    },
    "Check": {
        "tolerance": "rank dimensions, and add up or share out tolerances",
        "model": "write a model for the simulator MuJoCo",
        "fuzz": "test the solver on random mechanisms, or on FILE disturbed",
    },
}
_COMMANDS = {name: summary for group in _GROUPS.values() for name, summary in group.items()}
_FIRST_TRY = "Try: backstride draw eight-bar-leg -o leg.svg"


class _Parser(argparse.ArgumentParser):
    """Lists the commands in groups, which argparse cannot."""

    def format_help(self) -> str:
        lines = [self.format_usage().rstrip()]
        for title, group in _GROUPS.items():
            for row, (name, summary) in enumerate(group.items()):
                heading = title if row == 0 else ""
                lines.append(f"{heading:7}{name:12}{summary}")
        lines.append(f"{_FIRST_TRY}   Options: backstride COMMAND -h")
        return "\n".join(lines) + "\n"


def build_parser(wanted: Container[str] = _COMMANDS) -> argparse.ArgumentParser:
    """Lists every command. Only those `wanted` are loaded and get their options, which keeps the start quick."""
    parser = _Parser(prog="backstride", allow_abbrev=False)
    parser.add_argument("--version", action="version", version=f"backstride {backstride.__version__}")
    commands = parser.add_subparsers(dest="command", metavar="COMMAND", parser_class=argparse.ArgumentParser)
    for name, summary in _COMMANDS.items():
        if name in wanted:
            file = f"{name}_" if keyword.iskeyword(name) else name
            importlib.import_module(f"backstride.commands.{file}").add(commands, summary)
        else:
            commands.add_parser(name)
    return parser


def check_command(parser: argparse.ArgumentParser, word: str) -> None:
    """Refuses a mistyped command with the nearest one, where argparse would list them all."""
    if word not in _COMMANDS and not word.startswith("-"):
        parser.error(f"There is no command '{word}'. {suggestion(word, _COMMANDS)}")
