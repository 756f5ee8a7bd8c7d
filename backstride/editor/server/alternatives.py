"""The other assemblies of the mechanism on the screen, and the lengths that would cure its jam."""

import asyncio
import contextlib
from collections.abc import Sequence
from functools import partial
from typing import TypedDict

from backstride.analysis import remedies
from backstride.assembling import assemblies
from backstride.assembly import Assembly
from backstride.editor import views
from backstride.editor.bench import Bench
from backstride.editor.server.background import Background
from backstride.editor.server.states import Stale
from backstride.editor.server.worker import Line
from backstride.editor.views import Path, Points
from loops.errors import BackstrideError

# More thumbnails than this are not looked through, and each is a mechanism to solve.
MOST_THUMBNAILS = 16
# A thumbnail's path keeps one in so many vertices.
_THINNING = 3
_SECONDS = 60


class Thumbnail(TypedDict):
    number: int
    in_use: bool
    full_turn: bool | None
    points: Points
    paths: list[Path]


class Cure(TypedDict):
    name: str
    value: float
    text: str


class Found(TypedDict):
    """`count` is of all the assemblies that were found. It is not `complete` if any may be left out."""

    inputs: list[float]
    complete: bool
    count: int
    assemblies: list[Thumbnail]
    remedies: list[Cure]


class Alternatives:
    """Works on one text at a time, and keeps the answer for as long as that text stays."""

    def __init__(self, background: Background) -> None:
        self._background = background
        self._text = ""
        self._work: asyncio.Task[tuple[Found, list[str]]] | None = None

    def drop_unless_of(self, text: str) -> None:
        if self._work and text != self._text:
            self._work.cancel()
            self._work = None

    async def of(self, text: str) -> Found:
        self.drop_unless_of(text)
        if not self._work:
            self._text, self._work = text, asyncio.create_task(self._background.run(partial(_find, text), _SECONDS))
        await asyncio.wait([work := self._work])
        if work.cancelled():
            raise Stale
        return work.result()[0]


def _find(text: str, line: Line) -> Found:
    bench = Bench(text)
    found: Found = {"inputs": [], "complete": True, "count": 0, "assemblies": [], "remedies": []}
    if not bench.stated:
        return found
    try:
        every = assemblies(bench.stated)
    except BackstrideError:
        # If it does not solve, the view says why. If it does, there are too many to list.
        found["complete"] = bench.mechanism is None
    else:
        shown = sorted(every, key=lambda one: (not one.in_use, not one.full_turn))[:MOST_THUMBNAILS]
        found["inputs"], found["count"] = list(every.inputs), len(every)
        found["complete"] = every.complete and len(shown) == len(every)
        found["assemblies"] = [_thumbnail(bench, one, every.inputs) for one in shown]
    with contextlib.suppress(BackstrideError):
        found["remedies"] = _cures(bench)
    return found


def thumbnail_paths(bench: Bench) -> list[Path]:
    paths = views.paths(bench)
    for path in paths:
        path["vertices"] = [*path["vertices"][:-1:_THINNING], path["vertices"][-1]]
    return paths


def _thumbnail(bench: Bench, assembly: Assembly, inputs: Sequence[float]) -> Thumbnail:
    places = {point: (float(x), float(y)) for point, (x, y) in assembly.points.items()}
    return {
        "number": assembly.number,
        "in_use": bool(assembly.in_use),
        "full_turn": None if assembly.full_turn is None else bool(assembly.full_turn),
        "points": places,
        "paths": thumbnail_paths(bench.varied(places, {}, inputs)),
    }


def _cures(bench: Bench) -> list[Cure]:
    cures = remedies(bench.mechanism) if bench.mechanism else ()
    return [
        {
            "name": one.dimension,
            "value": one.value,
            "text": f"Change {one.dimension} from {one.stated:g} to {one.value:g} {bench.outline.units}",
        }
        for one in cures
        if one.dimension in bench.dimensions
    ]
