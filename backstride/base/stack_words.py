"""What is said of a stack: its order, its stubs, and why there is no order."""

from collections.abc import Iterator, Mapping, Sequence

from backstride.base.stack_bodies import StackBodies
from backstride.base.stack_cures import Cure
from export.parts.stacking.axles import Axle
from export.parts.stacking.clashes import Meeting
from loops.errors import abridged, counted, listed
from loops.model.stated import crank_of

# A sentence names no more plates in a row than this. The data has them all.
_MOST_NAMED = 5


def table(subject: str, layers: Mapping[str, int]) -> Iterator[str]:
    count = max(layers.values()) + 1
    yield f"{subject} in {counted(count, 'layer')}, from below:"
    for layer in range(count):
        yield f"  {layer:{len(str(count - 1))}}  {', '.join(link for link in layers if layers[link] == layer)}"


def _some(plates: Sequence[str]) -> str:
    """
    >>> _some("abcdefg")
    'a, b, c, d and 3 more'
    """
    return listed(plates) if len(plates) <= _MOST_NAMED else abridged(plates, _MOST_NAMED - 1)


def stub(axle: Axle) -> str:
    kind = "driver's shaft" if axle.is_driven else "axle"
    text = f"The {kind} at {axle.pin} cannot run through, as it is swept by {_some(axle.swept_by)}."
    if axle.open_side is None:
        return f"{text} It is a stub within the stack, covered at both ends."
    reach = ", where a motor can reach it" if axle.is_driven else ""
    return f"{text} It is a stub held from {axle.open_side}{reach}."


def no_way_in(shafts: Sequence[str], cure: Cure | None) -> str:
    text = f"No motor outside the stack can reach the shaft at {listed(shafts, 'or')}, as plates sweep both its ends."
    if cure:
        return f"{text} In {counted(max(cure.layers.values()) + 1, 'layer')} one can."
    return f"{text} No other order was found that lets one in from below: drive it by a belt or a gear."


def unproven(has_order: bool, is_fine: bool) -> str:
    cause = "The search for layers reached its limit."
    if not is_fine:
        cause = "The motion is too long to follow closely, so near misses count as collisions."
    if has_order:
        return f"{cause} The order given turns, but fewer layers may do."
    return f"{cause} No order was found, but one may exist."


def no_order(bodies: StackBodies, conflict: Sequence[Meeting], cures: Sequence[Cure], is_complete: bool) -> str:
    units = bodies.scene.units
    sentences = [f"With a width of {bodies.width:g} {units} and a pin of {bodies.pin:g} {units}, no order turns."]
    if conflict:
        sentences.append(collisions(conflict))
    else:
        sentences.append("The search for the pins at fault reached its limit.")
    if cures:
        first, *others = (cure.advice for cure in cures)
        sentences += [first, *(f"Or {advice[0].lower()}{advice[1:]}" for advice in others)]
    elif is_complete:
        sentences.append("No cure was found in smaller sizes, other outlines, or one link built as two plates.")
    else:
        sentences.append("The search for a cure reached its limit.")
    if _is_between_throws(bodies, conflict):
        sentences.append("For legs on a crankshaft, state one leg and give the phases in [walker].")
    return " ".join(sentences)


def collisions(conflict: Sequence[Meeting]) -> str:
    met: dict[tuple[str, tuple[str, ...]], list[str]] = {}
    for meeting in conflict:
        met.setdefault((meeting.pin, meeting.through), []).append(meeting.plate)
    each = [
        f"{pin} (through {_some(through)}) into {listed(plates, 'or')}"
        for (pin, through), plates in sorted(met.items())
    ]
    return f"In any order one of these pins runs into a plate: {'; '.join(each)}."


def _is_between_throws(bodies: StackBodies, conflict: Sequence[Meeting]) -> bool:
    """Whether it involves several pins of the crank, on a mechanism with several feet."""
    mechanism = bodies.scene.mechanism
    if not (crank := crank_of(mechanism)) or len(mechanism.trace or ()) < 2:
        return False
    return len({meeting.pin for meeting in conflict if crank.link in meeting.through} - {crank.pivot}) > 1
