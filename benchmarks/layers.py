"""Times the search for layers, with its conflict and cures, in seconds of one core: python benchmarks/layers.py"""

import sys
import time
from pathlib import Path

import numpy as np
from timing import duration

import backstride
from backstride.base.scenes import scene_of, start_pose
from backstride.base.stacking import stack_report
from backstride.solving import solver_for

sys.path.insert(0, str(Path(__file__).parent.parent))
from tests.builders import written_out


def jansen_walker(phases: int) -> backstride.Mechanism:
    walker = backstride.Walker(phases=np.arange(phases) * 360 / phases, mirror=True)
    return backstride.example("jansen-walker").replace(walker=walker)


def rockers(count: int) -> backstride.Mechanism:
    """A crank, and a row of rockers that each drive the next."""
    points = {"O0": (0, 0), "A0": (0, 20)}
    links = {"ground": [f"O{n}" for n in range(count + 1)], "crank": ["O0", "A0"]}
    for n in range(1, count + 1):
        points |= {f"O{n}": (60 * n, 0), f"A{n}": (60 * n, 50)}
        links |= {f"rocker{n}": [f"O{n}", f"A{n}"], f"rod{n}": [f"A{n - 1}", f"A{n}"]}
    return backstride.Mechanism(points=points, links=links, drivers=[backstride.Driver(angle=["O0", "A0"])])


def main() -> None:
    cases = {
        "`eight-bar-leg`": backstride.example("eight-bar-leg"),
        "`jansen-walker` with twelve legs, of which one is stated": jansen_walker(6),
        "`benchmarks/twelve-legs.toml`, written out": backstride.load(Path(__file__).with_name("twelve-legs.toml")),
        "82 of Jansen's legs, written out": written_out(jansen_walker(41)),
        "A row of 40 rockers": rockers(40),
    }
    print("| Mechanism | Links | Layers | Time |\n|---|---|---|---|")
    for name, mechanism in cases.items():
        scene, start = scene_of(start_pose(solver_for(mechanism))), time.process_time()
        found = stack_report(scene, 10, 4).stacking
        seconds = time.process_time() - start
        count = max(found.layers.values()) + 1 if found.layers else None
        layers = count if found.is_proven else f"{count}, unproven"
        print(f"| {name} | {len(mechanism.links)} | {layers} | {duration(seconds)} |")


if __name__ == "__main__":
    main()
