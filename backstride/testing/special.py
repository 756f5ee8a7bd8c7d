"""Mechanisms that move only because of their special geometry, each with its motion in closed form."""

import cmath
import math
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass

import numpy as np

from backstride.mechanism import Mechanism
from loops.arrays import Complexes, Floats
from loops.model.stated import Driver, Slider


@dataclass(frozen=True)
class Known:
    """`path` gives the traced point at `inputs`, all of which the mechanism can reach."""

    mechanism: Mechanism
    inputs: Floats
    path: Complexes

    def turned(self, degrees: float, decimals: int | None = None) -> "Known":
        """The same at a slant, with its coordinates rounded."""
        turn = cmath.rect(1, math.radians(degrees))
        places = {name: complex(*place) * turn for name, place in self.mechanism.points.items()}
        rounded: Callable[[float], float] = float if decimals is None else lambda x: round(x, decimals)
        mechanism = self.mechanism.replace(
            points={name: (rounded(z.real), rounded(z.imag)) for name, z in places.items()}
        )
        return Known(mechanism, self.inputs + degrees * bool(mechanism.drivers[0].angle), self.path * turn)


_TURN = np.arange(3.0, 360, 7)


def _built(
    places: Mapping[str, complex], links: Mapping[str, str], driver: Driver, traced: str, sliders: Sequence[Slider] = ()
) -> Mechanism:
    return Mechanism(
        points={name: (z.real, z.imag) for name, z in places.items()},
        links={name: members.split() for name, members in links.items()},
        sliders=sliders,
        drivers=[driver],
        trace=[traced],
    )


def coupling_rod(pivots: Sequence[complex], crank: complex) -> Known:
    """Equal, parallel cranks under one rod, every point of which runs on a circle."""
    places = {f"G{k}": pivot for k, pivot in enumerate(pivots)} | {f"K{k}": z + crank for k, z in enumerate(pivots)}
    numbers = range(len(pivots))
    links = {"ground": " ".join(f"G{k}" for k in numbers), "rod": " ".join(f"K{k}" for k in numbers)}
    links |= {f"crank{k}": f"G{k} K{k}" for k in numbers}
    mechanism = _built(places, links, Driver(angle=["G0", "K0"]), f"K{numbers[-1]}")
    return Known(mechanism, _TURN, pivots[-1] + abs(crank) * np.exp(1j * np.radians(_TURN)))


def hoberman_ring(pairs: int, inner: float) -> Known:
    """A ring of angled scissors, drawn with its outer pins at 100. Each of those keeps to its own spoke."""
    spoke = cmath.rect(1, 2 * math.pi / pairs)
    middle = (100 + inner) / 2 * complex(1, math.tan(math.pi / pairs))
    places, links = {"O": 0j, "X": 200 + 0j, "Y": 200 * spoke}, {"ground": "O X Y"}
    for k in range(pairs):
        places |= {f"A{k}": 100 * spoke**k, f"B{k}": inner * spoke**k, f"M{k}": middle * spoke**k}
        links |= {f"a{k}": f"A{k} M{k} B{(k + 1) % pairs}", f"b{k}": f"B{k} M{k} A{(k + 1) % pairs}"}
    sliders = [Slider(["A0"], ["O", "X"]), Slider(["B0"], ["O", "X"]), Slider(["A1"], ["O", "Y"])]
    # It opens furthest where an arm stands square to the next spoke.
    radii = abs(middle - 100) / math.sin(math.pi / pairs) * np.linspace(-0.97, 0.97, 40)
    mechanism = _built(places, links, Driver(slide="A0"), f"A{pairs - 1}", sliders)
    return Known(mechanism, radii, radii * spoke ** (pairs - 1))


def gripper(crank: float, rod: float, gauge: float, skew: float, jaws: int) -> Known:
    """Jaws with a pin on each of two rails, `gauge` apart. The second pin is `skew` ahead of the first."""

    def travel(radians: Floats) -> Floats:
        return crank * np.cos(radians) + np.sqrt(rod**2 - (gauge / 2 - crank * np.sin(radians)) ** 2)

    first = complex(travel(np.radians([90.0]))[0], gauge / 2)
    places = {"O": 0j, "R": -100 + 0.5j * gauge, "R2": 100 + 0.5j * gauge}
    places |= {"S": -places["R"], "S2": -places["R2"]}
    links, rails, sliders = {"ground": "O R R2 S S2", "crank": "O"}, [["R", "R2"], ["S", "S2"]], []
    for k in range(jaws):
        jaw = {f"A{k}": 1j * crank, f"P{k}": first, f"Q{k}": first + skew - 1j * gauge, f"T{k}": first + 9 + 30j}
        places |= {name: place * (-1) ** k for name, place in jaw.items()}
        links |= {"crank": f"{links['crank']} A{k}", f"rod{k}": f"A{k} P{k}", f"jaw{k}": f"P{k} Q{k} T{k}"}
        sliders += [Slider([f"P{k}"], rails[k]), Slider([f"Q{k}"], rails[1 - k])]
    mechanism = _built(places, links, Driver(angle=["O", "A0"]), "T0", sliders)
    return Known(mechanism, _TURN, travel(np.radians(_TURN)) + 9 + 1j * (gauge / 2 + 30))


def scissor_lift(stages: int, arm: float, degrees: float, guided: bool) -> Known:
    """Equal scissors, one on another. A `guided` one also has a surplus upright rail at its top."""
    span = cmath.rect(arm, math.radians(degrees))
    places, links = {"X": complex(arm, 0), "Y": complex(0, arm)}, {"ground": "L0 X Y"}
    for k in range(stages + 1):
        places |= {f"L{k}": 1j * k * span.imag, f"R{k}": span.real + 1j * k * span.imag}
    for k in range(stages):
        places[f"M{k}"] = places[f"L{k}"] + span / 2
        links |= {f"a{k}": f"L{k} M{k} R{k + 1}", f"b{k}": f"R{k} M{k} L{k + 1}"}
    sliders = [Slider(["R0"], ["L0", "X"]), *[Slider([f"L{stages}"], ["L0", "Y"])] * guided]
    mechanism = _built(places, links, Driver(angle=["L0", "R1"]), f"R{stages}", sliders)
    radians = np.radians(_TURN)
    return Known(mechanism, _TURN, arm * (np.cos(radians) + 1j * stages * np.sin(radians)))


def trammel(angles: Sequence[float], radius: float, degrees: float) -> Known:
    """A plate with a pin in each of three or more slots through one centre. Its own centre runs on a circle."""
    centre = cmath.rect(radius, math.radians(degrees))
    places, sliders = {"O": 0j, "C": centre}, []
    for k, angle in enumerate(angles):
        way = cmath.rect(1, math.radians(angle))
        places |= {f"E{k}": 3 * radius * way, f"P{k}": 2 * (centre / way).real * way}
        sliders.append(Slider([f"P{k}"], ["O", f"E{k}"]))
    ends, pins = (" ".join(f"{letter}{k}" for k in range(len(angles))) for letter in "EP")
    links = {"ground": f"O {ends}", "crank": "O C", "plate": f"C {pins}"}
    mechanism = _built(places, links, Driver(angle=["O", "C"]), "P0", sliders)
    path = 2 * radius * np.cos(np.radians(_TURN - angles[0])) * cmath.rect(1, math.radians(angles[0]))
    return Known(mechanism, _TURN, path)
