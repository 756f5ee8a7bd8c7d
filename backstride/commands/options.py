"""How a command states its options: the kinds of value, and the options that several commands share."""

import argparse
import math
from collections.abc import Callable
from typing import Literal, TypeAlias

# What `add_subparsers` returns. argparse has no public name for it.
Commands: TypeAlias = "argparse._SubParsersAction[argparse.ArgumentParser]"
# Carries a command out, and gives the exit status if it may be other than 0.
Run: TypeAlias = Callable[[argparse.Namespace], int | None]
Kind: TypeAlias = Callable[[str], object]


def number(text: str) -> float:
    try:
        if math.isfinite(value := float(text)):
            return value
    except ValueError:
        pass
    advice = "; write decimals with a point" if "," in text else ""
    raise argparse.ArgumentTypeError(f"'{text}' is not a number{advice}")


def numbers(text: str) -> list[float]:
    return [number(part) for part in text.split(",")]


def names(text: str) -> list[str]:
    return [part.strip() for part in text.split(",")]


def whole_numbers(text: str) -> list[int]:
    try:
        return [int(part) for part in text.split(",")]
    except ValueError:
        raise argparse.ArgumentTypeError(f"'{text}' is not a whole number, or several with commas") from None


def named_number(text: str) -> tuple[str, float]:
    name, _, value = text.rpartition("=")
    return name.strip(), number(value)


def named_numbers(text: str) -> tuple[str, list[float]]:
    name, _, value = text.rpartition("=")
    return name.strip(), numbers(value.replace(":", ","))


class Command:
    """Adds a command. It takes "one" mechanism `file`, several ("+"), perhaps one ("?") or None."""

    def __init__(
        self, commands: Commands, name: str, run: Run, summary: str, file: Literal["one", "+", "?"] | None = "one"
    ) -> None:
        sentence = f"{summary[0].upper()}{summary[1:]}."
        self.parser = commands.add_parser(name, help=summary, description=sentence, allow_abbrev=False)
        self.parser.set_defaults(run=run)
        about = "a mechanism file, or the name of a built-in example"
        if file:
            self.parser.add_argument(
                "files" if file == "+" else "file", metavar="FILE", nargs=None if file == "one" else file, help=about
            )
            self.value("--encoding", str, "NAME", "of the files read, such as cp1252; by default it is detected")
        self.flag("--json", "print one JSON document")
        self.flag("--strict", "refuse where a note would be given")

    def flag(self, option: str, about: str) -> None:
        self.parser.add_argument(option, action="store_true", help=about)

    def value(
        self, option: str, kind: Kind, metavar: str, about: str, default: object = None, required: bool = False
    ) -> None:
        if default is not None:
            about += " (default %(default)s)"
        self.parser.add_argument(option, type=kind, metavar=metavar, help=about, default=default, required=required)

    def values(self, option: str, kind: Kind, metavar: str, about: str, required: bool = False) -> None:
        self.parser.add_argument(
            option, type=kind, metavar=metavar, help=f"{about}; repeatable", action="append", required=required
        )

    def outputs(self, formats: str, required: bool = False) -> None:
        self.parser.add_argument(
            "-o",
            "--output",
            dest="outputs",
            action="append",
            default=[],
            metavar="OUT",
            required=required,
            help=f"write {formats}; repeatable",
        )

    def at(self, about: str = "an input in degrees or units, V1,V2 for two drivers") -> None:
        self.values("--at", numbers, "V", about)

    def poses(self, usual_steps: str) -> None:
        self.at()
        self.values("--time", number, "T", "a time in seconds")
        self.value("--steps", int, "N", f"poses over the whole motion; by default {usual_steps}")

    def assembly(self) -> None:
        self.value("--assembly", int, "N", "the assembly, as `assemblies` numbers them at the first --at or the start")

    def point(self) -> None:
        self.value("--point", str, "NAME", "the point to study; by default the traced one")

    def stance(self) -> None:
        self.value("--stance", number, "SHARE", "the lowest share of the path's height that is stance", default=0.15)

    def rpm(self) -> None:
        self.value("--rpm", number, "RPM", "of the crank, negative for clockwise; by default the driver's")

    def legs(self, usual_legs: str) -> None:
        self.value("--legs", int, "N", f"copies at equal phases, twins not counted; by default {usual_legs}")
        self.value("--phases", numbers, "A,B,...", "each leg's lead in degrees")

    def walking(self, usual_legs: str) -> None:
        self.legs(usual_legs)
        self.stance()
        self.value("--load", number, "NEWTONS", "on a foot in stance, upward", default=1.0)
        self.value("--drag", number, "NEWTONS", "on a foot in stance, against its travel", default=0.0)

    def sheet(self) -> None:
        self.value("--thickness", number, "LENGTH", "with --density, weighs the links that state no mass as parts")
        self.value("--density", number, "KG/M3", "of the parts: water has 1000")
        self.value("--width", number, "LENGTH", "of a bar, as for `parts`")
        self.value("--pin", number, "DIAMETER", "of the holes, as for `parts`")

    def cad(self) -> None:
        self.value("--units", str, "UNIT", "of the output: mm, cm, m or in; by default the file's")
        self.flag("--r12", "write DXF R12, for old cutters")

    def target_choices(self, assumed_units: str) -> None:
        self.value("--target-units", str, "UNIT", f"of the target; by default its own, or else {assumed_units}")
        self.value("--layer", str, "NAME", "the DXF layer that holds the target")
        self.value("--curve", whole_numbers, "N", "one of several DXF curves, as they are listed; N,M joins two")
