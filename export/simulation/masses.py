"""The masses that a simulator needs and a file may lack: the frame's, and a little for links that have none."""

from dataclasses import replace

from export.simulation.machine import Heft, Machine
from loops.errors import BackstrideError, abridged, figure, note
from loops.model.stated import GROUND

# A link has at least this share of the heaviest one's mass, and its radius of gyration this share of its length.
_LEAST_MASS = 1e-4
_LEAST_GYRATION = 0.01
# In kg m². MuJoCo refuses a body with a quarter of this, and a link may be halved.
_LEAST_INERTIA = 4e-15
# A note names no more links than this.
_MOST_NAMES = 8


def moving_heft(machine: Machine) -> Heft:
    """Of all links but the frame, in the start pose."""
    return sum((link.heft for name, link in machine.links.items() if name != GROUND), Heft())


def with_least_masses(machine: Machine) -> Machine:
    """The same, with enough mass and inertia on each moving link for the equations of motion to be solved."""
    hefts = {name: link.heft for name, link in machine.links.items() if name != GROUND}
    if not (least := _LEAST_MASS * max(heft.mass for heft in hefts.values())):
        raise BackstrideError(
            "Every moving link has a mass of 0, and a simulator needs some. Give them masses, or take them out of "
            "[masses] to have them weighed as parts."
        )
    if light := [name for name, heft in hefts.items() if heft.mass < least]:
        named = abridged(light, _MOST_NAMES)
        note(f"A simulator needs every link to have mass, so that of {named} is raised to {figure(least)} kg.")
    for name, heft in hefts.items():
        mass, length = max(heft.mass, least), machine.distance(*machine.baseline(name))
        hefts[name] = Heft(mass, heft.centre, max(heft.inertia, mass * (_LEAST_GYRATION * length) ** 2))
    tiny = [name for name, heft in hefts.items() if heft.inertia < _LEAST_INERTIA]
    if len(tiny) == len(hefts):
        raise BackstrideError(
            f"The mechanism is too small for MuJoCo: its largest link is {figure(machine.size)} m long, and it "
            f"has {figure(moving_heft(machine).mass)} kg. Check `units` and the masses, or model a larger copy."
        )
    if tiny:
        named = abridged(tiny, _MOST_NAMES)
        note(f"The inertia of {named} is too small for MuJoCo, and is raised to {_LEAST_INERTIA:g} kg m².")
        hefts |= {name: replace(hefts[name], inertia=_LEAST_INERTIA) for name in tiny}
    return _with_hefts(machine, hefts)


def with_frame(machine: Machine, more: Heft) -> Machine:
    """The same, with more mass on the frame. Mass of no known inertia is spread as a bar, at least the size long."""
    own, heft = machine.links[GROUND].heft, machine.links[GROUND].heft + more
    length = max(machine.distance(*machine.baseline(GROUND)), machine.size)
    spread = more.mass if own.inertia else heft.mass
    inertia = heft.inertia + spread * length**2 / 12
    return _with_hefts(machine, {GROUND: replace(heft, inertia=inertia)})


def _with_hefts(machine: Machine, hefts: dict[str, Heft]) -> Machine:
    changed = {name: replace(machine.links[name], heft=heft) for name, heft in hefts.items()}
    return replace(machine, links={**machine.links, **changed})
