"""Steers a design toward links that stack: it picks the order that is nearest to turning, and keeps that clear."""

import math
from collections.abc import Callable
from dataclasses import replace
from itertools import combinations

from backstride.synthesis.invention.candidates import Candidate, Layout
from backstride.synthesis.invention.clearances import tracks_of
from backstride.synthesis.invention.hunts import Hunt
from backstride.synthesis.invention.problem import FINE, Problem
from backstride.synthesis.invention.stackable import stackable_of
from backstride.synthesis.machines.stacks import Clearance, StackRule
from export.parts.stacking.bodies import Pin, Plate
from export.parts.stacking.choices import choices_of
from export.parts.stacking.clashes import Clashes, Meeting, find_clashes
from export.parts.stacking.search import Allowance, search
from loops.arrays import Indices


def refined(hunt: Hunt, problem: Problem, candidate: Candidate) -> Candidate:
    return _steered(hunt, candidate, lambda guided, start: guided.refine(problem, start))


def polished(hunt: Hunt, candidate: Candidate, until: float) -> Candidate:
    return _steered(hunt, candidate, lambda guided, start: guided.polish(start, until))


def _steered(hunt: Hunt, candidate: Candidate, improve: Callable[[Hunt, Candidate], Candidate]) -> Candidate:
    """What `improve` makes of it. If the links must stack, it is sound only if they do."""
    if not (rule := hunt.rules.stack):
        return improve(hunt, candidate)
    # Clearances are dear to follow, and many a design stacks without them.
    free = improve(hunt, candidate)
    if _stacks(rule, free):
        return free
    for start in (free, candidate):
        if (clashes := _clashes(rule, start)) and (layers := _nearest_order(rule, clashes)) is not None:
            guided = replace(rule, clearances=_clearances(rule, start.layout, layers))
            steered = improve(hunt.with_rules(replace(hunt.rules, stack=guided)), replace(start, tried=free.tried))
            if _stacks(rule, steered):
                return steered
            free = replace(free, tried=steered.tried)
    return replace(free, misfit=math.inf, sound=False)


def _stacks(rule: StackRule, candidate: Candidate) -> bool:
    clashes = _clashes(rule, candidate)
    return clashes is not None and _order(rule, clashes) is not None


def _clashes(rule: StackRule, candidate: Candidate) -> Clashes | None:
    """Plates and pins are named by their numbers. None if the design does not run."""
    trials = candidate.run(FINE.poses)
    if not trials.round.runs.all():
        return None
    tracks, stackable = tracks_of(trials)[..., 0], stackable_of(candidate.layout, rule.on_crankshaft)
    plates = [Plate(str(plate), tracks[points].T, rule.width / 2) for plate, points in enumerate(stackable.plates)]
    pins = [
        Pin(str(pin), tracks[point], rule.pin / 2, [str(plate) for plate in joined])
        for pin, (point, joined) in enumerate(stackable.pins)
    ]
    return find_clashes(plates, pins, [(str(lower), str(higher)) for lower, higher in stackable.below])


def _order(rule: StackRule, clashes: Clashes) -> Indices | None:
    # With ten plates at most, the search needs no limit.
    plates = len(clashes.plates)
    return search(choices_of(clashes), min(rule.max_layers or plates, plates), Allowance(math.inf))


def _nearest_order(rule: StackRule, clashes: Clashes) -> Indices | None:
    """One that respects the deepest clashes. None if one without a gap must go: no slope leads out of that."""
    if (layers := _order(rule, clashes)) is not None:
        return layers
    depths: dict[Meeting | tuple[str, str], float] = {pair: gap / rule.width for pair, gap in clashes.overlaps.items()}
    depths |= {meeting: 2 * meeting.gap / (rule.width + rule.pin) for meeting in clashes.meetings}

    def order_with(kept: set[Meeting | tuple[str, str]]) -> Indices | None:
        overlaps = {pair: gap for pair, gap in clashes.overlaps.items() if pair in kept}
        meetings = [meeting for meeting in clashes.meetings if meeting in kept]
        return _order(rule, replace(clashes, overlaps=overlaps, meetings=meetings))

    kept = {clash for clash, depth in depths.items() if not depth}
    if order_with(kept) is None:
        return None
    for clash in sorted((clash for clash in depths if clash not in kept), key=depths.__getitem__):
        if order_with(kept | {clash}) is not None:
            kept.add(clash)
    return order_with(kept)


def _clearances(rule: StackRule, layout: Layout, layers: Indices) -> list[Clearance]:
    """What must not touch in this order."""
    if rule.max_layers is None:
        # With a layer to each plate, less has to stay clear.
        layers = layers.argsort(kind="stable").argsort()
    plates, pins, _ = stackable_of(layout, rule.on_crankshaft)
    sharing = [(a, b) for a, b in combinations(range(len(plates)), 2) if layers[a] == layers[b]]
    clearances = [Clearance(plates[a], plates[b], rule.width) for a, b in sharing]
    for pin, joined in pins:
        low, high = layers[joined].min(), layers[joined].max()
        passed = [link for link in range(len(plates)) if link not in joined and low <= layers[link] <= high]
        clearances += [Clearance([pin], plates[link], (rule.width + rule.pin) / 2) for link in passed]
    return clearances
