"""Turns what a user typed into clean numbers and names, or says why it cannot."""

import numbers
import re
import unicodedata
from collections.abc import Collection, Iterable, Mapping, Sequence
from itertools import combinations
from typing import cast

from loops import limits
from loops.errors import BackstrideError, MechanismError, suggestion

Key = tuple[str, ...]
DECIMAL_COMMA = "Write decimals with a point, as in 1.5: a decimal comma reads as two numbers."


def label(key: Key) -> str:
    return f"{key[1]} in [{key[0]}]" if len(key) > 1 else key[0]


def number(value: object, key: Key) -> float:
    if isinstance(value, str):
        if re.fullmatch(r"[-+\d\s.]*\d,\d[\d,.\s]*", value):
            raise MechanismError(f'{label(key)} is "{value}", which is ambiguous. {DECIMAL_COMMA}', key=key)
        try:
            value = float(unicodedata.normalize("NFKC", value).replace("\N{MINUS SIGN}", "-"))
        except ValueError:
            raise MechanismError(f'{label(key)} must be a plain number, not "{value}".', key=key) from None
    if isinstance(value, bool) or not isinstance(value, numbers.Real):
        raise MechanismError(f"{label(key)} must be a number, not {value!r}.", key=key)
    if not abs(cast(float, value)) <= limits.MAGNITUDE:
        raise MechanismError(
            f"{label(key)} must be a finite number within ±{limits.MAGNITUDE:g}, not {str(value)[:30]}.", key=key
        )
    return float(value)


def in_range(
    value: object, what: str, low: float = -limits.MAGNITUDE, high: float = limits.MAGNITUDE, unit: str = ""
) -> float:
    """An option's value as a float from `low` to `high`, both included. `what` begins the refusal's sentence.

    Every number that a public function takes passes through this, `positive` or `whole`.

    >>> in_range(95, "The transmission angle", 0, 90, "degrees")
    Traceback (most recent call last):
    loops.errors.BackstrideError: The transmission angle must be from 0 to 90 degrees, not 95.
    """
    found = number(value, (what,))
    if not low <= found <= high:
        if high >= limits.MAGNITUDE:
            allowed = f"at least {low:g}"
        elif low <= -limits.MAGNITUDE:
            allowed = f"at most {high:g}"
        else:
            allowed = f"from {low:g} to {high:g}"
        raise BackstrideError(f"{what} must be {f'{allowed} {unit}'.rstrip()}, not {found:g}.")
    return found


def positive(value: object, what: str, high: float = limits.MAGNITUDE, unit: str = "") -> float:
    """An option's value as a float above zero, and not so near to zero that dividing by it overflows.

    >>> positive(1e-300, "The thickness", unit="mm")
    Traceback (most recent call last):
    loops.errors.BackstrideError: The thickness must be at least 1e-12 mm, not 1e-300.
    """
    if (found := number(value, (what,))) <= 0:
        raise BackstrideError(f"{what} must be above zero, not {found:g}.")
    return in_range(found, what, limits.SMALLEST, high, unit)


def whole(value: object, what: str, least: int = 1, most: int | None = None) -> int:
    """An option's value as an int from `least` to `most`, both included.

    >>> whole(2.5, "The number of starts")
    Traceback (most recent call last):
    loops.errors.BackstrideError: The number of starts must be a whole number, at least 1, not 2.5.
    """
    if isinstance(value, numbers.Integral) and not isinstance(value, bool):
        if least <= int(value) and (most is None or int(value) <= most):
            return int(value)
    allowed = f", at least {least:,}" if most is None else f" from {least:,} to {most:,}"
    given = repr(value) if isinstance(value, str) else str(value)
    raise BackstrideError(f"{what} must be a whole number{allowed}, not {given[:30]}.")


def one_or_more_numbers(value: object, key: Key) -> float | tuple[float, ...]:
    if isinstance(value, str) or not isinstance(value, Iterable):
        return number(value, key)
    return tuple(number(item, key) for item in sequence(value, key, "[30, 100]"))


def truth(value: object, key: Key) -> bool:
    if isinstance(value, str) and value.strip().lower() in ("true", "false"):
        return value.strip().lower() == "true"
    if not isinstance(value, bool):
        raise MechanismError(f"{label(key)} must be true or false, not {value!r}.", key=key)
    return value


def text(value: object, key: Key, most: int = limits.NAME_CHARACTERS) -> str:
    if not isinstance(value, str):
        raise MechanismError(f"{label(key)} needs text in quotes, not {value!r}.", key=key)
    if len(value) > most:
        raise MechanismError(f"{key[0]} holds a name longer than the limit of {most} characters.", key=key)
    if any(unicodedata.category(c) in ("Cc", "Cs", "Zl", "Zp") or c in "\ufffe\uffff" for c in value):
        raise MechanismError(f"{value!r} in {key[0]} holds a control character. Remove it.", key=key)
    return unicodedata.normalize("NFC", value).strip()


def name(value: object, key: Key) -> str:
    if not (clean := text(value, key)):
        raise MechanismError(f"{key[0]} holds an empty name. Give it one.", key=key)
    return clean


def sequence(value: object, key: Key, example: str) -> list[object]:
    if isinstance(value, str | Mapping) or not isinstance(value, Iterable):
        raise MechanismError(f"{label(key)} must be a list such as {example}, not {value!r}.", key=key)
    return list(value)


def names(value: object, key: Key, count: int | None = None) -> tuple[str, ...]:
    items = [value] if isinstance(value, str) else sequence(value, key, '["A", "B"]')
    found = tuple(name(item, key) for item in items)
    if count is not None and len(found) != count:
        raise MechanismError(f'{label(key)} needs {count} points, such as ["A", "B"].', key=key)
    if len(set(found)) < len(found):
        twice = next(item for item in found if found.count(item) > 1)
        raise MechanismError(f"{label(key)} names point {twice} twice. Name it once.", key=key)
    return found


def table(value: object, key: str) -> dict[str, object]:
    if not isinstance(value, Mapping):
        raise MechanismError(f"{key} must be a table, under one heading [{key}].", key=(key,))
    clean = {name(entry, (key,)): item for entry, item in value.items()}
    if len(clean) < len(value):
        raise MechanismError(f"[{key}] has two entries of the same name. Remove one.", key=(key,))
    return clean


def known_keys(
    given: object, allowed: Sequence[str], within: str | None = None, heading: str = ""
) -> dict[str, object]:
    """A table with its keys in lower case. An unknown key is refused, under the table's `heading`."""
    clean: dict[str, object] = {}
    for word, value in table(given, within or "the file").items():
        key = (within, word) if within else (word,)
        place = f" in {heading}" if within else ""
        if word.lower() not in allowed:
            raise MechanismError(f"Unknown key '{word}'{place}. {suggestion(word, allowed)}", key=key)
        if word.lower() in clean:
            raise MechanismError(f"The key '{word}' stands twice{place}. Remove one.", key=key)
        clean[word.lower()] = value
    return clean


def refuse_lookalikes(given: object, instead: Mapping[str, str], within: str, heading: str) -> None:
    """`instead` has keys that one might expect in a table, each with the advice to give."""
    for word in given if isinstance(given, Mapping) else ():
        if advice := instead.get(str(word).lower()):
            raise MechanismError(f"Unknown key '{word}' in {heading}. {advice}", key=(within, word))


def centre(value: object, within: str, link: str) -> str:
    """The name of a centre of mass, which users may give as coordinates. `link` is how to speak of its link."""
    key = (within, "centre")
    if isinstance(value, list | tuple):
        raise MechanismError(
            f"{label(key)} is the name of a point. Add one to [points] and to {link}, and name it.", key=key
        )
    return name(value, key)


def spelling(word: str, known: Collection[str]) -> str | None:
    """The known name that `word` stands for: itself, or the only one that differs in letter case."""
    if word in known:
        return word
    alike = [choice for choice in known if choice.casefold() == word.casefold()]
    return alike[0] if len(alike) == 1 else None


def point(word: str, known: Collection[str], key: Key) -> str:
    if (found := spelling(word, known)) is None:
        raise MechanismError(
            f"{label(key)} names the point '{word}', which is on no link. {suggestion(word, known)}", key=key
        )
    return found


def split(joined: str, count: int, known: Collection[str], key: Key) -> tuple[str, ...]:
    """The points of a key such as A-B. A point's own name may hold hyphens.

    >>> split("hip-1-K", 2, ["K", "hip-1"], ("lengths",))
    ('hip-1', 'K')
    """
    cuts = [match.start() for match in re.finditer("[-\N{EN DASH}\N{MINUS SIGN}]", joined)]
    ways = [
        [joined[a + 1 : b].strip() for a, b in zip((-1, *chosen), (*chosen, len(joined)))]
        for chosen in combinations(cuts, count - 1)
    ]
    if len(ways) > 1:
        ways = [way for way in ways if all(spelling(word, known) for word in way)]
    if len(ways) != 1:
        example = "-".join("ABC"[:count])
        raise MechanismError(f"{label(key)} must name {count} points in one way only, like {example}.", key=key)
    return names([point(word, known, key) for word in ways[0]], key)
