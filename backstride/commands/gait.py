"""`backstride gait`: how well legs walk, side by side."""

from __future__ import annotations

from argparse import Namespace
from collections.abc import Iterator, Sequence
from typing import TYPE_CHECKING

import backstride
from backstride.commands.opening import open_mechanism
from backstride.commands.options import Command, Commands
from backstride.commands.printing import report, table
from loops import limits
from loops.errors import listed, note

if TYPE_CHECKING:
    from backstride.mechanism import Mechanism
    from backstride.studies.gait import Gait

_ROWS = {
    "point": "foot",
    "units": "units",
    "width": "path width",
    "height": "path height",
    "stride": "stride",
    "duty_factor": "duty factor",
    "flatness": "flatness (RMS)",
    "dip": "dip below stance",
    "speed_variation": "speed variation",
    "clearance": "swing clearance",
    "peak_torque": "one leg's peak torque (N units)",
    "rms_torque": "one leg's RMS torque (N units)",
    "phases": "leg phases (deg)",
    "mirror": "mirrored twins",
    "feet": "feet at each phase",
    "foot_count": "feet in all",
    "fewest_feet": "fewest feet down",
    "bob": "body bob",
    "advance": "advance in a turn",
    "direction": "direction",
    "rpm": "crank speed (rpm)",
    "speed": "speed (units/s)",
    "slip": "foot slip",
    "body_clearance": "body clearance",
    "pitch": "pitch (deg)",
    "tips": "tips fore or aft",
}
# A longer list of phases or feet would push the columns apart.
_MOST_LISTED = 6
_WHOLE_TORQUE = "The torques are one leg's, under --load. `backstride motor` gives the whole walker's, in N m."


def add(commands: Commands, summary: str) -> None:
    command = Command(commands, "gait", run, summary, file="+")
    command.value("--point", str, "NAME", "the foot whose path is measured; by default the first")
    command.walking("as in [walker], or 2")
    command.rpm()
    command.outputs("charts: .svg, .png or .pdf")
    command.assembly()


def run(args: Namespace) -> None:
    from backstride.studies.gait import in_units
    from export.writers.output import check_optional_formats
    from export.writers.plotting import FORMATS

    check_optional_formats(args.outputs, FORMATS, chart=True)
    options = {name: getattr(args, name) for name in ("legs", "phases", "stance", "load", "drag", "rpm")}
    gaits, mechanisms = [], []
    for file in args.files:
        # A refusal names args.file.
        args.file = file
        mechanism = open_mechanism(args)
        # Two versions of one leg share a name, so a comparison goes by the files'.
        name = args.file if len(args.files) > 1 else mechanism.name or args.file
        if name != mechanism.name:
            mechanism = mechanism.replace(name=name[-limits.NAME_CHARACTERS :])
        mechanisms.append(mechanism)
        gaits.append(backstride.gait(mechanism, args.point, **options))
    gaits = [in_units(one, gaits[0].units) for one in gaits]
    if len(gaits) > 1 and args.rpm is None:
        _note_speeds(gaits, mechanisms)
    for path in args.outputs:
        gaits[0].draw(path, *gaits[1:])
    rows = [[label, *(_shown(getattr(one, key)) for one in gaits)] for key, label in _ROWS.items()]
    heading = ["", *(one.name for one in gaits)]
    document = gaits[0] if len(gaits) == 1 else {"gaits": gaits}
    report(args, document, [*table([heading, *rows]), *_blanks(gaits), *gaits[0].assumptions, _WHOLE_TORQUE])


def _note_speeds(gaits: Sequence[Gait], mechanisms: Sequence[Mechanism]) -> None:
    """Walking speeds can be compared only if the files state one speed for their cranks."""
    is_stated = [driver.rpm is not None or driver.speed is not None for m in mechanisms for driver in m.drivers]
    timed = [(one.name, one.rpm, stated) for one, stated in zip(gaits, is_stated) if one.rpm is not None]
    if len({abs(rpm) for _, rpm, _ in timed}) > 1 or not all(stated for *_, stated in timed):
        speeds = listed(
            f"{name} at {rpm:.4g} rpm{'' if stated else ' (it states none)'}" for name, rpm, stated in timed
        )
        note(f"Each crank turns at its own file's speed: {speeds}. To compare the walking speeds, give one --rpm.")


def _shown(value: object) -> object:
    if isinstance(value, bool):
        return "yes" if value else "no"
    if isinstance(value, tuple) and len(value) > _MOST_LISTED:
        return (*value[:3], "...", value[-1])
    return value


def _blanks(gaits: Sequence[Gait]) -> Iterator[str]:
    """Why the table has dashes."""
    if any(one.direction is None for one in gaits):
        yield "No direction: the feet carry the body back as far as forward."
    if any(one.rpm is None for one in gaits):
        yield "No speed: the driver follows a law. --rpm gives it a steady one."
    if any(one.tips is None for one in gaits):
        yield "No pitch or tipping: no front and rear feet, only one path or a heel and toe. [walker] can mirror them."
    if any(one.tips and one.pitch is None for one in gaits):
        yield "No pitch: the body never comes to rest."
