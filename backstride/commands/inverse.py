"""`backstride inverse`: the inputs that put a point where it is wanted."""

from argparse import Namespace

import backstride
from backstride.commands.opening import open_mechanism
from backstride.commands.options import Command, Commands, number, numbers
from backstride.commands.printing import report_on_leg, table


def add(commands: Commands, summary: str) -> None:
    command = Command(commands, "inverse", run, summary)
    command.point()
    command.values("--to", numbers, "X,Y[,Z]", "a wanted position", required=True)
    command.values("--velocity", numbers, "X,Y[,Z]", "the wanted velocity at each position")
    command.value("--within", number, "LENGTH", "accept a position this far off")
    command.outputs("a .csv table")
    command.assembly()


def run(args: Namespace) -> None:
    import numpy as np

    from export.writers.output import check_optional_formats
    from export.writers.tables import input_columns, write_columns
    from loops.model.stated import driver_name

    mechanism = open_mechanism(args)
    check_optional_formats(args.outputs, [".csv"])
    found = backstride.solve_inputs(mechanism, args.point, args.to, args.velocity, within=args.within)
    columns = input_columns(found.motion)
    if found.rates is not None:
        for driver, rates in zip(mechanism.drivers, found.rates.T):
            unit = "rad" if driver.angle else mechanism.units
            columns.append((f"{driver_name(driver)} rate ({unit}/s)", rates))
    for path in args.outputs:
        write_columns([columns], path)
    values = np.column_stack([column for _, column in columns]).round(9)
    rows = [[f"{value + 0.0:.9g}" for value in row] for row in values]
    lines = table([[name for name, _ in columns], *rows], names=False)
    report_on_leg(args, mechanism, found, lines, "A copy is there at the input less its phase; twins are not aimed.")
