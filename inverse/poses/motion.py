"""Solved poses as a value: positions at once, and rates when they are first asked for."""

from __future__ import annotations

from functools import cached_property
from typing import Self

import numpy as np

from inverse.derivation.sweep import Paths
from inverse.equations.rates import Rates
from inverse.poses.rates import unknown_rates
from inverse.poses.sampling import Samples
from inverse.poses.timetable import timetable
from inverse.solver import Solver
from loops.arrays import Floats, as_complex, as_vectors
from loops.errors import BackstrideError, counted, note, suggestion
from loops.model.stated import GROUND, StatedMechanism, driver_speed
from loops.model.walker import leg_count


def frozen(array: Floats) -> Floats:
    array.setflags(write=False)
    return array


class Poses:
    """Where every point and link is, at each of some samples. Arrays are read-only."""

    def __init__(self, solver: Solver, samples: Samples) -> None:
        self._solver, self._samples = solver, samples

    def __len__(self) -> int:
        return len(self._samples.inputs)

    def __getitem__(self, rows: slice) -> Self:
        """Some of the samples."""
        if not isinstance(rows, slice):
            raise TypeError("Poses are taken by a slice, such as motion[10:11].")
        inputs, times = self._samples.inputs[rows], self._samples.times
        points = {name: z[rows] if np.ndim(z) else z for name, z in self._samples.points.items()}
        return type(self)(self._solver, Samples(inputs, points, None if times is None else times[rows]))

    def __repr__(self) -> str:
        copies = leg_count(self.mechanism.walker)
        legs = f", in a walker of {copies} legs" if copies > 1 else ""
        return f"<{type(self).__name__} of {self.mechanism.name or 'a mechanism'}: {counted(len(self), 'pose')}{legs}>"

    @property
    def mechanism(self) -> StatedMechanism:
        return self._solver.mechanism

    @property
    def inputs(self) -> Floats:
        """Degrees or units: shape (samples,) for one driver, and (samples, drivers) otherwise."""
        inputs = self._samples.inputs
        return frozen(inputs[:, 0] if inputs.shape[1] == 1 else inputs)

    def _place(self, point: str) -> Floats:
        place = self._samples.points[self._solver.pin(point)]
        if place.ndim:
            return as_vectors(place)
        # A fixed point is stored once, and every row views it.
        return np.ndarray((len(self._samples.inputs), 2), float, place.tobytes(), 0, (0, 8))

    def position(self, point: str) -> Floats:
        """Shape (samples, 2), or (samples, 3) in space, in the mechanism's units."""
        measures = self._solver.measures
        return frozen(self._place(point) + measures.origin if measures.far else self._place(point))

    def _link(self, link: str) -> str:
        if link not in self.mechanism.links:
            raise BackstrideError(f"There is no link '{link}'. {suggestion(link, self.mechanism.links)}")
        if self._solver.spatial:
            raise BackstrideError("A link in space has no single angle. Use the motion of its points.")
        return link

    def angle(self, link: str) -> Floats:
        """The direction from the link's first point to its second, in degrees within (-180, 180]."""
        first, *rest = self._solver.chain.bodies[self._link(link)]
        x, y = (self._place(rest[0] if rest else first) - self._place(first)).T
        return frozen(np.degrees(np.arctan2(y + 0.0, x)))


class Kinematics(Poses):
    """Poses with their rates. A rate is NaN, with a warning, where it is infinite: at a dead point."""

    @property
    def times(self) -> Floats | None:
        """Seconds, for a sweep in time."""
        return None if self._samples.times is None else frozen(self._samples.times)

    def velocity(self, point: str) -> Floats:
        """Units a second, shaped like `position`."""
        return self._point_rates(point)[0]

    def acceleration(self, point: str) -> Floats:
        """Units a second squared, shaped like `position`."""
        return self._point_rates(point)[1]

    def omega(self, link: str) -> Floats:
        """Radians a second, counter-clockwise."""
        link = self._link(link)
        return frozen(self._solver.planar.turning(link, self._rates[0]))

    def alpha(self, link: str) -> Floats:
        """Radians a second squared."""
        link = self._link(link)
        return frozen(self._solver.planar.turning(link, self._rates[1]))

    def jacobian(self, point: str) -> Floats:
        """How the point moves with each input, per radian or unit: shape (samples, axes, drivers)."""
        solver, pin, inputs = self._solver, self._solver.pin(point), self._samples.inputs
        columns = np.zeros((len(self), len(solver.measures.origin), len(solver.scale)))
        if self._is_fixed(pin):
            return frozen(columns)
        if section := solver.section_with(point):
            # The other legs play no part, and the cost of rates grows faster than their number.
            paths = {name: self._samples.points[solver.pin(name)] for name in section.measures.pins}
            return Kinematics(section, Samples(inputs, paths)).jacobian(point)
        for driver, unit_speed in enumerate(np.diag(np.where(solver.turning, 1, solver.scale))):
            speed, steady = np.broadcast_to(unit_speed, inputs.shape), np.zeros(inputs.shape)
            if recorded := self._by_program(speed, steady):
                columns[..., driver] = as_vectors(recorded.pins[pin][0])
            else:
                rate = unknown_rates(solver, self._u, inputs, speed, steady)[0]
                index = solver.equations.names.index(pin)
                columns[..., driver] = solver.equations.point_rates(index, self._u, rate, 0 * rate)[0]
        return frozen(columns)

    def _is_fixed(self, pin: str) -> bool:
        return any(self._solver.pin(point) == pin for point in self.mechanism.links[GROUND])

    def _point_rates(self, point: str) -> tuple[Floats, Floats]:
        if (pin := self._solver.pin(point)) not in self._known_rates:
            equations, recorded = self._solver.equations, self._recorded_rates
            velocity: Floats
            acceleration: Floats
            if self._is_fixed(pin):
                velocity, acceleration = np.zeros((2, len(self._rates[0]), len(self._solver.measures.origin)))
            elif recorded:
                velocity, acceleration = map(as_vectors, recorded.pins[pin])
            else:
                velocity, acceleration = equations.point_rates(equations.names.index(pin), self._u, *self._rates)
            self._known_rates[pin] = frozen(velocity), frozen(acceleration)
        return self._known_rates[pin]

    @cached_property
    def _known_rates(self) -> dict[str, tuple[Floats, Floats]]:
        return {}

    @cached_property
    def _u(self) -> Floats:
        equations = self._solver.equations
        return equations.coordinates({name: self._place(name) for name in equations.names})

    @cached_property
    def _input_rates(self) -> tuple[Floats, Floats]:
        """In the solver's units, each (samples, drivers)."""
        solver, drivers = self._solver, self.mechanism.drivers
        if self._samples.times is not None:
            _, speed, change = timetable(solver, self._samples.times)
            return speed * solver.scale, change * solver.scale
        if any(driver.law for driver in drivers):
            note("A law gives a speed only at a time. At plain inputs, rates are for a steady speed of 1.")
        speed = np.broadcast_to([driver_speed(driver) for driver in drivers] * solver.scale, self._samples.inputs.shape)
        return speed, np.broadcast_to(0.0, speed.shape)

    @cached_property
    def _rates(self) -> tuple[Floats, Floats]:
        if self._recorded_rates:
            return self._recorded_rates.first, self._recorded_rates.second
        return unknown_rates(self._solver, self._u, self._samples.inputs, *self._input_rates)

    @cached_property
    def _recorded_rates(self) -> Rates | None:
        return self._by_program(*self._input_rates)

    def _by_program(self, speed: Floats, change: Floats) -> Rates | None:
        """All rates at once by a program, where that is quicker. Poses that may be singular are done again."""
        solver, drivers = self._solver, len(self._solver.scale)
        if solver.spatial or not drivers or solver.planar.redundant or (drivers == 1 and solver.change_points):
            return None
        equations = solver.planar
        if not solver.rate_finder.repays(equations, len(self)) or not np.isfinite(speed + change).all():
            return None
        found, doubtful = solver.rate_finder(equations, self._samples.points, speed, change)
        if doubtful is not None:
            rows = np.flatnonzero(doubtful)
            u = equations.coordinates({name: self._place(name)[rows] for name in equations.names})
            first, second = unknown_rates(solver, u, self._samples.inputs[rows], speed[rows], change[rows])
            found.first[rows], found.second[rows] = first, second
            for pin, paths in found.pins.items():
                for path, rate in zip(paths, equations.point_rates(equations.names.index(pin), u, first, second)):
                    as_vectors(path)[rows] = rate
        return found


def solver_behind(poses: Poses) -> Solver:
    return poses._solver


def unknowns_of(motion: Kinematics) -> Floats:
    return motion._u


def unknown_rates_of(motion: Kinematics) -> tuple[Floats, Floats]:
    return motion._rates


def input_speeds_of(motion: Kinematics) -> Floats:
    """Degrees or units a second, (samples, drivers)."""
    return motion._input_rates[0] / motion._solver.scale


def is_cycle(motion: Kinematics) -> bool:
    """Whether the samples cover one whole cycle, the last leading back to the first."""
    return motion._samples.closed


def samples_of(poses: Poses) -> Samples:
    return poses._samples


def joined(first: Kinematics, second: Kinematics) -> Kinematics:
    """The poses of both, one after the other."""
    solver, inputs = first._solver, np.vstack([first._samples.inputs, second._samples.inputs])
    paths: Paths = {}
    for name in solver.measures.pins:
        places = np.vstack([first._place(name), second._place(name)])
        paths[name] = places if solver.spatial else as_complex(places)
    return Kinematics(solver, Samples(inputs, paths))
