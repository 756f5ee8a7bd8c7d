"""Where a link may be missing from a mechanism that has one freedom too many."""

import contextlib
import math
from itertools import combinations

from inverse.assemblies.reference import find_reference
from inverse.circuits.departure import trace_reference
from inverse.formulation import Formulation, unexamined
from loops.errors import BackstrideError, MechanismError, figure, listed
from loops.model.stated import GROUND, StatedMechanism, links_with, point_names

_PAIRS_TRIED = 150
_OFFERED = 3
# Of the bars that would make the count right, this many are set in motion.
_MOVED = 6


def with_missing_link(mechanism: StatedMechanism, error: MechanismError) -> MechanismError:
    """The refusal for too few drivers, led by the pins that one more bar would best join, if there are any."""
    bars = []
    for pair in _unjoined(mechanism)[:_PAIRS_TRIED]:
        with contextlib.suppress(BackstrideError):
            if not (formulation := _joined(mechanism, pair)).equations.redundant:
                bars.append((pair, formulation))
        if len(bars) == _MOVED:
            break
    if not bars:
        return MechanismError(str(error), key=error.key, links=error.links)
    (a, b), *others = [pair for pair, formulation in sorted(bars, key=lambda bar: not _turns_fully(bar[1]))][:_OFFERED]
    apart = _distance(mechanism, (a, b))
    sketched = f", which are sketched {figure(apart)} {mechanism.units} apart" if math.isfinite(apart) else ""
    instead = f" A bar {listed(map('-'.join, others), 'or')} would also do." if others else ""
    guess = f"A link may be missing: nothing joins {a} and {b}{sketched}.{instead}"
    # A link that dangles is more often the work of a misspelt point.
    return MechanismError(f"{error} {guess}" if error.links else f"{guess} {error}", key=("links",), links=error.links)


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
    hubs = {point for driver in mechanism.drivers for point in driver.angle or () if GROUND in owners.get(point, ())}

    def unlikely(point: str) -> int:
        """A traced point or a crank's hub seldom takes another bar, and another point that joins nothing wants one."""
        if owners[point] == [GROUND]:
            return -1
        if len(owners[point]) == 1 and mechanism.trace:
            return 1 if point in mechanism.trace else -1
        return int(point in hubs)

    pairs = [(a, b) for a, b in combinations(owners, 2) if not reach[a] & reach[b]]
    return sorted(pairs, key=lambda pair: (sum(map(unlikely, pair)), _distance(mechanism, pair)))


def _joined(mechanism: StatedMechanism, pair: tuple[str, str]) -> Formulation:
    sketched = math.isfinite(_distance(mechanism, pair))
    length = {} if sketched else {"-".join(pair): max(mechanism.lengths.values(), default=1.0)}
    name = "'".join(mechanism.links)[:99] + "+"
    trial = mechanism.replace(links={**mechanism.links, name: pair}, lengths={**mechanism.lengths, **length})
    return Formulation(unexamined(trial))


def _turns_fully(formulation: Formulation) -> bool:
    if formulation.turning.tolist() != [True] or not formulation.is_fully_sketched:
        return False
    try:
        reference = find_reference(formulation)
        circuit = trace_reference(formulation, reference.u, reference.inputs)[0]
    except BackstrideError:
        return False
    return bool(circuit and circuit.turns)
