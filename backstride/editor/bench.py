"""One text of the mechanism file, with all that is solved of it."""

import contextlib
import re
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from itertools import combinations

import numpy as np

from backstride.editor.fields import Place
from backstride.editor.outline import LOCK, Outline, outline_of, table_of
from backstride.editor.wording import collecting, without_commands
from backstride.mechanism import Mechanism
from backstride.solving import places_of, solver_for
from inverse.circuits.retracing import Earlier, as_earlier
from inverse.slips.diagnosis import Diagnosis, diagnosis_behind
from inverse.solver import Solver
from loops.arrays import Floats
from loops.errors import BackstrideError, MechanismError, abridged
from loops.files import file
from loops.files.resketch import keeping_source
from loops.files.rewriting import FileText
from loops.model.dimensions import Dimension, measure, stated_dimensions
from loops.model.linkshape import LinkShape
from loops.model.measures import Measures, measures_of
from loops.model.shaping import link_shape
from loops.model.stated import GROUND, is_spatial
from loops.patience import OutOfTime, time_limit

BLANK = 'format = 1\nunits = "mm"\n\n[points]\n\n[links]\nground = []\n'
# The size that the page starts with when there is nothing to measure.
_BLANK_SIZE = 100.0
_MOST_NAMED = 5
# Seconds. While a mechanism is being solved, nothing can be undone or saved.
_PATIENCE = 8.0

Places = dict[str, Place]


@dataclass(frozen=True)
class Problem:
    """Why a text does not solve, or solves far from its sketch. One that is `unfinished` is only not built yet."""

    text: str
    links: tuple[str, ...] = ()
    suspect: str | None = None
    line: int | None = None
    unfinished: bool = False


@contextlib.contextmanager
def in_good_time() -> Iterator[None]:
    try:
        with time_limit(_PATIENCE):
            yield
    except OutOfTime:
        raise BackstrideError(
            f"This takes more than {_PATIENCE:g} s to solve, which is the editor's limit. "
            "Undo the last change, or save the file and use the other commands on it."
        ) from None


@dataclass
class _Latest:
    """What was last found for a text or for one of its trials, much of which holds for the next."""

    circuit: Earlier | None = None
    measures: Measures | None = None

    def solved(self, mechanism: Mechanism) -> Solver:
        """Its solver, with the reference pose found and the reach of a lone driver."""
        self.measures = measures_of(mechanism, self._unchanged_shapes(mechanism))
        solver = solver_for(mechanism)
        solver.earlier = self.circuit
        if solver.reference and len(mechanism.drivers) == 1 and solver.span and not solver.turns_freely:
            self.circuit = as_earlier(solver.circuit)
        return solver

    def _unchanged_shapes(self, now: Mechanism) -> dict[str, LinkShape]:
        if not self.measures:
            return {}
        was, shapes = self.measures.mechanism, self.measures.shapes
        moved = {point for point, _ in set(now.points.items()) ^ set(was.points.items())}
        resized = [set(d.points) for d in set(stated_dimensions(now)) ^ set(stated_dimensions(was))]
        held = {link: set(now.links[link]) for link in shapes}
        return {
            link: shape
            for link, shape in shapes.items()
            if not moved & held[link] and not any(points <= held[link] for points in resized)
        }


class Bench:
    """It never changes, and raises nothing: a text that does not solve has a `problem`, and no `solver`.

    `stated` is the mechanism if its file can be read, whether or not it closes. `start` places its points in the
    reference pose, or else as they are sketched. A `misgiving` is a problem of one that solves.
    """

    def __init__(self, text: str) -> None:
        self.text, self.outline, self.is_readable = text, Outline(), False
        self.stated: Mechanism | None = None
        self.notes: list[str] = []
        self._refusal: BackstrideError | None = None
        # Its trials share this, so that each starts from the circuit of the one before.
        self._latest = _Latest()
        try:
            with collecting(self.notes):
                self.outline, self.is_readable = outline_of(file.as_tables(text)), True
                self.stated = keeping_source(_planar(Mechanism(**file.parse(text))), text)
        except BackstrideError as error:
            self._refusal = error

    def varied(self, places: Places, sizes: Mapping[str, float], starts: Sequence[float] | None) -> "Bench":
        """A trial with another sketch and other values of stated dimensions. It is not written into the text."""
        trial = object.__new__(Bench)
        vars(trial).update(text=self.text, is_readable=self.is_readable, notes=[], locked=self.locked)
        trial._latest = self._latest
        dimensions = tuple(replace(d, value=sizes.get(d.name, d.value)) for d in self.outline.dimensions)
        trial.outline = replace(self.outline, sketch=places, dimensions=dimensions)
        trial.stated, trial._refusal = None, self._refusal
        if self.stated:
            drivers = self.stated.drivers
            trial.stated = self.stated.replace(
                points=places,
                lengths={d.name: d.value for d in dimensions if d.kind == "length"},
                angles={d.name: d.value for d in dimensions if d.kind == "angle"},
                drivers=[replace(driver, start=start) for driver, start in zip(drivers, starts)] if starts else drivers,
            )
        return trial

    @cached_property
    def _outcome(self) -> Solver | BackstrideError:
        if self.stated is None:
            assert self._refusal
            return self._refusal
        try:
            with collecting(self.notes), in_good_time():
                solver = self._latest.solved(self.stated)
        except BackstrideError as error:
            return error
        if solver.misgiving:
            self.notes.remove(without_commands(solver.misgiving.text))
        return solver

    @property
    def solver(self) -> Solver | None:
        return self._outcome if isinstance(self._outcome, Solver) else None

    @property
    def mechanism(self) -> Mechanism | None:
        return self.stated if self.solver else None

    @cached_property
    def problem(self) -> Problem | None:
        if isinstance(error := self._outcome, Solver):
            return None
        if diagnosis := diagnosis_behind(error):
            return self._diagnosed(diagnosis)
        if self.is_readable and (step := _next_step(self.outline, error)):
            return Problem(step, error.links, unfinished=True)
        key = error.key if isinstance(error, MechanismError) else ()
        suspect = key[1] if key[:1] in (("lengths",), ("angles",)) and len(key) > 1 else None
        return Problem(
            without_commands(str(error)), error.links, suspect, file.line_of(key, self.text) if key else None
        )

    @property
    def misgiving(self) -> Problem | None:
        return self._diagnosed(self.solver.misgiving) if self.solver and self.solver.misgiving else None

    def _diagnosed(self, diagnosis: Diagnosis) -> Problem:
        if not (suspect := diagnosis.suspect):
            return Problem(without_commands(diagnosis.text), diagnosis.links)
        line = file.line_of((table_of(suspect), suspect.name), self.text)
        return Problem(without_commands(diagnosis.text), diagnosis.links, suspect.name, line)

    @cached_property
    def start(self) -> Places:
        if isinstance(outcome := self._outcome, Solver):
            return _places(outcome, outcome.reference.u)
        if self.stated and (diagnosis := diagnosis_behind(outcome)):
            return {**_places(solver_for(self.stated), diagnosis.u), **self.outline.sketch}
        return dict(self.outline.sketch)

    @cached_property
    def size(self) -> float:
        if self.solver:
            return self.solver.size
        spread = np.ptp(list(self.start.values()), axis=0).max() if self.start else 0.0
        return float(spread) or _BLANK_SIZE

    @cached_property
    def locked(self) -> frozenset[str]:
        if "locked" not in self.text or not self.outline.dimensions:
            return frozenset()
        with contextlib.suppress(BackstrideError):
            text, outline = FileText(self.text), self.outline
            comments = {d.name: text.comment(table_of(d), outline.key(table_of(d), d.name)) for d in outline.dimensions}
            return frozenset(name for name, comment in comments.items() if LOCK.match(comment))
        return frozenset()

    @cached_property
    def dimensions(self) -> dict[str, tuple[str, Dimension]]:
        """Each with its link: those that fix the links' shapes, stated or not, and the frame's lengths."""
        shapes = self.solver.measures.shapes if self.solver else {}
        found: dict[str, tuple[str, Dimension]] = {}
        for link in self.outline.links:
            own = shapes[link].dimensions if link in shapes else defining(self.outline, link, self.start)
            for dimension in own:
                found.setdefault(dimension.name, (link, dimension))
        return found


def _planar(mechanism: Mechanism) -> Mechanism:
    if is_spatial(mechanism):
        raise MechanismError("The editor is for planar mechanisms, and these points have three coordinates.")
    return mechanism


def _places(solver: Solver, u: Floats) -> Places:
    return {point: (x, y) for point, (x, y) in places_of(solver, solver.equations.points(u)).items()}


def defining(outline: Outline, link: str, places: Places) -> Sequence[Dimension]:
    """A link's independent dimensions. If it has no shape, those that the file states."""
    members = outline.links[link]
    given = [d for d in outline.dimensions if set(d.points) <= set(members)]
    sketch = {point: np.array(places[point]) for point in members if point in places}
    if link == GROUND:
        stated = {frozenset(d.points) for d in given}
        spokes = [pair for pair in combinations(sketch, 2) if pair[0] == members[0] and frozenset(pair) not in stated]
        lengths = [Dimension("-".join(pair), "length", pair, 0.0, given=False) for pair in spokes]
        return [d for d in (*given, *(replace(d, value=float(measure(d, sketch))) for d in lengths)) if d.value]
    try:
        return link_shape(link, members, given, sketch, 2).dimensions if len(members) > 1 else ()
    except BackstrideError:
        return given


def _next_step(outline: Outline, error: BackstrideError) -> str | None:
    """What to add to a mechanism that is being built."""
    moving = [link for link in outline.links if link != GROUND]
    key = error.key if isinstance(error, MechanismError) else ()
    if not outline.sketch and not moving and key[:1] == ("links",):
        return "Start with a fixed pivot. Then draw links from pin to pin."
    if GROUND in outline.links and not outline.frame:
        return "Fix a pin to the ground."
    if not moving and key[:1] == ("links",):
        return "Draw a link from a fixed pivot."
    loose = [point for point in outline.sketch if not outline.links_with(point)]
    if key[:1] == ("points",) and key[-1] in loose:
        return f"Nothing holds {abridged(loose, _MOST_NAMED)}. Draw a link to each loose pin, or remove it."
    if "under [[drivers]]" in str(error):
        return re.sub(r" under \[\[drivers]]|: check its points' names", "", without_commands(str(error)))
    return None
