"""Works that any release can do. `python works.py NAME OUT.npy` prints one's best time, and saves its result."""

import sys
import warnings
from collections.abc import Callable
from pathlib import Path

import numpy as np
from numpy.typing import NDArray
from timing import best_times, warm_up

import backstride

Floats = NDArray[np.floating]
HERE = Path(__file__).parent


def disturbed_lengths(mechanism: backstride.Mechanism, count: int, share: float) -> dict[str, Floats]:
    random = np.random.default_rng(0)
    return {name: value * (1 + random.uniform(-share, share, count)) for name, value in mechanism.lengths.items()}


def accelerations() -> Callable[[], list[Floats]]:
    leg, angles = backstride.example("eight-bar-leg"), np.arange(3600) / 10

    def work() -> list[Floats]:
        return [backstride.solve(leg, angles).acceleration("K")]

    return work


def designs() -> Callable[[], list[Floats]]:
    leg = backstride.load(HERE / "found-leg.toml")
    lengths = disturbed_lengths(leg, 1000, 0.05)
    return lambda: [backstride.solve_designs(leg, lengths, steps=360).position("K")]


def two_inputs() -> Callable[[], list[Floats]]:
    bar = backstride.example("five-bar")
    inputs = np.random.default_rng(0).uniform((-180, 75), (180, 135), (10_000, 2))
    return lambda: [backstride.solve(bar, inputs).position("C")]


def first_call() -> Callable[[], list[Floats]]:
    def work() -> list[Floats]:
        motion = backstride.solve(backstride.load(HERE / "twelve-legs.toml"))
        return [motion.position(foot) for foot in motion.mechanism.trace or ()]

    return work


# Each with its words, and how many times as fast as the first release it is to be.
WORKS = {
    accelerations: ("Eight-bar leg, 3,600 poses with accelerations", 10),
    designs: ("1,000 designs within 5% of a backward leg, 360 poses", 30),
    two_inputs: ("Five-bar at 10,000 random inputs", 30),
    first_call: ("Twelve Jansen legs, first call: load, plan, 360 poses", 3),
}

if __name__ == "__main__":
    warnings.simplefilter("ignore", backstride.BackstrideWarning)
    timed = next(make for make in WORKS if make.__name__ == sys.argv[1])()
    warm_up(timed)
    print(*best_times([timed], 1.0))
    np.save(sys.argv[2], timed())
