"""The page's files, and the calls that it makes."""

import asyncio
import json
import logging
from collections.abc import Awaitable, Callable, Mapping
from concurrent.futures import ThreadPoolExecutor
from functools import partial
from importlib import resources
from pathlib import PurePath
from typing import TypeVar
from urllib.parse import quote

from starlette.applications import Starlette
from starlette.exceptions import HTTPException
from starlette.requests import Request
from starlette.responses import Response
from starlette.routing import Route

from backstride.editor.fields import Fields
from backstride.editor.server import downloads
from backstride.editor.server.alternatives import Alternatives
from backstride.editor.server.background import Background
from backstride.editor.server.bodies import json_response, read_bytes, read_json
from backstride.editor.server.choosing import planar_examples
from backstride.editor.server.disk import Conflict
from backstride.editor.server.document import SETTLING
from backstride.editor.server.searching import Search, wish_of
from backstride.editor.server.states import Desk, Stale
from backstride.editor.server.uploads import read_target
from backstride.editor.wording import without_commands
from loops import limits
from loops.errors import BackstrideError, without_notes

# Requests are solved in turn on this one thread, so a document needs no lock, and the server stays free to listen.
SOLVING = ThreadPoolExecutor(1, "backstride-solving")
_MEDIA_TYPES = {".html": "text/html", ".js": "text/javascript", ".css": "text/css", ".svg": "image/svg+xml"}
_INDEX = "index.html"
# Browsers and libraries refuse a long header, so a download's notes are cut to so many, of so many characters.
_MOST_NOTES, _LONGEST_NOTE = 8, 800

Body = Mapping[str, object]
Call = Callable[[Body], Awaitable[object]]
Endpoint = Callable[[Request], Awaitable[Response]]
_Result = TypeVar("_Result")


async def _solving(work: Callable[[], _Result]) -> _Result:
    def quietly() -> _Result:
        # Notes that are meant for the page are collected further in. None is meant for the terminal.
        with without_notes():
            return work()

    return await asyncio.wrap_future(SOLVING.submit(quietly))


class _Calls:
    def __init__(self, desk: Desk, background: Background) -> None:
        self._desk, self._document, self._background = desk, desk.document, background
        self._alternatives, self._search = Alternatives(background), Search(background)

    def routes(self) -> list[Route]:
        desk = self._desk
        looks = (desk.preview, desk.figures, desk.pose, desk.frames)
        changes = (desk.edit, desk.undo, desk.redo, desk.resolve, desk.open)
        calls: dict[str, Call] = {
            **{method.__name__: partial(self._at_the_desk, method) for method in (*looks, *changes)},
            "state": partial(self._after_a_look, desk.state),
            "save": partial(self._after_a_look, desk.save),
            "poll": partial(self._after_a_look, lambda _: {"revision": desk.document.revision}),
            "examples": self._examples,
            "alternatives": self._other_assemblies,
            "search": self._start_search,
            "search/status": self._search_status,
            "search/stop": self._stop_search,
            "search/pick": self._pick,
            "downloads": self._downloads,
        }
        endpoints = {name: _in_json(call) for name, call in calls.items()}
        endpoints |= {"target": self._target, "download": self._download}
        return [Route(f"/api/{name}", _refusing(endpoint), methods=["POST"]) for name, endpoint in endpoints.items()]

    async def _at_the_desk(self, method: Callable[[Body], object], body: Body) -> object:
        answer = await _solving(partial(method, body))
        self._alternatives.drop_unless_of(self._document.text)
        return answer

    async def _after_a_look(self, method: Callable[[Body], object], body: Body) -> object:
        if not await _solving(self._document.look):
            await asyncio.sleep(SETTLING)
            await _solving(self._document.look)
        return await self._at_the_desk(method, body)

    async def _units(self) -> str:
        return await _solving(lambda: self._desk.bench.outline.units)

    async def _examples(self, body: Body) -> object:
        found = await _solving(planar_examples)
        return {"examples": [{"name": name, "about": about} for name, about in found.items()]}

    async def _other_assemblies(self, body: Body) -> object:
        found = await self._alternatives.of(text := self._document.text)
        revision, current = await _solving(lambda: (self._document.revision, self._document.text))
        if current != text:
            raise Stale
        return {"revision": revision, **found}

    async def _start_search(self, body: Body) -> object:
        self._search.start(await _solving(partial(wish_of, Fields(body), await self._units())))
        return self._search.standing()

    async def _search_status(self, body: Body) -> object:
        return self._search.standing()

    async def _stop_search(self, body: Body) -> object:
        self._search.stop()
        return self._search.standing()

    async def _pick(self, body: Body) -> object:
        text = self._search.text_of(Fields(body).number("index"))
        return await self._at_the_desk(self._desk.edit, {"revision": body.get("revision"), "op": "text", "text": text})

    async def _downloads(self, body: Body) -> object:
        return {"downloads": downloads.on_offer()}

    async def _target(self, request: Request) -> Response:
        data = await read_bytes(request, limits.TARGET_BYTES)
        return json_response(await read_target(self._background, data, request.query_params, await self._units()))

    async def _download(self, request: Request) -> Response:
        fields = Fields(await read_json(request))
        # An edit that was sent just before is waited for.
        text = await _solving(lambda: self._document.text)
        (name, data), notes = await downloads.download(self._background, fields, text, self._document.file.name)
        plain_name = name.encode("ascii", "replace").decode().replace("?", "_")
        headers = {
            "Content-Disposition": f"attachment; filename=\"{plain_name}\"; filename*=UTF-8''{quote(name)}",
            "X-Notes": quote(json.dumps([note[:_LONGEST_NOTE] for note in notes[:_MOST_NOTES]], ensure_ascii=False)),
        }
        return Response(data, headers=headers, media_type="application/octet-stream")


def _in_json(call: Call) -> Endpoint:
    async def endpoint(request: Request) -> Response:
        return json_response(await call(await read_json(request)))

    return endpoint


def _refusing(endpoint: Endpoint) -> Endpoint:
    """Whatever goes wrong, the page gets words to show."""

    async def guarded(request: Request) -> Response:
        try:
            return await endpoint(request)
        except Conflict as error:
            return json_response({"error": str(error), "conflict": True}, 409)
        except BackstrideError as error:
            return json_response({"error": without_commands(str(error))}, 409 if isinstance(error, Stale) else 400)
        except HTTPException:
            raise
        except Exception:
            logging.getLogger(__name__).exception("The editor could not answer %s.", request.scope["path"])
            message = "That failed by a fault in Backstride. The editor's terminal has the details."
            return json_response({"error": message}, 500)

    return guarded


async def _http_refusal(request: Request, error: Exception) -> Response:
    assert isinstance(error, HTTPException)
    return json_response({"error": error.detail}, error.status_code)


def _page_routes(key: str) -> list[Route]:
    """A route for each file that came with the package, so that no request is ever turned into a path."""
    folder = resources.files("backstride.editor") / "page"

    def route(path: str, name: str) -> Route:
        async def endpoint(request: Request) -> Response:
            data = (folder / name).read_bytes()
            if name == _INDEX:
                data = data.replace(b'<base href="/">', f'<base href="/{key}/">'.encode())
            return Response(data, media_type=_MEDIA_TYPES[PurePath(name).suffix])

        return Route(path, endpoint)

    names = [file.name for file in folder.iterdir() if PurePath(file.name).suffix in _MEDIA_TYPES]
    return [route("/" if name == _INDEX else f"/{name}", name) for name in names]


def application(desk: Desk, background: Background, key: str) -> Starlette:
    routes = [*_Calls(desk, background).routes(), *_page_routes(key)]
    app = Starlette(routes=routes, exception_handlers={HTTPException: _http_refusal})
    app.router.redirect_slashes = False
    return app
