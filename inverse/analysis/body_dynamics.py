"""A walker as one rigid body, free in space, on point feet that its crank moves along their paths.

The axes are the mechanism's x and y, with down at -y, and z across the machine. Lengths are in metres, and the mass
is 1. Contact is inelastic, with Coulomb friction. Each step finds the feet's impulses by projected Gauss-Seidel
iteration and then moves the body: the time-stepping method of non-smooth contact dynamics.
"""

import math
from dataclasses import dataclass

import numpy as np

from loops.arrays import Complexes, Floats
from loops.model.loading import EARTHS_GRAVITY

# The walk that is tried: slow, so that speed does not carry the body over a gap in its support.
RPM, CYCLES = 20, 3
# A step is then 8 ms. A small walker takes about 100 ms to begin a fall.
STEPS_IN_A_TURN = 360
# The coefficient of friction of wood or plastic on a hard floor.
FRICTION = 0.6
# A body that tilts by this many degrees has fallen: its frame would be on the floor, or it would not come back.
FALLEN = 35.0
# The impulses of a step are found to this share of the weight's, or in so many sweeps. The next step goes on from them.
_TOLERANCE, _MOST_SWEEPS = 1e-3, 30
# A foot sinks under the whole weight by this share of one step's free fall, or 0.07 mm. So four feet share a load.
_COMPLIANCE = 0.1
# A foot is a possible contact if it is within this many steps' travel of the floor.
_STEPS_AHEAD = 2

_SKEWS_OF_AXES = np.cross(np.eye(3)[None], np.eye(3)[:, None]).reshape(3, 9)
# These pick the linear and the angular part of a body's velocity.
_TRANSLATION, _ROTATION = np.eye(6)[:3], np.eye(6)[3:]


@dataclass(frozen=True)
class Tilt:
    """The largest `roll`, to the side, and `pitch`, fore and aft, in degrees. A walk ends when one reaches `FALLEN`."""

    roll: float
    pitch: float

    @property
    def largest(self) -> float:
        return max(self.roll, self.pitch)

    @property
    def stands(self) -> bool:
        return self.largest < FALLEN


def tilt_in_walk(paths: Complexes, across: Floats, block: Floats, limit: float = FALLEN) -> Tilt:
    """How far a walker tilts, from level and at rest on its lowest foot, until it reaches `limit` degrees.

    `paths` (feet, samples) cover a cycle, with `STEPS_IN_A_TURN`, and `across` (feet,) has each foot's z.
    Both are from the centre of mass. The inertia is that of a uniform block with the sides `block` (3,).

    >>> square, block = np.array([[-1 - 1j], [1 - 1j]] * 2).repeat(360, axis=1), np.ones(3)
    >>> [tilt_in_walk(square, np.array(z), block).stands for z in ([-1, -1, 1, 1], [1, 1, 2, 2])]
    [True, False]
    """
    samples = paths.shape[1]
    step = 60 / RPM / STEPS_IN_A_TURN
    feet = np.stack([paths.real.T, paths.imag.T, np.broadcast_to(across, paths.T.shape)], axis=-1)
    velocities = (np.roll(feet, -1, axis=0) - feet) / step
    body = _Body(feet[0], ((block**2).sum() - block**2) / 12, step)
    roll = pitch = 0.0
    for count in range(CYCLES * samples):
        body.advance(feet[count % samples], velocities[count % samples])
        ahead, up, aside = body.rotation[1].tolist()
        roll = max(roll, abs(math.degrees(math.atan2(aside, up))))
        pitch = max(pitch, abs(math.degrees(math.atan2(ahead, up))))
        if max(roll, pitch) >= limit:
            break
    return Tilt(min(roll, limit), min(pitch, limit))


class _Body:
    """The state of the body. `rotation` takes its axes to the floor's, and `momentum` is linear and then angular."""

    def __init__(self, feet: Floats, inertia: Floats, step: float) -> None:
        self.inertia, self.step = inertia, step
        self.height = -float(feet[:, 1].min())
        self.rotation, self.momentum = np.eye(3), np.zeros(6)
        self.impulses = np.zeros_like(feet)

    def advance(self, feet: Floats, velocities: Floats) -> None:
        """Takes one step. The feet's places and velocities, each (feet, 3), are in the body's axes."""
        step, weight = self.step, EARTHS_GRAVITY * self.step
        inverse_mass = np.eye(6)
        inverse_mass[3:, 3:] = self.rotation / self.inertia @ self.rotation.T
        self.momentum[1] -= weight
        arms = feet @ self.rotation.T
        jacobians = _TRANSLATION - _skew(arms) @ _ROTATION
        free = jacobians @ (inverse_mass @ self.momentum) + velocities @ self.rotation.T
        # A foot may come down as fast as would just close its gap in this step.
        closing = (self.height + arms[:, 1]) / step
        near = closing <= _STEPS_AHEAD * abs(free[:, 1]).max()
        free[:, 1] += closing
        jacobian = jacobians[near].reshape(-1, 6)
        impulses = self.impulses[near].ravel()
        delassus = jacobian @ inverse_mass @ jacobian.T + _COMPLIANCE * np.eye(len(jacobian))
        _solve_contacts(delassus, free[near].ravel(), impulses, _TOLERANCE * weight)
        self.impulses[~near], self.impulses[near] = 0.0, impulses.reshape(-1, 3)
        self.momentum += impulses @ jacobian
        velocity = inverse_mass @ self.momentum
        self.height += step * velocity[1]
        self.rotation = _rotation_by(step * velocity[3:]) @ self.rotation


def _skew(vectors: Floats) -> Floats:
    """For vectors (..., 3), the matrices (..., 3, 3) that take their cross products with another."""
    return (vectors @ _SKEWS_OF_AXES).reshape(*vectors.shape, 3)


def _rotation_by(angle: Floats) -> Floats:
    """The matrix of a small rotation vector, by Cayley's transform, which keeps it orthogonal."""
    skew = _skew(angle)
    return np.eye(3) + (skew + skew @ skew / 2) / (1 + angle @ angle / 4)


def _solve_contacts(delassus: Floats, free: Floats, impulses: Floats, tolerance: float) -> None:
    """Improves `impulses`, x, y and z for each foot, so that none sinks, pulls, or slides without its full friction.

    The feet's velocities are `delassus @ impulses + free`.
    """
    diagonal, bias = delassus.diagonal().tolist(), free.tolist()
    for _ in range(_MOST_SWEEPS):
        change = 0.0
        for x in range(0, len(bias), 3):
            y, z = x + 1, x + 2
            vx, vy, vz = (delassus[x : z + 1] @ impulses).tolist()
            px, py, pz = impulses[x : z + 1].tolist()
            normal = max(py - (vy + bias[y]) / diagonal[y], 0.0)
            friction = complex(px, pz) - complex(vx + bias[x], vz + bias[z]) / (diagonal[x] + diagonal[z])
            if abs(friction) > FRICTION * normal:
                friction *= FRICTION * normal / abs(friction)
            impulses[x : z + 1] = friction.real, normal, friction.imag
            change = max(change, abs(normal - py), abs(friction - complex(px, pz)))
        if change <= tolerance:
            return
