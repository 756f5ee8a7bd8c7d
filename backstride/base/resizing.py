"""A mechanism with other dimensions, in the assembly that it grows into."""

import contextlib
from collections.abc import Iterable, Mapping
from dataclasses import replace
from itertools import product

import numpy as np

from inverse.designs.batch import solve_many
from inverse.poses.sampling import at_inputs
from inverse.slips.resemblance import taken_from_sketch
from inverse.solver import solver_of
from loops.errors import BackstrideError, MechanismError, without_notes
from loops.model.dimensions import sketched_dimension
from loops.model.measures import Measures, measures_of
from loops.model.stated import GROUND, Same
from loops.model.values import number, split


def resized(mechanism: Same, changed: Mapping[str, float]) -> Same:
    """The mechanism with some dimensions changed. A sound sketch is moved with them, so that it keeps its assembly."""
    mechanism = with_named_dimensions(mechanism, changed)
    solver, sizes = solver_of(mechanism), {}
    for word, value in changed.items():
        dimension = solver.measures.dimensions.get(name := solver.dimension_name(word))
        if dimension is None or (dimension.kind == "coordinate" and not name.startswith(f"{dimension.points[0]}.")):
            raise BackstrideError(f"{name} is no length, angle or frame coordinate. Change it with `replace`.")
        sizes[name] = number(value, (f"The value of {name}",))
    solver.tell(taken_from_sketch(solver.measures))
    # The copy keeps the notes on the old dimensions from counting as given.
    copy = mechanism.replace()
    with contextlib.suppress(BackstrideError), without_notes():
        before = solver_of(copy)
        if before.is_fully_sketched and before.reference and not before.misgiving and (after := grown(copy, sizes)):
            return after
    return restated(mechanism, sizes)


def with_named_dimensions(mechanism: Same, names: Iterable[str]) -> Same:
    """The same machine, with the lengths and angles that a user names, such as A-B, among its dimensions."""
    measures, wanted = measures_of(mechanism), []
    for name, count in product(names, (2, 3)):
        # A name that is no length or angle is refused where it is used.
        with contextlib.suppress(MechanismError):
            wanted.append(sketched_dimension(split(name, count, measures.pins, (name,))))
    sides = [set(d.points) for d in measures.dimensions.values() if d.kind == "length"]
    if all(d.name in measures.dimensions or (d.kind == "length" and set(d.points) in sides) for d in wanted):
        return mechanism
    return restated(mechanism, {}, Measures(mechanism, measures.shapes, wanted))


def restated(mechanism: Same, changed: Mapping[str, float], measures: Measures | None = None) -> Same:
    """The mechanism with all its independent dimensions stated, some of them changed, and its own sketch.

    The dimensions are its own, or those of `measures`.
    """
    measures = measures or measures_of(mechanism)
    sizes = {name: float(changed.get(name, d.value)) for name, d in measures.dimensions.items()}
    axes = "xyz"[: len(measures.origin)]
    frame = {p: tuple(sizes[f"{measures.pins[p]}.{axis}"] for axis in axes) for p in mechanism.links[GROUND]}
    # A length of zero is no dimension of a shape, but says that two points are one.
    coincident = {name: length for name, length in mechanism.lengths.items() if not length}
    return mechanism.replace(
        points={**mechanism.points, **frame},
        lengths={name: sizes[name] for name, d in measures.dimensions.items() if d.kind == "length"} | coincident,
        angles={name: sizes[name] for name, d in measures.dimensions.items() if d.kind == "angle"},
    )


def grown(mechanism: Same, changed: Mapping[str, float]) -> Same | None:
    """The same, sketched in the pose that the reference pose grows into. None if that pose is lost on the way."""
    solver = solver_of(mechanism)
    table = {name: np.array([value]) for name, value in changed.items()}
    pose = solve_many(solver, table, at_inputs(solver, solver.starts[None]))
    if not pose.assembles[0]:
        return None
    stated = restated(mechanism, changed)
    moving = (point for point in solver.equations.names if point not in mechanism.links[GROUND])
    return stated.replace(
        points={**stated.points, **{point: tuple(pose.position(point)[0, 0]) for point in moving}},
        drivers=[replace(driver, start=float(start)) for driver, start in zip(mechanism.drivers, solver.starts)],
    )
