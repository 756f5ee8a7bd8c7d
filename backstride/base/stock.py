"""The sizes of parts, where the user gives none."""

from export.parts.cutting import Stock
from inverse.solver import Solver
from loops.model.values import in_range, positive

# Default parts that look in proportion: the largest link spans this many pins, and a bar is this many wide.
_PINS_IN_A_LINK = 40
_PINS_IN_A_WIDTH = 2.5


def stock_for(solver: Solver, factor: float, width: float | None, pin: float | None, kerf: float = 0.0) -> Stock:
    """In units of which `factor` make one of the mechanism's. The sizes that are given are checked."""
    width = None if width is None else positive(width, "The width")
    pin = None if pin is None else positive(pin, "The pin")
    kerf = in_range(kerf, "The kerf", 0)
    if pin is None and width is not None:
        pin = width * (1 / _PINS_IN_A_WIDTH)
    elif pin is None:
        # Noise is rounded off first, or it would choose between 2 and 3 for a link of 100.
        exact = float(f"{solver.size * factor / _PINS_IN_A_LINK:.9e}")
        pin = float(f"{exact:.0e}")
    return Stock(_PINS_IN_A_WIDTH * pin if width is None else width, pin, kerf)
