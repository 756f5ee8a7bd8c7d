"""`synthesize_motion`: the best few four-bars for a body's poses, and what is said if none is exact."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass, field, replace

import numpy as np
from numpy.typing import ArrayLike

from backstride.mechanism import Mechanism
from backstride.reprs import short_repr
from backstride.synthesis.guidance.designs import GuidingFourBar, designs_from
from backstride.synthesis.guidance.exact import exact_machines, obstacle
from backstride.synthesis.guidance.nearest import nearest_machines
from backstride.synthesis.guidance.poses import checked_poses, extent_of, travel_of
from backstride.synthesis.guidance.task import Task
from backstride.synthesis.machines.rules import USUAL_TRANSMISSION, check_offer_size, rules_for
from loops.arrays import Floats, as_complex, as_vectors
from loops.errors import BackstrideError, figure, note
from loops.files.storage import PathLike
from loops.model.stated import unit_name

# Five poses have no more four-bars than this unless they are special. So few are all offered, however alike,
_BURMESTER_PAIRS = 12
# so long as they are this share of their size apart, and so are not one root found twice.
_DISTINCT = 1e-3
# A pose's flag: a staff of length 1 from the body's point, with a pennant on its left.
_FLAG = np.array([0, 1, 0.8 + 0.25j, 0.6])
# The staff is drawn this many times as long as P-Q, so that the coupler does not hide it.
_STAFF = 1.6


@dataclass(frozen=True, eq=False)
class Guidance:
    """The `designs`, the best first, for the wanted `poses` (poses, 3)."""

    designs: tuple[GuidingFourBar, ...]
    poses: Floats = field(repr=False)

    __repr__ = short_repr

    @property
    def mechanism(self) -> Mechanism:
        """That of the best design."""
        return self.designs[0].mechanism

    def draw(self, path: PathLike) -> None:
        """The designs on one sheet, each with its path, its figures, and a dashed flag at every wanted pose."""
        from backstride.synthesis.machines.sheet import Entry, draw_offer

        point, pointer = (complex(*self.mechanism.points[name]) for name in "PQ")
        staffs = _STAFF * abs(pointer - point) * np.exp(1j * np.radians(self.poses[:, 2]))
        flags = as_complex(self.poses[:, :2])[:, None] + staffs[:, None] * _FLAG
        entries = [
            Entry(design.mechanism, f"Design {number}", _caption(design))
            for number, design in enumerate(self.designs, 1)
        ]
        draw_offer(entries, [("poses", as_vectors(flag)) for flag in flags], path)


def synthesize_motion(
    poses: ArrayLike | PathLike,
    *,
    max_size: float | None = None,
    min_length: float | None = None,
    min_transmission: float = USUAL_TRANSMISSION,
    pivots: Sequence[float] | None = None,
    rocking: bool = False,
    best: int = 4,
    units: str = "mm",
    stack: Sequence[float] | None = None,
    max_layers: int | None = None,
) -> Guidance:
    """Up to `best` four-bars that carry a body through the poses in order: exact ones, or else the nearest.

    `poses` is an array (poses, 3) of x, y and degrees, or a table with those columns. Lengths are in `units`, and
    `min_transmission` in degrees. `pivots` is x1, y1, x2, y2 of a rectangle for the fixed pivots. With `rocking`,
    the input need only go from the first pose to the last. `stack` and `max_layers` are as for `synthesize_path`.

    >>> design = synthesize_motion([(0, 0, 0), (40, 15, 20), (70, 5, 45)], best=1).designs[0]
    >>> design.exact, design.transmission_angle > 20
    (True, True)
    """
    units = unit_name(units)
    table = checked_poses(poses, units)
    check_offer_size(best)
    extent, travel = extent_of(table, units), travel_of(table)
    rules = rules_for(extent, max_size, min_length, min_transmission, pivots, stack, max_layers)
    if max_size is None and extent > travel:
        note(
            f"The body turns, but its point moves only {figure(travel)} {units}, which says little of its size. "
            f"Links from {figure(rules.min_length)} to {figure(rules.max_size)} {units} were allowed; "
            "--min-length and --max-size set that."
        )
    task = Task(table, extent, rules, rocking, units)
    _refuse_a_far_region(task)
    designs = _exact_designs(task, best) or designs_from(nearest_machines(task), best)
    if not designs:
        raise BackstrideError(f"No four-bar was found with {rules.in_words(units)}. Ease one of these rules.")
    if not designs[0].exact:
        note(f"{_why_inexact(task)} The nearest misses by up to {_largest_misses(designs[0])}.")
    return Guidance(tuple(designs), table)


def _exact_designs(task: Task, most: int) -> list[GuidingFourBar]:
    bars = exact_machines(task)
    if len(task.poses) >= 5 and len(bars) <= _BURMESTER_PAIRS:
        return designs_from(bars, most, apart=_DISTINCT)
    return designs_from(bars, most)


def _refuse_a_far_region(task: Task) -> None:
    """Two links join a fixed pivot to the body's point."""
    gap = float(task.rules.outside(task.places).min())
    if gap > 2 * task.rules.max_size:
        raise BackstrideError(
            f"The pivots' region is {figure(gap * task.extent)} {task.units} or more from every pose, out of reach of "
            f"links up to {figure(task.stated_rules.max_size)} {task.units}. Move it, or raise --max-size."
        )


def _why_inexact(task: Task) -> str:
    rocking = replace(task, rocking=True)
    if cause := obstacle(rocking):
        return f"No four-bar was found that meets the poses exactly: {cause}."
    rules = task.stated_rules.in_words(task.units)
    if task.rocking:
        return f"No exact four-bar was found with {rules}."
    advice = " With --rocking, one is exact." if _exact_designs(rocking, 1) else ""
    return f"No exact four-bar was found with a full crank, {rules}.{advice}"


def _largest_misses(design: GuidingFourBar) -> str:
    return f"{figure(max(design.misses))} {design.mechanism.units} and {figure(max(design.angle_misses))} deg"


def _caption(design: GuidingFourBar) -> list[str]:
    return [
        "exact" if design.exact else f"misses by {_largest_misses(design)}",
        f"size {figure(design.size)} {design.mechanism.units}, transmission {design.transmission_angle:.1f} deg",
    ]
