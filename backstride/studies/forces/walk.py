"""A walker on the ground over one cycle: how it stands, and what its legs then bear."""

import math
from collections.abc import Iterator, Sequence
from dataclasses import dataclass

import numpy as np

from backstride.studies.body import Body, ranges_text
from backstride.studies.footing import centre_of_mass, chosen_feet, chosen_phases
from backstride.studies.stance import STANCE
from inverse.analysis.resting import rest_of
from inverse.analysis.walker_slips import note_slips_in
from inverse.analysis.walking import cycle_paths, legs_written_out
from inverse.forces.balance import Reactions, check_poses
from inverse.forces.crankshaft import Side
from inverse.forces.doubts import doubts_about, pin_loads
from inverse.forces.footholds import Footholds, OnLowestFoot, OnTwoFeet
from inverse.forces.lumps import Lump
from inverse.solver import Solver
from loops.arrays import Floats
from loops.errors import BackstrideError, figure
from loops.model.stated import crank_of, driver_speed, metres_in_a_unit
from loops.model.values import in_range, positive
from loops.model.walker import Walker, leg_count

_STEPS = 720
# Where the feet that carry the body accelerate by this share of gravity, its inertia is no longer a small part.
_TOO_FAST = 0.25
# No dry joint or foot has a higher coefficient of friction. One given in percent does.
_MOST_FRICTION = 2.0

Borne = list[Reactions]


@dataclass(frozen=True)
class Conditions:
    """`slope` is in degrees, uphill as the walker goes."""

    mass: float
    gravity: float
    slope: float
    grip: float
    friction: float
    static: bool

    def __post_init__(self) -> None:
        checked = {
            "mass": positive(self.mass, "The mass", unit="kg"),
            "slope": in_range(self.slope, "The slope"),
            "grip": in_range(self.grip, "The coefficient of grip", 0, _MOST_FRICTION),
            "friction": in_range(self.friction, "The coefficient of friction", 0, _MOST_FRICTION),
        }
        for name, value in checked.items():
            object.__setattr__(self, name, value)
        steepest = math.degrees(math.atan(self.grip))
        if abs(self.slope) > steepest:
            raise BackstrideError(
                f"Feet with a grip of {self.grip:g} slide on a slope above {steepest:.3g} deg, and this one is "
                f"{abs(self.slope):g} deg. Lower --slope, or raise --grip."
            )


class Walk:
    def __init__(
        self,
        solver: Solver,
        conditions: Conditions,
        lumps: Sequence[Lump],
        point: str | None,
        legs: int | None,
        phases: Sequence[float] | None,
    ) -> None:
        mechanism, self.solver, self.conditions = solver.mechanism, solver, conditions
        feet = chosen_feet(solver, cycle_paths(solver), point)
        mirror = bool(mechanism.walker and mechanism.walker.mirror)
        walker = Walker(phases=chosen_phases(solver, feet, legs, phases), mirror=mirror)
        note_slips_in(walker, solver)
        check_poses(solver, leg_count(walker) * _STEPS)
        limbs = legs_written_out(solver, feet)
        self.leg_count = leg_count(walker) * max(limbs, 1)
        self.speed = math.radians(driver_speed(mechanism.drivers[0]))
        # The middle of each step keeps off the round angles at which feet change over and links fold.
        low, high = solver.span
        self.crank = low + (high - low) * (np.arange(_STEPS) + 0.5) / _STEPS
        twins = (False, True) if mirror else (False,)
        self.sides = [Side(solver, walker.phases, twin, self.crank, feet, lumps) for twin in twins]
        if (moving := sum(side.mass for side in self.sides)) > conditions.mass:
            raise BackstrideError(
                f"The legs alone have {figure(moving)} kg, and the mass, {conditions.mass:g} kg, is the whole walker's."
            )
        body = Body(np.vstack([side.foot_places for side in self.sides]), STANCE)
        self.heading = np.sign(body.advance * self.speed)
        self.tipping: str | None = None
        self.footholds = self._footholds(body, one_limb=not mirror and limbs == 1)

    def _footholds(self, body: Body, one_limb: bool) -> Footholds:
        slope = math.radians(self.conditions.slope) * (self.heading or 1)
        if not body.has_front_and_rear(one_limb):
            return OnLowestFoot(body.feet, slope)
        swaying = np.sum([side.swaying for side in self.sides], 0)
        centre = centre_of_mass(self.solver) + swaying / self.conditions.mass
        rest = rest_of(body.feet, centre, slope)
        if (tips := np.isnan(rest.pitch)).any():
            self.tipping = ranges_text(self.crank, tips, 360.0 * self.solver.turns)
            return OnLowestFoot(body.feet, slope)
        return OnTwoFeet(body.feet, np.vstack([side.foot_velocities for side in self.sides]), centre, rest, slope)

    def borne(self, grip: float | None) -> Borne:
        conditions = self.conditions
        pushes = np.split(conditions.mass * conditions.gravity * self.footholds.pushes(grip), len(self.sides))
        gravity = conditions.gravity * self.footholds.down
        return [side.reactions(push, gravity, conditions.static) for side, push in zip(self.sides, pushes)]

    def torque(self, borne: Borne) -> Floats:
        """In the sense in which the crank turns."""
        return np.sign(self.speed) * np.sum([side.torque(found) for side, found in zip(self.sides, borne)], 0)

    def rubbing_torque(self, borne: Borne, radius: float) -> Floats:
        powers = [side.rubbing_power(found, radius) for side, found in zip(self.sides, borne)]
        return np.sum(powers, 0) / abs(self.speed)

    def joint_loads(self, borne: Borne) -> tuple[dict[str, Floats], dict[str, Floats]]:
        """Of pins and of guides: the highest in any leg, at each crank angle."""
        pins = self._highest([pin_loads(found.pins) for found in borne])
        if len(borne) > 1 and (crank := crank_of(self.solver.mechanism)):
            # A leg and its twin both bear on one crank.
            for point in pins.keys() & {crank.pivot, crank.pin}:
                own, twins = (side.turned(found.pins[point][crank.link]) for side, found in zip(self.sides, borne))
                pins[point] = np.maximum(pins[point], abs(own + twins).reshape(-1, _STEPS).max(0))
        return pins, self._highest([pin_loads(found.guides) for found in borne])

    def _highest(self, by_side: Sequence[dict[str, Floats]]) -> dict[str, Floats]:
        return {point: np.reshape([loads[point] for loads in by_side], (-1, _STEPS)).max(0) for point in by_side[0]}

    def doubts(self, borne: Borne) -> Iterator[str]:
        if self.tipping:
            yield f"The body tips {self.tipping}, so the torque is for one that something holds parallel to the ground."
        if not self.heading:
            yield "The feet carry the body back as far as forward, so it does not walk. A slope is taken to rise to +x."
        if not self.conditions.static and (share := self._body_acceleration() / self.conditions.gravity) > _TOO_FAST:
            yield (
                f"At this speed the feet jolt the body by up to {figure(share, 2)} times gravity. Its inertia is not "
                "counted, so the true peaks are higher. `backstride model` writes a model to simulate."
            )
        # Twins go through the same poses, so one side's doubts stand for both.
        yield from max((list(doubts_about(found, side.motion)) for side, found in zip(self.sides, borne)), key=len)

    def _body_acceleration(self) -> float:
        accelerations = np.vstack([side.foot_accelerations for side in self.sides])
        carried = (abs(self.footholds.pushes(None)) * accelerations).sum(0)
        return float(np.nanmax(abs(carried))) * metres_in_a_unit(self.solver.mechanism)
