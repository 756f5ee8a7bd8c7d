"""The search for a mechanism that draws a path. Its standing stays with the server, so a page may come and go."""

import asyncio
import logging
import math
from collections.abc import Mapping
from dataclasses import dataclass, field
from functools import partial
from typing import TYPE_CHECKING, NamedTuple, TypedDict

import numpy as np

from backstride.editor.bench import Bench
from backstride.editor.fields import Fields, Place, as_place
from backstride.editor.server.alternatives import thumbnail_paths
from backstride.editor.server.background import Background, Watch
from backstride.editor.server.worker import Line
from backstride.editor.views import Record
from loops import limits
from loops.arrays import as_complex
from loops.errors import BackstrideError
from loops.files import file
from loops.model.stated import unit_name

if TYPE_CHECKING:
    from backstride.synthesis.invention.results import Design

# A search that is longer than an hour belongs in a terminal.
_MOST_SECONDS = 3600
# What a search may take beyond its own time, to start and to finish on a busy machine.
_SPARE_SECONDS = 120
_MOST_VERTICES = 20_000
# A leg's pins stay above its path, and above a flat one by this share of its width.
_LEAST_CLEARANCE = 0.25
_NOTHING_YET = "The search was stopped before it had found anything."


@dataclass(frozen=True)
class Wish:
    vertices: list[Place]
    closed: bool
    units: str
    points: bool
    leg: bool
    links: int
    seconds: float
    max_size: float | None
    min_length: float | None
    min_transmission: float | None
    seed: int
    # A link's width and a pin's diameter, if the links must stack so that they can be built.
    stack: tuple[float, float] | None


class Progress(NamedTuple):
    """`misfit` is a length: about the best design's RMS distance from the target, or more if it breaks a rule."""

    done: float = 0.0
    tried: int = 0
    links: int = 0
    misfit: float | None = None


class Offer(NamedTuple):
    """A design as the page shows it, and as a file."""

    shown: Record
    text: str


class Standing(TypedDict):
    """While it is `stopping`, the best designs so far are being finished."""

    running: bool
    stopping: bool
    done: float
    tried: int
    links: int
    misfit: float | None
    error: str | None
    notes: list[str]
    target: Mapping[str, object] | None
    designs: list[Record]


@dataclass
class _Run:
    wish: Wish | None = None
    watch: Watch = field(default_factory=Watch)
    is_running: bool = False
    is_stopping: bool = False
    error: str | None = None
    notes: list[str] = field(default_factory=list)
    offers: list[Offer] = field(default_factory=list)

    @property
    def progress(self) -> Progress:
        return self.watch.progress if isinstance(self.watch.progress, Progress) else Progress()


class Search:
    """There is one at a time. A new one takes the place of the last, even if that still runs."""

    def __init__(self, background: Background) -> None:
        self._background, self._run = background, _Run()
        self._task: asyncio.Task[None] | None = None

    def start(self, wish: Wish) -> None:
        if self._task:
            self._task.cancel()
        self._run = _Run(wish, is_running=True)
        self._task = asyncio.create_task(self._carry_out(wish, self._run))

    async def _carry_out(self, wish: Wish, run: _Run) -> None:
        try:
            job, seconds = partial(_search, wish), wish.seconds + _SPARE_SECONDS
            run.offers, run.notes = await self._background.run(job, seconds, run.watch)
        except BackstrideError as error:
            run.error = str(error)
        except Exception:
            logging.getLogger(__name__).exception("The search failed.")
            run.error = "The search failed by a fault in Backstride. The editor's terminal has the details."
        finally:
            run.is_running = False

    def stop(self) -> None:
        run = self._run
        if not self._task or not run.is_running:
            return
        if run.progress.links:
            run.is_stopping = True
            run.watch.ask_to_stop()
        else:
            self._task.cancel()
            run.is_running, run.notes = False, [_NOTHING_YET]

    def standing(self) -> Standing:
        run, progress = self._run, self._run.progress
        return {
            "running": run.is_running,
            "stopping": run.is_running and run.is_stopping,
            "done": 1.0 if run.offers else progress.done,
            "tried": progress.tried,
            "links": progress.links,
            "misfit": progress.misfit,
            "error": run.error,
            "notes": run.notes,
            "target": {"vertices": run.wish.vertices, "closed": run.wish.closed} if run.wish else None,
            "designs": [offer.shown for offer in run.offers],
        }

    def text_of(self, index: float) -> str:
        if index not in range(len(self._run.offers)):
            raise BackstrideError("The last search has no such design.")
        return self._run.offers[int(index)].text


def wish_of(fields: Fields, units: str) -> Wish:
    from backstride.synthesis.invention.search import USUAL_SECONDS

    def number(key: str) -> float | None:
        return fields.number(key) if fields.has(key) else None

    def flag(key: str) -> bool:
        return fields.has(key) and fields.flag(key)

    limits.check_count(len(rows := fields.items("vertices")), _MOST_VERTICES, "points of a target")
    vertices = [as_place(row, "vertices") for row in rows]
    if len(set(vertices)) < 2:
        raise BackstrideError("A target needs at least two different points.")
    links, seconds, seed = number("links"), number("seconds"), number("seed") or 0.0
    if links not in (None, 4, 6, 8):
        raise BackstrideError("A search is for at most 4, 6 or 8 links.")
    if seconds is not None and not 0 < seconds <= _MOST_SECONDS:
        raise BackstrideError(f"A search takes more than 0 and at most {_MOST_SECONDS:,} seconds.")
    if seed < 0 or seed % 1:
        raise BackstrideError("The seed is a whole number, 0 or more.")
    width, pin = number("width"), number("pin")
    if (width is None) != (pin is None):
        raise BackstrideError("For links that can be built, give both the link width and the pin diameter.")
    return Wish(
        vertices=vertices,
        closed=fields.flag("closed"),
        units=unit_name(units),
        points=flag("points"),
        leg=flag("leg"),
        links=int(links or 8),
        seconds=seconds or USUAL_SECONDS,
        max_size=number("max_size"),
        min_length=number("min_length"),
        min_transmission=number("min_transmission"),
        seed=int(seed),
        stack=None if width is None or pin is None else (width, pin),
    )


def _search(wish: Wish, line: Line) -> list[Offer]:
    from backstride.synthesis.invention import search
    from backstride.synthesis.invention.for_path import synthesize_path
    from backstride.synthesis.machines.rules import USUAL_TRANSMISSION
    from backstride.synthesis.placement import diameter
    from backstride.targets import polylines
    from backstride.targets.reading import Target

    points = np.array(wish.vertices)
    size = diameter(as_complex(points))

    def report(now: search.Standing) -> None:
        # The search's own is a share of the target's size.
        misfit = float(now.misfit) * size if math.isfinite(now.misfit) else None
        line.report("progress", Progress(now.done, now.tried, now.links, misfit))
        if line.stopped.is_set() and now.links:
            raise KeyboardInterrupt

    width, height = np.ptp(points, axis=0).tolist()
    # Bare rows would leave it to the search to guess whether they close.
    target = Target(
        width=width,
        height=height,
        length=polylines.length(polylines.closed_up(points) if wish.closed else points),
        closed=wish.closed,
        units=wish.units,
        target_units=wish.units,
        units_assumed=False,
        source="table",
        layers=(),
        points=points,
        angles=None,
    )
    found = synthesize_path(
        target,
        points=wish.points,
        body_clearance=max(height, _LEAST_CLEARANCE * width) if wish.leg else None,
        links=wish.links,
        max_size=wish.max_size,
        min_length=wish.min_length,
        min_transmission=USUAL_TRANSMISSION if wish.min_transmission is None else wish.min_transmission,
        units=wish.units,
        seconds=wish.seconds,
        seed=wish.seed,
        progress=report,
        stack=wish.stack,
        crankshaft=wish.leg and wish.stack is not None,
    )
    return [_offer(design) for design in found.designs]


def _offer(design: "Design") -> Offer:
    bench = Bench(file.dumps(design.mechanism))
    shown = {
        "links": design.links,
        "method": design.method,
        "size": design.size,
        "rms": design.figures["rms"],
        "largest": design.figures["largest"],
        "transmission_angle": design.transmission_angle,
        "bodies": [{"name": link, "points": points} for link, points in bench.outline.links.items()],
        "points": bench.start,
        "paths": thumbnail_paths(bench),
    }
    return Offer(shown, bench.text)
