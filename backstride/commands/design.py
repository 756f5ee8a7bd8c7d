"""The commands that make a design: synthesize and fit."""

from argparse import Namespace
from pathlib import Path

import backstride
from backstride.commands.common import end_ticker, open_mechanism, report, table, ticker
from backstride.studies.subject import chosen_point
from backstride.targets.reading import target_for
from export.writers.output import DRAWINGS, check_formats
from loops.files.storage import check_outputs


def function(args: Namespace) -> None:
    if args.outputs:
        check_formats(args.outputs, [".toml"])
    bar = backstride.synthesize_function(args.pair, input_length=args.input_length, units=args.units)
    for path in args.outputs:
        bar.mechanism.save(path)
    pairs = [
        [*pair, round(error, 6), round(angle, 2)]
        for pair, error, angle in zip(args.pair, bar.errors, bar.transmission_angles)
    ]
    lines = table([[link, getattr(bar, link)] for link in ("input", "coupler", "output", "frame")])
    lines += ["", *table([["input (deg)", "output (deg)", "error (deg)", "transmission (deg)"], *pairs], False)]
    report(args, bar, [*lines, *(f"Warning: {defect.message}" for defect in bar.warnings)])


def scale(args: Namespace) -> None:
    mechanism = open_mechanism(args)
    if args.outputs:
        check_formats(args.outputs, [".toml"])
    scaled = backstride.scale_to_height(mechanism, args.point, args.height, about=args.about)
    for path in args.outputs:
        scaled.mechanism.save(path)
    heading = f"Scaled by {scaled.factor:.7g} about {scaled.about}. Lengths in {mechanism.units}:"
    report(args, scaled, [heading, *table(list(scaled.lengths.items()))])


def fit(args: Namespace) -> int:
    mechanism, target, show = open_mechanism(args), None, ticker()
    if args.outputs:
        check_formats(args.outputs, [".toml", *DRAWINGS])
    point = chosen_point(mechanism, args.point)
    if args.target:
        check_outputs(args.outputs, [args.target])
        choices = {name: getattr(args, name) for name in ("target_units", "layer", "curve", "encoding")}
        target = target_for(mechanism, point, args.target, **choices)
    options = {
        name: getattr(args, name) for name in ("spread", "min_transmission", "rocking", "stance", "starts", "seed")
    }
    fitted = backstride.fit(
        mechanism,
        target,
        goals=args.goal or (),
        point=point,
        vary=args.vary and sum(args.vary, []),
        bounds=dict(args.bound or ()),
        progress=lambda count, misfit: show(f"fit: {count} designs tried, best misfit {misfit:.3%}"),
        **options,
    )
    end_ticker()
    for path in args.outputs:
        (fitted.mechanism.save if Path(path).suffix.lower() == ".toml" else fitted.draw)(path)
    before = backstride.dimensions(mechanism)
    lines = table(
        [["dimension", "before", "after"], *([name, before[name], value] for name, value in fitted.dimensions.items())]
    )
    lines += ["", *(f"{name}: {value:.6g}" for name, value in fitted.goals.items())]
    if fitted.rms is not None:
        lines.append(
            f"Distance from the target, in {mechanism.units}: RMS {fitted.rms:.4g}, largest {fitted.largest:.4g}"
        )
    lines.append(f"Worst transmission angle: {fitted.transmission_angle:.1f} deg")
    report(args, fitted, lines + ["Interrupted: this is the best design so far."] * fitted.interrupted)
    return 130 if fitted.interrupted else 0
