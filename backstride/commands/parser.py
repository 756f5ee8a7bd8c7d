"""The list of commands. Each has a file of its name, whose `add` states its options and whose `run` does its work.

A command's help loads that file, so it imports nothing heavy until it runs.
"""

import argparse
import importlib
import keyword
from collections.abc import Container

import backstride

_COMMANDS = {
    "draw": "draw the diagram and the traced paths",
    "plot": "chart position, velocity and acceleration, or any quantity against another",
    "parts": "lay out the links as parts to cut, with their layers; or make a whole kit",
    "code": "write the poses as C, for a controller",
    "model": "write a model for the simulator MuJoCo",
    "solve": "give positions, velocities and accelerations",
    "explain": "show how the mechanism is solved, step by step",
    "assemblies": "list or draw every way to put the links together",
    "analyze": "find mobility, range, dead points and transmission angles",
    "examples": "list the built-in mechanisms, or copy one to edit",
    "import": "turn a Pyslvs expression or project into a mechanism file",
    "gait": "measure how well legs walk, side by side",
    "forces": "find each driver's effort and power, and the force at every pin and guide",
    "motor": "find the torque that a whole walker needs, and the worst load on each pin",
    "designs": "solve many sets of dimensions at once",
    "tolerance": "rank dimensions, and add up or share out tolerances",
    "inverse": "find the inputs that put a point where it is wanted",
    "synthesize": "find a mechanism for a path, a gait, poses or angles; or scale one",
    "target": "say what is read from a path file",
    "fit": "vary dimensions toward a target path or gait goals",
    "fuzz": "test random mechanisms, or FILE disturbed, for closure and branch jumps",
}


def build_parser(wanted: Container[str] = _COMMANDS) -> argparse.ArgumentParser:
    """Lists every command. Only those `wanted` are loaded and get their options, which keeps the start quick."""
    parser = argparse.ArgumentParser(
        prog="backstride",
        description="Solve multi-loop linkages and draw them at true scale.",
        epilog="Try: backstride draw eight-bar-leg -o leg.dxf -o leg.svg",
        allow_abbrev=False,
    )
    parser.add_argument("--version", action="version", version=f"backstride {backstride.__version__}")
    commands = parser.add_subparsers(dest="command", metavar="COMMAND")
    for name, summary in _COMMANDS.items():
        if name in wanted:
            file = f"{name}_" if keyword.iskeyword(name) else name
            importlib.import_module(f"backstride.commands.{file}").add(commands, summary)
        else:
            commands.add_parser(name, help=summary)
    return parser
