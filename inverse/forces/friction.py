"""The power that rubbing joints take, to first order: their loads are those without friction."""

import numpy as np

from inverse.forces.balance import Reactions
from inverse.forces.loading import Places
from inverse.poses.motion import Kinematics, solver_behind
from loops.arrays import Floats, as_complex
from loops.chain import guide_of
from loops.model.stated import GROUND, metres_in_a_unit


def rubbing_power(reactions: Reactions, motion: Kinematics, places: Places, radius: float) -> Floats:
    """In W for a coefficient of 1, with pins of `radius` metres. Surplus links are taken to share their load evenly.

    A pin is fixed in the frame, or else in the crank or its first link, and its other links turn on it.
    """
    mechanism, crank = motion.mechanism, solver_behind(motion).chain.drives[0].body
    power: Floats = np.zeros(len(motion))
    for by_link in reactions.evenly.pins.values():
        holder = next(link for link in (GROUND, crank, *by_link) if link in by_link)
        for link, force in by_link.items():
            power = power + abs(force) * radius * abs(motion.omega(link) - motion.omega(holder))
    for slider in mechanism.sliders:
        start, omega = slider.along[0], motion.omega(guide_of(mechanism, slider))
        for point in slider.points:
            velocity = as_complex(motion.velocity(point) - motion.velocity(start)) * metres_in_a_unit(mechanism)
            sliding = abs(velocity - 1j * omega * (places[point] - places[start]))
            power = power + abs(reactions.evenly.guides[point]["-".join(slider.along)]) * sliding
    return power
