"""`backstride forces`: efforts, power, and the forces at pins and guides."""

from __future__ import annotations

from argparse import Namespace
from collections.abc import Iterator
from pathlib import Path
from typing import TYPE_CHECKING

import backstride
from backstride.commands.opening import default_to_start, open_mechanism
from backstride.commands.options import Command, Commands, named_numbers, number
from backstride.commands.printing import inputs_text, report_on_leg, significant, table

if TYPE_CHECKING:
    from backstride.mechanism import Mechanism
    from backstride.studies.forces.study import Forces

# So few poses are listed one by one, and more by their peaks and RMS.
_FEW_POSES = 4


def add(commands: Commands, summary: str) -> None:
    command = Command(commands, "forces", run, summary)
    command.poses("360")
    command.flag("--static", "leave out inertia")
    command.rpm()
    command.value("--gravity", number, "M/S2", "toward -y; by default the file's, or none")
    command.values("--force", named_numbers, "POINT=X,Y", "a load in N, besides the file's")
    command.sheet()
    command.outputs("a .csv table, or a chart: .svg, .png or .pdf. For one pose, or as .dxf, it is the diagram")
    command.values("--arrows", str, "OUT", "write the diagram with its forces, in the pose in which a pin carries most")
    command.assembly()


def run(args: Namespace) -> None:
    from export.writers.output import DRAWINGS, check_optional_formats

    plain_outputs, arrows = args.outputs, args.arrows or []
    args.outputs = [*plain_outputs, *arrows]
    mechanism = open_mechanism(args)
    default_to_start(args, mechanism)
    check_optional_formats(plain_outputs, (".csv", *DRAWINGS))
    check_optional_formats(arrows, DRAWINGS)
    names = ("time", "steps", "static", "rpm", "gravity", "thickness", "density", "width", "pin")
    loads = [backstride.Load(point=point, force=force) for point, force in args.force or ()]
    found = backstride.forces(mechanism, args.at, loads=loads, **{name: getattr(args, name) for name in names})
    _write(found, args.outputs, arrows)
    lines = _each_pose(mechanism, found) if len(found.efforts) <= _FEW_POSES else _summary(mechanism, found)
    others = "`backstride motor` gives the torque of them all, with the walker's weight on their feet."
    report_on_leg(args, mechanism, found, [] if args.json else [*lines, *found.assumptions], others)


def _write(found: Forces, outputs: list[str], arrows: list[str]) -> None:
    """Whether a picture is a chart depends on the count of poses, so matplotlib is asked for only now."""
    from export.writers.output import check_optional_formats
    from export.writers.plotting import FORMATS

    suffixes = {path: Path(path).suffix.lower() for path in outputs}
    pictures = [path for path in outputs if suffixes[path] in FORMATS and path not in arrows]
    charts = pictures if len(found.efforts) > 1 else []
    check_optional_formats(charts, FORMATS, chart=True)
    for path in outputs:
        if suffixes[path] == ".csv":
            found.save(path)
        elif path in charts:
            found.plot(path)
        else:
            found.draw(path)


def _names(mechanism: Mechanism) -> tuple[list[str], list[str], list[str]]:
    """Of the efforts, the powers and the springs."""
    from backstride.studies.forces.outputs import effort_unit, spring_name, spring_unit
    from loops.model.stated import driver_name

    return (
        [f"effort, {driver_name(driver)} ({effort_unit(driver)})" for driver in mechanism.drivers],
        [f"power, {driver_name(driver)} (W)" for driver in mechanism.drivers],
        [f"{spring_name(load)} ({spring_unit(load)})" for load in mechanism.loads if load.stiffness is not None],
    )


def _summary(mechanism: Mechanism, found: Forces) -> Iterator[str]:
    efforts, powers, springs = _names(mechanism)
    pins = [f"pin {point} (N)" for point in found.pins]
    guides = [f"guide at {point} (N)" for point in found.guides]
    columns = [
        significant([*figures.efforts, *figures.powers, *figures.pins.values(), *figures.guides.values()])
        + significant(figures.springs)
        for figures in (found.peak, found.rms)
    ]
    rows = zip([*efforts, *powers, *pins, *guides, *springs], *columns)
    yield from table([[f"over {len(found.efforts)} poses", "peak", "RMS"], *rows])
    yield ""


def _each_pose(mechanism: Mechanism, found: Forces) -> Iterator[str]:
    import numpy as np

    efforts, powers, springs = _names(mechanism)
    forces = {f"pin {point} on {link}": f for point, by_link in found.pins.items() for link, f in by_link.items()}
    forces |= {f"guide {guide} on {point}": f for point, by in found.guides.items() for guide, f in by.items()}
    for index, inputs in enumerate(found.inputs):
        if mechanism.drivers:
            yield f"At {inputs_text(mechanism, inputs)}"
        values = significant([*found.efforts[index], *found.powers[index], *found.springs[index]])
        yield from table(list(zip([*efforts, *powers, *springs], values)))
        rows = significant([[*force[index], np.hypot(*force[index])] for force in forces.values()])
        yield from table([["force (N)", "x", "y", "size"], *([name, *row] for name, row in zip(forces, rows))])
        yield ""
