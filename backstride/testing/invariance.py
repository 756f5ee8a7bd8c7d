"""The property that no result depends on the order of a file's lines, or on its names."""

import random
import re
import tempfile
from collections.abc import Callable, Iterable, Mapping
from dataclasses import dataclass, replace
from pathlib import Path
from typing import TypeVar
from xml.etree import ElementTree

import numpy as np
from numpy.typing import ArrayLike

from backstride.analysis import analyze, instant_centres
from backstride.assembling import assemblies
from backstride.cutting import parts
from backstride.drawing import draw
from backstride.mechanism import Mechanism
from backstride.modelling import model
from backstride.solving import solve
from backstride.studies.aiming import solve_inputs
from backstride.studies.forces.motor import motor
from backstride.studies.forces.study import forces
from backstride.studies.gait import gait
from backstride.studies.tolerance import tolerance
from loops.closure import typed_sizes
from loops.errors import BackstrideError
from loops.model.stated import GROUND, Slider, point_names, traced_points

_Item = TypeVar("_Item")
# A command's figures by name. Each is an array, or else text that must be the same.
Figures = Mapping[str, ArrayLike]

# Figures agree to this share of the largest in their array. A dead point's pose is known to about a tenth of that.
_AGREE = 1e-4
# A figure under this is zero but for rounding.
_ZERO = 1e-7
_POSES = 7


@dataclass(frozen=True)
class Variant:
    """A mechanism, with the names of its points and links in the order of the file that it was made from."""

    mechanism: Mechanism
    points: tuple[str, ...]
    links: tuple[str, ...]


def reordered(mechanism: Mechanism, seed: int, rename: bool = True) -> Variant:
    """The same machine with its lines and the points of each link shuffled, and with other names.

    The drivers keep their order, which is that of the inputs. So do the points of a link that is not all sketched,
    since they give its handedness.
    """
    chance = random.Random(seed)

    def shuffled(items: Iterable[_Item]) -> list[_Item]:
        return chance.sample(every := list(items), len(every))

    old = shuffled(dict.fromkeys([*point_names(mechanism), *mechanism.links]))
    names = {name: f"n{index}" if rename and name != GROUND else name for index, name in enumerate(old)}

    def renamed(entry: _Item) -> _Item:
        """A slider, a driver, a mass, a load or a walker."""
        fields = vars(entry).items()
        changes: dict[str, object] = {key: names.get(value, value) for key, value in fields if isinstance(value, str)}
        changes |= {key: [names.get(x, x) for x in value] for key, value in fields if isinstance(value, tuple)}
        return replace(entry, **changes)  # type: ignore[type-var]  # They are all dataclasses.

    def members(points: Iterable[str]) -> list[str]:
        return [names[p] for p in (shuffled(points) if set(points) <= mechanism.points.keys() else points)]

    sizes = shuffled(typed_sizes(mechanism))
    image = mechanism.replace(
        points={names[point]: place for point, place in shuffled(mechanism.points.items())},
        links={names[link]: members(points) for link, points in shuffled(mechanism.links.items())},
        lengths={"-".join(names[p] for p in shuffled(ends)): value for ends, value in sizes if len(ends) == 2},
        angles={"-".join(names[p] for p in trio): value for trio, value in sizes if len(trio) == 3},
        sliders=[Slider(members(s.points), renamed(s).along) for s in shuffled(mechanism.sliders)],
        drivers=[renamed(driver) for driver in mechanism.drivers],
        trace=mechanism.trace and [names[point] for point in mechanism.trace],
        walker=mechanism.walker and renamed(mechanism.walker),
        masses={names[owner]: renamed(mass) for owner, mass in shuffled(mechanism.masses.items())},
        loads=[renamed(load) for load in shuffled(mechanism.loads)],
    )
    return Variant(image, tuple(names[p] for p in point_names(mechanism)), tuple(names[k] for k in mechanism.links))


def _inputs(mechanism: Mechanism) -> ArrayLike:
    """Inputs over the motion of one driver, clear of its ends and of round angles. For several, the start."""
    if len(mechanism.drivers) != 1:
        return solve(mechanism, time=0.0).inputs
    inputs = solve(mechanism, steps=_POSES + 2).inputs
    return inputs[1:-1] + (inputs[1] - inputs[0]) / np.e


def _solve(variant: Variant) -> Figures:
    motion = solve(variant.mechanism, _inputs(variant.mechanism))
    rates = {"positions": motion.position, "velocities": motion.velocity, "accelerations": motion.acceleration}
    return {"inputs": motion.inputs} | {name: [of(point) for point in variant.points] for name, of in rates.items()}


def _analyze(variant: Variant) -> Figures:
    found = analyze(variant.mechanism)
    return {
        "method": found.method,
        "counts": [found.mobility, found.turns or 0, len(found.dead_points), len(found.change_points)],
        "range": found.range or (),
        "transmission angles": [90, *sorted(angle.worst for angle in found.transmission_angles)],
    }


def _assemblies(variant: Variant) -> Figures:
    found = assemblies(variant.mechanism)
    places = np.array([[one.points[point] for point in variant.points] for one in found])
    return {"places": np.sort(places, 0), "circuits": len({one.circuit for one in found})}


def _centres(variant: Variant) -> Figures:
    at = np.asarray(_inputs(variant.mechanism))[:1]
    found = {frozenset(centre.links): centre.point for centre in instant_centres(variant.mechanism, at)}
    moving = [link for link in variant.links if link != GROUND]
    return {f"centre {k}": found.get(frozenset((GROUND, link))) or () for k, link in enumerate(moving)}


def _tolerance(variant: Variant) -> Figures:
    mechanism = variant.mechanism
    error = 1e-6 * np.ptp(list(mechanism.points.values()), axis=0).max()
    study = tolerance(mechanism, general=error, at=_inputs(mechanism), samples=1)
    return {"sensitivities": list(study.sensitivity.values()), "errors": [study.worst_case or 0, study.rss or 0]}


def _forces(variant: Variant) -> Figures:
    mechanism = variant.mechanism
    found = forces(mechanism, _inputs(mechanism), gravity=9.81, thickness=3, density=1200)
    pins = [on[link] for point in variant.points for link in variant.links if link in (on := found.pins.get(point, {}))]
    # A force that statics cannot determine is None.
    return {"efforts": found.efforts, "pins": [force for force in pins if force is not None]}


def _numbers(result: object) -> Figures:
    return {name: value for name, value in vars(result).items() if isinstance(value, int | float)}


def _parts(variant: Variant) -> Figures:
    found = parts(variant.mechanism, thickness=3)
    kit = found.kit
    assert kit
    counts = [len(set((found.layers or {}).values())), len(kit["parts"]), sum(part["count"] for part in kit["parts"])]
    return {"counts": counts, "stack": [kit["layer_count"] or 0, kit["height"] or 0]}


def _model(variant: Variant) -> Figures:
    found = model(variant.mechanism)
    return {"mass": found.mass, "starts": [actuator.start for actuator in found.actuators]}


def _inverse(variant: Variant) -> Figures:
    mechanism = variant.mechanism
    point = traced_points(mechanism)[0]
    wanted = solve(mechanism, np.asarray(_inputs(mechanism))[:1]).position(point)
    return {"places": solve_inputs(mechanism, point, wanted).motion.position(point)}


def _draw(variant: Variant) -> Figures:
    """The size of the picture, without the names that would change it."""
    with tempfile.TemporaryDirectory() as folder:
        draw(variant.mechanism, path := Path(folder, "figure.svg"), labels=False)
        picture = ElementTree.parse(path).getroot()
    return {"size": [float(number) for number in re.split("[ ,]+", picture.attrib["viewBox"])[2:]]}


COMMANDS: dict[str, Callable[[Variant], Figures]] = {
    "solve": _solve,
    "analyze": _analyze,
    "assemblies": _assemblies,
    "centres": _centres,
    "inverse": _inverse,
    "draw": _draw,
    "tolerance": _tolerance,
    "forces": _forces,
    "gait": lambda variant: _numbers(gait(variant.mechanism)),
    "motor": lambda variant: _numbers(motor(variant.mechanism, mass=2, thickness=3, density=100)),
    "parts": _parts,
    "model": _model,
}


def _figures(command: str, variant: Variant) -> Figures:
    try:
        return COMMANDS[command](variant)
    except BackstrideError as refusal:
        return {"refusal": type(refusal).__name__}


def _agree(first: ArrayLike, second: ArrayLike) -> bool:
    if isinstance(first, str) or isinstance(second, str):
        return str(first) == str(second)
    a, b = np.array(first, float), np.array(second, float)
    allowed = _AGREE * abs(a[np.isfinite(a)]).max(initial=0) + _ZERO
    return a.shape == b.shape and np.allclose(a, b, rtol=0, atol=allowed, equal_nan=True)


def assert_invariant(mechanism: Mechanism, command: str, seed: int) -> bool:
    """Raises AssertionError if shuffling and renaming changes a command's figures. False if it refuses both."""
    stated = _figures(command, Variant(mechanism, point_names(mechanism), tuple(mechanism.links)))
    other = _figures(command, reordered(mechanism, seed))
    for name in {**stated, **other}:
        if not _agree(stated.get(name, "none"), other.get(name, "none")):
            raise AssertionError(
                f"{command} gives {name} of {stated.get(name)}, but {other.get(name)} with the file's lines in "
                f"another order and other names (seed {seed})"
            )
    return "refusal" not in stated
