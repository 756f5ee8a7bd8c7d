"""What a walker adds to its first leg's figure: the other legs, lighter, and the ground."""

from dataclasses import replace

from export import shapes
from export.diagram import symbols
from export.diagram.figure import Figure
from export.diagram.scene import Scene
from export.shapes import Circle, Plain, Polyline
from inverse.poses.legs import upright_of
from inverse.poses.motion import Kinematics
from loops.model.stated import links_with


def other_legs(scene: Scene, figure: Figure, motion: Kinematics) -> list[list[Plain]]:
    """For each pose, the same list of shapes with other coordinates. It is empty unless the scene is a walker's."""
    drawn: list[list[Plain]] = [[] for _ in range(len(motion))]
    if not scene.walking:
        return drawn
    for number, leg in enumerate(scene.leg_places(motion)):
        for index, shapes_so_far in enumerate(drawn):
            pose = {point: complex(place[index]) for point, place in leg.items()}
            shapes_so_far += _lighter(figure.repeats(pose))
            if number:
                shapes_so_far += _lighter(figure.moving(pose))
    return drawn


def _lighter(drawn: list[Plain]) -> list[Plain]:
    """Outlines, linear springs and pins alone, without the thin lines that explain a link."""
    lighter: list[Plain] = []
    for shape in drawn:
        is_link = shape.layer == "LINKS" and shape.style != shapes.FRAME
        if isinstance(shape, Polyline) and (is_link or shape.style == shapes.SPRING):
            lighter.append(replace(shape, layer="LEGS", style=shapes.GHOST))
        elif isinstance(shape, Circle) and shape.layer != "FORCES":
            lighter.append(replace(shape, layer="LEGS", style=shapes.GHOST_PIN, radius=0.6 * shape.radius))
    return lighter


def twin_pivots(scene: Scene, figure: Figure) -> list[complex]:
    """Where the mirrored legs are pinned to the frame."""
    if not scene.walking or not any(leg.mirrored for leg in scene.walking.legs):
        return []
    upright = upright_of(scene.walking.solver) * scene.factor
    pivots = figure.pivots
    twins = [2 * upright - pivot.conjugate() for pivot in pivots]
    return [twin for twin in twins if min(abs(twin - pivot) for pivot in pivots) > symbols.PIN_RADIUS * figure.m]


def is_repeated(scene: Scene, point: str) -> bool:
    return bool(scene.walking and scene.walking.repeats.issuperset(links_with(scene.mechanism, point)))


def ground_under(scene: Scene, figure: Figure) -> list[Plain]:
    """The ground on which the lowest foot stands in the pose that is drawn."""
    assert scene.walking
    feet = scene.walking.feet or tuple(figure.pose)
    height = min(leg[foot][0].imag for leg in scene.leg_places(scene.poses[:1]) for foot in feet)
    spare = 2 * scene.module
    across = scene.content[:, 0].tolist()
    left, right = complex(min(across) - spare, height), complex(max(across) + spare, height)
    return [replace(shape, layer="GROUND") for shape in symbols.hatched(left, right, -1j, scene.module)]
