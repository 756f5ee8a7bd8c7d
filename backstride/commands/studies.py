"""The commands that study a design: gait, designs, tolerance and inverse."""

from argparse import Namespace
from collections.abc import Iterator

import numpy as np

import backstride
from backstride.commands.common import open_mechanism, report, table
from backstride.solving import solver_for
from backstride.studies.subject import chosen_point
from backstride.studies.tolerance import ToleranceStudy
from export.writers.output import DRAWINGS, check_formats
from export.writers.tables import input_columns, write_columns
from loops.model.stated import driver_name, driver_unit

_GAIT_ROWS = {
    "point": "foot",
    "units": "units",
    "width": "path width",
    "height": "path height",
    "stride": "stride",
    "duty_factor": "duty factor",
    "flatness": "flatness (RMS)",
    "speed_variation": "speed variation",
    "clearance": "swing clearance",
    "peak_torque": "peak torque (N units)",
    "rms_torque": "RMS torque (N units)",
    "phases": "leg phases (deg)",
    "fewest_feet": "fewest feet down",
    "bob": "body bob",
}


def gait(args: Namespace) -> None:
    if args.outputs:
        check_formats(args.outputs, DRAWINGS[1:], chart=True)
    options = {name: getattr(args, name) for name in ("legs", "phases", "stance", "load", "drag")}
    gaits = []
    for file in args.files:
        # A refusal names args.file.
        args.file = file
        mechanism = open_mechanism(args)
        # Two versions of one leg share a name, so a comparison goes by the files'.
        name = args.file if len(args.files) > 1 else mechanism.name or args.file
        gaits.append(backstride.gait(mechanism.replace(name=name[-100:]), args.point, **options))
    for path in args.outputs:
        gaits[0].draw(path, *gaits[1:])
    rows = [[label, *(getattr(one, key) for one in gaits)] for key, label in _GAIT_ROWS.items()]
    report(args, gaits[0] if len(gaits) == 1 else {"gaits": gaits}, table([["", *(one.name for one in gaits)], *rows]))


def designs(args: Namespace) -> None:
    mechanism, given = open_mechanism(args), dict(args.set)
    point, table_of = chosen_point(mechanism, args.point), {k: v[0] if len(v) == 1 else v for k, v in given.items()}
    found = backstride.solve_designs(mechanism, table_of, args.at, steps=args.steps)
    paths = found.position(point)
    verdicts = {"assembles": found.assembles} | ({} if found.full_turn is None else {"turns fully": found.full_turn})
    heading = [*given, *verdicts, *(f"{point} span in {axis}" for axis in "xyz"[: paths.shape[-1]])]
    values = np.column_stack([np.broadcast_to(column, len(found)) for column in given.values()]).tolist()
    spans = np.ptp(paths, axis=1).tolist()
    answers = np.where(np.transpose(list(verdicts.values())), "yes", "no").tolist()
    rows = [[*row, *answer, *span] for row, answer, span in zip(values, answers, spans)]
    inputs = np.reshape(found.inputs, (len(found.inputs), -1))
    tried = np.transpose([inputs.min(0), inputs.max(0)])
    lines = [
        f"Tried {driver_name(driver)} from {low:.6g} to {high:.6g} {driver_unit(mechanism, driver)}."
        for driver, (low, high) in zip(mechanism.drivers, tried)
    ]
    if args.at is None and len(mechanism.drivers) == 1 and solver_for(mechanism).circuit.dead_points:
        lines.append("That is as far as the file's own lengths move. A design that assembles there may jam beyond it.")
    document = {"inputs": found.inputs, "tried": tried, "assembles": found.assembles, "full_turn": found.full_turn}
    report(args, document | {"points": {point: {"position": paths}}}, [*lines, *table([heading, *rows], False)])


def tolerance(args: Namespace) -> None:
    mechanism, given = open_mechanism(args), dict(args.tolerance or ())
    if args.outputs:
        banded = bool(given) or args.allowed is not None
        check_formats(args.outputs, DRAWINGS if banded else DRAWINGS[1:], chart=not banded)
    options = {name: getattr(args, name) for name in ("allowed", "rss", "at", "steps", "samples", "seed")}
    general = given.pop("", None)
    study = backstride.tolerance(
        mechanism, args.point, tolerances=given, general=general, weights=dict(args.weight or ()), **options
    )
    for path in args.outputs:
        study.draw(path, magnify=args.magnify)
    report(args, study, _tolerance_lines(study))


def _tolerance_lines(study: ToleranceStudy) -> Iterator[str]:
    yield f"Worst motion of {study.point}, in {study.units} per {study.units} or per degree"
    rows: list[list[object]] = [["dimension", "sensitivity", "tolerance ±"]]
    rows += [[name, round(value, 7), (study.tolerances or {}).get(name)] for name, value in study.sensitivity.items()]
    yield from table([row[: 3 if study.tolerances else 2] for row in rows])
    if trials := study.monte_carlo:
        yield f"\nError of {study.point}, in {study.units}"
        yield f"Worst case {study.worst_case:.4g}, root-sum-square {study.rss:.4g}"
        within = "" if trials.within_allowed is None else f", {trials.within_allowed:.2%} within the allowed error"
        yield f"Monte Carlo, {trials.samples} designs, seed {trials.seed}: {trials.jammed:.2%} jam{within}"
        if trials.jammed < 1:
            yield f"  mean {trials.mean:.4g}, 99th percentile {trials.percentile_99:.4g}, largest {trials.largest:.4g}"


def inverse(args: Namespace) -> None:
    mechanism = open_mechanism(args)
    if args.outputs:
        check_formats(args.outputs, [".csv"])
    found = backstride.solve_inputs(mechanism, args.point, args.to, args.velocity, within=args.within)
    columns = input_columns(found.motion)
    for driver, rates in zip(mechanism.drivers, () if found.rates is None else found.rates.T):
        columns.append((f"{driver_name(driver)} rate ({'rad' if driver.angle else mechanism.units}/s)", rates))
    for path in args.outputs:
        write_columns([columns], path)
    rows = [
        [f"{value + 0.0:.9g}" for value in row] for row in np.column_stack([values for _, values in columns]).round(9)
    ]
    report(args, found, table([[name for name, _ in columns], *rows], False))
