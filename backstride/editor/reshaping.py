"""Edits that change the links' shapes or the assembly: a dragged pin, a typed dimension, a lock."""

from collections.abc import Mapping
from dataclasses import replace

import numpy as np

from backstride.editor.bench import Bench, Places
from backstride.editor.fields import Fields, as_place
from backstride.editor.outline import LOCK, table_of
from backstride.editor.posing import Posed, inputs_in, posed
from backstride.editor.restating import Change, Edited, exact, restated
from backstride.editor.settling import Condition, Sketch, dragged, grown
from inverse.equations.inputs import measured_input
from loops.arrays import Floats, wrapped
from loops.errors import BackstrideError, listed, suggestion
from loops.files.rewriting import FileText
from loops.model import values
from loops.model.dimensions import Dimension
from loops.model.stated import GROUND, Driver, StatedMechanism


def placed_point(bench: Bench, word: str) -> str:
    if word not in bench.outline.points:
        raise BackstrideError(f"There is no pin '{word}'. {suggestion(word, bench.outline.points)}")
    if word not in bench.start:
        raise BackstrideError(f"Pin {word} has no place yet. Give it one in the file's [points].")
    return word


def _sketch(bench: Bench, places: Places) -> Sketch:
    pins = {point: point for point in places} | (bench.solver.measures.pins if bench.solver else {})
    fixed = [point for point in bench.outline.frame if point in places]
    return Sketch(places, pins, fixed, list(bench.outline.sliders.values()), bench.size)


def _is_placed(dimension: Dimension, places: Places) -> bool:
    return all(point in places for point in dimension.points)


def moved(bench: Bench, fields: Fields) -> Change:
    point, to, shown = placed_point(bench, fields.text("point")), fields.place("to"), posed(bench, fields.inputs())
    held = [d for d in bench.outline.dimensions if d.name in bench.locked and _is_placed(d, shown.places)]
    places = dragged(_sketch(bench, shown.places), point, to, held)
    if places is None:
        what = f"the locks on {listed(d.name for d in held)}" if held else "its sliders"
        raise BackstrideError(f"No pose near this one keeps {what}. Unlock a dimension, or type another value.")
    return Change(bench, bench, shown, places, [point] if places[point] == to else [])


def move(bench: Bench, fields: Fields) -> Edited:
    change = moved(bench, fields)
    edited = restated(change)
    if edited.bench.text == bench.text and not change.typed:
        return replace(edited, notes=[f"Locks and sliders hold {fields.text('point')} where it is."])
    return edited


def _dimension(bench: Bench, name: str) -> Dimension:
    stated = {dimension.name: dimension for dimension in bench.outline.dimensions}
    known = {name: dimension for name, (_, dimension) in bench.dimensions.items()} | stated
    if name not in known:
        raise BackstrideError(f"There is no dimension '{name}'. {suggestion(name, known)}")
    return known[name]


def _with_lock(bench: Bench, dimension: Dimension, locked: bool, value: float | None = None) -> Bench:
    """The dimension is stated, if it was not, so that it has a line to carry the lock."""
    text, table = FileText(bench.text), table_of(dimension)
    key = bench.outline.key(table, dimension.name)
    if value is not None or key not in text.keys(table):
        text.put(table, key, exact(dimension.value, bench.size) if value is None else value)
    comment = text.comment(table, key)
    own = comment[found.end() :] if (found := LOCK.match(comment)) else comment
    text.put_comment(table, key, (f"locked: {own}" if own else "locked") if locked else own)
    return Bench(str(text))


def lock(bench: Bench, fields: Fields) -> Edited:
    dimension, locked = _dimension(bench, fields.text("name")), fields.flag("locked")
    if locked == (dimension.name in bench.locked):
        return Edited(bench, fields.inputs())
    marked = _with_lock(bench, dimension, locked)
    if len(marked.outline.dimensions) > len(bench.outline.dimensions):
        # A file that states one dimension states them all, so that none hangs on the sketch.
        marked = restated(Change(bench, marked, posed(bench, None), bench.start)).bench
    return Edited(marked, fields.inputs())


def set_dimension(bench: Bench, fields: Fields) -> Edited:
    """The other dimensions and the inputs stay. If a loop opens on the way, the sketch stays too, and shows why."""
    dimension = _dimension(bench, fields.text("name"))
    value = values.number(fields.raw("value"), (dimension.name,))
    if dimension.kind == "length" and value <= 0:
        raise BackstrideError(f"{dimension.name} must be above zero, not {value:g}.")
    shown, typed = posed(bench, None), _with_lock(bench, dimension, True, value)
    frame = _frame_with(bench, replace(dimension, value=value))
    is_sound = not bench.misgiving if bench.problem is None else bench.problem.unfinished
    places = _grown(bench, replace(dimension, value=value), frame) if is_sound else None
    if places is None:
        # The other dimensions are stated first, from the sketch as it was.
        before = _with_lock(bench, dimension, True)
        stated = restated(Change(bench, before, shown, shown.places)).bench if is_sound else before
        typed = _with_frame(_with_lock(stated, _dimension(stated, dimension.name), True, value), frame)
        if not (typed.misgiving and typed.misgiving.suspect == dimension.name):
            return Edited(typed, fields.inputs())
        bench, shown, places = typed, posed(typed, None), typed.start
    return replace(restated(Change(bench, typed, shown, places, list(frame))), inputs=fields.inputs())


def _frame_with(bench: Bench, dimension: Dimension) -> Places:
    """A dimension of the frame is met by moving its last point: along the line, or about the angle's corner."""
    if not set(dimension.points) <= set(bench.outline.frame):
        return {}
    *others, last = (complex(*bench.start[placed_point(bench, point)]) for point in dimension.points)
    centre, arm = others[-1], last - others[-1]
    if not arm or (len(others) > 1 and others[0] == centre):
        raise BackstrideError(f"The points of {dimension.name} coincide. Drag them apart first.")
    if dimension.kind == "length":
        place = centre + arm / abs(arm) * dimension.value
    else:
        place = centre + abs(arm) * np.exp(1j * (np.angle(others[0] - centre) + np.radians(dimension.value)))
    point = dimension.points[-1]
    for other in bench.outline.dimensions:
        on_frame = set(other.points) <= set(bench.outline.frame)
        if on_frame and point in other.points and other.name in bench.locked - {dimension.name}:
            raise BackstrideError(f"That would move {point}, and {other.name} is locked. Unlock it first.")
    return {point: (float(place.real), float(place.imag))}


def _with_frame(bench: Bench, frame: Places) -> Bench:
    text = FileText(bench.text)
    for point, place in frame.items():
        text.put("points", bench.outline.key("points", point), [exact(x, bench.size) for x in place])
    return Bench(str(text)) if frame else bench


def _grown(bench: Bench, changed: Dimension, frame: Places) -> Places | None:
    moving = {name: d for name, (link, d) in bench.dimensions.items() if link != GROUND}
    if not frame:
        # A locked dimension that follows from others must still hold. The unlocked ones are measured afresh.
        moving |= {d.name: d for d in bench.outline.dimensions if d.name in bench.locked} | {changed.name: changed}
    wanted = [d for d in moving.values() if _is_placed(d, bench.start)]
    drivers = bench.stated.drivers if bench.stated and bench.solver else ()
    steady = [_steady(bench.stated, driver, bench) for driver in drivers if bench.stated]
    return grown(_sketch(bench, bench.start), wanted, frame, steady)


def _steady(mechanism: StatedMechanism, driver: Driver, bench: Bench) -> Condition:
    before = measured_input(mechanism, driver, {point: np.array(place) for point, place in bench.start.items()})

    def condition(at: Mapping[str, Floats]) -> Floats:
        change = measured_input(mechanism, driver, at) - before
        return wrapped(change) if driver.angle else change / bench.size

    return condition


def assemble(bench: Bench, fields: Fields) -> Edited:
    """Another assembly of the same links becomes the sketch."""
    given = values.table(fields.raw("points"), "points")
    if not bench.stated or set(given) != set(bench.outline.points):
        raise BackstrideError("That assembly belongs to another mechanism than the one on the screen.")
    frame = {point: bench.outline.sketch[point] for point in bench.outline.frame}
    places = {point: as_place(place, point) for point, place in given.items()} | frame
    inputs = inputs_in(bench.stated, places, fields.inputs() or ()) or []
    # No dimension changes, so the new pose stands for the one that was shown too.
    shown = Posed(posed(bench, None).inputs or inputs, places) if bench.solver else Posed([], places)
    return restated(Change(bench, bench, shown, places))
