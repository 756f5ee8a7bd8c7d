"""A motion as shapes in every frame, and as the SVG and the GIF that play them."""

from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np

from export.animation.takes import Take
from export.animation.walk import Walk, walk_of
from export.diagram.bodies import Pose
from export.diagram.figure import Figure
from export.diagram.labels import Sheet
from export.diagram.layout import figure_of, label_loads, path_shapes, poses_in
from export.diagram.look import Look, in_black
from export.diagram.naming import add_link_labels
from export.diagram.scene import Scene
from export.diagram.symbols import heading
from export.diagram.walker import other_legs
from export.shapes import Drawing, Plain, Polyline, extent, moved, plain
from export.writers.gif import gif_of
from export.writers.moving_svg import MovingWriter
from export.writers.reel import Frames, Reel, swept
from loops import limits
from loops.model.stated import GROUND

# Each leg adds to the file and to the wait, and more than these are only a grey blur.
MOST_LEGS = 96
# There and back takes this many times as long as one way.
_RETURN_TRIP = 1.5
# At true size a crossing would be metres wide, and most of it off the screen.
_CROSSING_PIXELS = 1200
# So many frames show how far the shapes reach, to within the sheet's margin.
_REACH_FRAMES = 60


@dataclass(frozen=True, eq=False)
class Film:
    """`frames` gives each shape that moves, in every pose of the `take`. A walker's are seen from its body."""

    drawing: Drawing
    frames: Frames
    take: Take
    walk: Walk | None

    def one_way(self) -> Reel:
        """Every frame once, with a walker's crossing."""
        crossing = self.walk.crossing(self.drawing) if self.walk else None
        return Reel(self.drawing, self.frames, range(len(self.take.motion)), self.take.seconds, crossing)


def film(scene: Scene, take: Take, look: Look) -> Film:
    if scene.walking:
        limits.check_count(len(scene.walking.legs), MOST_LEGS, "legs in an animation")
    drawn: list[Plain] = []
    frames: dict[Plain, Sequence[Plain]] = {}
    for view in scene.views:
        figure, poses = figure_of(scene, view), poses_in(scene, view, take.motion)
        moving = figure.moving(figure.pose)
        sheet = Sheet(scene.module, [*path_shapes(scene, view), *moving], look)
        figure.add_frame(sheet)
        lighter = other_legs(scene, figure, scene.poses[:1])[0]
        drawn += [*lighter, *plain(sheet.shapes)]
        frames |= zip(lighter, zip(*other_legs(scene, figure, take.motion)))
        frames |= zip(moving, zip(*(figure.moving(pose) for pose in poses)))
        labels = _labels(sheet, figure, poses)
        drawn += labels
        frames |= labels
        sheet.note_left_out()
    if look.black_and_white:
        inked = {shape: in_black(shape) for shape in drawn}
        drawn = list(inked.values())
        frames = {inked[shape]: [in_black(copy) for copy in copies] for shape, copies in frames.items()}
    every = max(1, len(take.motion) // _REACH_FRAMES)
    reach = np.concatenate([shape.outline() for copies in frames.values() for shape in copies[::every]])
    drawing = Drawing(tuple(drawn), scene.units, scene.module, scene.mechanism.name, reach)
    walk = walk_of(scene, scene.walking, take, look.black_and_white) if scene.walking else None
    return Film(drawing, frames, take, walk)


def _labels(sheet: Sheet, figure: Figure, poses: list[Pose]) -> dict[Plain, list[Plain]]:
    """Each label in every pose. A point's or a load's keeps its offset from it, and a link's rides on the link."""
    labels: dict[Plain, list[Plain]] = {}
    points = figure.named_points if sheet.look.labels else []
    for link, placed in add_link_labels(sheet, figure, points).items() if sheet.look.link_labels else ():
        labels |= zip(placed, map(list, zip(*(_riding(placed, figure, link, pose) for pose in poses))))
    for point in points:
        for label in sheet.label(point, figure.pose[point]):
            labels[label] = [moved(label, pose[point] - figure.pose[point]) for pose in poses]
    for symbol, placed in label_loads(sheet, figure) if sheet.look.labels else ():
        shifts = [symbol.label_place(pose, figure.m) - symbol.label_place(figure.pose, figure.m) for pose in poses]
        labels |= {label: [moved(label, shift) for shift in shifts] for label in placed}
    return labels


def _riding(label: list[Plain], figure: Figure, link: str, pose: Pose) -> list[Plain]:
    """Its leader turns with the link, and its letters stay upright."""
    if link == GROUND or not label:
        return label
    first = figure.shown[link][0]
    last = max(figure.shown[link], key=lambda point: abs(figure.pose[point] - figure.pose[first]))
    turn = heading(pose[last] - pose[first]) / heading(figure.pose[last] - figure.pose[first])
    shift = pose[first] - turn * figure.pose[first]
    middle = sum(extent(shape for shape in label if not isinstance(shape, Polyline))) / 2
    return [
        replace(shape, points=turn * shape.points + shift)
        if isinstance(shape, Polyline)
        else moved(shape, turn * middle + shift - middle)
        for shape in label
    ]


def _there_and_back(reel: Reel) -> Reel:
    forward = list(reel.order)
    return replace(reel, order=forward + forward[-2:0:-1], seconds=_RETURN_TRIP * reel.seconds)


def animated_svg(shot: Film, pixels: int | None = None) -> str:
    """An open motion plays there and back, but a walker only starts again."""
    reel = shot.one_way()
    if not shot.take.closed and not shot.walk:
        reel = _there_and_back(reel)
    if shot.take.closed or not shot.walk:
        # The browser needs the first frame again, to move on to it from the last.
        reel = replace(reel, order=[*reel.order, 0])
    if reel.journey:
        low, high = swept(reel.drawing, reel.journey.shifts).bounds
        width, height = (high - low).real, (high - low).imag
        # A walker that gets nowhere would be too tall for a window at the full width.
        pixels = round((pixels or _CROSSING_PIXELS) * min(1, max(width, height) / (2 * height)))
    return MovingWriter(reel).playing(pixels)


def animated_gif(shot: Film) -> bytes:
    """An open motion plays there and back. A walker stays in the middle while the ground passes."""
    reel = replace(shot.one_way(), journey=shot.walk.endless(shot.drawing) if shot.walk else None)
    return gif_of(reel if shot.take.closed else _there_and_back(reel))
