"""Writes a solved mechanism out as a machine: a walker's legs one by one, on one frame and one crankshaft."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import replace

import numpy as np

from export.simulation.machine import Heft, Link, Machine, Motor, Slide
from export.simulation.survey import ends_of, nudges, surveyed_inputs, top_speeds
from inverse.forces.applied import centre_of
from inverse.forces.loading import si_factors, start_places
from inverse.forces.lumps import Lump, carriers_of
from inverse.forces.springs import free_length, torque_of
from inverse.poses.legs import Leg, leg_inputs, leg_places, legs_of, reflected
from inverse.poses.motion import Kinematics
from inverse.poses.sampling import at_inputs
from inverse.solver import Solver
from loops.arrays import Complexes, Floats, as_complex
from loops.chain import Rail, holder_of
from loops.model.loading import Load
from loops.model.stated import GROUND, crank_of, driver_name, links_with, metres_in_a_unit, point_names
from loops.names import Names, primed

# MuJoCo's own name for the body that holds all others.
_WORLD = "world"


class _Copy:
    """One leg, with the names that its points and links have in the machine. The first leg's are the file's."""

    def __init__(
        self, solver: Solver, leg: Leg, index: int, links: Mapping[str, str], point_pool: Names, link_pool: Names
    ) -> None:
        mechanism, suffix = solver.mechanism, f"_{index + 1}"
        self.solver, self.leg, self.index = solver, leg, index
        self.metres = metres_in_a_unit(mechanism)
        crank = crank_of(mechanism) if mechanism.walker else None
        self.shared = {GROUND, crank.link} if crank else {GROUND}
        self.points = {point: point_pool.new(point + suffix) if index else point for point in point_names(mechanism)}
        self.links = dict(links)
        for link in mechanism.links:
            if index and link not in self.shared:
                self.links[link] = link_pool.new(link + suffix)
        self.start = {point: complex(track[0]) for point, track in self.tracks(solver.starts[None]).items()}
        # The stated leg, where it has the shape that this one starts in, or its mirror image.
        self.stated_pose = Kinematics(solver, at_inputs(solver, leg_inputs(solver, leg, solver.starts[None])))

    def tracks(self, inputs: Floats) -> dict[str, Complexes]:
        """In metres, under the file's names."""
        return {point: track * self.metres for point, track in leg_places(self.solver, self.leg, inputs).items()}

    def centre(self, lump: Lump) -> complex:
        """Where a mass is in this leg's start pose, in metres."""
        if lump.link == GROUND:
            return lump.centre * self.metres
        places = {point: as_complex(self.stated_pose.position(point)) for point in self.points}
        centre = centre_of(lump, self.solver, start_places(self.solver), places)
        return complex((reflected(self.solver, centre) if self.leg.mirrored else centre)[0]) * self.metres

    def has_own(self, link: str) -> bool:
        """Whether it brings one more of a link. A twin shares its crank, and all legs the frame."""
        if link == GROUND:
            return not self.index
        return link not in self.shared or not self.leg.mirrored

    def has_own_point(self, point: str) -> bool:
        """A pin that is on the frame or the crank goes with them."""
        return all(self.has_own(link) for link in links_with(self.solver.mechanism, point))


def machine_of(solver: Solver, lumps: Sequence[Lump], radius: float) -> Machine:
    """On a fixed frame, with no gravity. The `radius` of a pin is in the mechanism's units."""
    mechanism, metres = solver.mechanism, metres_in_a_unit(solver.mechanism)
    point_pool, link_pool = Names(primed, point_names(mechanism)), Names(primed, [_WORLD, *mechanism.links])
    own_names = {link: link_pool.new(link) if link == _WORLD else link for link in mechanism.links}
    legs = enumerate(legs_of(mechanism.walker))
    copies = [_Copy(solver, leg, index, own_names, point_pool, link_pool) for index, leg in legs]
    tracks, rates = _motion(solver, copies)
    return Machine(
        name=mechanism.name,
        size=solver.size * metres,
        radius=radius * metres,
        places={copy.points[point]: place for copy in copies for point, place in copy.start.items()},
        tracks=tracks,
        rates=rates,
        pins=_pins(solver, copies),
        links=_links(copies, lumps),
        slides=[_slide(copy, rail) for copy in copies for rail in solver.chain.rails if rail.end],
        motors=list(_motors(copies[0])),
        loads=[own for copy in copies for load in mechanism.loads if (own := _load(copy, load))],
        has_change_points=len(solver.scale) == 1 and bool(solver.change_points),
    )


def _motion(solver: Solver, copies: Sequence[_Copy]) -> tuple[dict[str, Complexes], dict[str, Complexes]]:
    inputs, steps = surveyed_inputs(solver), nudges(solver)
    tracks, rates = {}, {}
    for copy in copies:
        here, *nudged = (copy.tracks(inputs + step) for step in (0.0, *steps))
        for point, name in copy.points.items():
            moves = np.array([there[point] - here[point] for there in nudged], complex).reshape(-1, len(inputs))
            tracks[name], rates[name] = here[point], moves.T / (steps.diagonal() * si_factors(solver))
    return tracks, rates


def _pins(solver: Solver, copies: Sequence[_Copy]) -> dict[str, str]:
    """Each leg has its own, but for the crank's pivot."""
    crank = crank_of(solver.mechanism)
    pivot = solver.pin(crank.pivot) if crank else None
    pins = solver.measures.pins.items()
    return {copy.points[point]: pin if pin == pivot else copy.points[pin] for copy in copies for point, pin in pins}


def _links(copies: Sequence[_Copy], lumps: Sequence[Lump]) -> dict[str, Link]:
    links: dict[str, Link] = {}
    for copy in copies:
        for link, points in copy.solver.mechanism.links.items():
            before = links.get(copy.links[link], Link((), Heft(), None if link in copy.shared else copy.index))
            hefts = _hefts(copy, link, lumps) if copy.has_own(link) else ()
            members = (*before.points, *(copy.points[point] for point in points))
            links[copy.links[link]] = Link(members, sum(hefts, before.heft), before.leg)
    return links


def _hefts(copy: _Copy, link: str, lumps: Sequence[Lump]) -> Iterator[Heft]:
    """What the lumps add to a link of this leg."""
    for lump in lumps:
        if link in (carriers := carriers_of(lump, copy.solver.mechanism)):
            yield Heft(lump.mass / len(carriers), copy.centre(lump), lump.inertia)


def _slide(copy: _Copy, rail: Rail) -> Slide:
    assert rail.end
    chain, rider = copy.solver.chain, rail.block
    if turns := rider in chain.helpers:
        holders = chain.owners[copy.solver.pin(rail.point)]
        rider = next(link for link in holders if link != rail.guide and link not in chain.helpers)
    along = copy.points[rail.start], copy.points[rail.end]
    return Slide(copy.links[rail.guide], copy.links[rider], copy.points[rail.point], along, turns)


def _motors(copy: _Copy) -> Iterator[Motor]:
    solver, names = copy.solver, Names(primed)
    mechanism, speeds = solver.mechanism, top_speeds(solver)
    for index, (driver, drive) in enumerate(zip(mechanism.drivers, solver.chain.drives)):
        motor = Motor(names.new(driver_name(driver)), float(speeds[index]), *ends_of(solver, index))
        if driver.angle:
            base, link = (copy.links[holder_of(mechanism, driver, key)] for key in ("relative_to", "angle"))
            yield replace(motor, turns=(base, link))
        elif driver.distance:
            yield replace(motor, ram=(driver.distance[0], driver.distance[1]))
        else:
            assert isinstance(drive.joint, int)
            yield replace(motor, slide=_slide(copy, solver.chain.rails[drive.joint]))


def _load(copy: _Copy, load: Load) -> Load | None:
    """This leg's copy of a load, unless it acts on what the leg shares. A spring gets its free length, in metres."""
    if load.point is not None:
        return replace(load, point=copy.points[load.point]) if copy.has_own_point(load.point) else None
    if load.spring is not None:
        first, second = load.spring
        return replace(load, spring=(copy.points[first], copy.points[second]), length=free_length(load, copy.solver))
    assert load.link is not None
    against = load.against or GROUND
    if not (load.stiffness or copy.has_own(load.link) or copy.has_own(against)):
        return None
    torque = float(torque_of(load, copy.stated_pose)[0])
    return replace(
        load, link=copy.links[load.link], against=copy.links[against], torque=-torque if copy.leg.mirrored else torque
    )
