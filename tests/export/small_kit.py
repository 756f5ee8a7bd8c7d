"""A kit made without a mechanism, whose every size is known."""

import numpy as np

from export.parts.cutting import rounded
from export.parts.kit.contents import Kit, Part, Placed
from export.shapes import THIN, Circle, Polyline


def circle(radius, centre=0j):
    return Circle("", THIN, centre, radius)


def d_shape(radius, centre=0j):
    """Three quarters of a circle, and a flat."""
    ends = centre + radius * np.exp(0.25j * np.pi * np.array([1, -1]))
    return Polyline("", THIN, ends, True, np.array([np.tan(1.5 * np.pi / 4), 0]))


def place(name, part, level, shift=0j, turn=1 + 0j, turned_over=False):
    return Placed(name, part, level, np.array([turn]), np.array([shift]), turned_over)


def small_kit(units="mm", names=("lower", "upper", "twin")):
    """Two equal plates face to face on pins that fill their holes exactly, and a third turned over."""
    outline = rounded("", THIN, np.array([0, 40, 30j]), 5)
    plate = Part("plate", "plate", outline, [d_shape(2), circle(2, 40), circle(2, 30j)], 3)
    shaft, pin = Part("shaft", "pin", d_shape(2), [], 6), Part("pin", "pin", circle(2), [], 6)
    placed = [
        place(names[0], plate, 0),
        place(names[1], plate, 3),
        place(names[2], plate, 3, 100, 1j, turned_over=True),
        place("shaft", shaft, 0),
        place("pin", pin, 0, 40),
    ]
    return Kit("small", units, placed, True, [0, 3])
