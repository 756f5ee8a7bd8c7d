"""Writes a changed sketch into the text: in as few lines as will do, and in round numbers if the machine allows."""

import math
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, field, replace

import numpy as np

from backstride.editor.bench import Bench, Places, defining
from backstride.editor.outline import table_of
from backstride.editor.posing import Posed, inputs_in, posed
from loops import tolerances
from loops.arrays import wrapped
from loops.files.rewriting import FileText
from loops.model.dimensions import Dimension, measure
from loops.model.stated import GROUND

# What a drag changes is written to this many significant digits of the size, and to these decimals of a degree.
_DIGITS, _ANGLE_DECIMALS = 4, 2
# Numbers that must keep equal lengths equal have these significant digits, which the solver takes for exact.
_EXACT_DIGITS = 14
# In sizes: a rounded mechanism whose pose is further than this from the sketch is another one.
_SAME_MACHINE = 0.01
_RESTARTED = "The file now starts in the pose on the screen."


@dataclass(frozen=True)
class Edited:
    """`inputs` are those of the pose to show next, and `made` names the pins and the link that were added."""

    bench: Bench
    inputs: list[float] | None
    notes: list[str] = field(default_factory=list)
    made: list[str] = field(default_factory=list)


@dataclass(frozen=True)
class Change:
    """The pose that was `shown` on the `old` bench becomes `places` on the `new`, whose text has its links already.

    `typed` points are written as they are given.
    """

    old: Bench
    new: Bench
    shown: Posed
    places: Places
    typed: Sequence[str] = ()


def exact(value: float, size: float) -> float:
    return round(value, _EXACT_DIGITS - 1 - math.floor(math.log10(size))) + 0.0


def rounded(value: float, size: float) -> float:
    """
    >>> rounded(12.3456, 236), rounded(12.3456, 65)
    (12.3, 12.35)
    """
    return round(value, _DIGITS - 1 - math.floor(math.log10(size))) + 0.0


def _measured(dimension: Dimension, places: Places) -> float | None:
    """An angle is taken in the turn that it is stated in."""
    if not all(point in places for point in dimension.points):
        return None
    value = float(measure(dimension, {point: np.array(places[point]) for point in dimension.points}))
    if dimension.kind == "angle":
        return dimension.value + math.degrees(wrapped(math.radians(value - dimension.value)))
    return value


def _is_changed(change: Change, dimension: Dimension) -> bool:
    before, after = _measured(dimension, change.shown.places), _measured(dimension, change.places)
    scale = change.old.size if dimension.kind == "length" else math.degrees(1)
    return after is not None and (before is None or abs(after - before) > tolerances.CLOSURE * scale)


def _remeasured(change: Change) -> dict[str, float]:
    """The stated dimensions that the change alters. One that is wrong in the file, and was not touched, stays wrong."""
    moved = {point for point, place in change.places.items() if place != change.shown.places.get(point)}
    loose = [d for d in change.new.outline.dimensions if d.name not in change.new.locked and moved & set(d.points)]
    return {d.name: _measured(d, change.places) or 0.0 for d in loose if _is_changed(change, d)}


def trial_of(change: Change) -> tuple[Bench, list[float] | None]:
    """The changed mechanism to every digit, starting in the pose on the screen, and the inputs of that pose."""
    stated = change.new.stated
    inputs = inputs_in(stated, change.places, change.shown.inputs) if stated else None
    return change.new.varied(change.places, _remeasured(change), inputs), inputs


def restated(change: Change) -> Edited:
    """The change as a text. The file keeps its start inputs if the changed mechanism can be moved to them."""
    trial, inputs = trial_of(change)
    starts = posed(change.old, None).inputs
    sketch, notes = Posed(inputs or [], change.places), []
    if change.shown.inputs != starts:
        if trial.solver and len(starts) == len(trial.solver.starts) and not (back := posed(trial, starts)).stopped:
            sketch = back
        else:
            notes.append(_RESTARTED)
    typed = change.typed if sketch.places is change.places else set(change.typed) & set(change.new.outline.frame)
    for text in _texts(replace(change, typed=tuple(typed)), sketch):
        if _is_as_good(bench := Bench(text), trial, sketch):
            break
    return Edited(bench, None if sketch.places is change.places else inputs, notes)


def _is_as_good(bench: Bench, trial: Bench, sketch: Posed) -> bool:
    if not trial.solver:
        links = bench.problem.links if bench.problem else ()
        return bench.solver is not None or (trial.problem is not None and links == trial.problem.links)
    if not bench.solver or (bench.misgiving and not trial.misgiving) or len(bench.notes) > len(trial.notes):
        return False
    if trial.misgiving:
        return True
    apart = max(math.dist(place, sketch.places[point]) for point, place in bench.start.items())
    turns = [solver.turns if len(solver.starts) == 1 else 0 for solver in (bench.solver, trial.solver)]
    return apart < _SAME_MACHINE * trial.size and turns[0] == turns[1]


def _texts(change: Change, sketch: Posed) -> Iterator[str]:
    """From the least and roundest change of the text to the most exact."""
    before, outline, size = change.old.start, change.new.outline, change.old.size
    moved = [
        point
        for point, place in sketch.places.items()
        if point not in outline.sketch
        or point in change.typed
        or math.dist(place, before.get(point, place)) > tolerances.SINGULAR * size
    ]
    # A file of coordinates alone stays one until some must be rounded, which would change its lengths.
    sizes = _sizes(change) if outline.dimensions or not set(moved) <= set(change.typed) else {}
    yield _text(change, sketch, moved, sizes, is_round=True)
    if not sizes:
        return
    everything = [point for point in sketch.places if point in moved or point not in outline.frame]
    if everything != moved:
        yield _text(change, sketch, everything, sizes, is_round=True)
    yield _text(change, sketch, everything, sizes, is_round=False)


def _sizes(change: Change) -> dict[Dimension, bool]:
    """The dimensions to write, each with whether it may be rounded: one that the change left alone may not."""
    outline, altered = change.new.outline, _remeasured(change)
    stated = tuple(replace(d, value=altered.get(d.name, d.value)) for d in outline.dimensions)
    sizes = {dimension: True for dimension in stated if dimension.name in altered}
    remeasured = replace(outline, dimensions=stated)
    for link in (link for link in outline.links if link != GROUND):
        for dimension in defining(remeasured, link, change.places):
            if dimension.sketched:
                was_held = change.old.outline.links_with(*dimension.points)
                sizes[dimension] = not was_held or _is_changed(change, dimension)
    return sizes


def _text(change: Change, sketch: Posed, points: Sequence[str], sizes: Mapping[Dimension, bool], is_round: bool) -> str:
    outline, size, text = change.new.outline, change.old.size, FileText(change.new.text)
    written = dict(outline.sketch)
    for point in points:
        to_digits = rounded if is_round and point not in change.typed else exact
        x, y = (to_digits(value, size) for value in sketch.places[point])
        if (x, y) != outline.sketch.get(point):
            text.put("points", outline.key("points", point), (x, y))
        written[point] = x, y
    for dimension, may_round in sizes.items():
        if set(dimension.points) <= set(outline.frame):
            # The frame's coordinates rule, and its dimensions must agree with them to every digit.
            value = exact(_measured(dimension, written) or 0.0, size)
        elif dimension.kind == "angle":
            value = round(dimension.value, _ANGLE_DECIMALS) if is_round and may_round else exact(dimension.value, 360)
        else:
            value = (rounded if is_round and may_round else exact)(dimension.value, size)
        text.put(table_of(dimension), outline.key(table_of(dimension), dimension.name), value)
    for (index, driver), start in zip(outline.drivers.items(), sketch.inputs):
        scale = 360 if driver.angle else size
        if driver.start is not None and abs(start - driver.start) > tolerances.SINGULAR * scale:
            text.put_in("drivers", index, "start", (rounded if is_round else exact)(start, scale))
    return str(text)
