"""Drawings, written in the format that a file's name asks for."""

from __future__ import annotations

import inspect
from collections.abc import Mapping, Sequence
from dataclasses import replace
from typing import TYPE_CHECKING, Literal

from numpy.typing import ArrayLike

from backstride.analysis import numbered_dead_point
from backstride.assembling import in_assembly
from backstride.base.scenes import cut_short, first_leg, start_pose, usual_pose, walker_scene_of
from backstride.figures import look_of, paper_of
from backstride.filming import FILMS, film_files, write_film
from backstride.mechanism import Mechanism
from backstride.solving import equal_steps, motion_of, solve, solver_for
from export.diagram.layout import Options, diagram
from export.diagram.paper import Paper, at_scale, on_paper
from export.diagram.scene import Scene
from export.writers import tables
from export.writers.output import DRAWINGS, check_formats, write_drawing
from export.writers.plotting import require_matplotlib
from inverse.analysis.centres import Centres
from inverse.analysis.walker_slips import note_walker_slips
from inverse.analysis.workspace import patches
from inverse.designs.jams import note_jam
from inverse.poses import motion as motions
from inverse.poses.course import Course
from inverse.solver import Solver
from loops import limits
from loops.errors import BackstrideError, listed, note
from loops.files.storage import PathLike
from loops.model.stated import MILLIMETRES, duration_of, floating_points, runs_strokes, unit_name
from loops.model.values import in_range

if TYPE_CHECKING:
    from matplotlib.axes import Axes
else:
    # matplotlib is optional, and a public function's hints must resolve without it.
    Axes = object

_MOST_POSES = 100
_MOST_MARKS = 3600
# Labels and the axes' margins make a figure about this many times the mechanism.
_WITH_LABELS = 1.25
_FOR_A_SKETCH = ("mechanism", "outputs", "sketch", "assembly", "r12", "axes")
# The options of the command whose names are not those of their keywords.
_FLAGS = {"points": "--point", "labels": "--no-labels"}


def draw(
    mechanism: Mechanism,
    *outputs: PathLike,
    at: ArrayLike | None = None,
    time: ArrayLike | None = None,
    dead_point: int | None = None,
    poses: int | None = None,
    assembly: int | None = None,
    points: Sequence[str] | None = None,
    dimensions: bool = False,
    marks: int | None = None,
    centres: bool = False,
    four_bar: Sequence[str] | None = None,
    view: str | None = None,
    path_only: bool = False,
    spline: bool = False,
    tolerance: float | None = None,
    units: str | None = None,
    r12: bool = False,
    fusion: bool = False,
    animate: bool = False,
    workspace: bool = False,
    sketch: bool = False,
    table: bool = False,
    labels: bool = True,
    link_labels: Literal["numbers", "names"] | None = None,
    subscripts: bool = False,
    black_and_white: bool = False,
    text_height: float | None = None,
    line_weight: float | None = None,
    width: float | None = None,
    page: str | None = None,
    scale: str | float | None = None,
    title_block: bool | Mapping[str, str] = False,
    axes: Axes | None = None,
) -> None:
    """Writes the diagram and the traced paths to each output: .dxf, .svg, .png, .pdf, .html, .gif, .sldcrv or .csv.

    The first pose is drawn in full and any others faintly. Each keyword is the option of `backstride draw`
    with the same name. `at` is in degrees or the mechanism's units, shaped as for `solve`, and `time` in seconds.
    `tolerance` is in the output's `units`: mm, cm, m or in, and by default the mechanism's.

    `text_height`, `line_weight` and `width` are in mm on paper. `title_block` may hold further fields by name. With
    matplotlib `axes`, the diagram is drawn into them in its own units, and no output is needed.

    A `sketch` takes `assembly`, `r12` and `axes`, and refuses the other options.
    """
    if sketch:
        _check_sketch_options(mechanism, locals())
    formats = DRAWINGS if sketch else (*DRAWINGS, *FILMS, ".sldcrv", ".csv")
    suffixes = check_formats(outputs, formats) if outputs or axes is None else []
    if axes is not None:
        _check_axes(axes)
    if tolerance is not None:
        tolerance = in_range(tolerance, "The tolerance")
    look = look_of(labels, link_labels, subscripts, black_and_white)
    paper = paper_of(width, page, scale, text_height, line_weight, title_block)
    _check_options(
        suffixes, spline=spline, r12=r12, fusion=fusion, animate=animate, workspace=workspace and axes is None
    )
    has_still = any(suffix in DRAWINGS and not (animate and suffix == ".svg") for suffix in suffixes)
    if not has_still and (paper.is_scaled or (paper != Paper() and axes is None)):
        raise BackstrideError(f"Sizes on paper need a still picture, which ends in {listed(DRAWINGS, 'or')}.")
    mechanism = in_assembly(mechanism, assembly, at)
    if sketch:
        from backstride.sketching import draw_sketch

        draw_sketch(mechanism, outputs, r12, axes)
        return
    if dead_point is not None:
        if at is not None or time is not None:
            raise BackstrideError("Give an input, a time or a dead point, but only one of them.")
        jam = numbered_dead_point(mechanism, dead_point)
        # A sweep in time is drawn as far as it gets.
        mechanism, time = cut_short(mechanism, jam.time), jam.time
        at = None if jam.time else jam.input
    if workspace and runs_strokes(mechanism) and time is None and poses is None and dead_point is None:
        # The strokes' own sweep is one arbitrary path within the workspace, and may jam.
        mechanism = mechanism.replace(drivers=[replace(driver, speed=1.0) for driver in mechanism.drivers])
    solver = solver_for(mechanism)
    shown: motions.Kinematics
    if at is not None or time is not None:
        shown = solve(mechanism, at, time=time)
    else:
        # Equal steps and the numbers of assemblies both count from the start.
        shown = usual_pose(solver) if poses is None and assembly is None else start_pose(solver)
    if poses is not None:
        faint = equal_steps(mechanism, poses, _MOST_POSES, "poses")
        if _starts_cycle(solver, at, time):
            faint = faint[1:]
        shown = motions.joined(shown, faint)
    if not len(shown):
        raise BackstrideError("There is no pose to draw. Give at least one input.")
    limits.check_count(len(shown), _MOST_POSES + 1, "poses in one drawing")
    if dead_point is None:
        shown = first_leg(shown)
    scene = replace(
        walker_scene_of(shown, points), units=unit_name(units or mechanism.units), tolerance=tolerance, view=view
    )
    if workspace:
        if not scene.traced:
            raise BackstrideError("A workspace needs a point. Name one with --point, or in the file's `trace`.")
        scene = replace(scene, workspaces=patches(solver, scene.traced))
    if dead_point is None:
        note_jam(solver)
        note_walker_slips(solver)
    if points is None and mechanism.trace is None and not scene.traced and (loose := floating_points(mechanism)):
        note(f"No path is drawn. Name the point to trace, such as {listed(loose[-3:], 'or')}, with --point or `trace`.")
    marked = None if marks is None else equal_steps(mechanism, marks, _MOST_MARKS, "marks")
    options = Options(dimensions or table, spline, path_only, marked, table=table, look=look, offers_text_height=True)
    if centres or four_bar:
        found = Centres(shown[:1])
        options = replace(
            options,
            centres=found.all() if centres else (),
            four_bar=found.four_bar(four_bar).centres if four_bar else (),
        )
    _write_all(scene, options, paper, dict(zip(outputs, suffixes)), r12, fusion, animate)
    if axes is not None:
        _draw_into(axes, scene, options, paper)
    elif not has_still and (animate or set(suffixes) & set(FILMS)):
        _note_unanimated(options, workspace)


def _check_sketch_options(mechanism: Mechanism, arguments: Mapping[str, object]) -> None:
    """Refuses each of `draw`'s `arguments` that is not at its default and that a sketch cannot honour."""
    defaults = {name: parameter.default for name, parameter in inspect.signature(draw).parameters.items()}
    refused = []
    for name, default in defaults.items():
        value = bool(arguments[name]) if isinstance(default, bool) else arguments[name]
        is_own_unit = name == "units" and isinstance(value, str) and unit_name(value) == mechanism.units
        if name not in _FOR_A_SKETCH and value is not default and not is_own_unit:
            refused.append(_FLAGS.get(name, f"--{name.replace('_', '-')}"))
    if refused:
        raise BackstrideError(
            f"--sketch draws the file's sketch as it stands, so it cannot take {listed(refused, 'or')}. "
            "Leave out one or the other."
        )


def _note_unanimated(options: Options, workspace: bool) -> None:
    asked = {
        "--table" if options.table else "--dimensions": options.dimensions,
        "--marks": options.marks is not None,
        "--centres": options.centres,
        "--four-bar": options.four_bar,
        "--path-only": options.path_only,
        "--workspace": workspace,
    }
    if left_out := [option for option, wanted in asked.items() if wanted]:
        note(f"An animation ignores {listed(left_out)}. Add a still picture as an output, such as a .png or a .dxf.")


def _check_axes(axes: object) -> None:
    require_matplotlib()
    import matplotlib.axes

    if not isinstance(axes, matplotlib.axes.Axes) or axes.name != "rectilinear":
        raise BackstrideError("`axes` must be one pair of plain matplotlib axes, such as pyplot.subplots() gives.")


def _draw_into(axes: Axes, scene: Scene, options: Options, paper: Paper) -> None:
    from export.writers.artists import draw_in_axes

    if paper.text_height or paper.line_weight:
        # Sizes on paper hold for the axes as large as they are now.
        box, size = axes.get_window_extent(), scene.size * _WITH_LABELS * MILLIMETRES[scene.units]
        scale = MILLIMETRES["in"] / axes.figure.dpi / max(size.real / box.width, size.imag / box.height)
        draw_in_axes(at_scale(scene, options, paper, scale), axes)
    else:
        draw_in_axes(diagram(scene, options), axes)


def _starts_cycle(solver: Solver, at: ArrayLike | None, time: ArrayLike | None) -> bool:
    """Whether the first of the equal steps is the pose that is drawn in full anyway."""
    return at is None and time is None and (duration_of(solver.mechanism) is not None or Course(solver).closed)


def _check_options(
    suffixes: list[str], *, spline: bool, r12: bool, fusion: bool, animate: bool, workspace: bool
) -> None:
    if spline and r12:
        raise BackstrideError("DXF R12 has no splines. Leave out one of the two options.")
    for wanted, option, needs in (
        (r12, "r12", {".dxf"}),
        (fusion, "fusion", {".csv"}),
        (animate, "animate", {".svg", *FILMS}),
        (workspace, "workspace", set(DRAWINGS)),
    ):
        if wanted and not needs.intersection(suffixes):
            raise BackstrideError(f"The option {option} needs an output that ends in {listed(sorted(needs), 'or')}.")


def _write_all(
    scene: Scene, options: Options, paper: Paper, outputs: dict[PathLike, str], r12: bool, fusion: bool, animate: bool
) -> None:
    """Everything that can be refused is worked out before the first file is written."""
    point_files = [path for path, suffix in outputs.items() if suffix == ".sldcrv" or (fusion and suffix == ".csv")]
    if point_files and len(scene.paths) != 1:
        found = f"there are paths of {listed(path.name for path in scene.paths)}" if scene.paths else "there is none"
        raise BackstrideError(f"A point file holds one path, and {found}. Choose a moving point with --point.")
    films = film_files(scene, options.look, outputs, animate)
    stills = [path for path, suffix in outputs.items() if suffix in DRAWINGS and path not in films]
    drawing = on_paper(scene, options, paper) if stills else None
    for path, suffix in outputs.items():
        if path in films:
            write_film(path, films[path])
        elif drawing and path in stills:
            write_drawing(drawing, path, r12)
        elif suffix == ".sldcrv":
            tables.write_points(scene.paths[0], path, "\t")
        elif fusion:
            tables.write_points(scene.paths[0], path, ",", MILLIMETRES[scene.units] / MILLIMETRES["cm"])
        else:
            tables.write_motion(motion_of(scene.course.solver), path, scene.traced, scene.units)
