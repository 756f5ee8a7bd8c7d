"""The five dyads in closed form, on arrays or on symbols. Points are complex.

Each function gives the dyad's inner joint. Where the dyad does not close the result is NaN, unless a list
of `shortfalls` is passed: then the dyad is closed as nearly as it can be, and its shortfall is appended.
"""

import numpy as np

from inverse.joints import Joints, Line
from inverse.program.symbols import Real, Vector, cross, dot, larger, magnitude, smaller, sqrt, squared, vector
from loops.arrays import Floats
from loops.plan import Dyad

Shortfalls = list[Real] | None


# A circle this many times smaller than the other is the one to start from, to keep a short link's digits.
_MUCH_SMALLER = 8


def _root(square: Real, unit: Real, shortfalls: Shortfalls) -> Real:
    if shortfalls is None:
        return sqrt(square)
    shortfalls.append(larger(-square, 0.0) / unit)
    return sqrt(larger(square, 0.0))


def two_circles(a: Vector, ra: Real, b: Vector, rb: Real, sign: Real, shortfalls: Shortfalls = None) -> Vector:
    """RRR: the point at `ra` from `a` and `rb` from `b`, left of a to b for `sign` +1.

    >>> complex(two_circles(0j, 3.0, 4 + 0j, 5.0, 1))
    3j
    """
    # Between circles of like size, the ends are taken in the order that makes the sign +1, which saves a product.
    if isinstance(ra, float) and isinstance(rb, float):
        if rb < ra / _MUCH_SMALLER or (isinstance(sign, float) and sign < 0 and rb < _MUCH_SMALLER * ra):
            a, ra, b, rb, sign = b, rb, a, ra, -sign
    # Lengths are counted in spans, which spares the span's own length its square root.
    span = b - a
    reach = ra * ra / squared(span)
    along = reach * (0.5 * (ra - rb) * (ra + rb) / (ra * ra)) + 0.5
    across = sign * _root(reach - along * along, 1.0, shortfalls)
    return a + span * vector(along, across)


def circle_and_line(centre: Vector, radius: Real, line: Line, sign: Real, shortfalls: Shortfalls = None) -> Vector:
    """RRP: the point of `line` at `radius` from `centre`, the one further along for `sign` +1."""
    foot = (centre - line.point) * line.direction.conjugate()
    reach = _root((radius - foot.imag) * (radius + foot.imag), radius * radius, shortfalls)
    return line.point + line.direction * (foot.real + sign * reach)


def two_lines(first: Line, second: Line) -> Vector:
    """PRP: where the lines meet."""
    travel = cross(second.point - first.point, second.direction) / cross(first.direction, second.direction)
    return first.point + first.direction * travel


def common_tangent(a: Vector, left_a: Real, b: Vector, left_b: Real, sign: Real, shortfalls: Shortfalls = None) -> Line:
    """RPR: the line that has `a` and `b` so far to its left, and runs from a toward b for `sign` +1."""
    span, offset = b - a, left_b - left_a
    square = squared(span)
    along = _root(square - offset * offset, square, shortfalls)
    return line_beside(a, left_a, span / vector(sign * along, offset))


def line_beside(point: Vector, left: Real, direction: Vector) -> Line:
    """RPP: the line of a known direction that has `point` so far to its left."""
    return Line(point - 1j * left * direction, direction)


def offset_from(line: Line, point: Vector) -> Real:
    return cross(line.direction, point - line.point)


def _track(own: Joints, rail: int, pin: str, at: Joints) -> Line:
    """The line that a pin of a part follows as the part slides on a rail."""
    drawn, placed = own.rails[rail], at.rails[rail]
    return Line(placed.point + placed.direction * ((own.pins[pin] - drawn.point) / drawn.direction), placed.direction)


def _length(own: Joints, a: str, b: str) -> Real:
    return magnitude(own.pins[b] - own.pins[a])


def _left_of(own: Joints, rail: int, pin: str) -> Real:
    return offset_from(own.rails[rail], own.pins[pin])


def close(dyad: Dyad, first: Joints, second: Joints, at: Joints, sign: Real, shortfalls: Shortfalls) -> None:
    """Adds the inner joint to those placed `at`, from the shapes of the dyad's `first` and `second` parts."""
    match dyad.outer[0], dyad.inner, dyad.outer[1]:
        case str(a), str(inner), str(b):
            ra, rb = _length(first, a, inner), _length(second, b, inner)
            at.pins[inner] = two_circles(at.pins[a], ra, at.pins[b], rb, sign, shortfalls)
        case str(a), str(inner), int(rail):
            track = _track(second, rail, inner, at)
            at.pins[inner] = circle_and_line(at.pins[a], _length(first, a, inner), track, sign, shortfalls)
        case int(rail), str(inner), int(other):
            at.pins[inner] = two_lines(_track(first, rail, inner, at), _track(second, other, inner, at))
        case str(a), int(slot), str(b):
            left_a, left_b = _left_of(first, slot, a), _left_of(second, slot, b)
            at.rails[slot] = common_tangent(at.pins[a], left_a, at.pins[b], left_b, sign, shortfalls)
        case str(a), int(slot), int(rail):
            direction = at.rails[rail].direction * (second.rails[slot].direction / second.rails[rail].direction)
            at.rails[slot] = line_beside(at.pins[a], _left_of(first, slot, a), direction)


def has_sign(dyad: Dyad) -> bool:
    return dyad.kind in ("RRR", "RRP", "RPR")


@np.errstate(all="ignore")
def opening(dyad: Dyad, at: Joints) -> Floats:
    """The sine of the dyad's transmission angle. Its sign is the dyad's, in any frame; at a fold it is 0."""
    pins, rails = at.pins, at.rails
    match dyad.outer[0], dyad.inner, dyad.outer[1]:
        case str(a), str(inner), str(b):
            first, second = pins[inner] - pins[a], pins[inner] - pins[b]
            sine = cross(first, second) / (magnitude(first) * magnitude(second))
        case str(a), str(inner), int(rail):
            sine = dot(rails[rail].direction, pins[inner] - pins[a]) / magnitude(pins[inner] - pins[a])
        case str(a), int(slot), str(b):
            sine = dot(rails[slot].direction, pins[b] - pins[a]) / magnitude(pins[b] - pins[a])
        case (int(rail), str(), int(other)) | (str(), int(rail), int(other)):
            sine = cross(rails[rail].direction, rails[other].direction)
    return np.asarray(sine)


def sign_of(dyad: Dyad, at: Joints) -> Floats:
    return np.where((opening(dyad, at) < 0) & has_sign(dyad), -1.0, 1.0)


def clearance(dyad: Dyad, first: Joints, second: Joints, at: Joints, size: Real) -> Real:
    """How far a placed dyad is from folding: in sizes, or for two rails as the sine between them."""
    pins, rails = at.pins, at.rails
    match dyad.outer[0], dyad.inner, dyad.outer[1]:
        case str(a), str(inner), str(b):
            ra, rb, span = _length(first, a, inner), _length(second, b, inner), _length(at, a, b)
            margin = smaller(ra + rb - span, span - magnitude(ra - rb)) / size
        case str(a), str(inner), int(rail):
            margin = (
                _length(first, a, inner) - magnitude(offset_from(_track(second, rail, inner, at), pins[a]))
            ) / size
        case str(a), int(slot), str(b):
            margin = (_length(at, a, b) - magnitude(_left_of(second, slot, b) - _left_of(first, slot, a))) / size
        case (int(rail), str(), int(other)) | (str(), int(rail), int(other)):
            margin = magnitude(cross(rails[rail].direction, rails[other].direction))
    return margin
