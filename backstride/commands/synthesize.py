"""`backstride synthesize`: all its kinds, and the work of two: a four-bar from pairs of angles, and scaling."""

from argparse import Namespace

import backstride
from backstride.commands import synthesize_motion, synthesize_search
from backstride.commands.opening import open_mechanism
from backstride.commands.options import Command, Commands, number, numbers
from backstride.commands.printing import report, report_on_leg, table


def add(commands: Commands, summary: str) -> None:
    family = commands.add_parser("synthesize", help=summary)
    kinds = family.add_subparsers(dest="kind", metavar="KIND", required=True)
    synthesize_search.add(kinds)
    synthesize_motion.add(kinds)

    function = Command(
        kinds, "function", run_function, "find the four-bar that turns input angles into output angles", file=None
    )
    function.values("--pair", numbers, "IN,OUT", "angles in degrees; at least three pairs", required=True)
    function.value("--input-length", number, "LENGTH", "of the input link", default=1.0)
    function.value("--units", str, "UNIT", "of the written mechanism", default="mm")
    function.outputs("the mechanism, .toml")

    scale = Command(kinds, "scale", run_scale, "scale a mechanism so that a point reaches a height")
    scale.point()
    scale.value("--height", number, "Y", "the highest that the point is to go", required=True)
    scale.value("--about", str, "NAME", "the frame point that stays put; by default the first")
    scale.outputs("the mechanism, .toml")


def run_function(args: Namespace) -> None:
    from export.writers.output import check_optional_formats

    check_optional_formats(args.outputs, [".toml"])
    bar = backstride.synthesize_function(args.pair, input_length=args.input_length, units=args.units)
    for path in args.outputs:
        bar.mechanism.save(path)
    pairs = [
        [*pair, round(error, 6), round(angle, 2)]
        for pair, error, angle in zip(args.pair, bar.errors, bar.transmission_angles)
    ]
    lines = table([[link, getattr(bar, link)] for link in ("input", "coupler", "output", "frame")])
    lines += ["", *table([["input (deg)", "output (deg)", "error (deg)", "transmission (deg)"], *pairs], names=False)]
    report(args, bar, [*lines, *(f"Warning: {defect.message}" for defect in bar.warnings)])


def run_scale(args: Namespace) -> None:
    from export.writers.output import check_optional_formats

    mechanism = open_mechanism(args)
    check_optional_formats(args.outputs, [".toml"])
    scaled = backstride.scale_to_height(mechanism, args.point, args.height, about=args.about)
    for path in args.outputs:
        scaled.mechanism.save(path)
    heading = f"Scaled by {scaled.factor:.7g} about {scaled.about}. Lengths in {mechanism.units}:"
    lines = [heading, *table(list(scaled.lengths.items()))]
    report_on_leg(args, mechanism, scaled, lines, "Every leg is scaled alike, and any `mass` is left as it was.")
