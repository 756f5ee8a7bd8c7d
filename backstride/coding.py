"""A mechanism as C, for a controller."""

from __future__ import annotations

from collections.abc import Sequence
from pathlib import Path

from backstride.mechanism import Mechanism
from backstride.solving import solver_for
from export.writers.c_source import Source, c_sources
from export.writers.c_words import identifier
from export.writers.output import check_optional_formats
from inverse.analysis.walker_slips import note_walker_slips
from inverse.designs.jams import note_jam
from loops.errors import BackstrideError
from loops.files.storage import PathLike, write_text
from loops.names import Names, numbered


def written_code(mechanism: Mechanism, outputs: Sequence[PathLike], name: str | None) -> list[Source]:
    """The source that was written to each output, or with no outputs the one source."""
    check_optional_formats(outputs, [".c"])
    if name is not None and name != identifier(name, "linkage"):
        raise BackstrideError(f"'{name}' cannot begin a name in C. Try '{identifier(name, 'linkage')}'.")
    stems = [Path(path).stem for path in outputs] or [mechanism.name]
    prefixes = _prefixes(stems) if name is None else [name] * len(stems)
    solver = solver_for(mechanism)
    sources = c_sources(solver, prefixes)
    note_jam(solver)
    note_walker_slips(solver)
    for path, source in zip(outputs, sources):
        write_text(path, source.text)
    return sources


def _prefixes(stems: Sequence[str]) -> list[str]:
    """An identifier for each file's name. Files of different names get different ones, so that they link together.

    >>> _prefixes(["left leg", "Left-Leg", "left leg"])
    ['left_leg', 'left_leg_2', 'left_leg']
    """
    names = Names(numbered)
    by_stem = {stem: names.new(identifier(stem, "linkage").lower()) for stem in dict.fromkeys(stems)}
    return [by_stem[stem] for stem in stems]


def code(mechanism: Mechanism, *outputs: PathLike, name: str | None = None) -> str:
    """The mechanism's poses as C99, which is C++ too and needs only math.h. It is written to each .c output.

    Its function, `int NAME_pose(const double inputs[], double points[][2])`, takes degrees or the mechanism's units,
    and returns 0, or a status if there is no pose. `name` is by default each output's own, or else the mechanism's.
    The first output's text is returned.

    For a walker that is the stated leg, and `NAME_pose_of_leg(leg, inputs, points)` gives each leg, counted from 0.

    >>> import backstride
    >>> "int walker_pose(" in backstride.code(backstride.example("jansen"), name="walker")
    True
    """
    return written_code(mechanism, outputs, name)[0].text
