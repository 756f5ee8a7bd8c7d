"""Races this tree against the first release, which is taken from git. Each runs in a process of its own."""

import os
import subprocess
import sys
import tempfile
from collections.abc import Iterator
from pathlib import Path

import numpy as np
from timing import Row, duration, times_faster, verdict
from works import HERE, WORKS

FIRST_RELEASE = "d99c4d9"
# As a share of the largest value.
AGREEMENT = 1e-9
_ROUNDS = 2


def _timed(name: str, tree: Path, compile_: str, result: Path) -> float:
    environment = os.environ | {"PYTHONPATH": str(tree), "BACKSTRIDE_COMPILE": compile_}
    return float(subprocess.check_output([sys.executable, HERE / "works.py", name, result], env=environment))


def against_the_release() -> Iterator[Row]:
    yield "Work", "The release", "With `fast`", "Faster by", "Target", "Without", "Results differ by"
    with tempfile.TemporaryDirectory() as name:
        folder = Path(name)
        archive = subprocess.check_output(["git", "archive", FIRST_RELEASE], cwd=HERE.parent)
        subprocess.run(["tar", "-x"], input=archive, cwd=folder, check=True)
        sides = [(folder, "auto"), (HERE.parent, "auto"), (HERE.parent, "never")]
        files = [folder / f"{number}.npy" for number in range(len(sides))]
        for make, (words, target) in WORKS.items():
            rounds = [[_timed(make.__name__, *side, file) for side, file in zip(sides, files)] for _ in range(_ROUNDS)]
            released, fast, plain = np.min(rounds, 0)
            expected, *found = map(np.load, files)
            gap = np.nanmax(abs(found - expected)) / np.nanmax(abs(expected))
            if not gap < AGREEMENT or (np.isnan(found) != np.isnan(expected)).any():
                raise SystemExit(f"{words}: the results differ, by {gap:.2g} where both have one.")
            ratios = times_faster(released / fast), verdict(target, released / fast), times_faster(released / plain)
            yield words, duration(released), duration(fast), *ratios, f"{gap:.0e}"
