"""The links as parts to cut."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import replace
from functools import partial

from backstride.base.scenes import scene_of, start_pose
from backstride.base.stacking import Stacking, StackReport, stack_report
from backstride.base.stock import stock_for
from backstride.kits import KitOptions, checked_assembly, kit_notes, need_for_a_kit
from backstride.mechanism import Mechanism
from backstride.solving import solver_for
from backstride.stability import stability_of
from export.parts.cutting import Stock, cutting_sheet
from export.parts.kit.listing import KitList, list_of
from export.parts.kit.output import KitFiles, Planned, planned_side_view, write_all
from export.parts.kit.sheets import nesting_of
from export.writers.output import write_drawing
from inverse.analysis.walker_slips import note_walker_slips
from inverse.designs.jams import note_jam
from loops.errors import BackstrideError, note
from loops.files.storage import PathLike
from loops.model.stated import is_spatial, unit_name


class _Default(float):
    """A default value, which can be told from the same number when that is given."""


_NO_KERF = _Default(0.0)


class Parts(dict[str, float]):
    """The `width`, `pin` and `kerf` that were used, as a dict. What was found is in its attributes.

    `kit` is None without a thickness. `written` names the files, of which an output may have one for each sheet.
    """

    stacking: Stacking
    kit: KitList | None
    written: list[str]

    def __init__(self, stock: Stock, stack: StackReport, kit: KitList | None, written: list[str]) -> None:
        super().__init__(vars(stock))
        self.stacking, self._lines, self.kit, self.written = stack.stacking, stack.lines, kit, written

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
    kerf: float = _NO_KERF,
    units: str | None = None,
    r12: bool = False,
    thickness: float | None = None,
    gap: float | None = None,
    running_fit: float | None = None,
    tight_fit: float | None = None,
    motor_shaft: Sequence[float] | None = None,
    sheet: Sequence[float] | None = None,
    laid_out: bool = False,
    side_view: PathLike | None = None,
) -> Parts:
    """Writes each link as a part to cut, and returns the `width`, `pin` diameter and `kerf` that were used.

    Sizes are in the output's units. By default the pin is a round size near a fortieth of the largest link,
    or 0.4 of the width if that is given, and the width is 2.5 pins. A walker gets the parts of all its legs.
    The result's `layers` is an order in which the stated links can be stacked so that they turn.

    With a `thickness` it makes a kit, and an output may be a parts list (.csv) or solids (.3mf, .stl or .step).
    A fit is what a hole's diameter has over its pin's. `motor_shaft` is a diameter and a size across the flat, and
    then 2 if it has two flats. `sheet` is a width and a height. Solids are assembled unless `laid_out`.
    `side_view` is a file for the stack.
    A walker's `kit["stands"]` is whether it walks without falling, with its feet where the stack puts them.
    """
    options = KitOptions(thickness, gap, running_fit, tight_fit, motor_shaft, sheet, laid_out)
    options.check(outputs, side_view)
    if is_spatial(mechanism):
        raise BackstrideError("Parts can be cut for a planar mechanism only.")
    solver = solver_for(mechanism)
    scene = replace(scene_of(start_pose(solver)), units=unit_name(units or mechanism.units))
    stock = stock_for(solver, scene.factor, width, pin, kerf)
    note_jam(solver)
    note_walker_slips(solver)
    wants_a_stack = thickness is not None or side_view is not None
    assembly = checked_assembly(scene, options.sizes(stock, scene.units, outputs), options) if wants_a_stack else None
    if assembly and thickness is not None:
        nesting = nesting_of(assembly, options.sheet_size())
        stability = stability_of(scene, assembly)
        kit, files = list_of(nesting, stability.tilt), KitFiles(nesting, laid_out, r12)
        planned: list[Planned] = [file for path in outputs for file in files.planned(path)]
        report = stack_report(scene, stock.width, stock.pin)
        notes = [*kit_notes(scene, assembly, report), *stability.notes]
        notes += options.notes_on_fits(assembly.sizes, outputs, has_kerf=kerf is not _NO_KERF)
    else:
        kit, drawing = None, cutting_sheet(scene, stock)
        planned = [(path, partial(write_drawing, drawing, path, r12)) for path in outputs]
        report = stack_report(scene, stock.width, stock.pin)
        notes = [*report.notes, *need_for_a_kit(solver, report)]
    for message in notes:
        note(message)
    from_the_side = planned_side_view(assembly.kit, side_view, r12) if assembly and side_view is not None else []
    return Parts(stock, report, kit, write_all([*planned, *from_the_side]))
