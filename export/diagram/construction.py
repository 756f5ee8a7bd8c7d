"""The figure for `explain`: the loops in the real frame, and beside them each group in its virtual frame."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np
import shapely

from export import shapes
from export.diagram import symbols
from export.diagram.figure import Figure
from export.diagram.hiding import still
from export.diagram.labels import Sheet
from export.diagram.layout import add_caption, figure_of, finished
from export.diagram.regions import hull_of
from export.diagram.scene import Scene
from export.diagram.symbols import heading
from export.shapes import Drawing, Polyline, Shade, Shape, Style, corners, extent
from loops.arrays import as_complex
from loops.cycles import Loop
from loops.model.stated import GROUND
from loops.plan import Dyad, Leftover, Plan, Stage

_HELD = Style(None, fill="#f2b134", index=40, opacity=0.45)
# The held link's colour stands out round it by so many modules, so that a bar shows it too.
_RIM = 1.2
_PANELS = 3


def construction(scene: Scene, plan: Plan, loops: Sequence[Loop]) -> Drawing:
    figure = figure_of(scene, scene.views[0], loads=())
    sheet = Sheet(scene.module)
    _loops_panel(sheet, figure, loops)
    for stage in [stage for stage in plan.stages if stage.assumed][:_PANELS]:
        _group_panel(sheet, figure, stage)
    return finished(sheet, scene.units, scene.mechanism.name)


def _loops_panel(sheet: Sheet, figure: Figure, loops: Sequence[Loop]) -> None:
    sheet.add(still(figure, figure.pose))
    names = []
    for index, loop in enumerate(loops):
        ring = np.array(
            [figure.pose[joint.removeprefix("slide ") if joint not in figure.pose else joint] for joint in loop.joints]
        )
        inset = ring + np.array([heading(ring.mean() - z) for z in ring]) * (2 + 0.6 * index) * sheet.module
        style = replace(shapes.PATHS[index % len(shapes.PATHS)], dashed=True)
        sheet.add([Polyline("CONSTRUCTION", style, inset, True)])
        names.append((f"loop {index + 1}: {'-'.join(loop.joints)}", style))
    figure.add_frame(sheet)
    for point in figure.named_points:
        sheet.label(point, figure.pose[point])
    for link, outline in figure.links(figure.pose).items():
        sheet.label_area(link, complex(outline.points.mean()), shapes.solid(shapes.DRIVER), 0.7)
    for name, style in names:
        add_caption(sheet, name, sheet.shapes, shapes.solid(style))


def _group_panel(sheet: Sheet, figure: Figure, stage: Stage) -> None:
    mechanism, m = figure.mechanism, sheet.module
    held = mechanism.links.get(stage.frame, ())
    level = heading(figure.pose[held[1]] - figure.pose[held[0]]) if stage.frame != GROUND and held else 1
    turned = {point: place / level for point, place in figure.pose.items()}
    before = extent(sheet.shapes)
    low, high = corners(np.array(list(turned.values())))
    shift = complex(before[1].real + 16 * m - low.real, before[1].imag - 8 * m - high.imag)
    at, first = {point: place + shift for point, place in turned.items()}, len(sheet.shapes)
    drawn: list[Shape] = [shape for shape in still(figure, at) if shape.layer != "DRIVERS"]
    links = figure.links(at)
    if stage.frame in links:
        rim = hull_of(links[stage.frame].points).buffer(_RIM * m).exterior
        drawn.append(Shade("SHADING", _HELD, (as_complex(shapely.get_coordinates(rim))[:0:-1],)))
    pivots = [at[point] for point in mechanism.links[GROUND] if point in figure.pins]
    sheet.add([*drawn, *(symbols.line("FRAME", shapes.GHOST, a, b) for a, b in zip(pivots, pivots[1:]))])
    labels = {point: point for point in figure.named_points}
    names, count = [], 0
    for step in stage.steps:
        if isinstance(step, Dyad) and isinstance(step.inner, str):
            count += 1
            labels[step.inner] = f"{step.inner} ({count})"
            for centre in (at[joint] for joint in step.outer if isinstance(joint, str)):
                arm = at[step.inner] - centre
                arc = centre + arm * np.exp(1j * np.linspace(-1, 1, 15) * min(0.8, 9 * m / max(abs(arm), m)))
                sheet.add([Polyline("CONSTRUCTION", replace(shapes.CONSTRUCTION, dashed=False), arc)])
        elif isinstance(step, Leftover) and all(isinstance(joint, str) for joint in step.joints):
            a, b = (at[str(joint)] for joint in step.joints)
            sheet.add([symbols.line("CONSTRUCTION", replace(shapes.PATHS[0], dashed=True), a, b)])
            names.append((f"span {'-'.join(map(str, step.joints))}", (a + b) / 2, shapes.PATHS[0]))
    for step in stage.assumed:
        if isinstance(step.joint, str) and (arms := [j for j in step.carried if isinstance(j, str)]):
            way = heading(at[arms[0]] - at[step.joint])
            sheet.add(symbols.turning_arrow(at[step.joint], way, 8 * m, 1, m))
            names.append(("φ", at[step.joint] + 8 * m * way, shapes.DRIVER))
    for point, text in labels.items():
        sheet.label(text, at[point])
    for text, place, style in names:
        sheet.label(text, place, shapes.solid(style), 0.85)
    add_caption(sheet, f"{stage.frame} held, {stage.assumed[0].part} assumed; dyads in order", sheet.shapes[first:])
