"""Why there is no order: a few meetings of pins and plates that cannot all be avoided."""

from collections.abc import Sequence
from contextlib import suppress

from export.parts.stacking.clashes import Clashes, Meeting
from export.parts.stacking.ordering import allows_an_order
from export.parts.stacking.search import Allowance, OutOfSteps


def deepest_first(clashes: Clashes) -> list[Meeting]:
    """The meetings by their gaps. Equals go by their last plate, so that the first few are among a few plates."""
    number = {plate: index for index, plate in enumerate(clashes.plates)}

    def depth(meeting: Meeting) -> tuple[float, int]:
        return meeting.gap, max(number[plate] for plate in (meeting.plate, *meeting.through))

    return sorted(clashes.meetings, key=depth)


def smallest_conflict(clashes: Clashes, allowance: Allowance) -> list[Meeting]:
    """Of clashes that allow no order, meetings that allow none by themselves, but do if any one is left out.

    It is the smallest of the conflict between the deepest meetings and those found without one of its members.
    It may raise `OutOfSteps`.
    """
    meetings = deepest_first(clashes)
    smallest = conflict_among(clashes, meetings, allowance)
    with suppress(OutOfSteps):
        for member in smallest:
            others = [meeting for meeting in meetings if meeting != member]
            smallest = min(smallest, conflict_among(clashes, [*others, member], allowance), key=len)
    return smallest


def conflict_among(clashes: Clashes, meetings: Sequence[Meeting], allowance: Allowance) -> list[Meeting]:
    """One with no needless member, from as early in the list as can be. All of `meetings` must allow no order."""
    conflict: list[Meeting] = []
    while allows_an_order(clashes, conflict, allowance):
        last = first_too_many(clashes, conflict, meetings, allowance)
        conflict.append(meetings[last])
        meetings = meetings[:last]
    return conflict


def first_too_many(
    clashes: Clashes, given: Sequence[Meeting], meetings: Sequence[Meeting], allowance: Allowance
) -> int:
    """If `meetings` are added in turn to the `given` ones, the index of the one that leaves no order."""
    allowed, too_many = 0, len(meetings)
    while too_many - allowed > 1:
        # Conflicts mostly lie early in the list, where a trial is cheap.
        count = min((allowed + too_many) // 2, 2 * allowed + 1)
        if allows_an_order(clashes, [*given, *meetings[:count]], allowance):
            allowed = count
        else:
            too_many = count
    return allowed
