"""Every command and option. `run` names the function that carries a command out."""

import argparse
import functools
import math
from typing import Any

import backstride


def number(text: str) -> float:
    try:
        if math.isfinite(value := float(text)):
            return value
    except ValueError:
        pass
    raise argparse.ArgumentTypeError(f"'{text}' is not a number" + ("; write decimals with a point" * ("," in text)))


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


class _Command:
    def __init__(self, commands: Any, name: str, run: str, summary: str, file: str | None = "one") -> None:
        self.parser = commands.add_parser(
            name, help=summary, description=summary[0].upper() + summary[1:] + ".", allow_abbrev=False
        )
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

    def value(self, option: str, kind: Any, metavar: str, about: str, **more: Any) -> None:
        about += " (default %(default)s)" * ("default" in more)
        self.parser.add_argument(option, type=kind, metavar=metavar, help=about, **more)

    def values(self, option: str, kind: Any, metavar: str, about: str, **more: Any) -> None:
        self.value(option, kind, metavar, f"{about}; repeatable", action="append", **more)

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

    def assembly(self) -> None:
        self.value("--assembly", int, "N", "the assembly, as `assemblies` numbers them at the first --at or the start")

    def point(self) -> None:
        self.value("--point", str, "NAME", "the point to study; by default the traced one")

    def stance(self) -> None:
        self.value("--stance", number, "SHARE", "the lowest share of the path's height that is stance", default=0.15)

    def cad(self) -> None:
        self.value("--units", str, "UNIT", "of the output: mm, cm, m or in; by default the file's")
        self.flag("--r12", "write DXF R12, for old cutters")


@functools.cache
def build_parser() -> argparse.ArgumentParser:
    parser = argparse.ArgumentParser(
        prog="backstride",
        description="Solve multi-loop linkages and draw them at true scale.",
        epilog="Try: backstride draw eight-bar-leg -o leg.dxf -o leg.svg",
        allow_abbrev=False,
    )
    parser.add_argument("--version", action="version", version=f"backstride {backstride.__version__}")
    commands = parser.add_subparsers(dest="command", metavar="COMMAND")
    for add in (_add_drawing, _add_solving, _add_files, _add_studies, _add_synthesis, _add_fuzz):
        add(commands)
    return parser


def _add_drawing(commands: Any) -> None:
    draw = _Command(commands, "draw", "drawing.draw", "draw the diagram and the traced paths")
    draw.outputs(".dxf, .svg, .png, .pdf, .html, .sldcrv or .csv; by default an SVG named after FILE")
    draw.at("the input to draw, V1,V2 for two drivers; further ones are drawn faintly")
    draw.values("--time", number, "T", "the time to draw, in seconds")
    draw.value("--dead-point", int, "N", "draw the mechanism at dead point 1 or 2")
    draw.value("--poses", int, "N", "overlay N poses at equal steps")
    draw.assembly()
    draw.values("--point", str, "NAME", "trace this point, in place of the file's")
    draw.flag("--dimensions", "dimension the lengths")
    draw.value("--marks", int, "N", "mark N equal steps along each path")
    draw.flag("--centres", "show the instant centres")
    draw.value("--four-bar", names, "P,Q", "show the equivalent four-bar of two links")
    draw.value("--view", str, "NAME", "in space: front, side, top or iso; by default all four")
    draw.flag("--workspace", "with several drivers, show everywhere that the traced points can go")
    draw.flag("--sketch", "draw the file's sketch, with a loop that does not close and the suspect length marked")
    draw.flag("--path-only", "leave out the mechanism")
    draw.flag("--spline", "write paths as splines, not polylines")
    draw.value("--tolerance", number, "LENGTH", "of the paths, in the output's units; by default 0.01 mm")
    draw.cad()
    draw.flag("--fusion", "write .csv as Fusion's point file, not as a table")
    draw.flag("--animate", "make the SVG move")

    plot = _Command(commands, "plot", "drawing.plot", "chart position, velocity and acceleration")
    plot.outputs(".svg, .png or .pdf", required=True)
    plot.values("--point", str, "NAME", "a point to chart; by default the traced ones")
    plot.values("--link", str, "NAME", "a link to chart")
    plot.value("--steps", int, "N", "poses over the whole motion", default=720)
    plot.assembly()

    parts = _Command(commands, "parts", "drawing.parts", "lay out the links as parts to cut")
    parts.outputs(".dxf, .svg, .png or .pdf", required=True)
    parts.value("--width", number, "LENGTH", "of a bar; by default 2.5 pins")
    parts.value("--pin", number, "DIAMETER", "of the holes; by default to suit the mechanism or the width")
    parts.value("--kerf", number, "LENGTH", "the width of the cut", default=0.0)
    parts.cad()
    parts.assembly()


def _add_solving(commands: Any) -> None:
    solve = _Command(commands, "solve", "solving.solve", "give positions, velocities and accelerations")
    solve.at()
    solve.values("--time", number, "T", "a time in seconds")
    solve.value("--steps", int, "N", "poses over the whole motion; by default 12 on screen and 360 otherwise")
    solve.values("--point", str, "NAME", "a point for the table, in place of the traced ones")
    solve.outputs("a .csv table")
    solve.assembly()

    explain = _Command(commands, "explain", "solving.explain", "show how the mechanism is solved, step by step")
    explain.value("--virtual-frame", names, "HELD,ASSUMED", "two links, in place of the planner's choice")
    explain.outputs("a figure of the loops and the construction: .dxf, .svg, .png or .pdf")

    assemblies = _Command(
        commands, "assemblies", "assemblies.assemblies", "list or draw every way to put the links together"
    )
    assemblies.value("--at", numbers, "V", "the input, V1,V2 for two drivers; by default the start")
    assemblies.flag("--mirrored", "add those in which a link that no sketch shows is its mirror image")
    assemblies.value("--assembly", int, "N", "this one alone")
    assemblies.outputs("a sheet, .svg, .dxf, .png or .pdf; or with --assembly, a .toml copy of FILE with that sketch")

    analyze = _Command(
        commands, "analyze", "solving.analyze", "find mobility, range, dead points and transmission angles"
    )
    analyze.value("--at", numbers, "V", "also give the instant centres at this input")
    analyze.value("--dead-point", int, "N", "also give the instant centres at dead point 1 or 2")
    analyze.flag("--centres", "also give the instant centres, by default at the start")
    analyze.value("--four-bar", names, "P,Q", "also give the equivalent four-bar of two links")
    analyze.assembly()


def _add_files(commands: Any) -> None:
    examples = _Command(
        commands, "examples", "files.examples", "list the built-in mechanisms, or copy one to edit", None
    )
    examples.parser.add_argument("name", nargs="?", metavar="NAME", help="the example to copy")
    examples.outputs("the copy here; by default NAME.toml, if that is free")

    pyslvs = _Command(
        commands, "import", "files.import_pyslvs", "turn a Pyslvs expression or project into a mechanism file", None
    )
    pyslvs.parser.add_argument(
        "source",
        metavar="SOURCE",
        help="a .pyslvs project, a file that holds M[J[...], ...], the expression itself, or -",
    )
    pyslvs.value("--encoding", str, "NAME", "of the file or standard input; by default it is detected")
    pyslvs.values(
        "--driver",
        names,
        "P0,P1",
        "turn the direction between two points, or slide one, in place of a project's inputs",
    )
    pyslvs.value("--units", str, "UNIT", "of the coordinates", default="mm")
    pyslvs.outputs("the .toml file; by default it is printed")


def _add_studies(commands: Any) -> None:
    gait = _Command(commands, "gait", "studies.gait", "measure how well legs walk, side by side", "+")
    gait.point()
    gait.value("--legs", int, "N", "legs at equal phases; by default 2")
    gait.value("--phases", numbers, "A,B,...", "each leg's lead in degrees")
    gait.stance()
    gait.value("--load", number, "NEWTONS", "on a foot in stance, upward", default=1.0)
    gait.value("--drag", number, "NEWTONS", "on a foot in stance, against its travel", default=0.0)
    gait.outputs("charts: .svg, .png or .pdf")
    gait.assembly()

    designs = _Command(commands, "designs", "studies.designs", "solve many sets of dimensions at once")
    designs.values("--set", named_numbers, "NAME=V1,V2,...", "a dimension's value in each design", required=True)
    designs.point()
    designs.at("an input to solve, in place of the whole motion")
    designs.value("--steps", int, "N", "poses over the whole motion; by default 360")
    designs.assembly()

    study = _Command(commands, "tolerance", "studies.tolerance", "rank dimensions, and add up or share out tolerances")
    study.point()
    study.values("--tolerance", named_number, "[NAME=]T", "±T on one dimension, or on every length and coordinate")
    study.value("--allowed", number, "ERROR", "share out this error of the point")
    study.values("--weight", named_number, "NAME=K", "a dimension's share, by default 1; 0 holds it exact")
    study.flag("--rss", "share out by root-sum-square, not by worst case")
    study.at("an input to study, in place of the whole motion")
    study.value("--steps", int, "N", "poses over the whole motion", default=360)
    study.value("--samples", int, "N", "Monte Carlo designs", default=2000)
    study.value("--seed", int, "S", "of the random designs", default=0)
    study.value("--magnify", number, "FACTOR", "of the drawn band; by default enough to see it")
    study.outputs("the error band on the diagram, or with no tolerances a chart of the ranking")
    study.assembly()

    inverse = _Command(commands, "inverse", "studies.inverse", "find the inputs that put a point where it is wanted")
    inverse.point()
    inverse.values("--to", numbers, "X,Y[,Z]", "a wanted position", required=True)
    inverse.values("--velocity", numbers, "X,Y[,Z]", "the wanted velocity at each position")
    inverse.value("--within", number, "LENGTH", "accept a position this far off")
    inverse.outputs("a .csv table")
    inverse.assembly()


def _add_synthesis(commands: Any) -> None:
    kinds = commands.add_parser("synthesize", help="find a four-bar from angles, or scale a mechanism to a height")
    kinds = kinds.add_subparsers(dest="kind", metavar="KIND", required=True)
    function = _Command(
        kinds, "function", "design.function", "find the four-bar that turns input angles into output angles", None
    )
    function.values("--pair", numbers, "IN,OUT", "angles in degrees; at least three pairs", required=True)
    function.value("--input-length", number, "LENGTH", "of the input link", default=1.0)
    function.value("--units", str, "UNIT", "of the written mechanism", default="mm")
    function.outputs("the mechanism, .toml")

    scale = _Command(kinds, "scale", "design.scale", "scale a mechanism so that a point reaches a height")
    scale.point()
    scale.value("--height", number, "Y", "the highest that the point is to go", required=True)
    scale.value("--about", str, "NAME", "the frame point that stays put; by default the first")
    scale.outputs("the mechanism, .toml")

    target = _Command(commands, "target", "targets.target", "say what is read from a path file", None)
    target.parser.add_argument("file", metavar="FILE", help="a .dxf drawing, or a table such as .csv")
    target.value("--encoding", str, "NAME", "of a table, such as cp1252; by default it is detected")
    target.value("--units", str, "UNIT", "of the output: mm, cm, m or in", default="mm")
    _add_target_choices(target, "those of --units")
    target.value("--point", str, "NAME", "the point whose path to take, if the file holds several")
    target.outputs("a picture of the path: .dxf, .svg, .png or .pdf")

    fit = _Command(commands, "fit", "design.fit", "vary dimensions toward a target path or gait goals")
    fit.value("--target", str, "PATH", "a .csv or .dxf file of the wanted path")
    _add_target_choices(fit, "the mechanism's")
    fit.values("--goal", str, "GOAL", "such as 'stride>=100', 'flatness<=0.5' or 'height=30'")
    fit.point()
    fit.values("--vary", names, "NAME,...", "dimensions to vary; by default all")
    fit.values("--bound", named_numbers, "NAME=LOW:HIGH", "the range of one dimension")
    fit.value("--spread", number, "SHARE", "the range of the others, each way", default=0.2)
    fit.value(
        "--min-transmission",
        number,
        "DEGREES",
        "by default 1 for a target and 30 for goals, or 0.9 of the file's own if less",
    )
    fit.flag("--rocking", "allow an input that does not turn fully")
    fit.stance()
    fit.value("--starts", int, "N", "the most descents, from the best of the designs screened", default=4)
    fit.value("--seed", int, "S", "of the random starts", default=0)
    fit.outputs("the mechanism, .toml, or a drawing with the target")
    fit.assembly()


def _add_target_choices(command: _Command, assumed_units: str) -> None:
    command.value("--target-units", str, "UNIT", f"of the target; by default its own, or else {assumed_units}")
    command.value("--layer", str, "NAME", "the DXF layer that holds the target")
    command.value("--curve", whole_numbers, "N", "one of several DXF curves, as they are listed; N,M joins two")


def _add_fuzz(commands: Any) -> None:
    fuzz = _Command(
        commands, "fuzz", "fuzzing.fuzz", "test random mechanisms, or FILE disturbed, for closure and branch jumps", "?"
    )
    fuzz.value("--examples", int, "N", "mechanisms to try", default=200)
    fuzz.value("--seed", int, "S", "of the random mechanisms", default=0)
    fuzz.values("--family", str, "NAME", "generic, special, rounded, rough or mistyped; by default all")
    fuzz.value("--spread", number, "SHARE", "the most that FILE's dimensions are disturbed", default=0.05)
    fuzz.outputs("the shrunk case of a fault here; by default fuzz-fault.toml, or the next free name")
