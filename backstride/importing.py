"""A mechanism from Pyslvs, with drivers that can move it."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from itertools import combinations, islice

from backstride.mechanism import Mechanism
from backstride.solving import solve, solver_for
from loops.chain import build_chain
from loops.errors import BackstrideError, MechanismError, counted, listed, note, without_notes
from loops.files import file, pyslvs
from loops.model.measures import measures_of
from loops.model.stated import GROUND, Driver, driver_name, traced_points

# Each try traces the motion. The first few cover what people drive, and past them the user is asked.
_MOST_TRIES = 24


def import_pyslvs(expression: str, *, drivers: Sequence[Driver] | None = None, units: str = "mm") -> Mechanism:
    """A mechanism from a Pyslvs expression, or from the text of a project file. Joints become P0, P1, ...

    Unless drivers are given, they are the project's inputs. Failing those, the shortest links pinned to ground
    are turned, then sliders are pushed, and then other links are turned. `units` are those of the coordinates.
    """
    conversion, inputs = pyslvs.read(expression)
    if drivers is not None:
        # A mechanism takes drivers in several forms, such as tables, and gives them back in one.
        inputs = list(_built(conversion, drivers, units).drivers)
    adopted = [conversion.adopt(driver) for driver in inputs]
    mechanism = _built(conversion, adopted, units)
    measures_of(mechanism)
    # The points that were added to mark out slots are not the user's, and their paths would be clutter.
    traced = [point for point in traced_points(mechanism) if point in conversion.joints]
    if len(traced) < len(traced_points(mechanism)):
        mechanism = mechanism.replace(trace=traced)
    return _fully_driven(mechanism) if drivers is None else mechanism


def _built(conversion: pyslvs.Conversion, drivers: Sequence[Driver], units: str) -> Mechanism:
    return Mechanism(
        points=conversion.points, links=conversion.links, sliders=conversion.sliders, drivers=drivers, units=units
    )


def _fully_driven(mechanism: Mechanism) -> Mechanism:
    """With the drivers that it lacks: the first set that works, or failing that the first that is offered."""
    stated = list(mechanism.drivers)
    lacking = build_chain(mechanism, measures_of(mechanism).pins).counted_mobility - len(stated)
    if stated and lacking <= 0:
        return mechanism
    offered = [driver for driver in _usual_drivers(mechanism) if driver not in stated]
    # What counts as rigid may move all the same, as three equal parallel cranks do.
    for more in islice(combinations(offered, max(lacking, 1)), _MOST_TRIES):
        if _works(mechanism.replace(drivers=[*stated, *more])):
            chosen = list(more)
            break
    else:
        chosen = offered[: max(lacking, 0)]
    if chosen:
        lack = "The project's inputs are too few" if stated else "The expression names no driver"
        note(f"{lack}. For want of --driver, it is {listed(map(driver_name, stated + chosen))}.")
    return mechanism.replace(drivers=stated + chosen)


def _usual_drivers(mechanism: Mechanism) -> Iterator[Driver]:
    """The likeliest first: cranks from the shortest up, then sliders, then the other links."""
    cranks, others = [], []
    for link, shape in measures_of(mechanism).shapes.items():
        hub = next((point for point in mechanism.links[link] if point in mechanism.links[GROUND]), None)
        if hub:
            tip = next(point for point in shape.points if point != shape.twins[hub])
            length = max(dimension.value for dimension in shape.dimensions if dimension.kind == "length")
            cranks.append((length, Driver(angle=[hub, tip])))
        else:
            others.append(Driver(angle=shape.points[:2]))
    yield from (driver for _, driver in sorted(cranks, key=lambda crank: crank[0]))
    yield from (Driver(slide=slider.points[0]) for slider in mechanism.sliders)
    yield from others


def _works(mechanism: Mechanism) -> bool:
    with without_notes():
        try:
            _start_moving(mechanism)
        except BackstrideError:
            return False
    return True


def _start_moving(mechanism: Mechanism) -> None:
    """What every command does first."""
    solve(mechanism, [solver_for(mechanism).starts])


def check_usable(mechanism: Mechanism) -> None:
    """Refuses a mechanism whose file the other commands would refuse."""
    try:
        _start_moving(Mechanism(**file.parse(file.dumps(mechanism))))
    except BackstrideError as error:
        reason = str(error).replace("under [[drivers]]", "with --driver")
        raise MechanismError(
            f"Nothing is imported, as it could not be solved. {reason} To import with other drivers, give "
            "--driver P0,P1 for each crank and --driver P2 for each slider.",
            links=error.links,
        ) from None
    if len(mechanism.drivers) > 1:
        note(
            f"With {counted(len(mechanism.drivers), 'driver')}, solve it --at inputs, or add `duration = SECONDS` "
            "at the top of the file for its paths."
        )
