"""The motor that a walker needs: the torque on its whole crankshaft, and the worst load on each pin."""

from __future__ import annotations

import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field

import numpy as np

from backstride.base.stock import stock_for
from backstride.base.weighing import Sheet, lumps_of
from backstride.mechanism import Mechanism
from backstride.reprs import short_repr
from backstride.solving import solver_for
from backstride.studies.footing import check_crank, turning_of
from backstride.studies.forces.assumptions import about_masses, about_walk
from backstride.studies.forces.figures import mean_of, peak_of, rms_of
from backstride.studies.forces.outputs import most_loaded
from backstride.studies.forces.study import turning_at
from backstride.studies.forces.walk import Conditions, Walk
from export.charts.panels import Chart, Curve, Panel, write_chart
from export.writers.output import check_formats
from export.writers.tables import write_columns
from inverse.forces.applied import moving_lumps
from inverse.poses.motion import frozen
from loops.arrays import Floats
from loops.errors import BackstrideError, note
from loops.files.storage import PathLike
from loops.model.loading import EARTHS_GRAVITY
from loops.model.stated import driver_speed, metres_in_a_unit

_CRANK = "crank angle (deg)"


@dataclass(frozen=True, eq=False)
class Torque:
    """In N m, positive where the motor drives. `curve` has a value for each crank angle. `peak` is of its size."""

    peak: float
    rms: float
    mean: float
    curve: Floats

    __repr__ = short_repr


@dataclass(frozen=True, eq=False)
class Motor:
    """`torque` is for the whole walker with friction, and `frictionless` without. Power is in W, or None at no speed.

    `pins` and `guides` give the worst load in N at each point, in any leg. `crank` is in degrees.
    """

    mass: float
    slope: float
    legs: int
    rpm: float | None
    torque: Torque
    frictionless: Torque
    peak_power: float | None
    mean_power: float | None
    pins: Mapping[str, float]
    guides: Mapping[str, float]
    assumptions: tuple[str, ...]
    crank: Floats
    _name: str = field(repr=False)
    _loads: dict[str, Floats] = field(repr=False)

    __repr__ = short_repr

    def save(self, path: PathLike) -> None:
        """Writes a CSV table with a row for each crank angle."""
        check_formats([path], [".csv"])
        torques = [("torque (N m)", self.torque.curve), ("frictionless torque (N m)", self.frictionless.curve)]
        loads = [(f"{name} (N)", load) for name, load in self._loads.items()]
        write_columns([[(_CRANK, self.crank), *torques, *loads]], path)

    def plot(self, path: PathLike) -> None:
        """Charts the torque, and the load on each pin in the leg where it is highest."""
        curves = [Curve("with friction", self.torque.curve), Curve("without", self.frictionless.curve)]
        panels = [Panel("crankshaft torque (N m)", curves, keyed=True), most_loaded(self._loads, "load (N)")]
        where = f"a slope of {self.slope:g} deg" if self.slope else "the level"
        write_chart(Chart(f"{self._name}: {self.mass:g} kg on {where}", _CRANK, self.crank, [panels]), path)


def motor(
    mechanism: Mechanism,
    point: str | None = None,
    *,
    mass: float | None = None,
    slope: float = 0.0,
    rpm: float | None = None,
    legs: int | None = None,
    phases: Sequence[float] | None = None,
    grip: float = 0.5,
    friction: float = 0.2,
    thickness: float | None = None,
    density: float | None = None,
    width: float | None = None,
    pin: float | None = None,
) -> Motor:
    """The torque that walks a machine of `mass` kg up a `slope` of so many degrees, over one cycle.

    `point`, `legs`, `phases` and `rpm` are as for `gait`, and the sizes and `density` as for `forces`. `grip` is the
    coefficient of friction between feet and ground, and `friction` that in the joints, whose diameter is `pin`.

    >>> import backstride
    >>> walker = backstride.example("jansen-walker")
    >>> level, uphill = (backstride.motor(walker, mass=2, slope=slope).torque.mean for slope in (0, 10))
    >>> 0 < level < uphill
    True
    """
    solver, sheet = solver_for(mechanism), Sheet(thickness, density, width, pin)
    check_crank(solver)
    sense, rpm = turning_of(solver, rpm)
    if not rpm or not math.isclose(6 * rpm, driver_speed(mechanism.drivers[0])):
        solver = solver_for(turning_at(mechanism, rpm or sense))
    if mass is None and mechanism.walker:
        mass = mechanism.walker.mass
    if mass is None:
        raise BackstrideError("Give the whole walker's mass in kg, with --mass or as `mass` in [walker].")
    conditions = Conditions(mass, mechanism.gravity or EARTHS_GRAVITY, slope, grip, friction, static=not rpm)
    lumps = moving_lumps(lumps_of(solver, sheet))
    walk = Walk(solver, conditions, lumps, point, legs, phases)
    diameter = stock_for(solver, 1.0, width, pin).pin
    borne = walk.borne(conditions.grip)
    lost = conditions.friction * walk.rubbing_torque(borne, diameter * metres_in_a_unit(mechanism) / 2)
    torque, (pins, guides) = _torque(walk.torque(borne) + lost), walk.joint_loads(borne)
    if any(load.stiffness is None for load in mechanism.loads):
        note("Of the file's [[loads]] only springs are counted: on a walker, the ground loads the feet.")
    for doubt in walk.doubts(borne):
        note(doubt)
    speed = abs(rpm or 0) * math.tau / 60
    return Motor(
        mass=conditions.mass,
        slope=conditions.slope,
        legs=walk.leg_count,
        rpm=rpm,
        torque=torque,
        frictionless=_torque(walk.torque(walk.borne(None))),
        peak_power=torque.peak * speed if rpm else None,
        mean_power=torque.mean * speed if rpm else None,
        pins={point: peak_of(load) for point, load in pins.items()},
        guides={point: peak_of(load) for point, load in guides.items()},
        assumptions=(*about_walk(walk, diameter), *about_masses(solver, sheet, lumps, "A leg's links have")),
        crank=frozen(walk.crank),
        _name=mechanism.name or "Walker",
        _loads={f"pin {point}": load for point, load in pins.items()}
        | {f"guide at {point}": load for point, load in guides.items()},
    )


def _torque(curve: Floats) -> Torque:
    return Torque(peak_of(curve), rms_of(curve), mean_of(curve), frozen(np.asarray(curve + 0.0)))
