"""Errors and times of synthesis from nothing, beside pylinkage's: python benchmarks/synthesis.py

One measure judges both, by shapely and not by either one's own figures. It takes about twelve minutes.
"""

import contextlib
import statistics
import time
import warnings
from collections.abc import Iterator
from typing import NamedTuple

import numpy as np
import shapely
from pylinkage.exceptions import UnbuildableError
from pylinkage.synthesis.multi_topology import synthesize
from timing import without_the_extra

import backstride

SEEDS = (1, 2, 3)
_STEPS = 36_000
# pylinkage's manual says that it does best with three to five points, so it is given each of these counts of them.
_PEER_POINTS = (4, 5)


class Case(NamedTuple):
    """`rows` hold x, y and perhaps a crank angle. They are separate `points`, or else a closed curve."""

    name: str
    rows: np.ndarray
    points: bool
    links: int
    max_size: float
    min_transmission: float
    seconds: float


def cases() -> Iterator[Case]:
    t = np.linspace(0, 2 * np.pi, 120, endpoint=False)
    arch = 60 * np.cos(t) + 35j * np.maximum(np.sin(t), 0)
    eight = 50 * np.sin(t) + 20j * np.sin(2 * t)
    heart = 48 * np.sin(t) ** 3 + 3j * (13 * np.cos(t) - 5 * np.cos(2 * t) - 2 * np.cos(3 * t) - np.cos(4 * t))
    for name, curve, size in (("D shape", arch, 360), ("Figure eight", eight, 300), ("Heart", heart, 300)):
        for links, seconds in ((4, 10), (8, 30)):
            yield Case(name, np.column_stack([curve.real, curve.imag]), False, links, size, 15, seconds)
    # The straight-line problem of Cabrera et al. (2002), at second hand.
    yield Case("Six points in line", np.array([(20.0, y) for y in range(20, 50, 5)]), True, 4, 60, 10, 10)
    # The points of Bulatovic et al. (2016), at second hand.
    x = [0.5, 0.4, 0.3, 0.2, 0.1, 0.05, 0.02, 0, 0, 0.03, 0.1, 0.15, 0.2, 0.3, 0.4, 0.5, 0.6, 0.6]
    y = [1.1, 1.1, 1.1, 1, 0.9, 0.75, 0.6, 0.5, 0.4, 0.3, 0.25, 0.2, 0.3, 0.4, 0.5, 0.7, 0.9, 1]
    yield Case("18 timed points", np.column_stack([x, y, range(0, 360, 20)]), True, 4, 50, 10, 10)


def rms_distance(points: np.ndarray, ring: np.ndarray) -> float:
    return float(np.sqrt((shapely.distance(shapely.points(points), shapely.linearrings(ring)) ** 2).mean()))


def error(case: Case, path: np.ndarray, timed: bool) -> float:
    """RMS, over the target's diameter. A curve's is the larger of the two ways. A timed path starts at row one."""
    target = case.rows[:, :2]
    if timed:
        at = np.rint(case.rows[:, 2] / 360 * len(path)).astype(int)
        miss = float(np.sqrt(((path[at] - target) ** 2).sum(1).mean()))
    else:
        miss = rms_distance(target, path)
    if not case.points:
        even = shapely.line_interpolate_point(shapely.linearrings(path), np.arange(400) / 400, normalized=True)
        miss = max(miss, rms_distance(shapely.get_coordinates(even), target))
    return miss / np.linalg.norm(target[:, None] - target, axis=-1).max()


def ours(case: Case, seed: int) -> tuple[float, float]:
    rows = case.rows
    options = {key: value for key, value in case._asdict().items() if key not in ("name", "rows")}
    began = time.perf_counter()
    mechanism = backstride.synthesize_path(rows, seed=seed, **options).mechanism
    seconds = time.perf_counter() - began
    a, b = (complex(*mechanism.points[point]) for point in mechanism.drivers[0].angle)
    inputs = np.angle(b - a, deg=True) + np.sign(mechanism.drivers[0].rpm) * np.arange(_STEPS) * 360 / _STEPS
    return error(case, backstride.solve(mechanism, inputs).position("P"), timed=rows.shape[1] == 3), seconds


def theirs(case: Case) -> tuple[float | None, float]:
    """The best of all its solutions, whatever their size, transmission angle, order or timing."""
    target, began, linkages = case.rows[:, :2], time.perf_counter(), []
    subsets = [
        target[np.linspace(0, len(target) - 1, count, endpoint=case.points).round().astype(int)]
        for count in _PEER_POINTS
    ]
    for points in [target] * (len(target) <= 6) + subsets:
        linkages += [found.linkage for found in synthesize([tuple(row) for row in points], max_links=case.links)]
    seconds, errors = time.perf_counter() - began, []
    for linkage in linkages:
        with contextlib.suppress(UnbuildableError):
            paths = np.array(list(linkage.step()), float).swapaxes(0, 1)
            errors += [
                error(case, path, timed=False) for path in paths if np.isfinite(path).all() and path.std(0).any()
            ]
    return min(errors, default=None), seconds


def percent(share: float | None) -> str:
    return (
        "none found" if share is None else f"{np.format_float_positional(100 * share, 2, fractional=False, trim='-')}%"
    )


def main() -> None:
    warnings.simplefilter("ignore")
    print("| Target | Links | Backstride | Time | Without `fast` | pylinkage | Time |\n|---|---|---|---|---|---|---|")
    for case in cases():
        errors, times = zip(*(ours(case, seed) for seed in SEEDS))
        with without_the_extra():
            plain, _ = ours(case, SEEDS[0])
        peer, peer_seconds = theirs(case)
        spread = f"{percent(statistics.median(errors))} ({percent(min(errors))} to {percent(max(errors))})"
        cells = (
            case.name,
            case.links,
            spread,
            f"{max(times):.1f} s",
            percent(plain),
            percent(peer),
            f"{peer_seconds:.1f} s",
        )
        print(f"| {' | '.join(map(str, cells))} |", flush=True)


if __name__ == "__main__":
    main()
