"""A mechanism as C, for a controller."""

from __future__ import annotations

from collections.abc import Sequence
from pathlib import Path

from backstride.mechanism import Mechanism
from backstride.solving import solver_for
from export.writers.c_source import Source, c_source
from export.writers.c_words import identifier
from export.writers.output import check_optional_formats
from inverse.analysis.walker_slips import note_walker_slips
from inverse.designs.jams import note_jam
from loops.errors import BackstrideError
from loops.files.storage import PathLike, write_text


def written_code(mechanism: Mechanism, outputs: Sequence[PathLike], name: str | None) -> Source:
    check_optional_formats(outputs, [".c"])
    if name is None:
        name = identifier(Path(outputs[0]).stem if outputs else mechanism.name, "linkage").lower()
    elif name != identifier(name, "linkage"):
        raise BackstrideError(f"'{name}' cannot begin a name in C. Try '{identifier(name, 'linkage')}'.")
    solver = solver_for(mechanism)
    source = c_source(solver, name)
    note_jam(solver)
    note_walker_slips(solver)
    for path in outputs:
        write_text(path, source.text)
    return source


def code(mechanism: Mechanism, *outputs: PathLike, name: str | None = None) -> str:
    """The mechanism's poses as C99 that needs only math.h. It is returned, and written to each .c output.

    Its function, `int NAME_pose(const double inputs[], double points[][2])`, takes degrees or the mechanism's units,
    and returns 0, or a status if there is no pose. `name` is by default the first output's, or else the mechanism's.
    For a walker that is the stated leg, and `NAME_pose_of_leg(leg, inputs, points)` gives each leg, counted from 0.

    >>> import backstride
    >>> "int walker_pose(" in backstride.code(backstride.example("jansen"), name="walker")
    True
    """
    return written_code(mechanism, outputs, name).text
