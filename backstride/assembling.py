"""Finds and numbers every way to put a mechanism together, and picks one by its number."""

from __future__ import annotations

import contextlib
from collections.abc import Iterator, Sequence
from dataclasses import replace

import numpy as np
from numpy.typing import ArrayLike

from backstride.assembly import Assembly, apart
from backstride.mechanism import Mechanism
from backstride.solving import Place, motion_of, places_of, solve, solver_for
from inverse.assemblies.reference import find_reference, stated_starts
from inverse.assemblies.search import all_poses, circuits_of, is_complete
from inverse.formulation import Formulation, unexamined
from inverse.poses import sampling
from inverse.poses.several import check_distances
from inverse.solver import Solver
from loops import limits, tolerances
from loops.arrays import Floats
from loops.errors import AssemblyError, BackstrideError, counted, note, without_notes
from loops.files.resketch import keeping_source, source_of
from loops.files.storage import PathLike
from loops.model.evidence import Evidence
from loops.model.hands import mirror_images
from loops.model.values import whole

# Two poses found by different routes are one if they are this close, in mechanism sizes.
_SAME_ASSEMBLY = 10 * tolerances.SAME_POSE


class Assemblies(tuple[Assembly, ...]):
    """`complete` is False if the list comes from a search, which could miss one."""

    inputs: tuple[float, ...]
    complete: bool

    def __repr__(self) -> str:
        inputs = ", ".join(f"{value:.6g}" for value in self.inputs)
        where = f" at {inputs}" if inputs else ""
        doubt = "" if self.complete else ", perhaps not all"
        return f"<Assemblies{where}: {len(self)} found{doubt}>"

    def draw(self, path: PathLike) -> None:
        """Draws them all on one sheet, numbered and with their paths: .svg, .dxf, .png or .pdf."""
        from backstride.sheets import draw_assemblies

        draw_assemblies(self, path)


def assemblies(mechanism: Mechanism, at: ArrayLike | None = None, *, mirrored: bool = False) -> Assemblies:
    """Every assembly at one input, or at the start. They are numbered from 1, the same way every time.

    `at` is in degrees or the mechanism's units, a value for each driver. Points are (x, y) or (x, y, z).
    With `mirrored` the list goes on to those in which a link that no sketch shows is its mirror image.
    """
    solver = solver_for(mechanism)
    images: list[tuple[tuple[str, ...], Formulation]] = [((), solver)]
    if mirrored:
        images += [(links, Formulation(unexamined(image))) for links, image in mirror_images(solver.mechanism)]
    inputs = _one_row(solver, at) if at is not None else _start([formulation for _, formulation in images])
    check_distances(solver, inputs[None])
    drivers = [replace(driver, start=float(value)) for driver, value in zip(mechanism.drivers, inputs)]
    # Where surplus links were adjusted, the poses are those of the adjusted dimensions.
    shaped = mechanism.replace(lengths=solver.mechanism.lengths, angles=solver.mechanism.angles)
    used, source, circuits = _pose_in_use(solver, inputs), source_of(mechanism), 0
    listed: list[Assembly] = []
    for links, formulation in images:
        poses = all_poses(formulation, inputs * solver.scale)
        limits.check_count(len(listed) + len(poses), limits.ASSEMBLIES, "assemblies")
        for u, (circuit, full_turn) in zip(poses, _circuits(formulation, poses, inputs * solver.scale, circuits)):
            points = places_of(formulation, formulation.equations.points(u))
            in_use = used is not None and apart(points, used) < _SAME_ASSEMBLY * solver.size
            posed = keeping_source(shaped.replace(points=points, drivers=drivers), source)
            listed.append(Assembly(len(listed) + 1, points, circuit, full_turn, posed, in_use, links))
        circuits = max((assembly.circuit or 0 for assembly in listed), default=0)
    if solver.examined:
        _note_slips(solver, at is None and not listed)
    found = Assemblies(listed)
    found.inputs, found.complete = tuple(inputs.tolist()), is_complete(solver)
    return found


def _note_slips(solver: Solver, explain_why_none: bool) -> None:
    """A choice of assembly replaces the sketch, so what the sketch has to say against the lengths is said first."""
    evidence = Evidence(solver.mechanism)
    if explain_why_none:
        try:
            find_reference(solver)
        except AssemblyError as refusal:
            note(str(refusal))
    elif evidence.shows_a_slip:
        note(evidence.accusation(evidence.suspects[0]))


def _one_row(solver: Solver, at: ArrayLike) -> Floats:
    if len(rows := sampling.input_rows(solver, at)) != 1:
        raise BackstrideError(f"Assemblies are listed at one input, not at {len(rows)}.")
    return rows[0]


def _start(images: Sequence[Formulation]) -> Floats:
    """The start inputs. If the file leaves them open, those at which it closes, or else one of its mirror images."""
    formulation, *others = images
    if not np.isfinite(q := stated_starts(formulation)).all():
        try:
            q = find_reference(formulation).inputs
        except AssemblyError as refusal:
            if not others:
                raise
            try:
                return _start(others)
            except AssemblyError:
                raise refusal from None
    return q / formulation.scale


def _pose_in_use(solver: Solver, inputs: Floats) -> dict[str, Place] | None:
    """The pose that every other command gives at these inputs, if they give one."""
    # The list is the answer to any note on which assembly was chosen.
    with without_notes():
        try:
            motion = motion_of(solver_for(unexamined(solver.mechanism.replace())), inputs[None])
        except BackstrideError:
            return None
    return {point: tuple(motion.position(point)[0]) for point in solver.equations.names}


def _circuits(
    formulation: Formulation, poses: Floats, q: Floats, before: int
) -> Iterator[tuple[int | None, bool | None]]:
    if len(q) != 1:
        return iter([(None, None)] * len(poses))
    return ((before + circuit, full_turn) for circuit, full_turn in circuits_of(formulation, poses, q))


def listing_with(mechanism: Mechanism, number: int, at: ArrayLike | None = None) -> Assemblies:
    """A list that holds the assembly of this number. Those with mirrored links follow the others."""
    number, found = whole(number, "The number of an assembly"), Assemblies()
    with contextlib.suppress(AssemblyError), without_notes():
        found = assemblies(mechanism, at)
    found = assemblies(mechanism, at, mirrored=True) if number > len(found) else found
    if number > len(found):
        there = f"{'is' if len(found) == 1 else 'are'} {counted(len(found), 'assembly', 'assemblies')}"
        verdict = f"There is no assembly {number}" if found.complete else f"The search found no assembly {number}"
        raise BackstrideError(f"{verdict}: there {there} at this input, numbered from 1.")
    _note_slips(solver_for(mechanism), False)
    return found


def in_assembly(mechanism: Mechanism, number: int | None, at: ArrayLike | None = None) -> Mechanism:
    """The mechanism in one of the assemblies at the first of some inputs, or at its start."""
    if number is None:
        return mechanism
    solver = solver_for(mechanism)
    first = None if at is None else sampling.input_rows(solver, at)[:1]
    chosen = listing_with(mechanism, number, first)[number - 1]
    if first is not None and not _moves_into(mechanism, number, chosen, first):
        note(
            f"Assemblies are numbered afresh at each input. This is number {number} at "
            f"{solver.inputs_text(first[0] * solver.scale)}, which is not the one that number {number} at the start "
            f"moves into. To keep that one, save it: `backstride assemblies FILE --assembly {number} -o NEW.toml`."
        )
    return chosen.mechanism


def _moves_into(mechanism: Mechanism, number: int, chosen: Assembly, at: Floats) -> bool:
    with without_notes():
        try:
            moved = solve(listing_with(mechanism, number)[number - 1].mechanism, at)
        except BackstrideError:
            return False
    places = {point: tuple(moved.position(point)[0]) for point in chosen.points}
    return apart(places, chosen.points) < _SAME_ASSEMBLY * solver_for(mechanism).size
