"""The public `Motion`: poses and rates, with the ways to take them elsewhere."""

from __future__ import annotations

from collections.abc import Sequence
from typing import cast

from backstride.mechanism import Mechanism
from inverse.poses.motion import Kinematics
from loops.arrays import Floats
from loops.files.storage import PathLike


class Motion(Kinematics):
    """Poses of a mechanism. Positions are ready; rates are worked out when first asked for."""

    @property
    def mechanism(self) -> Mechanism:
        """The mechanism that was solved."""
        # The solver knows only the base class, but it keeps the kind of mechanism that it is given.
        return cast(Mechanism, super().mechanism)

    def table(self, points: Sequence[str] | None = None) -> dict[str, Floats]:
        """The columns that `save` writes, by name, each of shape (samples,). `pandas.DataFrame` takes it as it is.

        >>> import backstride
        >>> table = backstride.solve(backstride.example("jansen"), at=[0, 90]).table(["A"])
        >>> list(table)[:4]
        ['angle O-A (deg)', 'A x (mm)', 'A y (mm)', 'A vx (mm/s)']
        >>> table["A x (mm)"].round(6).tolist()
        [15.0, 0.0]
        """
        from export.writers.tables import motion_table

        return motion_table(self, points)

    def save(self, path: PathLike, *, points: Sequence[str] | None = None) -> None:
        """Writes a CSV table: the inputs, the traced points or the given ones, and the links."""
        from export.writers.tables import write_motion

        write_motion(self, path, points)

    def _repr_html_(self) -> str | None:
        from backstride.base.notebook import inline_motion

        return inline_motion(self) if len(self) else None
