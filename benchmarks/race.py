"""Races Backstride against slvs, pylinkage and kimech, and prints the tables of docs/performance.md.

    pip install ".[bench]" && python benchmarks/race.py [peers] [commands] [growth] [memory] [studies]

No time is reported for paths that differ. Each time is the best of several runs, taken in turns.
"""

import os
import platform
import subprocess
import sys
import tempfile
import time
import warnings
from collections.abc import Callable, Iterator, Sequence
from functools import partial
from importlib.metadata import version
from pathlib import Path
from typing import Any

import numpy as np
import peers

import backstride

# As a share of the path's size. A stepping solver's crank drifts by about 1e-10 in a million steps.
AGREEMENT = 1e-6
Row = Sequence[str]


def best_times(runs: Sequence[Callable[[], Any]], seconds: float = 3.0) -> list[float]:
    best, end, rounds = [np.inf] * len(runs), time.perf_counter() + seconds, 0
    while (rounds := rounds + 1) <= 3 or time.perf_counter() < end:
        for index, run in enumerate(runs):
            turn_ends = time.perf_counter() + 0.05
            while (start := time.perf_counter()) < turn_ends:
                run()
                best[index] = min(best[index], time.perf_counter() - start)
    return best


def duration(seconds: float) -> str:
    return f"{seconds:.3g} s" if seconds >= 1 else f"{seconds * 1e3:.3g} ms"


def all_points(solved: Any, mechanism: backstride.Mechanism) -> dict[str, Any]:
    return {point: solved.position(point) for point in mechanism.points}


def race(work: str, peer: str, target: float | None, ours: Callable[[], Any], theirs: list[peers.Solver]) -> Row:
    expected, gap = {point: path @ [1, 1j] for point, path in ours().items()}, 0.0
    size = max(abs(path).max() for path in expected.values())
    for solver in theirs:
        gap = np.max([gap, *(abs(path - expected[point]).max() / size for point, path in solver().items())])
    if not gap < AGREEMENT:
        raise SystemExit(f"{work}: {peer} and Backstride differ by {gap:.2g} of the size.")
    del expected
    own, *others = best_times([ours, *theirs])
    ratio = min(others) / own
    aim = f"{target:g}×{'' if ratio >= target else ', missed'}" if target else ""
    return (work, peer, duration(own), duration(min(others)), f"{ratio:.{1 if ratio < 10 else 0}f}×", aim, f"{gap:.0e}")


def poses_race(name: str, count: int, peer: str, target: float | None) -> Row:
    mechanism = backstride.example(name)
    angles, pose = peers.crank_angles(mechanism, count), peers.start_pose(mechanism)
    if peer == "pylinkage":
        theirs = peers.pylinkage_jansen(pose, count)
    else:
        theirs = [(peers.slvs_sketch if peer == "slvs" else peers.kimech_sweep)(mechanism, pose, angles)]
    work = f"{mechanism.name}, {count:,} poses"
    return race(work, peer, target, lambda: all_points(backstride.solve(mechanism, angles), mechanism), theirs)


def disturbed_lengths(mechanism: backstride.Mechanism, count: int, share: float) -> dict[str, Any]:
    random = np.random.default_rng(0)
    return {name: value * (1 + random.uniform(-share, share, count)) for name, value in mechanism.lengths.items()}


def against_peers() -> Iterator[Row]:
    yield "Work", "Peer", "Backstride", "The peer", "Faster by", "Target", "Paths differ by"
    yield poses_race("eight-bar-leg", 360, "slvs", 50)
    yield poses_race("eight-bar-leg", 3600, "slvs", 200)
    yield poses_race("jansen", 360, "pylinkage", 1)
    yield poses_race("jansen", 1_000_000, "pylinkage", 5)
    yield poses_race("double-butterfly", 3600, "slvs", 20)
    jansen, leg = backstride.example("jansen"), backstride.example("eight-bar-leg")
    lengths, angles = disturbed_lengths(jansen, 10_000, 0.005), peers.crank_angles(jansen, 360)
    theirs = peers.pylinkage_designs(peers.start_pose(jansen), lengths, 360)
    work = "Jansen leg, 10,000 designs of 360 poses"
    yield race(
        work, "pylinkage", 5, lambda: all_points(backstride.solve_designs(jansen, lengths, angles), jansen), theirs
    )
    angles, pose = peers.crank_angles(leg, 360), peers.start_pose(leg)
    yield race(
        "Eight-bar leg, first call: load, plan, trace, 360 poses",
        "slvs",
        1,
        lambda: all_points(backstride.solve(backstride.example("eight-bar-leg"), angles), leg),
        [lambda: peers.slvs_sketch(leg, pose, angles)()],
    )
    for name in ("eight-bar-leg", "jansen", "double-butterfly"):
        yield poses_race(name, 360, "kimech", None)


def commands() -> Iterator[Row]:
    yield "Command", "Time", "Against", "Its time", "Ratio", "Target"
    script = str(Path(sys.executable).with_name("backstride"))
    with tempfile.TemporaryDirectory() as folder:
        for words, module, most in (("draw eight-bar-leg -o leg.dxf -o leg.svg", "ezdxf", 2), ("--help", "numpy", 1)):
            lines = ([script, *words.split()], [sys.executable, "-c", f"import {module}"])
            runs = [
                lambda line=line: subprocess.run(line, cwd=folder, check=True, capture_output=True) for line in lines
            ]
            own, other = best_times(runs, 8)
            aim = f"at most {most}{'' if own <= most * other else ', missed'}"
            yield (f"`{words}`", duration(own), f"`import {module}`", duration(other), f"{own / other:.2f}", aim)


def many_legs(leg: backstride.Mechanism, count: int) -> backstride.Mechanism:
    """Copies of the eight-bar leg turned about its crank's pivot, all on one crank."""
    pose, points = peers.start_pose(leg), {}
    links: dict[str, list[str]] = {"ground": ["B"], "crank": ["B"]}
    for index in range(count):
        turned = {name: pose["B"] + (z - pose["B"]) * np.exp(2j * np.pi * index / count) for name, z in pose.items()}
        points |= {name if name == "B" else f"{name}{index}": (z.real, z.imag) for name, z in turned.items()}
        for link, members in leg.links.items():
            links.setdefault(link if link in links else f"{link}{index}", []).extend(
                f"{p}{index}" for p in members if p != "B"
            )
    return backstride.Mechanism(points=points, links=links, drivers=[backstride.Driver(angle=["B", "C0"])])


def growth() -> Iterator[Row]:
    yield "Ten times the", "From", "Time before", "Time after", "Ratio (target: at most 12)"
    leg, jansen = backstride.example("eight-bar-leg"), backstride.example("jansen")
    angles = np.linspace(0, 360, 3600)
    works = [
        (
            "samples",
            "100,000 of the leg",
            lambda n: np.linspace(0, 360, 100_000 * n),
            lambda at: backstride.solve(leg, at),
        ),
        (
            "samples",
            "1,000,000 of the leg",
            lambda n: np.linspace(0, 360, 10**6 * n),
            lambda at: backstride.solve(leg, at),
        ),
        (
            "designs",
            "1,000 of Jansen",
            lambda n: disturbed_lengths(jansen, 1000 * n, 0.005),
            lambda d: backstride.solve_designs(jansen, d),
        ),
        ("legs", "2 on one crank", lambda n: many_legs(leg, 2 * n), lambda legs: backstride.solve(legs, angles)),
        (
            "legs, first call",
            "2 on one crank",
            lambda n: many_legs(leg, 2 * n),
            lambda legs: backstride.solve(legs.replace(), angles),
        ),
    ]
    for what, base, make, run in works:
        before, after = best_times([partial(run, make(n)) for n in (1, 10)])
        yield what, base, duration(before), duration(after), f"{after / before:.1f}"


def memory() -> Iterator[Row]:
    yield "Work", "Result", "Peak memory", "Limit: twice the result plus 200 MB"
    works = {
        "Eight-bar leg, 10,000,000 poses": (10**7, "pass"),
        "Eight-bar leg, 1,000,000 poses with rates to CSV": (10**6, "motion.save('table.csv')"),
    }
    for work, (count, then) in works.items():
        program = (
            "import backstride, pathlib; "
            f"motion = backstride.solve(backstride.example('eight-bar-leg'), steps={count}); {then}; "
            "print(pathlib.Path('/proc/self/status').read_text().split('VmHWM:')[1].split()[0])"
        )
        with tempfile.TemporaryDirectory() as folder:
            peak = int(subprocess.check_output([sys.executable, "-c", program], cwd=folder)) * 1024 / 1e6
        result = count * (9 * 16 + 8) / 1e6
        yield work, f"{result:,.0f} MB", f"{peak:,.0f} MB", f"{2 * result + 200:,.0f} MB"


def studies() -> Iterator[Row]:
    yield "Work", "Median time", "Longest", "Worst RMS, as a share of the path's width"
    leg = backstride.example("eight-bar-leg")
    target, times, errors = backstride.solve(leg).position("K"), [], []
    for lengths in zip(*disturbed_lengths(leg, 20, 0.01).values()):
        start = time.perf_counter()
        errors.append(backstride.fit(leg.replace(lengths=dict(zip(leg.lengths, lengths))), target).rms)
        times.append(time.perf_counter() - start)
    work = "Fitting back 20 eight-bar legs, each length off by up to 1%"
    yield (work, duration(float(np.median(times))), duration(max(times)), f"{max(errors) / np.ptp(target[:, 0]):.3%}")


def main() -> None:
    warnings.simplefilter("ignore", backstride.BackstrideWarning)
    tables = {"peers": against_peers, "commands": commands, "growth": growth, "memory": memory, "studies": studies}
    packages = ", ".join(f"{name} {version(name)}" for name in ("numpy", "slvs", "pylinkage", "numba", "kimech"))
    print(f"{platform.machine()}, {os.cpu_count()} cores, Python {platform.python_version()}, {packages}")
    for name in sys.argv[1:] or tables:
        print()
        for index, row in enumerate(tables[name]()):
            print(f"| {' | '.join(row)} |" + f"\n|{'---|' * len(row)}" * (not index), flush=True)


if __name__ == "__main__":
    main()
