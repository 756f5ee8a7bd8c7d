"""The plan as a worked derivation. Every line is read from the plan that the solver runs."""

from __future__ import annotations

import textwrap
from collections.abc import Sequence
from dataclasses import dataclass, field

from backstride.mechanism import Mechanism
from backstride.narration import Narrator, Step
from backstride.reprs import short_repr
from backstride.solving import solver_for
from inverse.derivation.explicit import signs_in
from inverse.solver import Solver
from loops.cycles import Loop, independent_loops
from loops.errors import BackstrideError, counted, listed
from loops.files.storage import PathLike

_METHODS = {
    "forward": "forward, dyad by dyad",
    "backward": "by backward derivation",
    "closure": "by closure, with one assumed parameter a group",
    "numeric": "numerically, by Newton's method with continuation on the loop equations",
}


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
    _solver: Solver = field(repr=False, compare=False)

    __repr__ = short_repr

    def __str__(self) -> str:
        solver = self._solver
        lines = [f"{self.mechanism.name or 'The mechanism'} is solved {_METHODS[self.method]}.", "", "Mobility"]
        lines += [f"  {_count(solver)}"]
        if solver.counted_mobility < self.mobility:
            lines += ["  The count falls short: the links move only because their dimensions are special."]
        if self.loops:
            lines += ["", "Independent loops"]
        for number, loop in enumerate(self.loops, 1):
            lines.append(
                f"  {number}. {'-'.join(loop.joints)}, {counted(len(loop.links), 'link')}: {listed(loop.links)}"
            )
        lines += ["", "Steps" if solver.spatial else "Steps (points are complex numbers, and cis(a) = cos a + i sin a)"]
        for number, step in enumerate(self.steps, 1):
            lines += textwrap.wrap(step.text, 100, initial_indent=f"{number:3}. ", subsequent_indent="     ")
            lines += [f"       {formula}" for formula in step.formulas]
        return "\n".join(lines)

    def draw(self, path: PathLike) -> None:
        """Draws the loops and the construction in the virtual frame, as DXF, SVG, PNG or PDF."""
        from backstride.base.scenes import cut_short, scene_of, start_pose
        from export.diagram.construction import construction
        from export.writers.output import DRAWINGS, check_formats, write_drawing

        check_formats([path], DRAWINGS)
        # The figure is of one pose, so it does not matter if the sweep in time jams.
        untimed = solver_for(cut_short(self._solver.mechanism, None))
        scene = scene_of(start_pose(untimed), ())
        write_drawing(construction(scene, self._solver.plan, self.loops), path)


def _count(solver: Solver) -> str:
    mobility, links = solver.counted_mobility, len(solver.mechanism.links)
    if solver.spatial:
        return f"{links} links in space leave {counted(mobility, 'degree')} of freedom."
    chain = solver.chain
    bodies, joints = len(chain.bodies), chain.loop_count + len(chain.bodies) - 1
    helpers = f" (with {listed(sorted(chain.helpers))})" if chain.helpers else ""
    plain = 3 * (bodies - 1) - 2 * joints
    sliding = f"; loops of sliders alone add {mobility - plain}" if mobility != plain else ""
    return f"{bodies} links{helpers} and {counted(joints, 'joint')}: 3({bodies} - 1) - 2({joints}) = {plain}{sliding}."


def explain(mechanism: Mechanism, *, virtual_frame: Sequence[str] | None = None) -> Explanation:
    """How the mechanism is solved. `str()` of the result reads as a worked derivation."""
    solver = solver_for(mechanism, virtual_frame)
    mobility = len(mechanism.drivers)
    if solver.spatial:
        text = (
            "Keep each link rigid and each joint together. Newton's method finds the pose nearest the sketch, and "
            "follows it in steps small enough to stay on its branch."
        )
        steps = (Step("newton", tuple(solver.links_of_stages([1])), text),)
        return Explanation(solver.method, mobility, (), None, None, None, steps, mechanism, solver)
    groups = [stage for stage in solver.plan.stages if stage.assumed]
    first = groups[0] if groups else None
    if solver.method == "backward":
        first = solver.plan.explicit
    try:
        signs = signs_in(solver, solver.reference.u)
    except BackstrideError:
        signs = None
    return Explanation(
        solver.method,
        mobility,
        tuple(independent_loops(solver.chain)),
        first.frame if first else None,
        first.assumed[0].part if first else None,
        signs,
        tuple(Narrator(solver).steps()),
        mechanism,
        solver,
    )
