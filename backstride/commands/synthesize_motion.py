"""`backstride synthesize motion`: a four-bar that carries a body through poses."""

from __future__ import annotations

from argparse import ArgumentTypeError, Namespace
from collections.abc import Iterator
from typing import TYPE_CHECKING

import backstride
from backstride.commands.options import Command, Commands, numbers
from backstride.commands.printing import report, table
from backstride.commands.synthesis_options import (
    add_machine_options,
    check_offer_outputs,
    layer_rows,
    machine_keywords,
    write_offer,
)
from loops.errors import BackstrideError, figure

if TYPE_CHECKING:
    from backstride.synthesis.guidance.offer import Guidance


def add(kinds: Commands) -> None:
    command = Command(kinds, "motion", run, "find a four-bar that carries a body through poses", file=None)
    command.parser.add_argument("table", metavar="FILE", nargs="?", help="a table with the headings x, y and angle")
    command.values("--pose", _pose, "X,Y,ANGLE", "a point of the body, and its angle in degrees; at least three")
    command.flag("--rocking", "allow an input that does not turn fully")
    add_machine_options(command)
    command.value("--target-units", str, "UNIT", "of the table; by default its own, or else --units")
    command.value("--encoding", str, "NAME", "of the table, such as cp1252; by default it is detected")


def run(args: Namespace) -> None:
    from backstride.synthesis.guidance.poses import read_poses

    if bool(args.table) == bool(args.pose):
        raise BackstrideError("Give the poses in one way: --pose X,Y,ANGLE for each, or a table of x, y and angle.")
    check_offer_outputs(args, [args.table] if args.table else [])
    poses = args.pose or read_poses(args.table, args.units, args.target_units, args.encoding)
    guidance = backstride.synthesize_motion(poses, rocking=args.rocking, **machine_keywords(args))
    write_offer(args, guidance)
    report(args, guidance, _lines(guidance))


def _pose(text: str) -> list[float]:
    if len(pose := numbers(text)) != 3:
        raise ArgumentTypeError(f"'{text}' is not three numbers, X,Y,ANGLE")
    return pose


def _lines(guidance: Guidance) -> Iterator[str]:
    designs, best, units = guidance.designs, guidance.designs[0], guidance.mechanism.units
    yield from table(
        [
            ["design", *range(1, len(designs) + 1)],
            ["exact", *("yes" if design.exact else "no" for design in designs)],
            [f"largest miss ({units})", *(f"{max(design.misses):.2g}" for design in designs)],
            ["largest miss (deg)", *(f"{max(design.angle_misses):.2g}" for design in designs)],
            ["transmission (deg)", *(round(design.transmission_angle, 1) for design in designs)],
            [f"size ({units})", *(design.size for design in designs)],
            *layer_rows(guidance),
            *([f"{link} ({units})", *(design.lengths[link] for design in designs)] for link in best.lengths),
        ]
    )
    first, second = (f"({figure(x, 6)}, {figure(y, 6)})" for x, y in best.pivots)
    yield from ("", f"Design 1 has its input's pivot at {first} and its output's at {second}.")
    rows = [
        [number, angle, f"{miss:.2g}", f"{angle_miss:.2g}"]
        for number, (angle, miss, angle_miss) in enumerate(zip(best.inputs, best.misses, best.angle_misses), 1)
    ]
    yield from table([["pose", "input (deg)", f"miss ({units})", "miss (deg)"], *rows], names=False)
