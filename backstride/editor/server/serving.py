"""`edit`: starts the editor's server, and stops it."""

from __future__ import annotations

import asyncio
import contextlib
import errno
import signal
import socket
import sys
import threading
import time
from collections.abc import Callable
from pathlib import Path
from typing import Self

import uvicorn

from backstride.editor.server.background import Background
from backstride.editor.server.browsing import open_in_browser
from backstride.editor.server.choosing import choose
from backstride.editor.server.document import Document
from backstride.editor.server.guard import LOOPBACK, Access, Guard
from backstride.editor.server.routes import SOLVING, application
from backstride.editor.server.states import Desk
from loops.errors import BackstrideError, note
from loops.files.storage import PathLike
from loops.signals import signal_handler

_HIGHEST_PORT = 65535
# Seconds. The page's connections stay open between drags, so that a drag never waits for a new one.
_KEEP_ALIVE = 600
# Seconds that a request under way has to finish when the editor stops.
_LAST_ANSWERS = 3
# Seconds between looks for Ctrl-C, which on Windows does not end a wait.
_LISTENING = 0.2


class _Server(uvicorn.Server):
    def __init__(self, guard: Guard, background: Background) -> None:
        config = uvicorn.Config(
            guard,
            http="h11",
            ws="none",
            lifespan="off",
            # Every address holds the key, so none is logged.
            access_log=False,
            log_config=None,
            log_level="error",
            proxy_headers=False,
            server_header=False,
            timeout_keep_alive=_KEEP_ALIVE,
            timeout_graceful_shutdown=_LAST_ANSWERS,
        )
        super().__init__(config)
        self._background = background

    async def shutdown(self, sockets: list[socket.socket] | None = None) -> None:
        # Requests that wait for slow work end with it.
        await self._background.close()
        await super().shutdown(sockets)


class Editor:
    """A running editor, at `address`, that saves to `file`. As a context manager it stops at the end of its block."""

    address: str
    file: Path

    def __init__(self, document: Document, listener: socket.socket) -> None:
        self._document, self._listener = document, listener
        self._access, background = Access(listener.getsockname()[1]), Background()
        self.address, self.file = self._access.address, document.file.path
        app = application(SOLVING.submit(Desk, document).result(), background, self._access.key)
        self._server = _Server(Guard(app, self._access), background)
        # On a thread of its own it needs no event loop of the caller's, and leaves the caller's signals alone.
        self._thread = threading.Thread(target=self._serve, name="backstride-editor", daemon=True)
        self._thread.start()

    def _serve(self) -> None:
        with self._listener:
            asyncio.run(self._server.serve([self._listener]))

    def stop(self) -> None:
        """Ends the server and its processes. Unsaved work is kept for the next editor of the file, with a note."""
        if self._server.should_exit:
            return
        self._server.should_exit = True
        self._thread.join()
        document = self._document
        if trouble := SOLVING.submit(document.keep).result():
            note(f"The unsaved work on {document.file.name} could not be kept. {trouble}")
        elif document.unsaved:
            note(f"The unsaved work is kept, and comes back when you edit {document.file.name} again.")

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        self.stop()

    def __repr__(self) -> str:
        where = "stopped" if self._server.should_exit else f"at {self.address}"
        return f"<Editor of {self.file.name}, {where}>"


def edit(
    file: PathLike | None = None, *, port: int = 0, browser: bool = True, encoding: str | None = None, wait: bool = True
) -> Editor:
    """Opens a planar mechanism in the live editor, a page that is served on this machine alone.

    `file` is a mechanism file, a new name that ends in .toml, or an example's name, of which a copy is edited. Port 0
    takes a free one. It prints the address and serves until it is interrupted. Without `wait` it prints nothing and
    returns at once, and the editor runs until its `stop` is called or Python ends.
    """
    choice, listener = choose(file, encoding), _listening(port)
    editor = Editor(SOLVING.submit(Document, choice, encoding).result(), listener)
    if browser:
        open_in_browser(editor._access.ticket_address())
    if wait:
        serve_until_interrupted(editor, lambda: print(editor.address, flush=True))
    return editor


def serve_until_interrupted(editor: Editor, announce: Callable[[], None]) -> None:
    """It is announced only once a signal would stop it cleanly."""
    interrupting = signal_handler(signal.default_int_handler, (signal.SIGINT, signal.SIGTERM))
    with editor, contextlib.suppress(KeyboardInterrupt), interrupting:
        announce()
        while editor._thread.is_alive():
            time.sleep(_LISTENING)


def _listening(port: int) -> socket.socket:
    if not isinstance(port, int) or not 0 <= port <= _HIGHEST_PORT:
        raise BackstrideError(f"A port is a whole number up to {_HIGHEST_PORT}, not {port!r}. Port 0 takes a free one.")
    # asyncio sets TCP_NODELAY only if the protocol is named. Without it an answer's body waits 40 ms for its head.
    listener = socket.socket(socket.AF_INET, socket.SOCK_STREAM, socket.IPPROTO_TCP)
    try:
        if sys.platform == "win32":
            listener.setsockopt(socket.SOL_SOCKET, socket.SO_EXCLUSIVEADDRUSE, 1)
        else:
            # The port of an editor that has just stopped would otherwise be held for a minute.
            listener.setsockopt(socket.SOL_SOCKET, socket.SO_REUSEADDR, 1)
        listener.bind((LOOPBACK, port))
        listener.listen()
    except OSError as error:
        listener.close()
        why = "is in use" if error.errno == errno.EADDRINUSE else f"cannot be used: {error.strerror}"
        raise BackstrideError(f"Port {port} {why}. Choose another, or 0 to take a free one.") from None
    return listener
