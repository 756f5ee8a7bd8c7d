"""The table that makes one leg a whole walker."""

import dataclasses
from collections import Counter
from collections.abc import Collection, Iterator, Sequence
from dataclasses import dataclass

from loops import limits
from loops.errors import MechanismError, counted
from loops.model import values

# Keys that one might expect in the table, and what stands for each.
_INSTEAD = {
    "legs": "Give `phases`, one for each leg: six legs are phases = [0, 120, 240] with mirror = true.",
    "feet": "The feet are the points of `trace`, at the top of the file.",
    "foot": "The feet are the points of `trace`, at the top of the file.",
    "rpm": "It belongs under [[drivers]].",
    "speed": "The crank's speed belongs under [[drivers]].",
    "weight": "Give `mass`, in kg.",
}
# No phases or timing lie all within so few degrees, but a turn is this many radians.
TURN_IN_RADIANS = 6.3
# Phases are compared to this many decimals of a degree.
_DECIMALS = 6


@dataclass(frozen=True, kw_only=True)
class Walker:
    """A copy of the leg for each of `phases`, whose crank is so many degrees further counter-clockwise.

    With `mirror`, each has a twin on its crank pin, reflected in the upright through the crank's pivot.
    `mass` is the whole walker's in kg, and `centre` names the point of the frame that is its centre of mass.
    """

    phases: Sequence[float] = (0.0,)
    mirror: bool = False
    mass: float | None = None
    centre: str | None = None

    def __post_init__(self) -> None:
        object.__setattr__(self, "phases", _phases(self.phases))
        object.__setattr__(self, "mirror", values.truth(self.mirror, ("walker", "mirror")))
        if self.mass is not None:
            object.__setattr__(self, "mass", values.number(self.mass, ("walker", "mass")))
            if self.mass <= 0:
                raise MechanismError("mass in [walker] must be above zero kg.", key=("walker", "mass"))
        if self.centre is not None:
            object.__setattr__(self, "centre", values.centre(self.centre, "walker", "the link ground"))


def leg_count(walker: Walker | None) -> int:
    """The copies of the stated leg, twins included."""
    if walker is None:
        return 1
    return len(walker.phases) * (2 if walker.mirror else 1)


def _phases(given: object) -> tuple[float, ...]:
    key = ("walker", "phases")
    if isinstance(given, int | float):
        raise MechanismError(
            f"phases in [walker] is a list of degrees, one for each leg, not {given!r}. "
            "Three legs at equal steps are phases = [0, 120, 240].",
            key=key,
        )
    typed = values.sequence(given, key, "[0, 120, 240], in degrees")
    limits.check_count(len(typed), limits.PHASES, "phases")
    if not typed:
        raise MechanismError("phases in [walker] is empty. Give one for each leg, such as [0, 180].", key=key)
    return tuple(values.number(phase, key) for phase in typed)


def walker_from(given: object, known: Collection[str], frame: Collection[str]) -> Walker:
    """From an object or a table, with its point's name checked."""
    if isinstance(given, list):
        raise MechanismError(
            "There is one walker: write [walker] once, in single brackets, with every leg in its `phases`.",
            key=("walker",),
        )
    values.refuse_lookalikes(given, _INSTEAD, "walker", "[walker]")
    allowed = [entry.name for entry in dataclasses.fields(Walker)]
    fields = values.known_keys(vars(given) if isinstance(given, Walker) else given, allowed, "walker", "[walker]")
    # The constructor checks each value.
    walker = Walker(**fields)  # type: ignore[arg-type]
    if walker.centre is None:
        return walker
    key = ("walker", "centre")
    if (centre := values.point(walker.centre, known, key)) not in frame:
        raise MechanismError(f"centre in [walker] must be a point of ground, and {centre} moves.", key=key)
    return dataclasses.replace(walker, centre=centre)


def doubts_about(phases: Sequence[float], cycle: float) -> Iterator[str]:
    """Notes on phases that can be built but look like a slip. The leg's motion repeats after `cycle` degrees."""
    typed = f"The phases are {', '.join(f'{phase:g}' for phase in phases)}"
    furthest = max(phases, key=abs)
    if 0 < abs(furthest) <= TURN_IN_RADIANS:
        yield f"{typed}, and are read as degrees. If they are radians or shares of a turn, write them as degrees."
        return
    if abs(furthest) > cycle:
        yield f"A phase of {furthest:g} deg is more than a whole cycle, and acts as {furthest % cycle:g}."
    legs_at = Counter(round(phase, _DECIMALS) % cycle for phase in phases)
    (commonest, most), count = legs_at.most_common(1)[0], len(phases)
    # A machine's two sides have each phase twice, and that is no slip.
    if most > 1 and (len(legs_at) == 1 or min(legs_at.values()) < most):
        yield f"{typed}, so {most} legs move as one, at {commonest:g} deg. Is one of them mistyped, or one too many?"
    if set(legs_at) == {round(cycle * leg / (count + 1), _DECIMALS) for leg in range(1, count + 1)}:
        yield f"{typed}, which is {counted(count, 'leg')}. The stated leg itself is counted only if 0 is among them."
