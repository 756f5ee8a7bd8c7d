"""Puts a new sketch into the text of a mechanism file, and leaves the rest as the user wrote it."""

from collections.abc import Mapping, Sequence

from loops.files import file
from loops.model import values
from loops.model.stated import Same, StatedMechanism


def keeping_source(mechanism: Same, text: str) -> Same:
    vars(mechanism)["_source"] = text
    return mechanism


def source_of(mechanism: StatedMechanism) -> str:
    """The text that the mechanism was read from, or else what saving it would write."""
    return vars(mechanism).get("_source") or file.dumps(mechanism)


def with_sketch(text: str, sketch: Mapping[str, Sequence[float]], starts: Sequence[float]) -> str:
    """The text with these points in [points], and each driver's `start`."""
    from loops.files.rewriting import FileText

    rewritten = FileText(text)
    spelt = {values.spelling(values.name(key, ("points",)), sketch): key for key in rewritten.keys("points")}
    for point, place in sketch.items():
        rewritten.put("points", spelt.get(point, point), place)
    for index, start in enumerate(starts):
        rewritten.put_in("drivers", index, "start", float(f"{start:.15g}"))
    return str(rewritten)
