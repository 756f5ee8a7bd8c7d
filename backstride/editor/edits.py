"""Carries out what the page asks for. An edit turns one text of the file into another, so undoing it is going back."""

from collections.abc import Callable

from backstride.editor import building, reshaping
from backstride.editor.bench import Bench
from backstride.editor.fields import Fields
from backstride.editor.restating import Edited, exact
from backstride.editor.views import traced
from loops import limits
from loops.errors import BackstrideError, suggestion
from loops.files import storage
from loops.files.rewriting import FileText, Value
from loops.model.stated import unit_name
from loops.model.walker import Walker


def _with_heading(bench: Bench, fields: Fields, key: str, value: Value) -> Edited:
    text = FileText(bench.text)
    text.put_heading(key, value)
    return Edited(Bench(str(text)), fields.inputs())


def _trace(bench: Bench, fields: Fields) -> Edited:
    point = reshaping.placed_point(bench, fields.text("point"))
    if not bench.outline.links_with(point):
        raise BackstrideError(f"{point} is on no link, so it has no path.")
    others = [other for other in traced(bench) if other != point]
    return _with_heading(bench, fields, "trace", [*others, point] if fields.flag("traced") else others)


def _title(bench: Bench, fields: Fields) -> Edited:
    return _with_heading(bench, fields, "name", fields.text("name"))


def _units(bench: Bench, fields: Fields) -> Edited:
    return _with_heading(bench, fields, "units", unit_name(fields.text("units")))


def _walker(bench: Bench, fields: Fields) -> Edited:
    """Phases are spaced anew only if their number changes, since the file's own may be uneven."""
    if not bench.stated:
        raise BackstrideError("Finish the leg before you make a walker of it.")
    copies, mirror, before = fields.number("copies"), fields.flag("mirror"), bench.stated.walker or Walker()
    if copies < 1 or copies % 1:
        raise BackstrideError(f"The number of legs is a whole number from 1, not {copies:g}.")
    limits.check_count(int(copies), limits.PHASES, "legs round the crank")
    text = FileText(bench.text)
    if copies != len(before.phases) or not bench.stated.walker:
        text.put("walker", text.spelt("walker", "phases"), [exact(360 * k / copies, 360) for k in range(int(copies))])
    if mirror != before.mirror:
        text.put("walker", text.spelt("walker", "mirror"), mirror)
    if copies == 1 and not mirror and before.mass is None and before.centre is None:
        text.remove("walker", 0)
    return Edited(Bench(str(text)), fields.inputs())


def _whole_text(bench: Bench, fields: Fields) -> Edited:
    if not isinstance(text := fields.raw("text"), str):
        raise BackstrideError("The file's text must be text.")
    # Half of a surrogate pair, which JSON can carry, is refused as it is decoded.
    data = text.encode("utf-8", "surrogatepass")
    storage.check_size(data, "The text", limits.FILE_BYTES)
    return Edited(Bench(storage.decode(data, "The text", "utf-8")), None)


_EDITS: dict[str, Callable[[Bench, Fields], Edited]] = {
    "move": reshaping.move,
    "dimension": reshaping.set_dimension,
    "lock": reshaping.lock,
    "assembly": reshaping.assemble,
    "add_pin": building.add_pin,
    "add_link": building.add_link,
    "attach": building.attach,
    "detach": building.detach,
    "fix": building.fix,
    "remove_pin": building.remove_pin,
    "remove_link": building.remove_link,
    "add_slider": building.add_slider,
    "remove_slider": building.remove_slider,
    "add_driver": building.add_driver,
    "remove_driver": building.remove_driver,
    "trace": _trace,
    "title": _title,
    "units": _units,
    "walker": _walker,
    "text": _whole_text,
}


def edited(bench: Bench, request: object) -> Edited:
    fields = Fields(request)
    if (name := fields.text("op")) not in _EDITS:
        raise BackstrideError(f"There is no edit '{name}'. {suggestion(name, _EDITS)}")
    if name != "text" and not bench.is_readable:
        raise BackstrideError(f"Mend the file's text first. {bench.problem.text if bench.problem else ''}")
    return _EDITS[name](bench, fields)
