"""`synthesize_path`: mechanisms whose traced point follows a wanted path."""

from __future__ import annotations

import os
from collections.abc import Sequence
from dataclasses import replace

import numpy as np
from numpy.typing import ArrayLike

from backstride.synthesis.invention.hunts import PathHunt
from backstride.synthesis.invention.matching import closed
from backstride.synthesis.invention.paths import Curve, OrderedPoints, TimedPoints, WantedPath
from backstride.synthesis.invention.results import Invention
from backstride.synthesis.invention.search import Progress, Scope, invent
from backstride.synthesis.machines.rules import USUAL_TRANSMISSION, Rules, rules_for
from backstride.synthesis.placement import evenly
from backstride.targets import polylines
from backstride.targets.reading import Target, as_separate_points
from backstride.targets.reading import target as read_target
from inverse.poses.sampling import numbers
from loops import limits
from loops.arrays import Complexes, Floats, as_complex, as_vectors
from loops.errors import BackstrideError, figure, note
from loops.files.storage import PathLike
from loops.model.stated import MILLIMETRES, unit_name
from loops.model.values import in_range
from loops.model.walker import TURN_IN_RADIANS

# Each attempt of the search is handed the whole target. A longer curve is taken at this many places along it.
_MOST_TIMED_ROWS, _MOST_VERTICES = 10_000, 1440
# A drawn curve, or a table of more rows than this, is passed at this many places along it.
_MOST_POINTS = 180
# A path that misses by this share of the target's size, RMS, is plainly another shape.
_POOR = 0.01
# Each point of a small target is marked on the sheet by a cross, with arms of this share of the target's size.
_MOST_MARKED, _CROSS = 40, 0.025


def synthesize_path(
    target: ArrayLike | PathLike | Target,
    *,
    points: bool = False,
    body_clearance: float | None = None,
    links: int = 8,
    method: str | None = None,
    max_size: float | None = None,
    min_length: float | None = None,
    min_transmission: float = USUAL_TRANSMISSION,
    pivots: Sequence[float] | None = None,
    best: int = 4,
    units: str = "mm",
    seconds: float | None = None,
    designs: int | None = None,
    seed: int = 0,
    cores: int | None = None,
    progress: Progress | None = None,
    stack: Sequence[float] | None = None,
    max_layers: int | None = None,
    crankshaft: bool = False,
) -> Invention:
    """Up to `best` mechanisms of at most so many `links` whose path matches the target, from no starting design.

    The target is a CSV or DXF file, what `backstride.target` has read, or rows of x and y in `units`. With `points`
    it is separate points to pass in order, at the crank angles of a third column if there is one, and the rest of
    the path is free. `pivots` is x1, y1, x2, y2 of a rectangle for the fixed pivots. For a leg,
    `body_clearance` keeps every pin so far above the target's lowest place. With `stack`, a width and a pin for
    `parts`, the links can be stacked so that they turn, in at most `max_layers` if that is given, or with
    `crankshaft` as the legs of a walker's kit.

    The search ends after `seconds`, by default 30, or so many `designs`. An interrupt ends it too, and returns the
    best so far. `progress` is called with its standing: `done`, `tried`, and the best design's `links` and `misfit`.
    """
    scope, units = Scope(links, method, best, seconds, designs, seed, cores, progress), unit_name(units)
    if isinstance(target, str | os.PathLike):
        with as_separate_points(points):
            target = read_target(target, units=units)
    aim = _aim(target, points, units)
    rules = rules_for(aim.size, max_size, min_length, min_transmission, pivots, stack, max_layers, crankshaft)
    if body_clearance is not None:
        rules = replace(rules, floor=float(aim.vertices.imag.min()) + in_range(body_clearance, "The body clearance"))
    _refuse_what_is_out_of_reach(aim, rules, links, units)
    found = invent(PathHunt(aim, rules, units), scope, ("rms", "largest"), _shown(aim))
    if (rms := found.designs[0].figures["rms"] or 0.0) > _POOR * aim.size:
        more = "more --links, " if links < 8 else ""
        note(
            f"The nearest path found misses by {figure(rms)} {units} RMS, {rms / aim.size:.1%} of the target's size, "
            f"with {rules.in_words(units)}. Allow {more}more time, or ease these rules."
        )
    return found


def _aim(target: ArrayLike | Target, points: bool, units: str) -> WantedPath:
    if isinstance(target, Target):
        vertices, angles = target.points * (MILLIMETRES[target.units] / MILLIMETRES[units]), target.angles
        is_closed, is_drawn = target.closed, target.source == "drawing"
    else:
        vertices, angles = _columns(numbers(target, "The target's points"))
        is_closed, is_drawn = polylines.goes_round(vertices), False
    if angles is not None and points:
        limits.check_count(len(vertices), _MOST_TIMED_ROWS, "points with crank angles")
        return TimedPoints(as_complex(vertices), _checked_angles(angles))
    if angles is not None:
        note("The target gives a crank angle for each row. They count only with --points, and were not used.")
    line = as_complex(polylines.without_repeats(vertices))
    if points and not is_drawn and len(line) <= _MOST_POINTS:
        return OrderedPoints(as_complex(vertices))
    if points:
        if not is_drawn:
            note(
                f"The target has {len(vertices):,} points, and at most {_MOST_POINTS} can be passed one by one. So "
                f"{_MOST_POINTS} were spaced evenly along the line through them, and the figures are for those. To "
                "choose them yourself, give fewer."
            )
        return OrderedPoints(evenly(line, _MOST_POINTS))
    if not is_closed:
        note("The target is open, so the path is to run along it and back. With --points, the way back is free.")
    line = closed(line) if is_closed and line[0] != line[-1] else line
    return Curve(line if len(line) <= _MOST_VERTICES else evenly(line, _MOST_VERTICES))


def _columns(rows: Floats) -> tuple[Floats, Floats | None]:
    if rows.ndim != 2 or rows.shape[1] not in (2, 3):
        raise BackstrideError("A target is a list of points, each with x and y, and perhaps a crank angle.")
    if len(rows) < 2 or not polylines.extent(rows[:, :2]):
        raise BackstrideError("A target needs at least two different points.")
    return rows[:, :2], rows[:, 2] if rows.shape[1] == 3 else None


def _checked_angles(angles: Floats) -> Floats:
    if not (span := float(np.ptp(angles))):
        raise BackstrideError("Every row has the same crank angle, and a point cannot be in two places at once.")
    if span <= TURN_IN_RADIANS:
        note(f"The crank angles span only {figure(span)}, and are read as degrees. If they are radians, convert them.")
    elif span > 360:
        note(f"The crank angles span {figure(span)} deg, but the path repeats after 360. Is one mistyped?")
    return angles


def _refuse_what_is_out_of_reach(aim: WantedPath, rules: Rules, links: int, units: str) -> None:
    """No point is further from a fixed pivot than half of all the links, end to end."""
    reach = links / 2 * rules.max_size
    if aim.size > 2 * reach:
        raise BackstrideError(
            f"The target is {figure(aim.size)} {units} across, out of reach of {links} links of up to "
            f"{figure(rules.max_size)} {units}. Check its unit, or raise --max-size."
        )
    if rules.floor is not None and rules.floor >= aim.vertices.imag.min() + rules.max_size:
        raise BackstrideError(
            f"The body clearance must be less than the size, {figure(rules.max_size)} {units}: the traced point's own "
            "link has a pin no further away. Lower it, or raise --max-size."
        )
    if (gap := float(rules.outside(aim.vertices).max())) > reach:
        raise BackstrideError(
            f"A part of the target is {figure(gap)} {units} from the pivots' region, out of reach of {links} links of "
            f"up to {figure(rules.max_size)} {units}. Move the region, or raise --max-size."
        )


def _shown(aim: WantedPath) -> list[tuple[str, Floats]]:
    lines: list[Complexes] = [aim.vertices]
    if not isinstance(aim, Curve) and len(aim.vertices) <= _MOST_MARKED:
        arms = _CROSS * aim.size * np.array([[-1 - 1j, 1 + 1j], [-1 + 1j, 1 - 1j]])
        lines = [point + arm for point in aim.vertices for arm in arms]
    return [("target", as_vectors(line)) for line in lines]
