"""Draws assemblies side by side on one sheet."""

from collections.abc import Sequence
from dataclasses import replace

from backstride.assembly import Assembly
from backstride.base.scenes import scene_of, start_pose
from backstride.mechanism import Mechanism
from backstride.solving import solver_for
from export.diagram.contact import Panel, contact_sheet
from export.diagram.scene import Scene
from export.writers.output import DRAWINGS, check_formats, write_drawing
from loops import limits
from loops.errors import BackstrideError, without_notes
from loops.files.storage import PathLike
from loops.model.stated import floating_points, is_spatial, traced_points

_MOST_PANELS = 128


def draw_assemblies(assemblies: Sequence[Assembly], path: PathLike) -> None:
    check_formats([path], DRAWINGS)
    if not assemblies:
        raise BackstrideError("No assembly was found to draw. `backstride draw --sketch` shows what does not close.")
    limits.check_count(len(assemblies), _MOST_PANELS, "assemblies on one sheet")
    with without_notes():
        panels = []
        for assembly in assemblies:
            details = [] if assembly.full_turn is None else [_motion_of(assembly)]
            if assembly.mirrored:
                details.append(f"mirrored: {', '.join(assembly.mirrored)}")
            title = f"{assembly.number} (in use)" if assembly.in_use else str(assembly.number)
            panels.append(Panel(_scene(assembly.mechanism), title, details, assembly.in_use, bool(assembly.full_turn)))
        sheet = contact_sheet(panels)
    write_drawing(sheet, path)


def _motion_of(assembly: Assembly) -> str:
    if assembly.full_turn:
        return "turns fully"
    return "does not turn fully" if assembly.mechanism.drivers[0].angle else f"circuit {assembly.circuit}"


def _scene(mechanism: Mechanism) -> Scene:
    traced = traced_points(mechanism) or floating_points(mechanism)
    try:
        scene = scene_of(start_pose(solver_for(mechanism)), traced)
    except BackstrideError:
        # An assembly that cannot make the motion is still one to show, as it stands.
        held = mechanism.replace(duration=None, drivers=[replace(driver, stroke=None) for driver in mechanism.drivers])
        scene = scene_of(start_pose(solver_for(held)), ())
    return replace(scene, view="iso" if is_spatial(mechanism) else None)
