"""Changes single entries in the text of a mechanism file, and leaves comments, order and spelling as they are."""

import re
import uuid
from collections.abc import Mapping, MutableMapping, MutableSequence, Sequence
from typing import TypeAlias

import tomlkit
from tomlkit.exceptions import TOMLKitError
from tomlkit.items import AoT, Comment, InlineTable, Item, Table, Whitespace

from loops.errors import MechanismError
from loops.files import file

Value: TypeAlias = str | float | Sequence[str] | Sequence[float]
Entries: TypeAlias = MutableMapping[str, object]

# Marks a line while whole lines are moved, which tomlkit cannot do without losing the comments near them.
_MARK = f"line-{uuid.uuid4().hex}"


class FileText:
    """Tables and fixed words are found in any letter case. The user's own keys are given as the file spells them."""

    def __init__(self, text: str) -> None:
        try:
            self._document = tomlkit.parse(text)
        except TOMLKitError:
            self._document = _forgiven(text)

    def __str__(self) -> str:
        return tomlkit.dumps(self._document)

    def keys(self, table: str) -> list[str]:
        return list(self._table(table) or ())

    def spelt(self, table: str, word: str) -> str:
        """A fixed word as that table has it."""
        return _spelt(self._table(table) or {}, word)

    def put(self, table: str, key: str, value: Value) -> None:
        if (entries := self._table(table)) is None:
            self._insert(f"[{table}]\n", None)
            entries = self._document[table]
        _put(entries, key, value)

    def drop(self, table: str, key: str) -> None:
        if (entries := self._table(table)) and key in entries:
            del entries[key]

    def put_heading(self, word: str, value: Value) -> None:
        """Sets a key above the tables."""
        self._document[_spelt(self._document, word)] = _plain(value)

    def comment(self, table: str, key: str) -> str:
        """What follows the # on an entry's line."""
        entry = (self._table(table) or {}).get(key)
        return entry.trivia.comment.removeprefix("#").strip() if isinstance(entry, Item) else ""

    def put_comment(self, table: str, key: str, comment: str) -> None:
        if isinstance(entries := self._table(table), InlineTable):
            # An entry in braces has no line of its own.
            del self._document[_spelt(self._document, table)]
            for other, value in entries.unwrap().items():
                self.put(table, other, value)
        entry = (self._table(table) or {})[key]
        assert isinstance(entry, Item)
        entry.trivia.comment_ws = (entry.trivia.comment_ws or "  ") if comment else ""
        entry.trivia.comment = f"# {comment}" if comment else ""

    def append(self, tables: str, entries: Mapping[str, Value]) -> None:
        """Adds one more of the [[tables]]."""
        key = _spelt(self._document, tables)
        listed = self._document.get(key)
        if isinstance(listed, MutableSequence) and listed and not isinstance(listed, AoT):
            braced = tomlkit.inline_table()
            braced.update({word: _plain(value) for word, value in entries.items()})
            listed.append(braced)
            return
        if not isinstance(listed, AoT) and listed is not None:
            # One table under a single bracket, or an empty list.
            del self._document[key]
            if isinstance(listed, Item) and isinstance(listed, Mapping):
                self.append(tables, listed.unwrap())
            listed = self._document.get(key)
        lines = tomlkit.dumps({word: _plain(value) for word, value in entries.items()})
        self._insert(f"[[{key}]]\n{lines}", listed[-1] if listed else None)

    def _insert(self, section: str, after: Table | None) -> None:
        """Puts a table below another, or else at the end, with an empty line above it."""
        if after is None:
            text = str(self).rstrip("\n")
            self._document = tomlkit.parse(f"{text}\n\n{section}" if text else section)
            return
        _put(after, _MARK, 0)
        self._document = tomlkit.parse(re.sub(rf".*{_MARK}.*\n?", lambda _: f"\n{section}", str(self)))

    def put_in(self, tables: str, index: int, word: str, value: Value) -> None:
        """Sets a key of one of the [[tables]]."""
        entries = self._tables(tables)[index]
        _put(entries, _spelt(entries, word), value)

    def remove(self, tables: str, index: int) -> None:
        """Takes one of the [[tables]] out. Comments on lines of their own stay: they may be about the next table."""
        key, entries = _spelt(self._document, tables), self._tables(tables)[index]
        if isinstance(entries, Table):
            for word in list(entries):
                del entries[word]
            entries.comment(_MARK)
            self._document = tomlkit.parse(re.sub(rf"(?m)(^\n)?.*{_MARK}.*\n?", "", str(self)))
        elif isinstance(listed := self._document[key], MutableSequence):
            del listed[index]
        else:
            del self._document[key]

    def _table(self, table: str) -> Entries | None:
        entries = self._document.get(_spelt(self._document, table))
        if entries is not None and not isinstance(entries, MutableMapping):
            raise MechanismError(f"{table} must be a table, under one heading [{table}].", key=(table,))
        return entries

    def _tables(self, tables: str) -> list[Entries]:
        listed = self._document.get(_spelt(self._document, tables), [])
        return [listed] if isinstance(listed, MutableMapping) else list(listed)


def _forgiven(text: str) -> tomlkit.TOMLDocument:
    try:
        return tomlkit.parse(file.as_toml(text))
    except TOMLKitError as error:
        raise MechanismError(f"The file is not valid TOML: {error}.") from None


def _put(entries: Entries, key: str, value: Value) -> None:
    """A new key goes below the last one, and so above any comment that introduces the next table."""
    body = entries.value.body if isinstance(entries, Table) and key not in entries else []
    below: list[Item] = []
    while body and isinstance(body[-1][1], Comment | Whitespace):
        below.insert(0, body.pop()[1])
    if not any(name for name, _ in body):
        # In an empty table, what stands right under the heading is about that table.
        while below and isinstance(below[0], Comment):
            body.append((None, below.pop(0)))
    entries[key] = _plain(value)
    body.extend((None, item) for item in below)


def _spelt(table: Mapping[str, object], word: str) -> str:
    return next((key for key in table if key.strip().lower() == word), word)


def _plain(value: Value) -> object:
    """A whole number is written without its .0, as people type it."""
    if isinstance(value, str | bool):
        return value
    if isinstance(value, Sequence):
        return [_plain(item) for item in value]
    return int(value) if float(value).is_integer() else float(value)
