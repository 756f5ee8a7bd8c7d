"""Opens the mechanism that a command names. Help loads this file, so the solver is imported late."""

from __future__ import annotations

import contextlib
import os
from argparse import Namespace
from typing import TYPE_CHECKING

import backstride
from loops.errors import BackstrideError, suggestion

if TYPE_CHECKING:
    from backstride.mechanism import Mechanism


def read_mechanism(args: Namespace, checked: bool = True) -> Mechanism:
    """FILE, or else the example of that name. Unless it is `checked`, its links need not have shapes."""
    from backstride.mechanism import read
    from loops.files.storage import check_outputs
    from loops.model.values import DECIMAL_COMMA

    file, examples = args.file, backstride.examples()
    check_outputs(getattr(args, "outputs", ()), [file])
    if file in examples and not os.path.isfile(file):
        mechanism = backstride.example(file)
    elif os.path.exists(file) or os.sep in file or "." in file:
        mechanism = read(file, args.encoding, checked)
    else:
        raise BackstrideError(f"There is no such file or example. {suggestion(file, examples)}")
    if len(mechanism.drivers) == 1 and any(len(row) > 1 for row in _rows_at(args)):
        raise BackstrideError(
            f"There is one driver, so --at takes one number. Repeat --at for more poses. {DECIMAL_COMMA}"
        )
    return mechanism


def open_mechanism(args: Namespace, questioned: bool = True) -> Mechanism:
    """The same, in the assembly asked for. A walker that is `questioned` gets notes on a jam and on its table."""
    from backstride.assembling import in_assembly

    mechanism = in_assembly(read_mechanism(args), getattr(args, "assembly", None), _rows_at(args) or None)
    if mechanism.walker and questioned:
        _question_walker(mechanism)
    return mechanism


def default_to_start(args: Namespace, mechanism: Mechanism) -> None:
    """Several drivers with no sweep in time have no whole motion, so with no poses asked for they get the start."""
    from backstride.solving import solver_for
    from loops.model.stated import duration_of

    is_asked = any(given is not None for given in (args.at, args.time, args.steps))
    if not is_asked and len(mechanism.drivers) > 1 and duration_of(mechanism) is None:
        args.at = [solver_for(mechanism).starts]


def _question_walker(mechanism: Mechanism) -> None:
    from backstride.solving import solver_for
    from inverse.analysis.walker_slips import note_walker_slips

    # A leg that cannot be put together is for the command to refuse, or to mend.
    with contextlib.suppress(BackstrideError):
        note_walker_slips(solver_for(mechanism))


def _rows_at(args: Namespace) -> list[list[float]]:
    """The inputs of --at, a row a pose, whether or not the command lets it be repeated."""
    at = getattr(args, "at", None)
    if not at:
        return []
    return at if isinstance(at[0], list) else [at]
