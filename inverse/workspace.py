"""Everywhere that a point can go with several drivers, as many small patches.

The box of inputs is cut into cells, which are entered one from another, outward from the start. So the
workspace holds what can be reached by any route that passes no singular pose. A cell is halved while its image
is too bent, or too long, for the hull of its corners to stand for it.
"""

from dataclasses import dataclass
from itertools import product

import numpy as np

from inverse.machine import Machine
from inverse.newton import carry
from inverse.timetable import LAW_SAMPLES, timetable
from loops.arrays import Floats, Mask, norm
from loops.errors import BackstrideError
from loops.model import driver_name

# Cells along each input, by the number of drivers.
_CELLS = {2: 32, 3: 9, 4: 4}
_MOST_POSES = 150_000
_HALVINGS = 4
# In sizes: a patch is fine enough under the first of each pair, and is left out as unsure over the second.
_BEND = (1e-3, 2e-2)
_RAGGED = (5e-2, 0.3)


@dataclass(frozen=True)
class _Cells:
    """Cells of one `width` from their `low` corners, and the poses at their corners and, last, their middles.

    A pose that has not `arrived` is the one in which the way to it jammed.
    """

    low: Floats
    width: Floats
    u: Floats
    arrived: Mask


def patches(machine: Machine, point: str) -> Floats:
    """Sets of places, (patches, places, axes), whose convex hulls together cover the workspace."""
    drivers = len(machine.scale)
    if drivers not in _CELLS:
        raise BackstrideError(f"A workspace needs 2 to {max(_CELLS)} drivers. With one, a point has only its path.")
    index, found = machine.equations.names.index(machine.pin(point)), []
    cells, spent = _flood(machine, *_box(machine)), 0
    for remaining in range(_HALVINGS, -1, -1):
        spent += cells.arrived.size
        places = machine.equations.points(cells.u)[:, :, index] / machine.size
        whole: Mask = np.asarray(cells.arrived.all(1))
        error = np.where(whole, norm(places[:, -1] - places[:, :-1].mean(1)), norm(np.ptp(places, axis=1)))
        fine, usable = error < np.where(whole[:, None], _BEND, _RAGGED).T
        affordable = (_MOST_POSES - spent) // (2**drivers * places.shape[1]) if remaining else 0
        worst = np.argsort(np.where(usable, -(error * whole), -np.inf), kind="stable")
        halved = np.isin(np.arange(len(error)), worst[~fine[worst]][:affordable])
        found.append(places[usable & ~halved] * machine.size)
        if not halved.any():
            break
        cells = _halves(machine, cells, halved)
    return np.concatenate(found) + machine.measures.origin


def _box(machine: Machine) -> tuple[Floats, Floats]:
    """Each input's stroke; or else a whole turn, or what the sweep in time covers."""
    low, high, start = machine.lowest.copy(), machine.highest.copy(), machine.reference.inputs
    for index in np.flatnonzero(np.isinf(low)).tolist():
        if machine.turning[index]:
            low[index], high[index] = start[index] - np.pi, start[index] + np.pi
        elif duration := machine.mechanism.duration:
            swept = timetable(machine, np.linspace(0, duration, LAW_SAMPLES))[0][:, index] * machine.scale[index]
            low[index], high[index] = min(swept.min(), start[index]), max(swept.max(), start[index])
        if not 0 < high[index] - low[index] < np.inf:
            name = driver_name(machine.mechanism.drivers[index])
            raise BackstrideError(f"A workspace needs the ends of the driver {name}. Give it `stroke = [LOW, HIGH]`.")
    return low, high


def _stations(drivers: int) -> Floats:
    return np.array([*product((0.0, 1.0), repeat=drivers), (0.5,) * drivers])


def _visit(machine: Machine, low: Floats, width: Floats, u: Floats, q: Floats) -> _Cells:
    """Moves through each cell from a pose `u` that lies in it, at inputs `q`."""
    stations = low[:, None] + width * _stations(len(width))
    count = stations.shape[1]
    moved, arrived = carry(machine.equations, u.repeat(count, 0), q.repeat(count, 0), stations.reshape(-1, len(width)))
    return _Cells(low, width, moved.reshape(len(low), count, -1), arrived.reshape(-1, count))


def _flood(machine: Machine, low: Floats, high: Floats) -> _Cells:
    count, reference = _CELLS[len(low)], machine.reference
    width, wraps = (high - low) / count, np.isinf(machine.lowest) & machine.turning
    corners = _stations(len(low))[:-1].astype(int)
    first = ((reference.inputs - low) // width).clip(0, count - 1).astype(int)
    seen, waves = {tuple(first)}, []
    entries = [(first, reference.u, reference.inputs)]
    while entries:
        cells, u, q = map(np.array, zip(*entries))
        waves.append(wave := _visit(machine, low + cells * width, width, u, q))
        entries = []
        for row, corner in np.argwhere(wave.arrived[:, :-1]):
            node = cells[row] + corners[corner]
            for cell in node - corners:
                key = tuple(np.where(wraps, cell % count, cell).tolist())
                if key not in seen and min(key) >= 0 and max(key) < count:
                    seen.add(key)
                    entries.append((cell, wave.u[row, corner], low + node * width))
    lows, poses, arrived = (np.concatenate(parts) for parts in zip(*((w.low, w.u, w.arrived) for w in waves)))
    return _Cells(lows, width, poses, arrived)


def _halves(machine: Machine, cells: _Cells, chosen: Mask) -> _Cells:
    """The halves of some cells, each entered from the nearest pose that the whole cell reached."""
    stations = _stations(len(cells.width))
    rows = np.flatnonzero(chosen & cells.arrived.any(1))
    apart = norm(stations[:-1, None] / 2 + 0.25 - stations)
    nearest = np.where(cells.arrived[rows, None], apart, np.inf).argmin(-1)
    low = cells.low[rows, None] + cells.width / 2 * stations[:-1]
    q = cells.low[rows, None] + cells.width * stations[nearest]
    u = cells.u[rows[:, None], nearest]
    return _visit(machine, np.concatenate(low), cells.width / 2, np.concatenate(u), np.concatenate(q))
