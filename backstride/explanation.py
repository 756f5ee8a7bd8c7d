"""The plan as a worked derivation. Every line is read from the plan that the solver runs."""

import cmath
import math
import textwrap
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field

from backstride.mechanism import Mechanism
from backstride.solving import machine_for
from inverse.explicit import reference_signs
from inverse.machine import Machine
from loops.chain import Joint
from loops.cycles import Loop, independent_loops
from loops.errors import BackstrideError, counted, listed
from loops.model import GROUND, driver_name
from loops.plan import Assume, Dyad, Leftover, Stage, parts_of
from loops.storage import PathLike

_METHODS = {
    "forward": "forward, dyad by dyad",
    "backward": "by backward derivation",
    "closure": "by closure, with one assumed parameter a group",
    "numeric": "numerically, by Newton's method with continuation on the loop equations",
}
_DYADS = {
    "RRP": "{inner} is where the circle about {a} meets the track that {b} gives it: "
    "t = f ± sqrt(r^2 - n^2), with f along and n square to the track",
    "PRP": "{inner} is where the tracks that {a} and {b} give it cross",
    "RPR": "{inner} runs along e = ({b} - {a}) / (± sqrt(|{b} - {a}|^2 - n^2) + i n), n being the pins' offset across it",
    "RPP": "{inner} takes its direction from {b} and its place from {a}",
}


@dataclass(frozen=True)
class Step:
    """`kind` is drive, stall, hold, assume, dyad, leftover, transform, explicit or newton."""

    kind: str
    links: tuple[str, ...]
    text: str
    formulas: tuple[str, ...] = ()


@dataclass(frozen=True)
class Explanation:
    """`virtual_frame` is the link held and `assumed` its neighbour; `signs` are the explicit form's at the start."""

    method: str
    mobility: int
    loops: tuple[Loop, ...]
    virtual_frame: str | None
    assumed: str | None
    signs: tuple[int, ...] | None
    steps: tuple[Step, ...]
    mechanism: Mechanism = field(repr=False)
    _machine: Machine = field(repr=False, compare=False)

    def __str__(self) -> str:
        machine = self._machine
        lines = [f"{self.mechanism.name or 'The mechanism'} is solved {_METHODS[self.method]}.", "", "Mobility"]
        lines += [f"  {_count(machine)}"]
        if machine.counted_mobility < self.mobility:
            lines += ["  The count falls short: the links move only because their dimensions are special."]
        lines += ["", "Independent loops"] if self.loops else []
        for number, loop in enumerate(self.loops, 1):
            lines.append(f"  {number}. {'-'.join(loop.joints)}, {counted(len(loop.links), 'link')}: {listed(loop.links)}")
        lines += ["", "Steps" if machine.spatial else "Steps (points are complex numbers, and cis(a) = cos a + i sin a)"]
        for number, step in enumerate(self.steps, 1):
            lines += textwrap.wrap(step.text, 100, initial_indent=f"{number:3}. ", subsequent_indent="     ")
            lines += [f"       {formula}" for formula in step.formulas]
        return "\n".join(lines)

    def draw(self, path: PathLike) -> None:
        """Draws the loops and the construction in the virtual frame, as DXF, SVG, PNG or PDF."""
        from backstride.drawing import draw_construction

        draw_construction(self._machine, self.loops, path)


def _count(machine: Machine) -> str:
    mobility, links = machine.counted_mobility, len(machine.mechanism.links)
    if machine.spatial:
        return f"{links} links in space leave {counted(mobility, 'degree')} of freedom."
    chain = machine.chain
    bodies, joints = len(chain.bodies), chain.loop_count + len(chain.bodies) - 1
    helpers = f" (with {listed(sorted(chain.helpers))})" if chain.helpers else ""
    plain = 3 * (bodies - 1) - 2 * joints
    sliding = f"; loops of sliders alone add {mobility - plain}" if mobility != plain else ""
    return f"{bodies} links{helpers} and {counted(joints, 'joint')}: 3({bodies} - 1) - 2({joints}) = {plain}{sliding}."


class _Narrator:
    def __init__(self, machine: Machine) -> None:
        self.machine, self.name = machine, machine.chain.joint_name
        self.known = set(machine.chain.joints[GROUND])
        self.placed = {GROUND}

    def links(self, *parts: str) -> tuple[str, ...]:
        members = self.machine.plan.parts
        return tuple(body for part in parts for body, _ in members.get(part, [(part, None)]))

    def part(self, part: str) -> str:
        return " with ".join(self.links(part))

    def _length(self, body: str, a: Joint, b: Joint) -> str:
        """A length of a link. Across a driven joint it changes with the input, and stays a symbol."""
        for own in (self.machine.geometry.joints[link] for link in self.links(body)):
            if a in own and b in own:
                return f"{abs(own[a] - own[b]):.6g}"
        return f"|{a} - {b}|"

    def _carried(self, part: str, a: Joint, b: Joint | None, joints: Sequence[Joint]) -> Iterator[str]:
        own = self.machine.geometry.joints[part]
        for point in (joint for joint in joints if isinstance(joint, str)):
            if isinstance(a, str) and isinstance(b, str) and {a, b, point} <= own.keys():
                ratio, turn = cmath.polar((own[point] - own[a]) / (own[b] - own[a]))
                yield f"{point} = {a} + {ratio:.6g} cis({round(math.degrees(turn), 9) + 0.0:.6g} deg) ({b} - {a}), on {part}"
            else:
                yield f"{point} moves with {self.part(part)}"

    def drive(self) -> Iterator[Step]:
        machine, chain = self.machine, self.machine.chain
        grounded = self.links(GROUND)
        for driver, drive in zip(machine.mechanism.drivers, chain.drives):
            text, formulas = f"The input, {driver_name(driver)}, sets {drive.body} on {drive.base}.", ()
            if drive.body not in grounded:
                text += " At any one input the two are a single rigid link."
            elif driver.angle and not driver.relative_to and driver.angle[0] in self.known:
                a, b = driver.angle
                formulas = (f"{b} = {a} + {self._length(drive.body, a, b)} cis(input)",)  # type: ignore[assignment]
            yield Step("drive", (drive.body,), text, formulas)
        self.known.update(joint for body in grounded for joint in chain.joints[body])

    def dyad(self, step: Dyad, kind: str = "dyad") -> Step:
        (a, b), inner = step.outer, step.inner
        first, second = step.parts if kind == "explicit" else map(self.part, step.parts)
        text = f"Dyad {step.kind}: {first}, held at {self.name(a)}, meets {second}, held at {self.name(b)}, at {self.name(inner)}."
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
        joints = self.machine.chain.joints
        held = {link: [j for j in joints[link] if j in self.known] for link in self.links(*stage.parts)}
        ends = listed(f"{link} (at {self.name(known[0])})" for link, known in held.items() if known)
        if self.machine.virtual_frame:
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
        role = "the real frame" if stage.frame == GROUND else "a virtual frame: relative motion does not depend on which link is held"
        yield Step("hold", self.links(stage.frame), f"Hold {frame} still, as {role}.")
        symbols = ["phi"] if len(stage.assumed) == 1 else [f"phi{i + 1}" for i in range(len(stage.assumed))]
        for step in stage.steps:
            if isinstance(step, Assume):
                yield self.assume(step, symbols[stage.assumed.index(step)])
            else:
                yield self.dyad(step) if isinstance(step, Dyad) else self.leftover(step, ", ".join(symbols))
        if len(symbols) > 1:
            yield Step("newton", self.links(*stage.parts), f"These steps give rough poses. Newton's method on the loop equations finds {listed(symbols)}, and follows them along the motion.")
        if stage.frame != GROUND:
            step = next(step for step in stage.steps if GROUND in parts_of(step))
            ends = step.joints if isinstance(step, Leftover) else (step.outer[step.parts.index(GROUND)], step.inner) if isinstance(step, Dyad) else ()
            formulas = tuple(
                f"P = {a} + (P' - {a}') ({b} - {a}) / ({b}' - {a}'), where ' marks the virtual frame"
                for a, b in [ends] * bool(ends) if isinstance(a, str) and isinstance(b, str)
            )
            yield Step("transform", self.links(*stage.parts), "Transform back: move the whole figure rigidly until the real frame is where it belongs.", formulas)

    def assume(self, step: Assume, symbol: str) -> Step:
        if not isinstance(step.joint, str):
            return Step("assume", self.links(step.part), f"Assume the travel {symbol} of {self.part(step.part)} at {self.name(step.joint)}.")
        tips = [joint for joint in step.carried if isinstance(joint, str)]
        formulas = [f"{tip} = {step.joint} + {self._length(step.part, step.joint, tip)} cis({symbol})" for tip in tips[:1]]
        formulas += self._carried(step.part, step.joint, tips[0], tips[1:]) if tips else ()
        return Step("assume", self.links(step.part), f"Assume the angle {symbol} of {self.part(step.part)} about {step.joint}.", tuple(formulas))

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
        how = " The values of phi for which they do are the assemblies. One circuit is traced, and at each input phi is interpolated from it and corrected."
        return Step("leftover", links, text + how * (symbols == "phi"), tuple(formulas))

    def steps(self) -> Iterator[Step]:
        plan = self.machine.plan
        yield from self.drive()
        for stage in plan.stages:
            step = stage.steps[0]
            if stage.assumed:
                yield from self.group(stage)
            else:
                yield self.dyad(step) if isinstance(step, Dyad) else self.leftover(step)  # type: ignore[arg-type]
            self.known.update(stage.found)
        driven = self.machine.chain.drives[0].body if plan.method == "backward" else None
        for step in plan.explicit.dyads if plan.explicit else ():
            if driven in step.parts:
                last = self.dyad(step, "explicit")
                lead = "The explicit form starts from phi, not from the input, and finds the input last. "
                yield Step("explicit", step.parts, lead + last.text, last.formulas)


def explain(mechanism: Mechanism, *, virtual_frame: Sequence[str] | None = None) -> Explanation:
    """How the mechanism is solved. `str()` of the result reads as a worked derivation."""
    machine = machine_for(mechanism, virtual_frame)
    mobility = len(mechanism.drivers)
    if machine.spatial:
        text = "Keep each link rigid and each joint together. Newton's method finds the pose nearest the sketch, and follows it in steps small enough to stay on its branch."
        steps = (Step("newton", tuple(machine.links_of_stages([1])), text),)
        return Explanation(machine.method, mobility, (), None, None, None, steps, mechanism, machine)
    groups = [stage for stage in machine.plan.stages if stage.assumed]
    first = machine.plan.explicit if machine.method == "backward" else groups[0] if groups else None
    try:
        signs = reference_signs(machine)
    except BackstrideError:
        signs = None
    return Explanation(
        machine.method,
        mobility,
        tuple(independent_loops(machine.chain)),
        first.frame if first else None,
        first.assumed[0].part if first else None,
        signs,
        tuple(_Narrator(machine).steps()),
        mechanism,
        machine,
    )
