"""The equations of a spatial mechanism, in natural coordinates.

Each moving link has an origin and three axes as unknowns, or one axis for a straight link, so that a rod
between two ball joints has no idle spin. Every equation is then a sum of products of two linear forms in
w = (1, u, cos u, sin u), which gives all derivatives in a few lines.
"""

import math
from collections.abc import Mapping
from itertools import combinations_with_replacement
from typing import NamedTuple

import numpy as np

from inverse.equations.base import Equations, apply
from inverse.equations.inputs import angle_axes, measured_input
from loops import tolerances
from loops.arrays import Complexes, FloatOrArray, Floats, Indices, Mask, dot, norm
from loops.chain import check_driver, guide_of, holder_of
from loops.model.measures import Measures, Places
from loops.model.stated import GROUND, links_with, point_names

# One equation: the pairs of linear forms whose products it adds up.
Products = list[tuple[Floats, Floats]]
# A link, and two of its points.
_Line = tuple[str, str, str]


class _Terms(NamedTuple):
    """The few products that depend on each column of w, in runs from `firsts` that add up to the slopes' `entries`."""

    products: Indices
    columns: Indices
    entries: Indices
    firsts: Indices


def _own_axes(coordinates: Floats, size: float) -> tuple[Floats, Floats]:
    """A link's centre, and its principal axes as rows: three that are right-handed, or one if it is straight."""
    centre = coordinates.mean(0)
    _, spread, axes = np.linalg.svd(coordinates - centre)
    axes[2] = np.cross(axes[0], axes[1])
    is_straight = spread[1] <= tolerances.ROUNDING * size
    return centre, axes[:1] if is_straight else axes


def _basis_rate(of_unknowns: Floats, of_turns: Complexes) -> Floats:
    """A derivative of w, from the same derivative of u and of exp(i angle)."""
    of_constant = np.zeros((*of_unknowns.shape[:-1], 1))
    return np.concatenate([of_constant, of_unknowns, of_turns.real, of_turns.imag], -1)


class SpatialEquations(Equations):
    per_design = ("_left", "_right", "_points", "offsets")

    def __init__(self, measures: Measures, places: Places, designs: tuple[int, ...]) -> None:
        self.mechanism = mechanism = measures.mechanism
        self.names, self.size, self.designs = point_names(mechanism), measures.size, designs
        self._local: dict[str, dict[str, Floats]] = {}
        self._columns: dict[str, Indices] = {}
        count = 0
        for link, shape in measures.shapes.items():
            centre, axes = _own_axes(shape.coordinates, self.size)
            self._local[link] = {p: (place - centre) @ axes.T / self.size for p, place in places[link].items()}
            self._columns[link] = count + np.arange(3 + axes.size).reshape(-1, 3)
            count += 3 + axes.size
        self._frame = {point: place / self.size for point, place in places[GROUND].items()}
        self._joins = self._joints()
        self._first_travel = count
        # Each point that slides on a line has its travel as an unknown, in this order.
        self._sliding = [(point, line) for _, point, line in self._joins if line]
        count += len(self._sliding) + len(mechanism.drivers)
        self.column_stage = np.ones(count, int)
        self.drive = np.eye(count)[count - len(mechanism.drivers) :]
        self.offsets = np.zeros((*designs, len(mechanism.drivers)))
        self.periodic = np.array([False] * (count - len(self.drive)) + [bool(d.angle) for d in mechanism.drivers])
        self._angles = np.flatnonzero(self.periodic)
        self._width = 1 + count + 2 * len(self._angles)
        rows = self._rigid_rows() + self._joint_rows() + [self._driver_row(i) for i in range(len(self.drive))]
        self.row_stage = np.ones(len(rows) + len(self.drive), int)
        products = [pair for row in rows for pair in row]
        self._left = np.stack([left for left, _ in products], -2)
        self._right = np.stack([right for _, right in products], -2)
        self._sum = np.repeat(np.eye(len(rows)), [len(row) for row in rows], axis=1)
        self._terms = self._slope_terms()
        self._points = np.stack([form * self.size for name in self.names for form in self._place(name)], -2)

    def _slope_terms(self) -> _Terms:
        nonzero = (self._left != 0) | (self._right != 0)
        used = nonzero.reshape(-1, *self._left.shape[-2:]).any(0)
        products, columns = np.nonzero(used)
        entries = self._sum.argmax(0)[products] * self._width + columns
        order = np.argsort(entries, kind="stable")
        distinct_entries, firsts = np.unique(entries[order], return_index=True)
        return _Terms(products[order], columns[order], distinct_entries, firsts)

    def _joints(self) -> list[tuple[str, str, _Line | None]]:
        """(link, point, line): the link's point is at the point's first owner, or on a line of a link.

        A hinge's second point may slide along the axis, so no equation repeats another. The first is the one
        nearer the origin, whatever the order of the file, since an error in the second's place along the axis is free.
        """
        mechanism = self.mechanism
        order = sorted(self.names, key=lambda point: (math.hypot(*mechanism.points[point]), mechanism.points[point]))
        joins: list[tuple[str, str, _Line | None]] = []
        for index, point in enumerate(order):
            owner, *others = links_with(mechanism, point)
            for link in others:
                shared = [p for p in order[:index] if p in mechanism.links[link] and p in mechanism.links[owner]]
                joins.append((link, point, (owner, shared[0], point) if shared else None))
        for slider in mechanism.sliders:
            line = (guide_of(mechanism, slider), slider.along[0], slider.along[1])
            joins += [(links_with(mechanism, point)[0], point, line) for point in slider.points]
        return joins

    def _form(self, index: int, coefficient: FloatOrArray = 1.0) -> Floats:
        form = np.zeros((*self.designs, self._width))
        form[..., index] = coefficient
        return form

    def _place(self, point: str, link: str | None = None) -> list[Floats]:
        """A point's x, y and z as linear forms."""
        link = link or links_with(self.mechanism, point)[0]
        if link == GROUND:
            return [self._form(0, self._frame[point][..., axis]) for axis in range(3)]
        origin, *axes = self._columns[link] + 1
        local = self._local[link][point]
        forms = []
        for k in range(3):
            form = self._form(origin[k])
            for i, axis in enumerate(axes):
                form = form + self._form(axis[k], local[..., i])
            forms.append(form)
        return forms

    def _span(self, a: str, b: str, link: str | None = None) -> list[Floats]:
        return [end - start for start, end in zip(self._place(a, link), self._place(b, link))]

    def _component(self, span: list[Floats], direction: Floats) -> Floats:
        """How far a span reaches in a fixed direction, as a linear form."""
        form = np.zeros_like(span[0])
        for share, part in zip(direction, span):
            form += share * part
        return form

    def _rigid_rows(self) -> list[Products]:
        """Each link's axes have unit length, and are square to each other."""
        rows = []
        for columns in self._columns.values():
            for a, b in combinations_with_replacement(columns[1:] + 1, 2):
                row = [(self._form(i), self._form(j)) for i, j in zip(a, b)]
                wanted = 1.0 if a[0] == b[0] else 0.0
                rows.append([*row, (self._form(0), self._form(0, -wanted))])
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
            zero, across = angle_axes(self.mechanism, driver)
            x, y = self._component(span, zero), self._component(span, across)
            cosine = 1 + self.unknowns + int(np.searchsorted(self._angles, column))
            return [(self._form(cosine), y), (self._form(cosine + len(self._angles), -1.0), x)]
        place = max(i for i, (point, _) in enumerate(self._sliding) if point == driver.slide)
        guide, start, end = self._sliding[place][1]
        own = self._frame if guide == GROUND else self._local[guide]
        travel = self._form(1 + self._first_travel + place, norm(own[end] - own[start]))
        return [(self._form(0), travel - value)]

    def _basis(self, u: Floats, rate: Floats | None = None, change: FloatOrArray = 0.0) -> tuple[Floats, ...]:
        """w, and with a `rate` its first and second derivatives."""
        turn = np.exp(1j * u[..., self._angles])
        w = np.concatenate([np.ones((*u.shape[:-1], 1)), u, turn.real, turn.imag], -1)
        if rate is None:
            return (w,)
        changes = change + np.zeros_like(rate)
        omega, alpha = rate[..., self._angles], changes[..., self._angles]
        first = _basis_rate(rate, 1j * omega * turn)
        second = _basis_rate(changes, (1j * alpha - omega**2) * turn)
        return w, first, second

    def closure(self, u: Floats) -> tuple[Floats, Floats]:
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

    def curvature(self, u: Floats, rate: Floats) -> Floats:
        basis = self._basis(u, rate)
        left = [apply(self._left, w) for w in basis]
        right = [apply(self._right, w) for w in basis]
        return (left[2] * right[0] + 2 * left[1] * right[1] + left[0] * right[2]) @ self._sum.T

    def points(self, u: Floats) -> Floats:
        flat = apply(self._points, self._basis(u)[0])
        return flat.reshape(*flat.shape[:-1], len(self.names), 3)

    def point_rates(self, index: int, u: Floats, rate: Floats, change: Floats) -> tuple[Floats, Floats]:
        forms = self._points[..., 3 * index : 3 * index + 3, :]
        _, first, second = self._basis(u, rate, change)
        return apply(forms, first), apply(forms, second)

    def coordinates(self, points: Mapping[str, Floats]) -> Floats:
        in_sizes = [np.asarray(points[name]) / self.size for name in self.names]
        at = dict(zip(self.names, np.broadcast_arrays(*in_sizes)))
        u = np.zeros((*at[self.names[0]].shape[:-1], self.unknowns))
        for link, local in self._local.items():
            columns = self._columns[link]
            # A flat link shows only two of its axes, so the third is always made from them.
            weights = np.linalg.pinv([[1.0, *place[:2]] for place in local.values()])
            u[..., columns[:3]] = weights @ np.stack([at[point] for point in local], -2)
            if len(columns) == 4:
                u[..., columns[3]] = np.cross(u[..., columns[1]], u[..., columns[2]])
        for index, (point, (_, start, end)) in enumerate(self._sliding):
            span = at[end] - at[start]
            u[..., self._first_travel + index] = dot(span, at[point] - at[start]).sum(-1) / norm(span) ** 2
        for index, driver in enumerate(self.mechanism.drivers):
            u[..., index - len(self.drive)] = measured_input(self.mechanism, driver, at)
        return u

    def genuine(self, u: Floats) -> Mask:
        good = np.ones(u.shape[:-1], bool)
        for columns in self._columns.values():
            if len(columns) == 4:
                good &= np.linalg.det(u[..., columns[1:]]) > 0
        by_point = np.moveaxis(self.points(u), -2, 0)
        again = self.coordinates(dict(zip(self.names, by_point)))
        return good & (self.apart(again, u) < tolerances.SAME_POSE)
