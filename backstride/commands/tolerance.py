"""`backstride tolerance`: ranks the dimensions, and adds up or shares out their tolerances."""

from __future__ import annotations

from argparse import Namespace
from collections.abc import Iterator
from typing import TYPE_CHECKING

import backstride
from backstride.commands.opening import open_mechanism
from backstride.commands.options import Command, Commands, named_number, number
from backstride.commands.printing import report_on_leg, table
from backstride.commands.progress import bar, end_ticker, ticker

if TYPE_CHECKING:
    from backstride.studies.tolerance import ToleranceStudy

# The usual study is over sooner, and shows no progress.
_QUIET_SECONDS = 10.0


def add(commands: Commands, summary: str) -> None:
    command = Command(commands, "tolerance", run, summary)
    command.point()
    command.values("--tolerance", named_number, "[NAME=]T", "±T on one dimension, or on every length and coordinate")
    command.value("--allowed", number, "ERROR", "share out this error of the point")
    command.values("--weight", named_number, "NAME=K", "a dimension's share, by default 1; 0 holds it exact")
    command.flag("--rss", "share out by root-sum-square, not by worst case")
    command.at("an input to study, in place of the whole motion")
    command.value("--steps", int, "N", "poses over the whole motion", default=360)
    command.value("--samples", int, "N", "Monte Carlo designs", default=2000)
    command.value("--seed", int, "S", "of the random designs", default=0)
    command.value("--magnify", number, "FACTOR", "of the drawn band; by default enough to see it")
    command.outputs("the error band on the diagram, or with no tolerances a chart of the ranking")
    command.assembly()


def run(args: Namespace) -> None:
    from backstride.studies.tolerance import checked_magnification
    from export.writers.output import DRAWINGS, check_optional_formats
    from export.writers.plotting import FORMATS

    mechanism, given = open_mechanism(args), dict(args.tolerance or ())
    banded = bool(given) or args.allowed is not None
    check_optional_formats(args.outputs, DRAWINGS if banded else FORMATS, chart=not banded)
    options = {name: getattr(args, name) for name in ("allowed", "rss", "at", "steps", "samples", "seed")}
    general, weights, magnify = given.pop("", None), dict(args.weight or ()), checked_magnification(args.magnify)
    show = ticker(after=_QUIET_SECONDS)
    try:
        study = backstride.tolerance(
            mechanism,
            args.point,
            tolerances=given,
            general=general,
            weights=weights,
            progress=lambda done: show(f"{bar(done / args.samples)} {done:,} designs"),
            **options,
        )
    finally:
        end_ticker()
    for path in args.outputs:
        study.draw(path, magnify=magnify)
    report_on_leg(
        args,
        mechanism,
        study,
        _lines(study),
        "Each leg has errors of its own, and an error in its phase acts as one of the driver.",
    )


def _lines(study: ToleranceStudy) -> Iterator[str]:
    yield f"Worst motion of {study.point}, in {study.units} per {study.units} or per degree"
    heading = ["dimension", "sensitivity"]
    rows: list[list[object]] = [[name, round(value, 7)] for name, value in study.sensitivity.items()]
    if study.tolerances:
        heading.append("tolerance ±")
        for row, name in zip(rows, study.sensitivity):
            row.append(study.tolerances.get(name))
    yield from table([heading, *rows])
    if trials := study.monte_carlo:
        yield f"\nError of {study.point}, in {study.units}"
        yield f"Worst case {study.worst_case:.4g}, root-sum-square {study.rss:.4g}"
        within = "" if trials.within_allowed is None else f", {trials.within_allowed:.2%} within the allowed error"
        yield f"Monte Carlo, {trials.samples} designs, seed {trials.seed}: {trials.jammed:.2%} jam{within}"
        if trials.jammed < 1:
            yield f"  mean {trials.mean:.4g}, 99th percentile {trials.percentile_99:.4g}, largest {trials.largest:.4g}"
