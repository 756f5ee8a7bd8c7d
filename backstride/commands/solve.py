"""`backstride solve`: positions, velocities and accelerations."""

from __future__ import annotations

from argparse import Namespace
from collections.abc import Iterator
from itertools import product
from typing import TYPE_CHECKING

import backstride
from backstride.commands.opening import default_to_start, open_mechanism
from backstride.commands.options import Command, Commands
from backstride.commands.printing import report, rounded, table
from loops import limits

if TYPE_CHECKING:
    from backstride.motion import Motion
    from inverse.poses.leg_motion import LegMotion
    from loops.model.stated import StatedMechanism

_STEPS_ON_SCREEN = 12
_MOST_PRINTED = 1_000_000
# A table holds angles too, and they must keep their decimals however large the mechanism is.
_ANGLE_SIZE = 100


def add(commands: Commands, summary: str) -> None:
    command = Command(commands, "solve", run, summary)
    command.poses("12 on screen and 360 otherwise")
    command.values("--point", str, "NAME", "a point for the table, in place of the traced ones")
    command.outputs("a .csv table")
    command.assembly()


def run(args: Namespace) -> None:
    from export.writers.output import check_optional_formats
    from loops.model.walker import leg_count

    mechanism, steps = open_mechanism(args), args.steps
    check_optional_formats(args.outputs, [".csv"])
    poses = (steps or 0) * leg_count(mechanism.walker)
    if args.json or not args.outputs:
        limits.check_count(poses, _MOST_PRINTED, "printed poses (-o OUT.csv takes more)")
    limits.check_count(poses, limits.SAMPLES, "poses, over all legs," if mechanism.walker else "poses")
    default_to_start(args, mechanism)
    if args.at is None and args.time is None and steps is None and not (args.json or args.outputs):
        steps = _STEPS_ON_SCREEN
    motion = backstride.solve(mechanism, args.at, time=args.time, steps=steps)
    for path in args.outputs:
        motion.save(path, points=args.point)
    if args.json:
        report(args, _document(motion))
    else:
        report(args, {}, () if args.outputs else _lines(motion, args.point))


def _document(motion: Motion) -> dict[str, object]:
    from export.writers.tables import reported_legs

    mechanism = motion.mechanism
    document = {"units": mechanism.units, "inputs": motion.inputs, "times": motion.times}
    if not mechanism.walker:
        return document | _points_and_links(motion, mechanism)
    legs = [
        {"phase": leg.phase, "mirrored": leg.mirrored} | _points_and_links(leg, mechanism)
        for leg in reported_legs(motion)
    ]
    return document | _points_and_links(motion, mechanism) | {"legs": legs or None}


def _points_and_links(motion: Motion | LegMotion, mechanism: StatedMechanism) -> dict[str, object]:
    from loops.model.stated import is_spatial, point_names

    return {
        "points": {
            point: {name: getattr(motion, name)(point) for name in ("position", "velocity", "acceleration")}
            for point in point_names(mechanism)
        },
        "links": {
            link: {name: getattr(motion, name)(link) for name in ("angle", "omega", "alpha")}
            for link in (() if is_spatial(mechanism) else mechanism.links)
        },
    }


def _subjects(motion: Motion) -> Iterator[tuple[str, Motion | LegMotion]]:
    """What gets a table, with the words that follow the point's name. The stated leg is shown once."""
    from export.writers.tables import reported_legs
    from inverse.poses.legs import Leg, leg_title

    legs = reported_legs(motion)
    if not motion.mechanism.walker:
        yield "", motion
    elif not legs or legs[0].phase:
        yield " of the stated leg", motion
    for index, leg in enumerate(legs, 1):
        yield f" of {leg_title(index, Leg(leg.phase, leg.mirrored))}", leg


def _lines(motion: Motion, points: list[str] | None) -> Iterator[str]:
    import numpy as np

    from backstride.solving import solver_for
    from export.writers.tables import input_columns, reported_points

    input_names, inputs = [], []
    for name, column in input_columns(motion):
        input_names.append(name)
        inputs.append(column)
    units = motion.mechanism.units
    size = min(solver_for(motion.mechanism).size, _ANGLE_SIZE)
    for index, ((whose, subject), point) in enumerate(product(_subjects(motion), points or reported_points(motion))):
        values = [subject.position(point), subject.velocity(point), subject.acceleration(point)]
        axes = "xyz"[: values[0].shape[1]]
        heading = input_names + [kind + axis for kind in ("", "v", "a") for axis in axes]
        if index:
            yield ""
        yield f"Point {point}{whose}, in {units}, {units}/s and {units}/s^2"
        yield from table([heading, *rounded(np.column_stack([*inputs, *values]), size)], names=False)
