"""The assemblies command: list them, draw them, or keep one as the file's sketch."""

from argparse import Namespace
from collections.abc import Iterator, Sequence
from pathlib import Path

from backstride import assembling
from backstride.commands.common import inputs_text, read_mechanism, report, rounded, table
from backstride.mechanism import Mechanism
from backstride.sheets import draw_assemblies
from backstride.solving import solver_for
from export.writers.output import DRAWINGS, check_formats
from loops.errors import BackstrideError, counted, listed
from loops.model.hands import open_hands
from loops.model.stated import GROUND


def assemblies(args: Namespace) -> None:
    mechanism, at = read_mechanism(args), None if args.at is None else [args.at]
    suffixes = check_formats(args.outputs, [*DRAWINGS, ".toml"]) if args.outputs else []
    if ".toml" in suffixes and args.assembly is None:
        raise BackstrideError("Say which assembly to save, with --assembly N. `-o sheet.svg` draws them all.")
    shown: Sequence[assembling.Assembly]
    if args.assembly is None:
        shown = found = assembling.assemblies(mechanism, at, mirrored=args.mirrored)
    else:
        found = assembling.listing_with(mechanism, args.assembly, at)
        shown = found[args.assembly - 1 : args.assembly]
    for path in args.outputs:
        if Path(path).suffix.lower() == ".toml":
            shown[0].save(path)
        else:
            draw_assemblies(shown, path)
    lines = list(_heading(args, mechanism, found)) if args.assembly is None else []
    size = solver_for(mechanism).size
    for assembly in shown:
        lines.append(_title(assembly) if args.outputs else f"\n{_title(assembly)}")
        moving = [[p, *rounded(at, size)] for p, at in assembly.points.items() if p not in mechanism.links[GROUND]]
        lines += [] if args.outputs else [f"  {line}" for line in table(moving)]
    document = {"units": mechanism.units, "inputs": found.inputs, "complete": found.complete, "assemblies": shown}
    report(args, document, lines)


def _heading(args: Namespace, mechanism: Mechanism, found: assembling.Assemblies) -> Iterator[str]:
    where = f" at {inputs_text(mechanism, found.inputs)}" if found.inputs else ""
    yield f"{counted(len(found), 'assembly', 'assemblies')}{'' if found.complete else ' found'}{where}."
    if not found.complete:
        yield "They were found by a numerical search, so the list may be incomplete."
    if args.at is not None:
        yield "These numbers hold at this input only, so give --assembly the same --at."
    if not args.mirrored and (hands := open_hands(solver_for(mechanism).measures)):
        yield f"No sketch shows the hand of {listed(hands)}. --mirrored adds their mirror images."


def _title(assembly: assembling.Assembly) -> str:
    facts = [f"circuit {assembly.circuit}"] if assembly.circuit else []
    facts += ["turns fully"] if assembly.full_turn else []
    facts += [f"{listed(assembly.mirrored)} mirrored"] if assembly.mirrored else []
    facts += ["in use"] if assembly.in_use else []
    return f"Assembly {assembly.number}: {', '.join(facts)}" if facts else f"Assembly {assembly.number}"
