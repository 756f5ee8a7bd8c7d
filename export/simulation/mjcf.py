"""A machine as one MJCF document."""

import math
from xml.etree.ElementTree import Comment, Element, indent, tostring

from export.simulation.bodies import Bodies
from export.simulation.elements import Value, add
from export.simulation.forcing import Control, Forcing
from export.simulation.machine import Machine
from export.simulation.scenery import PIN_COLOUR, add_scenery
from export.simulation.tree import Tree
from export.simulation.tuning import Tuning

# MuJoCo's limits for a constraint: it yields by a ten-thousandth, and mends a gap in no less than two steps.
_HARDEST = (0.9999, 0.9999, 0.001)
_MENDING_STEPS = 2
# The floor yields by a hundredth, for on a hard one the feet rattle and the motor's torque is mostly noise. The whole
# weight on the lightest link alone would sink it by this share of the size; several feet sink far less.
_FLOOR_YIELD = 0.01
_FLOOR_SINK = 0.02
# The servos are tuned for Euler's method, and small models need a fine tolerance. Friction is ten times as hard as
# the floor, or feet would creep where they should grip.
_SOLVER: dict[str, Value] = {"integrator": "Euler", "tolerance": 1e-12, "cone": "elliptic", "impratio": 10}
# That of rubber on a dry floor.
_FRICTION = 1.0
# Bars are thinner than pins by this factor, so that they stay above the floor.
_BAR = 0.8


def mjcf_of(machine: Machine, tree: Tree, control: Control, tuning: Tuning, about: str) -> str:
    """`about` is written as a comment at the top, so it must hold no two hyphens in a row."""
    root = Element("mujoco", model=machine.name or "mechanism")
    root.append(Comment(about))
    add(root, "compiler", angle="radian", autolimits="true", inertiafromgeom="false")
    add(root, "option", timestep=tuning.step, gravity=-1j * machine.gravity, **_SOLVER)
    _add_defaults(add(root, "default"), machine, tuning.step)
    world, bodies = Element("worldbody"), Bodies(machine, tree)
    bodies.write(world)
    add_scenery(root, world, machine, bodies.origin(tree.root))
    root.append(world)
    bodies.close_loops(add(root, "equality"))
    forcing, actuators = Forcing(machine, tree, world, add(root, "tendon")), add(root, "actuator")
    for index in range(len(machine.motors)):
        forcing.add_actuator(actuators, index, control, tuning)
    for load in machine.loads:
        forcing.add_load(load)
    for section in root.findall("*"):
        if section.tag in ("equality", "tendon", "actuator") and not len(section):
            root.remove(section)
    indent(root)
    return tostring(root, encoding="unicode") + "\n"


def _add_defaults(default: Element, machine: Machine, step: float) -> None:
    """Nothing collides but a pin with the floor. A link lies between its pins, so it cannot get there first."""
    quick, radius = (_MENDING_STEPS * step, 1), machine.radius
    add(default, "equality", solref=quick, solimp=_HARDEST)
    add(default, "joint", solreflimit=quick, solimplimit=_HARDEST)
    add(default, "tendon", solreflimit=quick, solimplimit=_HARDEST, width=radius / 2)
    add(default, "site", size=radius / 2)
    add(default, "geom", type="capsule", size=_BAR * radius, contype=0, conaffinity=0)
    pin = add(default, "default", class_="pin")
    add(pin, "geom", type="sphere", size=radius, rgba=PIN_COLOUR, contype=int(machine.on_floor))
    if machine.on_floor:
        feel = (max(_floor_seconds(machine), _MENDING_STEPS * step), 1)
        hardness = (1 - _FLOOR_YIELD, 1 - _FLOOR_YIELD, _HARDEST[-1])
        floor = add(default, "default", class_="floor")
        add(floor, "geom", type="plane", conaffinity=1, priority=1, friction=_FRICTION, solref=feel, solimp=hardness)


def _floor_seconds(machine: Machine) -> float:
    """The time in which the floor pushes a foot back out. Its stiffness is the foot's mass over the yield and this²."""
    weight = machine.gravity * sum(link.heft.mass for link in machine.links.values())
    if not weight:
        return 0.0
    return math.sqrt(_FLOOR_SINK * machine.size * machine.least_mass / (_FLOOR_YIELD * weight))
