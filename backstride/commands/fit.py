"""`backstride fit`: varies dimensions toward a target path or gait goals."""

from __future__ import annotations

import math
from argparse import Namespace
from collections.abc import Iterator, Mapping
from typing import TYPE_CHECKING

import backstride
from backstride.commands.opening import open_mechanism
from backstride.commands.options import Command, Commands, named_numbers, names, number
from backstride.commands.printing import report_on_leg, table
from backstride.commands.progress import INTERRUPTED, end_ticker, ticker

if TYPE_CHECKING:
    from backstride.mechanism import Mechanism
    from backstride.synthesis.adjustment.similarity import Similarity
    from backstride.synthesis.fitting import Fit


def add(commands: Commands, summary: str) -> None:
    command = Command(commands, "fit", run, summary)
    command.value("--target", str, "PATH", "a .csv or .dxf file of the wanted path")
    command.target_choices("the mechanism's")
    command.flag("--place", "first shift, turn, scale and perhaps mirror the whole mechanism onto the target")
    command.values("--goal", str, "GOAL", "such as 'stride>=100', 'flatness<=0.5' or 'height=30'")
    command.point()
    command.values("--vary", names, "NAME,...", "dimensions to vary; by default all")
    command.values("--bound", named_numbers, "NAME=LOW:HIGH", "the range of one dimension")
    command.value("--spread", number, "SHARE", "the range of the others, each way", default=0.2)
    command.value(
        "--min-transmission",
        number,
        "DEGREES",
        "by default 1 for a target and 30 for goals, or 0.9 of the file's own if less",
    )
    command.flag("--rocking", "allow an input that does not turn fully")
    command.stance()
    command.value("--starts", int, "N", "the most descents, from the best of the designs screened", default=4)
    command.value("--seed", int, "S", "of the random starts", default=0)
    command.outputs("the mechanism, .toml, or a drawing with the target")
    command.assembly()


def run(args: Namespace) -> int:
    from backstride.studies.subject import chosen_point
    from backstride.targets.reading import target_for
    from export.writers.output import DRAWINGS, check_optional_formats
    from loops.files.storage import check_outputs

    # A fit may free a crank, so it is the fitted walker that gets the notes.
    mechanism = open_mechanism(args, questioned=False)
    suffixes = check_optional_formats(args.outputs, [".toml", *DRAWINGS])
    point = chosen_point(mechanism, args.point)
    target = None
    if args.target:
        check_outputs(args.outputs, [args.target])
        choices = {name: getattr(args, name) for name in ("target_units", "layer", "curve", "encoding")}
        target = target_for(mechanism, point, args.target, **choices)
    passed_on = ("spread", "min_transmission", "rocking", "stance", "starts", "seed", "place")
    options = {name: getattr(args, name) for name in passed_on}
    vary = [name for group in args.vary for name in group] if args.vary else None
    show = ticker()

    def progress(count: int, misfit: float) -> None:
        best = f"best misfit {misfit:.3%}" if math.isfinite(misfit) else "none that runs yet"
        show(f"fit: {count} designs tried, {best}")

    fitted = backstride.fit(
        mechanism,
        target,
        goals=args.goal or (),
        point=point,
        vary=vary,
        bounds=dict(args.bound or ()),
        progress=progress,
        **options,
    )
    end_ticker()
    for path, suffix in zip(args.outputs, suffixes):
        if suffix == ".toml":
            fitted.mechanism.save(path)
        else:
            fitted.draw(path)
    others = "Every leg changes alike; `backstride gait` measures the whole."
    report_on_leg(args, mechanism, fitted, _lines(mechanism, fitted), others)
    return INTERRUPTED if fitted.interrupted else 0


def _placement_line(by: Similarity, units: str) -> str:
    mirror = "mirrored left to right" if by.mirrored else "not mirrored"
    x, y = by.shift
    return (
        f"Placed: {mirror}, scaled by {by.scale:.4g} and turned by {by.turn:z.1f} deg about the origin, "
        f"then shifted by ({x:z.5g}, {y:z.5g}) {units}"
    )


def _lines(mechanism: Mechanism, fitted: Fit) -> Iterator[str]:
    from backstride.base.resizing import with_named_dimensions
    from backstride.solving import solver_for

    solver = solver_for(with_named_dimensions(mechanism, fitted.dimensions))
    stated: Mapping[str, float] = {name: solver.dimensions[solver.dimension_name(name)] for name in fitted.dimensions}
    columns = {"stated": stated, "placed": fitted.placed} if fitted.placed else {"before": stated}
    columns["after"] = fitted.dimensions
    if fitted.placement:
        yield _placement_line(fitted.placement, mechanism.units)
        yield ""
    rows = [[name, *(column[name] for column in columns.values())] for name in fitted.dimensions]
    yield from table([["dimension", *columns], *rows])
    yield ""
    for name, value in fitted.goals.items():
        yield f"{name}: {value:.6g}"
    if fitted.rms is not None:
        yield f"Distance from the target, in {mechanism.units}: RMS {fitted.rms:.4g}, largest {fitted.largest:.4g}"
    yield f"Worst transmission angle: {fitted.transmission_angle:.1f} deg"
    if fitted.interrupted:
        yield "Interrupted: this is the best design so far."
