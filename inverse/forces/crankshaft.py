"""All of a walker's legs on their crankshaft, at equal steps of a cycle.

Only the stated leg is solved. The legs of one side are its poses one after another, and twins are seen in a mirror.
"""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from inverse.forces.applied import add_loads, add_masses, centre_of
from inverse.forces.balance import Reactions, reactions_to
from inverse.forces.friction import rubbing_power
from inverse.forces.loading import Loading, places_in, start_places
from inverse.forces.lumps import Lump, carriers_of
from inverse.poses.legs import Leg, leg_inputs, reflected
from inverse.poses.motion import Kinematics
from inverse.poses.sampling import at_inputs
from inverse.solver import Solver
from loops.arrays import Complexes, Floats, as_complex
from loops.model.stated import GROUND, metres_in_a_unit


@dataclass(frozen=True, eq=False)
class Side:
    """The legs at `phases`, or their twins, while the walker's crank is at `inputs`. Vectors are in its axes."""

    solver: Solver
    phases: Sequence[float]
    mirrored: bool
    inputs: Floats
    feet: Sequence[str]
    lumps: Sequence[Lump]

    @cached_property
    def motion(self) -> Kinematics:
        inputs = [leg_inputs(self.solver, Leg(phase, self.mirrored), self.inputs) for phase in self.phases]
        return Kinematics(self.solver, at_inputs(self.solver, np.concatenate(inputs)))

    @cached_property
    def _places(self) -> dict[str, Complexes]:
        return places_in(self.motion)

    @cached_property
    def own_lumps(self) -> list[Lump]:
        """A twin has no crank or frame of its own."""
        shared = {GROUND, self.solver.chain.drives[0].body} if self.mirrored else set()
        return [lump for lump in self.lumps if shared.isdisjoint(carriers_of(lump, self.solver.mechanism))]

    def turned(self, vectors: Complexes) -> Complexes:
        """From the leg's axes to the walker's, or back."""
        return -vectors.conj() if self.mirrored else vectors

    def _rows(self, values: Sequence[Complexes]) -> Complexes:
        """A row for each foot of each leg."""
        return np.reshape(values, (-1, len(self.inputs)))

    @property
    def foot_places(self) -> Complexes:
        """In the mechanism's units."""
        places = self._rows([as_complex(self.motion.position(foot)) for foot in self.feet])
        return reflected(self.solver, places) if self.mirrored else places

    @property
    def foot_velocities(self) -> Complexes:
        velocities = self._rows([as_complex(self.motion.velocity(foot)) for foot in self.feet])
        # In its own axes a twin's crank turns the other way.
        return -self.turned(velocities) if self.mirrored else velocities

    @property
    def foot_accelerations(self) -> Complexes:
        return self.turned(self._rows([as_complex(self.motion.acceleration(foot)) for foot in self.feet]))

    @property
    def mass(self) -> float:
        """In kg. What the frame carries is there once, and the rest once for each leg."""
        return sum(lump.mass * (1 if lump.link == GROUND else len(self.phases)) for lump in self.own_lumps)

    @property
    def swaying(self) -> Complexes:
        """Each mass times how far it is from its mean place, summed: in kg times the mechanism's units."""
        start, moment = start_places(self.solver), np.zeros(len(self.motion), complex)
        for lump in self.own_lumps:
            moment = moment + lump.mass * centre_of(lump, self.solver, start, self._places)
        moment = self._rows([moment]).sum(0) / metres_in_a_unit(self.solver.mechanism)
        return self.turned(moment - moment.mean())

    def reactions(self, pushes: Complexes, gravity: Complexes, static: bool) -> Reactions:
        """To the ground's `pushes`, shaped like `foot_places`, and the file's springs; in the leg's axes."""
        loading = Loading(self._places)
        for foot, push in zip(self.feet, self.turned(pushes).reshape(len(self.feet), -1)):
            loading.push_pin(foot, push)
        add_masses(loading, self.motion, self.own_lumps, self.turned(np.tile(gravity, len(self.phases))), static)
        add_loads(loading, self.motion, [load for load in self.solver.mechanism.loads if load.stiffness is not None])
        return reactions_to(loading, self.solver)

    def torque(self, reactions: Reactions) -> Floats:
        """On the crankshaft, counter-clockwise."""
        total = reactions.efforts.reshape(len(self.phases), -1).sum(0)
        return -total if self.mirrored else total

    def rubbing_power(self, reactions: Reactions, radius: float) -> Floats:
        return rubbing_power(reactions, self.motion, self._places, radius).reshape(len(self.phases), -1).sum(0)
