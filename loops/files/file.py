"""The mechanism file: TOML to the keys of a mechanism, and back."""

import dataclasses
import re
import tomllib
from collections.abc import Mapping
from typing import Any

import tomli_w

from loops.errors import MechanismError, note
from loops.model import values
from loops.model.stated import StatedMechanism

FORMAT = 1
_KEYS = ["format", *(entry.name for entry in dataclasses.fields(StatedMechanism))]
_HEADING = ("format", "name", "units", "trace", "duration", "draw_at", "draw_view", "gravity")
_WALKERS_OWN = ("phases", "mirror")
_STRING_OR_COMMENT = r"""("(?:[^"\\\n]|\\.)*"|'[^'\n]*'|#.*)"""


def as_tables(text: str) -> dict[str, object]:
    """The text as TOML, whatever keys it holds."""
    try:
        return tomllib.loads(as_toml(text))
    except (ValueError, RecursionError) as error:
        raise MechanismError(_syntax_advice(error, text)) from None


def parse(text: str) -> dict[str, Any]:
    """The arguments of `Mechanism` that the text holds. Their values may be anything until it checks them."""
    document = as_tables(text)
    # The version is read first: a newer file is expected to hold keys that are unknown here.
    version = next((value for key, value in document.items() if key.lower() == "format"), FORMAT)
    version = values.number(version, ("format",))
    if version != FORMAT:
        advice = "Upgrade Backstride to open it." if version > FORMAT else f"Write format = {FORMAT}."
        raise MechanismError(
            f"The file has format {version:g}, and this release reads format {FORMAT}. {advice}", key=("format",)
        )
    _check_walkers_keys(document)
    fields = values.known_keys(document, _KEYS)
    fields.pop("format", None)
    for needed in ("links", "points"):
        if needed not in fields:
            raise MechanismError(f"The file has no [{needed}] table. See `backstride examples` for a model.")
    _check_stray_keys(fields)
    return fields


def _check_walkers_keys(document: Mapping[str, object]) -> None:
    """Its keys at the top of the file, or at the end, where TOML gives them to the last driver."""
    drivers = document.get("drivers")
    last = drivers[-1] if isinstance(drivers, list) and drivers else drivers
    for within, entries in (((), document), (("drivers",), last)):
        for key in entries if isinstance(entries, Mapping) else ():
            if key.lower() in _WALKERS_OWN:
                raise MechanismError(f"`{key}` belongs right under the heading [walker].", key=(*within, key))


def _check_stray_keys(fields: Mapping[str, object]) -> None:
    """TOML gives a key at the end of the file to the last table, which is seldom what was meant."""
    links = fields["links"] if isinstance(fields["links"], dict) else {}
    points = {str(point).casefold() for link in links.values() if isinstance(link, list) for point in link}
    named = {"points": points, "masses": points | {str(link).casefold() for link in links}}
    for table, entries in fields.items():
        for entry in entries if isinstance(entries, list) else [entries]:
            for key, value in entry.items() if isinstance(entry, dict) else ():
                if key.lower() not in _HEADING or key.casefold() in named.get(table, ()):
                    continue
                heading = f"[[{table}]]" if isinstance(entries, list) else f"[{table}]"
                advice = f"Move it to the top of the file: TOML gives every line below {heading} to that table."
                if table != "links" or not isinstance(value, list) or len(value) < 2:
                    raise MechanismError(f"`{key}` belongs above the tables. {advice}", key=(table, key))
                if key.lower() == "trace":
                    note(f"`{key}` is read as a link. Are those points to be traced? {advice}")


def as_toml(text: str) -> str:
    """Forgives what TOML forbids but can mean one thing only: bare keys beyond ASCII, and odd spaces."""
    pieces = re.split(_STRING_OR_COMMENT, text)
    pieces[::2] = [re.sub(r"[^\S\n]", " ", piece).replace("\u200b", "") for piece in pieces[::2]]
    bare_key = r"""(?m)^( *)([^\s"'#=\[\]{},]+)(?= *=)"""
    return re.sub(bare_key, lambda m: m[0] if m[2].isascii() else f'{m[1]}"{m[2]}"', "".join(pieces))


def is_pyslvs(text: str) -> bool:
    return re.search(r"(?m)^mechanism:|\bM\s*\[\s*J\s*\[", text) is not None


def _syntax_advice(error: Exception, text: str) -> str:
    if is_pyslvs(text):
        return "This is a Pyslvs file. Convert it first, with `backstride import`."
    where = re.search(r" \(at line (\d+), column \d+\)", str(error))
    if not where:
        return f"The file is not valid TOML: {str(error)[:200]}."
    line = text.split("\n")[int(where[1]) - 1].strip()
    bare = re.sub(_STRING_OR_COMMENT, "", line)
    if re.search(r"(?i)=\s*(true|false|yes|no|on|off)\s*$", bare) and "Invalid value" in str(error):
        advice = "Write true or false, in small letters. A name goes in quotes."
    elif re.search(r"(?i)^phases\s*=", bare) and "overwrite" not in str(error):
        advice = "Write plain degrees in square brackets, with commas between: phases = [0, 120, 240]."
    elif re.search(r"=\s*[-+]?\d+,\d|\d,0\d|\d,\d+\s*;", bare):
        advice = values.DECIMAL_COMMA
    elif odd := re.search("[“”‘’，＝［］；−–]", bare):
        advice = f"Replace {odd[0]} with the plain keyboard character."
    elif "overwrite" in str(error) or "twice" in str(error):
        advice = "This key or table stands twice. Remove one."
    else:
        advice = f"{str(error)[: where.start()]}. Names go in quotes, and numbers look like 0.5, with no unit."
    return f"Cannot read line {where[1]}, `{line[:80]}`. {advice}"


def line_of(key: tuple[str, ...], text: str) -> int | None:
    """The line on which a key stands, unless it stands on several."""
    table, found = "", []
    for row, line in enumerate(text.split("\n"), 1):
        if heading := re.match(r"\s*\[+\s*([^\s\]\"',]+)\s*\]", line):
            table = heading[1]
            here: tuple[str, ...] = (table,)
        else:
            word = line.partition("=")[0].strip().strip("\"'")
            here = (table, word) if table else (word,)
        if [part.casefold() for part in here] == [part.casefold() for part in key]:
            found.append(row)
    return found[0] if len(found) == 1 else None


def dumps(mechanism: StatedMechanism) -> str:
    """The file's text. Every number reads back exactly."""
    heading = {"format": FORMAT, "name": mechanism.name or None}
    heading |= {key: getattr(mechanism, key) for key in _HEADING if key not in heading}
    sections = [_lines(heading)]
    for table in ("points", "links", "lengths", "angles"):
        if entries := getattr(mechanism, table):
            sections.append(f"[{table}]\n{_lines(entries)}")
    if mechanism.walker:
        sections.append(f"[walker]\n{_lines(vars(mechanism.walker))}")
    if mechanism.masses:
        rows = "".join(_inline(owner, vars(mass)) for owner, mass in mechanism.masses.items())
        sections.append(f"[masses]\n{rows}")
    for table in ("sliders", "drivers", "loads"):
        sections += [f"[[{table}]]\n{_lines(vars(entry))}" for entry in getattr(mechanism, table)]
    return "\n".join(sections)


def _inline(key: str, entries: Mapping[str, object]) -> str:
    """A table on the line of its key, which tomli_w would put under a heading of its own."""
    quoted = _lines({key: 0}).removesuffix(" = 0\n")
    return f"{quoted} = {{{', '.join(_lines(entries).splitlines())}}}\n"


def _lines(entries: Mapping[str, object]) -> str:
    """Each entry on one line: tomli_w spreads a list over several, which is hard to edit."""
    text = tomli_w.dumps({key: value for key, value in entries.items() if value is not None}, indent=0)
    return text.replace("[\n", "[").replace(",\n]", "]").replace(",\n", ", ")
