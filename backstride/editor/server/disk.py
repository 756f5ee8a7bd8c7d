"""The editor's file as it is on disk: read without trusting that it stays, and written in the form that it had."""

import codecs
import hashlib
import os
import re
from collections import Counter
from dataclasses import dataclass, replace
from difflib import SequenceMatcher
from pathlib import Path

from backstride.editor.wording import collecting
from loops import limits
from loops.errors import BackstrideError, without_notes
from loops.files import storage

_MARK = "\ufeff"
_UNREADABLE = "unreadable"


class Conflict(BackstrideError):
    """The file is not what it was, so saving would overwrite a change made elsewhere."""


@dataclass(frozen=True)
class Form:
    """How a text is put into bytes. `mark` is a byte-order mark, or nothing.

    `line_end` is the commonest. A file that has several kinds has `own_ends`: each of its lines, with the end it had.
    """

    encoding: str = "utf-8"
    mark: str = ""
    line_end: str = "\n"
    own_ends: tuple[tuple[str, str], ...] = ()

    def encode(self, text: str) -> bytes:
        *lines, last = text.split("\n")
        ends = [self.line_end] * len(lines)
        matcher = SequenceMatcher(None, [line for line, _ in self.own_ends], lines)
        for _, old_start, old_stop, new_start, new_stop in matcher.get_opcodes():
            for (_, end), row in zip(self.own_ends[old_start:old_stop], range(new_start, new_stop)):
                ends[row] = end
        return "".join([self.mark, *(line + end for line, end in zip(lines, ends)), last]).encode(self.encoding)


@dataclass(frozen=True)
class Snapshot:
    """The file at one moment. One that is not there has no `digest`. If it has no `text`, `trouble` says why."""

    digest: str | None
    text: str | None = None
    form: Form = Form()
    trouble: str = ""
    notes: tuple[str, ...] = ()


class DiskFile:
    def __init__(self, path: Path, encoding: str | None) -> None:
        self.name = path.name
        # Links are followed once, so that neither a new link nor a new working folder can change the file.
        self.path = Path(os.path.realpath(path))
        self._encoding = encoding

    def read(self, known: Snapshot | None = None) -> Snapshot:
        """A `known` snapshot is given back if the file's content is still that."""
        if not os.path.lexists(self.path):
            return Snapshot(None, trouble=f"{self.name} was deleted or moved.")
        if not os.path.isfile(self.path):
            return Snapshot(_UNREADABLE, trouble=f"{self.name} is no longer a plain file.")
        try:
            data = storage.read_start(self.path, limits.FILE_BYTES + 1)
        except BackstrideError as error:
            return Snapshot(_UNREADABLE, trouble=str(error))
        return known if known and known.digest == _digest(data) else self._snapshot(data)

    def _snapshot(self, data: bytes) -> Snapshot:
        notes: list[str] = []
        try:
            storage.check_size(data, self.name, limits.FILE_BYTES)
            with collecting(notes):
                encoding = self._encoding or storage.encoding_of(data, self.name)
            text = storage.decode(data, self.name, encoding)
        except BackstrideError as error:
            return Snapshot(_digest(data), trouble=str(error))
        return Snapshot(_digest(data), text, _form_of(data, encoding), notes=tuple(notes))

    def write(self, text: str, form: Form, over: Snapshot) -> Snapshot:
        """Replaces the file if it is still as in `over`. The result's notes say where the form could not be kept."""
        notes = []
        if not (keeps_encoding := self._reads_back(text, form)) and form.encoding != "utf-8":
            notes.append(f"{self.name} is now in UTF-8, since this text would not read back from {form.encoding}.")
            form = replace(form, encoding="utf-8", mark="")
        data = form.encode(text)
        storage.check_size(data, self.name, limits.FILE_BYTES)
        with storage.replacing(self.path) as draft:
            if over.digest:
                # The file may be private, and the draft gets its mode only at the end.
                draft.touch(0o600)
            with draft.open("wb") as output:
                output.write(data)
                output.flush()
                os.fsync(output.fileno())
            if self.read(over).digest != over.digest:
                raise Conflict(f"{self.name} changed on disk while it was being saved, and is left as it is.")
        if not keeps_encoding:
            self._encoding = None
        return Snapshot(_digest(data), text, form, notes=tuple(notes))

    def _reads_back(self, text: str, form: Form) -> bool:
        """A code page may lack a letter, or be guessed otherwise once the names have changed."""
        try:
            data = form.encode(text)
            with without_notes():
                return len(data) <= limits.FILE_BYTES and storage.decode(data, self.name, self._encoding) == text
        except (UnicodeError, BackstrideError):
            return False


def _digest(data: bytes) -> str:
    return hashlib.sha256(data).hexdigest()


def _form_of(data: bytes, encoding: str) -> Form:
    # Python's own marks would be in this machine's byte order, so the mark is kept as a character.
    name = codecs.lookup(encoding).name.removesuffix("-sig")
    if name in ("utf-16", "utf-32"):
        name += "-be" if data.startswith(_MARK.encode(f"{name}-be")) else "-le"
    text = data.decode(name)
    pieces = re.split(r"(\r*\n|\r)", text.lstrip(_MARK))
    lines, ends = pieces[::2], pieces[1::2]
    counts = Counter(ends)
    commonest = max(counts, key=counts.__getitem__, default="\n")
    own_ends = tuple(zip(lines, ends)) if len(counts) > 1 else ()
    return Form(name, _MARK if text.startswith(_MARK) else "", commonest, own_ends)
