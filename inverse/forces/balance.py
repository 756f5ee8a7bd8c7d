"""The efforts, and the forces at pins and guides, that balance a loading on every link. Joints have no friction.

A pin has no mass, so whatever it does not pass to its other links it passes to one of them, its bearer. The unknowns
are the forces on those others, each guide's push on each sliding point, and each driver's effort.
"""

from collections import defaultdict
from collections.abc import Callable, Iterator
from dataclasses import dataclass, replace
from typing import NamedTuple

import numpy as np

from inverse.forces.linear import Answer, Ways, solved
from inverse.forces.loading import Loading, Places
from inverse.solver import Solver
from loops import limits
from loops.arrays import Complexes, ComplexOrArray, FloatOrArray, Floats, cross
from loops.chain import guide_of, holder_of
from loops.model.stated import GROUND, Driver, StatedMechanism, driven_slider, links_with, metres_in_a_unit, point_names

# Poses are solved in blocks whose matrices hold about this many numbers.
_BLOCK = 500_000


class JointForces(NamedTuple):
    """`pins[point][link]` acts on the link, and `guides[point][guide]` on the pin."""

    pins: dict[str, dict[str, Complexes]]
    guides: dict[str, dict[str, Complexes]]


@dataclass(frozen=True)
class Reactions:
    """`efforts` is (samples, drivers), and `pins` and `guides` are as in `JointForces`. What is not determined is NaN.

    If it `is_redundant`, there are more unknowns than equations, and `evenly` has the least forces that would do.
    `applied` is the sum of the sizes of all loads, in N.
    """

    efforts: Floats
    pins: dict[str, dict[str, Complexes]]
    guides: dict[str, dict[str, Complexes]]
    evenly: JointForces
    applied: Floats
    is_redundant: bool


class _Push(NamedTuple):
    """One component of a force on a pin's link, or of a guide's on a pin. `way` is its direction."""

    point: str
    other: str
    way: ComplexOrArray
    loading: Loading


def check_poses(solver: Solver, count: int) -> None:
    most = limits.FORCE_WORK // max(len(solver.mechanism.links), limits.FEW_LINKS) ** 2
    limits.check_count(count, most, "poses for the forces of this mechanism")


def reactions_to(applied: Loading, solver: Solver) -> Reactions:
    mechanism, places = solver.mechanism, applied.places
    arm = solver.size * metres_in_a_unit(mechanism)
    holders = {point: links_with(mechanism, point) for point in point_names(mechanism)}
    on_links, from_guides = list(_pin_pushes(holders, places)), list(_guide_pushes(mechanism, places))
    drives = [_drive(mechanism, driver, places, arm) for driver in mechanism.drivers]
    unit_loadings = [push.loading for push in (*on_links, *from_guides)] + drives
    bearers = {point: links[0] for point, links in holders.items()}
    equations = _Equations(mechanism, places, bearers, arm)
    loads = equations.loads(applied)
    answer = equations.solve(unit_loadings, loads)
    on_bearers = {
        point: (_passed_by(point, unit_loadings), applied.on_pins.get(point, 0))
        for point, links in holders.items()
        if len(links) > 1
    }

    def joint_forces(force: Callable[[Ways], Complexes]) -> JointForces:
        pins = {point: {bearers[point]: force(passed) + load} for point, (passed, load) in on_bearers.items()}
        guides: dict[str, dict[str, Complexes]] = {}
        for index in range(0, len(on_links), 2):
            pins[on_links[index].point][on_links[index].other] = force({index: 1, index + 1: 1j})
        for index, push in enumerate(from_guides, len(on_links)):
            guides.setdefault(push.point, {})[push.other] = force({index: push.way})
        return JointForces(pins, guides)

    efforts = np.zeros((len(loads), len(drives)))
    for index, driver in enumerate(mechanism.drivers):
        efforts[:, index] = answer.known({len(on_links) + len(from_guides) + index: arm if driver.angle else 1}).real
    known = joint_forces(answer.known)
    evenly = joint_forces(answer.evened(list(on_bearers.values())).least) if answer.has_self_stress else known
    return Reactions(efforts, *known, evenly, equations.size_of(applied), answer.is_redundant)


def _passed_by(point: str, unit_loadings: list[Loading]) -> Ways:
    """The unknowns that act on a pin, which it passes to its bearer."""
    return {index: unit.on_pins[point] for index, unit in enumerate(unit_loadings) if point in unit.on_pins}


def _pin_pushes(holders: dict[str, list[str]], places: Places) -> Iterator[_Push]:
    for point, links in holders.items():
        for link in links[1:]:
            for way in (1 + 0j, 1j):
                loading = Loading(places)
                loading.push_from_link(link, point, -way)
                yield _Push(point, link, way, loading)


def _guide_pushes(mechanism: StatedMechanism, places: Places) -> Iterator[_Push]:
    for slider in mechanism.sliders:
        for point in slider.points:
            loading = Loading(places)
            across = 1j * loading.direction(*slider.along)
            loading.push_from_link(guide_of(mechanism, slider), point, across)
            yield _Push(point, "-".join(slider.along), across, loading)


def _drive(mechanism: StatedMechanism, driver: Driver, places: Places, arm: float) -> Loading:
    """An effort of 1 N toward a rising input. A torque's acts at the end of `arm`, so all unknowns are of one size."""
    loading = Loading(places)
    if driver.angle:
        loading.turn_against(holder_of(mechanism, driver, "angle"), holder_of(mechanism, driver, "relative_to"), arm)
    elif driver.distance:
        loading.push_apart(driver.distance[0], driver.distance[1], loading.direction(*driver.distance))
    elif driver.slide:
        slider = driven_slider(mechanism, driver)
        loading.push_from_link(guide_of(mechanism, slider), driver.slide, loading.direction(*slider.along))
    return loading


class _Equations:
    """Three for each moving link: the sums of forces along x and y, and of moments about its middle over `arm`."""

    def __init__(self, mechanism: StatedMechanism, places: Places, bearers: dict[str, str], arm: float) -> None:
        self._places, self._bearers, self._arm = places, bearers, arm
        moving = {link: points for link, points in mechanism.links.items() if link != GROUND}
        self._middles = {link: sum(places[p] for p in points) / len(points) for link, points in moving.items()}
        self._first_rows = {link: 3 * index for index, link in enumerate(self._middles)}
        self._shape = len(next(iter(places.values()))), 3 * len(self._middles)

    def _terms(self, loading: Loading) -> Iterator[tuple[int, FloatOrArray]]:
        whole = Loading(self._places, on_links=loading.on_links.copy(), moments=loading.moments.copy())
        for point, force in loading.on_pins.items():
            whole.push_link(self._bearers[point], self._places[point], force)
        for link in whole.moments.keys() - {GROUND}:
            row, force = self._first_rows[link], whole.on_links[link]
            yield row, force.real
            yield row + 1, force.imag
            yield row + 2, (whole.moments[link] - cross(self._middles[link], force)) / self._arm

    def loads(self, applied: Loading) -> Floats:
        loads = np.zeros(self._shape)
        for row, term in self._terms(applied):
            loads[:, row] = -term
        return loads

    def size_of(self, applied: Loading) -> Floats:
        """The sizes of all loads added up, with a moment as the force that gives it at the end of `arm`."""
        total = abs(self.loads(replace(applied, on_pins=defaultdict(complex)))).sum(1)
        for force in applied.on_pins.values():
            total = total + np.abs(force)
        return total

    def solve(self, unit_loadings: list[Loading], loads: Floats) -> Answer:
        (samples, rows), columns = self._shape, len(unit_loadings)
        entries = [
            (row, column, np.broadcast_to(term, samples))
            for column, loading in enumerate(unit_loadings)
            for row, term in self._terms(loading)
        ]
        step = 1 + _BLOCK // (rows * columns)
        blocks = []
        for first in range(0, samples, step):
            block = slice(first, first + step)
            matrices = np.zeros((len(loads[block]), rows, columns))
            for row, column, term in entries:
                matrices[:, row, column] = term[block]
            blocks.append((block, solved(matrices, loads[block])))
        return Answer(blocks, is_redundant=columns > rows)
