"""A private copy of unsaved work, in the user's state folder, which outlives the server."""

import contextlib
import hashlib
import json
import os
import secrets
from pathlib import Path
from typing import NamedTuple

import platformdirs

from loops.errors import BackstrideError
from loops.files import storage


class Work(NamedTuple):
    """`base` is the digest of the file that the text was made from, or None if there was no file."""

    text: str
    base: str | None


class Recovery:
    """A copy's name tells its file and its editor, so that two editors of one file never overwrite each other's."""

    def __init__(self, file: Path) -> None:
        self._file = file
        self._folder = platformdirs.user_state_path("backstride", appauthor=False) / "unsaved"
        self._prefix = hashlib.sha256(os.fsencode(file)).hexdigest()[:32]
        self._copy = self._folder / f"{self._prefix}-{secrets.token_hex(4)}.json"
        self._kept: Work | None = None

    def adopt(self) -> Work | None:
        """The latest copy for this file becomes this editor's. If its editor still runs, that one writes another."""
        for copy in self._others():
            with contextlib.suppress(OSError):
                if work := _read(copy):
                    copy.replace(self._copy)
                    self._kept = work
                    return work
        return None

    def has_others(self) -> bool:
        return any(_read(copy) for copy in self._others())

    def _others(self) -> list[Path]:
        try:
            copies = [copy for copy in self._folder.glob(f"{self._prefix}-*.json") if copy != self._copy]
            return sorted(copies, key=os.path.getmtime, reverse=True)
        except OSError:
            return []

    def keep(self, work: Work) -> None:
        if work == self._kept and os.path.exists(self._copy):
            return
        try:
            self._folder.mkdir(0o700, parents=True, exist_ok=True)
        except OSError as error:
            raise BackstrideError(f"Cannot make {self._folder}: {error.strerror}.") from None
        with storage.replacing(self._copy) as draft:
            draft.touch(0o600)
            draft.write_text(json.dumps({"file": str(self._file), **work._asdict()}), encoding="ascii")
        self._kept = work

    def discard(self) -> None:
        if self._kept:
            with contextlib.suppress(OSError):
                self._copy.unlink(missing_ok=True)
                self._kept = None


def _read(copy: Path) -> Work | None:
    """None for a damaged copy, which is left where it is."""
    try:
        record = json.loads(copy.read_bytes())
        text, base = record["text"], record["base"]
    except (OSError, ValueError, KeyError, TypeError):
        return None
    return Work(text, base) if isinstance(text, str) and isinstance(base, str | None) else None
