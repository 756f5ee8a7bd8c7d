"""Notes on where a fit falls short: a poor match to its target, and dimensions that their bounds held back."""

import contextlib
from collections.abc import Mapping

import numpy as np

from backstride.mechanism import Mechanism
from backstride.synthesis.adjustment.objectives import TargetPath
from backstride.synthesis.adjustment.placing import Placer, misfit
from backstride.synthesis.adjustment.redesign import DesignSpace
from backstride.synthesis.residuals import nearest_on, places_on
from loops.arrays import Floats, as_complex
from loops.errors import BackstrideError, figure, listed, note, without_notes

# Shares of the target's size. A miss past the first changes the shape to the eye; one under the second hides in the
# width of a drawn line.
_POOR = 0.05
_EXACT = 0.002
# Rows say nothing of the path between them, so it may lie this share of a chord from the line that joins two.
_FREE_OF_CHORD = 0.5
# Placing is advised if it leaves no more than this share of the misfit.
_HELPFUL = 0.8


def _stray(target: TargetPath, path: Floats) -> float:
    """How far the path goes from a closed target. It may go where it likes beyond the ends of an open one."""
    if not target.closed:
        return 0.0
    places = as_complex(path)
    segments, shares = nearest_on(target.outline, places)
    chords = np.diff(target.outline)[segments]
    distances = abs(places_on(target.outline, segments, shares) - places)
    return float(distances[distances > _FREE_OF_CHORD * abs(chords)].max(initial=0))


def _miss(target: TargetPath, path: Floats) -> float:
    return max(target.misses(path)[1], _stray(target, path))


def is_exact(target: TargetPath, path: Floats) -> bool:
    return _miss(target, path) <= _EXACT * target.size


def _placing_helps(mechanism: Mechanism, point: str, target: TargetPath, fitted: Floats) -> bool:
    with contextlib.suppress(BackstrideError), without_notes():
        placer = Placer(mechanism, point, target)
        return misfit(target, placer.path_at(placer.best())) < _HELPFUL * misfit(target, fitted)
    return False


def note_poor_fit(mechanism: Mechanism, point: str, target: TargetPath, fitted: Floats, placed: bool) -> None:
    """`mechanism` is the one that the search began with, and `fitted` the path that it ended with."""
    if (miss := _miss(target, fitted)) <= _POOR * target.size:
        return
    how = "strays from the target" if miss == _stray(target, fitted) else "misses the target"
    if not placed and _placing_helps(mechanism, point, target, fitted):
        advice = "Add --place, which first shifts, turns and scales the whole mechanism onto the target."
    else:
        advice = "This mechanism may not make that shape: `backstride synthesize path` searches for one that does."
    note(
        f"The fit is poor: the path {how} by up to {figure(miss)} {mechanism.units}, "
        f"{miss / target.size:.0%} of the target's size. {advice}"
    )


def _quantity(space: DesignSpace, name: str, value: float) -> str:
    return f"{value:.6g} {'deg' if space.stated[name].kind == 'angle' else space.original.units}"


def note_placed_outside_bounds(space: DesignSpace) -> None:
    """Given before the search, which may well fail if a bound was meant for the mechanism as the file has it."""
    for name in space.names:
        (low, high), value = space.bounds(name), space.stated[name].value
        if not low <= value <= high:
            note(
                f"Placing made {name} {_quantity(space, name, value)}, outside its bounds of {low:g} to {high:g}, "
                "so the search moves it there. With --place, a bound is on the placed mechanism."
            )


def note_bounds(space: DesignSpace, reached: Mapping[str, float]) -> None:
    """`reached` holds the bound that each dimension ended on."""
    named = []
    for name, bound in reached.items():
        side = "lower" if bound == space.bounds(name)[0] else "upper"
        named.append(f"{name} on its {side} bound of {_quantity(space, name, bound)}")
    first = next(iter(reached))
    low, high = space.widened(first, reached[first])
    cure = f"Widen {'it' if len(reached) == 1 else 'them'}, as with --bound {first}={low:.6g}:{high:.6g}"
    if not space.bounded.issuperset(reached):
        cure += f", or raise --spread from {space.spread:g}"
    note(f"The fit ended with {listed(named)}, and may do better beyond. {cure}.")
