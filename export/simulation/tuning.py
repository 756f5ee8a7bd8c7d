"""The time step, and servos that are as stiff as that step allows.

MuJoCo takes a servo's force from the state before each step, so it is stable only while its gains are small beside
the inertia that it moves. They are set from the least inertia that each motor feels anywhere in the motion.
Where that nearly vanishes, as for a light crank whose heavy piston has stopped, the motor is given a rotor.
"""

import math
from collections.abc import Container
from dataclasses import dataclass

import numpy as np

from export.simulation.machine import Machine
from loops.arrays import Complexes, Floats
from loops.model.stated import GROUND

# The gains, as shares of inertia over the step squared, and over the step. A servo is stable while the first and
# twice the second add up to under 4, so these allow for half the inertia that was found.
_STIFFNESS = 0.2
_DAMPING = 0.8
# A position is eased in over so many steps, so that a jump of half a turn moves a crank by under 4 degrees a step.
_EASING_STEPS = 50
# Where a motor feels more inertia its servo swings more slowly. The easing lasts so many radians of that swing, or the
# links would run away with the motor after a jump of a whole turn.
_EASING_SWING = 12.0
# Rates soar toward a dead point. They are allowed for in this percentage of the poses, and at the start up to so many
# times that.
_MOST_POSES = 90
_MOST_AT_START = 4.0
# MuJoCo's loops are springs, as stiff as their lightest link allows. A servo that counted on more than so many times
# that link's mass would shake it against them.
_MOST_MASS_RATIO = 300.0
# A bar that is pushed at one end, and is free at the other, resists with this share of its mass.
_WITH_A_FREE_END = 0.25
# With its rotor, a servo never feels less than this share of the inertia that it feels where that is high.
_LEAST_SHARE = 0.01
# In seconds. A walker of a few legs runs faster than real time at the first; at the second nothing does.
_LONGEST_STEP = 2e-4
_SHORTEST_STEP = 1e-6
# At the file's speed, a step is at most this many radians or sizes.
_MOST_TRAVEL = 1e-3
# All the loads together, pressing on one point, may push it this share of the size against the servo.
_MOST_SAG = 1e-3
# A spring's fastest swing turns by at most this many radians in a step.
_MOST_SWING = 0.2


@dataclass(frozen=True)
class Tuning:
    """Each motor has a `stiffness`, a `damping` and a rotor's inertia, which is mostly 0.

    `wanted` is the longest step that keeps the model accurate. A position is smoothed over the seconds of `easing`.
    """

    step: float
    wanted: float
    easing: float
    stiffness: tuple[float, ...]
    damping: tuple[float, ...]
    rotors: tuple[float, ...]

    @property
    def lag(self) -> float:
        """The seconds by which a position servo trails a steadily moving control."""
        return self.easing + self.step * _DAMPING / _STIFFNESS


def tuning_of(machine: Machine, step: float | None, servo_joints: Container[str]) -> Tuning:
    """With no `step`, a round one is chosen. Only the motors named in `servo_joints` can have a rotor."""
    matrices = _inertia_matrices(machine)
    # What each motor feels while the others and a free frame give way, (poses, motors).
    inverse = np.linalg.inv(np.sum(list(matrices.values()), axis=0))
    felt = 1 / inverse.diagonal(axis1=1, axis2=2)[:, : len(machine.motors)]
    # How far the fastest point moves with each motor.
    levers = _high(abs(np.array(list(machine.rates.values()))).max(0))
    most_mass = _MOST_MASS_RATIO * machine.least_mass
    # Motors that pull on each other share what there is.
    inertias = np.minimum(felt.min(0) / len(machine.motors), most_mass * levers**2)
    if machine.has_change_points:
        inertias = np.minimum(inertias, _inertia_at_change_point(machine, matrices))
    lacking = np.maximum(_LEAST_SHARE * np.percentile(felt, _MOST_POSES, axis=0) - inertias, 0.0)
    rotors = lacking * [motor.name in servo_joints for motor in machine.motors]
    inertias = inertias + rotors
    wanted = _accurate_step(machine, float((inertias / levers**2).min(initial=most_mass)))
    if step is None:
        step = max(_rounded_down(wanted), _SHORTEST_STEP)
    swing = float((_high(np.sqrt(felt)) / np.sqrt(_STIFFNESS * inertias)).max(initial=0.0))
    easing = step * max(_EASING_STEPS, math.ceil(_EASING_SWING * swing))
    stiffness, damping = _STIFFNESS * inertias / step**2, _DAMPING * inertias / step
    return Tuning(step, wanted, easing, tuple(stiffness.tolist()), tuple(damping.tolist()), tuple(rotors.tolist()))


def _high(rates: Floats) -> Floats:
    """A high value for each motor, from its values in all poses, of which the first is the start."""
    usual = np.percentile(rates, _MOST_POSES, axis=0)
    return np.clip(rates[0], usual, _MOST_AT_START * usual)


def _accurate_step(machine: Machine, mass: float) -> float:
    """`mass` is the least that a servo counts on, as felt at the fastest point."""
    steps = [_LONGEST_STEP, *_steps_for_speeds(machine), *_steps_for_springs(machine)]
    if force := _whole_load(machine):
        steps.append(math.sqrt(_STIFFNESS * mass * _MOST_SAG * machine.size / force))
    return min(steps)


def _inertia_matrices(machine: Machine) -> dict[str, Floats]:
    """Each moving link's, (poses, freedoms, freedoms). The freedoms are the motors, and then a free frame's."""
    rates = {point: _with_frame(machine, point) for point in machine.places}
    matrices = {}
    for name, link in machine.links.items():
        if name != GROUND or machine.on_floor:
            velocity, spin = _motion_of_centre(machine, rates, name)
            matrices[name] = link.heft.mass * _products(velocity) + link.heft.inertia * _products(spin)
    return matrices


def _inertia_at_change_point(machine: Machine, matrices: dict[str, Floats]) -> float:
    """There the other links can slip away from the one motor, which is left with those that it acts on."""
    (motor,) = machine.motors
    own = list(motor.turns or ())
    if motor.slide:
        own = [motor.slide.guide, motor.slide.rider]
    elif motor.ram:
        own = [name for name, link in machine.links.items() if set(motor.ram).intersection(link.points)]
    return _WITH_A_FREE_END * float(np.sum([matrices[link][:, 0, 0] for link in own if link != GROUND], axis=0).min())


def _with_frame(machine: Machine, point: str) -> Complexes:
    """A point's rates, followed on a floor by those for the frame's moves along x and y, and its pitch."""
    if not machine.on_floor:
        return machine.rates[point]
    arm = machine.tracks[point] - machine.links[GROUND].heft.centre
    moves = [np.ones_like(arm), 1j * np.ones_like(arm), 1j * arm]
    return np.column_stack([machine.rates[point], *(moves[:-1] if machine.held_level else moves)])


def _motion_of_centre(machine: Machine, rates: dict[str, Complexes], link: str) -> tuple[Complexes, Complexes]:
    """The rates of a link's centre of mass, and of its angle."""
    first, second = machine.baseline(link)
    if link == GROUND:
        own = np.zeros((2, *rates[first].shape), complex)
        moves = own[..., len(machine.motors) :]
        moves[0, :, :2], moves[1, :, 2:] = (1, 1j), 1
        return own[0], own[1]
    places, between = machine.places, rates[second] - rates[first]
    share = (machine.links[link].heft.centre - places[first]) / (places[second] - places[first])
    return rates[first] + share * between, between / (1j * (machine.tracks[second] - machine.tracks[first])[:, None])


def _products(rates: Complexes) -> Floats:
    return (rates[:, :, None] * rates[:, None, :].conj()).real


def _whole_load(machine: Machine) -> float:
    """In N: the weight, and the most that each load and spring gives."""
    moved = [link for name, link in machine.links.items() if name != GROUND or machine.on_floor]
    force = machine.gravity * sum(link.heft.mass for link in moved)
    for load in machine.loads:
        if load.force is not None:
            force += math.hypot(*load.force)
        elif load.spring is not None:
            lengths = abs(machine.tracks[load.spring[1]] - machine.tracks[load.spring[0]])
            force += (load.stiffness or 0.0) * float(abs(lengths - (load.length or 0.0)).max())
        else:
            # A torsion spring is taken to be wound by a radian.
            force += (abs(load.torque or 0.0) + (load.stiffness or 0.0)) / machine.size
    return force


def _steps_for_speeds(machine: Machine) -> list[float]:
    return [_MOST_TRAVEL * (1.0 if m.turns else machine.size) / m.speed for m in machine.motors if m.speed]


def _steps_for_springs(machine: Machine) -> list[float]:
    """As if each spring were to swing the lightest link alone."""
    mass, inertia = machine.least_mass, min(link.heft.inertia for name, link in machine.links.items() if name != GROUND)
    springs = [(mass if load.spring else inertia, load.stiffness) for load in machine.loads if load.stiffness]
    return [_MOST_SWING * math.sqrt(moved / stiffness) for moved, stiffness in springs]


def _rounded_down(seconds: float) -> float:
    """
    >>> _rounded_down(4.9e-4), _rounded_down(2e-4), _rounded_down(1e-5)
    (0.0002, 0.0002, 1e-05)
    """
    digits, exponent = f"{seconds:e}".split("e")
    return float(f"{max(first for first in (1, 2, 5) if first <= float(digits))}e{exponent}")
