"""Puts a new sketch into the text of a mechanism file, and leaves the rest as the user wrote it."""

from collections.abc import Mapping, MutableMapping, Sequence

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
    import tomlkit

    document = tomlkit.parse(file.as_toml(text))
    points = document[_key(document, "points")]
    assert isinstance(points, MutableMapping)
    spelt = {values.spelling(values.name(key, ("points",)), sketch): key for key in points}
    for point, place in sketch.items():
        points[spelt.get(point, point)] = list(place)
    drivers = document.get(_key(document, "drivers"), [])
    for driver, start in zip([drivers] if isinstance(drivers, MutableMapping) else drivers, starts):
        driver[_key(driver, "start")] = float(f"{start:.15g}")
    return tomlkit.dumps(document)


def _key(table: Mapping[str, object], word: str) -> str:
    """The key as the file spells it."""
    return next((key for key in table if key.strip().lower() == word), word)
