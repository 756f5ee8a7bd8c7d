"""Drawings that help to get a file right: all its assemblies, and its sketch with what is wrong marked."""

from collections.abc import Sequence
from dataclasses import replace

from backstride.assembling import Assembly
from backstride.drawing import scene_of, start_pose
from backstride.mechanism import Mechanism
from backstride.solving import places_of, solver_for
from export.diagram.contact import Panel, contact_sheet
from export.diagram.scene import Scene
from export.diagram.sketch import Findings, sketch_drawing
from export.writers.output import DRAWINGS, check_formats, write_drawing
from inverse.slips.diagnosis import diagnosis_behind
from loops import limits
from loops.errors import AssemblyError, BackstrideError, MechanismError, listed, note, without_notes
from loops.files.storage import PathLike
from loops.model.dimensions import stated_dimensions
from loops.model.stated import floating_points, is_spatial, point_names, traced_points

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
            details += [f"mirrored: {', '.join(assembly.mirrored)}"] if assembly.mirrored else []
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


def draw_sketch(mechanism: Mechanism, outputs: Sequence[PathLike]) -> None:
    check_formats(outputs, DRAWINGS)
    drawing = sketch_drawing(mechanism, _findings(mechanism))
    for path in outputs:
        write_drawing(drawing, path)


def _findings(mechanism: Mechanism) -> Findings:
    # A copy is solved, so that the mechanism still gives its own notes when it is used.
    mechanism = mechanism.replace()
    try:
        solver = solver_for(mechanism)
        with without_notes():
            solved = places_of(solver, solver.equations.points(solver.reference.u))
    except (AssemblyError, MechanismError) as refusal:
        return _findings_in(mechanism, refusal)
    places = {**solved, **mechanism.points}
    if not (found := solver.misgiving):
        return Findings(places, "The mechanism closes near its sketch.", solved=solved)
    note(found.text)
    return Findings(places, found.text, found.links, found.suspect, solved)


def _findings_in(mechanism: Mechanism, refusal: AssemblyError | MechanismError) -> Findings:
    if found := diagnosis_behind(refusal):
        solver = solver_for(mechanism)
        places = {**places_of(solver, solver.equations.points(found.u)), **mechanism.points}
        findings = Findings(places, found.text, found.links, found.suspect)
    elif missing := [point for point in point_names(mechanism) if point not in mechanism.points]:
        raise BackstrideError(f"{refusal} To see it drawn, sketch {listed(missing)} in [points].") from None
    else:
        key = refusal.key if isinstance(refusal, MechanismError) else ()
        suspect = next((d for d in stated_dimensions(mechanism) if key == (f"{d.kind}s", d.name)), None)
        findings = Findings(mechanism.points, str(refusal), refusal.links, suspect)
    note(findings.text)
    return findings
