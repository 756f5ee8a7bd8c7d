"""The plan that solves a chain: steps that depend on topology alone.

At given inputs each driven joint is rigid, so the plan works on parts: sets of bodies locked together by
drivers. The part that holds the frame is called ground.
"""

from collections.abc import Mapping
from dataclasses import dataclass
from functools import cached_property
from typing import Literal

from loops.chain import Joint
from loops.model.stated import GROUND

Method = Literal["forward", "backward", "closure", "numeric"]


@dataclass(frozen=True)
class Assume:
    """Turn `part` about the pin `joint`, or slide it along that rail, by a parameter; carry the rest."""

    part: str
    joint: Joint
    carried: tuple[Joint, ...] = ()


@dataclass(frozen=True)
class Dyad:
    """Two parts, each held at one `outer` joint, meet at `inner`, and carry their other joints along."""

    parts: tuple[str, str]
    outer: tuple[Joint, Joint]
    inner: Joint
    carried: tuple[tuple[Joint, ...], tuple[Joint, ...]] = ((), ())

    @cached_property
    def kind(self) -> str:
        """RRR, RRP, RPR, PRP or RPP. If one outer joint is a rail, it is the second."""
        return "".join("R" if isinstance(j, str) else "P" for j in (self.outer[0], self.inner, self.outer[1]))


@dataclass(frozen=True)
class Leftover:
    """Two joints of `part` are already placed, so its shape is a constraint to test."""

    part: str
    joints: tuple[Joint, Joint]
    carried: tuple[Joint, ...] = ()


Step = Assume | Dyad | Leftover


def parts_of(step: Step) -> tuple[str, ...]:
    return step.parts if isinstance(step, Dyad) else (step.part,)


@dataclass(frozen=True)
class Stage:
    """One dyad, or one group that must be solved together, with `frame` held still.

    If that is not ground, ground is placed like any other part, and the change of frame then brings the
    joints in `found` back to the real frame.
    """

    frame: str
    steps: tuple[Step, ...]
    found: tuple[Joint, ...]

    @cached_property
    def assumed(self) -> list[Assume]:
        return [step for step in self.steps if isinstance(step, Assume)]

    @cached_property
    def dyads(self) -> list[Dyad]:
        return [step for step in self.steps if isinstance(step, Dyad)]

    @cached_property
    def parts(self) -> list[str]:
        """The parts that this stage places."""
        names = (self.frame, *(part for step in self.steps for part in parts_of(step)))
        return [part for part in names if part != GROUND]


@dataclass(frozen=True)
class Plan:
    """`parts` lists each part's bodies, each after the one it is driven from, with that driver's index.

    `explicit` runs on the bodies with no joint locked, and gives every link, the driven one too, from the
    assumed angle. Only a forward or backward mechanism with one driver has it.
    """

    method: Method
    parts: Mapping[str, tuple[tuple[str, int | None], ...]]
    stages: tuple[Stage, ...]
    explicit: Stage | None

    def bodies(self, stage: Stage) -> list[str]:
        return [body for part in stage.parts for body, _ in self.parts[part]]
