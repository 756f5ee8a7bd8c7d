"""What a study of forces takes for granted, in words."""

from collections.abc import Iterator, Sequence

from backstride.base.stock import stock_for
from backstride.base.weighing import Sheet
from inverse.forces.applied import moving_lumps
from inverse.forces.lumps import Lump
from inverse.poses.motion import Kinematics, solver_behind
from inverse.solver import Solver
from loops.errors import counted, figure, listed
from loops.model.stated import GROUND, Driver, StatedMechanism, driver_speed

_MOST_NAMED = 8


def about_masses(solver: Solver, sheet: Sheet, lumps: Sequence[Lump]) -> Iterator[str]:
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
    yield f"The moving links have {figure(sum(lump.mass for lump in lumps))} kg: {', and '.join(sources)}."
    if massless := [link for link in mechanism.links if link != GROUND and link not in weighed]:
        named = listed(massless) if len(massless) <= _MOST_NAMED else counted(len(massless), "link")
        yield f"No mass is counted for {named}."


def about_motion(
    motion: Kinematics, sheet: Sheet, lumps: Sequence[Lump], gravity: float, static: bool
) -> Iterator[str]:
    mechanism = motion.mechanism
    yield from about_masses(solver_behind(motion), sheet, lumps)
    if lumps:
        yield f"Gravity is {gravity:g} m/s^2." if gravity else "There is no gravity. The file or --gravity can give it."
    if mechanism.drivers:
        timed = motion.times is not None
        speeds = listed(_speed(mechanism, driver, timed) for driver in mechanism.drivers)
        yield f"{'Inertia and power are' if lumps and not static else 'Power is'} at {speeds}."
    if lumps and static:
        yield "Inertia is left out."
    yield "Links are rigid, and joints have no friction or play."


def _speed(mechanism: StatedMechanism, driver: Driver, timed: bool) -> str:
    if timed and (driver.law or driver.stroke):
        return "the file's timing"
    speed = driver_speed(driver)
    return f"{figure(speed / 6)} rpm" if driver.angle else f"{figure(speed)} {mechanism.units}/s"
