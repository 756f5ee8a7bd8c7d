"""The designs on offer, side by side at one scale, with their paths and figures."""

from collections.abc import Sequence
from typing import NamedTuple

from backstride.base.scenes import scene_of, usual_pose
from backstride.mechanism import Mechanism
from backstride.solving import solver_for
from export.diagram.contact import Panel, contact_sheet
from export.writers.output import DRAWINGS, check_formats, write_drawing
from loops.arrays import Floats
from loops.errors import without_notes
from loops.files.storage import PathLike


class Entry(NamedTuple):
    """`details` are the lines of its caption."""

    mechanism: Mechanism
    title: str
    details: Sequence[str]


def draw_offer(entries: Sequence[Entry], wanted: Sequence[tuple[str, Floats]], path: PathLike) -> None:
    """The first is framed. `wanted` are named polylines (vertices, 2), which are dashed in every panel."""
    check_formats([path], DRAWINGS)
    with without_notes():
        panels = [
            Panel(scene_of(usual_pose(solver_for(mechanism))), title, details, index == 0, False, wanted)
            for index, (mechanism, title, details) in enumerate(entries)
        ]
        sheet = contact_sheet(panels)
    write_drawing(sheet, path)
