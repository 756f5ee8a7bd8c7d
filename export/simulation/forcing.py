"""What moves a machine in MJCF: an actuator for each motor, and a tendon for each load and spring."""

from collections.abc import Sequence
from typing import Literal
from xml.etree.ElementTree import Element

from export.simulation.elements import Value, add, amend
from export.simulation.machine import Machine, Motor
from export.simulation.tree import Tree
from export.simulation.tuning import Tuning
from loops.model.loading import Load
from loops.names import Names, primed

Control = Literal["position", "velocity", "force"]

# MJCF has no steady load, but a weak spring that is stretched by so many sizes or radians is steady to a millionth
# for each that it moves. So the controls are the drivers' alone.
_FAR = 1e6
# MuJoCo takes this free length for "that of the start pose", so a spring that has it is given one just beside it.
_NO_LENGTH = -1.0
_BESIDE = 1e-9
_SPRING_COLOUR = (0.1, 0.6, 0.2, 1)
_RAM_COLOUR = (0.85, 0.25, 0.2, 1)
# Tendons of this group are not shown unless the viewer is asked to.
_HIDDEN = 3


class Forcing:
    """For a `world` that has its bodies already."""

    def __init__(self, machine: Machine, tree: Tree, world: Element, tendons: Element) -> None:
        self._machine, self._tree, self._world, self._tendons = machine, tree, world, tendons
        self._tendon_names = Names(primed, (motor.name for motor in machine.motors))
        self._site_names = Names(primed, machine.places)

    def add_actuator(self, actuators: Element, index: int, control: Control, tuning: Tuning) -> None:
        """Its control is counted from the start pose, in the driver's sense."""
        motor, kp, kv = self._machine.motors[index], tuning.stiffness[index], tuning.damping[index]
        # A ram's tendon is as long as the ram, where any other starts at 0.
        start = self._machine.distance(*motor.ram) if motor.ram else 0.0
        common: dict[str, Value] = {"name": motor.name}
        stops = (start + motor.stroke[0], start + motor.stroke[1]) if control == "force" and motor.stroke else None
        if motor.name in self._tree.driven:
            joint = next(joint for joint in self._world.iter("joint") if joint.get("name") == motor.name)
            amend(joint, range=stops, armature=tuning.rotors[index] or None)
            common["joint"] = motor.name
        else:
            self._add_motor_tendon(motor, stops)
            common["tendon"] = motor.name
        if control == "force":
            add(actuators, "motor", **common)
            return
        common |= {"gainprm": kp, "biastype": "affine", "biasprm": (kp * start, -kp, -kv)}
        if control == "position":
            add(actuators, "general", **common, dyntype="filterexact", dynprm=tuning.easing, ctrlrange=motor.reach)
        else:
            # The speed is summed to a position, which is held. A plain velocity servo would creep under a load.
            add(actuators, "general", **common, dyntype="integrator", actrange=motor.reach)

    def _add_motor_tendon(self, motor: Motor, stops: tuple[float, float] | None) -> None:
        if motor.ram:
            self._add_line(motor.ram, name=motor.name, range=stops, rgba=_RAM_COLOUR)
        else:
            assert motor.turns
            self._add_angle(self._tree.turning(*motor.turns), name=motor.name, range=stops)

    def add_load(self, load: Load) -> None:
        if load.point is not None and load.force is not None:
            self._add_force(load.point, complex(*load.force))
        elif load.spring is not None:
            name = self._tendon_names.new(f"spring {'-'.join(load.spring)}")
            self._add_line(
                load.spring, name=name, stiffness=load.stiffness, springlength=load.length, rgba=_SPRING_COLOUR
            )
        elif load.link is not None and load.against is not None:
            self._add_torque(load.link, load.against, load.torque or 0.0, load.stiffness or 0.0)

    def _add_force(self, point: str, force: complex) -> None:
        if not force:
            return
        far, anchor = _FAR * self._machine.size, self._site_names.new(f"anchor of the force at {point}")
        add(self._world, "site", name=anchor, pos=self._machine.places[point] + far * force / abs(force), group=_HIDDEN)
        name = self._tendon_names.new(f"force at {point}")
        self._add_line((point, anchor), name=name, stiffness=abs(force) / far, springlength=0.0, group=_HIDDEN)

    def _add_torque(self, link: str, against: str, torque: float, stiffness: float) -> None:
        # Links that only slide on each other have no hinge between them, and their guide takes the torque.
        hinges = self._tree.turning(against, link)
        stiffness = stiffness or abs(torque) / _FAR
        if hinges and stiffness:
            name = self._tendon_names.new(f"torque on {link}")
            free = torque / stiffness
            if abs(free - _NO_LENGTH) < _BESIDE:
                free = _NO_LENGTH + _BESIDE
            self._add_angle(hinges, name=name, stiffness=stiffness, springlength=free)

    def _add_line(self, ends: Sequence[str], **attributes: Value) -> None:
        tendon = add(self._tendons, "spatial", **attributes)
        for site in ends:
            add(tendon, "site", site=site)

    def _add_angle(self, hinges: dict[str, int], **attributes: Value) -> None:
        tendon = add(self._tendons, "fixed", **attributes)
        for hinge, sign in hinges.items():
            add(tendon, "joint", joint=hinge, coef=sign)
