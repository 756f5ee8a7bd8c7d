"""Times the forces of 3,600 poses with inertia, and a walker's motor: python benchmarks/forces.py"""

import warnings
from functools import partial

from timing import best_times, duration, without_the_extra

import backstride

PARTS = {"thickness": 3, "density": 1200}


def main() -> None:
    warnings.simplefilter("ignore", backstride.BackstrideWarning)
    print("| Leg | `forces`, 3,600 poses | Without `fast` | `motor`, twelve legs |\n|---|---|---|---|")
    for name in ("jansen", "eight-bar-leg", "strider", "trotbot"):
        leg = backstride.example(name).replace(gravity=9.81)
        walker = leg.replace(walker=backstride.Walker(phases=range(0, 360, 60), mirror=True, mass=20))
        with without_the_extra():
            (plain,) = best_times([partial(backstride.forces, leg.replace(), steps=3600, **PARTS)])
        fast, whole = best_times(
            [partial(backstride.forces, leg, steps=3600, **PARTS), partial(backstride.motor, walker, **PARTS)]
        )
        print(f"| `{name}` | {duration(fast)} | {duration(plain)} | {duration(whole)} |")


if __name__ == "__main__":
    main()
