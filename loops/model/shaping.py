"""Finds each link's shape: the lengths and angles rule, and the sketch fills in what they leave open."""

import dataclasses
from collections.abc import Iterable, Iterator, Mapping, Sequence
from itertools import combinations, islice, product

import numpy as np

from loops import tolerances
from loops.arrays import Floats, as_complex, cross
from loops.errors import MechanismError, counted, listed
from loops.model.dimensions import Dimension, independent, measure, miss, sketched_dimension, stated_dimensions
from loops.model.evidence import Evidence
from loops.model.linkshape import LinkShape, Placement, construction
from loops.model.stated import GROUND, StatedMechanism, is_spatial, links_by_point

# A measured dimension must add this much that is new. The third side of a flat triangle does not.
_INDEPENDENT = 1e-3
# Lengths that miss a triangle by less than this share may be those of a straight link, rounded.
_NEARLY_STRAIGHT = 0.05
# Each triangle doubles the choices of hand, so only the first so many are tried against surplus dimensions.
_MOST_FLIPS = 64
# With no full sketch to start from, Newton's method gets so many starts in no special position.
_SCATTERED_STARTS = 12


class _Misshapen(MechanismError):
    """A link's dimensions make no shape."""


def link_shapes(mechanism: StatedMechanism, known: Mapping[str, LinkShape] | None = None) -> dict[str, LinkShape]:
    """The shape of every moving link, unless it is `known`. The frame's dimensions are checked against its points."""
    holders = links_by_point(mechanism.links)
    stated: dict[str, list[Dimension]] = {link: [] for link in mechanism.links}
    for dimension in stated_dimensions(mechanism):
        for link in set.intersection(*(holders[point] for point in dimension.points)):
            stated[link].append(dimension)
    shapes = {}
    for link, members in mechanism.links.items():
        if known and link in known:
            shapes[link] = known[link]
            continue
        given = stated[link]
        sketch = {point: np.array(mechanism.points[point]) for point in members if point in mechanism.points}
        if link != GROUND:
            try:
                shapes[link] = link_shape(link, members, given, sketch, 3 if is_spatial(mechanism) else 2)
            except _Misshapen as error:
                raise _with_suspect(mechanism, given, error) from None
        elif fault := contradicted(given, sketch):
            raise MechanismError(
                _contradiction(link, fault, sketch, "the coordinates in [points]"), key=_key(fault), links=[link]
            )
    return shapes


def _key(dimension: Dimension) -> tuple[str, str]:
    return f"{dimension.kind}s", dimension.name


def _with_suspect(mechanism: StatedMechanism, given: list[Dimension], error: MechanismError) -> MechanismError:
    """The same refusal, led by the dimension that the sketch speaks against, if it shows them all."""
    evidence = Evidence(mechanism)
    suspects = [suspect for suspect in evidence.suspects if suspect.dimension in given]
    if not suspects or (len(suspects) < len(given) and not suspects[0].stands_out):
        return MechanismError(str(error), key=error.key, links=error.links)
    wrong, advice = suspects[0].dimension, ""
    sides = [d.value for d in given if d.kind == "length" and d != wrong]
    if len(given) == 3 and len(sides) == 2 and wrong.kind == "length":
        advice = f" It is a triangle with {wrong.name} from {abs(sides[0] - sides[1]):.10g} to {sum(sides):.10g}."
    return MechanismError(f"{evidence.accusation(suspects[0])} {error}{advice}", key=_key(wrong), links=error.links)


def link_shape(
    link: str, members: Sequence[str], given: list[Dimension], sketch: dict[str, Floats], axes: int
) -> LinkShape:
    twins = _twins(members, given, sketch)
    points = tuple(dict.fromkeys(twins.values()))
    if len(points) < 2:
        raise MechanismError(
            f"Link {link} has no length: {listed(members)} coincide. Move them apart, "
            f"or give {members[0]}-{members[1]} a length above zero.",
            key=("links", link),
            links=[link],
        )
    sketch = {point: sketch[point] for point in points if point in sketch}
    if (
        axes == 3
        and not given
        and np.linalg.matrix_rank(np.diff(list(sketch.values()), axis=0), rtol=tolerances.ROUNDING) > 1
    ):
        # Lengths define a slender body in space badly, so it is dimensioned as it was given.
        places = [
            Dimension(f"{link}.{p}.{a}", "coordinate", (p,), float(x), given=False)
            for p in points
            for a, x in zip("xyz", sketch[p])
        ]
        return LinkShape(points, twins, tuple(places), np.array(list(sketch.values())), None, ())
    merged = [dataclasses.replace(d, points=tuple(twins[p] for p in d.points)) for d in given]
    usable = _straightened(link, [d for d in merged if len(set(d.points)) == len(d.points)], axes)
    closest = None
    for angles_first in (False, True):
        dimensions = _defining(link, points, usable, sketch, axes, angles_first)
        for shape in _candidates(points, twins, dimensions, sketch, axes):
            if np.isfinite(shape.coordinates).all():
                if not contradicted([d for d in given if d not in dimensions], shape.places({})):
                    return dataclasses.replace(shape, surplus=tuple(d for d in usable if d not in dimensions))
                closest = closest or shape
    if closest and (fault := contradicted(given, closest.places({}))):
        text = _contradiction(link, fault, closest.places({}), "its other dimensions")
        raise _Misshapen(text, key=_key(fault), links=[link])
    raise _Misshapen(
        f"No shape of link {link} has {listed(f'{d.name} = {d.value:g}' for d in dimensions)}. Change one of them.",
        key=("links", link),
        links=[link],
    )


def _twins(members: Sequence[str], given: list[Dimension], sketch: Mapping[str, Floats]) -> dict[str, str]:
    twins = {point: point for point in members}
    drawn = {point: place.tolist() for point, place in sketch.items()}
    related = {frozenset(pair) for d in given for pair in combinations(d.points, 2)}
    zero = {frozenset(d.points) for d in given if d.kind == "length" and d.value == 0}
    for a, b in combinations(members, 2):
        drawn_as_one = a in drawn and drawn[a] == drawn.get(b)
        if (zero and frozenset((a, b)) in zero) or (drawn_as_one and frozenset((a, b)) not in related):
            twins = {point: twins[a] if twin == twins[b] else twin for point, twin in twins.items()}
    return twins


def _triangles(sides: Iterable[frozenset[str]]) -> Iterator[tuple[str, str, str]]:
    later: dict[str, set[str]] = {}
    for first, second in map(sorted, sides):
        later.setdefault(first, set()).add(second)
    for a in sorted(later):
        for b in sorted(later[a]):
            yield from ((a, b, c) for c in sorted(later[a] & later.get(b, set())))


def _straightened(link: str, given: list[Dimension], axes: int) -> list[Dimension]:
    """Three lengths that add up become two and a straight angle, which keeps every digit."""
    lengths = {frozenset(d.points): d for d in given if d.kind == "length"}
    dropped, straight = [], []
    for trio in _triangles(lengths):
        a, b, longest = sorted((lengths[frozenset(pair)] for pair in combinations(trio, 2)), key=lambda d: d.value)
        excess = (longest.value - a.value - b.value) / longest.value
        (middle,) = set(trio) - set(longest.points)
        line = (longest.points[0], middle, longest.points[1])
        if excess > tolerances.ROUNDING:
            advice = f" For a straight link, replace {longest.name} with the angle {'-'.join(line)} = 180."
            raise _Misshapen(
                f"Link {link} makes no triangle: {longest.name} = {longest.value:g} is longer than {a.name} + "
                f"{b.name} = {a.value + b.value:g}, by {excess * longest.value:.3g}."
                + (advice if excess < _NEARLY_STRAIGHT else ""),
                key=("lengths", longest.name),
                links=[link],
            )
        if excess > -tolerances.ROUNDING and axes == 2:
            dropped.append(longest)
            straight.append(Dimension("-".join(line), "angle", line, 180.0, given=False))
    return [d for d in given if d not in dropped] + straight


def _scattered(count: int, axes: int, seed: int = 0) -> Floats:
    """Points in no special position, the same every time."""
    return np.sin(np.arange(1.0, count * axes + 1) ** 2 * (1.7 + seed)).reshape(count, axes)


def _defining(
    link: str,
    points: tuple[str, ...],
    given: list[Dimension],
    sketch: Mapping[str, Floats],
    axes: int,
    angles_first: bool,
) -> tuple[Dimension, ...]:
    """Independent dimensions that fix the shape: the given ones, then ones measured from the sketch."""
    needed = max(1, 2 * len(points) - 3 if axes == 2 else 3 * len(points) - 6)
    sides = {frozenset(d.points): d for d in reversed(given) if d.kind == "length"}
    if len(points) <= 3 and len(sides) == needed:
        return tuple(d for d in given if sides.get(frozenset(d.points)) is d)
    if len(points) == 2 and len(sketch) == 2:
        return (_measured(sketched_dimension(points), sketch),)
    general = _scattered(len(points), axes)
    chosen = independent(given, points, general, needed, tolerances.SINGULAR) if given else []
    if len(chosen) < needed and len(sketch) > 1:
        drawn = np.array(list(sketch.values()))
        spread = general * np.ptp(drawn, axis=0).max() + drawn.mean(0)
        pose = np.array([sketch.get(point, place) for point, place in zip(points, spread)])
        if chosen and len(independent(chosen, points, pose, needed, _INDEPENDENT)) < len(chosen):
            pose = spread
        offered = _measurable(sketch, chosen, angles_first, axes)
        chosen = [_measured(d, sketch) for d in independent(offered, points, pose, needed, _INDEPENDENT)]
    if len(chosen) < needed and axes == 2:
        missing = [point for point in points if point not in sketch]
        raise MechanismError(
            f"Link {link} is under-defined: its shape needs {counted(needed - len(chosen), 'more dimension')}. "
            f"Add lengths or angles between {listed(points)}"
            + (f", or sketch {listed(missing)} in [points]." if missing else "."),
            key=("links", link),
            links=[link],
        )
    return tuple(chosen)


def _measured(dimension: Dimension, sketch: Mapping[str, Floats]) -> Dimension:
    return dataclasses.replace(dimension, value=float(measure(dimension, sketch))) if dimension.sketched else dimension


def _measurable(
    sketch: Mapping[str, Floats], chosen: list[Dimension], angles_first: bool, axes: int
) -> Iterator[Dimension]:
    """The chosen dimensions, then each sketched point's lengths and angles to the points before it, unmeasured."""
    yield from chosen
    drawn = list(sketch)
    for index, point in enumerate(drawn):
        earlier = drawn[:index]
        lengths = [(other, point) for other in earlier]
        angles = [(b, a, point) for a in earlier[:2] for b in earlier[:3] if a != b and axes == 2]
        for members in lengths[:1] + angles + lengths[1:] if angles_first else lengths[:2] + angles + lengths[2:]:
            yield sketched_dimension(members)


def _candidates(
    points: tuple[str, ...],
    twins: dict[str, str],
    dimensions: tuple[Dimension, ...],
    sketch: Mapping[str, Floats],
    axes: int,
) -> Iterator[LinkShape]:
    """Shapes with these dimensions, the likeliest first. Surplus dimensions may call for a later one."""
    placements = construction(points, dimensions) if axes == 2 else None
    hands = tuple(_hand(step, points, sketch) for step in placements[1:]) if placements else ()
    starts = [np.array([sketch[p] - sketch[points[0]] for p in points])] if len(sketch) == len(points) else []
    if starts and not any(d.given for d in dimensions):
        yield LinkShape(points, twins, dimensions, starts[0], placements, hands)
    if placements:
        flips = islice(product((1, -1), repeat=len(hands)), _MOST_FLIPS)
        tries = ((_scattered(len(points), 2), tuple(h * f for h, f in zip(hands, flip))) for flip in flips)
    else:
        scale = max(d.value for d in dimensions if d.kind == "length") if not starts else 0.0
        starts = starts or [scale * _scattered(len(points), axes, seed) for seed in range(_SCATTERED_STARTS)]
        tries = ((start, hands) for start in starts)
    for start, chosen in tries:
        rough = LinkShape(points, twins, dimensions, start, placements, chosen)
        yield dataclasses.replace(rough, coordinates=rough.build({}))


def _hand(step: Placement, points: tuple[str, ...], sketch: Mapping[str, Floats]) -> float:
    """+1 if centre, other and point run counter-clockwise: as sketched, or else as listed."""
    trio = (step.centre, step.other, step.point)
    if all(point in sketch for point in trio):
        a, b, c = as_complex([sketch[point] for point in trio])
        if abs(area := cross(b - a, c - a)) > tolerances.ROUNDING * abs(b - a) * abs(c - a):
            return float(np.sign(area))
    i, j, k = (points.index(point) for point in trio)
    return float(np.sign((j - i) * (k - i) * (k - j)))


def contradicted(given: list[Dimension], places: Mapping[str, Floats]) -> Dimension | None:
    scale = float(np.ptp(list(places.values()), axis=0).max() or 1.0) if given else 1.0
    return next((d for d in given if abs(miss(d, d.value, places, scale)) > tolerances.CLOSURE), None)


def _contradiction(link: str, fault: Dimension, places: Mapping[str, Floats], source: str) -> str:
    return (
        f"The dimensions of link {link} contradict each other: {fault.name} is given as {fault.value:.12g}, "
        f"but {source} make it {measure(fault, places):.12g}. Correct it or leave it out."
    )
