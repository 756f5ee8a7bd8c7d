"""Solved poses as a value: positions at once, and rates when they are first asked for."""

from functools import cached_property
from typing import Self

import numpy as np

from inverse.poses.rates import input_slopes, rates, singular
from inverse.poses.sampling import Samples
from inverse.poses.timetable import timetable
from inverse.solver import Solver
from loops.arrays import Array, Floats, as_complex, as_vectors
from loops.errors import BackstrideError, counted, note, suggestion
from loops.model.stated import GROUND, StatedMechanism, driver_speed


def _frozen(array: Array) -> Array:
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
        return f"<{type(self).__name__} of {self.mechanism.name or 'a mechanism'}: {counted(len(self), 'pose')}>"

    @property
    def mechanism(self) -> StatedMechanism:
        return self._solver.mechanism

    @property
    def inputs(self) -> Array:
        """Degrees or units: shape (samples,) for one driver, and (samples, drivers) otherwise."""
        inputs = self._samples.inputs
        return _frozen(inputs[:, 0] if inputs.shape[1] == 1 else inputs)

    def _place(self, point: str) -> Array:
        place = self._samples.points[self._solver.pin(point)]
        if place.ndim:
            return as_vectors(place)
        # A fixed point is stored once, and every row views it.
        return np.ndarray((len(self._samples.inputs), 2), float, place.tobytes(), 0, (0, 8))

    def position(self, point: str) -> Array:
        """Shape (samples, 2), or (samples, 3) in space, in the mechanism's units."""
        measures = self._solver.measures
        return _frozen(self._place(point) + measures.origin if measures.far else self._place(point))

    def _link(self, link: str) -> str:
        if link not in self.mechanism.links:
            raise BackstrideError(f"There is no link '{link}'. {suggestion(link, self.mechanism.links)}")
        if self._solver.spatial:
            raise BackstrideError("A link in space has no single angle. Use the motion of its points.")
        return link

    def angle(self, link: str) -> Array:
        """The direction from the link's first point to its second, in degrees within (-180, 180]."""
        first, *rest = self._solver.chain.bodies[self._link(link)]
        x, y = (self._place(rest[0] if rest else first) - self._place(first)).T
        return _frozen(np.degrees(np.arctan2(y + 0.0, x)))


class Kinematics(Poses):
    """Poses with their rates. A rate is NaN, with a warning, where it is infinite: at a dead point."""

    @property
    def times(self) -> Array | None:
        """Seconds, for a sweep in time."""
        return None if self._samples.times is None else _frozen(self._samples.times)

    def velocity(self, point: str) -> Array:
        """Units a second, shaped like `position`."""
        return self._point_rates(point)[0]

    def acceleration(self, point: str) -> Array:
        """Units a second squared, shaped like `position`."""
        return self._point_rates(point)[1]

    def omega(self, link: str) -> Array:
        """Radians a second, counter-clockwise."""
        link = self._link(link)
        return _frozen(self._solver.planar.turning(link, self._rates[0]))

    def alpha(self, link: str) -> Array:
        """Radians a second squared."""
        link = self._link(link)
        return _frozen(self._solver.planar.turning(link, self._rates[1]))

    def jacobian(self, point: str) -> Floats:
        """How the point moves with each input, per radian or unit: shape (samples, axes, drivers)."""
        solver, index = self._solver, self._solver.equations.names.index(self._solver.pin(point))
        columns = np.zeros((len(self), len(solver.measures.origin), len(solver.scale)))
        for driver, speed in enumerate(np.diag(np.where(solver.turning, 1, solver.scale))):
            rate = self._rates_for(np.broadcast_to(speed, self._samples.inputs.shape), 0 * self._samples.inputs)[0]
            columns[..., driver] = solver.equations.point_rates(index, self._u, rate, 0 * rate)[0]
        return _frozen(columns)

    def _point_rates(self, point: str) -> tuple[Array, Array]:
        if (pin := self._solver.pin(point)) not in self._known_rates:
            equations = self._solver.equations
            found = equations.point_rates(equations.names.index(pin), self._u, *self._rates)
            if point in self.mechanism.links[GROUND]:
                found = np.zeros_like(found[0]), np.zeros_like(found[1])
            self._known_rates[pin] = _frozen(found[0]), _frozen(found[1])
        return self._known_rates[pin]

    @cached_property
    def _known_rates(self) -> dict[str, tuple[Array, Array]]:
        return {}

    @cached_property
    def _u(self) -> Array:
        equations = self._solver.equations
        return equations.coordinates({name: self._place(name) for name in equations.names})

    @cached_property
    def _input_rates(self) -> tuple[Array, Array]:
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
    def _rates(self) -> tuple[Array, Array]:
        return self._rates_for(*self._input_rates)

    def _rates_for(self, speed: Floats, change: Floats) -> tuple[Floats, Floats]:
        solver = self._solver
        if len(solver.scale) == 1:
            slope, bend = input_slopes(solver, self._u, solver.reachable(self._samples.inputs[:, 0] * solver.scale))
            with np.errstate(invalid="ignore"):
                first, second = slope * speed, bend * speed**2 + slope * change
        else:
            first, second = rates(solver.equations, self._u, speed, change)
            if len(solver.scale):
                stuck = singular(solver.equations, self._u)
                first[stuck] = second[stuck] = np.nan
        if lost := int((~np.isfinite(first + second).all(-1)).sum()):
            note(f"Rates are not finite at {counted(lost, 'pose')}, at a dead point or another singular pose.")
            first, second = (np.where(np.isfinite(part), part, np.nan) for part in (first, second))
        return first, second


def solver_behind(poses: Poses) -> Solver:
    return poses._solver


def unknowns_of(motion: Kinematics) -> Array:
    return motion._u


def unknown_rates_of(motion: Kinematics) -> tuple[Array, Array]:
    return motion._rates


def is_cycle(motion: Kinematics) -> bool:
    """Whether the samples cover one whole cycle, the last leading back to the first."""
    return motion._samples.closed


def samples_of(poses: Poses) -> Samples:
    return poses._samples


def joined(first: Kinematics, second: Kinematics) -> Kinematics:
    """The poses of both, one after the other."""
    solver, inputs = first._solver, np.vstack([first._samples.inputs, second._samples.inputs])
    places = {name: np.vstack([first._place(name), second._place(name)]) for name in solver.equations.names}
    return Kinematics(
        solver, Samples(inputs, places if solver.spatial else {n: as_complex(z) for n, z in places.items()})
    )
