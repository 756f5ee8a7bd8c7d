"""Where a link may be missing from a mechanism that has one freedom too many."""

import contextlib
import math
from itertools import combinations

from inverse.assemblies.reference import find_reference
from inverse.circuits.departure import trace_reference
from inverse.formulation import Formulation, unexamined
from loops import limits
from loops.errors import BackstrideError, MechanismError, figure, listed
from loops.model.stated import GROUND, StatedMechanism, links_with, point_names

# Each pair of points costs a plan, so only the likeliest are tried, and the refusal still comes soon.
_PAIRS_TRIED = 150
# The refusal names this many bars: the best, and others that would also do.
_OFFERED = 3
# Of the bars that would make the count right, this many are set in motion.
_MOVED = 6


def with_missing_link(mechanism: StatedMechanism, error: MechanismError) -> MechanismError:
    """The refusal for too few drivers, led by the pins that one more bar would best join, if there are any."""
    bars = _bars_that_fit(mechanism)
    if not bars:
        return MechanismError(str(error), key=error.key, links=error.links)
    turning_first = sorted(bars, key=lambda pair: not _turns_fully(bars[pair]))
    (a, b), *others = turning_first[:_OFFERED]
    apart = _distance(mechanism, (a, b))
    sketched = f", which are sketched {figure(apart)} {mechanism.units} apart" if math.isfinite(apart) else ""
    instead = f" A bar {listed(map('-'.join, others), 'or')} would also do." if others else ""
    guess = f"A link may be missing: nothing joins {a} and {b}{sketched}.{instead}"
    # A link that dangles is more often the work of a misspelt point.
    return MechanismError(f"{error} {guess}" if error.links else f"{guess} {error}", key=("links",), links=error.links)


def _bars_that_fit(mechanism: StatedMechanism) -> dict[tuple[str, str], Formulation]:
    """The likeliest pairs of points between which a bar takes the spare freedom, and the mechanism with each."""
    bars = {}
    for pair in _unjoined(mechanism)[:_PAIRS_TRIED]:
        with contextlib.suppress(BackstrideError):
            formulation = _joined(mechanism, pair)
            if not formulation.equations.redundant:
                bars[pair] = formulation
        if len(bars) == _MOVED:
            break
    return bars


def _distance(mechanism: StatedMechanism, pair: tuple[str, str]) -> float:
    places = [mechanism.points[point] for point in pair if point in mechanism.points]
    return math.dist(*places) if len(places) == 2 else math.inf


def _unjoined(mechanism: StatedMechanism) -> list[tuple[str, str]]:
    """Pairs of points, pins and near ones first. A bar between two links that meet would only weld them together."""
    guides = {point for slider in mechanism.sliders for point in slider.along}
    owners = {point: links_with(mechanism, point) for point in point_names(mechanism) if point not in guides}
    reach = {point: {p for link in links for p in mechanism.links[link]} for point, links in owners.items()}

    for slider in mechanism.sliders:
        for point in reach.keys() & slider.points:
            reach[point].update(slider.along)
    on_cranks = {point for driver in mechanism.drivers for point in driver.angle or ()}
    hubs = {point for point in on_cranks if GROUND in owners.get(point, ())}

    def unlikely(point: str) -> int:
        """A traced point or a crank's hub seldom takes another bar, and another point that joins nothing wants one."""
        if owners[point] == [GROUND]:
            return -1
        if len(owners[point]) == 1 and mechanism.trace:
            return 1 if point in mechanism.trace else -1
        return 1 if point in hubs else 0

    pairs = [(a, b) for a, b in combinations(owners, 2) if not reach[a] & reach[b]]
    return sorted(pairs, key=lambda pair: (sum(map(unlikely, pair)), _distance(mechanism, pair)))


def _joined(mechanism: StatedMechanism, pair: tuple[str, str]) -> Formulation:
    sketched = math.isfinite(_distance(mechanism, pair))
    length = {} if sketched else {"-".join(pair): max(mechanism.lengths.values(), default=1.0)}
    # Made of the other links' names, so that it is none of them.
    name = "'".join(mechanism.links)[: limits.NAME_CHARACTERS - 1] + "+"
    trial = mechanism.replace(links={**mechanism.links, name: pair}, lengths={**mechanism.lengths, **length})
    return Formulation(unexamined(trial))


def _turns_fully(formulation: Formulation) -> bool:
    if not formulation.is_turned or not formulation.is_fully_sketched:
        return False
    try:
        reference = find_reference(formulation)
        circuit = trace_reference(formulation, reference.u, reference.inputs)[0]
    except BackstrideError:
        return False
    return bool(circuit and circuit.turns)
