"""What a study of forces takes for granted, in words."""

from collections.abc import Iterator, Sequence

from backstride.base.stock import stock_for
from backstride.base.weighing import Sheet
from backstride.studies.forces.walk import Walk
from inverse.forces.applied import moving_lumps
from inverse.forces.footholds import OnTwoFeet
from inverse.forces.lumps import Lump
from inverse.poses.motion import Kinematics, solver_behind
from inverse.solver import Solver
from loops.errors import counted, figure, listed
from loops.model.stated import GROUND, Driver, StatedMechanism, driver_speed

_MOST_NAMED = 8


def about_masses(solver: Solver, sheet: Sheet, lumps: Sequence[Lump], opening: str) -> Iterator[str]:
    mechanism, units, lumps = solver.mechanism, solver.mechanism.units, moving_lumps(lumps)
    if not lumps:
        yield "The links have no mass. [masses], or --thickness and --density, gives them some."
        return
    sources = ["as the file states"] if mechanism.masses else []
    weighed = {lump.link for lump in lumps if lump.point is None}
    if weighed - set(mechanism.masses):
        stock = stock_for(solver, 1.0, sheet.width, sheet.pin)
        sources.append(
            f"{'the rest ' if sources else ''}as parts {stock.width:g} {units} wide and {sheet.thickness:g} {units} "
            f"thick, of {sheet.density:g} kg/m^3, without pins"
        )
    yield f"{opening} {figure(sum(lump.mass for lump in lumps))} kg: {', and '.join(sources)}."
    if massless := [link for link in mechanism.links if link != GROUND and link not in weighed]:
        named = listed(massless) if len(massless) <= _MOST_NAMED else counted(len(massless), "link")
        yield f"No mass is counted for {named}."


def about_motion(
    motion: Kinematics, sheet: Sheet, lumps: Sequence[Lump], gravity: float, static: bool
) -> Iterator[str]:
    mechanism = motion.mechanism
    yield from about_masses(solver_behind(motion), sheet, lumps, "The moving links have")
    if lumps:
        yield f"Gravity is {gravity:g} m/s^2." if gravity else "There is no gravity. The file or --gravity can give it."
    if mechanism.drivers:
        timed = motion.times is not None
        speeds = _speeds(mechanism, timed)
        yield f"{'Inertia and power are' if lumps and not static else 'Power is'} at {speeds}."
    if lumps and static:
        yield "Inertia is left out."
    yield "Links are rigid, and joints have no friction or play."


def about_walk(walk: Walk, diameter: float) -> Iterator[str]:
    conditions, mechanism = walk.conditions, walk.solver.mechanism
    if isinstance(walk.footholds, OnTwoFeet):
        centre = mechanism.walker and mechanism.walker.centre or "midway between the frame's pivots"
        yield f"Seen from the side, the body rests on two feet at a time. Its centre of mass is {centre}."
        yield f"Where those feet move apart or together one slides, with a grip of {conditions.grip:g}."
    else:
        yield "Something holds the body parallel to the ground. Its lowest foot carries it all, and does not slide."
    yield "Falling sideways is left out. `backstride parts --thickness` says whether the kit stands."
    yield f"Joints have a friction of {conditions.friction:g}, on pins of {diameter:g} {mechanism.units}."
    inertia = "Inertia is" if conditions.static else "The body's inertia, and the shock as a foot lands, are"
    yield f"Gravity is {conditions.gravity:g} m/s^2. {inertia} left out, so leave a margin."


def _speeds(mechanism: StatedMechanism, timed: bool) -> str:
    """Each driver's steady speed; or, in a sweep in time that has a law or a stroke, the timing as a whole."""
    if timed and any(driver.law or driver.stroke for driver in mechanism.drivers):
        return "the file's timing"
    return listed(_speed(driver, mechanism.units) for driver in mechanism.drivers)


def _speed(driver: Driver, units: str) -> str:
    speed = driver_speed(driver)
    return f"{figure(speed / 6)} rpm" if driver.angle else f"{figure(speed)} {units}/s"
