"""One way to put a mechanism together, and how it is saved as the file's sketch."""

from __future__ import annotations

import math
from collections.abc import Mapping
from dataclasses import dataclass, field

from backstride.mechanism import Mechanism
from backstride.reprs import short_repr
from backstride.solving import Place, places_of, solver_for
from inverse.assemblies.reference import find_reference
from inverse.formulation import unexamined
from loops import tolerances
from loops.errors import BackstrideError, without_notes
from loops.files import file
from loops.files.resketch import source_of, with_sketch
from loops.files.storage import PathLike, write_text
from loops.model.stated import GROUND

# A saved sketch has the fewest of these significant digits with which the file gives the same pose.
_DIGITS = (4, 7, 17)


@dataclass(frozen=True)
class Assembly:
    """One way to put the links together. `mechanism` is the same mechanism, starting in this pose.

    With one driver, assemblies of one `circuit` can reach each other without taking a joint apart. `in_use`
    marks the one that the file gives, and `mirrored` names the links that are mirror images of the file's.
    """

    number: int
    points: Mapping[str, Place]
    circuit: int | None
    full_turn: bool | None
    mechanism: Mechanism = field(repr=False)
    in_use: bool = False
    mirrored: tuple[str, ...] = ()

    __repr__ = short_repr

    def save(self, path: PathLike) -> None:
        """Writes the file that the mechanism was read from, comments and all, with this pose as its sketch."""
        mechanism, size = self.mechanism, solver_for(self.mechanism).size
        starts = [driver.start or 0.0 for driver in mechanism.drivers]
        for digits in _DIGITS:
            decimals = digits - 1 - math.floor(math.log10(size))
            sketch = {
                point: [round(x, decimals) + 0.0 for x in place]
                for point, place in self.points.items()
                if point not in mechanism.links[GROUND]
            }
            text = with_sketch(source_of(mechanism), sketch, starts)
            if self._is_pose_of(text):
                break
        write_text(path, text)

    def _is_pose_of(self, text: str) -> bool:
        with without_notes():
            try:
                solver = solver_for(unexamined(Mechanism(**file.parse(text))))
                places = places_of(solver, solver.equations.points(find_reference(solver).u))
            except BackstrideError:
                return False
        return apart(places, self.points) < tolerances.CLOSURE * solver.size


def apart(a: Mapping[str, Place], b: Mapping[str, Place]) -> float:
    """The furthest that any point of one pose is from its place in another."""
    return max(math.dist(place, b[point]) for point, place in a.items())
