"""Races Backstride against its peers and its first release, and prints tables for docs/performance.md.

    pip install ".[bench]" && python benchmarks/race.py [peers] [release] [commands] [growth] [memory] [studies]

No time is reported for paths that differ. Each time is the best of several runs, taken in turns.
"""

import os
import platform
import subprocess
import sys
import tempfile
import time
import warnings
from collections.abc import Callable, Iterator
from functools import partial
from importlib.metadata import version
from pathlib import Path

import numpy as np
import peers
from release import against_the_release
from timing import Row, Work, best_times, duration, times_faster, verdict, warm_up, without_the_extra
from works import Floats, disturbed_lengths

import backstride

# As a share of the path's size. A stepping solver's crank drifts by about 1e-10 in a million steps.
AGREEMENT = 1e-6
Ours = Callable[[backstride.Mechanism], dict[str, Floats]]


def poses(angles: Floats, mechanism: backstride.Mechanism) -> dict[str, Floats]:
    motion = backstride.solve(mechanism, angles)
    return {point: motion.position(point) for point in mechanism.points}


def heat(work: str, name: str, ours: Ours, theirs: list[peers.Solver]) -> tuple[float, float, float]:
    """Our time on a newly loaded example, the faster peer's, and how far the paths differ."""
    run = partial(ours, backstride.example(name))
    warm_up(run)
    expected, gap = {point: path @ [1, 1j] for point, path in run().items()}, 0.0
    size = max(abs(path).max() for path in expected.values())
    for solver in theirs:
        gap = np.max([gap, *(abs(path - expected[point]).max() / size for point, path in solver().items())])
    if not gap < AGREEMENT:
        raise SystemExit(f"{work}: the peer and Backstride differ by {gap:.2g} of the size.")
    del expected
    own, *others = best_times([run, *theirs])
    return own, min(others), gap


def race(work: str, name: str, ours: Ours, peer: str, theirs: list[peers.Solver], target: float | None) -> Row:
    own, other, gap = heat(work, name, ours, theirs)
    with without_the_extra():
        plain, beside, plain_gap = heat(work, name, ours, theirs)
    ratios = times_faster(other / own), verdict(target, other / own), times_faster(beside / plain)
    return work, peer, duration(other), duration(own), *ratios, f"{max(gap, plain_gap):.0e}"


def poses_race(name: str, count: int, peer: str, target: float | None) -> Row:
    mechanism = backstride.example(name)
    angles, pose = peers.crank_angles(mechanism, count), peers.start_pose(mechanism)
    if peer == "pylinkage":
        theirs = peers.pylinkage_jansen(pose, count)
    else:
        theirs = [(peers.slvs_sketch if peer == "slvs" else peers.kimech_sweep)(mechanism, pose, angles)]
    return race(f"{mechanism.name}, {count:,} poses", name, partial(poses, angles), peer, theirs, target)


def designs_race() -> Row:
    jansen = backstride.example("jansen")
    lengths, angles = disturbed_lengths(jansen, 10_000, 0.005), peers.crank_angles(jansen, 360)

    def ours(mechanism: backstride.Mechanism) -> dict[str, Floats]:
        designs = backstride.solve_designs(mechanism, lengths, angles)
        return {point: designs.position(point) for point in mechanism.points}

    theirs = peers.pylinkage_designs(peers.start_pose(jansen), lengths, 360)
    return race("Jansen leg, 10,000 designs of 360 poses", "jansen", ours, "pylinkage", theirs, 5)


def first_call_race() -> Row:
    name, work = "eight-bar-leg", "Eight-bar leg, first call: load, plan, trace, 360 poses"
    leg = backstride.example(name)
    angles, pose = peers.crank_angles(leg, 360), peers.start_pose(leg)
    theirs = [lambda: peers.slvs_sketch(leg, pose, angles)()]
    # One heat only: slvs grows slower as its sketch is built again and again, which would flatter a second.
    own, other, gap = heat(work, name, lambda _: poses(angles, backstride.example(name)), theirs)
    ratios = times_faster(other / own), verdict(1, other / own), ""
    return work, "slvs", duration(other), duration(own), *ratios, f"{gap:.0e}"


def against_peers() -> Iterator[Row]:
    yield "Work", "Peer", "The peer", "With `fast`", "Faster by", "Target", "Without", "Paths differ by"
    yield poses_race("eight-bar-leg", 360, "slvs", 150)
    yield poses_race("eight-bar-leg", 3600, "slvs", 1000)
    yield poses_race("jansen", 360, "pylinkage", 3)
    yield poses_race("jansen", 1_000_000, "pylinkage", 10)
    yield poses_race("double-butterfly", 3600, "slvs", 20)
    yield designs_race()
    yield first_call_race()
    yield poses_race("eight-bar-leg", 360, "kimech", None)


def commands() -> Iterator[Row]:
    yield "Command", "Time", "Against", "Its time", "Ratio", "Target"
    script = str(Path(sys.executable).with_name("backstride"))
    with tempfile.TemporaryDirectory() as folder:
        for words, module, most in (("draw eight-bar-leg -o leg.dxf -o leg.svg", "ezdxf", 2), ("--help", "numpy", 1)):
            lines = ([script, *words.split()], [sys.executable, "-c", f"import {module}"])
            runs = [partial(subprocess.run, line, cwd=folder, check=True, capture_output=True) for line in lines]
            own, other = best_times(runs, 8)
            aim = f"at most {most}{'' if own <= most * other else ', missed'}"
            yield (f"`{words}`", duration(own), f"`import {module}`", duration(other), f"{own / other:.2f}", aim)


def many_legs(leg: backstride.Mechanism, count: int) -> backstride.Mechanism:
    """Copies of a leg turned about its crank's pivot, all on one crank."""
    (hub, tip), pose, points = leg.drivers[0].angle, peers.start_pose(leg), {}
    links: dict[str, list[str]] = {"ground": [hub], "crank": [hub]}
    for index in range(count):
        turned = {name: pose[hub] + (z - pose[hub]) * np.exp(2j * np.pi * index / count) for name, z in pose.items()}
        points |= {name if name == hub else f"{name}{index}": (z.real, z.imag) for name, z in turned.items()}
        for link, members in leg.links.items():
            own = links.setdefault(link if link in links else f"{link}{index}", [])
            own += [f"{point}{index}" for point in members if point != hub]
    return backstride.Mechanism(points=points, links=links, drivers=[backstride.Driver(angle=[hub, f"{tip}0"])])


def ten_times(work: Work) -> None:
    for _ in range(10):
        work()


def growth() -> Iterator[Row]:
    yield "Ten times the", "From", "Time before", "Time after", "Ratio (target: at most 12)"
    leg, jansen = backstride.example("eight-bar-leg"), backstride.example("jansen")
    angles = np.linspace(0, 360, 3600)

    def samples(count: int) -> Work:
        return partial(backstride.solve, leg, np.linspace(0, 360, count))

    def designs(count: int) -> Work:
        return partial(backstride.solve_designs, jansen, disturbed_lengths(jansen, count, 0.005))

    def loaded(count: int) -> Work:
        return partial(backstride.solve, many_legs(leg, count), angles)

    def first_call(one: backstride.Mechanism, count: int) -> Work:
        legs = many_legs(one, count)
        return lambda: backstride.solve(legs.replace(), angles)

    rows = [("samples", "of the leg", samples, count) for count in (100_000, 1_000_000)]
    rows += [("designs", "of Jansen", designs, 1000), ("legs", "eight-bar legs", loaded, 8)]
    rows += [("legs, first call", "eight-bar legs", partial(first_call, leg), count) for count in (2, 8)]
    rows += [("legs, first call", "Jansen legs", partial(first_call, jansen), count) for count in (2, 8)]
    for what, of, make, count in rows:
        small, large = make(count), make(10 * count)
        warm_up(small)
        # A short run finds a quiet moment more often than a long one, so ten are timed together.
        tenfold, after = best_times([partial(ten_times, small), large], 6)
        before = tenfold / 10
        yield what, f"{count:,} {of}", duration(before), duration(after), f"{after / before:.1f}"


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
    tables = {
        "peers": against_peers,
        "release": against_the_release,
        "commands": commands,
        "growth": growth,
        "memory": memory,
        "studies": studies,
    }
    packages = ", ".join(
        f"{name} {version(name)}" for name in ("numpy", "llvmlite", "slvs", "pylinkage", "numba", "kimech")
    )
    print(f"{platform.machine()}, {os.cpu_count()} cores, Python {platform.python_version()}, {packages}")
    for name in sys.argv[1:] or tables:
        print()
        for index, row in enumerate(tables[name]()):
            print(f"| {' | '.join(row)} |" + f"\n|{'---|' * len(row)}" * (not index), flush=True)


if __name__ == "__main__":
    main()
