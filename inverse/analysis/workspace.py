"""Everywhere that a point can go with several drivers, as many small patches.

The box of inputs is cut into cells, which are entered one from another, outward from the start. So the
workspace holds what can be reached by any route that passes no singular pose. A cell is halved while its image
is too bent, or too long, for the hull of its corners to stand for it.
"""

from collections.abc import Sequence
from dataclasses import dataclass
from itertools import product

import numpy as np

from inverse.equations.newton import carry
from inverse.poses.timetable import LAW_SAMPLES, timetable
from inverse.solver import Solver
from loops.arrays import Floats, Mask, norm
from loops.errors import BackstrideError
from loops.model.stated import driver_name

# Cells along each input, by the number of drivers.
_CELLS = {2: 32, 3: 9, 4: 4}
# A mechanism of more unknowns than these gets fewer poses, so that it takes about as long.
_MOST_POSES, _CHEAP_UNKNOWNS = 100_000, 15
# The time that a pose takes is reckoned to grow as this power of the unknowns.
_COST_POWER = 1.5
# The first cells may take one part in this many of the poses, which leaves the rest for halving them.
_FIRST_PARTS = 3
# Halving never makes a cell on a singular pose fine, so it ends after this many.
_HALVINGS = 4
# A jam is closed in on to this share of a cell.
_SHORTEST_STEP = 1e-2
# In sizes: a patch is fine enough under the first of each pair, and is unsure over the second.
_BEND = (1e-3, 2e-2)
_RAGGED = (5e-2, 0.3)
_COARSE = (
    "The workspace is only roughly drawn, since there are too many poses to search it finely. "
    "For a true outline, give the drivers strokes, or shorter ones."
)


@dataclass(frozen=True)
class _Cells:
    """Cells of one `width` from their `low` corners, and the poses at their corners and, last, their middles.

    A pose that has not `arrived` is the one in which the way to it jammed.
    """

    low: Floats
    width: Floats
    u: Floats
    arrived: Mask


def patches(solver: Solver, points: Sequence[str]) -> dict[str, Floats]:
    """For each point: sets of places, (patches, places, axes), whose convex hulls together cover its workspace."""
    drivers = len(solver.scale)
    if drivers not in _CELLS:
        raise BackstrideError(f"A workspace needs 2 to {max(_CELLS)} drivers. With one, a point has only its path.")
    indices, found = [solver.equations.names.index(solver.pin(point)) for point in points], []
    budget = int(_MOST_POSES * min(1.0, _CHEAP_UNKNOWNS / solver.equations.unknowns) ** _COST_POWER)
    # A cell has a pose at each corner and one in its middle. Its halves share their corners.
    poses_per_cell = 2**drivers + 1
    poses_per_halving = 3**drivers + 2**drivers
    affordable_per_input = int((budget / _FIRST_PARTS / poses_per_cell) ** (1 / drivers))
    count = min(_CELLS[drivers], max(2, affordable_per_input))
    cells = _flood(solver, *_box(solver), count)
    budget -= cells.arrived.size
    for remaining in range(_HALVINGS, -1, -1):
        places = solver.equations.points(cells.u)[:, :, indices] / solver.size
        affordable = budget // poses_per_halving if remaining else 0
        halved, sure = _judged(places, cells.arrived, affordable)
        budget -= int(halved.sum()) * poses_per_halving
        # A cell that is unsure after every halving lies on a singular pose. Any other was only too dear to halve.
        kept = ~halved & (sure | (remaining > 0))
        if (kept & ~sure).any():
            solver.tell((_COARSE,))
        found.append(places[kept] * solver.size)
        if not halved.any():
            break
        cells = _halves(solver, cells, halved)
    by_point = np.moveaxis(np.concatenate(found) + solver.measures.origin, 2, 0)
    return dict(zip(points, by_point))


def _judged(places: Floats, arrived: Mask, affordable: int) -> tuple[Mask, Mask]:
    """Marks the cells to halve, at most `affordable`, and those whose patch can be trusted as it is.

    `places` is (cells, stations, points, axes), in sizes. Unsure cells are halved first, and then the most bent.
    """
    whole: Mask = np.asarray(arrived.all(1))
    middles, corners = places[:, -1], places[:, :-1]
    bend = norm(middles - corners.mean(1))
    extent = norm(np.ptp(places, axis=1))
    error = np.where(whole, bend.max(-1), extent.max(-1))
    fine_under, sure_under = np.where(whole[:, None], _BEND, _RAGGED).T
    fine, sure = error < fine_under, error < sure_under
    urgency = np.where(sure, error * whole, np.inf)
    worst_first = np.argsort(-urgency, kind="stable")
    coarse = worst_first[~fine[worst_first]]
    return np.isin(np.arange(len(error)), coarse[:affordable]), sure


def _box(solver: Solver) -> tuple[Floats, Floats]:
    """Each input's stroke; or else a whole turn, or what the sweep in time covers."""
    low, high, start = solver.lowest.copy(), solver.highest.copy(), solver.reference.inputs
    for index in np.flatnonzero(np.isinf(low)).tolist():
        if solver.turning[index]:
            low[index], high[index] = start[index] - np.pi, start[index] + np.pi
        elif duration := solver.mechanism.duration:
            swept = timetable(solver, np.linspace(0, duration, LAW_SAMPLES))[0][:, index] * solver.scale[index]
            low[index], high[index] = min(swept.min(), start[index]), max(swept.max(), start[index])
        if not 0 < high[index] - low[index] < np.inf:
            name = driver_name(solver.mechanism.drivers[index])
            raise BackstrideError(f"A workspace needs the ends of the driver {name}. Give it `stroke = [LOW, HIGH]`.")
    return low, high


def _stations(drivers: int) -> Floats:
    """The corners of a unit cell, and last its middle."""
    return np.array([*product((0.0, 1.0), repeat=drivers), (0.5,) * drivers])


def _visit(solver: Solver, low: Floats, width: Floats, u: Floats, q: Floats) -> _Cells:
    """Moves through each cell from a pose `u` that lies in it, at inputs `q`."""
    stations = low[:, None] + width * _stations(len(width))
    count = stations.shape[1]
    ends = stations.reshape(-1, len(width))
    moved, arrived = carry(solver.equations, u.repeat(count, 0), q.repeat(count, 0), ends, _SHORTEST_STEP * width.min())
    return _Cells(low, width, moved.reshape(len(low), count, -1), arrived.reshape(-1, count))


def _flood(solver: Solver, low: Floats, high: Floats, count: int) -> _Cells:
    """The cells that can be reached, wave by wave, each entered by a corner that a neighbour has reached."""
    reference = solver.reference
    width = (high - low) / count
    corners = _stations(len(low))[:-1].astype(int)
    first = ((reference.inputs - low) // width).clip(0, count - 1).astype(int)
    seen, waves = {tuple(first)}, []
    entries = [(first, reference.u, reference.inputs)]
    while entries:
        cells, u, q = map(np.array, zip(*entries))
        wave = _visit(solver, low + cells * width, width, u, q)
        waves.append(wave)
        entries = []
        for row, corner in np.argwhere(wave.arrived[:, :-1]):
            node = cells[row] + corners[corner]
            for cell in node - corners:
                key = tuple(np.where(solver.endless, cell % count, cell).tolist())
                if key not in seen and min(key) >= 0 and max(key) < count:
                    seen.add(key)
                    entries.append((cell, wave.u[row, corner], low + node * width))
    lows = np.concatenate([wave.low for wave in waves])
    poses = np.concatenate([wave.u for wave in waves])
    arrived = np.concatenate([wave.arrived for wave in waves])
    return _Cells(lows, width, poses, arrived)


def _halves(solver: Solver, cells: _Cells, chosen: Mask) -> _Cells:
    """The halves of some cells. Each station is found once, from the nearest pose that the whole cell reached."""
    drivers = len(cells.width)
    stations, rows = _stations(drivers), np.flatnonzero(chosen & cells.arrived.any(1))
    stations_of_halves = np.concatenate(stations[:-1, None] + stations) / 2
    finer, shared = np.unique(stations_of_halves, axis=0, return_inverse=True)
    distances = norm(finer[:, None] - stations)
    nearest = np.where(cells.arrived[rows, None], distances, np.inf).argmin(-1)
    corner = cells.low[rows, None]
    known = np.concatenate(cells.u[rows[:, None], nearest])
    starts = np.concatenate(corner + cells.width * stations[nearest])
    ends = np.concatenate(corner + cells.width * finer)
    u, arrived = carry(solver.equations, known, starts, ends, _SHORTEST_STEP * cells.width.min())
    first_of_cell = len(finer) * np.arange(len(rows))[:, None]
    picks = (first_of_cell + shared.ravel()).reshape(-1, len(stations))
    return _Cells(np.concatenate(corner + cells.width / 2 * stations[:-1]), cells.width / 2, u[picks], arrived[picks])
