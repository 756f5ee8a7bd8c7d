"""The public `Mechanism`, and how one is read from a file or an example."""

from __future__ import annotations

import contextlib
from collections.abc import Iterator, Mapping
from typing import Protocol, Self

from backstride.catalogue import example_file
from loops import limits
from loops.errors import BackstrideError, MechanismError, counted, locate
from loops.files import file, storage
from loops.files.resketch import keeping_source
from loops.files.storage import PathLike
from loops.model.measures import measures_of
from loops.model.stated import StatedMechanism, point_names
from loops.model.walker import leg_count


class _Printer(Protocol):
    def text(self, text: str) -> None: ...


class Mechanism(StatedMechanism):
    """A linkage, with the keys of the mechanism file as keyword arguments. It never changes.

    Coordinates and lengths are in its `units`, angles in degrees, and `duration` in seconds.

    >>> from backstride import Driver, Mechanism, solve
    >>> crank = Mechanism(
    ...     points={"O": (0, 0)},
    ...     links={"ground": ["O"], "arm": ["O", "P"]},
    ...     lengths={"O-P": 20},
    ...     drivers=[Driver(angle=["O", "P"])],
    ... )
    >>> solve(crank, at=60).position("P").round(2).tolist()
    [[10.0, 17.32]]
    """

    def __repr__(self) -> str:
        name = f" {self.name!r}" if self.name else ""
        counts = [counted(len(self.links), "link"), counted(len(point_names(self)), "point")]
        if self.sliders:
            counts.append(counted(len(self.sliders), "slider"))
        counts.append(counted(len(self.drivers), "driver"))
        copies = leg_count(self.walker)
        legs = f"{copies} legs, each with " if copies > 1 else ""
        return f"<Mechanism{name}: {legs}{', '.join(counts)}, in {self.units}>"

    def save(self, path: PathLike) -> None:
        """Writes the mechanism file."""
        storage.write_text(path, file.dumps(self))

    def with_dimensions(self, changed: Mapping[str, float]) -> Self:
        """A copy with some lengths, angles or frame coordinates changed, and all the others kept.

        Angles are in degrees, and the rest in the mechanism's units.

        >>> import backstride
        >>> backstride.example("jansen").with_dimensions({"O-A": 14, "B.y": -8}).lengths["A-C"]
        50.0
        """
        from backstride.base.resizing import resized

        return resized(self, changed)

    def _repr_pretty_(self, printer: _Printer, cycle: bool) -> None:
        """IPython shows the summary. Hypothesis shows a failing case, which is of use only in full."""
        in_full = type(printer).__module__.startswith("hypothesis")
        printer.text(StatedMechanism.__repr__(self) if in_full else repr(self))

    def _repr_svg_(self) -> str | None:
        from backstride.base.notebook import inline_diagram

        with contextlib.suppress(BackstrideError):
            return inline_diagram(self)
        return None


@contextlib.contextmanager
def _located(path: PathLike, text: str) -> Iterator[None]:
    try:
        yield
    except BackstrideError as error:
        locate(error, path, file.line_of(error.key, text) if isinstance(error, MechanismError) else None)
        raise


def load(path: PathLike, *, encoding: str | None = None) -> Mechanism:
    """Reads a mechanism file. The encoding is found from the file unless it is given."""
    return read(path, encoding, checked=True)


def read(path: PathLike, encoding: str | None, checked: bool) -> Mechanism:
    """Unless it is `checked`, the mechanism's links need not have shapes."""
    text = storage.read_text(path, limits.FILE_BYTES, encoding)
    with _located(path, text):
        mechanism = Mechanism(**file.parse(text))
        if checked:
            measures_of(mechanism)
    return keeping_source(mechanism, text)


def example(name: str) -> Mechanism:
    """A built-in mechanism. `examples()` lists them."""
    return load(example_file(name))
