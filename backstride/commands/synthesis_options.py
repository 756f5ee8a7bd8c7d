"""The options and outputs of every `synthesize` command that offers whole machines."""

from __future__ import annotations

from argparse import Namespace
from collections.abc import Iterable, Mapping, Sequence
from typing import TYPE_CHECKING, Protocol, TypedDict

from backstride.commands.options import Command, number, numbers
from loops.errors import counted, listed, note

if TYPE_CHECKING:
    from backstride.mechanism import Mechanism

# That of `synthesis.machines.rules`, which help cannot import without NumPy.
_USUAL_TRANSMISSION = 20.0


class Design(Protocol):
    @property
    def mechanism(self) -> Mechanism: ...

    @property
    def layers(self) -> Mapping[str, int] | None: ...


class Offer(Protocol):
    @property
    def designs(self) -> Sequence[Design]: ...

    def draw(self, path: str) -> None: ...


class MachineKeywords(TypedDict):
    max_size: float | None
    min_length: float | None
    min_transmission: float
    pivots: Sequence[float] | None
    stack: Sequence[float] | None
    max_layers: int | None
    best: int
    units: str


def add_machine_options(command: Command) -> None:
    command.value(
        "--max-size", number, "LENGTH", "the longest distance within a link; by default to suit what is wanted"
    )
    command.value(
        "--min-length",
        number,
        "LENGTH",
        "between two pins of a link; by default a tenth of what is wanted, or of the size",
    )
    command.value("--min-transmission", number, "DEGREES", "the least transmission angle", default=_USUAL_TRANSMISSION)
    command.value("--pivots", numbers, "X1,Y1,X2,Y2", "opposite corners of a rectangle for the fixed pivots")
    command.value("--stack", numbers, "WIDTH,PIN", "only designs whose links can be stacked as `parts` of these sizes")
    command.value("--max-layers", int, "N", "with --stack, the most layers; by default any number")
    command.value("--best", int, "N", "how many designs to offer", default=4)
    command.value("--units", str, "UNIT", "of the lengths given and written", default="mm")
    command.outputs("the best design, .toml (a second .toml gets the second), or a drawing of them all")


def machine_keywords(args: Namespace) -> MachineKeywords:
    return MachineKeywords(
        max_size=args.max_size,
        min_length=args.min_length,
        min_transmission=args.min_transmission,
        pivots=args.pivots,
        stack=args.stack,
        max_layers=args.max_layers,
        best=args.best,
        units=args.units,
    )


def check_offer_outputs(args: Namespace, inputs: Iterable[str] = ()) -> None:
    """Refuses, before the search, an output that cannot be written or that is one of the `inputs`."""
    from export.writers.output import DRAWINGS, check_optional_formats
    from loops.files.storage import check_outputs

    check_outputs(args.outputs, inputs)
    check_optional_formats(args.outputs, [".toml", *DRAWINGS])


def write_offer(args: Namespace, offer: Offer) -> None:
    """An output for which there is no design is noted and taken off `args.outputs`, which `report` lists."""
    files = design_files(args)
    if spare := files[len(offer.designs) :]:
        note(f"With only {counted(len(offer.designs), 'design')} on offer, nothing was written to {listed(spare)}.")
        args.outputs = [path for path in args.outputs if path not in spare]
    for path, design in zip(files, offer.designs):
        design.mechanism.save(path)
    for path in args.outputs:
        if path not in files:
            offer.draw(path)


def layer_rows(offer: Offer) -> list[list[object]]:
    """For the table of designs: a row of how many layers each takes, if they were asked to stack."""
    counts = [max(design.layers.values()) + 1 for design in offer.designs if design.layers]
    return [["layers", *counts]] if counts else []


def design_files(args: Namespace) -> list[str]:
    return [path for path in args.outputs if path.lower().endswith(".toml")]
