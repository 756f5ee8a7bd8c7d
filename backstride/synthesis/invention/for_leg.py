"""`synthesize_leg`: walking legs that meet goals for their gait. Down is -y."""

from __future__ import annotations

import math
from collections.abc import Sequence

from backstride.studies.footing import phases_of
from backstride.studies.stance import STANCE, check_stance
from backstride.synthesis.goals import Goal, read_goals
from backstride.synthesis.invention.hunts import USUAL_RPM, LegHunt
from backstride.synthesis.invention.results import Design, Invention, figure_text
from backstride.synthesis.invention.search import Progress, Scope, invent
from backstride.synthesis.invention.seeking import Bounds
from backstride.synthesis.invention.strides import GAIT_FIGURES, GaitSettings
from backstride.synthesis.machines.rules import USUAL_TRANSMISSION, rules_for
from loops.errors import BackstrideError, listed, note
from loops.model.stated import MILLIMETRES, unit_name
from loops.model.values import in_range, positive
from loops.model.walker import Walker, leg_count

# With no size given, a leg may be so many times each figure that a goal asks it to reach, as known legs are.
_SIZES = {"stride": 1.25, "width": 1.25, "height": 3.5, "clearance": 3.5, "body_clearance": 2.5, "advance": 0.6}
# With no such goal either, it may be this many millimetres.
_USUAL_SIZE = 100.0
# Every leg's foot is worked out for every design that is tried.
_MOST_LEGS = 12


def synthesize_leg(
    goals: Sequence[str],
    *,
    legs: int | None = None,
    phases: Sequence[float] | None = None,
    mirror: bool = False,
    stance: float = STANCE,
    load: float = 1.0,
    drag: float = 0.0,
    rpm: float = USUAL_RPM,
    links: int = 8,
    method: str | None = None,
    max_size: float | None = None,
    min_length: float | None = None,
    min_transmission: float = USUAL_TRANSMISSION,
    pivots: Sequence[float] | None = None,
    best: int = 4,
    units: str = "mm",
    seconds: float | None = None,
    designs: int | None = None,
    seed: int = 0,
    cores: int | None = None,
    progress: Progress | None = None,
    stack: Sequence[float] | None = None,
    max_layers: int | None = None,
    crankshaft: bool = False,
) -> Invention:
    """Up to `best` legs that meet goals such as "stride>=110" or "bob<=1.3", or else the nearest, from no start.

    A goal may name any figure of `gait`, which explains `legs`, `phases`, `stance`, `load`, `drag` and `rpm`. With
    `mirror`, each leg has a twin. The ground is at y = 0, and the foot's path is centred on x = 0. The other
    arguments are those of `synthesize_path`.
    """
    scope, units = Scope(links, method, best, seconds, designs, seed, cores, progress), unit_name(units)
    texts = [goals] if isinstance(goals, str) else list(goals)
    count = 2 if legs is None and phases is None else legs
    walker = Walker(phases=phases_of(count, phases, 360.0, _MOST_LEGS, "legs in a search"), mirror=mirror)
    walking = _walking(walker, stance, load, drag, rpm)
    if max_size is None:
        max_size = _size_for(read_goals(texts, GAIT_FIGURES, 1.0), walking.rpm) or _USUAL_SIZE / MILLIMETRES[units]
    max_size = positive(max_size, "The largest size")
    rules = rules_for(max_size, max_size, min_length, min_transmission, pivots, stack, max_layers, crankshaft)
    wanted = read_goals(texts, GAIT_FIGURES, rules.max_size)
    _check(wanted, walker)
    if all(goal.name != "body_clearance" for goal in wanted):
        # Otherwise the foot need not even be the lowest point.
        wanted.append(Goal("body_clearance", ">", rules.min_length, rules.min_length))
    hunt = LegHunt(Bounds(wanted, walking, rules), units, states_walker=bool(legs or mirror) or phases is not None)
    found = invent(hunt, scope, list(dict.fromkeys(["stride", "height", *(goal.name for goal in wanted)])), ())
    if found.designs[0].missed:
        _note_misses(found.designs[0], wanted, rules.in_words(units))
    # The figures may flatter the best leg in ways that `gait` has notes for.
    hunt.gait(found.mechanism.replace(name=""))
    return found


def _size_for(goals: Sequence[Goal], rpm: float) -> float:
    sizes = _SIZES | {"speed": _SIZES["advance"] * 60 / rpm}
    return max([0.0, *(goal.value * sizes.get(goal.name, 0.0) for goal in goals if goal.relation != "<")])


def _walking(walker: Walker, stance: float, load: float, drag: float, rpm: float) -> GaitSettings:
    check_stance(stance)
    if in_range(rpm, "rpm") <= 0:
        raise BackstrideError("rpm must be above zero: the crank of a new leg turns counter-clockwise.")
    return GaitSettings(walker, stance, in_range(load, "load"), in_range(drag, "drag"), positive(rpm, "rpm"))


def _check(goals: Sequence[Goal], walker: Walker) -> None:
    """Refuses goals that no leg could meet."""
    if not goals:
        raise BackstrideError("A leg needs a goal, such as --goal 'stride>=100'.")
    ceilings = {"duty_factor": 1, "tips": 1, "fewest_feet": leg_count(walker)}
    for name in dict.fromkeys(goal.name for goal in goals):
        own = [goal for goal in goals if goal.name == name]
        low = max((goal.value for goal in own if goal.relation != "<"), default=-math.inf)
        high = min((goal.value for goal in own if goal.relation != ">"), default=math.inf)
        if low > high:
            raise BackstrideError(f"The goals {listed(map(str, own))} contradict each other.")
        if high < 0 and name != "body_clearance":
            raise BackstrideError(f"No leg has a {name} of {high:g}: it is never below zero.")
        if low > ceilings.get(name, math.inf):
            raise BackstrideError(f"No leg here has a {name} of {low:g}: it is {ceilings[name]} at most.")
        if name in ("pitch", "tips") and not walker.mirror:
            raise BackstrideError(f"A goal for {name} needs front and rear feet. Add --mirror.")


def _note_misses(design: Design, goals: Sequence[Goal], rules: str) -> None:
    misses = [f"{goal} with {figure_text(design.figures[goal.name])}" for goal in goals if str(goal) in design.missed]
    note(
        f"No leg was found that meets every goal with {rules}. The nearest misses {listed(misses)}. Allow more time, "
        "or ease a goal or a rule."
    )
