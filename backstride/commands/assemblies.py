"""`backstride assemblies`: lists them, draws them, or keeps one as the file's sketch."""

from __future__ import annotations

from argparse import Namespace
from collections.abc import Iterator, Sequence
from typing import TYPE_CHECKING

import backstride
from backstride.commands.opening import read_mechanism
from backstride.commands.options import Command, Commands, numbers
from backstride.commands.printing import indented, inputs_text, report_on_leg, rounded, table
from loops.errors import BackstrideError, counted, listed, note

if TYPE_CHECKING:
    from backstride.assembling import Assemblies
    from backstride.assembly import Assembly
    from backstride.mechanism import Mechanism


def add(commands: Commands, summary: str) -> None:
    command = Command(commands, "assemblies", run, summary)
    command.value("--at", numbers, "V", "the input, V1,V2 for two drivers; by default the start")
    command.flag("--mirrored", "add those in which a link that no sketch shows is its mirror image")
    command.value("--assembly", int, "N", "this one alone")
    command.outputs("a sheet, .svg, .dxf, .png or .pdf; or with --assembly, a .toml copy of FILE with that sketch")


def run(args: Namespace) -> None:
    from backstride.assembling import listing_with
    from backstride.sheets import draw_assemblies
    from export.writers.output import DRAWINGS, check_optional_formats

    mechanism = read_mechanism(args)
    at = None if args.at is None else [args.at]
    suffixes = check_optional_formats(args.outputs, [*DRAWINGS, ".toml"])
    if ".toml" in suffixes and args.assembly is None:
        raise BackstrideError("Say which assembly to save, with --assembly N. `-o sheet.svg` draws them all.")
    shown: Sequence[Assembly]
    if args.assembly is None:
        shown = found = backstride.assemblies(mechanism, at, mirrored=args.mirrored)
    else:
        found = listing_with(mechanism, args.assembly, at)
        shown = [found[args.assembly - 1]]
    for path, suffix in zip(args.outputs, suffixes):
        if suffix == ".toml":
            shown[0].save(path)
        else:
            draw_assemblies(shown, path)
    if mechanism.walker and any(assembly.in_use and not assembly.full_turn for assembly in found):
        note("In the assembly in use the crank does not turn fully, so the walker cannot walk.")
    lines = list(_heading(args, mechanism, found)) if args.assembly is None else []
    for assembly in shown:
        if args.outputs:
            lines.append(_title(assembly))
        else:
            lines += ["", _title(assembly), *_moving_points(mechanism, assembly)]
    document = {"units": mechanism.units, "inputs": found.inputs, "complete": found.complete, "assemblies": shown}
    report_on_leg(
        args, mechanism, document, lines, "Every leg is put together alike, and can walk only where it turns fully."
    )


def _heading(args: Namespace, mechanism: Mechanism, found: Assemblies) -> Iterator[str]:
    from backstride.solving import solver_for
    from loops.model.hands import open_hands

    where = f" at {inputs_text(mechanism, found.inputs)}" if found.inputs else ""
    yield f"{counted(len(found), 'assembly', 'assemblies')}{'' if found.complete else ' found'}{where}."
    if not found.complete:
        yield "They were found by a numerical search, so the list may be incomplete."
    if args.at is not None:
        yield "These numbers hold at this input only, so give --assembly the same --at."
    if not args.mirrored and (hands := open_hands(solver_for(mechanism).measures)):
        yield f"No sketch shows the hand of {listed(hands)}. --mirrored adds their mirror images."


def _title(assembly: Assembly) -> str:
    facts = []
    if assembly.circuit:
        facts.append(f"circuit {assembly.circuit}")
    if assembly.full_turn:
        facts.append("turns fully")
    if assembly.mirrored:
        facts.append(f"{listed(assembly.mirrored)} mirrored")
    if assembly.in_use:
        facts.append("in use")
    title = f"Assembly {assembly.number}"
    return f"{title}: {', '.join(facts)}" if facts else title


def _moving_points(mechanism: Mechanism, assembly: Assembly) -> list[str]:
    from backstride.solving import solver_for
    from loops.model.stated import GROUND

    size, fixed = solver_for(mechanism).size, mechanism.links[GROUND]
    rows = [[point, *rounded(place, size)] for point, place in assembly.points.items() if point not in fixed]
    return indented(table(rows))
