"""Lets in the editor's owner alone, and tells the browser to trust nothing but the page's own files."""

import secrets
import time

from starlette.datastructures import Headers, MutableHeaders, QueryParams
from starlette.responses import JSONResponse, RedirectResponse, Response
from starlette.types import ASGIApp, Message, Receive, Scope, Send

LOOPBACK = "127.0.0.1"
_HTTP_PORT = 80
_SECRET_BYTES = 24
# Seconds within which a browser that was asked to start has done so.
_TICKET_LIFE = 120
_POLICY = (
    "default-src 'none'; script-src 'self'; style-src 'self'; img-src 'self' data: blob:; connect-src 'self'; "
    "base-uri 'self'; form-action 'none'; frame-ancestors 'none'"
)
_HEADERS = {
    "Content-Security-Policy": _POLICY,
    "X-Content-Type-Options": "nosniff",
    # With "no-referrer" some browsers give the page's own requests the origin "null".
    "Referrer-Policy": "same-origin",
    "Cache-Control": "no-store",
    "Cross-Origin-Opener-Policy": "same-origin",
    "Cross-Origin-Resource-Policy": "same-origin",
}


class Access:
    """The address of one editor, and the secrets that open it."""

    def __init__(self, port: int) -> None:
        self.key = secrets.token_hex(_SECRET_BYTES)
        # Browsers leave out the usual port.
        self.hosts = [name if port == _HTTP_PORT else f"{name}:{port}" for name in (LOOPBACK, "localhost")]
        self.origin = f"http://{self.hosts[0]}"
        self.address = f"{self.origin}/?key={self.key}"
        self._ticket: tuple[str, float] | None = None

    def ticket_address(self) -> str:
        """One that works once. A browser's command line is there for every user of the machine to read."""
        self._ticket = secrets.token_hex(_SECRET_BYTES), time.monotonic() + _TICKET_LIFE
        return f"{self.origin}/?ticket={self._ticket[0]}"

    def redeem(self, ticket: str) -> bool:
        if not self._ticket or not _is_same(ticket, self._ticket[0]) or time.monotonic() > self._ticket[1]:
            return False
        self._ticket = None
        return True


def _is_same(given: str, secret: str) -> bool:
    return secrets.compare_digest(given.encode("utf-8", "replace"), secret.encode())


class Guard:
    """Stands before the routes, which see each path without the key."""

    def __init__(self, app: ASGIApp, access: Access) -> None:
        self._app, self._access = app, access

    async def __call__(self, scope: Scope, receive: Receive, send: Send) -> None:
        async def send_guarded(message: Message) -> None:
            if message["type"] == "http.response.start":
                MutableHeaders(scope=message).update(_HEADERS)
            await send(message)

        outcome = self._admit(scope)
        if isinstance(outcome, Response):
            await outcome(scope, receive, send_guarded)
        else:
            await self._app({**scope, "path": outcome}, receive, send_guarded)

    def _admit(self, scope: Scope) -> str | Response:
        """The path to route, or else the whole answer."""
        access, headers = self._access, Headers(scope=scope)
        if (host := headers.get("host", "").lower()) not in access.hosts:
            return _refusal(f"The editor answers at {access.origin} alone. Use the address that it printed.")
        if headers.getlist("origin") not in ([], [f"http://{host}"]):
            return _refusal("The editor answers its own page alone.")
        if scope["path"] == "/":
            query = QueryParams(scope["query_string"])
            if access.redeem(query.get("ticket", "")):
                return RedirectResponse(access.address, 303)
            key, path = query.get("key", ""), ""
        else:
            key, _, path = scope["path"].removeprefix("/").partition("/")
        if not _is_same(key, access.key):
            return _refusal("This address lacks the editor's key. Use the whole address that it printed at its start.")
        return f"/{path}"


def _refusal(message: str) -> Response:
    return JSONResponse({"error": message}, 403)
