"""What the studies share: the point that a study is about."""

from backstride.mechanism import Mechanism
from backstride.solving import solver_for
from loops.errors import BackstrideError, listed
from loops.model.stated import traced_points


def chosen_point(mechanism: Mechanism, point: str | None) -> str:
    """The given point, or else the only traced one."""
    solver = solver_for(mechanism)
    if point is not None:
        solver.pin(point)
        return point
    traced = traced_points(mechanism)
    if len(traced) != 1:
        found = f"{listed(traced)} are traced" if traced else "no point is traced"
        raise BackstrideError(f"Say which point is meant, with --point or with `trace` in the file: {found}.")
    return traced[0]
