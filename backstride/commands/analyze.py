"""`backstride analyze`: mobility, range, dead points, transmission angles and instant centres."""

from __future__ import annotations

from argparse import Namespace
from collections.abc import Iterator
from typing import TYPE_CHECKING

import backstride
from backstride.commands.opening import open_mechanism
from backstride.commands.options import Command, Commands, names, numbers
from backstride.commands.printing import cell, indented, inputs_text, plain, report_on_leg, rounded, table
from loops.errors import BackstrideError, listed

if TYPE_CHECKING:
    from backstride.analysis import Analysis, Transmission
    from backstride.mechanism import Mechanism
    from inverse.analysis.centres import Centre
    from inverse.designs.jams import Remedy


def add(commands: Commands, summary: str) -> None:
    command = Command(commands, "analyze", run, summary)
    command.value("--at", numbers, "V", "also give the instant centres at this input")
    command.value("--dead-point", int, "N", "also give the instant centres at dead point 1 or 2")
    command.flag("--centres", "also give the instant centres, by default at the start")
    command.value("--four-bar", names, "P,Q", "also give the equivalent four-bar of two links")
    command.assembly()


def run(args: Namespace) -> None:
    mechanism = open_mechanism(args)
    found, remedies = backstride.analyze(mechanism), backstride.remedies(mechanism)
    document = plain(found) | {"remedies": remedies}
    if found.range is None:
        del document["range"]
    lines = [
        *_motion_lines(mechanism, found),
        *_remedy_lines(mechanism, found, remedies),
        *_transmission_lines(found.transmission_angles),
    ]
    if args.at or args.dead_point is not None or args.centres or args.four_bar:
        centres, centre_lines = _centres(args, mechanism)
        document |= centres
        lines += centre_lines
    report_on_leg(args, mechanism, document, lines, "The others go through the same poses at other crank angles.")


def _motion_lines(mechanism: Mechanism, found: Analysis) -> Iterator[str]:
    from loops.model.stated import driver_unit

    mobility = f"Mobility {found.mobility}"
    if found.counted_mobility != found.mobility:
        mobility += f", though links and joints count {found.counted_mobility}"
    yield f"{mobility}. Method: {found.method}."
    if found.turns == 1:
        yield "The crank turns fully."
    elif found.turns:
        yield f"The crank turns fully, and the motion repeats after {found.turns} turns."
    elif found.range:
        unit = driver_unit(mechanism, mechanism.drivers[0])
        yield f"The input runs from {found.range[0]:.9g} to {found.range[1]:.9g} {unit}."
    for kind, poses in (("Dead point", found.dead_points), ("Change point", found.change_points)):
        for index, pose in enumerate(poses, 1):
            when = "" if pose.time is None else f"t = {pose.time:.7g} s, "
            yield f"{kind} {index} at {when}{inputs_text(mechanism, pose.input)}: {listed(pose.links)}."


def _remedy_lines(mechanism: Mechanism, found: Analysis, remedies: tuple[Remedy, ...]) -> Iterator[str]:
    from backstride.solving import solver_for

    if remedies:
        yield "\nThe crank does not turn fully. Any one of these changes would just free it"
        changes = [[one.dimension, one.stated, one.value, f"{one.value - one.stated:+.3g}"] for one in remedies]
        yield from indented(table([["length", "is", "needs", f"change ({mechanism.units})"], *changes]))
    elif found.dead_points and solver_for(mechanism).has_crank:
        yield "The crank does not turn fully, and a search found no change of one length, up to half, that frees it."


def _transmission_lines(angles: tuple[Transmission, ...]) -> Iterator[str]:
    import numpy as np

    if angles:
        yield "\nWorst transmission angles"
        rows = [[" / ".join(angle.links), round(angle.worst, 2), np.round(angle.input, 2).tolist()] for angle in angles]
        yield from indented(table([["links", "deg", "at input"], *rows]))


def _centres(args: Namespace, mechanism: Mechanism) -> tuple[dict[str, object], list[str]]:
    """The instant centres and any equivalent four-bar, for the JSON document and as lines."""
    from backstride.analysis import numbered_dead_point, one_pose
    from backstride.solving import solver_for
    from inverse.analysis.centres import Centres

    if args.at and args.dead_point is not None:
        raise BackstrideError("Give an input or a dead point, but not both.")
    at = args.at if args.dead_point is None else numbered_dead_point(mechanism, args.dead_point).input
    pose = one_pose(mechanism, None if at is None else [at])
    centres, size = Centres(pose), solver_for(mechanism).size
    found = centres.all()
    document: dict[str, object] = {"input": pose.inputs[0], "instant_centres": found}
    lines = ["", f"Instant centres at {inputs_text(mechanism, pose.inputs)}"]
    lines += [_centre_line(centre, size) for centre in found]
    if args.four_bar:
        document["equivalent_four_bar"] = bar = centres.four_bar(args.four_bar)
        verdict = "are in line" if bar.collinear else "are not in line"
        lines += ["", f"Equivalent four-bar of {listed(bar.links)}: type {bar.type}"]
        lines += [_centre_line(centre, size) for centre in bar.centres]
        lines += [f"  The last three {verdict} (collinearity {bar.collinearity:.3g})."]
    return document, lines


def _centre_line(centre: Centre, size: float) -> str:
    if centre.point:
        place = cell(rounded(centre.point, size))
    elif centre.direction:
        place = f"at infinity, toward {cell(rounded(centre.direction, 1))}"
    else:
        place = "none: no relative motion"
    return f"  {' / '.join(centre.links)}: {place}"
