"""What surrounds a machine in MJCF: the floor, the light and the camera; and its colours."""

from xml.etree.ElementTree import Element

import numpy as np

from export.simulation.elements import add
from export.simulation.machine import Machine
from loops.model.stated import GROUND

_FRAME = (0.45, 0.45, 0.48, 1)
_CRANKSHAFT = (0.85, 0.25, 0.2, 1)
_LEGS = [(0.15, 0.45, 0.8, 1), (0.9, 0.6, 0.1, 1), (0.1, 0.6, 0.45, 1), (0.75, 0.4, 0.65, 1), (0.35, 0.7, 0.9, 1)]
PIN_COLOUR = (0.12, 0.12, 0.12, 1)
# From so many widths of the motion, a camera with MuJoCo's 45 degrees of view sees it all.
_CAMERA_DISTANCE = 1.5


def colour_of(link: str, leg: int | None) -> tuple[float, ...]:
    if leg is None:
        return _FRAME if link == GROUND else _CRANKSHAFT
    return _LEGS[leg % len(_LEGS)]


def floor_height(machine: Machine) -> float:
    """The machine stays where the file has it, and the floor is put under its lowest pin."""
    return min(place.imag for place in machine.places.values()) - machine.radius


def add_scenery(root: Element, world: Element, machine: Machine) -> None:
    places = np.concatenate([list(machine.places.values()), *machine.tracks.values()])
    low, high = complex(places.real.min(), places.imag.min()), complex(places.real.max(), places.imag.max())
    middle, extent = (low + high) / 2, abs(high - low)
    # MuJoCo would take these from all sites, and a load's anchor is far away.
    add(root, "statistic", center=middle, extent=extent, meansize=machine.size / 5)
    visual, asset = add(root, "visual"), add(root, "asset")
    add(visual, "global", azimuth=90, elevation=-10)
    add(visual, "headlight", ambient=(0.5,) * 3)
    add(asset, "texture", type="skybox", builtin="flat", rgb1=(1,) * 3, rgb2=(1,) * 3, width=8, height=48)
    eye = (middle.real, -_CAMERA_DISTANCE * extent, middle.imag)
    follows = {"mode": "targetbody", "target": GROUND} if machine.on_floor else {}
    add(world, "camera", name="side", pos=eye, xyaxes=(1, 0, 0, 0, 0, 1), **follows)
    if machine.on_floor:
        greys = {"rgb1": (0.8,) * 3, "rgb2": (0.7,) * 3}
        add(asset, "texture", name="floor", type="2d", builtin="checker", width=64, height=64, **greys)
        add(asset, "material", name="floor", texture="floor", texuniform="true", texrepeat=(1 / machine.size,) * 2)
        under = complex(middle.real, floor_height(machine))
        add(world, "geom", name="floor", class_="floor", pos=under, size=(0, 0, machine.size), material="floor")
