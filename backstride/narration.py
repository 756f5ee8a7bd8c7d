"""Puts each step of a plan into words and formulas."""

import cmath
import math
from collections.abc import Iterator, Sequence
from dataclasses import dataclass

from backstride.reprs import short_repr
from inverse.solver import Solver
from loops.chain import Joint
from loops.errors import listed
from loops.model.stated import GROUND, driver_name
from loops.plan import Assume, Dyad, Leftover, Stage, parts_of

_DYADS = {
    "RRP": "{inner} is where the circle about {a} meets the track that {b} gives it: "
    "t = f ± sqrt(r^2 - n^2), with f along and n square to the track",
    "PRP": "{inner} is where the tracks that {a} and {b} give it cross",
    "RPR": "{inner} runs along e = ({b} - {a}) / (± sqrt(|{b} - {a}|^2 - n^2) + i n), "
    "n being the pins' offset across it",
    "RPP": "{inner} takes its direction from {b} and its place from {a}",
}


@dataclass(frozen=True)
class Step:
    """`kind` is drive, stall, hold, assume, dyad, leftover, transform, explicit or newton."""

    kind: str
    links: tuple[str, ...]
    text: str
    formulas: tuple[str, ...] = ()

    __repr__ = short_repr


def _transform_formula(stage: Stage) -> Iterator[str]:
    step = next(step for step in stage.steps if GROUND in parts_of(step))
    if not isinstance(step, Assume):
        a, b = step.joints if isinstance(step, Leftover) else (step.outer[step.parts.index(GROUND)], step.inner)
        if isinstance(a, str) and isinstance(b, str):
            yield f"P = {a} + (P' - {a}') ({b} - {a}) / ({b}' - {a}'), where ' marks the virtual frame"


class Narrator:
    def __init__(self, solver: Solver) -> None:
        self.solver, self.name = solver, solver.chain.joint_name
        self.known = set(solver.chain.joints[GROUND])
        self.placed = {GROUND}

    def links(self, *parts: str) -> tuple[str, ...]:
        members = self.solver.plan.parts
        return tuple(body for part in parts for body, _ in members.get(part, [(part, None)]))

    def part(self, part: str) -> str:
        return " with ".join(self.links(part))

    def _length(self, body: str, a: Joint, b: Joint) -> str:
        """A length of a link. Across a driven joint it changes with the input, and stays a symbol."""
        for own in (self.solver.geometry.pins[link] for link in self.links(body)):
            if isinstance(a, str) and isinstance(b, str) and a in own and b in own:
                return f"{abs(own[a] - own[b]):.6g}"
        return f"|{a} - {b}|"

    def _carried(self, part: str, a: Joint, b: Joint | None, joints: Sequence[Joint]) -> Iterator[str]:
        own = self.solver.geometry.pins[part]
        for point in (joint for joint in joints if isinstance(joint, str)):
            if isinstance(a, str) and isinstance(b, str) and {a, b, point} <= own.keys():
                ratio, turn = cmath.polar((own[point] - own[a]) / (own[b] - own[a]))
                degrees = round(math.degrees(turn), 9) + 0.0
                yield f"{point} = {a} + {ratio:.6g} cis({degrees:.6g} deg) ({b} - {a}), on {part}"
            else:
                yield f"{point} moves with {self.part(part)}"

    def drive(self) -> Iterator[Step]:
        solver, chain = self.solver, self.solver.chain
        grounded = self.links(GROUND)
        for driver, drive in zip(solver.mechanism.drivers, chain.drives):
            text = f"The input, {driver_name(driver)}, sets {drive.body} on {drive.base}."
            formulas: tuple[str, ...] = ()
            if drive.body not in grounded:
                text += " At any one input the two are a single rigid link."
            elif driver.angle and not driver.relative_to and driver.angle[0] in self.known:
                a, b = driver.angle
                formulas = (f"{b} = {a} + {self._length(drive.body, a, b)} cis(input)",)
            yield Step("drive", (drive.body,), text, formulas)
        self.known.update(joint for body in grounded for joint in chain.joints[body])

    def dyad(self, step: Dyad, kind: str = "dyad") -> Step:
        (a, b), inner = step.outer, step.inner
        first, second = step.parts if kind == "explicit" else map(self.part, step.parts)
        text = f"Dyad {step.kind}: {first}, held at {self.name(a)}, meets {second}, held at {self.name(b)}"
        text += f", at {self.name(inner)}."
        if step.kind == "RRR":
            r, s = self._length(step.parts[0], a, inner), self._length(step.parts[1], b, inner)
            formulas = [
                f"d = |{b} - {a}|,  x = (d^2 + {r}^2 - {s}^2) / 2d",
                f"{inner} = {a} + (x ± i sqrt({r}^2 - x^2)) ({b} - {a}) / d,  if |{r} - {s}| <= d <= {r} + {s}",
            ]
        else:
            formulas = [_DYADS[step.kind].format(a=self.name(a), b=self.name(b), inner=self.name(inner))]
        for part, outer, carried in zip(step.parts, step.outer, step.carried):
            formulas += self._carried(part, outer, inner, carried)
        return Step(kind, self.links(*step.parts), text, tuple(formulas))

    def stall(self, stage: Stage) -> Step:
        joints = self.solver.chain.joints
        held = {link: [j for j in joints[link] if j in self.known] for link in self.links(*stage.parts)}
        ends = listed(f"{link} (at {self.name(known[0])})" for link, known in held.items() if known)
        if self.solver.virtual_frame:
            return Step("stall", tuple(held), "The virtual frame was asked for, so the forward way is not tried.")
        return Step(
            "stall",
            tuple(held),
            "The forward way stalls. A dyad needs two links that are joined to each other and each held at a known "
            f"joint. Of {listed(held)}, only {ends} are held, and no two of those make a dyad.",
        )

    def group(self, stage: Stage) -> Iterator[Step]:
        yield self.stall(stage)
        frame = "the links placed so far" if stage.frame == GROUND else self.part(stage.frame)
        role = (
            "the real frame"
            if stage.frame == GROUND
            else "a virtual frame: relative motion does not depend on which link is held"
        )
        yield Step("hold", self.links(stage.frame), f"Hold {frame} still, as {role}.")
        symbols = ["phi"] if len(stage.assumed) == 1 else [f"phi{i + 1}" for i in range(len(stage.assumed))]
        for step in stage.steps:
            if isinstance(step, Assume):
                yield self.assume(step, symbols[stage.assumed.index(step)])
            else:
                yield self.dyad(step) if isinstance(step, Dyad) else self.leftover(step, ", ".join(symbols))
        links = self.links(*stage.parts)
        if len(symbols) > 1:
            text = f"These steps give rough poses. Newton's method on the loop equations finds {listed(symbols)}."
            yield Step("newton", links, text)
        if stage.frame != GROUND:
            text = "Transform back: move the whole figure rigidly until the real frame is where it belongs."
            yield Step("transform", links, text, tuple(_transform_formula(stage)))

    def assume(self, step: Assume, symbol: str) -> Step:
        links, part, joint = self.links(step.part), self.part(step.part), step.joint
        if not isinstance(joint, str):
            return Step("assume", links, f"Assume the travel {symbol} of {part} at {self.name(joint)}.")
        formulas = []
        if tips := [point for point in step.carried if isinstance(point, str)]:
            formulas = [f"{tips[0]} = {joint} + {self._length(step.part, joint, tips[0])} cis({symbol})"]
            formulas += self._carried(step.part, joint, tips[0], tips[1:])
        return Step("assume", links, f"Assume the angle {symbol} of {part} about {joint}.", tuple(formulas))

    def leftover(self, step: Leftover, symbols: str = "") -> Step:
        (a, b), links = step.joints, self.links(step.part)
        text = f"{self.name(a)} and {self.name(b)} are both placed, and must fit {self.part(step.part)}."
        formulas = list(self._carried(step.part, a, b, step.carried if step.part != GROUND else ()))
        if not symbols:
            return Step("leftover", links, f"{text} This constraint is surplus, and is only tested.", tuple(formulas))
        if isinstance(b, str):
            span = self._length(step.part, a, b)
            wanted = f"the span {a}-{b} that the input sets in the real frame" if "|" in span else span
            formulas.insert(0, f"solve |{b} - {a}|({symbols}) = {wanted}")
        if symbols == "phi":
            text += " The values of phi for which they do are the assemblies. One circuit is traced, and at each"
            text += " input phi is interpolated from it and corrected."
        return Step("leftover", links, text, tuple(formulas))

    def steps(self) -> Iterator[Step]:
        plan = self.solver.plan
        yield from self.drive()
        for stage in plan.stages:
            step = stage.steps[0]
            if stage.assumed:
                yield from self.group(stage)
            elif not isinstance(step, Assume):
                yield self.dyad(step) if isinstance(step, Dyad) else self.leftover(step)
            self.known.update(stage.found)
        driven = self.solver.chain.drives[0].body if plan.method == "backward" else None
        for step in plan.explicit.dyads if plan.explicit else ():
            if driven in step.parts:
                last = self.dyad(step, "explicit")
                lead = "The explicit form starts from phi, not from the input, and finds the input last. "
                yield Step("explicit", step.parts, lead + last.text, last.formulas)
