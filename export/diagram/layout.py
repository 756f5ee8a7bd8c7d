"""The kinematic diagram: one list of shapes that every format writes."""

from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np

from export import shapes
from export.diagram import overlays, walker
from export.diagram.arrows import Arrow, add_arrows
from export.diagram.bodies import Pose
from export.diagram.dimensions.dimensioning import add_dimensions, add_legend
from export.diagram.dimensions.wanted import Specification, Wanted
from export.diagram.figure import Figure
from export.diagram.hiding import still
from export.diagram.labels import Sheet, cleared_for_text
from export.diagram.loads import LoadSymbol
from export.diagram.look import Look, hatched_plates, in_black
from export.diagram.naming import add_helper_numbers, add_link_labels, body_numbers
from export.diagram.scene import Scene
from export.diagram.views import View
from export.paths.sampled import SHORTEST_MM
from export.paths.splines import fit_splines
from export.shapes import Circle, Drawing, Plain, Polyline, Shape, Spline, Text, extent
from inverse.analysis.centres import Centre
from inverse.poses.motion import Kinematics, solver_behind
from loops.arrays import Floats
from loops.errors import BackstrideError, note
from loops.model.loading import Load
from loops.model.stated import GROUND, MILLIMETRES, is_spatial

# A caption is this share of a label's height.
_CAPTION_SIZE = 0.84
# And a force's value this share.
_FORCE_TEXT = 0.65


@dataclass(frozen=True, eq=False)
class Options:
    """`marks` are poses at equal steps, `band` a half-width along a path, and `others` more curves to show.

    With `table`, no dimension is drawn on the links. `room` is the width and height that the figure is to fit.
    Only if the command `offers_text_height` may a note advise that option. `arrows` are drawn in place of the
    file's forces, and `springs` are the ends of all the linear springs that act then, the file's and any others.
    """

    dimensions: bool = False
    spline: bool = False
    path_only: bool = False
    marks: Kinematics | None = None
    centres: Sequence[Centre] = ()
    four_bar: Sequence[Centre] = ()
    band: tuple[Floats, Floats] | None = None
    others: Sequence[tuple[str, Floats]] = ()
    caption: str = ""
    table: bool = False
    look: Look = Look()
    is_text_fixed: bool = False
    offers_text_height: bool = False
    room: complex | None = None
    arrows: Sequence[Arrow] = ()
    springs: Sequence[Sequence[str]] = ()


def poses_in(scene: Scene, view: View, motion: Kinematics) -> list[Pose]:
    places = {point: view(place) for point, place in scene.places(motion).items()}
    return [{point: complex(place[index]) for point, place in places.items()} for index in range(len(motion))]


def figure_of(scene: Scene, view: View, guide_points: bool = False, loads: Sequence[Load] | None = None) -> Figure:
    """The figure of the first pose, with the file's loads unless others are given."""
    tracks = {point: view(track) for point, track in scene.tracks.items()}
    pose, repeated = poses_in(scene, view, scene.poses[:1])[0], scene.walking.repeats if scene.walking else ()
    loads = scene.mechanism.loads if loads is None else loads
    figure = Figure(scene.mechanism, pose, tracks, scene.module, repeated, guide_points, loads)
    figure.twin_pivots = walker.twin_pivots(scene, figure)
    return figure


def path_shapes(scene: Scene, view: View, spline: bool = False) -> list[Plain]:
    drawn: list[Plain] = []
    for index, path in enumerate(scene.paths):
        layer, style = f"PATH_{path.name}", shapes.PATHS[index % len(shapes.PATHS)]
        if walker.is_repeated(scene, path.name):
            style = shapes.GHOST
        if spline:
            drawn += [Spline(layer, style, knots, view(c), view(b)) for knots, c, b in fit_splines(path)]
        else:
            drawn.append(Polyline(layer, style, view(path.vertices), path.closed))
    # A path that is drawn in full goes over its lighter copies.
    return sorted(drawn, key=lambda path: path.style != shapes.GHOST)


def diagram(scene: Scene, options: Options) -> Drawing:
    if options.path_only and not scene.paths and not scene.workspaces:
        raise BackstrideError("There is no path to draw. Name a moving point with --point, or in the file's `trace`.")
    sheet = Sheet(scene.module, look=options.look)
    legend: tuple[list[Wanted], list[str]] = [], []
    for view in scene.views:
        for index, (point, patches) in enumerate(scene.workspaces.items()):
            style = shapes.PATHS[(index + len(scene.paths)) % len(shapes.PATHS)]
            # Labels may lie on the hatching, which is faint.
            sheet.shapes += overlays.workspace(point, view(patches * scene.factor), scene.module, style)
        sheet.add(path_shapes(scene, view, options.spline))
        if options.marks:
            for index, path in enumerate(scene.paths):
                style = shapes.solid(shapes.PATHS[index % len(shapes.PATHS)])
                places = view(options.marks.position(path.name) * scene.factor)
                sheet.add(Circle("MARKS", style, complex(place), 0.5 * scene.module) for place in places)
        if not options.path_only:
            legend = _add_mechanism(sheet, scene, view, options)
    if any(legend):
        add_legend(sheet, *legend, options.room, shrinks=not options.is_text_fixed)
    if legend[0] and not options.look.labels:
        note("The table names points, which have no labels. Leave out --no-labels to show them.")
    if options.caption:
        add_caption(sheet, options.caption, sheet.shapes)
    return finished(sheet, scene.units, scene.mechanism.name, options.offers_text_height)


def finished(sheet: Sheet, units: str, title: str, offers_text_height: bool = False) -> Drawing:
    sheet.note_left_out(offers_text_height)
    drawn = sheet.shapes
    if sheet.look.black_and_white:
        drawn = [in_black(shape) for shape in hatched_plates(drawn, sheet.module)]
    drawn = tidy(cleared_for_text(drawn, sheet.module), SHORTEST_MM / MILLIMETRES[units])
    return Drawing(tuple(drawn), units, sheet.module, title)


def _add_mechanism(sheet: Sheet, scene: Scene, view: View, options: Options) -> tuple[list[Wanted], list[str]]:
    """Returns the dimensions that are left for a table, and the notes on all of them."""
    loads = None
    if options.arrows:
        loads = [load for load in scene.mechanism.loads if load.link]
        loads += [Load(spring=ends, stiffness=0.0) for ends in options.springs]
    figure, first = figure_of(scene, view, options.dimensions, loads), len(sheet.shapes)
    _add_poses(sheet, scene, view, figure)
    if options.band:
        sheet.add(overlays.band(view(options.band[0] * scene.factor), options.band[1] * scene.factor))
    for name, curve in options.others:
        sheet.add([Polyline(f"PATH_{name}", shapes.CONSTRUCTION, view(curve * scene.factor))])
    figure.add_frame(sheet)
    centres = overlays.add_centres(sheet, figure, options.centres, options.four_bar, scene.factor)
    tips = add_arrows(sheet, figure.pose, options.arrows)
    rows, notes, points = [], [], figure.named_points if options.look.labels else []
    if options.look.link_labels:
        add_link_labels(sheet, figure, points)
    numbers = None
    if centres and options.look.link_labels == "numbers":
        chain = solver_behind(scene.poses).chain
        numbers = body_numbers(scene.mechanism, chain)
        add_helper_numbers(sheet, figure, chain, points)
    if options.dimensions:
        specification = Specification(scene, figure)
        rows, notes = specification.wanted, specification.notes
        # Among a walker's other legs, dimension lines would be lost.
        if not options.table and not scene.walking:
            rows, points = add_dimensions(sheet, figure, rows, points)
    for point in points:
        sheet.label(point, figure.pose[point])
    for text, place, style in tips:
        sheet.label_far(text, place, style, _FORCE_TEXT)
    if options.look.labels:
        label_loads(sheet, figure)
        overlays.label_centres(sheet, centres, numbers)
    if len(scene.views) > 1:
        add_caption(sheet, view.name, sheet.shapes[first:])
    return rows, notes


def label_loads(sheet: Sheet, figure: Figure) -> list[tuple[LoadSymbol, list[Plain]]]:
    """Writes each load's size or stiffness beside its symbol. Returns the symbols with their labels."""
    ink = shapes.solid(shapes.LOAD)
    return [
        (symbol, sheet.label_far(symbol.text, symbol.label_place(figure.pose, figure.m), ink, _FORCE_TEXT))
        for symbol in figure.loads
        if symbol.text
    ]


def _add_poses(sheet: Sheet, scene: Scene, view: View, figure: Figure) -> None:
    depths = None
    if is_spatial(scene.mechanism):
        depths = {point: float(view.nearness(place[0])) for point, place in scene.places(scene.poses[:1]).items()}
    sheet.add(still(figure, figure.pose, depths))
    if scene.walking:
        sheet.add([*walker.ground_under(scene, figure), *walker.other_legs(scene, figure, scene.poses[:1])[0]])
    for pose in poses_in(scene, view, scene.poses[1:]):
        ghosts = [
            shape for shape in figure.moving(pose) if shape.layer in ("LINKS", "JOINTS") or shape.style == shapes.SPRING
        ]
        sheet.add(
            replace(shape, layer="POSES", style=shapes.GHOST) for shape in ghosts if not _is_fixed_pin(shape, figure)
        )


def _is_fixed_pin(shape: Plain, figure: Figure) -> bool:
    return isinstance(shape, Circle) and any(shape.centre == figure.pose[p] for p in figure.mechanism.links[GROUND])


def add_caption(sheet: Sheet, text: str, above: Sequence[Shape], style: shapes.Style = shapes.TEXT) -> None:
    (low, high), height = extent(above), _CAPTION_SIZE * sheet.text_height
    sheet.add([Text("LABELS", style, text, complex((low.real + high.real) / 2, low.imag - 1.4 * height), height)])


def tidy(drawn: Sequence[Shape], shortest: float) -> list[Shape]:
    """Drops repeated lines and circles, and segments too short for an importer."""
    kept: list[Shape] = []
    seen: set[tuple[object, ...]] = set()
    for shape in drawn:
        key: tuple[object, ...] = (id(shape),)
        if isinstance(shape, Circle):
            key = (shape.layer, np.round(shape.centre / shortest), shape.radius)
        elif isinstance(shape, Polyline):
            points = [shape.points[0]]
            for point in shape.points[1:]:
                if abs(point - points[-1]) >= shortest:
                    points.append(point)
            if shape.closed and abs(points[0] - points[-1]) < shortest:
                points.pop()
            if len(points) < 2:
                continue
            shape = replace(shape, points=np.array(points), closed=shape.closed and len(points) > 2)
            own_layer = shape.layer if shape.layer.startswith("PATH_") else None
            key = (own_layer, frozenset(np.round(shape.points / shortest)))
        if key not in seen:
            seen.add(key)
            kept.append(shape)
    return kept
