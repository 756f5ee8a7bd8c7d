"""`backstride draw`: the diagram and the traced paths."""

import os
from argparse import ArgumentTypeError, Namespace

import backstride
from backstride.commands.opening import read_mechanism
from backstride.commands.options import Command, Commands, names, number
from backstride.commands.printing import report
from loops.errors import BackstrideError

# The options that `backstride.draw` takes under the same names.
_POSES = ("at", "time", "dead_point", "poses", "assembly")
_LOOKS = ("dimensions", "marks", "centres", "four_bar", "view", "path_only", "workspace", "sketch")
_FIGURE = (
    "table",
    "link_labels",
    "subscripts",
    "black_and_white",
    "text_height",
    "line_weight",
    "width",
    "page",
    "scale",
)
_FORMS = ("spline", "tolerance", "units", "r12", "fusion", "animate")


def add(commands: Commands, summary: str) -> None:
    command = Command(commands, "draw", run, summary)
    command.outputs(".dxf, .svg, .png, .pdf, .html, .gif, .sldcrv or .csv; by default an SVG named after FILE")
    command.at("the input to draw, V1,V2 for two drivers; further ones are drawn faintly")
    command.values("--time", number, "T", "the time to draw, in seconds")
    command.value("--dead-point", int, "N", "draw the mechanism at dead point 1 or 2")
    command.value("--poses", int, "N", "overlay N poses at equal steps")
    command.assembly()
    command.values("--point", str, "NAME", "trace this point, in place of the file's")
    command.flag("--dimensions", "state every length and angle and the frame, in a table where there is no room")
    command.flag("--table", "state them all in the table")
    command.value("--marks", int, "N", "mark N equal steps along each path")
    command.flag("--centres", "show the instant centres")
    command.value("--four-bar", names, "P,Q", "show the equivalent four-bar of two links")
    command.value(
        "--view", str, "NAME", "in space: front, side, top, iso, all of these, or TURN,TILT,UP such as 60,20,z"
    )
    command.flag("--workspace", "with several drivers, show everywhere that the traced points can go")
    command.flag("--sketch", "draw the file's sketch, with a loop that does not close and the suspect length marked")
    command.flag("--path-only", "leave out the mechanism")
    command.flag("--spline", "write paths as splines, not polylines")
    command.value("--tolerance", number, "LENGTH", "of the paths, in the output's units; by default 0.01 mm")
    command.cad()
    command.flag("--fusion", "write .csv as Fusion's point file, not as a table")
    command.flag("--animate", "make the SVG move")
    command.value("--link-labels", str, "KIND", "label the links with their numbers or names")
    command.flag("--no-labels", "leave out the points' names")
    command.flag("--subscripts", "set the 2 of O2, and what follows an underscore, as a subscript")
    command.flag("--black-and-white", "hatch the plates and dash the paths, in place of colour")
    command.value("--text-height", number, "MM", "of a label's capitals on paper")
    command.value("--line-weight", number, "MM", "of a link's line on paper")
    command.value("--width", number, "MM", "scale the figure to this width, and state the scale; DXF stays 1:1")
    command.value("--page", str, "SIZE", "the same for a page: A5 to A0, letter or tabloid, as A4 or A4-landscape")
    command.value("--scale", str, "A:B", "print at this scale, such as 1:2")
    command.flag("--title-block", "add a block with the title, scale, units and pose")
    command.values("--field", _field, "NAME=TEXT", "a further row of the title block")


def _field(text: str) -> tuple[str, str]:
    name, is_split, value = text.partition("=")
    if not is_split:
        raise ArgumentTypeError(f"'{text}' needs a name and a text, such as Sheet=2")
    return name, value


def run(args: Namespace) -> None:
    mechanism = read_mechanism(args, checked=not args.sketch)
    if not args.outputs:
        args.outputs = [_default_output(args.file, args.sketch)]
    options = {name: getattr(args, name) for name in (*_POSES, *_LOOKS, *_FIGURE, *_FORMS)}
    title_block = dict(args.field) if args.field else args.title_block
    backstride.draw(
        mechanism, *args.outputs, points=args.point, labels=not args.no_labels, title_block=title_block, **options
    )
    report(args, {})


def _default_output(file: str, sketch: bool) -> str:
    from pathlib import Path

    stem = Path(file).stem
    path = f"{stem}-sketch.svg" if sketch else f"{stem}.svg"
    if os.path.lexists(path):
        raise BackstrideError(f"{path} exists. To replace it, or to write another file, name it with -o.")
    return path
