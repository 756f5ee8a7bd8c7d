"""Chooses the one file that an editor works on, and the text that it starts from."""

import os
import re
from dataclasses import dataclass, field
from pathlib import Path

from backstride.catalogue import example_file, examples
from backstride.editor.bench import BLANK
from backstride.editor.server.recovery import Recovery
from loops import limits
from loops.errors import BackstrideError, suggestion
from loops.files import file, storage
from loops.files.storage import PathLike

_UNNAMED = "mechanism"
_FIRST_KEYS = {"format", "name", "units", "points", "links"}
_START_ANEW = "To start a new one, give a new name that ends in .toml."


@dataclass(frozen=True)
class Choice:
    """`text` is what to start from if there is no file at `path`, or an empty one."""

    path: Path
    text: str = BLANK
    notices: list[str] = field(default_factory=list)


def choose(given: PathLike | None, encoding: str | None) -> Choice:
    if given is None:
        return _first_free(_UNNAMED, BLANK)
    name = os.fspath(given)
    if name in examples() and not os.path.isfile(name):
        return _first_free(name, example_text(name))
    if os.path.isdir(name):
        raise BackstrideError(f"{name} is a folder. Name a mechanism file in it, such as {Path(name, 'leg.toml')}.")
    if os.path.exists(name):
        _check_mechanism_file(name, encoding)
    elif name.lower().endswith(".toml"):
        storage.check_writable(name)
    else:
        known = [*examples(), *_files_beside(name)]
        raise BackstrideError(f"There is no such file or example. {suggestion(name, known)} {_START_ANEW}")
    return Choice(Path(name))


def _files_beside(name: str) -> list[str]:
    try:
        return sorted(str(path) for path in Path(name).parent.glob("*.toml"))
    except OSError:
        return []


def _first_free(stem: str, text: str) -> Choice:
    usual = f"{stem}.toml"
    free, taken = usual, []
    while os.path.lexists(free):
        taken.append(free)
        free = f"{stem}-{len(taken) + 1}.toml"
    notices = [f"{usual} exists and is left as it is. This one will be saved as {free}."] if taken else []
    # Whoever repeats the command after a crash is looking for this.
    for name in taken:
        if Recovery(Path(os.path.realpath(name))).has_others():
            notices.append(f"There is unsaved work on {name}. To go on with it, run `backstride edit {name}`.")
    return Choice(Path(free), text, notices)


def _check_mechanism_file(name: str, encoding: str | None) -> None:
    """A mechanism with any mistake in it passes, since the editor is the place to mend it."""
    if not os.path.isfile(name):
        raise BackstrideError(f"{name} is not a plain file. {_START_ANEW}")
    suffix, data = Path(name).suffix.lower(), storage.read_start(name, limits.FILE_BYTES + 1)
    if suffix in (".dxf", ".csv") or re.match(rb"\s*0\s+SECTION\s", data):
        raise BackstrideError(
            f"{name} is a drawing or a table, not a mechanism file. To find a mechanism for a path in it, start the "
            "editor with no file, and load it there as the target."
        )
    storage.check_size(data, name, limits.FILE_BYTES)
    text = storage.decode(data, name, encoding)
    if file.is_pyslvs(text) and not _names_its_tables(text):
        raise BackstrideError(f"{name} is a Pyslvs file. Convert it first, with `backstride import`.")
    tables = _tables(text)
    has_other_keys = bool(tables) and not _FIRST_KEYS & tables.keys()
    is_other_text = suffix != ".toml" and text.strip() and not tables and not _names_its_tables(text)
    if has_other_keys or is_other_text:
        raise BackstrideError(f"{name} is not a mechanism file: it has no [points] or [links]. {_START_ANEW}")
    _check_planar(name, text)


def _names_its_tables(text: str) -> bool:
    return re.search(r"(?im)^\s*\[\s*(points|links)\s*\]", text) is not None


def _tables(text: str) -> dict[str, object]:
    try:
        return {key.strip().lower(): value for key, value in file.as_tables(text).items()}
    except BackstrideError:
        return {}


def _is_spatial(text: str) -> bool:
    """A third number in only some points is a slip, such as a decimal comma."""
    points = _tables(text).get("points")
    places = list(points.values()) if isinstance(points, dict) else []
    return bool(places) and all(isinstance(place, list) and len(place) == 3 for place in places)


def _check_planar(name: str, text: str) -> None:
    if _is_spatial(text):
        raise BackstrideError(
            f"{name} is a spatial mechanism, and the editor is for planar ones. Change its file in a text editor, and "
            "see it with `backstride draw`."
        )


def _source(example: str) -> str:
    return example_file(example).read_text(encoding="utf-8")


def example_text(name: str) -> str:
    _check_planar(name, text := _source(name))
    return text


def planar_examples() -> dict[str, str]:
    return {name: about for name, about in examples().items() if not _is_spatial(_source(name))}
