"""`backstride motor`: the torque that a whole walker needs."""

from __future__ import annotations

import math
from argparse import Namespace
from collections.abc import Iterator
from typing import TYPE_CHECKING

import backstride
from backstride.commands.opening import open_mechanism
from backstride.commands.options import Command, Commands, number
from backstride.commands.printing import report, table
from loops.errors import counted, figure

if TYPE_CHECKING:
    from backstride.studies.forces.motor import Motor


def add(commands: Commands, summary: str) -> None:
    command = Command(commands, "motor", run, summary)
    command.value("--mass", number, "KG", "of the whole walker and its load; by default as in [walker]")
    command.value("--slope", number, "DEGREES", "uphill as it walks", default=0.0)
    command.rpm()
    command.value("--point", str, "NAME", "the foot; by default the traced ones")
    command.legs("as in [walker], or 2")
    command.value("--grip", number, "COEFFICIENT", "of friction between the feet and the ground", default=0.5)
    command.value("--friction", number, "COEFFICIENT", "of friction in the joints", default=0.2)
    command.sheet()
    command.outputs("a .csv table, or a chart: .svg, .png or .pdf")
    command.assembly()


def run(args: Namespace) -> None:
    from export.writers.output import check_optional_formats
    from export.writers.plotting import FORMATS

    mechanism = open_mechanism(args)
    suffixes = check_optional_formats(args.outputs, (".csv", *FORMATS), chart=True)
    names = ("mass", "slope", "rpm", "legs", "phases", "grip", "friction", "thickness", "density", "width", "pin")
    found = backstride.motor(mechanism, args.point, **{name: getattr(args, name) for name in names})
    for path, suffix in zip(args.outputs, suffixes):
        if suffix == ".csv":
            found.save(path)
        else:
            found.plot(path)
    report(args, found, _lines(found))


def _lines(found: Motor) -> Iterator[str]:
    where = f"on a slope of {found.slope:g} deg" if found.slope else "on the level"
    yield f"{found.mass:g} kg on {counted(found.legs, 'leg')}, {where}"
    torques = found.torque, found.frictionless
    rows = [
        [label, *(_beside(getattr(torque, key), torque.peak) for torque in torques)]
        for key, label in (("peak", "peak"), ("rms", "RMS"), ("mean", "mean"))
    ]
    yield from table([["crankshaft torque (N m)", "with friction", "without"], *rows])
    if found.rpm and found.peak_power is not None and found.mean_power is not None:
        mean = _beside(found.mean_power, found.peak_power)
        yield f"Power at {figure(found.rpm)} rpm: peak {figure(found.peak_power)} W, mean {mean} W"
    loads = {f"pin {point}": load for point, load in found.pins.items()}
    loads |= {f"guide at {point}": load for point, load in found.guides.items()}
    yield ""
    yield from table([["worst load", "N"], *([name, float(figure(load))] for name, load in loads.items())])
    yield ""
    yield from found.assumptions


def _beside(value: float, peak: float) -> str:
    """To the third digit of the peak, below which the steps of the crank decide."""
    if not peak > 0:
        return figure(value)
    return figure(round(value, 2 - math.floor(math.log10(peak))) + 0.0)
