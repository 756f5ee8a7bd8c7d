"""What a search gives: the designs on offer, and their sheet."""

from __future__ import annotations

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, field
from itertools import zip_longest

from backstride.mechanism import Mechanism
from backstride.reprs import short_repr
from loops.arrays import Floats
from loops.errors import figure
from loops.files.storage import PathLike


@dataclass(frozen=True)
class Design:
    """All is measured on `mechanism` as it is written, in its units and in degrees.

    `size` is the longest distance within a link, and `shortest` the least between two pins of one. The `figures` of
    a path are `rms` and `largest`, and those of a leg are its gait's. `missed` lists the goals that it does not meet.
    `inputs` are the crank's angles at separate points. `layers` is the links' order, if they were asked to stack.
    """

    links: int
    method: str
    size: float
    shortest: float
    transmission_angle: float
    figures: Mapping[str, float | None]
    missed: tuple[str, ...]
    inputs: tuple[float, ...] | None
    mechanism: Mechanism = field(repr=False)
    layers: Mapping[str, int] | None = None

    __repr__ = short_repr


@dataclass(frozen=True, eq=False)
class Invention:
    """The `designs`, the best first. The same `seed`, with `tried` as the count of designs, finds them again."""

    designs: tuple[Design, ...]
    tried: int
    seed: int
    seconds: float
    interrupted: bool
    _captioned: Sequence[str] = field(repr=False)
    _wanted: Sequence[tuple[str, Floats]] = field(repr=False)

    __repr__ = short_repr

    @property
    def mechanism(self) -> Mechanism:
        """That of the best design."""
        return self.designs[0].mechanism

    def draw(self, path: PathLike) -> None:
        """The designs on one sheet, at one scale, each with its path and figures. A target is dashed."""
        from backstride.synthesis.machines.sheet import Entry, draw_offer

        entries = [
            Entry(design.mechanism, f"{number}: {design.links} links, {design.method}", list(self._caption(design)))
            for number, design in enumerate(self.designs, 1)
        ]
        draw_offer(entries, self._wanted, path)

    def _caption(self, design: Design) -> Iterator[str]:
        yield f"size {figure(design.size)} {design.mechanism.units}, transmission {design.transmission_angle:.1f} deg"
        shown = [f"{name.replace('_', ' ')} {figure_text(design.figures[name])}" for name in self._captioned]
        for pair in zip_longest(shown[::2], shown[1::2]):
            yield ", ".join(filter(None, pair))
        if design.missed:
            yield f"misses {', '.join(design.missed)}"


def figure_text(value: float | None) -> str:
    if value is None or isinstance(value, bool):
        return {None: "none", True: "yes", False: "no"}[value]
    return figure(value, 4)
