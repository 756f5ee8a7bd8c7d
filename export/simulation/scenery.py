"""What surrounds a machine in MJCF: the floor, the light and the camera; and its colours."""

from xml.etree.ElementTree import Element

import numpy as np

from export.shapes import corners
from export.simulation.elements import add
from export.simulation.machine import Machine
from loops.model.stated import GROUND

_FRAME = (0.45, 0.45, 0.48, 1)
_CRANKSHAFT = (0.85, 0.25, 0.2, 1)
_COLOURS = [
    (0.15, 0.45, 0.8, 1),
    (0.9, 0.6, 0.1, 1),
    (0.1, 0.6, 0.45, 1),
    (0.75, 0.4, 0.65, 1),
    (0.35, 0.7, 0.9, 1),
    (0.55, 0.35, 0.15, 1),
]
PIN_COLOUR = (0.12, 0.12, 0.12, 1)
# From so many widths of the motion, a camera with MuJoCo's 45 degrees of view sees it all.
_CAMERA_DISTANCE = 1.5


def colours_of(machine: Machine) -> dict[str, tuple[float, ...]]:
    """A colour for each leg of a walker, and otherwise one for each link."""
    has_legs = any(link.leg for link in machine.links.values())
    colours: dict[str, tuple[float, ...]] = {}
    for index, (name, link) in enumerate(machine.links.items()):
        if link.leg is None:
            colours[name] = _FRAME if name == GROUND else _CRANKSHAFT
        else:
            colours[name] = _COLOURS[(link.leg if has_legs else index - 1) % len(_COLOURS)]
    return colours


def _floor_height(machine: Machine) -> float:
    """The machine stays where the file has it, and the floor is put under its lowest pin."""
    return min(place.imag for place in machine.places.values()) - machine.radius


def add_scenery(root: Element, world: Element, machine: Machine, frame_origin: complex) -> None:
    """For a `world` that holds the frame's body and nothing else."""
    places = np.concatenate([list(machine.places.values()), *machine.tracks.values()])
    low, high = corners(places)
    middle, extent = (low + high) / 2, abs(high - low)
    # MuJoCo would take these from all sites, and a load's anchor is far away.
    add(root, "statistic", center=middle, extent=extent, meansize=machine.size / 5)
    visual, asset = add(root, "visual"), add(root, "asset")
    add(visual, "global", azimuth=90, elevation=-10)
    add(visual, "headlight", ambient=(0.5,) * 3)
    add(asset, "texture", type="skybox", builtin="flat", rgb1=(1,) * 3, rgb2=(1,) * 3, width=8, height=48)
    # The camera goes along with the frame, and does not pitch with it.
    aim = middle - frame_origin
    eye = (aim.real, -_CAMERA_DISTANCE * extent, aim.imag)
    add(world[0], "camera", name="side", mode="track", pos=eye, xyaxes=(1, 0, 0, 0, 0, 1))
    if machine.on_floor:
        add(world, "light", directional="true", dir=(0, 0, -1), diffuse=(0.5,) * 3, castshadow="false")
        greys = {"rgb1": (0.8,) * 3, "rgb2": (0.7,) * 3}
        add(asset, "texture", name="floor", type="2d", builtin="checker", width=64, height=64, **greys)
        add(asset, "material", name="floor", texture="floor", texuniform="true", texrepeat=(1 / machine.size,) * 2)
        under = complex(middle.real, _floor_height(machine))
        add(world, "geom", name="floor", class_="floor", pos=under, size=(0, 0, machine.size), material="floor")
