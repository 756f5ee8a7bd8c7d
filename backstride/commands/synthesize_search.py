"""`backstride synthesize path` and `leg`: a mechanism from nothing, by a search over every drive."""

from __future__ import annotations

from argparse import Namespace
from collections.abc import Iterator
from typing import TYPE_CHECKING

import backstride
from backstride.commands.options import Command, Commands, number
from backstride.commands.printing import report, table
from backstride.commands.progress import INTERRUPTED, bar, end_ticker, ticker
from backstride.commands.synthesis_options import (
    MachineKeywords,
    add_machine_options,
    check_offer_outputs,
    design_files,
    layer_rows,
    machine_keywords,
    write_offer,
)

if TYPE_CHECKING:
    from backstride.synthesis.invention.results import Invention
    from backstride.synthesis.invention.search import Progress, Standing

# The crank's angle is printed for no more points than this. The JSON has them all.
_MOST_LISTED = 24
# Seconds for the work around a search, which keeps at least this share of a short time all the same.
_TO_START, _TO_DRAW, _LEAST_SHARE = 0.4, 1.2, 0.7


class _SearchKeywords(MachineKeywords):
    crankshaft: bool
    links: int
    method: str | None
    seconds: float | None
    designs: int | None
    seed: int
    cores: int | None
    progress: Progress


def add(kinds: Commands) -> None:
    path = Command(kinds, "path", run_path, "find a mechanism that traces a path", file=None)
    path.parser.add_argument("target", metavar="TARGET", help="a .dxf drawing, or a table such as .csv")
    path.flag("--points", "pass the rows in order, at their `angle` if they have one; the rest of the path is free")
    path.value("--body-clearance", number, "LENGTH", "for a leg: keep every pin so far above the path's lowest place")
    _add_search_options(path)
    path.target_choices("--units")
    path.value("--point", str, "NAME", "the point whose path to take, if the file holds several")
    path.value("--encoding", str, "NAME", "of a table, such as cp1252; by default it is detected")

    leg = Command(kinds, "leg", run_leg, "find a walking leg that meets gait goals", file=None)
    leg.values("--goal", str, "GOAL", "for any figure of `gait`, such as 'stride>=110' or 'bob<=1.3'", required=True)
    _add_search_options(leg)
    leg.walking("2")
    leg.flag("--mirror", "give each leg a mirrored twin")
    leg.value("--rpm", number, "RPM", "of the crank", default=60.0)


def _add_search_options(command: Command) -> None:
    command.value("--links", int, "N", "the most links, the frame included: 4, 6 or 8", default=8)
    command.value("--method", str, "NAME", "only mechanisms that are forward, backward or closure")
    add_machine_options(command)
    command.flag("--crankshaft", "with --stack, only legs that stack as a walker's kit, each between two crank webs")
    command.value("--seconds", number, "S", "the most time to take; by default 30, unless --designs is given")
    command.value("--designs", int, "N", "stop after trying so many; with --seed, this repeats a search")
    command.value("--seed", int, "S", "of the search", default=0)
    command.value("--cores", int, "N", "the most cores to use; by default all")


def _keywords(args: Namespace) -> _SearchKeywords:
    show = ticker()

    def progress(standing: Standing) -> None:
        best = f"best: {standing.links} links, {standing.misfit:.3%} off" if standing.links else "none yet"
        show(f"{bar(standing.done)} {standing.tried:,} designs, {best}")

    return _SearchKeywords(
        **machine_keywords(args),
        crankshaft=args.crankshaft,
        links=args.links,
        method=args.method,
        seconds=args.seconds and _left_of(args.seconds, len(args.outputs) - len(design_files(args))),
        designs=args.designs,
        seed=args.seed,
        cores=args.cores,
        progress=progress,
    )


def _left_of(seconds: float, drawings: int) -> float:
    """What starting Python and drawing leave for the search."""
    return max(seconds - _TO_START - _TO_DRAW * drawings, min(seconds, _LEAST_SHARE * seconds))


def run_path(args: Namespace) -> int:
    from backstride.targets.reading import as_separate_points

    check_offer_outputs(args, [args.target])
    choices = {name: getattr(args, name) for name in ("units", "target_units", "point", "layer", "curve", "encoding")}
    with as_separate_points(args.points):
        target = backstride.target(args.target, **choices)
    try:
        found = backstride.synthesize_path(
            target, points=args.points, body_clearance=args.body_clearance, **_keywords(args)
        )
    finally:
        end_ticker()
    return _report(args, found)


def run_leg(args: Namespace) -> int:
    check_offer_outputs(args)
    walking = {name: getattr(args, name) for name in ("legs", "phases", "mirror", "stance", "load", "drag", "rpm")}
    try:
        found = backstride.synthesize_leg(args.goal, **walking, **_keywords(args))
    finally:
        end_ticker()
    return _report(args, found)


def _report(args: Namespace, found: Invention) -> int:
    write_offer(args, found)
    report(args, found, _lines(found))
    if not args.outputs and not args.json:
        print("Nothing was written: add -o found.toml.")
    return INTERRUPTED if found.interrupted else 0


def _lines(found: Invention) -> Iterator[str]:
    from backstride.synthesis.invention.results import figure_text

    designs, best = found.designs, found.designs[0]
    rows: list[list[object]] = [["design", *range(1, len(designs) + 1)]]
    rows += [[name, *(getattr(design, name) for design in designs)] for name in ("links", "method")]
    rows += [[name, *(figure_text(getattr(design, name)) for design in designs)] for name in ("size", "shortest")]
    rows.append(["transmission (deg)", *(f"{design.transmission_angle:.1f}" for design in designs)])
    rows += layer_rows(found)
    known = [name for name in best.figures if any(design.figures[name] is not None for design in designs)]
    rows += [[name, *(figure_text(design.figures[name]) for design in designs)] for name in known]
    if any(design.missed for design in designs):
        rows.append(["goals missed", *(len(design.missed) for design in designs)])
    yield from table(rows)
    yield ""
    if best.inputs and len(best.inputs) <= _MOST_LISTED:
        yield f"Design 1 meets the points at crank angles of {', '.join(f'{angle:.2f}' for angle in best.inputs)} deg."
    ending = "Interrupted after" if found.interrupted else "Tried"
    yield f"Lengths are in {best.mechanism.units}. {ending} {found.tried:,} designs in {found.seconds:.1f} s."
    yield f"To find these again, give --seed {found.seed} --designs {found.tried} and no --seconds."
