"""Draws a file's sketch with what is wrong marked, to help get the file right."""

import contextlib
from collections.abc import Sequence
from typing import TYPE_CHECKING

from backstride.mechanism import Mechanism
from backstride.solving import places_of, solver_for
from export.diagram.sketch import Findings, sketch_drawing
from export.writers.output import write_drawing
from inverse.analysis.walker_slips import note_walker_slips
from inverse.slips.diagnosis import diagnosis_behind
from loops.errors import AssemblyError, BackstrideError, MechanismError, listed, note, without_notes
from loops.files.storage import PathLike
from loops.model.dimensions import stated_dimensions
from loops.model.stated import point_names

if TYPE_CHECKING:
    from matplotlib.axes import Axes


def draw_sketch(mechanism: Mechanism, outputs: Sequence[PathLike], r12: bool, axes: "Axes | None") -> None:
    drawing = sketch_drawing(mechanism, _findings(mechanism))
    for path in outputs:
        write_drawing(drawing, path, r12)
    if axes is not None:
        from export.writers.artists import draw_in_axes

        draw_in_axes(drawing, axes)


def _findings(mechanism: Mechanism) -> Findings:
    # A copy is solved, so that the mechanism still gives its own notes when it is used.
    mechanism = mechanism.replace()
    try:
        solver = solver_for(mechanism)
        with without_notes():
            solved = places_of(solver, solver.equations.points(solver.reference.u))
    except (AssemblyError, MechanismError) as refusal:
        return _findings_in(mechanism, refusal)
    with contextlib.suppress(BackstrideError):
        note_walker_slips(solver)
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
