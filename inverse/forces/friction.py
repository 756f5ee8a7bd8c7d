"""The power that rubbing joints take, to first order: their loads are those without friction."""

from collections.abc import Mapping

import numpy as np

from inverse.forces.balance import Reactions
from inverse.forces.loading import Places
from inverse.poses.motion import Kinematics, solver_behind
from loops.arrays import Complexes, Floats, as_complex
from loops.chain import guide_of
from loops.model.stated import GROUND, metres_in_a_unit


def rubbing_power(reactions: Reactions, motion: Kinematics, places: Places, radius: float) -> Floats:
    """In W for a coefficient of 1, with pins of `radius` metres. Surplus links are taken to share their load evenly.

    A pin is fixed in the frame, or else in the crank, and its other links turn on it. A pin that is on neither is
    taken to be fixed in the link that makes the loss largest over the motion.
    """
    mechanism, crank = motion.mechanism, solver_behind(motion).chain.drives[0].body
    power: Floats = np.zeros(len(motion))
    for by_link in reactions.evenly.pins.values():
        holders = [link for link in (GROUND, crank) if link in by_link][:1] or by_link
        losses = (_turning_loss(by_link, holder, motion) for holder in holders)
        power = power + radius * max(losses, key=np.nansum)
    for slider in mechanism.sliders:
        start, omega = slider.along[0], motion.omega(guide_of(mechanism, slider))
        for point in slider.points:
            velocity = as_complex(motion.velocity(point) - motion.velocity(start)) * metres_in_a_unit(mechanism)
            sliding = abs(velocity - 1j * omega * (places[point] - places[start]))
            power = power + abs(reactions.evenly.guides[point]["-".join(slider.along)]) * sliding
    return power


def _turning_loss(forces: Mapping[str, Complexes], holder: str, motion: Kinematics) -> Floats:
    """The sum of each link's force on a pin times its speed of turning on the pin, which is fixed in `holder`."""
    return np.sum([abs(force * (motion.omega(link) - motion.omega(holder))) for link, force in forces.items()], 0)
