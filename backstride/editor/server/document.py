"""The text that is being edited: its history, and how it stands to the file on disk."""

import time
from collections import deque
from typing import NamedTuple

from backstride.editor.server.choosing import Choice
from backstride.editor.server.disk import Conflict, DiskFile, Snapshot
from backstride.editor.server.recovery import Recovery, Work
from loops.errors import BackstrideError

# More than a day's work needs, and at the limit on a file's size still within a laptop's memory.
_MOST_STEPS = 200
# Seconds for which a changed file must stay the same before it is believed, as a text editor may be half way through.
SETTLING = 0.1
# Many of them empty the file or move it away before they write, and a slow disk can hold them there.
_SETTLING_IF_EMPTY = 1.0


class Step(NamedTuple):
    """`opened` is the example that the text has come from, if one was opened since the last save."""

    text: str
    opened: str | None = None


class Document:
    """`revision` rises with every change that a page should show. `notices` wait for the next page that asks."""

    def __init__(self, choice: Choice, encoding: str | None) -> None:
        self.file = DiskFile(choice.path, encoding)
        self.revision = 0
        self._recovery = Recovery(self.file.path)
        self._recovery_trouble: str | None = None
        # The file as it was last seen, and as it was when the text last agreed with it. Saving may replace the latter.
        self._seen = self._base = self.file.read()
        self._unsettled: tuple[str | None, float] | None = None
        self._is_dismissed = False
        self._saved = self._seen.text if self._seen.text and self._seen.text.strip() else choice.text
        self._step = Step(self._saved)
        self._past: deque[Step] = deque(maxlen=_MOST_STEPS)
        self._future: list[Step] = []
        self.notices = [*choice.notices, *self._seen.notes]
        self._restore()

    @property
    def text(self) -> str:
        return self._step.text

    @property
    def ghost_text(self) -> str:
        return self._step.opened or self._saved

    @property
    def exists(self) -> bool:
        return self._seen.digest is not None

    @property
    def unsaved(self) -> bool:
        return self.text != self._saved or self._has_diverged

    @property
    def conflict(self) -> bool:
        return self._has_diverged and not self._is_dismissed

    @property
    def can_undo(self) -> bool:
        return bool(self._past)

    @property
    def can_redo(self) -> bool:
        return bool(self._future)

    @property
    def _has_diverged(self) -> bool:
        return self._seen.digest != self._base.digest

    def change(self, text: str) -> None:
        self._take(Step(text, self._step.opened))

    def open(self, text: str) -> None:
        self._take(Step(text, opened=text))

    def undo(self) -> None:
        if self._past:
            self._future.append(self._step)
            self._step = self._past.pop()
            self._changed()

    def redo(self) -> None:
        if self._future:
            self._past.append(self._step)
            self._step = self._future.pop()
            self._changed()

    def _take(self, step: Step) -> None:
        if step.text != self.text:
            self._past.append(self._step)
            self._future.clear()
            self._step = step
            self._changed()

    def _changed(self) -> None:
        if self._has_diverged and self._seen.text == self.text:
            self._agree_with_disk()
        self.revision += 1
        self.keep()

    def _agree_with_disk(self) -> None:
        self._base, self._saved, self._is_dismissed = self._seen, self.text, False
        self._step = Step(self.text)
        self._past = deque((Step(step.text) for step in self._past), _MOST_STEPS)
        self._future = [Step(step.text) for step in self._future]

    def look(self) -> bool:
        """Takes in what has changed on disk. False if a change has yet to settle, so that another look is needed."""
        found, now = self.file.read(self._seen), time.monotonic()
        if found.digest == self._seen.digest:
            self._unsettled = None
            self.keep()
            return True
        if not self._unsettled or self._unsettled[0] != found.digest:
            self._unsettled = found.digest, now
        if now - self._unsettled[1] < (SETTLING if found.text else _SETTLING_IF_EMPTY):
            return False
        self._see(found)
        return True

    def _see(self, found: Snapshot) -> None:
        self._seen, self._unsettled, self._is_dismissed = found, None, False
        if found.text is None:
            if self._has_diverged:
                self.notices.append(f"{found.trouble} The text on the screen is kept.")
        elif found.text == self._base.text or found.digest == self._base.digest:
            # At most its line ends or its encoding are new. Of restored work's base only the digest was known.
            self._base, self._saved = found, found.text or self._saved
        elif self.text == self._saved != found.text:
            self.notices += [f"{self.file.name} changed on disk, and was loaded again.", *found.notes]
            self.change(found.text)
        self._changed()

    def save(self, overwrite: bool) -> None:
        found = self.file.read(self._seen)
        if found.text != self.text:
            if found.digest != self._base.digest and not overwrite:
                what = found.trouble or f"{self.file.name} was changed elsewhere."
                raise Conflict(f"{what} Saving would overwrite that change.")
            form = self._base.form if found.text is None else found.form
            found = self.file.write(self.text, form, over=found)
            self.notices += found.notes
        self._seen = found
        self._agree_with_disk()
        self._changed()

    def take_disk(self) -> None:
        found = self.file.read(self._seen)
        if found.text is None and found.digest:
            raise BackstrideError(found.trouble)
        self._seen = found
        if found.text is None:
            self._base = found
            # The screen now has the only copy, so it is unsaved work whatever it says.
            self._saved = ""
            self.notices.append(f"There is no {self.file.name} to load. Saving will write it anew.")
        else:
            self.change(found.text)
            self._agree_with_disk()
        self._changed()

    def dismiss_conflict(self) -> None:
        self._is_dismissed = True
        self._changed()

    def keep(self) -> str | None:
        """Brings the recovery copy up to date, or says why it cannot. The page is told once."""
        try:
            if self.unsaved:
                self._recovery.keep(Work(self.text, self._base.digest))
            else:
                self._recovery.discard()
            self._recovery_trouble = None
        except BackstrideError as error:
            if not self._recovery_trouble:
                self.notices.append(f"Unsaved work will be lost if the editor stops, so save often. {error}")
                self.revision += 1
            self._recovery_trouble = str(error)
        return self._recovery_trouble

    def _restore(self) -> None:
        while (work := self._recovery.adopt()) and work.text == self.text:
            self._recovery.discard()
        if work:
            self.notices.append(f"Unsaved work on {self.file.name} was restored. Undo sets it aside.")
            if self._recovery.has_others():
                self.notices.append("Another editor has kept other work on it. The next start will restore that.")
            if work.base != self._seen.digest:
                self._base = Snapshot(work.base)
            self.change(work.text)
