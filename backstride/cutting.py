"""The links as parts to cut."""

from __future__ import annotations

from dataclasses import replace

from backstride.base.scenes import scene_of, start_pose
from backstride.base.stacking import Stacking, StackReport, stack_report
from backstride.mechanism import Mechanism
from backstride.solving import solver_for
from export.parts.cutting import Stock, cutting_sheet
from export.writers.output import DRAWINGS, check_formats, write_drawing
from inverse.analysis.walker_slips import note_walker_slips
from inverse.designs.jams import note_jam
from loops.errors import BackstrideError, note
from loops.files.storage import PathLike
from loops.model.stated import is_spatial, unit_name

# Default parts that look in proportion: the largest link spans this many pins, and a bar is this many wide.
_PINS_IN_A_LINK = 40
_PINS_IN_A_WIDTH = 2.5


class Parts(dict[str, float]):
    """The `width`, `pin` and `kerf` that were used, as a dict. What was found is in its attributes."""

    stacking: Stacking

    def __init__(self, stock: Stock, stack: StackReport) -> None:
        super().__init__(vars(stock))
        self.stacking, self._lines = stack.stacking, stack.lines

    @property
    def layers(self) -> dict[str, int] | None:
        """Each link's layer, from 0, or None if no order was found in which the plates turn."""
        return self.stacking.layers


def stack_lines(result: Parts) -> list[str]:
    return result._lines


def parts(
    mechanism: Mechanism,
    *outputs: PathLike,
    width: float | None = None,
    pin: float | None = None,
    kerf: float = 0.0,
    units: str | None = None,
    r12: bool = False,
) -> Parts:
    """Writes each link as a part to cut, and returns the `width`, `pin` diameter and `kerf` that were used.

    Sizes are in the output's units. By default the pin is a round size near a fortieth of the largest link,
    or 0.4 of the width if that is given, and the width is 2.5 pins. A walker gets the parts of all its legs.
    The result's `layers` is an order in which the stated links can be stacked so that they turn.
    """
    check_formats(outputs, DRAWINGS)
    if is_spatial(mechanism):
        raise BackstrideError("Parts can be cut for a planar mechanism only.")
    solver = solver_for(mechanism)
    scene = replace(scene_of(start_pose(solver)), units=unit_name(units or mechanism.units))
    if pin is None and width is not None:
        pin = width * (1 / _PINS_IN_A_WIDTH)
    elif pin is None:
        one_digit = f"{solver.size * scene.factor / _PINS_IN_A_LINK:.0e}"
        pin = float(one_digit)
    if width is None:
        width = _PINS_IN_A_WIDTH * pin
    stock = Stock(width, pin, kerf)
    sheet = cutting_sheet(scene, stock)
    note_jam(solver)
    note_walker_slips(solver)
    stack = stack_report(scene, width, pin)
    for message in stack.notes:
        note(message)
    for path in outputs:
        write_drawing(sheet, path, r12)
    return Parts(stock, stack)
