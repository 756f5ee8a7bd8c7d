"""The five dyads in closed form. Points are complex arrays, and a line is (point, unit direction).

Each function gives the dyad's inner joint. Where the dyad does not close the result is NaN, unless a list
of `shortfalls` is passed: then the dyad is closed as nearly as it can be, and its shortfall is appended.
"""

from collections.abc import Mapping

import numpy as np

from loops.arrays import Array, cross, dot
from loops.chain import Joint
from loops.plan import Dyad

Line = tuple[Array, Array]
Joints = Mapping[Joint, Array]
Shortfalls = list[Array] | None

# NumPy takes an array faster than a Python number.
_HALF = np.array(0.5)


def _root(square: Array, unit: Array, shortfalls: Shortfalls) -> Array:
    if shortfalls is None:
        return np.sqrt(square)
    shortfalls.append(np.maximum(-square, 0) / unit)
    return np.sqrt(np.maximum(square, 0))


def two_circles(a: Array, ra: Array, b: Array, rb: Array, sign: Array, shortfalls: Shortfalls = None) -> Array:
    """RRR: the point at `ra` from `a` and `rb` from `b`, left of a to b for `sign` +1.

    >>> complex(two_circles(np.complex128(0), 3.0, np.complex128(4), 5.0, 1))
    3j
    """
    # Starting from much the smaller circle keeps a short link's length to full precision. Otherwise the ends
    # are taken in the order that makes the sign +1, which saves a pass over the samples.
    if isinstance(ra, float) and isinstance(rb, float):
        if rb < ra / 8 or (isinstance(sign, float) and sign < 0 and rb < 8 * ra):
            a, ra, b, rb, sign = b, rb, a, ra, -sign
    span = b - a
    # This is the solver's inner loop, so lengths are counted in spans and arrays are reused.
    reach = ra / abs(span)
    reach *= reach
    along = reach * (0.5 * (ra - rb) * (ra + rb) / (ra * ra))
    along += _HALF
    across = _root(reach - along * along, 1.0, shortfalls)
    if not (isinstance(sign, float) and sign > 0):
        across = sign * across
    inner = np.empty(across.shape, complex)
    inner.real, inner.imag = along, across
    inner *= span
    inner += a
    return inner


def circle_and_line(centre: Array, radius: Array, line: Line, sign: Array, shortfalls: Shortfalls = None) -> Array:
    """RRP: the point of `line` at `radius` from `centre`, the one further along for `sign` +1."""
    point, direction = line
    foot = (centre - point) * direction.conjugate()
    reach = _root((radius - foot.imag) * (radius + foot.imag), radius * radius, shortfalls)
    return point + direction * (foot.real + sign * reach)


def two_lines(first: Line, second: Line) -> Array:
    """PRP: where the lines meet."""
    return first[0] + first[1] * (cross(second[0] - first[0], second[1]) / cross(first[1], second[1]))


def common_tangent(
    a: Array, left_a: Array, b: Array, left_b: Array, sign: Array, shortfalls: Shortfalls = None
) -> Line:
    """RPR: the line that has `a` and `b` so far to its left, and runs from a toward b for `sign` +1."""
    span, offset = b - a, left_b - left_a
    square = (span * span.conjugate()).real
    along = _root(square - offset * offset, square, shortfalls)
    return line_beside(a, left_a, span / (sign * along + 1j * offset))


def line_beside(point: Array, left: Array, direction: Array) -> Line:
    """RPP: the line of a known direction that has `point` so far to its left."""
    return point - 1j * left * direction, direction


def offset_from(line: Line, point: Array) -> Array:
    return cross(line[1], point - line[0])


def close(dyad: Dyad, first: Joints, second: Joints, at: Joints, sign: Array, shortfalls: Shortfalls) -> Array:
    """The inner joint, from the two parts' own shapes and the joints that are placed `at`."""
    (a, b), inner = dyad.outer, dyad.inner
    match dyad.kind:
        case "RRR":
            ra, rb = abs(first[inner] - first[a]), abs(second[inner] - second[b])
            return two_circles(at[a], ra, at[b], rb, sign, shortfalls)
        case "RRP":
            track = _track(second[b], second[inner], at[b])
            return circle_and_line(at[a], abs(first[inner] - first[a]), track, sign, shortfalls)
        case "PRP":
            return two_lines(_track(first[a], first[inner], at[a]), _track(second[b], second[inner], at[b]))
        case "RPR":
            left_a, left_b = offset_from(first[inner], first[a]), offset_from(second[inner], second[b])
            return common_tangent(at[a], left_a, at[b], left_b, sign, shortfalls)
    return line_beside(at[a], offset_from(first[inner], first[a]), at[b][1] * (second[inner][1] / second[b][1]))


def _track(own_rail: Line, own_point: Array, rail: Line) -> Line:
    """The line that a point of a part follows as the part slides on a rail."""
    return rail[0] + rail[1] * ((own_point - own_rail[0]) / own_rail[1]), rail[1]


def has_sign(dyad: Dyad) -> bool:
    return dyad.kind in ("RRR", "RRP", "RPR")


def opening(dyad: Dyad, at: Joints) -> Array:
    """The sine of the dyad's transmission angle. Its sign is the dyad's, in any frame; at a fold it is 0."""
    a, b, inner = at[dyad.outer[0]], at[dyad.outer[1]], at[dyad.inner]
    with np.errstate(all="ignore"):
        match dyad.kind:
            case "RRR":
                return cross(inner - a, inner - b) / (abs(inner - a) * abs(inner - b))
            case "RRP":
                return dot(b[1], inner - a) / abs(inner - a)
            case "RPR":
                return dot(inner[1], b - a) / abs(b - a)
            case "PRP":
                return cross(a[1], b[1])
    return cross(inner[1], b[1])


def sign_of(dyad: Dyad, at: Joints) -> Array:
    return np.where((opening(dyad, at) < 0) & has_sign(dyad), -1.0, 1.0)
