"""The equations of a spatial mechanism, in natural coordinates.

Each moving link has an origin and three axes as unknowns, or one axis for a straight link, so that a rod
between two ball joints has no idle spin. Every equation is then a sum of products of two linear forms in
w = (1, u, cos u, sin u), which gives all derivatives in a few lines.
"""

from collections.abc import Mapping
from itertools import combinations_with_replacement
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from inverse.equations.base import Equations, apply
from inverse.equations.inputs import angle_axes, measured_input
from loops import tolerances
from loops.arrays import Array, Floats, dot, norm
from loops.chain import check_driver, guide_of, holder_of
from loops.model.measures import Measures, Places
from loops.model.stated import GROUND, links_with, point_names

Products = list[tuple[Array, Array]]


class _Terms(NamedTuple):
    """The few products that depend on each column of w, in runs from `firsts` that add up to the slopes' `entries`."""

    products: NDArray[np.intp]
    columns: NDArray[np.intp]
    entries: NDArray[np.intp]
    firsts: NDArray[np.intp]


class SpatialEquations(Equations):
    per_design = ("_left", "_right", "_points", "offsets")

    def __init__(self, measures: Measures, places: Places, designs: tuple[int, ...] = ()) -> None:
        self.mechanism = mechanism = measures.mechanism
        self.names, self.size, self.designs = point_names(mechanism), measures.size, designs
        self._local, self._columns, count = {}, {}, 0
        for link, shape in measures.shapes.items():
            centre = shape.coordinates.mean(0)
            _, spread, axes = np.linalg.svd(shape.coordinates - centre)
            axes[2] = np.cross(axes[0], axes[1])
            axes = axes[: 3 if spread[1] > tolerances.ROUNDING * self.size else 1]
            self._local[link] = {p: (place - centre) @ axes.T / self.size for p, place in places[link].items()}
            self._columns[link] = count + np.arange(3 + axes.size).reshape(-1, 3)
            count += 3 + axes.size
        self._frame = {point: place / self.size for point, place in places[GROUND].items()}
        self._joins = self._joints()
        self._first_travel = count
        lines = [join for join in self._joins if join[2]]
        count += len(lines) + len(mechanism.drivers)
        self.column_stage = np.ones(count, int)
        self.drive = np.eye(count)[count - len(mechanism.drivers) :]
        self.offsets = np.zeros((*designs, len(mechanism.drivers)))
        self.periodic = np.array([False] * (count - len(self.drive)) + [bool(d.angle) for d in mechanism.drivers])
        self._angles = np.flatnonzero(self.periodic)
        self._width = 1 + count + 2 * len(self._angles)
        rows = self._rigid_rows() + self._joint_rows() + [self._driver_row(i) for i in range(len(self.drive))]
        self.row_stage = np.ones(len(rows) + len(self.drive), int)
        self._left, self._right = (np.stack([pair[side] for row in rows for pair in row], -2) for side in (0, 1))
        self._sum = np.repeat(np.eye(len(rows)), [len(row) for row in rows], axis=1)
        self._terms = self._slope_terms()
        self._points = np.stack([form * self.size for name in self.names for form in self._place(name)], -2)

    def _slope_terms(self) -> _Terms:
        used = ((self._left != 0) | (self._right != 0)).reshape(-1, *self._left.shape[-2:]).any(0)
        products, columns = np.nonzero(used)
        entries = self._sum.argmax(0)[products] * self._width + columns
        order = np.argsort(entries, kind="stable")
        return _Terms(products[order], columns[order], *np.unique(entries[order], return_index=True))

    def _joints(self) -> list[tuple[str, str, tuple[str, str, str] | None]]:
        """(link, point, line): the link's point is at the point's first owner, or on a line of a link.

        A hinge's second point may slide along the axis, so no equation repeats another.
        """
        mechanism = self.mechanism
        joins: list[tuple[str, str, tuple[str, str, str] | None]] = []
        for index, point in enumerate(self.names):
            owner, *others = links_with(mechanism, point)
            for link in others:
                shared = [p for p in self.names[:index] if p in mechanism.links[link] and p in mechanism.links[owner]]
                joins.append((link, point, (owner, shared[0], point) if shared else None))
        for slider in mechanism.sliders:
            line = (guide_of(mechanism, slider), slider.along[0], slider.along[1])
            joins += [(links_with(mechanism, point)[0], point, line) for point in slider.points]
        return joins

    def _form(self, index: int, coefficient: Array = 1.0) -> Array:
        form = np.zeros((*self.designs, self._width))
        form[..., index] = coefficient
        return form

    def _place(self, point: str, link: str | None = None) -> list[Array]:
        """A point's x, y and z as linear forms."""
        link = link or links_with(self.mechanism, point)[0]
        if link == GROUND:
            return [self._form(0, self._frame[point][..., axis]) for axis in range(3)]
        origin, *axes = self._columns[link] + 1
        local = self._local[link][point]
        return [
            sum((self._form(axis[k], local[..., i]) for i, axis in enumerate(axes)), self._form(origin[k]))
            for k in range(3)
        ]

    def _span(self, a: str, b: str, link: str | None = None) -> list[Array]:
        return [end - start for start, end in zip(self._place(a, link), self._place(b, link))]

    def _rigid_rows(self) -> list[Products]:
        rows = []
        for columns in self._columns.values():
            for a, b in combinations_with_replacement(columns[1:] + 1, 2):
                row = [(self._form(i), self._form(j)) for i, j in zip(a, b)]
                rows.append([*row, (self._form(0), self._form(0, -float(a[0] == b[0])))])
        return rows

    def _joint_rows(self) -> list[Products]:
        rows: list[Products] = []
        one, travel = self._form(0), self._first_travel
        for link, point, line in self._joins:
            here = self._place(point, link)
            if not line:
                rows += [[(one, a - b)] for a, b in zip(here, self._place(point))]
                continue
            travel += 1
            start, span = self._place(line[1], line[0]), self._span(line[1], line[2], line[0])
            rows += [[(one, a - b), (self._form(travel, -1.0), c)] for a, b, c in zip(here, start, span)]
        return rows

    def _driver_row(self, index: int) -> Products:
        driver, column = self.mechanism.drivers[index], self.unknowns - len(self.drive) + index
        check_driver(self.mechanism, driver)
        value = self._form(1 + column)
        if driver.distance:
            return [(part, part) for part in self._span(*driver.distance)] + [(value, -value)]
        if driver.angle:
            span = self._span(driver.angle[0], driver.angle[1], holder_of(self.mechanism, driver, "angle"))
            x, y = (sum(k * part for k, part in zip(axis, span)) for axis in angle_axes(self.mechanism, driver))
            cosine = 1 + self.unknowns + int(np.searchsorted(self._angles, column))
            return [(self._form(cosine), y), (self._form(cosine + len(self._angles), -1.0), x)]
        lines = [join for join in self._joins if join[2]]
        place, (_, _, line) = next((i, j) for i, j in reversed(list(enumerate(lines))) if j[1] == driver.slide)
        assert line
        own = self._frame if line[0] == GROUND else self._local[line[0]]
        return [(self._form(0), self._form(1 + self._first_travel + place, norm(own[line[2]] - own[line[1]])) - value)]

    def _basis(self, u: Array, rate: Array | None = None, change: Array = 0.0) -> tuple[Array, ...]:
        """w, and with a `rate` its first and second derivatives."""
        turn = np.exp(1j * u[..., self._angles])
        parts = [(np.ones, u, turn)]
        if rate is not None:
            change = change + np.zeros_like(rate)
            omega, alpha = rate[..., self._angles], change[..., self._angles]
            parts += [(np.zeros, rate, 1j * omega * turn), (np.zeros, change, (1j * alpha - omega**2) * turn)]
        return tuple(np.concatenate([fill((*x.shape[:-1], 1)), x, z.real, z.imag], -1) for fill, x, z in parts)

    def closure(self, u: Array) -> tuple[Array, Array]:
        (w,) = self._basis(u)
        left, right = apply(self._left, w), apply(self._right, w)
        products, columns, entries, firsts = self._terms
        terms = left[..., products] * self._right[..., products, columns]
        terms += right[..., products] * self._left[..., products, columns]
        flat = np.zeros((*terms.shape[:-1], len(self._sum) * self._width))
        flat[..., entries] = np.add.reduceat(terms, firsts, -1)
        by_w = flat.reshape(*terms.shape[:-1], len(self._sum), self._width)
        slopes, angles = by_w[..., 1 : 1 + self.unknowns], u[..., None, self._angles]
        by_cosine, by_sine = np.split(by_w[..., 1 + self.unknowns :], 2, -1)
        slopes[..., self._angles] += by_sine * np.cos(angles) - by_cosine * np.sin(angles)
        return (left * right) @ self._sum.T, slopes

    def gaps(self, u: Floats) -> Floats:
        (w,) = self._basis(u)
        return (apply(self._left, w) * apply(self._right, w)) @ self._sum.T

    def curvature(self, u: Array, rate: Array) -> Array:
        basis = self._basis(u, rate)
        left, right = ([apply(side, w) for w in basis] for side in (self._left, self._right))
        return (left[2] * right[0] + 2 * left[1] * right[1] + left[0] * right[2]) @ self._sum.T

    def points(self, u: Array) -> Array:
        flat = apply(self._points, self._basis(u)[0])
        return flat.reshape(*flat.shape[:-1], len(self.names), 3)

    def point_rates(self, index: int, u: Array, rate: Array, change: Array) -> tuple[Array, Array]:
        _, first, second = (
            apply(self._points[..., 3 * index : 3 * index + 3, :], w) for w in self._basis(u, rate, change)
        )
        return first, second

    def coordinates(self, points: Mapping[str, Array]) -> Array:
        at = dict(zip(self.names, np.broadcast_arrays(*(np.asarray(points[name]) / self.size for name in self.names))))
        u = np.zeros((*at[self.names[0]].shape[:-1], self.unknowns))
        for link, local in self._local.items():
            columns = self._columns[link]
            # A flat link shows only two of its axes, so the third is always made from them.
            weights = np.linalg.pinv([[1.0, *place[:2]] for place in local.values()])
            u[..., columns[:3]] = weights @ np.stack([at[point] for point in local], -2)
            if len(columns) == 4:
                u[..., columns[3]] = np.cross(u[..., columns[1]], u[..., columns[2]])
        for index, (_, point, line) in enumerate(join for join in self._joins if join[2]):
            assert line
            span = at[line[2]] - at[line[1]]
            u[..., self._first_travel + index] = dot(span, at[point] - at[line[1]]).sum(-1) / norm(span) ** 2
        for index, driver in enumerate(self.mechanism.drivers):
            u[..., index - len(self.drive)] = measured_input(self.mechanism, driver, at)
        return u

    def genuine(self, u: Array) -> Array:
        good = np.ones(u.shape[:-1], bool)
        for columns in self._columns.values():
            if len(columns) == 4:
                good &= np.linalg.det(u[..., columns[1:]]) > 0
        again = self.coordinates(dict(zip(self.names, np.moveaxis(self.points(u), -2, 0))))
        return good & (self.apart(again, u) < tolerances.SAME_POSE)
