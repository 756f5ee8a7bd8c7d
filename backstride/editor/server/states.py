"""Joins the document to the solver: the state that the page shows, and the requests that change it."""

from collections.abc import Sequence
from typing import TypedDict

from backstride.editor import edits, views
from backstride.editor.bench import BLANK, Bench
from backstride.editor.fields import Fields
from backstride.editor.previewing import Previews
from backstride.editor.server.choosing import example_text
from backstride.editor.server.document import Document
from backstride.editor.views import Figures, Frames, Path, Picture, Pose, View
from loops import limits
from loops.errors import BackstrideError
from loops.files import storage


class Stale(BackstrideError):
    """A request was about a text that has changed since."""

    def __init__(self) -> None:
        super().__init__("The mechanism has changed meanwhile, in another tab or on disk. Try again.")


class State(TypedDict):
    revision: int
    view: View
    text: str
    ghost: list[Path]
    file: str
    exists: bool
    unsaved: bool
    can_undo: bool
    can_redo: bool
    conflict: bool
    notices: list[str]
    made: list[str]


class Desk:
    """Each method that takes a request answers one call of the page. All must be called from one thread."""

    def __init__(self, document: Document) -> None:
        self.document = document
        self._bench = Bench(document.text)
        self._previews = Previews(self._bench)
        self._ghost: tuple[str, list[Path]] = ("", [])

    @property
    def bench(self) -> Bench:
        if self._bench.text != self.document.text:
            self._bench = Bench(self.document.text)
        return self._bench

    def state(self, request: object) -> State:
        return self._state(views.view(self.bench, Fields(request).inputs()))

    def edit(self, request: object) -> State:
        self._check_revision(request)
        edited = edits.edited(self.bench, request)
        storage.check_size(edited.bench.text.encode(), "The text", limits.FILE_BYTES)
        # The view comes first: a text that cannot be shown must not become the document's, or be recovered.
        view = views.view(edited.bench, edited.inputs)
        self._bench = edited.bench
        self.document.change(edited.bench.text)
        return self._state(view, edited.notes, edited.made)

    def preview(self, request: object) -> Picture:
        return self._previews_for(request).picture(request)

    def figures(self, request: object) -> Figures:
        return self._previews_for(request).figures(request)

    def _previews_for(self, request: object) -> Previews:
        self._check_revision(request)
        if self._previews.bench is not self.bench:
            self._previews = Previews(self.bench)
        return self._previews

    def pose(self, request: object) -> Pose:
        return views.pose(self.bench, Fields(request).inputs())

    def frames(self, request: object) -> Frames:
        return views.frames(self.bench)

    def undo(self, request: object) -> State:
        inputs = Fields(request).inputs()
        self.document.undo()
        return self._state(views.view(self.bench, inputs))

    def redo(self, request: object) -> State:
        inputs = Fields(request).inputs()
        self.document.redo()
        return self._state(views.view(self.bench, inputs))

    def save(self, request: object) -> State:
        fields = Fields(request)
        inputs = fields.inputs()
        self.document.save(overwrite=fields.has("overwrite") and fields.flag("overwrite"))
        return self._state(views.view(self.bench, inputs))

    def resolve(self, request: object) -> State:
        ways = {"disk": self.document.take_disk, "mine": self.document.dismiss_conflict}
        if (keep := Fields(request).text("keep")) not in ways:
            raise BackstrideError(f"`keep` is 'disk' or 'mine', not '{keep}'.")
        ways[keep]()
        return self.state(request)

    def open(self, request: object) -> State:
        self._check_revision(request)
        fields = Fields(request)
        self.document.open(example_text(fields.text("example")) if fields.has("example") else BLANK)
        return self._state(views.view(self.bench, None))

    def _check_revision(self, request: object) -> None:
        if Fields(request).number("revision") != self.document.revision:
            raise Stale

    def _ghost_paths(self) -> list[Path]:
        if (text := self.document.ghost_text) != self._ghost[0]:
            self._ghost = text, views.paths(self.bench if text == self.bench.text else Bench(text))
        return self._ghost[1]

    def _state(self, view: View, notes: Sequence[str] = (), made: Sequence[str] = ()) -> State:
        document, ghost = self.document, self._ghost_paths()
        notices, document.notices = [*document.notices, *notes], []
        return {
            "revision": document.revision,
            "view": view,
            "text": document.text,
            "ghost": ghost,
            "file": document.file.name,
            "exists": document.exists,
            "unsaved": document.unsaved,
            "can_undo": document.can_undo,
            "can_redo": document.can_redo,
            "conflict": document.conflict,
            "notices": list(dict.fromkeys(notices)),
            "made": list(made),
        }
